"""The matrices of a live OpenSeesPy model, with its constraints resolved.

OpenSees's Transformation handler follows no chain of constraints, and uses only a node's first.
Its Penalty handler follows all of them: for constraints C u = 0 it adds alpha C' C to every matrix.
With a vanishing alpha the matrices stay the model's own, and C' C can be read beside them. Its null
space holds the motions that the constraints allow. The Lagrange handler would give C itself, but it
ends the process if the model has modal damping.

The analysis is only initialised, and `eigen` is never called: it would replace the mode shapes
that the model's modal damping uses.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse
import scipy.sparse.csgraph
import scipy.sparse.linalg

from tmdi._checks import Array, at_most, is_list
from tmdi.errors import InputError

_MOST_EQUATIONS = 8000
"""OpenSeesPy gives a matrix only as a full list, which then takes over 3 GB."""
_FEW_EQUATIONS = 1500
"""Above this, the Transformation handler's smaller matrices are worth having."""
_PENALTY = 2.0**-300
_AS_FILES = (
    "give its modes, or write its matrices to files with 15 digits or more. printA writes six, "
    'which lose the lowest modes, unless its version takes "-precision": else save what it returns '
    'with "-ret"'
)
_WITHOUT_CHAINS = (
    "every one counts if nodes are tied to nodes that are tied in turn, or have modal damping. Tie "
    "each node once, straight to the last one of its chain, and give `damping`; or give its modes"
)

Equations = dict[int, list[int]]
"""The equation of each of a node's degrees of freedom, or -1 where it has none."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Assembly:
    """Sparse matrices over OpenSees's equations, in the model's units.

    Attributes:
        damping: None if it was not asked for.
        constraints: Independent rows C of C u = 0.
        free: The equations that the constraints leave as coordinates.
        expansion: The matrix that gives all equations from those coordinates.
        ties: The degrees of freedom, from 0, in which each constrained node follows another.
        inertia: OpenSees's own forces when all nodes accelerate by one, a column an axis.
    """

    mass: Any
    stiffness: Any
    damping: Any
    constraints: Any
    free: Array
    expansion: Any
    equations: Equations
    ties: dict[int, list[int]]
    inertia: Array

    def reduced(self, matrix: Any) -> Any:
        """Return a matrix's symmetric part, in the coordinates that the constraints leave.

        A bearing under gravity has a tangent that is not quite symmetric.
        """
        return self.expansion.T @ (matrix + matrix.T) @ self.expansion / 2

    def moves(self, node: int, dof: int) -> bool:
        """Whether a node has this degree of freedom, and no support holds it."""
        own = self.equations[node]
        if dof >= len(own):
            return False
        return dof in self.ties.get(node, ()) if own[dof] < 0 else bool(self._is_moving[own[dof]])

    def motions(self, nodes: list[int], dof: int) -> Any:
        """Return one degree of freedom of these nodes, as rows over the coordinates."""
        return self.expansion[[self.equations[node][dof] for node in nodes]]

    def translation(self, axis: int) -> Array:
        """Return the equations' motions when all that can move along an axis does so by one."""
        return _along(self.equations, axis, size=len(self._is_moving)) * self._is_moving

    def deflection(self, forces: Array) -> Array:
        """Return the static motion of every equation, by Lagrange multipliers.

        This makes no use of `expansion`, and so can check what is built on that.
        """
        padded = np.append(forces, np.zeros(self.constraints.shape[0]))
        return self._bordered.solve(padded)[: len(forces)]

    @cached_property
    def _bordered(self) -> Any:
        diagonal = self.stiffness.diagonal()
        rows = self.constraints * np.median(diagonal[diagonal > 0])
        matrix = scipy.sparse.block_array([[self.stiffness, rows.T], [rows, None]])
        return scipy.sparse.linalg.splu(matrix.tocsc())

    @cached_property
    def _is_moving(self) -> Array:
        return abs(self.expansion).sum(axis=1) > 0


def as_list(returned: Any) -> list[int]:
    """OpenSeesPy may return nothing, or one number, in place of a list."""
    if returned is None:
        return []
    return list(returned) if is_list(returned) else [returned]


