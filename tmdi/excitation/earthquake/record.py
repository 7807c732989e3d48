"""A recorded or artificial ground motion."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import GRAVITY, Array, assign, finite_array, instance, is_list, positive, within
from tmdi.errors import InputError, warn

MAX_SAMPLES = 10_000_000
STRONGEST_PEAK = 10 * GRAVITY
"""Over twice the strongest shaking on record."""
_COARSEST_STEP = 0.5


def check_length(count: int) -> None:
    if not 2 <= count <= MAX_SAMPLES:
        raise InputError(f"the record has {count:,} samples, but needs 2 to {MAX_SAMPLES:,}")


@dataclass(frozen=True, eq=False, init=False)
class Record:
    """Ground `acceleration` in m/s^2 every `dt` seconds, taken as linear between samples.

    `across` is None, or for a pair the acceleration at right angles, at the same times. The peak,
    the intensity, the duration and the spectrum are those of the main component.

    Attributes:
        acceleration: In m/s^2, at the times 0, dt, 2 dt and so on.
        dt: The time step, in s.
        name: For tables and plots.
        across: The second component of a pair, in m/s^2, or None.
    """

    acceleration: Array
    dt: float
    name: str
    across: Array | None

    def __init__(
        self,
        acceleration: ArrayLike,
        dt: float,
        name: str = "record",
        *,
        across: ArrayLike | None = None,
    ) -> None:
        values = finite_array("the record", acceleration)
        check_length(len(values))
        assign(
            self, acceleration=values, dt=within("the time step dt", dt, 1e-9, 1e9), name=str(name)
        )
        if across is not None:
            across = finite_array("the second component", across)
            if len(across) != len(values):
                raise InputError("the two components differ in length: join them with `paired`")
        assign(self, across=across)
        if (peak := np.abs(components(self)).max()) > 1e30:
            raise InputError(f"{name} reaches {peak:g} m/s^2: check its unit")
        warn(record_slips(self))

    def scaled(self, factor: float) -> "Record":
        """Return the record made stronger or weaker, in both of its components.

        Args:
            factor: How many times as strong.

        Returns:
            A `Record` of the same name.
        """
        if positive("the factor", factor) == 1:
            return self
        across = None if self.across is None else self.across * factor
        return Record(self.acceleration * factor, self.dt, self.name, across=across)

    def paired(self, across: "Record") -> "Record":
        """Return the pair of this record and one at right angles, anticlockwise from above.

        Both start at zero. The shorter is continued at rest, and the coarser is interpolated.

        Args:
            across: The second record.

        Returns:
            A `Record` that has both.
        """
        instance("the second component", across, Record, "a Record, from read_record")
        if self.across is not None or across.across is not None:
            raise InputError("a pair has two components: give each as a record of its own")
        dt = min(self.dt, across.dt)
        count = math.ceil(max(self.duration, across.duration) / dt - 1e-6) + 1
        check_length(count)
        first, second = (_resampled(one, dt, count) for one in (self, across))
        return Record(first, dt, name=f"{self.name} with {across.name}", across=second)

    @property
    def time(self) -> Array:
        """The time of each sample in s, from zero."""
        return self.dt * np.arange(len(self.acceleration))

    @property
    def duration(self) -> float:
        """The time from the first sample to the last, in s."""
        return self.dt * (len(self.acceleration) - 1)

    @property
    def pga(self) -> float:
        """The peak ground acceleration in m/s^2."""
        return float(np.abs(self.acceleration).max())

    @property
    def arias_intensity(self) -> float:
        """pi / (2 g) Int a^2 dt, in m/s."""
        return math.pi / (2 * GRAVITY) * float(self._energy[-1])

    @property
    def significant_duration(self) -> float:
        """The time in s over which the Arias intensity grows from 5 % to 95 %."""
        energy = self._energy
        start, end = np.interp(np.array([0.05, 0.95]) * energy[-1], energy, self.time)
        return float(end - start)

    @property
    def _energy(self) -> Array:
        squares = self.acceleration**2
        return np.append(0, np.cumsum(squares[1:] + squares[:-1])) * self.dt / 2


def components(record: Record) -> Array:
    """Return the accelerations, a row a component."""
    if record.across is None:
        return record.acceleration[None]
    return np.array([record.acceleration, record.across])


def as_records(records: Record | Iterable[Record]) -> tuple[Record, ...]:
    listed = list(records) if is_list(records) else [records]  # type: ignore[arg-type]
    if not listed:
        raise InputError("no record is given: give at least one")
    return tuple(instance("a record", one, Record, "a Record, from read_record") for one in listed)


def checked_set(records: Record | Iterable[Record]) -> tuple[Record, ...]:
    """Return records that can stand for one earthquake: all single or all pairs, and none still."""
    listed = as_records(records)
    for record in listed:
        if not record.pga:
            raise InputError(f"{record.name} is zero throughout: leave it out")
    if len({record.across is None for record in listed}) > 1:
        raise InputError("some of the records are pairs, and some not: pair all, or none")
    return listed


def _resampled(record: Record, dt: float, count: int) -> Array:
    places = np.arange(count) * (dt / record.dt)
    samples = np.append(record.acceleration, 0)
    return np.interp(places, np.arange(len(samples)), samples)


def record_slips(record: Record) -> list[str]:
    """Return what is unlike any earthquake in a record, with the likely slip."""
    slips = []
    if record.pga > STRONGEST_PEAK:
        slips.append(
            f"{record.name} has a peak of {record.pga / GRAVITY:.3g} g, which no earthquake has: "
            "check its unit, which may be cm/s^2 or mg"
        )
    if record.dt > _COARSEST_STEP:
        slips.append(
            f"{record.name} has a time step of {record.dt:g} s, which is too coarse for shaking: "
            "that number may be in ms, or be the samples a second"
        )
    return slips
