"""The best devices of one cell."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from tmdi._checks import Array
from tmdi._runtime.workers import ALONE
from tmdi.assessment.corrections import is_unchanged
from tmdi.assessment.results import Assessment, assessed_fields
from tmdi.design.cells import Cell
from tmdi.design.correction import FORMULA_BIAS, Corrected
from tmdi.design.designs import Design
from tmdi.design.hand_check import hand_rule
from tmdi.design.screening import FOR_FLOORS, FOR_VALLEYS, screened
from tmdi.design.search import Optimum, apart_from, improve, minimise
from tmdi.errors import UnboundedError
from tmdi.models.device import Device
from tmdi.models.structure import coarser
from tmdi.reliability.spatial import COARSE
from tmdi.uncertainty.means import Sampler
from tmdi.uncertainty.problem import UncertainProblem
from tmdi.uncertainty.samples import Case
from tmdi.uncertainty.spread import formula_error, with_spread

_COARSE_TOLERANCE_FACTOR = 10
_FEW_MODES_BIAS = 0.2
_MANY_MODES_TOLERANCE = 1e-4
_DEEPEST_TOLERANCE = 1e-5
"""On many modes an evaluation is dear, so only the best valley is followed as far as this."""
_FEW_SAMPLES = 8
_FEW_SAMPLES_TOLERANCE = 1e-3
_ALL_SAMPLES_TOLERANCE = 1e-4
_SAMPLES_FOR_ERROR = 4
_CERTAIN = 0.95
"""Beyond this probability, simulation cannot tell neighbouring designs apart."""


class Scored(NamedTuple):
    """A cell's optimum, and the logarithm by which it is ranked."""

    score: float
    design: Design


def best_in_cell(
    problem: UncertainProblem, cell: Cell, simpler: Sequence[Design] | None = None
) -> Scored:
    """Return a cell's optimum. `simpler` has its `special_cases`, if those are known already.

    Raises:
        UnboundedError: The objective is infinite all over the cell.
    """
    if simpler is None:
        simpler = special_cases(problem, cell)
    optimum = _nominal_optimum(problem, cell, simpler)
    nominal = _design(problem, cell, optimum)
    problem = problem.narrowed(nominal.devices)
    if problem.uncertainty is None:
        return Scored(nominal.log_objective if _is_corrected(problem) else optimum.score, nominal)

    nominal = robust = with_spread(problem, nominal, ALONE)
    if cell.bounds:
        optimum = _robust_optimum(problem, cell, nominal.devices, start=optimum.values)
        robust = with_spread(problem, _design(problem, cell, optimum), ALONE)
    assert robust.uncertainty is not None
    return Scored(robust.uncertainty.log_mean, replace(robust, nominal=nominal))


def special_cases(problem: UncertainProblem, cell: Cell) -> list[Design]:
    """Return the nominal optima of the simpler kinds that a cell's one device contains."""
    if len(cell.slots) > 1 or not cell.bounds:
        return []
    designs = []
    for slot in cell.slots[0].special_cases(problem.structure):
        try:
            designs.append(best_in_cell(replace(problem, uncertainty=None), Cell((slot,))).design)
        except UnboundedError:
            continue
    return designs


def is_still_optimal(problem: UncertainProblem, saved: Design) -> bool:
    """Whether an optimum from before the latest corrections is untouched by them."""
    return saved.converged and is_unchanged(problem, saved)


def _of_values(
    function: Callable[[tuple[Device, ...]], Array], problem: UncertainProblem, cell: Cell
) -> Callable[[list[float]], Array]:
    """Turn a function of the devices into one of the cell's free values."""
    return lambda values: function(cell.devices(problem.structure, values))


