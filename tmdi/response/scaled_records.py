"""The peaks of a system under records at many strengths."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array, Direction
from tmdi._runtime.caching import kept_for_object
from tmdi.excitation.earthquake.record import Record, components
from tmdi.models.system import Names, System
from tmdi.response.history import record_patterns, system_history
from tmdi.response.nonlinear.plant import Plant
from tmdi.response.nonlinear.records import checked_run
from tmdi.response.nonlinear.stepper import Stepper, subdivided
from tmdi.response.stepping import Loading

_VALUES_AT_A_TIME = 8e6
_RECORDS_A_GROUP = 16
_DESIGNS_AT_A_TIME = 12
_STRONG_PART = (0.0002, 0.997)
"""The shares of its Arias intensity between which a record is kept for a search."""
_PERIODS_TO_RING = 1.5


class ScaledPeaks(NamedTuple):
    """What some scaled records did, with a row or an entry each.

    Attributes:
        values: Each response's largest size, until any collapse.
        nearness: To collapse, which is from 1 on. It is zero for a building that cannot collapse.
    """

    values: Array
    nearness: Array

    def of(self, design: int) -> "ScaledPeaks":
        """Return one system's part of the peaks of a `RecordBatch`."""
        return ScaledPeaks(self.values[design], self.nearness[design])

    def largest_ratios(self, limits: Array) -> Array:
        """Return the largest of the first peaks over their limits. A collapse makes it infinite."""
        ratios = (self.values[:, : len(limits)] / limits).max(axis=1)
        return np.where(self.nearness >= 1, np.inf, np.maximum(ratios, self.nearness))


class RecordScaling(NamedTuple):
    """What one record does when it is scaled. `peaks_at` takes the factors on it."""

    peaks_at: Callable[[Array], ScaledPeaks]
    time_step: float
    warnings: tuple[str, ...]


def record_scaling(
    system: System, names: Names, record: Record, direction: Direction, usual_factor: float
) -> RecordScaling:
    """Return a whole record's peaks at any strength. The time step is checked at the usual one."""
    if not system.nonlinear:
        run = system_history(system, names, record, keep=False, direction=direction)
        peaks = np.array([run.peaks[name] for name in names])
        return RecordScaling(
            peaks_at=lambda factors: ScaledPeaks(factors[:, None] * peaks, np.zeros(len(factors))),
            time_step=record.dt,
            warnings=(),
        )

    plant = Plant(system, record_patterns(system, record, direction))
    check = checked_run(plant, names, Loading.of(record), keep=False, factor=usual_factor)
    stepper = Stepper.of(plant, names, record.dt / check.substeps, exact=True)  # As it was checked.
    motion = subdivided(components(record), check.substeps)
    at_a_time = max(int(_VALUES_AT_A_TIME // motion.size), 1)

    def peaks_at(factors: Array) -> ScaledPeaks:
        parts = np.split(factors, range(at_a_time, len(factors), at_a_time))
        found = [stepper.peaks(part[:, None, None] * motion) for part in parts]
        return ScaledPeaks(
            values=np.concatenate([one.values for one in found]),
            nearness=np.concatenate([one.nearness for one in found]),
        )

    return RecordScaling(peaks_at, record.dt / check.substeps, check.warnings)


@dataclass(frozen=True, eq=False)
class RecordBatch:
    """The strong parts of some records, stepped side by side at one time step, for a search.

    Several designs share the steps too, as far as they differ only in their nonlinear elements.
    """

    systems: tuple[System, ...]
    names: Names
    records: tuple[Record, ...]
    direction: Direction
    dt: float

    def peaks_at(self, factors: Array) -> ScaledPeaks:
        """Return the peaks by system and record, under each record times such a factor."""
        values = np.empty((*factors.shape, len(self.names)))
        nearness = np.empty(factors.shape)
        # Whole seconds keep the groups the same for every sample of an uncertain building.
        ringing = math.ceil(_PERIODS_TO_RING * self.systems[0].structure.periods[0])
        for rows, ground in _in_groups(self.records, self.dt, ringing):
            for designs, stepper in self._steppers:
                cells = np.ix_(np.array(designs), rows)
                scaled = factors[cells][..., None, None] * ground
                found = stepper.peaks(scaled.reshape(-1, *ground.shape[1:]))
                values[cells] = found.values.reshape(len(designs), len(rows), -1)
                nearness[cells] = found.nearness.reshape(len(designs), -1)
        return ScaledPeaks(values, nearness)

    @cached_property
    def _steppers(self) -> list[tuple[list[int], Stepper]]:
        """Each stepper, with the places of the systems that it serves."""
        patterns = record_patterns(self.systems[0], self.records[0], self.direction)
        plants = [Plant(system, patterns) for system in self.systems]
        steppers = []
        waiting = list(range(len(plants)))
        while waiting:
            first = plants[waiting[0]]
            alike = [i for i in waiting if first.differs_only_in_elements(plants[i])]
            alike = alike[:_DESIGNS_AT_A_TIME]
            stepper = Stepper.of(first, self.names, self.dt)
            steppers.append((alike, replace(stepper, designs=tuple(plants[i] for i in alike))))
            waiting = [i for i in waiting if i not in alike]
        return steppers


@kept_for_object(size=8)
def _in_groups(records: tuple[Record, ...], dt: float, ringing: float) -> list[tuple[Array, Array]]:
    """Return the rows of records of like length, and the motions by record, channel and sample."""
    motions = [_strong_part(record, dt, ringing) for record in records]
    by_length = np.argsort([-motion.shape[1] for motion in motions], kind="stable")
    groups = []
    for rows in np.split(by_length, range(_RECORDS_A_GROUP, len(records), _RECORDS_A_GROUP)):
        ground = np.zeros((len(rows), *motions[rows[0]].shape))
        for padded, row in zip(ground, rows.tolist(), strict=True):
            padded[:, : motions[row].shape[1]] = motions[row]
        groups.append((rows, ground))
    return groups


def _strong_part(record: Record, dt: float, ringing: float) -> Array:
    """Return the components at another time step, and for so many seconds after the strong part."""
    energy = np.cumsum((components(record) ** 2).sum(axis=0))
    start, end = record.time[energy.searchsorted(energy[-1] * np.array(_STRONG_PART))]
    times = np.arange(max(start - ringing, 0), end + ringing, dt)
    return np.array([np.interp(times, record.time, one, right=0) for one in components(record)])
