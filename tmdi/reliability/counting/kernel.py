"""The count of crossings in forced motions, which are cubic between the steps."""

import math
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.compilation import compiled, leaf

OUTSIDE = 1 + 1e-5
"""Where a forced crossing is put, so that rounding leaves it outside."""
_HALVINGS = 10


class Forcings(NamedTuple):
    """Events that are forced, with an entry each.

    Attributes:
        rows: The response that is forced.
        motions, points: Which random motion that is done to, and with which covariances.
        starts, offsets: The step at which the duration begins, in each of those.
        of_value, of_slope: How much is added of the covariances with the value, and with the slope.
    """

    rows: Array
    motions: Array
    starts: Array
    points: Array
    offsets: Array
    of_value: Array
    of_slope: Array


class Counts(NamedTuple):
    """The weighted count of events in each forced motion, and which response fails first."""

    events: Array
    first: Array


@compiled
def count_events(
    motions: Array,
    covariances: Array,
    forcings: Forcings,
    weights: Array,
    handles: Array,
    values: Array,
    reaches: Array,
    counts: Counts,
) -> None:
    """Add to the counts. Every limit is 1.

    Args:
        motions: As from `Harmonics.responses`.
        covariances: Two such for each point.
        weights, handles: As in `Grid`.
        values, reaches: Room for one response over the duration.
    """
    size = len(values)
    for n in range(len(forcings.starts)):
        motion = forcings.motions[n]
        point = forcings.points[n]
        start = np.uint64(forcings.starts[n])  # Unsigned indices let the loop vectorise.
        offset = np.uint64(forcings.offsets[n])
        a = np.float32(forcings.of_value[n])
        b = np.float32(forcings.of_slope[n])
        earliest = np.inf
        for i in range(len(weights)):
            handle = handles[i]
            first_near = np.int32(size)
            last_near = np.int32(-1)
            for k in range(size):
                now = start + np.uint64(k)
                lag = offset + np.uint64(k)
                value = motions[motion, 0, i, now]
                value += a * covariances[point, 0, 0, i, lag] + b * covariances[point, 1, 0, i, lag]
                slope = motions[motion, 1, i, now]
                slope += a * covariances[point, 0, 1, i, lag] + b * covariances[point, 1, 1, i, lag]
                reach = handle * slope  # From the step to the Bezier points beside it.
                values[k] = value
                reaches[k] = reach
                is_near = abs(value) + abs(reach) >= np.float32(1)
                first_near = min(first_near, np.int32(k if is_near else size))
                last_near = max(last_near, np.int32(k if is_near else -1))
            if last_near < 0:
                continue
            low = max(int(first_near) - 1, 0)
            high = min(int(last_near) + 1, size - 1)
            events, time = _events_between(values, reaches, low, high, earliest)
            counts.events[n] += weights[i] * events
            if time < earliest:
                earliest = time
                counts.first[n] = i


@leaf
def _events_between(
    values: Array, reaches: Array, low: int, high: int, earliest: float
) -> tuple[int, float]:
    """Return one response's events between two steps, and when the first is, unless it is late."""
    events = 0
    time = np.inf
    if abs(values[0]) >= 1:
        events = 1
        time = -abs(values[0])  # Of those that start outside, the furthest counts as first.
    for k in range(low, high):
        # A cubic stays within its Bezier points.
        now = np.uint64(k)
        p0 = values[now]
        p3 = values[now + np.uint64(1)]
        p1 = p0 + reaches[now]
        p2 = p3 - reaches[now + np.uint64(1)]
        if (abs(p0) < 1) & (abs(p1) < 1) & (abs(p2) < 1) & (abs(p3) < 1):
            continue
        # It crosses a level no more often than the line through those points does.
        side = math.copysign(1.0, p0)
        is_leaving = (side * p0 >= 1) & (side * p1 >= 1) & (side * p2 >= side * p3)
        if is_leaving & (side * p3 > -1):
            continue
        c1 = 3 * (p1 - p0)
        c2 = 3 * (p2 - p1) - c1
        c3 = p3 - p0 - c1 - c2

        # It is monotonic between its turning points.
        root = math.sqrt(max(c2 * c2 - 3 * c1 * c3, 0.0))
        q = -c2 - math.copysign(root + 1e-30, c2)
        turns = (c1 / q, q / (3 * c3))
        t_before = 0.0
        before = p0
        for t in (min(turns), max(turns), 1.0):
            if not t_before < t <= 1:
                continue
            after = p3 if t == 1 else p0 + t * (c1 + t * (c2 + t * c3))
            side = math.copysign(1.0, after)
            if side * before < 1 <= side * after:
                if not events and k < earliest:
                    time = k + _crossing(p0 - side, c1, c2, c3, t_before, t)
                events += 1
            t_before = t
            before = after
    return events, time


@leaf
def _crossing(c0: float, c1: float, c2: float, c3: float, low: float, high: float) -> float:
    """Return where a cubic is zero, given that it changes its sign between two times."""
    at_low = c0 + low * (c1 + low * (c2 + low * c3))
    for _ in range(_HALVINGS):
        t = (low + high) / 2
        if at_low * (c0 + t * (c1 + t * (c2 + t * c3))) > 0:
            low = t
        else:
            high = t
    return (low + high) / 2
