"""The report's first page, which must make sense to a client by itself."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tmdi._display import counted, distinct, exponential, listed, measure, number, odds, roughly
from tmdi.assessment.acceptance import RecordCheck
from tmdi.assessment.governing import with_largest_objective
from tmdi.assessment.objective import FirstPassage
from tmdi.assessment.results import Assessment, expected_probability
from tmdi.design.designs import Design, Designs
from tmdi.design_review.finding import CAUTION, FAIL, OK, Peak, Review
from tmdi.jobs.histories import Run, Runs, limits_by_name
from tmdi.jobs.study import Study, as_in_case, case_name, each_case, problem_of
from tmdi.models.devices.device import Device, all_values, property_factors
from tmdi.models.signals import NameParts
from tmdi.models.words import family_in_words
from tmdi.report import figures, prose
from tmdi.report.assessment import outcomes
from tmdi.report.blocks import Block
from tmdi.report.business import business_verdict
from tmdi.report.cases import in_its_case
from tmdi.report.ranking import log_gain
from tmdi.report.results import Result, bare_frame, business_case_of, recommended
from tmdi.report.schedules import is_layout, summary, total_in_words, total_of
from tmdi.seismic_risk.losses.objective import LIFE_CYCLE_COST, LifeCycleCost
from tmdi.seismic_risk.risk import Risk

_MOST_DEVICES = 3
_GOOD_TO = "good to a factor of about 2"
_ALWAYS_SHOWN = ("drift", "drift_ratio", "acceleration", "displacement", "base_shear", "ductility")


class Verdict(NamedTuple):
    level: str
    text: str


class Headline(NamedTuple):
    value: str
    meaning: str
    detail: str = ""


def verdict(study: Study, results: Sequence[Result], review: Review) -> Verdict:
    level, text = _verdict(study, results, review)
    if any(finding.topic == "loads" for finding in review):
        text = f"Preliminary. {text}"
    return Verdict(level, text)


def _verdict(study: Study, results: Sequence[Result], review: Review) -> Verdict:
    devices = review.devices
    places = [prose.placement(device) for device in devices[:_MOST_DEVICES]]
    if len(devices) > _MOST_DEVICES:
        places.append(f"and {len(devices) - _MOST_DEVICES} more")
    what = "; ".join(places) or "the building with no device"
    first = results[0]
    if isinstance(first, Designs) and is_layout(first.best) and devices[1:]:
        what = summary(first.best)
    is_for_cost = isinstance(first, Designs) and first.best.size == LIFE_CYCLE_COST
    if (
        isinstance(first, Designs)
        and devices
        and not is_for_cost
        and log_gain(first, first.best) <= 0
    ):
        how = _how(first.best)
        return Verdict(FAIL, f"By {how}, no device beats the bare frame. The best: {what}")
    if review.level == FAIL:
        missed = [repr(case.name) for case in review.cases if case.met is False]
        if missed and study.cases:
            return Verdict(FAIL, f"Misses its target in {listed(missed)}: {what}")
        has_target = any(one.target for one in each_case(study)) or review.demand_ratio
        if has_target and review["target"].level != FAIL:
            return Verdict(FAIL, f"Misses its target under real earthquakes: {what}")
        return Verdict(FAIL, f"{'Misses its target' if has_target else 'Likely to fail'}: {what}")
    level = CAUTION if any(_failing_records(study, results).values()) else review.level
    return Verdict(level, f"{'Recommended' if isinstance(first, Designs) else 'Assessed'}: {what}")


def _how(result: Assessment) -> str:
    return {"formula": "the formula", "records": "the records"}.get(result.estimator, "simulation")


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


def reservations(study: Study, results: Sequence[Result], review: Review) -> str:
    """Return what qualifies the verdict, in a sentence."""
    if review.level == OK and any(_failing_records(study, results).values()):
        return "It passes a limit in a time history: see below."
    if review.level == OK:
        return "The review found nothing against it." if review.findings else ""
    if review.level == FAIL:
        return "The review below says why."
    cautions = sum(finding.level == CAUTION for finding in review)
    return f"That is subject to {counted(cautions, 'caution')} in the review below."


def headlines(study: Study, results: Sequence[Result], review: Review) -> Iterator[Headline]:
    """Yield the few figures that a reader should leave with."""
    devices, lead = recommended(results)
    bare = bare_frame(results)
    of_lead = "with the device" if devices else "of the building"
    for which, case in {"without the device": bare, of_lead: lead}.items():
        if (
            case
            and isinstance(case.criterion, FirstPassage)
            and (review.records or review.demand_ratio)
        ):
            continue
        if case and isinstance(case.criterion, LifeCycleCost):  # The business case has it.
            continue
        if case and (review.probability is None or not case.criterion.is_failure_rate):
            yield _objective(case, which)
    if review.demand_ratio is not None:
        yield from _demands(review, bare, of_lead)
    elif review.probability is not None:
        chance = "mean chance of failure" if study.uncertainty else "chance of failure"
        where = in_its_case(review)
        if review.real_probability is not None:
            meaning = f"{chance} {of_lead}{where}, in real earthquakes"
            yield Headline(
                odds(review.real_probability), meaning, f"with their scatter; {_GOOD_TO}"
            )
            where += ", in ideal shaking"
        alone = as_in_case(study, review.governing)
        duration = alone.duration
        if bare and bare.cases and review.governing:
            bare = bare.case(review.governing).assessment
        if bare and bare.log_rate is not None and duration:
            of_bare = expected_probability(bare, duration)
            which = chance if bare.uncertainty else "chance of failure"
            detail = f"{number(of_bare)}, by {_how(bare)}"
            yield Headline(odds(of_bare), f"{which} without the device{where}", detail)
        low, high = review.interval or (1.0, 1.0)
        is_bound = low == 0 and math.isclose(high, review.probability)
        value = ("at most " if is_bound else "") + odds(review.probability)
        is_modelled = alone.excitation is not None and alone.excitation.scattered
        detail = f"with the scatter of real earthquakes; {_GOOD_TO}"
        yield Headline(
            value, f"{chance} {of_lead}{where}", detail if is_modelled else _how_well_known(review)
        )
    if isinstance(lead, Design) and is_layout(lead) and devices:
        name = lead.size or next(iter(lead.budget), "cost")
        name = "cost" if name == LIFE_CYCLE_COST else name
        if lead.totals[name]:
            yield Headline(total_of(lead, name), total_in_words(name), summary(lead))
    for result in results:
        if (
            isinstance(result, Risk)
            and result.probability is not None
            and result.devices == devices
        ):
            meaning = f"chance of failure in {result.years:g} years, from all earthquakes"
            if result.case and study.cases[1:]:
                meaning += f", at the limits of the case {result.case!r}"
            if any(map(property_factors, devices)):
                meaning += ", with nominal properties"
            yield Headline(odds(result.probability), meaning, number(result.probability))
            if result.collapse and (of_collapse := result.collapse.probability) is not None:
                meaning = f"chance of collapse in {result.years:g} years"
                margin = f"collapse margin {number(result.collapse.margin)}"
                yield Headline(odds(of_collapse), meaning, margin)


def _demands(review: Review, bare: Assessment | None, of_lead: str) -> Iterator[Headline]:
    if bare and bare.cases and review.governing:
        bare = bare.case(review.governing).assessment
    found = {of_lead: (review.demand_ratio, review.records)}
    if bare:
        found = {"without the device": (bare.demand_ratio, bare.records)} | found
    for which, (ratio, check) in found.items():
        if ratio is not None:
            peak = f"{check.acceptance} peak" if check else "expected peak in wind"
            meaning = f"{peak} against its limit, {which}{in_its_case(review)}"
            share = f"{100 * ratio:.0f} %" if ratio < math.inf else "collapse"
            yield Headline(share, meaning, _count(check) if check else "")


def _count(check: RecordCheck) -> str:
    return f"{check.failures} of {len(check.names)} records pass a limit"


def _objective(case: Assessment, which: str) -> Headline:
    name, value = next(iter(outcomes(case, duration=None).items()))
    spread = with_largest_objective(case).uncertainty
    if spread and not spread.of_probability:
        return Headline(exponential(spread.log_mean), f"mean {name}, {which}")
    return Headline(value, f"{name}, {which}")


def _how_well_known(review: Review) -> str:
    how = f"{number(review.probability)}, by {'simulation' if review.simulated else 'the formula'}"
    if review.records:
        how = _count(review.records)
    if review.interval is None:
        return how
    low, high = map(number, review.interval)
    return f"{how}; with 95 % confidence, from {low} to {high}"


def facts(study: Study, results: Sequence[Result]) -> dict[str, str]:
    """Return a short paragraph on each thing that the verdict rests on."""
    devices, lead = recommended(results)
    if isinstance(lead, Design) and is_layout(lead):
        devices = tuple(row.unit for row in lead.schedule for _ in range(row.count))
    found = {
        "The device": f"{prose.the_device(devices)} {_values(devices)}" if devices else "",
        "The building": prose.the_building(study),
    }
    for alone in each_case(study):
        load = prose.the_load(alone)
        failure = prose.what_failure_means(alone)
        if alone.cases:
            found[f"The case {case_name(alone)!r}"] = (
                f"{load} Failure: {failure[0].lower()}{failure[1:]}"
            )
        else:
            found |= {f"The {problem_of(alone).first.event}": load, "Failure": failure}
    if business := business_case_of(results):
        found["The business case"] = business_verdict(business)
    found["Time histories"] = _histories(_failing_records(study, results))
    return {subject: text for subject, text in found.items() if text}


def _values(devices: tuple[Device, ...]) -> str:
    if len(devices) > 1:
        return "Their values are among the results."
    (device,) = devices
    values = [
        f"{name.replace('_', ' ')} {figures.value_of(device, name)}"
        for name, value in all_values(device).items()
        if value
    ]
    return f"Its values: {'; '.join(values)}."


def peak_table(review: Review, event: str) -> Iterator[Block]:
    """Yield the largest of each family of responses, before and after."""
    families: dict[str, list[Peak]] = {}
    for peak in review.peaks:
        family = NameParts.of(peak.name).family
        if peak.limit or family in _ALWAYS_SHOWN:
            families.setdefault(family, []).append(peak)
    ratios = families.get("drift_ratio", [])  # That of bearings is zero, so their drift is shown.
    has_every_ratio = bool(ratios) and all(peak.with_devices for peak in ratios)
    if has_every_ratio and not any(peak.limit for peak in families.get("drift", [])):
        families.pop("drift", None)
    rows = [_largest(peaks) for peaks in families.values()]
    header = ["largest in the building", "without the device", "with it", "change", "limit"]
    if not review.devices:
        header, *rows = ([row[0], row[1], row[4]] for row in (header, *rows))
        header[1] = "peak"
    if rows:
        note = f"A typical peak is passed in half of such {event}s."
        yield Block(f"Typical peaks{in_its_case(review)}", header=header, rows=rows, note=note)


def _largest(peaks: list[Peak]) -> list[str]:
    worst = max(
        peaks, key=lambda one: (one.with_devices / (one.limit or math.inf), one.with_devices)
    )
    before = max(one.bare for one in peaks if one.limit == worst.limit)
    after = worst.with_devices
    change = f"{100 * (after / before - 1):+.0f} %" if 0 < before < math.inf else "-"
    sizes = (roughly(value, worst.unit) for value in (before, after))
    return [
        family_in_words(NameParts.of(worst.name).family),
        *sizes,
        change,
        measure(worst.limit, worst.unit),
    ]
