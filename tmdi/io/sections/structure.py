"""`[structure]`."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import PlainValidator

from tmdi.io import units
from tmdi.io.fields import Kind, Lengths, Ratio, Ratios, Section, by_kind, several
from tmdi.models import damping
from tmdi.models.shear_frame import ShearFrame
from tmdi.models.structure import Structure


class _Modal(Kind):
    ratio: Ratio

    def build(self) -> damping.Damping:
        return damping.ModalDamping(self.ratio)


class _Rayleigh(Kind):
    ratio: Ratio
    modes: Any = (1, 2)

    def build(self) -> damping.Damping:
        return damping.RayleighDamping(self.ratio, self.modes)


class _Stiffness(Kind):
    ratio: Ratio

    def build(self) -> damping.Damping:
        return damping.StiffnessDamping(self.ratio)


class _Storey(Kind):
    coefficients: Annotated[Any, several("damping")]

    def build(self) -> damping.Damping:
        return damping.StoreyDamping(self.coefficients)


def _damping(given: object) -> float | Section:
    if not isinstance(given, Mapping):
        return units.quantity(given, "ratio")
    return by_kind(
        given, {"modal": _Modal, "rayleigh": _Rayleigh, "stiffness": _Stiffness, "storey": _Storey}
    )


class _Frame(Section):
    masses: Annotated[Any, several("mass")]
    stiffnesses: Annotated[Any, several("stiffness")]
    damping: Annotated[Any, PlainValidator(_damping)]
    heights: Lengths = None
    loss_factor: Ratios = None

    def build(self) -> Structure:
        model = self.damping.build() if isinstance(self.damping, Section) else self.damping
        return ShearFrame(**self.arguments("damping"), damping=model)


def read(given: object) -> Section:
    return _Frame.read(given)
