"""The pieces from which the study file's schema is built: quantities, and strict sections."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

from pydantic import BaseModel, ConfigDict, PlainValidator, ValidationError

from tmdi._checks import choice, suggestion, written
from tmdi.errors import InputError, located
from tmdi.io import units


def values(given: object, dimension: str) -> float | list[float]:
    """Return in SI one quantity, a list of them, or `{unit, values}`."""
    if isinstance(given, Mapping):
        check_keys(given, ["unit", "values"], required=["unit", "values"])
        listed = given["values"]
        if not isinstance(listed, list) or any(isinstance(value, str) for value in listed):
            raise InputError("beside a unit, values must be a list of bare numbers")
        scale = units.factor(str(given["unit"]), dimension)
        numbers = [units.quantity(value, dimension) for value in listed]
        return [written(one * scale, dimension, f"{one:.10g} {given['unit']}") for one in numbers]
    if isinstance(given, list):
        # JSON has no infinity, so a resolved study writes null for it.
        return [units.quantity(float("inf") if v is None else v, dimension) for v in given]
    return units.quantity(given, dimension)


def check_keys(table: Mapping[str, Any], known: list[str], required: list[str]) -> None:
    for key in table:
        if key not in known:
            raise InputError(f"unknown key {key!r}: {suggestion(key, known)}")
    for key in required:
        if key not in table:
            raise InputError(f"the key {key!r} is missing: add it")


def as_table(given: object) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError(f"expected a table of keys and values, not {given!r}")
    return dict(given)


def one(dimension: str) -> PlainValidator:
    return PlainValidator(partial(units.quantity, dimension=dimension))


def several(dimension: str) -> PlainValidator:
    return PlainValidator(partial(values, dimension=dimension))


Ratio = Annotated[float, one("ratio")]
Frequency = Annotated[float, one("frequency")]
Acceleration = Annotated[float, one("acceleration")]
Time = Annotated[float, one("time")]
Years = Annotated[float, one("years")]
Ratios = Annotated[Any, several("ratio")]
Lengths = Annotated[Any, several("length")]
Forces = Annotated[Any, several("force")]


@dataclass
class Folder:
    """Where a study's files are looked for. It remembers those that were asked for.

    Attributes:
        portable: For each name that was given as an absolute path, the same from the root.
    """

    root: Path
    used: list[Path] = field(default_factory=list)
    portable: dict[str, str] = field(default_factory=dict)

    def __call__(self, name: object) -> Path:
        if not isinstance(name, str) or "\0" in name:
            raise InputError(f"a file's name must be text in quotes, not {name!r}")
        written = Path(name.replace("\\", "/"))
        if written.is_absolute():
            self.portable[name] = relative_name(written, self.root.absolute())
        self.used.append((self.root / written).absolute())
        return self.used[-1]

    def matching(self, pattern: str) -> list[Path]:
        """Return the file of this name or, failing that, those that match it as in "*.AT2"."""
        path = self(pattern)
        found = []
        with suppress(OSError):  # Reading it will say what is wrong with the name.
            if not path.exists():
                found = sorted(path.parent.glob(re.sub(r"\*+", "*", path.name)))
        self.used += found
        return found or [path]


def relative_name(path: Path, start: Path) -> str:
    """Return the way from a folder to a path. On another drive there is none but its name."""
    if path.is_relative_to(start):
        return path.relative_to(start).as_posix()
    try:
        return Path(os.path.relpath(path.parent.resolve() / path.name, start.resolve())).as_posix()
    except ValueError:
        return path.name


class Section(BaseModel):
    """A table of the study file. It checks keys, types and units; the model checks the values."""

    model_config = ConfigDict(frozen=True, strict=True, defer_build=True)

    @classmethod
    def read(cls, given: object) -> Self:
        table = as_table(given)
        required = [name for name, key in cls.model_fields.items() if key.is_required()]
        check_keys(table, list(cls.model_fields), required)
        try:
            return cls.model_validate(table)
        except ValidationError as error:
            first = error.errors()[0]
            cause = first.get("ctx", {}).get("error") or f"{first['msg']}, not {first['input']!r}"
            with located(first["loc"][0]):
                raise InputError(str(cause)) from None

    def arguments(self, *left_out: str) -> dict[str, Any]:
        """Return the keys that have a value, to be passed on to the model."""
        return {k: v for k, v in self if v is not None and k not in ("kind", *left_out)}

    def resolved(self) -> dict[str, Any]:
        """Return the table in SI units, with its defaults."""
        return {key: _resolved(value) for key, value in self if value is not None}

    def build(self, folder: Folder) -> Any:
        """Return the library object that the table describes."""
        raise NotImplementedError


def _resolved(value: Any) -> Any:
    if isinstance(value, list):
        return [_resolved(entry) for entry in value]
    return value.resolved() if isinstance(value, Section) else value


S = TypeVar("S", bound=Section)


def by_kind(given: object, kinds: Mapping[str, type[S]], default: str = "") -> S:
    """Read a table whose `kind` says which keys it has."""
    table = as_table(given)
    kind = table.get("kind", default)
    if not kind:
        known = dict.fromkeys(key for section in kinds.values() for key in section.model_fields)
        check_keys(table, list(known), required=[])
        raise InputError(f"the key 'kind' is missing: use one of {', '.join(kinds)}")
    kind = choice("kind", kind.lower() if isinstance(kind, str) else kind, kinds)
    return kinds[kind].read(table | {"kind": kind})


class FromTable(Section):
    """The keys with which any section chooses the part of a file that it reads."""

    sheet: str | None = None
    columns: Any = None
    where: Any = None


class Kind(Section):
    """One of the alternatives of `by_kind`."""

    kind: str
