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
from tmdi.assessment.evaluations.base import Evaluation
from tmdi.excitation.directional import unpaired_warnings
from tmdi.excitation.earthquake.hazard import Hazard, LognormalFragility, convolved, site_factor
from tmdi.excitation.earthquake.record import Record
from tmdi.excitation.earthquake.response_spectrum import response_spectrum
from tmdi.models.devices.device import Device

if TYPE_CHECKING:
    import pandas

_LEVELS = 32
_TOP_OVER_MEDIAN = 3.0
_MOST_RAISES = 3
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
    evaluation: Evaluation, *, period: float, median: float, hazard: Hazard | None
) -> IDA:
    """Return the curves, up to a few times the `median` level of failure under random motions.

    That level, and those of the result, are on rock if the hazard is.
    """
    case = evaluation.case
    devices = evaluation.devices
    records = case.records
    to_surface = site_factor(hazard, case.excitation)
    levels = _TOP_OVER_MEDIAN * median * np.arange(1, _LEVELS + 1) / _LEVELS
    response = "drift" if case.structure.heights is None else "drift_ratio"
    work = Work(
        function=partial(_curve, case, devices, response, period, to_surface * levels),
        label="Scaling records",
        stored_as="ida",
        inputs=[case, devices, period, to_surface * levels],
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
        if len(records) < _ENOUGH_RECORDS:
            warnings.append(
                f"{len(records)} records say little of their own scatter: use {_ENOUGH_RECORDS} or "
                "more for the fragility of the incremental dynamic analysis"
            )
    if fragility and abs(math.log(fragility.median / median)) > _NOTABLE_GAP:
        gap = f"the records fail at {fragility.median / median:.2g} times the level at which random"
        if case.shaking().records:
            warnings.append(
                f"{gap} motions of their mean spectrum do. The strongest records rule that mean: "
                "scale the records to one level, or go by the incremental dynamic analysis"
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
    period: float,
    levels: Array,
    record: Record,
) -> tuple[Any, ...]:
    """Return one record's peaks at the levels, its capacity, and warnings about the time step."""
    evaluation = evaluate(case, devices)
    judged = evaluation.limited
    drifts = tuple(signal.name for signal in evaluation.system.signals if signal.family == response)
    own = response_spectrum(record, period).item()
    to_median = levels[-1] / _TOP_OVER_MEDIAN / own
    scaling = evaluation.under_record(record, (*judged.names, *drifts), usual_factor=to_median)

    def shaken(levels: Array) -> tuple[Array, Array]:
        """Return the largest drift at each level, and whether the building fails."""
        values, collapsed = scaling.peaks_at(levels / own)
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
        return peaks, math.inf, list(scaling.warnings)
    for _ in range(2):
        first = int(failed.argmax())
        tried = np.linspace(tried[first], tried[first + 1], _LEVELS + 1)
        _, failed = shaken(tried[1:])
        failed[-1] = True  # It is the level that is known to fail, but for rounding.
    return peaks, float(tried[failed.argmax() + 1]), list(scaling.warnings)
