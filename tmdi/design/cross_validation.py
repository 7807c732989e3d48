"""How far a design has been fitted to the very records that it is judged on.

The records are dealt into folds. For each fold the device is designed afresh on all the others,
and is then run under that fold's records. Together, those runs are of records that had no say.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from tmdi._checks import Array
from tmdi._display import of_limit
from tmdi._runtime.progress import report_share
from tmdi._runtime.work import Work
from tmdi._runtime.workers import Workers, map_tasks
from tmdi.assessment.acceptance import BY_PROBABILITY, demand_ratios
from tmdi.assessment.cases import Case, Variant
from tmdi.assessment.evaluate import evaluate, evaluate_together, pieces_together
from tmdi.assessment.evaluations.recorded import RecordedEvaluation
from tmdi.assessment.governing import Fidelities, fidelities_to_compare, parts_of, scores
from tmdi.assessment.objective import SMALLEST_VALUE, FirstPassage
from tmdi.assessment.problem import Problem, about_case
from tmdi.assessment.results import Assessment
from tmdi.design.cells import Cell
from tmdi.design.designs import CrossValidation, Design
from tmdi.design.nonlinear import FEW_MOTIONS, rough_optimum
from tmdi.models.devices.device import Device
from tmdi.reliability.capacities import Capacities
from tmdi.reliability.formula import known_duration
from tmdi.reliability.nonlinear.tails import log_rate

_FOLDS = 5
_FEWEST_RECORDS = 3


class _Runs(NamedTuple):
    """What a design does under some records: each response's peak over its limit, by name."""

    ratios: dict[str, Array]
    capacities: Array

    def of(self, rows: Array) -> "_Runs":
        return _Runs({name: own[rows] for name, own in self.ratios.items()}, self.capacities[rows])

    def figure(self, acceptance: str) -> float:
        """Return the logarithm of the failure probability, or of the demand over the limit."""
        if acceptance == BY_PROBABILITY:
            return float(log_ndtr(-Capacities.of(self.capacities).index))
        return math.log(demand_ratios(self.ratios, acceptance).max())

    def pieces(self, case: Case) -> Array:
        if case.acceptance != BY_PROBABILITY:
            return np.log(np.maximum(demand_ratios(self.ratios, case.acceptance), SMALLEST_VALUE))
        index = Capacities.of(self.capacities).index
        return scores(case, np.array([log_rate(index, known_duration(case.duration))]))


def cross_validated(problem: Problem, cell: Cell, design: Design, workers: Workers) -> Design:
    """Return the design with that estimate, at nominal values, if it was tuned on records."""
    if not (cell.bounds and (folds := _fold_count(problem))):
        return design
    work = Work(
        function=partial(_worst_estimate, problem, design.nominal or design, folds),
        label="Cross-validating",
        stored_as="cross-validation",
        inputs=[problem, design.devices],
        in_release_1=False,
    )
    (worst,) = map_tasks(work, [cell], workers)
    return _with_estimate(problem, design, worst)


def layout_cross_validated(
    problem: Problem,
    design: Design,
    tuned: tuple[Device, ...],
    redesigned: Callable[[Problem], tuple[Device, ...]],
) -> Design:
    """As `cross_validated`, for a search with constraints.

    Args:
        tuned: The devices that were fitted to all records. Whole units are taken to lose as much.
        redesigned: Gives those devices for a problem that has fewer records.
    """
    if not (folds := _fold_count(problem)):
        return design

    def without(fold: int, case: Case) -> Case:
        if not case.by_records:
            return case
        return replace(case, records=tuple(compress(case.records, ~_in_fold(case, fold, folds))))

    designs = [redesigned(problem.with_each(partial(without, fold))) for fold in range(folds)]
    problem = _from_its_worst_direction(problem, design.devices)
    fidelities = fidelities_to_compare(problem, tuned, FEW_MOTIONS)
    by_variant = zip(*map(problem.variants, designs), strict=True)
    by_fold = list(zip(*(_results(own, fidelities) for own in by_variant), strict=True))
    worst = _worst_of(problem.variants(tuned), design, by_fold, fidelities)
    return _with_estimate(problem, design, worst)


def _fold_count(problem: Problem) -> int:
    """Return zero where there is nothing to cross-validate."""
    fewest = min((len(case.records) for case in problem.cases if case.by_records), default=0)
    is_for_limits = isinstance(problem.first.objective, FirstPassage)
    return min(_FOLDS, fewest) if is_for_limits and fewest >= _FEWEST_RECORDS else 0


def _from_its_worst_direction(problem: Problem, devices: tuple[Device, ...]) -> Problem:
    """The design's own worst direction holds for all that are compared with it."""
    return problem.with_each(lambda case: evaluate(replace(case, uncertainty=None), devices).case)


def _with_estimate(problem: Problem, design: Design, worst: CrossValidation) -> Design:
    case = next(one for one in problem.cases if one.name == (worst.case or ""))
    warnings = (*design.warnings, *_warnings(worst, case))
    return replace(design, cross_validation=worst, warnings=warnings)


