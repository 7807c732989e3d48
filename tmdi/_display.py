"""How things are shown: numbers as an engineer writes them, and results that fit a screen."""

import dataclasses
import html
import math
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from tmdi._checks import GRAVITY

if TYPE_CHECKING:
    import pandas

METRES = "m, never in mm"
ANGLE = "rad in plan"
STOREY_STIFFNESS = "N/m of a storey"
SWAY = "m/s^2 in wind"

LEAST_CHANCE = 1e-9
"""Below this, one failure probability is as good as another."""
LEAST_RATE = 1e-12
LEAST_REAL_CHANCE = 1e-4
"""Under real earthquakes, whose model is calibrated down to 0.02, prose gives no less."""

_MOST_TIMES = 1e6
_SCALES = {
    "kg": ((1e3, "t"), (1, "kg")),
    "N": ((1e3, "kN"), (1, "N")),
    "J": ((1e6, "MJ"), (1e3, "kJ"), (1, "J")),
    "N at 1 m/s": ((1e3, "kN at 1 m/s"), (1, "N at 1 m/s")),
    "N/m": ((1e3, "kN/m"), (1, "N/m")),
    STOREY_STIFFNESS: ((1e6, "kN/mm"), (1e3, "kN/m"), (1, "N/m")),
    "N s/m": ((1e3, "kN s/m"), (1, "N s/m")),
    "m": ((1e-3, "mm"),),
    "kg m^2": ((1e3, "t m^2"), (1, "kg m^2")),
    "N m/rad": ((1e6, "MN m/rad"), (1, "N m/rad")),
    "rad": ((1e-3, "mrad"),),
    METRES: ((1, "m"),),
    ANGLE: ((math.pi / 180, "deg"),),
    "m/s^2": ((GRAVITY, "g"),),
    SWAY: ((GRAVITY / 1000, "milli-g"),),
    "1": ((0.01, "%"),),
    "": ((1, ""),),
}


def number(value: float | None, digits: int = 3) -> str:
    """Return `value` to so many significant digits, with no exponent up to a thousand million."""
    if value is None:
        return "-"
    if math.isinf(value):
        return "infinite"
    if value != 0 and not 1e-3 <= abs(value) < 1e9:
        return ("-" if value < 0 else "") + from_log(math.log(abs(value)), digits)
    if abs(value) >= min(10**digits, 1000) - 0.5:
        return f"{rounded(value, digits):,.0f}"
    return f"{value:.{digits}g}"


def from_log(logarithm: float, digits: int = 3) -> str:
    """Return exp(logarithm) with an exponent, even where a float would underflow."""
    if math.isinf(logarithm):
        return "infinite" if logarithm > 0 else "0"
    decades = logarithm / math.log(10)
    if abs(decades) > 1e9:
        return f"10^{decades:.3g}"
    mantissa, _, carry = f"{10 ** (decades % 1):.{digits - 1}e}".partition("e")
    return f"{mantissa}e{math.floor(decades) + int(carry)}"


def exponential(logarithm: float, digits: int = 3) -> str:
    """Return exp(logarithm), in plain digits where that is short."""
    return (
        number(math.exp(logarithm), digits) if abs(logarithm) < 20 else from_log(logarithm, digits)
    )


def measure(value: float | None, unit: str, digits: int = 3) -> str:
    """Return an SI value in the unit that suits its size."""
    if value is None or math.isinf(value):
        return number(value)
    size, name = scale(value, unit)
    return f"{number(value / size, digits)} {name}".rstrip()


def scale(value: float, unit: str) -> tuple[float, str]:
    """Return the size and name of the unit that suits an SI value."""
    scales = _SCALES.get(unit, ((1, unit),))
    return next((one for one in scales if abs(value) >= one[0]), scales[-1])


def rounded(value: float, digits: int = 2) -> float:
    """Return a value to so many significant digits."""
    return float(f"{value:.{digits}g}")


def roughly(value: float, unit: str) -> str:
    """As `measure`, to two significant digits however large the value is."""
    if math.isinf(value):
        return number(value)
    size, _ = scale(value, unit)
    return measure(size * rounded(value / size), unit)


def amount(value: float | None) -> str:
    """Return money to three digits, which is more than any loss is known to."""
    return number(value if value is None or math.isinf(value) else rounded(value, 3))


def percent(share: float) -> str:
    return roughly(share, "1")


def times(log_ratio: float) -> str:
    """Return a ratio to two digits. No model can vouch for one beyond a million."""
    if math.isnan(log_ratio):
        return "-"
    if log_ratio > math.log(_MOST_TIMES):
        return "over a million"
    if log_ratio < -math.log(_MOST_TIMES):
        return "under a millionth"
    return number(rounded(math.exp(log_ratio)))


def odds(probability: float) -> str:
    """Return a probability for a lay reader: as "45 %", or "1 in 28,000"."""
    if probability >= 0.995:
        return "over 99 %"
    if probability >= 0.01:
        return percent(probability)
    if probability < LEAST_CHANCE:
        return "under 1 in a billion"
    return f"1 in {rounded(1 / probability):,.0f}"


