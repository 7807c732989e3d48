"""`tmdi history`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from tmdi.cli import shared
from tmdi.errors import InputError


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
    from tmdi.report.assessment import building, hardware
    from tmdi.report.motions import history_report
    from tmdi.response.history import history as respond

    def table() -> Any:
        import pandas

        tables = (run.to_pandas().assign(record=run.record.name) for run, _ in pairs)
        return pandas.concat(tables, ignore_index=True)

    with shared.job("history", as_json, output) as job:
        study = job.open(path)
        own = getattr(study.source, "records", [])
        if not (records := job.records(files, units, dt, channel) if files else own):
            raise InputError("no record is given: name one or more after the study")
        with located(path):
            devices, frame = (
                study.best_devices(jobs=job.workers(path, jobs, scheduler)),
                study.structure,
            )
            keep = output is not None and output.suffix.lower() != ".json"
            runs = [respond(frame, record, devices, keep=keep) for record in records]
            pairs = [(r, respond(frame, r.record, keep=False) if devices else r) for r in runs]
        described = device_records(devices, [device.ratios(frame) for device in devices])
        job.deliver(
            study,
            {"devices": devices, "peaks": [r.peaks for r in runs], "rms": [r.rms for r in runs]},
            document=lambda: {"devices": described} | documents.histories(pairs),
            table=table,
            report=[building(study), *hardware(study, devices), *history_report(pairs)],
        )
