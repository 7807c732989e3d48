"""One structure with its devices under one excitation, computed as far as it is asked."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from tmdi._checks import Array, read_only
from tmdi.errors import InputError, UnboundedError
from tmdi.excitation.base import Excitation
from tmdi.excitation.transient import Transient
from tmdi.models.signals import Signal
from tmdi.models.state_space import StateSpace
from tmdi.reliability.crossing import Crossings, crossings
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method
from tmdi.reliability.transient import transient_crossings
from tmdi.response.evolution import Evolution, mean_responses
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
        steady = self.transient.stationary if self.transient else self.excitation
        return stationary_statistics(selected, steady, self.method.route)

    @property
    def transient(self) -> Transient | None:
        return self.excitation if isinstance(self.excitation, Transient) else None

    @cached_property
    def std(self) -> Array:
        """Each response's standard deviation, at its largest over time."""
        steady = self.statistics.std
        if not self.transient:
            return steady
        return np.where(np.isfinite(steady), self.moments[1].max(axis=0), np.inf)

    def std_at(self, times: Array) -> Array:
        if self.transient:
            return self._evolution.std(times)
        return np.tile(self.statistics.std, (len(times), 1))

    @cached_property
    def moments(self) -> tuple[Array, Array, Array]:
        """Times over a transient excitation, and the standard deviations and means at each."""
        assert self.transient
        duration, pulse = self.transient.duration, self.transient.pulse
        steps = max(math.ceil(duration / min(pulse.period / 100, 0.01)) if pulse else 0, 360)
        times = np.linspace(0, duration, steps + 1)
        mean = mean_responses(self.system.select(self.rows), self.transient, steps)
        return times, self.std_at(times), mean

    @cached_property
    def _evolution(self) -> Evolution:
        assert self.transient
        selected = self.system.select(self.rows)
        return Evolution.of(selected, self.transient, self.statistics, self.method.route)

    @property
    def crossings(self) -> Crossings:
        return self.rated[0]

    @cached_property
    def rated(self) -> tuple[Crossings, Array | None]:
        """The crossings and, under a transient excitation, the rate over time over its mean."""
        rows, limits = self.limited
        if not rows:
            raise InputError(
                "a failure rate needs limits, and none applies here: give a limit on the floors, "
                "such as drift or acceleration"
            )
        steady, temporal, spatial = self.statistics, self.method.temporal, self.method.spatial
        for row, cause in sorted(steady.infinite.items()):
            if row < len(rows):
                raise UnboundedError(cause)
        if not self.transient:
            return crossings(steady, limits, temporal, spatial=spatial), None
        moving = steady, self._evolution, self.moments
        return transient_crossings(*moving, limits, temporal, spatial=spatial)


@lru_cache(maxsize=64)
def _limited(limits: Limits | None, signals: tuple[Signal, ...]) -> tuple[tuple[int, ...], Array]:
    values = np.zeros(0) if limits is None else limits._values(signals)
    rows = np.flatnonzero(np.isfinite(values))
    return tuple(rows.tolist()), read_only(values[rows])
