"""Directions in plan: "x", "y", or an angle in rad, anticlockwise from x as seen from above."""

import math

from tmdi._checks import finite
from tmdi.errors import InputError

Direction = str | float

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
