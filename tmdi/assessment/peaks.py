"""The peaks of responses in one earthquake, for any kind of model."""

import math

import numpy as np

from tmdi._checks import Array
from tmdi.assessment.problem import Problem
from tmdi.assessment.responses import exposure_of
from tmdi.excitation.oscillators import barrier_passed
from tmdi.models.device import Device
from tmdi.models.structure import leading_frequencies
from tmdi.models.system import Names
from tmdi.reliability.formula import known_duration
from tmdi.reliability.nonlinear.simulation import Stream, generator
from tmdi.reliability.rates import CLUMPING_SCALE
from tmdi.reliability.trials import batch_size
from tmdi.response.sampling import step_count
from tmdi.response.solution import Solution

MEDIAN = 0.5

_MOTIONS = 256
_LONGEST_STEP = 0.01
_HIGHEST_FREQUENCY = 2 * math.pi * 25
"""A response that follows the ground's own acceleration is taken below 25 Hz, as records are."""
_UNCLUMPED = 10.0


def typical_peaks(
    problem: Problem, devices: tuple[Device, ...], names: Names, chance: float = MEDIAN
) -> dict[str, float]:
    """Return the size that each response passes with this chance. It may be infinite."""
    duration = known_duration(problem.duration)
    random = generator(problem.method.seed, Stream.DESCRIBING)
    if problem.suited_to(devices).simulated:
        rig = problem.simulate(devices).rig(names).finer()
        peaks = np.quantile(rig.fresh_peaks(random, _MOTIONS).values, 1 - chance, axis=0)
        peaks[peaks < rig.least_sizes] = 0
        return dict(zip(names, peaks.tolist(), strict=True))
    solution = problem.evaluate(devices).solution(names)
    if solution.largest_mean.any():
        samples = simulated_peaks(solution, duration, random, _MOTIONS)
        peaks = np.quantile(samples, 1 - chance, axis=1)
    else:
        peaks = solution.std * _peak_factors(solution, duration, chance)
    return dict(zip(names, peaks.tolist(), strict=True))


def _peak_factors(solution: Solution, duration: float, chance: float) -> Array:
    statistics = solution.statistics
    is_smooth = np.isfinite(statistics.frequency)
    frequency = np.where(is_smooth, statistics.frequency, _HIGHEST_FREQUENCY)
    with np.errstate(invalid="ignore"):
        clumping = np.where(is_smooth, CLUMPING_SCALE * statistics.bandwidth**0.6, _UNCLUMPED)
    exposure = exposure_of(solution.evolution) if solution.evolution else duration
    return barrier_passed(chance, frequency, clumping, exposure)


def simulated_peaks(
    solution: Solution, duration: float, random: np.random.Generator, count: int
) -> Array:
    """Return a linear model's peaks, a row a response and a column an earthquake."""
    shortest_period = 2 * np.pi / leading_frequencies(solution.system.structure).max()
    longest_step = min(_LONGEST_STEP, shortest_period / 30)
    steps = step_count(duration, longest_step, len(solution.outputs), "shorten the duration")
    process, mean = solution.sampled(solution.outputs, duration, steps)
    batch = batch_size(process, mean)
    peaks = []
    for start in range(0, count, batch):
        noise = random.standard_normal((process.size, min(batch, count - start)))
        peaks.append(np.abs(process.responses(noise) + mean[:, :, None]).max(axis=0))
    return np.concatenate(peaks, axis=1)
