"""The best devices where there is no formula: searched on common motions, and then checked.

A nonlinear model is checked on fresh motions, and a design on real records on the whole of each.
Each stage is a map over the cells, and so has its own progress bar and checkpoint.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from tmdi._checks import Array
from tmdi._runtime.progress import report_share
from tmdi._runtime.work import Work
from tmdi._runtime.workers import ALONE, Workers, map_tasks
from tmdi.assessment.acceptance import BY_PROBABILITY
from tmdi.assessment.governing import (
    Fidelities,
    OfDevices,
    assess_problem,
    certain_score,
    fidelities_to_compare,
    joint,
    log_score,
    mean_score,
    parts_of,
    pieces,
    pieces_of_neighbours,
)
from tmdi.assessment.problem import Problem
from tmdi.assessment.results import Assessment
from tmdi.design.cells import Cell
from tmdi.design.designs import Design, LinearDesign
from tmdi.design.linear_start import linear_start
from tmdi.design.optimum import Scored, as_design, evolution_seed
from tmdi.design.search import Optimum, Together, improve, minimise
from tmdi.models.devices.device import Device
from tmdi.uncertainty.nonlinear import check_mean
from tmdi.uncertainty.spread import mean_over_uncertainty, with_spreads

FEW_MOTIONS = 256
_MANY_MOTIONS = 2048
_FEW_NOISE = 0.3
_MANY_NOISE = 0.03
"""By about so much, the logarithms of two distant designs may be misjudged on those motions."""
_ROUGH_TOLERANCE = 0.01
_FINE_TOLERANCE = 0.001
_MOST_MINIMA = 3
_SEARCH_BIAS = 0.1
"""The time step's bias is nearly the same for neighbouring designs, so it may be large."""
_RECORD_SAMPLES = 8


class _Found(NamedTuple):
    """A stage's minima, best first. It is stored as a plain tuple."""

    local_minima: list[list[float]]
    converged: bool
    evaluations: int


def best_in_cells(problem: Problem, cells: list[Cell], workers: Workers) -> list[Scored]:
    """Return each cell's optimum, with the linear model's design beside it."""
    check_mean(problem.first)

    def stage(function: Callable[..., Any], label: str, tasks: Sequence[Any]) -> list[Any]:
        work = Work(
            function=partial(function, problem),
            label=label,
            stored_as=f"nonlinear {label.lower()}",
            inputs=[problem],
            in_release_1=False,
        )
        return map_tasks(work, tasks, workers)

    linear_starts, rough = zip(*stage(_search, "Searching", cells), strict=True)
    nominal = best = stage(_refine, "Refining", list(zip(cells, rough, strict=True)))
    if problem.first.uncertainty:
        best = stage(_make_robust, "Averaging", list(zip(cells, nominal, strict=True)))

    def devices_at(cell: Cell, values: list[float]) -> tuple[Device, ...]:
        return cell.devices(problem.structure, values)

    rows = list(zip(cells, linear_starts, nominal, best, strict=True))
    candidates = []
    for cell, linear, *optima in rows:
        candidates += [devices_at(cell, _Found(*found).local_minima[0]) for found in optima]
        if linear:
            candidates.append(devices_at(cell, linear[0]))
    candidates = list(dict.fromkeys(candidates))
    checked = dict(zip(candidates, stage(_check, "Checking", candidates), strict=True))

    def design_at(cell: Cell, stored: tuple[Any, ...]) -> Design:
        found = _Found(*stored)
        values = found.local_minima[0]
        result = checked[devices_at(cell, values)]
        return as_design(result, cell, values, found.converged, found.evaluations)

    scored = []
    for cell, linear, of_nominal, of_best in rows:
        design = design_at(cell, of_best)
        if any(part.uncertainty for part in parts_of(design)):
            design = replace(design, nominal=design_at(cell, of_nominal))
        if linear:
            values, believed = linear
            of_linear = checked[devices_at(cell, values)]
            if of_linear.governing:
                believed = believed[of_linear.governing]
            design = replace(design, linear=LinearDesign(of_linear, log_believed=believed))
        scored.append(Scored(log_score(design), design))
    return scored


