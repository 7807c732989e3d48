"""The evaluation under records with their scatter, each of which is equally likely."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import softmax

from tmdi._checks import Array
from tmdi._runtime.caching import kept_for_object
from tmdi.assessment.cases import Case
from tmdi.assessment.evaluations.base import (
    Description,
    Estimate,
    Evaluation,
    Fidelity,
    SamplesOf,
)
from tmdi.assessment.evaluations.levels import LevelPeaks
from tmdi.assessment.fragility import Curve
from tmdi.models.system import Names
from tmdi.reliability.formula import MEDIAN, known_duration
from tmdi.reliability.intervals import Simulation
from tmdi.reliability.mixture import mixed_log_rate, mixed_simulation, own_seed
from tmdi.reliability.rates import Crossings
from tmdi.reliability.simulation import Sampling
from tmdi.response.solution import Solution

if TYPE_CHECKING:
    from tmdi.assessment.intensity import Intensity

_FEWEST_EARTHQUAKES = 400
"""The records share a fragility's earthquakes, but each needs so many for a curve."""


@dataclass(eq=False, kw_only=True)
class Mixture(Evaluation):
    """Failure is averaged over the `parts`. Statistics and peaks are the `mean` spectrum's."""

    mean: Evaluation
    parts: tuple[Evaluation, ...]

    def equally_likely(self) -> Sequence[Evaluation]:
        return self.parts

    def mean_of(
        self, simulate: Callable[[Evaluation, Sampling], Simulation | None], sampling: Sampling
    ) -> Simulation | None:
        return mixed_simulation([partial(simulate, part) for part in self.parts], sampling)

    def simulate(self, sampling: Sampling) -> Simulation | None:
        return self.mean.simulate_mean(self.parts, sampling)

    def approximate(self) -> Estimate:
        duration = known_duration(self.case.duration)
        estimates = [part.approximate() for part in self.parts]
        # Each record's failures are spread over the common duration.
        log_rates = [
            one.log_rate + math.log(known_duration(one.duration) / duration) for one in estimates
        ]
        shares = None
        if estimates[0].shares is not None:
            weights = softmax([one.log_probability for one in estimates])
            shares = weights @ np.array([one.shares for one in estimates])
        log_rate = mixed_log_rate(log_rates, duration)
        return Estimate(log_rate, duration, shares, log_rates_by_record=tuple(log_rates))

    def peak_samples(
        self, names: Names, count: int, samples_of: SamplesOf
    ) -> tuple[list[dict[str, Array]], list[str]]:
        parts = self.parts[:count]
        groups = []
        warnings = []
        for number, part in enumerate(parts):
            own_count = len(range(number, count, len(parts)))
            own_groups, own_warnings = part.peak_samples(names, own_count, samples_of)
            groups += own_groups
            warnings += own_warnings
        return groups, warnings

    def peaks_by_level(
        self, groups: Sequence[Names], intensity: "Intensity", levels: Array
    ) -> LevelPeaks:
        return LevelPeaks.mixed(
            [one.peaks_by_level(groups, intensity, levels) for one in self.parts]
        )

    def fragility(self, intensity: "Intensity") -> list[Curve]:
        return [curve for part in self.parts for curve in part.fragility(intensity)]

    def mean_fragility(
        self, intensity: "Intensity", samples_of: SamplesOf, earthquakes: int
    ) -> list[Curve]:
        each = max(earthquakes // len(self.parts), min(earthquakes, _FEWEST_EARTHQUAKES))
        curves = []
        for part in self.parts:
            curves += part.mean_fragility(intensity, samples_of, each)
        return curves

    def by_formula(self) -> "Mixture | None":
        mean = self.mean.by_formula()
        if mean is None:
            return None
        if mean is self.mean:
            return self
        return self._of(mean, [part.by_formula() or part for part in self.parts])

    def at(self, fidelity: Fidelity) -> "Mixture":
        parts = [part.at(fidelity_of_record(fidelity, self.case, part.case)) for part in self.parts]
        return self._of(self.mean.at(fidelity), parts)

    def scaled(self, factor: float) -> "Mixture":
        return self._of(self.mean.scaled(factor), [part.scaled(factor) for part in self.parts])

    def _of(self, mean: Evaluation, parts: list[Evaluation]) -> "Mixture":
        return replace(self, case=mean.case, fidelity=mean.fidelity, mean=mean, parts=tuple(parts))

    def sampling(self) -> Sampling | None:
        return self.mean.sampling()

    def crossings(self) -> Crossings | None:
        return self.mean.crossings()

    def fidelity_to_compare(self, motions: int, bias: float | None = None) -> Fidelity:
        return self.mean.fidelity_to_compare(motions, bias)

    def solution(self, names: Names) -> Solution:
        return self.mean.solution(names)

    def will_describe(self, names: Names) -> None:
        self.mean.will_describe(names)

    def describe(
        self, names: Names, estimate: Estimate | None, objectives: Mapping[str, float]
    ) -> Description:
        return self.mean.describe(names, estimate, objectives)

    def peaks(self, names: Names, chance: float = MEDIAN) -> dict[str, float]:
        return self.mean.peaks(names, chance)

    def speed_std(self, name: str) -> float:
        return self.mean.speed_std(name)

    def absorbed_energy(self) -> float:
        return self.mean.absorbed_energy()


@kept_for_object(size=16)
def cases_by_record(case: Case) -> list[Case]:
    """Return the case under each record: as much longer as that is, and with a seed of its own."""
    excitation = case.shaking()
    mean_duration = known_duration(excitation.own_duration())
    cases = []
    for number, motion in enumerate(excitation.alternatives):
        longer = known_duration(motion.own_duration()) / mean_duration
        duration = longer * known_duration(case.duration)
        method = replace(case.method, seed=own_seed(case.method.seed, number))
        cases.append(
            replace(case, excitation=motion.lasting(duration), duration=duration, method=method)
        )
    return cases


def fidelity_of_record(fidelity: Fidelity, whole: Case, part: Case) -> Fidelity:
    if fidelity.common is None:
        return fidelity
    longer = known_duration(part.duration) / known_duration(whole.duration)
    return replace(fidelity, common=fidelity.common.lasting(longer))
