"""Rules for a tuned mass, with or without an inerter."""

import math
from collections.abc import Sequence
from typing import Any

from tmdi._checks import Direction, choice, non_negative, positive
from tmdi.errors import InputError
from tmdi.hardware.equivalent_storey import EquivalentStorey, equivalent_storey
from tmdi.hardware.rules.base import as_rule, checked_ratio, place_of, size_ratio
from tmdi.models.devices.catalogue import TMD, TMDI
from tmdi.models.structures.structure import Structure, check_floors


def _on_top(
    structure: Structure,
    floor: int | None,
    mode: int | None,
    direction: Direction | None,
    position: Sequence[float] | None,
) -> EquivalentStorey:
    if floor is None:
        floor = structure.floor_count
    return equivalent_storey(structure, floor, 0, mode, direction=direction, position=position)


def _tmd(storey: EquivalentStorey, mass: float, tuning: float, zeta: float) -> TMD:
    omega = tuning * storey.frequency
    return TMD(
        **place_of(storey), mass=mass, stiffness=mass * omega**2, damping=2 * zeta * mass * omega
    )


def _is_a_force(load: str) -> bool:
    return choice("load", load, ("ground", "force")) == "force"


def _under_a_force(mu: float) -> tuple[float, float]:
    """Return Warburton's frequency ratio and damping ratio, for a white force on the structure."""
    zeta = math.sqrt(mu * (1 + 3 * mu / 4) / (4 * (1 + mu) * (1 + mu / 2)))
    return math.sqrt(1 + mu / 2) / (1 + mu), zeta


@as_rule
def den_hartog_tmd(
    structure: Structure,
    mass: float,
    floor: int | None = None,
    mode: int | None = None,
    *,
    direction: Direction | None = None,
    position: Sequence[float] | None = None,
) -> tuple[TMD, list[str]]:
    """The TMD of a mass (kg) for the least peak gain of acceleration, by default on the roof.

    With mu the ratio to the modal mass, up to 0.25: f = 1 / (1 + mu), z^2 = 3 mu / (8 (1 + mu)).

    Args:
        structure: The building.
        mass: The attached mass in kg. Over the mass of the `equivalent_storey`, it is mu.
        floor: Where it stands. By default, on the roof.
        mode: The mode to tune to, from 1. By default the main one along the direction.
        direction: In three dimensions, the line that the device acts along: "x", "y" or an angle in
            rad.
        position: In three dimensions, where the device stands in plan, in m from the reference
            point.

    Returns:
        The `TMD`. It warns outside the rule's range.

    Example:
        >>> import tmdi
        >>> storey = tmdi.ShearFrame(masses=1000, stiffnesses=1e5, damping=0)
        >>> tmd = tmdi.den_hartog_tmd(storey, mass=50)
        >>> round(tmd.ratios(storey)["frequency_ratio"], 3)  # 1 / (1 + 0.05)
        0.952
    """
    storey = _on_top(structure, floor, mode, direction, position)
    mu, doubts = checked_ratio(
        storey, "Den Hartog's", positive("mass", mass), meant_for=0.25, possible=math.inf
    )
    return _tmd(storey, mass, tuning=1 / (1 + mu), zeta=math.sqrt(3 * mu / (8 * (1 + mu)))), doubts


