"""What a job is asked: a building under one load case or several."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from tmdi._checks import instance, is_list
from tmdi._runtime.fingerprint import Key
from tmdi.assessment.acceptance import BY_MEAN, BY_PROBABILITY
from tmdi.assessment.cases import (
    BASE_CASE,
    OWN_RETURN_PERIOD,
    Case,
    LoadCase,
    Variant,
    check_loading,
    checked_target,
)
from tmdi.assessment.intensity import Intensity
from tmdi.assessment.objective import FIRST_PASSAGE, FirstPassage, Objective, SubjectToTargets
from tmdi.assessment.scatter import Uncertainty
from tmdi.errors import InputError
from tmdi.excitation.base import Excitation
from tmdi.excitation.earthquake.hazard import level_of_return_period, site_factor
from tmdi.excitation.earthquake.record import Record, as_records
from tmdi.models.devices.device import Device, at_properties, is_linear, property_factors
from tmdi.models.structures.structure import Structure
from tmdi.reliability.formula import known_duration
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method, with_estimator

DEFAULT_METHOD = Method()


@dataclass(frozen=True, eq=False)
class Problem:
    """Cases that share their structure, objective, method and uncertainty. `pose` makes one.

    Attributes:
        base: With load cases, what the job itself was given.
    """

    cases: tuple[Case, ...]
    base: Case | None = None

    def stored_key(self) -> Key:
        if self.has_named_cases:
            return Key("Cases", list(self.cases))
        return self.first.stored_key()

    @property
    def first(self) -> Case:
        """The case from which what all of them share is read."""
        return self.cases[0]

    @property
    def structure(self) -> Structure:
        return self.first.structure

    @property
    def has_named_cases(self) -> bool:
        return bool(self.first.name)

    @property
    def is_searched_on_motions(self) -> bool:
        """Whether its objective takes time histories, so that a search can afford only a few."""
        by_records = any(case.by_records for case in self.cases)
        return self.first.nonlinear or (by_records and self.first.objective.uses_limits)

    def with_each(self, change: Callable[[Case], Case]) -> "Problem":
        return replace(self, cases=tuple(map(change, self.cases)))

    def own_shaking(self, what: str) -> Case:
        """Return a case with the job's own motion, or else with the one that all cases share."""
        if self.base and self.base.excitation is not None and not self.base.is_wind:
            own = replace(self.base, acceptance=BY_PROBABILITY, limits=None)
            return _judged_in_its_own_way(own)
        shaken = [case for case in self.cases if not case.is_wind] or [self.first]
        shaken[0].check_earthquake("a hazard curve")
        if len({id(case.excitation) for case in shaken}) > 1:
            raise InputError(
                f"{what} are for one ground motion, scaled to every level, but each load case has "
                "its own: give the whole study an excitation too"
            )
        return shaken[0]

    def variants(self, devices: tuple[Device, ...]) -> list[Variant]:
        """Return every case with the devices: at both bounds, if they have property factors."""
        if not any(map(property_factors, devices)):
            return [Variant(case, devices) for case in self.cases]
        at_bounds = {
            bound: tuple(at_properties(device, bound) for device in devices)
            for bound in ("lower", "upper")
        }
        return [
            Variant(case, own, bound) for case in self.cases for bound, own in at_bounds.items()
        ]


class Candidates(NamedTuple):
    """What any of the devices that a job compares has. All are then judged in the same way."""

    nonlinear: bool = False
    property_factors: bool = False

    @classmethod
    def of(cls, devices: Sequence[Device]) -> "Candidates":
        return cls(
            nonlinear=not all(map(is_linear, devices)),
            property_factors=any(map(property_factors, devices)),
        )


NO_DEVICES = Candidates()


