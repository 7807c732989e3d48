"""Where an earthquake's energy goes. Each term is summed by itself, so the balance is a check."""

from dataclasses import dataclass

import numpy as np

from tmdi._checks import Array
from tmdi.models.devices.elements import Order
from tmdi.response.nonlinear.plant import Plant


@dataclass(frozen=True, kw_only=True)
class Energy:
    """The energies in J at the end of a record, or at a collapse, relative to the ground.

    Attributes:
        input: The work of the earthquake's loads on the floors and on attached masses.
        vibration: The kinetic and elastic energy that is left, in the building and its devices.
        damping: What the building's own viscous damping has taken.
        hysteresis: What the storeys have taken by yielding.
        devices: What the devices' dampers and friction have taken.
        gravity: What the building's weight has put in, through P-delta.
        by_storey: The hysteresis of each storey that can yield, by its number.
    """

    input: float
    vibration: float
    damping: float
    hysteresis: float
    devices: float
    gravity: float
    by_storey: dict[int, float]

    @property
    def shares(self) -> dict[str, float]:
        """Each of `vibration`, `damping`, `hysteresis` and `devices`, over all that was put in."""
        taken = {
            "vibration": self.vibration,
            "damping": self.damping,
            "hysteresis": self.hysteresis,
            "devices": self.devices,
        }
        put_in = self.input + self.gravity
        return {name: value / put_in if put_in else 0.0 for name, value in taken.items()}

    @property
    def error(self) -> float:
        """By how much the shares exceed 1: the error of the balance."""
        return sum(self.shares.values()) - 1 if self.input else 0.0


class Ledger:
    """Sums the work of every force, step by step."""

    def __init__(self, plant: Plant, dt: float) -> None:
        self.plant = plant
        self.dt = dt
        equations = plant.equations
        self.coordinates = equations.stretch.shape[1]
        self.with_inertia = equations.own + plant.system.wiring.inertial
        self.input = 0.0
        self.damping = 0.0
        self.dashpots = 0.0
        self.parts = np.zeros(len(plant.pulls))
        self.last: Array | None = None

    def add(self, ground: Array, motion: Array) -> None:
        """Add the next samples: a row each of the ground, and of the rows of `with_motion`."""
        samples = np.column_stack([ground, motion])
        if self.last is not None:
            samples = np.concatenate([self.last[None], samples])
        self.last = samples[-1]
        ground, displacements, _, forces, _ = self._split(samples)
        equations = self.plant.equations
        moves = np.diff(displacements, axis=0)
        own = moves[:, : equations.own]
        mean_ground = (ground[1:] + ground[:-1]) / 2
        self.input -= float((moves @ equations.loads * mean_ground).sum())
        self.damping += float((own @ equations.matrices.damping * own).sum()) / self.dt
        squares = ((moves @ equations.stretch.T) ** 2).sum(axis=0)
        self.dashpots += float(self._values(Order.VISCOUS) @ squares) / self.dt
        self.parts += (moves @ self.plant.pulls.T * forces[:-1]).sum(axis=0)

    def energy(self) -> Energy:
        """Return the balance at the last sample."""
        assert self.last is not None
        _, displacements, velocities, _, shears = self._split(self.last)
        equations = self.plant.equations
        matrices = equations.matrices
        own = displacements[: equations.own]
        own_velocities = velocities[: equations.own]
        speeds = equations.stretch[:, : self.with_inertia] @ velocities
        kinetic = own_velocities @ matrices.mass @ own_velocities
        kinetic += self._values(Order.INERTIAL) @ speeds**2
        elastic = own @ matrices.stiffness @ own
        elastic += self._values(Order.ELASTIC) @ (equations.stretch @ displacements) ** 2
        gravity = self.plant.system.structure.gravity_work(own)

        springs = self.plant.springs
        stiffnesses = self.plant.spring_stiffnesses
        drifts = self.plant.pulls[: len(springs)] @ displacements
        # The linear part counts a storey's whole drift as elastic, but only its shear is.
        not_elastic = (stiffnesses * drifts**2 - shears**2 / stiffnesses) / 2
        hysteresis = self.parts[: len(springs)] + not_elastic
        by_storey = dict.fromkeys((spring.storey for spring in springs), 0.0)
        for spring, work in zip(springs, hysteresis.tolist(), strict=True):
            by_storey[spring.storey] += work
        return Energy(
            input=self.input,
            vibration=float((kinetic + elastic) / 2 - not_elastic.sum() + gravity),
            damping=self.damping,
            hysteresis=float(hysteresis.sum()),
            devices=self.dashpots + float(self.parts[len(springs) :].sum()),
            gravity=gravity,
            by_storey=by_storey,
        )

    def _values(self, order: Order) -> Array:
        system = self.plant.system
        return np.where(system.wiring.orders == order, system.values, 0.0)

    def _split(self, samples: Array) -> list[Array]:
        """Return the ground, displacements, velocities, added forces, and the springs' forces."""
        channels = self.plant.equations.influence.shape[1]
        ends = np.cumsum([channels, self.coordinates, self.with_inertia, len(self.parts)])
        return np.split(samples, ends, axis=-1)
