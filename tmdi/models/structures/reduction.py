"""From a finite-element model's sparse matrices to modal coordinates.

Degrees of freedom without mass are condensed statically, which is exact. If many remain, the model
is projected on its lowest modes, on the rigid ground motion, and on the static deflections under
the earthquake load, under a force at each floor, and under the damping forces of those shapes. The
lowest modes may be ones that no floor takes part in, as those of slabs. The modes that matter are
then hidden in the static shapes, and inverse iteration draws them out.
"""

from typing import Any

import numpy as np
import scipy.linalg

from tmdi._checks import Array, at_most
from tmdi.errors import InputError, warn
from tmdi.models.structures.modal_model import ModalModel, orthonormal

MAX_DEGREES_OF_FREEDOM = 200_000

_MOST_ITERATIONS = 8
_MOST_SHAPES = 4000
_MOST_ENTRIES = 50_000_000
_MAIN_SHARE = 0.05
"""A mode with this share of the shaken mass is a main one."""
_NOTICEABLE = 0.02
_NO_DAMPING = 1e-10
_RESOLVED = 1e-10
"""A mode's flexibility under this share of the largest has lost most of its digits to rounding."""
_UNSTABLE = (
    "fix the supports, remove any mechanism, and soften any link that is 1e12 times as stiff as "
    "what it joins. Matrices from a file need 15 digits or more"
)


def check_size(count: int) -> None:
    if count > MAX_DEGREES_OF_FREEDOM:
        raise InputError(
            f"the model has {count:,} degrees of freedom, and the limit is "
            f"{MAX_DEGREES_OF_FREEDOM:,}: condense it in the program that made it"
        )


