"""A design by the study's own objective: compared with its neighbours, and judged by itself."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.work import Work
from tmdi._runtime.workers import Workers, map_tasks
from tmdi.assessment.acceptance import BY_PROBABILITY
from tmdi.assessment.analysis import Analysis
from tmdi.assessment.cases import Case, Variant
from tmdi.assessment.evaluate import by_direction, evaluate, evaluate_together, log_objective
from tmdi.assessment.evaluations.base import FULL, Evaluation, Fidelity
from tmdi.assessment.governing import AT_FULL, Fidelities, OfDevices, fidelities_to_compare
from tmdi.assessment.objective import FIRST_PASSAGE
from tmdi.assessment.problem import Problem
from tmdi.assessment.summary import assess_case, assessment_of
from tmdi.design.constrained.goal import Goal, Measures
from tmdi.hardware.duty import RATED_CHANCE
from tmdi.models.devices.device import Device
from tmdi.models.signals import DEVICE_FORCE
from tmdi.models.system import Names, System
from tmdi.reliability.formula import known_duration
from tmdi.reliability.intervals import Simulation
from tmdi.reliability.method import linear_sampling_of
from tmdi.seismic_risk.losses.business import few_samples
from tmdi.seismic_risk.losses.objective import ANY_LIMITS
from tmdi.uncertainty.spread import mean_over_uncertainty, with_spread

Devices = tuple[Device, ...]
Measure = Callable[[Sequence[Devices]], list[Measures]]
"""Gives what some designs do, which differ only a little from the first in their values."""

WHOLE_RECORDS = Fidelity(peaks_only=True)
EVERY_THIRD_DIRECTION = slice(None, None, 3)
_COMMON_MOTIONS = 512
_DESIGNS_A_TASK = 12
_UNCERTAIN_SAMPLES = 16
_STANDARD_ERRORS = 3.0
"""By so many, a simulation must clear the target, so that an independent one does too."""


@dataclass(frozen=True, eq=False)
class Comparison:
    """A `Measure` that is smooth in the design: by the formula, or on common motions.

    On motions, each batch is a task, so that a search that was stopped retraces its steps from the
    checkpoint.

    Attributes:
        with_duty: Whether the devices' forces and strokes are wanted.
        is_robust: Whether it takes the mean over what is uncertain, on common samples.
        of_losses: The fidelity of the goal's losses.
    """

    problem: Problem
    goal: Goal
    fidelities: Fidelities
    workers: Workers
    with_duty: bool
    is_robust: bool = False
    of_losses: Fidelity = FULL
    _means: dict[tuple[int, int], OfDevices | None] = field(default_factory=dict, init=False)

    @classmethod
    def near(
        cls, devices: Devices, problem: Problem, goal: Goal, workers: Workers, with_duty: bool
    ) -> "Comparison":
        def as_compared(case: Case) -> Case:
            if not goal.judges(case):  # Only the devices' forces are wanted of it.
                case = replace(case, limits=ANY_LIMITS, objective=FIRST_PASSAGE)
            return case.by_formula()

        problem = problem.with_each(as_compared)
        fidelities = AT_FULL
        if problem.is_searched_on_motions:
            fidelities = fidelities_to_compare(problem, devices, _COMMON_MOTIONS)
        of_losses = FULL
        if goal.losses:
            along_x, *_ = by_direction(goal.losses)
            of_losses = evaluate(along_x, devices).fidelity_to_compare(_COMMON_MOTIONS)
        return cls(problem, goal, fidelities, workers, with_duty, of_losses=of_losses)

    def __call__(self, designs: Sequence[Devices]) -> list[Measures]:
        variants = list(zip(*map(self.problem.variants, designs), strict=True))
        by_variant = self._on_motions(variants) if self.fidelities else self._by_formula(variants)
        for number, own in enumerate(variants if self.is_robust else ()):
            if self.goal.judges(own[0].case) and (mean := self._mean(number, own[0])):
                pairs = zip(own, by_variant[number], strict=True)
                by_variant[number] = [(mean(one.devices), *duty) for one, (_, *duty) in pairs]
        cases = [own[0].case for own in variants]
        found = [_joined(self.goal, cases, own) for own in zip(*by_variant, strict=True)]
        if self.goal.losses is None:
            return found
        losses = self._losses(self.goal.losses, designs)
        return [one._replace(losses=own) for one, own in zip(found, losses, strict=True)]

    def _losses(self, case: Case, designs: Sequence[Devices]) -> list[Array]:
        """Time histories are too dear to take the mean over what is uncertain."""
        if case.has_formula:
            case = case if self.is_robust else replace(case, uncertainty=None)
            return [_present_values(case, FULL, devices) for devices in designs]
        work = Work(
            function=partial(_present_values, replace(case, uncertainty=None), self.of_losses),
            label="Comparing",
            stored_as="losses compared",
            inputs=[case, self.of_losses.common],
            in_release_1=False,
            is_a_step=True,
        )
        return map_tasks(work, designs, self.workers)

    def _by_formula(self, variants: Sequence[Sequence[Variant]]) -> list[list[Any]]:
        solutions: dict[Devices, Any] = defaultdict(dict)
        return [
            _together(
                self.goal,
                own[0].case,
                [one.devices for one in own],
                FULL,
                self.with_duty,
                solutions,
            )
            for own in variants
        ]

    def _on_motions(self, variants: Sequence[Sequence[Variant]]) -> list[list[Any]]:
        cases = self.problem.cases
        firsts = range(0, len(variants[0]), _DESIGNS_A_TASK)
        tasks = [
            (
                cases.index(own[0].case),
                [one.devices for one in own[first : first + _DESIGNS_A_TASK]],
            )
            for own in variants
            for first in firsts
        ]
        fidelities = [self.fidelities[case.name] for case in cases]
        work = Work(
            function=partial(_of_task, self.goal, cases, fidelities, self.with_duty),
            label="Comparing",
            stored_as="layouts compared",
            inputs=[self.problem, [one.common for one in fidelities], self.with_duty],
            in_release_1=False,
            is_a_step=True,
        )
        found = iter(map_tasks(work, tasks, self.workers))
        return [[one for _ in firsts for one in next(found)] for _ in variants]

    def _mean(self, number: int, variant: Variant) -> OfDevices | None:
        """Return the logarithm of a case's mean objective, or of the rate of its mean chance."""
        key = number, len(variant.devices)
        case = variant.case
        if key not in self._means:
            mean = mean_over_uncertainty(case, variant.devices, self.workers)
            self._means[key] = None
            if mean:
                fidelity = self.fidelities.get(case.name, FULL)
                self._means[key] = mean.search_objective(fidelity, _UNCERTAIN_SAMPLES)
        log_mean = self._means[key]
        if log_mean is None or not case.objective.is_failure_rate:
            return log_mean
        return lambda devices: np.array([_log_rate(case, log_mean(devices).item())])


