"""The modes that matter along a direction: those that a uniform load strains most.

That strain energy is a mode's effective mass over the square of its frequency. The first mode of
a building in three dimensions, or of its matrices, may have none.
"""

from collections.abc import Collection

import numpy as np

from tmdi._checks import AXES, Array, Direction, unit_vector
from tmdi._runtime.caching import kept_for_object
from tmdi.models.structures.modal_model import equal_groups
from tmdi.models.structures.structure import Structure


@kept_for_object(size=64)
def main_modes(structure: Structure, direction: Direction) -> tuple[int, ...]:
    """Return the places of up to three modes of different frequencies, the main one first."""
    eigenvalues = structure.lowest_modes.eigenvalues.real
    energies = structure.effective_mass_ratios_along(direction) / eigenvalues
    groups = sorted(equal_groups(eigenvalues), key=lambda group: -energies[group].sum())
    return tuple(int(group[energies[group].argmax()]) for group in groups[:3])


def main_frequency(structure: Structure, direction: Direction) -> float:
    """Return the main mode's frequency in rad/s."""
    return float(structure.frequencies[main_modes(structure, direction)[0]])


def modes_alike(structure: Structure, mode: int) -> Array:
    """Return the places of the modes that have the frequency of the one in this place."""
    groups = equal_groups(structure.lowest_modes.eigenvalues.real)
    return next(group for group in groups if np.isin(mode, group))


def first_periods(structure: Structure, shaken: Collection[Direction] = AXES) -> tuple[float, ...]:
    """Return the first period in s, or in three dimensions that along each shaken axis."""
    if not structure.is_spatial:
        return (structure.swaying_period,)
    shares = np.abs([unit_vector(direction) for direction in shaken]).max(axis=0)
    axes = [axis for axis, share in zip(AXES, shares, strict=True) if share > 1e-9]
    return tuple(2 * np.pi / main_frequency(structure, axis) for axis in axes)


def sway_frequencies(structure: Structure) -> dict[str, float]:
    """Return the main mode's frequency in rad/s: along x, and in three dimensions along y."""
    axes = AXES if structure.is_spatial else ["x"]
    return {axis: main_frequency(structure, axis) for axis in axes}


def twist_frequency(structure: Structure) -> float:
    """Return that of the main mode of torsion of a building in three dimensions, in rad/s."""
    energies = structure.effective_mass_ratios_along("rotation") / structure.frequencies**2
    return float(structure.frequencies[energies.argmax()])
