"""A study taken apart: its problem, each load case by itself, and its chosen devices."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from tmdi._display import listed
from tmdi.assessment.governing import problem_warnings
from tmdi.assessment.problem import Problem, in_case, pose
from tmdi.design.constrained.goal import goal_of
from tmdi.design.designs import Design, Designs
from tmdi.design.space import cells
from tmdi.errors import InputError, warn
from tmdi.excitation.base import Excitation
from tmdi.excitation.earthquake.hazard import site_factor, site_warnings
from tmdi.excitation.earthquake.record import Record
from tmdi.excitation.earthquake.suite import Suite
from tmdi.models.devices.device import Devices, as_devices
from tmdi.models.structures.likely_floors import LikelyFloors, likely_floors
from tmdi.models.structures.matrix_structure import MatrixStructure
from tmdi.models.system import System
from tmdi.reliability.limits import limited
from tmdi.seismic_risk.losses.objective import case_of_losses

if TYPE_CHECKING:
    from tmdi.jobs.study import Study


def with_chosen(study: Study, design: Devices | Design | Designs) -> Study:
    """Return the study with some devices, or with none, in place of a design of its own."""
    design = design.best if isinstance(design, Designs) else design
    devices = design.devices if isinstance(design, Design) else as_devices(design)
    schedule = design.schedule if isinstance(design, Design) else ()
    return replace(study, chosen=devices, _schedule=schedule, _is_settled=True)


def budgeted_size(study: Study) -> str | None:
    """Return the total that its objective minimises, or else the first that its budget limits."""
    return getattr(study.objective, "size", None) or next(iter(study.budget), None)


def problem_of(study: Study) -> Problem:
    return pose(candidates=study._candidates(), **study._arguments())


def with_one_case(study: Study, name: str | None) -> Study:
    """Return the study for a job that takes one earthquake: the named case's, or the only one."""
    if name is None and len(study.cases) > 1:
        names = listed([repr(one.name) for one in study.cases])
        remedy = f"choose among {names} with --case, or case= in Python"
        if study.excitation is None or study.limits is None:
            raise InputError(f"this job is for one load case at a time: {remedy}")
        warn([f"this is for the study's own [excitation] and [limits], and no load case: {remedy}"])
    elif name is None and study.cases:
        name = study.cases[0].name
    return as_in_case(study, name) if study.cases or name is None else study.case(name)


def only_earthquake(study: Study) -> str | None:
    """Return its name, if the study's own excitation is a wind and one load case is not."""
    if study.excitation is None or not study.excitation.is_wind:
        return None
    shaken = [case.name for case in problem_of(study).cases if not case.is_wind]
    return shaken[0] if len(shaken) == 1 else None


def as_in_case(study: Study, name: str | None) -> Study:
    """Return the study as a result for that load case saw it, or one for no load case."""
    if not study.cases:
        return study
    return study.case(name) if name else without_others_records(replace(study, cases=()))


def without_others_records(study: Study) -> Study:
    """Of several load cases, some may be judged by their records, and the rest have none."""
    if study.method.estimator != "records" or (study.excitation and study.excitation.records):
        return study
    return replace(study, method=replace(study.method, estimator="formula"))


def described_motion(study: Study) -> Excitation | None:
    """Return the motion of the `kind` that the study names. For a suite, that is its spectrum."""
    return study.source.spectrum if isinstance(study.source, Suite) else study.source


def each_case(study: Study) -> list[Study]:
    return [study.case(one.name) for one in study.cases] or [study]


def case_name(study: Study) -> str | None:
    """Return that of the only load case, if there is one."""
    return study.cases[0].name if study.cases else None


def scale_of(study: Study) -> float:
    """Return the factor on the excitation in the only load case, which is 1 without one."""
    return problem_of(study).first.scale if study.cases else 1.0


def records_of(study: Study) -> tuple[Record, ...]:
    """Return the excitation's records, as strong as the only load case makes them."""
    records = study.source.records if study.source else ()
    return tuple(record.scaled(scale_of(study)) for record in records)


def cases_of_own_risk(study: Study) -> list[str | None]:
    """A fragility covers every scale, so cases that differ in nothing else share theirs."""
    if not study.cases:
        return [None]
    pairs = zip(study.cases, problem_of(study).cases, strict=True)
    shaken = [given for given, case in pairs if not case.is_wind]
    return [*{(id(one.excitation), one.limits, one.duration): one.name for one in shaken}.values()]


def input_warnings(study: Study) -> list[str]:
    """Return the doubts about a study that need no job to be run. Unusable limits are refused."""
    problem = problem_of(study)
    messages = problem_warnings(problem)
    if not study._fixed:
        goal_of(
            problem, cells(study.spaces, study.structure), study.objective, study.budget or None
        )
    if study.loss and study.hazard:
        case_of_losses(problem, study.loss, study.hazard)
    for case in problem.cases:
        with in_case(case.name):
            limited(case.limits, System(case.structure, ()).table)
            if not case.is_wind:
                site_factor(study.hazard, case.excitation)
                messages += site_warnings(study.hazard, case.excitation)
    return list(dict.fromkeys(messages))


def likely_floors_of(study: Study) -> LikelyFloors | None:
    """Return a guess at the floors of matrices that are given without them."""
    structure = study.structure
    given = study.resolved.get("structure", {})
    if (
        isinstance(structure, MatrixStructure)
        and "mass_matrix" in given
        and "floor_dofs" not in given
    ):
        return likely_floors(structure.mass, structure.stiffness)
    return None
