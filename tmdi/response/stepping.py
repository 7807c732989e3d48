"""Responses to a given ground motion, with viscous or hysteretic damping."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.excitation.earthquake.record import Record, components
from tmdi.linear.forms import SchurForm
from tmdi.linear.state_space import StateSpace
from tmdi.linear.stepping import from_rest
from tmdi.response.transfer import Transfer


class Loading(NamedTuple):
    """The values of some load patterns at equal steps in time, a row a pattern."""

    values: Array
    dt: float
    name: str

    @classmethod
    def of(cls, record: Record) -> "Loading":
        return cls(components(record), record.dt, record.name)


def respond(transfer: Transfer, ground: Array, dt: float, substeps: int = 1) -> Iterator[Array]:
    """Yield the responses piece by piece, indexed by sample, substep and response.

    The `ground` has a row for each of the transfer's inputs. A viscous system starts at rest. A
    hysteretic one is not causal, and has no such start.
    """
    if transfer.state_space.hysteretic:
        yield _hysteretic(transfer, ground, dt, substeps)
    else:
        yield from from_rest(transfer.state_space, ground.T, dt, substeps)


def _hysteretic(transfer: Transfer, ground: Array, dt: float, substeps: int) -> Array:
    """Drive with the analytic signal, and run the unstable modes backward in time.

    After Inaudi and Makris (1996), as in Deastra (2021), section 3.3.2.
    """
    form = SchurForm.of(transfer.state_space)
    poles = transfer.poles(form.poles)
    stable, unstable = form.with_poles(poles.values).split(
        (poles.values.real <= 0) | poles.at_origin
    )
    # The analytic signal reaches far before and after the record; so must the stepping.
    count = ground.shape[1]
    slowest_decay = max(np.abs(poles.values.real).min(), 1e-300)
    margin = int(np.clip(8 / (dt * slowest_decay), count // 8 + 1, max(4 * count, 2**14)))
    signal = np.column_stack([_analytic_signal(one, margin) for one in ground])

    direct = transfer.state_space.d
    forward = StateSpace(a=stable.t, b=stable.b, c=stable.c, d=direct)
    backward = StateSpace(a=-unstable.t, b=-unstable.b, c=unstable.c, d=np.zeros_like(direct))
    total = _real_response(forward, signal, dt, substeps)
    total += _real_response(backward, signal[::-1], dt, substeps)[::-1]
    first = margin * substeps
    return total[first : first + count * substeps].reshape(count, substeps, -1)


def _analytic_signal(ground: Array, margin: int) -> Array:
    """Return it over the record, and `margin` samples before and after."""
    from scipy.fft import fft, ifft, next_fast_len

    size = next_fast_len(4 * (len(ground) + margin))
    spectrum = fft(ground, size)
    spectrum[1 : (size + 1) // 2] *= 2
    spectrum[size // 2 + 1 :] = 0
    return np.roll(ifft(spectrum), margin)[: len(ground) + 2 * margin]


def _real_response(system: StateSpace, signal: Array, dt: float, substeps: int) -> Array:
    """Return a row a substep, up to the last sample."""
    pieces = [piece.real for piece in from_rest(system, signal, dt, substeps)]
    rows = np.concatenate(pieces).reshape(-1, len(system.c))
    return rows[: len(rows) - substeps + 1]
