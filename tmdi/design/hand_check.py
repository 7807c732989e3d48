"""The hand rule that applies to an optimum, and how much it loses."""

import math
from dataclasses import dataclass, replace
from typing import Any

from tmdi.assessment.problem import Problem
from tmdi.assessment.results import Assessment
from tmdi.design.objectives import PeakGain
from tmdi.errors import InputError
from tmdi.hardware import rules
from tmdi.models.catalogue import TMD
from tmdi.models.device import Device

# For each kind: the rule for random shaking, then the rule for a peak gain.
_RULES: dict[str, tuple[Any, Any]] = {
    "tmd": (rules.warburton_tmd, rules.den_hartog_tmd),
    "tmdi": (rules.marian_tmdi, rules.marian_tmdi),
    "tid": (rules.xu_tid, rules.fixed_point_tid),
    "tihd": (rules.fixed_point_tihd, rules.fixed_point_tihd),
    "tvmd": (rules.fixed_point_tvmd, rules.fixed_point_tvmd),
}


@dataclass(frozen=True)
class HandRule:
    """A closed-form rule's `device` of the same size in the same place, tuned to the first mode.

    Attributes:
        name: The function that gives it.
        log_objective: The logarithm of its nominal objective.
        loss: By how much that exceeds the optimum's, as a share.
        warnings: Where the rule is outside its range.
    """

    name: str
    device: Device
    log_objective: float
    loss: float
    warnings: tuple[str, ...]


def hand_rule(problem: Problem, optimum: Assessment) -> HandRule | None:
    """Return the rule for a single device of a kind that has one, unless it refuses."""
    (device, *others), values = optimum.devices, optimum.devices[0].parameters
    kind = TMD.kind if device.kind == "tmdi" and not values["inertance"] else device.kind
    if others or kind not in _RULES or type(device).__name__.lower() != device.kind:
        return None
    rule = _RULES[kind][isinstance(problem.objective, PeakGain)]
    sizes = [values[name] for name in ("mass", "inertance") if values.get(name) or kind == "tmdi"]
    floors = [device.floor] if kind == TMD.kind else [device.floor, device.inerter_floor]
    try:
        tuned, notes = rule.quiet(problem.structure, *sizes, *floors)
        tuned = replace(tuned, brace=device.brace)
        log_objective = problem.objective._log_value(problem.analyse((tuned,)))
    except InputError:
        return None
    loss = math.expm1(min(log_objective - optimum.log_objective, 700))
    return HandRule(rule.__name__, tuned, log_objective, loss, tuple(notes))
