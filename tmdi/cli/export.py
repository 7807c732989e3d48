"""`tmdi export`."""

from pathlib import Path
from typing import Annotated

import typer

from tmdi.cli import shared


def export(
    path: shared.StudyFile,
    file: Annotated[Path, typer.Argument(metavar="RECORD", help="The record that it runs.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The script to write (.py).")],
    across: Annotated[
        Path | None, typer.Option(help="In three dimensions, the record at right angles to it.")
    ] = None,
    units: shared.Units = None,
    dt: shared.Step = None,
    channel: shared.Channel = 1,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
) -> None:
    """Write the frame and its devices as an OpenSeesPy script."""
    from tmdi.assessment.evaluations.base import direction_of_records
    from tmdi.assessment.problem import nominal_warnings
    from tmdi.errors import located, warn
    from tmdi.io.opensees import to_opensees
    from tmdi.io.output import write_atomically
    from tmdi.report.blocks import Block
    from tmdi.report.understood import heading

    with shared.job("export", False, output, ".py") as job:
        study = job.open(path)
        (record,) = job.records([file], units, dt, channel)
        if across:
            record = record.paired(*job.records([across], units, dt, channel))
        with located(path):
            devices = study.best_devices(jobs=job.workers(path, jobs, scheduler))
            warn(nominal_warnings("the script", devices))
            excitation = study.excitation
            if excitation and excitation.is_wind:
                warn(["the script runs its record alone, and holds nothing of the study's wind"])
                excitation = None
            if excitation and excitation.seeks_worst_direction:
                warn(["the worst direction is not sought for a script: its record is along x"])
                excitation = None
            direction = direction_of_records(study.structure, excitation)
            script = to_opensees(
                study.structure, record, devices, title=study.title, direction=direction
            )
        write_atomically(output, script.encode())
        job.deliver(
            study,
            None,
            document=dict,
            table=None,
            report=[heading(study), Block(f"Wrote {output}")],
        )
