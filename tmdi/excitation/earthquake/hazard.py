"""How often a site is shaken, and so how often a building there fails."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr

from tmdi._checks import GRAVITY, Array, assign, choice, curve, positive, spread, vector
from tmdi.errors import InputError, warn
from tmdi.excitation.base import Excitation
from tmdi.excitation.earthquake.measures import Measure

NEGLECTED = 0.02
"""The share of an integral over the curve that may be missing without a warning."""


@dataclass(frozen=True)
class LognormalFragility:
    """Phi(ln(level / median) / dispersion), with the level and the `median` in m/s^2.

    Attributes:
        median: The level at which half of the earthquakes cause failure, in m/s^2.
        dispersion: The standard deviation of the logarithm of the level at failure.
    """

    median: float
    dispersion: float

    def __post_init__(self) -> None:
        assign(self, **{name: positive(name, value) for name, value in vars(self).items()})

    @classmethod
    def from_stripes(
        cls, levels: ArrayLike, failures: ArrayLike, records: ArrayLike
    ) -> "LognormalFragility":
        """Return the curve under which counts of failures are likeliest (Baker 2015).

        Args:
            levels: The levels at which the building was shaken, in m/s^2.
            failures: How many records caused failure at each.
            records: How many were run: one number, or one for each level.

        Returns:
            The `LognormalFragility`.

        Example:
            >>> import tmdi
            >>> fit = tmdi.LognormalFragility.from_stripes([2, 4, 8], [2, 10, 18], records=20)
            >>> round(fit.median, 2), round(fit.dispersion, 2)
            (4.0, 0.54)
        """
        from scipy.optimize import minimize

        logs = np.log(vector("levels", levels))
        failed = vector("failures", failures, allow_zero=True)
        if len(failed) != len(logs):
            raise InputError(f"there are {len(logs)} levels: give a count of failures for each")
        stood = spread("records", vector("records", records), len(logs), "level") - failed
        if (stood < 0).any():
            raise InputError("more records fail than were run: check both counts")
        if logs[failed > 0].min(initial=np.inf) >= logs[stood > 0].max(initial=-np.inf):
            raise InputError(
                "the counts fix no curve, as no level with a failure lies below one with a record "
                "that stood: add levels at which only some records fail"
            )
        offsets = (logs - logs.mean()) / logs.std()

        def unlikeliness(line: Array) -> float:
            scores = line[0] + line[1] * offsets
            return -float(failed @ log_ndtr(scores) + stood @ log_ndtr(-scores))

        # The problem is convex in the line that gives the normal scores.
        intercept, slope = minimize(unlikeliness, [0.0, 1.0], jac="3-point").x
        if slope < 1e-6:
            raise InputError("the share of failures does not rise with the level: check the order")
        dispersion = logs.std() / slope
        return cls(median=math.exp(logs.mean() - intercept * dispersion), dispersion=dispersion)

    def __call__(self, level: Array) -> Array:
        """Return the failure probability.

        Args:
            level: One level in m/s^2, or several.

        Returns:
            The probability at each.
        """
        return ndtr(np.log(np.asarray(level) / self.median) / self.dispersion)


def first_rise(rates: Array) -> int | None:
    """Return the place of the first rate that is above the one before it, beyond rounding."""
    rises = np.flatnonzero(np.diff(rates) > 1e-6 * rates[:-1])
    return int(rises[0]) + 1 if len(rises) else None


def refuse_rise(levels: Array, rates: Array, place: int) -> None:
    raise InputError(
        f"a hazard curve must never rise, but its rate goes from {rates[place - 1]:.4g} up to "
        f"{rates[place]:.4g} a year at {levels[place] / GRAVITY:.4g} g: correct that point, or "
        "leave it out"
    )


@dataclass(frozen=True, eq=False)
class Hazard:
    """The annual `rates` at which rising `levels` (m/s^2) are exceeded: a power law in between.

    Attributes:
        measure: What the levels are: "PGA"; "SA(1.0)" for the 5 % spectral acceleration at 1 s; or
            "AvgSA(0.2, 2.0)" for its geometric mean from 0.2 to 2 s.
        years: The service life.
        site_condition: What the levels refer to: the ground's "surface", or the "rock" beneath it.
            Left out, it is the surface, with a warning where that matters.
    """

    levels: Array
    rates: Array
    measure: str = "PGA"
    years: float = 50.0
    site_condition: str | None = None

    def __post_init__(self) -> None:
        levels, rates = curve("levels", self.levels, "hazard curve", self.rates)
        if not levels[0]:
            raise InputError("a hazard curve's levels must be above zero: leave out the first")
        if (rise := first_rise(rates)) is not None:
            refuse_rise(levels, rates, rise)
        assign(
            self,
            levels=levels,
            rates=np.minimum.accumulate(rates),
            years=positive("years", self.years),
        )
        assign(self, measure=Measure.named(self.measure).name)
        if self.site_condition is not None:
            choice("site_condition", self.site_condition, ["surface", "rock"])

    def annual_rate(self, fragility: Callable[[Array], Array]) -> float:
        """Return Int fragility |d rate|. It warns if the curve ends before that has converged.

        Args:
            fragility: A function from levels in m/s^2 to failure probabilities, such as a
                `Fragility`.

        Returns:
            The rate of failure, in 1/year.
        """
        convolution = convolved(self, fragility)
        warn(convolution.warnings)
        return convolution.annual_rate


class Convolution(NamedTuple):
    annual_rate: float
    warnings: list[str]


def in_steps(hazard: Hazard) -> tuple[Array, Array]:
    """Return the logarithms of many levels along the curve, and the rate at each."""
    given_logs = np.log(hazard.levels)
    logs = np.union1d(given_logs, np.linspace(given_logs[0], given_logs[-1], 2000))
    positive_count = np.count_nonzero(hazard.rates)
    log_rates = np.log(hazard.rates[:positive_count])
    rates = np.exp(np.interp(logs, given_logs[:positive_count], log_rates))
    if positive_count < len(given_logs):
        # No power law reaches zero, so the last stretch is straight.
        rates *= np.interp(logs, given_logs[positive_count - 1 : positive_count + 1], [1, 0])
    return logs, rates


def convolved(hazard: Hazard, fragility: Callable[[Array], Array]) -> Convolution:
    logs, rates = in_steps(hazard)
    first_chance, last_chance = fragility(hazard.levels[[0, -1]])
    inside = fragility(np.exp((logs[1:] + logs[:-1]) / 2)) @ -np.diff(rates)
    total = float(inside + last_chance * rates[-1])

    warnings = []
    missing = (1 - last_chance) * rates[-1]
    if missing > NEGLECTED * total:
        warnings.append(
            f"the hazard curve ends before the integral has converged: stronger shaking could "
            f"add up to {missing:.2g} a year to {total:.2g}. Extend the curve"
        )
    if first_chance * rates[0] > NEGLECTED * total:
        warnings.append(
            "the hazard curve starts where failure is already possible, and weaker shaking is "
            "not counted: extend the curve downward"
        )
    return Convolution(total, warnings)


def site_factor(hazard: Hazard | None, excitation: Excitation | None) -> float:
    """Return the motion's level at the surface, over the level to which the hazard refers."""
    if hazard is None or excitation is None or hazard.site_condition != "rock":
        return 1.0
    factor = _amplification(hazard, excitation)
    if factor is None:
        raise InputError(
            "the hazard is for rock, but this excitation does not say how the site amplifies that: "
            'use "ec8" without `fit`, or a curve for the surface with site_condition = "surface"'
        )
    return factor


