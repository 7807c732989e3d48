"""Dimensionless device parameters. `Device.from_ratios` states the definitions."""

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

from tmdi._checks import Direction, ordinary
from tmdi.errors import InputError
from tmdi.models.structures.main_modes import main_frequency
from tmdi.models.structures.structure import Structure

PHYSICAL = {
    "mass_ratio": "mass",
    "inertance_ratio": "inertance",
    "frequency_ratio": "stiffness",
    "damping_ratio": "damping",
}


class Basis(NamedTuple):
    """The mass in kg, and the frequency in rad/s, that ratios refer to."""

    mass: float
    frequency: float


def basis(structure: Structure, direction: Direction) -> Basis:
    """A planar building's ratios refer to its first mode, whatever that is, as studies expect."""
    if structure.is_spatial:
        return Basis(structure.total_mass, main_frequency(structure, direction))
    return Basis(structure.total_mass, float(structure.frequencies[0]))


def names(parameters: Collection[str]) -> list[str]:
    """Return the ratios of a kind with these parameters: none without mass or inertance."""
    if "mass" not in parameters and "inertance" not in parameters:
        return []
    return [ratio for ratio, parameter in PHYSICAL.items() if parameter in parameters]


def check_one_form(given: Collection[str]) -> None:
    for ratio, parameter in PHYSICAL.items():
        if ratio in given and parameter in given:
            raise InputError(f"both {ratio} and {parameter} are given: keep one of them")


def to_physical(
    basis: Basis, parameters: Collection[str], given: Mapping[str, float]
) -> dict[str, float]:
    check_one_form(given)
    checked = {name: ordinary(f"the device's {name}", value) for name, value in given.items()}
    values = {name: value for name, value in checked.items() if name not in PHYSICAL}
    for ratio in ("mass_ratio", "inertance_ratio"):
        if ratio in checked:
            values[PHYSICAL[ratio]] = checked[ratio] * basis.mass
    if "frequency_ratio" in checked:
        frequency = checked["frequency_ratio"] * basis.frequency
        values["stiffness"] = _inertia(values) * frequency**2
    if "damping_ratio" in checked:
        critical = _critical_damping(basis, values, "stiffness" in parameters)
        values["damping"] = checked["damping_ratio"] * critical
    return values


def from_physical(basis: Basis, values: Mapping[str, float]) -> dict[str, float]:
    """Return the ratios that are defined: a zero spring, say, leaves no damping ratio."""
    inertia = _inertia(values)
    divisors = {
        "mass_ratio": basis.mass,
        "inertance_ratio": basis.mass,
        "frequency_ratio": inertia * basis.frequency**2,
        "damping_ratio": _critical_damping(basis, values, "stiffness" in values),
    }
    ratios = {n: values[PHYSICAL[n]] / divisors[n] for n in names(values) if divisors[n] > 0}
    if "frequency_ratio" in ratios:
        ratios["frequency_ratio"] = math.sqrt(ratios["frequency_ratio"])
    return ratios


def _inertia(values: Mapping[str, float]) -> float:
    return values.get("mass", 0.0) + values.get("inertance", 0.0)


def _critical_damping(basis: Basis, values: Mapping[str, float], sprung: bool) -> float:
    if sprung:
        return 2 * math.sqrt(_inertia(values) * values.get("stiffness", 0.0))
    return 2 * _inertia(values) * basis.frequency
