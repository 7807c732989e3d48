"""Rules for an inerter between two floors."""

import math
from collections.abc import Sequence
from typing import Any

from tmdi._checks import Direction, instance, positive
from tmdi.hardware.equivalent_storey import EquivalentStorey, equivalent_storey
from tmdi.hardware.fixed_points import parallel_tuning, series_tuning
from tmdi.hardware.rules.base import as_rule, checked_ratio, place_of
from tmdi.models.devices.catalogue import TID, TVMD, TIhD
from tmdi.models.structures.shear_frame import ShearFrame
from tmdi.models.structures.structure import Structure


@as_rule
def xu_tid(
    structure: Structure,
    inertance: float,
    floor: int | None = None,
    inerter_floor: int | None = None,
    mode: int | None = None,
    *,
    direction: Direction | None = None,
    position: Sequence[float] | None = None,
) -> tuple[TID, list[str]]:
    """The TID for the least variance of acceleration under white noise, on a damped structure.

    Xu et al. (2021), Eqs. 28 and 43, for mu up to 0.5 and structural damping up to 0.1. By default
    it spans the storey that drifts most in the mode.

    Args:
        structure: The building.
        inertance: In kg. Over the mass of the `equivalent_storey`, it is mu.
        floor: The floor of the spring. By default, the top of the storey that drifts most.
        inerter_floor: The floor of the inerter; 0 is the ground. By default, the one below.
        mode: The mode to tune to, from 1. By default the main one along the direction.
        direction: In three dimensions, the line that the device acts along: "x", "y" or an angle in
            rad.
        position: In three dimensions, where the device stands in plan, in m from the reference
            point.

    Returns:
        The `TID`. It warns outside the rule's range.

    Example:
        >>> import tmdi
        >>> frame = tmdi.ShearFrame(masses=[5e5] * 6, stiffnesses=4e8, damping=0.03, heights=3.5)
        >>> tid = tmdi.xu_tid(frame, inertance=5e5)
        >>> tid.floor, tid.inerter_floor, round(tid.ratios(frame)["frequency_ratio"], 2)
        (1, 0, 1.01)
    """
    storey = equivalent_storey(
        structure, floor, inerter_floor, mode, direction=direction, position=position
    )
    mu, doubts = checked_ratio(
        storey, "Xu's", positive("inertance", inertance), meant_for=0.5, possible=2, damping=0.1
    )
    coe = math.hypot(1, 2 * storey.damping_ratio / math.pi) - 2 * storey.damping_ratio / math.pi
    zeta = math.sqrt(mu**3 * (1 - mu / 4) / (4 * (mu**2 - mu + 1))) / coe**4
    values = _values(storey, inertance, stiffness=mu * (1 - mu / 2) / coe**2, damping=2 * zeta)
    return TID(**values), doubts


def _values(
    storey: EquivalentStorey, inertance: float, stiffness: float, damping: float
) -> dict[str, Any]:
    """Return a device's fields, from its values on a storey of unit mass and stiffness."""
    return {
        **place_of(storey),
        "inerter_floor": storey.inerter_floor,
        "inertance": inertance,
        "stiffness": stiffness * storey.mass * storey.frequency**2,
        "damping": damping * storey.mass * storey.frequency,
    }


@as_rule
def fixed_point_tid(
    structure: Structure,
    inertance: float,
    floor: int | None = None,
    inerter_floor: int | None = None,
    mode: int | None = None,
    *,
    direction: Direction | None = None,
    position: Sequence[float] | None = None,
) -> tuple[TID, list[str]]:
    """The TID for the least peak gain of acceleration, for mu up to 1 (Deastra 2021).

    Args:
        structure: The building.
        inertance: In kg. Over the mass of the `equivalent_storey`, it is mu.
        floor: The floor of the spring. By default, the top of the storey that drifts most.
        inerter_floor: The floor of the inerter; 0 is the ground. By default, the one below.
        mode: The mode to tune to, from 1. By default the main one along the direction.
        direction: In three dimensions, the line that the device acts along: "x", "y" or an angle in
            rad.
        position: In three dimensions, where the device stands in plan, in m from the reference
            point.

    Returns:
        The `TID`. It warns outside the rule's range.
    """
    storey = equivalent_storey(
        structure, floor, inerter_floor, mode, direction=direction, position=position
    )
    mu, doubts = checked_ratio(
        storey, "the fixed-point", positive("inertance", inertance), meant_for=1, possible=2
    )
    stiffness, damping = series_tuning(mu)
    return TID(**_values(storey, inertance, stiffness, damping * stiffness)), doubts


