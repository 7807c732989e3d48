"""The one assembler: the equations of motion of any system, in state-space form.

The states are the displacements of the structure and of the device nodes, relative to the ground,
and then the velocities of those that have inertia.
"""

from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.errors import InputError
from tmdi.linear.state_space import StateSpace
from tmdi.models.devices.elements import Order
from tmdi.models.equations import Equations
from tmdi.models.signals import SignalTable
from tmdi.models.system import System

_ROUNDING = 1e-12


class _Motion(NamedTuple):
    """x' = a x + b a_g, and what the states x give.

    Attributes:
        displacements: Every coordinate is `displacements @ x`.
        accelerations, direct: The absolute accelerations of the coordinates with inertia are
            `accelerations @ x + direct @ a_g`.
    """

    a: Array
    b: Array
    displacements: Array
    accelerations: Array
    direct: Array


def assemble(equations: Equations, table: SignalTable) -> StateSpace:
    """Return the system from the load patterns to the responses in the table."""
    return _with_outputs(equations, table, _first_order(equations))


class Pulled(NamedTuple):
    """A system with forces as further inputs.

    Attributes:
        state_space: From the ground's accelerations, and then those forces, to the responses.
        displacements: Every coordinate is `displacements @ x`.
        velocities: Those of the coordinates with inertia, which come first, are `velocities @ x`.
    """

    state_space: StateSpace
    displacements: Array
    velocities: Array


def assemble_pulled(equations: Equations, table: SignalTable, pulls: Array) -> Pulled:
    """As `assemble`, with a force that resists each elongation `pulls @ q`.

    None may act on a node that springs alone hold. The forces are assembled as states that never
    change, so that they reach every response by the usual way.
    """
    motion = _first_order(equations, pulls)
    whole = _with_outputs(equations, table, motion)
    count = len(whole.a) - len(pulls)
    state_space = StateSpace(
        a=whole.a[:count, :count],
        b=np.column_stack([whole.b[:count], whole.a[:count, count:]]),
        c=whole.c[:, :count],
        d=np.column_stack([whole.d, whole.c[:, count:]]),
    )
    return Pulled(
        state_space=state_space,
        displacements=motion.displacements[:, :count],
        velocities=np.eye(count)[count - len(motion.direct) :],
    )


def _with_outputs(equations: Equations, table: SignalTable, motion: _Motion) -> StateSpace:
    own = equations.own
    weights = equations.system.weights(table)
    on_accelerations = weights * table.accelerations[:, None]
    elongations = equations.stretch @ motion.displacements
    forces, direct_forces = _element_forces(equations, motion, elongations)

    c = (weights - on_accelerations) @ motion.displacements[:own]
    c += on_accelerations @ motion.accelerations[:own]
    c += table.by_elongation @ elongations + table.by_force @ forces
    through_floors = on_accelerations.real @ motion.direct[:own]
    rigid_motion = np.abs(on_accelerations) @ np.abs(equations.influence).sum(axis=1, keepdims=True)
    # The least direct term makes a crossing rate infinite, so rounding must not leave one.
    d = np.where(np.abs(through_floors) > _ROUNDING * rigid_motion, through_floors, 0.0)
    d += table.by_force @ direct_forces
    d += table.by_ground @ equations.ground
    return StateSpace(a=motion.a, b=motion.b, c=c, d=d)


def direct_terms(equations: Equations, table: SignalTable) -> Array:
    """Return what forces on the floors do to each response at once, a row a pattern.

    Before anything has moved, they meet only inertia.
    """
    inertial = equations.own + equations.wiring.inertial
    mass = _whole_matrix(equations, Order.INERTIAL, equations.matrices.mass)
    accelerations = _solved(mass[:inertial, :inertial], -equations.loads[:inertial])
    weights = equations.system.weights(table).real * table.accelerations[:, None]
    inertias = np.where(equations.wiring.orders == Order.INERTIAL, equations.system.values.real, 0)
    on_devices = table.by_force * inertias @ equations.stretch[:, :inertial]
    return (weights @ accelerations[: equations.own] + on_devices @ accelerations).T


