"""Where a wind's loads act in a building's plan."""

import math
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array, Direction, in_words, turned
from tmdi.errors import InputError
from tmdi.models.plan import CENTRAL, NEEDS_THREE_DIMENSIONS, Line, Point
from tmdi.models.structures.structure import Structure, centre_of_mass, radius_of_gyration

ALONG = "along"
ACROSS = "across"
TORSION = "torsion"
COMPONENTS = (ALONG, ACROSS, TORSION)

_FAR_OFF = 0.5
"""In radii of gyration, which is a fifth of a square plan's side."""


class WindAxes(NamedTuple):
    """The direction that a wind blows in, and the point in plan that its forces pass through."""

    structure: Structure
    direction: Direction
    centre: Point | None

    def check(self) -> None:
        if not self.structure.is_spatial and (self.direction != "x" or self.centre is not None):
            what = "`centre`" if self.direction == "x" else f"direction {in_words(self.direction)}"
            raise InputError(f"the wind's {what} needs {NEEDS_THREE_DIMENSIONS}")

    def weights(self, component: str) -> Array:
        """Return what a unit load of one component puts on each of a floor's motions."""
        if not self.structure.is_spatial:
            return np.ones(1)
        if component == TORSION:
            return np.array([0.0, 0.0, 1.0])
        direction = self.direction if component == ALONG else turned(self.direction, by="y")
        return np.array(Line(direction, self.centre or CENTRAL.position).weights)

    def forces(self, component: str, by_floor: Array) -> Array:
        """Return loads of one component by motion, and then along the axes of `by_floor`."""
        return np.multiply.outer(self.weights(component), by_floor)

    def warnings(self) -> list[str]:
        """A reference point at a corner would give the wind a lever arm that it does not have."""
        structure = self.structure
        if self.centre is not None or not structure.is_spatial:
            return []
        offset = math.hypot(*centre_of_mass(structure))
        if offset <= _FAR_OFF * radius_of_gyration(structure):
            return []
        return [
            f"the wind acts through the reference point, which is {offset:.3g} m from the centre "
            "of mass, and so twists the building: give the middle of the plan as the wind's "
            "`centre`"
        ]
