"""The exact scheme, for a system with stiff parts.

The linear part is stepped by its matrix exponential. Each nonlinear part adds a force: its own,
less that of the spring or dashpot that stands for it in the linear part. That force is held at its
mean over a step, so its work is exactly force times travel, and no part can feed energy in.
"""

import math
from dataclasses import replace

import numpy as np

from tmdi._checks import Array
from tmdi.linear.state_space import StateSpace
from tmdi.linear.stepping import one_step
from tmdi.linear.time_scales import separated, static_beyond
from tmdi.models.system import Names
from tmdi.response.nonlinear.arrays import Matrices, Rows
from tmdi.response.nonlinear.plant import Plant
from tmdi.response.nonlinear.products import NO_PRODUCT, Blocks, product


def exact_step(
    plant: Plant, names: Names, dt: float, *, with_motion: bool
) -> tuple[Matrices, Array]:
    """Return the step's matrices, and the compliance among the devices' elements.

    `with_motion` adds rows after the responses: every coordinate, the velocities of those that have
    inertia, each part's added force in the coming step, and each yielding spring's force.
    """
    pulled = plant.assembled(names)
    parts = len(plant.pulls)
    extra = [pulled.displacements, pulled.velocities] if with_motion else []
    system = pulled.state_space
    c = np.concatenate([system.c, *extra, plant.pulls @ pulled.displacements])
    d = np.concatenate([system.d, np.zeros((len(c) - len(system.d), system.d.shape[1]))])
    system = replace(system, c=c, d=d)
    system = separated(system, plant.system.structure.frequencies[0]).balanced()
    shown = len(c) - parts
    elongations = system.c[shown:]
    # A force that changes in steps would set a very fast mode ringing, which no real one does.
    seen = static_beyond(replace(system, c=system.c[:shown], d=d[:shown]), frequency=math.pi / dt)

    states = len(system.a)
    channels = system.b.shape[1] - parts
    springs = len(plant.springs)
    rows = Rows(*np.cumsum([states, channels, channels, parts, parts, springs, 0]).tolist())
    step = one_step(system, dt)
    by_next_ground = step.by_increment[:, :channels]
    by_ground = step.by_input[:, :channels] - by_next_ground
    by_forces = step.by_input[:, channels:]
    transition = np.column_stack([step.transition, by_ground, by_next_ground, by_forces])

    output = _output(plant, rows, seen, elongations)
    if with_motion:
        count = shown + parts + springs
        output = [(first, np.pad(block, ((0, count - shown), (0, 0)))) for first, block in output]
        output.append((rows.forces, np.eye(count, parts, k=-shown)))
        output.append((rows.shears, np.eye(count, springs, k=-shown - parts)))
    matrices = Matrices(
        rows=rows,
        transition=product([(0, transition)]),
        flexibility=NO_PRODUCT,
        weak_flexibility=np.zeros((0, 0), np.float32),
        drifts=product([(0, elongations[:springs] @ transition)]),
        elongations=product([(0, elongations[springs:] @ transition)]),
        output=product(output),
    )
    return matrices, -elongations[springs:] @ by_forces[:, springs:]


def _output(plant: Plant, rows: Rows, seen: StateSpace, elongations: Array) -> Blocks:
    """Return what gives the responses at an instant, from the parts' added forces at it.

    A spring's is its shear less k times its drift. An element's is the mean of its means over the
    steps before and after.
    """
    springs = len(plant.springs)
    channels = rows.next_ground - rows.ground
    by_ground, by_springs, by_elements = np.split(seen.d, [channels, channels + springs], axis=1)
    return [
        (0, seen.c - (by_springs * plant.spring_stiffnesses) @ elongations[:springs]),
        (rows.ground, by_ground),
        (rows.shears, by_springs),
        (rows.last_forces + springs, by_elements / 2),
        (rows.forces + springs, by_elements / 2),
    ]
