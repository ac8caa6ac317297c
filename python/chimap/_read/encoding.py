"""Text in any encoding, as UTF-8."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from .._base.errors import InputError, quote, warn
from .options import Options

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {
    rb"(?i)\s*<(\?xml|!doctype|html|table)": "a web page or XML; save the table as CSV or .xlsx",
    rb"\x93NUMPY": "a NumPy array; load it in Python, and pass it as it is",
    rb"%PDF-": "a PDF file; save the table as CSV",
}
_SAMPLE = 2**16


def _marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[:_SAMPLE:2].count(0), data[1:_SAMPLE:2].count(0)
    if 4 * max(even, odd) > min(len(data), _SAMPLE) and 10 * min(even, odd) < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _where(path: Path, before: str) -> str:
    breaks = before.count("\n") + before.count("\r") - before.count("\r\n")
    return f"{path}, line {breaks + 1}"


def _western(path: Path, data: bytes, first: int, options: Options) -> str:
    """Western text has its accented letters among plain ones; other scripts have them in runs."""
    where = _where(path, data[:first].decode())
    near = data[first : first + _SAMPLE]
    letters = len(re.findall(rb"[\x80-\xff]", near))
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", near)))
    if 4 * in_runs > letters or re.search(rb"[\x81\x8d\x8f\x90\x9d]", data):
        raise InputError(
            f"{where}: this is neither UTF-8 nor Western text; save it as CSV UTF-8, or pass "
            f"{options.spell('encoding')} (cp1250 is Central European, cp1251 Cyrillic, cp932 "
            "Japanese, gbk Chinese, cp949 Korean and mac_roman an old Mac's)"
        )
    if not data[:first].isascii() or len(near.decode(errors="ignore")) > len(near) - letters:
        raise InputError(
            f"{where}: the byte 0x{data[first]:02x} is not UTF-8, though other text in the file "
            f"could be; retype it, or pass {options.spell('encoding')}"
        )
    text = data.decode("cp1252")
    example = re.search(r"[\w ]{0,20}[^\0-\x7f][\w ]{0,20}", text[max(first - 20, 0) : first + 40])
    warn(
        f"{where}: this is not UTF-8, and was read as Western text (cp1252); if "
        f"{quote(example and example[0])} looks wrong, pass {options.spell('encoding')}"
    )
    return text


def _decoded(path: Path, data: bytes, encoding: str | None, options: Options) -> str:
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is None:
            return _western(path, data, error.start, options)
        where = _where(path, error.object[: error.start].decode(encoding, "replace"))
        remedy = "save it again" if _marked_encoding(data) else f"check {options.spell('encoding')}"
        raise InputError(f"{where}: this is not valid {encoding}; {remedy}") from None


def as_utf8(path: Path, data: bytes, options: Options) -> bytes:
    """A byte-order mark settles the encoding, then the option, and then the bytes themselves."""
    for pattern, what in _OTHER_FORMATS.items():
        if re.match(pattern, data[:100]):
            raise InputError(f"{path} is {what}")
    encoding = _marked_encoding(data) or options.encoding or _unmarked_utf16(data)
    if encoding is None and data:
        sample = data[:_SAMPLE]
        controls = len(re.findall(rb"[\x01-\x08\x0e-\x19]", sample))
        if 50 * controls > len(sample) or 10 * sample.count(0) > 9 * len(sample):
            raise InputError(
                f"{path} is neither text nor an Excel file, nor of another known format; save the "
                "table as CSV"
            )
    if encoding is None and data.isascii():
        return data
    try:
        return _decoded(path, data, encoding, options).lstrip("\ufeff").encode()
    except UnicodeError as error:
        raise InputError(f"{path}: this is not valid {encoding} ({error})") from None
