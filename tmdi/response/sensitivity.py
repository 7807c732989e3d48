"""The spectral moments of a linear system, and their derivatives by every element's value.

At each frequency, an element of impedance Z stretches by e and carries the force Z e + f, where f
is the ground's load on a mass. The devices' own nodes are eliminated one device at a time. With N
the stretch by those nodes, S that by the structure's coordinates q, and D its dynamic stiffness:

    A = N (N' Z N)^-1 N'        P = I - A Z        e = P S q - A f
    (D + S' Z P S) q = -M r - S' P' f

A change in an element's value acts as a further f. By reciprocity, one solution with a response's
own weights as the load gives what every such force does to that response. That is the adjoint, and
its cost is set by the structure, and hardly by the number of devices.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.models.equations import Equations
from tmdi.models.system import Names, Patterns, System

_ENTRIES_AT_A_TIME = 2**19


class Moments(NamedTuple):
    """Int S dw and Int w^2 S dw, a row each and a column a response.

    Attributes:
        slopes: Their derivatives by each of the system's `values`, along a last axis. With a loss
            factor a value is complex, and a change dv then adds the real part of slope * dv.
    """

    values: Array
    slopes: Array | None


def spectral_moments(
    system: System,
    names: Names,
    patterns: Patterns,
    omega: Array,
    of_ground: Array,
    *,
    mixing: Array | None = None,
    with_slopes: bool,
) -> Moments:
    """Return the moments of some responses, as sums over positive frequencies.

    Args:
        of_ground: The ground's variance at each frequency, a row a channel.
        mixing: How the channels are shared among patterns of forces, as `Excitation.mixing` says.
    """
    equations = Equations(system, patterns)
    table = system.outputs(names)
    weights = system.weights(table)
    constant = table.accelerations[:, None] * (weights @ equations.influence)
    constant = constant + table.by_ground @ equations.ground
    of_devices = np.flatnonzero(table.by_elongation.any(axis=1) | table.by_force.any(axis=1))
    by_elongation, by_force = table.by_elongation[of_devices], table.by_force[of_devices]
    loaded = system.wiring.loaded @ equations.ground

    values = np.zeros((2, len(names)))
    slopes = np.zeros((2, len(names), len(system.values)), complex)
    for part, solved in _in_parts(equations, omega, len(names)):
        s = 1j * omega[part, None, None]
        motions, elongations = solved.under_patterns(loaded)
        if mixing is not None:
            motions, elongations = motions @ mixing[part], elongations @ mixing[part]
        on_structure = np.where(table.accelerations[:, None], s**2, 1) * weights
        on_elements = by_elongation + by_force * solved.impedances[:, None]
        gains = on_structure @ motions + constant
        gains[:, of_devices] += on_elements @ elongations

        powers = omega[part] ** np.array([[0], [2]])
        weighted = gains.conj() * of_ground[:, part].T[:, None]
        values += powers @ (weighted * gains).real.sum(axis=2)
        if not with_slopes:
            continue

        # What a unit force in each element does to each response.
        on_structure[:, of_devices] += on_elements @ solved.stretch
        influence = -on_structure @ np.linalg.solve(solved.stiffness, solved.stretch.mT)
        influence[:, of_devices] -= solved.by_own_nodes(on_elements.mT).mT
        unit_forces = s ** system.wiring.orders[:, None] * elongations
        changes = influence * (weighted @ (unit_forces + loaded).mT)
        changes[:, of_devices] += by_force * (weighted[:, of_devices] @ unit_forces.mT)
        slopes += 2 * np.tensordot(powers, changes, axes=1)
    return Moments(values, slopes if with_slopes else None)


def receptances(system: System, loads: Array, omega: Array) -> Array:
    """Return the motion along each load under that load, a row a frequency.

    Args:
        loads: Forces on the structure's coordinates, a column each.
    """
    parts = _in_parts(Equations(system), omega, loads.shape[1])
    motions = [np.linalg.solve(solved.stiffness, loads[None]) for _, solved in parts]
    return (loads * np.concatenate(motions)).sum(axis=1)


def _in_parts(
    equations: Equations, omega: Array, responses: int
) -> Iterator[tuple[slice, "_Condensed"]]:
    blocks = _Blocks.of(equations)
    widest = max(len(equations.stretch), equations.own)
    count = max(_ENTRIES_AT_A_TIME // (widest * max(responses, equations.own)), 1)
    for first in range(0, len(omega), count):
        part = slice(first, first + count)
        yield part, _Condensed(equations, blocks, omega[part])


class _Blocks(NamedTuple):
    """The devices that have nodes of their own, padded to one size.

    Attributes:
        elements: Each one's rows among the elements. Where it has fewer, any row stands in.
        present: Which of those are its own.
        stretch: N, by device, element and node.
    """

    elements: Array
    present: Array
    stretch: Array

    @classmethod
    def of(cls, equations: Equations) -> "_Blocks":
        sizes = [len(placement.network) for placement in equations.wiring.placements]
        by_nodes = equations.stretch[:, equations.own :]
        rows = np.split(np.arange(len(by_nodes)), np.cumsum(sizes)[:-1])
        found = [(own, by_nodes[own][:, by_nodes[own].any(axis=0)]) for own in rows]
        found = [(own, block) for own, block in found if block.size]
        shape = np.max([block.shape for _, block in found] or [(0, 0)], axis=0)
        blocks = cls(
            elements=np.zeros((len(found), shape[0]), int),
            present=np.zeros((len(found), shape[0]), bool),
            stretch=np.zeros((len(found), *shape)),
        )
        for device, (own, block) in enumerate(found):
            blocks.elements[device, : len(own)] = own
            blocks.present[device, : len(own)] = True
            blocks.stretch[device, : len(own), : block.shape[1]] = block
        return blocks


class _Condensed:
    """The equations on the structure's coordinates alone. Each array's first axis is the frequency.

    Attributes:
        impedances: Z.
        stretch: P S.
        stiffness: D + S' Z P S.
    """

    def __init__(self, equations: Equations, blocks: _Blocks, omega: Array) -> None:
        self.equations = equations
        self.blocks = blocks
        s = 1j * omega[:, None]
        self.impedances = equations.system.values * s**equations.wiring.orders
        nodes = blocks.stretch
        of_nodes = nodes.mT * self.impedances[:, blocks.elements][:, :, None] @ nodes
        of_padding = np.eye(nodes.shape[2]) * (np.abs(nodes).sum(axis=1, keepdims=True) == 0)
        self.flexibilities = nodes @ np.linalg.inv(of_nodes + of_padding) @ nodes.mT

        direct = equations.stretch[:, : equations.own]
        self.stretch = direct - self.by_own_nodes(self.impedances[:, :, None] * direct)
        matrices = equations.matrices
        s = s[:, :, None]
        self.stiffness = s**2 * matrices.mass + s * matrices.damping + matrices.stiffness
        self.stiffness += direct.T @ (self.impedances[:, :, None] * self.stretch)

    def by_own_nodes(self, forces: Array) -> Array:
        """Return A times some columns of forces in the elements."""
        elements, present, _ = self.blocks
        elongations = np.zeros(forces.shape, complex)
        elongations[:, elements[present]] = (self.flexibilities @ forces[:, elements])[:, present]
        return elongations

    def under_patterns(self, loaded: Array) -> tuple[Array, Array]:
        """Return q and e for a unit value of each load pattern, a column each."""
        equations = self.equations
        forces = equations.system.values.real[:, None] * loaded
        loads = equations.matrices.mass @ equations.influence - equations.forces
        motions = -np.linalg.solve(self.stiffness, loads + self.stretch.mT @ forces)
        forces = np.broadcast_to(forces, (len(motions), *forces.shape))
        return motions, self.stretch @ motions - self.by_own_nodes(forces)
