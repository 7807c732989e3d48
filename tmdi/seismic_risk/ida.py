"""Incremental dynamic analysis (Vamvatsikos and Cornell 2002): records scaled until they fail."""

import math
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from tmdi._checks import Array
from tmdi._display import Tabular
from tmdi._runtime.work import Work
from tmdi._runtime.workers import map_tasks
from tmdi.assessment.cases import Case
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.evaluations.base import Evaluation, direction_of_records
from tmdi.excitation.directional import unpaired_warnings
from tmdi.excitation.earthquake.hazard import Hazard, LognormalFragility, convolved, site_factor
from tmdi.excitation.earthquake.measures import Measure
from tmdi.excitation.earthquake.record import Record
from tmdi.models.devices.device import Device
from tmdi.reliability.capacities import (
    ENOUGH_RECORDS,
    TOP_OVER_MEDIAN,
    lowest_failing,
    scanned_levels,
)
from tmdi.response.scaled_records import record_scaling

if TYPE_CHECKING:
    import pandas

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
    evaluation: Evaluation, *, measure: Measure, median: float, hazard: Hazard | None
) -> IDA:
    """Return the curves, up to a few times the `median` level of failure under random motions.

    That level, and those of the result, are on rock if the hazard is.
    """
    case = evaluation.case
    devices = evaluation.devices
    records = case.records
    to_surface = site_factor(hazard, case.excitation)
    levels = scanned_levels(median)
    response = "drift" if case.structure.heights is None else "drift_ratio"
    work = Work(
        function=partial(_curve, case, devices, response, measure, to_surface * levels),
        label="Scaling records",
        stored_as="ida",
        inputs=[case, devices, measure.stored_key(), to_surface * levels],
        in_release_1=False,
    )
    peaks, at_surface, of_steps = zip(*map_tasks(work, records, evaluation.workers), strict=True)
    capacities = np.array(at_surface) / to_surface
    warnings = [message for own in of_steps for message in own]
    warnings += unpaired_warnings(case.excitation, records)
    fragility = annual_rate = None
    logs = np.log(capacities)
    if not np.isfinite(logs).all():
        warnings.append(
            "some records cause no failure at any level tried, so they give no fragility"
        )
    elif np.ptp(logs) > 0:
        fragility = LognormalFragility(math.exp(logs.mean()), dispersion=logs.std(ddof=1))
        if len(records) < ENOUGH_RECORDS:
            warnings.append(
                f"{len(records)} records say little of their own scatter: use {ENOUGH_RECORDS} or "
                "more for the fragility of the incremental dynamic analysis"
            )
    if fragility and abs(math.log(fragility.median / median)) > _NOTABLE_GAP:
        gap = f"the records fail at {fragility.median / median:.2g} times the level at which random"
        if case.shaking().records:
            warnings.append(
                f"{gap} motions of their spectrum do: go by the records, with the estimator "
                '"records"'
            )
        else:
            warnings.append(f"{gap} motions do: check that they suit the excitation's spectrum")
    if fragility and hazard:
        annual_rate, of_hazard = convolved(hazard, fragility)
        warnings += [f"by the records, {one}" for one in of_hazard]
    return IDA(
        names=tuple(record.name for record in records),
        levels=levels,
        response=response,
        peaks=np.array(peaks),
        capacities=capacities,
        fragility=fragility,
        annual_rate=annual_rate,
        warnings=tuple(warnings),
    )


def _curve(
    case: Case,
    devices: tuple[Device, ...],
    response: str,
    measure: Measure,
    levels: Array,
    record: Record,
) -> tuple[Any, ...]:
    """Return one record's peaks at the levels, its capacity, and warnings about the time step."""
    evaluation = evaluate(case, devices)
    judged = evaluation.limited
    drifts = tuple(signal.name for signal in evaluation.system.signals if signal.family == response)
    own = measure.of_record(record)
    scaling = record_scaling(
        evaluation.system,
        (*judged.names, *drifts),
        record,
        direction_of_records(case.structure, evaluation.case.excitation),
        usual_factor=levels[-1] / TOP_OVER_MEDIAN / own,
    )

    def ratios_at(levels: Array) -> Array:
        return scaling.peaks_at(levels / own).largest_ratios(judged.values)

    found = scaling.peaks_at(levels / own)
    peaks = np.where(found.nearness >= 1, np.inf, found.values[:, len(judged.names) :].max(axis=1))
    capacity = lowest_failing(ratios_at, levels, found.largest_ratios(judged.values))
    return peaks, capacity, list(scaling.warnings)
