"""`[excitation]`, where it is a wind."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import PlainValidator

from tmdi.errors import InputError
from tmdi.excitation.base import Excitation
from tmdi.excitation.wind.codes import Wind
from tmdi.io import plan_values
from tmdi.io.fields import (
    Folder,
    Frequency,
    FromTable,
    Kind,
    Lengths,
    Ratio,
    Ratios,
    Time,
    Years,
    one,
)
from tmdi.io.wind import read_base_moments, read_wind_tunnel
from tmdi.jobs.study import StudyShaking
from tmdi.models.structures.structure import Structure

Speed = Annotated[float, one("velocity")]


class WindSection(Kind):
    return_period: Years | None = None
    component: Any = None
    direction: Annotated[Any, PlainValidator(plan_values.direction)] = None
    centre: Lengths = None
    duration: Time | None = None

    def resolved_for(self, source: Any) -> dict[str, Any]:
        return self.resolved()

    def shaking(self, folder: Folder, structure: Structure) -> StudyShaking:
        wind = self.build(folder)
        wind.acting_on(structure)  # It refuses a wind that does not fit the building.
        return StudyShaking(excitation=wind, source=wind, duration=wind.own_duration())


class _Code(WindSection):
    code: Any = Wind.code
    speed: Speed
    speed_return_period: Years | None = None
    terrain: Any = None
    exposure: Any = None
    edition: Any = None
    width: Lengths
    depth: Lengths = None
    drag: Ratios = None
    aerodynamic_damping: bool = Wind.aerodynamic_damping
    decay: Ratio = Wind.decay
    air_density: Annotated[float, one("density")] = Wind.air_density
    cutoff: Frequency | None = None

    def build(self, folder: Folder) -> Excitation:
        return Wind(**self.arguments())


class _Tunnel(WindSection):
    file: str
    speed: Speed | None = None
    model_speed: Speed | None = None
    length_scale: Ratio | None = None
    units: str | None = None
    torque_units: str | None = None
    dt: Time | None = None
    sheet: str | None = None

    def build(self, folder: Folder) -> Excitation:
        return read_wind_tunnel(folder(self.file), **self.arguments("file"))


class _BaseMoments(WindSection, FromTable):
    file: str
    sides: Any = None
    units: str | None = None
    frequency_units: str | None = None
    mean: Annotated[float, one("moment")] | None = None
    speed: Speed | None = None
    model_speed: Speed | None = None

    def build(self, folder: Folder) -> Excitation:
        return read_base_moments(folder(self.file), **self.arguments("file"))


def check_changed_wind(of_study: Mapping[str, Any], changes: Mapping[str, Any]) -> None:
    """Refuse a load case that would give measured loads another name, and the same strength."""
    kind = str(of_study.get("kind")).lower()
    if kind not in ("wind-tunnel", "base-moments") or "file" in changes:
        return
    if "return_period" in changes and "speed" not in changes:
        raise InputError(
            "a return_period only names the speed of your own loads, and does not change them: "
            "give the case the `speed` of that return period too"
        )
    if kind == "base-moments" and "speed" in changes and "model_speed" not in {*of_study, *changes}:
        raise InputError(
            "another speed needs that which the file's spectra are for: give it as `model_speed`"
        )


WINDS: dict[str, type[WindSection]] = {
    "wind": _Code,
    "wind-tunnel": _Tunnel,
    "base-moments": _BaseMoments,
}
