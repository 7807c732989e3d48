"""The masses of floors, and the modal model of a building that has no others."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tmdi._checks import AXES, Array, is_list, read_only, spread, vector
from tmdi.errors import InputError
from tmdi.models.plan import NEEDS_THREE_DIMENSIONS, by_key, checked_coordinate
from tmdi.models.structures.modal_model import ModalModel


@dataclass(frozen=True, eq=False)
class FloorMasses:
    """Floors whose coordinates are the motions of their own centres of mass.

    Those are all the x, then the y, and then the rotations. With `of`, the floors' reference point
    is on the vertical through the lowest floor's centre.

    Attributes:
        rotary_inertias: About those centres, or None in a planar building.
        centres: Where they are from the reference point, with a row each for x and y.
    """

    masses: Array
    rotary_inertias: Array | None
    centres: Array

    @classmethod
    def of(cls, count: int, masses: Any, rotary_inertias: Any, centres: Any) -> "FloorMasses":
        if rotary_inertias is not None:
            given = vector("rotary_inertias", rotary_inertias)
            rotary_inertias = spread("rotary_inertias", given, count)
        elif centres is not None:
            raise InputError(f"mass_centres needs {NEEDS_THREE_DIMENSIONS}")
        places = offsets("mass_centres", centres, count)
        return cls(
            masses=spread("masses", vector("masses", masses), count),
            rotary_inertias=rotary_inertias,
            centres=places - places[:, :1],
        )

    @property
    def diagonal(self) -> Array:
        """That of the mass matrix."""
        if self.rotary_inertias is None:
            return self.masses
        return np.concatenate([self.masses, self.masses, self.rotary_inertias])

    def motions_of(self, shapes: Array) -> Array:
        """Return how the reference points move, as in `Matrices`, in the shapes of some columns."""
        motions = shapes.reshape(-1, len(self.masses), shapes.shape[1])
        if self.rotary_inertias is None:
            return motions
        x, y, rotation = motions
        a, b = self.centres[:, :, None]
        return np.array([x + b * rotation, y - a * rotation, rotation])

    def modal_model(self, eigenvalues: Array, shapes: Array, exact_modes: int) -> ModalModel:
        """Return the model of these shapes, a column each, which have unit modal masses."""
        of_centres = shapes.reshape(-1, len(self.masses), shapes.shape[1])
        model = ModalModel(
            eigenvalues=eigenvalues,
            damping=None,
            loads=(self.masses @ of_centres[:2]).T,
            motions=self.motions_of(shapes),
            exact_modes=exact_modes,
        )
        return model.aligned()


def offsets(name: str, given: Any, count: int) -> Array:
    """Return distances in plan with a row each for x and y. What is left out is zero."""
    if isinstance(given, Mapping):
        given = dict.fromkeys(AXES, 0.0) | dict(given)
    rows = []
    for values in [0.0, 0.0] if given is None else by_key(name, given, tuple(AXES)):
        listed: Any = values if is_list(values) else [values]
        checked = [checked_coordinate(f"each of {name}", value) for value in listed]
        rows.append(spread(name, np.array(checked), count))
    return read_only(np.array(rows))
