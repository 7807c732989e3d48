"""The main job: optimise every cell of a sweep, and rank the results."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from tmdi._checks import Array
from tmdi._runtime.workers import ALONE, Jobs, Workers
from tmdi.assessment.problem import DEFAULT_METHOD, FIRST_PASSAGE, Problem
from tmdi.design.cells import Cell
from tmdi.design.designs import Design, Designs
from tmdi.design.hand_check import hand_rule
from tmdi.design.objectives import Objective
from tmdi.design.search import Optimum, improve, minimise
from tmdi.design.space import Spaces, cells
from tmdi.errors import InputError, UnboundedError, warn
from tmdi.excitation.base import Excitation
from tmdi.models.device import Device
from tmdi.models.structure import Structure
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method, RoughMethod
from tmdi.uncertainty.means import Sampler, with_spread
from tmdi.uncertainty.samples import full_name, nominal_values
from tmdi.uncertainty.scatter import Uncertainty

if TYPE_CHECKING:
    pass


def optimise(
    structure: Structure,
    excitation: Excitation | None,
    limits: Limits | None,
    space: Spaces,
    *,
    objective: Objective = FIRST_PASSAGE,
    method: Method = DEFAULT_METHOD,
    uncertainty: Uncertainty | None = None,
    duration: float | None = None,
    jobs: Jobs = None,
    progress: bool = False,
) -> Designs:
    """Find the best devices for each topology and swept value, and rank them.

    Args:
        structure, excitation, limits, objective, method: As for `assess`.
        space: The choices for a device, or a list of them for devices installed together.
        uncertainty, duration: As for `assess`. The mean is then minimised, on common samples.
        jobs: The number of processes, or a `Workers`; None is one process for each core. It does
            not change the result.
        progress: Whether to show a progress bar on standard error.

    Raises:
        InputError: The input cannot be used.
        UnboundedError: The objective is infinite in every cell. Where it is in some, those are
            left out with a warning.
    """
    problem = Problem(structure, excitation, limits, objective, method, uncertainty, duration)
    tasks = cells(space, structure)
    if not tasks[0].slots:
        raise InputError("there is nothing to design: give a device")
    bare = problem.assess_bare()
    ranked, doubts = rank(problem, tasks, workers := Workers._of(jobs, progress))
    if (without := problem.narrowed(())).uncertainty and bare.log_objective < math.inf:
        bare = with_spread(without, bare, workers)
    designs = tuple(design for design, _ in ranked)
    warn(doubts := doubts + _doubts(designs, problem._notes))
    return Designs(bare, designs, (*doubts, *problem.notes_on_bare(bare), *_bound_notes(designs)))


def rank(
    problem: Problem, tasks: list[Cell], workers: Workers
) -> tuple[list[tuple[Design, Cell]], list[str]]:
    """Return each cell's optimum, best first, and why any cell is left out."""
    _check_uncertain_names(problem, tasks)
    found = workers._map(partial(solve, problem), tasks, "Optimising")
    pairs = list(zip(found, tasks, strict=True))
    solved = sorted(((*one, c) for one, c in pairs if isinstance(one, tuple)), key=lambda s: s[0])
    failed = [(error, cell) for error, cell in pairs if isinstance(error, UnboundedError)]
    if not solved:
        raise failed[0][0]
    doubts = dict.fromkeys(f"{cell} is left out: {error}" for error, cell in failed)
    return [(design, cell) for _, design, cell in solved], list(doubts)


def _check_uncertain_names(problem: Problem, tasks: list[Cell]) -> None:
    """Refuse a name that no kind of device in the comparison has."""
    if problem.uncertainty:
        known: dict[str, Array] = {}
        for cell in {tuple(slot.kind for slot in one.slots): one for one in tasks}.values():
            usual = [max(r.max, 1e-9) for r in cell.bounds.values()]
            known |= nominal_values(problem.case(cell.devices(problem.structure, usual)))
        for name in problem.uncertainty.parameters:
            full_name(name, known)


