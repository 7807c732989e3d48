"""Tunings that flatten a gain curve at its fixed points, on a storey of unit properties."""

import math

import numpy as np
from numpy.polynomial import Polynomial

_X = Polynomial([0, 1])
"""The square of the frequency ratio."""


def _flat_at(
    points: Polynomial,
    free: tuple[Polynomial, Polynomial],
    locked: tuple[Polynomial, Polynomial],
) -> float:
    """Return the root mean square of the dampings that flatten the curve at each fixed point.

    The squared gain is (A + d^2 x B) / (C + d^2 x D), with A / C undamped and B / D locked.
    """
    a, c = (p**2 for p in free)
    b, d = (p**2 * _X for p in locked)
    x = points.roots().real
    return math.sqrt(
        np.mean((b * c.deriv() - a.deriv() * d)(x) / (b.deriv() * d - b * d.deriv())(x))
    )


def series_tuning(mu: float) -> tuple[float, float]:
    """Return a TID's stiffness, and its damping over that (Deastra 2021, Eqs. 5.9 to 5.12)."""
    third = 1.5 + 1 / mu + math.sqrt((1.5 + 1 / mu) ** 2 - 2 / mu)
    soft = 2 * (third * (1 + mu) * (1 + 2 * mu) - 2 * (1 + mu))
    soft /= third * (mu * third * (1 + 2 * mu) - 2 * (1 + 2 * mu + 2 * mu**2))
    points = (
        _X**2 - (2 * (1 + soft) * (1 + mu) / (soft * mu) - third) * _X + 2 / (mu**2 * soft * third)
    )
    locked = 1 - mu * _X, 1 - (1 + mu) * _X
    free = locked[0] - soft * mu * _X, locked[1] - soft * mu * _X * (1 - _X)
    return 1 / soft, _flat_at(points, free, locked)


def parallel_tuning(mu: float) -> tuple[float, float]:
    """Return a TVMD's stiffness and damping (Deastra 2021)."""
    k = 1 / math.sqrt(1 - 2 * mu) - 1
    free = k - mu * (1 + k) * _X, (1 - _X) * (k - mu * _X) - k * mu * _X
    locked = Polynomial([1 + k]), 1 + k - _X
    damping = _flat_at(_X**2 - 2 * (1 + k) * _X + k / mu, free, locked)
    return k, damping