def modal_model(
    *, mass: Any, stiffness: Any, damping: Any, influence: Array, floors: Array, modes: int
) -> ModalModel:
    """Return a model from which `modes` can be chosen: the whole of it, if it is small.

    Args:
        damping: A sparse matrix, or None.
        influence: A column a load pattern.
        floors: The floors' degrees of freedom from 0, with a row for each way that they move.
    """
    shapes_held = min(2 * modes, int(np.count_nonzero(mass.diagonal())))
    remedy = "keep fewer `modes`, or condense the model in the program that made it"
    at_most("the modes to compute", shapes_held, _MOST_SHAPES, remedy)
    at_most(
        "the entries of their shapes",
        (shapes_held // 2 + floors.size) * len(influence),
        _MOST_ENTRIES,
        remedy,
    )
    model = _Condensed(mass, stiffness, damping, influence, floors)
    if len(model.heavy) <= 2 * modes:
        eigenvalues, shapes = model.all_modes()
        exact_modes = len(eigenvalues)
    else:
        eigenvalues, shapes = _modes_and_static_shapes(model, modes)
        exact_modes = modes
    model.check_dampers(eigenvalues, shapes)
    return model.projected(eigenvalues, shapes, exact_modes).aligned()


def carries_mass(mass: Any, stiffness: Any, factors: Any = None) -> Array:
    """Return which degrees of freedom have a mass that is more than a token.

    Args:
        factors: Those of the stiffness, if they are at hand.
    """
    masses = mass.diagonal()
    # A mass that rings a million times faster than the slowest is a token, or is on a stiff link.
    slowness = masses / np.maximum(stiffness.diagonal(), np.finfo(float).tiny ** 0.5)
    is_slow = slowness > 1e-12 * slowness.max()
    if not masses[~is_slow].any():
        return is_slow
    # Only in the second case does it hold any of the energy of the lowest modes. Random loads on
    # the masses bring those modes out.
    loads = np.sqrt(masses)[:, None] * np.random.default_rng(0).standard_normal((len(masses), 4))
    if factors is None:
        factors = _factorised("stiffness", stiffness, remedy=_UNSTABLE)
    deflections = factors.solve(loads)
    energies = masses * (deflections**2).sum(axis=1)
    return is_slow | (energies > 1e-7 * energies.sum())


def with_token_inertias(mass: Any) -> Any:
    """Return a mass matrix in which every motion of its heavy degrees of freedom has some mass.

    A point mass on a rigid arm gives mass to a translation and a rotation, but to one motion only.
    """
    import scipy.sparse

    heavy = np.flatnonzero(mass.diagonal())
    try:
        _factorised("mass", mass[heavy][:, heavy], remedy="")
    except InputError:
        return mass + scipy.sparse.diags_array(1e-9 * mass.diagonal())
    return mass


def _modes_and_static_shapes(model: "_Condensed", modes: int) -> tuple[Array, Array]:
    lowest_eigenvalues, lowest = model.lowest_modes(modes)
    static = orthonormal(lowest, model.static_shapes(), model.mass.dot)
    for _ in range(_MOST_ITERATIONS):
        static_eigenvalues, static = model.uncoupled(static)
        eigenvalues = np.append(lowest_eigenvalues, static_eigenvalues)
        shapes = np.column_stack([lowest, static])

        candidate = model.projected(eigenvalues, shapes, exact_modes=modes)
        needed = [i for i in candidate.dominant(modes // 2)[:modes] if i >= modes]
        if not needed:
            break
        better = model.deflection(model.mass @ shapes[:, needed])
        added = orthonormal(shapes, better, model.mass.dot)
        if not added.size:
            break
        static = np.column_stack([static, added])
    return eigenvalues, shapes


class _Condensed:
    """A sparse model seen from its `heavy` degrees of freedom, which are those with mass."""

    def __init__(
        self, mass: Any, stiffness: Any, damping: Any, influence: Array, floors: Array
    ) -> None:
        import scipy.sparse.linalg

        self.stiffness = stiffness
        self.damping = damping
        self.factors = _factorised("stiffness", stiffness, remedy=_UNSTABLE)
        has_mass = carries_mass(mass, stiffness, self.factors)
        self.heavy = np.flatnonzero(has_mass)
        self.light = np.flatnonzero(~has_mass)
        if not has_mass[floors].all():
            raise InputError(
                f"the floor at degree of freedom {floors[~has_mass[floors]].min() + 1} has no "
                "mass: choose the one that carries the floor's mass"
            )
        self.mass = mass[self.heavy][:, self.heavy]
        _factorised(
            "mass", self.mass, remedy="check the signs, and that no two masses are one motion"
        )
        self.influence = influence[self.heavy]
        self.floors = self.heavy.searchsorted(floors)
        self.light_factors = None
        if len(self.light):
            among_light = stiffness[self.light][:, self.light]
            self.light_factors = scipy.sparse.linalg.splu(among_light.tocsc())

    def deflection(self, forces: Array) -> Array:
        full = np.zeros((self.stiffness.shape[0], *forces.shape[1:]))
        full[self.heavy] = forces
        return self.factors.solve(full)[self.heavy]

    def expanded(self, shapes: Array) -> Array:
        """Return the shapes at every degree of freedom."""
        full = np.zeros((self.stiffness.shape[0], shapes.shape[1]))
        full[self.heavy] = shapes
        if self.light_factors:
            full[self.light] = -self.light_factors.solve(self.stiffness[self.light] @ full)
        return full

    def all_modes(self) -> tuple[Array, Array]:
        mass = self.mass.toarray()
        flexibilities, shapes = scipy.linalg.eigh(mass @ self.deflection(mass), mass)
        return self._resolved(flexibilities, shapes)

    def lowest_modes(self, count: int) -> tuple[Array, Array]:
        import scipy.sparse.linalg

        eigenvalues, shapes = scipy.sparse.linalg.eigsh(
            self.mass,  # Shift-invert mode takes only this argument's size.
            k=count,
            M=self.mass,
            sigma=0,
            OPinv=scipy.sparse.linalg.LinearOperator(self.mass.shape, self.deflection, dtype=float),
            v0=np.random.default_rng(0).standard_normal(len(self.heavy)),
        )
        return self._resolved(1 / eigenvalues, shapes)

    def _resolved(self, flexibilities: Array, shapes: Array) -> tuple[Array, Array]:
        """Return rising eigenvalues and their modes.

        Token masses and stiff links make modes whose flexibility is only rounding, and may be
        negative. Their span is right all the same, so the stiffness tells them apart within it.
        """
        order = np.argsort(-flexibilities, kind="stable")
        flexibilities = flexibilities[order]
        shapes = shapes[:, order]
        least = _RESOLVED * flexibilities[0]
        count = np.count_nonzero(flexibilities > least)
        if count == len(flexibilities):
            return 1 / flexibilities, shapes
        high, shapes[:, count:] = self.uncoupled(shapes[:, count:])
        return np.append(1 / flexibilities[:count], np.maximum(high, 1 / least)), shapes

    def static_shapes(self) -> Array:
        """Return the rigid motion, and the deflections under the loads that drive the model."""
        at_floors = np.zeros((len(self.heavy), self.floors.size))
        at_floors[self.floors.ravel(), np.arange(self.floors.size)] = 1
        deflections = self.deflection(np.column_stack([self.mass @ self.influence, at_floors]))
        shapes = [self.influence, deflections]
        if self.damping is not None:
            damping_forces = self.damping @ self.expanded(deflections)
            shapes.append(self.factors.solve(damping_forces)[self.heavy])
        return np.column_stack(shapes)

    def uncoupled(self, shapes: Array) -> tuple[Array, Array]:
        """Return the eigenvalues and the modes within the span of orthonormal shapes."""
        full = self.expanded(shapes)
        eigenvalues, turn = np.linalg.eigh(full.T @ (self.stiffness @ full))
        return eigenvalues, shapes @ turn

    def check_dampers(self, eigenvalues: Array, shapes: Array) -> None:
        """Warn if damping forces on degrees of freedom without mass would change the main modes.

        Condensation ignores such a force f. It would deflect those degrees of freedom by
        d = K^-1 f, which adds f' d to a mode's stiffness, and takes about d' C d from its damping.
        """
        if self.damping is None or self.light_factors is None:
            return
        loads = (shapes.T @ (self.mass @ self.influence)) ** 2
        main = (loads > _MAIN_SHARE * loads.sum(axis=0)).any(axis=1)
        full = self.expanded(shapes[:, main])
        forces = np.sqrt(eigenvalues[main]) * (self.damping[self.light] @ full)
        deflections = self.light_factors.solve(forces)
        stiffening = (forces * deflections).sum(axis=0) / eigenvalues[main]
        lost = (deflections * (self.damping[self.light][:, self.light] @ deflections)).sum(axis=0)
        whole = (full * (self.damping @ full)).sum(axis=0)
        if (stiffening > _NOTICEABLE).any() or (lost > _NOTICEABLE * np.abs(whole)).any():
            message = (
                "dampers act on degrees of freedom without mass, and are condensed as if their "
                "supports were rigid, which overrates them: give those nodes a thousandth of a "
                "floor's mass, or model such a damper as a device on a brace"
            )
            warn([message])

    def projected(self, eigenvalues: Array, shapes: Array, exact_modes: int) -> ModalModel:
        damping = None
        if self.damping is not None:
            full = self.expanded(shapes)
            damping = full.T @ (self.damping @ full)
            # Where damping leaves a mode out, rounding must not stand in for it.
            ratios = damping.diagonal() / np.sqrt(np.abs(eigenvalues))
            is_damped = np.abs(ratios) > _NO_DAMPING
            damping *= np.outer(is_damped, is_damped)
        return ModalModel(
            eigenvalues=eigenvalues,
            damping=damping,
            loads=shapes.T @ (self.mass @ self.influence),
            motions=shapes[self.floors],
            exact_modes=exact_modes,
        )


def _factorised(name: str, matrix: Any, remedy: str) -> Any:
    """Return a symmetric matrix's factors, whose pivots say if it is positive definite."""
    import scipy.sparse.linalg

    refusal = InputError(f"the {name} matrix is singular or not positive definite: {remedy}")
    try:
        factors = scipy.sparse.linalg.splu(
            matrix.tocsc(),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            options={"SymmetricMode": True},
        )
    except RuntimeError:
        raise refusal from None
    pivots = factors.U.diagonal()[factors.perm_c]
    if not (matrix.diagonal() > 0).all() or not (pivots > 1e-13 * matrix.diagonal()).all():
        raise refusal
    return factors
