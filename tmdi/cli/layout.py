"""`tmdi layout`."""

from typing import Annotated

import typer

from tmdi.cli import shared


def layout(
    path: shared.StudyFile,
    loss: Annotated[float, typer.Option(help="The share by which simpler may be worse.")] = 0.1,
    as_json: shared.Json = False,
    output: shared.Output = None,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
) -> None:
    """The simplest good layout for each inertance and brace."""
    from tmdi.errors import located
    from tmdi.io import documents
    from tmdi.report.results import blocks

    with shared.job("layout", as_json, output) as job:
        study = job.open(path)
        with located(path):
            result = study.select_layout(loss=loss, jobs=job.workers(path, jobs, scheduler))
        job.deliver(
            study,
            result,
            document=lambda: documents.layouts(result, study.duration),
            table=result.to_pandas,
            report=blocks(study, result),
        )
