"""One structure with its devices under one excitation, computed as far as it is asked."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from tmdi._checks import Array, read_only
from tmdi.errors import InputError
from tmdi.excitation.base import Excitation
from tmdi.models.signals import Signal
from tmdi.models.state_space import StateSpace
from tmdi.reliability.crossing import Crossings, crossings
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method
from tmdi.response.stationary import stationary_statistics
from tmdi.response.statistics import Statistics


@dataclass(frozen=True, eq=False)
class Analysis:
    """The statistics cover the limited responses first, then the other rows in `watched`."""

    system: StateSpace
    excitation: Excitation | None
    limits: Limits | None
    method: Method
    watched: tuple[int, ...] = ()

    @cached_property
    def limited(self) -> tuple[tuple[int, ...], Array]:
        """The rows of the system that have a limit, and their limits."""
        return _limited(self.limits, self.system.signals)

    @cached_property
    def rows(self) -> list[int]:
        """The row of the system behind each response in the statistics."""
        return list(dict.fromkeys(self.limited[0] + self.watched))

    @cached_property
    def statistics(self) -> Statistics:
        if self.excitation is None:
            raise InputError("this job needs an excitation: describe the ground motion")
        selected = self.system.select(self.rows)
        return stationary_statistics(selected, self.excitation, self.method.route)

    @cached_property
    def crossings(self) -> Crossings:
        if not self.limited[0]:
            raise InputError(
                "a failure rate needs limits, and none applies here: give a limit on the floors, "
                "such as drift or acceleration"
            )
        method = self.method
        return crossings(self.statistics, self.limited[1], method.temporal, spatial=method.spatial)


@lru_cache(maxsize=64)
def _limited(limits: Limits | None, signals: tuple[Signal, ...]) -> tuple[tuple[int, ...], Array]:
    values = np.zeros(0) if limits is None else limits._values(signals)
    rows = np.flatnonzero(np.isfinite(values))
    return tuple(rows.tolist()), read_only(values[rows])
