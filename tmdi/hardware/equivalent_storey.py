"""One mode of a building as a single storey."""

import math
from dataclasses import dataclass

import numpy as np

from tmdi._checks import positive, whole
from tmdi.errors import InputError
from tmdi.models.structure import Structure, check_floors, lowest_modes


@dataclass(frozen=True)
class EquivalentStorey:
    """One mode as a single storey, as a device between two floors feels it (Xu et al. 2021).

    Attributes:
        mass: The modal mass over the square of the mode's motion between the floors, in kg.
        frequency: In rad/s.
        damping_ratio: The structure's own, in that mode.
    """

    floor: int
    inerter_floor: int
    mass: float
    frequency: float
    damping_ratio: float

    def added_damping(self, inertance: float) -> float:
        """Return the damping ratio that Xu's TID of this inertance adds: at most 0.5."""
        mu = positive("inertance", inertance) / self.mass
        index = math.sqrt((mu**2 - mu + 1) * (4 - mu) / (4 * mu)) if mu < 2 else 0
        return (index - math.sqrt(index**2 - 1)) / 2 if index > 1 else 0.5


def equivalent_storey(
    structure: Structure, floor: int | None = None, inerter_floor: int | None = None, mode: int = 1
) -> EquivalentStorey:
    """Return a mode as a single storey. By default the device spans the storey that drifts most."""
    if whole("mode", mode, 1) > len(structure.frequencies):
        raise InputError(
            f"mode {mode} does not exist: choose from 1 to {len(structure.frequencies)}"
        )
    modes = lowest_modes(structure)
    shape = np.append(0, modes.floors[:, mode - 1])
    if floor is None:
        floor = int(np.abs(np.diff(shape)).argmax()) + 1
    floor = whole("floor", floor)
    inerter_floor = whole("inerter_floor", floor - 1 if inerter_floor is None else inerter_floor)
    check_floors(structure, floor, inerter_floor)
    motion = float(shape[floor] - shape[inerter_floor])
    if abs(motion) < 1e-9 * np.abs(shape).max():
        raise InputError(
            f"mode {mode} does not move floor {floor} against floor {inerter_floor}: choose others"
        )
    omega = float(structure.frequencies[mode - 1])
    damping = modes.damping[mode - 1, mode - 1] + modes.eigenvalues[mode - 1].imag / omega
    return EquivalentStorey(
        floor=floor,
        inerter_floor=inerter_floor,
        mass=motion**-2,
        frequency=omega,
        damping_ratio=float(damping) / (2 * omega),
    )
