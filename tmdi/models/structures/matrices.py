"""A building's equations of motion, and the same in its undamped modes."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from tmdi._checks import Array, assign
from tmdi.errors import InputError
from tmdi.models.plan import by_key

_WIDEST_SPREAD = 1e13
"""Beyond this ratio of its eigenvalues, rounding changes a model's first period."""


@dataclass(frozen=True, eq=False, init=False)
class Matrices:
    """mass q'' + damping q' + stiffness q = -mass influence a_g, in SI units.

    Args:
        mass, damping, stiffness: Symmetric matrices. A complex stiffness is hysteretic damping.
        influence: The coordinates when the ground moves by one unit, with a column for each of the
            structure's `load_patterns`. By default, ones.
        floors: The floors' displacements along the first load pattern are `floors @ q`, lowest
            first. Devices act on them. By default, each coordinate is a floor. For rigid floors in
            three dimensions, give such rows for each of "x", "y" and "rotation" in a dictionary.
            The load patterns are then x and y.
        modes: All undamped modes as columns, with unit modal masses, if they are known already.
            The matrices are then taken as checked.

    Attributes:
        motions: The rows of `floors` alone, or those of x, y and rotation, along a first axis.
    """

    mass: Array
    damping: Array
    stiffness: Array
    influence: Array
    floors: Array
    motions: Array
    modes: Array

    def __init__(
        self,
        mass: ArrayLike,
        damping: ArrayLike,
        stiffness: ArrayLike,
        influence: ArrayLike | None = None,
        floors: ArrayLike | Mapping[str, ArrayLike] | None = None,
        *,
        modes: Array | None = None,
    ) -> None:
        assign(self, mass=np.asarray(mass, float), damping=np.asarray(damping, float))
        assign(self, stiffness=np.asarray(stiffness, np.result_type(np.asarray(stiffness), float)))
        size = np.atleast_1d(self.mass).shape[-1]
        influence = np.ones(size) if influence is None else np.array(influence, float, ndmin=1)
        assign(self, influence=influence.reshape(len(influence), -1))
        motions = _motions(floors, size)
        assign(self, floors=motions[0], motions=motions)
        if modes is None:
            _check(self, size)
            _, modes = undamped_modes(self.mass, self.stiffness.real)
        assign(self, modes=modes)

    def with_damping(self, damping: Array) -> "Matrices":
        """Return the same equations with another damping matrix.

        Args:
            damping: In N s/m. It is taken as checked.

        Returns:
            The new `Matrices`.
        """
        other = copy.copy(self)
        assign(other, damping=damping)
        return other


def _motions(floors: Any, size: int) -> Array:
    if floors is None:
        return np.eye(size)[None]
    if not isinstance(floors, Mapping):
        return np.array(floors, float, ndmin=2)[None]
    rows = [np.array(one, float, ndmin=2) for one in by_key("floors", floors)]
    if len({one.shape for one in rows}) > 1:
        raise InputError("floors needs as many rows, and columns, for y and rotation as for x")
    return np.array(rows)


def _check(matrices: Matrices, size: int) -> None:
    square = {"mass": matrices.mass, "damping": matrices.damping, "stiffness": matrices.stiffness}
    for name, matrix in square.items():
        if matrix.shape != (size, size) or not np.isfinite(matrix).all():
            raise InputError(f"the {name} matrix must be {size} by {size}, and finite")
        if np.abs(matrix - matrix.T).max() > 1e-9 * np.abs(matrix).max():
            raise InputError(f"the {name} matrix is not symmetric: give both of its triangles")
    for name, matrix in {"damping": matrices.damping, "stiffness": matrices.stiffness.imag}.items():
        check_dissipates(name, matrix)
    if len(matrices.influence) != size or matrices.floors.shape[1:] != (size,):
        raise InputError(f"influence needs {size} rows and floors {size} columns: one a coordinate")
    with_ground = np.eye(len(matrices.motions), matrices.influence.shape[1])
    if len(matrices.motions) > 1 and matrices.influence.shape[1] != 2:
        raise InputError("in three dimensions, influence needs two columns: for x and for y")
    if not np.allclose(matrices.motions @ matrices.influence, with_ground[:, None], atol=1e-6):
        raise InputError(
            "every floor must move by 1 with the first column of influence, and not at all with "
            "the others (but for its y, if it has one): check influence and floors"
        )


def check_dissipates(name: str, matrix: Array) -> None:
    if np.linalg.eigvalsh(matrix)[0] < -1e-6 * np.abs(matrix).max():
        raise InputError(f"the {name} matrix would feed energy in: check its signs")


def undamped_modes(mass: Array, stiffness: Array) -> tuple[Array, Array]:
    """Return the frequencies in rad/s, lowest first, and the modes with unit modal masses."""
    # SciPy's `eigh` would take three times as long to call this on a small frame.
    eigenvalues, vectors, failed = scipy.linalg.lapack.dsygvd(stiffness, mass)
    if failed:
        raise InputError("the mass matrix is not positive definite: check its signs")
    if not resolved(eigenvalues):
        raise InputError(
            "the structure has a mechanism, or its frequencies lie too far apart to be computed: "
            "fix its supports, and join floors with a rigid storey between them into one"
        )
    return np.sqrt(eigenvalues), vectors


def resolved(eigenvalues: Array) -> Any:
    """Whether the lowest of each set of rising eigenvalues is clear of rounding."""
    return eigenvalues[..., 0] * _WIDEST_SPREAD > np.abs(eigenvalues[..., -1])


class Modes(NamedTuple):
    """Modes with unit masses. Each array has a first axis of samples if the matrices have one.

    Attributes:
        eigenvalues: The squares of the frequencies; complex with hysteretic damping.
        damping: The damping matrix in these modes.
        loads: What a unit ground acceleration puts on each mode, a column a load pattern.
        motions: As in `Matrices`, with a column a mode.
    """

    eigenvalues: Array
    damping: Array
    loads: Array
    motions: Array

    @property
    def floors(self) -> Array:
        """The floors' displacements along the first load pattern."""
        return self.motions[..., 0, :, :]

    @classmethod
    def of(cls, matrices: Matrices) -> "Modes":
        vectors = matrices.modes
        return cls(
            eigenvalues=(vectors * (matrices.stiffness @ vectors)).sum(axis=-2),
            damping=vectors.mT @ matrices.damping @ vectors,
            loads=vectors.mT @ (matrices.mass @ matrices.influence),
            motions=matrices.motions @ vectors[..., None, :, :],
        )
