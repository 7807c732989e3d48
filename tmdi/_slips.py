"""Warnings about numbers that are likely in another unit than SI."""

from tmdi._checks import GRAVITY, Stated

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
