"""Fragility, annual failure rates, and demands for a loss assessment."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtri

from tmdi._checks import Array, instance, positive, whole
from tmdi._runtime.workers import Jobs, Workers
from tmdi._tabular import Tabular
from tmdi.assessment.problem import DEFAULT_METHOD, FIRST_PASSAGE, Problem
from tmdi.errors import InputError, UnboundedError, warn
from tmdi.excitation.base import Excitation
from tmdi.models.device import Device, Devices, as_devices
from tmdi.models.structure import Structure
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method
from tmdi.reliability.trials import Trials
from tmdi.seismic_risk.demands import Demands, simulated_peaks
from tmdi.seismic_risk.fragility import Curve, own_level
from tmdi.seismic_risk.hazard import Hazard, LognormalFragility, measure_period
from tmdi.uncertainty.samples import Case
from tmdi.uncertainty.scatter import Space, Uncertainty

if TYPE_CHECKING:
    import pandas

_LARGE_DRIFT, _USUAL_HEIGHT = 0.01, 3.5


@dataclass(frozen=True, eq=False)
class Fragility:
    """The `probability` of failure at rising levels of `intensity` (m/s^2). Call it for any level.

    Attributes:
        lognormal: The lognormal curve nearest to it between 2 % and 98 %.
    """

    intensity: Array
    probability: Array
    lognormal: LognormalFragility

    def __call__(self, level: Array) -> Array:
        logs = np.log(np.maximum(self.probability, 1e-300))
        return np.exp(np.interp(np.log(level), np.log(self.intensity), logs, left=-np.inf))


@dataclass(frozen=True, kw_only=True)
class Risk(Tabular):
    """The result of `risk`.

    Attributes:
        measure: What the fragility's levels are.
        own_level: The level, in m/s^2, of the excitation as it was given.
        annual_rate: Of failure, or None without a hazard curve.
        probability: Of failure in the hazard's `years`.
        bare: The same without the devices; None if there are none, or its rate is infinite.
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
) -> Risk:
    """Return the fragility and, with a hazard curve, the annual rate of failure.

    Each level scales the whole motion, whose spectrum keeps its shape and its duration. The
    structure stays linear at every level.

    Args:
        measure: "PGA" or like "SA(1.0)". By default the hazard's, or else "PGA".
        earthquakes: How many to simulate. The formula's curve is corrected to pass through their
            quantiles from 5 % to 95 %. Zero leaves it as it is.
        uncertainty: If given, the fragility is the mean over its samples.
        structure, excitation, limits, devices, duration, method, jobs, progress: As for `assess`.
    """
    if hazard is not None:
        instance("the hazard", hazard, Hazard, "a Hazard, from read_hazard")
    problem = Problem(structure, excitation, limits, FIRST_PASSAGE, method, uncertainty, duration)
    measure = measure or (hazard.measure if hazard else "PGA")
    if hazard and measure_period(measure) != measure_period(hazard.measure):
        raise InputError(
            f"the hazard curve is of {hazard.measure}, not {measure}: leave out measure"
        )
    installed, workers = as_devices(devices), Workers._of(jobs, progress)
    if 0 < whole("earthquakes", earthquakes) < 200:
        raise InputError("so few earthquakes cannot correct the fragility: give 0, or 200 or more")
    options = hazard, measure, earthquakes, workers
    result = _risk(problem, installed, *options)
    notes = [*result.warnings, *_large_drifts(problem, result)]
    if installed:
        try:
            result = replace(result, bare=_risk(problem.narrowed(()), (), *options))
        except UnboundedError as error:
            notes.append(f"without a device, {error}")
    notes += [f"without a device, {m}" for m in (result.bare or result).warnings if m not in notes]
    warn(notes)
    return replace(result, warnings=tuple(notes))


def _risk(
    problem: Problem,
    devices: tuple[Device, ...],
    hazard: Hazard | None,
    measure: str,
    earthquakes: int,
    workers: Workers,
) -> Risk:
    period, duration = measure_period(measure), problem.analyse(devices).known_duration()
    cases, notes = _cases(problem, devices, 256)
    curves = [
        Curve(*one) for one in workers._map(partial(_curve, problem, period), cases, "Sampling")
    ]
    if earthquakes:
        correction = _correction(problem, devices, earthquakes, workers)
        curves = [curve.corrected(*correction) for curve in curves]
    ends = np.log([curve.scales[[0, -1]] for curve in curves])
    levels = np.exp(np.linspace(ends.min(), ends.max(), 4000))
    chances = np.mean([curve(levels) for curve in curves], axis=0)
    first, last = np.searchsorted(np.maximum.accumulate(chances), [1e-30, 1 - 1e-12])
    levels = np.geomspace(levels[max(first - 1, 0)], levels[min(last, len(levels) - 1)], 300)
    chances = np.maximum.accumulate(np.mean([curve(levels) for curve in curves], axis=0))

    middle = (chances > 0.02) & (chances < 0.98)
    dispersion, log_median = np.polyfit(ndtri(chances[middle]), np.log(levels[middle]), 1)
    fragility = Fragility(levels, chances, LognormalFragility(math.exp(log_median), dispersion))
    rate, more = hazard._convolved(fragility) if hazard else (None, [])
    return Risk(
        devices=devices,
        measure=measure,
        own_level=own_level(problem.excitation, period, duration),
        fragility=fragility,
        annual_rate=rate,
        probability=-math.expm1(-(rate or 0) * hazard.years) if hazard else None,
        years=hazard.years if hazard else None,
        warnings=(*problem._notes, *notes, *more),
    )


