"""What an estimator is, and the one step from a rate to a probability."""

from abc import ABC, abstractmethod
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import Array
from tmdi.response.solution import Solution

_SMALL_LOG_COUNT = -30.0
"""Below this, 1 - exp(-count) is the count itself to rounding."""


class Estimate(Protocol):
    @property
    def log_probability(self) -> float:
        """The logarithm of the probability of failure within the duration."""
        ...

    @property
    def warnings(self) -> tuple[str, ...]:
        """Why it may not be trusted."""
        ...


class Estimator(ABC):
    """Turns a solution and limits into a probability of failure, and its warnings."""

    @abstractmethod
    def estimate(self, solution: Solution, limits: Array, duration: float | None) -> Estimate:
        """Return the estimate for limits on the solution's first outputs."""


def log_probability(log_rate: ArrayLike, duration: float) -> Any:
    """Return the logarithm of 1 - exp(-rate duration), also where that underflows."""
    if not duration:
        return np.where(np.isnan(log_rate), np.nan, -np.inf)
    log_count = np.add(log_rate, np.log(duration))
    count = np.exp(np.clip(log_count, _SMALL_LOG_COUNT, -_SMALL_LOG_COUNT))
    return np.where(log_count < _SMALL_LOG_COUNT, log_count, np.log(-np.expm1(-count)))


def probability(log_rate: ArrayLike, duration: float) -> Any:
    """Return 1 - exp(-rate duration): the chance that an event with this rate occurs at all."""
    return np.exp(log_probability(log_rate, duration))
