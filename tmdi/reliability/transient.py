"""The crossing rate as it varies in time.

A response over its standard deviation s(t) is taken to be stationary, with the frequency w and the
bandwidth of the stationary response. It crosses the moving barrier b(t) = (B - mean) / s at

    rate = w phi(b) Psi(-b' / w),        Psi(x) = phi(x) + x Phi(x),

and likewise below. The temporal and spatial factors follow the barrier and the correlation, and
low barriers are treated as in `rates`. A mean beyond its limit counts as being on it.
"""

import math

import numpy as np
from scipy.special import log_ndtr, ndtr

from tmdi._checks import Array
from tmdi.reliability.rates import LOWEST_TRUSTED_BARRIER, Crossings
from tmdi.reliability.spatial import Lattice, fixed_points, spatial_factors
from tmdi.response.evolution import Evolution

_SPATIAL_TIMES = 8
_ROOT_TWO_PI = math.sqrt(2 * math.pi)


def resolvable_std(std: Array, limits: Array) -> Array:
    """Return standard deviations over time with a floor, as they start from zero."""
    return np.maximum(std, np.maximum(1e-3 * std.max(axis=0), 1e-100 * limits))


def transient_crossings(
    *,
    evolution: Evolution,
    frequency: Array,
    clumping: Array,
    limits: Array,
    lattice: Lattice | None,
) -> tuple[Crossings, Array]:
    """Return the crossings averaged over time, and the rate at each time over that average.

    Without a lattice there is no spatial factor.
    """
    times = evolution.times
    mean = evolution.mean[:, : len(limits)]
    std = resolvable_std(evolution.std[:, : len(limits)], limits)
    both_sides = np.array([limits - mean, limits + mean]) / std
    barriers = both_sides.min(axis=0)
    frequency = np.maximum(frequency, 1e-100)

    # Rates are in units of exp(log_unit), as they may underflow.
    log_sides = _log_crossing_rates(np.maximum(both_sides, 0), frequency, times)
    log_unit = float(log_sides.max())
    rice = np.exp(log_sides - log_unit).sum(axis=0)
    # A mean that comes to its limit is one excursion; only a tight limit makes them countless.
    clumping_barriers = np.maximum(barriers, np.clip(limits / std, 1e-100, 1))
    own = rice * _temporal_factors(clumping, clumping_barriers)
    parts = own
    if lattice and len(limits) > 1:
        held_barriers = np.maximum(barriers, LOWEST_TRUSTED_BARRIER)
        held = own
        if (barriers < held_barriers).any():
            held_sides = np.maximum(both_sides, LOWEST_TRUSTED_BARRIER)
            held = np.exp(_log_crossing_rates(held_sides, frequency, times) - log_unit).sum(axis=0)
            held = np.minimum(held * _temporal_factors(clumping, held_barriers), own)
        parts = held * _spatial(evolution, held, held_barriers, np.where(mean < 0, -1, 1), lattice)
        gained = own - held
        gains_most = np.arange(len(times)), gained.argmax(axis=1)
        parts[gains_most] += gained[gains_most]

    def averaged(rates: Array) -> Array:
        return np.trapezoid(rates, times, axis=0) / times[-1]

    mean_own = averaged(own)
    largest = mean_own.argmax()
    shortfall = 1 - averaged(parts).sum() / mean_own[largest]
    if shortfall > 0:
        parts[:, largest] += shortfall * own[:, largest]
    mean_rice = averaged(rice)
    mean_parts = averaged(parts)
    total = float(mean_parts.sum())
    log_rate = max(log_unit + math.log(total), _log_worst_instant(both_sides) - math.log(times[-1]))
    with np.errstate(divide="ignore", invalid="ignore"):
        spatial = np.where(mean_own > 1e-6 * mean_own[largest], mean_parts / mean_own, np.nan)
        crossings = Crossings(
            barriers=barriers.min(axis=0)[None],
            log_rice=(log_unit + np.log(mean_rice))[None],
            temporal=(mean_own / mean_rice)[None],
            spatial=spatial[None],
            shares=(mean_parts / total)[None],
            log_rate=np.array([log_rate]),
            log_alone=np.array([log_unit + math.log(mean_own[largest])]),
        )
    return crossings, parts.sum(axis=1) / total


def _log_crossing_rates(barriers: Array, frequency: Array, times: Array) -> Array:
    """Return the logarithm of the rate, indexed by side, time and response."""
    approach = np.maximum(-np.gradient(barriers, times, axis=1) / frequency, -8)
    psi = np.exp(-0.5 * approach**2) / _ROOT_TWO_PI + approach * ndtr(approach)
    return np.log(frequency * np.maximum(psi, 1e-20) / _ROOT_TWO_PI) - barriers**2 / 2


def _temporal_factors(clumping: Array, barriers: Array) -> Array:
    factors = np.expm1(-clumping * barriers) / np.expm1(-0.5 * barriers**2)
    return np.where(np.isfinite(clumping), factors, 1.0)


def _log_worst_instant(both_sides: Array) -> float:
    """Return the logarithm of the count of failures that is as likely as being outside at once.

    Failure over the whole duration is at least that likely.
    """
    worst = float(both_sides.min())
    if worst < 30:
        return math.log(-log_ndtr(worst))
    return float(log_ndtr(-worst))


def _spatial(
    evolution: Evolution, rates: Array, barriers: Array, signs: Array, lattice: Lattice
) -> Array:
    """Return the factors at every time, from a few times that share the rate evenly."""
    steps, count = rates.shape
    total = rates.sum(axis=1)
    passed = np.append(0, np.cumsum(total[1:] + total[:-1]))
    quantiles = (np.arange(_SPATIAL_TIMES) + 0.5) / _SPATIAL_TIMES
    places = np.interp(quantiles * passed[-1], passed, np.arange(steps))
    points, start = fixed_points(count, lattice)
    found = []
    for place in places:
        k = min(int(place), steps - 2)
        weights = (k + 1 - place) * rates[k] + (place - k) * rates[k + 1]
        own_barriers = (k + 1 - place) * barriers[k] + (place - k) * barriers[k + 1]
        correlation = evolution.correlation_at(place * evolution.times[1])[:count, :count]
        towards_limits = correlation * signs[k] * signs[k][:, None]
        weights /= weights.max() or 1
        found.append(spatial_factors(towards_limits, own_barriers, weights, points, start))
    by_response = np.nan_to_num(found).T
    return np.array([np.interp(np.arange(steps), places, factors) for factors in by_response]).T
