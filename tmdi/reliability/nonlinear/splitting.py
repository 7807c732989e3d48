"""Subset simulation (Au and Beck 2001) in its unbiased form (Botev and Kroese 2012).

Failure is approached through nested levels, each about a fifth as likely as the last. A motion that
reaches a level starts a Markov chain of five that stay beyond it, each of a fifth of its weight.
A pilot run fixes the levels first. So the estimate has no bias, and the descendants of different
first motions are independent: their scatter gives the standard error, with no formula for chains.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.reliability.nonlinear.model import ShakenModel
from tmdi.reliability.sums import Sums

CHAIN = 5
PILOT_MOTIONS = 640
RAREST = 1e-10
PLAIN_FROM = 0.02
"""From this probability on, plain Monte Carlo is as cheap."""
_LAST_LEVEL_FROM = CHAIN**-1.5
_ACCEPTED = 0.38
_MOST_GROWTH = 4
"""A generation may be so many times the first, or else a random part of it stands for it all."""


class Level(NamedTuple):
    """Beyond it, some ratio reaches its threshold. A move renews this `share` of the noise."""

    thresholds: Array
    share: float


class Drawn(NamedTuple):
    """Weighted samples of what is uncertain, which `stand_for` so many plain ones."""

    models: list[ShakenModel]
    weights: Array
    stand_for: int


class Population(NamedTuple):
    """Earthquakes, a row each: on which model, from which first motion, and what they did."""

    model: Array
    root: Array
    noise: Array
    ratios: Array
    first: Array

    def part(self, rows: Array) -> "Population":
        return Population(*(column[rows] for column in self))

    def beyond(self, thresholds: Array | float) -> Array:
        return np.any(self.ratios >= thresholds, axis=1)


@dataclass(frozen=True)
class SubsetLevels:
    """The levels that lead to failure. With none, it is plain Monte Carlo.

    Attributes:
        motions: How many the pilot took.
        bound: If failure is out of reach: a probability that is surely above the true one.
    """

    levels: tuple[Level, ...] = ()
    motions: int = 0
    bound: float | None = None

    @property
    def motions_a_root(self) -> float:
        return 1 + len(self.levels)

    def sums(self, shaken: ShakenModel | Drawn, roots: int, random: np.random.Generator) -> Sums:
        """Simulate so many first motions on each model. An observation is a motion, or a sample."""
        models = shaken.models if isinstance(shaken, Drawn) else [shaken]
        population = _fresh(models, roots, random)
        motions = len(population.root)
        most_chains = _MOST_GROWTH * motions // CHAIN + 1
        weight = 1.0
        for level in self.levels:
            seeds = np.flatnonzero(population.beyond(level.thresholds))
            if len(seeds) > most_chains:
                weight *= len(seeds) / most_chains
                seeds = np.sort(random.choice(seeds, most_chains, replace=False))
            population, _ = _chains(models, population.part(seeds), level, random)
            weight /= CHAIN
            motions += CHAIN * len(seeds)

        failures = population.part(population.beyond(1.0))
        weights = np.full(len(failures.root), weight)
        observations, count = failures.root, roots
        if isinstance(shaken, Drawn):
            observations, count = failures.model, shaken.stand_for
            weights *= shaken.weights[failures.model] / roots
        scores = np.bincount(observations, weights)
        return Sums(
            count=count,
            scores=float(scores.sum()),
            squares=float(scores @ scores),
            by_first=np.bincount(failures.first, weights, minlength=len(models[0].labels)),
            more_samples=motions - count,
        )


def pilot(
    models: Sequence[ShakenModel], random: np.random.Generator, *, most_motions: int, insist: bool
) -> SubsetLevels:
    """Find the levels. Unless it should `insist`, there are none where failure is common."""
    if most_motions < 2 * PILOT_MOTIONS:
        return SubsetLevels()
    population = _fresh(models, math.ceil(PILOT_MOTIONS / len(models)), random)
    count = motions = len(population.root)
    if not insist and population.beyond(1.0).mean() >= PLAIN_FROM:
        return SubsetLevels(motions=motions)

    levels: list[Level] = []
    level = Level(thresholds=np.zeros(len(models[0].labels)), share=0.6)
    while population.beyond(1.0).mean() < _LAST_LEVEL_FROM and motions + count <= most_motions:
        if CHAIN ** -len(levels) < RAREST / 10:
            return SubsetLevels(motions=motions, bound=RAREST)
        thresholds, seeds = _next_level(population.ratios, level.thresholds)
        level = level._replace(thresholds=thresholds)
        population, accepted = _chains(models, population.part(seeds), level, random)
        motions += CHAIN * len(seeds)
        level = level._replace(share=min(level.share * math.exp(1.5 * (accepted - _ACCEPTED)), 1))
        levels.append(level)
    return SubsetLevels(tuple(levels), motions)


def _next_level(ratios: Array, last: Array) -> tuple[Array, Array]:
    """Return thresholds that a fifth of the motions reach, and which motions those are.

    Each response is as far below its limit as it still scatters. So one that has reached a cap,
    like the force behind a friction joint, cannot lead the chains astray.
    """
    low, high = np.quantile(ratios, [0.6, 0.98], axis=0)
    scales = np.maximum(high - low, 1e-12)
    margins = ((ratios - 1) / scales).max(axis=1)
    seeds = np.sort(np.argsort(-margins, kind="stable")[: len(margins) // CHAIN])
    thresholds = np.maximum(1 + min(margins[seeds].min(), 0) * scales * (1 + 1e-12), last)
    return thresholds, seeds


def _fresh(models: Sequence[ShakenModel], roots: int, random: np.random.Generator) -> Population:
    noise = models[0].motions.noise(random, roots * len(models))
    which = np.repeat(np.arange(len(models)), roots)
    return _shaken(models, which, np.arange(len(noise)), noise)


def _shaken(models: Sequence[ShakenModel], which: Array, roots: Array, noise: Array) -> Population:
    ratios = np.empty((len(noise), len(models[0].labels)))
    first = np.empty(len(noise), int)
    for number in np.unique(which).tolist():
        rows = which == number
        ratios[rows], first[rows] = models[number].outcomes(noise if rows.all() else noise[rows])
    return Population(which, roots, noise, ratios, first)


def _chains(
    models: Sequence[ShakenModel], seeds: Population, level: Level, random: np.random.Generator
) -> tuple[Population, float]:
    """Return the states that follow the seeds, and the share of moves that stayed beyond the level.

    A move mixes new noise into the old, which leaves its distribution as it is (Papaioannou et al.
    2015).
    """
    states = [seeds]
    accepted = 0
    kept_share = np.float32(math.sqrt(1 - level.share**2))
    for _ in range(CHAIN):
        present = states[-1]
        noise = np.float32(level.share) * models[0].motions.noise(random, len(present.root))
        noise += kept_share * present.noise
        moved = _shaken(models, present.model, present.root, noise)
        rejected = ~moved.beyond(level.thresholds)
        for name in ("noise", "ratios", "first"):
            getattr(moved, name)[rejected] = getattr(present, name)[rejected]
        accepted += int(np.count_nonzero(~rejected))
        states.append(moved)
    population = Population(*map(np.concatenate, zip(*states[1:], strict=True)))
    return population, accepted / max(len(population.root), 1)
