"""The one description of a column, from its heading, its units row and its cells."""

import re
from dataclasses import dataclass, replace

from tmdi.io import units
from tmdi.io.numbers import NUMBER
from tmdi.io.tables.qualifiers import years_in_digits
from tmdi.io.tables.scale import NO_SCALE, Scale, parse_scale, plain, split_multiplier

BRACKETS = r"[(\[{](?:[^()\[\]{}]|\([^()]*\))*[)\]}]"

_LONGEST_HEADING = 200
_SYMBOL = re.compile(r"(?i)[a-z]|ns|in|min")
"""Without brackets, these may be a symbol or a direction as well as a unit."""
_ORDINATE_AT_A_PERIOD = re.compile(
    r"(?i)\b(p?s_?[ae])\s*[(\[]\s*((?:t\w?\s*=\s*)?[\d.]+\s*(?:s\w*|hz)?\s*[,;)\]])"
)
_LEFT_OVER_NUMBER = re.compile(
    r"\b10{3,}(?![.\d]*\s*-?\s*(?:y|rp))\b|\b0[.,]00+1\b|\bx\s?10\d\b"
    r"|(?:\bx|/)\s?\d+[.,]\d+|(?:\*|\(x|factor\W*)\s?\d[\d.]*"
    r"|10\s?\^\S+|\b1e[-+]?\d+|\se[-+]\d+|\b(?:thousand|million)\w*"
)
_NOT_PHYSICAL = re.compile(r"(?i)counts?|volts?|m?v|lsb|adc|db|digits?")
_ANOTHER_FORM = re.compile(
    r"\b(log(10|e)?|ln|lg|logarithm\w*|sqrt|squared|inverse|reciprocal|normali[sz]ed)\b"
    r"|\b(per|each|one) (column|wall|frame|bay|bearing|isolator|damper)\b"
)
_WITH_UNIT = re.compile(rf"{NUMBER}\s*([^\d\s.,+-].*)")


@dataclass(frozen=True)
class Column:
    """What a file says of one column.

    Attributes:
        heading: As it is written, with its units row.
        name: Its words in lower case, without the unit and the multiplier.
        symbol: A last letter that is the unit if it fits the quantity, as the t of "mass t".
        remark: The last text in brackets that is no unit.
        above: The cell over the heading, in lower case.
        cell_unit: The unit that follows the number in each cell.
    """

    index: int
    heading: str = ""
    name: str = ""
    scale: Scale = NO_SCALE
    symbol: str = ""
    remark: str = ""
    above: str = ""
    cell_unit: str = ""

    def __str__(self) -> str:
        return repr(self.heading) if self.heading else f"column {self.index + 1}"

    def mentions(self, pattern: str) -> bool:
        return re.search(pattern, self.name) is not None

    def measures(self, dimension: str) -> bool:
        return units.measures(units.as_meant(self.scale.unit or self.symbol), dimension)

    def scale_of(self, dimension: str) -> Scale:
        """Return what the column itself says of its numbers, if they are of this dimension."""
        scale = self.scale
        if not scale.unit and units.measures(self.symbol, dimension):
            scale = replace(scale, unit=self.symbol)
        if found := _ANOTHER_FORM.search(self.name):
            return replace(
                scale, doubt=f"{self} is not the plain quantity, as it says {found[0]!r}"
            )
        if found := _LEFT_OVER_NUMBER.search(self.name):
            return replace(scale, doubt=f"{found[0]!r} in {self} may be a multiplier")
        if not scale.unit and _NOT_PHYSICAL.fullmatch(self.remark):
            return replace(scale, doubt=f"{self} is in {self.remark}, which is no physical unit")
        return scale

    def with_unit(self, unit: str) -> "Column":
        """Return it with a unit from its cells, or from the column beside it."""
        own = self.scale.unit
        if not own:
            return replace(self, scale=replace(self.scale, unit=unit))
        if units.is_same(own, unit):
            return self
        doubt = f"{self} is headed {own}, but its cells say {unit}"
        return replace(self, scale=replace(self.scale, doubt=doubt))


