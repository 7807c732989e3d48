"""The even scan with which a search starts."""

import numpy as np

from tmdi._checks import Array


def spread_points(count: int, dimensions: int) -> Array:
    """Return evenly spread points in the unit cube: Roberts's additive sequence."""
    root = 2.0
    for _ in range(40):
        root = (1 + root) ** (1 / (dimensions + 1))
    return (0.5 + np.arange(count)[:, None] / root ** np.arange(1, dimensions + 1)) % 1


def valleys_of(points: Array, scores: Array) -> list[int]:
    """Return the points that are lower than their nearest neighbours, lowest first."""
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    nearest = distances.argsort(axis=1, kind="stable")[:, : 2 + points.shape[1] // 2]
    lowest = scores <= scores[nearest].min(axis=1)
    return [i for i in scores.argsort(kind="stable").tolist() if lowest[i]]
