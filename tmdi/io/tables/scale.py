"""What one printed number stands for: a unit, and perhaps a multiplier."""

import math
import re
from dataclasses import dataclass, replace

from tmdi.errors import InputError
from tmdi.io import units
from tmdi.io.numbers import NUMBER, header_number
from tmdi.io.understood import caution

_POWER = r"10\s*\^\s*[({]?[-+]?\d+[)}]?|10-\d+|\d+(?:[.,]\d+)?e[-+]?\d+|e[-+]\d+"
_ROUND = r"1(?:[,']?000)+0*|10+|0?[.,]0*1"
FACTOR = rf"(?:{_POWER}|{NUMBER})"
_TEN_TO_A_POWER = rf"(?:{_POWER}|{_ROUND})(?![\d.,]?\d)"
_NUMBER_WORDS = {
    "tenths": 0.1,
    "thousandth": 1e-3,
    "hundredth": 1e-2,
    "millionth": 1e-6,
    "hundred": 1e2,
    "thousand": 1e3,
    "million": 1e6,
    "billion": 1e9,
}
_WORD = re.compile(
    rf"(?i)(?:\bin\s+)?(?:\b({'|'.join(_NUMBER_WORDS)})|'000)s?\b(?:\s+of\b(?:\s+a\b)?)?"
)
_TIMES = re.compile(
    rf"(?i)(?:(?<![^\W\d])(?:x|times)|\*)\s*({_TEN_TO_A_POWER})"
    rf"|x({_POWER})|(?<![\w.,^-])({_TEN_TO_A_POWER})\s*(?:x(?![^\W\d])|\*)"
)
_OVER = re.compile(rf"(?i)(?:(?<![\w.])1\s*)?/\s*({_TEN_TO_A_POWER})")
_LONE_POWER = re.compile(rf"(?i)(?<![\w.,-])({_POWER})(?![\w.])")
_LARGE_IN_SI = ("mass", "force", "stiffness", "damping")
"""Tables shorten these with multipliers above one, and all other quantities with ones below."""


@dataclass(frozen=True)
class Scale:
    """A printed number is so many times `multiplier` of the `unit`, which may be unknown (empty).

    Attributes:
        either_way: Whether the multiplier is written as "x 1000", which some people mean as what
            has been done to the numbers, and others as what is still to do.
        doubt: Why the file's words cannot be taken as they stand.
        may_be_stale: Whether the numbers may have been converted since the unit was written.
    """

    unit: str = ""
    multiplier: float = 1.0
    either_way: bool = False
    doubt: str = ""
    may_be_stale: bool = False

    def __str__(self) -> str:
        if self.multiplier == 1:
            return self.unit
        return f"{self.multiplier:g} {self.unit}".strip()

    def with_multiplier(self, other: "Scale") -> "Scale":
        """Return this unit with the multiplier of either. Said twice, it counts once."""
        doubt = self.doubt or other.doubt
        if other.multiplier == 1:
            return replace(self, doubt=doubt)
        if self.multiplier not in (1, other.multiplier):
            doubt = f"the file gives the multipliers {self.multiplier:g} and {other.multiplier:g}"
        return replace(self, multiplier=other.multiplier, either_way=other.either_way, doubt=doubt)

    def size(self, dimension: str) -> float:
        """Return what the number 1 stands for, in SI."""
        unit = self._as(dimension) if self.fits(dimension) else self.unit
        return self.multiplier * units.factor(unit, dimension)

    def fits(self, dimension: str) -> bool:
        return units.measures(self._as(dimension), dimension)

    def _as(self, dimension: str) -> str:
        if dimension == "force" and units.measures(self.unit, "mass"):
            return units.as_force(self.unit)  # Nobody means a mass by the kg of a weight.
        return units.as_meant(self.unit)

    def checked(self, dimension: str) -> "Scale":
        """Return it with a doubt, if its multiplier runs the way that tables never need."""
        is_unusual = (self.multiplier < 1) == (dimension in _LARGE_IN_SI)
        if self.doubt or not (self.either_way and is_unusual):
            return self
        doubt = (
            f"it is unclear whether the multiplier {self.multiplier:g} is still to be applied, "
            "or is to be undone"
        )
        return replace(self, doubt=doubt)


NO_SCALE = Scale()


def factor_value(text: str) -> float:
    """Return the value of text that matches `FACTOR`."""
    text = text.lower()
    if power := re.fullmatch(r"10\s*(?:\^\s*[({]?([-+]?\d+)[)}]?|(-\d+))|e([-+]\d+)", text):
        return float(f"1e{power[1] or power[2] or power[3]}")
    if re.fullmatch(r"1(?:[,']000)+", text):
        return float(re.sub(r"[,']", "", text))
    return header_number(text)


