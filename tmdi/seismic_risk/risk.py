"""Fragility curves and annual rates of failure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtri

from tmdi._checks import Array, instance
from tmdi._display import Brief, Tabular
from tmdi._runtime.workers import Jobs, as_workers
from tmdi.assessment.cases import Case
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.evaluations.base import Evaluation
from tmdi.assessment.fragility import Curve
from tmdi.assessment.intensity import Intensity
from tmdi.assessment.problem import DEFAULT_METHOD, nominal_warnings, single_case
from tmdi.assessment.scatter import Uncertainty, money_apart
from tmdi.assessment.summary import TO_COLLAPSE_SOONER, case_warnings, collapse_ratio_of
from tmdi.errors import InputError, UnboundedError, later_stage, warn
from tmdi.excitation.base import Excitation
from tmdi.excitation.earthquake.hazard import (
    Hazard,
    LognormalFragility,
    convolved,
    site_factor,
    site_warnings,
)
from tmdi.excitation.earthquake.measures import Measure
from tmdi.excitation.earthquake.record import Record
from tmdi.models.devices.device import Device, Devices, as_devices
from tmdi.models.structures.springs import USUAL_HEIGHT, USUAL_YIELD_RATIO, can_collapse
from tmdi.models.structures.structure import Structure
from tmdi.models.system import elastic_drift_ratios
from tmdi.reliability.formula import probability
from tmdi.reliability.limits import Limits, limited
from tmdi.reliability.method import Method
from tmdi.seismic_risk.demands import check_earthquakes, source_of_scatter
from tmdi.seismic_risk.ida import IDA, incremental_analysis
from tmdi.seismic_risk.losses.business import BusinessCase, business_case
from tmdi.seismic_risk.losses.model import Loss
from tmdi.uncertainty.samples import with_own_uncertainty
from tmdi.uncertainty.variables import possible_samples

if TYPE_CHECKING:
    import pandas

_COLLAPSE_ALONE = Limits(collapse=True)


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
        ida: Under records, their incremental dynamic analysis.
        case: The load case whose shaking and limits it is for, if the study has any.
        scatter: Where the fragility has the scatter between real records from: "records" for their
            own capacities, "spectra" for each one's Gaussian model, or "model" for a design
            spectrum with `scatter`. It is None if that scatter is missing.
        collapse: If the building can collapse, the same for collapse alone, whatever the limits.
        typical_level: That of its single motions, in m/s^2. Real records that are scaled to a
            spectrum have another PGA than the spectrum states, and a higher one as a rule.
        loss: With a loss model, the expected annual loss, and whether the devices pay.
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
    case: str | None = None
    scatter: str | None = None
    collapse: "Risk | None" = None
    typical_level: float | None = None
    loss: BusinessCase | None = None

    @property
    def margin(self) -> float:
        """The factor on the shaking at which half of all earthquakes cause failure.

        It is the median level at failure over `typical_level`: for `collapse`, the margin ratio.
        """
        return self.fragility.lognormal.median / (self.typical_level or self.own_level)

    def _caption(self) -> str:
        rate = "" if self.annual_rate is None else f"; annual failure rate {self.annual_rate:.4g}"
        return f"Fragility over {self.measure}{rate}"

    def to_pandas(self) -> "pandas.DataFrame":
        """Return the fragility curves, a row a level."""
        import pandas

        levels = self.fragility.intensity
        bare = {"bare_probability": self.bare.fragility(levels)} if self.bare else {}
        columns = {"intensity": levels, "probability": self.fragility.probability} | bare
        for name, one in (("collapse", self), ("bare_collapse", self.bare)):
            if one and one.collapse:
                columns[f"{name}_probability"] = one.collapse.fragility(levels)
        return pandas.DataFrame(columns)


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
    loss: Loss | None = None,
    device_cost: float | None = None,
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
        measure: "PGA", or like "SA(1.0)" or "AvgSA(0.2, 2.0)". By default the hazard's, or else
            "PGA". In a spectral acceleration, each single motion is scaled to the level.
        earthquakes: How many to simulate. The formula's curve is corrected to pass through their
            quantiles up to 95 %, and through counted crossings where failure is rarer than 6 %.
            Zero leaves it as it is, unless the estimator is "simulation". A nonlinear model takes
            so many at each level.
        duration: Of the shaking, in s. By default the excitation's own, if it has one.
        uncertainty: If given, the fragility is the mean over its samples.
        method: The route, the corrections, the estimator and the seed.
        jobs: The number of processes, or a `Workers`. None is one process for each core.
        progress: Whether to show a progress bar on standard error.
        records: For the incremental dynamic analysis. By default the excitation's.
        loss: What damage costs. The result then has the `business_case` as its `loss`.
        device_cost: For that, what all the devices cost together.

    Returns:
        A `Risk`, with the `fragility`, and with a hazard its `annual_rate` in 1/year. If the
        building can collapse, its `collapse` has those of that alone, and the `margin`.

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
    if loss is None and device_cost is not None:
        raise InputError("a device_cost is weighed against the losses: give the loss too")
    installed = as_devices(devices)
    case = single_case(
        structure,
        excitation,
        limits,
        installed,
        method=method,
        duration=duration,
        uncertainty=money_apart(uncertainty)[0] if loss else uncertainty,
        records=records,
    )
    case.check_earthquake("a fragility, with its hazard curve and any IDA,")
    measure = measure or (hazard.measure if hazard else "PGA")
    if hazard and Measure.named(measure) != Measure.named(hazard.measure):
        raise InputError(
            f"the hazard curve is of {hazard.measure}, not {measure}: leave out measure"
        )
    check_earthquakes(earthquakes)
    workers = as_workers(jobs, progress=progress)

    business = None
    if loss is not None:
        business = business_case(
            structure,
            excitation,
            installed,
            loss,
            hazard,  # type: ignore[arg-type]  # It refuses None.
            device_cost=device_cost,
            earthquakes=earthquakes,
            duration=duration,
            uncertainty=uncertainty,
            method=method,
            jobs=workers,
        )

    def risk_with(case: Case, devices: tuple[Device, ...]) -> Risk:
        evaluation = evaluate(case, devices, workers=workers)
        found = _risk(evaluation, hazard, measure, earthquakes)
        if case.limits == _COLLAPSE_ALONE:
            return replace(found, collapse=found)
        if collapse_ratio_of(evaluation.case) >= 1:
            return found
        messages = list(found.warnings)
        with later_stage("the risk of collapse is left out", messages):
            alone = with_own_uncertainty(replace(case, limits=_COLLAPSE_ALONE), devices)
            collapse = _risk(
                evaluate(alone, devices, workers=workers), hazard, measure, earthquakes
            )
            messages += [f"for collapse, {one}" for one in collapse.warnings if one not in messages]
            found = replace(found, collapse=collapse)
        return replace(found, warnings=tuple(messages))

    result = risk_with(case, installed)
    warnings = [
        *result.warnings,
        *site_warnings(hazard, excitation),
        *nominal_warnings("the risk", installed),
    ]
    with later_stage("the drifts could not be checked for yield", warnings):
        warnings += _yield_warnings(evaluate(case, installed), result)
    if installed and limited(case.limits, case.system(()).table).names:
        with later_stage("the bare building's risk is left out", warnings):
            try:
                result = replace(result, bare=risk_with(with_own_uncertainty(case, ()), ()))
            except UnboundedError as error:
                warnings.append(f"without a device, {error}")
    if result.bare:
        warnings += [
            f"without a device, {one}" for one in result.bare.warnings if one not in warnings
        ]
    warn(warnings)
    warnings += [*_scatter_notes(case), *_collapse_notes(result, case)]
    return with_losses(replace(result, warnings=tuple(warnings)), business)


def with_losses(result: Risk, business: BusinessCase | None) -> Risk:
    if business is None:
        return result
    warnings = tuple(dict.fromkeys([*result.warnings, *business.warnings]))
    return replace(result, loss=business, warnings=warnings)


def _risk(evaluation: Evaluation, hazard: Hazard | None, measure: str, earthquakes: int) -> Risk:
    case = evaluation.case
    intensity = Intensity.of(measure)
    to_surface = site_factor(hazard, case.excitation)
    own_level = intensity.level(case) / to_surface
    warnings = list(case_warnings(case))
    samples_of = partial(possible_samples, evaluation.devices, warnings)
    curves = evaluation.mean_fragility(intensity, samples_of, earthquakes)
    fragility = _mean_fragility([curve.times(1 / to_surface) for curve in curves])

    ida = None
    if case.records:
        median = fragility.lognormal.median
        with later_stage("the records could not be scaled to failure", warnings):
            ida = incremental_analysis(
                evaluation, measure=intensity.measure, median=median, hazard=hazard
            )
            warnings += ida.warnings

    annual_rate = in_service_life = None
    if hazard:
        annual_rate, of_hazard = convolved(hazard, fragility)
        warnings += of_hazard
        log_rate = math.log(annual_rate) if annual_rate else -math.inf
        in_service_life = float(probability(log_rate, duration=hazard.years))
    return Risk(
        devices=evaluation.devices,
        measure=measure,
        own_level=own_level,
        fragility=fragility,
        annual_rate=annual_rate,
        probability=in_service_life,
        years=hazard.years if hazard else None,
        warnings=tuple(dict.fromkeys(warnings)),
        simulated=case.nonlinear,
        ida=ida,
        scatter=source_of_scatter(case),
        typical_level=evaluation.typical_level(intensity) / to_surface,
    )


def _collapse_notes(result: Risk, case: Case) -> list[str]:
    if result.collapse or not can_collapse(case.structure.yielding_springs()):
        return []
    return [
        "the risk of collapse is left out, as no storey of the model collapses along the shaking "
        f"before it has drifted by its whole height: {TO_COLLAPSE_SOONER}"
    ]


def _scatter_notes(case: Case) -> list[str]:
    if source_of_scatter(case):
        return []
    remedy = "give a design spectrum `scatter = true` or a `suite`"
    if case.records:
        remedy = 'go by the incremental dynamic analysis, or use the estimator "records"'
    return [
        "the scatter between real records is missing from this fragility, which is therefore too "
        f"steep, and may give too low an annual rate: {remedy}"
    ]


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


def _yield_warnings(evaluation: Evaluation, result: Risk) -> list[str]:
    """Warn if elastic storeys drift further, at the median level of failure, than most stay so."""
    at_median = evaluation.scaled(result.margin)
    ratio = max(elastic_drift_ratios(evaluation.system, at_median.peaks).values(), default=0.0)
    if ratio <= USUAL_YIELD_RATIO:
        return []
    assumed = (
        f" (with storeys of {USUAL_HEIGHT:g} m)"
        if evaluation.case.structure.heights is None
        else ""
    )
    rests = f"the answer rests on drifts of about {100 * ratio:.1f} %{assumed}"
    if evaluation.case.structure.is_nonlinear:
        return [
            f"{rests} in storeys or frames that have no yield values, and most yield sooner: give "
            "them theirs"
        ]
    return [
        f"{rests}, but the structure is taken as linear, and most yield sooner: check with a "
        "nonlinear model (yield_drifts, and no `yields = false`)"
    ]
