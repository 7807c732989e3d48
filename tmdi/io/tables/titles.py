"""What the lines above and below a table say of the unit and the multiplier of a quantity."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property

from tmdi.io import units
from tmdi.io.tables.column import BRACKETS
from tmdi.io.tables.qualifiers import stated
from tmdi.io.tables.scale import (
    FACTOR,
    NO_SCALE,
    Scale,
    factor_value,
    parse_scale,
    plain,
    split_multiplier,
)

_MOST_LINES = 300
_LONGEST_LINE = 400
_UNITS_LABEL = re.compile(
    r"(?i)(?:\b|_)(?:units\b|unit\b(?=\s*(?:[:=(]|of|is))|einheit\w*|unit[eé]s)"
)
_CONVERTED = re.compile(r"(?i)\b(converted|rescaled|multiplied|divided|originally)\b")
_ANY_QUANTITY = re.compile(r"(?i)mass|weight|stiff|height|\btime|period|freq|acc|\brate|prob")
_TELLING_DIMENSIONS = ("acceleration", "mass", "stiffness", "damping", "power spectrum", "ratio")
"""A unit of these can belong to only one column, wherever in the titles it stands."""
_GRAVITIES = (9.81, 981, 9810, 32.2, 386.1)
"""A factor of g, in some unit, is more likely a conversion than a scale."""
_VALUE = rf"({FACTOR}(?:\s*/\s*{FACTOR})?)"
_BY = rf"[^\d\n]{{0,40}}?\b(?:by|with)\s+(?:a\s+)?(?:factor\s+(?:of\s+)?)?{_VALUE}"
_IS = rf"s?\W*?(?:(?:of|is|applied|used)\W*?)*{_VALUE}(?!:\d)"


class General(Enum):
    """What a multiplier means for a quantity, if its title names no quantity."""

    APPLIES = auto()
    IS_UNCLEAR = auto()
    IS_NOT_FOR_IT = auto()


@dataclass(frozen=True)
class Quantity:
    """Something that a reader wants from a column.

    Attributes:
        name: Its key in `columns`.
        words: A pattern for the words that name it, in lower case.
        key: The option by which the user can give its unit.
        usual_unit: What it is taken to be in if nothing says, where that is no guess.
    """

    name: str
    words: str
    dimension: str
    key: str = "units"
    general: General = General.IS_UNCLEAR
    usual_unit: str = ""

    def is_named_in(self, text: str) -> bool:
        return re.search(self.words, text.lower()) is not None


@dataclass(frozen=True, eq=False)
class Titles:
    """The lines of a file that are neither headings nor data."""

    given: tuple[str, ...]

    @cached_property
    def lines(self) -> list[str]:
        return [plain(line[:_LONGEST_LINE]) for line in self.given[-_MOST_LINES:]]

    @cached_property
    def text(self) -> str:
        return "\n".join(self.lines)

    def clauses(self, quantity: Quantity) -> list[str]:
        """Return the parts of sentences that name a quantity."""
        parts = re.split(r"[;\n]|[,.]\s", self.text)
        return [part for part in parts if quantity.is_named_in(part)]

    def unit(self, quantity: Quantity) -> Scale:
        """Return the unit that the titles give a quantity. A line of "units" outranks the rest."""
        labelled = [line for line in self.lines if _UNITS_LABEL.search(line)]
        for lines in (labelled, self.lines):
            found = [scale for line in lines for scale in _units_of(quantity, line)]
            sizes = {f"{scale.size(quantity.dimension):.6g}" for scale in found}
            if len(sizes) > 1:
                listed = " and ".join(dict.fromkeys(map(str, found)))
                return Scale(doubt=f"the titles give the {quantity.name} the units {listed}")
            if found:
                return replace(found[0], may_be_stale=_CONVERTED.search(self.text) is not None)
        if labelled and quantity.general is General.APPLIES:
            return _other_unit(labelled[0], quantity)
        return Scale()

    def scale(self, quantity: Quantity, own: Scale = NO_SCALE) -> Scale:
        """Return all that is said of a quantity's scale, by its `own` heading and by the titles."""
        titled = self.unit(quantity)
        if not own.unit:
            own = titled.with_multiplier(own)
        elif titled.multiplier != 1 and units.is_same(own.unit, titled.unit):
            own = own.with_multiplier(titled)
        return self._with_factors(own, quantity)

    def _with_factors(self, scale: Scale, quantity: Quantity) -> Scale:
        for clause in re.split(r"[;\n]|,\s", self.text):
            found = _factor(clause)
            is_named = quantity.is_named_in(clause)
            if found == Scale() or (not is_named and _is_of_another(clause)):
                continue
            if is_named or quantity.general is General.APPLIES:
                scale = _with_factor(scale, found, clause, quantity.dimension)
            elif quantity.general is General.IS_UNCLEAR:
                scale = replace(
                    scale, doubt=f"it is unclear which columns {clause.strip()!r} is for"
                )
        return scale


