"""A nonlinear system as a linear one, with a further input for each nonlinear part."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.models.assembly import Pulled, assemble_pulled
from tmdi.models.device import all_values, whole_network
from tmdi.models.equations import Equations
from tmdi.models.laws.base import NonlinearElement
from tmdi.models.structure import leading_frequencies, yielding_storeys
from tmdi.models.system import Names, Patterns, System
from tmdi.models.yielding import YieldingStorey


class DevicePart(NamedTuple):
    """A nonlinear element, its `device`'s place, its `row` among all elements, its `constants`."""

    element: NonlinearElement
    device: int
    row: int
    constants: list[float]


@dataclass(frozen=True, eq=False)
class Plant:
    """A system under these load patterns. Its parts are the `storeys`, and then the `elements`."""

    system: System
    patterns: Patterns | None = None

    @cached_property
    def equations(self) -> Equations:
        return Equations(self.system, self.patterns)

    @property
    def storeys(self) -> tuple[YieldingStorey, ...]:
        return yielding_storeys(self.system.structure)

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
        drifts = self.system.outputs(tuple(f"drift_{storey.number}" for storey in self.storeys))
        of_storeys = np.zeros((len(self.storeys), stretch.shape[1]))
        of_storeys[:, : self.equations.own] = self.system.weights(drifts)
        return np.concatenate([of_storeys, stretch[[part.row for part in self.elements]]])

    def assembled(self, names: Names) -> Pulled:
        """Return the linear system. A response that is a part's force has the added force too."""
        table = self.system.outputs(names)
        pulled = assemble_pulled(self.equations, table, self.pulls)
        direct = pulled.state_space.d
        by_part = direct[:, direct.shape[1] - len(self.pulls) :]
        for column, storey in enumerate(self.storeys):
            for row, signal in enumerate(table.signals):
                is_shear = signal.family in ("storey_shear", "base_shear")
                if is_shear and signal.place == storey.number:
                    by_part[row, column] += 1
        by_part[:, len(self.storeys) :] += table.by_force[:, [part.row for part in self.elements]]
        return pulled

    def least_sizes(self, names: Names, pga: float) -> Array:
        """Return the size below which each response is as good as zero, under shaking of this peak.

        A joint that never slips, and a stop that is never met, show only the time step's error.
        """
        structure = self.system.structure
        least = {
            "slip": 1e-4 * pga / structure.frequencies[0] ** 2,
            "stop_force": 1e-7 * pga * structure.total_mass,
        }
        return np.array(
            [least.get(one.family, 1e-300) for one in self.system.outputs(names).signals]
        )

    @cached_property
    def storey_frequency(self) -> float:
        """The highest frequency, in rad/s, of a yielding storey between its two floors alone."""
        drifts = self.pulls[: len(self.storeys), : self.equations.own]
        mobilities = (drifts * np.linalg.solve(self.equations.matrices.mass, drifts.T).T).sum(
            axis=1
        )
        stiffnesses = [storey.backbone.stiffness for storey in self.storeys]
        return float(np.sqrt((mobilities * stiffnesses).max(initial=0)))

    @cached_property
    def longest_step(self) -> float:
        """The time step, in s, from which the search for one that is short enough starts."""
        frequencies = leading_frequencies(self.system.structure)
        paces = [frequencies[0] / 0.1, frequencies.max() / 0.5, self.storey_frequency / 0.8]
        return 1 / float(max(paces))
