"""Closed-form tuning rules. Each treats one mode of the building as a single storey."""

import math
from collections.abc import Callable
from functools import update_wrapper
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np
from numpy.polynomial import Polynomial

from tmdi._checks import instance, non_negative, positive
from tmdi.errors import InputError, warn
from tmdi.hardware.equivalent_storey import EquivalentStorey, equivalent_storey
from tmdi.models.catalogue import TID, TMD, TMDI, TVMD, TIhD
from tmdi.models.device import check_floors
from tmdi.models.shear_frame import ShearFrame
from tmdi.models.structure import Structure

P = ParamSpec("P")
R = TypeVar("R")


class Rule(Generic[P, R]):
    """A function that gives its doubts as warnings, or through `quiet` as a list."""

    def __init__(self, quiet: Callable[P, tuple[R, list[str]]]) -> None:
        self.quiet = quiet
        update_wrapper(self, quiet)

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        result, notes = self.quiet(*args, **kwargs)
        warn(notes)
        return result


def _on_top(structure: Structure, floor: int | None, mode: int) -> EquivalentStorey:
    return equivalent_storey(structure, structure.floor_count if floor is None else floor, 0, mode)


def _tmd(
    storey: EquivalentStorey, mass: float, tuning: float, zeta: float
) -> tuple[TMD, list[str]]:
    omega = tuning * storey.frequency
    device = TMD(
        floor=storey.floor, mass=mass, stiffness=mass * omega**2, damping=2 * zeta * mass * omega
    )
    return device, storey._notes


@Rule
def den_hartog_tmd(
    structure: Structure, mass: float, floor: int | None = None, mode: int = 1
) -> tuple[TMD, list[str]]:
    """The TMD of a mass (kg) for the least peak gain of acceleration, by default on the roof.

    With mu the ratio to the modal mass, up to 0.25: f = 1 / (1 + mu), z^2 = 3 mu / (8 (1 + mu)).
    """
    storey = _on_top(structure, floor, mode)
    mu = storey._ratio("Den Hartog's", positive("mass", mass), 0.25, math.inf)
    return _tmd(storey, mass, 1 / (1 + mu), math.sqrt(3 * mu / (8 * (1 + mu))))


@Rule
def warburton_tmd(
    structure: Structure, mass: float, floor: int | None = None, mode: int = 1
) -> tuple[TMD, list[str]]:
    """The TMD for the least variance of displacement under white noise, for mu up to 1.

    f = sqrt(1 - mu / 2) / (1 + mu), z^2 = mu (1 - mu / 4) / (4 (1 + mu) (1 - mu / 2)).
    """
    storey = _on_top(structure, floor, mode)
    mu = storey._ratio("Warburton's", positive("mass", mass), 1, 2)
    zeta = math.sqrt(mu * (1 - mu / 4) / (4 * (1 + mu) * (1 - mu / 2)))
    return _tmd(storey, mass, math.sqrt(1 - mu / 2) / (1 + mu), zeta)


@Rule
def marian_tmdi(
    structure: Structure,
    mass: float,
    inertance: float,
    floor: int | None = None,
    inerter_floor: int = 0,
    mode: int = 1,
) -> tuple[TMDI, list[str]]:
    """The TMDI for the least variance of displacement under white noise.

    Marian and Giaralis (2014), Eqs. 15 and 16, with beta (1 - mu) where Eq. 15 is misprinted.
    It is for a grounded inerter, and a mass and an inertance each up to the modal mass.
    """
    storey, rule = _on_top(structure, floor, mode), "Marian and Giaralis's"
    mu = storey._ratio(rule, positive("mass", mass), 1, 2)
    beta = storey._ratio(rule, non_negative("inertance", inertance), 1, math.inf, math.inf)
    if (shared := beta * (1 - mu) + (2 - mu) * (1 + mu)) <= 0:
        raise InputError(f"{rule} rule has no optimum for so large a device: use a smaller one")
    nu = math.sqrt((beta + mu) * shared / (2 * mu * (1 + mu))) / (1 + beta + mu)
    zeta = (beta + mu) * math.sqrt(
        (beta * (3 - mu) + (4 - mu) * (1 + mu)) / (8 * mu * (1 + beta + mu) * shared)
    )
    tmd, notes = _tmd(storey, mass, nu, zeta)
    notes += [f"{rule} rule is meant for a grounded inerter"] * bool(inerter_floor and inertance)
    check_floors(structure, inerter_floor)
    return TMDI(
        floor=tmd.floor, inerter_floor=inerter_floor, inertance=inertance, **tmd.parameters
    ), notes


@Rule
def xu_tid(
    structure: Structure,
    inertance: float,
    floor: int | None = None,
    inerter_floor: int | None = None,
    mode: int = 1,
) -> tuple[TID, list[str]]:
    """The TID for the least variance of acceleration under white noise, on a damped structure.

    Xu et al. (2021), Eqs. 28 and 43, for mu up to 0.5 and structural damping up to 0.1. By default
    it spans the storey that drifts most in the mode.
    """
    storey = equivalent_storey(structure, floor, inerter_floor, mode)
    mu = storey._ratio("Xu's", positive("inertance", inertance), 0.5, 2, damping=0.1)
    coe = math.hypot(1, 2 * storey.damping_ratio / math.pi) - 2 * storey.damping_ratio / math.pi
    zeta = math.sqrt(mu**3 * (1 - mu / 4) / (4 * (mu**2 - mu + 1))) / coe**4
    values = _values(storey, inertance, mu * (1 - mu / 2) / coe**2, 2 * zeta)
    return TID(**values), storey._notes