def special_cases(problem: Problem, cell: Cell) -> list[Design]:
    """Return the optima of the simpler kinds that a cell's one device contains."""
    if len(cell.slots) > 1 or not cell.bounds:
        return []
    slots = cell.slots[0].special_cases(problem.structure)
    found = (solve(replace(problem, uncertainty=None), Cell((slot,))) for slot in slots)
    return [one[1] for one in found if isinstance(one, tuple)]


def solve(
    problem: Problem, cell: Cell, simpler: Sequence[Design] | None = None
) -> tuple[float, Design] | UnboundedError:
    """Return a cell's optimum with its score, or why the objective is infinite all over it."""
    structure = problem.structure
    simpler = special_cases(problem, cell) if simpler is None else simpler
    starts = [v for d in simpler for v in cell.slots[0].values_near(d.devices[0], structure)]
    variables, guesses = cell.variables(structure), [*starts, *cell.guesses(structure)]
    seed = None if problem.method.search == "scan" else problem.method.seed
    tolerance, coarse = problem.objective._tolerance, problem.objective._uses_limits
    rough = replace(problem, method=RoughMethod(**vars(problem.method)))

    def of_values(
        function: Callable[[tuple[Device, ...]], Array],
    ) -> Callable[[list[float]], Array]:
        return lambda values: function(cell.devices(structure, values))

    try:
        optimum = minimise(
            of_values(rough.pieces), variables, guesses, tolerance * 10**coarse, seed
        )
        if coarse and variables:
            fine = improve(of_values(problem.pieces), variables, optimum.valleys, tolerance)
            optimum = replace(fine, evaluations=fine.evaluations + optimum.evaluations)
        nominal = _design(problem, cell, optimum)
    except UnboundedError as error:
        return error
    if (problem := problem.narrowed(nominal.devices)).uncertainty is None:
        return optimum.score, nominal

    nominal = robust = with_spread(problem, nominal, ALONE)
    if variables:
        # A few samples are enough to find the valley; all of them are needed to find its floor.
        sampler = Sampler(problem, nominal.devices, ALONE)
        few = minimise(of_values(sampler.mean_objective(8)), variables, [optimum.values], 1e-3)
        both = [optimum.values, few.values]
        optimum = improve(of_values(sampler.mean_objective()), variables, both, 1e-4)
        robust = with_spread(problem, _design(problem, cell, optimum), ALONE)
    assert robust.uncertainty is not None
    return robust.uncertainty.log_mean, replace(robust, nominal=nominal)


def _design(problem: Problem, cell: Cell, optimum: Optimum) -> Design:
    ends = zip(cell.bounds.items(), optimum.values, strict=True)
    result = problem.assess(cell.devices(problem.structure, optimum.values))
    return Design(
        **vars(result),
        rule=hand_rule(problem, result) if cell.bounds else None,
        fixed=cell.fixed,
        bounds=cell.bounds,
        at_bound=tuple(name for (name, r), value in ends if value in (r.min, r.max)),
        converged=optimum.converged,
        evaluations=optimum.evaluations,
    )


def _doubts(designs: tuple[Design, ...], common: list[str]) -> list[str]:
    doubts = common + [f"in the best design, {m}" for m in designs[0].warnings if m not in common]
    if others := sum(len(design.warnings) > len(common) for design in designs[1:]):
        doubts.append(f"{others} of the other designs carry warnings of their own")
    if stuck := sum(not design.converged for design in designs):
        doubts.append(
            f"the search did not converge in {stuck} of {len(designs)} designs, so better "
            "values may exist there: narrow the ranges around the values found, and run again"
        )
    return doubts


def _bound_notes(designs: tuple[Design, ...]) -> list[str]:
    counts = Counter(name for design in designs for name in design.held_back_by)
    return [
        f"{name} ended on a bound in {count} of {len(designs)} designs"
        f"{', the best among them' if name in designs[0].held_back_by else ''}: "
        "a wider range may do better"
        for name, count in counts.items()
    ]