def site_warnings(hazard: Hazard | None, excitation: Excitation | None) -> list[str]:
    """Warn if nobody has said what the levels refer to, and the site amplifies the motion."""
    if hazard is None or excitation is None or hazard.site_condition is not None:
        return []
    factor = _amplification(hazard, excitation)
    if factor is None or abs(factor - 1) < NEGLECTED:
        return []
    return [
        f"the hazard curve is taken to be for the surface, where the {hazard.measure} is "
        f'{factor:.3g} times that on rock. Most curves are for rock: give site_condition = "rock", '
        'or "surface" to confirm'
    ]


def _amplification(hazard: Hazard, excitation: Excitation) -> float | None:
    """Return the hazard's measure at the surface over that on rock, if the motion says."""
    measure = Measure.named(hazard.measure)
    if excitation.amplification(measure.longest) is None:
        return None
    return measure.averaged(lambda period: excitation.amplification(period) or 1.0)


def level_of_return_period(hazard: Hazard, years: float) -> float:
    """Return the level, in m/s^2, that is exceeded once in so many years on average."""
    is_positive = hazard.rates > 0
    log_periods = -np.log(hazard.rates[is_positive])
    if not log_periods[0] - 1e-9 <= math.log(years) <= log_periods[-1] + 1e-9:
        shortest, longest = np.exp(log_periods[[0, -1]])
        raise InputError(
            f"the hazard curve has return periods from {shortest:.3g} to {longest:.3g} years, "
            f"and not {years:g}: extend the curve"
        )
    return math.exp(np.interp(math.log(years), log_periods, np.log(hazard.levels[is_positive])))
