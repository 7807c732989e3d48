"""The crossing rate as it varies in time.

A response over its standard deviation s(t) is taken to be stationary, with the frequency w and the
bandwidth of the stationary response. It crosses the moving barrier b(t) = (B - mean) / s at

    rate = w phi(b) Psi(-b' / w),        Psi(x) = phi(x) + x Phi(x),

and likewise below. The temporal and spatial factors follow the barrier and the correlation.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr

from tmdi._checks import Array
from tmdi.reliability.crossing import Crossings
from tmdi.reliability.method import Method
from tmdi.reliability.rates import TEMPORAL, clumping
from tmdi.reliability.spatial import factors, fixed_points
from tmdi.response.evolution import Evolution
from tmdi.response.statistics import Statistics

_SPATIAL_TIMES = 8


@dataclass(frozen=True, eq=False)
class Course:
    """How the responses and the failure rate vary under a `Transient` excitation.

    Attributes:
        times: In s.
        std, mean: Each response over those times, by name.
        rate: The failure rate in 1/s, or None without limits.
    """

    times: Array
    std: dict[str, Array]
    mean: dict[str, Array]
    rate: Array | None

    def share_until(self, time: float) -> float:
        """Return the share of the rate's integral that has passed by a time."""
        if self.rate is None or not self.rate.any():
            return 1.0
        passed = np.append(0, np.cumsum(self.rate[1:] + self.rate[:-1]))
        return float(np.interp(time, self.times, passed) / passed[-1])


def transient_crossings(
    steady: Statistics,
    evolution: Evolution,
    moments: tuple[Array, Array, Array],
    limits: Array,
    method: Method,
) -> tuple[Crossings, Array]:
    """Return the crossings averaged over time, and the rate at each time over that average.

    `moments` holds the times, and the standard deviations and the means, a row a time.
    """
    n, times = len(limits), moments[0]
    std, mean = (values[:, :n] for values in moments[1:])
    std = np.maximum(std, np.maximum(1e-3 * std.max(axis=0), 1e-100 * limits))
    barriers = np.array([limits - mean, limits + mean]) / std
    frequency = np.maximum(steady.frequency[:n], 1e-100)
    pace = np.clip(-np.gradient(barriers, times, axis=1) / frequency, -8, None)
    psi = np.exp(-0.5 * pace**2) / math.sqrt(2 * math.pi) + pace * ndtr(pace)
    log_sides = (
        np.log(frequency * np.maximum(psi, 1e-20) / math.sqrt(2 * math.pi)) - barriers**2 / 2
    )
    top = float(log_sides.max())
    rice, nearest = np.exp(log_sides - top).sum(axis=0), barriers.min(axis=0)

    own = rice
    if method.temporal != "none":
        r, g = np.maximum(nearest, 1), clumping(steady.moments, TEMPORAL.index(method.temporal))
        own = rice * np.expm1(-g[:n] * r) / np.expm1(-0.5 * r * r)
    parts = own
    if method.spatial and n > 1:
        points = fixed_points(n, method._lattice)
        parts = own * _spatial(evolution, times, own, nearest, np.where(mean < 0, -1, 1), points)

    rices, owns, rates = (np.trapezoid(x, times, axis=0) / times[-1] for x in (rice, own, parts))
    total = max(float(rates.sum()), 1e-6 * float(owns.max()), 1e-300)
    # Failure over the whole duration is at least as likely as at the worst instant.
    worst = float(nearest.min())
    log_instant = math.log(-log_ndtr(worst)) if worst < 30 else float(log_ndtr(-worst))
    log_rate = max(top + math.log(total), log_instant - math.log(times[-1]))
    with np.errstate(divide="ignore", invalid="ignore"):
        found = Crossings(
            barriers=nearest.min(axis=0),
            log_rice=top + np.log(rices),
            temporal=owns / rices,
            spatial=np.where(owns > 1e-6 * owns.max(), rates / owns, np.nan),
            shares=rates / total,
            log_rate=log_rate,
            log_alone=top + float(np.log(owns.max())),
        )
    return found, parts.sum(axis=1) / total


def _spatial(
    evolution: Evolution,
    times: Array,
    own: Array,
    barriers: Array,
    signs: Array,
    points: tuple[Array, Array],
) -> Array:
    """Return the factors at every time, from a few times that share the rate evenly."""
    n, total = own.shape[1], own.sum(axis=1)
    passed = np.append(0, np.cumsum(total[1:] + total[:-1]))
    quantiles = (np.arange(_SPATIAL_TIMES) + 0.5) / _SPATIAL_TIMES
    places = np.interp(quantiles * passed[-1], passed, np.arange(len(times)))
    found = []
    for place in places:
        k = min(int(place), len(times) - 2)
        weights, near = ((k + 1 - place) * x[k] + (place - k) * x[k + 1] for x in (own, barriers))
        rho = evolution.correlation(place * times[1])[:n, :n] * signs[k] * signs[k][:, None]
        scaled = weights / (weights.max() or 1)
        found.append(np.nan_to_num(factors(rho, np.maximum(near, 1), scaled, *points)))
    return np.array([np.interp(np.arange(len(times)), places, f) for f in np.array(found).T]).T
