"""The mean loss at each level of shaking, and its integral over the hazard curve."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi._display import Tabular, percent
from tmdi._runtime.caching import kept_for_object
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.evaluations.base import Evaluation, SamplesOf
from tmdi.assessment.evaluations.levels import LevelPeaks
from tmdi.assessment.intensity import Intensity
from tmdi.errors import InputError
from tmdi.excitation.earthquake.hazard import NEGLECTED, Hazard, in_steps, site_factor
from tmdi.models.signals import GROUND_ACCELERATION, SignalTable
from tmdi.models.structures.springs import USUAL_YIELD_RATIO
from tmdi.models.system import Names, System, elastic_drift_ratios
from tmdi.seismic_risk.demands import simulated_at_levels
from tmdi.seismic_risk.losses.components import ACCELERATION, DRIFT_RATIO, RESIDUAL_DRIFT_RATIO
from tmdi.seismic_risk.losses.model import COLLAPSE, DEMOLITION, Loss, Peaks, loss_by_group

if TYPE_CHECKING:
    import pandas

_LEVELS = 16
_LEVELS_IN_A_SEARCH = 8
"""Where each level must be simulated anew."""
_RAREST = 1e-7
"""No level is run beyond this annual rate."""
_RATES_THAT_MATTER = (2e-5, 0.1)
_DENSITY_ELSEWHERE = 0.35
_LEAST_LOSS_RATIO = 1e-6
_RETURN_PERIODS = (100, 500, 2500)
_UNCERTAIN_SAMPLES = 64
_PEAKS_AT_A_TIME = 50_000
_NOTABLE_SHARE = 0.2
_SHARE_OF_A_LEVEL = 0.05
_NEARLY_ALL = 0.95


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class AnnualLoss(Tabular):
    """What earthquakes cost a building, in the currency of its replacement cost.

    Attributes:
        annual: The expected loss in a year. Each of the next three adds up to it.
        by_group: By what is repaired, and for "demolition" and "collapse".
        by_storey: By the storey's number. A building that is replaced loses each storey's value.
        by_return_period: By the level of shaking, under keys such as "100 to 500 years".
        hazard: The site's hazard curve.
        levels: Of its measure, in m/s^2.
        losses: The mean loss in one earthquake of each level.
        estimator: Where the peaks are from: the "formula", "simulation" or the "records".
        earthquakes: How many were run at each level, or 0 for the formula.
        standard_error: Of `annual`, from their limited number. The formula has None.
        warnings: Why it may not be trusted.
    """

    annual: float
    by_group: dict[str, float]
    by_storey: dict[int, float]
    by_return_period: dict[str, float]
    hazard: Hazard
    levels: Array
    losses: Array
    estimator: str
    earthquakes: int
    standard_error: float | None
    warnings: tuple[str, ...]

    def _caption(self) -> str:
        return f"Annual loss {self.annual:.4g}"

    @property
    def return_periods(self) -> Array:
        """That of each level, in years."""
        return 1 / _rates_at(self.hazard, np.log(self.levels))

    def at(self, return_period: Array | float) -> Array:
        """Return the mean loss in an earthquake of any return period.

        Args:
            return_period: In years: one, or several.

        Returns:
            The loss at each. It is NaN beyond the ends of the hazard curve.
        """
        logs, rates = in_steps(self.hazard)
        wanted = 1 / np.asarray(return_period, float)
        log_levels = np.interp(-wanted, -rates, logs)
        found = _between_levels(self.levels, self.losses, log_levels, self.losses.max())
        shortest, longest = self.return_periods[[0, -1]]
        is_inside = (wanted * shortest <= 1 + 1e-9) & (wanted * longest >= 1 - 1e-9)
        return np.where(is_inside, found, np.nan)

    def to_pandas(self) -> "pandas.DataFrame":
        """Return the mean loss against the intensity, a row a level."""
        import pandas

        columns = {"intensity": self.levels, "return_period": self.return_periods}
        return pandas.DataFrame(columns | {"loss": self.losses})


class _Storeys(NamedTuple):
    """The responses that damage each storey. Each entry is a group, whose largest peak counts."""

    numbers: range
    groups: dict[str, list[Names]]

    @property
    def all_groups(self) -> list[Names]:
        return [group for own in self.groups.values() for group in own]

    def split(self, peaks: LevelPeaks, levels: slice) -> dict[str, Peaks]:
        ends = np.cumsum([len(own) for own in self.groups.values()])[:-1]
        values = np.split(peaks.values[levels], ends, axis=-1)
        scatter = np.split(peaks.scatter, ends, axis=-1)
        return dict(zip(self.groups, map(Peaks, values, scatter), strict=True))


def damaging_responses(system: System) -> _Storeys:
    heights = system.structure.heights
    if heights is None:
        raise InputError("losses follow from drift ratios, which need storey heights: give heights")
    # On bearings, the slab is the frame's ground.
    lowest = 2 if heights[0] == math.inf else 1
    return _storeys_of(system.table, range(lowest, len(heights) + 1))


@kept_for_object(size=64)
def _storeys_of(table: SignalTable, numbers: range) -> _Storeys:
    found: dict[tuple[str, int], Names] = {}
    for signal in table.signals:
        family = ACCELERATION if signal.family == GROUND_ACCELERATION else signal.family
        if signal.outermost:
            found[family, signal.place] = (*found.get((family, signal.place), ()), signal.name)
    floors = range(numbers.start - 1, numbers.stop)
    groups = {}
    for response, places in (
        (DRIFT_RATIO, numbers),
        (ACCELERATION, floors),
        (RESIDUAL_DRIFT_RATIO, numbers),
    ):
        if all((response, place) in found for place in places):
            groups[response] = [found[response, place] for place in places]
        elif response != RESIDUAL_DRIFT_RATIO:
            raise InputError(f"losses need the {response} of every floor: add that output")
    return _Storeys(numbers, groups)


class _Quadrature(NamedTuple):
    """The levels that are run, and the small steps in which the hazard curve is summed.

    Attributes:
        rates: At which each level is exceeded, a year.
        log_steps, step_rates: The middle of each step, and how often shaking falls within it.
        shares: The part of each step (across) that belongs to each level (down).
    """

    levels: Array
    rates: Array
    log_steps: Array
    step_rates: Array
    shares: Array

    def by_step(self, ratios: Array) -> Array:
        """Return each step's part of the annual loss ratio, from the mean ratio at each level."""
        return self.step_rates * _between_levels(self.levels, ratios, self.log_steps, whole=1.0)


