"""The study file, read into library objects."""

import datetime
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from tmdi.assessment.objective import Objective
from tmdi.assessment.scatter import money_apart
from tmdi.design.constrained.goal import checked_budget
from tmdi.design.objectives import AnnualRate
from tmdi.design.space import DeviceSpace, choice_count
from tmdi.design_review.thresholds import USUAL_THRESHOLDS
from tmdi.errors import InputError, located, warn
from tmdi.excitation.earthquake.hazard import site_warnings
from tmdi.io.fields import Folder, Section, check_keys
from tmdi.io.nesting import Place, check_document, parse_toml, with_leaves
from tmdi.io.sections import criteria, device, structure
from tmdi.io.sections.cases import with_cases
from tmdi.io.sections.excitation import read_shaking
from tmdi.io.sections.loss import LossSection
from tmdi.io.sections.uncertainty import HazardSection, read_uncertainty
from tmdi.io.text import decode, encoding, read_bytes
from tmdi.io.understood import gathered_notes
from tmdi.jobs.study import Study, StudyShaking
from tmdi.models.structures.structure import Structure
from tmdi.reliability.method import with_estimator
from tmdi.seismic_risk.losses.objective import LifeCycleCost, check_building

FORMAT = 1
MAX_STUDY_BYTES = 2 * 10**6

_CREDITS = ("project", "author", "date")
_SECTIONS: dict[str, Callable[[object], Section]] = {
    "structure": structure.read,
    "hazard": HazardSection.read,
    "loss": LossSection.read,
    "objective": criteria.read_objective,
    "method": criteria.MethodSection.read,
    "review": criteria.ReviewSection.read,
}
_OTHER_TABLES = ("excitation", "limits", "case", "device", "uncertainty")


def load_study(source: str | os.PathLike[str] | Mapping[str, Any]) -> Study:
    """Read a study.

    Args:
        source: The path of a TOML file, or the same contents as a dictionary.

    Returns:
        The `Study`, with a method for each command.

    Example:
        >>> import tmdi
        >>> structure = {"masses": ["500 t"] * 6, "stiffnesses": "400 kN/mm", "damping": "3 %"}
        >>> round(float(tmdi.load_study({"structure": structure}).structure.periods[0]), 2)
        0.92
    """
    if isinstance(source, Mapping):
        check_document(source)
        return build_study(source, Folder(Path()))
    path = Path(source)
    with located(source):
        data = read_bytes(path, limit=MAX_STUDY_BYTES)
        if not encoding(data).startswith("utf"):
            warn([f"{path.name} is not UTF-8, so its title and file names may be misread"])
        return build_study(parse_toml(decode(data)), Folder(path.parent))


def build_study(given: Mapping[str, Any], folder: Folder) -> Study:
    with gathered_notes() as notes:
        study = _from_sections(given, folder)
        if "case" in given:
            study = with_cases(study, given, folder)
    loads = [one for one in (study.excitation, *(case.excitation for case in study.cases)) if one]
    if study.hazard and loads and all(one.is_wind for one in loads):
        raise InputError(
            "[hazard] is a seismic hazard curve, and the study has only wind: leave it out, and "
            "give the wind its return_period"
        )
    # A result must say which estimator it was found by, also where a suite has chosen it.
    method = with_estimator(
        study.method, [study.excitation, *(one.excitation for one in study.cases)]
    )
    study.resolved["method"]["estimator"] = str(method.estimator)
    study = replace(study, method=method)
    if study.fit:  # The fitted filter knows nothing of the site.
        warn(site_warnings(study.hazard, study.source))

    def portable(place: Place, value: Any) -> Any:
        return folder.portable.get(value, value) if isinstance(value, str) else value

    resolved = with_leaves(study.resolved, portable)
    return replace(study, resolved=resolved, readings=tuple(notes), files=tuple(folder.used))


