"""A nonlinear system's failure probability, simulated until it is known well enough."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import partial
from typing import Any, Protocol

import numpy as np

from tmdi._runtime.threads import one_thread
from tmdi._runtime.workers import Workers
from tmdi.errors import InputError
from tmdi.reliability.intervals import Outcome, Simulation, summary
from tmdi.reliability.nonlinear import time_step
from tmdi.reliability.nonlinear.model import ShakenModel
from tmdi.reliability.nonlinear.splitting import PLAIN_FROM, Drawn, SubsetLevels, pilot
from tmdi.reliability.simulation import Sampling, accumulate
from tmdi.reliability.sums import COUNTING, PLAIN, SUBSETS, WEIGHTED, Sums

_NOISE_A_BATCH = 4e6
_MOST_ROOTS = 1024
_ROOTS_A_VARIANT = 32
_FEWEST_VARIANTS = 96
_PILOT_PAIRS = 20
_USUAL_DURATION = 30.0
_MOTIONS_TOGETHER = 512


class UncertainModels(Protocol):
    """Samples of what is uncertain. `motions` were spent on learning where to draw them."""

    @property
    def motions(self) -> int: ...

    def draw(self, like: ShakenModel, random: np.random.Generator, pairs: int) -> Drawn:
        """Return twice `pairs` samples, less the impossible ones."""


class Stream(IntEnum):
    """Each use of random numbers has its own, so that a design is checked on fresh motions."""

    ESTIMATING = 0
    PILOT = 1
    SEARCHING = 2
    DESCRIBING = 3
    LEVELS = 4


def generator(seed: int, stream: Stream, number: int = 0) -> np.random.Generator:
    return np.random.default_rng([seed, stream, number])


def simulate_nonlinear(
    model: ShakenModel,
    sampling: Sampling,
    workers: Workers,
    *,
    inputs: list[Any],
    variants: UncertainModels | None = None,
) -> Simulation:
    """Return the failure probability, or with `variants` its mean over them.

    Args:
        model: At the time step that `sampling` gives, or else at the coarsest.
        inputs: What defines the model and its variants, for the checkpoint.
    """
    if sampling.sampler in (WEIGHTED, COUNTING):
        raise InputError(
            f'{sampling.sampler.replace("-", " ")} needs a linear model: use "{SUBSETS}", or '
            "leave the sampler out"
        )
    if model.motions.excitation.is_wind:  # The budget is one of work, and a wind lasts long.
        earthquakes = max(model.motions.duration / _USUAL_DURATION, 1)
        sampling = replace(sampling, max_samples=math.ceil(sampling.max_samples / earthquakes) + 1)
    with one_thread():
        fixed = sampling.time_step is not None
        checked = time_step.for_probability(model, allowed_bias=sampling.cov / 3, fixed=fixed)
        model = checked.model
        subsets = _subset_levels(model, sampling, variants)
    spent = subsets.motions + (variants.motions if variants else 0)
    outcome = partial(
        Outcome,
        wanted_cov=sampling.cov,
        seed=sampling.seed,
        time_step=model.motions.dt,
        time_step_bias=checked.error,
    )
    if subsets.bound is not None:
        nothing = Sums(count=spent, scores=0, squares=0, by_first=np.zeros(len(model.labels)))
        found = outcome(
            sums=nothing, converged=True, warnings=[], method=SUBSETS, bound=subsets.bound
        )
        return summary(found, model.labels, log_unit=0.0)

    roots = int(np.clip(_NOISE_A_BATCH // model.motions.size, 2 * _ROOTS_A_VARIANT, _MOST_ROOTS))
    rest = replace(sampling, max_samples=sampling.max_samples - spent)
    if variants:
        rest = replace(rest, fewest=_FEWEST_VARIANTS)
    batches = _Batches(model, subsets, variants, sampling.seed)
    sums = accumulate(
        run=batches.sums,
        batch=math.ceil(roots * subsets.motions_a_root),
        sampling=rest,
        workers=workers,
        inputs=[*inputs, "nonlinear"],
    )
    converged = rest.is_enough(sums)
    sums = replace(sums, more_samples=sums.more_samples + spent)
    found = outcome(
        sums=sums,
        converged=converged,
        warnings=[] if converged else sampling.budget_warnings(sums),
        method=SUBSETS if subsets.levels else PLAIN,
    )
    is_a_count = not subsets.levels and variants is None
    return summary(found, model.labels, log_unit=None if is_a_count else 0.0)


def _subset_levels(
    model: ShakenModel, sampling: Sampling, variants: UncertainModels | None
) -> SubsetLevels:
    if sampling.sampler == PLAIN:
        return SubsetLevels()
    random = generator(sampling.seed, Stream.PILOT)
    models = variants.draw(model, random, _PILOT_PAIRS).models if variants else [model]
    insist = sampling.sampler == SUBSETS
    return pilot(models, random, most_motions=sampling.max_samples // 2, insist=insist)


@dataclass(frozen=True, eq=False)
class _Batches:
    model: ShakenModel
    subsets: SubsetLevels
    variants: UncertainModels | None
    seed: int

    def sums(self, number: int, motions: int) -> Sums:
        """Simulate the batch of this number, with about so many motions."""
        random = generator(self.seed, Stream.ESTIMATING, number)
        roots = max(int(motions / self.subsets.motions_a_root), 1)
        if self.variants is None:
            return self.subsets.sums(self.model, roots, random)
        pairs = max(roots // (2 * _ROOTS_A_VARIANT), 1)
        drawn = self.variants.draw(self.model, random, pairs)
        return self.subsets.sums(drawn, _ROOTS_A_VARIANT, random)


def simulate_together(
    models: Sequence[ShakenModel], sampling: Sampling, workers: Workers, *, inputs: list[Any]
) -> Simulation | None:
    """Return the mean failure probability of equally likely models, from a few motions on each.

    It is None if failure is too rare for that, so that each model needs a simulation of its own.
    """
    if sampling.sampler not in ("auto", PLAIN):
        return None
    each = math.ceil(_MOTIONS_TOGETHER / len(models))
    with one_thread():
        random = generator(sampling.seed, Stream.PILOT)
        shares = [one.judged(one.fresh_peaks(random, each)).failed.mean() for one in models]
        if np.mean(shares) < PLAIN_FROM and sampling.sampler != PLAIN:
            return None
        # The step matters where motions come near their limits.
        telling = models[int(np.abs(np.array(shares) - 0.5).argmin())]
        fixed = sampling.time_step is not None
        checked = time_step.for_probability(telling, allowed_bias=sampling.cov / 3, fixed=fixed)
    finer = checked.model.motions.steps / telling.motions.steps
    models = [one.at_steps(round(finer * one.motions.steps)) for one in models]
    sums = accumulate(
        run=partial(_counted_together, models, sampling.seed),
        batch=each * len(models),
        sampling=sampling,
        workers=workers,
        inputs=[*inputs, "together"],
    )
    found = Outcome(
        sums=sums,
        wanted_cov=sampling.cov,
        seed=sampling.seed,
        converged=sampling.is_enough(sums),
        time_step=checked.model.motions.dt,
        time_step_bias=checked.error,
        warnings=sampling.budget_warnings(sums),
        method=PLAIN,
    )
    return summary(found, telling.labels, log_unit=None)


def _counted_together(models: Sequence[ShakenModel], seed: int, number: int, motions: int) -> Sums:
    """Even shares scatter less than random ones, so the error of a plain count is safe."""
    random = generator(seed, Stream.ESTIMATING, number)
    each = max(motions // len(models), 1)
    first, *others = (SubsetLevels().sums(model, each, random) for model in models)
    return sum(others, start=first)
