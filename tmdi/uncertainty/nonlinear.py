"""What is uncertain, in a model that is simulated. Each sample gets a few motions of its own."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri_exp

from tmdi._checks import Array
from tmdi._runtime.workers import Workers
from tmdi.assessment.cases import Case, Variant
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.evaluations.base import Evaluation, Fidelity
from tmdi.assessment.governing import OfDevices
from tmdi.assessment.results import Assessment, Spread
from tmdi.errors import InputError
from tmdi.models.devices.device import Device
from tmdi.reliability.formula import known_duration, log_probability
from tmdi.reliability.intervals import Simulation
from tmdi.reliability.method import sampling_of
from tmdi.reliability.mixture import log_mean
from tmdi.reliability.nonlinear.simulation import Stream, generator, simulate_nonlinear
from tmdi.reliability.nonlinear.tails import reliability_index
from tmdi.reliability.simulation import Sampling
from tmdi.uncertainty.batch import batch_of
from tmdi.uncertainty.means import LEVELS, Sampler, impossible_warnings
from tmdi.uncertainty.models import SampledModels, possible_models
from tmdi.uncertainty.samples import Samples
from tmdi.uncertainty.variables import NormalVariables

_RANKED_SAMPLES = 128
_RANKING_MOTIONS = 128
_ANCHORS = (0.05, 0.5, 0.95)
_ANCHOR_COV = 0.1
_ANCHOR_MOTIONS = 20_000
_FURTHEST_COUNTED = 3.5
"""Beyond this normal score, so many motions hold hardly any failure."""
_MOTIONS_A_SAMPLE = 32


@dataclass(frozen=True, eq=False)
class SimulatedMean:
    """The mean failure probability, from motions that are spread over the samples."""

    case: Case
    devices: tuple[Device, ...]
    workers: Workers

    def __post_init__(self) -> None:
        check_mean(self.case)

    def spread(
        self, nominal: Assessment, *, sensitivity: bool, simulated: Simulation | None
    ) -> tuple[Spread, list[str]]:
        mean = simulated or self.simulate(sampling_of(self.case.method))
        assert mean is not None and nominal.simulation is not None
        ranking = self._ranking
        indices = None
        if sensitivity:
            sampler = Sampler(self.case, self.devices, self.workers, self._smooth)
            indices = sampler.sensitivity(usual_count=_RANKED_SAMPLES)
        spread = Spread(
            log_mean=mean.log_probability,
            standard_error=mean.standard_error,
            of_probability=True,
            quantiles=dict(zip(LEVELS.round(2).tolist(), self._quantiles().tolist(), strict=True)),
            loss_index=math.exp(
                min(nominal.simulation.log_probability - mean.log_probability, 700)
            ),
            samples=mean.samples,
            effective_samples=self._effective_samples(mean),
            impossible=ranking.impossible,
            sensitivity=indices,
        )
        return spread, [*ranking.warnings, *(f"in the mean, {one}" for one in mean.warnings)]

    def simulate(self, sampling: Sampling) -> Simulation | None:
        return evaluate(self.case, self.devices, workers=self.workers).mean_of(_simulated, sampling)

    def search_objective(self, fidelity: Fidelity, usual_count: int) -> OfDevices:
        parts = evaluate(self.case, self.devices, fidelity).equally_likely()
        if len(parts) == 1:
            functions = [_smooth_mean(self.case, self.devices, fidelity)]
        else:
            functions = [_smooth_mean(part.case, self.devices, part.fidelity) for part in parts]
        return lambda devices: np.array([log_mean([one(devices) for one in functions])])

    @cached_property
    def _smooth(self) -> Fidelity:
        return evaluate(self.case, self.devices).fidelity_to_compare(_RANKING_MOTIONS)

    @cached_property
    def _ranking(self) -> "_Ranking":
        return _Ranking.of(self.case, self.devices, self.workers, self._smooth)

    def _quantiles(self) -> Array:
        return self._ranking.quantiles(self.case, self.devices, self.workers)

    def _effective_samples(self, mean: Simulation) -> float:
        return (mean.probability / mean.standard_error) ** 2


def check_mean(case: Case) -> None:
    objective = case.objective
    is_dear = objective.uses_limits and not (objective.is_failure_rate or case.by_wind_peaks)
    if case.uncertainty and is_dear:
        raise InputError(
            f"the mean of the {objective} would take hours to simulate in time histories: leave "
            "out the objective or the uncertainty. `tmdi risk` gives the mean annual rate"
        )


def _simulated(evaluation: Evaluation, sampling: Sampling) -> Simulation:
    case = evaluation.case
    devices = evaluation.devices
    model = evaluation.from_rest(time_step=sampling.time_step)
    samples = SampledModels.of(
        NormalVariables(case, devices), Variant(case, devices), model, sampling
    )
    return simulate_nonlinear(
        model, sampling, evaluation.workers, inputs=[case, devices], variants=samples
    )


def _smooth_mean(
    case: Case, nominal: tuple[Device, ...], fidelity: Fidelity
) -> Callable[[tuple[Device, ...]], float]:
    """Return the logarithm of the mean as a function of the devices, on the common motions."""
    assert fidelity.common is not None
    seed = case.method.seed
    variables = NormalVariables(case, nominal)
    count = max(fidelity.common.count // _MOTIONS_A_SAMPLE, 16)
    samples = variables.samples(variables.points(count, seed, Stream.SEARCHING))

    def of_devices(devices: tuple[Device, ...]) -> float:
        random = generator(seed, Stream.SEARCHING)
        evaluation = evaluate(case, devices, fidelity)
        models = possible_models(samples, Variant(evaluation.case, devices), evaluation.from_rest())
        ratios = [
            one.tail_ratios(one.fresh_peaks(random, _MOTIONS_A_SAMPLE)) for one in models.values()
        ]
        return float(log_ndtr(-reliability_index(np.concatenate(ratios))))

    return of_devices


@dataclass(frozen=True, eq=False)
class _Ranking:
    """Samples in the order of a smooth estimate on common motions, with its normal `scores`."""

    samples: Samples
    scores: Array
    impossible: float
    warnings: list[str]

    @classmethod
    def of(
        cls, case: Case, devices: tuple[Device, ...], workers: Workers, smooth: Fidelity
    ) -> "_Ranking":
        assert case.uncertainty is not None
        variables = NormalVariables(case, devices)
        count = case.uncertainty.samples or _RANKED_SAMPLES
        samples = variables.samples(variables.points(count, case.method.seed, Stream.DESCRIBING))
        batch = batch_of(case, devices, samples, workers, smooth)
        rows = np.flatnonzero(batch.ok)
        rows = rows[batch.log_objective[rows].argsort()]
        impossible = 1 - len(rows) / len(samples)
        warnings = [*variables.warnings, *impossible_warnings(batch, impossible)]
        scores = _scores(batch.log_objective[rows], case.duration)
        return cls(samples.part(rows), scores, impossible, warnings)

    def quantiles(self, case: Case, devices: tuple[Device, ...], workers: Workers) -> Array:
        """Simulate three of the samples in full, and correct the estimates between them."""
        anchors = (np.array(_ANCHORS) * len(self.scores)).astype(int)
        method = replace(case.method, cov=_ANCHOR_COV, max_samples=_ANCHOR_MOTIONS)
        batch = batch_of(replace(case, method=method), devices, self.samples.part(anchors), workers)
        estimated = self.scores[anchors]
        simulated = _scores(batch.log_objective, case.duration)
        errors = simulated - estimated
        # A sample that never failed, or always did, gives only a bound, and so no correction.
        errors[(np.abs(errors) > 1) & (np.abs(simulated) > _FURTHEST_COUNTED)] = 0
        scores = np.quantile(self.scores, LEVELS)
        corrected = np.maximum.accumulate(scores + np.interp(scores, estimated, errors))
        return ndtr(corrected)


def _scores(log_rates: Array, duration: float | None) -> Array:
    """Return z with P = Phi(z)."""
    return np.clip(ndtri_exp(log_probability(log_rates, known_duration(duration))), -37, 8)
