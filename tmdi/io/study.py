"""The study file, read into library objects."""

import os
import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from tmdi._runtime.workers import Jobs
from tmdi.assessment.problem import Problem
from tmdi.assessment.results import Assessment
from tmdi.design.designs import Designs
from tmdi.design.layouts import LayoutMap, select_layout
from tmdi.design.objectives import AnnualRate, Objective
from tmdi.design.space import DeviceSpace, cells
from tmdi.design.sweep import optimise
from tmdi.design.tradeoff import TradeOff, trade_off
from tmdi.errors import InputError, warn
from tmdi.excitation.base import Excitation
from tmdi.excitation.fit import FilterFit
from tmdi.hardware.built import Part
from tmdi.hardware.sizing import Sizing, size_part
from tmdi.io.fields import Folder, Section, check_keys
from tmdi.io.sections import criteria, device, excitation, structure
from tmdi.io.sections.risk import HazardSection, read_uncertainty
from tmdi.io.text import decode, encoding, located, read_bytes
from tmdi.jobs.assess import assess
from tmdi.jobs.verification import Verification, verify
from tmdi.models.device import Device, Devices
from tmdi.models.structure import Structure
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method
from tmdi.seismic_risk.demands import Demands
from tmdi.seismic_risk.hazard import Hazard
from tmdi.seismic_risk.risk import Risk, peak_demands, risk
from tmdi.uncertainty.scatter import Uncertainty

FORMAT = 1
_NEGLIGIBLE = 1e-290
"""A failure rate too near underflow to simulate."""

