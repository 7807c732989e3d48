"""Results as JSON documents."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from tmdi._checks import Array
from tmdi._version import __version__
from tmdi.assessment.results import Assessment, Spread
from tmdi.design.designs import Design, Designs, device_records
from tmdi.design.layouts import LayoutMap
from tmdi.design.tradeoff import TradeOff
from tmdi.excitation.record import Record
from tmdi.hardware.sizing import Sizing
from tmdi.io.study import FORMAT, Study
from tmdi.jobs.verification import Check, Verification
from tmdi.response.history import History
from tmdi.seismic_risk.risk import Risk

Document = dict[str, Any]


def dumps(command: str, study: Study | None, body: Document, warnings: Iterable[str]) -> str:
    """Return the whole document as strict JSON, with a line for each top-level key."""
    head = {"format": FORMAT, "version": __version__, "command": command}
    fit = {"fit": asdict(study.fit)} if study and study.fit else {}
    rest = {"study": study and study.resolved, **fit, **body, "warnings": list(warnings)}
    entries = {key: _finite(value) for key, value in (head | rest).items()}
    lines = (f'"{key}": {json.dumps(value, allow_nan=False)}' for key, value in entries.items())
    return "{" + ",\n ".join(lines) + "}\n"


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _finite(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_finite(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def assessment(result: Assessment, duration: float | None) -> Document:
    probability = None
    if duration and result.rate is not None:
        probability = result.failure_probability(duration)
    return {
        "devices": device_records(result.devices, result.ratios),
        "objective": result.objective,
        "log_objective": result.log_objective,
        "infinite": result.log_objective == math.inf,
        "rate": result.rate,
        "log_rate": result.log_rate,
        "failure_probability": probability,
        "responses": [asdict(response) for response in result.responses],
        "demands": [
            asdict(demand) | {"median_peak": duration and demand.median_peak(duration)}
            for demand in result.demands
        ],
        "route": result.route,
        "reduction": result.reduction and asdict(result.reduction),
        "course": result.course and vars(result.course),
        "uncertainty": result.uncertainty and _spread(result.uncertainty),
        "warnings": result.warnings,
    }


def _spread(spread: Spread) -> Document:
    probability = spread.mean if spread.of_probability else None
    return {"mean_failure_probability": probability, "mean": spread.mean} | vars(spread)


def risk(result: Risk, study: Study) -> Document:
    fragility = vars(result.fragility) | {"lognormal": asdict(result.fragility.lognormal)}
    return vars(result) | {
        "devices": device_records(
            result.devices, [d.ratios(study.structure) for d in result.devices]
        ),
        "fragility": fragility,
        "bare": result.bare and risk(result.bare, study),
        "assumption": "linear structure",
    }


def sizing(result: Sizing | None, study: Study | None) -> Document:
    if result is None or study is None:
        return {}
    return {
        "motion": result.motion and asdict(result.motion),
        "designed": assessment(result.designed, study.duration),
        "built": assessment(result.built, study.duration),
    }


def trade_off(result: TradeOff, duration: float | None) -> Document:
    return vars(result) | {"designs": [_design(design, duration) for design in result.designs]}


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
        "bounds": {name: asdict(bounds) for name, bounds in design.bounds.items()},
        "evaluations": design.evaluations,
        "rule": design.rule
        and vars(design.rule) | {"device": device_records([design.rule.device], [{}])[0]},
        "nominal": design.nominal and _design(design.nominal, duration),
    }


def verification(result: Verification) -> Document:
    def described(check: Check) -> Document:
        return assessment(check.assessment, result.duration) | {
            "simulation": vars(check.simulation)
        }

    return described(result.checks[0]) | {
        "duration": result.duration,
        "runners_up": [described(check) for check in result.checks[1:]],
        "order": result.order,
        "refined": result.refined and described(result.refined),
    }


def layouts(result: LayoutMap, duration: float | None) -> Document:
    choices = [
        vars(choice) | {"designs": {k: _design(d, duration) for k, d in choice.designs.items()}}
        for choice in result.choices
    ]
    return {"allowed_loss": result.allowed_loss, "choices": choices}


def record(motion: Record, periods: Array, psa: Array) -> Document:
    measures = ("name", "dt", "pga", "duration", "significant_duration", "arias_intensity")
    spectrum = {"periods": periods.tolist(), "psa": psa.tolist(), "damping": 0.05}
    body = {name: getattr(motion, name) for name in measures}
    return body | {"npts": len(motion.acceleration), "spectrum": spectrum}


def histories(pairs: Iterable[tuple[History, History]]) -> Document:
    """Describe each record's responses with the devices, and those of the bare structure."""
    return {
        "records": [
            {"name": run.record.name, "responses": _extremes(run), "bare": _extremes(bare)}
            for run, bare in pairs
        ]
    }


def _extremes(run: History) -> list[Document]:
    return [
        {"name": s.name, "unit": s.unit, "peak": run.peaks[s.name], "rms": run.rms[s.name]}
        for s in run._signals
    ]
