"""The evaluation of a linear model under real records of a design spectrum, with none at hand.

Its peaks are lognormal, as `excitation/earthquake/variability.py` derives. Standard deviations stay
those under the spectrum's steady motion.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtri

from tmdi._checks import Array
from tmdi.assessment.cases import Variant
from tmdi.assessment.evaluations.base import Description, Estimate, SamplesOf, level_of_motions
from tmdi.assessment.evaluations.columns import statistics_columns
from tmdi.assessment.evaluations.linear import LinearEvaluation
from tmdi.assessment.evaluations.nonlinear import NonlinearEvaluation
from tmdi.assessment.fragility import Curve
from tmdi.assessment.results import responses_from_columns
from tmdi.errors import InputError
from tmdi.excitation.earthquake.variability import LognormalPeaks, brief_channels
from tmdi.models.structures.damping import NO_LOSS_FACTOR
from tmdi.models.system import Names
from tmdi.reliability.formula import MEDIAN, RateEstimate, known_duration
from tmdi.reliability.intervals import Simulation
from tmdi.reliability.limits import check_any
from tmdi.reliability.lognormal import (
    LEAST_DISPERSION,
    LognormalTrials,
    correlated_scores,
    equivalent_limits,
    indices_of,
)
from tmdi.reliability.method import Method
from tmdi.reliability.simulation import Sampling
from tmdi.reliability.sums import PLAIN, SUBSETS
from tmdi.response.solvers.routes import response_spectra

if TYPE_CHECKING:
    from tmdi.assessment.intensity import Intensity

_CURVE_INDICES = np.array([12, 8, 6, 4.5, 3.5, 2.7, 2, 1.3, 0.7, 0, -0.7, -1.4, -2.2, -3.5, -8])


@dataclass(eq=False)
class ScatteredEvaluation(LinearEvaluation):
    """The crossing formula only joins the responses' own chances, which the peaks' model gives.

    Attributes:
        energies: What each of some responses gathers at each frequency, at unit strength.
    """

    energies: dict[Names, Array] = field(default_factory=dict)

    def lognormal_peaks(self, names: Names) -> LognormalPeaks:
        excitation = self.case.shaking()
        channels = brief_channels(excitation, known_duration(self.case.duration))
        main = channels[0]
        if names not in self.energies:
            self.energies[names] = response_spectra(
                self.system,
                names,
                patterns=tuple(excitation.channels()),
                omega=main.decaying,
                of_ground=np.array([channel.energy for channel in channels]),
            )
        level = level_of_motions(self.case)
        assert level is not None
        return main.peaks(self.energies[names], level._replace(value=self.case.scale * level.value))

    def peaks_given_level(self, names: Names, intensity: "Intensity") -> LognormalPeaks:
        return replace(self, case=intensity.conditioning(self.case)).lognormal_peaks(names)

    @cached_property
    def _limited_peaks(self) -> LognormalPeaks:
        check_any(self.limited)
        return self.lognormal_peaks(self.limited.names)

    @cached_property
    def _indices(self) -> Array:
        return indices_of(self._limited_peaks, self.limited.values)

    @cached_property
    def rates(self) -> RateEstimate:
        indices = self._indices
        duration = known_duration(self.case.duration)
        solution = self.solution(self.limited.names)
        limits = equivalent_limits(indices, solution.statistics, duration)
        formula = replace(self.formula, temporal=Method.temporal)  # The limits are for this one.
        return formula.estimate(solution, limits, duration)

    def trials(self, sampling: Sampling) -> LognormalTrials:
        if sampling.sampler != "auto" or sampling.time_step is not None:
            raise InputError(
                "with the scatter of real records, a linear model's peaks are sampled with no time "
                f'steps: leave out the sampler and the step, or use "{PLAIN}" or "{SUBSETS}" for '
                "time histories at nominal values"
            )
        correlation = self._correlation(self.limited.names)
        return LognormalTrials(self._indices, self._limited_peaks.dispersions, correlation)

    def _correlation(self, names: Names) -> Array:
        solution = self.solution(names)
        rows = list(map(solution.outputs.index, names))
        in_time = solution.statistics.correlation[np.ix_(rows, rows)]
        return self.lognormal_peaks(names).correlation(in_time)

    def simulate(self, sampling: Sampling) -> Simulation | None:
        if sampling.sampler not in (PLAIN, SUBSETS):
            return super().simulate(sampling)
        if self.system.hysteretic:
            raise InputError(f"time histories from rest are asked for, and {NO_LOSS_FACTOR}")
        from_rest = NonlinearEvaluation.of(Variant(self.case, self.devices))
        return replace(from_rest, workers=self.workers).simulate(sampling)

    def describe(
        self, names: Names, estimate: Estimate | None, objectives: Mapping[str, float]
    ) -> Description:
        solution = self.solution(names) if names else None
        columns = statistics_columns(solution)
        columns["peak"] = list(self.peaks(names).values()) if names else []
        columns["limit"] = [self.limited.every.get(name) for name in names]
        columns["objective"] = [objectives.get(name) for name in names]
        if estimate and estimate.shares is not None:
            columns["share"] = estimate.shares.tolist()
        responses = responses_from_columns(self.system.outputs(names).signals, columns)
        route = solution.statistics.route if solution else None
        return Description(responses, route, warnings=())

    def peaks(self, names: Names, chance: float = MEDIAN) -> dict[str, float]:
        found = self.lognormal_peaks(names)
        peaks = found.medians * np.exp(-ndtri(chance) * found.dispersions)
        return dict(zip(names, peaks.tolist(), strict=True))

    def sampled_peaks(self, names: Names, random: np.random.Generator, count: int) -> Array:
        found = self.lognormal_peaks(names)
        scores = correlated_scores(self._correlation(names), random, count)
        return (found.medians * np.exp(found.dispersions * scores)).T

    def fragility(self, intensity: "Intensity") -> list[Curve]:
        given_level = replace(self, case=intensity.conditioning(self.case))
        peaks = given_level._limited_peaks
        dispersions = np.maximum(peaks.dispersions, LEAST_DISPERSION)
        log_margins = np.log(self.limited.values) - np.log(np.maximum(peaks.medians, 1e-300))
        scales = np.exp((log_margins - _CURVE_INDICES[:, None] * dispersions).min(axis=1))
        log_rates = [given_level.scaled(scale).estimate().log_rate for scale in scales.tolist()]
        log_counts = np.maximum.accumulate(log_rates) + math.log(known_duration(self.case.duration))
        return [Curve(scales, log_counts).times(intensity.level(given_level.case))]

    def typical_level(self, intensity: "Intensity") -> float:
        main, *_ = brief_channels(self.case.shaking(), known_duration(self.case.duration))
        return self.case.scale * main.level_of(intensity.measure).value

    def mean_fragility(
        self, intensity: "Intensity", samples_of: SamplesOf, earthquakes: int
    ) -> list[Curve]:
        """Without uncertainty, the one curve is simulated unless there are no `earthquakes`."""
        if self.case.uncertainty is None and earthquakes:
            sampling = self.sampling() or Sampling(seed=self.case.method.seed)
            return self.at(replace(self.fidelity, sampling=sampling)).fragility(intensity)
        return self.formula_curves(intensity, samples_of)
