"""The study file, read into library objects."""

import os
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tmdi._checks import positive
from tmdi.design.assessment import Assessment
from tmdi.design.layouts import LayoutMap, select_layout
from tmdi.design.objectives import Objective
from tmdi.design.problem import assess
from tmdi.design.space import DeviceSpace, cells
from tmdi.design.sweep import Designs, optimise
from tmdi.errors import InputError, warn
from tmdi.excitation.base import Excitation
from tmdi.excitation.fit import FilterFit, fit_filter
from tmdi.io.fields import Folder, Section, check_keys
from tmdi.io.sections import criteria, device, excitation, structure
from tmdi.io.text import decode, encoding, located, read_bytes
from tmdi.models.device import Device
from tmdi.models.structure import Structure
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method

FORMAT = 1

_SECTIONS: dict[str, Callable[[object], Section]] = {
    "structure": structure.read,
    "excitation": excitation.read,
    "limits": criteria.LimitsSection.read,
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
        files: The files that it reads.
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
    fit: FilterFit | None = None
    files: tuple[Path, ...] = ()

    def devices(self) -> tuple[Device, ...]:
        """Return the devices of a study that fixes every one of their parameters."""
        found = cells(self.spaces, self.structure)
        if len(found) > 1 or found[0].bounds:
            left = ", ".join(found[0].bounds) or f"the choice among {len(found)} cases"
            raise InputError(
                f"the device is not fully fixed ({left} is left open): give one kind, one "
                "topology and one value for each parameter, or run `tmdi design`"
            )
        return found[0].devices(self.structure)

    def best_devices(
        self, *, jobs: int | None = None, progress: bool = False
    ) -> tuple[Device, ...]:
        """Return the study's fixed devices, or else design it and return the best."""
        found = cells(self.spaces, self.structure)
        if len(found) == 1 and not found[0].bounds:
            return found[0].devices(self.structure)
        return self.design(jobs=jobs, progress=progress).best.devices

    def assess(self) -> Assessment:
        """Do what `tmdi assess` does."""
        return assess(*self._inputs, self.devices(), **self._criteria)

    def design(self, *, jobs: int | None = None, progress: bool = False) -> Designs:
        """Do what `tmdi design` does."""
        return optimise(*self._inputs, self.spaces, **self._criteria, jobs=jobs, progress=progress)

    def select_layout(
        self, *, loss: float = 0.1, jobs: int | None = None, progress: bool = False
    ) -> LayoutMap:
        """Do what `tmdi layout` does."""
        if len(self.spaces) != 1:
            raise InputError('layout selection needs one [device], of the kind "fsi"')
        return select_layout(
            *self._inputs, self.spaces[0], loss=loss, **self._criteria, jobs=jobs, progress=progress
        )

    @property
    def _criteria(self) -> dict[str, Any]:
        return {"objective": self.objective, "method": self.method}

    @property
    def _inputs(self) -> tuple[Structure, Excitation | None, Limits | None]:
        return self.structure, self.excitation, self.limits


def load_study(source: str | os.PathLike[str] | Mapping[str, Any]) -> Study:
    """Read a study from the path of a TOML file, or from the same contents as a dictionary."""
    if isinstance(source, Mapping):
        return _study(source, Folder(Path()))
    with located(source):
        data = read_bytes(Path(source))
        if not encoding(data).startswith("utf"):
            warn([f"{source} is not UTF-8, so its title and file names may be misread"])
        try:
            return _study(tomllib.loads(decode(data)), Folder(Path(source).parent))
        except tomllib.TOMLDecodeError as error:
            raise InputError(
                f"this is not valid TOML: {error}. Text and values with a unit go in straight "
                'quotes, as drift = "5 cm", and numbers take a decimal point'
            ) from None


def _study(given: Mapping[str, Any], folder: Folder) -> Study:
    check_keys(given, ["format", "title", *_SECTIONS, "device"], required=["structure"])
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
    shaking = resolved.get("excitation", {})
    duration = shaking.get("duration", getattr(built["excitation"], "duration", None))
    if duration is not None:
        with located("[excitation]"):
            shaking["duration"] = positive("duration", duration)
    built["source"] = built["excitation"]
    if shaking.get("fit"):
        periods = built["structure"].periods
        span = min(periods[:3].min(), periods[0] / 5), 1.5 * periods[0]
        fit = built["fit"] = fit_filter(built["source"], span)
        built["excitation"] = fit.filter
        warn([_fit_note(fit)])

    listed = given.get("device", [])
    listed = listed if isinstance(listed, list) else [listed]
    spaces = []
    for number, table in enumerate(listed, 1):
        with located("[device]" if len(listed) == 1 else f"[[device]] number {number}"):
            space, entry = device.read(table)
            space._count(built["structure"])
        spaces.append(space)
        resolved.setdefault("device", []).append(entry)
    built |= {"title": title, "duration": duration, "files": tuple(folder.used)}
    return Study(spaces=tuple(spaces), resolved=resolved, **built)


def _fit_note(fit: FilterFit) -> str:
    return (
        f"the fitted filter's responses are off by up to {100 * fit.error:.1f} % between "
        f"{fit.periods[0]:.2g} and {fit.periods[1]:.2g} s, and failure rates by much more: "
        "confirm the result without `fit`"
    )
