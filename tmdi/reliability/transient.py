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

_SPATIAL_TIMES = 4
_SPATIAL_TIMES_WITH_MEAN = 8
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
    dt = float(times[1])
    mean = evolution.mean[:, : len(limits)]
    std = resolvable_std(evolution.std[:, : len(limits)], limits)
    centred_barriers = limits / std
    both_sides = centred_barriers[None]  # Without a mean, one side stands for the two.
    if mean.any():
        both_sides = np.array([limits - mean, limits + mean]) / std
    barriers = both_sides.min(axis=0)
    frequency = np.maximum(frequency, 1e-100)

    # Rates are in units of exp(log_unit), as they may underflow.
    log_unit = -(max(float(barriers.min()), 0.0) ** 2) / 2
    rice = _rates_in_units(np.maximum(both_sides, 0), frequency, dt, log_unit)
    # A mean that comes to its limit is one excursion; only a tight limit makes them countless.
    clumping_barriers = np.maximum(barriers, np.clip(centred_barriers, 1e-100, 1))
    own = rice * _temporal_factors(clumping, clumping_barriers)
    parts = own.copy()
    if lattice and len(limits) > 1:
        held_barriers = barriers
        held = own
        if barriers.min() < LOWEST_TRUSTED_BARRIER:
            held_barriers = np.maximum(barriers, LOWEST_TRUSTED_BARRIER)
            held_sides = np.maximum(both_sides, LOWEST_TRUSTED_BARRIER)
            held = _rates_in_units(held_sides, frequency, dt, log_unit)
            held = np.minimum(held * _temporal_factors(clumping, held_barriers), own)
        parts = held * _spatial(evolution, held, held_barriers, mean, lattice)
        if held is not own:
            gained = own - held
            gains_most = np.arange(len(times)), gained.argmax(axis=1)
            parts[gains_most] += gained[gains_most]

    averaged = evolution.averaged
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


def log_crossing_rates(barriers: Array, frequency: Array, dt: float) -> Array:
    """Return the logarithm of the rate, indexed by side, time and response."""
    return np.log(_rates_at_zero(barriers, frequency, dt)) - barriers**2 / 2


def _rates_in_units(barriers: Array, frequency: Array, dt: float, log_unit: float) -> Array:
    """Return the rate of both sides together, over exp(`log_unit`)."""
    rates = _rates_at_zero(barriers, frequency, dt) * np.exp(-0.5 * barriers**2 - log_unit)
    return rates[0] + rates[-1]


def _rates_at_zero(barriers: Array, frequency: Array, dt: float) -> Array:
    """Return the rates at which barriers that move like these are crossed, if they are at zero."""
    approach = np.maximum(np.gradient(barriers, -dt, axis=1) / frequency, -8)
    psi = np.exp(-0.5 * approach**2) / _ROOT_TWO_PI + approach * ndtr(approach)
    return frequency / _ROOT_TWO_PI * np.maximum(psi, 1e-20)


def _temporal_factors(clumping: Array, barriers: Array) -> Array:
    factors = np.expm1(-clumping * barriers) / np.expm1(-0.5 * barriers**2)
    factors[:, np.isinf(clumping)] = 1
    return factors


def _log_worst_instant(both_sides: Array) -> float:
    """Return the logarithm of the count of failures that is as likely as being outside at once.

    Failure over the whole duration is at least that likely.
    """
    worst = float(both_sides.min())
    if worst < 30:
        return math.log(-log_ndtr(worst))
    return float(log_ndtr(-worst))


def _spatial(
    evolution: Evolution, rates: Array, barriers: Array, mean: Array, lattice: Lattice
) -> Array:
    """Return the factors at every time, from a few times that share the rate evenly."""
    steps, count = rates.shape
    total = rates.sum(axis=1)
    passed = np.append(0, np.cumsum(total[1:] + total[:-1]))
    wanted = _SPATIAL_TIMES_WITH_MEAN if mean.any() else _SPATIAL_TIMES
    quantiles = (np.arange(wanted) + 0.5) / wanted
    every_step = np.arange(steps)
    places = np.interp(quantiles * passed[-1], passed, every_step)
    before = np.minimum(places.astype(int), steps - 2)
    shares = (places - before)[:, None]

    def at_places(values: Array) -> Array:
        return (1 - shares) * values[before] + shares * values[before + 1]

    signs = np.where(mean[before] < 0, -1, 1)
    correlations = evolution.correlations_at(places / (steps - 1))[:, :count, :count]
    towards_limits = correlations * signs[:, None] * signs[:, :, None]
    weights = at_places(rates)
    weights /= np.maximum(weights.max(axis=1, keepdims=True), 1e-300)
    points, start = fixed_points(count, lattice)
    found = [
        spatial_factors(*at_one, points, start, lattice.negligible)
        for at_one in zip(towards_limits, at_places(barriers), weights, strict=True)
    ]
    hats = np.array([np.interp(every_step, places, peak) for peak in np.eye(wanted)])
    return hats.T @ np.fmax(found, 0)
