"""Every topic, in the order in which a reader meets them, and the load case it is judged in."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from tmdi._display import percent
from tmdi._runtime.progress import with_bar
from tmdi.assessment.cases import Variant
from tmdi.assessment.corners import unwatched_corners
from tmdi.assessment.problem import Problem
from tmdi.assessment.results import Assessment
from tmdi.design.constrained.results import design_duties
from tmdi.design.designs import Design
from tmdi.design_review.benefit import benefit_finding
from tmdi.design_review.bounds import bounds_finding
from tmdi.design_review.directions import directions_finding
from tmdi.design_review.finding import CAUTION, LEVELS, Finding, Peak, Review, found
from tmdi.design_review.isolators import isolators_finding
from tmdi.design_review.link import link_finding
from tmdi.design_review.oversized import oversized_finding
from tmdi.design_review.rival import rival_finding
from tmdi.design_review.scatter import scatter_finding
from tmdi.design_review.size import size_finding
from tmdi.design_review.subject import Chance, Subject
from tmdi.design_review.target import target_finding
from tmdi.design_review.thresholds import Thresholds
from tmdi.design_review.wind import loads_finding, tuning_finding
from tmdi.design_review.worse import worse_finding
from tmdi.design_review.yielding import yield_finding
from tmdi.errors import later_stage
from tmdi.hardware.duty import Duty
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


class Given(NamedTuple):
    """What a review is given, beside the problem and the devices.

    Attributes:
        design: The search's result. It has a schedule only if it was for these very inputs.
        strengths: Of the storeys that the model keeps elastic.
    """

    judged: Judged | None
    design: Design | None
    strengths: Limits | None
    thresholds: Thresholds


def reviewed(
    problem: Problem, devices: tuple[Device, ...], given: Given, *, progress: bool
) -> Review:
    """Return the review of `devices`. A topic that cannot be checked says so, and stops none."""
    judged = given.judged
    subjects = _subjects(problem, devices, given)
    governing = subjects[0]
    with_chance = [one for one in subjects if one.chance] or [governing]
    topics: dict[str, Callable[[], Finding | None]] = {
        "target": partial(_in_each, target_finding, with_chance),
        "corners": partial(_in_worst, _corners_finding, subjects),
        "directions": partial(directions_finding, problem.cases),
        "loads": partial(_loads_finding, subjects),
        "benefit": partial(benefit_finding, subjects),
        "bounds": partial(bounds_finding, given.design),
        "yield": partial(_in_worst, yield_finding, subjects),
        "isolators": partial(_in_worst, isolators_finding, subjects),
        "link": partial(_in_worst, link_finding, [governing]),
        "rival": partial(_in_worst, rival_finding, [governing]),
        "worse": partial(_in_worst, worse_finding, subjects),
        "scatter": partial(_in_worst, scatter_finding, with_chance),
        "tuning": partial(_in_worst, tuning_finding, subjects),
        "size": lambda: size_finding(subjects, _duties(problem, devices, given.design)),
        "oversized": partial(oversized_finding, subjects),
    }
    findings = []
    for topic in with_bar(topics, len(topics), "Reviewing") if progress else topics:
        causes: list[str] = []
        with later_stage("That is", causes):
            if finding := topics[topic]():
                findings.append(finding)
        findings += [_not_checked(topic, cause) for cause in causes]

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


def _subjects(problem: Problem, devices: tuple[Device, ...], given: Given) -> list[Subject]:
    """Return each load case at each bound of the properties, the governing one first."""
    judged = given.judged
    subjects = [
        Subject(
            case=variant.case,
            devices=tuple(map(without_absent_inerter, variant.devices)),
            properties=variant.properties,
            chance=_chance(variant, judged) if judged else None,
            held_out=_held_out(variant, given.design),
            thresholds=given.thresholds,
            strengths=given.strengths,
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


def _held_out(variant: Variant, design: Design | None) -> float | None:
    check = design.cross_validation if design else None
    return check.held_out if check and (check.case or "") == variant.case.name else None


def _findings(topic: Topic, subjects: list[Subject]) -> list[tuple[Subject, Finding]]:
    pairs = [(subject, topic(subject)) for subject in subjects]
    return [(one, replace(own, message=one.introduced(own.message))) for one, own in pairs if own]


def _in_each(topic: Topic, subjects: list[Subject]) -> Finding | None:
    """Return one finding that speaks of every case. Its value is the governing one's."""
    findings = [finding for _, finding in _findings(topic, subjects)]
    if len(findings) < 2:
        return next(iter(findings), None)
    level = max((finding.level for finding in findings), key=LEVELS.index)
    governing = subjects[0]
    sentences = [f"The case {governing.case.name!r} governs."]
    gravest_first = sorted(findings, key=lambda one: -LEVELS.index(one.level))
    sentences += [one.statement for one in gravest_first]
    worst = [one for one in findings if one.level == level]
    return found(
        findings[0].topic,
        level,
        " ".join(sentences),
        value=findings[0].value,
        summary=" ".join(dict.fromkeys(one.summary for one in worst)),
        advice=" ".join(dict.fromkeys(one.advice for one in findings if one.advice)),
    )


def _in_worst(topic: Topic, subjects: list[Subject]) -> Finding | None:
    def severity(pair: tuple[Subject, Finding]) -> tuple[int, float, float]:
        subject, finding = pair
        return LEVELS.index(finding.level), finding.value or 0.0, subject.largest("drift")

    pairs = _findings(topic, subjects)
    if not pairs:
        return None
    _, finding = max(pairs, key=severity) if pairs[1:] else pairs[0]
    return finding


def _corners_finding(subject: Subject) -> Finding | None:
    if corners := unwatched_corners(subject.case):
        return found(
            "corners",
            CAUTION,
            "The building twists, but its corners are not checked. Under a static push an edge "
            f"drifts about {percent(corners.excess)} more, and vibration adds to that.",
            value=corners.excess,
            summary="The building twists, and its corners have not been checked.",
            advice="Give the corners as `points` in [structure].",
        )
    return None


def _loads_finding(subjects: list[Subject]) -> Finding | None:
    """It says the same of every case that it applies to."""
    return next(filter(None, map(loads_finding, subjects)), None)


def _duties(
    problem: Problem, devices: tuple[Device, ...], design: Design | None
) -> list[Duty] | None:
    """Return each place's design values, which are those of the schedule if there is one."""
    if not (devices and all(case.excitation and case.duration for case in problem.cases)):
        return None
    rows = design.schedule if design else ()
    if len(rows) == len(devices) and all(row.force is not None for row in rows):
        return [Duty(row.count * (row.force or 0), row.stroke or 0, row.speed or 0) for row in rows]
    return [Duty(*values) for values in design_duties(problem, devices).T.tolist()]


def _not_checked(topic: str, cause: str) -> Finding:
    statement = "This could not be checked."
    summary = "One of the checks could not be made."
    advice = f"{cause.replace(', because', ' because', 1)}."
    return found(topic, CAUTION, statement, summary=summary, advice=advice)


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
