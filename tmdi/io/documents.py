"""Results as JSON documents. Every key is written out here, or in a record that is used here."""

import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from tmdi._version import __version__
from tmdi.assessment.acceptance import RecordCheck
from tmdi.assessment.results import (
    Assessment,
    CaseResult,
    Course,
    Reduction,
    Spread,
    duration_of,
    response_record,
)
from tmdi.assessment.wind_check import WindCheck
from tmdi.design.designs import (
    CrossValidation,
    Design,
    Designs,
    LinearDesign,
    device_records,
    schedule_record,
)
from tmdi.design.hand_check import HandRule
from tmdi.design.layouts import LayoutMap
from tmdi.design.tradeoff import TradeOff
from tmdi.design_review.finding import Review, finding_record
from tmdi.excitation.earthquake.fit import FilterFit
from tmdi.hardware.sizing import Sizing
from tmdi.io.study import FORMAT
from tmdi.jobs.checks import Check, Verification
from tmdi.jobs.study import Study
from tmdi.jobs.study_parts import as_in_case
from tmdi.reliability.formula import log_probability, probability
from tmdi.reliability.intervals import simulation_record
from tmdi.seismic_risk.ida import IDA
from tmdi.seismic_risk.losses.annual import AnnualLoss
from tmdi.seismic_risk.losses.business import BusinessCase, CostCurve
from tmdi.seismic_risk.risk import Risk

Document = dict[str, Any]