def _present_values(case: Case, fidelity: Fidelity, devices: Devices) -> Array:
    """Return that of the losses from each direction, as the mean over what is uncertain."""
    found = []
    for one in by_direction(case)[EVERY_THIRD_DIRECTION]:
        samples = few_samples(one, devices, _UNCERTAIN_SAMPLES)
        found.append([log_objective(own.case, own.devices, fidelity) for own in samples])
    return np.exp(found).mean(axis=1)


def _of_task(
    goal: Goal,
    cases: Sequence[Case],
    fidelities: list[Fidelity],
    with_duty: bool,
    task: tuple[int, list[Devices]],
) -> list[tuple[Array, Array, Array]]:
    number, designs = task
    return _together(goal, cases[number], designs, fidelities[number], with_duty)


def _together(
    goal: Goal,
    case: Case,
    designs: list[Devices],
    fidelity: Fidelity,
    with_duty: bool,
    solutions: Any = None,
) -> list[tuple[Array, Array, Array]]:
    """Return each design's pieces, forces and strokes in one case."""
    names = duty_names(System(case.structure, designs[0])) if with_duty else ()
    found = []
    for one in by_direction(case):
        if goal.judges(case):
            evaluations = evaluate_together(one, designs, fidelity, names, solutions)
            scored = [case.objective.pieces(Analysis(each)) for each in evaluations]
        else:
            evaluations = [evaluate(one, devices, fidelity) for devices in designs]
            scored = [np.zeros(1)] * len(designs)
        found.append([(own, *duty(e, names)) for own, e in zip(scored, evaluations, strict=True)])
    results = []
    for by_directions in zip(*found, strict=True):
        pieces, forces, strokes = zip(*by_directions, strict=True)
        results.append((np.concatenate(pieces), np.max(forces, axis=0), np.max(strokes, axis=0)))
    return results


