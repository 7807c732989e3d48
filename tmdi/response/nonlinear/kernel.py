"""The compiled loop over time. Every array has a column a motion, so that the loops vectorise."""

from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.compilation import compiled, leaf
from tmdi.models.laws.base import Backbone
from tmdi.models.laws.known import hysteresis_step, mean_force

TERMS = 4
"""A product takes so many terms at a time."""
_SETTLED = 1e-5
_MOST_SWEEPS = 30
"""What is then left is made up in the next step, so it vanishes with the time step."""


class Product(NamedTuple):
    """A sparse matrix on the rows of `State.work`. Each row has a multiple of `TERMS` entries."""

    ends: Array
    columns: Array
    values: Array


class Rows(NamedTuple):
    """Where each group of rows begins in `State.work`, whose first rows are the linear states.

    Attributes:
        ground, next_ground: The ground's accelerations at the step's start, and at its end.
        last_forces, forces: The parts' added forces, as means over the last step and over this one.
        free: The states at the step's end if no force were added.
    """

    ground: int
    next_ground: int
    last_forces: int
    forces: int
    free: int


class Scheme(NamedTuple):
    """One time step of a system. Its parts are the storeys, and then the devices' elements.

    Attributes:
        coast: Gives the free states.
        reach: Gives each part's elongation at the step's end.
        gauge: Gives the responses at the step's start.
        push: Gives the states at the step's end.
        compliance: How much a unit force in the part of each column shortens the part of each row.
        laws, constants: Each part's place in its list of laws, and its values.
        stand_ins: The dashpot that stands in for each element.
        collapse_drifts: One for each storey.
        inverse_limits: One over each response's limit, or zero.
    """

    dt: float
    rows: Rows
    coast: Product
    reach: Product
    gauge: Product
    push: Product
    compliance: Array
    laws: Array
    constants: Array
    stand_ins: Array
    collapse_drifts: Array
    inverse_limits: Array


class State(NamedTuple):
    """What is carried from step to step, and what has been seen so far.

    Attributes:
        starts, ends: Each part's elongation at the step's start, and at its end.
        shears, memory: Each storey's shear, and what its law remembers.
        responses, peaks: Each response now, and its largest size.
        worst: The largest size of any response over its limit.
        first: The response that first passed its limit, or -1.
        nearness: The largest drift of any storey over that at which it collapses.
        steps_stood: How many steps had been taken at the collapse, or -1. All is zero after it.
        scratch: A row, and a number an element, to work in.
    """

    work: Array
    starts: Array
    ends: Array
    shears: Array
    memory: Array
    responses: Array
    peaks: Array
    worst: Array
    first: Array
    nearness: Array
    steps_stood: Array
    scratch: Array


@compiled
def advance(scheme: Scheme, state: State, ground: Array, done: int, kept: Array) -> None:
    """Take a step from each sample of the ground but its last, after `done` earlier steps.

    `ground` is indexed by motion, channel and sample. `kept` gets the responses, by sample,
    response and motion, unless it has no samples.
    """
    for sample in range(ground.shape[2] - 1):
        _step(scheme, state, ground, sample)
        if len(kept):
            _keep(state.responses, kept[sample])
        _watch(scheme, state, done + sample)


@leaf
def _step(scheme: Scheme, state: State, ground: Array, sample: int) -> None:
    rows = scheme.rows
    work = state.work
    for channel in range(ground.shape[1]):
        for motion in range(work.shape[1]):
            if state.steps_stood[motion] < 0:
                work[rows.ground + channel, motion] = ground[motion, channel, sample]
                work[rows.next_ground + channel, motion] = ground[motion, channel, sample + 1]
    _multiply(scheme.coast, work, work[rows.free :])
    _predict_forces(scheme, work)
    _multiply(scheme.reach, work, state.ends)
    if len(scheme.stand_ins):
        for motion in range(work.shape[1]):
            _settle_elements(scheme, state, motion)
    for storey in range(len(state.shears)):
        _deform_storey(scheme, state, storey)
    _multiply(scheme.gauge, work, state.responses)
    _multiply(scheme.push, work, work)


@leaf
def _multiply(matrix: Product, work: Array, out: Array) -> None:
    motions = work.shape[1]
    values = matrix.values
    columns = matrix.columns
    for row in range(len(matrix.ends) - 1):
        entries = range(matrix.ends[row], matrix.ends[row + 1], TERMS)
        sums = out[row]
        if motions < TERMS:
            for motion in range(motions):
                total = 0.0
                for i in range(matrix.ends[row], matrix.ends[row + 1]):
                    total += values[i] * work[columns[i], motion]
                sums[motion] = total
            continue
        for motion in range(motions):
            sums[motion] = 0.0
        for i in entries:
            a, b, c, d = values[i], values[i + 1], values[i + 2], values[i + 3]
            w, x = work[columns[i]], work[columns[i + 1]]
            y, z = work[columns[i + 2]], work[columns[i + 3]]
            for motion in range(motions):
                sums[motion] += a * w[motion] + b * x[motion] + c * y[motion] + d * z[motion]


