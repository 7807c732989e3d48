"""The blocks of any result that belongs to a study."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from tmdi._runtime.workers import Jobs
from tmdi.assessment.governing import inputs_digest, stamped
from tmdi.assessment.results import Assessment, assessed_fields
from tmdi.design.designs import Design, Designs
from tmdi.design.layouts import LayoutMap
from tmdi.design.tradeoff import TradeOff
from tmdi.design_review.finding import Review
from tmdi.errors import InputError, later_stage, warn
from tmdi.hardware.sizing import Sizing
from tmdi.jobs.checks import Check, Verification
from tmdi.jobs.histories import Runs, loaded_runs, runs_of_histories
from tmdi.jobs.study import Study
from tmdi.jobs.study_parts import as_in_case, problem_of, with_chosen
from tmdi.models.devices.device import Device, as_devices
from tmdi.report import ranking
from tmdi.report.assessment import assessment_report, hardware
from tmdi.report.blocks import Block
from tmdi.report.cases import cases_table
from tmdi.report.designs import design_report
from tmdi.report.layouts import best_selected, layout_report
from tmdi.report.motions import run_block
from tmdi.report.parts import part_block, sizing_blocks
from tmdi.report.risk import risk_blocks
from tmdi.report.tradeoff import curves_by_kind, trade_off_block
from tmdi.report.understood import heading
from tmdi.report.verification import verification_report
from tmdi.response.history import History
from tmdi.seismic_risk.losses.business import BusinessCase
from tmdi.seismic_risk.risk import Risk

Result = (
    Designs | Verification | Assessment | Risk | BusinessCase | TradeOff | LayoutMap | Sizing | Runs
)


def blocks(study: Study, result: Result) -> Iterator[Block]:
    yield heading(study)
    match result:
        case Designs():
            yield from design_report(study, result)
        case Verification():
            yield from verification_report(study, result)
        case Assessment():
            yield from assessment_report(study, result)
        case Risk():
            yield from hardware(study, result.devices)
            yield from risk_blocks(result)
        case BusinessCase():
            yield from hardware(study, result.devices)
        case TradeOff():
            if result.target:
                yield from hardware(study, result.designs[0].devices, "Smallest: ")
                yield from cases_table(result.designs[0])
            yield trade_off_block(result)
            yield from curves_by_kind(result)
        case Runs():
            yield from hardware(study, result.devices)
            alone = as_in_case(study, result.case)
            yield from (run_block(alone, result.devices, run) for run in result.runs)
        case LayoutMap():
            yield from layout_report(study, result)
        case Sizing():
            yield part_block(type(result.part).__name__, result.part)
            yield from sizing_blocks(study, result)


def reportable(study: Study, given: Sequence[Any]) -> list[Result]:
    """Return the results with any histories, saved or fresh, as `Runs`."""
    histories = [one for one in given if isinstance(one, History)]
    results: list[Any] = []
    for one in given:
        if isinstance(one, dict) and "peaks" in one:
            results.append(loaded_runs(one))
        elif not isinstance(one, History):
            results.append(one)
        elif one is histories[0]:
            results += runs_of_histories(study, histories)
    if not results or not all(isinstance(result, Result) for result in results):
        raise InputError(
            "a report needs results of design, assess, verify, risk, tradeoff, layout, size or "
            "history: give one"
        )
    return results


def with_one_collapse(study: Study, results: Sequence[Result]) -> list[Result]:
    """Collapse does not depend on a case's limits. Under one shaking, keep the worst estimate."""
    by_shaking: dict[tuple[int, tuple[Device, ...]], list[Risk]] = {}
    for result in results:
        if isinstance(result, Risk) and result.collapse:
            source = as_in_case(study, result.case).source
            by_shaking.setdefault((id(source), result.devices), []).append(result)

    def chance(risk: Risk) -> float:
        return (risk.collapse and risk.collapse.probability) or 0.0

    repeats = [one for own in by_shaking.values() for one in sorted(own, key=chance)[:-1]]
    return [_without_collapse(one) if any(one is r for r in repeats) else one for one in results]