def plain(text: str) -> str:
    """Return a heading or a title with one sign for "times", and one for a power."""
    text = units.plain_text(text).replace("**", "^").replace("\N{MULTIPLICATION SIGN}", " x ")
    return re.sub(r"[·⋅]\s*(?=10\s*\^)", " x ", text)


def split_multiplier(text: str, *, among_words: bool = False) -> tuple[str, Scale]:
    """Return the text without its multipliers, and those as a scale with no unit.

    Args:
        among_words: Whether it is a name or a title. There a power or a word such as "million"
            counts only at the end, as elsewhere it is of something else.
    """
    scale = Scale()
    for pattern in (_TIMES, _OVER, _LONE_POWER, _WORD):
        while match := pattern.search(text):
            is_lone = pattern in (_LONE_POWER, _WORD)
            is_a_label = match[0][0] in "eE"
            if among_words and is_lone and (is_a_label or re.search(r"\w", text[match.end() :])):
                break
            scale = scale.with_multiplier(_multiplier(match))
            text = f"{text[: match.start()]} {text[match.end() :]}"
    return " ".join(text.split()), scale


def _multiplier(match: re.Match[str]) -> Scale:
    if match.re is _WORD:
        return Scale(multiplier=_NUMBER_WORDS[(match[1] or "thousand").lower()])
    written = next(group for group in match.groups() if group)
    value = factor_value(written)
    if not 0 < value < math.inf:
        return Scale(doubt=f"the multiplier {written} is no usable number")
    if re.match(r"(?i)10e", written):
        return Scale(
            doubt=f"the multiplier {written} may mean ten to that power, or ten times more"
        )
    if match.re is _OVER:
        return Scale(multiplier=1 / value, either_way=True)
    return Scale(multiplier=value, either_way=match.re is _TIMES)


def parse_scale(text: str, *, any_factor: bool = False) -> Scale | None:
    """Return the scale that a text is in whole, as "g x 0.001", "10^6 N/m" or "x10^3".

    Args:
        any_factor: Whether a number before the unit need not be a power of ten, as in "2.5 gal".
    """
    unit, scale = split_multiplier(plain(text))
    if leading := re.fullmatch(rf"(?i)({NUMBER if any_factor else _ROUND})\s*(\D.*)", unit):
        number, rest = leading.groups()
        is_amount = units.measures(rest, "ratio") or units.measures(rest, "years")
        if not is_amount and not rest.startswith("/") and 0 < factor_value(number) < math.inf:
            scale = scale.with_multiplier(Scale(multiplier=factor_value(number)))
            unit = rest
    if not unit:
        return None if scale == Scale() else scale
    if re.fullmatch(r"1(\s*[^/\s].*)?", unit) or not units.is_unit(unit):
        return None
    return replace(scale, unit=unit)


def settled(
    stated: Scale, given: str | None, dimension: str, key: str, *, shared: bool = False
) -> Scale | None:
    """Return the scale from what the file states and what the user gives, or None if neither does.

    A given unit with a number before it, even "1 g", overrules the file. Any given unit overrules
    one that may be stale, with a warning.

    Args:
        key: The name under which the user gives it.
        shared: Whether it was given for several files, and so only fills their gaps.
    """
    own = stated.checked(dimension)
    user = None
    if given is not None:
        user = parse_scale(str(given), any_factor=True) or Scale(str(given))
        user.size(dimension)  # It refuses what is no such unit.
        overrules = re.match(r"\s*[\d.]", str(given)) and not str(given).startswith("1/")
        if overrules and (own.doubt or not shared):
            return user
        if own.may_be_stale and own.unit and not shared and not units.is_same(own.unit, user.unit):
            caution(
                f"a comment gives the unit as {own.unit}, but `{key}` says {given}, which is used"
            )
            return user
    if own.doubt:
        unit = own.unit if units.measures(own.unit, dimension) else units.SI[dimension][0]
        raise InputError(
            f"{own.doubt}: say what one printed unit stands for, with its factor, as "
            f'`{key}` = "1 {unit}" or "0.001 {unit}"'
        )
    if not own.unit or (user and own.unit.lower() in ("ton", "tons", "mt")):
        return user and user.with_multiplier(own)
    sizes = own.size(dimension), replace(own, multiplier=1.0).size(dimension)
    if user and not any(math.isclose(user.size(dimension), size, rel_tol=1e-3) for size in sizes):
        message = f"the file's own unit is {own}, but `{key}` says {given}"
        disagree(message, shared=shared, other_remedy=f', or overrule the file with "1 {given}"')
    return own


def disagree(message: str, *, shared: bool, other_remedy: str = "") -> None:
    """Refuse an option that contradicts its file, or warn if it is meant for other files too."""
    if not shared:
        raise InputError(f"{message}: correct the one that is wrong{other_remedy}")
    caution(f"{message}; the file's is used")
