"""One system under one excitation, simulated from rest as far as it is asked."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, NoReturn

import numpy as np
from scipy.fft import next_fast_len

from tmdi._checks import Array
from tmdi._runtime.fingerprint import Key
from tmdi._runtime.workers import ALONE, Workers
from tmdi.errors import InputError
from tmdi.excitation.base import Excitation
from tmdi.excitation.motions import RandomMotions
from tmdi.models.system import Names, System
from tmdi.reliability.estimator import log_probability
from tmdi.reliability.formula import known_duration
from tmdi.reliability.intervals import Simulation
from tmdi.reliability.limits import Limited, check_any
from tmdi.reliability.mixture import mixed_log_probability, mixed_log_rate, mixed_simulation
from tmdi.reliability.nonlinear import tails, time_step
from tmdi.reliability.nonlinear.levels import rough_capacity
from tmdi.reliability.nonlinear.rig import Rig, coarsest_motions
from tmdi.reliability.nonlinear.simulation import Stream, generator, simulate_nonlinear
from tmdi.reliability.simulation import Sampling

_RARE = 1e-16
_TYPICAL_MOTIONS = 768
_PEAK_ERROR = 0.01
_MOTIONS_A_LEVEL = 2048
_LEVEL_SCORES = np.array([-3.0, -2.0, -1.0, 0.0, 1.0, 2.2])


@dataclass(frozen=True)
class CommonMotions:
    """The same `count` motions for every design, which makes the probability smooth in it."""

    count: int
    steps: int
    period: int

    @classmethod
    def of(cls, rig: Rig, count: int) -> "CommonMotions":
        return cls(count, rig.motions.steps, rig.motions.period)

    def lasting(self, factor: float) -> "CommonMotions":
        """Return motions that are so many times as long, at about the same time step."""
        half_period = next_fast_len(math.ceil(factor * self.period / 2) + 1, real=True)
        return replace(self, steps=math.ceil(factor * self.steps), period=2 * half_period)

    def stored_key(self) -> Key:
        return Key("CommonMotions", [self.count, self.steps, self.period])


class SteadyEstimate(NamedTuple):
    """A probability, and the steady rate that would give it. On common motions it is smoothed."""

    log_rate: float
    log_probability: float
    simulation: Simulation | None

    @classmethod
    def of(cls, simulation: Simulation, duration: float) -> "SteadyEstimate":
        below_one = min(simulation.probability, 1 - 0.5 / simulation.samples)
        log_count = simulation.log_probability
        if below_one > _RARE:
            log_count = math.log(-math.log1p(-below_one))
        log_rate = log_count - math.log(duration)
        return cls(log_rate, simulation.log_probability, simulation)

    @classmethod
    def mean_of(cls, log_rates: list[float], duration: float) -> "SteadyEstimate":
        """Return the mean of the probabilities that these rates give."""
        log_rate = mixed_log_rate(log_rates, duration)
        return cls(log_rate, mixed_log_probability(log_rates, duration), simulation=None)


def log_rate_over(duration: float, log_rate: float, own_duration: float | None) -> float:
    """Return the rate that gives as many failures in `duration` as this one does in its own."""
    return log_rate + math.log(known_duration(own_duration) / duration)


class TypicalPeaks(NamedTuple):
    medians: dict[str, float]
    warnings: list[str]


@dataclass(eq=False, kw_only=True)
class SimulatedEvaluation:
    """The counterpart of `Evaluation` for a nonlinear model. Stronger shaking is simulated anew.

    Attributes:
        common: In a search, the motions that stand in for a whole simulation.
        inputs: What defines all this, for the checkpoint.
        alternatives: The evaluations under each record, if the `answer` is their mean.
    """

    system: System
    excitation: Excitation | None
    limited: Limited
    duration: float | None
    sampling: Sampling
    common: CommonMotions | None = None
    strength: float = 1.0
    workers: Workers = ALONE
    inputs: list[Any] = field(default_factory=list)
    alternatives: "tuple[SimulatedEvaluation, ...]" = ()

    def solution(self, names: Names) -> NoReturn:
        raise InputError(
            "a nonlinear model has no stationary variance: judge it by the failure probability, "
            'or under records by "record-peak" or "record-rms"'
        )

    def scaled(self, factor: float) -> "SimulatedEvaluation":
        alternatives = tuple(one.scaled(factor) for one in self.alternatives)
        return replace(self, strength=self.strength * factor, alternatives=alternatives)

    def rig(self, names: Names | None = None) -> Rig:
        """Return the rig that watches these responses, or else the limited ones."""
        if self.excitation is None:
            raise InputError("this job needs an excitation: describe the ground motion")
        if self.duration is None:
            raise InputError("a nonlinear model is simulated, for the duration of shaking: give it")
        if self.common:
            common = self.common
            motions = RandomMotions(self.excitation, self.duration, common.steps, common.period)
        else:
            step = self.sampling.time_step
            motions = coarsest_motions(self.system, self.excitation, self.duration, step)
        limits = np.zeros(0)
        if names is None:
            check_any(self.limited)
            names = self.limited.names
            limits = self.limited.values
        return Rig(
            system=self.system, motions=motions, names=names, limits=limits, strength=self.strength
        )

    def answer(self) -> SteadyEstimate:
        return self._estimate

    @cached_property
    def _estimate(self) -> SteadyEstimate:
        if self.common is None:
            return SteadyEstimate.of(self._simulation(self.sampling), known_duration(self.duration))
        rig = self.rig()
        duration = rig.motions.duration
        if self.alternatives:
            log_rates = [
                log_rate_over(duration, one.answer().log_rate, one.duration)
                for one in self.alternatives
            ]
            return SteadyEstimate.mean_of(log_rates, duration)
        log_rate = tails.log_rate(self._smooth_index(rig, self.common.count), duration)
        return SteadyEstimate(log_rate, float(log_probability(log_rate, duration)), None)

    def _simulation(self, sampling: Sampling) -> Simulation:
        if self.alternatives:
            return mixed_simulation([one._simulation for one in self.alternatives], sampling)
        inputs = [*self.inputs, self.strength]
        return simulate_nonlinear(self.rig(), sampling, self.workers, inputs=inputs)

    def _smooth_index(self, rig: Rig, count: int, factor: float = 1.0) -> float:
        stream = Stream.SEARCHING if self.common else Stream.LEVELS
        peaks = rig.fresh_peaks(generator(self.sampling.seed, stream), count, factor)
        return tails.reliability_index(rig.judged(peaks).ratios)

    @cached_property
    def fragility(self) -> tuple[Array, Array]:
        """Rising factors on the motion, and the reliability index that is simulated at each."""
        rig = self.rig()
        noise = rig.motions.noise(generator(self.sampling.seed, Stream.PILOT), 128)
        capacity = rough_capacity(rig, noise)
        if self.common:
            count = max(self.common.count // 4, 128)
        else:
            count = _MOTIONS_A_LEVEL
            rig = time_step.at_factor(rig, capacity.median)
        factors = capacity.factors(_LEVEL_SCORES)
        indices = [self._smooth_index(rig, count, factor) for factor in factors.tolist()]
        return factors, np.array(indices)

    def typical_peaks(self, names: Names) -> TypicalPeaks:
        """Return the median peak of each of these responses."""
        checked = time_step.for_peaks(self.rig(names), _PEAK_ERROR)
        random = generator(self.sampling.seed, Stream.DESCRIBING)
        medians = np.median(checked.rig.fresh_peaks(random, _TYPICAL_MOTIONS).values, axis=0)
        medians[medians < checked.rig.least_sizes] = 0
        warnings = time_step.peak_warnings(checked, _PEAK_ERROR)
        return TypicalPeaks(dict(zip(names, medians.tolist(), strict=True)), warnings)
