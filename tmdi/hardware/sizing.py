"""One part for a designed device, and the design assessed again with it."""

import math
from dataclasses import dataclass
from typing import Any

from tmdi._checks import positive
from tmdi._display import Brief
from tmdi.assessment.objective import FIRST_PASSAGE, Objective
from tmdi.assessment.problem import DEFAULT_METHOD, Candidates, nominal_warnings, pose
from tmdi.assessment.results import Assessment
from tmdi.assessment.summary import assess_case
from tmdi.errors import InputError, warn
from tmdi.excitation.base import Excitation
from tmdi.hardware.duty import Duty, Motion, inerter_motion, part_duty
from tmdi.hardware.part import Part, as_built, fitted
from tmdi.models.devices.device import Device, is_linear, side_by_side
from tmdi.models.structures.structure import Structure
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method

_MOST_UNITS = 100_000


@dataclass(frozen=True, repr=False)
class Sizing(Brief):
    """The result of `size_part`.

    Attributes:
        part: One unit, with its dimensions.
        motion: Of the inerter, if the part is one.
        designed: The assessment of the ideal device.
        built: The assessment with the real parts in it.
        warnings: Why the result may not be trusted, or the part may not do.
        with_true_law: The assessment with the part's own force law, if that was asked for.
        units: How many such parts work side by side.
        duty: The peaks that one earthquake in twenty passes, if the shaking is known.
        case: The load case that it is sized for, if the study has any.
    """

    part: Part
    motion: Motion | None
    designed: Assessment
    built: Assessment
    warnings: tuple[str, ...]
    with_true_law: Assessment | None = None
    units: int = 1
    duty: Duty | None = None
    case: str | None = None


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
    rated_force: float | None = None,
    rated_speed: float | None = None,
    **fixed: Any,
) -> Sizing:
    """Size a kind of part for a device, check it against the motion, and assess it as built.

    A helical inerter takes on the dashpot beside it, if there is one, and otherwise has the least
    damping that it can. Unless a velocity is given, it is linearised at its own, as built.

    Args:
        structure: The building.
        excitation: The ground motion.
        limits: What counts as failure.
        device: The ideal device.
        kind: `HelicalInerter`, `PivotedFlywheel`, `RackAndPinion`, `BallScrew`, `GelDamper` or
            `EddyCurrentDamper`.
        duration: Of the shaking, in s. By default the excitation's own, if it has one.
        objective: What the assessments report. By default, the failure rate.
        method: The route, the corrections, the estimator and the seed.
        true_law: Whether to check a helical inerter with its nonlinear force too. So that they
            compare, all three assessments are then simulated from rest.
        rated_force: What one unit can carry, in N. The device is then shared among as many units as
            carry the force that one earthquake in twenty passes.
        rated_speed: What one unit can take, in m/s. Units side by side all move alike, so a speed
            beyond this is a warning.
        **fixed: Further arguments of its `sized`.

    Returns:
        The `Sizing`: one unit's dimensions, the number of units, and the device assessed before and
        as built.

    Example:
        >>> import tmdi
        >>> frame = tmdi.ShearFrame(masses=[5e5] * 6, stiffnesses=4e8, damping=0.03, heights=3.5)
        >>> quake = tmdi.Eurocode8(pga=2.0, ground="C", duration=15)
        >>> limits = tmdi.Limits(drift_ratio=0.01)
        >>> tid = tmdi.xu_tid(frame, inertance=1e6)
        >>> sizing = tmdi.size_part(
        ...     frame, quake, limits, tid, tmdi.BallScrew, rated_force=1e6, radius=0.3, lead=0.02
        ... )
        >>> sizing.units, round(sizing.part.mass)
        (5, 45)
    """
    candidates = Candidates(nonlinear=true_law or not is_linear(device))
    (case,) = pose(
        structure,
        excitation,
        limits,
        candidates,
        objective=objective,
        method=method,
        duration=duration,
    ).cases
    duty = None
    if excitation is not None and case.duration is not None:
        duty = part_duty(case, device, kind._provides)
    units = _unit_count(duty, rated_force, rated_speed)
    one_share = side_by_side(device, 1 / units)

    def motion_of(unit: Device) -> Motion:
        return inerter_motion(structure, excitation, side_by_side(unit, units), duration)

    def assessed(part: Part, *, true_law: bool) -> Assessment:
        return assess_case(
            case, (side_by_side(as_built(one_share, part, true_law=true_law), units),)
        )

    part, motion, travel_warnings = fitted(
        kind, one_share, motion_of if excitation else None, fixed
    )
    built = assessed(part, true_law=False)
    warnings = (
        *_speed_warnings(duty, rated_speed),
        *travel_warnings,
        *built.warnings,
        *nominal_warnings("the sizing", [device]),
    )
    with_true_law = None
    if true_law:
        with_true_law = assessed(part, true_law=True)
        warnings = tuple(dict.fromkeys([*warnings, *with_true_law.warnings]))
    warn(warnings)
    return Sizing(
        part=part,
        motion=motion,
        designed=assess_case(case, (device,)),
        built=built,
        warnings=warnings,
        with_true_law=with_true_law,
        units=units,
        duty=duty,
    )


def _unit_count(duty: Duty | None, rated_force: float | None, rated_speed: float | None) -> int:
    if duty is None and (rated_force, rated_speed) != (None, None):
        raise InputError("a rating is set against the shaking and its duration: give both")
    if duty is None or rated_force is None:
        return 1
    units = duty.force / positive("the rated force", rated_force)
    if units > _MOST_UNITS:
        raise InputError(
            f"a force of {duty.force:.3g} N would take over {_MOST_UNITS:,} units of "
            f"{rated_force:g} N: check the rating's unit"
        )
    return max(math.ceil(units), 1)


def _speed_warnings(duty: Duty | None, rated_speed: float | None) -> list[str]:
    if duty is None or rated_speed is None:
        return []
    excess = duty.speed / positive("the rated speed", rated_speed)
    if excess <= 1:
        return []
    return [
        f"the speed of {duty.speed:.2g} m/s is {excess:.2g} times the rating, and more units side "
        "by side do not lower it: choose a faster unit, or a lever, which raises the force as much"
    ]
