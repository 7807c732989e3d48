"""The distribution of an objective that is quick enough to compute for every sample.

For the true probability, the formula still judges every sample. Simulation has only its error to
find, which varies far less than the probability does, on a few typical samples.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from tmdi._checks import Array
from tmdi._runtime.work import Work
from tmdi._runtime.workers import Workers, map_tasks
from tmdi.assessment.analysis import Analysis
from tmdi.assessment.cases import Case, Variant
from tmdi.assessment.evaluate import evaluate, log_objective
from tmdi.assessment.evaluations.base import FULL, Fidelity
from tmdi.assessment.governing import OfDevices
from tmdi.assessment.results import Assessment, Spread
from tmdi.models.devices.device import Device
from tmdi.reliability.intervals import Simulation
from tmdi.reliability.method import linear_sampling_of, sampling_of
from tmdi.reliability.mixture import own_seed
from tmdi.reliability.simulation import Sampling
from tmdi.uncertainty.means import LEVELS, Draw, Sampler
from tmdi.uncertainty.picks import simulate_picks

_ROUGH_COV = 0.05
_TYPICAL_SAMPLES = 32
_MOTIONS_A_SAMPLE = 256


class _Summary(NamedTuple):
    log_mean: float
    relative_error: float
    log_quantiles: Array


@dataclass(frozen=True, eq=False)
class SampledMean:
    """The mean of the objective of each sample."""

    case: Case
    devices: tuple[Device, ...]
    workers: Workers

    def spread(
        self, nominal: Assessment, *, sensitivity: bool, simulated: Simulation | None
    ) -> tuple[Spread, list[str]]:
        objective = self.case.objective
        sampler = self._sampler()
        draw = sampler.checked()
        # All samples have the same few winds, whose error the nominal building shows.
        shift = 0.0
        if sampler.fidelity.common:
            shift = nominal.log_objective - log_objective(self.case, self.devices, sampler.fidelity)
        found = _Summary(
            draw.log_mean + shift, draw.relative_error, draw.logs[draw.at_levels] + shift
        )
        if self.case.corrects_formula and objective.uses_limits and math.isfinite(draw.log_mean):
            found = _corrected(found, sampler, draw)

        log_nominal = float(sampler.averaged(np.array(nominal.log_objective)))
        quantiles = np.exp(found.log_quantiles).tolist()
        spread = Spread(
            log_mean=found.log_mean,
            standard_error=math.exp(found.log_mean) * found.relative_error,
            of_probability=objective.is_failure_rate,
            quantiles=dict(zip(LEVELS.round(2).tolist(), quantiles, strict=True)),
            loss_index=math.exp(min(log_nominal - found.log_mean, 700)),
            samples=len(draw.batch.ok),
            effective_samples=draw.effective_samples,
            impossible=draw.impossible,
            sensitivity=sampler.sensitivity() if sensitivity else None,
        )
        return spread, [*sampler.variables.warnings, *draw.warnings]

    def simulate(self, sampling: Sampling) -> Simulation | None:
        return evaluate(self.case, self.devices, workers=self.workers).mean_of(
            simulate_picks, sampling
        )

    def search_objective(self, fidelity: Fidelity, usual_count: int) -> OfDevices:
        sampler = self._sampler()
        return sampler.mean_objective(sampler.wanted_count or usual_count)

    def _sampler(self) -> Sampler:
        fidelity = FULL
        if self.case.nonlinear and self.case.by_wind_peaks:
            fidelity = evaluate(self.case, self.devices).fidelity_to_compare(_MOTIONS_A_SAMPLE)
        return Sampler(self.case, self.devices, self.workers, fidelity)


def formula_error(variant: Variant, sampling: Sampling) -> float:
    """Return the logarithm of the true objective over the formula's."""
    objective = variant.case.objective
    by_formula = evaluate(variant.case.by_formula(), variant.devices)
    log_formula = objective.log_value(Analysis(by_formula))
    return objective.log_value(Analysis(by_formula.at(Fidelity(sampling=sampling)))) - log_formula


def _corrected(found: _Summary, sampler: Sampler, draw: Draw) -> _Summary:
    """Simulate typical samples for the mean, and the sample at each level for the quantiles."""
    case = sampler.case
    count = math.ceil(_TYPICAL_SAMPLES * (Sampling.cov / linear_sampling_of(case.method).cov) ** 2)
    rows = np.append(draw.typical(count), draw.at_levels)
    samples = sampler.variants(draw.z[rows], sampler.devices)
    work = Work(
        function=_numbered_error,
        label="Simulating",
        stored_as="formula's error",
        inputs=[case],
        in_release_1=False,
    )
    errors = np.array(map_tasks(work, list(enumerate(samples)), sampler.workers))
    log_objectives = draw.batch.log_objective[draw.batch.ok][rows]
    log_ratios = sampler.averaged(log_objectives + errors) - draw.logs[rows]

    ratios = np.exp(log_ratios[:count])
    ratio_error = ratios.std(ddof=1) / ratios.mean() / math.sqrt(count)
    scores = ndtri(LEVELS)
    trend = np.polynomial.Polynomial.fit(scores, errors[count:], deg=2)(scores)
    log_quantiles = sampler.averaged(log_objectives[count:] + trend)
    log_mean = found.log_mean + math.log(ratios.mean())
    return _Summary(
        log_mean=min(log_mean, 0) if case.objective.is_failure_rate else log_mean,
        relative_error=math.hypot(found.relative_error, ratio_error),
        log_quantiles=np.maximum.accumulate(log_quantiles),
    )


def _numbered_error(numbered: tuple[int, Variant]) -> float:
    """Each has a seed of its own, so that their errors average out."""
    number, sample = numbered
    method = sample.case.method
    seed = own_seed(method.seed, number)
    return formula_error(sample, replace(sampling_of(method), cov=_ROUGH_COV, seed=seed))