@kept_for_object(size=16)
def _quadrature(hazard: Hazard, count: int) -> _Quadrature:
    """The levels are closest where most of a loss arises. They do not depend on the building."""
    logs, rates = in_steps(hazard)
    last = max(np.count_nonzero(rates >= _RAREST * min(rates[0] / 1e-3, 1)), 2)
    rarest, commonest = _RATES_THAT_MATTER
    density = np.where((rates > rarest) & (rates < commonest), 1.0, _DENSITY_ELSEWHERE)
    along = np.append(0, np.cumsum(density[1:last] * np.diff(logs[:last])))
    log_levels = np.interp(np.linspace(0, along[-1], count), along, logs[:last])
    # Shaking beyond the last level is taken to cost as much as that does.
    log_steps = np.minimum(np.append((logs[1:] + logs[:-1]) / 2, logs[-1]), log_levels[-1])
    return _Quadrature(
        levels=np.exp(log_levels),
        rates=_rates_at(hazard, log_levels),
        log_steps=log_steps,
        step_rates=-np.diff(rates, append=0),
        shares=np.array([np.interp(log_steps, log_levels, one) for one in np.eye(count)]),
    )


def _rates_at(hazard: Hazard, log_levels: Array) -> Array:
    return np.interp(log_levels, *in_steps(hazard))


def _between_levels(levels: Array, losses: Array, log_wanted: Array, whole: float) -> Array:
    """A loss is nearly a power of the level, so a monotone cubic through the logarithms fits it."""
    from scipy.interpolate import PchipInterpolator

    least = _LEAST_LOSS_RATIO * whole or 1.0
    curve = PchipInterpolator(np.log(levels), np.log(losses + least))
    return np.maximum(np.exp(curve(log_wanted)) - least, 0)


