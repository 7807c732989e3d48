"""Objectives: each turns an analysis into a positive number to minimise."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from tmdi.models.signals import Signal
from tmdi.reliability.analysis import Analysis


class Objective(ABC):
    """What a design minimises."""

    kind: ClassVar[str]
    _tolerance: ClassVar[float]
    """The change in the logarithm below which a search may stop."""

    @abstractmethod
    def _log_value(self, analysis: Analysis) -> float: ...

    def _score(self, analysis: Analysis) -> float:
        """Return what the search minimises."""
        return self._log_value(analysis)

    def _rows(self, signals: tuple[Signal, ...]) -> tuple[int, ...]:
        """Return the responses that it judges, apart from the limited ones."""
        return ()


@dataclass(frozen=True)
class FirstPassage(Objective):
    """The rate, in 1/s, at which any response first passes its limit."""

    kind = "first-passage"
    _tolerance = 1e-6

    def __str__(self) -> str:
        return "failure rate (1/s)"

    def _log_value(self, analysis: Analysis) -> float:
        return analysis.crossings.log_rate

    def _score(self, analysis: Analysis) -> float:
        # Far outside its range the formula falls as responses grow. A building cannot fail much
        # less often than one response does alone, so the search is not allowed to believe it.
        crossings = analysis.crossings
        return max(crossings.log_rate, crossings.log_alone - math.log(2))
