"""Several load cases at once: the result of each, and the one that governs.

The governing case has the largest failure probability over its target, and that ratio is what a
design minimises. A case without a target counts as if its target were 1. Under an objective other
than the failure rate, a design minimises the largest value that it has in any case.

A case with the acceptance "mean" or "worst" has its peak over its limit for that ratio.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.codec import NotStorableError
from tmdi._runtime.fingerprint import fingerprint
from tmdi._runtime.workers import ALONE, Workers
from tmdi.assessment.acceptance import BY_PROBABILITY
from tmdi.assessment.cases import Case, Variant
from tmdi.assessment.evaluate import evaluate, log_objective, objective_pieces, pieces_together
from tmdi.assessment.evaluations.base import FULL, Fidelity
from tmdi.assessment.evaluations.linear import Solutions
from tmdi.assessment.objective import FirstPassage
from tmdi.assessment.problem import Problem, about_case, in_case
from tmdi.assessment.results import (
    Assessment,
    CaseResult,
    assessed_fields,
    governing_case,
    log_expected_probability,
    log_ratio,
    parts_of_case,
)
from tmdi.assessment.summary import assessment_of, bare_assessment, case_warnings
from tmdi.models.devices.device import Device
from tmdi.reliability.formula import log_probability
from tmdi.reliability.intervals import Simulation

Result = TypeVar("Result", bound=Assessment)
OfDevices = Callable[[tuple[Device, ...]], Array]
Fidelities = Mapping[str, Fidelity]
"""The fidelity of each case by its name. One that is not listed is at full fidelity."""

AT_FULL: Fidelities = {}

_CERTAIN_COUNT = 10.0
_SLOPE_WHERE_CERTAIN = 0.01


def assess_problem(
    problem: Problem,
    devices: tuple[Device, ...],
    workers: Workers = ALONE,
    fidelities: Fidelities = AT_FULL,
) -> Assessment:
    """Return the assessment of the devices at nominal values, in every case."""
    if not problem.has_named_cases:
        evaluation = evaluate(problem.first, devices, fidelities.get("", FULL), workers)
        return assessment_of(evaluation, posed=problem.first)
    shared: dict[str | None, Solutions] = {}
    parts = []
    for variant in problem.variants(devices):
        solutions = shared.setdefault(variant.properties, {})
        with in_case(variant.case.name):
            fidelity = fidelities.get(variant.case.name, FULL)
            evaluation = evaluate(variant.case, variant.devices, fidelity, workers, solutions)
            parts.append(assessment_of(evaluation, posed=variant.case))
    return combined(problem, devices, parts)


def assess_bare(problem: Problem, workers: Workers = ALONE) -> Assessment:
    parts = []
    for case in problem.cases:
        with in_case(case.name):
            parts.append(bare_assessment(case, workers))
    return combined(problem, (), parts)


def revised(
    problem: Problem, result: Result, revise: Callable[[Variant, Assessment], Assessment]
) -> Result:
    """Return a result with the assessment of each of its cases revised."""
    parts = []
    for variant, part in zip(problem.variants(result.devices), parts_of(result), strict=True):
        with in_case(variant.case.name):
            parts.append(revise(variant, part))
    return replace(result, **assessed_fields(combined(problem, result.devices, parts)))


def parts_of(result: Assessment) -> list[Assessment]:
    """Return its assessments in the order of the problem's variants."""
    return [part for case in result.cases for part in parts_of_case(case).values()] or [result]