def assembled(ops: Any, *, axes: int, with_damping: bool) -> Assembly:
    """Return the model's matrices. `axes` is its number of dimensions."""
    constrained = set(as_list(ops.getConstrainedNodes()))
    ties = {
        node: [dof - 1 for dof in as_list(ops.getConstrainedDOFs(node))] for node in constrained
    }
    total = sum(len(ops.nodeDisp(node)) for node in ops.getNodeTags())
    if total > _FEW_EQUATIONS and constrained.isdisjoint(as_list(ops.getRetainedNodes())):
        fixed = sum(len(as_list(ops.getFixedDOFs(n))) for n in set(as_list(ops.getFixedNodes())))
        free = total - fixed - sum(map(len, ties.values()))
        at_most("the model's equations", free, _MOST_EQUATIONS, _AS_FILES)
        with _analysis(ops, "Transformation"):
            # This handler passes over a node's second constraint, and garbles the mode shapes of
            # modal damping at tied nodes.
            is_modal = (
                with_damping and ties and any(_damping_forces(ops, a)[1].any() for a in range(axes))
            )
            if ops.systemSize() == free and not is_modal:
                equations = {n: _own_equations(ops, n, ties.get(n, [])) for n in ops.getNodeTags()}
                return _gathered(ops, equations, ties, axes=axes, with_damping=with_damping)
    at_most("the model's equations", total, _MOST_EQUATIONS, _WITHOUT_CHAINS)
    with _analysis(ops, "Penalty", _PENALTY, _PENALTY):
        equations = {node: as_list(ops.nodeDOFs(node)) for node in ops.getNodeTags()}
        penalties = _matrix(ops)
        return _gathered(ops, equations, ties, penalties, axes=axes, with_damping=with_damping)


@contextmanager
def _analysis(ops: Any, *handler: Any) -> Iterator[None]:
    ops.wipeAnalysis()
    try:
        ops.constraints(*handler)
        ops.numberer("Plain")
        ops.system("FullGeneral")
        ops.algorithm("Linear")
        ops.integrator("GimmeMCK", 1.0, 0.0, 0.0)
        ops.analysis("Transient")
        ops.initialize()
        yield
    finally:
        ops.wipeAnalysis()


def _own_equations(ops: Any, node: int, tied: list[int]) -> list[int]:
    """A tied node lists the equations of its own degrees of freedom first, then its retainer's."""
    listed = as_list(ops.nodeDOFs(node))
    own = iter(listed)
    return [-1 if dof in tied else next(own) for dof in range(len(listed))]


def _matrix(ops: Any, *, mass: float = 0.0, damping: float = 0.0, stiffness: float = 0.0) -> Any:
    """Return the sum of the model's matrices with these factors, and of the penalties."""
    ops.integrator("GimmeMCK", mass, damping, stiffness)
    size = ops.systemSize()
    return scipy.sparse.csr_array(np.reshape(ops.printA("-ret"), (size, size)).T)


def _gathered(
    ops: Any,
    equations: Equations,
    ties: dict[int, list[int]],
    penalties: Any = None,
    *,
    axes: int,
    with_damping: bool,
) -> Assembly:
    size = ops.systemSize()
    if penalties is None:
        penalties = scipy.sparse.csr_array((size, size))

    def own(**factor: float) -> Any:
        matrix = _matrix(ops, **factor)
        matrix.data[np.abs(matrix.data) < _PENALTY**0.5] = 0
        matrix.eliminate_zeros()
        return matrix

    is_tied = np.zeros(size, bool)
    is_tied[[equations[n][dof] for n in ties for dof in ties[n] if equations[n][dof] >= 0]] = True
    squared = penalties / _PENALTY
    free, expansion = _allowed_motions(squared, is_tied)
    damping = own(damping=1.0) if with_damping else None
    if with_damping:
        _check_modal_damping(ops, damping, equations, axes)
    return Assembly(
        mass=own(mass=1.0),
        stiffness=own(stiffness=1.0),
        damping=damping,
        constraints=squared[np.setdiff1d(np.flatnonzero(squared.diagonal()), free)],
        free=free,
        expansion=expansion,
        equations=equations,
        ties=ties,
        inertia=np.column_stack([_inertia(ops, axis) for axis in range(axes)]),
    )


