"""The report's first page, which must make sense to a client by itself."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tmdi._display import (
    about,
    amount,
    at_most,
    counted,
    distinct,
    exponential,
    listed,
    odds,
    of_limit,
)
from tmdi.assessment.acceptance import BY_MEAN, BY_PROBABILITY
from tmdi.assessment.governing import with_largest_objective
from tmdi.assessment.objective import FirstPassage
from tmdi.assessment.results import Assessment, CaseResult, expected_probability
from tmdi.design.designs import Design, Designs
from tmdi.design_review.finding import CAUTION, FAIL, Review
from tmdi.jobs.histories import Run, Runs, limits_by_name
from tmdi.jobs.study import Study
from tmdi.jobs.study_parts import as_in_case, each_case, problem_of
from tmdi.models.devices.device import Device, all_values, property_factors
from tmdi.report import figures, prose
from tmdi.report.assessment import outcomes
from tmdi.report.business import business_verdict
from tmdi.report.cases import has_limits
from tmdi.report.ranking import log_gain
from tmdi.report.results import Result, bare_frame, business_case_of, recommended
from tmdi.report.schedules import is_layout, summary, total_of
from tmdi.seismic_risk.losses.objective import LIFE_CYCLE_COST, LifeCycleCost
from tmdi.seismic_risk.risk import Risk

_MOST_DEVICES = 2
_MOST_GROUPS = 6
_OF_BUILDING_IT = ("size", "link", "isolators")
_NOT_COVERED = (
    "The braces, connections, columns and foundations that carry the devices must still be "
    "designed for the forces in the schedule."
)


class Verdict(NamedTuple):
    level: str
    text: str


class Headline(NamedTuple):
    value: str
    meaning: str
    detail: str = ""


class CaseRow(NamedTuple):
    """One load case in plain words. `result` is "met", "missed", "not shown" or "no target"."""

    name: str
    description: str
    bare: str
    with_devices: str
    target: str
    result: str


def verdict(study: Study, results: Sequence[Result], review: Review) -> Verdict:
    level, opening = _judgement(study, results, review)
    text = f"{opening}: {_what(results)}"
    if any(finding.topic == "loads" for finding in review):
        text = f"Preliminary. {text}"
    return Verdict(level, text)


def _what(results: Sequence[Result]) -> str:
    devices, lead = recommended(results)
    if isinstance(lead, Design) and sum(row.count for row in lead.schedule) > 1 and is_layout(lead):
        return summary(lead)
    if len(devices) > _MOST_DEVICES:
        return figures.in_brief(devices)
    return "; and ".join(map(prose.placement, devices)) or "the building with no device"


def _judgement(study: Study, results: Sequence[Result], review: Review) -> tuple[str, str]:
    first = results[0]
    levels = {finding.topic: finding.level for finding in review}
    if isinstance(first, Designs) and _does_no_better(first):
        return FAIL, "No device does better than the building alone. The best"
    has_target = any(one.target for one in each_case(study)) or review.demand_ratio
    if levels.get("target") == FAIL:
        missed = [f"“{case.name}”" for case in review.cases if case.met is False]
        if missed and study.cases:
            return FAIL, f"Misses its target in {listed(missed)}"
        return FAIL, "Misses its target" if has_target else "Likely to fail"
    if FAIL in map(levels.get, _OF_BUILDING_IT):
        return FAIL, "Cannot be built"
    if levels.get("scatter") == FAIL:
        return FAIL, "Misses its target under real earthquakes"
    if review.level == FAIL:
        return FAIL, "Not shown to work"
    if "bounds" in levels:
        return CAUTION, "Not yet final"
    opening = "Recommended" if isinstance(first, Designs) else "Assessed"
    if not review.findings:
        return CAUTION, "Not reviewed" if review.devices else opening
    return CAUTION if any(_failing_records(study, results).values()) else review.level, opening


def _does_no_better(designs: Designs) -> bool:
    is_for_cost = designs.best.size == LIFE_CYCLE_COST
    return bool(designs.best.devices) and not is_for_cost and log_gain(designs, designs.best) <= 0


def _failing_records(study: Study, results: Sequence[Result]) -> dict[str, bool]:
    """Return whether each record among the results takes the leading design past a limit."""
    devices, _ = recommended(results)
    by_case: dict[str | None, list[Run]] = {}
    for result in results:
        if isinstance(result, Runs) and result.devices == devices:
            runs = by_case.setdefault(result.case, [])
            earlier = [(run.name, run.peaks) for run in runs]
            runs += [run for run in result.runs if (run.name, run.peaks) not in earlier]
    failing: dict[str, bool] = {}
    for case, runs in by_case.items():
        if limits := limits_by_name(as_in_case(study, case), devices):
            for name, run in zip(distinct([run.name for run in runs]), runs, strict=True):
                fails = run.collapse_time is not None or bool(run.passed(limits))
                failing[name] = fails or failing.get(name, False)
    return failing


def _histories(failing: dict[str, bool]) -> str:
    if not failing:
        return ""
    names = [name for name, fails in failing.items() if fails]
    tried = f"The model was shaken by {counted(len(failing), 'record')}"
    if not names:
        return f"{tried}, and passed no limit."
    return f"{tried}, and passed a limit under {listed(names)}."


def reservations(study: Study, results: Sequence[Result], review: Review) -> list[str]:
    """Return what qualifies the verdict, the gravest first."""
    lines = [
        finding.summary or finding.statement
        for level in (FAIL, CAUTION)
        for finding in review
        if finding.level == level
    ]
    if any(_failing_records(study, results).values()):
        lines.append("The building passes a limit under one of the records that were tried.")
    return list(dict.fromkeys(lines))


def case_rows(study: Study, results: Sequence[Result], review: Review) -> list[CaseRow]:
    """Return a row for each load case that the study names, if they were judged."""
    if not study.cases:
        return []
    _, lead = recommended(results)
    bare = bare_frame(results)
    rows = []
    for case in review.cases or (lead.cases if lead else ()):
        alone = study.case(case.name)
        of_bare = bare.case(case.name) if bare and bare.cases else None
        rows.append(
            CaseRow(
                name=case.name,
                description=f"{prose.the_event(alone, study)} {prose.the_limits(alone)}",
                bare=_of_bare(of_bare, case.target),
                with_devices=_outcome(case, case.target),
                target=_target(case),
                result=_result(case),
            )
        )
    return rows


def _of_bare(case: CaseResult | None, target: float | None) -> str:
    if case is None:
        return ""
    if not has_limits(case):
        return "does not apply"
    return _outcome(case, target)


def _outcome(case: CaseResult, target: float | None) -> str:
    if case.demand_ratio is not None:
        return _peak(case.demand_ratio)
    if case.probability is None:
        return "not known"
    simulation = case.check or case.assessment.simulation
    if simulation and simulation.upper_bound:
        return at_most(case.probability, target)
    return _chance(case.probability, target)


def _peak(ratio: float) -> str:
    return f"{of_limit(ratio)} of the limit" if ratio < math.inf else "collapse"


def _chance(probability: float, target: float | None) -> str:
    return about(probability, target).removeprefix("about ")


def _target(case: CaseResult) -> str:
    if case.demand_ratio is not None:
        return "within the limit"
    return f"at most {odds(case.target)}" if case.target else "none"


def _result(case: CaseResult) -> str:
    if case.met is not None:
        return "met" if case.met else "missed"
    return "not shown" if case.target else "no target"


def how_to_read(results: Sequence[Result]) -> str:
    """Return what the figures in the table of load cases are."""
    _, lead = recommended(results)
    sentences = []
    for case in lead.cases if lead else ():
        if case.acceptance == BY_PROBABILITY:
            sentences.append("A figure by itself is the chance of passing a limit in one event.")
        elif case.assessment.wind:
            sentences.append("In wind, a share of the limit is that of the peak to expect.")
        else:
            which = "average" if case.acceptance == BY_MEAN else "worst"
            sentences.append(f"A share of the limit is the {which} of the earthquakes' peaks.")
    return " ".join(dict.fromkeys(sentences))


def headlines(study: Study, results: Sequence[Result], review: Review) -> Iterator[Headline]:
    """Yield the few figures that a reader should leave with, beyond the table of load cases."""
    devices, lead = recommended(results)
    bare = bare_frame(results)
    noun = "devices" if _unit_count(results) > 1 else "device"
    of_lead = f"with the {noun}" if devices else "of the building"
    for which, case in {f"without the {noun}": bare, of_lead: lead}.items():
        if case and _has_an_objective_to_show(case, review):
            yield _objective(case, which)
    if not study.cases:
        yield from _of_the_only_case(study, review, bare, f"without the {noun}", of_lead)
    elif review.real_probability is not None:
        meaning = f"chance of failure in “{review.governing}”, in real earthquakes"
        detail = "The table is for ideal ones, which vary less."
        yield Headline(_chance(review.real_probability, None), meaning, detail)
    if isinstance(lead, Design) and is_layout(lead) and devices:
        name = "cost" if lead.totals["cost"] else lead.size
        if name in ("cost", "mass") and lead.totals[name]:
            yield Headline(
                amount(lead.totals[name]) if name == "cost" else total_of(lead, name),
                f"{name} of the {noun}",
            )
    for result in results:
        if isinstance(result, Risk) and result.devices == devices:
            yield from _of_risk(study, result)


def _unit_count(results: Sequence[Result]) -> int:
    devices, lead = recommended(results)
    rows = lead.schedule if isinstance(lead, Design) else ()
    return sum(row.count for row in rows) or len(devices)


def _has_an_objective_to_show(case: Assessment, review: Review) -> bool:
    if isinstance(case.criterion, FirstPassage) and (review.records or review.demand_ratio):
        return False
    if isinstance(case.criterion, LifeCycleCost):  # The business case has it.
        return False
    return review.probability is None or not case.criterion.is_failure_rate


def _objective(case: Assessment, which: str) -> Headline:
    name, value = next(iter(outcomes(case, duration=None).items()))
    spread = with_largest_objective(case).uncertainty
    if spread and not spread.of_probability:
        return Headline(exponential(spread.log_mean), f"mean {name}, {which}")
    return Headline(value, f"{name}, {which}")


def _of_the_only_case(
    study: Study, review: Review, bare: Assessment | None, of_bare: str, of_lead: str
) -> Iterator[Headline]:
    if review.demand_ratio is not None:
        peak = f"{review.records.acceptance} peak" if review.records else "expected peak in wind"
        if bare and bare.demand_ratio is not None:
            yield Headline(_peak(bare.demand_ratio), f"{peak} {of_bare}")
        yield Headline(_peak(review.demand_ratio), f"{peak} {of_lead}")
        return
    if review.probability is None:
        return
    target = f"The target is at most {odds(study.target)}." if study.target else "No target is set."
    ideal = ""
    if review.real_probability is not None:
        meaning = f"chance of failure {of_lead}, in real earthquakes"
        yield Headline(_chance(review.real_probability, study.target), meaning)
        ideal = ", in ideal shaking"
    if bare and bare.log_rate is not None and study.duration:
        without = expected_probability(bare, study.duration)
        yield Headline(_chance(without, study.target), f"chance of failure {of_bare}{ideal}")
    low, high = review.interval or (1.0, 1.0)
    value = _chance(review.probability, study.target)
    if low == 0 and math.isclose(high, review.probability):
        value = at_most(review.probability, study.target)
    yield Headline(value, f"chance of failure {of_lead}{ideal}", target)


def _of_risk(study: Study, result: Risk) -> Iterator[Headline]:
    """With many load cases, the chance of passing each one's limits is left to the results."""
    if result.probability is None:
        return
    if len(study.cases) < 2:
        meaning = f"chance of failure in {result.years:g} years, from all earthquakes"
        yield Headline(_chance(result.probability, None), meaning, _without(result, result.bare))
    if result.collapse and result.collapse.probability is not None:
        meaning = f"chance of collapse in {result.years:g} years"
        bare = result.bare.collapse if result.bare else None
        yield Headline(_chance(result.collapse.probability, None), meaning, _without(result, bare))


