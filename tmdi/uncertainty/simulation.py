"""Simulation that samples the uncertain parameters as well as the earthquakes.

The formula says which parameters matter, so they are picked in proportion to its probability.
Simulation then has only the formula's error to average, which varies far less.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.workers import Workers
from tmdi.assessment.problem import Problem
from tmdi.models.device import Device
from tmdi.reliability.simulation import WEIGHTED, Sampling, Simulation, accumulate, prepare, summary
from tmdi.reliability.trials import Tally
from tmdi.uncertainty.means import Sampler
from tmdi.uncertainty.samples import Samples

_EARTHQUAKES = 64
"""For each sample of the parameters."""
_GROUP = 4


def simulate_uncertain(
    problem: Problem, devices: tuple[Device, ...], sampling: Sampling, workers: Workers
) -> Simulation:
    sampler = Sampler(
        replace(problem, method=replace(problem.method, seed=sampling.seed)), devices, workers
    )
    draw = sampler.checked(0.6 * sampling.cov)
    pool = sampler.space.samples(draw.z), np.cumsum(draw.shares), draw.logs
    inner = math.sqrt(max(sampling.cov**2 - draw.relative_error**2, sampling.cov**2 / 4))
    outer = replace(
        sampling, cov=inner, fewest=40, max_samples=max(sampling.max_samples // _EARTHQUAKES, 2)
    )
    tally = accumulate(partial(_ratios, problem, devices, pool, sampling), _GROUP, outer, workers)

    analysis = problem.analyse(devices)
    nominal = prepare(analysis, analysis.known_duration(), sampling)
    names = [signal.name for signal in analysis.statistics.signals]
    found = summary(
        tally, names, outer, log_scale=draw.log_mean, step=(nominal.process.dt, nominal.bias)
    )
    cov = math.hypot(found.standard_error / (found.probability or 1), draw.relative_error)
    short = cov > 1.001 * sampling.cov and found.converged
    note = (
        f"the parameters' samples limit the coefficient of variation to {cov:.2g}: raise `samples`"
    )
    return replace(
        found,
        standard_error=found.probability * cov,
        interval=(
            found.probability * math.exp(-1.96 * cov),
            min(found.probability * math.exp(1.96 * cov), 1.0),
        ),
        samples=found.samples * _EARTHQUAKES,
        method=WEIGHTED,
        converged=found.converged and not short,
        warnings=found.warnings + (note,) * short,
    )


def _ratios(
    problem: Problem,
    devices: tuple[Device, ...],
    pool: tuple[Samples, Array, Array],
    sampling: Sampling,
    number: int,
    count: int,
) -> Tally:
    """Return the simulated over the formula's probability, for so many picks from the pool."""
    samples, chances, logs = pool
    picks = np.random.default_rng([sampling.seed, number, 1]).random(count) * chances[-1]
    limited = len(problem.analyse(devices).limited[0])
    total = Tally(0, 0.0, 0.0, np.zeros(limited))
    for i, row in enumerate(chances.searchsorted(picks).tolist()):
        case = samples.case(problem.case(devices), row)
        assert case.limits is not None
        analysis = problem.on(case._replace(limits=case.limits._over(case.scale))).analyse(
            case.devices
        )
        trials = prepare(analysis, analysis.known_duration(), sampling)
        found = trials.run(sampling.seed, number * _GROUP + i, min(_EARTHQUAKES, trials.batch))
        factor, by_first = math.exp(trials.log_scale - logs[row]) / found.count, np.zeros(limited)
        by_first[trials.rows] = found.by_first * factor
        total += Tally(1, found.total * factor, (found.total * factor) ** 2, by_first)
    return total
