"""A nonlinear model with its random motions and its limits: what the samplers work on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.excitation.base import Excitation
from tmdi.excitation.motions import RandomMotions
from tmdi.models.structures.springs import COLLAPSE_RATIO, can_collapse
from tmdi.models.system import Names, System
from tmdi.reliability.nonlinear.tails import straightened
from tmdi.response.nonlinear.plant import Plant
from tmdi.response.nonlinear.stepper import MOTIONS_AT_A_TIME, Peaks, Stepper, subdivided
from tmdi.response.sampling import step_count

COLLAPSE = "collapse"
TOO_MANY_STEPS = "shorten the duration, or make the stiffest storey that yields softer"
_STEPS_A_PULSE = 30
_VALUES_AT_A_TIME = 4e6
_WIND_FOR_AN_EARTHQUAKE = 75.0
"""In s."""
_FEWEST_WINDS = 8
_SLIGHT_MEAN = 0.05


class Outcomes(NamedTuple):
    """What some earthquakes did, with a row, or an entry, for each.

    Attributes:
        ratios: Each peak over its limit, in the order of `ShakenModel.labels`. From 1 on it is a
            failure.
        first: The place among those of what failed first, or of what came nearest.
    """

    ratios: Array
    first: Array

    @property
    def failed(self) -> Array:
        return self.ratios.max(axis=1) >= 1


class TimeStatistics(NamedTuple):
    """Each response's peaks, a row a motion, and its mean and standard deviation over them all."""

    peaks: Array
    mean: Array
    std: Array

    def of(self, responses: list[int]) -> "TimeStatistics":
        return TimeStatistics(*(values[..., responses] for values in self))


