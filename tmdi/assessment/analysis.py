"""One structure with its devices under one excitation, computed as far as it is asked."""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np

from tmdi._checks import Array
from tmdi.errors import InputError, UnboundedError
from tmdi.excitation.base import Excitation
from tmdi.excitation.transient import Transient
from tmdi.linear.state_space import StateSpace
from tmdi.models.assembly import assemble, connect
from tmdi.models.device import Device
from tmdi.models.signals import Signal
from tmdi.models.structure import Structure
from tmdi.models.wiring import Wiring
from tmdi.reliability.crossing import Crossings, crossings
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method
from tmdi.reliability.transient import transient_crossings
from tmdi.response.coupled import Coupled, coupled_statistics
from tmdi.response.evolution import Evolution, mean_responses
from tmdi.response.stationary import stationary_statistics
from tmdi.response.statistics import Statistics


class Analysis:
    """The statistics cover `rows` of the system: the limited responses, then those watched.

    Args:
        watch: Chooses further rows from the signals.
    """

    def __init__(
        self,
        structure: Structure,
        devices: tuple[Device, ...],
        excitation: Excitation | None,
        limits: Limits | None,
        method: Method,
        watch: Callable[[tuple[Signal, ...]], tuple[int, ...]],
        duration: float | None = None,
    ) -> None:
        self.duration = duration
        self.structure, self.devices, self.excitation, self.method = (
            structure,
            devices,
            excitation,
            method,
        )
        self.wiring, self.values = connect(structure, devices)
        self.signals = self.wiring.signals
        self.limited = _limited(limits, self.wiring)
        watched = watch(self.signals)
        self.rows = tuple(dict.fromkeys(self.limited[0] + watched)) if watched else self.limited[0]

    @cached_property
    def system(self) -> StateSpace:
        return assemble(self.structure, self.devices)

    def coupled(self, excitation: Excitation | None) -> Coupled | None:
        """Return the arrays of the fastest route, if it applies."""
        if self.method.route != "auto":
            return None
        return Coupled.of(self.structure, self.wiring, self.values, excitation, self.rows)

    @cached_property
    def statistics(self) -> Statistics:
        if self.excitation is None:
            raise InputError("this job needs an excitation: describe the ground motion")
        steady = self.transient.stationary if self.transient else self.excitation
        coupled = self.coupled(steady)
        if coupled and (found := coupled_statistics(coupled, self.wiring, self.rows)):
            return found
        return stationary_statistics(self.system.select(self.rows), steady, self.method.route)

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
        return self._rated(self.limited[1])

    def crossings_at(self, scale: float) -> Crossings:
        """Return the crossings under the same motion made `scale` times as strong."""
        return self._rated(self.limited[1] / scale)[0]

    def known_duration(self) -> float:
        if self.duration is None:
            raise InputError("this job needs an excitation and its duration: give both")
        return self.duration

    def _rated(self, limits: Array) -> tuple[Crossings, Array | None]:
        rows = self.limited[0]
        if not rows:
            raise InputError(
                "a failure rate needs limits, and none applies here: give a limit on the floors, "
                "such as drift or acceleration"
            )
        steady = self.statistics
        for row, cause in sorted(steady.infinite.items()):
            if row < len(rows):
                raise UnboundedError(cause)
        if not self.transient:
            return crossings(steady, limits, self.method), None
        moving = steady, self._evolution, self.moments
        return transient_crossings(*moving, limits, self.method)


@lru_cache(maxsize=64)
def _limited(limits: Limits | None, wiring: Wiring) -> tuple[tuple[int, ...], Array]:
    """Return the rows of the system that have a limit, and their limits."""
    values = np.zeros(0) if limits is None else limits._values(wiring.signals)
    rows = np.flatnonzero(np.isfinite(values))
    return tuple(rows.tolist()), values[rows]
