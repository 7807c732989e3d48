"""What a device's elements go through in an earthquake: force, stroke, speed and energy."""

import math
from dataclasses import dataclass

import numpy as np

from tmdi.assessment.analysis import direction_of_records
from tmdi.assessment.peaks import MEDIAN, typical_peaks
from tmdi.assessment.problem import Problem
from tmdi.excitation.record import Record
from tmdi.hardware.draft import Draft, dashpots_beside
from tmdi.models.device import Device
from tmdi.models.elements import Element, loss_parameter
from tmdi.models.system import System
from tmdi.reliability.formula import known_duration
from tmdi.reliability.nonlinear.simulation import Stream, generator
from tmdi.response.history import system_history

RATED_CHANCE = 0.05
"""A part is rated for the peaks that an earthquake passes with this chance."""

_GAUGE = 1e-9
"""A gauge's damping, over the building's mass times its first frequency."""
_MOTIONS_FOR_ENERGY = 48


@dataclass(frozen=True)
class Duty:
    """The peaks that a part must take.

    Attributes:
        force: In N, of all its units together.
        stroke: The travel between its ends, each way, in m.
        speed: Of that travel, in m/s.
    """

    force: float
    stroke: float
    speed: float


@dataclass(frozen=True)
class Gauge:
    """Some devices, with a dashpot too small to matter beside one element of one of them.

    A device's stroke is that of its first dashpot, and a dashpot's force shows its speed.
    """

    problem: Problem
    devices: tuple[Device, ...]
    suffix: str
    damping: float

    @classmethod
    def beside(
        cls, element: Element, problem: Problem, devices: tuple[Device, ...], place: int
    ) -> "Gauge":
        structure = problem.structure
        damping = _GAUGE * structure.total_mass * float(structure.frequencies[0])
        draft = Draft(devices[place])
        draft.add_gauge(element, damping)
        gauged = (*devices[:place], draft.device(), *devices[place + 1 :])
        suffix = f"_{place + 1}" if len(devices) > 1 else ""
        return cls(problem, gauged, suffix, damping)

    def travel(self, chance: float = MEDIAN) -> tuple[float, float]:
        """Return the stroke (m) and the speed (m/s) that are passed with this chance."""
        names = f"stroke{self.suffix}", f"damper_force{self.suffix}"
        stroke, force = typical_peaks(self.problem, self.devices, names, chance).values()
        return stroke, force / self.damping

    def work(self, *, viscous: float, hysteretic: float) -> float:
        """Return the mean energy (J) that so much damping (N s/m) and lossy stiffness take here."""
        names = f"stroke{self.suffix}", f"damper_force{self.suffix}"
        solution = self.problem.evaluate(self.devices).solution(names)
        mean_squares = solution.statistics.std**2
        if evolution := solution.evolution:
            mean_squares = evolution.averaged(evolution.std**2 + evolution.mean**2)
        of_stroke, of_force = mean_squares.tolist()
        power = viscous * of_force / self.damping**2
        if hysteretic:
            power += hysteretic * of_stroke * float(solution.statistics.mean_frequency[0])
        return power * known_duration(self.problem.duration)


def part_duty(problem: Problem, device: Device, quantity: str) -> Duty:
    """Return the peaks of the first inerter, spring or dashpot, by what its parameter measures."""
    element = Draft(device).first(quantity)
    stroke, speed = Gauge.beside(element, problem, (device,), place=0).travel(RATED_CHANCE)
    values = device.parameters
    if quantity == "stiffness":
        loss = loss_parameter(element)
        force = values[element.parameter] * math.hypot(1, values[loss] if loss else 0) * stroke
    else:
        name = "inerter_force" if quantity == "inertance" else "damper_force"
        force = typical_peaks(problem, (device,), (name,), RATED_CHANCE)[name]
    if quantity == "inertance":  # A real inerter holds the dashpot beside it too.
        beside = dashpots_beside(element, device.network)
        force = math.hypot(force, speed * sum(values[one.parameter] for one in beside))
    return Duty(force=force, stroke=stroke, speed=speed)


def absorbed_energy(problem: Problem, devices: tuple[Device, ...]) -> float:
    """Return the mean energy, in J, that the devices turn into heat in one earthquake."""
    if problem.suited_to(devices).simulated:
        return _simulated_energy(problem, devices)
    energy = 0.0
    for place, device in enumerate(devices):
        values = device.parameters
        for part in device.network:
            viscous = values[part.parameter] if part.quantity == "damping" else 0.0
            loss = loss_parameter(part)
            hysteretic = values[part.parameter] * values[loss] if loss else 0.0
            if viscous or hysteretic:
                gauge = Gauge.beside(part, problem, devices, place)
                energy += gauge.work(viscous=viscous, hysteretic=hysteretic)
    return energy


def _simulated_energy(problem: Problem, devices: tuple[Device, ...]) -> float:
    system = System(problem.structure, devices)
    names = system.table.device_names
    evaluation = problem.simulate(devices)
    motions = evaluation.rig(names).finer().motions
    direction = direction_of_records(problem.structure, evaluation.excitation)
    noise = motions.noise(generator(problem.method.seed, Stream.DESCRIBING), _MOTIONS_FOR_ENERGY)
    energies = []
    for ground, *across in motions.accelerations(noise):
        record = Record(ground, motions.dt, across=across[0] if across else None)
        run = system_history(system, names, record, keep=False, direction=direction)
        assert run.energy is not None
        energies.append(run.energy.devices)
    return float(np.mean(energies))
