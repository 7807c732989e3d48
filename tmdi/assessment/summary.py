"""The assessment of one case: its evaluation, taken as far as an `Assessment` needs."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from tmdi._checks import AXES
from tmdi._runtime.caching import kept_for_object
from tmdi._runtime.workers import ALONE, Workers
from tmdi.assessment.acceptance import BY_PROBABILITY
from tmdi.assessment.analysis import Analysis
from tmdi.assessment.cases import Case
from tmdi.assessment.corners import unwatched_corners
from tmdi.assessment.evaluate import evaluate, log_objective
from tmdi.assessment.evaluations.base import FULL, Evaluation, Fidelity, direction_of_records
from tmdi.assessment.evaluations.wind import wind_check
from tmdi.assessment.results import Assessment, Reduction
from tmdi.assessment.unit_mistakes import direction_slips, limit_slips, rms_slips, structure_slips
from tmdi.errors import InputError, UnboundedError
from tmdi.excitation.directional import unpaired_warnings
from tmdi.excitation.wind.forces import WindLoads
from tmdi.models.devices.device import Device
from tmdi.models.structures.springs import COLLAPSE_RATIO, can_collapse
from tmdi.models.structures.structure import is_isolated, least_collapse_ratio
from tmdi.reliability.capacities import ENOUGH_RECORDS
from tmdi.reliability.comfort import comfort_warnings
from tmdi.reliability.formula import duration_warnings
from tmdi.reliability.limits import Limits, given_limits
from tmdi.reliability.method import Method

TO_COLLAPSE_SOONER = (
    "give ultimate_drift_ratios, or else p_delta and backbones that fall, with no elastic frame "
    "beside them"
)

_SURVIVED_RATIO = 0.1
_TWO_COMPONENTS = (
    "`scatter` is calibrated on single components, and here two act at once: check the result on "
    "a `suite` of pairs"
)
_NOTABLE_CHANGE = 0.01
_MOTIONS_TO_COMPARE_MODES = 256


def assess_case(case: Case, devices: tuple[Device, ...], workers: Workers = ALONE) -> Assessment:
    return assessment_of(evaluate(case, devices, workers=workers), posed=case)


def assessment_of(evaluation: Evaluation, posed: Case) -> Assessment:
    """Return the assessment of a case, as it was `posed` before its direction was settled."""
    case = evaluation.case
    objective = case.objective
    devices = evaluation.devices
    table = evaluation.system.table
    limited = evaluation.limited
    judged = dict.fromkeys([*limited.every, *objective.responses(table.names), *table.ductilities])
    names = tuple(dict.fromkeys([*limited.names, *judged, *table.device_names]))
    evaluation.will_describe(names)
    analysis = Analysis(evaluation)
    log_value = objective.log_value(analysis)

    formula = evaluation.by_formula()
    estimate = simulation = None
    log_rate = -math.inf if evaluation.cannot_fail else None
    warnings: list[str] = []
    # A wind's expected peaks take a few samples to simulate, and its probability thousands.
    is_simulated = case.duration and (evaluation.fidelity.sampling or not case.by_wind_peaks)
    if case.excitation is not None and limited.names and (formula or is_simulated):
        try:
            estimate = evaluation.estimate()
            log_rate = estimate.log_rate
            simulation = estimate.simulation
        except UnboundedError as error:  # Another criterion was asked for, and is finite.
            log_rate = math.inf
            warnings.append(str(error))

    description = evaluation.describe(names, estimate, objective.by_response(analysis))
    reduction = _reduction(evaluation, log_value)
    warnings += () if case.by_wind_peaks and formula else description.warnings
    warnings += simulation.warnings if simulation else ()
    warnings += _reduction_warnings(reduction)
    warnings += objective.warnings(analysis)
    warnings += evaluation.system.warnings
    warnings += direction_slips(evaluation.system, posed.excitation)
    warnings += case_warnings(posed)
    return Assessment(
        devices=devices,
        ratios=tuple([device.ratios(case.structure) for device in devices]),
        criterion=objective,
        log_objective=log_value,
        log_rate=log_rate,
        responses=tuple([description.responses[name] for name in judged]),
        demands=tuple([description.responses[name] for name in table.device_names]),
        route=description.route,
        reduction=reduction,
        course=description.course,
        warnings=tuple(warnings),
        direction=evaluation.direction,
        simulation=simulation,
        duration=case.duration if simulation or not formula else None,
        log_formula_rate=formula.estimate().log_rate if simulation and formula else None,
        records=description.records,
        wind=wind_check(evaluation, names),
        log_whole_probability=estimate.log_probability if estimate and case.is_real else None,
        log_rates_by_record=estimate.log_rates_by_record if estimate else (),
        _shaken_for=case.duration,
    )


def bare_assessment(case: Case, workers: Workers = ALONE) -> Assessment:
    """Assess the structure alone, which may be infinite where a device is not."""
    try:
        return assess_case(case, (), workers)
    except UnboundedError as error:
        has_rate = case.excitation is not None and case.limits is not None
        return Assessment(
            devices=(),
            ratios=(),
            criterion=case.objective,
            log_objective=math.inf,
            log_rate=math.inf if has_rate else None,
            warnings=(f"the objective is infinite: {error}",),
            _shaken_for=case.duration,
        )


def _reduction(evaluation: Evaluation, log_value: float) -> Reduction | None:
    """Return the effect of the modes that are left out."""
    finer = evaluation.case.structure.refined()
    if finer is None:
        return None
    case = evaluation.case.by_formula()
    fidelity = FULL
    if evaluation.sampling() and case.objective.uses_limits:
        # Two simulations would differ by their errors.
        fidelity = evaluation.fidelity_to_compare(_MOTIONS_TO_COMPARE_MODES)
        if fidelity.common:  # The further modes need a shorter step.
            fidelity = Fidelity(common=fidelity.common.finer())
        log_value = log_objective(case, evaluation.devices, fidelity)
    better = log_objective(replace(case, structure=finer), evaluation.devices, fidelity)
    change = math.expm1(min(better - log_value, 99))
    return Reduction(modes=len(case.structure.frequencies), change=change)


def _reduction_warnings(reduction: Reduction | None) -> list[str]:
    if reduction is None or abs(reduction.change) <= _NOTABLE_CHANGE:
        return []
    return [
        f"keeping {reduction.modes} modes is too few: twice as many change the objective "
        f"by {100 * reduction.change:+.2g} %, so raise `modes`"
    ]


@kept_for_object(size=32)
def case_warnings(case: Case) -> tuple[str, ...]:
    """Return the warnings that hold whatever the devices are."""
    warnings = list(structure_slips(case.structure))
    if case.excitation is None:
        return tuple(warnings)
    periods = case.structure.periods
    if case.limits is not None:
        if case.has_formula and not (case.corrects_formula or case.excitation.scattered):
            warnings += duration_warnings(case.duration, first_period=periods[0])
        warnings += limit_slips(case.limits)
        if COLLAPSE_RATIO in given_limits(case.limits):
            warnings += _hopeful_collapse(case)
        if corners := unwatched_corners(case):
            warnings.append(corners.warning)
        warnings += rms_slips(case.excitation, partial(_nearest_bare_barrier, case))
    if case.excitation.scattered and case.method.temporal != Method.temporal:
        warnings.append("the temporal correction has no effect with `scatter`: leave it out")
    if steady := case.excitation.steady:
        return (*warnings, *case.excitation.warnings(periods), *_of_wind(case, steady.source))
    swaying = np.append(case.structure.swaying_period, periods[1:])
    if not case.by_records:
        if case.excitation.scattered and len(case.excitation.from_direction("x").channels()) > 1:
            warnings.append(_TWO_COMPONENTS)
        matched = swaying if case.excitation.scattered else periods
        return (*warnings, *case.excitation.warnings(matched))
    return (*warnings, *case.excitation.record_warnings(swaying, case.scale), *_of_records(case))


def _of_wind(case: Case, wind: WindLoads) -> list[str]:
    warnings = []
    if case.comfort is not None:
        warnings += comfort_warnings(case.comfort, case.structure, wind.return_period)
    if case.by_wind_peaks and case.target:
        warnings.append(
            "the target has no effect on the expected peaks, by which this wind is judged: leave "
            'it out, or give a load case the acceptance "probability"'
        )
    return warnings


def collapse_ratio_of(case: Case) -> float:
    """Return the least drift ratio of collapse along the shaking, or along its worst direction."""
    excitation = case.shaking()
    directions = [
        direction_of_records(case.structure, excitation.from_direction(one)) for one in AXES
    ]
    return min(least_collapse_ratio(case.structure, direction) for direction in directions)


def _hopeful_collapse(case: Case) -> list[str]:
    warnings = []
    ratio = collapse_ratio_of(case)
    if ratio > _SURVIVED_RATIO and can_collapse(case.structure.yielding_springs()):
        warnings.append(
            "no storey of the model collapses along the shaking before it has drifted by "
            f"{100 * min(ratio, 1):.0f} % of its height, which no real frame survives, so the "
            f"chance of collapse is too low: {TO_COLLAPSE_SOONER}"
        )
    if is_isolated(case.structure) and case.limits == Limits(collapse=True):
        warnings.append(
            "the bearings may travel any distance in this model, but real ones fail or strike the "
            "moat, so the chance of collapse is too low: judge it with a `drift` limit on storey 1"
        )
    return warnings


def _of_records(case: Case) -> list[str]:
    warnings = unpaired_warnings(case.excitation, case.records)
    count = len(case.records)
    if repeats := count - len({one.acceleration.tobytes() for one in case.records}):
        warnings.append(
            f"of the {count} records, {repeats} only repeat another, and so hide the scatter: "
            "list each once"
        )
    if count == 1:
        warnings.append("one record says nothing of other earthquakes: the result is for it alone")
    elif case.limits is not None and count < ENOUGH_RECORDS and case.acceptance != "worst":
        what = "mean" if case.acceptance == "mean" else "scatter"
        warnings.append(
            f"{count} records say little of their own {what}: "
            f'use {ENOUGH_RECORDS} or more, or acceptance = "worst"'
        )
    if case.acceptance != BY_PROBABILITY:
        unused = {"the target": case.target, "[uncertainty]": case.uncertainty}
        warnings += [
            f'{name} has no effect on the acceptance "{case.acceptance}", which is of the nominal '
            "building's peaks"
            for name, given in unused.items()
            if given
        ]
    return warnings


def _nearest_bare_barrier(case: Case) -> float:
    """Return the least limit over standard deviation without a device, or zero if unknown."""
    elastic = replace(case, structure=case.structure.before_yield(), nonlinear=False)
    with suppress(InputError):
        if crossings := evaluate(elastic, ()).crossings():
            return float(crossings.barriers.min())
    return 0.0