@dataclass(frozen=True, eq=False, kw_only=True)
class ShakenModel:
    """A system that starts at rest under motions which are made `strength` times as strong.

    Attributes:
        names, limits: The responses that are watched, and the limits of the first of them.
    """

    system: System
    motions: RandomMotions
    names: Names
    limits: Array
    strength: float = 1.0

    @cached_property
    def stepper(self) -> Stepper:
        return Stepper.of(Plant(self.system, self.motions.patterns), self.names, self.motions.dt)

    @cached_property
    def can_collapse(self) -> bool:
        return can_collapse(self.system.building.springs)

    @property
    def labels(self) -> Names:
        """The ways to fail."""
        limited = self.names[: len(self.limits)]
        return (*limited, COLLAPSE) if self.can_collapse else limited

    @property
    def least_sizes(self) -> Array:
        """The size below which each response is as good as zero."""
        noise = self.motions.noise(np.random.default_rng(0), count=1)
        pga = np.abs(self.motions.accelerations(noise, self.strength)).max()
        return self.stepper.plant.least_sizes(self.names, pga)

    def at_steps(self, steps: int) -> "ShakenModel":
        like = self.motions
        motions = RandomMotions.of(like.excitation, like.duration, steps, like.level)
        return replace(self, motions=motions)

    def finer(self) -> "ShakenModel":
        return replace(self, motions=self.motions.finer())

    @property
    def motions_at_a_time(self) -> int:
        motions = self.motions
        if motions.excitation.is_wind:  # Its noise is far shorter than its histories.
            samples = len(motions.patterns) * (motions.lead_in + motions.steps)
            count = _FEWEST_WINDS * (_VALUES_AT_A_TIME // 2 // (_FEWEST_WINDS * samples))
            return int(np.clip(count, _FEWEST_WINDS, MOTIONS_AT_A_TIME))
        return int(np.clip(_VALUES_AT_A_TIME // motions.size, 1, MOTIONS_AT_A_TIME))

    def peaks(self, noise: Array, factors: Array | float = 1.0) -> Peaks:
        """Return the peaks under the motions of this noise, each times its factor."""
        parts = []
        for start in range(0, len(noise), self.motions_at_a_time):
            rows = slice(start, start + self.motions_at_a_time)
            own = factors if isinstance(factors, float) else factors[rows]
            ground = self.motions.accelerations(noise[rows], self.strength * own)
            parts.append(self.stepper.peaks(ground, self.limits, lead_in=self.motions.lead_in))
        return _joined(parts)

    def fresh_peaks(self, random: np.random.Generator, count: int, factor: float = 1.0) -> Peaks:
        """As `peaks`, for so many new motions, of which only a few are in memory at a time."""
        return common_peaks([self], random, count, factor)[0]

    def histories(self, random: np.random.Generator, count: int) -> Array:
        """Return the responses to so many new motions, by sample, response and motion."""
        ground = self.motions.accelerations(self.motions.noise(random, count), self.strength)
        ground = subdivided(ground, self.stepper.substeps)
        pieces = self.stepper.pieces(self.stepper.at_rest(count), ground)
        return np.concatenate(list(pieces))[self.motions.lead_in * self.stepper.substeps :]

    def fresh_statistics(self, random: np.random.Generator, count: int) -> TimeStatistics:
        """As `fresh_peaks`, with each response's mean and scatter over time too."""
        sums = np.zeros((3, len(self.names)))

        def add(piece: Array) -> None:
            sums[0] += len(piece) * piece.shape[2]
            sums[1] += piece.sum(axis=0).sum(axis=1)
            sums[2] += np.einsum("tim,tim->i", piece, piece)

        parts = []
        for start in range(0, count, self.motions_at_a_time):
            noise = self.motions.noise(random, min(self.motions_at_a_time, count - start))
            ground = self.motions.accelerations(noise, self.strength)
            parts.append(self.stepper.peaks(ground, lead_in=self.motions.lead_in, watch=add))
        mean, mean_square = sums[1:] / sums[0]
        std = np.sqrt(np.maximum(mean_square - mean**2, 0))
        # What chance leaves of a mean of zero would only mislead.
        mean[np.abs(mean) < _SLIGHT_MEAN * std] = 0
        peaks = _joined(parts).values
        moves = peaks.max(axis=0) >= self.least_sizes
        return TimeStatistics(peaks * moves, mean * moves, std * moves)

    def enough(self, earthquakes: int) -> int:
        """Return how many of its motions tell as much of typical peaks as so many earthquakes.

        A wind lasts so long that each sample of it holds many peaks.
        """
        if not self.motions.excitation.is_wind:
            return earthquakes
        share = min(_WIND_FOR_AN_EARTHQUAKE / self.motions.duration, 1)
        return _FEWEST_WINDS * math.ceil(share * earthquakes / _FEWEST_WINDS)

    def outcomes(self, noise: Array, factors: Array | float = 1.0) -> Outcomes:
        return self.judged(self.peaks(noise, factors))

    def judged(self, peaks: Peaks) -> Outcomes:
        ratios = peaks.values[:, : len(self.limits)] / self.limits
        if self.can_collapse:
            ratios = np.column_stack([ratios, peaks.nearness])
        # Only a collapse or a residual drift can fail without having been seen to be first.
        unseen = ratios.argmax(axis=1)
        if self.can_collapse:
            unseen[peaks.nearness >= 1] = len(self.limits)
        return Outcomes(ratios, first=np.where(peaks.first >= 0, peaks.first, unseen))

    def tail_ratios(self, peaks: Peaks) -> Array:
        """Return the ratios from which a tail is extrapolated.

        Near collapse a drift runs away, so a line through the motions that stand would promise far
        too few collapses. Where collapse is a limit, its nearness is straightened for that.
        """
        ratios = self.judged(peaks).ratios
        names = self.names[: len(self.limits)]
        of_collapse = np.array([name.startswith(COLLAPSE_RATIO) for name in names])
        of_collapse &= self.limits == 1
        if not of_collapse.any():
            return ratios
        return np.column_stack([ratios[:, :-1][:, ~of_collapse], straightened(peaks.nearness)])


def common_peaks(
    models: Sequence[ShakenModel], random: np.random.Generator, count: int, factor: float = 1.0
) -> list[Peaks]:
    """Return each model's peaks under the same new motions, which are those of the first."""
    first = models[0]
    lead_in = first.motions.lead_in
    parts = []
    for start in range(0, count, first.motions_at_a_time):
        noise = first.motions.noise(random, min(first.motions_at_a_time, count - start))
        ground = first.motions.accelerations(noise, first.strength * factor)
        parts.append(
            [model.stepper.peaks(ground, model.limits, lead_in=lead_in) for model in models]
        )
    return [_joined(own) for own in zip(*parts, strict=True)]


def _joined(parts: Sequence[Peaks]) -> Peaks:
    return Peaks(*map(np.concatenate, zip(*parts, strict=True)))


def coarsest_motions(
    system: System, excitation: Excitation, duration: float, time_step: float | None = None
) -> RandomMotions:
    """Return the motions at this time step, or else at the longest that is worth trying."""
    if time_step is None:
        time_step = Plant(system).longest_step
        if excitation.pulse:
            time_step = min(time_step, excitation.pulse.period / _STEPS_A_PULSE)
    steps = step_count(duration, time_step, responses=1, remedy=TOO_MANY_STEPS)
    return RandomMotions.of(excitation, duration, steps)
