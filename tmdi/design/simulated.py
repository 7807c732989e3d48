"""The best devices of a nonlinear model: searched on common motions, and checked on fresh ones.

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
from tmdi.assessment.results import Assessment
from tmdi.assessment.simulated import CommonMotions
from tmdi.design.cells import Cell
from tmdi.design.designs import Design, LinearDesign
from tmdi.design.linear_twin import linear_twin
from tmdi.design.optimum import Scored, as_design
from tmdi.design.search import improve, minimise
from tmdi.models.device import Device
from tmdi.reliability.nonlinear import time_step
from tmdi.uncertainty.means import Sampler
from tmdi.uncertainty.nonlinear import check_averaging, smooth_mean, with_spread
from tmdi.uncertainty.problem import UncertainProblem

_FEW_MOTIONS = 256
_MANY_MOTIONS = 2048
_FEW_NOISE = 0.3
_MANY_NOISE = 0.03
"""By about so much, the logarithms of two distant designs may be misjudged on those motions."""
_ROUGH_TOLERANCE = 0.01
_FINE_TOLERANCE = 0.004
_MOST_VALLEYS = 3
_SEARCH_BIAS = 0.1
"""The time step's bias is nearly the same for neighbouring designs, so it may be large."""
_RECORD_SAMPLES = 8

_Function = Callable[[tuple[Device, ...]], Array]


class _Found(NamedTuple):
    """A stage's minima, best first. It is stored as a plain tuple."""

    valleys: list[list[float]]
    converged: bool
    evaluations: int


def best_in_cells(problem: UncertainProblem, cells: list[Cell], workers: Workers) -> list[Scored]:
    """Return each cell's optimum, with the linear model's design beside it."""
    check_averaging(problem)

    def stage(function: Callable[..., Any], label: str, tasks: Sequence[Any]) -> list[Any]:
        work = Work(
            function=partial(function, problem),
            label=label,
            stored_as=f"nonlinear {label.lower()}",
            inputs=[problem],
            in_release_1=False,
        )
        return map_tasks(work, tasks, workers)

    twins, rough = zip(*stage(_search, "Searching", cells), strict=True)
    nominal = best = stage(_refine, "Refining", list(zip(cells, rough, strict=True)))
    if problem.uncertainty:
        best = stage(_make_robust, "Averaging", list(zip(cells, nominal, strict=True)))

    def devices_at(cell: Cell, values: list[float]) -> tuple[Device, ...]:
        return cell.devices(problem.structure, values)

    rows = list(zip(cells, twins, nominal, best, strict=True))
    candidates = []
    for cell, twin, *optima in rows:
        candidates += [devices_at(cell, _Found(*found).valleys[0]) for found in optima]
        if twin:
            candidates.append(devices_at(cell, twin[0]))
    candidates = list(dict.fromkeys(candidates))
    checked = dict(zip(candidates, stage(_check, "Checking", candidates), strict=True))

    def design_at(cell: Cell, stored: tuple[Any, ...]) -> Design:
        found = _Found(*stored)
        values = found.valleys[0]
        result = checked[devices_at(cell, values)]
        return as_design(result, cell, values, found.converged, found.evaluations)

    scored = []
    for cell, twin, of_nominal, of_best in rows:
        design = design_at(cell, of_best)
        if design.uncertainty:
            design = replace(design, nominal=design_at(cell, of_nominal))
        if twin:
            values, believed = twin
            linear = LinearDesign(checked[devices_at(cell, values)], log_believed=believed)
            design = replace(design, linear=linear)
        score = design.uncertainty.log_mean if design.uncertainty else design.log_objective
        scored.append(Scored(score, design))
    return scored