def _with_factor(scale: Scale, factor: Scale, clause: str, dimension: str) -> Scale:
    """Apply a clause's factor, unless it only says how to convert the numbers to another unit."""
    leads = re.finditer(r"(?i)\b(?:get|obtain|gives?|for|into|to|in)\s+(?=(.*))", clause)
    said = (re.sub(r"^SI\b", units.SI[dimension][0], lead[1]) for lead in leads)
    found = (_leading_scale(text, follows_label=False) for text in said)
    targets = [one for one in found if one and units.measures(one.unit, dimension)]
    unclear = replace(scale, doubt=f"it is unclear how {clause.strip()!r} bears on the unit")
    if not targets or targets[-1].multiplier != 1 or factor.doubt:
        ratios = (factor.multiplier / size for g in _GRAVITIES for size in (g, 1 / g))
        is_gravity = any(math.isclose(ratio, 1, rel_tol=0.005) for ratio in ratios)
        return unclear if is_gravity else scale.with_multiplier(factor)
    converted = replace(factor, unit=targets[-1].unit)
    if not scale.unit or units.is_same(scale.unit, converted.unit):
        return converted.with_multiplier(scale)
    if not units.measures(scale.unit, dimension):
        return scale
    agrees = math.isclose(scale.size(dimension), converted.size(dimension), rel_tol=0.005)
    return scale if agrees else unclear


def _is_of_another(clause: str) -> bool:
    """Whether a clause names some quantity, or has a unit and so belongs to whatever that fits."""
    if _ANY_QUANTITY.search(re.sub(r"(?i)time[ -]?(series|history)", "", clause)):
        return True
    return any(scale.unit and scale.multiplier != 1 for scale, _ in _scales_in(clause))


def _units_of(quantity: Quantity, line: str) -> Iterator[Scale]:
    is_telling = quantity.dimension in _TELLING_DIMENSIONS or _UNITS_LABEL.search(line)
    for scale, before in _scales_in(line):
        clause = re.split(r"[;,]", before)[-1]
        fits = units.measures(units.as_meant(scale.unit), quantity.dimension)
        if fits and (is_telling or quantity.is_named_in(clause)):
            yield scale


def _scales_in(line: str) -> Iterator[tuple[Scale, str]]:
    """Yield each unit that a line states, with the text before it."""
    label = _UNITS_LABEL.search(line)
    for group in re.finditer(BRACKETS, line):
        is_of_a_value = re.match(r"\s*[:=]?\s*[-+]?\.?\d", line[group.end() :])
        if not is_of_a_value and (scale := parse_scale(group[0][1:-1])):
            yield scale, line[: group.start()]
    leads = r"\bin\s+|(?<=\w)\s*:\s*" if label is None else r"\b(?:in|and)\s+|[,;:=]\s*"
    starts = {lead.end(): False for lead in re.finditer(leads, line, re.IGNORECASE)}
    if label:
        link = re.compile(r"(?i)(?:[\s:=]|\b(?:of|are|is|in(?=\s+\w))\b)*").match(line, label.end())
        starts[link.end() if link else label.end()] = True
    for start, follows_label in starts.items():
        if scale := _leading_scale(line[start:], follows_label=follows_label):
            yield scale, line[:start]