def _without_collapse(risk: Any) -> Risk:
    return replace(risk, collapse=None, bare=risk.bare and replace(risk.bare, collapse=None))


def review_blocks(review: Review) -> Iterator[Block]:
    if review.findings:
        yield Block("Review", findings=review.findings)


def review_of(study: Study, results: Sequence[Result], jobs: Jobs = None) -> Review:
    """Review the devices that the first result stands for, by the best that is known of them."""
    devices, lead = recommended(results)
    checks = (r for r in results if isinstance(r, Verification) and r.assessment.devices == devices)
    if isinstance(results[0], TradeOff):  # Its designs may have a limit more.
        lead = None
    known = next(checks, lead)
    if isinstance(known, Verification) and isinstance(lead, Design):
        # The review also needs what the search found: the bounds, the schedule, the records' fit.
        design = replace(lead, **assessed_fields(known.assessment))
        known = replace(known, checks=(Check(design, known.simulation),))
    return review_or_warning(study, _vouched_for(known, study) if known else devices, jobs)


def review_or_warning(
    study: Study,
    design: Designs | Verification | Assessment | tuple[Device, ...],
    jobs: Jobs = None,
) -> Review:
    """Return the review of a finished result. If it fails, it is empty, and a warning says why."""
    failures: list[str] = []
    with later_stage("the review is left out", failures):
        return study.review(design, jobs=jobs)
    warn(failures)
    return Review(
        devices=design if isinstance(design, tuple) else _lead(design).devices, findings=()
    )


def _vouched_for(result: Assessment | Verification, study: Study) -> Assessment | Verification:
    """A result of an earlier release does not say what its inputs were, but its study does."""
    if isinstance(result, Assessment):
        return result if result._inputs else stamped(result, problem_of(study))
    assessment = result.assessment
    if assessment._inputs is None:
        assessment = replace(assessment, _inputs=inputs_digest(problem_of(study)))
    return replace(result, checks=(Check(assessment, result.simulation),))


def recommended(results: Sequence[Result]) -> tuple[tuple[Device, ...], Assessment | None]:
    """Return the devices that the first result stands for, and their assessment if there is one."""
    found = [_lead(result) for result in results]
    devices = found[0].devices
    same = (one for one in found if isinstance(one, Assessment) and one.devices == devices)
    return devices, next(same, None)


def business_case_of(results: Sequence[Result]) -> BusinessCase | None:
    """Return that of the devices which the first result stands for, if any result has it."""
    devices, _ = recommended(results)
    for lead in map(_lead, results):
        found = lead.loss if isinstance(lead, Design | Risk) else lead
        if isinstance(found, BusinessCase) and found.devices == devices:
            return found
    return None


def chosen_by(study: Study, result: Any) -> Study:
    """Return the study with the devices of a saved result, and with any schedule of theirs."""
    first = result[0] if isinstance(result, tuple) and result else result
    lead = _lead(first) if isinstance(first, Result) else None
    if isinstance(lead, Design):
        return with_chosen(study, lead)
    return replace(study, chosen=devices_of(result))


def devices_of(result: Any) -> tuple[Device, ...]:
    """Return the devices that any command's saved result stands for, if it has any."""
    if isinstance(result, tuple) and result:
        result = result[0]
    if isinstance(result, dict):
        return as_devices(result.get("devices"))
    return as_devices(_lead(result).devices) if isinstance(result, Result) else ()


def bare_frame(results: Sequence[Result]) -> Assessment | None:
    """Return an assessment of the structure alone, to set beside the first result."""
    found = (result.bare if isinstance(result, Designs) else result for result in results)
    bare = (one for one in found if isinstance(one, Assessment) and not one.devices)
    return next(bare, None) if _lead(results[0]).devices else None


def _lead(result: Result) -> Assessment | Risk | BusinessCase | Runs:
    match result:
        case Designs():
            return result.best
        case Verification():
            return result.assessment
        case TradeOff():
            if result.designs[0].cases:
                return min(result.designs, key=ranking.log_shown)
            return result.designs[result.probabilities.index(min(result.probabilities))]
        case LayoutMap():
            return best_selected(result)
        case Sizing():
            return result.built
    return result
