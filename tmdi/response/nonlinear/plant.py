"""A nonlinear system as a linear one, with a further input for each nonlinear part."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag, null_space

from tmdi._checks import Array
from tmdi.models.assembly import Pulled, assemble_pulled
from tmdi.models.devices.device import all_values, whole_network
from tmdi.models.devices.elements import FLOOR, GROUND, INERTER_FLOOR, Element
from tmdi.models.equations import Equations
from tmdi.models.laws.base import NonlinearElement
from tmdi.models.laws.friction import Friction
from tmdi.models.structures.springs import YieldingSpring
from tmdi.models.structures.structure import leading_frequencies
from tmdi.models.system import Names, Patterns, System


class DevicePart(NamedTuple):
    """A nonlinear element, its `device`'s place, its `row` among all elements, its `constants`."""

    element: NonlinearElement
    device: int
    row: int
    constants: list[float]


@dataclass(frozen=True, eq=False)
class Plant:
    """A system under these load patterns. Its parts are the `springs`, and then the `elements`."""

    system: System
    patterns: Patterns | None = None

    @cached_property
    def equations(self) -> Equations:
        return Equations(self.system, self.patterns)

    @property
    def springs(self) -> tuple[YieldingSpring, ...]:
        return self.system.building.springs

    @cached_property
    def elements(self) -> list[DevicePart]:
        """The nonlinear elements that can carry a force."""
        devices = self.system.devices
        parts = [(i, part) for i, device in enumerate(devices) for part in whole_network(device)]
        return [
            DevicePart(part, device, row, part._constants(all_values(devices[device])))
            for row, (device, part) in enumerate(parts)
            if isinstance(part, NonlinearElement) and not self.system.wiring.forceless[row]
        ]

    @cached_property
    def pulls(self) -> Array:
        """Each part's elongation for a unit value of each coordinate."""
        stretch = self.equations.stretch
        of_springs = np.zeros((len(self.springs), stretch.shape[1]))
        for row, spring in zip(of_springs, self.springs, strict=True):
            row[: self.equations.own] = spring.weights
        return np.concatenate([of_springs, stretch[[part.row for part in self.elements]]])

    def assembled(self, names: Names) -> Pulled:
        """Return the linear system. A response that is a part's force has the added force too."""
        table = self.system.outputs(names)
        pulled = assemble_pulled(self.equations, table, self.pulls)
        direct = pulled.state_space.d
        by_part = direct[:, direct.shape[1] - len(self.pulls) :]
        by_part[:, : len(self.springs)] += self.system.building.weights_on_springs(table)
        by_part[:, len(self.springs) :] += table.by_force[:, [part.row for part in self.elements]]
        return pulled

    def force_caps(self, names: Names) -> Array:
        """Return the slip force of any friction joint that each response is in series with.

        Such a response differs from the joint's force by a sum of the balances of forces at the
        devices' own nodes, each of which is zero. Any other response has infinity.
        """
        caps = np.full(len(names), np.inf)
        joints = [part for part in self.elements if isinstance(part.element, Friction)]
        if not joints:
            return caps
        table = self.system.outputs(names)
        balances = block_diag(*(_balances(whole_network(one)) for one in self.system.devices))
        in_equilibrium = null_space(balances)  # Its columns span the forces that are possible.
        of_responses = table.by_force @ in_equilibrium
        for joint in joints:
            own = in_equilibrium[joint.row]
            is_same = np.isclose(of_responses, own).all(axis=1)
            is_opposite = np.isclose(of_responses, -own).all(axis=1)
            in_series = (is_same | is_opposite) & (table.structure_rows < 0)
            caps[in_series] = np.minimum(caps[in_series], joint.constants[0])
        return caps

    def least_sizes(self, names: Names, pga: float) -> Array:
        """Return the size below which each response is as good as zero, under shaking of this peak.

        A joint that never slips, a stop that is never met, and a damper that stays locked show only
        the time step's error.
        """
        structure = self.system.structure
        frequency = structure.frequencies[0]
        by_family = {
            "slip": 1e-4 * pga / frequency**2,
            "stop_force": 1e-7 * pga * structure.total_mass,
        }
        by_unit = {"m": 1e-7 * pga / frequency**2, "m/s": 1e-7 * pga / frequency}
        signals = self.system.outputs(names).signals
        return np.array(
            [by_family.get(one.family, by_unit.get(one.unit, 1e-300)) for one in signals]
        )

    @cached_property
    def spring_frequency(self) -> float:
        """The highest frequency, in rad/s, of a yielding spring between its two ends alone."""
        drifts = self.pulls[: len(self.springs), : self.equations.own]
        mobilities = (drifts * np.linalg.solve(self.equations.matrices.mass, drifts.T).T).sum(
            axis=1
        )
        stiffnesses = [spring.stiffness for spring in self.springs]
        return float(np.sqrt((mobilities * stiffnesses).max(initial=0)))

    @cached_property
    def longest_step(self) -> float:
        """The time step, in s, from which the search for one that is short enough starts."""
        frequencies = leading_frequencies(self.system.structure)
        paces = [frequencies[0] / 0.1, frequencies.max() / 0.5, self.spring_frequency / 0.8]
        return 1 / float(max(paces))


def _balances(network: tuple[Element, ...]) -> Array:
    """Return the sign of each element's force (across) at each of a device's own nodes (down)."""
    nodes = {end for part in network for end in (part.start, part.end)} - {
        FLOOR,
        INERTER_FLOOR,
        GROUND,
    }
    signs = [
        [(part.start == node) - (part.end == node) for part in network] for node in sorted(nodes)
    ]
    # A row of zeros gives a device without nodes its columns too.
    return np.array([*signs, [0] * len(network)], float)
