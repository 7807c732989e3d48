"""From a record's listed times to one even step."""

import numpy as np

from tmdi._checks import Array, at_most
from tmdi.errors import InputError
from tmdi.excitation.earthquake.record import MAX_SAMPLES, check_length
from tmdi.io.understood import caution, note

_FAR = 20
"""A last point that is this many usual steps after the one before is no sample."""


def evenly_spaced(time: Array, values: Array, *, digitised: bool) -> tuple[Array, float]:
    """Return the values at an even step, and that step.

    Args:
        digitised: Whether a time may repeat with another value, as in a trace from film.
    """
    check_length(len(values))
    time, values = _without_far_point(*_without_repeats(time, values, digitised=digitised))
    steps = np.diff(time)
    dt = float(time[-1] - time[0]) / len(steps)
    jitter = np.abs(time - time[0] - dt * np.arange(len(time))).max()
    if jitter > 0.02 * dt and jitter > 1.01 * _rounding(time, dt):
        dt = float(np.quantile(steps, 0.1, method="lower"))
        count = (time[-1] - time[0]) / dt + 1
        at_most("the samples at its shortest steps", count, MAX_SAMPLES, "mend the uneven times")
        spread = f"{steps.min():g} to {steps.max():g} s"
        caution(f"the time steps are uneven ({spread}): the record is resampled at {dt:g} s")
        values = np.interp(time[0] + dt * np.arange(int(count + 1e-6)), time, values)
    return values, float(f"{dt:.10g}")


def _without_repeats(time: Array, values: Array, *, digitised: bool) -> tuple[Array, Array]:
    steps = np.diff(time)
    if steps.min() > 0:
        return time, values
    is_repeat = (steps == 0) & (digitised or np.diff(values) == 0)
    faults = (steps <= 0) & ~is_repeat
    if faults.any() or is_repeat.all() or (not digitised and is_repeat.mean() > 0.1):
        where = time[(faults if faults.any() else is_repeat).argmax()]
        raise InputError(f"time does not advance after {where:g} s: sort or mend the rows")
    is_new = np.append(True, ~is_repeat)
    return time[is_new], values[is_new]


def _without_far_point(time: Array, values: Array) -> tuple[Array, Array]:
    """Leave out a last point that only holds the record at zero, as some programs need."""
    if len(time) < 4 or values[-1] != 0:
        return time, values
    usual = (time[-2] - time[0]) / (len(time) - 2)
    if time[-1] - time[-2] < _FAR * usual:
        return time, values
    note("last point", f"left out, as it only holds the record at zero until {time[-1]:g} s")
    return time[:-1], values[:-1]


def _rounding(time: Array, dt: float) -> float:
    """Return the last decimal place of the printed times, if that is well below the step."""
    for digits in range(9):
        place = 10.0**-digits
        if np.abs(time / place - np.round(time / place)).max() < 1e-4:
            return place if place < 0.5 * dt else 0.0
    return 0.0
