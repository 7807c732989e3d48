"""`tmdi report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tmdi._version import __version__
from tmdi.cli import shared
from tmdi.errors import InputError

if TYPE_CHECKING:
    from tmdi.jobs.study import Study


def report(
    context: typer.Context,
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="STUDY | RESULT...", help="A study, or saved results of one."),
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The page; by default STUDY.html.")
    ] = None,
    cov: Annotated[
        float, typer.Option(help="The coefficient of variation. Left out, the study's, if any.")
    ] = 0.02,
    seed: shared.Seed = None,
    as_json: shared.Json = False,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
) -> None:
    """A calculation package with a first page for the client, as one HTML file."""
    from tmdi._runtime.workers import Workers
    from tmdi.errors import located
    from tmdi.io import documents
    from tmdi.io.fields import relative_name
    from tmdi.io.output import write_atomically
    from tmdi.io.saved import is_saved
    from tmdi.report.blocks import Block
    from tmdi.report.business import business_summary
    from tmdi.report.cases import cases_table
    from tmdi.report.page import to_html
    from tmdi.report.results import business_case_of, reportable, review_blocks, review_of
    from tmdi.report.understood import heading

    path = paths[0]
    source = context.get_parameter_source("cov")
    accuracy = {} if source is None or source.name == "DEFAULT" else {"cov": cov}
    saved = is_saved(path)
    page = output or path.with_suffix(".html")
    with shared.job("report", as_json, page, ".html", ".htm") as job:
        if saved or paths[1:]:
            shared.warn_unused("on saved results", cov=bool(accuracy), seed=seed is not None)
            study, results, version = _loaded(job, paths)
        else:
            study, version = job.open(path, seed=seed), __version__
            with located(path):
                results = study.findings(jobs=job.workers(path, jobs, scheduler), **accuracy)
        with located(path):
            shown = reportable(study, results)
            review = review_of(study, shown, jobs=Workers(processes=jobs, progress=True))
            business = business_case_of(shown)
            warnings = job.messages(results)
            text = to_html(
                study, *results, review=review, warnings=warnings, version=version, progress=True
            )
        write_atomically(page, text.encode())
        name = relative_name(page, Path.cwd()) if page.is_absolute() else str(page)
        job.deliver(
            study,
            results,
            document=lambda: (
                {"page": name}
                | documents.review(review)
                | documents.cases(review)
                | documents.of_loss(business)
            ),
            table=None,
            report=[
                heading(study),
                *cases_table(review),
                *review_blocks(review),
                *business_summary(business),
                Block(f"Wrote {page}"),
            ],
        )


def _loaded(job: shared.Job, paths: list[Path]) -> tuple["Study", tuple[Any, ...], str]:
    """Return the study of some saved results, the results, and the versions that made them."""
    from tmdi.errors import warn
    from tmdi.io.saved import of_one_study

    files = [job.load(path) for path in paths]
    results: list[Any] = []
    for path, saved in zip(paths, files, strict=True):
        if not of_one_study(saved, files[0]):
            raise InputError(f"{path} is of another study than {paths[0]}: report each by itself")
        results += saved.result if isinstance(saved.result, tuple) else [saved.result]
        warn(saved.warnings)
    versions = " and ".join(dict.fromkeys(saved.version for saved in files))
    return files[0].study, tuple(results), versions
