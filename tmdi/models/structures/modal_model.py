"""A model in modal coordinates, and the few of them that an analysis keeps."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tmdi._checks import Array
from tmdi.models.structures.outputs import holding_forces

USUAL_MODES = 25
"""For each way that the floors can move."""
_DOMINANT = 1e-3
_FAINT = 1e-4
_UNSEEN = 1e-20
"""A mode with a smaller share than this is rounding away from having none."""
_UNLOADED = 1e-26
_EQUAL = 1e-8
"""Eigenvalues that differ by less than this share are one, as in a square building."""


@dataclass(frozen=True, eq=False)
class ModalModel:
    """Coordinates with unit masses, and no coupling but through `damping`.

    Attributes:
        eigenvalues: Each coordinate's stiffness, which is the square of its frequency.
        damping: The damping matrix, or None if a rule gives it.
        loads: What a unit ground acceleration puts on each coordinate, a column a load pattern.
        motions: The floors', as in `Matrices`.
        exact_modes: How many of the first coordinates are the structure's lowest modes.
    """

    eigenvalues: Array
    damping: Array | None
    loads: Array
    motions: Array
    exact_modes: int

    @cached_property
    def importance(self) -> Array:
        """Each coordinate's share in what is loaded or seen, over its frequency.

        Devices load the floors, and the responses are motions of the floors. So the share is the
        part of the mode's energy that is at the floors, or its part of the mass that the ground
        moves. A mode that dampers tie to such modes shares in what they have.
        """
        floors = np.concatenate(self.motions) ** 2
        at_floors = (floors / floors.sum(axis=1)[:, None]).sum(axis=0)
        of_mass = (self.loads**2 / (self.loads**2).sum(axis=0)).max(axis=1)
        shares = np.maximum(at_floors, of_mass)
        if self.damping is not None:
            own = np.abs(self.damping.diagonal())
            ties = self.damping**2 / np.maximum(own * own[:, None], 1e-300)
            shares = np.maximum(shares, (np.minimum(ties, 1) * shares).max(axis=1))
        return np.where(shares > _UNSEEN, shares, 0) / np.sqrt(self.eigenvalues)

    def dominant(self, modes: int) -> Array:
        """Return the coordinates that a model of so many modes must hold, most important first.

        The bar falls as the model grows, so that a larger one checks what a smaller one left out.
        """
        usual = USUAL_MODES * len(self.motions)
        bar = _DOMINANT * min(1, (usual / modes) ** 3) * self.importance.max()
        order = np.argsort(-self.importance, kind="stable")
        return order[self.importance[order] > bar]

    def preferred(self, modes: int) -> Array:
        """Return the coordinates that can matter at all, in the order in which they are kept.

        After the dominant ones come the lowest, because static shapes stand in well only for
        modes above those that are kept. The faintest come last.
        """
        dominant = self.dominant(modes)
        rest = np.setdiff1d(np.flatnonzero(self.importance), dominant)
        faint = self.importance[rest] < _FAINT * self.importance[rest].max(initial=0)
        return np.append(dominant, rest[np.lexsort((self.eigenvalues[rest], faint))])

    @cached_property
    def floor_forces(self) -> Array:
        """The forces at the floors that hold them where each coordinate puts them."""
        rows = np.concatenate(self.motions)
        return holding_forces(self.motions, flexibility=rows / self.eigenvalues @ rows.T)

    def aligned(self) -> "ModalModel":
        """Return a model in three dimensions with the symmetry that rounding has hidden.

        Modes of one frequency may come in any mixture. They are turned so that the first takes all
        of their load along x, and the next all that is left along y.
        """
        if len(self.motions) == 1:
            return self
        eigenvalues = self.eigenvalues.copy()
        turn = np.eye(len(eigenvalues))
        for group in equal_groups(eigenvalues[: self.exact_modes]):
            if len(group) > 1:
                eigenvalues[group] = eigenvalues[group].mean()
                turn[np.ix_(group, group)] = np.linalg.qr(self.loads[group], mode="complete").Q
        motions = self.motions @ turn
        squares = (motions**2).sum(axis=1)
        shares = squares / squares.sum(axis=1, keepdims=True)
        is_seen = shares > _UNSEEN * shares.max(axis=0)
        loads = turn.T @ self.loads
        return replace(
            self,
            eigenvalues=eigenvalues,
            damping=None if self.damping is None else turn.T @ self.damping @ turn,
            loads=np.where(loads**2 > _UNLOADED * (loads**2).sum(axis=0), loads, 0.0),
            motions=motions * is_seen[:, None],
        )

    def scaled(self, *, mass: float, stiffness: float, damping: float) -> "ModalModel":
        """Return the model of the same structure with these factors on its matrices."""
        return replace(
            self,
            eigenvalues=self.eigenvalues * (stiffness / mass),
            damping=None if self.damping is None else self.damping * (damping / mass),
            loads=self.loads * mass**0.5,
            motions=self.motions / mass**0.5,
        )

    def part(self, chosen: Array) -> "ModalModel":
        """Return the model with only these coordinates."""
        return ModalModel(
            eigenvalues=self.eigenvalues[chosen],
            damping=None if self.damping is None else self.damping[np.ix_(chosen, chosen)],
            loads=self.loads[chosen],
            motions=self.motions[..., chosen],
            exact_modes=0,
        )

    def truncated(self, modes: int, attached: tuple[int, ...]) -> tuple["ModalModel", Array]:
        """Keep the most important modes, and static shapes for the load and the attached floors.

        Returns:
            The smaller model, and the deformation for which each of its coordinates stands, as a
            column in the coordinates of this one.
        """
        identity = np.eye(len(self.eigenvalues))
        if modes >= len(identity):
            return self, identity
        preferred = self.preferred(modes)
        kept = np.sort(preferred[:modes])
        left_out = preferred[modes:]
        if not len(left_out):
            return self.part(kept), identity[:, kept]

        # The static shapes carry the flexibility of the modes that are left out, which a stiff
        # device would otherwise not feel.
        stiffnesses = self.eigenvalues[left_out]
        at_devices = [self.motions[:, floor - 1].T for floor in attached]
        forces = np.column_stack([self.loads, *at_devices])[left_out]
        static = orthonormal(np.zeros((len(left_out), 0)), forces / stiffnesses[:, None])
        static_eigenvalues, turn = np.linalg.eigh(static.T * stiffnesses @ static)
        # The rest of the rigid motion makes the floors follow a slow ground exactly. It stands for
        # the modes left out, so it rings where they begin, and is damped like the first of them.
        rest = orthonormal(static, self.loads[left_out])
        boundary = self._first_above(kept, left_out)
        # That of y is set a little above that of x, as equal poles would slow the solvers.
        rest_eigenvalues = (4 + 0.1 * np.arange(rest.shape[1])) * self.eigenvalues[boundary]

        deformations = np.column_stack([identity[:, kept], identity[:, left_out] @ static @ turn])
        basis = np.column_stack([deformations, identity[:, left_out] @ rest])
        deformations = np.column_stack([deformations, np.zeros((len(basis), rest.shape[1]))])
        damping = None
        if self.damping is not None:
            damping = deformations.T @ self.damping @ deformations
            of_rest = np.arange(len(damping) - rest.shape[1], len(damping))
            damping[of_rest, of_rest] = 2 * self.damping[boundary, boundary]
        eigenvalues = [self.eigenvalues[kept], static_eigenvalues, rest_eigenvalues]
        smaller = ModalModel(
            eigenvalues=np.concatenate(eigenvalues),
            damping=damping,
            loads=basis.T @ self.loads,
            motions=self.motions @ basis,
            exact_modes=0,
        )
        return smaller, deformations

    def _first_above(self, kept: Array, left_out: Array) -> int:
        """Return the lowest coordinate that is left out above all that are kept, or the highest."""
        highest = kept[self.eigenvalues[kept].argmax()]
        above = left_out[self.eigenvalues[left_out] >= self.eigenvalues[highest]]
        if not len(above):
            return int(highest)
        return int(above[self.eigenvalues[above].argmin()])


def equal_groups(eigenvalues: Array) -> list[Array]:
    """Return the places of rising eigenvalues, with those that are equal together."""
    steps = np.flatnonzero(np.diff(eigenvalues) > _EQUAL * eigenvalues[1:]) + 1
    return np.split(np.arange(len(eigenvalues)), steps)


def orthonormal(
    known: Array, wanted: Array, weighted: Callable[[Array], Array] = np.asarray
) -> Array:
    """Return the directions that `wanted` adds to `known`, orthonormal under `weighted`."""
    basis = np.asfortranarray(np.column_stack([known, wanted]))
    count = known.shape[1]
    for vector in wanted.T:
        size = np.sqrt(vector @ weighted(vector))
        for _ in range(2):  # Twice over keeps them orthogonal.
            vector = vector - basis[:, :count] @ (weighted(vector) @ basis[:, :count])
        remainder = np.sqrt(vector @ weighted(vector))
        if remainder > 1e-10 * size:
            basis[:, count] = vector / remainder
            count += 1
    return basis[:, known.shape[1] : count]
