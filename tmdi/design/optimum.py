"""The best devices of one cell."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.workers import ALONE
from tmdi.assessment.cases import Case, Variant
from tmdi.assessment.corrections import is_unchanged
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.evaluations.base import FULL, Fidelity
from tmdi.assessment.governing import (
    Fidelities,
    OfDevices,
    assess_problem,
    certain_score,
    joint,
    log_score,
    mean_score,
    parts_of,
    pieces,
    pieces_by_variant,
)
from tmdi.assessment.problem import Problem
from tmdi.assessment.results import Assessment, assessed_fields
from tmdi.design.cells import Cell
from tmdi.design.correction import FORMULA_BIAS, Corrected
from tmdi.design.designs import Design
from tmdi.design.hand_check import hand_rule
from tmdi.design.screening import FOR_REFINING, FOR_SCANNING, screened
from tmdi.design.search import Optimum, apart_from, improve, minimise
from tmdi.errors import UnboundedError
from tmdi.models.devices.device import Device
from tmdi.reliability.method import linear_sampling_of
from tmdi.reliability.spatial import COARSE
from tmdi.uncertainty.means import Sampler
from tmdi.uncertainty.sampled import formula_error
from tmdi.uncertainty.samples import with_own_uncertainty
from tmdi.uncertainty.spread import with_spreads

_COARSE_TOLERANCE_FACTOR = 10
_FEW_MODES_BIAS = 0.2
_MANY_MODES_TOLERANCE = 1e-4
_DEEPEST_TOLERANCE = 1e-5
"""On many modes an evaluation is dear, so only the best minimum is followed as far as this."""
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


def best_in_cell(problem: Problem, cell: Cell, simpler: Sequence[Design] | None = None) -> Scored:
    """Return a cell's optimum. `simpler` has its `special_cases`, if those are known already.

    Raises:
        UnboundedError: The objective is infinite all over the cell.
    """
    if simpler is None:
        simpler = special_cases(problem, cell)
    optimum = _nominal_optimum(problem, cell, simpler)
    nominal = with_spreads(problem, _design(problem, cell, optimum), ALONE)
    if not any(part.uncertainty for part in parts_of(nominal)):
        return Scored(log_score(nominal) if _is_corrected(problem) else optimum.score, nominal)

    robust = nominal
    if cell.bounds:
        optimum = _robust_optimum(problem, cell, nominal.devices, start=optimum.values)
        robust = with_spreads(problem, _design(problem, cell, optimum), ALONE)
    return Scored(log_score(robust), replace(robust, nominal=nominal))


def special_cases(problem: Problem, cell: Cell) -> list[Design]:
    """Return the nominal optima of the simpler kinds that a cell's one device contains."""
    if len(cell.slots) > 1 or not cell.bounds:
        return []
    designs = []
    certain = problem.with_each(lambda case: replace(case, uncertainty=None))
    for slot in cell.slots[0].special_cases(problem.structure):
        try:
            designs.append(best_in_cell(certain, Cell((slot,))).design)
        except UnboundedError:
            continue
    return designs


def with_true_probability(variant: Variant, result: Assessment) -> Assessment:
    """Check an answer of the formula's, at its nominal values."""
    case = variant.case
    is_settled = result.simulation or case.by_wind_peaks
    if is_settled or case.duration is None or result.log_rate in (None, math.inf, -math.inf):
        return result
    simulation = evaluate(case, variant.devices).simulate(linear_sampling_of(case.method))
    return replace(result, simulation=simulation)


def is_still_optimal(problem: Problem, saved: Design) -> bool:
    """Whether an optimum from before the latest corrections is untouched by them."""
    return saved.converged and is_unchanged(problem, saved)


def of_values(function: OfDevices, problem: Problem, cell: Cell) -> Callable[[list[float]], Array]:
    """Turn a function of the devices into one of the cell's free values."""
    structure = problem.structure
    return lambda values: function(cell.devices(structure, values))


def _nominal_optimum(problem: Problem, cell: Cell, simpler: Sequence[Design]) -> Optimum:
    is_corrected = _is_corrected(problem)
    problem = problem.with_each(Case.by_formula)
    structure = problem.structure
    objective = problem.first.objective
    variables = cell.variables(structure)
    guesses = []
    for design in simpler:
        guesses += cell.slots[0].values_near(design.devices[0], structure)
    guesses += cell.guesses(structure)
    seed = evolution_seed(problem)
    tolerance = objective.tolerance

    fewer_modes = structure.with_fewer_modes()
    is_reduced = fewer_modes is not structure
    exact = of_values(partial(pieces, problem), problem, cell)
    if not variables or not (objective.uses_limits or is_reduced):
        return minimise(exact, variables, guesses, tolerance, evolution_seed=seed)

    # Candidate minima are found with a coarse spatial factor and few modes, and then refined.
    coarse = problem.with_each(lambda case: replace(case, structure=fewer_modes))

    def find_candidates(fidelities: Fidelities) -> Optimum:
        bias = FORMULA_BIAS if is_corrected else 0.0
        if is_reduced or any(fidelity.watched for fidelity in fidelities.values()):
            bias += _FEW_MODES_BIAS
        return minimise(
            of_values(partial(pieces, coarse, fidelities=fidelities), problem, cell),
            variables,
            guesses,
            tolerance=_COARSE_TOLERANCE_FACTOR * tolerance,
            evolution_seed=seed,
            bias=bias,
        )

    def refine(fidelities: Fidelities) -> Optimum:
        whole = of_values(partial(pieces, problem, fidelities=fidelities), problem, cell)
        if not is_reduced:
            return improve(whole, variables, starts=rough.local_minima, tolerance=tolerance)
        first = improve(whole, variables, rough.local_minima, max(tolerance, _MANY_MODES_TOLERANCE))
        best = improve(whole, variables, [first.values], max(tolerance, _DEEPEST_TOLERANCE))
        return replace(best, evaluations=first.evaluations + best.evaluations)

    rough = screened(find_candidates, coarse, Fidelity(lattice=COARSE), cell, guesses, FOR_SCANNING)
    fine = screened(refine, problem, FULL, cell, rough.local_minima, FOR_REFINING)
    optimum = replace(fine, evaluations=rough.evaluations + fine.evaluations)
    if not is_corrected:
        return optimum

    others = apart_from(optimum.values, rough.local_minima, variables)
    devices = cell.devices(structure, optimum.values)
    by_variant = zip(problem.variants(devices), pieces_by_variant(problem, devices), strict=True)
    errors = [partial(_nominal_error, one.case, len(own)) for one, own in by_variant]
    return _true_optimum(problem, cell, exact, joint(problem, errors), optimum, others)


