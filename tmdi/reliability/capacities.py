"""The failure probability from a few records: by the factor on each at which the building fails.

The logarithms of those capacities are taken as normal. With their mean m and standard deviation s,
the records as they are fail with the probability Phi(-m / s). For n records, sqrt(n) m / s has a
noncentral t distribution, which gives the interval.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, nctdtrinc, ndtr, ndtri_exp

from tmdi._checks import Array
from tmdi.errors import InputError
from tmdi.excitation.earthquake.hazard import LognormalFragility
from tmdi.reliability.intervals import Simulation
from tmdi.reliability.lognormal import LEAST_DISPERSION
from tmdi.reliability.sums import RECORDS

LEVELS = 32
TOP_OVER_MEDIAN = 3.0
ENOUGH_RECORDS = 7
_MOST_RAISES = 3
_FINE_LEVELS = 16
_SECANT_STEPS = 3
_LONGEST_STRIDE = 1.5
_SLOPES = (0.5, 3.0)
_USUAL_SLOPE_WEIGHT = 0.003
_FARTHEST_INDEX = 1e3
_NEARLY_NORMAL = 30.0
_NORMAL_95 = 1.96

RatiosAt = Callable[[Array], Array]
"""Given factors on a record, returns the largest peak over its limit at each."""


def scanned_levels(median: float) -> Array:
    """Return even steps up to a few times the level at which failure is expected."""
    return TOP_OVER_MEDIAN * median * np.arange(1, LEVELS + 1) / LEVELS


def lowest_failing(ratios_at: RatiosAt, levels: Array, ratios: Array) -> float:
    """Return the lowest level at which one record causes failure, given a first scan.

    A stronger shaking may do less harm, so no bisection is safe. The result is infinite if nothing
    fails at some thirty times the last of the levels.
    """
    levels, ratios = np.append(0, levels), np.append(0, ratios)
    for _ in range(_MOST_RAISES):
        if ratios.max() < 1:
            levels = np.linspace(levels[-1], TOP_OVER_MEDIAN * levels[-1], LEVELS + 1)
            ratios = np.append(ratios[-1], ratios_at(levels[1:]))
    if ratios.max() < 1:
        return math.inf
    first = int((ratios >= 1).argmax())
    levels = np.linspace(levels[first - 1], levels[first], _FINE_LEVELS + 2)
    ratios = np.concatenate([[ratios[first - 1]], ratios_at(levels[1:-1]), [ratios[first]]])
    first = int((ratios >= 1).argmax())
    if math.isinf(ratios[first]):  # A collapse says nothing of how near it was.
        return float(levels[first])
    bracket = slice(first - 1, first + 1)
    return float(np.interp(1.0, ratios[bracket], levels[bracket]))


def secant_capacities(ratios_at: RatiosAt, ratios: Array) -> Array:
    """Return every record's capacity from its ratio as it is, by secants on the logarithms.

    Here `ratios_at` takes a factor for each record. The steps are always as many, so the result
    is continuous in the design.
    """
    log_factors = np.zeros(ratios.shape)
    log_ratios = np.log(np.maximum(ratios, 1e-9))
    slopes = np.ones(ratios.shape)
    for _ in range(_SECANT_STEPS - 1):
        strides = np.clip(-log_ratios / slopes, -_LONGEST_STRIDE, _LONGEST_STRIDE)
        log_factors += strides
        rises = np.log(np.maximum(ratios_at(np.exp(log_factors)), 1e-9)) - log_ratios
        log_ratios += rises
        # Over a very short stride the last slope is kept.
        weight = _USUAL_SLOPE_WEIGHT
        slopes = np.clip((rises * strides + weight * slopes) / (strides**2 + weight), *_SLOPES)
    return np.exp(log_factors - log_ratios / slopes)


@dataclass(frozen=True)
class Capacities:
    """The lognormal distribution of some records' capacities."""

    median: float
    dispersion: float

    @classmethod
    def of(cls, capacities: Array) -> "Capacities":
        """Fit them. An infinite one is of a record that never failed."""
        is_finite = np.isfinite(capacities)
        if is_finite.all():
            logs = np.log(capacities)
            dispersion = float(logs.std(ddof=1)) if len(logs) > 1 else 0.0
            return cls(math.exp(logs.mean()), max(dispersion, LEAST_DISPERSION))
        levels = np.unique(capacities[is_finite])
        if len(levels) < 2:
            raise InputError(
                "hardly a record causes failure at any strength, as yield caps the responses that "
                "have a limit: add a limit on drift"
            )
        failures = (capacities <= levels[:, None]).sum(axis=1)
        fit = LognormalFragility.from_stripes(levels, failures, records=len(capacities))
        return cls(fit.median, fit.dispersion)

    @property
    def index(self) -> float:
        """z, with P = Phi(-z)."""
        index = math.log(self.median) / self.dispersion
        return min(max(index, -_FARTHEST_INDEX), _FARTHEST_INDEX)


def records_simulation(
    index: float,
    records: int,
    *,
    time_step: float,
    seed: int,
    first_failures: dict[str, float],
) -> Simulation:
    """Return the probability of a reliability index, with what so many records leave in doubt."""
    root = math.sqrt(records)
    index_error = math.sqrt(1 / records + index**2 / (2 * max(records - 1, 1)))
    indices = np.array([index + _NORMAL_95 * index_error, index - _NORMAL_95 * index_error])
    if records == 1:  # It leaves any probability open.
        indices = np.array([np.inf, -np.inf])
    elif abs(index) * root < _NEARLY_NORMAL:
        indices = nctdtrinc(records - 1, [0.025, 0.975], root * index) / root
    low, high = ndtr(-indices).tolist()
    density = math.exp(-(index**2) / 2) / math.sqrt(2 * math.pi)
    return Simulation(
        probability=float(ndtr(-index)),
        log_probability=float(log_ndtr(-index)),
        standard_error=density * index_error,
        interval=(low, high),
        upper_bound=False,
        samples=records,
        time_step=time_step,
        time_step_bias=0.0,
        method=RECORDS,
        converged=True,
        seed=seed,
        first_failures=first_failures,
        warnings=(),
    )


def like_records(nominal: Simulation | None, log_probability: float) -> Simulation:
    """Return another probability that rests on the same records, such as a mean over samples."""
    assert nominal is not None
    return records_simulation(
        index=max(-float(ndtri_exp(log_probability)), -_FARTHEST_INDEX),
        records=nominal.samples,
        time_step=nominal.time_step,
        seed=nominal.seed,
        first_failures=nominal.first_failures,
    )
