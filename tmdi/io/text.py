"""The one layer through which text and numbers are read from people's files."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tmdi.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextmanager
def located(where: object) -> Iterator[None]:
    """Put the name of a file, section or key before the message of any input error."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{where}: {error}") from None


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError("there is no such file: check the path") from None
    except (OSError, ValueError) as error:
        raise InputError(f"it cannot be read ({error}): give the path of a file") from None


def decode(data: bytes) -> str:
    """Return the text of a file in any usual encoding, with plain line ends."""
    try:
        text = data.decode(_encoding(data))
    except UnicodeError:
        raise InputError("the text is damaged or cut short: save it again as UTF-8") from None
    if "\0" in text:
        raise InputError("this is not a text file: save it as UTF-8 text")
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros):
            return encoding
    for encoding in ("utf-8", "cp1252"):
        # Numbers, keys and units read the same in every code page; only titles can differ.
        try:
            data.decode(encoding)
        except UnicodeError:
            continue
        return encoding
    return "latin-1"
