"""What was read, and how the building answers records, as the parts of JSON documents."""

from collections.abc import Iterable

from tmdi._checks import Array, angle_of
from tmdi.design.designs import device_records
from tmdi.excitation.earthquake.record import Record
from tmdi.io.documents import Document
from tmdi.jobs.study import Study
from tmdi.jobs.study_parts import likely_floors_of, problem_of
from tmdi.jobs.suites import SuiteRuns
from tmdi.models.structures.structure import points_of
from tmdi.response.history import History, signals_of


def record(motion: Record, periods: Array, psa: Array) -> Document:
    return {
        "name": motion.name,
        "dt": motion.dt,
        "pga": motion.pga,
        "duration": motion.duration,
        "significant_duration": motion.significant_duration,
        "arias_intensity": motion.arias_intensity,
        "npts": len(motion.acceleration),
        "spectrum": {"periods": periods.tolist(), "psa": psa.tolist(), "damping": 0.05},
    }


def understood(study: Study) -> Document:
    structure = study.structure
    document: Document = {
        "readings": [
            {"file": file, "what": what, "taken": taken} for file, what, taken in study.readings
        ],
        "floors": structure.floor_count,
        "total_mass": structure.total_mass,
        "periods": structure.periods,
        "effective_mass_ratios": structure.effective_mass_ratios,
        "duration": study.duration,
    }
    if structure.is_spatial:
        document["effective_mass_ratios_y"] = structure.effective_mass_ratios_along("y")
        document["effective_mass_ratios_rotation"] = structure.effective_mass_ratios_along(
            "rotation"
        )
        document["points"] = points_of(structure)
    if study.cases:
        document["cases"] = [
            {
                "name": case.name,
                "scale": case.scale,
                "duration": case.duration,
                "target": case.target,
            }
            for case in problem_of(study).cases
        ]
    if likely := likely_floors_of(study):
        document["likely_floor_dofs"] = likely.floor_dofs
    return document


def histories(pairs: Iterable[tuple[History, History]], limits: dict[str, float]) -> Document:
    """Describe each record's responses with the devices, and those of the bare structure."""
    return {
        "records": [
            {
                "name": run.record.name,
                "responses": _extremes(run, limits),
                "bare": _extremes(bare, limits),
            }
            | _directions(run, bare)
            | _of_nonlinear(run)
            | {f"bare_{key}": value for key, value in _of_nonlinear(bare).items()}
            for run, bare in pairs
        ]
    }


def _directions(run: History, bare: History) -> Document:
    """Return the angles of the shaking, which differ where the worst is sought."""
    if not any(signal.direction for signal in signals_of(run)):
        return {}
    return {"direction": angle_of(run.direction), "bare_direction": angle_of(bare.direction)}


def _of_nonlinear(run: History) -> Document:
    """Return what only a nonlinear model's history has."""
    if (energy := run.energy) is None:
        return {}
    return {
        "time_step": run.time_step,
        "collapse_time": run.collapse_time,
        "energy": {
            "input": energy.input,
            "gravity": energy.gravity,
            "vibration": energy.vibration,
            "damping": energy.damping,
            "hysteresis": energy.hysteresis,
            "devices": energy.devices,
            "by_storey": energy.by_storey,
            "shares": energy.shares,
            "error": energy.error,
        },
    }


def _extremes(run: History, limits: dict[str, float]) -> list[Document]:
    return [
        {
            "name": s.name,
            "unit": s.unit,
            "peak": run.peaks[s.name],
            "rms": run.rms[s.name],
            "limit": limits.get(s.name),
        }
        | ({"mean": run.mean[s.name], "std": run.std[s.name]} if run.mean and run.std else {})
        for s in signals_of(run)
    ]


def suite(runs: SuiteRuns, study: Study) -> Document:
    ratios = [device.ratios(study.structure) for device in runs.devices]
    selected = runs.suite
    records = [
        {"name": name, "scale": scale, "spectrum": runs.strength * spectrum}
        for name, scale, spectrum in zip(runs.names, runs.scales, selected.spectra, strict=True)
    ]
    return {
        "rule": selected.rule,
        "records": records,
        "periods": selected.matched_periods,
        "target": runs.strength * selected.target,
        "mean": runs.strength * selected.mean,
        "devices": device_records(runs.devices, ratios),
        "responses": runs.responses(),
        "collapses": runs.collapses,
        "direction": runs.direction,
    }
