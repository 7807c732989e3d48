"""What is uncertain, in a model that is simulated. Each sample gets a few motions of its own."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri_exp

from tmdi._checks import Array
from tmdi._runtime.workers import Workers
from tmdi.assessment.results import Assessment, Spread
from tmdi.assessment.simulated import CommonMotions
from tmdi.errors import InputError
from tmdi.models.device import Device
from tmdi.reliability.estimator import log_probability
from tmdi.reliability.formula import known_duration
from tmdi.reliability.intervals import Simulation
from tmdi.reliability.mixture import log_mean, mixed_simulation
from tmdi.reliability.nonlinear.simulation import Stream, generator, simulate_nonlinear
from tmdi.reliability.nonlinear.tails import reliability_index
from tmdi.reliability.simulation import Sampling
from tmdi.uncertainty import means, spread
from tmdi.uncertainty.batch import evaluate
from tmdi.uncertainty.problem import UncertainProblem
from tmdi.uncertainty.samples import Samples
from tmdi.uncertainty.variables import NormalVariables
from tmdi.uncertainty.variants import Variants, possible_rigs

Result = TypeVar("Result", bound=Assessment)

_RANKED_SAMPLES = 128
_RANKING_MOTIONS = 128
_ANCHORS = (0.05, 0.5, 0.95)
_ANCHOR_COV = 0.1
_ANCHOR_MOTIONS = 20_000
_MOTIONS_A_SAMPLE = 32


def _variables(problem: UncertainProblem, devices: tuple[Device, ...]) -> NormalVariables:
    assert problem.uncertainty is not None
    return NormalVariables(problem.uncertainty, problem.case(devices))


def simulate_mean(
    problem: UncertainProblem, devices: tuple[Device, ...], sampling: Sampling, workers: Workers
) -> Simulation:
    """Return the mean failure probability over what is uncertain."""
    if alternatives := problem.facing(devices).alternatives:
        parts = [partial(simulate_mean, one, devices, workers=workers) for one in alternatives]
        return mixed_simulation(parts, sampling)
    rig = problem.simulate(devices, sampling=sampling).rig()
    variants = Variants.of(_variables(problem, devices), problem.case(devices), rig, sampling)
    return simulate_nonlinear(rig, sampling, workers, inputs=[problem, devices], variants=variants)


def smooth_mean(
    problem: UncertainProblem, nominal: tuple[Device, ...]
) -> Callable[[tuple[Device, ...]], Array]:
    """Return the logarithm of the mean as a function of the devices, on the common motions."""
    assert problem.common is not None
    if problem.alternatives:
        parts = [smooth_mean(one, nominal) for one in problem.facing(nominal).alternatives]
        return lambda devices: np.array([log_mean([part(devices).item() for part in parts])])
    seed = problem.method.seed
    variables = _variables(problem, nominal)
    count = max(problem.common.count // _MOTIONS_A_SAMPLE, 16)
    samples = variables.samples(variables.points(count, seed, Stream.SEARCHING))

    def of_devices(devices: tuple[Device, ...]) -> Array:
        random = generator(seed, Stream.SEARCHING)
        like = problem.simulate(devices).rig()
        rigs = possible_rigs(samples, problem.case(devices), like).values()
        ratios = [rig.judged(rig.fresh_peaks(random, _MOTIONS_A_SAMPLE)).ratios for rig in rigs]
        return np.array([log_ndtr(-reliability_index(np.concatenate(ratios)))])

    return of_devices


def with_spread(
    problem: UncertainProblem,
    result: Result,
    workers: Workers,
    *,
    sensitivity: bool = False,
    mean: Simulation | None = None,
) -> Result:
    """Return any assessment with the distribution of its objective.

    Args:
        mean: The mean failure probability, if it has been simulated already.
    """
    if not problem.simulated or result.simulation is None or not problem.objective.uses_limits:
        return spread.with_spread(problem, result, workers, sensitivity=sensitivity)
    check_averaging(problem)
    devices = result.devices
    mean = mean or simulate_mean(problem, devices, problem.sampling, workers)
    rig = problem.simulate(devices).rig()
    smooth = replace(problem, common=CommonMotions.of(rig, _RANKING_MOTIONS))
    ranking = _Ranking.of(smooth, devices, workers)
    indices = None
    if sensitivity:
        indices = means.Sampler(smooth, devices, workers).sensitivity(usual_count=_RANKED_SAMPLES)
    distribution = Spread(
        log_mean=mean.log_probability,
        standard_error=mean.standard_error,
        of_probability=True,
        quantiles=ranking.quantiles(problem, devices, workers),
        loss_index=math.exp(result.simulation.log_probability - mean.log_probability),
        samples=mean.samples,
        effective_samples=(mean.probability / mean.standard_error) ** 2,
        impossible=ranking.impossible,
        sensitivity=indices,
    )
    warnings = (*result.warnings, *ranking.warnings, *(f"in the mean, {w}" for w in mean.warnings))
    return replace(result, uncertainty=distribution, warnings=warnings)


def check_averaging(problem: UncertainProblem) -> None:
    objective = problem.objective
    if problem.uncertainty and objective.uses_limits and not objective.is_failure_rate:
        raise InputError(
            f"the mean of the {objective} would take hours to simulate on a nonlinear model: leave "
            "out the objective or the uncertainty. `tmdi risk` gives the mean annual rate"
        )


@dataclass(frozen=True, eq=False)
class _Ranking:
    """Samples in the order of a smooth estimate on common motions, with its normal `scores`."""

    samples: Samples
    scores: Array
    impossible: float
    warnings: list[str]

    @classmethod
    def of(
        cls, smooth: UncertainProblem, devices: tuple[Device, ...], workers: Workers
    ) -> "_Ranking":
        assert smooth.uncertainty is not None
        variables = _variables(smooth, devices)
        count = smooth.uncertainty.samples or _RANKED_SAMPLES
        samples = variables.samples(variables.points(count, smooth.method.seed, Stream.DESCRIBING))
        batch = evaluate(smooth, devices, samples, workers)
        rows = np.flatnonzero(batch.ok)
        rows = rows[batch.log_objective[rows].argsort()]
        impossible = 1 - len(rows) / len(samples)
        warnings = [*variables.warnings, *means.impossible_warnings(batch, impossible)]
        scores = _scores(batch.log_objective[rows], smooth.duration)
        return cls(samples.part(rows), scores, impossible, warnings)

    def quantiles(
        self, problem: UncertainProblem, devices: tuple[Device, ...], workers: Workers
    ) -> dict[float, float]:
        """Simulate three of the samples in full, and correct the estimates between them."""
        anchors = (np.array(_ANCHORS) * len(self.scores)).astype(int)
        method = replace(problem.method, cov=_ANCHOR_COV, max_samples=_ANCHOR_MOTIONS)
        batch = evaluate(
            replace(problem, method=method), devices, self.samples.part(anchors), workers
        )
        estimated = self.scores[anchors]
        errors = _scores(batch.log_objective, problem.duration) - estimated
        # A sample that never failed gives only a bound, and so no correction.
        errors[np.abs(errors) > 1] = 0
        scores = np.quantile(self.scores, means.LEVELS)
        corrected = np.maximum.accumulate(scores + np.interp(scores, estimated, errors))
        return dict(zip(means.LEVELS.round(2).tolist(), ndtr(corrected).tolist(), strict=True))


def _scores(log_rates: Array, duration: float | None) -> Array:
    """Return z with P = Phi(z)."""
    return np.clip(ndtri_exp(log_probability(log_rates, known_duration(duration))), -37, 8)