def _joined(goal: Goal, cases: Sequence[Case], by_variant: Sequence[Any]) -> Measures:
    pieces, forces, strokes = zip(*by_variant, strict=True)
    scores = tuple(goal.scores(case, own) for case, own in zip(cases, pieces, strict=True))
    return Measures(scores, np.max(forces, axis=0), np.max(strokes, axis=0))


def duty_names(system: System) -> Names:
    return tuple(one.name for one in system.signals if one.family in (DEVICE_FORCE, "stroke"))


def from_every_direction(
    case: Case, devices: Devices, fidelity: Fidelity, names: Names
) -> list[Evaluation]:
    """Return evaluations for these peaks. Each device has a worst direction of its own."""
    evaluations = [evaluate(one, devices, fidelity) for one in by_direction(case)]
    for evaluation in evaluations if case.by_records else ():
        evaluation.will_describe(names)
    return evaluations


def duty(evaluation: Evaluation, names: Names) -> tuple[Array, Array]:
    """Return each device's design force and stroke, or zeros without the `duty_names`."""
    peaks = evaluation.design_peaks(names, RATED_CHANCE) if names else {}
    return by_device(evaluation.system, peaks, DEVICE_FORCE), by_device(
        evaluation.system, peaks, "stroke"
    )


def by_device(system: System, values: dict[str, float], family: str) -> Array:
    """Return each device's largest value in a family of responses."""
    found = np.zeros(len(system.devices))
    for signal in system.outputs(tuple(values)).signals:
        if signal.family == family:
            found[signal.place - 1] = max(found[signal.place - 1], values[signal.name])
    return found


def judged(
    problem: Problem, comparison: Comparison, devices: Devices, *, confirm: bool
) -> Measures:
    """Return what the study's own estimator makes of a design, with room for its errors.

    Random motions are of another seed than those by which the result is assessed in the end.

    Args:
        confirm: Whether an answer of the formula's must hold in a simulation too.
    """
    goal = comparison.goal
    workers = comparison.workers
    work = Work(
        function=partial(_judged_in, problem, goal, comparison.with_duty, confirm),
        label="Judging",
        stored_as="layout judged",
        inputs=[problem, goal.losses or bool(goal.size), comparison.with_duty, confirm],
        in_release_1=False,
        is_a_step=problem.is_searched_on_motions,
    )
    variants = problem.variants(devices)
    tasks = [(problem.cases.index(one.case), one.devices) for one in variants]
    found = _joined(goal, [one.case for one in variants], map_tasks(work, tasks, workers))
    if goal.size and not goal.losses:
        return found
    (compared,) = comparison([devices])
    if goal.losses:
        return found._replace(losses=compared.losses)
    return found._replace(scores=compared.scores)  # There is no target to be sure of.


