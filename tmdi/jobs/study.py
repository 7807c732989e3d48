"""A study: a set of inputs, with a method for each job."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from tmdi._checks import Written, choice
from tmdi._display import Brief
from tmdi._runtime.workers import Jobs, as_workers
from tmdi.assessment.acceptance import BY_PROBABILITY
from tmdi.assessment.cases import BASE_CASE, LoadCase
from tmdi.assessment.evaluations.base import USUAL_EARTHQUAKES
from tmdi.assessment.governing import assess_bare, parts_of, warnings_of_bare
from tmdi.assessment.objective import (
    FIRST_PASSAGE,
    FirstPassage,
    Objective,
    Smallest,
    SubjectToTargets,
)
from tmdi.assessment.problem import Candidates
from tmdi.assessment.results import Assessment, assessed_fields, duration_of
from tmdi.assessment.scatter import Uncertainty, with_money
from tmdi.design.cells import candidates_of
from tmdi.design.constrained.business import Appraisal
from tmdi.design.designs import Design, Designs
from tmdi.design.layouts import LayoutMap, select_layout
from tmdi.design.space import DeviceSpace, cells, has_property_factors
from tmdi.design.sweep import optimise, with_business_case
from tmdi.design.tradeoff import BUDGET, TradeOff, trade_off
from tmdi.design_review.finding import Review
from tmdi.design_review.thresholds import USUAL_THRESHOLDS, Thresholds
from tmdi.errors import InputError, later_stage, warn
from tmdi.excitation.base import Excitation
from tmdi.excitation.earthquake.fit import FilterFit
from tmdi.excitation.earthquake.hazard import Hazard, site_factor
from tmdi.hardware.part import Part
from tmdi.hardware.schedule import ScheduleRow
from tmdi.hardware.sizing import Sizing, size_part
from tmdi.jobs.assess import assess
from tmdi.jobs.checks import Verification
from tmdi.jobs.reviewing import Reviewable, review
from tmdi.jobs.study_parts import (
    budgeted_size,
    case_name,
    cases_of_own_risk,
    only_earthquake,
    problem_of,
    records_of,
    scale_of,
    with_chosen,
    with_one_case,
    without_others_records,
)
from tmdi.jobs.verification import verify
from tmdi.models.devices.device import Device, Devices
from tmdi.models.structures.structure import Structure
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method, linear_sampling_of
from tmdi.reliability.simulation import Sampling
from tmdi.seismic_risk.demands import Demands, peak_demands
from tmdi.seismic_risk.losses.business import BusinessCase
from tmdi.seismic_risk.losses.model import Loss
from tmdi.seismic_risk.losses.objective import LifeCycleCost, case_of_losses
from tmdi.seismic_risk.risk import Risk, risk, with_losses
from tmdi.uncertainty.samples import check_uncertain_names

_NEGLIGIBLE_RATE = 1e-290
"""A failure rate too near underflow to simulate."""


class _UsualCov(float):
    """The default of a report's `cov`. Unlike the same value given, it gives way to the study's."""


_USUAL_COV = _UsualCov(Sampling.cov)


@dataclass(frozen=True)
class StudyShaking:
    """The excitation that a study or a load case uses, and what it was made from."""

    excitation: Excitation | None = None
    source: Excitation | None = None
    fit: FilterFit | None = None
    duration: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Study(Brief):
    """A study file as library objects. `load_study` makes one.

    Attributes:
        title: For the headings.
        structure: The building.
        excitation: The ground motion or the wind that the jobs use, or None.
        duration: The duration of strong shaking in s, if the file gives one.
        limits: What counts as failure, or None.
        spaces: The choices for each `[device]`.
        objective: What a design minimises.
        method: The route, the corrections, the estimator and the seed.
        resolved: The file's contents in SI units, with its defaults.
        source, fit: The excitation as it is described, and the filter that replaces it, if any.
        hazard: The site's hazard curve, or None.
        uncertainty: What is not known exactly, or None.
        files, folder: The files that it reads, and where their names start from.
        readings: What was taken from those files: each a file's name, a subject, and a statement.
        chosen: The devices of a saved result. They stand in for a design of the `spaces`.
        target: The failure probability to stay under, or None.
        project: For the report's first page. It may be empty, like the next two.
        author: Who made the study.
        date: When.
        cases: The load cases. What one leaves out is the study's own.
        strengths: If the storeys have strengths but are kept elastic, those, for the review.
        budget: The most that some totals of the devices may be, in SI units.
        loss: What damage costs, or None.
        thresholds: What the review takes as possible to build.
    """

    title: str
    structure: Structure
    excitation: Excitation | None
    duration: float | None
    limits: Limits | None
    spaces: tuple[DeviceSpace, ...]
    objective: Objective
    method: Method
    resolved: dict[str, Any]
    source: Excitation | None
    hazard: Hazard | None = None
    uncertainty: Uncertainty | None = None
    fit: FilterFit | None = None
    files: tuple[Path, ...] = ()
    folder: Path = Path()
    readings: tuple[tuple[str, str, str], ...] = ()
    chosen: tuple[Device, ...] = ()
    target: float | None = None
    project: str = ""
    author: str = ""
    date: str = ""
    cases: tuple[LoadCase, ...] = ()
    strengths: Limits | None = None
    budget: Mapping[str, float] = field(default_factory=dict)
    loss: Loss | None = None
    thresholds: Thresholds = USUAL_THRESHOLDS
    _shakings: Mapping[str, StudyShaking] = field(default_factory=dict)
    _of_money: Uncertainty | None = None
    _schedule: tuple[ScheduleRow, ...] = ()
    _is_settled: bool = False

    def case(self, name: str) -> "Study":
        """Return the study with one of its load cases alone.

        Args:
            name: The case's.

        Returns:
            A `Study` whose own excitation, limits, duration and target are that case's. Its only
            load case holds the name and the scale.
        """
        if not self.cases:
            raise InputError(f"there is no load case {name!r}: the study has no [[case]]")
        by_name = {one.name: one for one in self.cases}
        case = by_name[choice("load case", name, by_name)]
        shaking = StudyShaking(self.excitation, self.source, self.fit, self.duration)
        if case.excitation:
            shaking = self._shakings.get(name) or StudyShaking(case.excitation, case.excitation)
        (table,) = [one for one in self.resolved.get("case", []) if one["name"] == name] or [{}]
        own_tables = {key: table[key] for key in ("excitation", "limits") if key in table}
        rest = {key: value for key, value in table.items() if key not in own_tables}
        alone = replace(
            self,
            excitation=shaking.excitation,
            source=shaking.source,
            fit=shaking.fit,
            duration=case.duration or self.duration,
            limits=case.limits or self.limits,
            target=self._target_of(case),
            cases=(replace(case, excitation=None, limits=None),),
            resolved=self.resolved | own_tables | {"case": [rest] if rest else []},
        )
        return without_others_records(alone)

    def devices(self) -> tuple[Device, ...]:
        """Return the devices of a study that fixes every one of their parameters."""
        if self.chosen or self._is_settled:
            return self.chosen
        found = cells(self.spaces, self.structure)
        if not self._fixed:
            left = ", ".join(found[0].bounds) or f"the choice among {len(found)} cases"
            if found[0].is_bought and not found[0].is_settled:
                left = "the layout"
            raise InputError(
                f"the device is not fully fixed ({left} is left open): give one kind, one "
                "topology and one value for each parameter, or run `tmdi design`"
            )
        return found[0].devices(self.structure)

    def best_devices(self, *, jobs: Jobs = None, progress: bool = False) -> tuple[Device, ...]:
        """Return the study's fixed devices, or else design it and return the best.

        Args:
            jobs: The number of processes, or a `Workers`. None is one process for each core.
            progress: Whether to show a progress bar on standard error.

        Returns:
            The devices.
        """
        if self._fixed:
            return self.devices()
        return self._optimised(jobs=jobs, progress=progress).best.devices

    @property
    def _fixed(self) -> bool:
        if self.chosen or self._is_settled:
            return True
        found = cells(self.spaces, self.structure)
        return len(found) == 1 and found[0].is_settled

    def findings(self, *, cov: float = _USUAL_COV, jobs: Jobs = None) -> tuple[Any, ...]:
        """Compute what `tmdi report` shows: the design or assessment, then the checks that apply.

        These are its simulation, its risk, its business case, and beside fixed devices the bare
        frame. One that fails is left out, with a warning.

        Args:
            cov: The coefficient of variation that simulation reaches. By default the study's own
                if it states one, and else 0.02, which a linear model always reaches.
            jobs: The number of processes, or a `Workers`. None is one process for each core.

        Returns:
            The results, for `to_html`.
        """
        # A nonlinear model's assessment is its simulation, and so must reach the `cov` itself.
        problem = problem_of(self)
        is_nonlinear = problem.first.nonlinear
        has_formula = any(case.has_formula for case in problem.cases)
        cov_of_check = cov
        if cov is _USUAL_COV:
            is_stated = isinstance(self.method.cov, Written) or self.method.cov != Method.cov
            cov = self.method.cov if is_stated else Sampling.cov
            cov_of_check = linear_sampling_of(self.method).cov
        precise = replace(self.method, cov=cov) if is_nonlinear else self.method
        first: Assessment | Designs
        if self._fixed:
            first = lead = self.assess(method=precise, jobs=jobs)
        else:
            first = self.design(jobs=jobs)
            lead = first.best
        chosen = replace(with_chosen(self, lead.devices), loss=None)
        checks: list[Any] = []
        failures: list[str] = []

        rates = [part.rate for part in parts_of(lead)]
        can_fail = any(rate is not None for rate in rates) and duration_of(lead, self.duration)
        is_by_chance = any(not case.by_wind_peaks for case in problem.cases)
        with later_stage("the check by simulation is left out", failures):
            if is_nonlinear and isinstance(first, Designs) and not first.best.records:
                again = chosen.assess(method=precise, jobs=jobs)
                best = replace(first.best, **assessed_fields(again))
                first = replace(first, designs=(best, *first.designs[1:]))
            elif has_formula and is_by_chance and can_fail and (lead.rate or 0) > _NEGLIGIBLE_RATE:
                checks.append(
                    verify(devices=lead.devices, cov=cov_of_check, jobs=jobs, **self._arguments())
                )
        for name in cases_of_own_risk(self) if self.hazard and can_fail else ():
            with later_stage("the annual rate is left out", failures):
                checks.append(chosen.risk(case=name, jobs=jobs))
        if self._fixed and self.loss:
            with later_stage("the business case is left out", failures):
                checks.append(self.business_case(jobs=jobs))
        if self._fixed and lead.devices:
            with later_stage("the bare building is left out", failures):
                problem = problem_of(replace(self, uncertainty=None))
                bare = assess_bare(problem, as_workers(jobs))
                checks.append(replace(bare, warnings=warnings_of_bare(problem, bare)))
        warn(failures)
        return (replace(first, warnings=(*first.warnings, *failures)), *checks)

    def assess(self, **options: Any) -> Assessment:
        """Do what `tmdi assess` does.

        Args:
            **options: Any keywords of `assess`, such as `sensitivity`.

        Returns:
            The `Assessment`. A life-cycle cost is that of the `business_case`, with its prices.
        """
        result = assess(devices=self.devices(), **(self._arguments() | options))
        if not (isinstance(result.criterion, LifeCycleCost) and self.loss):
            return result
        business = self.business_case(jobs=options.get("jobs"))
        if business.life_cycle_cost is None:
            note = "a device has no price, so this life-cycle cost is of the losses alone"
            warn([note])
            return replace(result, warnings=(*result.warnings, note))
        return replace(result, log_objective=math.log(business.life_cycle_cost))

    def design(self, **options: Any) -> Designs:
        """Do what `tmdi design` does.

        Args:
            **options: Any keywords of `optimise`, such as `jobs`.

        Returns:
            The `Designs`. With a loss model, the best one has its business case.
        """
        result = self._optimised(**options)
        if self.loss is None or result.best.loss:
            return result
        failures: list[str] = []
        with later_stage("the business case is left out", failures):
            where = {key: options[key] for key in ("jobs", "progress") if key in options}
            return with_business_case(result, self.business_case(result, **where))
        warn(failures)
        return replace(result, warnings=(*result.warnings, *failures))

    def _optimised(self, **options: Any) -> Designs:
        arguments = self._arguments() | self._budget
        if isinstance(options.get("objective", self.objective), LifeCycleCost):
            arguments["uncertainty"] = with_money(self.uncertainty, self._of_money)
        return optimise(space=self.spaces, **(arguments | options))

    def business_case(
        self,
        design: Devices | Design | Designs = None,
        case: str | None = None,
        *,
        earthquakes: int | None = None,
        jobs: Jobs = None,
        progress: bool = False,
    ) -> BusinessCase:
        """Return the losses with and without some devices, at the study's prices.

        Args:
            design: Some devices in the study's places, or a result of `design`. By default, the
                study's fixed or best devices.
            case: The load case whose shaking is scaled to each level. By default, the study's own.
            earthquakes: How many to simulate, as for `business_case`.
            jobs: The number of processes, or a `Workers`. None is one process for each core.
            progress: Whether to show a progress bar on standard error.

        Returns:
            The `BusinessCase`.
        """
        if self.loss is None or self.hazard is None:
            raise InputError("a business case needs a loss model and a hazard: add [loss]")
        workers = as_workers(jobs, progress=progress)
        settled = self._settled(workers) if design is None else with_chosen(self, design)
        problem = problem_of(settled)
        check_uncertain_names(problem, [settled.devices()])
        shaken = problem_of(settled.case(case)) if case else problem
        appraisal = Appraisal(
            problem=problem,
            losses=case_of_losses(shaken, self.loss, self.hazard),
            cells=cells(self.spaces, self.structure),
            of_money=self._of_money,
            workers=workers,
        )
        return appraisal.business_case(settled.devices(), settled._schedule, earthquakes)

    def _settled(self, jobs: Jobs) -> "Study":
        """Return the study with its fixed or best devices."""
        return self if self._fixed else with_chosen(self, self._optimised(jobs=jobs))

    def verify(self, **options: Any) -> Verification:
        """Do what `tmdi verify` does.

        Args:
            **options: Any keywords of `verify`, such as `cov`.

        Returns:
            The `Verification`.
        """
        is_chosen = (self.chosen or self._is_settled) and not options.get("refine")
        devices = self.chosen if is_chosen else self.spaces
        return verify(devices=devices, **(self._arguments() | self._budget | options))

    def review(self, design: Reviewable = None, **options: Any) -> Review:
        """Review a design against the study's targets.

        Args:
            design: Some devices, or a result of `assess`, `design` or `verify`. By default, the
                study's fixed or best devices.
            **options: Any keywords of `review`, such as `jobs`.

        Returns:
            The `Review`.
        """
        if design is None:
            design = self.devices() if self._fixed else self._optimised(jobs=options.get("jobs"))
        arguments = self._arguments()
        if not arguments["cases"]:
            arguments["target"] = self.target
        if self.source:
            arguments["records"] = self.source.records
        arguments["strengths"] = self.strengths
        arguments["thresholds"] = self.thresholds
        return review(devices=design, **(arguments | options))

    def select_layout(self, **options: Any) -> LayoutMap:
        """Do what `tmdi layout` does.

        Args:
            **options: Any keywords of `select_layout`, such as `loss`.

        Returns:
            The `LayoutMap`.
        """
        if self.uncertainty:
            warn(["layout selection ignores [uncertainty]"])
        if self.budget or isinstance(self.objective, SubjectToTargets):
            warn(["layout selection is of the best objective, and ignores any budget or size"])
        arguments = self._arguments(without="uncertainty")
        return select_layout(space=self._one_space(), **(arguments | options))

    def trade_off(
        self, over: str, values: Sequence[float] | None = None, **options: Any
    ) -> TradeOff:
        """Do what `tmdi tradeoff` does.

        Args:
            over: The size to vary, as "force" or "inertance"; or "budget", which is of the total
                that the study's budget or its objective names.
            values: Its values, in SI units. Forces have a default.
            **options: Any keywords of `trade_off`, such as `target`.

        Returns:
            The `TradeOff`.
        """
        arguments = self._arguments(without="objective")
        if over == BUDGET:
            options = {"size": budgeted_size(self), "budget": self.budget or None} | options
        elif self.budget:
            warn([f'a trade-off over the {over} ignores the budget: make it over "{BUDGET}"'])
        if not isinstance(self.objective, FirstPassage | Smallest):
            warn(["a trade-off is of the failure probability, and ignores [objective]"])
        acceptance = getattr(self.objective, "acceptance", BY_PROBABILITY)
        if acceptance != BY_PROBABILITY:  # It has that from the cases.
            arguments["cases"] = [
                replace(one, acceptance=one.acceptance or acceptance)
                for one in arguments["cases"] or [LoadCase(BASE_CASE)]
            ]
        if options.get("smallest") and not arguments["cases"]:
            options["target"] = options.get("target") or self.target
        return trade_off(space=self._one_space(), over=over, values=values, **(arguments | options))

    def risk(self, case: str | None = None, **options: Any) -> Risk:
        """Do what `tmdi risk` does, for the study's fixed or best devices.

        Args:
            case: Among several load cases, the one whose shaking and limits it is for. The devices
                are those for all of them.
            **options: Any keywords of `risk`, such as `earthquakes`.

        Returns:
            The `Risk`. With a loss model, it has the business case as its `loss`.
        """
        alone = with_one_case(self, case or only_earthquake(self))
        settled = self._settled(options.get("jobs"))
        arguments = alone._arguments_of_one_case(without="objective")
        arguments["records"] = records_of(alone)  # A fitted filter knows nothing of them.
        result = risk(devices=settled.devices(), hazard=self.hazard, **(arguments | options))
        result = replace(result, case=case_name(alone))
        if self.loss is None or result.loss:
            return result
        how = {key: options[key] for key in ("earthquakes", "jobs", "progress") if key in options}
        how.setdefault("earthquakes", USUAL_EARTHQUAKES)
        return with_losses(result, settled.business_case(case=result.case, **how))

    def peak_demands(self, devices: Devices, case: str | None = None, **options: Any) -> Demands:
        """Do what `tmdi risk --demands` does, for these devices.

        A `level` of the hazard's `measure` is on rock if the hazard is.

        Args:
            devices: One device, several, or None.
            case: Among several load cases, the one whose shaking it is for.
            **options: Any keywords of `peak_demands`, such as `count`.

        Returns:
            The `Demands`.
        """
        alone = with_one_case(self, case or only_earthquake(self))
        arguments = alone._arguments_of_one_case(without="objective")
        method = arguments.pop("method")
        arguments |= {"seed": method.seed, "estimator": method.estimator}
        if self.hazard and options.get("level") and options.get("measure") == self.hazard.measure:
            options["level"] *= site_factor(self.hazard, alone.excitation)
        return peak_demands(devices=devices, **(arguments | options))

    def size_part(
        self, device: Device, kind: type[Part], case: str | None = None, **fixed: Any
    ) -> Sizing:
        """Do what `tmdi size` does, for this device.

        Args:
            device: The ideal device.
            kind: A class of part, such as `BallScrew`.
            case: Among several load cases, the one whose shaking it is sized for.
            **fixed: Any keywords of `size_part`, such as `rated_force`.

        Returns:
            The `Sizing`.
        """
        if self.uncertainty:
            warn(["a part is sized at nominal values, which ignores [uncertainty]"])
        alone = with_one_case(self, case)
        arguments = alone._arguments_of_one_case(without="uncertainty")
        result = size_part(device=device, kind=kind, **(arguments | fixed))
        return replace(result, case=case_name(alone))

    @property
    def _objective(self) -> Objective:
        """Given devices with a loss model, and no limits, can be judged only by their losses."""
        has_limits = self.limits or self.cases or self.objective != FIRST_PASSAGE
        if self.loss and self.hazard and not has_limits and self._fixed:
            return LifeCycleCost(self.loss, self.hazard)
        return self.objective

    @property
    def _budget(self) -> dict[str, Any]:
        return {"budget": self.budget or None}

    def _one_space(self) -> DeviceSpace:
        if len(self.spaces) != 1:
            raise InputError("this job needs exactly one [device]: give one")
        return self.spaces[0]

    def _arguments(self, without: str | None = None) -> dict[str, Any]:
        """Return the arguments that most jobs take."""
        arguments = {
            "structure": self.structure,
            "excitation": self.excitation,
            "limits": self.limits,
            "objective": self._objective,
            "method": self.method,
            "uncertainty": self.uncertainty,
            "duration": self.duration,
            "cases": self._load_cases(),
        }
        return {name: value for name, value in arguments.items() if name != without}

    def _arguments_of_one_case(self, without: str) -> dict[str, Any]:
        """Return them for a job that has no load cases, from a study that has one at most."""
        arguments = self._arguments(without)
        del arguments["cases"]
        if self.excitation and (scale := scale_of(self)) != 1:
            arguments["excitation"] = self.excitation.scaled(scale)
        return arguments

    def _load_cases(self) -> tuple[LoadCase, ...]:
        """Return them with their targets. Property factors make a load case of the study itself."""
        cases = self.cases
        can_fail = self.excitation and self.limits and self.duration
        is_named = isinstance(self.objective, SubjectToTargets) or self._has_property_factors()
        if not cases and self.target and can_fail and is_named:
            cases = (LoadCase(BASE_CASE),)
        return tuple(replace(one, target=self._target_of(one)) for one in cases)

    def _target_of(self, case: LoadCase) -> float | None:
        """A case that is judged by its peaks has no use for the study's target."""
        acceptance = case.acceptance or getattr(self.objective, "acceptance", BY_PROBABILITY)
        limits = case.limits or self.limits
        is_of_comfort = limits is not None and limits.comfort is not None and not case.acceptance
        by_peaks = acceptance != BY_PROBABILITY or is_of_comfort
        return case.target or (None if by_peaks else self.target)

    def _has_property_factors(self) -> bool:
        if self.chosen:
            return Candidates.of(self.chosen).property_factors
        return any(map(has_property_factors, self.spaces))

    def _candidates(self) -> Candidates:
        if self.chosen:
            return Candidates.of(self.chosen)
        return candidates_of(cells(self.spaces, self.structure))
