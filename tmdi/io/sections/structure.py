"""`[structure]`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import PlainValidator

from tmdi._checks import is_list
from tmdi.errors import InputError, located, warn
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
from tmdi.io.sections.storey_keys import StoreySection, read_frames, with_curves
from tmdi.io.sections.structure_parts import read_damping, read_isolator
from tmdi.io.storeys import frame_from_tables
from tmdi.models.plan import MOTIONS
from tmdi.models.structures.damping import NO_LOSS_FACTOR
from tmdi.models.structures.framed_building import FramedBuilding, IsolatedBuilding
from tmdi.models.structures.isolation import IsolatedFrame
from tmdi.models.structures.matrix_structure import MatrixStructure
from tmdi.models.structures.modal_structure import ModalStructure
from tmdi.models.structures.shear_frame import ShearFrame
from tmdi.models.structures.storeys import STOREY_KEYS
from tmdi.models.structures.structure import Structure
from tmdi.models.structures.torsional_frame import TorsionalFrame
from tmdi.reliability.limits import Limits
from tmdi.reliability.strengths import given_strengths, strengths_of

_Damping = Annotated[Any, PlainValidator(read_damping)]
_Masses = Annotated[Any, several("mass")]
_RotaryInertias = Annotated[Any, several("rotary inertia")]
_Offsets = Annotated[Any, PlainValidator(table_of({"x": "length", "y": "length"}))]


def _stiffnesses(given: object) -> object:
    if isinstance(given, Mapping) and not set(given).isdisjoint(MOTIONS):
        dimensions = {"x": "stiffness", "y": "stiffness", "rotation": "torsional stiffness"}
        return table_of(dimensions)(given)
    return values(given, "stiffness")


class Built(NamedTuple):
    """A structure and, if it is to stay elastic, its storeys' known strengths."""

    structure: Structure
    strengths: Limits | None = None


class _Building(StoreySection):
    damping: _Damping = None
    heights: Lengths = None
    loss_factor: Ratios = None
    p_delta: bool | None = None
    yields: bool | None = None
    isolator: Annotated[Any, PlainValidator(read_isolator)] = None
    points: Annotated[Any, PlainValidator(table_of("length"))] = None

    def _given(self, folder: Folder, *left_out: str) -> dict[str, Any]:
        """Return the building's arguments. Its isolator is none of them."""
        given = self.arguments("isolator", "yields", *left_out)
        if isinstance(self.damping, Section):
            given["damping"] = self.damping.build(folder)
        return given

    def _of_linear(self, folder: Folder, *left_out: str) -> dict[str, Any]:
        given = self._given(folder, *left_out) | {"isolator": self.isolator}
        if self.yields is False:
            given.pop("yield_shears", None)
        return without_yield(given)

    def _linear(self, structure: Structure) -> Built:
        """Return a building that cannot yield, with any strengths that it is given."""
        if self.yield_shears is None:
            return Built(structure)
        with located("yield_shears"):
            return Built(structure, given_strengths(structure, self.yield_shears))

    def _as_asked(self, frame: ShearFrame | FramedBuilding, folder: Folder) -> Built:
        """Return a building that may yield, or stay elastic, and on its isolators."""
        if self.yields is not False or not frame.is_nonlinear:
            return Built(self._on_its_base(frame, folder))
        strengths = strengths_of(self._on_its_base(frame, folder))
        return Built(self._on_its_base(frame._without_yield(), folder), strengths)

    def _on_its_base(self, frame: Structure, folder: Folder) -> Structure:
        if self.isolator is None:
            return frame
        with located("isolator"):
            if isinstance(frame, ShearFrame):
                return IsolatedFrame(frame, self.isolator.build(folder))
            if isinstance(frame, FramedBuilding):
                return IsolatedBuilding(frame, self.isolator.build(folder))
        raise InputError(
            "an isolator needs a planar shear frame on it, or [[structure.frame]]: leave it out"
        )


class _Lists(_Building):
    masses: _Masses
    stiffnesses: Annotated[Any, PlainValidator(_stiffnesses)] = None
    damping: _Damping
    rotary_inertias: _RotaryInertias = None
    eccentricities: _Offsets = None
    mass_centres: _Offsets = None
    frame: Annotated[Any, PlainValidator(read_frames)] = None

    def build(self, folder: Folder) -> Built:
        if self.frame is None and not isinstance(self.stiffnesses, Mapping):
            given = with_curves(self._given(folder), folder, self.heights)
            refuse_spatial_keys(given)
            return self._as_asked(ShearFrame(**given), folder)
        if self.rotary_inertias is None:
            raise InputError("the key 'rotary_inertias' is missing: add it")
        if self.frame is None:
            return self._linear(TorsionalFrame(**self._of_linear(folder)))
        return self._as_asked(self._of_frames(folder), folder)

    def _of_frames(self, folder: Folder) -> FramedBuilding:
        given = self._given(folder, "frame")
        for name in ("stiffnesses", "eccentricities"):
            if name in given:
                raise InputError(f"the frames give the building's {name}: leave that key out")
        if given.pop("loss_factor", None):
            raise InputError(f"frames may yield, and {NO_LOSS_FACTOR}")
        for name in ("yield_shears", "backbones"):
            if name in given:
                raise InputError(f"each frame has its own {name}: give them in [[structure.frame]]")
        common = {name: given.pop(name) for name in STOREY_KEYS if name in given}
        for name, value in common.items():
            if value is not False and not any(name in one.inherited(common) for one in self.frame):
                raise InputError(f"{name} is given for all frames, but fits none: leave it out")
        frames = [one.frame(folder, common, self.heights) for one in self.frame]
        return FramedBuilding(**given, frames=frames)


