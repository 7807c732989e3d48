"""The blocks that describe records and time histories."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from tmdi._checks import Array, in_words
from tmdi._display import measure, number
from tmdi.excitation.earthquake.record import Record
from tmdi.jobs.histories import Run, limits_by_name, run_of
from tmdi.jobs.study import Study
from tmdi.models.devices.device import Device
from tmdi.models.signals import NameParts, Signal
from tmdi.models.structures.structure import frames_of
from tmdi.models.system import System
from tmdi.models.words import response_in_words
from tmdi.report.blocks import Block, without_empty_columns
from tmdi.report.figures import share
from tmdi.response.history import History

_BY_FRAME = ("drift", "ductility", "residual_drift")
"""Of a frame in plan, these responses are listed, and any that have a limit."""
_ENERGIES = {
    "hysteresis": "yielding of the storeys",
    "damping": "the building's damping",
    "devices": "the devices",
    "vibration": "left in vibration",
}


def record_report(record: Record, periods: Array, psa: Array) -> Iterator[Block]:
    facts = [
        ["samples", f"{len(record.acceleration):,} at {record.dt:g} s"],
        ["peak acceleration", f"{measure(record.pga, 'm/s^2')} ({number(record.pga, 4)} m/s^2)"],
        ["duration", measure(record.duration, "s", 4)],
        ["significant duration (5-95 %)", measure(record.significant_duration, "s")],
        ["Arias intensity", measure(record.arias_intensity, "m/s")],
    ]
    yield Block(record.name, rows=facts, labels=2)
    rows = [[f"{t:g} s", measure(value, "m/s^2")] for t, value in zip(periods, psa, strict=True)]
    yield Block("Response spectrum at 5 % damping", header=["period", "PSA"], rows=rows)


def history_report(study: Study, pairs: Sequence[tuple[History, History]]) -> Iterator[Block]:
    for run, bare in pairs:
        heading = run.record.name
        if isinstance(run.record, Record):
            heading += f" (peak {measure(run.record.pga, 'm/s^2')})"
        if run.direction != "x":
            heading += f", along {in_words(run.direction)}"
        yield replace(run_block(study, run.devices, run_of(run, bare)), heading=heading)
        yield from energy_shares(run, bare)


def run_block(study: Study, devices: tuple[Device, ...], run: Run) -> Block:
    """Tabulate the worst floor of each family and the devices' responses, beside their limits."""
    limits = limits_by_name(study, devices)
    frames = frames_of(study.structure)
    families: dict[str, list[Signal]] = {}
    for signal in System(study.structure, devices).outputs(tuple(run.peaks)).signals:
        if signal.point in frames and signal.family not in _BY_FRAME and signal.name not in limits:
            continue
        if signal.is_residual and run.collapse_time is not None:
            continue
        group = signal.name
        if not signal.of_device:
            group = " ".join(filter(None, [signal.family, signal.direction, signal.point]))
        families.setdefault(group, []).append(signal)
    rows = [_worst_of(family, signals, run, limits) for family, signals in families.items()]
    header = ["worst", "floor, bare", "peak, bare", "floor", "peak", "limit", "of limit"]
    header += ["RMS, bare", "RMS"]
    header, rows = without_empty_columns(header, rows)

    passed = run.passed(limits)
    lines = []
    if run.collapse_time is not None:
        lines = [f"The building collapses after {measure(run.collapse_time, 's')}."]
    elif passed:
        worst = max(passed, key=lambda name: run.peaks[name] / limits[name])
        others = f", and so do {len(passed) - 1} more" if passed[1:] else ""
        lines = [f"The {response_in_words(worst)} passes its limit{others}."]
    elif limits:
        lines = ["No limit is passed."]
    return Block(run.name, lines, header=header, rows=rows)


def _worst_of(family: str, signals: list[Signal], run: Run, limits: dict[str, float]) -> list[str]:
    """Return a family's row. The bare frame may be at its worst on another floor."""

    def worst_in(peaks: dict[str, float]) -> Signal | None:
        known = (one for one in signals if one.name in peaks)
        return max(
            known,
            key=lambda one: (peaks[one.name] / limits.get(one.name, math.inf), peaks[one.name]),
            default=None,
        )

    def floor(signal: Signal | None) -> str:
        if signal is None or signal.of_device:
            return "-"
        return str(NameParts.of(signal.name).floor or "-")

    def size(values: dict[str, float], signal: Signal | None) -> str:
        return measure(values.get(signal.name), signal.unit) if signal else "-"

    bare = worst_in(run.bare_peaks)
    worst = worst_in(run.peaks)
    assert worst is not None
    limit = limits.get(worst.name)
    return [
        family.replace("_", " "),
        floor(bare),
        size(run.bare_peaks, bare),
        floor(worst),
        size(run.peaks, worst),
        measure(limit, worst.unit),
        f"{100 * run.peaks[worst.name] / limit:.0f} %" if limit else "-",
        "-" if worst.is_residual else size(run.bare_rms, bare),
        "-" if worst.is_residual else size(run.rms, worst),
    ]


def energy_shares(run: History, bare: History) -> Iterator[Block]:
    columns = {"bare frame": bare, "with device": run} if run is not bare else {"": run}
    found = {name: one.energy for name, one in columns.items() if one.energy}
    if not found or run.time_step is None:
        return
    rows = [["put in", *(measure(one.input + one.gravity, "J") for one in found.values())]]
    for key, words in _ENERGIES.items():
        shares = [one.shares[key] for one in found.values()]
        if max(map(abs, shares)) >= 5e-4:
            rows.append([words, *(share(max(one, 0)) for one in shares)])
    if any(one.collapse_time for one in columns.values()):
        times = (measure(columns[name].collapse_time, "s") for name in found)
        rows.append(["collapse after", *times])
    error = max(abs(one.error) for one in found.values())
    closure = number(max(100 * error, 0.001), 1)
    note = f"The balance closes within {closure} %, in steps of {1e3 * run.time_step:.3g} ms."
    yield Block("Energy", header=["", *found], rows=rows, note=note)
