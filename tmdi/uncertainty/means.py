"""The mean of an objective over what is uncertain."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np
from scipy.special import logsumexp, ndtri, softmax

from tmdi._checks import Array
from tmdi._runtime.workers import Workers
from tmdi.assessment.cases import Case, Variant
from tmdi.assessment.evaluations.base import FULL, Fidelity
from tmdi.assessment.scatter import REPLICATES
from tmdi.errors import InputError
from tmdi.models.devices.device import Device
from tmdi.reliability.formula import log_probability
from tmdi.uncertainty.batch import Batch, batch_of, in_parts, joined
from tmdi.uncertainty.ensemble import Ensemble
from tmdi.uncertainty.importance import ImportanceDensity, effective_count, probes
from tmdi.uncertainty.samples import nominal_variant
from tmdi.uncertainty.variables import NormalVariables

LEVELS = np.array([0.01, *np.arange(5, 100, 5) / 100, 0.99])
_WANTED_ERROR = 0.02
_FIRST_SAMPLES = 1024
_MOST_SAMPLES = 2**14
_SEARCH_SAMPLES = 256
_MOST_ADAPTATIONS = 6
_FEWER_FOR_PEAKS = 8


class _Stream(IntEnum):
    """Each use of random numbers has its own, so that a design is checked on fresh samples."""

    ADAPTING = 0
    SEARCHING = 1
    CHECKING = 2
    SENSING = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Draw:
    """The possible ones among some samples.

    Attributes:
        z: Their standard normal variables.
        log_weights, logs: The logarithms of their weights, and of what is averaged.
        replicates: Which independent set each belongs to.
        batch: All the samples' results.
        impossible: The probability of the others.
    """

    z: Array
    log_weights: Array
    logs: Array
    replicates: Array
    batch: Batch
    impossible: float

    @property
    def log_mean(self) -> float:
        return float(logsumexp(self.log_weights + self.logs) - logsumexp(self.log_weights))

    @property
    def probabilities(self) -> Array:
        return np.exp(self.log_weights - logsumexp(self.log_weights))

    @property
    def shares(self) -> Array:
        """Each sample's share of the mean."""
        terms = np.nan_to_num(self.log_weights + self.logs, neginf=-1e300, posinf=1e300)
        return np.exp(terms - logsumexp(terms))

    @property
    def effective_samples(self) -> float:
        return effective_count(self.log_weights + self.logs.clip(-1e300, 1e300))

    @property
    def relative_error(self) -> float:
        """From the scatter between replicates, and never less than the largest sample's share."""
        excess = self.shares - self.probabilities
        # Alternate replicates are moved and unmoved, so each kind is compared among itself.
        sums = np.bincount(self.replicates, weights=excess, minlength=REPLICATES).reshape(-1, 2)
        between = math.sqrt(len(sums) * sums.var(axis=0, ddof=1).sum())
        # Student's factor for six degrees of freedom keeps two such errors a 95 % interval.
        return max(1.22 * between, float(excess.max()))

    @property
    def at_levels(self) -> Array:
        """The sample at each of the `LEVELS` of the distribution."""
        order = self.logs.argsort()
        return order[np.cumsum(self.probabilities[order]).searchsorted(LEVELS)]

    def typical(self, count: int) -> Array:
        """Return so many samples that each stand for an equal share of the mean."""
        order = self.logs.argsort()
        passed = np.cumsum(self.shares[order])
        return order[passed.searchsorted((np.arange(count) + 0.5) / count * passed[-1])]

    @property
    def warnings(self) -> list[str]:
        warnings = impossible_warnings(self.batch, self.impossible)
        if self.relative_error > 0.1 or self.effective_samples < min(30, len(self.z) / 8):
            warnings.append(
                f"about {self.effective_samples:.0f} samples make up the mean, whose error is "
                f"{100 * self.relative_error:.0f} % or more: raise `samples`"
            )
        return warnings


def impossible_warnings(batch: Batch, share: float) -> list[str]:
    if not batch.errors:
        return []
    first = next(iter(batch.errors.values()))
    return [
        f"{100 * share:.2g} % of the cases are impossible and left out, which truncates the "
        f"distributions; the first because {first}"
    ]


