"""What an objective is, and the one that is the default."""

import math
from abc import ABC
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from tmdi._checks import Array, assign, choice, non_negative
from tmdi.assessment.acceptance import ACCEPTANCES, BY_PROBABILITY, demand_ratios
from tmdi.assessment.analysis import Analysis, evaluation_of
from tmdi.assessment.cases import Case, checked_target
from tmdi.errors import InputError

SMALLEST_VALUE = 1e-300


class Objective(ABC):  # noqa: B024  Either of two methods defines one.
    """What a design minimises: a number, zero or more, that follows from an `Analysis`.

    To write your own, define `value`, or `log_value` if the value may underflow. Raise
    `InputError` where a design has no value, and the search goes elsewhere.

    Attributes:
        kind: Its name in tables.
        tolerance: The change in its logarithm below which a search may stop.
        uses_limits: Whether it rests on the failure rate. A search then starts on a coarser one.
        is_failure_rate: Whether it is the failure rate itself. Under uncertainty it is then the
            failure probability that is averaged.
        is_harmonic: Whether it judges harmonic shaking, which decides the hand rule to compare.
    """

    kind: ClassVar[str] = "objective"
    tolerance: ClassVar[float] = 1e-8
    uses_limits: ClassVar[bool] = False
    is_failure_rate: ClassVar[bool] = False
    is_harmonic: ClassVar[bool] = False

    def __str__(self) -> str:
        return type(self).__name__

    def value(self, analysis: Analysis) -> float:
        """Return the number to minimise.

        Args:
            analysis: The building with the devices to judge.

        Returns:
            Zero or more, in any unit.
        """
        if type(self).log_value is Objective.log_value:
            raise InputError(f"the objective {type(self).__name__} must define `value`")
        return math.exp(self.log_value(analysis))

    def log_value(self, analysis: Analysis) -> float:
        """Return the natural logarithm of `value`.

        Args:
            analysis: The building with the devices to judge.

        Returns:
            A number.
        """
        value = np.asarray(self.value(analysis))
        if value.size != 1:
            raise InputError(f"the value of {self} must be one number, not {value.size}")
        return math.log(max(non_negative(f"the value of {self}", value.item()), SMALLEST_VALUE))

    def pieces(self, analysis: Analysis) -> Array:
        """Return smooth functions whose largest is `log_value`.

        Where the value is the worst of several, a search converges only if it is given them all.

        Args:
            analysis: The building with the devices to judge.

        Returns:
            An array of their values.
        """
        return np.array([self.log_value(analysis)])

    def responses(self, names: Sequence[str]) -> tuple[str, ...]:
        """Return which of the system's responses an assessment lists, beside the limited ones.

        Args:
            names: Those of every response.

        Returns:
            Some of the names.
        """
        return ()

    def by_response(self, analysis: Analysis) -> dict[str, float]:
        """Return its value for each of those responses alone, if it has one.

        Args:
            analysis: The building with the devices to judge.

        Returns:
            The values by name.
        """
        return {}

    def warnings(self, analysis: Analysis) -> list[str]:
        """Return why the value may not be trusted.

        Args:
            analysis: The building with the devices to judge.

        Returns:
            The messages.
        """
        return []


@dataclass(frozen=True)
class FirstPassage(Objective):
    """The rate, in 1/s, at which any response first passes its limit.

    Under a `Transient` excitation, it is the rate's integral over the duration, over the duration.

    Attributes:
        acceptance: "probability"; or under real records "mean" or "worst", as codes ask. The
            value is then the largest such peak over its limit, which must not exceed 1. In wind,
            "mean" takes the expected peaks, as a comfort limit always does.
    """

    acceptance: str = BY_PROBABILITY

    kind = "first-passage"
    tolerance = 1e-6
    uses_limits = True

    def __post_init__(self) -> None:
        choice("acceptance", self.acceptance, ACCEPTANCES)

    @property
    def is_failure_rate(self) -> bool:  # type: ignore[override]
        return self.acceptance == BY_PROBABILITY

    def __str__(self) -> str:
        return "failure rate (1/s)" if self.is_failure_rate else f"{self.acceptance} peak / limit"

    def log_value(self, analysis: Analysis) -> float:
        if self.is_failure_rate:
            return analysis.log_rate()
        return float(self.pieces(analysis).max())

    def pieces(self, analysis: Analysis) -> Array:
        if self.is_failure_rate:
            return super().pieces(analysis)
        if evaluation_of(analysis).cannot_fail:
            return np.array([-math.inf])
        demands = demand_ratios(evaluation_of(analysis).peak_ratios(), self.acceptance)
        return np.log(np.maximum(demands, SMALLEST_VALUE))


FIRST_PASSAGE = FirstPassage()


def by_its_limits(case: Case) -> Case:
    """Return the case with the failure rate as its objective, or any wind's mean peaks."""
    return replace(case, objective=FirstPassage(case.acceptance) if case.is_wind else FIRST_PASSAGE)


SIZES = ("damping", "force", "inertance", "mass", "cost", "largest_force")
"""The totals that a budget can limit, and that `Smallest` can minimise."""


class SubjectToTargets(Objective):
    """An objective of the hardware, which is minimised among the designs that meet the targets.

    Attributes:
        needs_targets: Whether it has no optimum without any.
    """

    target: float | None
    acceptance: str

    uses_limits = True
    needs_targets: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if self.target is not None:
            assign(self, target=checked_target(self.target))
        choice("acceptance", self.acceptance, ACCEPTANCES)


@dataclass(frozen=True)
class Smallest(SubjectToTargets):
    """The least total of hardware that meets the target of every load case.

    A job that is given its devices judges them by the failure probability, as usual.

    Attributes:
        size: What is summed over all units: "damping", "force", "inertance", "mass" or "cost". Or
            "largest_force", of any one unit. By default it is the cost if the devices have prices,
            and else the force.
        target: The failure probability to stay under, in any load case that has none of its own.
        acceptance: As for `FirstPassage`.

    Example:
        >>> import tmdi
        >>> frame = tmdi.ShearFrame(masses=[5e5] * 6, stiffnesses=4e8, damping=0.03, heights=3.5)
        >>> quake = tmdi.Eurocode8(pga=3.0, ground="C", duration=15)
        >>> space = tmdi.DeviceSpace("damper", "any-storey")
        >>> smallest = tmdi.Smallest("damping", target=0.01)
        >>> limits = tmdi.Limits(drift_ratio=0.01)
        >>> best = tmdi.optimise(frame, quake, limits, space, objective=smallest, jobs=1).best
        >>> max(row.floor for row in best.schedule)  # the upper storeys need no damper
        3
    """

    size: str | None = None
    target: float | None = None
    acceptance: str = BY_PROBABILITY

    kind = "smallest"

    def __post_init__(self) -> None:
        if self.size is not None:
            choice("size", self.size, SIZES)
        super().__post_init__()

    def __str__(self) -> str:
        return f"smallest {(self.size or 'devices').replace('_', ' ')}"
