"""One part for a designed device, and the design assessed again with it."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from tmdi.assessment.objective import FIRST_PASSAGE, Objective
from tmdi.assessment.problem import DEFAULT_METHOD, Problem
from tmdi.assessment.results import Assessment
from tmdi.errors import warn
from tmdi.excitation.base import Excitation
from tmdi.hardware.motion import Motion, inerter_motion
from tmdi.hardware.part import Part, as_built, fitted
from tmdi.models.device import Device
from tmdi.models.structure import Structure
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method


@dataclass(frozen=True)
class Sizing:
    """A sized `part`, the `motion` of an inerter, and the assessments before and with the part.

    `with_true_law` is the assessment with the part's own force law, if that was asked for.
    """

    part: Part
    motion: Motion | None
    designed: Assessment
    built: Assessment
    warnings: tuple[str, ...]
    with_true_law: Assessment | None = None


def size_part(
    structure: Structure,
    excitation: Excitation | None,
    limits: Limits | None,
    device: Device,
    kind: type[Part],
    *,
    duration: float | None = None,
    objective: Objective = FIRST_PASSAGE,
    method: Method = DEFAULT_METHOD,
    true_law: bool = False,
    **fixed: Any,
) -> Sizing:
    """Size a kind of part for a device, check it against the motion, and assess it as built.

    A helical inerter takes on the dashpot beside it, if there is one, and otherwise has the least
    damping that it can. Unless a velocity is given, it is linearised at its own, as built.

    Args:
        kind: `HelicalInerter`, `PivotedFlywheel`, `RackAndPinion`, `BallScrew`, `GelDamper` or
            `EddyCurrentDamper`.
        true_law: Whether to check a helical inerter with its nonlinear force too. So that they
            compare, all three assessments are then simulated from rest.
        **fixed: Further arguments of its `sized`.
        structure, excitation, limits, duration, objective, method: As for `assess`.
    """
    problem = Problem(structure, excitation, limits, objective, method, duration=duration)
    problem = replace(problem, simulated=true_law).suited_to((device,))
    motion_of = None
    if excitation is not None:
        motion_of = partial(inerter_motion, structure, excitation, duration=duration)
    part, motion, travel_warnings = fitted(kind, device, motion_of, fixed)
    built = problem.assess((as_built(device, part),))
    warnings = (*travel_warnings, *built.warnings)
    with_true_law = None
    if true_law:
        with_true_law = problem.assess((as_built(device, part, true_law=True),))
        warnings = tuple(dict.fromkeys([*warnings, *with_true_law.warnings]))
    warn(warnings)
    return Sizing(
        part=part,
        motion=motion,
        designed=problem.assess((device,)),
        built=built,
        warnings=warnings,
        with_true_law=with_true_law,
    )
