"""The rate at which responses first leave the box of their limits (Taflanidis and Beck 2006).

For a response with standard deviation s, frequency w, limit B and barrier r = B / s:

    rice     = w / pi exp(-r^2 / 2)
    temporal = (1 - exp(-g r)) / (1 - exp(-r^2 / 2))
    rate     = sum over the responses of rice * temporal * spatial

The clumping constant g grows with the bandwidth. Logarithms are kept, as the rates underflow.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tmdi._checks import Array
from tmdi.excitation.oscillators import median_barrier, vanmarcke_clumping
from tmdi.response.statistics import Statistics

_CLUMPING_SCALE = (2 / math.sqrt(math.pi)) ** 0.1 * math.sqrt(2)
_HIGHEST_BARRIER = 1e150
_LOWEST_TRUSTED_BARRIER = 2.0


def bandwidth(statistics: Statistics) -> Array:
    """Return q = s^6 / (4 pi Int |w| S dw Int S^2 dw): a light oscillator's damping ratio."""
    product = statistics.mean_frequency * statistics.concentration
    return 1 / (4 * np.pi * np.where(product > 0, product, np.inf))


def _taflanidis_beck(statistics: Statistics) -> Array:
    return _CLUMPING_SCALE * bandwidth(statistics) ** 0.6


def _vanmarcke(statistics: Statistics) -> Array:
    frequency = np.where(statistics.frequency > 0, statistics.frequency, np.inf)
    return vanmarcke_clumping(statistics.mean_frequency, frequency)


CLUMPING: dict[str, Callable[[Statistics], Array] | None] = {
    "taflanidis-beck": _taflanidis_beck,
    "vanmarcke": _vanmarcke,
    "none": None,
}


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
        if self.barriers[nearest] >= _LOWEST_TRUSTED_BARRIER:
            return []
        return [
            f"the limit on {statistics.signals[nearest].name} is only "
            f"{self.barriers[nearest]:.2g} standard deviations, and below "
            f"{_LOWEST_TRUSTED_BARRIER:g} the rate formula is unreliable: it can even fall as "
            f"limits tighten. One response alone gives {math.exp(self.log_alone):.3g} per second"
        ]


def crossings(statistics: Statistics, limits: Array, temporal: str, *, spatial: bool) -> Crossings:
    """Return the crossings of the first `len(limits)` responses."""
    n = len(limits)
    barriers = limits / np.maximum(statistics.std[:n], limits / _HIGHEST_BARRIER)
    exponent = -0.5 * barriers * barriers
    factors = np.ones(n)
    with np.errstate(divide="ignore"):  # A response that is always zero has the rate zero.
        log_rice = np.log(statistics.frequency[:n] / np.pi) + exponent
        if clumping := CLUMPING[temporal]:
            factors = np.expm1(-clumping(statistics)[:n] * barriers) / np.expm1(exponent)
        log_own = log_rice + np.log(factors)
    log_alone = float(log_own.max())
    if log_alone == -math.inf:
        return Crossings(barriers, log_rice, factors, np.ones(n), np.zeros(n), log_alone, log_alone)

    weights = np.exp(log_own - log_alone)
    inside = np.ones(n)
    if spatial and n > 1:
        from tmdi.reliability.spatial import spatial_factors

        correlation = np.ascontiguousarray(statistics.correlation[:n, :n])
        inside = spatial_factors(correlation, barriers, weights)
    parts = np.fmax(weights * inside, 0)
    total = float(parts.sum())
    if total < 1e-6:
        # The box is so small that no point lies on a face: one response alone is nearer the truth.
        inside = parts = np.eye(n)[weights.argmax()]
        total = 1.0
    log_rate = log_alone + math.log(total)
    return Crossings(barriers, log_rice, factors, inside, parts / total, log_rate, log_alone)


def median_peak(std: float, frequency: float, bandwidth: float, duration: float) -> float:
    """Return the level that the size of a response passes with probability one half."""
    return std * float(median_barrier(frequency, _CLUMPING_SCALE * bandwidth**0.6, duration))
