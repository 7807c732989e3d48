"""A study's results as one HTML page."""

from collections.abc import Iterable, Sequence
from importlib.resources import files

import jinja2

from tmdi._checks import instance
from tmdi._version import __version__
from tmdi.design_review.finding import Review
from tmdi.errors import InputError, plain, warn
from tmdi.jobs.checks import Verification
from tmdi.jobs.study import Study, as_in_case, problem_of
from tmdi.models.words import response_in_words
from tmdi.report import basis, first_page
from tmdi.report.blocks import Block, ResponseName
from tmdi.report.business import business_summary, business_verdict, loss_parts
from tmdi.report.cases import cases_table
from tmdi.report.glossary import glossary
from tmdi.report.inputs import inputs
from tmdi.report.pictures import owners_pictures, pictures
from tmdi.report.results import (
    Result,
    bare_frame,
    blocks,
    business_case_of,
    recommended,
    reportable,
    review_of,
)
from tmdi.report.understood import heading
from tmdi.report.wind import comfort_table
from tmdi.response.history import History
from tmdi.seismic_risk.risk import Risk

_TOPICS = {
    "target": "Target",
    "corners": "Corners",
    "loads": "Wind loads",
    "benefit": "Benefit",
    "yield": "Yielding",
    "link": "Connection",
    "rival": "A plain damper",
    "worse": "What gets worse",
    "scatter": "Real earthquakes",
    "tuning": "Mistuning",
    "size": "Size",
    "oversized": "More than needed",
}


def to_html(
    study: Study,
    *results: Result | History,
    warnings: Iterable[str] = (),
    version: str = __version__,
    review: Review | None = None,
) -> str:
    """Write a report that needs no other file and no network. It leads with the first result.

    Args:
        study: From `load_study`.
        *results: What the study's methods returned, such as its `design()` and `verify()`; and any
            `History`, which is set beside the bare one under the same record if that is given too.
        warnings: Any beyond the results' own.
        version: The version of tmdi that computed them.
        review: Of the first result's devices. By default it is computed.

    Returns:
        The page, as HTML.
    """
    instance("the study", study, Study, "a Study, from load_study")
    shown = reportable(study, results)
    devices, lead = recommended(shown)
    if review is None:
        review = review_of(study, shown)
    elif instance("the review", review, Review, "a Review").devices != devices:
        raise InputError("the review is of other devices than the first result: leave it out")
    business = business_case_of(shown)
    details = [*_details(study, shown), *loss_parts(business)]
    given = list(inputs(study))
    notes = [*warnings, *(note for result in shown for note in result.warnings)]
    failures: list[str] = []
    drawn = pictures(study, shown, failures)
    for_owner = owners_pictures(business, failures) if business else []
    warn(failures)
    checks = [r for r in shown if isinstance(r, Verification) and r.assessment.devices == devices]
    seeds = [study.method.seed, *(check.simulation.seed for check in checks)]
    credits = {"Project": study.project, "Author": study.author, "Date": study.date}

    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.finalize = _as_text
    source = files("tmdi.report").joinpath("page.html.jinja").read_text(encoding="utf-8")
    return environment.from_string(source).render(
        title=study.title or _usual_title(study),
        credits={role: name for role, name in credits.items() if name},
        verdict=first_page.verdict(study, shown, review),
        reservations=first_page.reservations(study, shown, review),
        headlines=list(first_page.headlines(study, shown, review)),
        facts=first_page.facts(study, shown),
        findings=review.findings,
        topics=_TOPICS,
        cases=[*cases_table(review), *(comfort_table(lead, bare_frame(shown)) if lead else ())],
        peaks=list(first_page.peak_table(review, _event(study, review))),
        checked=_is_checked(review, shown),
        business=business and business_verdict(business),
        business_blocks=list(business_summary(business, with_verdict=False)),
        business_pictures=for_owner,
        pictures=drawn,
        details=details,
        inputs=given,
        assumptions=basis.assumptions(study),
        warnings=list(dict.fromkeys([*notes, *failures])),
        terms=glossary([*details, *given]),
        version=version,
        seeds=list(dict.fromkeys(seeds)),
    )


def _is_checked(review: Review, results: Sequence[Result]) -> bool:
    """Whether any figure is from a simulation."""
    in_a_case = any(case.check for case in review.cases)
    in_a_risk = any(isinstance(one, Risk) and one.simulated for one in results)
    beside_peaks = review.demand_ratio is not None and any(
        isinstance(one, Verification) for one in results
    )
    return review.simulated or in_a_case or in_a_risk or beside_peaks


def _usual_title(study: Study) -> str:
    events = {case.event for case in problem_of(study).cases}
    if "wind" not in events:
        return "Seismic design report"
    return "Wind and seismic design report" if "earthquake" in events else "Wind design report"


def _event(study: Study, review: Review) -> str:
    """Return what the review's peaks are for."""
    return problem_of(as_in_case(study, review.governing)).first.event


def _details(study: Study, results: Sequence[Result]) -> list[Block]:
    """Return the results' blocks, without the heading, and without what an earlier result shows.

    Blocks of one result are no repeats, even if they read alike, as those of equal devices do.
    """
    kept = [heading(study)]
    for result in results:
        shown = [(block.rows, block.lines) for block in kept]
        for block in blocks(study, result):
            if (block.rows, block.lines) not in shown:
                kept.append(block)
    return kept[1:]


def _as_text(value: object) -> object:
    if isinstance(value, ResponseName):
        return plain(response_in_words(value))
    return plain(value) if type(value) is str else value
