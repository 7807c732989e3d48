"""The spatial factor: P(every other response is within its limit | this one is at its limit).

Each is a Gaussian box probability with a nearly singular covariance. One fixed point set is
conditioned on each face of the box; the integral is exact along the direction that matters most
there, and averaged over the points in the others. Every step is continuous in the inputs, so that
a search can follow the gradient.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from tmdi._checks import Array
from tmdi._runtime.compilation import compiled, inner, leaf


class Lattice(NamedTuple):
    """A Korobov lattice of `size` points.

    Whatever changes the total rate by less than the share `negligible` is left out.
    """

    size: int
    generator: int
    negligible: float


FINE = Lattice(size=1021, generator=228, negligible=1e-6)
"""For 0.1 % on the total rate."""
COARSE = Lattice(size=251, generator=71, negligible=1e-4)
"""For 0.3 %, which is enough to find a valley."""


@lru_cache(maxsize=8)
def fixed_points(count: int, lattice: Lattice) -> tuple[Array, Array]:
    """Return a shifted, folded lattice of normal points, a column each, and generic vectors."""
    random = np.random.default_rng(0)
    steps = np.array([pow(lattice.generator, j, lattice.size) for j in range(count)], int)
    shifts = random.integers(lattice.size, size=(count, 1))
    cells = (steps[:, None] * np.arange(lattice.size) + shifts) % lattice.size
    folded = np.minimum(2 * cells, 2 * (lattice.size - cells) - 1)
    return ndtri((folded + 0.5) / lattice.size), random.standard_normal((count, count))


@inner
def find_spatial_factors(
    rho: Array, barriers: Array, weights: Array, points: Array, start: Array, negligible: float
) -> Array:
    """Return each response's factor, or NaN where its weight is negligible.

    Args:
        rho: The correlation matrix, which may go on to further responses.
        barriers: The limits, in standard deviations.
        weights: The responses' own rates over the largest, which say where accuracy is needed.
        points, start: From `fixed_points`.
        negligible: As in `Lattice`.
    """
    m = len(barriers)
    found = np.empty(m)
    scale = np.zeros(m)
    for i in range(m):
        found[i] = np.nan
        if weights[i] > negligible:
            found[i] = 0.0
            # The scale fades to nearly nothing before the response is dropped.
            scale[i] = weights[i] ** 0.25 - 0.98 * negligible**0.25
            for j in range(m):
                # Of responses that are one motion, only the nearest to its limit fails first.
                nearer = barriers[j] < barriers[i] or (barriers[j] == barriers[i] and j < i)
                if nearer and abs(rho[i, j]) > 1 - 1e-10:
                    scale[i] = 0.0

    root = _square_root(rho, scale, start)
    samples = np.dot(root, points[: root.shape[1]])
    for i in range(m):
        if scale[i]:
            found[i] = _face(
                i, rho[i], barriers, weights[i], scale, root, samples, points, negligible
            )
    return found


@compiled
def spatial_factors(
    rho: Array, barriers: Array, weights: Array, points: Array, start: Array, negligible: float
) -> Array:
    """The same, for Python to call."""
    return find_spatial_factors(rho, barriers, weights, points, start, negligible)


@inner
def _square_root(rho: Array, scale: Array, start: Array) -> Array:
    """Return F with F F' = rho where `scale` is not zero, its largest columns first.

    The lattice is most even in its first coordinates. Eigenvectors would use that best, but their
    signs jump. Subspace iteration from fixed vectors comes close, is continuous, and undoes the
    choice of pivots in the Cholesky factor from which it starts.
    """
    m = len(scale)
    columns = np.zeros((m, m))
    left = np.empty(m)  # The variance that the columns so far leave unexplained.
    rank = 0
    for i in range(m):
        left[i] = scale[i] ** 2
    while rank < m:
        pivot = 0
        for i in range(m):
            if left[i] > left[pivot]:
                pivot = i
        if left[pivot] < 1e-9:
            break
        size = math.sqrt(left[pivot])
        for i in range(m):
            if scale[i]:
                known = _dot(columns[i], columns[pivot], np.int64(rank))
                columns[i, rank] = (scale[i] * rho[i, pivot] * scale[pivot] - known) / size
                left[i] -= columns[i, rank] ** 2
        rank += 1

    lower = columns[:, :rank].copy()
    axes = np.dot(start[:rank], lower)
    _orthonormalise(axes)
    axes = np.dot(axes, np.dot(lower.T, lower))
    _orthonormalise(axes)
    root = np.dot(lower, axes.T)
    for i in range(m):
        for k in range(rank if scale[i] else 0):
            root[i, k] /= scale[i]
    return root


@leaf
def _orthonormalise(rows: Array) -> None:
    for k in range(len(rows)):
        for _ in range(2):  # Twice over keeps them orthogonal.
            for earlier in range(k):
                overlap = _dot(rows[k], rows[earlier], rows.shape[1])
                for j in range(rows.shape[1]):
                    rows[k, j] -= overlap * rows[earlier, j]
        _normalise(rows[k])


@inner
def _face(
    i: int,
    rho: Array,
    barriers: Array,
    weight: float,
    scale: Array,
    root: Array,
    samples: Array,
    points: Array,
    negligible: float,
) -> float:
    """Return the factor of response i, whose correlation with the others is `rho`."""
    m, rank = root.shape
    # The others that may be outside, and the square root of their covariance on this face.
    others = np.empty(m, np.int64)
    rows = np.empty((m, rank))
    mix = np.empty(m)
    pull = np.empty(m)
    count = 0
    worst = 0.0
    for j in range(m):
        if j != i and scale[j]:
            mean = abs(rho[j]) * barriers[i]
            std = math.sqrt(1 - rho[j] ** 2)
            outside = _cdf((mean - barriers[j]) / std) + _cdf((-mean - barriers[j]) / std)
            worst = max(worst, outside)
            if outside * weight > negligible:
                others[count] = j
                pull[count] = outside / std**2
                mix[count] = math.copysign(outside**4 / std, rho[j])
                for k in range(rank):
                    rows[count, k] = root[j, k] - rho[j] * root[i, k]
                count += 1
    if (1 - worst) * weight < negligible:
        return 0.0
    if count < 2:
        return 1 - worst

    # The exact direction: the main axis of the responses most likely to be outside.
    axis = np.empty(rank)
    for _ in range(3):
        _combine(mix[:count], rows, axis)
        _normalise(axis)
        for n in range(count):
            mix[n] = pull[n] * _dot(rows[n], axis, rank)

    size = points.shape[1]
    # Through each point, the stretch of the axis on which all the others are inside.
    low = np.empty(size)
    high = np.empty(size)
    along = np.dot(axis, points[:rank])
    for p in range(size):
        low[p] = -40.0
        high[p] = 40.0
    for n in range(count):
        j = others[n]
        inverse = 1 / (_dot(rows[n], axis, rank) + 1e-100)
        reach = barriers[j] * abs(inverse)
        link = rho[j]
        barrier = barriers[i]
        own = samples[j]
        given = samples[i]
        for p in range(size):
            centre = along[p] - (own[p] + link * (barrier - given[p])) * inverse
            low[p] = centre - reach if centre - reach > low[p] else low[p]
            high[p] = centre + reach if centre + reach < high[p] else high[p]
    total = 0.0
    for p in range(size):
        inside = _cdf(high[p]) - _cdf(low[p])
        total += inside if inside > 0 else 0.0
    return float(total / size)


@leaf
def _cdf(z: float) -> float:
    """The normal distribution function within 1.5e-7 (Abramowitz and Stegun, 26.2.19).

    Unlike erfc, it has no branch or exponential to keep a loop from vectorising.
    """
    x = abs(z)
    tail = 0.0032776263 + x * (0.0000380036 + x * (0.0000488906 + x * 0.0000053830))
    tail = 1 / (1 + x * (0.0498673470 + x * (0.0211410061 + x * tail)))
    return 0.5 + math.copysign(0.5 - 0.5 * (((tail**2) ** 2) ** 2) ** 2, z)


@leaf
def _combine(weights: Array, rows: Array, out: Array) -> None:
    """Write the weighted sum of the leading rows, as far as `out` is long."""
    for p in range(len(out)):
        out[p] = 0.0
    for k in range(len(weights)):
        weight = weights[k]
        row = rows[k]
        for p in range(len(out)):
            out[p] += weight * row[p]


@leaf
def _dot(first: Array, second: Array, length: int | np.int64) -> float:
    total = 0.0
    for k in range(length):
        total += first[k] * second[k]
    return total


@leaf
def _normalise(vector: Array) -> None:
    size = math.sqrt(_dot(vector, vector, len(vector)))
    for k in range(len(vector)):
        vector[k] /= size
