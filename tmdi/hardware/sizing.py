"""One part for a designed device, and the design assessed again with it."""

from dataclasses import dataclass, replace
from typing import Any

from tmdi.assessment.problem import DEFAULT_METHOD, FIRST_PASSAGE, Problem
from tmdi.assessment.results import Assessment
from tmdi.design.objectives import Objective
from tmdi.errors import InputError, warn
from tmdi.excitation.base import Excitation
from tmdi.hardware.built import (
    Motion,
    Part,
    as_built,
    dashpot_beside_inerter,
    inerter_motion,
)
from tmdi.hardware.helical import HelicalInerter
from tmdi.hardware.parts import EddyCurrentDamper, Flywheel, GelDamper
from tmdi.models.device import Device
from tmdi.models.structure import Structure
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method


@dataclass(frozen=True)
class Sizing:
    """A sized `part`, the `motion` of an inerter, and the assessments before and with the part."""

    part: Part
    motion: Motion | None
    designed: Assessment
    built: Assessment
    warnings: tuple[str, ...]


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
    **fixed: Any,
) -> Sizing:
    """Size a kind of part for a device, check it against the motion, and assess it as built.

    A helical inerter takes on the dashpot beside it, if there is one, and otherwise has the least
    damping that it can. Unless a velocity is given, it is linearised at its own, as built.

    Args:
        kind: `HelicalInerter`, `PivotedFlywheel`, `RackAndPinion`, `BallScrew`, `GelDamper` or
            `EddyCurrentDamper`.
        **fixed: Further arguments of its `sized`.
        structure, excitation, limits, duration, objective, method: As for `assess`.
    """
    problem = Problem(structure, excitation, limits, objective, method, None, duration)
    name = {GelDamper: "stiffness", EddyCurrentDamper: "damping"}.get(kind, "inertance")
    if not (target := device.parameters.get(name)):
        raise InputError(
            f"this {device.kind} has no {name} to size a part for: choose another part"
        )
    motion, notes = None, []
    if name == "inertance" and excitation is not None:
        motion = inerter_motion(structure, excitation, device, duration)
    own_velocity = kind is HelicalInerter and not {"velocity_range", "velocity_std"} & set(fixed)
    if kind is HelicalInerter and (dashpot := dashpot_beside_inerter(device.network)):
        fixed = {"damping": device.parameters[dashpot.parameter]} | fixed
    if motion and (own_velocity or issubclass(kind, Flywheel)):
        fixed = (
            {"velocity_std": motion.velocity_std} if own_velocity else {"stroke": motion.stroke}
        ) | fixed
    part = kind.sized(target, **fixed)
    if motion and isinstance(part, HelicalInerter | Flywheel):
        for _ in range(20):  # The damping depends on the velocity, which depends on the damping.
            motion = inerter_motion(structure, excitation, as_built(device, part), duration)
            if not (own_velocity and isinstance(part, HelicalInerter)):
                break
            if abs(motion.velocity_std / (part.velocity_std or 0) - 1) < 1e-6:
                break
            part = replace(part, velocity_std=motion.velocity_std)
        notes = part._travel_warnings(motion.stroke)
    built = problem.assess((as_built(device, part),))
    warn(notes := [*notes, *built.warnings])
    return Sizing(part, motion, problem.assess((device,)), built, tuple(notes))
