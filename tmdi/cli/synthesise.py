"""`tmdi synthesise`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from tmdi.cli import shared
from tmdi.errors import warn


def synthesise(
    path: shared.StudyFile,
    folder: Annotated[Path, typer.Argument(help="Where the records go. It is made if missing.")],
    count: Annotated[int, typer.Option(min=1, help="How many records.")] = 7,
    seed: Annotated[int, typer.Option(min=0, help="The seed of their phases.")] = 0,
    dt: Annotated[float, typer.Option(help="Their time step in s.")] = 0.01,
    case: shared.CaseName = None,
) -> None:
    """Write artificial records that match the study's spectrum."""
    from tmdi._checks import at_most
    from tmdi.errors import located
    from tmdi.excitation.earthquake.artificial import MOST_RECORDS, artificial_records
    from tmdi.io.output import check_new_files, write_records
    from tmdi.jobs.study_parts import described_motion, input_warnings, scale_of, with_one_case
    from tmdi.report.blocks import Block
    from tmdi.report.understood import heading

    with shared.job("synthesise", False, None) as job:
        study = job.open(path)
        at_most("the count of records", count, MOST_RECORDS, "ask for fewer")
        warn(input_warnings(study))
        with located(path):
            study = with_one_case(study, case)
        targets = [folder / f"artificial_{number:03}.txt" for number in range(1, count + 1)]
        check_new_files(targets)
        with located(path):
            spectrum: Any = described_motion(study)
            if spectrum and study.cases:
                spectrum = spectrum.lasting(study.duration).scaled(scale_of(study))
            records = artificial_records(spectrum, count, seed=seed, dt=dt)
        write_records(dict(zip(targets, records, strict=True)))
        done = Block(f"Wrote {count} records to {folder}")
        job.deliver(study, None, document=dict, table=None, report=[heading(study), done])
