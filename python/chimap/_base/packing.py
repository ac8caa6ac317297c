"""Compressed files: what a damaged one raises, and how far one may unpack."""

from __future__ import annotations

import lzma
import zipfile
import zlib
from pathlib import Path

from .errors import InputError

#: Beyond _ANY_PACKING bytes. A table with 99% zeros packs about 100 times, and no gzip over 1,032.
_MOST_PACKING, _ANY_PACKING = 500, 2**27
#: What the standard library raises for a broken stream or archive.
DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)


def check_packing(path: Path, size: int, packed: int) -> None:
    if size > max(_ANY_PACKING, _MOST_PACKING * packed):
        raise InputError(
            f"{path} unpacks to over {_MOST_PACKING} times its size, which is the limit; if its "
            "contents are real, store them without compression"
        )
