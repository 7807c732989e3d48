"""Fragility curves and annual rates of failure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtri

from tmdi._brief import Brief
from tmdi._checks import Array, at_most, instance, whole
from tmdi._runtime.workers import Jobs, Workers, as_workers
from tmdi._tabular import Tabular
from tmdi.assessment.problem import DEFAULT_METHOD
from tmdi.errors import InputError, UnboundedError, warn
from tmdi.excitation.base import Excitation
from tmdi.excitation.record import Record
from tmdi.excitation.tabulated import as_records
from tmdi.models.device import Device, Devices, as_devices
from tmdi.models.structure import Structure, can_yield
from tmdi.models.yielding import USUAL_HEIGHT, USUAL_YIELD_RATIO
from tmdi.reliability.estimator import probability
from tmdi.reliability.formula import known_duration
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method
from tmdi.seismic_risk.cases import sampled_cases
from tmdi.seismic_risk.fragility import Curve, own_level
from tmdi.seismic_risk.hazard import (
    Hazard,
    LognormalFragility,
    convolved,
    measure_period,
    site_factor,
    site_warnings,
)
from tmdi.seismic_risk.ida import IDA, incremental_analysis
from tmdi.seismic_risk.linear import linear_curves
from tmdi.seismic_risk.stripes import simulated_curve
from tmdi.uncertainty.problem import UncertainProblem
from tmdi.uncertainty.scatter import Uncertainty

if TYPE_CHECKING:
    import pandas

_FEWEST_EARTHQUAKES = 200
_MOST_EARTHQUAKES = 1_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Fragility(Brief):
    """The `probability` of failure at rising levels of `intensity` (m/s^2). Call it for any level.

    Attributes:
        lognormal: The lognormal curve nearest to it between 2 % and 98 %.
    """

    intensity: Array
    probability: Array
    lognormal: LognormalFragility

    def __call__(self, level: Array) -> Array:
        """Return the failure probability.

        Args:
            level: One level in m/s^2, or several.

        Returns:
            The probability at each.
        """
        logs = np.log(np.maximum(self.probability, 1e-300))
        return np.exp(np.interp(np.log(level), np.log(self.intensity), logs, left=-np.inf))


@dataclass(frozen=True, kw_only=True, repr=False)
class Risk(Tabular):
    """The result of `risk`.

    Attributes:
        devices: Those that are installed.
        measure: What the fragility's levels are. They are on rock if the hazard's are.
        own_level: The level, in m/s^2, of the excitation as it was given.
        fragility: The failure probability against the level of shaking.
        annual_rate: Of failure, or None without a hazard curve.
        probability: Of failure in the hazard's `years`.
        years: The hazard's service life, or None.
        bare: The same without the devices; None if there are none, or its rate is infinite.
        warnings: Why the result may not be trusted.
        simulated: Whether the model is nonlinear, so that each level was simulated.
        ida: For such a model under records, their incremental dynamic analysis.
    """

    devices: tuple[Device, ...]
    measure: str
    own_level: float
    fragility: Fragility
    annual_rate: float | None
    probability: float | None
    years: float | None
    bare: "Risk | None" = None
    warnings: tuple[str, ...] = ()
    simulated: bool = False
    ida: IDA | None = None

    def _caption(self) -> str:
        rate = "" if self.annual_rate is None else f"; annual failure rate {self.annual_rate:.4g}"
        return f"Fragility over {self.measure}{rate}"

    def to_pandas(self) -> "pandas.DataFrame":
        """Return the fragility curves, a row a level."""
        import pandas

        levels = self.fragility.intensity
        bare = {"bare_probability": self.bare.fragility(levels)} if self.bare else {}
        return pandas.DataFrame(
            {"intensity": levels, "probability": self.fragility.probability} | bare
        )


def risk(
    structure: Structure,
    excitation: Excitation | None,
    limits: Limits | None,
    devices: Devices = None,
    hazard: Hazard | None = None,
    *,
    measure: str | None = None,
    earthquakes: int = 4000,
    duration: float | None = None,
    uncertainty: Uncertainty | None = None,
    method: Method = DEFAULT_METHOD,
    jobs: Jobs = None,
    progress: bool = False,
    records: Sequence[Record] = (),
) -> Risk:
    """Return the fragility and, with a hazard curve, the annual rate of failure.

    Each level scales the whole motion, whose spectrum keeps its shape and its duration. A
    linear model stays linear at every level. A nonlinear one is simulated at ten or more levels.

    Args:
        structure: The building.
        excitation: The ground motion.
        limits: What counts as failure.
        devices: One device, several, or None.
        hazard: How often each level is exceeded at the site. Without it, there is only the
            fragility.
        measure: "PGA" or like "SA(1.0)". By default the hazard's, or else "PGA".
        earthquakes: How many to simulate. The formula's curve is corrected to pass through their
            quantiles up to 95 %, and through counted crossings where failure is rarer than 6 %.
            Zero leaves it as it is, unless the estimator is "simulation". A nonlinear model takes
            so many at each level.
        duration: Of the shaking, in s. By default the excitation's own, if it has one.
        uncertainty: If given, the fragility is the mean over its samples.
        method: The route, the corrections, the estimator and the seed.
        jobs: The number of processes, or a `Workers`. None is one process for each core.
        progress: Whether to show a progress bar on standard error.
        records: For a nonlinear model's incremental dynamic analysis. By default the excitation's.

    Returns:
        A `Risk`, with the `fragility`, and with a hazard its `annual_rate` in 1/year.

    Example:
        >>> import tmdi
        >>> frame = tmdi.ShearFrame(masses=[5e5] * 6, stiffnesses=4e8, damping=0.03, heights=3.5)
        >>> quake = tmdi.Eurocode8(pga=2.0, ground="C", duration=15)
        >>> limits = tmdi.Limits(drift_ratio=0.01)
        >>> hazard = tmdi.Hazard([0.1, 1, 30], [0.3, 1e-2, 1e-7], site_condition="surface")
        >>> result = tmdi.risk(frame, quake, tmdi.Limits(drift_ratio=0.008), None, hazard, jobs=1)
        >>> round(result.annual_rate, 3)
        0.001
    """
    if hazard is not None:
        instance("the hazard", hazard, Hazard, "a Hazard, from read_hazard")
    problem = UncertainProblem(
        structure, excitation, limits, method=method, duration=duration, uncertainty=uncertainty
    )
    measure = measure or (hazard.measure if hazard else "PGA")
    if hazard and measure_period(measure) != measure_period(hazard.measure):
        raise InputError(
            f"the hazard curve is of {hazard.measure}, not {measure}: leave out measure"
        )
    if 0 < whole("earthquakes", earthquakes) < _FEWEST_EARTHQUAKES:
        raise InputError(
            "so few earthquakes cannot correct the fragility: "
            f"give 0, or {_FEWEST_EARTHQUAKES} or more"
        )
    at_most("the earthquakes", earthquakes, _MOST_EARTHQUAKES, "a few thousand are enough")
    workers = as_workers(jobs, progress=progress)
    job = _RiskJob(hazard, measure, earthquakes, workers, as_records(records) if records else ())
    installed = as_devices(devices)
    problem = problem.suited_to(installed)
    result = job.risk(problem, installed)
    warnings = [*result.warnings, *site_warnings(hazard, excitation)]
    if not can_yield(structure):
        warnings += _large_drifts(problem, result)
    if installed:
        try:
            bare = job.risk(problem.narrowed(()), ())
        except UnboundedError as error:
            warnings.append(f"without a device, {error}")
        else:
            result = replace(result, bare=bare)
            warnings += [f"without a device, {one}" for one in bare.warnings if one not in warnings]
    warn(warnings)
    return replace(result, warnings=tuple(warnings))


@dataclass(frozen=True)
class _RiskJob:
    hazard: Hazard | None
    measure: str
    earthquakes: int
    workers: Workers
    records: tuple[Record, ...]

    def risk(self, problem: UncertainProblem, devices: tuple[Device, ...]) -> Risk:
        period = measure_period(self.measure)
        duration = known_duration(problem.duration)
        to_surface = site_factor(self.hazard, problem.excitation)
        curves = []
        for one in problem.facing(devices).alternatives or [problem]:
            at_surface, case_warnings = self._curves(one, devices)
            curves += [Curve(curve.scales / to_surface, curve.log_counts) for curve in at_surface]
        fragility = _mean_fragility(curves)
        ida = self._ida(problem, devices, fragility)
        result = Risk(
            devices=devices,
            measure=self.measure,
            own_level=own_level(problem.excitation, period, duration) / to_surface,
            fragility=fragility,
            annual_rate=None,
            probability=None,
            years=None,
            warnings=(*problem.warnings, *case_warnings, *(ida.warnings if ida else ())),
            simulated=problem.simulated,
            ida=ida,
        )
        if self.hazard is None:
            return result
        annual_rate, hazard_warnings = convolved(self.hazard, result.fragility)
        log_rate = math.log(annual_rate) if annual_rate else -math.inf
        return replace(
            result,
            annual_rate=annual_rate,
            probability=float(probability(log_rate, duration=self.hazard.years)),
            years=self.hazard.years,
            warnings=(*result.warnings, *hazard_warnings),
        )

    def _curves(
        self, problem: UncertainProblem, devices: tuple[Device, ...]
    ) -> tuple[list[Curve], list[str]]:
        """Return equally likely curves against the level at the surface, and doubts about them."""
        usual_count = 128 if problem.simulated else 256
        cases, warnings = sampled_cases(problem, devices, usual_count)
        options: dict[str, Any] = {
            "period": measure_period(self.measure),
            "earthquakes": self.earthquakes,
            "workers": self.workers,
        }
        if problem.simulated:
            return [simulated_curve(problem, devices, cases, **options)], warnings
        return linear_curves(problem, devices, cases, **options), warnings

    def _ida(
        self, problem: UncertainProblem, devices: tuple[Device, ...], fragility: Fragility
    ) -> IDA | None:
        records = self.records or (problem.excitation.records if problem.excitation else ())
        if not problem.simulated or not records:
            return None
        return incremental_analysis(
            problem.facing(devices),
            devices,
            records,
            period=measure_period(self.measure),
            median=fragility.lognormal.median,
            hazard=self.hazard,
            workers=self.workers,
        )


def _mean_fragility(curves: list[Curve]) -> Fragility:
    def mean_at(levels: Array) -> Array:
        return np.maximum.accumulate(np.mean([curve(levels) for curve in curves], axis=0))

    log_ends = np.log([curve.scales[[0, -1]] for curve in curves])
    wide = np.exp(np.linspace(log_ends.min(), log_ends.max(), 4000))
    first, last = np.searchsorted(mean_at(wide), [1e-30, 1 - 1e-12])
    levels = np.geomspace(wide[max(first - 1, 0)], wide[min(last, len(wide) - 1)], 300)
    chances = mean_at(levels)

    middle = (chances > 0.02) & (chances < 0.98)
    dispersion, log_median = np.polyfit(ndtri(chances[middle]), np.log(levels[middle]), deg=1)
    lognormal = LognormalFragility(median=math.exp(log_median), dispersion=dispersion)
    return Fragility(intensity=levels, probability=chances, lognormal=lognormal)


def _large_drifts(problem: UncertainProblem, result: Risk) -> list[str]:
    """Warn if the storeys drift further, at the median level of failure, than most stay linear."""
    duration = known_duration(problem.duration)
    to_median = result.fragility.lognormal.median / result.own_level
    of_drifts = replace(problem.by_formula, limits=Limits(drift=1.0))
    if problem.simulated:
        evaluation = of_drifts.simulate(result.devices).scaled(to_median)
        peaks = list(evaluation.typical_peaks(evaluation.limited.names).medians.values())
    else:
        peaks = [
            to_median * (drift.median_peak(duration) or (drift.mean or 0) + (drift.std or 0))
            for drift in of_drifts.assess(result.devices).responses
        ]
    heights = problem.structure.heights
    assumed = ""
    if heights is None:
        heights = np.array(USUAL_HEIGHT)
        assumed = f" (with storeys of {USUAL_HEIGHT:g} m)"
    ratio = (np.reshape(peaks, (-1, np.size(heights))) / heights).max()
    if ratio <= USUAL_YIELD_RATIO:
        return []
    return [
        f"the answer rests on drifts of about {100 * ratio:.1f} %{assumed}, but the structure is "
        "taken as linear, and most yield sooner: check with a nonlinear model (yield_drifts)"
    ]