def smooth_annual_ratio(evaluation: Evaluation, loss: Loss, hazard: Hazard) -> float:
    """Return the annual loss over the replacement cost: by the formula, or on common motions."""
    storeys = damaging_responses(evaluation.system)
    count = _LEVELS_IN_A_SEARCH if evaluation.case.nonlinear else _LEVELS
    quadrature = _quadrature(hazard, count)
    levels = quadrature.levels * site_factor(hazard, evaluation.case.excitation)
    peaks = evaluation.peaks_by_level(storeys.all_groups, Intensity.of(hazard.measure), levels)
    ratios = _Ratios.of(loss, storeys, peaks).means.sum(axis=(1, 2))
    return float(quadrature.by_step(ratios).sum())


def annual_loss_of(
    evaluation: Evaluation, loss: Loss, hazard: Hazard, samples_of: SamplesOf, earthquakes: int
) -> AnnualLoss:
    """Return the loss, as a mean over what is uncertain. With no `earthquakes`, by the formula."""
    case = evaluation.case
    storeys = damaging_responses(evaluation.system)
    quadrature = _quadrature(hazard, _LEVELS)
    intensity = Intensity.of(hazard.measure)
    levels = quadrature.levels * site_factor(hazard, case.excitation)
    by_formula = case.has_formula and not earthquakes
    of_levels: list[list[str]] = [[] for _ in levels]
    if by_formula:
        samples = samples_of(case, _UNCERTAIN_SAMPLES)
        parts = [evaluate(one.case, one.devices) for one in samples]
        peaks = LevelPeaks.mixed(
            [part.peaks_by_level(storeys.all_groups, intensity, levels) for part in parts]
        )
    else:
        peaks, of_levels = simulated_at_levels(
            evaluation, storeys.all_groups, intensity, levels, earthquakes, samples_of
        )

    groups, means, by_earthquake = _Ratios.of(loss, storeys, peaks)
    ratios = means.sum(axis=(1, 2))
    by_step = quadrature.by_step(ratios)
    by_level = quadrature.shares @ by_step
    # The annual loss is a sum over the levels, each with its own weight on its mean loss.
    weights = worth(loss) * by_level / np.maximum(ratios, 1e-300)
    split = np.tensordot(weights, means, axes=1)
    # Each sample of what is uncertain has the same records again.
    count = len(case.records) if case.by_records else len(peaks.weights)
    each = (weights @ by_earthquake).reshape(-1, count).mean(axis=0)

    shares = by_level / max(by_level.sum(), 1e-300)
    warnings = [
        *_end_warnings(quadrature, ratios, by_level.sum()),
        *_total_loss_warnings(groups, means, shares),
        *_yield_warnings(evaluation.system, storeys, peaks, shares),
        *(one for i in np.flatnonzero(shares > _SHARE_OF_A_LEVEL) for one in of_levels[i][:1]),
    ]
    return AnnualLoss(
        annual=float(split.sum()),
        by_group=dict(zip(groups, split.sum(axis=1).tolist(), strict=True)),
        by_storey=dict(zip(storeys.numbers, split.sum(axis=0).tolist(), strict=True)),
        by_return_period=_by_return_period(quadrature, by_step, split.sum()),
        levels=quadrature.levels,
        hazard=hazard,
        losses=worth(loss) * ratios,
        estimator="formula" if by_formula else "records" if case.by_records else "simulation",
        earthquakes=0 if by_formula else count,
        standard_error=None if by_formula else float(each.std(ddof=1) / math.sqrt(count)),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def worth(loss: Loss) -> float:
    if loss.replacement_cost is None:
        raise InputError("a loss in money needs the building's replacement_cost: give it")
    return loss.replacement_cost


class _Ratios(NamedTuple):
    """Losses over the replacement cost.

    Attributes:
        means: By level, group and storey.
        by_earthquake: Those of the whole building, by level and earthquake.
    """

    groups: list[str]
    means: Array
    by_earthquake: Array

    @classmethod
    def of(cls, loss: Loss, storeys: _Storeys, peaks: LevelPeaks) -> "_Ratios":
        means = []
        by_earthquake = []
        at_a_time = math.ceil(_PEAKS_AT_A_TIME / peaks.scatter.size)
        for first in range(0, len(peaks.values), at_a_time):
            levels = slice(first, first + at_a_time)
            by_group = loss_by_group(loss, storeys.split(peaks, levels), peaks.collapsed[levels])
            table = np.stack(list(by_group.values()), axis=1)
            means.append(peaks.weights @ table)
            by_earthquake.append(table.sum(axis=(1, 3)))
        return cls(list(by_group), np.concatenate(means), np.concatenate(by_earthquake))


def _by_return_period(quadrature: _Quadrature, by_step: Array, annual: float) -> dict[str, float]:
    rates = np.cumsum(quadrature.step_rates[::-1])[::-1]
    bands = np.searchsorted(_RETURN_PERIODS, 1 / np.maximum(rates, 1e-300), side="right")
    sums = np.bincount(bands, by_step, minlength=len(_RETURN_PERIODS) + 1)
    first, *_, last = _RETURN_PERIODS
    names = [
        f"under {first} years",
        *(f"{low} to {high} years" for low, high in pairwise(_RETURN_PERIODS)),
        f"over {last} years",
    ]
    return dict(zip(names, (annual * sums / max(sums.sum(), 1e-300)).tolist(), strict=True))


def _end_warnings(quadrature: _Quadrature, ratios: Array, total: float) -> Iterator[str]:
    missing = (1 - ratios[-1]) * quadrature.rates[-1]
    if missing > NEGLECTED * total > 0:
        yield (
            f"the hazard curve ends at {1 / quadrature.rates[-1]:,.0f} years, and stronger shaking "
            f"could add up to {percent(missing / total)} to the annual loss: extend the curve"
        )
    if ratios[0] * quadrature.rates[0] > NEGLECTED * total:
        yield (
            "the hazard curve starts where there is damage already, and weaker shaking is not "
            "counted, so the annual loss is too low: extend the curve downward"
        )


def _total_loss_warnings(groups: list[str], means: Array, shares: Array) -> Iterator[str]:
    """Warn where repairs alone come to the whole replacement cost, at levels that matter."""
    is_repair = [group not in (DEMOLITION, COLLAPSE) for group in groups]
    repairs = means[:, is_repair].sum(axis=(1, 2))
    if shares[repairs > _NEARLY_ALL].sum() > _SHARE_OF_A_LEVEL:
        yield (
            "in strong shaking the repairs would cost more than the whole building, and are held "
            "at its replacement_cost: check that, and that `components` counts the table's own "
            "units, such as 100 LF"
        )


def share_of_saving_beyond(bare: AnnualLoss, with_devices: AnnualLoss, level: float) -> float:
    """Return the part of the annual saving that is made in shaking above a level in m/s^2."""
    quadrature = _quadrature(bare.hazard, _LEVELS)
    whole = float(bare.losses.max())
    before, after = (quadrature.by_step(one.losses / whole) for one in (bare, with_devices))
    savings = before - after
    if savings.sum() <= 0:
        return 0.0
    return float(savings[quadrature.log_steps > math.log(level)].sum() / savings.sum())


def _yield_warnings(
    system: System, storeys: _Storeys, peaks: LevelPeaks, shares: Array
) -> Iterator[str]:
    """Warn if much of the loss arises where elastic storeys drift further than most stay so."""
    elastic = elastic_drift_ratios(system, lambda names: dict.fromkeys(names, 1.0))
    columns = [place for place, number in enumerate(storeys.numbers) if number in elastic]
    largest = peaks.values[..., columns].max(axis=-1, initial=0.0)
    share = float(shares @ (largest > USUAL_YIELD_RATIO) @ peaks.weights)
    if share > _NOTABLE_SHARE:
        yield (
            f"about {percent(round(share, 1))} of the annual loss arises at drifts over "
            f"{percent(USUAL_YIELD_RATIO)} in storeys that the model keeps elastic, and most yield "
            "sooner. That overstates the accelerations, and leaves out demolition: give the "
            "storeys their yield values"
        )
