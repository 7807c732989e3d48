"""A building taken from the model that OpenSeesPy holds."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import Array, at_most, choice, is_list, whole
from tmdi.errors import InputError, warn
from tmdi.io.finite_elements import FiniteElementModel, UnitSystem, unit_rows
from tmdi.models.structures.damping import Damping
from tmdi.models.structures.matrix_structure import MatrixStructure

_MOST_EQUATIONS = 8000
"""OpenSeesPy gives a matrix only as a full list, which then takes over 3 GB."""
_AXES = {"x": 0, "y": 1, "z": 2}
_LIGHTEST_FLOOR = 3000.0
_TALL_STOREY = 2.0


def from_opensees(
    floor_nodes: Sequence[int],
    damping: float | Damping | None = None,
    *,
    units: str | None = None,
    along: str | None = None,
    heights: ArrayLike | None = None,
    points: Mapping[str, Sequence[float]] | None = None,
    modes: int | None = None,
    opensees: Any = None,
) -> MatrixStructure:
    """Return the building that the live OpenSeesPy model is, with its present tangent stiffness.

    The model keeps its state, its time, its loads and its recorders, which write that state once
    more. Its analysis is wiped, as by `wipeAnalysis`, so define the next one afterwards.

    In three dimensions, the floors' reference points are on the vertical through the first of
    `floor_nodes`. If the model's Y is upward, y here is its -Z.

    Args:
        floor_nodes: The node of each floor, lowest first: for a rigid diaphragm, the retained one.
        damping: The damping ratio in every mode, or a model such as `RayleighDamping`. By default,
            the model's own damping matrix, as `rayleigh` and dashpots make it.
        units: The model's units of force and length, as "kN, m" or "kip, in". By default "N, m".
        along: "x", "y" or "z", for a planar building that is shaken along that axis of the model.
            By default it is in three dimensions if the floors have rotary inertia, and else x.
        heights: Storey heights in m. By default, from the nodes and the lowest support.
        points: In three dimensions, named points in plan, as {"corner": (15, 9)}, in m.
        modes: How many modes to keep, if the model is large. By default 25, or 75 in three
            dimensions.
        opensees: The module that holds the model. By default, `openseespy.opensees`.

    Returns:
        The building, in SI units.
    """
    ops = opensees or sys.modules.get("openseespy.opensees")
    if ops is None or not ops.getNodeTags():
        raise InputError("OpenSeesPy holds no model: build one first, with openseespy.opensees")
    system = UnitSystem.of(units or "N, m")
    nodes = _checked_nodes(ops, floor_nodes)
    mass, stiffness, own_damping, equations = _assembled(ops, with_damping=damping is None)
    if damping is None and not own_damping.count_nonzero():
        raise InputError("the model has no damping matrix (modal damping makes none): give damping")

    places = np.array([ops.nodeCoord(node) for node in nodes], float)
    upward, base = _vertical(ops, places)
    of_floors = np.array([equations[node] for node in nodes])
    dofs, signs = _floor_dofs(of_floors, mass.diagonal(), upward, along)
    floors = [
        sign * unit_rows(of_floors[:, dof], mass.shape[0])
        for dof, sign in zip(dofs, signs, strict=True)
    ]
    influence = np.zeros((mass.shape[0], len(dofs[:2])))
    for column, dof in enumerate(dofs[:2]):
        moved = [own[dof] for own in equations.values() if dof < len(own) and own[dof] >= 0]
        influence[moved, column] = signs[column]
    if len(dofs) > 1:
        floors = _at_reference(floors, offsets=(places - places[0])[:, dofs[:2]] * signs[:2])
    if heights is None and upward is not None:
        heights = np.diff(places[:, upward], prepend=base) * system.length

    import scipy.sparse

    model = FiniteElementModel(
        mass=mass,
        stiffness=stiffness,
        damping=own_damping,
        influence=influence,
        floors=scipy.sparse.vstack(floors),
        units=system,
    )
    structure = model.structure(damping, heights=heights, points=points, modes=modes)
    if units is None:
        warn(_unit_doubts(structure))
    return structure


def _checked_nodes(ops: Any, floor_nodes: Any) -> list[int]:
    listed = floor_nodes if is_list(floor_nodes) else [floor_nodes]
    nodes = [whole("each of floor_nodes", node) for node in listed]
    if not nodes:
        raise InputError("floor_nodes is empty: name a node on each floor")
    known = set(ops.getNodeTags())
    constrained = set(_as_list(ops.getConstrainedNodes()))
    for node in nodes:
        if node not in known:
            raise InputError(f"the model has no node {node}: check floor_nodes")
        if node in constrained:
            retained = _as_list(ops.getRetainedNodes(node))[0]
            raise InputError(f"node {node} is tied to node {retained}: name that one instead")
    if len({len(ops.nodeDisp(node)) for node in nodes}) > 1:
        raise InputError("floor_nodes differ in their degrees of freedom: name nodes of one kind")
    return nodes


def _as_list(returned: Any) -> list[int]:
    """OpenSeesPy may return nothing, or one number, in place of a list."""
    if returned is None:
        return []
    return list(returned) if is_list(returned) else [returned]


def _assembled(ops: Any, *, with_damping: bool) -> tuple[Any, Any, Any, dict[int, list[int]]]:
    """Return M, K and C, and the equation of each node's degrees of freedom, or -1 for none.

    The analysis is only initialised: a step would solve with the mass matrix, which is singular.
    """
    import scipy.sparse

    def matrix(*, of_mass: float = 0.0, of_damping: float = 0.0, of_stiffness: float = 0.0) -> Any:
        ops.integrator("GimmeMCK", of_mass, of_damping, of_stiffness)
        size = ops.systemSize()
        return scipy.sparse.csr_array(np.reshape(ops.printA("-ret"), (size, size)).T)

    constrained = set(_as_list(ops.getConstrainedNodes()))
    tied = {node: _as_list(ops.getConstrainedDOFs(node)) for node in constrained}
    free = sum(len(ops.nodeDisp(node)) - len(tied.get(node, ())) for node in ops.getNodeTags())
    free -= sum(
        len(_as_list(ops.getFixedDOFs(node))) for node in set(_as_list(ops.getFixedNodes()))
    )
    remedy = "write its matrices to files with printA, or give its modes"
    at_most("the model's equations", free, _MOST_EQUATIONS, remedy)
    ops.wipeAnalysis()
    try:
        ops.constraints("Transformation")
        ops.numberer("Plain")
        ops.system("FullGeneral")
        ops.algorithm("Linear")
        ops.integrator("GimmeMCK", 1.0, 0.0, 0.0)
        ops.analysis("Transient")
        ops.initialize()
        equations = {node: _equations(ops, node, tied.get(node, [])) for node in ops.getNodeTags()}
        damping = matrix(of_damping=1.0) if with_damping else None
        return matrix(of_mass=1.0), matrix(of_stiffness=1.0), damping, equations
    finally:
        ops.wipeAnalysis()


def _equations(ops: Any, node: int, tied: list[int]) -> list[int]:
    """A tied node lists the equations of its own degrees of freedom first, then its retainer's."""
    listed = _as_list(ops.nodeDOFs(node))
    own = iter(listed)
    return [-1 if dof in tied else next(own) for dof in range(1, len(listed) + 1)]


