"""`[structure]`."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import PlainValidator

from tmdi.errors import InputError
from tmdi.io import matrices, units
from tmdi.io.fields import (
    Folder,
    FromTable,
    Kind,
    Lengths,
    Ratio,
    Ratios,
    Section,
    as_table,
    by_kind,
    check_keys,
    one,
    several,
    values,
)
from tmdi.io.storeys import frame_from_tables
from tmdi.io.tables.sheet import Selection
from tmdi.io.text import located
from tmdi.models import damping
from tmdi.models.isolation import FrictionPendulum, IsolatedFrame, Isolator, LeadRubber
from tmdi.models.matrix_structure import MatrixStructure
from tmdi.models.shear_frame import ShearFrame
from tmdi.models.structure import Structure
from tmdi.models.yielding import YIELD_FORMS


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


class _Storey(Kind):
    coefficients: Annotated[Any, several("damping")]

    def build(self, folder: Folder) -> damping.Damping:
        return damping.StoreyDamping(self.coefficients)


_DAMPING: dict[str, type[Section]] = {
    "modal": _Modal,
    "rayleigh": _Rayleigh,
    "stiffness": _Stiffness,
    "storey": _Storey,
}


def _damping(given: object) -> float | Section:
    if not isinstance(given, Mapping):
        return units.quantity(given, "ratio")
    return by_kind(given, _DAMPING)


class _Isolator(Kind):
    mass: Annotated[float, one("mass")]
    damping: Annotated[float, one("damping")] = 0.0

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


def _isolator(given: object) -> Section:
    return by_kind(given, _ISOLATORS)


def _yield_values(dimension: str) -> PlainValidator:
    """A storey that stays elastic is inf. As JSON has no infinity, a resolved study has null."""

    def infinite(value: object) -> object:
        return math.inf if value is None or value == "inf" else value

    def read(given: object) -> object:
        entries = list(map(infinite, given)) if isinstance(given, list) else infinite(given)
        return values(entries, dimension)

    return PlainValidator(read)


class _Building(Section):
    damping: Annotated[Any, PlainValidator(_damping)] = None
    heights: Lengths = None
    loss_factor: Ratios = None
    yield_drifts: Annotated[Any, _yield_values("length")] = None
    yield_drift_ratios: Annotated[Any, _yield_values("ratio")] = None
    yield_shears: Annotated[Any, _yield_values("force")] = None
    hardening: Ratios = None
    hysteresis: str | None = None
    p_delta: bool | None = None
    isolator: Annotated[Any, PlainValidator(_isolator)] = None

    def _common(self, folder: Folder) -> dict[str, Any]:
        given = {name: getattr(self, name) for name in _Building.model_fields if name != "isolator"}
        if isinstance(self.damping, Section):
            given["damping"] = self.damping.build(folder)
        return {name: value for name, value in given.items() if value is not None}

    def _on_its_base(self, frame: ShearFrame, folder: Folder) -> Structure:
        if self.isolator is None:
            return frame
        with located("isolator"):
            return IsolatedFrame(frame, self.isolator.build(folder))


class _Frame(_Building):
    masses: Annotated[Any, several("mass")]
    stiffnesses: Annotated[Any, several("stiffness")]
    damping: Annotated[Any, PlainValidator(_damping)]

    def build(self, folder: Folder) -> Structure:
        frame = ShearFrame(self.masses, self.stiffnesses, **self._common(folder))
        return self._on_its_base(frame, folder)


class _Table(_Building, FromTable):
    table: Any
    units: dict[str, str] | None = None
    yields: bool | None = None

    def build(self, folder: Folder) -> Structure:
        entries = self.table if isinstance(self.table, list) else [self.table]
        frame = frame_from_tables(
            [_with_path(entry, folder) for entry in entries],
            {
                "units": self.units,
                "sheet": self.sheet,
                "columns": self.columns,
                "where": self.where,
            },
            yields=self.yields is not False,
            given=self._common(folder),
        )
        return self._on_its_base(frame, folder)


def _with_path(given: object, folder: Folder) -> dict[str, Any]:
    """Read `FILE`, or a table with the key `file`."""
    entry = dict(given) if isinstance(given, Mapping) else {"file": given}
    if "file" not in entry:
        raise InputError("the key 'file' is missing: add it")
    return entry | {"file": folder(entry["file"])}


class _Matrices(_Building):
    mass_matrix: Any
    stiffness_matrix: Any
    damping_matrix: Any = None
    floor_dofs: Any = None
    influence: Any = None
    modes: Any = None

    def build(self, folder: Folder) -> Structure:
        if (self.damping is None) == (self.damping_matrix is None):
            raise InputError("give exactly one of `damping` and `damping_matrix`")
        for name in (*YIELD_FORMS, "hardening", "hysteresis", "p_delta", "isolator"):
            if getattr(self, name) is not None and getattr(self, name) is not False:
                raise InputError(
                    f"{name} needs storeys, which matrices do not have: give the building as a "
                    "shear frame, by `masses` and `stiffnesses`. Nonlinear devices work on either"
                )
        given = self._common(folder)
        given.pop("p_delta", None)
        for name, letter in (("mass", "m"), ("stiffness", "k"), ("damping", "c")):
            if (entry := getattr(self, f"{name}_matrix")) is not None:
                with located(f"{name}_matrix"):
                    given[name] = _array(entry, folder, name, (letter, name))
        influence = self.influence
        if isinstance(influence, str | Mapping):
            influence = _array(influence, folder, "ratio", ("r", "iota", "influence"))
        return MatrixStructure(
            **given, floor_dofs=self.floor_dofs, influence=influence, modes=self.modes
        )


def _array(given: object, folder: Folder, dimension: str, usual_names: tuple[str, ...]) -> Any:
    entry = _with_path(given, folder)
    check_keys(entry, ["file", "variable", "unit", *FromTable.model_fields], required=[])
    return matrices.read_in_si(
        entry["file"],
        dimension=dimension,
        unit=entry.get("unit"),
        variable=entry.get("variable"),
        usual_names=usual_names,
        selection=Selection.of(
            entry.get("sheet"), entry.get("columns"), entry.get("where"), known=matrices.COLUMN_KEYS
        ),
    )


def read(given: object) -> Section:
    table = as_table(given)
    forms = (_Frame, _Table, _Matrices)
    check_keys(table, list(dict.fromkeys(k for form in forms for k in form.model_fields)), [])
    chosen = [form for form in forms if set(table) & set(form.model_fields) - _SHARED]
    if len(chosen) > 1:
        raise InputError("give the building one way only: as lists, as a table, or as matrices")
    return (chosen or forms)[0].read(table)


_SHARED = set(_Building.model_fields)