class _Table(_Building, FromTable):
    table: Any
    units: dict[str, str] | None = None
    along: str | None = None
    modes: Any = None

    def build(self, folder: Folder) -> Built:
        entries = self.table if isinstance(self.table, list) else [self.table]
        sources = [structure_files.with_path(entry, folder) for entry in entries]
        options = {key: getattr(self, key) for key in ("units", *FromTable.model_fields)}
        given = self._given(folder, "table", "along", "modes", *options)
        is_whole_file = isinstance(self.table, str) and self.sheet is None
        if is_whole_file and etabs.is_from_etabs(sources[0]["file"]):
            return self._from_etabs(sources[0]["file"], given, folder)
        if self.along is not None or self.modes is not None:
            raise InputError("`along` and `modes` are for ETABS's workbooks: choose with `columns`")
        frame, strengths = frame_from_tables(
            sources,
            options,
            yields=self.yields is not False,
            given=given,
            completed=lambda keys: with_curves(keys, folder, keys.get("heights")),
        )
        self._warn_if_it_yields(frame)
        structure = self._on_its_base(frame, folder)
        if not strengths:
            return Built(structure)
        with located("the strengths"):
            return Built(structure, given_strengths(structure, strengths.get("", strengths)))

    def _from_etabs(self, path: Path, given: dict[str, Any], folder: Folder) -> Built:
        if self.units or self.columns:
            raise InputError("ETABS's tables are known: leave out `units` and `columns`")
        has_strengths = self.yields is False and isinstance(self.yield_shears, Mapping)
        if has_strengths:
            del given["yield_shears"]
        frame = etabs.building_from_etabs(
            path,
            with_curves(given, folder, self.heights),
            along=self.along,
            where=self.where,
            modes=self.modes,
        )
        self._warn_if_it_yields(frame)
        structure = self._on_its_base(frame, folder)
        return self._linear(structure) if has_strengths else Built(structure)

    def _warn_if_it_yields(self, frame: Structure) -> None:
        if self.yields is False and frame.is_nonlinear:
            warn(
                [
                    "beside a table, `yields = false` is for the table's own yield columns, and "
                    "the study's yield values still make the frame yield: to keep it elastic, put "
                    "the strengths in the table; otherwise leave out `yields`"
                ]
            )


class _MatrixBuilding(_Building):
    mass_matrix: Any
    stiffness_matrix: Any
    damping_matrix: Any = None
    floor_dofs: Any = None
    influence: Any = None
    modes: Any = None

    def build(self, folder: Folder) -> Built:
        if (self.damping is None) == (self.damping_matrix is None):
            raise InputError("give exactly one of `damping` and `damping_matrix`")
        entries = {
            name: getattr(self, f"{name}_matrix") for name in ("mass", "stiffness", "damping")
        }
        given = self._of_linear(folder, *(f"{name}_matrix" for name in entries))
        given |= structure_files.matrices_in_si(entries, folder, self.floor_dofs)
        if isinstance(self.influence, str | Mapping):
            given["influence"] = structure_files.influence(self.influence, folder)
        return self._linear(MatrixStructure(**given))


class _Modes(_Building):
    mode_shapes: Any
    masses: _Masses
    periods: Annotated[Any, several("time")]
    damping: _Damping
    rotary_inertias: _RotaryInertias = None
    mass_centres: _Offsets = None

    def build(self, folder: Folder) -> Built:
        given = self._of_linear(folder)
        count = len(self.periods) if is_list(self.periods) else 1
        with located("mode_shapes"):
            given["mode_shapes"] = structure_files.shapes(self.mode_shapes, folder, modes=count)
        return self._linear(ModalStructure(**given))


class _Sap2000(_Building):
    sap2000: Any
    floor_joints: Any
    units: Any
    damping: _Damping
    along: Any = None
    modes: Any = None

    def build(self, folder: Folder) -> Built:
        path = folder(self.sap2000)
        folder.used += sap2000.companions(path).values()
        return self._linear(sap2000.read_sap2000(path, **self._of_linear(folder, "sap2000")))


_FORMS = (_Lists, _Table, _MatrixBuilding, _Modes, _Sap2000)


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
