"""A study's building under records, and what is kept of that for a report."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tmdi._checks import Array
from tmdi.assessment.corners import unwatched_corners
from tmdi.assessment.problem import single_case
from tmdi.assessment.records import record_history
from tmdi.errors import warn
from tmdi.excitation.earthquake.record import Record
from tmdi.excitation.wind.measured import WindTunnel
from tmdi.jobs.study import Study
from tmdi.models.devices.device import Device, as_devices
from tmdi.models.signals import Signal
from tmdi.models.system import System
from tmdi.reliability.limits import limited
from tmdi.response.history import History, signals_of, system_history

_MOST_POINTS = 1500


@dataclass(frozen=True, eq=False)
class Trace:
    """One response over time, thinned for a picture."""

    response: str
    unit: str
    limit: float | None
    has_devices: bool
    time: Array
    values: Array
    bare: Array | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Run:
    """The peaks and root mean squares under one record. The bare ones are empty if unknown.

    In wind, a root mean square is about the mean.
    """

    name: str
    peaks: dict[str, float]
    rms: dict[str, float]
    bare_peaks: dict[str, float]
    bare_rms: dict[str, float]
    collapse_time: float | None = None
    trace: Trace | None = None

    def passed(self, limits: Mapping[str, float]) -> list[str]:
        """Return the responses whose peaks reach their limits."""
        return [name for name, limit in limits.items() if self.peaks.get(name, 0) >= limit]


@dataclass(frozen=True, eq=False)
class Runs:
    """Histories, as a report shows them."""

    devices: tuple[Device, ...]
    runs: tuple[Run, ...]
    warnings: tuple[str, ...] = ()
    case: str | None = None


def study_history(
    study: Study, devices: tuple[Device, ...], record: Record | WindTunnel, *, keep: bool
) -> History:
    """Return the usual responses, and any others that the study limits."""
    case = single_case(study.structure, study.excitation, study.limits, duration=study.duration)
    if corners := unwatched_corners(case):
        warn([corners.warning])
    return record_history(case, devices, record, keep=keep)


def limits_by_name(study: Study, devices: tuple[Device, ...]) -> dict[str, float]:
    return limited(study.limits, System(study.structure, devices).table).every


def run_of(run: History, bare: History | None, trace: Trace | None = None) -> Run:
    has_bare = bare is not None and bare is not run
    return Run(
        name=run.record.name,
        peaks=run.peaks,
        rms=run.std or run.rms,
        bare_peaks=bare.peaks if bare and has_bare else {},
        bare_rms=bare.std or bare.rms if bare and has_bare else {},
        collapse_time=run.collapse_time,
        trace=trace,
    )


def traced(study: Study, run: History, bare: History | None) -> Run:
    """Return a run with the trace of the response that is nearest to its limit."""
    limits = limits_by_name(study, run.devices)
    signal = _nearest_its_limit(run, limits)

    def over_time(one: History) -> Array:
        system = System(study.structure, one.devices)
        again = system_history(
            system, (signal.name,), one.record, keep=True, direction=one.direction
        )
        return _thinned(again[signal.name])

    values = over_time(run)
    has_bare = bare is not None and bare is not run and signal.name in bare.peaks
    trace = Trace(
        response=signal.name,
        unit=signal.unit,
        limit=limits.get(signal.name),
        has_devices=bool(run.devices),
        time=np.linspace(0, run.record.time[-1], len(values)),
        values=values,
        bare=over_time(bare) if bare and has_bare else None,
    )
    return run_of(run, bare, trace)


def _nearest_its_limit(run: History, limits: Mapping[str, float]) -> Signal:
    """Without limits, it is the largest drift."""
    moving = [one for one in signals_of(run) if not one.is_residual] or list(signals_of(run))
    if judged := [one for one in moving if one.name in limits]:
        return max(judged, key=lambda one: run.peaks[one.name] / limits[one.name])
    return max(moving, key=lambda one: (one.family == "drift", run.peaks[one.name]))


def _thinned(values: Array) -> Array:
    """Keep the value of largest size in each stretch, so that no peak is lost."""
    stretch = math.ceil(len(values) / _MOST_POINTS)
    rows = np.pad(values, (0, -len(values) % stretch), mode="edge").reshape(-1, stretch)
    return rows[np.arange(len(rows)), np.abs(rows).argmax(axis=1)]


def runs_of_histories(study: Study, histories: Sequence[History]) -> list[Runs]:
    """Group histories by their devices, each beside the bare one under the same record."""
    bare = {id(one.record): one for one in histories if not one.devices}
    equipped = {id(one.record) for one in histories if one.devices}
    groups: dict[tuple[Device, ...], list[Run]] = {}
    for one in histories:
        if one.devices or id(one.record) not in equipped:
            run = traced(study, one, bare.get(id(one.record)))
            groups.setdefault(one.devices, []).append(run)
    warnings = tuple(note for one in histories for note in one.warnings)
    return [Runs(devices, tuple(runs), warnings) for devices, runs in groups.items()]


def stored_runs(
    devices: tuple[Device, ...], runs: Sequence[Run], case: str | None
) -> dict[str, Any]:
    """Return what `tmdi history` saves. Release 1 saved only the first three keys."""
    return {
        "devices": devices,
        "peaks": [run.peaks for run in runs],
        "rms": [run.rms for run in runs],
        "names": [run.name for run in runs],
        "bare_peaks": [run.bare_peaks for run in runs],
        "bare_rms": [run.bare_rms for run in runs],
        "collapse_times": [run.collapse_time for run in runs],
        "traces": [run.trace and _stored_trace(run.trace) for run in runs],
        **({"case": case} if case else {}),
    }


def _stored_trace(trace: Trace) -> dict[str, Any]:
    return {
        "response": trace.response,
        "unit": trace.unit,
        "limit": trace.limit,
        "has_devices": trace.has_devices,
        "time": trace.time,
        "values": trace.values,
        "bare": trace.bare,
    }


def loaded_runs(stored: Mapping[str, Any]) -> Runs:
    def entry(key: str, number: int, missing: Any) -> Any:
        return stored[key][number] if key in stored else missing

    runs = []
    for number, peaks in enumerate(stored["peaks"]):
        trace = entry("traces", number, missing=None)
        run = Run(
            name=entry("names", number, missing=f"record {number + 1}"),
            peaks=peaks,
            rms=stored["rms"][number],
            bare_peaks=entry("bare_peaks", number, missing={}),
            bare_rms=entry("bare_rms", number, missing={}),
            collapse_time=entry("collapse_times", number, missing=None),
            trace=trace and Trace(**trace),
        )
        runs.append(run)
    return Runs(as_devices(stored["devices"]), tuple(runs), case=stored.get("case"))