class Sampler:
    """Draws samples of a case with given devices. A linear one is judged by the formula."""

    def __init__(
        self, case: Case, devices: tuple[Device, ...], workers: Workers, fidelity: Fidelity = FULL
    ) -> None:
        self.variables = NormalVariables(case, devices)
        self.case = case.by_formula()
        self.devices = devices
        self.workers = workers
        self.fidelity = fidelity
        self.wanted_count = case.uncertainty.samples if case.uncertainty else None
        if case.objective.is_failure_rate and case.duration is None:
            raise InputError("a mean failure probability needs the duration of shaking: give it")

    def averaged(self, log_objective: Array) -> Array:
        """Return the logarithm of what is averaged: a failure probability, or another objective."""
        if self.case.objective.is_failure_rate and self.case.duration:
            return log_probability(log_objective, self.case.duration)
        return log_objective

    def checked(self, error: float = _WANTED_ERROR) -> Draw:
        """Return fresh samples: the number asked for, or enough for this relative error."""
        count = self.wanted_count or self._enough(_FIRST_SAMPLES)
        while True:
            draw = self._draw(self._density, count, _Stream.CHECKING)
            if self.wanted_count or count >= _MOST_SAMPLES or not draw.relative_error > error:
                return draw
            count *= 4

    def variants(self, z: Array, devices: tuple[Device, ...]) -> list[Variant]:
        """Return the samples at these values of the variables, with any devices of those kinds."""
        samples = self.variables.samples(z)
        nominal = nominal_variant(self.case, devices)
        return [samples.variant(nominal, row) for row in range(len(z))]

    def mean_objective(self, count: int | None = None) -> Callable[[tuple[Device, ...]], Array]:
        """Return the logarithm of the mean as a function of the devices, on common samples."""
        count = count or self.wanted_count or self._enough(_SEARCH_SAMPLES)
        z, log_weights = self._density.applied(self._points(count, _Stream.SEARCHING))
        parts = in_parts(self.variables.samples(z), self.case, self.fidelity)
        ensembles = [Ensemble(self.case, part, self.fidelity) for part in parts]

        def log_mean(devices: tuple[Device, ...]) -> Array:
            batch = joined([ensemble.values(devices) for ensemble in ensembles])
            terms = log_weights + self.averaged(batch.log_objective)
            return np.array([logsumexp(terms[batch.ok]) - math.log(len(z))])

        return log_mean

    def sensitivity(self, usual_count: int = _FIRST_SAMPLES) -> dict[str, tuple[float, float]]:
        """Return the first-order and total Sobol indices of the logarithm, by variable."""
        from scipy import stats

        def outputs(chances: Array) -> Array:
            logs = self.averaged(self._at(ndtri(chances.T.clip(1e-12, 1 - 1e-12))).log_objective)
            if not np.isfinite(logs).all():
                raise InputError(
                    "Sobol indices need every sample to be possible: use lognormal scatter"
                )
            return np.array([logs, logs])  # SciPy cannot return indices of one output and variable.

        labels = self.variables.labels
        found = stats.sobol_indices(
            func=outputs,
            n=2 ** math.ceil(math.log2(self.wanted_count or usual_count)),
            dists=[stats.uniform()] * len(labels),
            rng=np.random.default_rng([self.case.method.seed, _Stream.SENSING]),
        )
        first_order = np.reshape(found.first_order, (2, -1))[0].tolist()
        total = np.reshape(found.total_order, (2, -1))[0].tolist()
        return dict(zip(labels, zip(first_order, total, strict=True), strict=True))

    def _enough(self, for_a_probability: int) -> int:
        """A peak in wind scatters by tenths, where a failure probability does by factors of ten."""
        if self.case.has_wind_peak_objective:
            return for_a_probability // _FEWER_FOR_PEAKS
        return for_a_probability

    def _at(self, z: Array) -> Batch:
        return batch_of(
            self.case, self.devices, self.variables.samples(z), self.workers, self.fidelity
        )

    def _points(self, count: int, *stream: int) -> Array:
        return self.variables.points(count, self.case.method.seed, *stream, spare=1)

    def _draw(self, density: ImportanceDensity, count: int, *stream: int) -> Draw:
        z, log_weights = density.applied(self._points(count, *stream))
        batch = self._at(z)
        ok = batch.ok
        if not ok.any():
            raise InputError(f"every sample is impossible; the first because {batch.errors[0]}")
        return Draw(
            z=z[ok],
            log_weights=log_weights[ok],
            logs=self.averaged(batch.log_objective[ok]),
            replicates=np.flatnonzero(ok) % REPLICATES,
            batch=batch,
            impossible=float(softmax(log_weights)[~ok].sum()),
        )

    @cached_property
    def _density(self) -> ImportanceDensity:
        """Where the samples are moved to: nowhere, if plain ones make up the mean evenly."""
        points = probes(len(self.variables.labels))
        logs = self.averaged(self._at(points).log_objective)
        finite = logs[np.isfinite(logs)]
        if not len(finite) or (logs == math.inf).any() or np.ptp(finite) < 3:
            return ImportanceDensity.unmoved(points.shape[1])
        density = ImportanceDensity.from_probes(points, logs)
        for attempt in range(_MOST_ADAPTATIONS):
            draw = self._draw(density, _SEARCH_SAMPLES, _Stream.ADAPTING, attempt)
            density = density.moved(draw.z, draw.log_weights, draw.logs)
            if draw.effective_samples > _SEARCH_SAMPLES / 4:
                break
        return density