def pose(
    structure: Structure,
    excitation: Excitation | None,
    limits: Limits | None,
    candidates: Candidates = NO_DEVICES,
    *,
    objective: Objective = FIRST_PASSAGE,
    method: Method = DEFAULT_METHOD,
    duration: float | None = None,
    uncertainty: Uncertainty | None = None,
    cases: Iterable[LoadCase] = (),
    target: float | None = None,
    records: Sequence[Record] = (),
) -> Problem:
    """Check the arguments of a job, and fill in from them what its load cases leave out."""
    instance("the structure", structure, Structure, "a structure such as ShearFrame")
    instance("the objective", objective, Objective, "an objective such as FirstPassage()")
    instance("the method", method, Method, "a Method")
    check_loading(excitation, limits, duration)
    if uncertainty is not None:
        instance("the uncertainty", uncertainty, Uncertainty, "an Uncertainty")
    is_named = candidates.property_factors
    listed = _checked_cases(cases)
    if isinstance(objective, SubjectToTargets):
        target = objective.target if target is None else target
        has_targets = target is not None or objective.acceptance != BY_PROBABILITY
        if objective.needs_targets or has_targets or listed:
            objective = FirstPassage(objective.acceptance)
            is_named = True
    nonlinear = candidates.nonlinear or structure.is_nonlinear
    if nonlinear and method.route != DEFAULT_METHOD.route:
        raise InputError(
            f"the route {method.route!r} is for linear models, and this one is simulated: "
            "leave the route out"
        )

    method = with_estimator(
        method, [one.excitation or excitation for one in listed] or [excitation]
    )
    stated_duration = duration
    if excitation is not None:
        excitation = excitation.acting_on(structure)
        records = records or excitation.records
        if duration is None:
            duration = excitation.own_duration()
        else:
            excitation = excitation.lasting(duration)
    base = Case(
        structure=structure,
        excitation=excitation,
        limits=limits,
        duration=duration,
        objective=objective,
        method=method,
        uncertainty=uncertainty,
        nonlinear=nonlinear,
        name=BASE_CASE if is_named else "",
        target=None if target is None else checked_target(target),
        records=as_records(records) if records else (),
        acceptance=objective.acceptance if isinstance(objective, FirstPassage) else BY_PROBABILITY,
    )
    filled = _filled_cases(listed, base, stated_duration) or (base,)
    if base.by_records and all(case.is_wind for case in filled):
        raise InputError(
            'the estimator "records" is for earthquakes: leave it out. `tmdi history` runs a wind '
            "tunnel's loads as they are"
        )
    if base.by_records and not any(case.records for case in (base, *filled)):
        raise InputError(
            'the estimator "records" needs some: give the design spectrum a `suite`, or use an '
            'excitation of the kind "records"'
        )
    if listed:
        return Problem(tuple(map(_judged_in_its_own_way, filled)), base)
    if base.corrects_formula and excitation is not None and duration is None:
        raise InputError('the estimator "simulation" needs the duration of shaking: give it')
    if limits is not None and limits.comfort is not None:
        base = replace(base, acceptance=BY_MEAN)
    if base.by_wind_peaks:  # Its verdict is a load case's.
        base = replace(base, name=BASE_CASE)
    return Problem((_judged_in_its_own_way(base),))


def single_case(
    structure: Structure,
    excitation: Excitation | None,
    limits: Limits | None,
    devices: Sequence[Device] = (),
    **arguments: Any,
) -> Case:
    """As `pose`, for a job that has no load cases, and takes the devices' nominal properties."""
    candidates = Candidates.of(devices)._replace(property_factors=False)
    return pose(structure, excitation, limits, candidates, **arguments).first


def nominal_warnings(what: str, devices: Sequence[Device]) -> list[str]:
    """Return the warning of a job that does not run the devices' property factors."""
    if not any(map(property_factors, devices)):
        return []
    return [f"{what} is for the devices' nominal properties, and not for their property_factors"]


def _checked_cases(given: Any) -> list[LoadCase]:
    if not given:
        return []
    listed = list(given) if is_list(given) else [given]
    return [instance("a load case", one, LoadCase, "a LoadCase") for one in listed]


def _judged_in_its_own_way(case: Case) -> Case:
    """Settle the estimator and the objective of a case, which its neighbours may not share."""
    if case.by_records and not case.records:
        case = replace(case, method=replace(case.method, estimator="formula"))
    with in_case(case.name):
        case = _with_comfort(case)
        if case.is_wind:
            case = _in_wind(case)
        elif case.by_records or case.acceptance != BY_PROBABILITY:
            _check_records(case)
    if isinstance(case.objective, FirstPassage) and case.objective.acceptance != case.acceptance:
        return replace(case, objective=FirstPassage(case.acceptance))
    return case


