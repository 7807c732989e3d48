"""The mean of an objective over what is uncertain."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from scipy.special import logsumexp, ndtri, softmax

from tmdi._checks import Array
from tmdi._runtime.workers import Workers
from tmdi.assessment.problem import Problem
from tmdi.assessment.results import Assessment, Spread
from tmdi.design.objectives import FirstPassage
from tmdi.errors import InputError
from tmdi.models.device import Device
from tmdi.reliability.crossing import believed
from tmdi.uncertainty.batch import Batch, evaluate, evaluate_ensemble
from tmdi.uncertainty.ensemble import Ensemble
from tmdi.uncertainty.importance import Tilt, effective_count, probes
from tmdi.uncertainty.scatter import REPLICATES, Space

Result = TypeVar("Result", bound=Assessment)

_ADAPTING, _SEARCHING, _CHECKING, _SENSING = range(4)
_LEVELS = np.array([0.01, *np.arange(5, 100, 5) / 100, 0.99])
_WANTED_ERROR, _MOST_SAMPLES = 0.02, 2**14


@dataclass(frozen=True, eq=False)
class Draw:
    """Possible samples: their points, and the logarithms of their weights and of their values."""

    z: Array
    log_weights: Array
    logs: Array
    groups: Array
    batch: Batch
    impossible: float

    @property
    def log_mean(self) -> float:
        return float(logsumexp(self.log_weights + self.logs) - logsumexp(self.log_weights))

    @property
    def shares(self) -> Array:
        """Each sample's share of the mean."""
        terms = np.nan_to_num(self.log_weights + self.logs, neginf=-1e300, posinf=1e300)
        return np.exp(terms - logsumexp(terms))

    @property
    def relative_error(self) -> float:
        """From the scatter between replicates, and never less than the largest sample's share."""
        parts = self.shares - np.exp(self.log_weights - logsumexp(self.log_weights))
        sums = np.bincount(self.groups, parts, REPLICATES).reshape(-1, 2)
        between = math.sqrt(len(sums) * sums.var(axis=0, ddof=1).sum())
        # Student's factor for six degrees of freedom keeps two such errors a 95 % interval.
        return max(1.22 * between, float(parts.max()))


class Sampler:
    """Draws samples of a problem with given devices."""

    def __init__(self, problem: Problem, devices: tuple[Device, ...], workers: Workers) -> None:
        assert problem.uncertainty is not None
        self.problem, self.devices, self.workers = problem, devices, workers
        self.count, self.seed = problem.uncertainty.samples, problem.method.seed
        self.space = Space(problem.uncertainty, problem.case(devices))
        self.rated = isinstance(problem.objective, FirstPassage)
        if self.rated and problem.duration is None:
            raise InputError("a mean failure probability needs the duration of shaking: give it")

    def logs(self, batch: Batch) -> Array:
        """Return the logarithm of what is averaged: a failure probability, or another objective."""
        if not self.rated:
            return batch.log_objective
        return log_probability(
            believed(batch.log_objective, batch.log_alone), self.problem.duration or 0
        )

    def draw(self, tilt: Tilt, count: int, *stream: int) -> Draw:
        z, log_weights = tilt.applied(self.space.points(count, self.seed, *stream, spare=1))
        batch = evaluate(self.problem, self.devices, self.space.samples(z), self.workers)
        if not (ok := batch.ok).any():
            raise InputError(f"every sample is impossible; the first because {batch.errors[0]}")
        groups = np.arange(len(z)) % REPLICATES
        return Draw(
            z[ok],
            log_weights[ok],
            self.logs(batch)[ok],
            groups[ok],
            batch,
            float(softmax(log_weights)[~ok].sum()),
        )

    @cached_property
    def tilt(self) -> Tilt:
        """Where the samples are moved to: nowhere, if plain ones make up the mean evenly."""
        points = probes(len(self.space.labels))
        logs = self.logs(
            evaluate(self.problem, self.devices, self.space.samples(points), self.workers)
        )
        if (
            not np.isfinite(logs).any()
            or (logs == math.inf).any()
            or np.ptp(logs[np.isfinite(logs)]) < 3
        ):
            return Tilt.none(points.shape[1])
        tilt = Tilt.from_probes(points, logs)
        for attempt in range(6):
            draw = self.draw(tilt, 256, _ADAPTING, attempt)
            tilt = tilt.moved(draw.z, draw.log_weights, draw.logs)
            if effective_count(draw.log_weights + draw.logs) > 64:
                break
        return tilt

    def checked(self, error: float = _WANTED_ERROR) -> Draw:
        """Return fresh samples: the number asked for, or enough for this relative error."""
        tilt, count = self.tilt, self.count or 1024
        while True:
            draw = self.draw(tilt, count, _CHECKING)
            if self.count or count >= _MOST_SAMPLES or not draw.relative_error > error:
                return draw
            count *= 4

    def mean_objective(self, count: int | None = None) -> Callable[[tuple[Device, ...]], Array]:
        """Return the logarithm of the mean as a function of the devices, on common samples."""
        tilt = self.tilt
        z, log_weights = tilt.applied(
            self.space.points(count or self.count or 256, self.seed, _SEARCHING, spare=1)
        )
        ensemble = Ensemble(self.problem.case(self.devices), self.space.samples(z))

        def log_mean(devices: tuple[Device, ...]) -> Array:
            batch = evaluate_ensemble(self.problem, devices, ensemble)
            return np.array(
                [logsumexp((log_weights + self.logs(batch))[batch.ok]) - math.log(len(z))]
            )

        return log_mean

    def sensitivity(self) -> dict[str, tuple[float, float]]:
        """Return the first-order and total Sobol indices of the logarithm, by variable."""
        from scipy import stats

        def outputs(chances: Array) -> Array:
            samples = self.space.samples(ndtri(chances.T.clip(1e-12, 1 - 1e-12)))
            logs = self.logs(evaluate(self.problem, self.devices, samples, self.workers))
            if not np.isfinite(logs).all():
                raise InputError(
                    "Sobol indices need every sample to be possible: use lognormal scatter"
                )
            return np.array([logs, logs])  # SciPy cannot return indices of one output and variable.

        labels, rng = self.space.labels, np.random.default_rng([self.seed, _SENSING])
        count = 2 ** math.ceil(math.log2(self.count or 1024))
        found = stats.sobol_indices(
            func=outputs, n=count, dists=[stats.uniform()] * len(labels), rng=rng
        )
        first, total = (
            np.reshape(x, (2, -1))[0].tolist() for x in (found.first_order, found.total_order)
        )
        return dict(zip(labels, zip(first, total, strict=True), strict=True))


