"""What the rest of the package needs to know of a building."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.linalg

from tmdi._checks import Array, read_only
from tmdi.errors import InputError

MAX_FLOORS = 1000


def check_floor_count(count: int, mend: str) -> None:
    if count > MAX_FLOORS:
        raise InputError(f"the building has {count} floors, and the limit is {MAX_FLOORS}: {mend}")


class Matrices(NamedTuple):
    """mass q'' + damping q' + stiffness q = -mass influence a_g; floors move by `floors @ q`.

    The stiffness is complex where it has a loss factor.
    """

    mass: Array
    damping: Array
    stiffness: Array
    influence: Array
    floors: Array


@dataclass(frozen=True, eq=False)
class Modes:
    """Undamped modes, lowest first. Each column of `vectors` has unit modal mass."""

    frequencies: Array
    vectors: Array

    @classmethod
    def of(cls, mass: Array, stiffness: Array) -> "Modes":
        squares, vectors = scipy.linalg.eigh(stiffness, mass, check_finite=False)
        return cls(read_only(np.sqrt(squares)), read_only(vectors))


class Structure(ABC):
    """A linear building model. Floors count from 1 upward, and 0 is the ground."""

    heights: Array | None

    @property
    @abstractmethod
    def _matrices(self) -> Matrices: ...

    @property
    @abstractmethod
    def _modes(self) -> Modes: ...

    def _matrices_with(self, attached: tuple[int, ...]) -> Matrices:
        """Return matrices that are fit to carry devices at these floors."""
        return self._matrices

    def _basis(self, attached: tuple[int, ...]) -> Array:
        """Return every mode of those matrices, with unit modal masses."""
        return self._modes.vectors

    @property
    def _refined(self) -> "Structure | None":
        """The same building with twice the modes, if this model leaves some out."""
        return None

    @property
    def floor_count(self) -> int:
        """The number of floors above the ground."""
        return len(self._matrices.floors)

    @cached_property
    def total_mass(self) -> float:
        """The mass that the ground motion moves, in kg."""
        matrices = self._matrices
        return float(matrices.influence @ matrices.mass @ matrices.influence)

    @property
    def frequencies(self) -> Array:
        """The undamped natural frequencies in rad/s, lowest first."""
        return self._modes.frequencies

    @property
    def periods(self) -> Array:
        """The undamped natural periods in s, longest first."""
        return 2 * np.pi / self.frequencies

    @property
    def mode_shapes(self) -> Array:
        """The floors' displacements, a column a mode, each with its largest entry equal to 1."""
        return self._matrices.floors @ self._modes.vectors / self._largest_entries

    @property
    def participation_factors(self) -> Array:
        """The factors that belong to `mode_shapes`: the shapes so weighted sum to 1."""
        return self._modal_loads * self._largest_entries

    @property
    def effective_mass_ratios(self) -> Array:
        """Each mode's share of the total mass."""
        return self._modal_loads**2 / self.total_mass

    @property
    def _modal_loads(self) -> Array:
        return self._modes.vectors.T @ self._matrices.mass @ self._matrices.influence

    @property
    def _largest_entries(self) -> Array:
        shapes = self._matrices.floors @ self._modes.vectors
        largest = shapes[np.abs(shapes).argmax(axis=0), np.arange(shapes.shape[1])]
        return np.where(largest == 0, 1.0, largest)
