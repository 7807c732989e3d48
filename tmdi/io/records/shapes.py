"""How samples lie in a block of numbers that has no headings to say so."""

from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.errors import InputError
from tmdi.io.records.content import check_channel
from tmdi.io.understood import caution, note

_MARKERS = (99, 99.9, 99.99, 999, 999.9, 999.99, 999.999, 9999, 9999.9, 99999, 999999, 12345, 32768)
"""Sizes that old programs write for "the end" or for "no value"."""
_MOST_PADDING = 16


class RecordSamples(NamedTuple):
    """One channel's values, with their printed times if the block has any."""

    values: Array
    time: Array | None = None
    channels: int = 1


def samples_in(rows: Array, rest: Array, *, channel: int, count: int | None) -> RecordSamples:
    """Return a channel of a block of equal `rows`, which a shorter row of the `rest` may follow."""
    rows, rest = _without_counters(rows, rest)
    width = rows.shape[1]
    if len(rest) and _is_marker(rest[0], rows[:, -1]):
        rest = rest[:0]
    along = np.append(rows.ravel(), rest) if len(rest) else rows.ravel()

    if width == 1 or (count == len(along) and not _is_timed(rows)):
        return _only_channel(RecordSamples(along), channel, "one after another")
    if width > 2 and width % 2 == 0 and len(rest) % 2 == 0 and is_time(along[::2]):
        return _only_channel(
            RecordSamples(along[1::2], along[::2]), channel, "time and value pairs"
        )
    is_timed = is_time(rows[:, 0])
    if not is_timed and count != len(rows) and (count or _runs_along_rows(rows, bool(len(rest)))):
        return _only_channel(RecordSamples(along), channel, "several to a line")
    if len(rest):
        raise InputError(
            f"the last line has {len(rest)} values where the others have {width}: "
            "the file is truncated, or a value is missing"
        )
    if is_timed:
        return _timed(rows, channel)
    check_channel(channel, width)
    note("samples", f"column {channel} of {width}")
    return RecordSamples(rows[:, channel - 1], channels=width)


def is_time(column: Array) -> bool:
    """Whether a column rises as times do. A few values may do so by chance, but not evenly."""
    steps = np.diff(column)
    if len(column) < 8:
        return len(steps) > 0 and steps.min() > 0 and steps.min() > 0.8 * steps.max()
    return bool(np.mean(steps > 0) > 0.9)


def counts_rows(column: Array, step: int = 1) -> bool:
    return len(column) > 2 and column[0] % 1 == 0 and bool((np.diff(column) == step).all())


def _is_timed(rows: Array) -> bool:
    return len(rows) >= 8 and is_time(rows[:, 0])


def _only_channel(samples: RecordSamples, channel: int, how: str) -> RecordSamples:
    check_channel(channel, 1)
    note("samples", how)
    return samples


def _without_counters(rows: Array, rest: Array) -> tuple[Array, Array]:
    """Leave out a first or a last column that numbers the lines, or the samples."""
    width = rows.shape[1]
    if width > 1 and (
        counts_rows(rows[:, 0]) or (width > 3 and counts_rows(rows[:, 0], width - 1))
    ):
        return _without_counters(rows[:, 1:], rest[1:])
    if width > 2 and counts_rows(rows[:, -1]):
        return rows[:, :-1], rest[:-1]
    return rows, rest


def _timed(rows: Array, channel: int) -> RecordSamples:
    """Return a channel of a block whose first column is the time."""
    time = rows[:, 0]
    pairs = rows.shape[1] // 2
    if pairs > 1 and rows.shape[1] % 2 == 0 and all(map(is_time, rows.T[::2])):
        if (rows[0, 2::2] > rows[-1, :-2:2]).all():
            note("samples", "blocks of time and value, side by side")
            check_channel(channel, 1)
            return RecordSamples(rows.T[1::2].ravel(), rows.T[::2].ravel())
        check_channel(channel, pairs)
        note("samples", f"columns {2 * channel - 1} and {2 * channel}")
        return RecordSamples(rows[:, 2 * channel - 1], rows[:, 2 * channel - 2], pairs)
    channels = rows.shape[1] - 1
    check_channel(channel, channels)
    if channels > 3 and _roughness(rows[:, 1:], axis=1) < 0.5 * _roughness(rows[:, 1:], axis=0):
        raise InputError(
            "each line seems to hold a time and several samples that follow it: "
            "give the columns headings, or put one time and value on each line"
        )
    note("samples", f"column {channel + 1}, against the time in column 1")
    return RecordSamples(rows[:, channel], time, channels)


def _roughness(rows: Array, axis: int) -> float:
    return float(np.mean(np.diff(rows[:100_000], axis=axis) ** 2))


def _runs_along_rows(rows: Array, has_short_row: bool) -> bool:
    """Whether the values run along the rows, rather than each column being a channel."""
    if len(rows) < 2:
        return True
    along = _roughness(rows, axis=1)
    down = _roughness(rows, axis=0)
    if down < 0.8 * along and not has_short_row:
        caution(f"the {rows.shape[1]} columns have no headings, and are taken as channels")
    elif along > 0.8 * down and (not has_short_row or down < 0.8 * along):
        raise InputError(
            "it is unclear whether the values run along the rows or down the columns: "
            "give the columns headings, or put one value on each line"
        )
    return along <= down or has_short_row


def _is_marker(value: float, others: Array) -> bool:
    usual = others[~np.isin(np.abs(others), _MARKERS)]
    return abs(value) in _MARKERS and abs(value) > 1.5 * np.abs(usual).max(initial=0)


def without_padding(values: Array, count: int) -> Array:
    """Leave out the zeros with which some files fill their last line."""
    if len(values) - count < _MOST_PADDING and not values[count:].any():
        return values[:count]
    return values


def without_markers(samples: RecordSamples) -> RecordSamples:
    """Leave out an end marker such as -999. Refuse one within the record, where it is a gap."""
    values = samples.values
    largest = values[np.abs(values).argmax()] if len(values) else 0.0
    time = samples.time
    end = len(values)
    if time is not None and end > 2 and time[-1] < time[-2] and values[-1] in (0, time[-1]):
        end -= 1  # A last row such as "0 0" or "-1 -1".
    elif abs(largest) in _MARKERS and _is_marker(largest, values):
        places = np.flatnonzero(values == largest)
        end = int(places[0])
        if len(places) < len(values) - end:
            raise InputError(
                f"sample {end + 1} is {largest:g}, which seems to mark a missing value: fill it in"
            )
    return samples._replace(values=values[:end], time=None if time is None else time[:end])
