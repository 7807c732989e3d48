"""`tmdi history`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tmdi.cli import shared
from tmdi.errors import InputError, warn

if TYPE_CHECKING:
    from tmdi.excitation.record import Record
    from tmdi.jobs.study import Study
    from tmdi.models.device import Device
    from tmdi.response.history import History


def history(
    path: shared.StudyFile,
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[RECORD]...", help="Records; by default, those of the study."),
    ] = None,
    units: shared.Units = None,
    dt: shared.Step = None,
    channel: shared.Channel = 1,
    as_json: shared.Json = False,
    output: shared.Output = None,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
) -> None:
    """Time histories, with and without the device."""
    from tmdi.design.designs import device_records
    from tmdi.io import documents
    from tmdi.io.text import located
    from tmdi.report.assessment import hardware
    from tmdi.report.motions import history_report
    from tmdi.report.understood import heading

    def table() -> Any:
        import pandas

        tables = (run.to_pandas().assign(record=run.record.name) for run, _ in pairs)
        return pandas.concat(tables, ignore_index=True)

    with shared.job("history", as_json, output) as job:
        study = job.open(path)
        if files:
            records = job.records(files, units, dt, channel)
        elif study.source and study.source.records:
            records = list(study.source.records)
        else:
            raise InputError("no record is given: name one or more after the study")
        frame = study.structure
        keep = output is not None and output.suffix.lower() != ".json"
        with located(path):
            devices = study.best_devices(jobs=job.workers(path, jobs, scheduler))
            runs = [_history(study, devices, record, keep=keep) for record in records]
            bare = runs
            if devices:
                bare = [_history(study, (), record, keep=False) for record in records]
        pairs = list(zip(runs, bare, strict=True))
        described = device_records(devices, [device.ratios(frame) for device in devices])
        job.deliver(
            study,
            {"devices": devices, "peaks": [r.peaks for r in runs], "rms": [r.rms for r in runs]},
            document=lambda: {"devices": described} | documents.histories(pairs),
            table=table,
            report=[heading(study), *hardware(study, devices), *history_report(pairs)],
        )


def _history(
    study: "Study", devices: "tuple[Device, ...]", record: "Record", *, keep: bool
) -> "History":
    """Return the usual responses, and any others that the study limits."""
    from tmdi.models.system import System
    from tmdi.reliability.limits import given_limits
    from tmdi.response.history import system_history

    system = System(study.structure, devices)
    families = given_limits(study.limits) if study.limits else {}
    wanted = [signal.name for signal in system.signals if signal.family in families]
    names = tuple(dict.fromkeys([*system.table.listed, *wanted]))
    result = system_history(system, names, record, keep=keep)
    warn(result.warnings)
    return result
