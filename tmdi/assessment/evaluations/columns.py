"""A linear model's solution and its failure rate, set out response by response."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from tmdi._checks import Array
from tmdi.assessment.evaluations.base import Estimate
from tmdi.assessment.results import Course
from tmdi.reliability.formula import Formula, RateEstimate
from tmdi.reliability.limits import Limited
from tmdi.response.evolution import Evolution
from tmdi.response.solution import Solution

_TYPICAL_BARRIER = 2.5

Columns = dict[str, list[Any]]
"""Values by the field of `Response` that they are for, in the order of the solution's outputs."""


def statistics_columns(solution: Solution | None) -> Columns:
    if solution is None:
        return {}
    columns = {
        "std": solution.std.tolist(),
        "frequency": solution.statistics.frequency.tolist(),
        "bandwidth": solution.statistics.bandwidth.tolist(),
    }
    if solution.evolution or solution.steady_mean is not None:
        columns["mean"] = solution.largest_mean.tolist()
    if solution.evolution:
        columns["exposure"] = exposure_of(solution.evolution).tolist()
    return columns


def rate_columns(
    rates: RateEstimate, formula: Formula, limited: Limited, estimate: Estimate
) -> Columns:
    """Return the factors of the formula's `rates`, and the parts of the `estimate`."""
    assert estimate.shares is not None
    parts = {
        "spatial_factor": _without_nan(rates.crossings.spatial[0]),
        "rate": (estimate.shares * math.exp(estimate.log_rate)).tolist(),
        "share": estimate.shares.tolist(),
    }
    crossings = rates.crossings
    if between := len(limited.every) - len(limited.names):
        # Those that lie between others have crossings of their own, but no part in the rate.
        limits = [limited.every[name] for name in rates.solution.outputs[: len(limited.every)]]
        without_spatial = replace(formula, spatial=False)
        crossings = without_spatial.estimate(rates.solution, np.array(limits), None).crossings
        parts = {name: [*values, *[0.0] * between] for name, values in parts.items()}
    return parts | {
        "rice_rate": np.exp(crossings.log_rice[0]).tolist(),
        "temporal_factor": _without_nan(crossings.temporal[0]),
    }


def _without_nan(values: Array) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]


def exposure_of(evolution: Evolution) -> Array:
    """Return the time at full strength that gives as many crossings of a typical peak."""
    largest = evolution.std.max(axis=0)
    weakness = largest / np.maximum(evolution.std, 1e-3 * largest + 1e-150)
    relative_rate = np.exp(-(_TYPICAL_BARRIER**2) / 2 * (weakness**2 - 1))
    return evolution.times[-1] * evolution.averaged(relative_rate)


def course_of(
    solution: Solution, rates: RateEstimate | None, estimate: Estimate | None
) -> Course | None:
    """Return the responses and the failure rate over time, if the shaking is transient."""
    if solution.evolution is None:
        return None
    rate = None
    if estimate and rates and rates.rate_shape is not None:
        rate = rates.rate_shape * math.exp(estimate.log_rate)
    return Course(
        times=solution.evolution.times,
        std=dict(zip(solution.outputs, solution.evolution.std.T, strict=True)),
        mean=dict(zip(solution.outputs, solution.evolution.mean.T, strict=True)),
        rate=rate,
    )
