"""The compiled loop over time."""

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.compilation import compiled, leaf
from tmdi.models.laws.base import Backbone
from tmdi.models.laws.known import hysteresis_step
from tmdi.response.nonlinear.arrays import Product, Scheme, State
from tmdi.response.nonlinear.settling import settle_elements

TERMS = 4
"""A product takes so many terms at a time."""
_UNFELT = 1e-8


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
        for motion in range(len(ground)):
            if state.steps_stood[motion] < 0:
                work[rows.ground + channel, motion] = ground[motion, channel, sample]
                work[rows.next_ground + channel, motion] = ground[motion, channel, sample + 1]
    _multiply(scheme.transition, work, work[rows.free :])
    _predict_forces(scheme, work)
    _multiply(scheme.deformation, work, state.ends)
    has_elements = len(scheme.device_ends) > 1
    if has_elements:
        for motion in range(len(ground)):
            settle_elements(scheme, state, motion)
            state.surprises[motion] = 0
    for storey in range(len(state.shears)):
        _deform_storey(scheme, state, storey)
        if has_elements:
            _tell_elements(scheme, state, storey)
    if has_elements:
        _end_elements(scheme, state, len(ground))
    _multiply(scheme.output, work, state.responses)
    _hold_to_caps(scheme, state.responses)
    _multiply(scheme.force_input, work, work)


@leaf
def _hold_to_caps(scheme: Scheme, responses: Array) -> None:
    """A joint's law holds for its mean force over a step, about which the force itself swings."""
    for i in range(len(scheme.caps)):
        cap = scheme.caps[i]
        forces = responses[scheme.capped_rows[i]]
        for motion in range(len(forces)):
            forces[motion] = min(max(forces[motion], -cap), cap)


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
def _deform_storey(scheme: Scheme, state: State, storey: int) -> None:
    """A step is short beside a storey's own period, so its predicted drift needs no correction."""
    constants = scheme.constants[storey]
    backbone = Backbone(constants[0], constants[1], constants[2])
    starts = state.starts[storey]
    ends = state.ends[storey]
    shears = state.shears[storey]
    forces = state.work[scheme.rows.forces + storey]
    shears_before = state.work[scheme.rows.shears + storey]
    mispredicted = state.mispredicted
    for motion in range(len(shears)):
        shears_before[motion] = shears[motion]
    hysteresis_step(scheme.laws[storey], backbone, starts, ends, shears, state.memory[storey])
    for motion in range(len(shears)):
        added_before = shears_before[motion] - backbone.stiffness * starts[motion]
        added = shears[motion] - backbone.stiffness * ends[motion]
        mean = (added_before + added) / 2
        mispredicted[motion] = mean - forces[motion]
        forces[motion] = mean
        starts[motion] = ends[motion]
    if scheme.collapse_drifts[storey] < np.inf:
        for motion in range(len(shears)):
            nearness = abs(ends[motion]) / scheme.collapse_drifts[storey]
            state.nearness[motion] = np.maximum(state.nearness[motion], nearness)


@leaf
def _tell_elements(scheme: Scheme, state: State, storey: int) -> None:
    """Correct the elements' elongations for what the storey's force differs from its prediction."""
    mispredicted = state.mispredicted
    for part in range(len(state.shears), len(scheme.laws)):
        for motion in range(len(mispredicted)):
            shortening = scheme.compliance[part, storey] * mispredicted[motion]
            state.ends[part, motion] -= shortening
            travel = abs(state.ends[part, motion] - state.starts[part, motion])
            surprise = abs(shortening) - _UNFELT * travel
            state.surprises[motion] = np.maximum(state.surprises[motion], surprise)


@leaf
def _end_elements(scheme: Scheme, state: State, motions: int) -> None:
    """A stiff stop must meet its law exactly, or it would gain energy from the difference."""
    for motion in range(motions):
        if state.surprises[motion] > 0:
            settle_elements(scheme, state, motion)
        for part in range(len(state.shears), len(scheme.laws)):
            state.starts[part, motion] = state.ends[part, motion]


@leaf
def _keep(responses: Array, kept: Array) -> None:
    for row in range(len(kept)):
        for motion in range(kept.shape[1]):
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