def _nominal_optimum(problem: UncertainProblem, cell: Cell, simpler: Sequence[Design]) -> Optimum:
    is_corrected = _is_corrected(problem)
    problem = problem.by_formula
    structure = problem.structure
    variables = cell.variables(structure)
    guesses = []
    for design in simpler:
        guesses += cell.slots[0].values_near(design.devices[0], structure)
    guesses += cell.guesses(structure)
    seed = problem.method.seed if problem.method.search == "differential-evolution" else None
    tolerance = problem.objective.tolerance
    fewer_modes = coarser(structure)
    is_reduced = fewer_modes is not structure
    if not variables or not (problem.objective.uses_limits or is_reduced):
        exact = _of_values(problem.pieces, problem, cell)
        return minimise(exact, variables, guesses, tolerance, evolution_seed=seed)

    # A coarse spatial factor, and few modes, find the valleys. The whole model finds their floors.
    def find_valleys(coarse: UncertainProblem) -> Optimum:
        bias = FORMULA_BIAS if is_corrected else 0.0
        if is_reduced or coarse.watched:
            bias += _FEW_MODES_BIAS
        return minimise(
            _of_values(coarse.pieces, problem, cell),
            variables,
            guesses,
            tolerance=_COARSE_TOLERANCE_FACTOR * tolerance,
            evolution_seed=seed,
            bias=bias,
        )

    def find_floors(whole: UncertainProblem) -> Optimum:
        exact = _of_values(whole.pieces, problem, cell)
        if not is_reduced:
            return improve(exact, variables, starts=rough.valleys, tolerance=tolerance)
        first = improve(exact, variables, rough.valleys, max(tolerance, _MANY_MODES_TOLERANCE))
        best = improve(exact, variables, [first.values], max(tolerance, _DEEPEST_TOLERANCE))
        return replace(best, evaluations=first.evaluations + best.evaluations)

    coarse = replace(problem, structure=fewer_modes, lattice=COARSE)
    rough = screened(find_valleys, coarse, cell, guesses, FOR_VALLEYS)
    fine = screened(find_floors, problem, cell, rough.valleys, FOR_FLOORS)
    optimum = replace(fine, evaluations=rough.evaluations + fine.evaluations)
    if not is_corrected:
        return optimum
    formula = _of_values(problem.pieces, problem, cell)
    others = apart_from(optimum.values, rough.valleys, variables)
    return _true_optimum(problem, cell, formula, lambda own: [problem.case(own)], optimum, others)


def _is_corrected(problem: UncertainProblem) -> bool:
    return problem.counts_crossings and problem.objective.uses_limits


def _true_optimum(
    problem: UncertainProblem,
    cell: Cell,
    formula: Callable[[list[float]], Array],
    cases: Callable[[tuple[Device, ...]], list[Case]],
    optimum: Optimum,
    other_valleys: Sequence[list[float]] = (),
) -> Optimum:
    """Correct the formula's optimum by the mean of its error in some cases."""
    structure = problem.structure
    at_optimum = problem.by_formula.analyse(cell.devices(structure, optimum.values))
    if at_optimum.failure_probability() > _CERTAIN:
        return optimum

    def error(values: list[float]) -> float:
        # The design is then assessed on the method's own seed, which no search has seen.
        errors = [
            formula_error(problem, case, replace(problem.linear_sampling, seed=seed))
            for seed, case in enumerate(cases(cell.devices(structure, values)), first_seed)
        ]
        return fmean(errors)

    first_seed = problem.method.seed + 1
    return Corrected(formula, error, cell.variables(structure)).best_of(optimum, other_valleys)


def _robust_optimum(
    problem: UncertainProblem, cell: Cell, nominal: tuple[Device, ...], start: list[float]
) -> Optimum:
    """A few samples are enough to find the valley; all of them are needed to find its floor."""
    variables = cell.variables(problem.structure)
    sampler = Sampler(problem, nominal, ALONE)
    on_few = _of_values(sampler.mean_objective(_FEW_SAMPLES), problem, cell)
    rough = minimise(on_few, variables, guesses=[start], tolerance=_FEW_SAMPLES_TOLERANCE)
    on_all = _of_values(sampler.mean_objective(), problem, cell)
    optimum = improve(
        on_all, variables, starts=[start, rough.values], tolerance=_ALL_SAMPLES_TOLERANCE
    )
    if not _is_corrected(problem):
        return optimum
    others = apart_from(optimum.values, [start], variables)
    draw = sampler.checked()
    cases = sampler.cases(draw, draw.typical(_SAMPLES_FOR_ERROR))
    return _true_optimum(problem, cell, on_all, cases, optimum, others)


def _design(problem: UncertainProblem, cell: Cell, optimum: Optimum) -> Design:
    result = problem.assess(cell.devices(problem.structure, optimum.values))
    design = as_design(result, cell, optimum.values, optimum.converged, optimum.evaluations)
    return replace(design, rule=hand_rule(problem, result)) if cell.bounds else design


def as_design(
    result: Assessment, cell: Cell, values: list[float], converged: bool, evaluations: int
) -> Design:
    """Return the assessment at a cell's free `values` as that cell's design."""
    at_bound = [
        name
        for (name, bounds), value in zip(cell.bounds.items(), values, strict=True)
        if value in (bounds.min, bounds.max)
    ]
    return Design(
        **assessed_fields(result),
        fixed=cell.fixed,
        bounds=cell.bounds,
        at_bound=tuple(at_bound),
        converged=converged,
        evaluations=evaluations,
    )
