"""The rate at which responses first leave the box of their limits (Taflanidis and Beck 2006).

For a response with standard deviation s, frequency w, limit B and barrier r = B / s:

    rice     = w / pi exp(-r^2 / 2)
    temporal = (1 - exp(-g r)) / (1 - exp(-r^2 / 2))
    rate     = sum over the responses of rice * temporal * spatial

The clumping constant g grows with the bandwidth. Logarithms are kept, as the rates underflow.

About a steady mean m, the barrier is (B - |m|) / s, and the far one is crossed less often, by a
ratio k from 0 to 1. Then w is (1 + k) / 2 times as large, and g larger by the inverse of that.

The spatial factor counts only crossings from inside the box. In a small box there are few, and the
sum would fall as the box shrinks. So it is taken with every barrier held at two or more, and the
most that any one response gains below that is added. Nor is the rate ever less than that of one
response alone.
"""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.compilation import compiled, leaf
from tmdi.reliability.spatial import find_spatial_factors

LOWEST_TRUSTED_BARRIER = 2.0
CLUMPING_SCALE = (2 / math.sqrt(math.pi)) ** 0.1 * math.sqrt(2)


class Temporal(IntEnum):
    """The corrections for crossings that come in clumps."""

    TAFLANIDIS_BECK = 0
    VANMARCKE = 1
    NONE = 2


TEMPORAL = {
    "taflanidis-beck": Temporal.TAFLANIDIS_BECK.value,
    "vanmarcke": Temporal.VANMARCKE.value,
    "none": Temporal.NONE.value,
}


class Crossings(NamedTuple):
    """The factors of the rate, with a row a sample and a column a limited response.

    Attributes:
        spatial: NaN where a response's own rate is negligible.
        shares: Each response's part of the rate.
        log_rate: For each sample, the logarithm of the rate.
        log_alone: And of the largest rate that any one response has by itself.
    """

    barriers: Array
    log_rice: Array
    temporal: Array
    spatial: Array
    shares: Array
    log_rate: Array
    log_alone: Array


@leaf
def _clumping_constant(
    rule: int, frequency: float, mean_frequency: float, concentration: float
) -> float:
    """Return g, which is infinite where crossings do not clump."""
    if rule == Temporal.NONE.value or not frequency:
        return np.inf
    if rule == Temporal.TAFLANIDIS_BECK.value:
        return CLUMPING_SCALE * (4 * np.pi * mean_frequency * concentration) ** -0.6
    return math.sqrt(np.pi / 2) * max(1 - (mean_frequency / frequency) ** 2, 1e-16) ** 0.6


@compiled
def clumping_constant(
    rule: int, frequency: float, mean_frequency: float, concentration: float
) -> float:
    """The same, for Python to call."""
    return _clumping_constant(rule, frequency, mean_frequency, concentration)


@compiled
def fill_crossings(
    correlation: Array,
    std: Array,
    frequency: Array,
    mean_frequency: Array,
    concentration: Array,
    limits: Array,
    sides: Array,
    rule: int,
    points: Array,
    start: Array,
    negligible: float,
    found: Crossings,
) -> None:
    """Fill in each sample's crossings. Without `points` there is no spatial factor.

    Args:
        sides: Each response's (1 + k) / 2, for all samples.
    """
    samples, count = limits.shape
    held_barriers = np.empty(count)
    log_own = np.empty(count)
    log_held = np.empty(count)
    weights = np.empty(count)
    for k in range(samples):
        for i in range(count):
            r = max(limits[k, i] / max(std[k, i], limits[k, i] * 1e-150), 1e-100)
            g = _clumping_constant(rule, frequency[k, i], mean_frequency[k, i], concentration[k, i])
            g /= sides[i]
            log_crossings_of_zero = np.log(sides[i] * frequency[k, i] / np.pi)
            found.barriers[k, i] = r
            found.log_rice[k, i] = log_crossings_of_zero - r * r / 2
            found.temporal[k, i] = _temporal_factor(g, r)
            log_own[i] = found.log_rice[k, i] + np.log(found.temporal[k, i])
            held_barriers[i] = r
            log_held[i] = log_own[i]
            if r < LOWEST_TRUSTED_BARRIER and len(points):
                held = LOWEST_TRUSTED_BARRIER
                held_barriers[i] = held
                log_held[i] = (
                    log_crossings_of_zero - held * held / 2 + np.log(_temporal_factor(g, held))
                )
            found.spatial[k, i] = 1.0
        if len(points):
            log_largest = log_held[_place_of_largest(log_held)]
            for i in range(count):
                weights[i] = _ratio(log_held[i], log_largest)
            factors = find_spatial_factors(
                correlation[k], held_barriers, weights, points, start, negligible
            )
            for i in range(count):
                found.spatial[k, i] = factors[i]
        found.log_alone[k] = log_own[_place_of_largest(log_own)]
        total = _fill_shares(log_own, log_held, found.spatial[k], found.shares[k])
        found.log_rate[k] = found.log_alone[k] + math.log(total)


@leaf
def _temporal_factor(g: float, r: float) -> float:
    if g == np.inf:
        return 1.0
    return math.expm1(-g * r) / math.expm1(-r * r / 2)


@leaf
def _place_of_largest(values: Array) -> int:
    place = 0
    for i in range(len(values)):
        if values[i] > values[place]:
            place = i
    return place


@leaf
def _ratio(log_part: float, log_whole: float) -> float:
    if log_whole == -np.inf:
        return 0.0
    return math.exp(log_part - log_whole)


@leaf
def _fill_shares(log_own: Array, log_held: Array, spatial: Array, shares: Array) -> float:
    """Share out the rate, and make `spatial` each response's part over its own rate.

    Returns:
        The rate over the largest rate of any one response.
    """
    largest = _place_of_largest(log_own)
    gains_most = largest
    most_gained = 0.0
    total = 0.0
    for i in range(len(shares)):
        held = _ratio(log_held[i], log_own[largest])
        shares[i] = held * spatial[i] if spatial[i] > 0 else 0.0
        total += shares[i]
        if log_held[i] < log_own[i]:
            spatial[i] *= _ratio(log_held[i], log_own[i])
            gained = _ratio(log_own[i], log_own[largest]) - held
            if gained > most_gained:
                gains_most = i
                most_gained = gained
    if most_gained:
        total += most_gained
        shares[gains_most] += most_gained
        spatial[gains_most] = shares[gains_most] / _ratio(log_own[gains_most], log_own[largest])
    if total < 1:
        shares[largest] += 1 - total
        spatial[largest] = shares[largest]
        total = 1.0
    for i in range(len(shares)):
        shares[i] /= total
    return total