def combined(
    problem: Problem,
    devices: tuple[Device, ...],
    parts: Sequence[Assessment],
    checks: Sequence[Simulation | None] = (),
) -> Assessment:
    """Return one assessment from that of each variant, and from any simulations that check them."""
    if not problem.has_named_cases:
        return parts[0]
    variants = problem.variants(devices)
    by_name: dict[str, list[CaseResult]] = {}
    for variant, part, check in zip(variants, parts, checks or [None] * len(parts), strict=True):
        by_name.setdefault(variant.case.name, []).append(_case_result(variant, part, check))

    cases = []
    for bounds in by_name.values():
        by_properties = {one.properties: one.assessment for one in bounds if one.properties}
        cases.append(replace(max(bounds, key=_severity), by_properties=by_properties))
    governing = max(cases, key=_severity)
    named = [(one.case.name, part.warnings) for one, part in zip(variants, parts, strict=True)]
    return replace(
        governing.assessment,
        devices=devices,
        ratios=tuple(device.ratios(problem.structure) for device in devices),
        cases=tuple(cases),
        governing=governing.name,
        warnings=(*merged_warnings(named), *_target_warnings(problem)),
    )


def _case_result(variant: Variant, part: Assessment, check: Simulation | None) -> CaseResult:
    case = variant.case
    logarithm = None
    if check:
        logarithm = check.log_probability
    elif case.duration is not None and part.log_rate is not None:
        logarithm = log_expected_probability(part, case.duration)
    return CaseResult(
        name=case.name,
        target=case.target if case.acceptance == BY_PROBABILITY else None,
        duration=case.duration,
        log_probability=logarithm,
        assessment=part,
        properties=variant.properties,
        check=check,
    )


def _severity(case: CaseResult) -> tuple[float, float]:
    """Where the probabilities are unknown, or all certain, the objective decides."""
    ratio = log_ratio(case)
    return -math.inf if ratio is None else ratio, _log_mean_objective(case.assessment)


def _log_mean_objective(result: Assessment) -> float:
    return result.uncertainty.log_mean if result.uncertainty else result.log_objective


def log_score(result: Assessment) -> float:
    """Return the logarithm of what a design minimises, by which designs are ranked."""
    case = governing_case(result)
    is_for_limits = isinstance(result.criterion, FirstPassage) or result.criterion.is_failure_rate
    if case and is_for_limits and (ratio := log_ratio(case)) is not None:
        return ratio
    return _log_mean_objective(with_largest_objective(result))


def with_largest_objective(result: Assessment) -> Assessment:
    """Return its assessment in the case, and at the bound, where the objective is largest."""
    return max(parts_of(result), key=_log_mean_objective)


def scores(case: Case, log_objectives: Array) -> Array:
    """Return what a design minimises in one case, from the logarithms of its objective."""
    if not (case.name and case.objective.is_failure_rate and case.duration):
        return log_objectives
    # Where failure is certain its probability is flat, and a faint slope leads a search out.
    excess = log_objectives + math.log(case.duration / _CERTAIN_COUNT)
    slope = _SLOPE_WHERE_CERTAIN * np.logaddexp(0, 2 * excess)
    return log_probability(log_objectives, case.duration) - math.log(case.target or 1) + slope


def certain_score(case: Case, fidelity: Fidelity, devices: tuple[Device, ...]) -> Array:
    """Return what a design minimises in one case at nominal values, as a single piece."""
    return scores(case, np.array([log_objective(case, devices, fidelity)]))


def mean_score(case: Case, log_mean: OfDevices) -> OfDevices:
    """Return the same, from the mean of the failure probability or of another objective."""
    if not (case.name and case.objective.is_failure_rate):
        return log_mean
    return lambda devices: log_mean(devices) - math.log(case.target or 1)


def pieces_by_variant(
    problem: Problem, devices: tuple[Device, ...], fidelities: Fidelities = AT_FULL
) -> list[Array]:
    shared: dict[str | None, Solutions] = {}
    found = []
    for variant in problem.variants(devices):
        case = variant.case
        solutions = shared.setdefault(variant.properties, {})
        own = objective_pieces(case, variant.devices, fidelities.get(case.name, FULL), solutions)
        found.append(scores(case, own))
    return found


def pieces(
    problem: Problem, devices: tuple[Device, ...], fidelities: Fidelities = AT_FULL
) -> Array:
    """Return smooth functions of the devices, whose largest a search minimises."""
    if not problem.has_named_cases:  # This is the inner loop of every search.
        return objective_pieces(problem.first, devices, fidelities.get("", FULL))
    return np.concatenate(pieces_by_variant(problem, devices, fidelities))


