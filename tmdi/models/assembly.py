"""The one assembler: any structure and any device networks make a state-space system."""

from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.linear.state_space import StateSpace
from tmdi.models.device import Device, check_floors
from tmdi.models.elements import Element, Spring
from tmdi.models.structure import Matrices, Structure
from tmdi.models.wiring import Placement, Wiring, braced_network, wire

_ROUNDING = 1e-12


class _Motion(NamedTuple):
    """x' = a x + b a_g, with the coordinates equal to `position @ x`.

    The absolute accelerations of the coordinates with inertia are `a[-n:] @ x + direct * a_g`.
    """

    a: Array
    b: Array
    position: Array
    direct: Array


def assemble(structure: Structure, devices: tuple[Device, ...]) -> StateSpace:
    """Return the system from the ground acceleration to every response.

    The states are the displacements of the structure and of the device nodes, relative to the
    ground, and then the velocities of those that have inertia.
    """
    wiring, values = connect(structure, devices)
    own = structure._matrices_with(wiring.attached)
    stretch = np.concatenate([wiring.by_floors @ own.floors, wiring.by_nodes], axis=1)
    motion = _motion(own, wiring, stretch, values)
    n, inertial = len(own.mass), len(motion.direct)

    displacement = own.floors @ motion.position[:n]
    drift = displacement.copy()
    drift[1:] -= displacement[:-1]
    rows = [drift] if structure.heights is None else [drift, drift / structure.heights[:, None]]
    d = np.zeros(len(wiring.signals))
    d[len(rows) * len(drift) :][: len(drift)] = own.floors @ motion.direct[:n]
    rows += [own.floors @ motion.a[-inertial:][:n], displacement]

    elongation = stretch @ motion.position
    for row, (element, order) in enumerate(wiring.probes, len(d) - len(wiring.probes)):
        output = elongation[element : element + 1]
        for _ in range(order):
            output = output @ motion.a
        rows.append(output if order < 0 else values[element] * output)
        if order == 2:
            share = stretch[element, :inertial] @ motion.direct - wiring.grounded[element]
            d[row] = values[element].real * share if abs(share) > _ROUNDING else 0.0
    return StateSpace(motion.a, motion.b, np.concatenate(rows), d, wiring.signals)


def state_names(structure: Structure, devices: tuple[Device, ...]) -> list[str]:
    """Return the names of the states of `assemble`."""
    wiring, _ = connect(structure, devices)
    inertial, viscous, _ = wiring.counts
    own = [f"structure_{i + 1}" for i in range(len(structure._matrices_with(wiring.attached).mass))]
    nodes = [f"node_{i}" for i in range(1, inertial + viscous + 1)]
    return [*own, *nodes, *(f"{name}_velocity" for name in own + nodes[:inertial])]


def connect(structure: Structure, devices: tuple[Device, ...]) -> tuple[Wiring, Array]:
    """Return the devices' wiring and the value of each element."""
    placements, values = [], []
    for device in devices:
        check_floors(structure, device.floor, device.inerter_floor)
        network = braced_network(device)
        own = [_value(device, part) for part in network]
        present = tuple([value != 0 for value in own])
        placements.append(Placement(network, device.floor, device.inerter_floor, present))
        values += own
    wiring = wire(structure.floor_count, structure.heights is not None, tuple(placements))
    return wiring, np.array(values)


def _value(device: Device, part: Element) -> complex:
    value: float = getattr(device, part.parameter)
    if isinstance(part, Spring) and part.loss_factor and getattr(device, part.loss_factor):
        return complex(value, value * getattr(device, part.loss_factor))
    return value


def _motion(own: Matrices, wiring: Wiring, stretch: Array, values: Array) -> _Motion:
    """Reduce M q'' + C q' + K q = -M r a_g + g a_g to first order.

    g is the inertia of grounded inerters, which is in M but attracts no load.
    """
    n = len(own.mass)
    inertial = n + wiring.counts[0]
    moving = inertial + wiring.counts[1]
    k, c, m = (stretch.T * (wiring.orders * values)[:, None]) @ stretch
    k, c, m = k.astype(np.result_type(k, own.stiffness), copy=False), c.real, m.real
    k[:n, :n] += own.stiffness
    c[:n, :n] += own.damping
    m[:n, :n] += own.mass

    position = np.eye(len(k), moving + inertial, dtype=k.dtype)
    if wiring.counts[2]:
        position[moving:] = 0
        position[moving:, :moving] = -np.linalg.solve(k[moving:, moving:], k[moving:, :moving])
    forces = -k[:moving] @ position
    forces[:, moving:] -= c[:moving, :inertial]

    a = np.eye(moving + inertial, k=moving, dtype=k.dtype)
    if wiring.counts[1]:
        viscous = slice(inertial, moving)
        a[viscous] = np.linalg.solve(c[viscous, viscous], forces[viscous])
        forces[:inertial] -= c[:inertial, viscous] @ a[viscous]
    unloaded = (values.real * wiring.grounded) @ stretch[:, :inertial]
    loads = np.concatenate([forces[:inertial], unloaded[:, None]], axis=1)
    accelerations = np.linalg.solve(m[:inertial, :inertial], loads)
    a[moving:], direct = accelerations[:, :-1], accelerations[:, -1].real
    b = np.zeros(len(a))
    b[moving:] = direct - np.concatenate([own.influence, wiring.influence])
    return _Motion(a, b, position, direct)
