"""The matrices of one time step."""

import math
from dataclasses import replace

import numpy as np

from tmdi._checks import Array
from tmdi.errors import InputError
from tmdi.linear.state_space import StateSpace
from tmdi.linear.stepping import one_step
from tmdi.linear.time_scales import separated, static_beyond
from tmdi.models.laws.known import ELEMENTS, HYSTERESES
from tmdi.models.structures.springs import backbone_of, hysteresis_named
from tmdi.models.system import Names
from tmdi.response.nonlinear.arrays import Offsets, Product, Scheme, State
from tmdi.response.nonlinear.kernel import TERMS
from tmdi.response.nonlinear.plant import Plant
from tmdi.response.nonlinear.settling import TRIAL_COLUMNS

Blocks = list[tuple[int, Array]]
"""Matrices side by side, each with the first of the rows of the work that it multiplies."""

_MEMORY_ROWS = 4
_MOST_CONSTANTS = 4
_VECTOR = 16
_JUST_UNDER = 1 - 1e-12
"""A force that stays at its cap has not passed a limit of the same value."""


def scheme_of(plant: Plant, names: Names, dt: float, *, with_motion: bool = False) -> Scheme:
    """Return the step that gives these responses, of which none has a limit yet.

    `with_motion` adds rows after them: every coordinate, the velocities of those that have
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
    storeys = len(plant.springs)
    rows = Offsets(*np.cumsum([states, channels, channels, parts, parts, storeys]).tolist())
    step = one_step(system, dt)
    by_next_ground = step.by_increment[:, :channels]
    by_ground = step.by_input[:, :channels] - by_next_ground
    by_forces = step.by_input[:, channels:]
    output = _output(plant, rows, seen, elongations)
    count = shown
    if with_motion:
        count += parts + storeys
        output = [(first, np.pad(block, ((0, count - shown), (0, 0)))) for first, block in output]
        output.append((rows.forces, np.eye(count, parts, k=-shown)))
        output.append((rows.shears, np.eye(count, storeys, k=-shown - parts)))
    caps = plant.force_caps(names)
    (capped_rows,) = np.nonzero(caps < np.inf)

    laws, constants = _laws(plant)
    element_rows = [part.row for part in plant.elements]
    _, elements_a_device = np.unique([part.device for part in plant.elements], return_counts=True)
    return Scheme(
        dt=float(dt),
        rows=rows,
        transition=_product(
            [(0, step.transition), (rows.ground, by_ground), (rows.next_ground, by_next_ground)]
        ),
        deformation=_product([(rows.free, elongations), (rows.forces, elongations @ by_forces)]),
        output=_product(output),
        force_input=_product([(rows.free, np.eye(states)), (rows.forces, by_forces)]),
        compliance=-elongations @ by_forces,
        laws=laws,
        constants=constants,
        stand_ins=np.append(np.zeros(storeys), plant.system.values[element_rows]),
        device_ends=storeys + np.append(0, np.cumsum(elements_a_device)),
        collapse_drifts=np.array([one.collapse_deformation for one in plant.springs], float),
        inverse_limits=np.zeros(count),
        capped_rows=capped_rows,
        caps=_JUST_UNDER * caps[capped_rows],
    )


def _output(plant: Plant, rows: Offsets, seen: StateSpace, elongations: Array) -> Blocks:
    """Return what gives the responses at an instant, from the parts' added forces at it.

    A storey's is its shear less k times its drift. An element's is the mean of its means over the
    steps before and after.
    """
    storeys = len(plant.springs)
    channels = rows.next_ground - rows.ground
    by_ground, by_storeys, by_elements = np.split(seen.d, [channels, channels + storeys], axis=1)
    stiffnesses = np.array([spring.stiffness for spring in plant.springs])
    return [
        (0, seen.c - (by_storeys * stiffnesses) @ elongations[:storeys]),
        (rows.ground, by_ground),
        (rows.shears, by_storeys),
        (rows.last_forces + storeys, by_elements / 2),
        (rows.forces + storeys, by_elements / 2),
    ]


def _laws(plant: Plant) -> tuple[Array, Array]:
    laws = [HYSTERESES.index(hysteresis_named(spring.hysteresis)) for spring in plant.springs]
    laws += [_number_of(type(part.element)) for part in plant.elements]
    given = [list(backbone_of(spring)) for spring in plant.springs]
    given += [part.constants for part in plant.elements]
    constants = np.zeros((len(laws), _MOST_CONSTANTS))
    for row, own in zip(constants, given, strict=True):
        row[: len(own)] = own
    return np.array(laws, np.int64), constants


def _number_of(kind: type) -> int:
    if kind not in ELEMENTS:
        raise InputError(f"the stepper has no law for a {kind.__name__}: use one of tmdi's own")
    return ELEMENTS.index(kind)


def _product(blocks: Blocks) -> Product:
    dense = np.concatenate([block for _, block in blocks], axis=1)
    places = np.concatenate([first + np.arange(block.shape[1]) for first, block in blocks])
    rows, columns = np.nonzero(dense)
    counts = np.bincount(rows, minlength=len(dense))
    ends = np.append(0, np.cumsum(-(-counts // TERMS) * TERMS))
    entries = ends[rows] + np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]
    # The entries that fill a row up are zero times some row that is an input in any case.
    padded_columns = np.full(ends[-1], places[0] if len(places) else 0, np.uint32)
    padded_values = np.zeros(ends[-1])
    padded_columns[entries] = places[columns]
    padded_values[entries] = dense[rows, columns]
    return Product(ends=ends.astype(np.uint32), columns=padded_columns, values=padded_values)


def at_rest(scheme: Scheme, motions: int) -> State:
    """Return the state of so many motions. Idle ones fill it up to a whole number of vectors."""
    if motions >= TERMS:
        motions = math.ceil(motions / _VECTOR) * _VECTOR
    parts = len(scheme.laws)
    storeys = len(scheme.collapse_drifts)
    responses = len(scheme.inverse_limits)
    return State(
        work=_aligned_zeros(scheme.rows.free + scheme.rows.ground, motions),
        starts=_aligned_zeros(parts, motions),
        ends=_aligned_zeros(parts, motions),
        shears=_aligned_zeros(storeys, motions),
        memory=np.zeros((storeys, _MEMORY_ROWS, motions)),
        responses=_aligned_zeros(responses, motions),
        peaks=_aligned_zeros(responses, motions),
        worst=np.zeros(motions),
        first=np.full(motions, -1, np.int64),
        nearness=np.zeros(motions),
        steps_stood=np.full(motions, -1, np.int64),
        mispredicted=_aligned_zeros(1, motions)[0],
        surprises=np.zeros(motions),
        trials=np.zeros((parts, TRIAL_COLUMNS)),
    )


def _aligned_zeros(rows: int, columns: int) -> Array:
    """Return an array that begins on a cache line, which vector code reads a third faster."""
    spare = np.zeros(rows * columns + 8)
    first = -spare.ctypes.data % 64 // 8
    return spare[first : first + rows * columns].reshape(rows, columns)
