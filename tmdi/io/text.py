"""The one layer through which text and numbers are read from people's files."""

import codecs
import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from tmdi.errors import InputError
from tmdi.io.nesting import guarded

MAX_BYTES = 500 * 10**6
_BLOCK = 2**20

_LOOKALIKES = str.maketrans(
    "\u00a0\u202f\u2009\u2212\uff0d\uff0e" + "".join(map(chr, range(0xFF10, 0xFF1A))),
    "   --.0123456789",
    "\ufeff\u200b",
)
_OTHER_FORMATS = {
    b"PK\x03\x04": "a zip archive: unpack it, and give the file inside",
    b"\x1f\x8b": "a gzip archive: unpack it, and give the file inside",
    b"7z\xbc\xaf": "a 7z archive: unpack it, and give the file inside",
    b"Rar!\x1a": "a rar archive: unpack it, and give the file inside",
    b"%PDF-": "a PDF, which tmdi does not read: save the numbers as CSV",
    b"\x89HDF": "an HDF5 file, which tmdi does not read: save the numbers as CSV",
    b"\xd0\xcf\x11\xe0": "an old or a locked Excel file: save it as xlsx or CSV",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    too_large = InputError(f"the file is over the limit of {limit // 10**6} MB: trim it")
    try:
        if path.is_file():
            if path.stat().st_size > limit:
                raise too_large
            return path.read_bytes()
        with path.open("rb") as stream:  # A pipe or a device has no size, and may never end.
            data = stream.read(limit + 1)
        if len(data) > limit:
            raise too_large
        return data
    except FileNotFoundError:
        raise InputError("there is no such file: check the path") from None
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}): give a file's path") from None


def count_data_lines(path: Path, if_over: int) -> int | None:
    """Return how many lines of a text file begin as numbers do, if that is over a limit.

    The file is never held whole. Its words are taken to lie near its two ends.
    """
    with suppress(OSError):
        if not path.is_file() or not 2 * if_over < path.stat().st_size <= MAX_BYTES:
            return None
        with path.open("rb") as file:
            first = last = file.read(_BLOCK)
            count = _filled_lines(first)
            while block := file.read(_BLOCK):
                count += _filled_lines(block)
                last = block
        if count > if_over and b"\0" not in first:
            count -= len(re.findall(rb"(?m)^[ \t]*[^-+.\d\s]", first + b"\n" + last))
            return count if count > if_over else None
    return None


def _filled_lines(block: bytes) -> int:
    return block.count(b"\n") - block.count(b"\n\n") - block.count(b"\n\r\n")


def decode(data: bytes) -> str:
    """Return the text of a file in any usual encoding, with plain line ends and spaces."""
    for mark, what in _OTHER_FORMATS.items():
        if data.startswith(mark):
            raise InputError(f"this is {what}")
    try:
        text = data.decode(encoding(data)).rstrip("\0\x1a")  # Old programs pad their last block.
    except UnicodeError:
        raise InputError("the text is damaged or cut short: save it again as UTF-8") from None
    padding = text.find("\0")
    if padding > 0 and not text[padding:].strip("\0\x1a \r\n"):
        text = text[:padding]
    elif padding >= 0:
        raise InputError("this is not a text file: save it as UTF-8 text")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return plain_spaces(text)


def as_json_object(text: str) -> dict[str, Any] | None:
    """Return the object that a text is in JSON, if it opens as one."""
    if not re.match(r'\s*\{\s*"', text):
        return None
    try:
        return dict(guarded(json.loads, text))
    except json.JSONDecodeError as error:
        raise InputError(
            f"this JSON file is damaged or truncated ({error}): get it again"
        ) from None


def plain_spaces(text: str) -> str:
    """Return the text with ordinary spaces, signs and digits in place of their lookalikes."""
    return text if text.isascii() else text.translate(_LOOKALIKES)


def encoding(data: bytes) -> str:
    """Return the encoding that the bytes show; for an unmarked code page, the Western one.

    Numbers, keys and units read the same in every code page, so only titles can come out wrong.
    """
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:400]
    for zeros, name in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros):
            return name
    if data.isascii():
        return "utf-8"
    for name in ("utf-8", "cp1252"):
        with suppress(UnicodeError):
            data.decode(name)
            return name
    return "latin-1"
