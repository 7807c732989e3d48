"""Numbers as programs and spreadsheets write them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from tmdi._checks import Array
from tmdi.errors import InputError

NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eEdD][-+]?\d+)?"

_STUCK = re.compile(r"(?<=[\d.])(?=[-+][\d.])")
_FIXED = re.compile(r"[-+]?\d*\.(\d+)(?:[eEdD][-+]?(\d+))?")
_NUMERIC = re.compile(
    r"[-+]?(?:(?:\d{1,3}(?:[ ',.]\d{3})+|\d+)(?:[.,]\d*)?|[.,]\d+)(?:[ed][-+]?\d+)?"
    r"|[-+]?(?:nan|inf|infinity)",
    re.IGNORECASE,
)
_MISSING = re.compile(r"|-+|\?|n/?a|null|none|#[A-Z/\d]+[!?]?|\*{3,}", re.IGNORECASE)
_OF_DIGITS = re.compile(r"[-+.,]*\d[-+\d.,'eEdD]*")
_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?")


class Exact(str):
    """A cell that its file holds as a number, so that no decimal mark applies to it."""


def looks_numeric(cell: str) -> bool:
    return _NUMERIC.fullmatch(cell) is not None


def is_missing(cell: str) -> bool:
    """Whether the cell is empty, or has one of the marks that stand for no value."""
    return _MISSING.fullmatch(cell) is not None


def header_number(text: str) -> float:
    """Return the value of text that matches `NUMBER`."""
    return float(text.lower().replace(",", ".").replace("d", "e"))


def separate(text: str) -> str:
    """Put spaces between fixed-width numbers that have run together."""
    if re.search(r"\d[-+][\d.]", text):
        text = _STUCK.sub(" ", text)
    if re.search(r"\.[\deEdD+-]*\.", text):
        # Without a sign between them, only their count of decimals tells where one ends.
        whole = (_FIXED.fullmatch(word) for word in text[:20_000].split())
        shapes = Counter((len(m[1]), len(m[2] or "")) for m in whole if m)
        if shapes and (usual := shapes.most_common(1)[0])[1] >= 0.8 * shapes.total():
            decimals, exponent = usual[0]
            tail = rf"[eEdD][-+]?\d{{{exponent}}}" if exponent else ""
            text = re.sub(rf"(\.\d{{{decimals}}}{tail})(?=\d*\.)", r"\1 ", text)
    return text


def decimal_mark(cells: Iterable[str], delimiter: str) -> str:
    """Return the decimal mark of these cells, or refuse them if it is ambiguous."""
    written = (cell for cell in cells if not isinstance(cell, Exact))
    marked = [cell for cell in written if ("," in cell or "." in cell) and looks_numeric(cell)]
    if not delimiter and not any("," in cell for cell in marked):
        return "."
    for cell in marked:
        if "," in cell and "." in cell:
            return "," if cell.rindex(",") > cell.rindex(".") else "."
    for mark, other in (",.", ".,"):
        own = [cell for cell in marked if mark in cell]
        if any(cell.count(mark) > 1 for cell in own):
            return other
        if not all(_grouped(cell, mark) for cell in own):
            return mark
    usual = "," if delimiter == ";" else "."
    if odd := next((cell for cell in marked if usual not in cell), None):
        raise InputError(
            f"{odd!r} is ambiguous, as its mark may separate decimals or thousands: "
            "save the numbers without thousands separators, and with a decimal point"
        )
    return usual


def _grouped(cell: str, mark: str) -> bool:
    return re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+", cell) is not None


def to_floats(cells: Sequence[str], lines: Sequence[int] | Array, mark: str) -> Array:
    """Return the finite values of cells, each of which came from the line given for it."""
    if mark == ".":
        try:
            values = np.array(cells, float)
            if np.isfinite(values).all() and "_" not in "".join(cells):  # Python takes 1_0 for 10.
                return values
        except ValueError:
            pass
    return np.array([_to_float(cell, line, mark) for cell, line in zip(cells, lines, strict=True)])


def _to_float(cell: str, line: int, mark: str) -> float:
    if isinstance(cell, Exact):
        mark = "."
    whole, _, rest = cell.lower().replace("d", "e").partition(mark)
    separators = " '" + ("," if mark == "." else ".")
    if _grouped(whole, separators):
        whole = re.sub(f"[{separators}]", "", whole)
    text = f"{whole}.{rest}" if rest else whole
    if not _PLAIN.fullmatch(text) or not np.isfinite(float(text)):
        what = f"{cell!r} is not a finite number" if cell else "a value is missing"
        raise InputError(f"line {line}: {what}: correct it, with {mark!r} as the decimal mark")
    return float(text)


def check_ending(text: str, *, may_end_at_zero: bool = False) -> None:
    """Refuse text whose last number stops short of the format that those before it keep.

    Args:
        may_end_at_zero: Whether a bare 0 is whole, even where it could be the start of a number.
    """
    if not text or text[-1].isspace():
        return
    *before, last = (list(re.finditer(r"[^\s;]+", line)) for line in text[-2000:].split("\n")[-9:])
    if not last:
        return
    column = len(last) - 1
    above = [line[column] for line in before[1:] if len(line) > column]
    if len(above) < 3 or not all(_OF_DIGITS.fullmatch(word[0]) for word in (*above, last[0])):
        return
    is_bare_zero = last[-1][0] == "0" or (last[-1][0].endswith(",0") and "." in above[-1][0])
    may_be_cut = any(re.search(r"(^|,)[-+]?0[.,][^,]*$", word[0]) for word in above)
    has_others = is_bare_zero and re.search(r"[\s;]0\n[-+ \t]*\d*\.\d", text[-100_000:])
    if is_bare_zero and (may_end_at_zero or has_others or not may_be_cut):
        return
    fractions = {_fraction(word[0]) for word in above}
    shorter = len(fractions) == 1 and _fraction(last[-1][0]) < min(fractions)
    aligned = len({word.end() for word in above}) == 1 and fractions == {0} and column > 0
    ends = {word.end() for word in above}
    if ends == {last[-1].end()} and last[-1].start() > max(word.start() for word in above):
        return  # A short number that is set flush right is whole.
    if shorter or (aligned and last[-1].end() < above[0].end() and "  " in last[-1].string):
        line = text.count("\n") + 1
        raise InputError(
            f"line {line}: the file is truncated in its last number, "
            f"{last[-1][0]!r}: get the whole file, or if it is whole, end it with a line break"
        )


def _fraction(word: str) -> int:
    """Return the length of the last number in a word from its decimal mark on."""
    match = re.search(r"[.,][^.,]*$" if "." not in word else r"\.[^.,]*$", word)
    return len(match[0]) if match and ("." in word or word.count(",") == 1) else 0