def _without(result: Risk, bare: Risk | None) -> str:
    if bare is None or bare.probability is None or not result.devices:
        return ""
    return f"Without devices it is {_chance(bare.probability, None)}."


def facts(study: Study, results: Sequence[Result]) -> dict[str, str]:
    """Return a short paragraph on each thing that the verdict rests on."""
    devices, _ = recommended(results)
    found = {
        "The devices" if _unit_count(results) > 1 else "The device": _the_devices(results),
        "The cost": _the_cost(results) if devices or business_case_of(results) else "",
        "The building": prose.the_building(study),
    }
    if not study.cases or any(alone.source is study.source for alone in each_case(study)):
        own = as_in_case(study, None)
        case = problem_of(own).first
        # Load cases say for themselves how their wind acts.
        in_detail = case.is_wind and not study.cases
        found[f"The {case.event}"] = prose.the_load(own, in_detail=in_detail)
    if not study.cases:
        found["The limits"] = prose.what_failure_means(study)
    found["Time histories"] = _histories(_failing_records(study, results))
    return {subject: text for subject, text in found.items() if text}


def _the_devices(results: Sequence[Result]) -> str:
    devices, lead = recommended(results)
    rows = lead.schedule if isinstance(lead, Design) else ()
    units = tuple(row.unit for row in rows for _ in range(row.count)) or devices
    if not units:
        return ""
    if len(set(units)) == 1 and not any(row.model for row in rows):
        return f"{prose.the_device(units)} {_values(units[0], of_each=len(units) > 1)}"
    by_model: dict[tuple[str | None, int], list[Device]] = {}
    for row in rows:
        by_model.setdefault((row.model, row.count), []).append(row.unit)
    if not all(row.model for row in rows) or not 0 < len(by_model) <= _MOST_GROUPS:
        return f"{prose.the_device(units)} The schedule gives the size of each."
    groups = [
        figures.in_brief(own, units=count * len(own)).replace(" in ", f" of model {model} in ", 1)
        if own[0].inerter_floor == own[0].floor - 1
        else f"{figures.in_brief(own, units=count * len(own))}, of model {model}"
        for (model, count), own in by_model.items()
    ]
    return f"{prose.what_its_parts_do(units)} Install {'; '.join(groups)}.".strip()