def _from_sections(given: Mapping[str, Any], folder: Folder) -> Study:
    check_keys(
        given,
        ["format", "title", *_CREDITS, *_SECTIONS, *_OTHER_TABLES],
        required=["structure"],
    )
    if given.get("format", FORMAT) != FORMAT:
        raise InputError(f"format {given['format']!r} is not known to this version: upgrade tmdi")
    title = _text("title", given.get("title", ""))
    credits = {key: _text(key, given[key]) for key in _CREDITS if key in given}

    tables: dict[str, Any] = {"objective": {}, "method": {}} | dict(given)
    resolved: dict[str, Any] = {"title": title, **credits}
    built: dict[str, Any] = dict.fromkeys(_SECTIONS)
    for name, read in _SECTIONS.items():
        if name in tables:
            with located(f"[{name}]"):
                section = read(tables[name])
                built[name] = section.build(folder)
                resolved[name] = section.resolved()
    building, strengths = built["structure"]
    if built["loss"]:
        with located("[loss]"):
            if built["hazard"] is None:
                raise InputError("annual losses need the site's hazard curve: add [hazard]")
            check_building(built["loss"], building)
    with located("[objective]"):
        objective = built["objective"] or _of_other_sections(resolved["objective"], built)
    limits = None
    if "limits" in given:
        with located("[limits]"):
            limits, resolved["limits"] = criteria.read_limits(given["limits"])
    uncertainty = of_money = None
    if "uncertainty" in given:
        with located("[uncertainty]"):
            uncertainty, resolved["uncertainty"] = read_uncertainty(given["uncertainty"])
            uncertainty, of_money = money_apart(uncertainty)
            if of_money and not built["loss"]:
                name = next(iter(of_money.parameters))
                raise InputError(f"an uncertain {name} is for the business case: add [loss]")
    shaking = StudyShaking()
    if "excitation" in given:
        with located("[excitation]"):
            shaking, resolved["excitation"] = read_shaking(given["excitation"], folder, building)
    spaces, device_tables = _devices(given.get("device", []), building, folder)
    if device_tables:
        resolved["device"] = device_tables
    return Study(
        title=title,
        structure=building,
        strengths=strengths,
        excitation=shaking.excitation,
        duration=shaking.duration,
        limits=limits,
        spaces=tuple(spaces),
        objective=objective,
        loss=built["loss"],
        thresholds=built["review"] or USUAL_THRESHOLDS,
        _of_money=of_money,
        method=built["method"],
        resolved=resolved,
        source=shaking.source,
        hazard=built["hazard"],
        uncertainty=uncertainty,
        fit=shaking.fit,
        folder=folder.root.absolute(),
        target=resolved["objective"].get("target"),
        budget=checked_budget(resolved["objective"].get("budget")),
        project=credits.get("project", ""),
        author=credits.get("author", ""),
        date=credits.get("date", ""),
    )


def _of_other_sections(table: dict[str, Any], built: dict[str, Any]) -> Objective:
    """Return an objective that needs the hazard curve, or the loss model too."""
    if table["kind"] == LifeCycleCost.kind:
        if built["loss"] is None:
            raise InputError("the life-cycle cost needs a loss model: add [loss] and [hazard]")
        own = {key: table[key] for key in ("target", "acceptance") if key in table}
        return LifeCycleCost(built["loss"], built["hazard"], **own)
    if built["hazard"] is None:
        raise InputError("the annual rate needs a hazard curve: add [hazard]")
    return AnnualRate(built["hazard"])


def _text(key: str, value: object) -> str:
    if key == "date" and isinstance(value, datetime.date):
        return str(value)
    if not isinstance(value, str):
        raise InputError(f"the {key} must be text in quotes, not {value!r}")
    return value


def _devices(
    given: object, building: Structure, folder: Folder
) -> tuple[list[DeviceSpace], list[dict[str, Any]]]:
    """Return the choices for each `[device]`, and its table in SI units."""
    listed = given if isinstance(given, list) else [given]
    spaces = []
    tables = []
    for number, table in enumerate(listed, start=1):
        with located("[device]" if len(listed) == 1 else f"[[device]] number {number}"):
            space, resolved = device.read(table, folder)
            choice_count(space, building)  # It refuses a floor that does not exist.
        spaces.append(space)
        tables.append(resolved)
    return spaces, tables
