"""One mode of a building as a single storey."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tmdi._checks import Direction, checked_direction, positive, whole
from tmdi.errors import InputError
from tmdi.models.plan import CENTRAL, NEEDS_THREE_DIMENSIONS, Line, Point, checked_position
from tmdi.models.structures.main_modes import main_modes, modes_alike
from tmdi.models.structures.structure import Structure, check_floors


@dataclass(frozen=True)
class EquivalentStorey:
    """One mode as a single storey, as a device between two floors feels it (Xu et al. 2021).

    Attributes:
        floor: The floor of the device.
        inerter_floor: Its second floor, if it has one; 0 is the ground.
        mass: The modal mass over the square of the mode's motion between the floors, in kg.
        frequency: In rad/s.
        damping_ratio: The structure's own, in that mode.
        direction, position: As they were given, for a building in three dimensions.
    """

    floor: int
    inerter_floor: int
    mass: float
    frequency: float
    damping_ratio: float
    direction: Direction | None = None
    position: Point | None = None

    def added_damping(self, inertance: float) -> float:
        """Return the damping that Xu's TID adds.

        Args:
            inertance: Of the TID, in kg.

        Returns:
            The damping ratio, which is at most 0.5.
        """
        mu = positive("inertance", inertance) / self.mass
        index = math.sqrt((mu**2 - mu + 1) * (4 - mu) / (4 * mu)) if mu < 2 else 0
        return (index - math.sqrt(index**2 - 1)) / 2 if index > 1 else 0.5


def equivalent_storey(
    structure: Structure,
    floor: int | None = None,
    inerter_floor: int | None = None,
    mode: int | None = None,
    *,
    direction: Direction | None = None,
    position: Sequence[float] | None = None,
) -> EquivalentStorey:
    """Return a mode as a single storey.

    Args:
        structure: The building.
        floor, inerter_floor: What the device spans. By default, the storey that drifts most.
        mode: Counted from 1. By default the main one along the direction, which is the one that a
            uniform load strains most: in a planar frame, the first.
        direction: In three dimensions, the line that the device acts along: "x", "y" or an angle in
            rad.
        position: In three dimensions, where the device stands in plan, in m from the reference
            point.

    Returns:
        The `EquivalentStorey`, with its mass in kg and its frequency in rad/s.
    """
    if direction is not None:
        direction = checked_direction("direction", direction)
    point = None if position is None else checked_position("position", position)
    line = Line(direction or "x", point or CENTRAL.position)
    if line != CENTRAL and not structure.is_spatial:
        raise InputError(f"a direction or a position needs {NEEDS_THREE_DIMENSIONS}")
    if mode is None:
        mode = main_modes(structure, line.direction)[0] + 1
    if whole("mode", mode, 1) > len(structure.frequencies):
        raise InputError(
            f"mode {mode} does not exist: choose from 1 to {len(structure.frequencies)}"
        )
    modes = structure.lowest_modes
    # Of modes with one frequency, a device feels the mixture that moves it most.
    motions = modes.motions[..., modes_alike(structure, mode - 1)]
    along = np.tensordot(line.weights[: len(motions)], motions, axes=1)
    shapes = np.insert(along, 0, 0, axis=0)
    if floor is None:
        floor = int(np.linalg.norm(np.diff(shapes, axis=0), axis=1).argmax()) + 1
    floor = whole("floor", floor)
    inerter_floor = whole("inerter_floor", floor - 1 if inerter_floor is None else inerter_floor)
    check_floors(structure, floor, inerter_floor)
    motion = float(np.linalg.norm(shapes[floor] - shapes[inerter_floor]))
    if motion <= 1e-9 * np.abs(modes.motions[:2]).max():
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
        direction=direction,
        position=point,
    )