def _values(device: Device, *, of_each: bool) -> str:
    values = [
        f"{name.replace('_', ' ')} {figures.value_of(device, name, 3)}"
        for name, value in all_values(device).items()
        if value
    ]
    return f"{'The values of each are' if of_each else 'Its values are'}: {'; '.join(values)}."


def _the_cost(results: Sequence[Result]) -> str:
    _, lead = recommended(results)
    business = business_case_of(results)
    cost = lead.totals.get("cost") if isinstance(lead, Design) else None
    if business and (business.device_cost or not business.devices):
        return business_verdict(business)
    price = "No prices were given, so the cost is not estimated."
    if cost:
        price = f"The devices cost {amount(cost)}, at the prices that were given."
    return f"{price} {business_verdict(business)}" if business else price


def main_assumptions(study: Study, results: Sequence[Result]) -> list[str]:
    """Return the few assumptions that would change the answer most if they were wrong."""
    devices, _ = recommended(results)
    lines = [prose.how_real(case) for case in problem_of(study).cases if case.excitation]
    if not study.structure.is_spatial:
        lines.append("The building is modelled in one plane, and is taken not to twist.")
    known = "The building's mass, stiffness and damping are taken as known exactly."
    if study.uncertainty:
        known = "The chances allow for what is uncertain, as far as the inputs describe it."
    lines.append(known)
    if any(map(property_factors, devices)):
        lines.append("The results are for the worse of the devices' lower and upper properties.")
    elif devices:
        lines.append("The devices are taken to have exactly their specified properties.")
    if devices:
        lines.append(_NOT_COVERED)
    return list(dict.fromkeys(lines))
