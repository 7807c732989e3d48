"""A nonlinear system as a linear one, with a further input for each nonlinear part."""

import math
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
from tmdi.models.laws.stop import Stop
from tmdi.models.structures.springs import (
    USUAL_HEIGHT,
    USUAL_YIELD_RATIO,
    YieldingSpring,
    can_collapse,
)
from tmdi.models.structures.structure import leading_frequencies
from tmdi.models.system import Names, Patterns, System

_STILL = 0.01
"""A length under this share of the largest one is as good as none."""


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
    def spring_stiffnesses(self) -> Array:
        return np.array([spring.stiffness for spring in self.springs], float)

    @cached_property
    def element_constants(self) -> Array:
        """The two constants of each element, a row each."""
        return np.reshape([[*part.constants, 0.0][:2] for part in self.elements], (-1, 2))

    @cached_property
    def pulls(self) -> Array:
        """Each part's elongation for a unit value of each coordinate."""
        stretch = self.equations.stretch
        of_springs = np.zeros((len(self.springs), stretch.shape[1]))
        for row, spring in zip(of_springs, self.springs, strict=True):
            row[: self.equations.own] = spring.weights
        return np.concatenate([of_springs, stretch[[part.row for part in self.elements]]])

    def differs_only_in_elements(self, other: "Plant") -> bool:
        """Whether another has the same linear parts, so that both can be stepped in one batch."""
        system = self.system
        is_linear = np.ones(len(system.values), bool)
        is_linear[[part.row for part in self.elements]] = False
        return (
            other.system.wiring is system.wiring
            and other.system.building is system.building
            and other.system.lines == system.lines
            and np.array_equal(other.system.values[is_linear], system.values[is_linear])
        )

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

        A joint that never slips, a stop that is never met, a damper that stays locked, and a
        symmetric building's twist show only the time step's error, or rounding.
        """
        structure = self.system.structure
        frequency = structure.frequencies[0]
        length = 1e-7 * pga / frequency**2
        force = 1e-7 * pga * structure.total_mass
        by_family = {"slip": 1e3 * length, "stop_force": force}
        by_unit = {
            "m": length,
            "m/s": length * frequency,
            "m/s^2": length * frequency**2,
            "N": force / 1e3,
            "rad": length / USUAL_HEIGHT,
            "1": length / USUAL_HEIGHT,
            "": length / (USUAL_HEIGHT * USUAL_YIELD_RATIO),
        }
        signals = self.system.outputs(names).signals
        return np.array(
            [by_family.get(one.family, by_unit.get(one.unit, 1e-300)) for one in signals]
        )

    def sizes_to_judge(self, names: Names, peaks: Array) -> Array:
        """Return, for each response, the largest peak of its kind. A stroke's kind is any length.

        A storey or a damper that is locked hardly moves, and its error must be judged by those.
        """
        signals = self.system.outputs(names).signals
        families = np.array([signal.family for signal in signals])
        sizes = np.array([peaks[families == family].max() for family in families])
        is_length = np.array([signal.unit == "m" for signal in signals], bool)
        least_length = _STILL * peaks[is_length].max(initial=0)
        return np.where(is_length, np.maximum(sizes, least_length), sizes)

    @property
    def hard_to_resolve(self) -> str:
        """What in this system is likely to need a very short step, as a sentence."""
        kinds = {type(part.element) for part in self.elements}
        if Stop in kinds:
            return "A very hard stop does that"
        if can_collapse(self.springs):
            return "A frame on the verge of collapse does that"
        if kinds:
            return "A device that locks and lets go without a brace does that"
        return "White noise through an inerter on the ground does that"

    @cached_property
    def spring_frequency(self) -> float:
        """The highest frequency, in rad/s, of a yielding spring between its two ends alone.

        A chain of such springs is up to sqrt(2) times as fast. Where springs side by side make it
        faster still, this frequency is raised to keep that ratio.
        """
        if not self.springs:
            return 0.0
        own = self.equations.own
        rooted = self.pulls[: len(self.springs), :own] * np.sqrt(self.spring_stiffnesses)[:, None]
        squares = rooted @ np.linalg.solve(self.equations.matrices.mass, rooted.T)
        together = np.linalg.eigvalsh(squares)[-1]
        return math.sqrt(max(squares.diagonal().max(), together / 2))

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
