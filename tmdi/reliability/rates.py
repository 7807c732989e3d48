"""The rate at which responses first leave the box of their limits (Taflanidis and Beck 2006).

For a response with standard deviation s, frequency w, limit B and barrier r = B / s:

    rice     = w / pi exp(-r^2 / 2)
    temporal = (1 - exp(-g r)) / (1 - exp(-r^2 / 2))
    rate     = sum over the responses of rice * temporal * spatial

The clumping constant g grows with the bandwidth. Logarithms are kept, as the rates underflow.
"""

import math

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.compilation import compiled
from tmdi.reliability.spatial import factors
from tmdi.response.modal_sums import modal_sums
from tmdi.response.secular import Frame, Layout, poles_and_residues

TEMPORAL = ("taflanidis-beck", "vanmarcke", "none")
CLUMPING_SCALE = (2 / math.sqrt(math.pi)) ** 0.1 * math.sqrt(2)


@compiled
def clumping(moments: Array, rule: int) -> Array:
    """Return g for each response, by the rule at this place in `TEMPORAL`: infinite for none."""
    found = np.empty(moments.shape[1])
    for i in range(len(found)):
        frequency, mean_frequency, concentration = moments[1, i], moments[2, i], moments[3, i]
        if rule == 2 or not frequency:
            found[i] = np.inf
        elif rule == 0:
            found[i] = CLUMPING_SCALE * (4 * np.pi * mean_frequency * concentration) ** -0.6
        else:
            found[i] = (np.pi / 2) ** 0.5 * max(1 - (mean_frequency / frequency) ** 2, 1e-16) ** 0.6
    return found


@compiled
def crossing_table(
    correlation: Array, moments: Array, limits: Array, rule: int, points: Array, start: Array
) -> tuple[Array, float, float]:
    """Return the fields of `Crossings`, its arrays as rows. No `points` means no spatial factor."""
    n, g = len(limits), clumping(moments, rule)
    table = np.ones((5, n))
    barriers, log_rice, temporal, spatial, shares = table[0], table[1], table[2], table[3], table[4]
    log_alone, top = -np.inf, 0
    for i in range(n):
        r = barriers[i] = limits[i] / max(moments[0, i], limits[i] * 1e-150)
        log_rice[i] = np.log(moments[1, i] / np.pi) - r * r / 2
        if g[i] < np.inf:
            temporal[i] = math.expm1(-g[i] * r) / math.expm1(-r * r / 2)
        shares[i] = log_rice[i] + np.log(temporal[i])
        if shares[i] > log_alone:
            log_alone, top = shares[i], i
    for i in range(n):
        shares[i] = math.exp(shares[i] - log_alone) if log_alone > -np.inf else 0.0
    inside = factors(correlation, barriers, shares, points, start) if len(points) else spatial
    total = 0.0
    for i in range(n):
        spatial[i] = inside[i]
        shares[i] = shares[i] * inside[i] if inside[i] > 0 else 0.0
        total += shares[i]
    if total < 1e-6:
        # The box is so small that no point lies on a face: one response alone is nearer the truth.
        spatial[top] = shares[top] = total = 1.0
    for i in range(n):
        shares[i] /= total
    return table, log_alone + math.log(total), log_alone


@compiled
def many_rates(
    frames: Frame,
    layout: Layout,
    values: Array,
    sources: Array,
    limits: Array,
    rule: int,
    points: Array,
    start: Array,
) -> Array:
    """Return each sample's log rate, log of the largest rate alone, and lowest barrier, as rows.

    Each array has a first axis over the samples, of length 1 if they share it. The limits are in
    the units of `poles_and_residues`. A sample that cannot be vouched for gets NaN.
    """
    count = max(len(frames.squares), len(values), len(sources), len(limits))
    found = np.empty((3, count))
    for i in range(count):
        j = i % len(frames.squares)
        frame = Frame(frames.squares[j], frames.dampings[j], frames.loads[j], frames.shapes[j])
        given = values[i % len(values)], sources[i % len(sources)]
        poles, residues, located = poles_and_residues(frame, layout, *given)
        correlation, moments, sound = modal_sums(poles, residues)
        found[0, i] = found[1, i] = found[2, i] = np.nan
        if located and sound:
            own = limits[i % len(limits)]
            table, found[0, i], found[1, i] = crossing_table(
                correlation, moments, own, rule, points, start
            )
            found[2, i] = table[0].min()
    return found
