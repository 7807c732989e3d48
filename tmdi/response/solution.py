"""The responses of a linear system to an excitation, stationary or over time."""

from dataclasses import dataclass, replace

import numpy as np

from tmdi._checks import Array
from tmdi.excitation.base import Excitation
from tmdi.models.system import Names, System
from tmdi.response.evolution import Evolution
from tmdi.response.sampling import Process, mean_responses, sampled, steady_responses
from tmdi.response.solvers.routes import stationary_statistics
from tmdi.response.statistics import Statistics


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """What some `outputs` do when the excitation is made `strength` times as strong.

    Attributes:
        statistics: Under the excitation's stationary part.
        evolution: How they vary over time, if the excitation is transient.
        steady_mean: Each one's mean under a wind's mean forces, with its sign; or None.
    """

    system: System
    excitation: Excitation
    outputs: Names
    route: str
    strength: float = 1.0
    statistics: Statistics
    evolution: Evolution | None
    steady_mean: Array | None = None

    @property
    def std(self) -> Array:
        """Each response's standard deviation, at its largest over time."""
        steady = self.statistics.std
        if self.evolution is None:
            return steady
        return np.where(np.isfinite(steady), self.evolution.std.max(axis=0), np.inf)

    @property
    def largest_mean(self) -> Array:
        if self.steady_mean is not None:
            return np.abs(self.steady_mean)
        if self.evolution is None:
            return np.zeros(len(self.outputs))
        return np.abs(self.evolution.mean).max(axis=0)

    def std_over(self, steps: int) -> Array:
        """Return the standard deviations at equal steps over the duration, a row a time."""
        if self.evolution is None:
            return np.tile(self.statistics.std, (steps + 1, 1))
        return self.evolution.std_over(steps)

    def scaled(self, factor: float) -> "Solution":
        """Return the solution under stronger shaking. This is the one use of linearity for that."""
        return replace(
            self,
            strength=self.strength * factor,
            statistics=self.statistics.times(factor),
            evolution=self.evolution and self.evolution.times_as_strong(factor),
            steady_mean=None if self.steady_mean is None else factor * self.steady_mean,
        )

    def sampled(self, outputs: Names, duration: float, steps: int) -> tuple[Process, Array]:
        """Return the random part of some responses at equal steps, and their mean, a row a time."""
        shaking = self.excitation.lasting(duration)
        factors = np.full(len(outputs), self.strength)
        process = sampled(self.system, shaking, outputs, factors, duration, steps, self.route)
        return process, self.mean_over(outputs, duration, steps)

    def mean_over(self, outputs: Names, duration: float, steps: int) -> Array:
        """Return the mean of some responses at equal steps, a row a time."""
        return self.strength * mean_responses(
            self.system, self.excitation, outputs, duration, steps
        )


def solve(system: System, excitation: Excitation, outputs: Names, route: str) -> Solution:
    statistics = stationary_statistics(system, excitation, outputs, route)
    evolution = None
    if excitation.transient:
        evolution = Evolution.of(system, excitation, outputs, statistics, route)
    return Solution(
        system=system,
        excitation=excitation,
        outputs=outputs,
        route=route,
        statistics=statistics,
        evolution=evolution,
        steady_mean=steady_responses(system, excitation, outputs) if excitation.is_wind else None,
    )
