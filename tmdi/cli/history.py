"""`tmdi history`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tmdi.cli import shared
from tmdi.errors import InputError, warn

if TYPE_CHECKING:
    from tmdi.excitation.earthquake.record import Record

_NO_RECORDS_IN_WIND = (
    "records are ground motions, and this is a wind: leave them out, or choose an earthquake with "
    "--case"
)


def history(
    path: shared.StudyFile,
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[RECORD]...", help="Records; by default, those of the study."),
    ] = None,
    across: Annotated[
        list[Path] | None,
        typer.Option(help="The record at right angles to a RECORD; once for each, in order."),
    ] = None,
    units: shared.Units = None,
    dt: shared.Step = None,
    channel: shared.Channel = 1,
    as_json: shared.Json = False,
    output: shared.Output = None,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
    case: shared.CaseName = None,
) -> None:
    """Time histories, with and without the device."""
    from tmdi.assessment.problem import nominal_warnings
    from tmdi.design.designs import device_records
    from tmdi.errors import located
    from tmdi.excitation.directional import unpaired_warnings
    from tmdi.excitation.wind.forces import WindLoads
    from tmdi.excitation.wind.measured import WindTunnel
    from tmdi.io import documents, input_documents
    from tmdi.jobs.histories import limits_by_name, run_of, stored_runs, study_history, traced
    from tmdi.jobs.study_parts import case_name, records_of, scale_of, with_one_case
    from tmdi.report.assessment import hardware
    from tmdi.report.motions import history_report
    from tmdi.report.understood import heading
    from tmdi.response.history import ONLY_SPECTRA

    def table() -> Any:
        import pandas

        tables = (run.to_pandas().assign(record=run.record.name) for run, _ in pairs)
        return pandas.concat(tables, ignore_index=True)

    with shared.job("history", as_json, output) as job:
        whole_study = job.open(path)
        with located(path):
            study = with_one_case(whole_study, case)
        records: list[Any]
        if isinstance(study.excitation, WindLoads):
            if files or across or not isinstance(study.excitation, WindTunnel):
                raise InputError(_NO_RECORDS_IN_WIND if files or across else ONLY_SPECTRA)
            shared.warn_unused("in wind", units=bool(units), dt=bool(dt), channel=channel != 1)
            records = [study.excitation.scaled(scale_of(study))]
        elif files:
            records = job.records(files, units, dt, channel)
            if scale_of(study) != 1:
                warn(["records that are named here are run as they are, without the case's scale"])
        elif records := list(records_of(study)):
            given = {"units": bool(units), "dt": bool(dt), "channel": channel != 1}
            if not across:
                shared.warn_unused("on the study's own records", **given)
        else:
            raise InputError("no record is given: name one or more after the study")
        if across:
            records = _paired(records, job.records(across, units, dt, channel))
        if not isinstance(study.excitation, WindLoads):
            warn(unpaired_warnings(study.excitation, records))
        frame = study.structure
        keep = output is not None and output.suffix.lower() != ".json"
        with located(path):
            devices = whole_study.best_devices(jobs=job.workers(path, jobs, scheduler))
            runs = [study_history(study, devices, record, keep=keep) for record in records]
            bare = runs
            if devices:
                bare = [study_history(study, (), record, keep=False) for record in records]
            warn(message for run in (*runs, *bare) for message in run.warnings)
        warn(nominal_warnings("each history", devices))
        pairs = list(zip(runs, bare, strict=True))
        described = device_records(devices, [device.ratios(frame) for device in devices])
        is_saved = as_json or (output is not None and not keep)
        kept = [traced(study, *pair) if is_saved else run_of(*pair) for pair in pairs]
        limits = limits_by_name(study, devices)
        job.deliver(
            whole_study,
            stored_runs(devices, kept, case_name(study)),
            document=lambda: (
                {"devices": described}
                | input_documents.histories(pairs, limits)
                | documents.of_case(case_name(study))
            ),
            table=table,
            report=[heading(study), *hardware(study, devices), *history_report(study, pairs)],
        )


def _paired(first: "list[Record]", second: "list[Record]") -> "list[Record]":
    if len(first) != len(second):
        raise InputError(
            f"there are {len(first)} records, but {len(second)} with --across: give one for each"
        )
    return [one.paired(other) for one, other in zip(first, second, strict=True)]