def about(probability: float, target: float | None = None) -> str:
    """As `odds`, for a rough chance. A small one gets a figure only to be set against a target."""
    least = max(min(LEAST_REAL_CHANCE, (target or 1) / 10), LEAST_CHANCE)
    if probability < least:
        return odds(0.0) if least == LEAST_CHANCE else f"under {odds(least)}"
    return odds(probability) if probability >= 0.995 else f"about {odds(probability)}"


def at_most(bound: float, target: float | None = None) -> str:
    """As `about`, for an upper bound on a chance."""
    words = about(bound, target)
    return words.replace("about", "at most") if words.startswith("about") else words


def chance(probability: float | None) -> str:
    """Return a computed probability for a table: to two digits, and no figure for a tiny one."""
    if probability is not None and probability < LEAST_CHANCE:
        return f"< {number(LEAST_CHANCE, 1)}"
    if probability is not None and 0.995 <= probability <= 1:
        return "> 0.99"
    return number(probability, 2)


def rate(value: float | None) -> str:
    """Return a computed rate of failure for a table, as `chance` does a probability."""
    if value is not None and value < LEAST_RATE:
        return f"< {number(LEAST_RATE, 1)}"
    return number(value, 2)


def of_limit(ratio: float) -> str:
    """Return a peak over its limit in whole per cent. One that passes it never reads as 100 %."""
    if math.isinf(ratio):
        return number(ratio)
    return "101 %" if 1 < ratio < 1.01 else f"{100 * ratio:.0f} %"


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def distinct(names: list[str]) -> list[str]:
    """Return the names with each repeat numbered, as "a", "b" and "a (2)"."""
    counts = [names[: place + 1].count(name) for place, name in enumerate(names)]
    return [f"{name} ({n})" if n > 1 else name for name, n in zip(names, counts, strict=True)]


def wrapped(text: str, width: int, first_indent: str, indent: str) -> list[str]:
    """Return a text in lines, none of which begins with the per cent sign of a number."""
    glued = text.replace(" %", "\N{NO-BREAK SPACE}%")
    lines = textwrap.wrap(
        glued, width, initial_indent=first_indent, subsequent_indent=indent, break_on_hyphens=False
    )
    return [line.replace("\N{NO-BREAK SPACE}", " ") for line in lines]


def listed(words: list[str]) -> str:
    """Return "a, b and c"."""
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


_WIDTH = 100
_MOST_ENTRIES = 3


class Brief:
    """A dataclass, declared with `repr=False`, that shows a line for each field in use."""

    def _shown(self) -> dict[str, Any]:
        return _fields(self)

    def _caption(self) -> str:
        return type(self).__name__

    def __repr__(self) -> str:
        lines = [
            textwrap.shorten(f"{name}={_short(value)},", _WIDTH - 4, placeholder=" ...,")
            for name, value in self._shown().items()
            if not _is_unused(value)
        ]
        return "\n    ".join([f"{type(self).__name__}(", *lines]) + "\n)"


def _fields(value: Any) -> dict[str, Any]:
    names = [field.name for field in dataclasses.fields(value) if not field.name.startswith("_")]
    return {name: getattr(value, name) for name in names}


def _is_unused(value: object) -> bool:
    return value is None or (isinstance(value, tuple | dict | str) and not value)


def _short(value: Any) -> str:
    if isinstance(value, Brief):
        return f"<{value._caption()}>"
    if isinstance(value, float):
        return f"{value:.4g}"
    if isinstance(value, np.ndarray):
        return f"<array of {' by '.join(map(str, value.shape))}>"
    if isinstance(value, Mapping):
        if len(value) > _MOST_ENTRIES:
            return f"<{len(value)} entries>"
        return "{" + ", ".join(f"{key!r}: {_short(one)}" for key, one in value.items()) + "}"
    if isinstance(value, tuple | list):
        if len(value) > _MOST_ENTRIES or any(map(dataclasses.is_dataclass, value[1:])):
            return f"<{len(value)} of {type(value[0]).__name__}>"
        return f"({', '.join(map(_short, value))})"
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        used = {name: one for name, one in _fields(value).items() if not _is_unused(one)}
        entries = ", ".join(f"{name}={_short(one)}" for name, one in used.items())
        return f"{type(value).__name__}({entries})"
    return repr(value)


class Tabular(Brief, ABC):
    """A result that shows as a table in Jupyter."""

    @abstractmethod
    def to_pandas(self) -> "pandas.DataFrame":
        """Return the result as a table, in SI units."""

    def _repr_html_(self) -> str:
        notes = (f"Warning: {note}" for note in getattr(self, "warnings", ()))
        text = "<br>".join(map(html.escape, [f"{self._caption()}; SI units", *notes]))
        table = self.to_pandas().dropna(axis="columns", how="all")
        cells = table.to_html(max_rows=30, max_cols=24, float_format="{:.4g}".format)
        return f'<div class="tex2jax_ignore mathjax_ignore"><p>{text}</p>{cells}</div>'