def state_names(system: System) -> list[str]:
    """Return the names of the states of `assemble`."""
    wiring = system.wiring
    own = [f"structure_{i + 1}" for i in range(len(system.building.matrices.mass))]
    nodes = [f"node_{i + 1}" for i in range(wiring.inertial + wiring.viscous)]
    velocities = [f"{name}_velocity" for name in own + nodes[: wiring.inertial]]
    return own + nodes + velocities


def device_matrix(equations: Equations, order: Order) -> Array:
    """Return the stiffness, damping or mass matrix of the devices' elements alone."""
    values = np.where(equations.wiring.orders == order, equations.system.values, 0)
    if order != Order.ELASTIC:
        values = values.real
    return equations.stretch.T * values @ equations.stretch


def _whole_matrix(equations: Equations, order: Order, of_structure: Array) -> Array:
    """Return the structure's matrix, with the devices' elements of that order."""
    matrix = device_matrix(equations, order)
    matrix = matrix.astype(np.result_type(matrix, of_structure), copy=False)
    matrix[: equations.own, : equations.own] += of_structure
    return matrix


def _first_order(equations: Equations, pulls: Array | None = None) -> _Motion:
    """Reduce M q'' + C q' + K q = -M r a_g + g a_g to first order.

    g holds any forces on the floors, and the inertia of grounded inerters, which is in M but
    attracts no load.
    """
    wiring = equations.wiring
    inertial = equations.own + wiring.inertial
    moving = inertial + wiring.viscous
    k = _whole_matrix(equations, Order.ELASTIC, equations.matrices.stiffness)
    c = _whole_matrix(equations, Order.VISCOUS, equations.matrices.damping)
    m = _whole_matrix(equations, Order.INERTIAL, equations.matrices.mass)

    states = moving + inertial
    width = states if pulls is None else states + len(pulls)
    displacements = np.eye(len(k), width, dtype=k.dtype)
    if wiring.elastic:
        # Springs alone hold these coordinates, so they follow the others at once.
        displacements[moving:] = 0
        displacements[moving:, :moving] = -_solved(k[moving:, moving:], k[moving:, :moving])
    forces = -k[:moving] @ displacements
    forces[:, moving:states] -= c[:moving, :inertial]
    if pulls is not None:
        forces[:, states:] = -pulls[:, :moving].T

    a = np.zeros((width, width), k.dtype)
    a[:inertial, moving:states] = np.eye(inertial)
    if wiring.viscous:
        viscous = slice(inertial, moving)
        a[viscous] = _solved(c[viscous, viscous], forces[viscous])
        forces[:inertial] -= c[:inertial, viscous] @ a[viscous]

    grounded = equations.system.values.real[:, None] * (wiring.grounded @ equations.ground)
    unloaded = equations.stretch[:, :inertial].T @ grounded
    unloaded[: equations.own] += equations.forces
    solved = _solved(m[:inertial, :inertial], np.column_stack([forces[:inertial], unloaded]))
    accelerations = a[moving:states] = solved[:, :width]
    direct = solved[:, width:].real
    of_devices = wiring.influence @ equations.ground
    b = np.zeros((len(a), direct.shape[1]))
    b[moving:states] = direct - np.concatenate([equations.influence, of_devices])
    return _Motion(
        a=a, b=b, displacements=displacements, accelerations=accelerations, direct=direct
    )


def _element_forces(
    equations: Equations, motion: _Motion, elongations: Array
) -> tuple[Array, Array]:
    """Return the force in each spring, dashpot and inerter: by the states, and by the ground."""
    wiring = equations.wiring
    values = equations.system.values[:, None]
    with_inertia = equations.stretch[:, : len(motion.direct)]
    by_order = np.array([elongations, elongations @ motion.a, with_inertia @ motion.accelerations])
    forces = values * by_order[wiring.orders, np.arange(len(values))]

    shares = with_inertia @ motion.direct - wiring.grounded @ equations.ground
    reached = (np.abs(shares) > _ROUNDING) & (wiring.orders == Order.INERTIAL)[:, None]
    return forces, np.where(reached, values.real * shares, 0.0)


def _solved(matrix: Array, known: Array) -> Array:
    try:
        return np.linalg.solve(matrix, known)
    except np.linalg.LinAlgError:
        raise InputError(
            "a part of the device is so small beside another, or beside the building, that it is "
            "lost in rounding: check its unit, or set it to zero"
        ) from None