def evolution_seed(problem: Problem) -> int | None:
    method = problem.first.method
    return method.seed if method.search == "differential-evolution" else None


def _is_corrected(problem: Problem) -> bool:
    is_corrected = any(case.corrects_formula for case in problem.cases)
    return is_corrected and problem.first.objective.uses_limits


def _true_optimum(
    problem: Problem,
    cell: Cell,
    formula: Callable[[list[float]], Array],
    error: OfDevices,
    optimum: Optimum,
    other_minima: Sequence[list[float]],
) -> Optimum:
    """Correct the formula's optimum by the `error` of each of its pieces."""
    variants = problem.variants(cell.devices(problem.structure, optimum.values))
    by_chance = [one for one in variants if not one.case.by_wind_peaks]
    estimates = [evaluate(one.case.by_formula(), one.devices).estimate() for one in by_chance]
    if max(estimate.log_probability for estimate in estimates) > math.log(_CERTAIN):
        return optimum
    corrected = Corrected(
        formula, of_values(error, problem, cell), cell.variables(problem.structure)
    )
    return corrected.best_of(optimum, other_minima)


def _mean_error(samples: Sequence[Variant]) -> float:
    """The design is later assessed on the method's own seed, which these errors have not seen."""
    if samples[0].case.by_wind_peaks:  # The codes' peaks are the criterion itself.
        return 0.0
    method = samples[0].case.method
    errors = [
        formula_error(sample, replace(linear_sampling_of(method), seed=seed))
        for seed, sample in enumerate(samples, start=method.seed + 1)
    ]
    return fmean(errors)


def _nominal_error(case: Case, count: int, devices: tuple[Device, ...]) -> Array:
    return np.full(count, _mean_error([Variant(case, devices)]))


def _robust_optimum(
    problem: Problem, cell: Cell, nominal: tuple[Device, ...], start: list[float]
) -> Optimum:
    """A few samples are enough to find a candidate, and all of them are needed to refine it."""
    variables = cell.variables(problem.structure)
    means = [_RobustObjective.of(variant) for variant in problem.variants(nominal)]
    on_few = of_values(
        joint(problem, [one.on_samples(_FEW_SAMPLES) for one in means]), problem, cell
    )
    rough = minimise(on_few, variables, guesses=[start], tolerance=_FEW_SAMPLES_TOLERANCE)
    on_all = of_values(joint(problem, [one.on_samples() for one in means]), problem, cell)
    optimum = improve(
        on_all, variables, starts=[start, rough.values], tolerance=_ALL_SAMPLES_TOLERANCE
    )
    if not _is_corrected(problem):
        return optimum
    others = apart_from(optimum.values, [start], variables)
    errors = joint(problem, [one.formula_error() for one in means])
    return _true_optimum(problem, cell, on_all, errors, optimum, others)


class _RobustObjective(NamedTuple):
    """One case's part of a robust search. It has no `sampler` if nothing in it is uncertain."""

    case: Case
    sampler: Sampler | None

    @classmethod
    def of(cls, variant: Variant) -> "_RobustObjective":
        case = with_own_uncertainty(variant.case, variant.devices).by_formula()
        return cls(case, Sampler(case, variant.devices, ALONE) if case.uncertainty else None)

    def on_samples(self, count: int | None = None) -> OfDevices:
        if self.sampler is None:
            return partial(certain_score, self.case, FULL)
        return mean_score(self.case, self.sampler.mean_objective(count))

    def formula_error(self) -> OfDevices:
        if (sampler := self.sampler) is None:
            return partial(_nominal_error, self.case, 1)
        draw = sampler.checked()
        typical = draw.z[draw.typical(_SAMPLES_FOR_ERROR)]
        return lambda devices: np.array([_mean_error(sampler.variants(typical, devices))])


def _design(problem: Problem, cell: Cell, optimum: Optimum) -> Design:
    result = assess_problem(problem, cell.devices(problem.structure, optimum.values))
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
