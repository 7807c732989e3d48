"""Importance sampling of uncertain parameters, in standard normal space.

A failure probability spans many decades, so a few unlucky samples can make up its mean, and a plain
estimate misses them without knowing. They lie in several places, too: any storey may be the soft
one. So half of the samples are drawn about centres that move to whatever makes up the mean (the
cross-entropy method with a mixture), and all are weighted back.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, ndtr, softmax

from tmdi._checks import Array

_REACH = np.array([1.5, 3, 4.5, 6])
_MOST_CENTRES = 16


def probes(dimensions: int) -> Array:
    """Return points out along each axis, both ways."""
    axes = np.concatenate([np.eye(dimensions), -np.eye(dimensions)])
    return (axes[:, None] * _REACH[:, None]).reshape(-1, dimensions)


def effective_count(log_terms: Array) -> float:
    """Return how many equal terms would make up a sum as evenly."""
    return float(1 / np.sum(softmax(log_terms) ** 2))


@dataclass(frozen=True, eq=False)
class ImportanceDensity:
    """Unit normal distributions about `centres`, with these `shares` of the moved samples."""

    centres: Array
    shares: Array

    @classmethod
    def unmoved(cls, dimensions: int) -> "ImportanceDensity":
        return cls(np.zeros((1, dimensions)), np.ones(1))

    @classmethod
    def from_probes(cls, points: Array, logs: Array) -> "ImportanceDensity":
        """Start with a centre at the origin, and one on each axis that adds most to the mean."""
        log_densities = -(points**2).sum(axis=1) / 2
        heights = (np.nan_to_num(logs, nan=-1e9) + log_densities).reshape(-1, len(_REACH))
        best = heights.argmax(axis=1) + len(_REACH) * np.arange(len(heights))
        order = heights.max(axis=1).argsort(kind="stable")[::-1][:_MOST_CENTRES]
        centres = np.vstack([np.zeros(points.shape[1]), points[best[order]]])
        return cls(centres, np.append(0.2, 0.8 * softmax(heights.max(axis=1)[order] / 2)))

    def applied(self, points: Array) -> tuple[Array, Array]:
        """Return the points with every other one moved, and the logarithms of their weights.

        The first column of `points` picks the centre.
        """
        z = points[:, 1:].copy()
        picks = np.cumsum(self.shares)[:-1].searchsorted(ndtr(points[1::2, 0]))
        z[1::2] += self.centres[picks]
        return z, math.log(2) - np.logaddexp(0, logsumexp(self._log_ratios(z), axis=1))

    def moved(self, z: Array, log_weights: Array, logs: Array) -> "ImportanceDensity":
        """Move each centre to the mean of the samples that it accounts for."""
        for power in 0.7 ** np.arange(60):  # Aim at a flatter target while few samples carry it.
            terms = log_weights + power * logs
            if effective_count(terms) > len(z) / 16:
                break
        parts = softmax(self._log_ratios(z), axis=1) * softmax(terms)[:, None]
        totals = parts.sum(axis=0)
        inertia = 1 / effective_count(terms) * z.shape[1] / 4  # It holds poorly seen centres still.
        centres = (parts.T @ z + inertia * self.centres) / (totals[:, None] + inertia)
        return ImportanceDensity(centres, 0.6 * totals + 0.4 * self.shares)

    def _log_ratios(self, z: Array) -> Array:
        sizes = (self.centres**2).sum(axis=1)
        return z @ self.centres.T - sizes / 2 + np.log(np.maximum(self.shares, 1e-300))