@as_rule
def warburton_tmd(
    structure: Structure,
    mass: float,
    floor: int | None = None,
    mode: int | None = None,
    *,
    direction: Direction | None = None,
    position: Sequence[float] | None = None,
    load: str = "ground",
) -> tuple[TMD, list[str]]:
    """The TMD for the least variance of displacement under white noise, for mu up to 1.

    f = sqrt(1 - mu / 2) / (1 + mu), z^2 = mu (1 - mu / 4) / (4 (1 + mu) (1 - mu / 2)). Under a
    force, f = sqrt(1 + mu / 2) / (1 + mu), z^2 = mu (1 + 3 mu / 4) / (4 (1 + mu) (1 + mu / 2)).

    Args:
        structure: The building.
        mass: The attached mass in kg. Over the mass of the `equivalent_storey`, it is mu.
        floor: Where it stands. By default, on the roof.
        mode: The mode to tune to, from 1. By default the main one along the direction.
        direction: In three dimensions, the line that the device acts along: "x", "y" or an angle in
            rad.
        position: In three dimensions, where the device stands in plan, in m from the reference
            point.
        load: What the noise is: the "ground"'s acceleration, or a "force" on the building, as wind.

    Returns:
        The `TMD`. It warns outside the rule's range.
    """
    storey = _on_top(structure, floor, mode, direction, position)
    mu, doubts = checked_ratio(
        storey, "Warburton's", positive("mass", mass), meant_for=1, possible=2
    )
    if _is_a_force(load):
        return _tmd(storey, mass, *_under_a_force(mu)), doubts
    zeta = math.sqrt(mu * (1 - mu / 4) / (4 * (1 + mu) * (1 - mu / 2)))
    return _tmd(storey, mass, tuning=math.sqrt(1 - mu / 2) / (1 + mu), zeta=zeta), doubts


@as_rule
def marian_tmdi(
    structure: Structure,
    mass: float,
    inertance: float,
    floor: int | None = None,
    inerter_floor: int = 0,
    mode: int | None = None,
    *,
    direction: Direction | None = None,
    position: Sequence[float] | None = None,
    load: str = "ground",
) -> tuple[TMDI, list[str]]:
    """The TMDI for the least variance of displacement under white noise.

    Marian and Giaralis (2014), Eqs. 15 and 16, with beta (1 - mu) where Eq. 15 is misprinted.
    It is for a grounded inerter, and a mass and an inertance each up to the modal mass. Under a
    force, such an inerter is only more mass, and Warburton's rule holds for their sum.

    Args:
        structure: The building.
        mass: The attached mass in kg. Over the mass of the `equivalent_storey`, it is mu.
        inertance: In kg.
        floor: Where it stands. By default, on the roof.
        inerter_floor: The floor of the inerter; 0 is the ground.
        mode: The mode to tune to, from 1. By default the main one along the direction.
        direction: In three dimensions, the line that the device acts along: "x", "y" or an angle in
            rad.
        position: In three dimensions, where the device stands in plan, in m from the reference
            point.
        load: What the noise is: the "ground"'s acceleration, or a "force" on the building, as wind.

    Returns:
        The `TMDI`. It warns outside the rule's range.
    """
    storey = _on_top(structure, floor, mode, direction, position)
    rule = "Marian and Giaralis's"
    mu, doubts = checked_ratio(storey, rule, positive("mass", mass), meant_for=1, possible=2)
    non_negative("inertance", inertance)
    beta, more = size_ratio(storey, rule, inertance, meant_for=1, possible=math.inf)
    doubts += more
    if _is_a_force(load):
        # These ratios are of the mass and the inertance together, and `_tmd`'s of the mass alone.
        nu, zeta = (one * math.sqrt(1 + beta / mu) for one in _under_a_force(mu + beta))
    else:
        shared = beta * (1 - mu) + (2 - mu) * (1 + mu)
        if shared <= 0:
            raise InputError(f"{rule} rule has no optimum for so large a device: use a smaller one")
        nu = math.sqrt((beta + mu) * shared / (2 * mu * (1 + mu))) / (1 + beta + mu)
        zeta = (beta + mu) * math.sqrt(
            (beta * (3 - mu) + (4 - mu) * (1 + mu)) / (8 * mu * (1 + beta + mu) * shared)
        )
    if inerter_floor and inertance:
        doubts.append(f"{rule} rule is meant for a grounded inerter")
    check_floors(structure, inerter_floor)
    tmd = _tmd(storey, mass, tuning=nu, zeta=zeta)
    values: dict[str, Any] = tmd.parameters
    device = TMDI(**place_of(storey), inerter_floor=inerter_floor, inertance=inertance, **values)
    return device, doubts
