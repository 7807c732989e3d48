"""`tmdi verify`."""

from typing import Annotated

import typer

from tmdi.cli import shared


def verify(
    path: shared.StudyFile,
    cov: shared.Cov = 0.02,
    seed: shared.Seed = None,
    sampler: Annotated[
        str,
        typer.Option(
            help="auto, crossing-count, monte-carlo, importance-sampling or subset-simulation."
        ),
    ] = "auto",
    max_samples: Annotated[int, typer.Option(help="The budget of samples.")] = 2_000_000,
    max_seconds: Annotated[float | None, typer.Option(help="The budget of time.")] = None,
    time_step: Annotated[float | None, typer.Option(help="In s; by default, from --cov.")] = None,
    best: Annotated[int, typer.Option(help="How many of the best designs to simulate.")] = 3,
    refine: Annotated[bool, typer.Option(help="Refine the best design by simulation.")] = False,
    as_json: shared.Json = False,
    output: shared.Output = None,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
) -> None:
    """The failure probability by simulation, beside the formula's."""
    from tmdi._runtime.workers import Workers
    from tmdi.errors import located
    from tmdi.io import documents
    from tmdi.report.results import blocks, review_blocks, review_or_warning

    with shared.job("verify", as_json, output) as job:
        study = job.open(path, seed=seed)
        budget = {"max_samples": max_samples, "max_seconds": max_seconds, "time_step": time_step}
        with located(path):
            result = study.verify(
                cov=cov,
                sampler=sampler,
                **budget,
                best=best,
                refine=refine,
                jobs=job.workers(path, jobs, scheduler),
            )
        review = review_or_warning(study, result, Workers(processes=jobs, progress=True))
        job.deliver(
            study,
            result,
            document=lambda: documents.verification(result) | documents.review(review),
            table=result.to_pandas,
            report=[*blocks(study, result), *review_blocks(review)],
        )