def _worst_estimate(
    problem: Problem, nominal: Assessment, folds: int, cell: Cell
) -> CrossValidation:
    problem = _from_its_worst_direction(problem, nominal.devices)
    fidelities = fidelities_to_compare(problem, nominal.devices, FEW_MOTIONS)
    variants = problem.variants(nominal.devices)

    known: dict[tuple[float, ...], list[_Runs | Array]] = {}  # Every fold scans the same designs.

    def run(points: list[list[float]]) -> None:
        unknown = [tuple(values) for values in points if tuple(values) not in known]
        designs = [problem.variants(cell.devices(problem.structure, one)) for one in unknown]
        by_variant = [_results(own, fidelities) for own in zip(*designs, strict=True)]
        known.update(zip(unknown, map(list, zip(*by_variant, strict=True)), strict=True))

    def results_at(*values: float) -> list[_Runs | Array]:
        run([list(values)])
        return known[values]

    def pieces_without(fold: int, values: list[float]) -> Array:
        pieces = []
        for variant, found in zip(variants, results_at(*values), strict=True):
            if isinstance(found, _Runs):
                found = found.of(~_in_fold(variant.case, fold, folds)).pieces(variant.case)
            pieces.append(found)
        return np.concatenate(pieces)

    def together_without(fold: int, points: list[list[float]]) -> list[Array]:
        run(points)
        return [pieces_without(fold, values) for values in points]

    guesses = cell.guesses(problem.structure)
    by_fold = []
    for fold in range(folds):
        function, together = partial(pieces_without, fold), partial(together_without, fold)
        optimum = rough_optimum(function, problem, cell, guesses, together)
        by_fold.append(results_at(*optimum.values))
        report_share((fold + 1) / folds)
    return _worst_of(variants, nominal, by_fold, fidelities)


def _worst_of(
    variants: Sequence[Variant],
    nominal: Assessment,
    by_fold: Sequence[Sequence[_Runs | Array]],
    fidelities: Fidelities,
) -> CrossValidation:
    """Return the estimate in the case where it is largest beside what is allowed."""
    folds = len(by_fold)
    found = []
    for place, (variant, part) in enumerate(zip(variants, parts_of(nominal), strict=True)):
        (fitted,) = _results([variant], fidelities)
        if isinstance(fitted, _Runs):
            held_out = _pooled(variant.case, [own[place] for own in by_fold])
            found.append((_estimate(variant.case, part, fitted, held_out, folds), variant.case))
    worst, _ = max(found, key=lambda pair: pair[0].held_out / pair[1].allowed)
    return worst


def _results(designs: Sequence[Variant], fidelities: Fidelities) -> list[_Runs | Array]:
    """Return what some designs do in one case. Without records, their part of the objective."""
    case = designs[0].case
    devices = [design.devices for design in designs]
    if not case.by_records:
        return [scores(case, own) for own in pieces_together(case, devices, fidelities[case.name])]
    runs: list[_Runs | Array] = []
    for evaluation in evaluate_together(case, devices, fidelities[case.name]):
        assert isinstance(evaluation, RecordedEvaluation)
        capacities = np.ones(len(case.records))
        if case.acceptance == BY_PROBABILITY:
            capacities = evaluation.capacities
        runs.append(_Runs(evaluation.peak_ratios(), capacities))
    return runs


def _in_fold(case: Case, fold: int, folds: int) -> Array:
    """Neighbours, which are often two components of one earthquake, are left out together."""
    count = len(case.records)
    return np.arange(count) * folds // count == fold


def _pooled(case: Case, by_fold: Sequence[_Runs | Array]) -> _Runs:
    """Return each record's run with the design that it had no part in."""
    pooled = _Runs({}, np.empty(len(case.records)))
    for fold, runs in enumerate(by_fold):
        assert isinstance(runs, _Runs)
        rows = _in_fold(case, fold, len(by_fold))
        pooled.capacities[rows] = runs.capacities[rows]
        for name, ratios in runs.ratios.items():
            pooled.ratios.setdefault(name, np.zeros(len(rows)))[rows] = ratios[rows]
    return pooled


def _estimate(
    case: Case, assessed: Assessment, fitted: _Runs, held_out: _Runs, folds: int
) -> CrossValidation:
    """The search's quick runs give the change, which is applied to the assessment's own figure."""
    assert assessed.records is not None
    growth = math.exp(min(held_out.figure(case.acceptance) - fitted.figure(case.acceptance), 700))
    if assessed.records.demand_ratio is None:
        own = assessed.failure_probability(known_duration(case.duration))
        expected = min(own * growth, 1.0)
    else:
        own = assessed.records.demand_ratio
        expected = own * growth
    return CrossValidation(
        folds=folds,
        acceptance=case.acceptance,
        fitted=own,
        held_out=expected,
        case=case.name or None,
    )


def _warnings(found: CrossValidation, case: Case) -> list[str]:
    if not found.fitted <= case.allowed < found.held_out:
        return []
    expected = f"a peak of {of_limit(found.held_out)} of its limit"
    if case.acceptance == BY_PROBABILITY:
        expected = (
            f"a failure probability of {found.held_out:.2g}, where {case.allowed:g} is allowed"
        )
    message = (
        "the device passes only on the records that it was tuned to: on others, expect "
        f"{expected}. Use more records, or a larger device"
    )
    return [about_case(case.name, message) if case.name else message]