def _with_comfort(case: Case) -> Case:
    if case.limits is None or case.limits.comfort is None:
        return case
    if not case.is_wind:
        raise InputError(
            "comfort is a limit for wind, and this is no wind: give the earthquake limits of its "
            "own, such as `acceleration`"
        )
    return replace(case, comfort=case.limits.comfort).with_structure(case.structure)


def _in_wind(case: Case) -> Case:
    if case.acceptance not in (BY_PROBABILITY, BY_MEAN):
        raise InputError(
            f'the acceptance "{case.acceptance}" is of earthquake records: in wind, use "mean" or '
            '"probability"'
        )
    if case.objective.is_harmonic:
        case.check_earthquake(f"the {case.objective}, which is of the ground's motion,")
    return case.by_formula() if case.by_wind_peaks else case


def _check_records(case: Case) -> None:
    if not case.by_records:
        remedy = 'use the estimator "records"' if case.records else "give the spectrum a `suite`"
        raise InputError(
            f'the acceptance "{case.acceptance}" is of time histories: {remedy}, or use the '
            'acceptance "probability"'
        )
    if len(case.records) < 2 and case.acceptance == BY_PROBABILITY:
        raise InputError(
            "one record says nothing of other earthquakes: give several, run it with "
            '`tmdi history`, or judge its peaks alone with the acceptance "worst"'
        )
    known_duration(case.duration)
    if case.shaking().transient:
        raise InputError("records are run as they are: leave out the envelope and the pulse")


def _filled_cases(
    listed: list[LoadCase], base: Case, stated_duration: float | None
) -> tuple[Case, ...]:
    filled: dict[str, Case] = {}
    # The job's own duration is for its own kind of load. Without a load, it is for earthquakes.
    loads = [base.excitation] if base.excitation else [one.excitation for one in listed]
    is_for_wind = all(one is not None and one.is_wind for one in loads)
    for one in listed:
        if one.name in filled:
            raise InputError(f"two load cases are called {one.name!r}: give each its own name")
        with in_case(one.name):
            if one.excitation is None or one.excitation.is_wind == is_for_wind:
                filled[one.name] = _filled(one, base, stated_duration)
            else:
                filled[one.name] = _filled(one, replace(base, duration=None), stated_duration=None)
    return tuple(filled.values())


def _filled(given: LoadCase, base: Case, stated_duration: float | None) -> Case:
    excitation = given.excitation or base.excitation
    limits = given.limits or base.limits
    if excitation is None:
        raise InputError("there is no excitation: give one to the case, or to the whole study")
    if limits is None:
        raise InputError("there are no limits: give some to the case, or to the whole study")
    duration = given.duration or stated_duration or excitation.own_duration() or base.duration
    if duration is None:
        raise InputError("there is no duration of shaking: give one")

    is_of_comfort = limits.comfort is not None and given.target is None
    case = replace(
        base,
        name=given.name,
        excitation=excitation.acting_on(base.structure).lasting(duration),
        limits=limits,
        duration=duration,
        target=None if is_of_comfort and not given.acceptance else given.target or base.target,
        acceptance=given.acceptance or (BY_MEAN if is_of_comfort else base.acceptance),
        scale=given.scale or 1.0,
        records=excitation.records if given.excitation else base.records,
    )
    if given.hazard is None or given.return_period is None:
        return case
    if case.is_wind:
        raise InputError(OWN_RETURN_PERIOD)
    wanted = level_of_return_period(given.hazard, given.return_period)
    wanted *= site_factor(given.hazard, case.excitation)
    return replace(case, scale=wanted / Intensity.of(given.hazard.measure).level(case))


@contextmanager
def in_case(name: str) -> Iterator[None]:
    """Say in any refusal which load case it is about."""
    try:
        yield
    except InputError as error:
        if not name:
            raise
        raise type(error)(about_case(name, str(error))) from None


def about_case(name: str, message: str) -> str:
    return f"in the case {name!r}, {message}"