def pieces_of_neighbours(
    problem: Problem, designs: Sequence[tuple[Device, ...]], fidelities: Fidelities
) -> list[Array]:
    """Return the `pieces` of each of some designs, whose simulations share their work."""
    by_variant = []
    for variants in zip(*map(problem.variants, designs), strict=True):
        case = variants[0].case
        devices = [variant.devices for variant in variants]
        found = pieces_together(case, devices, fidelities.get(case.name, FULL))
        by_variant.append([scores(case, own) for own in found])
    return [np.concatenate(own) for own in zip(*by_variant, strict=True)]


def nominal_score(problem: Problem, devices: tuple[Device, ...]) -> float:
    """Return the logarithm of what a design minimises, each case from its very worst direction."""
    variants = problem.variants(devices)
    return max(certain_score(one.case, FULL, one.devices).item() for one in variants)


def joint(problem: Problem, functions: Sequence[OfDevices]) -> OfDevices:
    """Return the function that gives the pieces of all variants, from a function for each."""

    def of_devices(devices: tuple[Device, ...]) -> Array:
        pairs = zip(functions, problem.variants(devices), strict=True)
        return np.concatenate([function(variant.devices) for function, variant in pairs])

    return of_devices


def fidelities_to_compare(
    problem: Problem, devices: tuple[Device, ...], motions: int, bias: float | None = None
) -> Fidelities:
    """Return those at which designs near these devices are compared, free of sampling noise."""
    return {
        case.name: evaluate(case, devices).fidelity_to_compare(motions, bias)
        for case in problem.cases
    }


def problem_warnings(problem: Problem) -> list[str]:
    """Return the warnings that hold whatever the devices are."""
    named = [(case.name, case_warnings(case)) for case in problem.cases]
    return [*merged_warnings(named), *_target_warnings(problem)]


def warnings_of_bare(problem: Problem, bare: Assessment) -> tuple[str, ...]:
    """Return the warnings that are the bare structure's alone."""
    common = problem_warnings(problem)
    return tuple(f"without a device, {one}" for one in bare.warnings if one not in common)


def merged_warnings(named: Sequence[tuple[str, Sequence[str]]]) -> list[str]:
    """Return the warnings of several cases, each with its case's name unless all cases have it."""
    cases_of: dict[str, dict[str, None]] = {}
    for name, warnings in named:
        for message in warnings:
            cases_of.setdefault(message, {})[name] = None
    count = len({name for name, _ in named})
    merged = []
    for message, names in cases_of.items():
        merged += [message] if len(names) == count else [about_case(one, message) for one in names]
    return merged


def _target_warnings(problem: Problem) -> list[str]:
    without = [case.name for case in problem.cases if not case.has_target]
    if len(without) == len(problem.cases):
        return []
    remedy = "there is no target, so it is weighed as if that were 1: give it one"
    return [about_case(name, remedy) for name in without]


def unused_target(problem: Problem, target: float | None) -> list[str]:
    if target is None or any(case.target == target for case in problem.cases):
        return []
    return [f"every load case has a target of its own, so {target:g} is not used"]


def stamped(result: Result, problem: Problem) -> Result:
    """Return a result that knows its inputs, if it holds a simulation that a review could reuse."""
    if result.simulation is None and result.uncertainty is None:
        return result
    return replace(result, _inputs=inputs_digest(problem))


def is_result_of(result: Assessment, problem: Problem) -> bool:
    return result._inputs is not None and result._inputs == inputs_digest(problem)


def inputs_digest(problem: Problem) -> str | None:
    """Digest all that the verdict on failure depends on. A user's own class has no digest."""
    inputs = [
        [
            case.name,
            case.name and case.target,
            case.excitation,
            case.limits,
            float(case.duration or 0),
            case.scale,
            *([case.acceptance] if case.by_records or case.is_wind else []),
        ]
        for case in problem.cases
    ]
    try:
        return fingerprint([problem.structure, problem.first.uncertainty, inputs]).digest
    except NotStorableError:
        return None
