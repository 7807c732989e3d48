"""The hand rule that applies to an optimum, and how much it loses."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from tmdi._display import Brief
from tmdi.assessment.governing import nominal_score
from tmdi.assessment.problem import Problem
from tmdi.assessment.results import Assessment
from tmdi.errors import InputError
from tmdi.hardware.rules import inerters, masses
from tmdi.models.devices.catalogue import TID, TMD, TMDI, TVMD, TIhD
from tmdi.models.devices.device import Device, all_values, cosine_of, property_factors, stated_line


class _Rules(NamedTuple):
    """A kind's rules for random and for harmonic shaking, and the arguments that they take."""

    random: Any
    harmonic: Any
    arguments: tuple[str, ...]


_INERTER = ("inertance", "floor", "inerter_floor")
_RULES: dict[type[Device], _Rules] = {
    TMD: _Rules(masses.warburton_tmd, masses.den_hartog_tmd, ("mass", "floor")),
    TMDI: _Rules(masses.marian_tmdi, masses.marian_tmdi, ("mass", *_INERTER)),
    TID: _Rules(inerters.xu_tid, inerters.fixed_point_tid, _INERTER),
    TIhD: _Rules(inerters.fixed_point_tihd, inerters.fixed_point_tihd, _INERTER),
    TVMD: _Rules(inerters.fixed_point_tvmd, inerters.fixed_point_tvmd, _INERTER),
}
_WITH_A_FORM_FOR_FORCES = (masses.warburton_tmd, masses.marian_tmdi)


@dataclass(frozen=True, repr=False)
class HandRule(Brief):
    """A closed-form rule's `device` of the same size in the same place, tuned to the main mode.

    Attributes:
        name: The function that gives it.
        device: What the rule gives.
        log_objective: The logarithm of its nominal objective: with load cases, of what a design
            minimises over them.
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
    device, *others = optimum.devices
    kind = type(device)
    if kind is TMDI and not device.parameters["inertance"]:
        kind = TMD
    if others or kind not in _RULES or cosine_of(device) != 1:
        return None
    own = _RULES[kind]
    rule = own.harmonic if problem.first.objective.is_harmonic else own.random
    try:
        arguments = {name: getattr(device, name) for name in own.arguments}
        if optimum.wind and rule in _WITH_A_FORM_FOR_FORCES:
            arguments["load"] = "force"
        tuned, warnings = rule.quiet(problem.structure, **arguments, **stated_line(device))
        tuned = replace(tuned, brace=device.brace)
        factors = {
            n: ends for n, ends in property_factors(device).items() if n in all_values(tuned)
        }
        tuned = replace(tuned, property_factors=factors or None)
        by_rule = nominal_score(problem, (tuned,))
        of_optimum = (
            nominal_score(problem, optimum.devices) if optimum.cases else optimum.log_objective
        )
    except InputError:
        return None
    return HandRule(
        name=rule.__name__,
        device=tuned,
        log_objective=by_rule,
        loss=math.expm1(min(by_rule - of_optimum, 700)),
        warnings=tuple(warnings),
    )
