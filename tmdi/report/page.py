"""A study's results as one HTML page."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from importlib.resources import files

import jinja2

from tmdi._checks import instance
from tmdi._runtime.workers import Workers
from tmdi._version import __version__
from tmdi.design_review.finding import Review
from tmdi.errors import InputError, plain, warn
from tmdi.jobs.checks import Verification
from tmdi.jobs.study import Study
from tmdi.jobs.study_parts import problem_of
from tmdi.models.words import response_in_words
from tmdi.report import basis, first_page
from tmdi.report.blocks import ResponseName, paired
from tmdi.report.business import business_summary, business_verdict
from tmdi.report.glossary import glossary
from tmdi.report.inputs import inputs
from tmdi.report.pictures import pictures
from tmdi.report.results import (
    Result,
    business_case_of,
    recommended,
    reportable,
    review_of,
    with_one_collapse,
)
from tmdi.report.sections import method, sections
from tmdi.response.history import History
from tmdi.seismic_risk.risk import Risk

_LONGEST_FOOTER = 80
_BEFORE_A_CASE = re.compile(r"(?<=\.) (?=In the case )")
_TOPICS = {
    "target": "Target",
    "corners": "Corners",
    "directions": "Other directions",
    "isolators": "Isolators",
    "loads": "Wind loads",
    "benefit": "Benefit",
    "bounds": "Search range",
    "yield": "Yielding",
    "link": "Connection",
    "rival": "A plain damper",
    "worse": "What gets worse",
    "scatter": "Real earthquakes",
    "tuning": "Mistuning",
    "size": "Force and stroke",
    "oversized": "More than needed",
}


def to_html(
    study: Study,
    *results: Result | History,
    warnings: Iterable[str] = (),
    version: str = __version__,
    review: Review | None = None,
    progress: bool = False,
) -> str:
    """Write a report that needs no other file and no network. It leads with the first result.

    Args:
        study: From `load_study`.
        *results: What the study's methods returned, such as its `design()` and `verify()`; and any
            `History`, which is set beside the bare one under the same record if that is given too.
        warnings: Any beyond the results' own.
        version: The version of tmdi that computed them.
        review: Of the first result's devices. By default it is computed.
        progress: Whether to show a progress bar on standard error.

    Returns:
        The page, as HTML.
    """
    instance("the study", study, Study, "a Study, from load_study")
    shown = with_one_collapse(study, reportable(study, results))
    devices, _ = recommended(shown)
    if review is None:
        review = review_of(study, shown, jobs=Workers(progress=progress))
    elif instance("the review", review, Review, "a Review").devices != devices:
        raise InputError("the review is of other devices than the first result: leave it out")
    business = business_case_of(shown)
    given = list(inputs(study))
    notes = [*warnings, *(note for result in shown for note in result.warnings)]
    failures: list[str] = []
    drawn = pictures(study, shown, failures, progress=progress)
    warn(failures)
    numbered = sections(study, shown, review, drawn)
    checks = [r for r in shown if isinstance(r, Verification) and r.assessment.devices == devices]
    seeds = [study.method.seed, *(check.simulation.seed for check in checks)]
    credits = {"Project": study.project, "Author": study.author, "Date": study.date}
    title = study.title or _usual_title(study)

    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.finalize = _as_text
    source = files("tmdi.report").joinpath("page.html.jinja").read_text(encoding="utf-8")
    return environment.from_string(source).render(
        paired=paired,
        by_case=_BEFORE_A_CASE.split,
        title=title,
        footer=_as_css_text(title),
        credits={role: name for role, name in credits.items() if name},
        verdict=first_page.verdict(study, shown, review),
        reservations=first_page.reservations(study, shown, review),
        has_devices=bool(devices),
        cases=first_page.case_rows(study, shown, review),
        how_to_read=first_page.how_to_read(shown),
        headlines=list(dict.fromkeys(first_page.headlines(study, shown, review))),
        facts=first_page.facts(study, shown),
        main_assumptions=first_page.main_assumptions(study, shown),
        checked=_is_checked(review, shown),
        business=business and business_verdict(business),
        business_blocks=list(business_summary(business, with_verdict=False)),
        business_pictures=drawn.for_owner,
        findings=review.findings,
        topics=_TOPICS,
        sections=numbered,
        method=method(study, shown),
        assumptions=basis.assumptions(study),
        warnings=list(dict.fromkeys([*notes, *failures])),
        inputs=given,
        terms=glossary([*(block for one in numbered for block in one.blocks), *given]),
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


def _as_css_text(text: str) -> str:
    """Return a text for a string in a style sheet, with nothing that could end that string."""
    short = textwrap.shorten(plain(text), _LONGEST_FOOTER, placeholder=" ...")
    return "".join(letter if letter.isalnum() else f"\\{ord(letter):06x}" for letter in short)


def _as_text(value: object) -> object:
    if isinstance(value, ResponseName):
        return plain(response_in_words(value))
    return plain(value) if type(value) is str else value
