"""The keys that say how storeys yield: in `[structure]`, and in each `[[structure.frame]]`."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import PlainValidator

from tmdi.errors import InputError, located
from tmdi.io import plan_values, units
from tmdi.io.fields import Folder, FromTable, Ratios, Section, check_keys, several, values
from tmdi.io.sections.structure_files import with_path
from tmdi.io.storeys.pushover import read_backbones
from tmdi.models.laws.bouc_wen import BOUC_WEN
from tmdi.models.structures.framed_building import Frame
from tmdi.models.structures.storeys import ULTIMATE_FORMS, YIELD_FORMS


def _yield_values(dimension: str) -> PlainValidator:
    """A storey that stays elastic is inf. As JSON has no infinity, a resolved study has null."""

    def infinite(value: object) -> object:
        return math.inf if value is None or value == "inf" else value

    def read(given: object) -> object:
        if isinstance(given, Mapping) and set(given) <= {"x", "y"}:
            return {axis: read(own) for axis, own in given.items()}
        entries = list(map(infinite, given)) if isinstance(given, list) else infinite(given)
        return values(entries, dimension)

    return PlainValidator(read)


def _backbones(given: object) -> object:
    """Read a file's name, with or without its options, or lists of [drift, shear]."""
    if isinstance(given, str):
        return given
    if isinstance(given, Mapping):
        check_keys(given, ["file", "units", *FromTable.model_fields], required=["file"])
        return dict(given)
    if not isinstance(given, list):
        raise InputError(f"give a file, or for each storey a list of [drift, shear], not {given!r}")
    if not given or isinstance(given[0], list):
        return [_backbones(entry) if isinstance(entry, list) else entry for entry in given]
    if len(given) != 2:
        raise InputError(f'a point is a drift and a shear, as ["2 cm", "900 kN"], not {given!r}')
    return [units.quantity(given[0], "length"), units.quantity(given[1], "force")]


class StoreySection(Section):
    yield_drifts: Annotated[Any, _yield_values("length")] = None
    yield_drift_ratios: Annotated[Any, _yield_values("ratio")] = None
    yield_shears: Annotated[Any, _yield_values("force")] = None
    hardening: Ratios = None
    hysteresis: str | None = None
    smoothness: Any = None
    backbones: Annotated[Any, PlainValidator(_backbones)] = None
    backbones_include_p_delta: bool | None = None
    ultimate_drifts: Annotated[Any, _yield_values("length")] = None
    ultimate_drift_ratios: Annotated[Any, _yield_values("ratio")] = None


def with_curves(given: Mapping[str, Any], folder: Folder, heights: Any) -> dict[str, Any]:
    """Return the keys, with the curves of any file that `backbones` names."""
    if not isinstance(given.get("backbones"), str | Mapping):
        return dict(given)
    with located("backbones"):
        options = with_path(given["backbones"], folder)
        return {**given, "backbones": read_backbones(options.pop("file"), heights, **options)}


class FrameSection(StoreySection):
    name: str
    direction: Annotated[Any, PlainValidator(plan_values.direction)]
    position: Annotated[Any, several("length")]
    stiffnesses: Annotated[Any, several("stiffness")] = None

    def inherited(self, common: Mapping[str, Any]) -> dict[str, Any]:
        """Return those of the building's keys that fit this frame, and that it does not replace."""
        own = self.arguments()
        left_out = set(own)
        for forms in ((*YIELD_FORMS, "backbones"), ULTIMATE_FORMS):
            if not own.keys().isdisjoint(forms):
                left_out.update(forms)
        if "backbones" in own:
            left_out.update(("hardening", "hysteresis", "smoothness"))
        else:
            left_out.add("backbones_include_p_delta")
        if own.get("hysteresis", common.get("hysteresis")) != BOUC_WEN.name:
            left_out.add("smoothness")
        yields = not (own | dict(common)).keys().isdisjoint((*YIELD_FORMS, "backbones"))
        return {name: value for name, value in common.items() if yields and name not in left_out}

    def frame(self, folder: Folder, common: Mapping[str, Any], heights: Any) -> Frame:
        with located(f"the frame {self.name}"):
            keys = with_curves(self.inherited(common) | self.arguments(), folder, heights)
        return Frame(**keys)


def read_frames(given: object) -> list[FrameSection]:
    if not isinstance(given, list):
        raise InputError("write each frame as [[structure.frame]], with two pairs of brackets")
    frames = []
    for number, table in enumerate(given, start=1):
        name = table.get("name") if isinstance(table, Mapping) else None
        with located(name if isinstance(name, str) else f"number {number}"):
            frames.append(FrameSection.read(table))
    return frames