def _leading_scale(text: str, *, follows_label: bool) -> Scale | None:
    """Return the longest run of words at the start of a text that is a unit."""
    if not follows_label and re.match(r"[-+]?\.?\d", text) and not re.match(r"10\s*\^|1e", text):
        return None  # It is an amount, as in "PGA: 0.1 g".
    words = re.split(r";|,(?!\d)", text)[0].split()[:6]
    for count in range(len(words), 0, -1):
        phrase = " ".join(words[:count])
        is_of_a_value = re.match(
            r"[:=]\s*[-+]?\.?\d", (phrase[-1] + "".join(words[count:])).lstrip("gsm2")
        )
        if is_of_a_value or (count > 1 and words[count - 1].lower() == "in"):
            continue
        scale = parse_scale(phrase.strip(".:'\""), any_factor=follows_label)
        if scale and scale.unit:
            return scale
    return None


def _other_unit(line: str, quantity: Quantity) -> Scale:
    """Return what a line of "units" gives, when that is no unit of the table's one quantity."""
    word = stated(rf"{_UNITS_LABEL.pattern[4:]}(?:[\s:=(]|\b(?:of|are|is|in)\b)*([^\s,;)]*)", line)
    if not word or units.measures(word, "time"):
        return Scale()
    if word.upper() == "SI":
        return Scale(units.SI[quantity.dimension][0])
    if units.is_unit(word):
        return Scale(word)
    return Scale(doubt=f"the file's unit {word!r} is unknown")


def _factor(clause: str) -> Scale:
    """Return the factor that a clause says is still to be applied."""
    to_do = r"(?:(?:to|must|should|shall) be\s+|^\W*(?=\w+[ye]\b)|\s(?=\w+[ye]\b))"
    if written := stated(rf"{to_do}multipl(?:y|ied)\b{_BY}", clause):
        return _usable(_value(written), clause)
    if written := stated(rf"{to_do}divided?\b{_BY}", clause):
        return _usable(1 / (_value(written) or math.nan), clause)

    named = stated(rf"(?:multiplier|(?:multipl\w+|conversion|calibration)[ _]?factor){_IS}", clause)
    scaling = stated(rf"(?:scal\w+[ _]?factor|^\W*factor|\bsf(?=\s*[:=])){_IS}", clause)
    scaling = scaling or stated(rf"\bscal(?:e|ing)\s*[:=]\s*((?>{FACTOR}))(?![:/]\d)", clause)
    done = stated(rf"\b(?:scaled|multiplied|divided)\b{_BY}", clause)
    written = named or scaling or done
    if written is None:
        is_of_numbers = _ANY_QUANTITY.search(clause) or re.search(
            r"(?i)value|data|numbers|figures", clause
        )
        rest, multiplier = split_multiplier(clause, among_words=True)
        has_an_amount = re.search(r"[:=]\s*[-+]?\.?\d|\d\s*[:=]", clause)
        is_alone = not re.search(r"\w", rest)
        return multiplier if (is_of_numbers or is_alone) and not has_an_amount else Scale()

    value = _value(written)
    is_of_a_record = 0.1 < value < 10  # As when it is scaled to a design level.
    is_done = done or re.search(r"(?i)already|\bapplied|included", clause)
    if value == 1 or (is_done and is_of_a_record and not re.search(r"(?i)\bnot\b|to be", clause)):
        return Scale()
    if is_done or (is_of_a_record and not named):
        return Scale(
            doubt=f"it is unclear whether the factor in {clause.strip()!r} is in the numbers"
        )
    return replace(_usable(value, clause), either_way=not named)


def _value(written: str) -> float:
    above, _, below = written.partition("/")
    if not below:
        return factor_value(above.strip())
    return factor_value(above.strip()) / (factor_value(below.strip()) or math.nan)


def _usable(value: float, clause: str) -> Scale:
    if 0 < abs(value) < math.inf:
        return Scale(multiplier=value)
    return Scale(doubt=f"the factor in {clause.strip()!r} is no usable number")
