"""`tmdi export`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from tmdi.cli import shared


def export(
    path: shared.StudyFile,
    file: Annotated[Path, typer.Argument(metavar="RECORD", help="The record that it runs.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The script to write (.py).")],
    units: shared.Units = None,
    dt: shared.Step = None,
    channel: shared.Channel = 1,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
) -> None:
    """Write the frame and its devices as an OpenSeesPy script."""
    from tmdi.assessment.problem import nominal_warnings
    from tmdi.errors import warn
    from tmdi.io.opensees import to_opensees
    from tmdi.io.output import write_atomically
    from tmdi.io.text import located
    from tmdi.report.blocks import Block
    from tmdi.report.understood import heading

    with shared.job("export", False, output, ".py") as job:
        study = job.open(path)
        (record,) = job.records([file], units, dt, channel)
        with located(path):
            frame: Any = study.structure
            devices = study.best_devices(jobs=job.workers(path, jobs, scheduler))
            warn(nominal_warnings("the script", devices))
            script = to_opensees(frame, record, devices, title=study.title)
        write_atomically(output, script.encode())
        job.deliver(
            study,
            None,
            document=dict,
            table=None,
            report=[heading(study), Block(f"Wrote {output}")],
        )
