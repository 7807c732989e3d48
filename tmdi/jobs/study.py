"""A study: a set of inputs, with a method for each job."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from tmdi._brief import Brief
from tmdi._runtime.workers import Jobs, as_workers
from tmdi.assessment.objective import Objective
from tmdi.assessment.problem import Problem
from tmdi.assessment.results import Assessment, assessed_fields
from tmdi.design.designs import Designs
from tmdi.design.layouts import LayoutMap, select_layout
from tmdi.design.space import DeviceSpace, cells
from tmdi.design.sweep import optimise
from tmdi.design.tradeoff import TradeOff, trade_off
from tmdi.design_review.finding import Review
from tmdi.errors import InputError, warn
from tmdi.excitation.base import Excitation
from tmdi.excitation.fit import FilterFit
from tmdi.hardware.part import Part
from tmdi.hardware.sizing import Sizing, size_part
from tmdi.jobs.assess import assess
from tmdi.jobs.checks import Verification
from tmdi.jobs.reviewing import Reviewable, review
from tmdi.jobs.verification import verify
from tmdi.models.device import Device, Devices, is_linear
from tmdi.models.likely_floors import LikelyFloors, likely_floors
from tmdi.models.matrix_structure import MatrixStructure
from tmdi.models.structure import Structure, can_yield
from tmdi.models.system import System
from tmdi.reliability.limits import Limits, limited
from tmdi.reliability.method import Method
from tmdi.seismic_risk.demands import Demands, peak_demands
from tmdi.seismic_risk.hazard import Hazard, site_factor, site_warnings
from tmdi.seismic_risk.risk import Risk, risk
from tmdi.uncertainty.scatter import Uncertainty

_NEGLIGIBLE_RATE = 1e-290
"""A failure rate too near underflow to simulate."""


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Study(Brief):
    """A study file as library objects. `load_study` makes one.

    Attributes:
        title: For the headings.
        structure: The building.
        excitation: The ground motion that the jobs use, or None.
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

    def devices(self) -> tuple[Device, ...]:
        """Return the devices of a study that fixes every one of their parameters."""
        if self.chosen:
            return self.chosen
        found = cells(self.spaces, self.structure)
        if not self._fixed:
            left = ", ".join(found[0].bounds) or f"the choice among {len(found)} cases"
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
        return self.design(jobs=jobs, progress=progress).best.devices

    @property
    def _fixed(self) -> bool:
        found = cells(self.spaces, self.structure)
        return bool(self.chosen) or (len(found) == 1 and not found[0].bounds)

    def findings(self, *, cov: float = 0.02, jobs: Jobs = None) -> tuple[Any, ...]:
        """Compute what `tmdi report` shows: the design or assessment, then the checks that apply.

        These are its simulation, its risk, and beside fixed devices the bare frame.

        Args:
            cov: The coefficient of variation that simulation reaches.
            jobs: The number of processes, or a `Workers`. None is one process for each core.

        Returns:
            The results, for `to_html`.
        """
        results: list[Any] = []
        if self._is_simulated:
            return self._simulated_findings(cov, jobs)
        if self._fixed:
            lead = self.assess(jobs=jobs)
            results.append(lead)
        else:
            designs = self.design(jobs=jobs)
            lead = designs.best
            results.append(designs)
        if lead.rate is not None and self.duration:
            common = self._arguments()
            common.update(devices=lead.devices, jobs=jobs)
            if lead.rate > _NEGLIGIBLE_RATE:
                results.append(verify(**common, cov=cov, seed=self.method.seed))
            if self.hazard:
                del common["objective"]
                results.append(risk(**common, hazard=self.hazard))
        if self._fixed and lead.devices:
            results.append(self._bare(jobs))
        return tuple(results)

    def _simulated_findings(self, cov: float, jobs: Jobs) -> tuple[Any, ...]:
        """A nonlinear model's assessment is its simulation, so the lead is simulated to `cov`."""
        precise = replace(self.method, cov=cov)
        results: list[Any] = []
        if self._fixed:
            lead = self.assess(method=precise, jobs=jobs)
            results.append(lead)
        else:
            designs = self.design(jobs=jobs)
            again = replace(self, chosen=designs.best.devices).assess(method=precise, jobs=jobs)
            lead = replace(designs.best, **assessed_fields(again))
            results.append(replace(designs, designs=(lead, *designs.designs[1:])))
        if self.hazard and lead.simulation:
            results.append(replace(self, chosen=lead.devices).risk(jobs=jobs))
        if self._fixed and lead.devices:
            results.append(self._bare(jobs))
        return tuple(results)

    def _bare(self, jobs: Jobs) -> Assessment:
        problem = Problem(**self._arguments(without="uncertainty"), simulated=self._is_simulated)
        bare = problem.assess_bare(as_workers(jobs))
        return replace(bare, warnings=problem.warnings_of_bare(bare))

    @property
    def _is_simulated(self) -> bool:
        if self.chosen:
            return can_yield(self.structure) or not all(map(is_linear, self.chosen))
        slots = (slot for cell in cells(self.spaces, self.structure) for slot in cell.slots)
        return can_yield(self.structure) or not all(slot.is_linear for slot in slots)

    def assess(self, **options: Any) -> Assessment:
        """Do what `tmdi assess` does.

        Args:
            **options: Any keywords of `assess`, such as `sensitivity`.

        Returns:
            The `Assessment`.
        """
        return assess(devices=self.devices(), **(self._arguments() | options))

    def design(self, **options: Any) -> Designs:
        """Do what `tmdi design` does.

        Args:
            **options: Any keywords of `optimise`, such as `jobs`.

        Returns:
            The `Designs`.
        """
        return optimise(space=self.spaces, **(self._arguments() | options))

    def verify(self, **options: Any) -> Verification:
        """Do what `tmdi verify` does.

        Args:
            **options: Any keywords of `verify`, such as `cov`.

        Returns:
            The `Verification`.
        """
        arguments = self._arguments()
        arguments["seed"] = self.method.seed
        devices = self.chosen if self.chosen and not options.get("refine") else self.spaces
        return verify(devices=devices, **(arguments | options))

    def review(self, design: Reviewable = None, **options: Any) -> Review:
        """Review a design against the study's target.

        Args:
            design: Some devices, or a result of `assess`, `design` or `verify`. By default, the
                study's fixed or best devices.
            **options: Any keywords of `review`, such as `jobs`.

        Returns:
            The `Review`.
        """
        if design is None:
            design = self.devices() if self._fixed else self.design(jobs=options.get("jobs"))
        arguments = self._arguments()
        arguments["target"] = self.target
        if self.source:
            arguments["records"] = self.source.records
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
        arguments = self._arguments(without="uncertainty")
        return select_layout(space=self._one_space(), **(arguments | options))

    def trade_off(
        self, over: str, values: Sequence[float] | None = None, **options: Any
    ) -> TradeOff:
        """Do what `tmdi tradeoff` does.

        Args:
            over: The size to vary, as "force" or "inertance".
            values: Its values, in SI units. Forces have a default.
            **options: Any keywords of `trade_off`, such as `target`.

        Returns:
            The `TradeOff`.
        """
        arguments = self._arguments(without="objective")
        return trade_off(space=self._one_space(), over=over, values=values, **(arguments | options))

    def risk(self, **options: Any) -> Risk:
        """Do what `tmdi risk` does, for the study's fixed or best devices.

        Args:
            **options: Any keywords of `risk`, such as `earthquakes`.

        Returns:
            The `Risk`.
        """
        devices = self.best_devices(jobs=options.get("jobs"))
        arguments = self._arguments(without="objective")
        if self.source:  # An envelope or a fitted filter stands between the records and the job.
            arguments["records"] = self.source.records
        return risk(devices=devices, hazard=self.hazard, **(arguments | options))

    def peak_demands(self, devices: Devices, **options: Any) -> Demands:
        """Do what `tmdi risk --demands` does, for these devices.

        A `level` of the hazard's `measure` is on rock if the hazard is.

        Args:
            devices: One device, several, or None.
            **options: Any keywords of `peak_demands`, such as `count`.

        Returns:
            The `Demands`.
        """
        arguments = self._arguments(without="objective")
        arguments["seed"] = arguments.pop("method").seed
        if self.hazard and options.get("level") and options.get("measure") == self.hazard.measure:
            options["level"] *= site_factor(self.hazard, self.excitation)
        return peak_demands(devices=devices, **(arguments | options))

    def size_part(self, device: Device, kind: type[Part], **fixed: Any) -> Sizing:
        """Do what `tmdi size` does, for this device.

        Args:
            device: The ideal device.
            kind: A class of part, such as `BallScrew`.
            **fixed: Any keywords of `size_part`, such as `rated_force`.

        Returns:
            The `Sizing`.
        """
        arguments = self._arguments(without="uncertainty")
        return size_part(device=device, kind=kind, **(arguments | fixed))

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
            "objective": self.objective,
            "method": self.method,
            "uncertainty": self.uncertainty,
            "duration": self.duration,
        }
        return {name: value for name, value in arguments.items() if name != without}


def is_simulated(study: Study) -> bool:
    """Whether the building yields, or any of the devices that may be chosen is nonlinear."""
    return study._is_simulated


def input_warnings(study: Study) -> list[str]:
    """Return the doubts about a study that need no job to be run. Unusable limits are refused."""
    problem = Problem(
        study.structure,
        study.excitation,
        study.limits,
        duration=study.duration,
        simulated=is_simulated(study),
    )
    limited(study.limits, System(study.structure, ()).table)
    site_factor(study.hazard, study.excitation)
    return [*problem.warnings, *site_warnings(study.hazard, study.excitation)]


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