def _search(problem: Problem, cell: Cell) -> tuple[tuple[Any, ...] | None, tuple[Any, ...]]:
    """Scan the whole box on a few motions: yield moves the optimum far from the linear one."""
    variables = cell.variables(problem.structure)
    if not variables:
        return None, tuple(_Found([[]], converged=True, evaluations=1))
    linear = linear_start(problem, cell)
    guesses = cell.guesses(problem.structure)
    if linear:
        guesses.insert(0, linear.values)
    start = cell.devices(problem.structure, guesses[0])
    rough = fidelities_to_compare(problem, start, FEW_MOTIONS)
    function = _counted(
        partial(pieces, problem, fidelities=rough),
        problem,
        cell,
        expected=20 * (len(variables) + 1),
    )
    optimum = rough_optimum(function, problem, cell, guesses, _together(problem, cell, rough))
    found = _Found(optimum.local_minima[:_MOST_MINIMA], optimum.converged, optimum.evaluations)
    if any(case.by_records for case in problem.cases):
        linear = None  # It was for other motions, and so is only a start.
    return linear and tuple(linear), tuple(found)


def rough_optimum(
    function: Callable[[list[float]], Array],
    problem: Problem,
    cell: Cell,
    guesses: list[list[float]],
    together: Together,
) -> Optimum:
    variables = cell.variables(problem.structure)
    seed = evolution_seed(problem)
    return minimise(
        function,
        variables,
        guesses,
        _tolerance(problem, _ROUGH_TOLERANCE),
        evolution_seed=seed,
        noise=_FEW_NOISE,
        together=together,
    )


def _together(problem: Problem, cell: Cell, fidelities: Fidelities) -> Together:
    def of_points(points: list[list[float]]) -> list[Array]:
        designs = [cell.devices(problem.structure, values) for values in points]
        return pieces_of_neighbours(problem, designs, fidelities)

    return of_points


def _tolerance(problem: Problem, of_probability: float) -> float:
    """A peak changes about a tenth as much as the failure probability does."""
    if all(case.acceptance == BY_PROBABILITY for case in problem.cases):
        return of_probability
    return of_probability / 10


def _refine(problem: Problem, task: tuple[Cell, tuple[Any, ...]]) -> tuple[Any, ...]:
    cell, stored = task
    found = _Found(*stored)
    if not cell.bounds:
        return stored
    devices = cell.devices(problem.structure, found.local_minima[0])
    fine = _on_many_motions(problem, devices)
    function = partial(pieces, problem, fidelities=fine)
    return _descend(function, problem, cell, found, _together(problem, cell, fine))


def _on_many_motions(problem: Problem, devices: tuple[Device, ...]) -> Fidelities:
    bias = _SEARCH_BIAS if problem.first.objective.uses_limits else None
    return fidelities_to_compare(problem, devices, _MANY_MOTIONS, bias)


def _make_robust(problem: Problem, task: tuple[Cell, tuple[Any, ...]]) -> tuple[Any, ...]:
    cell, stored = task
    found = _Found(*stored)
    devices = cell.devices(problem.structure, found.local_minima[0])
    variants = problem.variants(devices)
    means = [mean_over_uncertainty(one.case, one.devices, ALONE) for one in variants]
    if not cell.bounds or not any(means):
        return stored
    fine = _on_many_motions(problem, devices)
    functions: list[OfDevices] = []
    for variant, mean in zip(variants, means, strict=True):
        case = variant.case
        if mean:
            functions.append(
                mean_score(case, mean.search_objective(fine[case.name], _RECORD_SAMPLES))
            )
        else:
            functions.append(partial(certain_score, case, fine[case.name]))
    return _descend(joint(problem, functions), problem, cell, found)


def _check(problem: Problem, devices: tuple[Device, ...]) -> Assessment:
    return with_spreads(problem, assess_problem(problem, devices), ALONE)


def _descend(
    function: OfDevices,
    problem: Problem,
    cell: Cell,
    start: _Found,
    together: Together | None = None,
) -> tuple[Any, ...]:
    variables = cell.variables(problem.structure)
    counted = _counted(
        function, problem, cell, expected=12 if together else 8 * (len(variables) + 1)
    )
    optimum = improve(
        counted,
        variables,
        start.local_minima,
        _tolerance(problem, _FINE_TOLERANCE),
        noise=_MANY_NOISE,
        together=together,
    )
    evaluations = start.evaluations + optimum.evaluations
    return tuple(_Found([optimum.values], optimum.converged, evaluations))


def _counted(
    function: OfDevices, problem: Problem, cell: Cell, expected: int
) -> Callable[[list[float]], Array]:
    """Return a function of the cell's free values that moves the progress bar."""
    calls = 0

    def of_values(values: list[float]) -> Array:
        nonlocal calls
        calls += 1
        report_share(calls / expected)
        return function(cell.devices(problem.structure, values))

    return of_values
