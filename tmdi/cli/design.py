"""`tmdi design`."""

import gc
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from tmdi._runtime.pool import warm_up
from tmdi.cli import shared


def design(
    path: shared.StudyFile,
    as_json: shared.Json = False,
    output: shared.Output = None,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
    search: shared.Search = None,
    seed: shared.Seed = None,
    route: shared.Route = None,
    temporal: shared.Temporal = None,
    spatial: shared.Spatial = None,
    estimator: shared.Estimator = None,
    schedule: Annotated[
        Path | None, typer.Option(help="Write the schedule for a supplier, as .csv or .xlsx.")
    ] = None,
) -> None:
    """Optimise each topology and swept value; best first."""
    if scheduler is None:
        warm_up(jobs, load=_load_search)
    from tmdi._runtime.workers import Workers
    from tmdi.errors import located
    from tmdi.io import documents
    from tmdi.io.output import write_table
    from tmdi.report.business import business_blocks
    from tmdi.report.results import blocks, review_blocks, review_or_warning
    from tmdi.report.schedules import is_layout, supplier_table

    with shared.job("design", as_json, output) as job:
        if schedule:
            job.will_write(schedule, ".csv", ".xlsx")
        study = job.open(
            path,
            route=route,
            temporal=temporal,
            spatial=spatial,
            search=search,
            seed=seed,
            estimator=estimator,
        )
        with located(path):
            result = study.design(jobs=job.workers(path, jobs, scheduler))
        review = review_or_warning(study, result, Workers(processes=jobs, progress=True))
        table = partial(result.to_pandas, study.duration)
        try:
            if schedule:
                write_table(schedule, supplier_table(result.best, study.structure))
        finally:  # A file that cannot be written must not cost the result.
            job.deliver(
                study,
                result,
                document=lambda: (
                    documents.designs(result, study.duration) | documents.review(review)
                ),
                table=result.best.schedule_table if is_layout(result.best) else table,
                report=[
                    *blocks(study, result),
                    *review_blocks(review),
                    *business_blocks(result.best.loss),
                ],
            )


def _load_search() -> None:
    """Import in a helper what its tasks will need, while this process still reads the study."""
    gc.set_threshold(shared.OBJECTS_BETWEEN_COLLECTIONS)
    import scipy.optimize  # noqa: F401

    import tmdi.design.sweep  # noqa: F401

    gc.freeze()
