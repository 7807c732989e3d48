"""The evaluation that suits a case and its devices. No other module chooses a kind."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from tmdi._checks import Array, Direction, angle_of
from tmdi._runtime.caching import kept_for_object
from tmdi._runtime.workers import ALONE, Workers
from tmdi.assessment.analysis import Analysis
from tmdi.assessment.cases import Case
from tmdi.assessment.evaluations.base import FULL, Evaluation, Fidelity
from tmdi.assessment.evaluations.direction import DIRECTIONS, worst_direction
from tmdi.assessment.evaluations.linear import LinearEvaluation, Solutions
from tmdi.assessment.evaluations.mixture import Mixture, cases_by_record, fidelity_of_record
from tmdi.assessment.evaluations.nonlinear import NonlinearEvaluation
from tmdi.assessment.evaluations.recorded import RecordedEvaluation
from tmdi.assessment.evaluations.scattered import ScatteredEvaluation
from tmdi.assessment.objective import FirstPassage
from tmdi.errors import InputError
from tmdi.excitation.base import Excitation
from tmdi.models.devices.device import Device
from tmdi.models.structures.damping import NO_LOSS_FACTOR
from tmdi.models.system import Names
from tmdi.reliability.limits import Limits, limited

_ANGLE_TOLERANCE = 0.002
_SIMULATED_ANGLE_TOLERANCE = 0.03
_MOTIONS_A_DIRECTION = 512


def evaluate(
    case: Case,
    devices: tuple[Device, ...],
    fidelity: Fidelity = FULL,
    workers: Workers = ALONE,
    solutions: Solutions | None = None,
) -> Evaluation:
    """Return what the building does with these devices, from their worst direction if it is sought.

    Args:
        solutions: Those that other cases have found for the same structure and devices.
    """
    direction = None
    if _seeks_worst_direction(case):
        worst = _worst_direction(case, devices, replace(fidelity, sampling=None))
        case = _shaken_from(case, worst)
        direction = angle_of(worst)

    system = case.system(devices)
    if case.nonlinear and system.hysteretic:
        raise InputError(f"a device that it is compared with is nonlinear, and {NO_LOSS_FACTOR}")
    if case.by_records:
        limits = limited(case.limits, system.table)
        return RecordedEvaluation(case, system, limits, fidelity, workers, direction)

    own: Evaluation
    if case.nonlinear or system.nonlinear:
        limits = limited(case.limits, system.table)
        own = NonlinearEvaluation(case, system, limits, fidelity, workers, direction)
    else:
        limits = limited(case.limits, system.table, fidelity.watched)
        solutions = {} if solutions is None else solutions
        is_scattered = case.excitation is not None and case.excitation.scattered
        kind = ScatteredEvaluation if is_scattered else LinearEvaluation
        own = kind(case, system, limits, fidelity, workers, direction, solutions)
    if case.excitation is None or not case.excitation.alternatives:
        return own

    parts = [
        evaluate(one, devices, fidelity_of_record(fidelity, case, one), workers, solutions)
        for one in cases_by_record(case)
    ]
    return Mixture(case, system, limits, fidelity, workers, direction, mean=own, parts=tuple(parts))


def log_objective(case: Case, devices: tuple[Device, ...], fidelity: Fidelity = FULL) -> float:
    return case.objective.log_value(Analysis(evaluate(case, devices, fidelity)))


def objective_pieces(
    case: Case,
    devices: tuple[Device, ...],
    fidelity: Fidelity = FULL,
    solutions: Solutions | None = None,
) -> Array:
    """Return smooth functions of the devices, whose largest is the objective's logarithm."""
    if _seeks_worst_direction(case):
        return np.concatenate(
            [objective_pieces(one, devices, fidelity, solutions) for one in by_direction(case)]
        )
    return case.objective.pieces(Analysis(evaluate(case, devices, fidelity, ALONE, solutions)))


def evaluate_together(
    case: Case,
    designs: Sequence[tuple[Device, ...]],
    fidelity: Fidelity,
    also: Names = (),
    solutions: Mapping[tuple[Device, ...], Solutions] | None = None,
) -> list[Evaluation]:
    """Return the evaluations of neighbouring designs, which share their runs where they can.

    Args:
        also: Responses beside the limited ones whose peaks will be asked for.
        solutions: Those that other cases have found, for each design.
    """
    evaluations = [
        evaluate(case, devices, fidelity, ALONE, None if solutions is None else solutions[devices])
        for devices in designs
    ]
    for evaluation in evaluations if also else ():
        evaluation.will_describe(tuple(dict.fromkeys([*evaluation.limited.names, *also])))
    if isinstance(case.objective, FirstPassage):
        evaluations[0].run_together(evaluations)
    return evaluations


def pieces_together(
    case: Case, designs: Sequence[tuple[Device, ...]], fidelity: Fidelity
) -> list[Array]:
    """Return the `objective_pieces` of each of some neighbouring designs."""
    if _seeks_worst_direction(case):
        found = [pieces_together(one, designs, fidelity) for one in by_direction(case)]
        return [np.concatenate(own) for own in zip(*found, strict=True)]
    evaluations = evaluate_together(case, designs, fidelity)
    return [case.objective.pieces(Analysis(evaluation)) for evaluation in evaluations]


def by_direction(case: Case) -> list[Case]:
    """Return the case from each direction that a search guards against, if it leaves that open."""
    if not _seeks_worst_direction(case):
        return [case]
    return [_shaken_from(case, direction) for direction in DIRECTIONS]


def _seeks_worst_direction(case: Case) -> bool:
    return case.excitation is not None and case.excitation.seeks_worst_direction


@kept_for_object(size=128)
def _shaken_from(case: Case, direction: Direction) -> Case:
    return replace(case, excitation=_from_direction(case.shaking(), direction))


@kept_for_object(size=128)
def _from_direction(excitation: Excitation, direction: Direction) -> Excitation:
    """Cases with one excitation share its solutions, so they must share this object too."""
    return excitation.from_direction(direction)


@kept_for_object(size=32)
def _worst_direction(case: Case, devices: tuple[Device, ...], fidelity: Fidelity) -> Direction:
    judged = case.by_formula()
    if case.objective.uses_limits and case.limits is None:
        judged = replace(judged, limits=Limits(drift=1.0))  # It is where the drift is largest.
    if not case.has_formula and case.objective.uses_limits and fidelity.common is None:
        along_x = evaluate(_shaken_from(judged, "x"), devices)
        fidelity = along_x.fidelity_to_compare(_MOTIONS_A_DIRECTION)
    return worst_direction(
        lambda direction: log_objective(_shaken_from(judged, direction), devices, fidelity),
        tolerance=_ANGLE_TOLERANCE if case.has_formula else _SIMULATED_ANGLE_TOLERANCE,
    )
