"""The one layer through which text and numbers are read from people's files."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tmdi.errors import InputError

MAX_BYTES = 500 * 10**6

_LOOKALIKES = str.maketrans("\u00a0\u202f\u2009\u2212", "   -", "\ufeff\u200b")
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
        if path.is_file() and path.stat().st_size > MAX_BYTES:
            raise InputError(f"the file is over the limit of {MAX_BYTES // 10**6} MB: trim it")
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError("there is no such file: check the path") from None
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}): give a file's path") from None


def decode(data: bytes) -> str:
    """Return the text of a file in any usual encoding, with plain line ends and spaces."""
    try:
        text = data.decode(encoding(data))
    except UnicodeError:
        raise InputError("the text is damaged or cut short: save it again as UTF-8") from None
    if "\0" in text:
        raise InputError("this is not a text file: save it as UTF-8 text")
    text = re.sub(r"\r+\n?", "\n", text.rstrip("\x1a"))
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
    for name in ("utf-8", "cp1252"):
        with suppress(UnicodeError):
            data.decode(name)
            return name
    return "latin-1"
