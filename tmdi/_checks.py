"""Checks of numbers and directions, shared so that the library and the command line agree."""

import math
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from tmdi.errors import InputError

GRAVITY = 9.80665

Array = NDArray[Any]
T = TypeVar("T")


class Written(float):
    """A study's number in SI units, which remembers what it measures and how it was written."""

    dimension = ""
    text = ""


class Stated(Written):
    """A number that was written with its unit, and so is no slip of a unit however small it is."""


def written(value: float, dimension: str, text: str | None = None) -> Written:
    """`text` is the number with its unit, or None for a bare one."""
    number = Written(value) if text is None else Stated(value)
    number.dimension = dimension
    number.text = text or ""
    return number


def finite(name: str, value: object) -> float:
    """Return `value` as a float, refusing text, booleans, NaN and infinities."""
    if type(value) is float and math.isfinite(value):  # A search checks millions of these.
        return value
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, float | Real):
        raise InputError(f"{name} must be a number in SI units, not {value!r}")
    if isinstance(value, Integral) and abs(int(value)) > 1e300:
        raise InputError(f"{name} has over 300 digits: correct it")
    if not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value}".replace("nan", "NaN"))
    return value if isinstance(value, Stated) else float(value)


def non_negative(name: str, value: object) -> float:
    number = finite(name, value)
    if number < 0:
        raise InputError(f"{name} cannot be negative, but is {number:g}: give zero or more")
    return number


def positive(name: str, value: object) -> float:
    number = finite(name, value)
    if number <= 0:
        raise InputError(f"{name} must be positive, not {number:g}")
    return number


def within(name: str, value: object, low: float, high: float) -> float:
    """Return a positive number, refusing one so extreme that rounding would decide the answer."""
    number = positive(name, value)
    if not low <= number <= high:
        raise InputError(
            f"{name} is {number:g}, but must be from {low:g} to {high:g}: check it, and its unit"
        )
    return number


def ordinary(name: str, value: object) -> float:
    """Return zero, or a positive number that is far from overflow and from underflow."""
    number = non_negative(name, value)
    if number and not LEVELS[0] <= number <= LEVELS[1]:
        within(name, number, *LEVELS)
    return number


def at_most(what: str, count: float, limit: int, remedy: str) -> None:
    """Refuse work that is too large, before any of it is allocated."""
    if count <= limit:
        return
    size = f"{math.ceil(count):,}" if count < 1e15 else "over 1e15"
    raise InputError(f"{what} would be {size}, and the limit is {limit:,}: {remedy}")


def whole(name: str, value: object, minimum: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, int | Integral) or int(value) < minimum:
        raise InputError(f"{name} must be a whole number, {minimum} or more, not {value!r}")
    return int(value)


def is_list(value: object) -> bool:
    """Whether `value` holds several values rather than being one."""
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | dict)


def vector(name: str, values: Any, *, allow_zero: bool = False) -> Array:
    """Return one value or a list as a read-only array of positive (or zero) floats."""
    check = non_negative if allow_zero else positive
    if is_list(values):
        checked = values.tolist() if isinstance(values, np.ndarray) else list(values)
    else:
        checked = [check(name, values)]
    for i, value in enumerate(checked):
        if type(value) is not float or not LEVELS[0] <= value <= LEVELS[1]:
            checked[i] = ordinary(name, check(f"{name}: entry {i + 1}", value))
    if not checked:
        raise InputError(f"{name} is empty: give at least one value")
    return read_only(np.array(checked))


def finite_array(name: str, values: Any) -> Array:
    """Return a copy of a list of finite numbers, which may be long."""
    try:
        array = np.array(values, float)
    except (TypeError, ValueError, OverflowError):
        array = np.zeros(())
    if array.ndim != 1:
        raise InputError(f"{name} must be one list of numbers")
    if not np.isfinite(array).all():
        where = int(np.isfinite(array).argmin()) + 1
        raise InputError(f"{name} holds NaN or infinity at entry {where}: correct it")
    return read_only(array)


def curve(across_name: str, across: Any, up_name: str, up: Any) -> tuple[Array, Array]:
    """Return a table of values that are not negative, against rising ones."""
    x, y = finite_array(f"the {across_name}", across), finite_array(f"the {up_name}", up)
    if len(x) != len(y) or len(x) < 2:
        raise InputError(f"the {up_name} needs a value for each of two or more {across_name}")
    if x[0] < 0 or (np.diff(x) <= 0).any():
        raise InputError(
            f"the {across_name} must rise from zero or more: sort them, without repeats"
        )
    if y.min() < 0 or not y.any():
        raise InputError(
            f"the {up_name} is negative somewhere, or zero throughout: check its values"
        )
    return x, y


