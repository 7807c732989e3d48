"""What a building does under each of some records, and the checks that codes make of that."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi._display import Tabular
from tmdi.reliability.nonlinear.model import COLLAPSE

if TYPE_CHECKING:
    import pandas

BY_PROBABILITY = "probability"
BY_MEAN = "mean"
ACCEPTANCES = (BY_PROBABILITY, BY_MEAN, "worst")


class Demand(NamedTuple):
    """The response that is nearest to its limit, and its peak over that."""

    response: str
    ratio: float


def demand_ratios(ratios: Mapping[str, Array], acceptance: str) -> Array:
    """Return the mean or the largest of each response's ratios. One collapse is too many."""
    is_mean = acceptance == BY_MEAN
    return np.array(
        [own.mean() if is_mean and name != COLLAPSE else own.max() for name, own in ratios.items()]
    )


def largest_demand(ratios: Mapping[str, Array], acceptance: str) -> Demand:
    if COLLAPSE in ratios and ratios[COLLAPSE].max() >= 1:
        return Demand(COLLAPSE, math.inf)
    demands = demand_ratios(ratios, acceptance)
    return Demand(list(ratios)[int(demands.argmax())], float(demands.max()))


@dataclass(frozen=True, kw_only=True, repr=False)
class RecordCheck(Tabular):
    """The time histories behind an assessment by the estimator "records".

    Attributes:
        names: Of the records.
        ratios: Each record's largest peak over its limit. It is infinite where the building
            collapses.
        nearest: Which response that is under each record, or "collapse".
        capacities: The lowest factor on each record at which the building fails.
        median: Of the lognormal distribution that is fitted to the capacities.
        dispersion: The standard deviation of their logarithm in that fit.
        mean_peaks: Each response's mean peak over the records, by name, in SI units.
        largest_peaks: Each response's largest.
        acceptance: What the building is judged by: "probability", "mean" or "worst".
        demand_ratio: Under "mean" or "worst", the largest such peak over its limit. It is infinite
            if any record collapses the building.
        demand: Which response that is, or "collapse".
    """

    names: tuple[str, ...]
    ratios: tuple[float, ...]
    nearest: tuple[str, ...]
    capacities: tuple[float, ...]
    median: float
    dispersion: float
    mean_peaks: dict[str, float]
    largest_peaks: dict[str, float]
    acceptance: str = BY_PROBABILITY
    demand_ratio: float | None = None
    demand: str | None = None

    @property
    def failures(self) -> int:
        """How many of the records cause failure as they are."""
        return sum(ratio >= 1 for ratio in self.ratios)

    @property
    def met(self) -> bool | None:
        """Whether the mean or the worst peaks keep to their limits. None under "probability"."""
        return None if self.demand_ratio is None else self.demand_ratio <= 1

    def _caption(self) -> str:
        return f"{self.failures} of {len(self.names)} records cause failure"

    def to_pandas(self) -> "pandas.DataFrame":
        """Return a row a record."""
        import pandas

        columns = {"record": self.names, "nearest": self.nearest, "ratio": self.ratios}
        return pandas.DataFrame(columns | {"capacity": self.capacities})
