"""The direction of shaking that makes a number largest.

Limits hold on both sides, so half a turn has every case.
"""

import math
from collections.abc import Callable

import numpy as np

from tmdi._checks import Direction, angle_of, named

_STEP = math.radians(15)
DIRECTIONS = tuple(named(_STEP * i) for i in range(12))
"""Those that are scanned, and against all of which a search guards."""

_CLOSE_SECOND = 0.2
_FLAT = 1e-9


def worst_direction(log_value: Callable[[Direction], float], tolerance: float) -> Direction:
    """Scan, and then climb the highest summits to a tolerance in rad."""
    from scipy.optimize import minimize_scalar

    values = np.array([log_value(direction) for direction in DIRECTIONS])
    worst = DIRECTIONS[int((values >= values.max() - _FLAT).argmax())]
    highest = float(values.max())
    if not math.isfinite(highest) or highest - values.min() <= _FLAT:
        return worst
    is_summit = (values >= np.roll(values, 1)) & (values > np.roll(values, -1))
    is_close = values > highest - _CLOSE_SECOND * max(abs(highest) / 10, 1)
    for summit in np.flatnonzero(is_summit & is_close).tolist():
        centre = angle_of(DIRECTIONS[summit])
        found = minimize_scalar(
            lambda angle: -log_value(named(angle % math.pi)),
            bounds=(centre - _STEP, centre + _STEP),
            method="bounded",
            options={"xatol": tolerance},
        )
        if -found.fun > highest + _FLAT:
            worst = named(float(found.x) % math.pi)
            highest = -float(found.fun)
    return worst
