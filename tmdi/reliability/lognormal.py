"""The chance that any of some lognormal peaks passes its limit.

Response i passes its own with the chance p_i = Phi(-z_i), where z_i = ln(limit / median) over its
dispersion. The chance that any does is less than the sum of those, as they tend to pass together.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtri_exp

from tmdi._checks import Array
from tmdi.excitation.earthquake.variability import LognormalPeaks
from tmdi.reliability.rates import CLUMPING_SCALE
from tmdi.reliability.sums import LOGNORMAL, Sums
from tmdi.response.statistics import Statistics

LEAST_DISPERSION = 1e-3
_INDICES = (-30.0, 1e3)
_RARE_INDEX = 8.0
_ROUNDS = 10


def indices_of(peaks: LognormalPeaks, limits: Array) -> Array:
    """Return each z."""
    log_margins = np.log(limits) - np.log(np.maximum(peaks.medians, 1e-300))
    return np.clip(log_margins / np.maximum(peaks.dispersions, LEAST_DISPERSION), *_INDICES)


def equivalent_limits(indices: Array, statistics: Statistics, duration: float) -> Array:
    """Return the limits that the first stationary responses would each pass with Phi(-z).

    The crossing formula on these limits then allows for the responses that pass together. With N
    crossings of zero, one response passes the barrier r an expected number of times

        n = N (1 - exp(-g r)) / (exp(r^2 / 2) - 1)

    which is solved for r by substitution.
    """
    count = len(indices)
    std = statistics.std[:count]
    is_usual = (std > 0) & np.isfinite(std) & np.isfinite(statistics.frequency[:count])
    zero_crossings = np.where(is_usual, statistics.frequency[:count], 1.0) * duration / np.pi
    clumping = CLUMPING_SCALE * np.where(is_usual, statistics.bandwidth[:count], 1.0) ** 0.6
    likely_counts = -log_ndtr(np.minimum(indices, _RARE_INDEX))
    log_counts = np.where(indices > _RARE_INDEX, log_ndtr(-indices), np.log(likely_counts))
    log_ratios = np.log(zero_crossings) - log_counts
    barriers = np.sqrt(2 * np.logaddexp(0, log_ratios))
    for _ in range(_ROUNDS):
        log_clumps = np.log(-np.expm1(-clumping * barriers))
        barriers = np.sqrt(2 * np.logaddexp(0, log_ratios + log_clumps))
    return np.where(is_usual, barriers * std, 1.0)


@dataclass(frozen=True, eq=False)
class LognormalTrials:
    """A `LinearSampler` of the peaks themselves (Owen, Maximov and Chertkov 2019).

    Each sample picks a response in proportion to its p_i, and is drawn given that this one passes
    its limit. Its score is one over the number that do, and the mean score is P / sum(p_i).
    """

    indices: Array
    dispersions: Array
    correlation: Array

    method = LOGNORMAL
    time_step = 0.0
    bias = 0.0
    batch = 1024
    fewest = 500

    @cached_property
    def log_unit(self) -> float:
        return float(logsumexp(log_ndtr(-self.indices)))

    def run(self, seed: int, number: int, count: int) -> Sums:
        random = np.random.default_rng([seed, number])
        log_chances = log_ndtr(-self.indices)
        shares = np.exp(log_chances - self.log_unit)
        picked = random.choice(len(shares), count, p=shares / shares.sum())
        beyond = -ndtri_exp(log_chances[picked] - random.exponential(size=count))
        scores = correlated_scores(self.correlation, random, count)
        to_move = beyond - scores[np.arange(count), picked]
        scores += to_move[:, None] * self.correlation[picked]

        excess = scores - self.indices
        weights = 1 / np.maximum((excess >= 0).sum(axis=1), 1)
        furthest = (excess * self.dispersions).argmax(axis=1)
        by_first = np.bincount(furthest, weights, minlength=len(shares))
        return Sums(count, float(weights.sum()), float(weights @ weights), by_first)


def correlated_scores(correlation: Array, random: np.random.Generator, count: int) -> Array:
    """Return standard normal numbers with this correlation, a row a sample."""
    variances, axes = np.linalg.eigh(correlation)
    factor = axes * np.sqrt(np.maximum(variances, 0))
    return random.standard_normal((count, len(factor))) @ factor.T
