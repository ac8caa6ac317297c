"""File names, and files that are written whole or not at all."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, BinaryIO, TypeAlias

from .errors import InputError, quote

if TYPE_CHECKING:
    from pathlib import Path

Writer: TypeAlias = Callable[[BinaryIO], object]


def as_path(path: Any) -> Path:
    from pathlib import Path  # It would take a tenth of the time of importing chimap.

    if not isinstance(path, (str, bytes, os.PathLike)) or "\0" in os.fsdecode(path):
        raise InputError(f"expected the path of a file; got {quote(path)}")
    return Path(os.path.expanduser(os.fsdecode(path)))


def ending(path: Path, allowed: Sequence[str]) -> str:
    """The suffix that chooses the format of an output, without its dot."""
    suffix = path.suffix[1:].lower()
    if suffix not in allowed:
        raise InputError(f"cannot write {path}: its name must end in .{' or .'.join(allowed)}")
    return suffix


def check_target(path: Path) -> None:
    if os.path.isdir(path):
        raise InputError(f"cannot write {path}: it is a folder")
    if not os.path.isdir(path.parent):
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"cannot write {path}: it is not an ordinary file")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise InputError(f"cannot write {path}: it is read-only")
    if os.name == "nt" and os.path.exists(path) and _is_held(path):
        raise InputError(f"cannot write {path}: it is open in another program; close it there")


def _is_held(path: Path) -> bool:
    """Windows neither renames nor replaces a file that is open. A virus scanner soon lets go."""
    from time import sleep

    for seconds in (0.05, 0.2, 0.5, 0):
        try:
            os.rename(path, path)
        except PermissionError:
            sleep(seconds)
        else:
            return False
    return True


def write_whole(writers: Mapping[Path, Writer]) -> None:
    """Fills a draft beside each file, and puts them in place once all are complete."""
    drafts: dict[Path, Path] = {}
    try:
        for path, write in writers.items():
            check_target(path)
            draft = path.resolve().with_name(f".chimap-{os.urandom(6).hex()}.part")
            with draft.open("xb") as file:
                drafts[path] = draft
                write(file)
                file.flush()
                os.fsync(file.fileno())
            if path.exists():
                draft.chmod(stat.S_IMODE(path.stat().st_mode))
        for path, draft in drafts.items():
            if os.name == "nt" and (_is_held(draft) or (path.exists() and _is_held(path))):
                raise PermissionError(errno.EACCES, "it is open in another program")
        for path, draft in drafts.items():
            draft.replace(path.resolve())
    except OSError as error:
        raise type(error)(error.errno, error.strerror or str(error), str(path)) from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
