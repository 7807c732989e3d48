"""Closed-form tuning rules. Each treats one mode of the building as a single storey.

`equivalent_storey` explains their `mode`, `direction` and `position`.
"""

import math
from collections.abc import Callable, Sequence
from functools import update_wrapper
from typing import Any, Generic, ParamSpec, TypeVar, cast

from tmdi._checks import instance, non_negative, positive
from tmdi._directions import Direction
from tmdi.errors import InputError, warn
from tmdi.hardware.equivalent_storey import EquivalentStorey, equivalent_storey
from tmdi.hardware.fixed_points import parallel_tuning, series_tuning
from tmdi.models.catalogue import TID, TMD, TMDI, TVMD, TIhD
from tmdi.models.shear_frame import ShearFrame
from tmdi.models.structure import Structure, can_yield, check_floors

P = ParamSpec("P")
R = TypeVar("R")


class Rule(Generic[P, R]):
    """A function that gives its doubts as warnings, or through `quiet` as a list."""

    def __init__(self, quiet: Callable[P, tuple[R, list[str]]]) -> None:
        self.quiet = quiet
        update_wrapper(self, quiet)

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        result, notes = self.quiet(*args, **kwargs)
        if can_yield(cast(Structure, args[0] if args else kwargs["structure"])):
            notes.append("a hand rule tunes to the frame before it yields: optimise for the rest")
        warn(notes)
        return result


def _size_ratio(
    storey: EquivalentStorey, rule: str, size: float, *, meant_for: float, possible: float
) -> tuple[float, list[str]]:
    """Return a size over the storey's mass, and a doubt if the rule is not meant for so much."""
    ratio = size / storey.mass
    if ratio >= possible:
        raise InputError(
            f"{rule} rule needs a ratio to the modal mass below {possible:g}, "
            f"not {ratio:.3g}: use a smaller device, or optimise"
        )
    if ratio > meant_for * (1 + 1e-9):
        return ratio, [
            f"{rule} rule is meant for ratios to the modal mass up to {meant_for:g}, "
            f"not {ratio:.3g}"
        ]
    return ratio, []


def _checked_ratio(
    storey: EquivalentStorey,
    rule: str,
    size: float,
    *,
    meant_for: float,
    possible: float,
    damping: float = 0.05,
) -> tuple[float, list[str]]:
    """As `_size_ratio`, with a doubt too if the structure has more than this `damping`."""
    ratio, doubts = _size_ratio(storey, rule, size, meant_for=meant_for, possible=possible)
    if storey.damping_ratio > damping * (1 + 1e-9):
        doubts.append(
            f"{rule} rule is meant for structural damping up to {damping:g}, "
            f"not {storey.damping_ratio:.2g}"
        )
    return ratio, doubts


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


def _place(storey: EquivalentStorey) -> dict[str, Any]:
    return {"floor": storey.floor, "direction": storey.direction, "position": storey.position}


def _tmd(storey: EquivalentStorey, mass: float, tuning: float, zeta: float) -> TMD:
    omega = tuning * storey.frequency
    return TMD(
        **_place(storey), mass=mass, stiffness=mass * omega**2, damping=2 * zeta * mass * omega
    )


