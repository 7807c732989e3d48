"""The failure probability when the earthquake is one of several, all equally likely."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import logsumexp

from tmdi.reliability.formula import log_probability
from tmdi.reliability.intervals import Simulation
from tmdi.reliability.simulation import Sampling

_ROUGH_COV = 0.3
_ROUGH_SAMPLES = 6000
_LOG_RARE = -30.0

SimulatePart = Callable[[Sampling], Simulation | None]
"""Simulates one of the earthquakes. It gives None if failure is negligible there."""


def log_mean(logarithms: Sequence[float]) -> float:
    return float(logsumexp(logarithms)) - math.log(len(logarithms))


def mixed_log_probability(log_rates: Sequence[float], duration: float) -> float:
    return log_mean(log_probability(log_rates, duration))


def mixed_log_rate(log_rates: Sequence[float], duration: float) -> float:
    """Return the logarithm of the steady rate that gives the mean of these rates' probabilities."""
    log_chance = mixed_log_probability(log_rates, duration)
    if log_chance < _LOG_RARE:
        return log_chance - math.log(duration)
    if log_chance < math.log(0.5):
        return math.log(-math.log1p(-math.exp(log_chance)) / duration)
    counts = duration * np.exp(np.minimum(log_rates, 600))
    return math.log(-log_mean(list(-counts)) / duration)


def own_seed(seed: int, number: int) -> int:
    """Return a seed for one of several simulations, so that their errors are independent."""
    return int(np.random.SeedSequence([seed, number]).generate_state(1)[0])


def mixed_simulation(parts: Sequence[SimulatePart], sampling: Sampling) -> Simulation | None:
    """Simulate each earthquake roughly, and then again as well as its share of the mean needs."""
    count = len(parts)
    budget = max(sampling.max_samples // count, 2)
    seconds = sampling.max_seconds and sampling.max_seconds / count
    each = replace(sampling, max_samples=budget, max_seconds=seconds)
    rough = replace(each, cov=max(sampling.cov, _ROUGH_COV))
    rough = replace(rough, max_samples=min(budget, _ROUGH_SAMPLES))
    found = {}
    for number, simulate in enumerate(parts):
        if first := simulate(replace(rough, seed=own_seed(sampling.seed, number))):
            found[number] = first
    if not found:
        return None

    seen = sum(one.probability for one in found.values() if not one.upper_bound)
    allowed_error = 0.8 * sampling.cov * seen / math.sqrt(count)
    warnings: list[str] = []
    for number, first in found.items():
        error = max(first.standard_error, first.time_step_bias * first.probability)
        if error <= allowed_error:
            continue
        cov = min(max(allowed_error / first.probability, sampling.cov), _ROUGH_COV)
        seed = own_seed(sampling.seed, count + number)
        found[number] = parts[number](replace(each, cov=cov, seed=seed)) or first
        warnings += [f"under record {number + 1}, {one}" for one in found[number].warnings]
    return _mean(list(found.values()), count, sampling, warnings)


def _mean(
    parts: list[Simulation], count: int, sampling: Sampling, warnings: list[str]
) -> Simulation:
    """Return the mean of `count` probabilities, of which those that are left out are zero."""
    seen = [one for one in parts if not one.upper_bound]
    counted = seen or parts
    log_total = float(logsumexp([one.log_probability for one in counted]))
    shares = [math.exp(one.log_probability - log_total) for one in counted]
    chance = math.exp(log_total) / count
    error = math.hypot(*(one.standard_error for one in parts)) / count
    below = math.hypot(*(one.probability - one.interval[0] for one in seen)) / count
    above = math.hypot(*(one.interval[1] - one.probability for one in seen)) / count
    unseen = sum(one.probability for one in parts if one.upper_bound) / count
    interval = (chance - below, min(chance + above + unseen, 1.0)) if seen else (0.0, chance)

    def weighted(values: list[float]) -> float:
        return float(np.dot(shares, values))

    leading = counted[int(np.argmax(shares))]
    converged = bool(seen) and error <= 1.05 * sampling.cov * chance
    return replace(
        leading,
        probability=chance,
        log_probability=log_total - math.log(count),
        standard_error=error,
        interval=interval,
        samples=sum(one.samples for one in parts),
        time_step_bias=weighted([one.time_step_bias for one in counted]),
        converged=converged,
        seed=sampling.seed,
        first_failures={
            name: weighted([one.first_failures[name] for one in counted])
            for name in leading.first_failures
        },
        warnings=tuple(warnings),
    )
