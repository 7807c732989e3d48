"""Incremental dynamic analysis (Vamvatsikos and Cornell 2002): records scaled until they fail."""

import math
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.work import Work
from tmdi._runtime.workers import Workers, map_tasks
from tmdi._tabular import Tabular
from tmdi.assessment.analysis import direction_of_records
from tmdi.excitation.directional import unpaired_warnings
from tmdi.excitation.record import Record, components
from tmdi.excitation.response_spectrum import response_spectrum
from tmdi.models.device import Device
from tmdi.models.system import System
from tmdi.reliability.limits import limited
from tmdi.response.history import record_patterns
from tmdi.response.nonlinear.plant import Plant
from tmdi.response.nonlinear.records import checked_run
from tmdi.response.nonlinear.stepper import Stepper, subdivided
from tmdi.seismic_risk.hazard import Hazard, LognormalFragility, convolved
from tmdi.uncertainty.problem import UncertainProblem

if TYPE_CHECKING:
    import pandas

_LEVELS = 32
_TOP_OVER_MEDIAN = 3.0
_MOST_RAISES = 3
_VALUES_AT_A_TIME = 8e6
_ENOUGH_RECORDS = 7
_NOTABLE_GAP = 0.3


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class IDA(Tabular):
    """Each record's curve of drift against its own level, with the parameters at nominal values.

    Attributes:
        names: Of the records.
        levels: In m/s^2, of the `Risk`'s measure.
        response: What the curves show: "drift_ratio", or without heights "drift", in m.
        peaks: Its largest value up the height, a row a record and a column a level. It is infinite
            where the building collapses.
        capacities: The lowest level at which each record causes failure; infinite if none does.
        fragility: The lognormal curve of the capacities. None unless two or more differ, and all
            are finite.
        annual_rate: Of failure by that curve, if there is a hazard curve.
        warnings: Why the result may not be trusted.
    """

    names: tuple[str, ...]
    levels: Array
    response: str
    peaks: Array
    capacities: Array
    fragility: LognormalFragility | None
    annual_rate: float | None
    warnings: tuple[str, ...]

    def to_pandas(self) -> "pandas.DataFrame":
        """Return the curves: a row a level, and a column a record."""
        import pandas

        table = pandas.DataFrame(self.peaks.T, columns=list(self.names))
        table.insert(0, "intensity", self.levels, allow_duplicates=True)
        return table


def incremental_analysis(
    problem: UncertainProblem,
    devices: tuple[Device, ...],
    records: tuple[Record, ...],
    *,
    period: float,
    median: float,
    hazard: Hazard | None,
    workers: Workers,
) -> IDA:
    """Return the curves, up to a few times the `median` level of failure under random motions."""
    levels = _TOP_OVER_MEDIAN * median * np.arange(1, _LEVELS + 1) / _LEVELS
    response = "drift" if problem.structure.heights is None else "drift_ratio"
    work = Work(
        function=partial(_curve, problem, devices, response, period, levels),
        label="Scaling records",
        stored_as="ida",
        inputs=[problem, devices, period, levels],
        in_release_1=False,
    )
    peaks, capacities, doubts = zip(*map_tasks(work, records, workers), strict=True)
    warnings = [doubt for own in doubts for doubt in own]
    warnings += unpaired_warnings(problem.excitation, records)
    fragility = annual_rate = None
    logs = np.log(capacities)
    if not np.isfinite(logs).all():
        warnings.append(
            "some records cause no failure at any level tried, so they give no fragility"
        )
    elif np.ptp(logs) > 0:
        fragility = LognormalFragility(math.exp(logs.mean()), dispersion=logs.std(ddof=1))
        if len(records) < _ENOUGH_RECORDS:
            warnings.append(
                f"{len(records)} records say little of their own scatter: use {_ENOUGH_RECORDS} or "
                "more for the fragility of the incremental dynamic analysis"
            )
    if fragility and abs(math.log(fragility.median / median)) > _NOTABLE_GAP:
        warnings.append(
            f"the records fail at {fragility.median / median:.2g} times the level at which random "
            "motions of their mean spectrum do. The strongest records rule that mean: scale the "
            "records to one level, or go by the incremental dynamic analysis"
        )
    if fragility and hazard:
        annual_rate, of_hazard = convolved(hazard, fragility)
        warnings += [f"by the records, {one}" for one in of_hazard]
    return IDA(
        names=tuple(record.name for record in records),
        levels=levels,
        response=response,
        peaks=np.array(peaks),
        capacities=np.array(capacities),
        fragility=fragility,
        annual_rate=annual_rate,
        warnings=tuple(warnings),
    )


def _curve(
    problem: UncertainProblem,
    devices: tuple[Device, ...],
    response: str,
    period: float,
    levels: Array,
    record: Record,
) -> tuple[Any, ...]:
    """Return one record's peaks at the levels, its capacity, and doubts about the time step."""
    system = System(problem.structure, devices)
    direction = direction_of_records(problem.structure, problem.excitation)
    plant = Plant(system, record_patterns(system, record, direction))
    judged = limited(problem.limits, system.table)
    drifts = tuple(signal.name for signal in system.signals if signal.family == response)
    own = response_spectrum(record, period).item()
    to_median = levels[-1] / _TOP_OVER_MEDIAN / own
    check = checked_run(plant, judged.names, record, keep=False, factor=to_median)
    stepper = Stepper.of(plant, (*judged.names, *drifts), record.dt / check.substeps)
    unit_motion = subdivided(components(record), check.substeps) / own

    def shaken(levels: Array) -> tuple[Array, Array]:
        """Return the largest drift at each level, and whether the building fails."""
        at_a_time = max(int(_VALUES_AT_A_TIME // unit_motion.size), 1)
        parts = np.split(levels, range(at_a_time, len(levels), at_a_time))
        found = [stepper.peaks(part[:, None, None] * unit_motion) for part in parts]
        values = np.concatenate([one.values for one in found])
        collapsed = np.concatenate([one.nearness for one in found]) >= 1
        limited_peaks, drift_peaks = np.split(values, [len(judged.names)], axis=1)
        failed = collapsed | (limited_peaks >= judged.values).any(axis=1)
        return np.where(collapsed, np.inf, drift_peaks.max(axis=1)), failed

    peaks, failed = shaken(levels)
    tried = np.append(0, levels)
    for _ in range(_MOST_RAISES):
        if not failed.any():
            tried = np.linspace(tried[-1], _TOP_OVER_MEDIAN * tried[-1], _LEVELS + 1)
            _, failed = shaken(tried[1:])
    if not failed.any():
        return peaks, math.inf, list(check.warnings)
    for _ in range(2):
        first = int(failed.argmax())
        tried = np.linspace(tried[first], tried[first + 1], _LEVELS + 1)
        _, failed = shaken(tried[1:])
        failed[-1] = True  # It is the level that is known to fail, but for rounding.
    return peaks, float(tried[failed.argmax() + 1]), list(check.warnings)
