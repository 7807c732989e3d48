"""The tables within `[structure]`: its damping, and its isolator."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import PlainValidator

from tmdi.io import plan_values, units
from tmdi.io.fields import Folder, Kind, Ratio, Section, by_kind, one, several
from tmdi.models.structures import damping
from tmdi.models.structures.isolation import FrictionPendulum, Isolator, LeadRubber


class _Modal(Kind):
    ratio: Ratio

    def build(self, folder: Folder) -> damping.Damping:
        return damping.ModalDamping(self.ratio)


class _Rayleigh(Kind):
    ratio: Ratio
    modes: Any = (1, 2)

    def build(self, folder: Folder) -> damping.Damping:
        return damping.RayleighDamping(self.ratio, self.modes)


class _Stiffness(Kind):
    ratio: Ratio

    def build(self, folder: Folder) -> damping.Damping:
        return damping.StiffnessDamping(self.ratio)


class _Mass(Kind):
    ratio: Ratio

    def build(self, folder: Folder) -> damping.Damping:
        return damping.MassDamping(self.ratio)


class _Storey(Kind):
    coefficients: Annotated[Any, several("damping")]

    def build(self, folder: Folder) -> damping.Damping:
        return damping.StoreyDamping(self.coefficients)


_DAMPING: dict[str, type[Section]] = {
    "modal": _Modal,
    "rayleigh": _Rayleigh,
    "stiffness": _Stiffness,
    "mass": _Mass,
    "storey": _Storey,
}


def read_damping(given: object) -> float | Section:
    if not isinstance(given, Mapping):
        return units.quantity(given, "ratio")
    return by_kind(given, _DAMPING)


class _Isolator(Kind):
    mass: Annotated[float, one("mass")]
    damping: Annotated[float, one("damping")] = 0.0
    positions: Annotated[Any, PlainValidator(plan_values.position)] = None

    def build(self, folder: Folder) -> Isolator:
        kind = LeadRubber if self.kind == "lead-rubber" else FrictionPendulum
        return kind(**self.arguments())


class _LeadRubber(_Isolator):
    stiffness: Annotated[float, one("stiffness")]
    strength: Annotated[float, one("force")]
    hardening: Ratio = LeadRubber.hardening


class _FrictionPendulum(_Isolator):
    radius: Annotated[float, one("length")]
    friction: Ratio
    yield_drift: Annotated[float, one("length")] = FrictionPendulum.yield_drift


_ISOLATORS: dict[str, type[Section]] = {
    "lead-rubber": _LeadRubber,
    "friction-pendulum": _FrictionPendulum,
}


def read_isolator(given: object) -> Section:
    return by_kind(given, _ISOLATORS)
