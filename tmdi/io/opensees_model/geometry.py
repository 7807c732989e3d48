"""Which way is up in an OpenSeesPy model, where its base is, and how its floors move."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tmdi._checks import Array, choice
from tmdi.errors import InputError, warn
from tmdi.io.opensees_model.assembly import Assembly, as_list
from tmdi.models.structures.reduction import carries_mass

MODEL_AXES = "xyz"
_RIGID_FLOOR = {1: ([0, 2, 4], [1, -1, 1]), 2: ([0, 1, 5], [1, 1, 1])}
"""By the upward axis, the degrees of freedom that are x, y and rotation, and their signs."""
_SAME_LEVEL = 1e-3
"""A share of the building's height."""
_TOKEN_RADIUS = 1e-3
"""A radius of gyration under this share of the model's size is a token."""
_TWISTS = 0.1
"""The share of a floor's sway by which its nodes may differ from what is taken."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Geometry:
    """The `places` of all nodes, and what the `floors`' nodes are.

    Attributes:
        upward: The vertical axis, from 0. It is None in a chain of springs, which has no height.
        dofs, signs: The nodes' degrees of freedom that are the floors' motions: one, or three.
    """

    assembly: Assembly
    places: dict[int, Array]
    floors: list[int]
    upward: int | None
    dofs: list[int]
    signs: Array

    @classmethod
    def of(cls, ops: Any, assembly: Assembly, floors: list[int], along: str | None) -> "Geometry":
        axes = len(ops.nodeCoord(floors[0]))
        places = {node: np.array(ops.nodeCoord(node), float) for node in ops.getNodeTags()}
        places = {node: place for node, place in places.items() if len(place) == axes}
        axis = (
            None
            if along is None
            else MODEL_AXES.index(choice("axis for `along`", along, list(MODEL_AXES)))
        )
        supports = [
            place
            for node, place in places.items()
            if not any(assembly.moves(node, dof) for dof in range(axes))
        ]
        upward = _upward(np.array([places[node] for node in floors]), supports, sway=axis or 0)
        dofs, signs = _floor_dofs(ops, assembly, places, floors, upward=upward, axis=axis)
        return cls(
            assembly=assembly,
            places=places,
            floors=floors,
            upward=upward,
            dofs=dofs,
            signs=np.array(signs, float),
        )

    @property
    def sways(self) -> list[int]:
        """The model's axes along which the ground shakes."""
        return self.dofs[:2]

    def floor_motions(self) -> list[Any]:
        """Return the floors' rows over the coordinates. In plan, at the first floor's node."""
        pairs = zip(self.dofs, self.signs, strict=True)
        rows = [sign * self.assembly.motions(self.floors, dof) for dof, sign in pairs]
        if len(rows) == 1:
            return rows
        x, y, rotation = rows
        offsets = np.array(
            [self.places[node] - self.places[self.floors[0]] for node in self.floors]
        )
        a, b = (offsets[:, self.sways] * self.signs[:2]).T[:, :, None]
        return [x + rotation.multiply(b), y - rotation.multiply(a), rotation]

    def heights(self) -> Array | None:
        """Return the storeys' heights. The base is the highest level that is held from swaying."""
        if self.upward is None:
            return None
        levels = [self.places[node][self.upward] for node in self.floors]
        held = [
            place[self.upward]
            for node, place in self.places.items()
            if not all(self.assembly.moves(node, axis) for axis in self.sways)
        ]
        below = [level for level in held if level < levels[0] - self._tolerance]
        if not below:
            return None
        if np.ptp(below) > self._tolerance:
            message = (
                f"supports hold the model at {MODEL_AXES[self.upward]} = {min(below):g} and up to "
                f"{max(below):g}, as in a basement or on a slope. The first storey's height is "
                "taken from the highest: give `heights` to settle it"
            )
            warn([message])
        return np.diff(levels, prepend=max(below))

    def axis_warnings(self) -> list[str]:
        """Warn of floors that follow each other along x, but could sway across it as well."""
        first, last = (self.places[node] for node in (self.floors[0], self.floors[-1]))
        if self.upward is not None or len(first) == 1 or first[0] == last[0]:
            return []
        if not all(self.assembly.moves(node, 1) for node in self.floors):
            return []
        return [
            "the floors follow each other along x, and are shaken along it as a chain of springs: "
            'if x is upward, give `along="y"`'
        ]

    def twist_warnings(self, sway: Array, axis: int) -> list[str]:
        """Warn of floors that do not move as is assumed, in a static `sway` along an axis."""
        if self.upward is None or len(self.places[self.floors[0]]) < 3:
            return []
        misfits = {
            (floor, node): misfit
            for floor in self.floors
            for node, misfit in self._misfits(floor, sway, axis).items()
        }
        floor, node = max(misfits, key=lambda pair: abs(misfits[pair]))
        misfit = misfits[floor, node]
        if abs(misfit) <= _TWISTS:
            return []
        if len(self.dofs) > 1:
            return [
                f"the floors are taken as rigid, but are not: under a uniform push along "
                f"{MODEL_AXES[axis]}, node {node} strays from the motion of node {floor} by "
                f"{100 * abs(misfit):.0f} % of its sway. Results at `points` are then wrong: give "
                "each floor a rigid diaphragm"
            ]
        return [
            f"the model twists, but is taken as planar: under a uniform push, node {node} moves "
            f"{1 + misfit:.2f} times as far as node {floor}, for which alone the results hold. For "
            "three dimensions, give each floor a rigid diaphragm whose retained node has its "
            "rotary inertia, name those nodes, and leave `along` out"
        ]

    def _misfits(self, floor: int, sway: Array, axis: int) -> dict[int, float]:
        """Return how much further each node at a floor's level goes, over the floor's own sway."""
        assert self.upward is not None
        own = self.assembly.equations[floor]
        turn = np.zeros(3)
        if len(own) == 6 and own[3 + self.upward] >= 0:
            turn[self.upward] = sway[own[3 + self.upward]]
        misfits = {}
        for node, place in self.places.items():
            offset = place - self.places[floor]
            if abs(offset[self.upward]) <= self._tolerance and self.assembly.moves(node, axis):
                if_rigid = sway[own[axis]] + np.cross(turn, offset)[axis]
                equation = self.assembly.equations[node][axis]
                # A node without an equation of its own is on the floor's diaphragm.
                motion = sway[equation] if equation >= 0 else if_rigid
                taken = if_rigid if len(self.dofs) > 1 else sway[own[axis]]
                misfits[node] = (motion - taken) / sway[own[axis]]
        return misfits

    @cached_property
    def _tolerance(self) -> float:
        return _SAME_LEVEL * float(np.ptp([place[self.upward] for place in self.places.values()]))


