"""The failure probability against the strength of shaking. A level scales the whole motion."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from tmdi._checks import Array
from tmdi.assessment.evaluations.base import Evaluation
from tmdi.reliability.formula import known_duration, probability
from tmdi.reliability.lognormal import LEAST_DISPERSION
from tmdi.reliability.nonlinear.tails import log_rate
from tmdi.reliability.simulation import Sampling

_BARRIERS = np.array(
    [30, 12, 8, 6, 5, 4.3, 3.8, 3.4, 3, 2.7, 2.4, 2.1, 1.8, 1.5, 1.1, 0.6, 0.2, 0.02]
)
_BEYOND = np.array([1.5, 5, 100])
RARE_COUNTS = (1e-12, 1e-7, 1e-4, 3e-3, 0.06)
LIKELY_COUNTS = (0.3, 1.0, 3.0)
_LEAST_GAP = 0.3
_MATCHED_PROBABILITIES = np.array([0.05, 0.2, 0.5, 0.8, 0.95])
_SCORES = np.linspace(-2.5, 2.5, 11)
_FEWEST_BEYOND = 10


class Correction(NamedTuple):
    """Points of the map from the formula's log count of failures to simulation's."""

    formula: Array
    simulated: Array

    def followed_by(self, likelier: "Correction") -> "Correction":
        """Return these points, and those of the other that lie beyond them."""
        beyond = likelier.formula > self.formula[-1] + _LEAST_GAP
        return Correction(
            formula=np.append(self.formula, likelier.formula[beyond]),
            simulated=np.append(self.simulated, likelier.simulated[beyond]),
        )


@dataclass(frozen=True, eq=False)
class Curve:
    """The logarithm of the expected count of failures, at rising factors on the motion."""

    scales: Array
    log_counts: Array

    @classmethod
    def by_formula(cls, evaluation: Evaluation) -> "Curve":
        """Evaluate the formula from faint to certain failure."""
        evaluation.approximate()  # It refuses what has no rate.
        limited = evaluation.limited
        solution = evaluation.solution(limited.names)
        count = len(limited.names)
        peaks = _BARRIERS[:, None] * solution.std[:count] + solution.largest_mean[:count]
        scales = 1 / (peaks / limited.values).max(axis=1)
        scales = np.append(scales, scales[-1] * _BEYOND)
        log_rates = [evaluation.scaled(scale).approximate().log_rate for scale in scales.tolist()]
        log_duration = math.log(known_duration(evaluation.case.duration))
        return cls(scales, np.maximum.accumulate(log_rates) + log_duration)

    @classmethod
    def through(cls, scales: Array, indices: Array) -> "Curve":
        """Return the curve with these reliability indices, which is lognormal beyond its ends."""
        from scipy.interpolate import PchipInterpolator

        logs = np.log(scales)
        falling = np.minimum.accumulate(indices)
        overall = max((falling[0] - falling[-1]) / (logs[-1] - logs[0]), 0.1)

        def steepness(end: slice) -> float:
            return max(-float(np.polyfit(logs[end], falling[end], deg=1)[0]), overall / 4)

        beyond = np.array([0.5, 1, 2, 3, 5, 8])
        between = np.linspace(logs[0], logs[-1], 4 * len(logs))
        below = logs[0] - beyond[::-1] / steepness(slice(None, 3))
        above = logs[-1] + beyond / steepness(slice(-3, None))
        within = PchipInterpolator(logs, falling)(between)
        every_index = np.concatenate([falling[0] + beyond[::-1], within, falling[-1] - beyond])
        log_counts = [log_rate(index, duration=1.0) for index in every_index.tolist()]
        return cls(np.exp(np.concatenate([below, between, above])), np.array(log_counts))

    @classmethod
    def lognormal(cls, median: float, dispersion: float) -> "Curve":
        return cls.through(median * np.exp(dispersion * _SCORES), indices=-_SCORES)

    @classmethod
    def of_capacities(cls, capacities: Array) -> "Curve":
        """Return the curve through the quantiles of many simulated levels at failure."""
        furthest = min(-ndtri(_FEWEST_BEYOND / len(capacities)), _SCORES[-1])
        scores = _SCORES * furthest / _SCORES[-1]
        # Levels that are all alike still make a curve, which is then nearly a step.
        levels = np.quantile(capacities, ndtr(scores)) * np.exp(LEAST_DISPERSION * scores)
        return cls.through(levels, indices=-scores)

    def __call__(self, scales: Array) -> Array:
        """Return the failure probability at these factors."""
        chances = probability(self._log_count(scales), duration=1.0)
        return np.where(scales >= self.scales[0], chances, 0.0)

    def times(self, factor: float) -> "Curve":
        """Return the curve against its factors times this, such as the motion's own level."""
        return Curve(self.scales * factor, self.log_counts)

    def scale_at(self, chance: float) -> float:
        return float(np.interp(chance, self(self._fine_scales), self._fine_scales))

    def median_and_dispersion(self) -> tuple[float, float]:
        """Return those of the lognormal curve that it meets at 16 %, 50 % and 84 %."""
        fine = self._fine_scales
        low, median, high = np.interp(ndtr([-1, 0, 1]), self(fine), fine).tolist()
        return median, math.log(high / low) / 2

    def counted(
        self, evaluation: Evaluation, sampling: Sampling, counts: Sequence[float]
    ) -> Correction:
        """Return the formula's error where it expects so many failures, by simulating there."""
        scales = np.interp(np.log(counts), self._log_count(self._fine_scales), self._fine_scales)
        log_duration = math.log(known_duration(evaluation.case.duration))
        simulated = evaluation.at(replace(evaluation.fidelity, sampling=sampling))
        scaled = [simulated.scaled(scale) for scale in np.unique(scales).tolist()]
        return Correction(
            formula=np.array([one.approximate().log_rate for one in scaled]) + log_duration,
            simulated=np.array([one.estimate().log_rate for one in scaled]) + log_duration,
        )

    def correction(self, capacities: Array) -> Correction:
        """Return what takes this curve through the quantiles of simulated factors at failure."""
        return Correction(
            formula=self._log_count(np.quantile(capacities, _MATCHED_PROBABILITIES)),
            simulated=np.log(-np.log1p(-_MATCHED_PROBABILITIES)),
        )

    def corrected(self, correction: Correction) -> "Curve":
        """Apply a correction. Beyond its points, the nearest one's factor holds."""
        fine = self._fine_scales
        scales = np.union1d(self.scales, np.interp(correction.formula, self._log_count(fine), fine))
        logs = self._log_count(scales)
        logs += np.interp(logs, correction.formula, correction.simulated - correction.formula)
        return Curve(scales, np.maximum.accumulate(logs))

    def _log_count(self, scales: Array) -> Array:
        from scipy.interpolate import PchipInterpolator

        # Against this the logarithm is nearly straight, and the interpolant keeps it rising.
        def straightened(values: Array) -> Array:
            return -((self.scales[0] / values) ** 2)

        within = np.clip(scales, self.scales[0], self.scales[-1])
        return PchipInterpolator(straightened(self.scales), self.log_counts)(straightened(within))

    @property
    def _fine_scales(self) -> Array:
        return np.geomspace(self.scales[0], self.scales[-1], 6000)