@as_rule
def fixed_point_tihd(
    structure: Structure,
    inertance: float,
    floor: int | None = None,
    inerter_floor: int | None = None,
    mode: int | None = None,
    *,
    direction: Direction | None = None,
    position: Sequence[float] | None = None,
) -> tuple[TIhD, list[str]]:
    """The TIhD for the least peak gain of acceleration, for mu up to 1 (Deastra 2021).

    Its loss factor matches the fixed-point TID's dashpot at the storey's frequency. That gives the
    thesis's Table 5.1; its Eq. 5.8 does not, and is further from the optimum.

    Args:
        structure: The building.
        inertance: In kg. Over the mass of the `equivalent_storey`, it is mu.
        floor: The floor of the spring. By default, the top of the storey that drifts most.
        inerter_floor: The floor of the inerter; 0 is the ground. By default, the one below.
        mode: The mode to tune to, from 1. By default the main one along the direction.
        direction: In three dimensions, the line that the device acts along: "x", "y" or an angle in
            rad.
        position: In three dimensions, where the device stands in plan, in m from the reference
            point.

    Returns:
        The `TIhD`. It warns outside the rule's range.
    """
    storey = equivalent_storey(
        structure, floor, inerter_floor, mode, direction=direction, position=position
    )
    mu, doubts = checked_ratio(
        storey, "the fixed-point", positive("inertance", inertance), meant_for=1, possible=2
    )
    stiffness, loss_factor = series_tuning(mu)
    values = _values(storey, inertance, stiffness, 0)
    del values["damping"]
    return TIhD(**values, loss_factor=loss_factor), doubts


@as_rule
def fixed_point_tvmd(
    structure: Structure,
    inertance: float,
    floor: int | None = None,
    inerter_floor: int | None = None,
    mode: int | None = None,
    *,
    direction: Direction | None = None,
    position: Sequence[float] | None = None,
) -> tuple[TVMD, list[str]]:
    """The tuned TVMD for the least peak gain of acceleration, for mu up to 0.3 (Deastra 2021).

    Its spring is 1 / sqrt(1 - 2 mu) - 1 times the storey's.

    Args:
        structure: The building.
        inertance: In kg. Over the mass of the `equivalent_storey`, it is mu.
        floor: The floor of the spring. By default, the top of the storey that drifts most.
        inerter_floor: The floor of the inerter; 0 is the ground. By default, the one below.
        mode: The mode to tune to, from 1. By default the main one along the direction.
        direction: In three dimensions, the line that the device acts along: "x", "y" or an angle in
            rad.
        position: In three dimensions, where the device stands in plan, in m from the reference
            point.

    Returns:
        The `TVMD`. It warns outside the rule's range.
    """
    storey = equivalent_storey(
        structure, floor, inerter_floor, mode, direction=direction, position=position
    )
    mu, doubts = checked_ratio(
        storey, "the fixed-point", positive("inertance", inertance), meant_for=0.3, possible=0.5
    )
    stiffness, damping = parallel_tuning(mu)
    return TVMD(**_values(storey, inertance, stiffness, damping)), doubts


@as_rule
def storey_tvmds(frame: ShearFrame, mass_ratio: float) -> tuple[tuple[TVMD, ...], list[str]]:
    """A TVMD in every storey, in proportion to its stiffness (Deastra 2021, Eqs. 4.4 to 4.9).

    They give the first mode its least peak gain of displacement.

    Args:
        frame: A `ShearFrame`.
        mass_ratio: Their modal inertance over the modal mass: up to 0.2, and below 0.25.

    Returns:
        The `TVMD`s, from the lowest storey up. It warns outside the rule's range.
    """
    springs = instance("the structure", frame, ShearFrame, "a shear frame").stiffnesses
    storey = equivalent_storey(frame, mode=1)
    size = positive("mass_ratio", mass_ratio) * storey.mass
    mu, doubts = checked_ratio(storey, "the proportional TVMD", size, meant_for=0.2, possible=0.25)
    root = 1 - math.sqrt(1 - 4 * mu)
    omega = root / (2 * mu) * storey.frequency
    zeta = math.sqrt(3 * root) / 4
    devices = tuple(
        TVMD(
            floor=i + 1,
            inerter_floor=i,
            inertance=b,
            stiffness=b * omega**2,
            damping=2 * zeta * omega * b,
        )
        for i, b in enumerate((mu * springs / storey.frequency**2).tolist())
    )
    return devices, doubts
