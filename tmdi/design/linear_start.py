"""The design that a linear model would give, to set beside the one for the nonlinear model."""

import math
from dataclasses import replace
from typing import NamedTuple

from tmdi.assessment.acceptance import BY_PROBABILITY
from tmdi.assessment.cases import Case
from tmdi.assessment.objective import FIRST_PASSAGE
from tmdi.assessment.problem import Problem
from tmdi.design.cells import Cell, Slot
from tmdi.design.designs import Design, labelled_value
from tmdi.design.optimum import best_in_cell
from tmdi.errors import InputError
from tmdi.reliability.limits import Limits, given_limits


class LinearStart(NamedTuple):
    """The linear optimum as `values` of the nonlinear cell, and its linear objective.

    With load cases, the objective is given for each by its name.
    """

    values: list[float]
    log_objective: float | dict[str, float]


def linear_start(problem: Problem, cell: Cell) -> LinearStart | None:
    """Optimise with no yield, cap or stop, and with linear dampers. None if that has no meaning."""
    if not all(part._linear for slot in cell.slots for part in slot.kind.network):
        return None
    linear_cell = Cell(tuple(map(_without_nonlinear_parts, cell.slots)))
    if not linear_cell.bounds:
        return None
    try:
        design = best_in_cell(problem.with_each(_linear), linear_cell).design
    except InputError:  # Only residual drifts are limited, say.
        return None
    values = []
    for number, slot in enumerate(cell.slots, start=1):
        suffix = f"_{number}" if len(cell.slots) > 1 else ""
        values += _free_values(slot, design, suffix)
    by_case = {case.name: case.assessment.log_objective for case in design.cases}
    return LinearStart(values, by_case or design.log_objective)


def _linear(case: Case) -> Case:
    limits = None
    if case.limits is not None:
        given = given_limits(case.limits)
        limits = Limits(**{k: v for k, v in given.items() if not k.startswith("residual")})
    structure = case.structure.before_yield()
    if case.by_records:
        case = replace(
            case,
            method=replace(case.method, estimator="formula"),
            objective=FIRST_PASSAGE if case.acceptance != BY_PROBABILITY else case.objective,
            acceptance=BY_PROBABILITY,
        )
    return replace(case, structure=structure, limits=limits, uncertainty=None, nonlinear=False)


def _without_nonlinear_parts(slot: Slot) -> Slot:
    left_out = slot.nonlinear_names
    return replace(
        slot,
        fixed={name: value for name, value in slot.fixed.items() if name not in left_out},
        free={name: bounds for name, bounds in slot.free.items() if name not in left_out},
    )


def _free_values(slot: Slot, design: Design, suffix: str) -> list[float]:
    """A cap or a stop is as far out of the way as its range allows."""
    values = {}
    for name, bounds in slot.free.items():
        if name not in slot.nonlinear_names:
            values[name] = labelled_value(design, name + suffix)
        else:
            values[name] = 1.0 if name == "damping_exponent" else bounds.max
    exponent = slot.fixed.get("damping_exponent")
    if exponent and "damping_exponent" in slot.nonlinear_names:
        for name in values.keys() & {"damping", "damping_ratio"}:
            values[name] *= _factor_at_its_speed(design, f"stroke{suffix}", exponent)
    return [min(max(values[name], bounds.min), bounds.max) for name, bounds in slot.free.items()]


def _factor_at_its_speed(design: Design, stroke: str, exponent: float) -> float:
    response = design.response(stroke)
    speed = (response.std or 0) * (response.frequency or 0)
    return same_power_factor(speed, exponent) if 0 < speed < math.inf else 1.0


def same_power_factor(speed: float, exponent: float) -> float:
    """Return c_a / c, with which c_a |v|^a takes as much power as c v from a Gaussian v.

    Args:
        speed: The standard deviation of v, in m/s.
    """
    moment = 2 ** ((exponent + 1) / 2) * math.gamma(exponent / 2 + 1) / math.sqrt(math.pi)
    return speed ** (1 - exponent) / moment
