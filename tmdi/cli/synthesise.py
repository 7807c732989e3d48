"""`tmdi synthesise`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from tmdi.cli import shared
from tmdi.errors import InputError, warn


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
    from tmdi.excitation.earthquake.artificial import MOST_RECORDS, artificial_records
    from tmdi.io.output import record_as_text, write_atomically
    from tmdi.io.text import located
    from tmdi.jobs.study import input_warnings, scale_of, with_one_case
    from tmdi.report.blocks import Block
    from tmdi.report.understood import heading

    with shared.job("synthesise", False, None) as job:
        study = job.open(path)
        at_most("the count of records", count, MOST_RECORDS, "ask for fewer")
        warn(input_warnings(study))
        with located(path):
            study = with_one_case(study, case)
        targets = [folder / f"artificial_{number:03}.txt" for number in range(1, count + 1)]
        if taken := [target for target in targets if target.exists()]:
            raise InputError(f"{taken[0]} exists already, and is left as it is: use another folder")
        with located(path):
            spectrum: Any = study.source
            if spectrum and study.cases:
                spectrum = spectrum.lasting(study.duration).scaled(scale_of(study))
            records = artificial_records(spectrum, count, seed=seed, dt=dt)
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot be made ({error.strerror})") from None
        for target, record in zip(targets, records, strict=True):
            write_atomically(target, record_as_text(record).encode())
        done = Block(f"Wrote {count} records to {folder}")
        job.deliver(study, None, document=dict, table=None, report=[heading(study), done])
