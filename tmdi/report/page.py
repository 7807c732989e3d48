"""A study's results as one HTML page."""

from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files

import jinja2

from tmdi._checks import instance
from tmdi._text import plain
from tmdi._version import __version__
from tmdi.assessment.results import Assessment, simulated_answer
from tmdi.design.designs import Designs
from tmdi.errors import InputError
from tmdi.jobs.checks import Verification
from tmdi.jobs.study import Study
from tmdi.models.device import Device
from tmdi.report import basis, figures, verification
from tmdi.report.assessment import hardware, outcomes
from tmdi.report.pictures import pictures
from tmdi.report.ranking import log_gain
from tmdi.report.results import Result, bare_frame, blocks, recommended
from tmdi.report.understood import heading
from tmdi.seismic_risk.risk import Risk


def to_html(
    study: Study, *results: Result, warnings: Iterable[str] = (), version: str = __version__
) -> str:
    """Return a report that needs no other file and no network. It leads with the first result.

    Args:
        results: What the study's methods returned, such as its `design()` and `verify()`.
        warnings: Any beyond the results' own.
        version: The version of tmdi that computed them.
    """
    instance("the study", study, Study, "a Study, from load_study")
    if not results or not all(isinstance(result, Result) for result in results):
        raise InputError(
            "a report needs results of design, assess, verify, risk, tradeoff or layout: give one"
        )
    devices, lead = recommended(results)
    checks = [r for r in results if isinstance(r, Verification) and r.assessment.devices == devices]
    summary = [*hardware(study, devices), *map(verification.comparison, checks[:1])]
    shown = [heading(study), *summary]
    details = []
    for block in (block for result in results for block in blocks(study, result)):
        if (block.rows, block.lines) not in [(other.rows, other.lines) for other in shown]:
            shown.append(block)
            details.append(block)
    notes = [*warnings, *(note for result in results for note in result.warnings)]
    seeds = [study.method.seed, *(check.simulation.seed for check in checks)]

    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.finalize = lambda value: plain(value) if type(value) is str else value
    source = files("tmdi.report").joinpath("page.html.jinja").read_text(encoding="utf-8")
    return environment.from_string(source).render(
        title=study.title or "Seismic design report",
        building=heading(study).lines,
        verdict=_verdict(results, devices),
        headline=list(_headline(study, results, devices, lead, checks)),
        summary=summary,
        checked=bool(checks or (lead and lead.simulation))
        or any(isinstance(r, Risk) and r.simulated for r in results),
        pictures=pictures(study, results),
        details=details,
        inputs=list(basis.inputs(study)),
        assumptions=list(basis.assumptions(study)),
        warnings=list(dict.fromkeys(notes)),
        version=version,
        seeds=list(dict.fromkeys(seeds)),
    )


def _verdict(results: Sequence[Result], devices: tuple[Device, ...]) -> str:
    if not devices:
        return "Assessed: the building with no device"
    places = [figures.placement(device) for device in devices[:3]]
    if len(devices) > 3:
        places.append(f"and {len(devices) - 3} more")
    listed = "; ".join(places)
    first = results[0]
    if isinstance(first, Designs) and log_gain(first, first.best) <= 0:
        how = "simulation" if simulated_answer(first.best) else "the formula"
        return f"By {how}, no device beats the bare frame. The best: {listed}"
    return f"{'Recommended' if isinstance(first, Designs) else 'Assessed'}: {listed}"


def _headline(
    study: Study,
    results: Sequence[Result],
    devices: tuple[Device, ...],
    lead: Assessment | None,
    checks: Sequence[Verification],
) -> Iterator[tuple[str, str]]:
    """Yield the few figures that a reader should leave with, each with its name."""
    of_lead = ", with the device" if devices else ""
    cases = {", bare frame": bare_frame(results), of_lead: lead}
    for which, case in cases.items():
        if case is None:
            continue
        listed = list(outcomes(case, study.duration).items())
        name, value = listed[-1 if case.criterion.is_failure_rate else 0]
        if spread := case.uncertainty:
            name = f"mean {listed[-1 if spread.of_probability else 0][0]}"
            value = figures.exponential(spread.log_mean)
        yield value, name + which
    for check in checks[:1]:
        if lead and simulated_answer(lead) and (check.assessment is lead or not study.uncertainty):
            continue  # It is the same figure.
        what = "mean failure probability" if study.uncertainty else "failure probability"
        yield verification.simulated(check.checks[0]), f"{what} by simulation"
    for result in results:
        if isinstance(result, Risk) and result.years and result.devices == devices:
            yield (
                figures.number(result.probability),
                f"probability of failure in {result.years:g} years",
            )
