"""The strengths of shaking between which a nonlinear building goes from safe to failed."""

import math
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.errors import InputError
from tmdi.reliability.nonlinear.model import ShakenModel
from tmdi.reliability.nonlinear.tails import reliability_index

_DISPERSIONS = (0.03, 1.0)
_LONGEST_STRIDE = 1.0
_MOST_STRIDES = 20


class Capacity(NamedTuple):
    """Roughly, the lognormal distribution of the factor on the motion at which a model fails."""

    median: float
    dispersion: float

    def factors(self, scores: Array) -> Array:
        return self.median * np.exp(self.dispersion * scores)


def rough_capacity(model: ShakenModel, noise: Array) -> Capacity:
    """Follow the reliability index against the logarithm of the factor, by secants."""

    def index_at(log_factor: float) -> float:
        return reliability_index(model.outcomes(noise, math.exp(log_factor)).ratios)

    log_factor = 0.0
    index = index_at(log_factor)
    dispersion = 0.2
    for _ in range(_MOST_STRIDES):
        if abs(index) < 0.2:
            break
        stride = float(np.clip(index * dispersion, -_LONGEST_STRIDE, _LONGEST_STRIDE))
        following = index_at(log_factor + stride)
        if (index - following) * stride > 0:
            dispersion = float(np.clip(stride / (index - following), *_DISPERSIONS))
        log_factor += stride
        index = following
    if index > 1:
        raise InputError(
            "no strength of shaking makes failure likely, as yield caps the responses that have a "
            "limit: add a limit on drift"
        )
    fall = index_at(log_factor - 0.15) - index_at(log_factor + 0.15)
    dispersion = float(np.clip(0.3 / max(fall, 1e-9), *_DISPERSIONS))
    return Capacity(math.exp(log_factor + np.clip(index, -1, 1) * dispersion), dispersion)
