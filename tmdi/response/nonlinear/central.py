"""Central differences, for yielding springs and linear devices whose nodes all have inertia.

Let q be the coordinates now, d their move in the last step h, and w their span over that step and
the next. The velocities are then w / 2h, and the accelerations (w - 2d) / h^2. The devices' springs
K_d act at the weighted mean q + (w - 2d) / 4 of the three instants, so they cannot limit the step:

    (M + C h / 2 + K_d h^2 / 4) w = (2 M + K_d h^2 / 2) d - h^2 ((K + K_d) q + S' V + p a_g)

V holds the yielding springs' shears, and K what is left of the structure without them. The right
side is sparse, so a step has one dense product, which is a ninth of the exact scheme's work. Its
small entries, which damping gives, are taken in single precision, and that halves it again.
"""

import numpy as np

from tmdi._checks import Array
from tmdi.models.assembly import device_matrix
from tmdi.models.devices.elements import Order
from tmdi.models.system import Names
from tmdi.response.nonlinear.arrays import Matrices, Rows
from tmdi.response.nonlinear.plant import Plant
from tmdi.response.nonlinear.products import NO_PRODUCT, Blocks, product

_ROUNDING = 1e-13
_WEAK = 0.02
"""Entries under this share of their diagonal's lose only the ninth digit in single precision."""


def central_step(plant: Plant, names: Names, dt: float) -> Matrices:
    """Return the step's matrices. The states are q, and then d."""
    equations = plant.equations
    count = equations.stretch.shape[1]
    channels = equations.influence.shape[1]
    springs = len(plant.springs)
    rows = Rows(*np.cumsum([2 * count, channels, channels, 0, 0, springs, count]).tolist())

    own = equations.matrices
    mass = _padded(own.mass, count) + device_matrix(equations, Order.INERTIAL)
    damping = _padded(own.damping, count) + device_matrix(equations, Order.VISCOUS)
    of_devices = device_matrix(equations, Order.ELASTIC)
    yielding = plant.pulls.T * plant.spring_stiffnesses @ plant.pulls
    elastic = _difference(_padded(own.stiffness, count), yielding)
    loads = [
        (0, -(dt**2) * (elastic + of_devices)),
        (count, 2 * mass + dt**2 / 2 * of_devices),
        (rows.ground, -(dt**2) * equations.loads),
        (rows.shears, -(dt**2) * plant.pulls.T),
    ]
    flexibility = np.linalg.inv(mass + dt / 2 * damping + dt**2 / 4 * of_devices)
    # Each load is taken as the span that it would give by itself, which single precision can hold.
    alone = flexibility.diagonal()
    sizes = np.abs(flexibility) / np.sqrt(np.outer(alone, alone))
    flexibility = np.where(sizes > _ROUNDING, flexibility / alone, 0.0)
    weak = np.where(sizes < _WEAK, flexibility, 0.0)
    return Matrices(
        rows=rows,
        transition=product([(first, alone[:, None] * block) for first, block in loads]),
        flexibility=product([(0, flexibility - weak)]),
        weak_flexibility=weak.astype(np.float32),
        drifts=product([(0, plant.pulls)]),
        elongations=NO_PRODUCT,
        output=product(_output(plant, names, rows, dt)),
    )


def _output(plant: Plant, names: Names, rows: Rows, dt: float) -> Blocks:
    """Return what gives the responses, from their weights on each derivative of q."""
    system = plant.system
    equations = plant.equations
    count = equations.stretch.shape[1]
    table = system.outputs(names)
    weights = np.pad(system.weights(table), ((0, 0), (0, count - equations.own)))
    of_floors = weights * table.accelerations[:, None]
    on_shears = system.building.weights_on_springs(table)
    as_if_elastic = on_shears * plant.spring_stiffnesses @ plant.pulls

    def of_forces(order: Order) -> Array:
        return table.by_force * np.where(system.wiring.orders == order, system.values, 0)

    on_means = (table.by_elongation + of_forces(Order.ELASTIC)) @ equations.stretch
    on_velocities = of_forces(Order.VISCOUS) @ equations.stretch
    on_accelerations = of_floors + of_forces(Order.INERTIAL) @ equations.stretch
    on_ground = of_floors[:, : equations.own] @ equations.influence
    on_ground += (table.by_ground + of_forces(Order.INERTIAL) @ system.wiring.loaded) @ (
        equations.ground
    )
    on_second_differences = on_accelerations / dt**2 + on_means / 4
    return [
        (0, _difference(weights - of_floors, as_if_elastic) + on_means),
        (count, -2 * on_second_differences),
        (rows.ground, on_ground),
        (rows.shears, on_shears),
        (rows.spans, on_second_differences + on_velocities / (2 * dt)),
    ]


def _padded(of_structure: Array, count: int) -> Array:
    """Return a matrix of the structure, with zeros for the devices' own coordinates."""
    return np.pad(of_structure, (0, count - len(of_structure)))


def _difference(whole: Array, part: Array) -> Array:
    """Return the one less the other, and exactly zero where rounding alone is left."""
    difference = whole - part
    return np.where(np.abs(difference) > _ROUNDING * np.abs(whole), difference, 0.0)
