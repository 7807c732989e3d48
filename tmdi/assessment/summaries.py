"""An evaluation, taken as far as an `Assessment` needs."""

import math
from collections.abc import Callable

from tmdi.assessment.analysis import Analysis
from tmdi.assessment.evaluation import Evaluation
from tmdi.assessment.objective import Objective
from tmdi.assessment.responses import described_course, described_responses, simulated_responses
from tmdi.assessment.results import Assessment, Reduction
from tmdi.assessment.simulated import SimulatedEvaluation
from tmdi.errors import UnboundedError

_NOTABLE_CHANGE = 0.01

ReductionAt = Callable[[float], Reduction | None]
"""Gives the effect of the modes that are left out, from the logarithm of the objective."""


def linear_summary(
    evaluation: Evaluation,
    objective: Objective,
    reduction_at: ReductionAt,
    *,
    doubts: list[str],
    direction: float | None,
) -> Assessment:
    """`doubts` and `direction` are the problem's own."""
    devices = evaluation.system.devices
    table = evaluation.system.table
    judged = dict.fromkeys([*evaluation.limited.every, *objective.responses(table.names)])
    evaluation.together = tuple(
        dict.fromkeys([*evaluation.limited.names, *judged, *table.device_names])
    )
    analysis = Analysis(evaluation)
    log_objective = objective.log_value(analysis)

    solution = estimate = truth = log_rate = None
    by_record: list[float] = []
    warnings: list[str] = []
    if evaluation.excitation is not None and evaluation.together:
        solution = evaluation.solution(evaluation.together)
    if solution and evaluation.limited.names:
        try:
            estimate = evaluation.estimate()
            truth = evaluation.truth()
            log_rate = evaluation.answer().log_rate
            if truth and truth.simulation:
                warnings += truth.simulation.warnings
            else:
                warnings += estimate.warnings
                by_record = evaluation.log_rates_by_record()
        except UnboundedError as error:  # Another criterion was asked for, and is finite.
            log_rate = math.inf
            warnings.append(str(error))
    reduction = reduction_at(log_objective)
    warnings += _reduction_warnings(reduction)

    objectives = objective.by_response(analysis)
    responses = described_responses(evaluation, solution, estimate, objectives)
    return Assessment(
        devices=devices,
        ratios=tuple([device.ratios(evaluation.system.structure) for device in devices]),
        criterion=objective,
        log_objective=log_objective,
        log_rate=log_rate,
        responses=tuple([responses[name] for name in judged]),
        demands=tuple([responses[name] for name in table.device_names]),
        route=solution.statistics.route if solution else None,
        reduction=reduction,
        course=described_course(solution, estimate, log_rate),
        warnings=(*warnings, *objective.warnings(analysis), *doubts),
        direction=direction,
        simulation=truth.simulation if truth else None,
        duration=evaluation.duration if truth else None,
        log_formula_rate=evaluation.by_formula().log_rate if truth else None,
        log_rates_by_record=tuple(by_record),
    )


def simulated_summary(
    evaluation: SimulatedEvaluation,
    objective: Objective,
    reduction_at: ReductionAt,
    *,
    doubts: list[str],
    direction: float | None,
) -> Assessment:
    devices = evaluation.system.devices
    table = evaluation.system.table
    analysis = Analysis(evaluation)
    log_objective = objective.log_value(analysis)
    ductilities = [signal.name for signal in table.signals if signal.family == "ductility"]
    wanted = [*evaluation.limited.every, *objective.responses(table.names), *ductilities]
    judged = tuple(dict.fromkeys(wanted))
    names = tuple(dict.fromkeys([*judged, *table.device_names]))

    estimate = simulation = None
    peaks: dict[str, float] = {}
    warnings: list[str] = []
    if evaluation.excitation is not None and evaluation.duration is not None:
        peaks, warnings = evaluation.typical_peaks(names)
        if evaluation.limited.names:
            estimate = evaluation.answer()
            simulation = estimate.simulation
    if simulation:
        warnings += simulation.warnings
    reduction = reduction_at(log_objective)
    warnings += _reduction_warnings(reduction)

    objectives = objective.by_response(analysis)
    responses = simulated_responses(evaluation, names, peaks, simulation, objectives)
    return Assessment(
        devices=devices,
        ratios=tuple([device.ratios(evaluation.system.structure) for device in devices]),
        criterion=objective,
        log_objective=log_objective,
        log_rate=estimate.log_rate if estimate else None,
        responses=tuple([responses[name] for name in judged]),
        demands=tuple([responses[name] for name in table.device_names]),
        route="simulation",
        reduction=reduction,
        warnings=(*warnings, *objective.warnings(analysis), *doubts),
        direction=direction,
        simulation=simulation,
        duration=evaluation.duration,
    )


def _reduction_warnings(reduction: Reduction | None) -> list[str]:
    if reduction is None or abs(reduction.change) <= _NOTABLE_CHANGE:
        return []
    return [
        f"keeping {reduction.modes} modes is too few: twice as many change the objective "
        f"by {100 * reduction.change:+.2g} %, so raise `modes`"
    ]
