"""A solution and its failure rate, set out response by response."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import softmax

from tmdi._checks import Array
from tmdi.assessment.evaluation import Evaluation
from tmdi.assessment.results import Course, Response, responses_from_columns
from tmdi.assessment.simulated import SimulatedEvaluation
from tmdi.models.system import Names
from tmdi.reliability.formula import RateEstimate
from tmdi.reliability.intervals import Simulation
from tmdi.response.evolution import Evolution
from tmdi.response.solution import Solution

_TYPICAL_BARRIER = 2.5


def described_responses(
    evaluation: Evaluation,
    solution: Solution | None,
    estimate: RateEstimate | None,
    objectives: dict[str, float],
) -> dict[str, Response]:
    """Return the responses that were solved for together, by name."""
    names = evaluation.together
    nothing: list[float | None] = [None] * len(names)

    def column(values: Array) -> list[float | None]:
        """Return a value for each response, with None for those beyond the last."""
        return values.tolist() + nothing[len(values) :]

    limited = evaluation.limited
    limit = [limited.every.get(name) for name in names]
    std = frequency = bandwidth = mean = exposure = nothing
    rice_rate = temporal = spatial = rate = share = nothing
    if solution:
        std = column(solution.std)
        frequency = column(solution.statistics.frequency)
        bandwidth = column(solution.statistics.bandwidth)
    if solution and solution.evolution:
        mean = column(solution.largest_mean)
        exposure = column(exposure_of(solution.evolution))
    if estimate:
        crossings = estimate.crossings
        rice_rate = column(np.exp(crossings.log_rice[0]))
        temporal = _without_nan(column(crossings.temporal[0]))
        spatial = _without_nan(column(crossings.spatial[0]))
        shares = _shares(evaluation)
        rate = column(shares * math.exp(evaluation.answer().log_rate))
        share = column(shares)
    if estimate and len(limited.every) > len(limited.names):
        # Those that lie between others have crossings of their own, but no part in the rate.
        count = len(limited.every)
        without_spatial = replace(evaluation.formula, spatial=False)
        alone = without_spatial.estimate(estimate.solution, np.array(limit[:count]), duration=None)
        rice_rate = column(np.exp(alone.crossings.log_rice[0]))
        temporal = _without_nan(column(alone.crossings.temporal[0]))
        for values in (spatial, rate, share):
            values[len(limited.names) : count] = [0.0] * (count - len(limited.names))
    responses = responses_from_columns(
        name=names,
        unit=[signal.unit for signal in evaluation.system.outputs(names).signals],
        std=std,
        frequency=frequency,
        bandwidth=bandwidth,
        limit=limit,
        rice_rate=rice_rate,
        temporal_factor=temporal,
        spatial_factor=spatial,
        rate=rate,
        share=share,
        objective=[objectives.get(name) for name in names],
        mean=mean,
        exposure=exposure,
        peak=nothing,
    )
    return dict(zip(names, responses, strict=True))


def _shares(evaluation: Evaluation) -> Array:
    """Return the share of the failures that each limited response begins."""
    truth = evaluation.truth()
    if truth and truth.simulation:
        return np.array(list(truth.simulation.first_failures.values()))
    if not evaluation.alternatives:
        return evaluation.estimate().crossings.shares[0]
    estimates = [one.estimate() for one in evaluation.alternatives]
    weights = softmax([one.log_probability for one in estimates])
    return weights @ np.array([one.crossings.shares[0] for one in estimates])


def _without_nan(values: list[float | None]) -> list[float | None]:
    return [None if value is None or math.isnan(value) else value for value in values]


def exposure_of(evolution: Evolution) -> Array:
    """Return the time at full strength that gives as many crossings of a typical peak."""
    largest = evolution.std.max(axis=0)
    weakness = largest / np.maximum(evolution.std, 1e-3 * largest + 1e-150)
    relative_rate = np.exp(-(_TYPICAL_BARRIER**2) / 2 * (weakness**2 - 1))
    return evolution.times[-1] * evolution.averaged(relative_rate)


def described_course(
    solution: Solution | None, estimate: RateEstimate | None, log_rate: float | None
) -> Course | None:
    if solution is None or solution.evolution is None:
        return None
    rate = None
    if estimate and estimate.rate_shape is not None and log_rate is not None:
        rate = estimate.rate_shape * math.exp(log_rate)
    return Course(
        times=solution.evolution.times,
        std=dict(zip(solution.outputs, solution.evolution.std.T, strict=True)),
        mean=dict(zip(solution.outputs, solution.evolution.mean.T, strict=True)),
        rate=rate,
    )


def simulated_responses(
    evaluation: SimulatedEvaluation,
    names: Names,
    peaks: dict[str, float],
    simulation: Simulation | None,
    objectives: dict[str, float],
) -> dict[str, Response]:
    """Return these responses of a nonlinear model, by name."""
    limits = evaluation.limited.every
    shares = simulation.first_failures if simulation else {}
    return {
        signal.name: Response(
            name=signal.name,
            unit=signal.unit,
            limit=limits.get(signal.name),
            share=shares.get(signal.name),
            objective=objectives.get(signal.name),
            peak=peaks.get(signal.name),
        )
        for signal in evaluation.system.outputs(names).signals
    }