def log_probability(log_rate: Array, duration: float) -> Array:
    """Return the logarithm of 1 - exp(-rate duration), also where that underflows."""
    log_count = log_rate + math.log(duration)
    with np.errstate(invalid="ignore"):
        return np.where(
            log_count < -30, log_count, np.log(-np.expm1(-np.exp(log_count.clip(-30, 30))))
        )


def with_spread(
    problem: Problem, result: Result, workers: Workers, *, sensitivity: bool = False
) -> Result:
    """Return the assessment with the distribution of its objective over fresh samples."""
    sampler = Sampler(problem, result.devices, workers)
    draw, notes = sampler.checked(), sampler.space.notes
    order, effective = (
        draw.logs.argsort(),
        effective_count(draw.log_weights + draw.logs.clip(-1e300, 1e300)),
    )
    weights = np.exp(draw.log_weights[order] - logsumexp(draw.log_weights))
    quantiles = np.exp(draw.logs[order][np.cumsum(weights).searchsorted(_LEVELS)])
    nominal = np.array(result.log_objective)
    if sampler.rated:
        nominal = log_probability(nominal, problem.duration or 0)
    if errors := draw.batch.errors:
        notes.append(
            f"{100 * draw.impossible:.2g} % of the cases are impossible and left out, which "
            f"truncates the distributions; the first because {next(iter(errors.values()))}"
        )
    if draw.relative_error > 0.1 or effective < min(30, len(draw.z) / 8):
        notes.append(
            f"about {effective:.0f} samples make up the mean, whose error is "
            f"{100 * draw.relative_error:.0f} % or more: raise `samples`"
        )
    spread = Spread(
        log_mean=draw.log_mean,
        standard_error=math.exp(draw.log_mean) * draw.relative_error,
        of_probability=sampler.rated,
        quantiles=dict(zip(_LEVELS.round(2).tolist(), quantiles.tolist(), strict=True)),
        loss_index=math.exp(min(float(nominal) - draw.log_mean, 700)),
        samples=len(draw.batch.ok),
        effective_samples=effective,
        impossible=draw.impossible,
        sensitivity=sampler.sensitivity() if sensitivity else None,
    )
    return replace(result, uncertainty=spread, warnings=(*result.warnings, *notes))