def describe(index: int, heading: str, below: str = "", above: str = "") -> Column:
    """Return the column with this heading, and with this text in the row of units."""
    heading = heading[:_LONGEST_HEADING]
    heading = heading.lstrip("#%/!$ ") if not parse_scale(heading) else heading
    below = "" if is_no_unit(below) else below[:_LONGEST_HEADING]
    if below and not re.fullmatch(BRACKETS, below):
        below = f"({below})"
    written = f"{heading} {below}".strip()

    text = _ORDINATE_AT_A_PERIOD.sub(r"\1(at \2", years_in_digits(plain(written)))
    scale = Scale()
    remark = ""
    for group in re.findall(BRACKETS, text):
        found, rest = _in_brackets(group[1:-1].strip())
        if found and found.unit in ("T", "f") and re.search(rf"\w{re.escape(group)}", text):
            found = None  # The T of Sa(T) is no tonne.
        if found is None:
            remark = "" if is_no_unit(group) else group[1:-1].strip()
            continue
        scale = _joined(scale, found, written)
        text = text.replace(group, f" {rest} ", 1)

    symbol = ""
    if not scale.unit:
        text, found = _without_last_unit(text)
        if found and found == Scale(found.unit) and _SYMBOL.fullmatch(found.unit):
            symbol = found.unit
        elif found:
            scale = _joined(scale, found, written)
    text, multiplier = split_multiplier(text.replace("_", " "), among_words=True)
    return Column(
        index=index,
        heading=written,
        name=re.sub(r"\(\s*-?\s*\)|\[\s*-?\s*\]", "", text).lower().strip(" ,"),
        scale=scale.with_multiplier(multiplier),
        symbol=symbol,
        remark=remark,
        above=years_in_digits(plain(above[:_LONGEST_HEADING])).lower(),
    )


def is_no_unit(cell: str) -> bool:
    return (
        re.fullmatch(r"(?i)[-/ ]*|text|no\.?|unitless|#?\s*units?:?", cell.strip("()[]"))
        is not None
    )


def unit_in_cell(cell: str) -> str:
    """Return the unit that follows the number in a cell, or nothing."""
    match = _WITH_UNIT.fullmatch(cell)
    return match[1] if match and units.is_unit(match[1]) else ""


def _in_brackets(text: str) -> tuple[Scale | None, str]:
    """Return the scale in brackets such as (g) or (5 % damping, in g), and the other words."""
    if found := parse_scale(re.sub(r"(?i)^(in|units?:?)\s+(?=\w)", "", text)) or parse_scale(text):
        return found, ""
    parts = re.split(r"[,;]\s+|,(?!\d)|\s+in\s+", text)
    for part in reversed(parts):
        if found := parse_scale(re.sub(r"^in\s+", "", part.strip())):
            return found, text.replace(part, " ")
    return None, text


def _without_last_unit(text: str) -> tuple[str, Scale | None]:
    """Split off a unit that has no brackets: "mass_t", "weight, kN", "Sa/g", or just "Hz"."""
    is_a_label = re.fullmatch(r"(?i)[^gs%]|e[-+]\d+", text)  # As T, or as E-1.
    if not is_a_label and (found := parse_scale(text)):
        return "", found
    for gap in re.finditer(r"\s*(?:,|\sin\s|_in_|[_\s/:])\s*", text):
        tail = text[gap.end() :]
        if re.search(r"(?<![^\W_])\d[\d.]*$", text[: gap.start()]) and _is_of_a_number(gap, tail):
            continue  # The unit belongs to the number before it, as in "in 50 years".
        for spelling in (tail.replace("_per_", "/").replace("_", "/"), tail.replace("_", " ")):
            if found := parse_scale(spelling):
                return text[: gap.start()], found
    return text, None


def _is_of_a_number(gap: re.Match[str], unit: str) -> bool:
    """After a decimal, any unit is that number's own. After a label such as 090, it may not be."""
    follows_a_decimal = re.search(r"\.\d+$", gap.string[: gap.start()]) and gap[0] == " "
    is_a_qualifier = any(
        units.measures(unit, one) for one in ("years", "ratio", "time", "frequency")
    )
    return bool(follows_a_decimal) or is_a_qualifier


def _joined(scale: Scale, other: Scale, heading: str) -> Scale:
    joined = replace(scale.with_multiplier(other), unit=other.unit or scale.unit)
    if not scale.unit or not other.unit or units.is_same(scale.unit, other.unit):
        return joined
    if _SYMBOL.fullmatch(scale.unit) and scale.unit.isupper():
        return joined  # The first was a direction, as in "acceleration (N) (g)".
    if _SYMBOL.fullmatch(other.unit) and other.unit.isupper():
        return replace(joined, unit=scale.unit)
    return replace(joined, doubt=f"{heading!r} has two units")
