"""`tmdi tradeoff`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from tmdi.cli import shared


def tradeoff(
    path: shared.StudyFile,
    over: Annotated[
        str,
        typer.Option(
            help="budget, force, inertance, mass, either's _ratio, inerter_force or force_cap."
        ),
    ],
    values: Annotated[
        str | None,
        typer.Option(help="The sizes, between commas, as '1 %,2 %'. Forces have a default."),
    ] = None,
    target: Annotated[
        float | None, typer.Option(help="Find the least size for this probability.")
    ] = None,
    as_json: shared.Json = False,
    output: shared.Output = None,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
    estimator: shared.Estimator = None,
    plot: Annotated[
        Path | None, typer.Option(help="Draw the curves in a .png, .svg or .pdf file.")
    ] = None,
    smallest: Annotated[
        bool, typer.Option("--smallest", help="Find the least size that meets the study's targets.")
    ] = False,
    size: Annotated[
        str | None, typer.Option(help="Which total a budget is of. By default the study's.")
    ] = None,
) -> None:
    """Failure probability against the device's size."""
    from tmdi._checks import choice
    from tmdi.assessment.objective import SIZES
    from tmdi.design.constrained.goal import usual_size
    from tmdi.design.space import cells
    from tmdi.design.tradeoff import BUDGET
    from tmdi.errors import located
    from tmdi.io import documents
    from tmdi.io.sections import supply
    from tmdi.io.units import quantity
    from tmdi.jobs.study_parts import budgeted_size
    from tmdi.report.results import blocks

    with shared.job("tradeoff", as_json, output) as job:
        if plot:
            job.will_write(plot, ".png", ".svg", ".pdf")
        study = job.open(path, estimator=estimator)
        workers = job.workers(path, jobs, scheduler)
        dimension = {"ratio": "ratio", "force": "force", "cap": "force"}.get(
            over.rpartition("_")[2], "mass"
        )
        read = partial(quantity, dimension=dimension)
        if over == BUDGET:
            size = size or budgeted_size(study) or usual_size(cells(study.spaces, study.structure))
            read = partial(supply.total, choice("size", size, SIZES))
        with located("--values"):
            sizes = None if values is None else list(map(read, values.split(",")))
        with located(path):
            result = study.trade_off(
                over, sizes, target=target, smallest=smallest, size=size, jobs=workers
            )
        job.deliver(
            study,
            result,
            document=lambda: documents.trade_off(result, study.duration),
            table=result.to_pandas,
            report=blocks(study, result),
        )
        if plot:
            from tmdi.report.plots.curves import plot_trade_off

            shared.write_plot(plot, partial(plot_trade_off, result))