def _values(
    storey: EquivalentStorey, inertance: float, stiffness: float, damping: float
) -> dict[str, Any]:
    """Return a device's fields, from its values on a storey of unit mass and stiffness."""
    return {
        "floor": storey.floor,
        "inerter_floor": storey.inerter_floor,
        "inertance": inertance,
        "stiffness": stiffness * storey.mass * storey.frequency**2,
        "damping": damping * storey.mass * storey.frequency,
    }


_X = Polynomial([0, 1])
"""The square of the frequency ratio."""


def _flat_at(
    points: Polynomial,
    free: tuple[Polynomial, Polynomial],
    locked: tuple[Polynomial, Polynomial],
) -> float:
    """Return the root mean square of the dampings that flatten the curve at each fixed point.

    The squared gain is (A + d^2 x B) / (C + d^2 x D), with A / C undamped and B / D locked.
    """
    (a, c), (b, d) = (p**2 for p in free), (p**2 * _X for p in locked)
    x = points.roots().real
    return math.sqrt(
        np.mean((b * c.deriv() - a.deriv() * d)(x) / (b.deriv() * d - b * d.deriv())(x))
    )


def _series_tuning(mu: float) -> tuple[float, float]:
    """Return a TID's stiffness, and its damping over that (Deastra 2021, Eqs. 5.9 to 5.12)."""
    third = 1.5 + 1 / mu + math.sqrt((1.5 + 1 / mu) ** 2 - 2 / mu)
    soft = 2 * (third * (1 + mu) * (1 + 2 * mu) - 2 * (1 + mu))
    soft /= third * (mu * third * (1 + 2 * mu) - 2 * (1 + 2 * mu + 2 * mu**2))
    points = (
        _X**2 - (2 * (1 + soft) * (1 + mu) / (soft * mu) - third) * _X + 2 / (mu**2 * soft * third)
    )
    locked = 1 - mu * _X, 1 - (1 + mu) * _X
    free = locked[0] - soft * mu * _X, locked[1] - soft * mu * _X * (1 - _X)
    return 1 / soft, _flat_at(points, free, locked)


@Rule
def fixed_point_tid(
    structure: Structure,
    inertance: float,
    floor: int | None = None,
    inerter_floor: int | None = None,
    mode: int = 1,
) -> tuple[TID, list[str]]:
    """The TID for the least peak gain of acceleration, for mu up to 1 (Deastra 2021)."""
    storey = equivalent_storey(structure, floor, inerter_floor, mode)
    mu = storey._ratio("the fixed-point", positive("inertance", inertance), 1, 2)
    stiffness, damping = _series_tuning(mu)
    return TID(**_values(storey, inertance, stiffness, damping * stiffness)), storey._notes


@Rule
def fixed_point_tihd(
    structure: Structure,
    inertance: float,
    floor: int | None = None,
    inerter_floor: int | None = None,
    mode: int = 1,
) -> tuple[TIhD, list[str]]:
    """The TIhD for the least peak gain of acceleration, for mu up to 1 (Deastra 2021).

    Its loss factor matches the fixed-point TID's dashpot at the storey's frequency. That gives the
    thesis's Table 5.1; its Eq. 5.8 does not, and is further from the optimum.
    """
    storey = equivalent_storey(structure, floor, inerter_floor, mode)
    mu = storey._ratio("the fixed-point", positive("inertance", inertance), 1, 2)
    stiffness, loss_factor = _series_tuning(mu)
    values = _values(storey, inertance, stiffness, 0)
    del values["damping"]
    return TIhD(**values, loss_factor=loss_factor), storey._notes


@Rule
def fixed_point_tvmd(
    structure: Structure,
    inertance: float,
    floor: int | None = None,
    inerter_floor: int | None = None,
    mode: int = 1,
) -> tuple[TVMD, list[str]]:
    """The tuned TVMD for the least peak gain of acceleration, for mu up to 0.3 (Deastra 2021).

    Its spring is 1 / sqrt(1 - 2 mu) - 1 times the storey's.
    """
    storey = equivalent_storey(structure, floor, inerter_floor, mode)
    mu = storey._ratio("the fixed-point", positive("inertance", inertance), 0.3, 0.5)
    k = 1 / math.sqrt(1 - 2 * mu) - 1
    free = k - mu * (1 + k) * _X, (1 - _X) * (k - mu * _X) - k * mu * _X
    locked = Polynomial([1 + k]), 1 + k - _X
    damping = _flat_at(_X**2 - 2 * (1 + k) * _X + k / mu, free, locked)
    return TVMD(**_values(storey, inertance, k, damping)), storey._notes


@Rule
def storey_tvmds(frame: ShearFrame, mass_ratio: float) -> tuple[tuple[TVMD, ...], list[str]]:
    """A TVMD in every storey, in proportion to its stiffness (Deastra 2021, Eqs. 4.4 to 4.9).

    They give the first mode its least peak gain of displacement.
    `mass_ratio` is their modal inertance over the modal mass: up to 0.2, and below 0.25.
    """
    springs = instance("the structure", frame, ShearFrame, "a shear frame").stiffnesses
    storey = equivalent_storey(frame)
    mu = storey._ratio(
        "the proportional TVMD", positive("mass_ratio", mass_ratio) * storey.mass, 0.2, 0.25
    )
    root = 1 - math.sqrt(1 - 4 * mu)
    omega, zeta = root / (2 * mu) * storey.frequency, math.sqrt(3 * root) / 4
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
    return devices, storey._notes
