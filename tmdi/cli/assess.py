"""`tmdi assess`."""

from typing import Annotated

import typer

from tmdi.cli import shared


def assess(
    path: shared.StudyFile,
    sensitivity: Annotated[bool, typer.Option(help="Sobol indices of [uncertainty].")] = False,
    seed: shared.Seed = None,
    as_json: shared.Json = False,
    output: shared.Output = None,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
    route: shared.Route = None,
    temporal: shared.Temporal = None,
    spatial: shared.Spatial = None,
    estimator: shared.Estimator = None,
) -> None:
    """Responses and failure probability, bare or with fixed devices."""
    from tmdi.errors import located
    from tmdi.io import documents
    from tmdi.report.results import blocks

    with shared.job("assess", as_json, output) as job:
        study = job.open(
            path, route=route, temporal=temporal, spatial=spatial, seed=seed, estimator=estimator
        )
        with located(path):
            result = study.assess(sensitivity=sensitivity, jobs=job.workers(path, jobs, scheduler))
        job.deliver(
            study,
            result,
            document=lambda: documents.assessment(result, study.duration),
            table=result.to_pandas,
            report=blocks(study, result),
        )