def dumps(command: str, study: Study | None, body: Document, warnings: Iterable[str]) -> str:
    """Return the whole document as strict JSON, with a line for each top-level key."""
    document = {
        "format": FORMAT,
        "version": __version__,
        "command": command,
        "study": study and study.resolved,
    }
    if study and study.fit:
        document["fit"] = _fit(study.fit)
    document |= body
    document["warnings"] = list(warnings)
    lines = [
        f'"{key}": {json.dumps(_finite(value), allow_nan=False)}' for key, value in document.items()
    ]
    return "{" + ",\n ".join(lines) + "}\n"


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _finite(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_finite(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _fit(fit: FilterFit) -> Document:
    fitted = {
        "omega_g": fit.filter.omega_g,
        "zeta_g": fit.filter.zeta_g,
        "omega_f": fit.filter.omega_f,
        "zeta_f": fit.filter.zeta_f,
        "rms": fit.filter.rms,
    }
    return {"filter": fitted, "error": fit.error, "periods": fit.periods}


def assessment(result: Assessment, duration: float | None) -> Document:
    duration = duration_of(result, duration)
    chance = None
    if duration and result.rate is not None:
        chance = result.failure_probability(duration)
    optional: Document = {}
    if result.simulation:
        optional["simulation"] = simulation_record(result.simulation)
    if result.log_formula_rate is not None and result.duration:
        by_formula = log_probability(result.log_formula_rate, result.duration)
        optional["formula_probability"] = math.exp(by_formula)
    if result.log_rates_by_record and duration:
        optional["by_record"] = probability(result.log_rates_by_record, duration).tolist()
    if result.records:
        optional |= _record_check(result.records)
    if result.wind:
        optional |= _wind_check(result, result.wind)
    return {
        "devices": device_records(result.devices, result.ratios),
        "objective": result.objective,
        "log_objective": result.log_objective,
        "infinite": result.log_objective == math.inf,
        "rate": result.rate,
        "log_rate": result.log_rate,
        "failure_probability": chance,
        "responses": [response_record(response) for response in result.responses],
        "demands": [
            response_record(demand) | {"median_peak": duration and demand.median_peak(duration)}
            for demand in result.demands
        ],
        "route": result.route,
        "reduction": result.reduction and _reduction(result.reduction),
        "course": result.course and _course(result.course),
        "uncertainty": result.uncertainty and _spread(result.uncertainty),
        **optional,
        **({} if result.direction is None else {"direction": result.direction}),
        **cases(result),
        "warnings": result.warnings,
    }


def _record_check(check: RecordCheck) -> Document:
    records = [
        {"name": name, "ratio": ratio, "nearest": nearest, "capacity": capacity}
        for name, ratio, nearest, capacity in zip(
            check.names, check.ratios, check.nearest, check.capacities, strict=True
        )
    ]
    peaks = [
        {"name": name, "mean": mean, "max": check.largest_peaks[name]}
        for name, mean in check.mean_peaks.items()
    ]
    found = {
        "records": records,
        "failures": check.failures,
        "capacity": {"median": check.median, "dispersion": check.dispersion},
        "record_peaks": peaks,
        "acceptance": check.acceptance,
    }
    if check.demand_ratio is None:
        return found
    return found | {"demand_ratio": check.demand_ratio, "demand": check.demand, "met": check.met}


def _wind_check(result: Assessment, check: WindCheck) -> Document:
    comfort = [
        {
            "response": one.response,
            "frequency": one.frequency,
            "std": one.std,
            "peak_factor": one.peak_factor,
            "peak": one.peak,
            "limit": one.limit,
            "occupancy": one.occupancy,
        }
        for one in check.comfort
    ]
    found = {
        "mean_peaks": [{"name": name, "peak": peak} for name, peak in check.mean_peaks.items()],
        "comfort": comfort,
        "preliminary": check.preliminary,
        "acceptance": check.acceptance,
    }
    if (ratio := result.demand_ratio) is None:
        return found
    return found | {"demand_ratio": ratio, "demand": check.demand, "met": ratio <= 1}


def cases(result: Assessment | Review) -> Document:
    if not result.cases:
        return {}
    return {"cases": list(map(_case, result.cases)), "governing": result.governing}


def _case(case: CaseResult) -> Document:
    verdict = {
        "name": case.name,
        "target": case.target,
        "probability": case.probability,
        "met": case.met,
        "duration": case.duration,
        "properties": case.properties,
    }
    by_properties = {
        bound: assessment(one, case.duration) for bound, one in case.by_properties.items()
    }
    checked = {"simulation": simulation_record(case.check)} if case.check else {}
    return (
        verdict
        | assessment(case.assessment, case.duration)
        | checked
        | {"by_properties": by_properties}
    )


def _reduction(reduction: Reduction) -> Document:
    return {"modes": reduction.modes, "change": reduction.change}


def _course(course: Course) -> Document:
    return {"times": course.times, "std": course.std, "mean": course.mean, "rate": course.rate}


def _spread(spread: Spread) -> Document:
    return {
        "mean_failure_probability": spread.mean if spread.of_probability else None,
        "mean": spread.mean,
        "log_mean": spread.log_mean,
        "standard_error": spread.standard_error,
        "of_probability": spread.of_probability,
        "quantiles": spread.quantiles,
        "loss_index": spread.loss_index,
        "samples": spread.samples,
        "effective_samples": spread.effective_samples,
        "impossible": spread.impossible,
        "sensitivity": spread.sensitivity,
    }


def risk(result: Risk, study: Study) -> Document:
    ratios = [device.ratios(study.structure) for device in result.devices]
    lognormal = result.fragility.lognormal
    return {
        "devices": device_records(result.devices, ratios),
        "measure": result.measure,
        "own_level": result.own_level,
        "fragility": {
            "intensity": result.fragility.intensity,
            "probability": result.fragility.probability,
            "lognormal": {"median": lognormal.median, "dispersion": lognormal.dispersion},
        },
        "annual_rate": result.annual_rate,
        "probability": result.probability,
        "years": result.years,
        "bare": result.bare and risk(result.bare, study),
        "warnings": result.warnings,
        "assumption": "simulated at each level" if result.simulated else "linear structure",
        "ida": result.ida and _ida(result.ida),
        "typical_level": result.typical_level,
        "margin": result.margin,
        **({"collapse": risk(result.collapse, study)} if result.collapse else {}),
        **({"scatter": result.scatter} if result.scatter else {}),
        **of_case(result.case),
        **of_loss(result.loss),
    }


def business_case(result: BusinessCase, study: Study) -> Document:
    ratios = [device.ratios(study.structure) for device in result.devices]
    return {"devices": device_records(result.devices, ratios), **of_loss(result)}


def of_loss(result: BusinessCase | None) -> Document:
    if result is None:
        return {}
    quantiles = result.ratio_quantiles.items()
    figures = {
        "annual": result.annual,
        "bare_annual": result.bare_annual,
        "device_cost": result.device_cost,
        "present_value": result.present_value,
        "bare_present_value": result.bare_present_value,
        "benefit": result.benefit,
        "life_cycle_cost": result.life_cycle_cost,
        "benefit_cost_ratio": result.benefit_cost_ratio,
        "payback_years": result.payback_years,
        "pays": result.pays,
        "chance_to_pay": result.chance_to_pay,
        "ratio_quantiles": [{"quantile": share, "ratio": ratio} for share, ratio in quantiles],
        "replacement_cost": result.replacement_cost,
        "discount_rate": result.discount_rate,
        "years": result.years,
        "measure": result.measure,
        "with_devices": _annual_loss(result.with_devices),
        "bare": result.bare and _annual_loss(result.bare),
        "curve": result.curve and _cost_curve(result.curve),
        "warnings": result.warnings,
    }
    return {"loss": figures}


def _annual_loss(loss: AnnualLoss) -> Document:
    def parts(key: str, amounts: Mapping[Any, float]) -> list[Document]:
        return [{key: name, "annual": amount} for name, amount in amounts.items()]

    return {
        "annual": loss.annual,
        "standard_error": loss.standard_error,
        "estimator": loss.estimator,
        "earthquakes": loss.earthquakes,
        "by_group": parts("group", loss.by_group),
        "by_storey": parts("storey", loss.by_storey),
        "by_return_period": parts("return_period", loss.by_return_period),
        "intensity": loss.levels,
        "return_periods": loss.return_periods,
        "losses": loss.losses,
    }


def _cost_curve(curve: CostCurve) -> Document:
    return {
        "size": curve.size,
        "sizes": curve.sizes,
        "device_costs": curve.device_costs,
        "present_values": curve.present_values,
        "chosen": curve.chosen,
    }


def of_case(name: str | None) -> Document:
    return {"case": name} if name else {}


def _ida(ida: IDA) -> Document:
    fit = ida.fragility
    return {
        "records": ida.names,
        "intensity": ida.levels,
        "response": ida.response,
        "peaks": ida.peaks,
        "capacities": ida.capacities,
        "lognormal": fit and {"median": fit.median, "dispersion": fit.dispersion},
        "annual_rate": ida.annual_rate,
    }


def sizing(result: Sizing | None, study: Study | None) -> Document:
    if result is None or study is None:
        return {}
    duration = as_in_case(study, result.case).duration
    motion = result.motion
    duty = result.duty
    return {
        "units": result.units,
        "duty": duty and {"force": duty.force, "stroke": duty.stroke, "speed": duty.speed},
        "motion": motion and {"stroke": motion.stroke, "velocity_std": motion.velocity_std},
        "designed": assessment(result.designed, duration),
        "built": assessment(result.built, duration),
        "with_true_law": result.with_true_law and assessment(result.with_true_law, duration),
        **of_case(result.case),
    }


def trade_off(result: TradeOff, duration: float | None) -> Document:
    return {
        "over": result.over,
        "values": result.values,
        "probabilities": result.probabilities,
        "designs": [_design(design, duration) for design in result.designs],
        "warnings": result.warnings,
        "target": result.target,
        **({"size": result.size} if result.size else {}),
        "curves": {kind: trade_off(curve, duration) for kind, curve in result.curves.items()},
    }


def designs(result: Designs, duration: float | None) -> Document:
    return {
        "bare": assessment(result.bare, duration),
        "designs": [_design(design, duration) for design in result.designs],
    }


def _design(design: Design, duration: float | None) -> Document:
    return assessment(design, duration) | {
        "at_bound": design.at_bound,
        "converged": design.converged,
        "fixed": design.fixed,
        "bounds": {name: {"min": one.min, "max": one.max} for name, one in design.bounds.items()},
        "evaluations": design.evaluations,
        "rule": design.rule and _rule(design.rule),
        "nominal": design.nominal and _design(design.nominal, duration),
        "linear": design.linear and _linear(design.linear, duration),
        **_cross_validation(design.cross_validation),
        **_layout(design, duration),
        **of_loss(design.loss),
    }


def _layout(design: Design, duration: float | None) -> Document:
    if not design.totals:
        return {}
    modes = [
        {"mode": one.mode, "period": one.period, "bare": one.bare, "added": one.added}
        for one in design.added_damping
    ]
    return {
        "totals": design.totals,
        "schedule": list(map(schedule_record, design.schedule)),
        "added_damping": modes,
        "size": design.size,
        "budget": design.budget,
        "continuous": design.continuous and _design(design.continuous, duration),
        "equal": design.equal and _design(design.equal, duration),
    }


def _cross_validation(found: CrossValidation | None) -> Document:
    if found is None:
        return {}
    figures = {"fitted": found.fitted, "held_out": found.held_out}
    about = {"folds": found.folds, "acceptance": found.acceptance, "case": found.case}
    return {"cross_validation": figures | about}


def _linear(linear: LinearDesign, duration: float | None) -> Document:
    duration = duration_of(linear.assessment, duration)
    believed: Document = {"objective": math.exp(linear.log_believed), "failure_probability": None}
    if duration and linear.assessment.criterion.is_failure_rate:
        believed["failure_probability"] = float(probability(linear.log_believed, duration))
    return assessment(linear.assessment, duration) | {"believed": believed}


def _rule(rule: HandRule) -> Document:
    (device,) = device_records([rule.device], [{}])
    return {
        "name": rule.name,
        "device": device,
        "log_objective": rule.log_objective,
        "loss": rule.loss,
        "warnings": rule.warnings,
    }


def verification(result: Verification) -> Document:
    def described(check: Check) -> Document:
        return assessment(check.assessment, result.duration) | {
            "simulation": simulation_record(check.simulation)
        }

    return described(result.checks[0]) | {
        "duration": result.duration,
        "runners_up": [described(check) for check in result.checks[1:]],
        "order": result.order,
        "refined": result.refined and described(result.refined),
    }


def layouts(result: LayoutMap, duration: float | None) -> Document:
    choices = [
        {
            "inertance": choice.inertance,
            "brace": choice.brace,
            "designs": {kind: _design(design, duration) for kind, design in choice.designs.items()},
            "kind": choice.kind,
            "loss": choice.loss,
        }
        for choice in result.choices
    ]
    return {"allowed_loss": result.allowed_loss, "choices": choices}


def review(result: Review) -> Document:
    peaks = [
        {
            "name": peak.name,
            "unit": peak.unit,
            "bare": peak.bare,
            "with_devices": peak.with_devices,
            "limit": peak.limit,
        }
        for peak in result.peaks
    ]
    return {"review": [finding_record(finding) for finding in result], "peaks": peaks}
