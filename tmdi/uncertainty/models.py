"""Samples of what is uncertain, as nonlinear models under the same motions.

Where failure is rare, a few unlucky samples make up the mean. So half of them are drawn where the
smooth estimate says that those are, as for a linear model, and all are weighted back.
"""

import contextlib
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import log_ndtr

from tmdi._checks import Array
from tmdi._runtime.threads import one_thread
from tmdi.assessment.cases import Variant
from tmdi.assessment.evaluations.base import model_of
from tmdi.errors import InputError
from tmdi.reliability.nonlinear.model import ShakenModel
from tmdi.reliability.nonlinear.simulation import Stream, generator
from tmdi.reliability.nonlinear.splitting import Drawn
from tmdi.reliability.nonlinear.tails import reliability_index
from tmdi.reliability.simulation import Sampling
from tmdi.reliability.sums import PLAIN
from tmdi.uncertainty.importance import ImportanceDensity, probes
from tmdi.uncertainty.samples import Samples
from tmdi.uncertainty.variables import NormalVariables

_RARE_FROM_INDEX = 2.0
_MOTIONS = 64
_SAMPLES_A_ROUND = 64
_ROUNDS = 3
_MOST_REDRAWS = 20
_MOST_OF_THE_BUDGET = 0.3


def possible_models(samples: Samples, base: Variant, like: ShakenModel) -> dict[int, ShakenModel]:
    """Return the model of each sample that is possible, by its row."""
    models = {}
    for row in range(len(samples)):
        try:
            models[row] = model_of(samples.variant(base, row), like)
        except InputError as error:
            cause = error
    if not models:
        raise InputError(f"every sample is impossible; one because {cause}")
    return models


@dataclass(frozen=True, eq=False)
class SampledModels:
    """Draws from a `density`, which it took so many `motions` to learn."""

    variables: NormalVariables
    base: Variant
    density: ImportanceDensity
    motions: int = 0

    @classmethod
    def of(
        cls, variables: NormalVariables, base: Variant, model: ShakenModel, sampling: Sampling
    ) -> "SampledModels":
        dimensions = len(variables.labels)
        plain = cls(variables, base, ImportanceDensity.unmoved(dimensions))
        points = probes(dimensions)
        motions = _MOTIONS * (len(points) + _ROUNDS * _SAMPLES_A_ROUND)
        if sampling.sampler == PLAIN or motions > _MOST_OF_THE_BUDGET * sampling.max_samples:
            return plain
        random = generator(sampling.seed, Stream.SEARCHING, number=1)
        noise = model.motions.noise(random, _MOTIONS)
        with one_thread():
            if reliability_index(model.outcomes(noise).ratios) < _RARE_FROM_INDEX:
                return plain
            logs = plain._log_probabilities(points, model, noise)
            density = ImportanceDensity.from_probes(points, logs)
            for _ in range(_ROUNDS):
                points = random.standard_normal((_SAMPLES_A_ROUND, 1 + dimensions))
                z, log_weights = density.applied(points)
                logs = plain._log_probabilities(z, model, noise)
                ok = np.isfinite(logs)
                density = density.moved(z[ok], log_weights[ok], logs[ok])
        return replace(plain, density=density, motions=motions)

    def draw(self, like: ShakenModel, random: np.random.Generator, pairs: int) -> Drawn:
        """Return twice `pairs` samples, less the impossible ones."""
        # A draw with nothing possible adds nothing to any sum, so another can take its place.
        for _ in range(_MOST_REDRAWS):
            with contextlib.suppress(InputError):
                return self._drawn(like, random, pairs)
        return self._drawn(like, random, pairs)

    def _drawn(self, like: ShakenModel, random: np.random.Generator, pairs: int) -> Drawn:
        points = random.standard_normal((2 * pairs, 1 + len(self.variables.labels)))
        z, log_weights = self.density.applied(points)
        models = possible_models(self.variables.samples(z), self.base, like)
        # The mean is over what is possible. Only the unmoved samples tell how much of it is.
        unmoved = sum(row % 2 == 0 for row in models)
        return Drawn(
            list(models.values()), np.exp(log_weights)[list(models)], stand_for=2 * unmoved
        )

    def _log_probabilities(self, z: Array, like: ShakenModel, noise: Array) -> Array:
        """Return the smooth estimate at each row of variables, or NaN where it is impossible."""
        logs = np.full(len(z), np.nan)
        for row, model in possible_models(self.variables.samples(z), self.base, like).items():
            logs[row] = log_ndtr(-reliability_index(model.outcomes(noise).ratios))
        return logs
