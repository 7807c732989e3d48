"""`tmdi suite`."""

import re
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tmdi.cli import shared

if TYPE_CHECKING:
    from tmdi.excitation.earthquake.record import Record


def suite(
    path: shared.StudyFile,
    write: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER", help="Write the scaled records there. It is made if missing."
        ),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(help="Draw their spectra to a .png, .svg or .pdf file.")
    ] = None,
    case: shared.CaseName = None,
    as_json: shared.Json = False,
    output: shared.Output = None,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
) -> None:
    """The selected and scaled records, and the mean and largest peaks under them."""
    from tmdi.errors import located
    from tmdi.io import documents, input_documents
    from tmdi.io.output import check_new_files, write_records
    from tmdi.jobs.study_parts import case_name, records_of, with_one_case
    from tmdi.jobs.suites import run_suite, suite_of
    from tmdi.report.assessment import hardware
    from tmdi.report.suites import suite_report
    from tmdi.report.understood import heading

    def table() -> Any:
        import pandas

        return pandas.DataFrame(runs.responses())

    with shared.job("suite", as_json, output) as job:
        if plot:
            job.will_write(plot, ".png", ".svg", ".pdf")
        whole_study = job.open(path)
        with located(path):
            study = with_one_case(whole_study, case)
            suite_of(study)
        files = _files(write, records_of(study)) if write else {}
        check_new_files(files)
        workers = job.workers(path, jobs, scheduler)
        with located(path):
            devices = whole_study.best_devices(jobs=workers)
            runs = run_suite(study, devices, workers)
        try:
            write_records(files)
            if plot:
                from tmdi.report.plots.spectra import plot_suite

                shared.write_plot(plot, partial(plot_suite, runs.suite, scale=runs.strength))
        finally:  # Files that cannot be written must not cost the result.
            job.deliver(
                whole_study,
                {"devices": devices, "scales": runs.scales},
                document=lambda: (
                    input_documents.suite(runs, study) | documents.of_case(case_name(study))
                ),
                table=table,
                report=[heading(study), *hardware(study, devices), *suite_report(runs)],
            )


def _files(folder: Path, records: "tuple[Record, ...]") -> "dict[Path, Record]":
    """Return a file for each component. Its number keeps records of one name apart."""
    from tmdi.excitation.earthquake.record import Record

    files = {}
    for number, record in enumerate(records, start=1):
        words = (re.sub(r"[^\w-]+", "_", Path(one).stem) for one in record.name.split(" with "))
        stem = f"{number:02}_{'_'.join(words)}"[:100]
        if record.across is None:
            files[folder / f"{stem}.txt"] = record
        else:
            files[folder / f"{stem}_1.txt"] = Record(record.acceleration, record.dt)
            files[folder / f"{stem}_2.txt"] = Record(record.across, record.dt)
    return files