@leaf
def _predict_forces(scheme: Scheme, work: Array) -> None:
    """Carry each storey's force on in a straight line. An element's starts from its last."""
    storeys = len(scheme.collapse_drifts)
    for part in range(len(scheme.laws)):
        trend = 1.0 if part < storeys else 0.0
        last = work[scheme.rows.last_forces + part]
        forces = work[scheme.rows.forces + part]
        for motion in range(len(forces)):
            force = forces[motion]
            forces[motion] = force + trend * (force - last[motion])
            last[motion] = force


@leaf
def _settle_elements(scheme: Scheme, state: State, motion: int) -> None:
    """Give each element the force that its law and the system agree on, in turn until all hold."""
    storeys = len(state.shears)
    count = len(scheme.stand_ins)
    forces = state.work[scheme.rows.forces :]
    solved_for = state.scratch[state.work.shape[1] :]
    for sweep in range(_MOST_SWEEPS):
        has_changed = False
        for element in range(count):
            part = storeys + element
            own = scheme.compliance[part, part]
            start = state.starts[part, motion]
            unforced = state.ends[part, motion] - start + own * forces[part, motion]
            if sweep and not abs(unforced - solved_for[element]) > _SETTLED * abs(unforced):
                continue
            has_changed = True
            solved_for[element] = unforced

            # The law sees the system without the dashpot that stands in for it.
            resistance = scheme.stand_ins[element] / scheme.dt
            free = unforced / (1 - own * resistance)
            compliance = own / (1 - own * resistance)
            constants = scheme.constants[part]
            force = mean_force(scheme.laws[part], constants, start, free, compliance, scheme.dt)
            added = force - resistance * (free - compliance * force)
            for other in range(storeys + count):
                shortening = scheme.compliance[other, part] * (added - forces[part, motion])
                state.ends[other, motion] -= shortening
            forces[part, motion] = added
        if not has_changed:
            break
    for part in range(storeys, storeys + count):
        state.starts[part, motion] = state.ends[part, motion]


@leaf
def _deform_storey(scheme: Scheme, state: State, storey: int) -> None:
    """A step is short beside a storey's own period, so its predicted drift needs no correction."""
    constants = scheme.constants[storey]
    backbone = Backbone(constants[0], constants[1], constants[2])
    starts = state.starts[storey]
    ends = state.ends[storey]
    shears = state.shears[storey]
    forces = state.work[scheme.rows.forces + storey]
    added_before = state.scratch
    for motion in range(len(shears)):
        added_before[motion] = shears[motion] - backbone.stiffness * starts[motion]
    hysteresis_step(scheme.laws[storey], backbone, starts, ends, shears, state.memory[storey])
    for motion in range(len(shears)):
        added = shears[motion] - backbone.stiffness * ends[motion]
        forces[motion] = (added_before[motion] + added) / 2
        starts[motion] = ends[motion]
    if scheme.collapse_drifts[storey] < np.inf:
        for motion in range(len(shears)):
            nearness = abs(ends[motion]) / scheme.collapse_drifts[storey]
            state.nearness[motion] = np.maximum(state.nearness[motion], nearness)


@leaf
def _keep(responses: Array, kept: Array) -> None:
    for row in range(len(responses)):
        for motion in range(responses.shape[1]):
            kept[row, motion] = responses[row, motion]


@leaf
def _watch(scheme: Scheme, state: State, step: int) -> None:
    """Note the peaks, which limit is passed first, and any collapse."""
    worst = state.worst
    for row in range(len(state.responses)):
        responses = state.responses[row]
        peaks = state.peaks[row]
        inverse_limit = scheme.inverse_limits[row]
        for motion in range(len(worst)):
            # The built-in max would become a conditional store, which is twice as slow.
            peaks[motion] = np.maximum(peaks[motion], abs(responses[motion]))
            worst[motion] = np.maximum(worst[motion], peaks[motion] * inverse_limit)
    for motion in range(len(worst)):
        if worst[motion] >= 1 and state.first[motion] < 0:
            for row in range(len(state.peaks)):
                if state.peaks[row, motion] * scheme.inverse_limits[row] == worst[motion]:
                    state.first[motion] = row
        if state.nearness[motion] >= 1 and state.steps_stood[motion] < 0:
            state.steps_stood[motion] = step + 1
            _bring_to_rest(state, motion)


@leaf
def _bring_to_rest(state: State, motion: int) -> None:
    """A building that has collapsed would run away to overflow."""
    for row in range(len(state.work)):
        state.work[row, motion] = 0
    for part in range(len(state.starts)):
        state.starts[part, motion] = 0
    for storey in range(len(state.shears)):
        state.shears[storey, motion] = 0