@Rule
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
    """
    storey = _on_top(structure, floor, mode, direction, position)
    mu, doubts = _checked_ratio(
        storey, "Den Hartog's", positive("mass", mass), meant_for=0.25, possible=math.inf
    )
    return _tmd(storey, mass, tuning=1 / (1 + mu), zeta=math.sqrt(3 * mu / (8 * (1 + mu)))), doubts


@Rule
def warburton_tmd(
    structure: Structure,
    mass: float,
    floor: int | None = None,
    mode: int | None = None,
    *,
    direction: Direction | None = None,
    position: Sequence[float] | None = None,
) -> tuple[TMD, list[str]]:
    """The TMD for the least variance of displacement under white noise, for mu up to 1.

    f = sqrt(1 - mu / 2) / (1 + mu), z^2 = mu (1 - mu / 4) / (4 (1 + mu) (1 - mu / 2)).
    """
    storey = _on_top(structure, floor, mode, direction, position)
    mu, doubts = _checked_ratio(
        storey, "Warburton's", positive("mass", mass), meant_for=1, possible=2
    )
    zeta = math.sqrt(mu * (1 - mu / 4) / (4 * (1 + mu) * (1 - mu / 2)))
    return _tmd(storey, mass, tuning=math.sqrt(1 - mu / 2) / (1 + mu), zeta=zeta), doubts


@Rule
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
) -> tuple[TMDI, list[str]]:
    """The TMDI for the least variance of displacement under white noise.

    Marian and Giaralis (2014), Eqs. 15 and 16, with beta (1 - mu) where Eq. 15 is misprinted.
    It is for a grounded inerter, and a mass and an inertance each up to the modal mass.
    """
    storey = _on_top(structure, floor, mode, direction, position)
    rule = "Marian and Giaralis's"
    mu, doubts = _checked_ratio(storey, rule, positive("mass", mass), meant_for=1, possible=2)
    non_negative("inertance", inertance)
    beta, more = _size_ratio(storey, rule, inertance, meant_for=1, possible=math.inf)
    doubts += more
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
    device = TMDI(**_place(storey), inerter_floor=inerter_floor, inertance=inertance, **values)
    return device, doubts


@Rule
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
    """
    storey = equivalent_storey(
        structure, floor, inerter_floor, mode, direction=direction, position=position
    )
    mu, doubts = _checked_ratio(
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
        **_place(storey),
        "inerter_floor": storey.inerter_floor,
        "inertance": inertance,
        "stiffness": stiffness * storey.mass * storey.frequency**2,
        "damping": damping * storey.mass * storey.frequency,
    }


@Rule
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
    """The TID for the least peak gain of acceleration, for mu up to 1 (Deastra 2021)."""
    storey = equivalent_storey(
        structure, floor, inerter_floor, mode, direction=direction, position=position
    )
    mu, doubts = _checked_ratio(
        storey, "the fixed-point", positive("inertance", inertance), meant_for=1, possible=2
    )
    stiffness, damping = series_tuning(mu)
    return TID(**_values(storey, inertance, stiffness, damping * stiffness)), doubts


@Rule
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
    """
    storey = equivalent_storey(
        structure, floor, inerter_floor, mode, direction=direction, position=position
    )
    mu, doubts = _checked_ratio(
        storey, "the fixed-point", positive("inertance", inertance), meant_for=1, possible=2
    )
    stiffness, loss_factor = series_tuning(mu)
    values = _values(storey, inertance, stiffness, 0)
    del values["damping"]
    return TIhD(**values, loss_factor=loss_factor), doubts


@Rule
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
    """
    storey = equivalent_storey(
        structure, floor, inerter_floor, mode, direction=direction, position=position
    )
    mu, doubts = _checked_ratio(
        storey, "the fixed-point", positive("inertance", inertance), meant_for=0.3, possible=0.5
    )
    stiffness, damping = parallel_tuning(mu)
    return TVMD(**_values(storey, inertance, stiffness, damping)), doubts


@Rule
def storey_tvmds(frame: ShearFrame, mass_ratio: float) -> tuple[tuple[TVMD, ...], list[str]]:
    """A TVMD in every storey, in proportion to its stiffness (Deastra 2021, Eqs. 4.4 to 4.9).

    They give the first mode its least peak gain of displacement.
    `mass_ratio` is their modal inertance over the modal mass: up to 0.2, and below 0.25.
    """
    springs = instance("the structure", frame, ShearFrame, "a shear frame").stiffnesses
    storey = equivalent_storey(frame, mode=1)
    size = positive("mass_ratio", mass_ratio) * storey.mass
    mu, doubts = _checked_ratio(storey, "the proportional TVMD", size, meant_for=0.2, possible=0.25)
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
