"""Exact time stepping for an input that is linear between its samples.

A loop over samples would be slow in Python. So the samples are taken in blocks: one matrix product
gives all outputs from the states at the blocks' starts, and those follow by recursive doubling.
"""

from collections.abc import Iterator

import numpy as np
import scipy.linalg

from tmdi._checks import Array
from tmdi.linear.state_space import StateSpace
from tmdi.response.modal import NEUTRAL
from tmdi.response.schur import split

_BLOCK = 32
_CHUNK = 2**19
"""About how many outputs are made at a time."""


def respond(system: StateSpace, values: Array, dt: float, substeps: int = 1) -> Iterator[Array]:
    """Yield the outputs piece by piece, indexed by sample, substep and response.

    A viscous system starts at rest. A hysteretic one is not causal, and has no such start.
    """
    if system.hysteretic:
        yield _hysteretic(system, values, dt, substeps)
    else:
        yield from _from_rest(system, values, dt, substeps)


def _from_rest(system: StateSpace, values: Array, dt: float, substeps: int) -> Iterator[Array]:
    """Step the state z = (x, u), which the increments of the input drive."""
    n, outputs = len(system.b) + 1, len(system.d)
    rates = np.zeros((n + 1, n + 1), system.a.dtype)
    rates[: n - 1, : n - 1], rates[: n - 1, n - 1] = system.a * dt, system.b * dt
    rates[n - 1, n] = 1
    part = scipy.linalg.expm(rates / substeps)
    step = np.linalg.matrix_power(part, substeps)
    transition, drive = step[:n, :n], step[:n, n]
    views = [np.column_stack([system.c, system.d, np.zeros(outputs)])]
    for _ in range(substeps - 1):
        views.append(views[-1] @ part)
    view = np.concatenate(views)

    # A block's outputs from its first state (the top rows) and from its increments (the rest).
    response = np.zeros((n + _BLOCK, _BLOCK, len(view)), view.dtype)
    seen, pulse, carried = view[:, :n], view[:, n], [drive]
    for k in range(_BLOCK):
        response[:n, k] = seen.T
        response[n + np.arange(_BLOCK - k), np.arange(k, _BLOCK)] = pulse
        seen, pulse = seen @ transition, seen @ drive
        carried.append(transition @ carried[-1])
    gather, response = np.array(carried[-2::-1]), response.reshape(n + _BLOCK, -1)

    blocks = max(8, min(_CHUNK // response.shape[1], -(-len(values) // _BLOCK)))
    powers = [np.linalg.matrix_power(transition, _BLOCK).T]
    while 2 ** len(powers) <= blocks:
        powers.append(powers[-1] @ powers[-1])
    state = np.append(np.zeros(n - 1, view.dtype), values[0])
    for start in range(0, len(values), blocks * _BLOCK):
        piece = values[start : start + blocks * _BLOCK + 1]
        count = min(len(piece), blocks * _BLOCK)
        increments = np.zeros((-(-count // _BLOCK), _BLOCK), values.dtype)
        increments.flat[: len(piece) - 1] = np.diff(piece)
        states = np.concatenate([state[None], increments @ gather])
        for level, power in enumerate(powers):
            states[2**level :] += states[: -(2**level)] @ power
        state = states[-1]
        found = np.concatenate([states[:-1], increments], axis=1) @ response
        yield found.reshape(-1, substeps, outputs)[:count]


def _hysteretic(system: StateSpace, values: Array, dt: float, substeps: int) -> Array:
    """Drive with the analytic signal, and run the unstable modes backward in time.

    After Inaudi and Makris (1996), as in Deastra (2021), section 3.3.2.
    """
    from scipy.fft import fft, ifft, next_fast_len

    causal, anticausal = split(system, lambda p: p.real <= NEUTRAL * np.abs(p).max())
    decay = np.abs(np.append(causal.poles, anticausal.poles).real)
    # The analytic signal reaches far before and after the record; so must the stepping.
    count = len(values)
    margin = int(
        np.clip(8 / (dt * max(decay.min(), 1e-300)), count // 8 + 1, max(4 * count, 2**14))
    )
    size = next_fast_len(4 * (count + margin))
    spectrum = fft(values, size)
    spectrum[1 : (size + 1) // 2] *= 2
    spectrum[size // 2 + 1 :] = 0
    signal = np.roll(ifft(spectrum), margin)[: count + 2 * margin]

    wanted = slice(margin * substeps, None)
    total = np.zeros((count * substeps, len(system.d)))
    for form, sign, direct in ((causal, 1, system.d), (anticausal, -1, 0 * system.d)):
        part = StateSpace(sign * form.t, sign * form.b, form.c, direct, system.signals)
        pieces = _from_rest(part, signal[::sign], dt, substeps)
        found = np.concatenate([piece.real for piece in pieces]).reshape(-1, len(direct))
        total += found[: len(found) - substeps + 1][::sign][wanted][: len(total)]
    return total.reshape(count, substeps, -1)


def substeps_for(frequency: float, dt: float, angle: float, most: int) -> int:
    """Return how many parts of a step keep a vibration's phase from moving more than `angle`."""
    return int(np.clip(np.ceil(frequency * dt / angle), 1, most))