def _upward(floors: Array, supports: list[Array], sway: int) -> int | None:
    """Return the axis along which the floors rise from the supports, if there is one."""
    axes = range(floors.shape[1])
    # Springs laid out along x are a usual way to draw storeys, so x is up only if it is not shaken.
    candidates = [axis for axis in axes if axis or sway]
    if len(floors) > 1:
        rises = np.diff(floors, axis=0)
        upward = max(candidates, key=lambda axis: np.abs(rises[:, axis]).sum(), default=None)
        if upward is None or not rises[:, upward].any():
            return None
        if (rises[:, upward] <= 0).any():
            raise InputError("floor_nodes do not rise from one to the next: list them lowest first")
        return upward

    def ground(axis: int) -> tuple[int, float]:
        """Return the most supports that share a level under the floor, and their depth."""
        depths = Counter(float(f"{floors[0, axis] - place[axis]:.6g}") for place in supports)
        return max(((n, depth) for depth, n in depths.items() if depth > 0), default=(0, 0.0))

    upward = max(candidates, key=ground, default=None)
    return upward if upward is not None and ground(upward)[0] else None


def _floor_dofs(
    ops: Any,
    assembly: Assembly,
    places: dict[int, Array],
    floors: list[int],
    *,
    upward: int | None,
    axis: int | None,
) -> tuple[list[int], list[int]]:
    """Return the degrees of freedom that are the floors' motions, and their signs.

    Args:
        axis: That along which the user shakes a planar building, if any.
    """
    has_mass = carries_mass(assembly.reduced(assembly.mass), assembly.reduced(assembly.stiffness))

    def is_heavy(node: int, dof: int) -> bool:
        return assembly.moves(node, dof) and (abs(assembly.motions([node], dof)) @ has_mass).all()

    if axis is None and upward != 0:
        dofs, signs = _RIGID_FLOOR[upward if upward == 1 else 2]
        are_heavy = all(is_heavy(node, dof) for node in floors for dof in dofs)
        if are_heavy and all(_is_a_floor(ops, assembly, places, node, dofs) for node in floors):
            return dofs, signs

    sway = axis or 0
    is_horizontal = sway != upward and sway < len(places[floors[0]])
    if not is_horizontal or not all(assembly.moves(node, sway) for node in floors):
        raise InputError(
            f"the floors cannot sway along {MODEL_AXES[sway]}: name nodes that are free, and give "
            "a horizontal axis as `along`"
        )
    if light := [node for node in floors if not is_heavy(node, sway)]:
        raise InputError(
            f"node {light[0]} has no mass along {MODEL_AXES[sway]}: name a node that carries some "
            "of the floor's mass"
        )
    return [sway], [1]


def _is_a_floor(
    ops: Any, assembly: Assembly, places: dict[int, Array], node: int, dofs: list[int]
) -> bool:
    """Whether a node's rotation is a whole floor's, and not a joint's with a token inertia."""
    for other, tied in assembly.ties.items():
        is_apart = other in places and (places[other] != places[node]).any()
        if is_apart and set(dofs) <= set(tied) and node in as_list(ops.getRetainedNodes(other)):
            return True
    own = assembly.equations[node]
    mass, _, inertia = (assembly.mass[own[dof], own[dof]] for dof in dofs)
    size = np.ptp(list(places.values()), axis=0).max()
    return bool(inertia > mass * (_TOKEN_RADIUS * size) ** 2)
