"""A system's equations of motion, and their direct solution at any frequency.

    M q'' + C q' + K q + S' f = -p a_g            f = value (d/dt)^order S q

a_g holds the value of each load pattern. p is the mass that the ground moves in it, less any forces
that it puts on the floors. q holds the structure's coordinates and the devices' own, S stretches
the elements, and f holds their forces. Here the forces stay unknowns, so that a stiff element adds
no large number to any matrix. That is slow, but as exact as the data: it is what other routes are
checked against.
"""

from functools import cached_property

import numpy as np

from tmdi._checks import Array
from tmdi.models.devices.elements import Order
from tmdi.models.signals import SignalTable
from tmdi.models.system import Patterns, System, terminal_rows

_ENTRIES_AT_A_TIME = 2**21
_UNDAMPED = 1e-24
"""A damping ratio below this is the square of a mode shape's rounding."""
_AT_REST = 1e-20
"""This share of the first frequency stands for zero, where a node without a spring has no place."""
_CREEPING = 1e-7
_NOTHING_LEFT = 1e-5


class Equations:
    """The equations of a system under some load `patterns`.

    Attributes:
        influence: The structure's coordinates as the ground moves in each.
        ground: How far the ground goes along x and along y in each.
        forces: What each puts on the structure's coordinates.
    """

    def __init__(self, system: System, patterns: Patterns | None = None) -> None:
        self.system = system
        self.wiring = system.wiring
        self.matrices = system.building.matrices
        self.own = len(self.matrices.mass)
        shares = system.pattern_shares(patterns)
        self.influence = self.matrices.influence @ shares.of_patterns
        self.ground = shares.of_axes
        self.forces = system.building.forces(shares)

    @cached_property
    def stretch(self) -> Array:
        """S: each element's elongation for a unit value of each coordinate."""
        by_terminals = self.wiring.stretch[:, : len(self.wiring.terminals)]
        by_nodes = self.wiring.stretch[:, len(self.wiring.terminals) :]
        terminals = terminal_rows(self.matrices.motions, self.wiring, self.system.lines)
        return np.concatenate([by_terminals @ terminals, by_nodes], axis=1)

    @cached_property
    def loads(self) -> Array:
        """p, a column a pattern."""
        masses = self.system.values.real[:, None] * (self.wiring.loaded @ self.ground)
        loads = self.stretch.T @ masses
        loads[: self.own] += self.matrices.mass @ self.influence - self.forces
        return loads

    def responses(self, table: SignalTable, s: Array) -> tuple[Array, Array]:
        """Return the responses to each load pattern, indexed by pattern, response and s.

        The second array has the sum of the sizes of each one's terms, which sets its rounding.
        """
        loads = self.loads
        count = max(_ENTRIES_AT_A_TIME // sum(self.stretch.shape) ** 2, 1)
        solved = [self._solve(s[i : i + count], -loads) for i in range(0, len(s), count)]
        motion = np.concatenate(solved)[:, : len(loads)]
        forces = np.concatenate(solved)[:, len(loads) :]

        weights = self.system.weights(table)
        factors = np.where(table.accelerations, s[:, None] ** 2, 1)[:, :, None]
        ground = table.accelerations[:, None] * (weights @ self.influence)
        ground = ground + table.by_ground @ self.ground
        values = factors * (weights @ motion[:, : self.own]) + ground
        values += table.by_elongation @ self.stretch @ motion + table.by_force @ forces

        elongations = np.abs(self.stretch) @ np.abs(motion)
        sizes = np.abs(factors) * (np.abs(weights) @ np.abs(motion[:, : self.own]))
        sizes += np.abs(ground) + np.abs(table.by_elongation) @ elongations
        sizes += np.abs(table.by_force) @ (np.abs(self._impedances(s))[:, :, None] * elongations)
        return values.T, sizes.T

    def at_rest(self, table: SignalTable) -> Array:
        """Return the responses to steady forces, a row a pattern.

        Dashpots and inerters then carry nothing, and a loss factor has no effect.
        """
        frequency = self.system.structure.frequencies[0]
        values = self.system.values.real
        # A trace of each dashpot and inerter gives a place to the nodes that no spring holds.
        traces = values * (_CREEPING * frequency) ** self.wiring.orders
        stiffness = self.stretch.T * traces @ self.stretch
        stiffness[: self.own, : self.own] += self.matrices.stiffness.real
        motion = np.linalg.solve(stiffness, -self.loads)

        elongations = self.stretch @ motion
        springs = np.where(self.wiring.orders == Order.ELASTIC, values, 0.0)
        weights = self.system.weights(table).real * ~table.accelerations[:, None]
        on_elongations = table.by_elongation + table.by_force * springs
        responses = weights @ motion[: self.own] + on_elongations @ elongations
        # What is left of a tuned mass's stroke is the rounding of its two ends' displacements.
        sizes = np.abs(weights) @ np.abs(motion[: self.own])
        sizes += np.abs(on_elongations) @ np.abs(self.stretch) @ np.abs(motion)
        return np.where(np.abs(responses) > _NOTHING_LEFT * sizes, responses, 0.0).T

    def real_part(self, pole: complex) -> float:
        """Return the real part of a lightly damped pole, from the energy that its mode loses.

        With the mode's mass m, damping c and complex stiffness k, m p^2 + c p + k = 0. Each is a
        sum of terms of one sign, so this is accurate however small. It is zero if nothing damps.
        """
        if not self._dissipates:
            return 0.0
        near = np.array([pole * (1 + 1e-14)])
        count = self.stretch.shape[1]
        shape = np.random.default_rng(0).standard_normal((count, 1))
        for _ in range(3):
            shape = self._solve(near, self._inertia_forces(shape))[0, :count]
            shape /= np.abs(shape).max()

        own = shape[: self.own, 0]
        energies = self.system.values * np.abs(self.stretch @ shape[:, 0]) ** 2
        mass = _energy(self.matrices.mass, own)
        mass += energies[self.wiring.orders == Order.INERTIAL].real.sum()
        damping = _energy(self.matrices.damping, own)
        damping += energies[self.wiring.orders == Order.VISCOUS].real.sum()
        hysteresis = _energy(self.matrices.stiffness.imag, own) + energies.imag.sum()
        real_part = -(damping + hysteresis / pole.imag) / (2 * mass)
        return float(real_part) if abs(real_part) > _UNDAMPED * abs(pole) else 0.0

    @cached_property
    def _dissipates(self) -> bool:
        dashpots = self.system.values[self.wiring.orders == Order.VISCOUS]
        return bool(self.system.hysteretic or dashpots.any() or self.matrices.damping.any())

    def _inertia_forces(self, shape: Array) -> Array:
        inertias = np.where(self.wiring.orders == Order.INERTIAL, self.system.values.real, 0)
        forces = self.stretch.T @ (inertias[:, None] * (self.stretch @ shape))
        forces[: self.own] += self.matrices.mass @ shape[: self.own]
        return forces

    def _impedances(self, s: Array) -> Array:
        """Return each element's force for a unit elongation, a row for each s."""
        return self.system.values * s[:, None] ** self.wiring.orders

    def _solve(self, s: Array, loads: Array) -> Array:
        """Return the coordinates and then the forces, indexed by s, unknown and load."""
        s = np.where(s == 0, 1j * _AT_REST * self.system.structure.frequencies[0], s)
        try:
            return self._solve_off_poles(s, loads)
        except np.linalg.LinAlgError:
            return self._solve_off_poles(s * (1 + 1e-13), loads)

    def _solve_off_poles(self, s: Array, loads: Array) -> Array:
        elements, count = self.stretch.shape
        matrices = self.matrices
        each = s[:, None, None]
        matrix = np.zeros((len(s), count + elements, count + elements), complex)
        matrix[:, : self.own, : self.own] = (
            each**2 * matrices.mass + each * matrices.damping + matrices.stiffness
        )
        matrix[:, :count, count:] = self.stretch.T
        matrix[:, count:, :count] = self._impedances(s)[:, :, None] * self.stretch
        matrix[:, count:, count:] = -np.eye(elements)
        known = np.zeros((len(s), count + elements, loads.shape[1]), complex)
        known[:, :count] = loads

        # Forces are measured against the building's own, so that pivoting compares like with like.
        structure = self.system.structure
        units = np.ones((len(s), 1, count + elements))
        units[:, 0, : self.own] = np.sqrt(structure.total_mass / matrices.mass.diagonal())
        units[:, :, count:] = structure.total_mass * (np.abs(each) + structure.frequencies[0]) ** 2
        matrix *= units
        largest = np.abs(matrix).max(axis=2, keepdims=True)
        matrix /= largest
        known /= largest
        unknowns = np.linalg.solve(matrix, known)
        # One correction makes each unknown accurate beside itself, and not only beside the largest.
        unknowns += np.linalg.solve(matrix, known - matrix @ unknowns)
        return unknowns * units.mT


def _energy(matrix: Array, shape: Array) -> float:
    """Return shape* matrix shape, or zero where that is only the rounding of its terms."""
    energy = float((shape.conj() @ matrix @ shape).real)
    terms = np.abs(shape) @ np.abs(matrix) @ np.abs(shape)
    return energy if energy > 1e-14 * terms else 0.0
