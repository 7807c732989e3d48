"""The compiled loop over time."""

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.compilation import compiled, leaf
from tmdi.models.laws.base import MEMORY_ROWS
from tmdi.models.laws.known import hysteresis_step
from tmdi.response.nonlinear.arrays import Scheme, State
from tmdi.response.nonlinear.products import by_blas, multiply
from tmdi.response.nonlinear.settling import settle_elements


@compiled
def advance(scheme: Scheme, state: State, ground: Array, done: int, kept: Array) -> None:
    """Take a step from each sample of the ground but its last, after `done` earlier steps.

    `ground` is indexed by motion, channel and sample. `kept` gets the responses, by sample,
    response and motion, unless it has no samples.
    """
    _take_ground(scheme, state, ground, 0)
    for sample in range(ground.shape[2] - 1):
        _take_ground(scheme, state, ground, sample + 1)
        if scheme.is_exact:
            _exact_step(scheme, state)
        else:
            _central_step(scheme, state, done + sample == 0)
        if len(kept):
            _keep(state.responses, kept[sample])
        _watch(scheme, state, done + sample)


@leaf
def _take_ground(scheme: Scheme, state: State, ground: Array, sample: int) -> None:
    """Make this sample the one at the step's end, and the last one that at its start."""
    rows = scheme.matrices.rows
    for channel in range(ground.shape[1]):
        at_start = state.work[rows.ground + channel]
        at_end = state.work[rows.next_ground + channel]
        for motion in range(len(ground)):
            at_start[motion] = at_end[motion]
        for motion in range(len(ground)):
            if state.steps_stood[motion] < 0:
                at_end[motion] = ground[motion, channel, sample]


@leaf
def _central_step(scheme: Scheme, state: State, is_first: bool) -> None:
    matrices = scheme.matrices
    rows = matrices.rows
    work = state.work
    if is_first:  # A load acts for half a step either way, and there was none before the start.
        for row in range(rows.ground, rows.next_ground):
            for motion in range(work.shape[1]):
                work[row, motion] /= 2
    multiply(matrices.transition, work, state.following)
    multiply(matrices.flexibility, state.following, work[rows.spans :])
    _copy(state.following, state.singles[0])
    by_blas(matrices.weak_flexibility, state.singles[0], state.singles[1])
    _add(state.singles[1], work[rows.spans :])
    multiply(matrices.output, work, state.responses)

    count = len(state.following)
    for row in range(count):
        places, moves, spans = work[row], work[count + row], work[rows.spans + row]
        for motion in range(len(places)):
            move = spans[motion] - moves[motion]
            moves[motion] = move
            places[motion] += move
    _deform_springs(scheme, state, work[rows.shears : rows.spans])
    _copy(state.ends, state.starts)


@leaf
def _exact_step(scheme: Scheme, state: State) -> None:
    matrices = scheme.matrices
    work = state.work
    springs = len(state.shears)
    has_elements = len(scheme.elements.laws) > 0
    _predict_forces(scheme, state)
    # What the springs add differs a little from its prediction. Stiff elements must feel that too.
    turns = 1 if scheme.elements.are_local or not springs else 2
    for turn in range(turns):
        if has_elements:
            multiply(matrices.elongations, work, state.ends[springs:])
            settle_elements(scheme, state)
        if turn == 0:
            _copy(state.shears, work[matrices.rows.shears :])
            _deform_springs(scheme, state, state.shears)
            _add_spring_forces(scheme, state)
    multiply(matrices.output, work, state.responses)
    _hold_to_caps(scheme, state)
    multiply(matrices.transition, work, state.following)
    _copy(state.following, work)
    _copy(state.ends, state.starts)


@leaf
def _predict_forces(scheme: Scheme, state: State) -> None:
    """Carry each spring's force on in a straight line. An element's starts from its last."""
    rows = scheme.matrices.rows
    for part in range(len(state.ends)):
        trend = 1.0 if part < len(state.shears) else 0.0
        last = state.work[rows.last_forces + part]
        forces = state.work[rows.forces + part]
        for motion in range(len(forces)):
            force = forces[motion]
            forces[motion] = force + trend * (force - last[motion])
            last[motion] = force


@leaf
def _deform_springs(scheme: Scheme, state: State, shears: Array) -> None:
    """A step is short beside a spring's own period, so a predicted drift needs no correction."""
    springs = scheme.springs
    multiply(scheme.matrices.drifts, state.work, state.ends[: len(shears)])
    for i in range(len(shears)):
        if springs.laws[i] >= 0:
            memory = state.memory[MEMORY_ROWS * i :]
            starts, ends = state.starts[i:], state.ends[i:]
            hysteresis_step(springs.laws[i], springs.constants[i], starts, ends, shears[i:], memory)
        if springs.collapse_drifts[i] < np.inf:
            drifts = state.ends[i]
            inverse = 1 / springs.collapse_drifts[i]
            for motion in range(len(drifts)):
                nearness = abs(drifts[motion]) * inverse
                state.nearness[motion] = np.maximum(state.nearness[motion], nearness)


@leaf
def _add_spring_forces(scheme: Scheme, state: State) -> None:
    """Each adds its shear less k times its drift, as the mean of the step's two ends."""
    rows = scheme.matrices.rows
    for i in range(len(state.shears)):
        stiffness = scheme.springs.stiffnesses[i]
        before, after = state.work[rows.shears + i], state.shears[i]
        starts, ends = state.starts[i], state.ends[i]
        forces = state.work[rows.forces + i]
        for motion in range(len(forces)):
            elastic = stiffness * (starts[motion] + ends[motion])
            forces[motion] = (before[motion] + after[motion] - elastic) / 2


@leaf
def _hold_to_caps(scheme: Scheme, state: State) -> None:
    """A joint's law holds for its mean force over a step, about which the force itself swings."""
    for i in range(len(state.caps)):
        caps = state.caps[i]
        forces = state.responses[scheme.capped_rows[i]]
        for motion in range(len(forces)):
            forces[motion] = min(max(forces[motion], -caps[motion]), caps[motion])


@leaf
def _copy(rows: Array, to: Array) -> None:
    values, places = rows.reshape(-1), to.reshape(-1)
    for i in range(len(values)):
        places[i] = values[i]


@leaf
def _add(rows: Array, to: Array) -> None:
    values, sums = rows.reshape(-1), to.reshape(-1)
    for i in range(len(values)):
        sums[i] += values[i]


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
            peak = np.maximum(peaks[motion], abs(responses[motion]))
            peaks[motion] = peak
            worst[motion] = np.maximum(worst[motion], peak * inverse_limit)

    events = 0
    for motion in range(len(worst)):
        events += (worst[motion] >= 1) & (state.first[motion] < 0)
        events += (state.nearness[motion] >= 1) & (state.steps_stood[motion] < 0)
    if not events:
        return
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
    for spring in range(len(state.shears)):
        state.shears[spring, motion] = 0
