"""Every topic, in the order in which a reader meets them, and the load case it is judged in."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from tmdi._display import roughly
from tmdi.assessment.cases import Variant
from tmdi.assessment.corners import unwatched_corners
from tmdi.assessment.problem import Problem
from tmdi.assessment.results import Assessment
from tmdi.design.designs import CrossValidation
from tmdi.design_review.benefit import benefit_finding
from tmdi.design_review.finding import CAUTION, LEVELS, Finding, Peak, Review
from tmdi.design_review.link import link_finding
from tmdi.design_review.oversized import oversized_finding
from tmdi.design_review.rival import rival_finding
from tmdi.design_review.scatter import scatter_finding
from tmdi.design_review.size import size_finding
from tmdi.design_review.subject import Chance, Subject
from tmdi.design_review.target import target_finding
from tmdi.design_review.wind import loads_finding, tuning_finding
from tmdi.design_review.worse import worse_finding
from tmdi.design_review.yielding import yield_finding
from tmdi.errors import later_stage
from tmdi.models.devices.catalogue import without_absent_inerter
from tmdi.models.devices.device import Device
from tmdi.reliability.formula import known_duration
from tmdi.reliability.intervals import Simulation
from tmdi.reliability.limits import Limits

Topic = Callable[[Subject], Finding | None]


class Judged(NamedTuple):
    """The assessment by which the targets are judged, and its governing case's simulation."""

    assessment: Assessment
    simulation: Simulation | None
    cross_validation: CrossValidation | None = None


def reviewed(
    problem: Problem, devices: tuple[Device, ...], judged: Judged | None, strengths: Limits | None
) -> Review:
    """Return the review of `devices`. A topic that cannot be checked says so, and stops none."""
    subjects = _subjects(problem, devices, judged)
    governing = subjects[0]
    with_chance = [one for one in subjects if one.chance] or [governing]
    topics: dict[str, Callable[[], Finding | None]] = {
        "target": partial(_in_each, target_finding, with_chance),
        "corners": partial(_in_worst, _corners_finding, subjects),
        "loads": partial(_in_worst, loads_finding, subjects),
        "benefit": partial(benefit_finding, subjects),
        "yield": partial(_in_worst, partial(yield_finding, strengths=strengths), subjects),
        "link": partial(_in_worst, link_finding, [governing]),
        "rival": partial(_in_worst, rival_finding, [governing]),
        "worse": partial(_in_worst, worse_finding, subjects),
        "scatter": partial(_in_worst, scatter_finding, with_chance),
        "tuning": partial(_in_worst, tuning_finding, subjects),
        "size": partial(_size, subjects),
        "oversized": partial(oversized_finding, subjects),
    }
    findings = []
    for topic, check in topics.items():
        failures: list[str] = []
        with later_stage("This could not be checked", failures):
            if finding := check():
                findings.append(finding)
        findings += [Finding(topic, CAUTION, f"{failure}.") for failure in failures]

    result = Review(devices=devices, findings=tuple(findings), peaks=_peaks(governing))
    if judged is None or (chance := governing.chance) is None:
        return result
    return replace(
        result,
        probability=None if governing.case.by_wind_peaks else chance.probability,
        demand_ratio=chance.demand.ratio if chance.demand else None,
        interval=chance.interval,
        simulated=chance.simulated,
        cases=judged.assessment.cases,
        governing=judged.assessment.governing,
        records=chance.records,
        real_probability=_real_probability(governing),
    )


def _real_probability(subject: Subject) -> float | None:
    with later_stage("it is unknown", messages=[]):  # The findings have said why.
        return None if subject.case.by_records else subject.real_chance
    return None


def _subjects(
    problem: Problem, devices: tuple[Device, ...], judged: Judged | None
) -> list[Subject]:
    """Return each load case at each bound of the properties, the governing one first."""
    subjects = [
        Subject(
            case=variant.case,
            devices=tuple(map(without_absent_inerter, variant.devices)),
            properties=variant.properties,
            chance=_chance(variant, judged) if judged else None,
            held_out=_held_out(variant, judged) if judged else None,
        )
        for variant in problem.variants(devices)
    ]
    governing = judged.assessment.governing if judged else None
    return sorted(subjects, key=lambda one: not (one.chance and one.case.name == governing))


def _chance(variant: Variant, judged: Judged) -> Chance | None:
    duration = known_duration(variant.case.duration)
    if not judged.assessment.cases:
        return Chance.of(judged.assessment, judged.simulation, duration)
    case = judged.assessment.case(variant.case.name)
    if case.properties != variant.properties:
        return None
    return Chance.of(case.assessment, case.check, duration)


def _held_out(variant: Variant, judged: Judged) -> float | None:
    found = judged.cross_validation
    return found.held_out if found and (found.case or "") == variant.case.name else None


def _findings(topic: Topic, subjects: list[Subject]) -> list[tuple[Subject, Finding]]:
    found = [(subject, topic(subject)) for subject in subjects]
    return [(one, replace(own, message=one.introduced(own.message))) for one, own in found if own]


def _in_each(topic: Topic, subjects: list[Subject]) -> Finding | None:
    """Return one finding that speaks of every case. Its value is the governing one's."""
    findings = [finding for _, finding in _findings(topic, subjects)]
    if len(findings) < 2:
        return next(iter(findings), None)
    level = max((finding.level for finding in findings), key=LEVELS.index)
    governing = subjects[0]
    how = governing.chance.basis if governing.chance else "the formula"
    sentences = [f"By {how}, the case {governing.case.name!r} governs."]
    sentences += [one.message for one in findings]
    return replace(findings[0], level=level, message=" ".join(sentences))


def _in_worst(topic: Topic, subjects: list[Subject]) -> Finding | None:
    def severity(found: tuple[Subject, Finding]) -> tuple[int, float, float]:
        subject, finding = found
        return LEVELS.index(finding.level), finding.value or 0.0, subject.largest("drift")

    found = _findings(topic, subjects)
    if not found:
        return None
    _, finding = max(found, key=severity) if found[1:] else found[0]
    return finding


def _corners_finding(subject: Subject) -> Finding | None:
    if corners := unwatched_corners(subject.case):
        message = f"{corners.warning[0].upper()}{corners.warning[1:]}."
        return Finding("corners", CAUTION, message, corners.excess)
    return None


def _size(subjects: list[Subject]) -> Finding | None:
    """A stiffer damper takes more force and a softer one more stroke, so both are given."""
    finding = _in_worst(size_finding, subjects)
    if finding is None or len(subjects) == 1:
        return finding
    longest = max(subjects, key=lambda one: one.largest("stroke"))
    stroke = roughly(longest.largest("stroke"), "m")
    return replace(
        finding, message=f"{finding.message} The longest stroke is {stroke}, {longest.where}."
    )


def _peaks(subject: Subject) -> tuple[Peak, ...]:
    with later_stage("there are no peaks", messages=[]):  # The findings have said why.
        return tuple(
            Peak(
                name=signal.name,
                unit=signal.unit,
                bare=subject.bare_peaks[signal.name],
                with_devices=subject.peaks[signal.name],
                limit=subject.limits.get(signal.name),
            )
            for signal in subject.watched
            if subject.has_peaks and not signal.of_device
        )
    return ()
