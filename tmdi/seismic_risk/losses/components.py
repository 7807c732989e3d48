"""What a storey holds, and the mean cost of repairing it after a given peak.

A peak may itself be lognormal, with the dispersion s. Each mean then still has a closed form.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr

from tmdi._checks import GRAVITY, Array, assign, choice, finite_array, positive, vector, whole
from tmdi.errors import InputError, located

DRIFT_RATIO = "drift_ratio"
ACCELERATION = "acceleration"
RESIDUAL_DRIFT_RATIO = "residual_drift_ratio"

STRUCTURE = "structure"
GROUPS = {
    DRIFT_RATIO: "drift-sensitive",
    RESIDUAL_DRIFT_RATIO: "drift-sensitive",
    ACCELERATION: "acceleration-sensitive",
}
"""The group of whatever is not the structure, by the response that damages it."""

LEAST_PEAK = 1e-12
_LEAST_DISPERSION = 1e-9
_LARGEST_DRIFT_RATIO = 0.5


@dataclass(frozen=True, kw_only=True)
class ComponentFragility:
    """One row of pelicun's table of fragilities. `read_fragilities` makes them.

    Attributes:
        response: What damages it: "drift_ratio", "acceleration" or "residual_drift_ratio".
        medians: Of that response at each limit state, in SI units.
        dispersions: The standard deviation of its logarithm at each.
        weights: For each limit state, the shares of the damage states that it leads to.
        offset: How many floors above the usual one its response is taken at.
        unusable: Why it cannot be used, if so. A library of components may hold such rows.
    """

    response: str = DRIFT_RATIO
    medians: Sequence[float] = ()
    dispersions: Sequence[float] = ()
    weights: Sequence[Sequence[float]] = ()
    offset: int = 0
    unusable: str = ""

    def __post_init__(self) -> None:
        if self.unusable:
            return
        choice("response", self.response, GROUPS)
        medians = tuple(vector("the medians", self.medians).tolist())
        dispersions = tuple(vector("the dispersions", self.dispersions).tolist())
        weights = tuple(
            tuple(vector("the weights", own, allow_zero=True).tolist())
            for own in self.weights or [[1.0]] * len(medians)
        )
        if not len(medians) == len(dispersions) == len(weights):
            raise InputError("each limit state needs a median, a dispersion and its weights")
        if (np.diff(medians) < 0).any():
            raise InputError("the medians fall from one limit state to the next: sort them")
        if any(abs(sum(own) - 1) > 0.02 for own in weights):
            raise InputError("the weights of a limit state must add up to 1: correct them")
        if whole("the offset", self.offset) > (self.response == ACCELERATION):
            raise InputError(f"an offset of {self.offset} leads out of its storey: give 0")
        assign(self, medians=medians, dispersions=dispersions, weights=weights)


@dataclass(frozen=True, kw_only=True)
class RepairCost:
    """One row of pelicun's table of consequences. `read_consequences` makes them.

    Attributes:
        means: The mean cost of one unit in each damage state.
        is_ratio: Whether those are shares of the replacement cost, and not money.
        falls_with_quantity: Whether the table gives lower prices for larger repairs.
        unusable: Why it cannot be used, if so.
    """

    means: Sequence[float] = ()
    is_ratio: bool = True
    falls_with_quantity: bool = False
    unusable: str = ""

    def __post_init__(self) -> None:
        if self.unusable:
            return
        assign(self, means=tuple(vector("the cost", self.means, allow_zero=True).tolist()))
        if self.is_ratio and max(self.means) > 1:
            raise InputError(f"a loss ratio of {max(self.means):g} is over 1: divide it by 100")


@dataclass(frozen=True, eq=False, kw_only=True)
class DamageStates:
    """A component that passes lognormal limit states, each of which adds to its repair cost.

    Attributes:
        costs: The mean cost once each limit state is reached.
        collapse_share, collapse_cost: The share of the last limit state in which the storey
            collapses, and the cost that `costs` holds for that.
    """

    group: str
    response: str
    medians: Array
    dispersions: Array
    costs: Array
    offset: int = 0
    collapse_share: float = 0.0
    collapse_cost: float = 0.0

    def repair_and_collapse(self, peaks: Array, scatter: Array) -> tuple[Array, Array | float]:
        """Return the mean cost over all outcomes, and the chance of collapse."""
        reached = exceeded(peaks[..., None], scatter[..., None], self.medians, self.dispersions)
        return reached @ np.diff(self.costs, prepend=0), self.collapse_share * reached[..., -1]


def exceeded(peaks: Array, scatter: Array, median: Any, dispersion: Any) -> Array:
    """Return the chance that a lognormal peak passes a lognormal capacity."""
    return ndtr((np.log(peaks) - np.log(median)) / np.hypot(dispersion, scatter))


@dataclass(frozen=True, eq=False)
class LossFunction:
    """The share of a storey's value that is lost, against one of its peak responses.

    It is straight between its points, starts at no loss for no response, and keeps its last value.

    Attributes:
        response: "drift_ratio"; or "acceleration", of the floor below the storey.
        peaks: Rising values of that response, as ratios or in m/s^2.
        losses: The mean repair cost at each, over the storey's value.
        name: Of the group that it stands for, as "partitions". By default, after its response.
    """

    response: str
    peaks: Array
    losses: Array
    name: str = ""

    offset = 0
    collapse_cost = 0.0

    def __post_init__(self) -> None:
        choice("response of a loss function", self.response, (DRIFT_RATIO, ACCELERATION))
        with located(f"the loss function {self.group!r}"):
            peaks = finite_array("its peaks", self.peaks)
            losses = finite_array("its losses", self.losses)
            self._check(peaks, losses)
        assign(self, peaks=peaks, losses=losses)

    def _check(self, peaks: Array, losses: Array) -> None:
        if len(peaks) != len(losses) or not len(peaks):
            raise InputError("it needs one point or more, each with a peak and a loss")
        if peaks[0] < 0 or (np.diff(peaks) <= 0).any():
            raise InputError("its peaks must rise from zero or more: sort them, without repeats")
        if losses[0] < 0 or (losses[0] and not peaks[0]):
            raise InputError(f"it starts at a loss of {losses[0]:g}: start it at no loss")
        if len(falls := np.flatnonzero(np.diff(losses) < 0)):
            before, after = losses[falls[0] : falls[0] + 2]
            raise InputError(
                f"it falls from {before:g} to {after:g} at its point {falls[0] + 2}, but more "
                "shaking cannot cost less: correct that point"
            )
        if positive("its last loss", losses[-1]) > 1:
            raise InputError(
                f"a loss of {losses[-1]:g} is more than the storey's whole value: give shares of "
                "it, as 0.3 or 30 %"
            )
        if self.response == DRIFT_RATIO and peaks[-1] > _LARGEST_DRIFT_RATIO:
            raise InputError(
                f"no storey survives a drift ratio of {peaks[-1]:g}: for {peaks[-1]:g} % write "
                f"{peaks[-1] / 100:g}"
            )
        if peaks[-1] > 20 * GRAVITY:
            raise InputError(f"no floor reaches {peaks[-1] / GRAVITY:.3g} g: check the unit")

    @property
    def group(self) -> str:
        """What its losses are listed under."""
        return self.name or GROUPS[self.response]

    def repair_and_collapse(self, peaks: Array, scatter: Array) -> tuple[Array, Array | float]:
        """Return the mean loss, and no chance of collapse.

        The function is a sum of ramps, one from each point a. For a lognormal x of median m,

            mean of max(x - a, 0) = m exp(s^2 / 2) Phi(d + s) - a Phi(d),  d = ln(m / a) / s

        Args:
            peaks: Medians of the response, in SI units.
            scatter: The standard deviations of their logarithms.

        Returns:
            The share of the storey's value that is lost, and zero.
        """
        knots = np.append(0.0, self.peaks[self.peaks > 0])
        losses = np.append(0.0, self.losses[self.peaks > 0])
        if not scatter.any():
            return np.interp(peaks, knots, losses), 0.0
        changes_of_slope = np.diff(np.diff(losses) / np.diff(knots), prepend=0, append=0)
        m = peaks[..., None]
        s = np.maximum(scatter, _LEAST_DISPERSION)[..., None]
        d = np.log(m / np.maximum(knots, LEAST_PEAK**2)) / s
        ramps = m * np.exp(s**2 / 2) * ndtr(d + s) - knots * ndtr(d)
        return np.maximum(ramps @ changes_of_slope, 0), 0.0


Component = DamageStates | LossFunction
