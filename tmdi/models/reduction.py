"""From a finite-element model's sparse matrices to a few coordinates.

Degrees of freedom without mass are condensed statically, which is exact. If many remain, the model
is projected on its lowest modes, on the rigid ground motion, and on the static deflections under
the earthquake load and under a force at each floor. The static shapes carry the flexibility of all
the modes that are left out, which a stiff device would otherwise not feel.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.linalg

from tmdi._checks import Array
from tmdi.errors import InputError, warn

MAX_DEGREES_OF_FREEDOM = 200_000


@dataclass(frozen=True, eq=False)
class ModalModel:
    """A model with unit masses and the stiffnesses `squares`. Its first `true` modes are real."""

    squares: Array
    damping: Array | None
    influence: Array
    floors: Array
    true: int

    def truncated(self, modes: int, attached: tuple[int, ...]) -> "ModalModel":
        """Keep the lowest modes, and the static shapes for the load and the attached floors."""
        if modes >= len(self.squares):
            return self
        squares, influence = self.squares[modes:], self.influence[modes:]
        wanted = [influence, *(self.floors[floor - 1, modes:] for floor in attached)]
        static = _orthonormal(np.zeros((len(squares), 0)), np.array(wanted).T / squares[:, None])
        extra, turn = np.linalg.eigh(static.T * squares @ static)
        rest = _orthonormal(static, influence[:, None])
        basis = scipy.linalg.block_diag(np.eye(modes), np.column_stack([static @ turn, rest]))
        # The rest of the rigid motion makes the floors follow a slow ground exactly. It stands for
        # the modes left out, so it rings where they begin, and is damped like the first of them.
        kept = np.concatenate([self.squares[:modes], extra, [4 * squares[0]] * rest.shape[1]])
        damping = None if self.damping is None else basis.T @ self.damping @ basis
        if damping is not None and self.damping is not None and rest.size:
            damping[-1] = damping[:, -1] = 0
            damping[-1, -1] = 2 * self.damping[modes, modes]
        return ModalModel(kept, damping, self.influence @ basis, self.floors @ basis, modes)


def check_size(count: int) -> None:
    if count > MAX_DEGREES_OF_FREEDOM:
        raise InputError(
            f"the model has {count:,} degrees of freedom, and the limit is "
            f"{MAX_DEGREES_OF_FREEDOM:,}: condense it in the program that made it"
        )


def reduce(
    mass: Any, stiffness: Any, damping: Any, influence: Array, floors: Array, modes: int
) -> ModalModel:
    """Return at least `modes` true modes with the static shapes, or the whole model if small."""
    import scipy.sparse.linalg

    solver = _factorised("stiffness", stiffness, "fix the supports, and remove any mechanism")
    # A mass so small that it rings a million times faster than the rest stands for no mass.
    slowness = mass.diagonal() / stiffness.diagonal()
    heavy, light = (np.flatnonzero((slowness > 1e-12 * slowness.max()) == b) for b in (True, False))
    if missing := set(floors.tolist()) - set(heavy.tolist()):
        raise InputError(
            f"the floor at degree of freedom {min(missing) + 1} has no mass: "
            "choose the one that carries the floor's mass"
        )
    inertia = mass[heavy][:, heavy]
    _factorised("mass", inertia, "check the signs, and that no two masses are one motion")
    inner = scipy.sparse.linalg.splu(stiffness[light][:, light].tocsc()) if len(light) else None

    def expanded(shapes: Array) -> Array:
        full = np.zeros((len(slowness), shapes.shape[1]))
        full[heavy] = shapes
        if inner:
            full[light] = -inner.solve(stiffness[light] @ full)
        return full

    def deflection(forces: Array) -> Array:
        full = np.zeros((len(slowness), *forces.shape[1:]))
        full[heavy] = forces
        return solver.solve(full)[heavy]

    count, places = len(heavy), heavy.searchsorted(floors)
    if count <= 2 * modes:
        dense = inertia.toarray()
        inverse, shapes = scipy.linalg.eigh(dense @ deflection(dense), dense)
        squares, shapes, modes = 1 / inverse[::-1], shapes[:, ::-1], count
    else:
        flexibility = scipy.sparse.linalg.LinearOperator((count, count), deflection, dtype=float)
        start = np.random.default_rng(0).standard_normal(count)
        squares, shapes = scipy.sparse.linalg.eigsh(
            inertia, modes, inertia, sigma=0, OPinv=flexibility, v0=start
        )
        squares, shapes = np.sort(squares), shapes[:, squares.argsort()]
        forces = np.zeros((count, len(floors) + 1))
        forces[:, 0], forces[places, np.arange(len(floors)) + 1] = inertia @ influence[heavy], 1
        wanted = np.column_stack([influence[heavy], deflection(forces)])
        static = _orthonormal(shapes, wanted, inertia.dot)
        full = expanded(static)
        extra, turn = np.linalg.eigh(full.T @ (stiffness @ full))
        squares, shapes = np.append(squares, extra), np.column_stack([shapes, static @ turn])

    if damping is not None:
        full = expanded(shapes)
        _check_condensed(damping[light], full)
        damping = full.T @ (damping @ full)
    return ModalModel(
        squares, damping, shapes.T @ (inertia @ influence[heavy]), shapes[places], modes
    )


def _factorised(name: str, matrix: Any, mend: str) -> Any:
    """Return a symmetric matrix's factors, whose pivots say if it is positive definite."""
    import scipy.sparse.linalg

    try:
        factors = scipy.sparse.linalg.splu(
            matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )
        pivots = factors.U.diagonal()[factors.perm_c]
        if (pivots > 1e-13 * np.abs(matrix.diagonal())).all() and (matrix.diagonal() > 0).all():
            return factors
    except RuntimeError:
        pass
    raise InputError(f"the {name} matrix is singular or not positive definite: {mend}")


def _orthonormal(known: Array, wanted: Array, weighted: Any = np.asarray) -> Array:
    """Return the directions that `wanted` adds to `known`, orthonormal under `weighted`."""
    basis = np.asfortranarray(np.column_stack([known, wanted]))
    count = known.shape[1]
    for vector in wanted.T:
        size = np.sqrt(vector @ weighted(vector))
        for _ in range(2):
            vector = vector - basis[:, :count] @ (weighted(vector) @ basis[:, :count])
        if (left := np.sqrt(vector @ weighted(vector))) > 1e-10 * size:
            basis[:, count] = vector / left
            count += 1
    return basis[:, known.shape[1] : count]


def _check_condensed(damping: Any, shapes: Array) -> None:
    forces, terms = np.abs(damping @ shapes), abs(damping) @ np.abs(shapes)
    if (forces.sum(axis=0) > 1e-4 * terms.sum(axis=0)).any():
        warn(
            [
                "dampers act on degrees of freedom without mass, and are condensed as if their "
                "supports were rigid: model such a damper as a device on a brace instead"
            ]
        )
