"""What a search with constraints minimises, and what it must keep to."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array, choice, positive
from tmdi._runtime.fingerprint import Key
from tmdi.assessment.cases import Case
from tmdi.assessment.governing import scores
from tmdi.assessment.objective import SIZES, SMALLEST_VALUE, Objective, Smallest
from tmdi.assessment.problem import Problem, in_case
from tmdi.design.cells import Cell, Slot
from tmdi.design.constrained.layout import SUMMED, Layout
from tmdi.errors import InputError, warn
from tmdi.models.devices.device import quantities
from tmdi.reliability.formula import known_duration
from tmdi.seismic_risk.losses.objective import LIFE_CYCLE_COST, LifeCycleCost, case_of_losses

_FORCES = ("force", "largest_force")
_LEAST_INERTIA = 1e-5
_PLAIN_MISS = 10.0
_PENALTY_ON_TARGETS = 10.0
_PENALTY_ON_BUDGETS = 100.0
"""More than the aim can gain from a constraint, so that passing one never pays."""
_NO_LOSSES = np.zeros(1)
_MOST_LEVERAGE = 200.0
_UNCONSTRAINED = np.array([-1.0])


class Measures(NamedTuple):
    """What a design does.

    Attributes:
        scores: For each case and bound of the properties, the smooth pieces of its objective.
        forces, strokes: Each device's design values, for all its units. Zero unless needed.
        losses: For a life-cycle cost, their present value from each direction that is guarded.
    """

    scores: tuple[Array, ...]
    forces: Array
    strokes: Array
    losses: Array = _NO_LOSSES

    @property
    def worst(self) -> float:
        return max(float(own.max()) for own in self.scores)


class Rows(NamedTuple):
    """The largest of the `aims` is minimised, with every one of the `constraints` at most zero.

    Attributes:
        leverage: The aim over that part of it which is the devices' own size.
    """

    aims: Array
    constraints: Array
    leverage: float = 1.0

    @property
    def excess(self) -> float:
        return float(self.constraints.max(initial=-math.inf))


@dataclass(frozen=True)
class Goal:
    """The least `size` that meets the targets or, without one, the best objective.

    Attributes:
        losses: For a life-cycle cost, the case whose losses are added to the size "cost".
    """

    size: str | None = None
    budget: dict[str, float] = field(default_factory=dict)
    losses: Case | None = None

    def stored_key(self) -> Key:
        return Key("Goal", [self.size, self.budget, *filter(None, [self.losses])])

    @property
    def minimised(self) -> str | None:
        """The name of that total."""
        return LIFE_CYCLE_COST if self.losses else self.size

    def judges(self, case: Case) -> bool:
        """Whether a case's objective matters. For a life-cycle cost, only a target does."""
        return self.losses is None or case.has_target

    @property
    def totals(self) -> list[str]:
        """The names of those that matter to it."""
        return [*filter(None, [self.size]), *self.budget]

    @property
    def limits(self) -> dict[str, float]:
        """The budgets that constrain it. One on the size itself only judges the result."""
        return {name: most for name, most in self.budget.items() if name != self.minimised}

    def needs_forces(self, slots: Sequence[Slot]) -> bool:
        prices = [slot.supply.price for slot in slots] if "cost" in self.totals else []
        is_priced_by_force = any(price and price.per_force for price in prices)
        return is_priced_by_force or any(name in _FORCES for name in self.totals)

    def scores(self, case: Case, log_objectives: Array) -> Array:
        """Return a case's pieces. Where targets are to be met, each does so at zero.

        A probability is then taken as the expected count of failures, which has no ceiling.
        """
        if not self.judges(case):
            return _UNCONSTRAINED
        if self.size is None:
            return scores(case, log_objectives)
        if not case.objective.is_failure_rate:
            return log_objectives
        return log_objectives - allowed_log_rate(case)

    def rows(self, layout: Layout, measures: Measures) -> Rows:
        pieces = np.concatenate(measures.scores)
        over = [
            total(name, layout, measures.forces) / most - 1 for name, most in self.limits.items()
        ]
        if self.size is None:
            return Rows(pieces, np.concatenate([np.zeros(0), *over]))
        sizes = total(self.size, layout, measures.forces)
        if self.size in ("mass", "inertance") and layout:  # A TMDI may do with none of one.
            sizes = sizes + _LEAST_INERTIA * layout[0].structure.total_mass
        aims = np.maximum(sizes + measures.losses, SMALLEST_VALUE)
        leverage = aims.max() / max(sizes.max(), aims.max() / _MOST_LEVERAGE)
        return Rows(np.log(aims), np.concatenate([pieces, *over]), float(leverage))

    def merit(self, rows: Rows) -> float:
        """Return one number that is least at the optimum."""
        penalty = _PENALTY_ON_TARGETS if self.size else _PENALTY_ON_BUDGETS
        excess = max(rows.excess, 0.0)
        # A size can shrink without end, so a plain miss must cost more than any size saves.
        return float(rows.aims.max()) + penalty * excess * (1 + _PLAIN_MISS * excess)