def _judged_in(
    problem: Problem, goal: Goal, with_duty: bool, confirm: bool, task: tuple[int, Devices]
) -> tuple[Array, Array, Array]:
    number, devices = task
    case = problem.cases[number]
    with_scores = bool(goal.size) and goal.judges(case)
    by_peaks = case.acceptance != BY_PROBABILITY
    fidelity = WHOLE_RECORDS if by_peaks or not with_scores else FULL
    names = duty_names(System(case.structure, devices)) if with_duty else ()
    evaluations = from_every_direction(case, devices, fidelity, names) if names else []
    forces = strokes = np.zeros(len(devices))
    if evaluations:
        forces, strokes = np.max([duty(one, names) for one in evaluations], axis=0)
    if not with_scores:
        return np.zeros(1), forces, strokes
    evaluation = evaluations[0] if len(evaluations) == 1 else evaluate(case, devices, fidelity)
    if case.by_wind_peaks and case.uncertainty:
        nominal = assessment_of(evaluation, posed=case)
        if spread := with_spread(Variant(case, devices), nominal, evaluation.workers).uncertainty:
            return np.array([spread.log_mean]), forces, strokes
    if by_peaks:
        return case.objective.pieces(Analysis(evaluation)), forces, strokes
    return np.array([_log_rate(case, _log_probability(evaluation, confirm))]), forces, strokes


def _log_probability(evaluation: Evaluation, confirm: bool) -> float:
    case, devices = evaluation.case, evaluation.devices
    case = replace(case, method=replace(case.method, seed=case.method.seed + 1))
    if case.uncertainty:
        nominal = assess_case(case, devices)
        if spread := with_spread(Variant(case, devices), nominal, evaluation.workers).uncertainty:
            cov = 0.0 if case.by_records else spread.standard_error / max(spread.mean, 1e-300)
            return spread.log_mean + math.log1p(_STANDARD_ERRORS * cov)
    if case.by_records:
        return evaluation.estimate().log_probability

    reseeded = evaluate(case, devices)
    estimate = reseeded.estimate()
    if estimate.simulation:
        return _with_room(estimate.simulation)
    simulation = reseeded.simulate(linear_sampling_of(case.method)) if confirm else None
    return max(estimate.log_probability, _with_room(simulation) if simulation else -math.inf)


def _with_room(simulation: Simulation) -> float:
    if simulation.upper_bound or not simulation.probability:
        return simulation.log_probability
    cov = simulation.standard_error / simulation.probability
    return simulation.log_probability + math.log1p(_STANDARD_ERRORS * cov)


def _log_rate(case: Case, log_probability: float) -> float:
    """Return that of the steady rate which gives a probability."""
    chance = min(math.exp(log_probability), 1 - 1e-9)
    log_count = math.log(-math.log1p(-chance)) if chance > 1e-12 else log_probability
    return log_count - math.log(known_duration(case.duration))


@dataclass(frozen=True, eq=False)
class Shifted:
    """A `Measure` that is moved to agree with a truer one at some design.

    Where another design has other devices or pieces, all are moved as the largest was.
    """

    measure: Measure
    own: Measures
    true: Measures

    def __call__(self, designs: Sequence[Devices]) -> list[Measures]:
        return list(map(self.applied, self.measure(designs)))

    def applied(self, found: Measures) -> Measures:
        scores = found.scores
        if len(scores) == len(self.own.scores):
            triples = zip(scores, self.own.scores, self.true.scores, strict=True)
            scores = tuple(one + _difference(one, own, true) for one, own, true in triples)

        def times_ratio(values: Array, own: Array, true: Array) -> Array:
            if not (own.all() and true.all() and len(own)):
                return values
            return values * np.exp(_difference(values, np.log(own), np.log(true)))

        return Measures(
            scores,
            times_ratio(found.forces, self.own.forces, self.true.forces),
            times_ratio(found.strokes, self.own.strokes, self.true.strokes),
            found.losses,
        )


def _difference(like: Array, own: Array, true: Array) -> Array | float:
    if len(like) == len(own) == len(true):
        return true - own
    return float(true.max() - own.max())
