"""A smooth estimate of the failure probability from a fixed set of motions.

A count of failures is a staircase in the design, and is zero where failure is rare. So each motion
gets a margin, which is positive if it fails. The sorted margins are nearly straight against the
normal scores z of their ranks. A line is fitted near where they pass zero, or as near to that as
there are motions, and P = Phi(-z) where that line does.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import log_ndtr, ndtri

from tmdi._checks import Array

_KNEE = 0.5
"""Added to a ratio before its logarithm is taken, since a residual drift is often zero."""
_WIDTH = 0.5
"""Of the bell that weights a fit, in normal scores."""
_FEWEST_BEYOND = 20
"""A fit is centred where at least so many motions lie beyond."""
_FARTHEST_INDEX = 1e3
_LEAST_NEARNESS = 0.005


def margins(ratios: Array, scales: Array) -> Array:
    """Return how far each motion goes past the limit that it comes nearest to, in `scales`."""
    return (_logs(ratios) / scales).max(axis=1)


def tail_scales(ratios: Array) -> Array:
    """Return how fast each response grows with rarity. One that is capped hardly does."""
    _, slopes = _line(np.sort(_logs(ratios), axis=0), centre=1.0)
    return np.maximum(slopes, 1e-12)


def reliability_index(ratios: Array) -> float:
    """Return z with P = Phi(-z), from each motion's peaks over their limits, a row a motion."""
    ordered = np.sort(margins(ratios, tail_scales(ratios)))
    reach = max(-float(ndtri(min(_FEWEST_BEYOND / len(ordered), 0.5))), 0.0)
    index = 0.0
    for _ in range(4):
        centre = min(max(index, -reach), reach)
        level, slope = _line(ordered, centre)
        index = float(
            np.clip(centre - level / max(slope, 1e-12), -_FARTHEST_INDEX, _FARTHEST_INDEX)
        )
    return index


def straightened(nearness: Array) -> Array:
    """Return ratios whose margins are 1 - 1 / sqrt(nearness), which is nearly normal."""
    return (1 + _KNEE) * np.exp(1 - np.maximum(nearness, _LEAST_NEARNESS) ** -0.5) - _KNEE


def log_rate(index: float, duration: float) -> float:
    """Return the logarithm of the steady rate that gives this index's probability."""
    if index > 8:
        return float(log_ndtr(-index)) - math.log(duration)
    return math.log(-log_ndtr(index) / duration)


def _logs(ratios: Array) -> Array:
    return np.log((ratios + _KNEE) / (1 + _KNEE))


def _line(ordered: Array, centre: float) -> tuple[Array, Array]:
    """Return the value at a normal score, and the slope, of a line through sorted values."""
    offsets = _normal_scores(len(ordered)) - centre
    weights = np.exp(-((offsets / _WIDTH) ** 2) / 2)
    weights /= weights.sum()
    mean_offset = weights @ offsets
    deviations = offsets - mean_offset
    slope = (weights * deviations) @ ordered / (weights @ deviations**2)
    return weights @ ordered - slope * mean_offset, slope


@lru_cache(maxsize=8)
def _normal_scores(count: int) -> Array:
    return ndtri((np.arange(count) + 0.625) / (count + 0.25))