def _vertical(ops: Any, places: Array) -> tuple[int | None, float]:
    """Return the axis along which the floors rise, if there is one, and the base's level on it."""
    supports = [ops.nodeCoord(node) for node in set(_as_list(ops.getFixedNodes()))]
    if places.shape[1] == 1 or not supports:
        return None, 0.0
    lowest = np.min([one for one in supports if len(one) == places.shape[1]], axis=0)
    rises = np.diff(np.vstack([lowest, places])[:, 1:], axis=0)
    if len(places) > 1 and not rises[1:].any():
        return None, 0.0  # It is a chain of springs without length.
    # With one floor, nothing tells Y from Z, and Z is the usual one.
    upward = 1 + int(np.abs(rises[1:]).sum(axis=0).argmax()) if len(places) > 1 else rises.shape[1]
    if (rises[1:, upward - 1] <= 0).any():
        raise InputError("floor_nodes do not rise from one to the next: list them lowest first")
    return (upward, float(lowest[upward])) if rises[0, upward - 1] > 0 else (None, 0.0)


def _floor_dofs(
    equations: Array, masses: Array, upward: int | None, along: str | None
) -> tuple[list[int], Array]:
    """Return which of the nodes' degrees of freedom are the floors' motions, and their signs."""
    if along is None and equations.shape[1] == 6:
        dofs, signs = ([0, 2, 4], [1, -1, 1]) if upward == 1 else ([0, 1, 5], [1, 1, 1])
        if (equations[:, dofs] >= 0).all() and (masses[equations[:, dofs]] > 0).all():
            return dofs, np.array(signs, float)
    dof = _AXES[choice("axis for `along`", along or "x", _AXES)]
    if dof == upward or dof >= equations.shape[1] or (equations[:, dof] < 0).any():
        raise InputError(
            f"the floors cannot sway along {along or 'x'}: name nodes that are free, and give a "
            "horizontal axis as `along`"
        )
    return [dof], np.ones(1)


def _at_reference(floors: list[Any], offsets: Array) -> list[Any]:
    """Return the motions at the reference point, from those of nodes that are offset from it."""
    x, y, rotation = floors
    a, b = offsets.T[:, :, None]
    return [x + rotation.multiply(b), y - rotation.multiply(a), rotation]


def _unit_doubts(structure: MatrixStructure) -> list[str]:
    """A model in kN or in kips has its own periods, but far too little mass."""
    is_full_size = structure.heights is not None and structure.heights.mean() > _TALL_STOREY
    floor_mass = structure.total_mass / structure.floor_count
    if is_full_size and floor_mass < _LIGHTEST_FLOOR:
        return [
            f"in N and m, a floor of this model has only {floor_mass:.3g} kg: give its `units`, "
            'as "kN, m"'
        ]
    return []
