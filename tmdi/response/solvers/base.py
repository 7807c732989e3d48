"""What a solver is, and what the solvers of filtered noise share."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from tmdi._checks import Array
from tmdi.excitation.base import Excitation
from tmdi.linear.state_space import side_by_side
from tmdi.models.system import Names, System
from tmdi.response.statistics import Statistics
from tmdi.response.transfer import NotApplicableError, Transfer


class Solver(ABC):
    """A route from a system and an excitation to the statistics of some responses."""

    route: ClassVar[str]

    @abstractmethod
    def solve(self, system: System, excitation: Excitation, outputs: Names) -> Statistics:
        """Return checked statistics under the stationary part, or raise DeclinedError."""


@dataclass(frozen=True, eq=False)
class FilteredNoise:
    """The `transfer` from white noise through the excitation's filters to the responses.

    The noise is scaled down by `level`, which keeps any strength of shaking within float range.
    """

    transfer: Transfer
    level: float

    @classmethod
    def of(cls, system: System, excitation: Excitation, outputs: Names) -> "FilteredNoise | None":
        """Return None unless every channel has a filter."""
        channels = excitation.channels()
        filters = [
            one for one in (one.filter_system for one in channels.values()) if one is not None
        ]
        if len(filters) < len(channels):
            return None
        source = side_by_side(filters)
        level = float(np.abs(np.append(source.b, source.d)).max())
        source = replace(source, b=source.b / level, d=source.d / level)
        return cls(Transfer(system, outputs, patterns=tuple(channels), source=source), level)

    @classmethod
    def for_lyapunov(
        cls, system: System, excitation: Excitation, outputs: Names
    ) -> "FilteredNoise":
        """As `of`, declining what has no real state-space form."""
        noise = None if system.hysteretic else cls.of(system, excitation, outputs)
        if noise is None:
            raise NotApplicableError("it needs viscous damping, and an excitation with a filter")
        return noise

    @property
    def white(self) -> Array:
        """Which responses are white noise in part: D != 0."""
        return np.count_nonzero(self.transfer.state_space.d, axis=1) > 0

    @property
    def rough(self) -> Array:
        """Which responses have white noise in themselves or in their derivative: C B != 0."""
        whole = self.transfer.state_space
        jumps = np.abs(whole.c @ whole.b) > 1e-10 * (np.abs(whole.c) @ np.abs(whole.b))
        return jumps.any(axis=1) | self.white

    def finished(self, statistics: Statistics) -> Statistics:
        """Return the statistics at the true level, with what white noise makes infinite."""
        statistics = statistics.times(self.level)
        rough = np.flatnonzero(self.rough).tolist()
        if not rough:
            return statistics
        causes = {row: self._cause(row) for row in rough}
        white = {row: cause for row, cause in causes.items() if self.white[row]}
        return statistics.with_infinite_frequency(causes).with_infinite_std(white)

    def _cause(self, row: int) -> str:
        what = "variance" if self.white[row] else "out-crossing rate"
        source = self.transfer.source
        if source is not None and source.d.any():
            cause = "white noise reaches it directly: use a Kanai-Tajimi or Clough-Penzien filter"
        else:
            cause = (
                "a grounded inerter passes the ground's acceleration straight to it, and that "
                "has no finite rate under this filter: put a spring (a brace) in series with the "
                "inerter, or remove this limit"
            )
        return f"the {what} of {self.transfer.names[row]} is infinite, because {cause}"
