"""The design under review, and the quick means by which its variants are compared."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from tmdi._numbers import number, odds
from tmdi.assessment.objective import FIRST_PASSAGE
from tmdi.assessment.peaks import typical_peaks
from tmdi.assessment.problem import Problem
from tmdi.assessment.simulated import CommonMotions
from tmdi.errors import UnboundedError
from tmdi.excitation.record import Record
from tmdi.models.device import Device
from tmdi.models.elements import GROUND
from tmdi.models.signals import GROUND_ACCELERATION, Signal
from tmdi.models.system import System
from tmdi.reliability.estimator import probability
from tmdi.reliability.limits import limited
from tmdi.uncertainty.problem import UncertainProblem

_COMMON_MOTIONS = 768


class Chance(NamedTuple):
    """The best that is known of the failure probability, and how it was found."""

    probability: float
    interval: tuple[float, float] | None = None
    simulated: bool = False
    is_bound: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class Subject:
    """Some devices in their problem.

    Attributes:
        chance: None without an excitation, its duration and limits.
        records: The real motions that the excitation stands for.
    """

    problem: UncertainProblem
    devices: tuple[Device, ...]
    target: float | None
    chance: Chance | None
    records: tuple[Record, ...]

    @property
    def has_peaks(self) -> bool:
        return self.problem.excitation is not None and self.problem.duration is not None

    @cached_property
    def signals(self) -> tuple[Signal, ...]:
        return System(self.problem.structure, self.devices).signals

    @cached_property
    def limits(self) -> dict[str, float]:
        table = System(self.problem.structure, self.devices).table
        return limited(self.problem.limits, table).every

    @cached_property
    def quick(self) -> Problem:
        """The nominal problem in the design's direction: by the formula, or on common motions."""
        problem = replace(self.problem.by_formula.facing(self.devices), uncertainty=None)
        if problem.excitation is None or not self.limits:
            return problem
        problem = replace(problem, objective=FIRST_PASSAGE)
        if not problem.simulated:
            return problem
        rig = problem.simulate(self.devices).rig()
        return replace(problem, common=CommonMotions.of(rig, _COMMON_MOTIONS))

    def score(self, devices: tuple[Device, ...]) -> float:
        """Return the logarithm of the failure rate, or without limits of the objective."""
        try:
            return self.quick.log_objective(devices)
        except UnboundedError:
            return math.inf

    @cached_property
    def own_score(self) -> float:
        return self.score(self.devices)

    @cached_property
    def bare_score(self) -> float:
        return self.score(())

    @property
    def scores_are_chances(self) -> bool:
        return self.quick.objective.is_failure_rate and self.problem.duration is not None

    def value_of(self, score: float) -> float:
        """Return the failure probability that a score stands for, or else the objective."""
        if self.quick.objective.is_failure_rate and self.problem.duration:
            return float(probability(score, self.problem.duration))
        return math.exp(score)

    def in_words(self, score: float) -> str:
        value = self.value_of(score)
        return odds(value) if self.scores_are_chances else number(value)

    @cached_property
    def peaks(self) -> dict[str, float]:
        """The median peaks of the devices' responses, and of the building's outermost."""
        return typical_peaks(self.quick, self.devices, tuple(one.name for one in self.watched))

    @cached_property
    def bare_peaks(self) -> dict[str, float]:
        names = tuple(one.name for one in self.watched if not one.of_device)
        return typical_peaks(self.quick, (), names) if self.devices else self.peaks

    @cached_property
    def watched(self) -> list[Signal]:
        return [one for one in self.signals if one.outermost and one.family != GROUND_ACCELERATION]


def spanned_floors(device: Device) -> tuple[int, int]:
    """Return a device's lower and upper floor. A mass on a single floor has the storey below."""
    if device.inerter_floor is None:
        ties = (part for part in device.network if not part.loaded_by_ground)
        is_grounded = any(GROUND in (part.start, part.end) for part in ties)
        return 0 if is_grounded else device.floor - 1, device.floor
    return min(device.floor, device.inerter_floor), max(device.floor, device.inerter_floor)