def _allowed_motions(squared: Any, is_tied: Array) -> tuple[Array, Any]:
    """Return the equations that stay free under C u = 0, and the matrix that gives all from them.

    Args:
        squared: C' C.
    """
    size = squared.shape[0]
    _, labels = scipy.sparse.csgraph.connected_components(squared != 0, directed=False)
    is_constrained = squared.diagonal() > 0
    is_free = ~is_constrained
    followers = scipy.sparse.lil_array((size, size))
    for label in np.flatnonzero(np.bincount(labels) > 1):
        group = np.flatnonzero(labels == label)
        block = squared[group][:, group].toarray()
        leads = _leading(block, is_tied[group])
        is_free[group[leads]] = True
        shares = np.linalg.solve(block[np.ix_(~leads, ~leads)], -block[np.ix_(~leads, leads)])
        shares[np.abs(shares) < 1e-11] = 0  # It is the rounding of a support's zero.
        followers[np.ix_(group[~leads], group[leads])] = shares
    free = np.flatnonzero(is_free)
    return free, (followers.tocsr() + scipy.sparse.eye_array(size, format="csr"))[:, free]


def _leading(block: Array, is_tied: Array) -> Array:
    """Return which of some linked equations fix the others. Those that follow none go first."""
    scales = 1 / np.sqrt(block.diagonal())  # Lever arms in mm would swamp the translations.
    values, vectors = np.linalg.eigh(block * scales * scales[:, None])
    allowed = vectors[:, values < 1e-11]
    leads = np.zeros(len(block), bool)
    if allowed.size:
        _, order = scipy.linalg.qr(allowed.T * np.where(is_tied, 1e-6, 1), mode="r", pivoting=True)
        leads[order[: allowed.shape[1]]] = True
    return leads


def _along(equations: Equations, axis: int, size: int) -> Array:
    """Return 1 for each equation that is a translation along the axis, and 0 for the rest."""
    ones = np.zeros(size)
    ones[[own[axis] for own in equations.values() if axis < len(own) and own[axis] >= 0]] = 1
    return ones


def _unbalance(ops: Any) -> Array:
    return np.atleast_1d(ops.printB("-ret"))


@contextmanager
def _raised_by_one(ops: Any, axis: int, read: Any, write: Any) -> Iterator[None]:
    """Add one to every node's velocity or acceleration along an axis, and then put it back."""
    before = {node: read(node)[axis] for node in ops.getNodeTags() if axis < len(read(node))}
    try:
        for node, value in before.items():
            write(node, axis + 1, value + 1.0, "-commit")
        yield
    finally:
        for node, value in before.items():
            write(node, axis + 1, value, "-commit")


def _inertia(ops: Any, axis: int) -> Array:
    at_rest = _unbalance(ops)
    with _raised_by_one(ops, axis, ops.nodeAccel, ops.setNodeAccel):
        return at_rest - _unbalance(ops)


def _damping_forces(ops: Any, axis: int) -> tuple[Array, Array]:
    """Return all the damping forces of a rigid motion at unit speed, and the modal ones alone."""
    ops.integrator("GimmeMCK", 0.0, 0.0, 0.0)
    at_rest = _unbalance(ops)
    with _raised_by_one(ops, axis, ops.nodeVel, ops.setNodeVel):
        ops.integrator("GimmeMCK", 0.0, 0.0, 0.0)  # It takes a copy of the velocities.
        total = at_rest - _unbalance(ops)
    return total, at_rest - _unbalance(ops)  # Only modal damping acts on that copy.


def _check_modal_damping(ops: Any, damping: Any, equations: Equations, axes: int) -> None:
    """Refuse modal damping that acts on the model, but is not in its matrix.

    A rigid motion strains no dashpot, so its damping forces must be those that the matrix gives.
    """
    for axis in range(axes):
        total, modal = _damping_forces(ops, axis)
        missing = total - damping @ _along(equations, axis, size=len(total))
        is_damped = np.abs(modal) > 1e-6 * np.abs(total).max()
        is_missing = np.abs(missing - modal) < np.abs(missing)
        if 2 * np.count_nonzero(is_damped & is_missing) > np.count_nonzero(is_damped):
            raise InputError(
                "the model has modal damping that its damping matrix lacks, as modalDampingQ "
                "gives: call eigen and modalDamping with the same ratios instead, or give `damping`"
            )