def allowed_log_rate(case: Case) -> float:
    return math.log(-math.log1p(-(case.target or 0.5)) / known_duration(case.duration))


def total(name: str, layout: Layout, forces: Array) -> Array:
    """Return the values whose largest is a total: one for a sum, and else one for each unit."""
    if name == "largest_force" and layout:
        return forces / [placed.slot.count for placed in layout]
    if name in _FORCES:
        return np.array([forces.sum()])
    if name == "cost":
        pairs = zip(layout, forces.tolist(), strict=True)
        return np.array([sum(placed.cost(force) for placed, force in pairs)], float)
    return np.array([sum(placed.sums[name] for placed in layout)], float)


def checked_budget(given: object) -> dict[str, float]:
    if given is None:
        return {}
    if not isinstance(given, Mapping) or not given:
        raise InputError(
            f'the budget must name a total, as {{ damping = "200 MN s/m" }}, not {given!r}'
        )
    return {
        choice("total in the budget", name, SIZES): positive(f"the budget's {name}", most)
        for name, most in given.items()
    }


def goal_of(
    problem: Problem, cells: Sequence[Cell], objective: Objective, budget: object
) -> Goal | None:
    """Check a job's goal. There is none if its search has no constraints."""
    slots = [slot for cell in cells for slot in cell.slots]
    goal = Goal(budget=checked_budget(budget))
    if isinstance(objective, Smallest):
        goal = replace(goal, size=objective.size or usual_size(cells))
    elif isinstance(objective, LifeCycleCost):
        losses = case_of_losses(problem, objective.loss, objective.hazard)
        goal = replace(goal, size="cost", losses=losses)
    if goal.size:
        _check_targets(problem, goal)
    if not (goal.totals or any(cell.is_bought for cell in cells)):
        return None
    for name in goal.totals:
        for cell in cells:
            _check_total(name, cell)
    is_rated = any(slot.supply.is_rated for slot in slots)
    has_peaks = all(case.excitation and case.duration for case in problem.cases)
    if (goal.needs_forces(slots) or is_rated) and not has_peaks:
        raise InputError("the devices' forces need an excitation and its duration: give both")
    warn(_doubts(goal, slots))
    return goal


def usual_size(cells: Sequence[Cell]) -> str:
    return (
        "cost" if any(slot.supply.is_priced for cell in cells for slot in cell.slots) else "force"
    )


def _check_targets(problem: Problem, goal: Goal) -> None:
    for case in filter(goal.judges, problem.cases):
        with in_case(case.name if problem.cases[1:] else ""):
            if case.excitation is None or case.duration is None or case.limits is None:
                what = "a target needs" if goal.losses else "the smallest devices need"
                raise InputError(f"{what} an excitation, its duration, and limits")
            if not case.has_target:
                raise InputError("the smallest devices are those that just meet a target: give one")


def _check_total(name: str, cell: Cell) -> None:
    if name == "cost" and not all(slot.supply.is_priced for slot in cell.slots):
        raise InputError(
            "a cost needs prices, which have no default: give each device a `price`, or a "
            "`catalogue` that has them"
        )
    for slot in cell.slots if name == "cost" else ():
        price = slot.supply.price
        rates = [
            getattr(price, f"per_{one}", 0) for one in ("force", *quantities(slot.kind).values())
        ]
        if not (
            any(rates) or (price and price.fixed) or any(one.price for one in slot.supply.models)
        ):
            raise InputError(f"the price makes a {slot.kind.kind} free: give it a per_force too")
    if name in SUMMED and not any(name in quantities(slot.kind).values() for slot in cell.slots):
        raise InputError(
            f"the {cell.slots[0].kind.kind} has no {name} to add up: choose another total, such as "
            "force or cost"
        )
    if name == "damping":
        exponents = set()
        for slot in cell.slots:
            own = slot.fixed.get("damping_exponent", 1.0)
            models = slot.supply.models
            exponents |= {one.parameters.get("damping_exponent", own) for one in models} or {own}
        if len(exponents) > 1 or any("damping_exponent" in slot.free for slot in cell.slots):
            raise InputError(
                "dampers of different exponents have no sum of their damping: choose the total "
                "force or cost"
            )


def _doubts(goal: Goal, slots: Sequence[Slot]) -> list[str]:
    doubts = []
    if not goal.totals and any(slot.optional for slot in slots):
        doubts.append(
            "nothing limits the devices' sizes, so they may be far larger than is needed: give a "
            '`budget`, or ask for the smallest with kind = "smallest" in [objective]'
        )
    for slot in slots:
        if slot.supply.unit_counts[1:] and not slot.supply.catalogue:
            doubts.append(
                f"without a catalogue each unit is made to size, so a place has {slot.count}, the "
                "fewest of its counts"
            )
    return list(dict.fromkeys(doubts))
