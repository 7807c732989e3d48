"""`[structure]`."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import PlainValidator

from tmdi._checks import is_list
from tmdi.errors import InputError
from tmdi.io import etabs, sap2000
from tmdi.io.building_keys import refuse_spatial_keys, without_yield
from tmdi.io.fields import (
    Folder,
    FromTable,
    Lengths,
    Ratios,
    Section,
    as_table,
    check_keys,
    several,
    values,
)
from tmdi.io.plan_values import table_of
from tmdi.io.sections import structure_files
from tmdi.io.sections.structure_parts import read_damping, read_isolator
from tmdi.io.storeys import frame_from_tables
from tmdi.io.text import located
from tmdi.models.plan import MOTIONS
from tmdi.models.structures.isolation import IsolatedFrame
from tmdi.models.structures.matrix_structure import MatrixStructure
from tmdi.models.structures.modal_structure import ModalStructure
from tmdi.models.structures.shear_frame import ShearFrame
from tmdi.models.structures.structure import Structure
from tmdi.models.structures.torsional_frame import TorsionalFrame

_Damping = Annotated[Any, PlainValidator(read_damping)]
_Masses = Annotated[Any, several("mass")]
_RotaryInertias = Annotated[Any, several("rotary inertia")]
_Offsets = Annotated[Any, PlainValidator(table_of({"x": "length", "y": "length"}))]


def _yield_values(dimension: str) -> PlainValidator:
    """A storey that stays elastic is inf. As JSON has no infinity, a resolved study has null."""

    def infinite(value: object) -> object:
        return math.inf if value is None or value == "inf" else value

    def read(given: object) -> object:
        entries = list(map(infinite, given)) if isinstance(given, list) else infinite(given)
        return values(entries, dimension)

    return PlainValidator(read)


def _stiffnesses(given: object) -> object:
    if isinstance(given, Mapping) and not set(given).isdisjoint(MOTIONS):
        dimensions = {"x": "stiffness", "y": "stiffness", "rotation": "torsional stiffness"}
        return table_of(dimensions)(given)
    return values(given, "stiffness")


class _Building(Section):
    damping: _Damping = None
    heights: Lengths = None
    loss_factor: Ratios = None
    yield_drifts: Annotated[Any, _yield_values("length")] = None
    yield_drift_ratios: Annotated[Any, _yield_values("ratio")] = None
    yield_shears: Annotated[Any, _yield_values("force")] = None
    hardening: Ratios = None
    hysteresis: str | None = None
    p_delta: bool | None = None
    isolator: Annotated[Any, PlainValidator(read_isolator)] = None
    points: Annotated[Any, PlainValidator(table_of("length"))] = None

    def _given(self, folder: Folder, *left_out: str) -> dict[str, Any]:
        """Return the building's arguments. Its isolator is none of them."""
        given = self.arguments("isolator", *left_out)
        if isinstance(self.damping, Section):
            given["damping"] = self.damping.build(folder)
        return given

    def _of_linear(self, folder: Folder, *left_out: str) -> dict[str, Any]:
        return without_yield(self._given(folder, *left_out) | {"isolator": self.isolator})

    def _on_its_base(self, frame: Structure, folder: Folder) -> Structure:
        if self.isolator is None:
            return frame
        if not isinstance(frame, ShearFrame):
            raise InputError("an isolator needs a planar shear frame on it: leave it out")
        with located("isolator"):
            return IsolatedFrame(frame, self.isolator.build(folder))


class _Frame(_Building):
    masses: _Masses
    stiffnesses: Annotated[Any, PlainValidator(_stiffnesses)]
    damping: _Damping
    rotary_inertias: _RotaryInertias = None
    eccentricities: _Offsets = None
    mass_centres: _Offsets = None

    def build(self, folder: Folder) -> Structure:
        if isinstance(self.stiffnesses, Mapping):
            if self.rotary_inertias is None:
                raise InputError("the key 'rotary_inertias' is missing: add it")
            return TorsionalFrame(**self._of_linear(folder))
        given = self._given(folder)
        refuse_spatial_keys(given)
        return self._on_its_base(ShearFrame(**given), folder)


class _Table(_Building, FromTable):
    table: Any
    units: dict[str, str] | None = None
    yields: bool | None = None
    along: str | None = None
    modes: Any = None

    def build(self, folder: Folder) -> Structure:
        entries = self.table if isinstance(self.table, list) else [self.table]
        sources = [structure_files.with_path(entry, folder) for entry in entries]
        options = {key: getattr(self, key) for key in ("units", *FromTable.model_fields)}
        given = self._given(folder, "table", "yields", "along", "modes", *options)
        is_whole_file = isinstance(self.table, str) and self.sheet is None
        if is_whole_file and etabs.is_from_etabs(sources[0]["file"]):
            if self.units or self.columns:
                raise InputError("ETABS's tables are known: leave out `units` and `columns`")
            frame: Structure = etabs.building_from_etabs(
                sources[0]["file"], given, along=self.along, where=self.where, modes=self.modes
            )
        elif self.along is not None or self.modes is not None:
            raise InputError("`along` and `modes` are for ETABS's workbooks: choose with `columns`")
        else:
            yields = self.yields is not False
            frame = frame_from_tables(sources, options, yields=yields, given=given)
        return self._on_its_base(frame, folder)


class _MatrixBuilding(_Building):
    mass_matrix: Any
    stiffness_matrix: Any
    damping_matrix: Any = None
    floor_dofs: Any = None
    influence: Any = None
    modes: Any = None

    def build(self, folder: Folder) -> Structure:
        if (self.damping is None) == (self.damping_matrix is None):
            raise InputError("give exactly one of `damping` and `damping_matrix`")
        entries = {
            name: getattr(self, f"{name}_matrix") for name in ("mass", "stiffness", "damping")
        }
        given = self._of_linear(folder, *(f"{name}_matrix" for name in entries))
        given |= structure_files.matrices_in_si(entries, folder, self.floor_dofs)
        if isinstance(self.influence, str | Mapping):
            given["influence"] = structure_files.influence(self.influence, folder)
        return MatrixStructure(**given)


class _Modes(_Building):
    mode_shapes: Any
    masses: _Masses
    periods: Annotated[Any, several("time")]
    damping: _Damping
    rotary_inertias: _RotaryInertias = None
    mass_centres: _Offsets = None

    def build(self, folder: Folder) -> Structure:
        given = self._of_linear(folder)
        count = len(self.periods) if is_list(self.periods) else 1
        with located("mode_shapes"):
            given["mode_shapes"] = structure_files.shapes(self.mode_shapes, folder, modes=count)
        return ModalStructure(**given)


class _Sap2000(_Building):
    sap2000: Any
    floor_joints: Any
    units: Any
    damping: _Damping
    along: Any = None
    modes: Any = None

    def build(self, folder: Folder) -> Structure:
        path = folder(self.sap2000)
        folder.used += sap2000.companions(path).values()
        return sap2000.read_sap2000(path, **self._of_linear(folder, "sap2000"))


_FORMS = (_Frame, _Table, _MatrixBuilding, _Modes, _Sap2000)


def read(given: object) -> Section:
    table = as_table(given)
    check_keys(table, list(dict.fromkeys(key for form in _FORMS for key in form.model_fields)), [])
    fitting = [form for form in _FORMS if set(table) <= set(form.model_fields)]
    if not fitting:
        raise InputError(
            "give the building one way only: as lists, as a table, as matrices, by its modes, or "
            "as SAP2000's files"
        )
    return fitting[0].read(table)
