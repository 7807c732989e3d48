"""Results as JSON documents."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

from tmdi._version import __version__
from tmdi.design.assessment import Assessment
from tmdi.design.layouts import LayoutMap
from tmdi.design.sweep import Design, Designs, device_records
from tmdi.io.study import FORMAT, Study

Document = dict[str, Any]


def dumps(command: str, study: Study | None, body: Document, warnings: Iterable[str]) -> str:
    """Return the whole document as strict JSON."""
    head = {"format": FORMAT, "version": __version__, "command": command}
    rest = {"study": study and study.resolved, **body, "warnings": list(warnings)}
    return json.dumps(_finite(head | rest), indent=1, allow_nan=False) + "\n"


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _finite(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def assessment(result: Assessment, duration: float | None) -> Document:
    probability = None
    if duration and result.rate is not None:
        probability = result.failure_probability(duration)
    return {
        "devices": device_records(result),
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
        "warnings": result.warnings,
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
        "bounds": {name: asdict(bounds) for name, bounds in design.bounds.items()},
        "evaluations": design.evaluations,
    }


def layouts(result: LayoutMap, duration: float | None) -> Document:
    choices = [
        vars(choice) | {"designs": {k: _design(d, duration) for k, d in choice.designs.items()}}
        for choice in result.choices
    ]
    return {"allowed_loss": result.allowed_loss, "choices": choices}
