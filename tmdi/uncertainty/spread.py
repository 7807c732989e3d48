"""The mean over what is uncertain, for any kind of model."""

import math
from dataclasses import replace
from functools import partial
from typing import Protocol, TypeVar

from tmdi._runtime.workers import Workers
from tmdi.assessment.cases import Case, Variant
from tmdi.assessment.evaluations.base import Fidelity
from tmdi.assessment.governing import OfDevices, revised
from tmdi.assessment.problem import Problem
from tmdi.assessment.results import Assessment, Spread
from tmdi.models.devices.device import Device
from tmdi.reliability.intervals import Simulation
from tmdi.reliability.simulation import Sampling
from tmdi.uncertainty.nonlinear import SimulatedMean
from tmdi.uncertainty.recorded import RecordedMean
from tmdi.uncertainty.sampled import SampledMean
from tmdi.uncertainty.samples import with_own_uncertainty

Result = TypeVar("Result", bound=Assessment)


class Mean(Protocol):
    """A way to average one case's objective, with given devices."""

    def spread(
        self, nominal: Assessment, *, sensitivity: bool, simulated: Simulation | None
    ) -> tuple[Spread, list[str]]:
        """Return the distribution over fresh samples, and warnings about it.

        Args:
            simulated: The true mean failure probability, if it is known already.
        """

    def simulate(self, sampling: Sampling) -> Simulation | None:
        """Return the true mean failure probability, or None if it is too near underflow."""

    def search_objective(self, fidelity: Fidelity, usual_count: int) -> OfDevices:
        """Return the logarithm of the mean as a function of the devices, on common samples."""


def mean_over_uncertainty(case: Case, devices: tuple[Device, ...], workers: Workers) -> Mean | None:
    """Return the way that suits the model, or None if nothing in it is uncertain."""
    case = with_own_uncertainty(case, devices)
    if case.uncertainty is None:
        return None
    if case.by_records and case.objective.uses_limits:
        return RecordedMean(case, devices, workers)
    if case.nonlinear and case.objective.uses_limits and not case.has_wind_peak_objective:
        return SimulatedMean(case, devices, workers)
    return SampledMean(case, devices, workers)


def with_spread(
    variant: Variant,
    nominal: Assessment,
    workers: Workers,
    *,
    sensitivity: bool = False,
    simulated: Simulation | None = None,
) -> Assessment:
    """Return one case's assessment with the distribution of its objective, if it has one."""
    mean = mean_over_uncertainty(variant.case, variant.devices, workers)
    if mean is None or (math.isinf(nominal.log_objective) and not variant.devices):
        return nominal
    spread, warnings = mean.spread(nominal, sensitivity=sensitivity, simulated=simulated)
    return replace(nominal, uncertainty=spread, warnings=(*nominal.warnings, *warnings))


def with_spreads(
    problem: Problem, result: Result, workers: Workers, *, sensitivity: bool = False
) -> Result:
    """As `with_spread`, for every case of a result."""
    if problem.first.uncertainty is None:
        return result
    return revised(problem, result, partial(with_spread, workers=workers, sensitivity=sensitivity))
