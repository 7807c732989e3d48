"""The failure rate of given statistics, factor by factor. `rates` has the formulas."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from tmdi._checks import Array
from tmdi.excitation.oscillators import median_barrier
from tmdi.reliability.method import Method
from tmdi.reliability.rates import CLUMPING_SCALE, TEMPORAL, crossing_table
from tmdi.reliability.spatial import fixed_points
from tmdi.response.statistics import Statistics

LOWEST_TRUSTED_BARRIER = 2.0


@dataclass(frozen=True, eq=False)
class Crossings:
    """The factors of the rate, one entry for each limited response.

    `spatial` is NaN where a response's own rate is negligible. `log_alone` is the logarithm of
    the largest rate that any one response has by itself.
    """

    barriers: Array
    log_rice: Array
    temporal: Array
    spatial: Array
    shares: Array
    log_rate: float
    log_alone: float

    def warnings(self, statistics: Statistics) -> list[str]:
        nearest = int(self.barriers.argmin())
        if self.barriers[nearest] >= LOWEST_TRUSTED_BARRIER:
            return []
        return [
            f"the limit on {statistics.signals[nearest].name} is only "
            f"{self.barriers[nearest]:.2g} standard deviations, and below "
            f"{LOWEST_TRUSTED_BARRIER:g} the rate formula is unreliable: it can even fall as "
            f"limits tighten. One response alone gives {math.exp(self.log_alone):.3g} per second"
        ]


def believed(log_rate: Any, log_alone: Any) -> Any:
    """Return the logarithm of a rate that may be relied on even far outside the formula's range.

    There the formula falls as responses grow, but a building cannot fail much less often than one
    response does alone.
    """
    return np.maximum(log_rate, log_alone - math.log(2))


def formula(method: Method, count: int) -> tuple[int, Array, Array]:
    """Return the last arguments of the compiled formulas, for so many limits."""
    return TEMPORAL.index(method.temporal), *fixed_points(
        count if method.spatial else 0, method._lattice
    )


def crossings(statistics: Statistics, limits: Array, method: Method) -> Crossings:
    """Return the crossings of the first `len(limits)` responses."""
    given = statistics.correlation, statistics.moments, limits
    table, log_rate, log_alone = crossing_table(*given, *formula(method, len(limits)))
    return Crossings(table[0], table[1], table[2], table[3], table[4], log_rate, log_alone)


def bandwidth(statistics: Statistics) -> Array:
    """Return q = s^6 / (4 pi Int |w| S dw Int S^2 dw): a light oscillator's damping ratio."""
    product = statistics.mean_frequency * statistics.concentration
    return 1 / (4 * np.pi * np.where(product > 0, product, np.inf))


def median_peak(std: float, frequency: float, bandwidth: float, duration: float) -> float:
    """Return the level that the size of a response passes with probability one half."""
    return std * float(median_barrier(frequency, CLUMPING_SCALE * bandwidth**0.6, duration))