def spread(name: str, values: Array, count: int, what: str = "floor") -> Array:
    """Return one value for each of `count` floors; a single value stands for them all."""
    if len(values) not in (1, count):
        raise InputError(
            f"{name} has {len(values)} values for {count} {what}s: the lengths must be equal, "
            f"so give one value for each {what}"
        )
    return read_only(values.repeat(count // len(values)))


def read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array


def instance(name: str, value: object, kind: type[T], example: str) -> T:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be {example}, not {type(value).__name__}")
    return value


def suggestion(word: object, known: Collection[str]) -> str:
    """Return the end of a message about an unknown word: the nearest known one, or all."""
    nearest = get_close_matches(str(word).lower(), known, n=1)
    return f"did you mean {nearest[0]!r}?" if nearest else f"use one of {', '.join(known)}"


def choice(name: str, value: object, known: Collection[str]) -> str:
    if not isinstance(value, str) or value not in known:
        raise InputError(f"unknown {name} {value!r}: {suggestion(value, known)}")
    return value


def assign(frozen: object, **fields: object) -> None:
    """Store validated values on a frozen dataclass while it is being built."""
    frozen.__dict__.update(fields)


# Outside these ranges an input is refused, as rounding or overflow would decide the answer. They
# are far wider than any real case. `docs/files.md` lists them, and the limits on sizes.
LEVELS = (1e-30, 1e30)
"""For a strength of shaking, a mass, a stiffness, a length or a ratio, in SI."""
TIMES = (1e-6, 1e9)
FREQUENCIES = (1e-6, 1e6)
DAMPING_RATIOS = (1e-6, 1e3)

LONGEST_TRANSIENT = 3600
MOST_STEPS = 2_000_000
MOST_VALUES = 30_000_000
"""How many numbers one array of responses over time may hold."""


_MOST_G = 10
"""No ground motion or design spectrum reaches so many g."""


def acceleration_slips(name: str, value: float, *, weakest: float) -> list[str]:
    """Return the likely slip in a level of shaking, in m/s^2.

    Args:
        weakest: At or below this, a number with no stated unit was probably meant in g.
    """
    if value > _MOST_G * GRAVITY:
        return [
            f"{name} is {value:g} m/s^2, or {value / GRAVITY:.3g} g, which no earthquake has: "
            "check its unit, which may be cm/s^2"
        ]
    if value <= weakest and not isinstance(value, Stated):
        return [
            f"{name} = {value:g} is taken in m/s^2, and so is only {value / GRAVITY:.2g} g. If "
            f'{value:g} g is meant, write "{value:g} g" in a study, '
            f"or {value * GRAVITY:.4g} in Python"
        ]
    return []


Direction = str | float
"""In plan: "x", "y", or an angle in rad, anticlockwise from x as seen from above."""

AXES = {"x": 0.0, "y": math.pi / 2}
_ROUNDING = 1e-12


def checked_direction(name: str, given: object) -> Direction:
    """Return a direction that a user gave, by its name if it has one."""
    if isinstance(given, str):
        if given.lower() not in AXES:
            raise InputError(f'{name} must be "x", "y" or an angle from x in rad, not {given!r}')
        return given.lower()
    angle = finite(name, given)
    if abs(angle) > 2 * math.pi + _ROUNDING:
        raise InputError(
            f"{name} is {angle:g} rad, which is over a full turn: for degrees write "
            f'"{angle:g} deg" in a study, or math.radians({angle:g}) in Python'
        )
    return named(angle)


def named(angle: float) -> Direction:
    """Return the axis at this angle, or else the angle."""
    for axis, own in AXES.items():
        if abs(angle - own) < _ROUNDING:
            return axis
    return float(angle)


def angle_of(direction: Direction) -> float:
    return AXES[direction] if isinstance(direction, str) else direction


def turned(direction: Direction, by: Direction) -> Direction:
    return named(angle_of(direction) + angle_of(by))


def nearest_axis(direction: Direction) -> str:
    cosine, sine = unit_vector(direction)
    return "x" if abs(cosine) >= abs(sine) else "y"


def unit_vector(direction: Direction) -> tuple[float, float]:
    """Return the cosine and the sine, which are exact along an axis."""
    angle = angle_of(direction)
    cosine = math.cos(angle)
    sine = math.sin(angle)
    if min(abs(cosine), abs(sine)) < _ROUNDING:
        return float(round(cosine)), float(round(sine))
    return cosine, sine


def in_words(direction: Direction) -> str:
    """Return "x", or "30 deg"."""
    return direction if isinstance(direction, str) else f"{math.degrees(direction):.4g} deg"