def _correction(
    problem: Problem, devices: tuple[Device, ...], count: int, workers: Workers
) -> tuple[Array, Array]:
    """Simulate the nominal building at its median level. Being linear, it shows every level."""
    assert problem.limits is not None
    median = Curve.of(problem.analyse(devices)).scale_at(0.5)
    analysis = replace(problem, limits=problem.limits._over(median)).analyse(devices)
    trials = Trials.of(analysis, analysis.known_duration(), 0.005, None, weighted=False)
    task, batches = (
        partial(trials.capacities, problem.method.seed),
        range(-(-count // trials.batch)),
    )
    found = workers._map(task, batches, "Simulating")
    return Curve.of(analysis).correction(np.concatenate(found))


def _cases(
    problem: Problem, devices: tuple[Device, ...], count: int
) -> tuple[list[Case], list[str]]:
    """Return the possible samples of the uncertain parameters, or else the one case."""
    base = problem.case(devices)
    if problem.uncertainty is None:
        return [base], []
    space = Space(problem.uncertainty, base)
    samples = space.samples(space.points(problem.uncertainty.samples or count, problem.method.seed))
    cases, causes = [], []
    for row in range(len(samples)):
        try:
            cases.append(samples.case(base, row))
        except InputError as error:
            causes.append(f"samples are impossible and left out; the first because {error}")
    if not cases:
        raise InputError(f"all {causes[0]}")
    return cases, space.notes + [f"{len(causes)} {cause}" for cause in causes[:1]]


def _curve(problem: Problem, period: float, case: Case) -> tuple[Array, Array]:
    analysis = problem.on(case).analyse(case.devices)
    curve, duration = Curve.of(analysis), analysis.known_duration()
    return curve.scales * own_level(case.excitation, period, duration), curve.log_counts


def _large_drifts(problem: Problem, result: Risk) -> list[str]:
    """Warn if the storeys drift further, at the median level of failure, than most stay linear."""
    drifts = replace(problem, limits=Limits(drift=1.0)).assess(result.devices).responses
    heights = problem.structure.heights
    peaks = np.array(
        [r.median_peak(problem.duration or 1) or (r.mean or 0) + (r.std or 0) for r in drifts]
    )
    largest = (peaks / (_USUAL_HEIGHT if heights is None else heights)).max()
    ratio = largest * result.fragility.lognormal.median / result.own_level
    assumed = f" (with storeys of {_USUAL_HEIGHT:g} m)" if heights is None else ""
    message = (
        f"the answer rests on drifts of about {100 * ratio:.1f} %{assumed}, but the structure is "
        "taken as linear, and most yield sooner: check with a nonlinear model"
    )
    return [message] * bool(ratio > _LARGE_DRIFT)


def peak_demands(
    structure: Structure,
    excitation: Excitation | None,
    devices: Devices = None,
    *,
    count: int = 1000,
    level: float | None = None,
    measure: str = "PGA",
    duration: float | None = None,
    uncertainty: Uncertainty | None = None,
    limits: Limits | None = None,
    seed: int = 0,
    jobs: Jobs = None,
    progress: bool = False,
) -> Demands:
    """Return the floors' peak responses in simulated earthquakes.

    Args:
        count: How many earthquakes.
        level, measure: The strength, in m/s^2, to scale the motion to. By default, as it is.
        uncertainty: If given, the earthquakes are shared among 64 of its samples.
        limits: Needed only if `uncertainty` names one.
        structure, excitation, devices, duration, jobs, progress: As for `assess`.
    """
    problem = Problem(
        structure, excitation, limits, FIRST_PASSAGE, Method(seed=seed), uncertainty, duration
    )
    installed = as_devices(devices)
    duration = problem.analyse(installed).known_duration()
    cases, notes = _cases(problem, installed, 64)
    if level is not None:
        own = partial(own_level, period=measure_period(measure), duration=duration)
        cases = [c._replace(scale=positive("level", level) / own(c.excitation)) for c in cases]
    groups = min(max(len(cases), -(-whole("count", count, 1) // 256)), count)
    tasks = [(cases[i % len(cases)], i, len(range(i, count, groups))) for i in range(groups)]
    workers = Workers._of(jobs, progress)
    found = workers._map(partial(simulated_peaks, duration, seed), tasks, "Simulating")
    warn(notes)
    return Demands({name: np.concatenate([part[name] for part in found]) for name in found[0]})
