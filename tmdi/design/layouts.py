"""Layout selection after Zhang, Jiang and Neild: the simplest device that is nearly the best."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from tmdi._checks import non_negative
from tmdi._display import Brief, Tabular
from tmdi._runtime.work import Work
from tmdi._runtime.workers import ALONE, Jobs, as_workers, map_tasks
from tmdi.assessment.cases import LoadCase
from tmdi.assessment.governing import log_score, problem_warnings
from tmdi.assessment.objective import FIRST_PASSAGE, Objective
from tmdi.assessment.problem import DEFAULT_METHOD, Problem, pose
from tmdi.design.cells import Cell, candidates_of
from tmdi.design.designs import Design
from tmdi.design.nonlinear import best_in_cells
from tmdi.design.optimum import best_in_cell, is_still_optimal, special_cases
from tmdi.design.positions import LINE_KEYS
from tmdi.design.space import DeviceSpace, cells
from tmdi.errors import InputError, warn
from tmdi.excitation.base import Excitation
from tmdi.models.devices.catalogue import FSI
from tmdi.models.devices.elements import Order
from tmdi.models.structures.structure import Structure
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, repr=False)
class LayoutChoice(Brief):
    """The layouts for one inertance and brace.

    Attributes:
        inertance: In kg.
        brace: In N/m, or None if rigid.
        designs: The optimum of each layout by its kind, with the "fsi" among them.
        kind: The simplest layout within the allowed loss.
        loss: How much its objective exceeds the best, as a share.
    """

    inertance: float
    brace: float | None
    designs: dict[str, Design]
    kind: str
    loss: float

    @property
    def design(self) -> Design:
        """The optimum of the selected layout."""
        return self.designs[self.kind]


@dataclass(frozen=True, repr=False)
class LayoutMap(Tabular):
    """The result of `select_layout`.

    Attributes:
        choices: A `LayoutChoice` for each inertance and brace.
        allowed_loss: The share by which a simpler layout may exceed the best objective.
        warnings: Why the result may not be trusted.
    """

    choices: tuple[LayoutChoice, ...]
    allowed_loss: float
    warnings: tuple[str, ...]

    def to_pandas(self) -> "pandas.DataFrame":
        """Return a row a choice, with the objective of every layout."""
        import pandas

        return pandas.DataFrame(
            {"inertance": c.inertance, "brace": c.brace, "kind": c.kind, "loss": c.loss}
            | {kind: design.objective for kind, design in c.designs.items()}
            for c in self.choices
        )


def select_layout(
    structure: Structure,
    excitation: Excitation | None,
    limits: Limits | None,
    space: DeviceSpace,
    *,
    loss: float = 0.1,
    objective: Objective = FIRST_PASSAGE,
    method: Method = DEFAULT_METHOD,
    duration: float | None = None,
    cases: Sequence[LoadCase] = (),
    jobs: Jobs = None,
    progress: bool = False,
) -> LayoutMap:
    """Optimise the FSI, and give the simplest of its special cases that comes within `loss` of it.

    The inerter is given, so simplicity counts the other elements: one for the damper and the IPD,
    two for the TID, three for the TTID. Of equally simple layouts, the better wins.

    Args:
        structure: The building.
        excitation: The ground motion.
        limits: What counts as failure.
        space: An FSI at one topology, with one or several values of the inertance and the brace.
        loss: The share by which the objective may exceed the best.
        objective: What is minimised. By default, the failure rate.
        method: The route, the corrections, the estimator and the seed.
        duration: Of the shaking, in s. By default the excitation's own, if it has one.
        cases: Load cases, each with its own shaking, limits and target.
        jobs: The number of processes, or a `Workers`. None is one process for each core.
        progress: Whether to show a progress bar on standard error.

    Returns:
        A `LayoutMap`, with a `LayoutChoice` for each inertance and brace.
    """
    non_negative("loss", loss)
    tasks = cells(space, structure)
    if candidates_of(tasks).property_factors:
        raise InputError(
            "layout selection needs nominal properties, as the layouts have different dampers: "
            "leave out property_factors, and then design the selected layout with them"
        )
    if not _is_one_sized_fsi(space, tasks):
        raise InputError(
            'layout selection needs one device of the kind "fsi" in one place, with '
            "values or lists for the inertance and the brace, and no other parameter"
        )
    problem = pose(
        structure,
        excitation,
        limits,
        objective=objective,
        method=method,
        duration=duration,
        cases=cases,
    )
    if problem.first.nonlinear:
        raise InputError(
            "layout selection needs a linear model: leave out the yield values, and then compare "
            "the layouts that it selects on the yielding frame, with `tmdi design`"
        )
    work = Work(
        function=partial(_choose, problem, loss),
        label="Selecting",
        stored_as="_choose",
        inputs=[problem, loss],
        still_right=partial(_still_right, problem),
    )
    choices = map_tasks(work, tasks, as_workers(jobs, progress=progress))
    selected = [choice.design for choice in choices]
    warnings = [
        *(message for design in selected for message in design.warnings),
        *problem_warnings(problem),
    ]
    warnings = list(dict.fromkeys(warnings))
    stuck = [design for design in selected if not design.converged]
    if stuck:
        warnings.append(f"the search did not converge for {len(stuck)} of the selected layouts")
    warn(warnings)
    return LayoutMap(choices=tuple(choices), allowed_loss=loss, warnings=tuple(warnings))


def _is_one_sized_fsi(space: DeviceSpace, tasks: list[Cell]) -> bool:
    if any(len(cell.slots) != 1 for cell in tasks):
        return False
    slots = [cell.slots[0] for cell in tasks]
    given = set(space.parameters).difference(LINE_KEYS)
    has_one_line = all(len(space.parameters.get(key, [None])) == 1 for key in LINE_KEYS)
    return (
        space.kinds == (FSI,)
        and has_one_line
        and len({slot.topology for slot in slots}) == 1
        and given - {"brace"} in ({"inertance"}, {"inertance_ratio"})
        and not any(given & set(slot.free) for slot in slots)
    )


def _choose(problem: Problem, allowed_loss: float, cell: Cell) -> LayoutChoice:
    if problem.is_searched_on_motions:
        (slot,) = cell.slots
        kinds = [Cell((one,)) for one in (*slot.special_cases(problem.structure), slot)]
        *simpler, whole = (found.design for found in best_in_cells(problem, kinds, ALONE))
    else:
        simpler = special_cases(problem, cell)
        whole = best_in_cell(problem, cell, simpler).design
    designs = {design.devices[0].kind: design for design in (*simpler, whole)}

    lowest = min(map(log_score, designs.values()))
    losses = {
        kind: math.expm1(min(log_score(design) - lowest, 99)) for kind, design in designs.items()
    }

    def complexity(kind: str) -> tuple[int, float]:
        (device,) = designs[kind].devices
        return sum(part.order != Order.INERTIAL for part in device.network), losses[kind]

    chosen = min((kind for kind in designs if losses[kind] <= allowed_loss), key=complexity)
    (fsi,) = whole.devices
    return LayoutChoice(
        inertance=fsi.parameters["inertance"],
        brace=fsi.brace,
        designs=designs,
        kind=chosen,
        loss=losses[chosen],
    )


def _still_right(problem: Problem, cell: Cell, saved: LayoutChoice) -> bool:
    return all(is_still_optimal(problem, design) for design in saved.designs.values())
