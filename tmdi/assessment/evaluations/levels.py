"""Peaks at several levels of shaking, in one form for every kind of evaluation."""

import math
from collections.abc import Mapping, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import ndtr

from tmdi._checks import Array
from tmdi.excitation.earthquake.variability import LognormalPeaks, unit_rows
from tmdi.models.system import Names

_SCORES, _WEIGHTS = hermegauss(7)


class LevelPeaks(NamedTuple):
    """The largest peak in each of some groups of responses, as over a storey's points in plan.

    An earthquake is a simulated one, or else stands for all that are alike in what the peaks have
    in common. The rest of each peak's scatter is then taken as its own.

    Attributes:
        values: By level, earthquake and group. With a `scatter`, they are medians.
        weights: The chance of each earthquake.
        scatter: The standard deviation of each peak's logarithm, by earthquake and group.
        collapsed: By level and earthquake, 1 where the building has collapsed, and else 0.
    """

    values: Array
    weights: Array
    scatter: Array
    collapsed: Array

    @classmethod
    def of_earthquakes(
        cls, groups: Sequence[Names], peaks: Mapping[str, Array], collapsed: Array | float = 0.0
    ) -> "LevelPeaks":
        """Return them from each response's peaks, by level and earthquake."""
        largest = [np.max([peaks[name] for name in group], axis=0) for group in groups]
        values = np.stack(largest, axis=-1)
        count = values.shape[1]
        return cls(
            values=values,
            weights=np.full(count, 1 / count),
            scatter=np.zeros(values.shape[1:]),
            collapsed=collapsed * np.ones(values.shape[:2]),
        )

    @classmethod
    def of_lognormal(
        cls, groups: Sequence[Names], peaks: LognormalPeaks, factors: Array
    ) -> "LevelPeaks":
        """Return them at some factors on lognormal peaks, which are in the order of `in_any`.

        What the logarithms have in common is one normal number, at Gauss and Hermite's nodes.
        """
        normals = map(_Normal, np.log(np.maximum(peaks.medians, 1e-300)), peaks.loadings)
        by_name = dict(zip(in_any(groups), normals, strict=True))
        largest = [reduce(_larger, (by_name[name] for name in group)) for group in groups]
        means, loadings = map(np.array, zip(*largest, strict=True))
        (common,) = unit_rows(loadings.sum(axis=0, keepdims=True))
        shared = loadings @ common
        own = np.sqrt(np.maximum(np.einsum("ij,ij->i", loadings, loadings) - shared**2, 0))
        return cls(
            values=factors[:, None, None] * np.exp(means + _SCORES[:, None] * shared),
            weights=_WEIGHTS / _WEIGHTS.sum(),
            scatter=np.tile(own, (len(_SCORES), 1)),
            collapsed=np.zeros((len(factors), len(_SCORES))),
        )

    @classmethod
    def mixed(cls, parts: Sequence["LevelPeaks"]) -> "LevelPeaks":
        """Return the earthquakes of several parts that are equally likely."""
        return cls(
            values=np.concatenate([part.values for part in parts], axis=1),
            weights=np.concatenate([part.weights for part in parts]) / len(parts),
            scatter=np.concatenate([part.scatter for part in parts]),
            collapsed=np.concatenate([part.collapsed for part in parts], axis=1),
        )


def in_any(groups: Sequence[Names]) -> Names:
    return tuple(name for group in groups for name in group)


class _Normal(NamedTuple):
    mean: float
    loadings: Array


def _larger(first: _Normal, second: _Normal) -> _Normal:
    """Return the normal number with the mean and variance of the larger of two (Clark 1961)."""
    apart = max(float(np.linalg.norm(first.loadings - second.loadings)), 1e-12)
    lead = first.mean - second.mean
    if abs(lead) > 8 * apart:
        return first if lead > 0 else second
    chance = float(ndtr(lead / apart))
    bonus = apart * math.exp(-((lead / apart) ** 2) / 2) / math.sqrt(2 * math.pi)
    gain = chance * lead + bonus  # Over the second's mean.
    mean_square = (
        chance * (lead**2 + first.loadings @ first.loadings)
        + (1 - chance) * (second.loadings @ second.loadings)
        + lead * bonus
    )
    (direction,) = unit_rows((chance * first.loadings + (1 - chance) * second.loadings)[None])
    return _Normal(second.mean + gain, math.sqrt(max(mean_square - gain**2, 0)) * direction)
