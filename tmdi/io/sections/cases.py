"""`[[case]]`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from tmdi.assessment.cases import OWN_RETURN_PERIOD, LoadCase
from tmdi.assessment.problem import about_case
from tmdi.errors import InputError, located, warn
from tmdi.io.fields import Folder, Ratio, Section, Time, Years, as_table
from tmdi.io.sections.criteria import Target, read_limits
from tmdi.io.sections.excitation import read_shaking
from tmdi.io.sections.wind import WINDS, check_changed_wind
from tmdi.jobs.study import Study, StudyShaking
from tmdi.jobs.study_parts import problem_of
from tmdi.reliability.limits import Limits, given_limits

_OF_THE_WHOLE_STUDY = ("direction", "across", "envelope", "scatter", "suite")
"""Keys of `[excitation]` that a user may expect a case's own excitation to keep."""


class _Case(Section):
    name: str = ""
    scale: Ratio | None = None
    return_period: Years | None = None
    excitation: Any = None
    limits: Any = None
    duration: Time | None = None
    target: Target | None = None
    acceptance: Any = None


def with_cases(study: Study, given: Mapping[str, Any], folder: Folder) -> Study:
    """Return the study with the load cases of its file, whose tables are `given`."""
    listed = given["case"] if isinstance(given["case"], list) else [given["case"]]
    cases = []
    tables = []
    shakings = {}
    for number, table in enumerate(listed, start=1):
        with located(f"[[case]] number {number}"):
            case, resolved, shaking = _read(table, study, given.get("excitation", {}), folder)
        cases.append(case)
        tables.append(resolved)
        if shaking:
            shakings[case.name] = shaking
    study = replace(
        study, cases=tuple(cases), _shakings=shakings, resolved=study.resolved | {"case": tables}
    )
    problem_of(study)  # It refuses a repeated name, and a case that lacks something.
    warn(_unused_limits(study))
    return study


def _read(
    given: object, study: Study, of_study: Mapping[str, Any], folder: Folder
) -> tuple[LoadCase, dict[str, Any], StudyShaking | None]:
    section = _Case.read(given)
    resolved = section.resolved()
    arguments = section.arguments("excitation", "limits")
    if section.return_period is not None:
        if _is_wind(section.excitation, otherwise=of_study):
            raise InputError(OWN_RETURN_PERIOD)
        if study.hazard is None:
            raise InputError("a return_period needs the site's hazard curve: add [hazard]")
        arguments["hazard"] = study.hazard
    if section.limits is not None:
        with located("limits"):
            arguments["limits"], resolved["limits"] = read_limits(section.limits)
    shaking = None
    if section.excitation is not None:
        with located("excitation"):
            table = _whole_excitation(section, of_study)
            shaking, resolved["excitation"] = read_shaking(table, folder, study.structure)
        if table.get("suite") is False:
            resolved["excitation"]["suite"] = False
        resolved.pop("duration", None)  # It is in that table now.
        arguments["excitation"] = shaking.excitation
        arguments["duration"] = shaking.duration
    return LoadCase(**arguments), resolved, shaking


def _whole_excitation(section: _Case, of_study: Mapping[str, Any]) -> dict[str, Any]:
    """A table with a `kind` is a motion of its own. One without changes keys of the study's."""
    own = as_table(section.excitation)
    if section.duration is not None:
        if "duration" in own:
            raise InputError("the case has a duration too: keep one of them")
        own["duration"] = section.duration
    # Either way to have real records replaces the other.
    replaced = {"suite", "scatter"} if own.get("suite") or own.get("scatter") else set()
    if "kind" not in own:
        check_changed_wind(of_study, own)
        return {key: value for key, value in of_study.items() if key not in replaced} | own
    if _is_wind(own) != _is_wind(of_study):  # Neither has a use for the other's keys.
        return own
    for key in _OF_THE_WHOLE_STUDY:
        if of_study.get(key, "x") not in ("x", 0) and key not in {*own, *replaced}:
            remedy = f"the study's {key} does not apply: repeat it there if it should"
            warn([about_case(section.name, f"the excitation has a kind of its own, so {remedy}")])
    # Beside an envelope, a duration is that of the whole motion and not of its strong part.
    if "duration" in of_study and ("envelope" in own) == ("envelope" in of_study):
        own.setdefault("duration", of_study["duration"])
    return own


def _is_wind(table: object, otherwise: object = None) -> bool:
    if isinstance(table, Mapping) and "kind" in table:
        return str(table["kind"]).lower() in WINDS
    return otherwise is not None and _is_wind(otherwise)


def _unused_limits(study: Study) -> list[str]:
    if study.limits is None or not study.cases:
        return []
    used = {name for case in study.cases for name in _names(case.limits or study.limits)}
    return [
        f"a case's limits replace all of [limits], so no case has its {name} limit: repeat it in "
        "the cases that need it"
        for name in _names(study.limits)
        if name not in used
    ]


def _names(limits: Limits) -> list[str]:
    return [*given_limits(limits), *["comfort"] * (limits.comfort is not None)]
