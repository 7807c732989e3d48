"""`tmdi tradeoff`."""

from typing import Annotated

import typer

from tmdi.cli import shared


def tradeoff(
    path: shared.StudyFile,
    over: Annotated[
        str, typer.Option(help="inertance, mass, either's _ratio, inerter_force or force_cap.")
    ],
    values: Annotated[str, typer.Option(help="The sizes, between commas, as '1 %,2 %'.")],
    target: Annotated[
        float | None, typer.Option(help="Find the least size for this probability.")
    ] = None,
    as_json: shared.Json = False,
    output: shared.Output = None,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
    estimator: shared.Estimator = None,
) -> None:
    """Failure probability against the device's size."""
    from tmdi.io import documents
    from tmdi.io.text import located
    from tmdi.io.units import quantity
    from tmdi.report.results import blocks

    with shared.job("tradeoff", as_json, output) as job:
        study = job.open(path, estimator=estimator)
        workers = job.workers(path, jobs, scheduler)
        dimension = {"ratio": "ratio", "force": "force", "cap": "force"}.get(
            over.rpartition("_")[2], "mass"
        )
        with located("--values"):
            sizes = [quantity(value, dimension) for value in values.split(",")]
        with located(path):
            result = study.trade_off(over, sizes, target=target, jobs=workers)
        job.deliver(
            study,
            result,
            document=lambda: documents.trade_off(result, study.duration),
            table=result.to_pandas,
            report=blocks(study, result),
        )