def _search(
    problem: UncertainProblem, cell: Cell
) -> tuple[tuple[Any, ...] | None, tuple[Any, ...]]:
    """Scan the whole box on a few motions: yield moves the optimum to other valleys."""
    variables = cell.variables(problem.structure)
    if not variables:
        return None, tuple(_Found([[]], converged=True, evaluations=1))
    twin = linear_twin(problem, cell)
    guesses = cell.guesses(problem.structure)
    if twin:
        guesses.insert(0, twin.values)
    start = cell.devices(problem.structure, guesses[0])
    rough = _on_common_motions(problem, start, _FEW_MOTIONS, checks_step=False)
    function = _counted(rough.pieces, problem, cell, expected=50 * len(variables))
    seed = problem.method.seed if problem.method.search == "differential-evolution" else None
    optimum = minimise(
        function, variables, guesses, _ROUGH_TOLERANCE, evolution_seed=seed, noise=_FEW_NOISE
    )
    found = _Found(optimum.valleys[:_MOST_VALLEYS], optimum.converged, optimum.evaluations)
    return twin and tuple(twin), tuple(found)


def _refine(problem: UncertainProblem, task: tuple[Cell, tuple[Any, ...]]) -> tuple[Any, ...]:
    cell, stored = task
    found = _Found(*stored)
    if not cell.bounds:
        return stored
    devices = cell.devices(problem.structure, found.valleys[0])
    fine = _on_common_motions(problem, devices, _MANY_MOTIONS, checks_step=True)
    return _descend(fine.pieces, problem, cell, found)


def _make_robust(problem: UncertainProblem, task: tuple[Cell, tuple[Any, ...]]) -> tuple[Any, ...]:
    cell, stored = task
    found = _Found(*stored)
    devices = cell.devices(problem.structure, found.valleys[0])
    problem = problem.narrowed(devices)
    if not cell.bounds or problem.uncertainty is None:
        return stored
    if problem.objective.is_failure_rate:
        fine = _on_common_motions(problem, devices, _MANY_MOTIONS, checks_step=True)
        return _descend(smooth_mean(fine, devices), problem, cell, found)
    count = problem.uncertainty.samples or _RECORD_SAMPLES
    return _descend(Sampler(problem, devices, ALONE).mean_objective(count), problem, cell, found)


def _check(problem: UncertainProblem, devices: tuple[Device, ...]) -> Assessment:
    result = problem.assess(devices)
    problem = problem.narrowed(devices)
    return with_spread(problem, result, ALONE) if problem.uncertainty else result


def _descend(
    function: _Function, problem: UncertainProblem, cell: Cell, start: _Found
) -> tuple[Any, ...]:
    variables = cell.variables(problem.structure)
    counted = _counted(function, problem, cell, expected=8 * (len(variables) + 1))
    optimum = improve(counted, variables, start.valleys, _FINE_TOLERANCE, noise=_MANY_NOISE)
    evaluations = start.evaluations + optimum.evaluations
    return tuple(_Found([optimum.values], optimum.converged, evaluations))


def _on_common_motions(
    problem: UncertainProblem, devices: tuple[Device, ...], count: int, *, checks_step: bool
) -> UncertainProblem:
    """Return the problem with motions and a time step that stay the same throughout a search."""
    has_motions = problem.excitation is not None and problem.duration is not None
    evaluation = problem.simulate(devices)
    if not problem.objective.uses_limits and not (has_motions and evaluation.limited.names):
        return problem
    rig = evaluation.rig()
    if checks_step and problem.objective.uses_limits:
        rig = time_step.for_probability(rig, allowed_bias=_SEARCH_BIAS).rig
    return replace(problem, common=CommonMotions.of(rig, count))


def _counted(
    function: _Function, problem: UncertainProblem, cell: Cell, expected: int
) -> Callable[[list[float]], Array]:
    """Return a function of the cell's free values that moves the progress bar."""
    calls = 0

    def of_values(values: list[float]) -> Array:
        nonlocal calls
        calls += 1
        report_share(calls / expected)
        return function(cell.devices(problem.structure, values))

    return of_values