_SECTIONS: dict[str, Callable[[object], Section]] = {
    "structure": structure.read,
    "limits": criteria.LimitsSection.read,
    "hazard": HazardSection.read,
    "objective": criteria.read_objective,
    "method": criteria.MethodSection.read,
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Study:
    """A study file as library objects. `load_study` makes one.

    Attributes:
        duration: The duration of strong shaking in s, if the file gives one.
        spaces: The choices for each `[device]`.
        resolved: The file's contents in SI units, with its defaults.
        source, fit: The excitation as it is described, and the filter that replaces it, if any.
        files, folder: The files that it reads, and where their names start from.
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

    def devices(self) -> tuple[Device, ...]:
        """Return the devices of a study that fixes every one of their parameters."""
        found = cells(self.spaces, self.structure)
        if not self._fixed:
            left = ", ".join(found[0].bounds) or f"the choice among {len(found)} cases"
            raise InputError(
                f"the device is not fully fixed ({left} is left open): give one kind, one "
                "topology and one value for each parameter, or run `tmdi design`"
            )
        return found[0].devices(self.structure)

    def best_devices(self, *, jobs: Jobs = None, progress: bool = False) -> tuple[Device, ...]:
        """Return the study's fixed devices, or else design it and return the best."""
        return (
            self.devices()
            if self._fixed
            else self.design(jobs=jobs, progress=progress).best.devices
        )

    @property
    def _fixed(self) -> bool:
        found = cells(self.spaces, self.structure)
        return len(found) == 1 and not found[0].bounds

    def findings(self, *, cov: float = 0.02, jobs: Jobs = None) -> tuple[Any, ...]:
        """Return what `tmdi report` shows: the design or assessment, then the checks that apply.

        These are its simulation, to a coefficient of variation `cov`, its risk, and beside
        fixed devices the bare frame.
        """
        results: list[Any] = [self.assess(jobs=jobs) if self._fixed else self.design(jobs=jobs)]
        lead = getattr(results[0], "best", results[0])
        if lead.rate is not None and self.duration:
            given = *self._inputs, lead.devices
            options = {"cov": cov, "seed": self.method.seed, "jobs": jobs}
            if lead.rate > _NEGLIGIBLE:
                results.append(verify(*given, **self._settings(options)))
            if self.hazard:
                settings = self._settings({"jobs": jobs}, "objective")
                results.append(risk(*given, self.hazard, **settings))
        if self._fixed and lead.devices:
            problem = Problem(*self._inputs, self.objective, self.method, None, self.duration)
            bare = problem.assess_bare()
            results.append(replace(bare, warnings=problem.notes_on_bare(bare)))
        return tuple(results)

    def assess(self, **options: Any) -> Assessment:
        """Do what `tmdi assess` does. The options, here and below, are the function's."""
        return assess(*self._inputs, self.devices(), **self._settings(options))

    def design(self, **options: Any) -> Designs:
        """Do what `tmdi design` does, by `optimise`."""
        return optimise(*self._inputs, self.spaces, **self._settings(options))

    def verify(self, **options: Any) -> Verification:
        """Do what `tmdi verify` does."""
        return verify(
            *self._inputs, self.spaces, **self._settings({"seed": self.method.seed} | options)
        )

    def select_layout(self, **options: Any) -> LayoutMap:
        """Do what `tmdi layout` does."""
        warn(["layout selection ignores [uncertainty]"] * bool(self.uncertainty))
        return select_layout(
            *self._inputs, self._one_space(), **self._settings(options, "uncertainty")
        )

    def trade_off(self, over: str, values: Sequence[float], **options: Any) -> TradeOff:
        """Do what `tmdi tradeoff` does."""
        settings = self._settings(options, "objective")
        return trade_off(*self._inputs, self._one_space(), over, values, **settings)

    def risk(self, **options: Any) -> Risk:
        """Do what `tmdi risk` does, for the study's fixed or best devices."""
        devices = self.best_devices(jobs=options.get("jobs"))
        return risk(*self._inputs, devices, self.hazard, **self._settings(options, "objective"))

    def peak_demands(self, devices: Devices, **options: Any) -> Demands:
        """Do what `tmdi risk --demands` does, for these devices."""
        given = {"limits": self.limits, "seed": self.method.seed} | options
        settings = self._settings(given, "objective", "method")
        return peak_demands(self.structure, self.excitation, devices, **settings)

    def size_part(self, device: Device, kind: type[Part], **fixed: Any) -> Sizing:
        """Do what `tmdi size` does, for this device."""
        return size_part(*self._inputs, device, kind, **self._settings(fixed, "uncertainty"))

    def _one_space(self) -> DeviceSpace:
        if len(self.spaces) != 1:
            raise InputError("this job needs exactly one [device]: give one")
        return self.spaces[0]

    def _settings(self, options: dict[str, Any], *left_out: str) -> dict[str, Any]:
        names = ("objective", "method", "uncertainty", "duration")
        return {name: getattr(self, name) for name in names if name not in left_out} | options

    @property
    def _inputs(self) -> tuple[Structure, Excitation | None, Limits | None]:
        return self.structure, self.excitation, self.limits


def load_study(source: str | os.PathLike[str] | Mapping[str, Any]) -> Study:
    """Read a study from the path of a TOML file, or from the same contents as a dictionary."""
    if isinstance(source, Mapping):
        return build_study(source, Folder(Path()))
    with located(source):
        data = read_bytes(Path(source))
        if not encoding(data).startswith("utf"):
            warn([f"{source} is not UTF-8, so its title and file names may be misread"])
        try:
            return build_study(tomllib.loads(decode(data)), Folder(Path(source).parent))
        except tomllib.TOMLDecodeError as error:
            raise InputError(
                f"this is not valid TOML: {error}. Text and values with a unit go in straight "
                'quotes, as drift = "5 cm", and numbers take a decimal point'
            ) from None


def build_study(given: Mapping[str, Any], folder: Folder) -> Study:
    check_keys(
        given,
        ["format", "title", *_SECTIONS, "excitation", "device", "uncertainty"],
        required=["structure"],
    )
    if given.get("format", FORMAT) != FORMAT:
        raise InputError(f"format {given['format']!r} is not known to this version: upgrade tmdi")
    title = given.get("title", "")
    if not isinstance(title, str):
        raise InputError(f"the title must be text in quotes, not {title!r}")

    tables: dict[str, Any] = {"objective": {}, "method": {}} | dict(given)
    resolved: dict[str, Any] = {"title": title}
    built: dict[str, Any] = dict.fromkeys(_SECTIONS)
    for name, read in _SECTIONS.items():
        if name in tables:
            with located(f"[{name}]"):
                section = read(tables[name])
                built[name], resolved[name] = section.build(folder), section.resolved()
    if built["objective"] is None:  # It is the annual rate, which needs another section.
        if built["hazard"] is None:
            raise InputError("[objective]: the annual rate needs a hazard curve: add [hazard]")
        built["objective"] = AnnualRate(built["hazard"])
    if "uncertainty" in given:
        with located("[uncertainty]"):
            built["uncertainty"], resolved["uncertainty"] = read_uncertainty(given["uncertainty"])
    shaking = excitation.Shaking()
    if "excitation" in given:
        with located("[excitation]"):
            described = excitation.read(given["excitation"])
            shaking = described.shaking(folder, built["structure"])
            resolved["excitation"] = described.resolved()

    listed = given.get("device", [])
    listed = listed if isinstance(listed, list) else [listed]
    spaces = []
    for number, table in enumerate(listed, 1):
        with located("[device]" if len(listed) == 1 else f"[[device]] number {number}"):
            space, entry = device.read(table)
            space._count(built["structure"])
        spaces.append(space)
        resolved.setdefault("device", []).append(entry)
    built |= vars(shaking) | {
        "title": title,
        "files": tuple(folder.used),
        "folder": folder.root.absolute(),
    }
    return Study(spaces=tuple(spaces), resolved=resolved, **built)
