"""What every sampler gives: batches of scores, whose mean is the failure probability."""

import math
from dataclasses import dataclass
from typing import Protocol

from tmdi._checks import Array

PLAIN = "monte-carlo"
WEIGHTED = "importance-sampling"
COUNTING = "crossing-count"
SUBSETS = "subset-simulation"
LOGNORMAL = "lognormal-peaks"
RECORDS = "records"


@dataclass(frozen=True, eq=False)
class Sums:
    """Over `count` earthquakes: the scores, their squares, and by first response to fail.

    Where each score takes several earthquakes, `more_samples` counts those beyond the first.
    """

    count: int
    scores: float
    squares: float
    by_first: Array
    more_samples: int = 0

    @property
    def samples(self) -> int:
        return self.count + self.more_samples

    def __add__(self, other: "Sums") -> "Sums":
        return Sums(
            count=self.count + other.count,
            scores=self.scores + other.scores,
            squares=self.squares + other.squares,
            by_first=self.by_first + other.by_first,
            more_samples=self.more_samples + other.more_samples,
        )

    @property
    def cov(self) -> float:
        """The coefficient of variation of the mean score."""
        if not self.scores or self.count < 2:
            return math.inf
        relative_variance = self.count * self.squares / self.scores**2 - 1
        return math.sqrt(max(relative_variance, 0) / (self.count - 1))


class LinearSampler(Protocol):
    """One linear building's earthquakes."""

    @property
    def method(self) -> str: ...

    @property
    def log_unit(self) -> float:
        """The logarithm of the probability that a score of 1 stands for."""
        ...

    @property
    def time_step(self) -> float: ...

    @property
    def bias(self) -> float:
        """The estimated share by which the time step changes the probability."""
        ...

    @property
    def batch(self) -> int:
        """How many earthquakes are simulated together."""
        ...

    @property
    def fewest(self) -> int:
        """How many scores it takes to know their scatter."""
        ...

    def run(self, seed: int, number: int, count: int) -> Sums:
        """Simulate so many earthquakes, as the batch of this number."""
        ...
