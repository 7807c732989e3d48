"""A building taken from the model that OpenSeesPy holds, and checked against that model."""

import math
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from tmdi._checks import Array, is_list, whole
from tmdi._display import listed
from tmdi.errors import InputError, warn
from tmdi.io.finite_elements import FiniteElementModel, UnitSystem
from tmdi.io.opensees_model.assembly import Assembly, as_list, assembled
from tmdi.io.opensees_model.dampers import damper_warnings
from tmdi.io.opensees_model.geometry import MODEL_AXES, Geometry
from tmdi.models.structures.damping import Damping
from tmdi.models.structures.matrix_structure import MatrixStructure

_LIGHTEST_FLOOR = 3000.0
_TALL_STOREY = 2.0
_SAME_PERIOD = 0.01
_SAME_MASS = 0.02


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

    Its period and its shaken mass are checked against the model's own. An element that matrices
    cannot hold, such as a nonlinear damper, is named in a warning or an error.

    The model keeps its state, its time, its loads and its recorders, which write that state once
    more. Its analysis is wiped, as by `wipeAnalysis`, so define the next one afterwards.

    In three dimensions, the floors' reference points are on the vertical through the first of
    `floor_nodes`. If the model's Y is upward, y here is its -Z.

    Args:
        floor_nodes: The node of each floor, lowest first: for a rigid diaphragm, the retained one.
        damping: The damping ratio in every mode, or a model such as `RayleighDamping`. By default,
            the model's own damping matrix, as `rayleigh`, `modalDamping` and dashpots make it.
        units: The model's units of force and length, as "kN, m" or "kip, in". By default "N, m".
        along: "x", "y" or "z", for a planar building that is shaken along that axis of the model.
            By default it is in three dimensions if the floors have rotary inertia, and else x.
        heights: Storey heights in m. By default, from the nodes, above the highest level at which
            supports hold the model from swaying.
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
    warn(damper_warnings(ops, uses_own_damping=damping is None))
    assembly = assembled(ops, axes=len(ops.nodeCoord(nodes[0])), with_damping=damping is None)
    if damping is None and not assembly.damping.count_nonzero():
        raise InputError("the model has no damping matrix: give damping")

    geometry = Geometry.of(ops, assembly, nodes, along)
    warn(geometry.axis_warnings())
    _check_inerters(ops, assembly, geometry.sways)
    if heights is None and (own_heights := geometry.heights()) is not None:
        heights = own_heights * system.length
    translations = np.column_stack([assembly.translation(axis) for axis in geometry.sways])
    model = FiniteElementModel(
        mass=assembly.reduced(assembly.mass),
        stiffness=assembly.reduced(assembly.stiffness),
        damping=None if assembly.damping is None else assembly.reduced(assembly.damping),
        influence=translations[assembly.free] * geometry.signs[:2],
        floors=scipy.sparse.vstack(geometry.floor_motions()),
        units=system,
    )
    structure = model.structure(damping, heights=heights, points=points, modes=modes)

    for pattern, axis in enumerate(geometry.sways):
        forces = assembly.mass @ translations[:, pattern]
        sway = assembly.deflection(forces)
        _check_period(structure, pattern, axis, _rayleigh_period(assembly.mass, forces, sway))
        shaken = translations[:, pattern] @ assembly.inertia[:, axis] * system.force / system.length
        warn(_mass_doubts(structure, pattern, axis, shaken))
        warn(geometry.twist_warnings(sway, axis))
    if units is None:
        warn(_unit_doubts(structure))
    return structure


def _checked_nodes(ops: Any, floor_nodes: Any) -> list[int]:
    given = floor_nodes if is_list(floor_nodes) else [floor_nodes]
    nodes = [whole("each of floor_nodes", node) for node in given]
    if not nodes:
        raise InputError("floor_nodes is empty: name a node on each floor")
    known = set(ops.getNodeTags())
    constrained = set(as_list(ops.getConstrainedNodes()))
    for node in nodes:
        if node not in known:
            raise InputError(f"the model has no node {node}: check floor_nodes")
        if node in constrained:
            retained = as_list(ops.getRetainedNodes(node))[0]
            raise InputError(f"node {node} is tied to node {retained}: name that one instead")
    if len({len(ops.nodeDisp(node)) for node in nodes}) > 1:
        raise InputError("floor_nodes differ in their degrees of freedom: name nodes of one kind")
    return nodes


def _check_inerters(ops: Any, assembly: Assembly, sways: list[int]) -> None:
    """The matrices would count an inerter to a support as a mass, which the ground loads."""
    grounded = [
        str(tag)
        for tag in as_list(ops.getEleTags())
        if ops.eleType(tag).startswith("Inert")
        and any(_is_shaken_as_mass(assembly, ops.eleNodes(tag), axis) for axis in sways)
    ]
    if grounded:
        raise InputError(
            f"the inerter of element {listed(grounded)} is tied to a support, so the matrices "
            f'would count it as shaken mass: call ops.remove("element", {grounded[0]}), and add it '
            "as a device with `inerter_floor=0`"
        )


def _is_shaken_as_mass(assembly: Assembly, nodes: list[int], axis: int) -> bool:
    moving = [node for node in nodes if assembly.moves(node, axis)]
    if len(moving) != 1:
        return False
    translation = assembly.translation(axis)
    counted = translation @ assembly.mass @ translation
    return not math.isclose(counted, translation @ assembly.inertia[:, axis], rel_tol=1e-6)


def _rayleigh_period(mass: Any, forces: Array, sway: Array) -> float:
    """Return the period of a static `sway` under these `forces`, by Rayleigh's quotient."""
    return 2 * math.pi * math.sqrt(abs(sway @ (mass @ sway) / (sway @ forces)))


def _check_period(structure: MatrixStructure, pattern: int, axis: int, of_model: float) -> None:
    matrices = structure.matrices()
    forces = matrices.mass @ matrices.influence[:, pattern]
    own = _rayleigh_period(matrices.mass, forces, np.linalg.solve(matrices.stiffness, forces))
    if not math.isclose(own, of_model, rel_tol=_SAME_PERIOD):
        raise InputError(
            f"the building would sway along {MODEL_AXES[axis]} with a period of {own:.4g} s, but "
            f"the model does with {of_model:.4g} s. Rounding does that if a link is far too stiff: "
            "replace such links by constraints. So does a tangent that is far from symmetric: take "
            "the model before its loads. Or else keep more `modes`"
        )


def _mass_doubts(structure: MatrixStructure, pattern: int, axis: int, shaken: float) -> list[str]:
    matrices = structure.matrices()
    own = matrices.influence[:, pattern] @ matrices.mass @ matrices.influence[:, pattern]
    if math.isclose(own, shaken, rel_tol=_SAME_MASS):
        return []
    return [
        f"the ground shakes {own / 1000:,.4g} t of the building along {MODEL_AXES[axis]}, but "
        f"{shaken / 1000:,.4g} t in OpenSees. Mass that is coupled to a support does that, as the "
        "consistent mass of a long element is: lump it at the nodes"
    ]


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
