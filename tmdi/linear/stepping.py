"""Exact time stepping for inputs that are linear between their samples.

A loop over samples would be slow in Python. So the samples are taken in blocks: one matrix product
gives all outputs from the states at the blocks' starts, and those follow by recursive doubling.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.linear.exponential import exponential
from tmdi.linear.state_space import StateSpace

_BLOCK = 32
_OUTPUTS_AT_A_TIME = 2**19


class _Step(NamedTuple):
    """One step of the state z = (x, u), which the inputs' increments du drive.

    z <- transition z + drive du, and the outputs at each substep are by_state z + by_increment du.
    """

    transition: Array
    drive: Array
    by_state: Array
    by_increment: Array


def from_rest(system: StateSpace, inputs: Array, dt: float, substeps: int = 1) -> Iterator[Array]:
    """Yield the outputs piece by piece, indexed by sample, substep and output.

    `inputs` has a row a sample and a column an input.
    """
    step = _step(system, dt, substeps)
    end_state, response = _block_matrices(step)
    blocks = min(_OUTPUTS_AT_A_TIME // response.shape[1], math.ceil(len(inputs) / _BLOCK))
    blocks = max(blocks, 8)
    jumps = [np.linalg.matrix_power(step.transition, _BLOCK).T]
    while 2 ** len(jumps) <= blocks:
        jumps.append(jumps[-1] @ jumps[-1])

    state = np.append(np.zeros(len(system.a), response.dtype), inputs[0])
    for start in range(0, len(inputs), blocks * _BLOCK):
        piece = inputs[start : start + blocks * _BLOCK + 1]
        count = min(len(piece), blocks * _BLOCK)
        increments = np.zeros((math.ceil(count / _BLOCK), len(end_state)), inputs.dtype)
        increments.flat[: piece[1:].size] = np.diff(piece, axis=0)
        states = np.concatenate([state[None], increments @ end_state])
        for level, jump in enumerate(jumps):
            states[2**level :] += states[: -(2**level)] @ jump
        state = states[-1]
        outputs = np.concatenate([states[:-1], increments], axis=1) @ response
        yield outputs.reshape(-1, substeps, len(system.c))[:count]


class OneStep(NamedTuple):
    """x <- transition x + by_input u + by_increment du, where the inputs go from u to u + du."""

    transition: Array
    by_input: Array
    by_increment: Array


def one_step(system: StateSpace, dt: float) -> OneStep:
    step = _step(system, dt, substeps=1)
    states = len(system.a)
    return OneStep(
        transition=step.transition[:states, :states],
        by_input=step.transition[:states, states:],
        by_increment=step.drive[:states],
    )


def _step(system: StateSpace, dt: float, substeps: int) -> _Step:
    states, inputs = system.b.shape
    size = states + inputs
    rates = np.zeros((size + inputs, size + inputs), system.a.dtype)
    rates[:states, :states] = system.a * dt
    rates[:states, states:size] = system.b * dt
    rates[states:size, size:] = np.eye(inputs)
    substep = exponential(rates / substeps)
    whole = np.linalg.matrix_power(substep, substeps)

    views = [np.column_stack([system.c, system.d, np.zeros_like(system.d)])]
    for _ in range(substeps - 1):
        views.append(views[-1] @ substep)
    view = np.concatenate(views)
    return _Step(
        transition=whole[:size, :size],
        drive=whole[:size, size:],
        by_state=view[:, :size],
        by_increment=view[:, size:],
    )


def _block_matrices(step: _Step) -> tuple[Array, Array]:
    """Return a block's last state from its increments, and its outputs.

    The outputs have a row for each entry of the block's first state, and then for each increment.
    """
    size, inputs = step.drive.shape
    outputs = len(step.by_state)
    dtype = np.result_type(step.by_state, step.transition)
    by_state = np.zeros((size, _BLOCK, outputs), dtype)
    by_increment = np.zeros((_BLOCK, _BLOCK, inputs, outputs), dtype)
    end_state = np.zeros((_BLOCK, inputs, size), dtype)
    seen = step.by_state
    pulse = step.by_increment
    carried = step.drive
    for delay in range(_BLOCK):
        by_state[:, delay] = seen.T
        by_increment[np.arange(_BLOCK - delay), np.arange(delay, _BLOCK)] = pulse.T
        end_state[_BLOCK - 1 - delay] = carried.T
        pulse = seen @ step.drive
        seen = seen @ step.transition
        carried = step.transition @ carried
    by_increment = by_increment.swapaxes(1, 2).reshape(_BLOCK * inputs, -1)
    return end_state.reshape(-1, size), np.concatenate([by_state.reshape(size, -1), by_increment])


def substeps_for(frequency: float, dt: float, angle: float, most: int) -> int:
    """Return how many parts of a step keep a vibration's phase from moving more than `angle`."""
    return int(np.clip(np.ceil(frequency * dt / angle), 1, most))
