"""Layout selection after Zhang, Jiang and Neild: the simplest device that is nearly the best."""

import math
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from tmdi._checks import non_negative
from tmdi._runtime.workers import Jobs, Workers
from tmdi._tabular import Tabular
from tmdi.assessment.problem import DEFAULT_METHOD, FIRST_PASSAGE, Problem
from tmdi.design.cells import Cell
from tmdi.design.designs import Design
from tmdi.design.objectives import Objective
from tmdi.design.space import DeviceSpace, cells
from tmdi.design.sweep import solve, special_cases
from tmdi.errors import InputError, UnboundedError, warn
from tmdi.excitation.base import Excitation
from tmdi.models.catalogue import FSI
from tmdi.models.structure import Structure
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class LayoutChoice:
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


@dataclass(frozen=True)
class LayoutMap(Tabular):
    """The result of `select_layout`: a `LayoutChoice` for each inertance and brace."""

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
    jobs: Jobs = None,
    progress: bool = False,
) -> LayoutMap:
    """Optimise the FSI, and give the simplest of its special cases that comes within `loss` of it.

    The inerter is given, so simplicity counts the other elements: one for the damper and the IPD,
    two for the TID, three for the TTID. Of equally simple layouts, the better wins.

    Args:
        space: An FSI at one topology, with one or several values of the inertance and the brace.
        loss: The share by which the objective may exceed the best.
        structure, excitation, limits, objective, method: As for `optimise`.
        duration, jobs, progress: Likewise.
    """
    non_negative("loss", loss)
    tasks = cells(space, structure)
    for cell in tasks:
        slot = cell.slots[0]
        alone = len(cell.slots) == 1 and slot.topology == tasks[0].slots[0].topology
        given = set(space.parameters) - {"brace"}
        sized = given in ({"inertance"}, {"inertance_ratio"})
        if slot.kind is not FSI or not alone or not sized or set(space.parameters) & set(slot.free):
            raise InputError(
                'layout selection needs one device of the kind "fsi" at one topology, with '
                "values or lists for the inertance and the brace, and no other parameter"
            )
    problem = Problem(structure, excitation, limits, objective, method, None, duration)
    choices = Workers._of(jobs, progress)._map(partial(_choose, problem, loss), tasks, "Selecting")
    doubts = list(dict.fromkeys(w for choice in choices for w in choice.design.warnings))
    if stuck := sum(not choice.design.converged for choice in choices):
        doubts.append(f"the search did not converge for {stuck} of the selected layouts")
    warn(doubts)
    return LayoutMap(tuple(choices), loss, tuple(doubts))


def _choose(problem: Problem, allowed: float, cell: Cell) -> LayoutChoice:
    simpler = special_cases(problem, cell)
    if isinstance(found := solve(problem, cell, simpler), UnboundedError):
        raise found
    designs = {design.devices[0].kind: design for design in (*simpler, found[1])}

    lowest = min(design.log_objective for design in designs.values())
    losses = {kind: math.expm1(min(d.log_objective - lowest, 99)) for kind, d in designs.items()}
    parts = {kind: sum(p.order < 2 for p in d.devices[0].network) for kind, d in designs.items()}
    name = min((k for k in designs if losses[k] <= allowed), key=lambda k: (parts[k], losses[k]))
    device = found[1].devices[0]
    return LayoutChoice(device.parameters["inertance"], device.brace, designs, name, losses[name])
