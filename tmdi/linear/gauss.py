"""Gauss-Legendre rules on panels."""

from functools import cache

import numpy as np

from tmdi._checks import Array

_gauss_legendre = cache(np.polynomial.legendre.leggauss)


def gauss_rule(low: Array, high: Array, order: int = 8) -> tuple[Array, Array]:
    """Return Gauss-Legendre nodes and weights, a row for each panel from `low` to `high`."""
    nodes, weights = _gauss_legendre(order)
    half_width = (high - low)[:, None] / 2
    return low[:, None] + half_width * (1 + nodes), half_width * weights
