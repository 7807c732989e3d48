"""Results whose `repr` fits a screen."""

import dataclasses
import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np

_WIDTH = 100
_MOST_ENTRIES = 3


class Brief:
    """A dataclass, declared with `repr=False`, that shows a line for each field in use."""

    def _shown(self) -> dict[str, Any]:
        return _fields(self)

    def _caption(self) -> str:
        return type(self).__name__

    def __repr__(self) -> str:
        lines = [
            textwrap.shorten(f"{name}={_short(value)},", _WIDTH - 4, placeholder=" ...,")
            for name, value in self._shown().items()
            if not _is_unused(value)
        ]
        return "\n    ".join([f"{type(self).__name__}(", *lines]) + "\n)"


def _fields(value: Any) -> dict[str, Any]:
    names = [field.name for field in dataclasses.fields(value) if not field.name.startswith("_")]
    return {name: getattr(value, name) for name in names}


def _is_unused(value: object) -> bool:
    return value is None or (isinstance(value, tuple | dict | str) and not value)


def _short(value: Any) -> str:
    if isinstance(value, Brief):
        return f"<{value._caption()}>"
    if isinstance(value, float):
        return f"{value:.4g}"
    if isinstance(value, np.ndarray):
        return f"<array of {' by '.join(map(str, value.shape))}>"
    if isinstance(value, Mapping):
        if len(value) > _MOST_ENTRIES:
            return f"<{len(value)} entries>"
        return "{" + ", ".join(f"{key!r}: {_short(one)}" for key, one in value.items()) + "}"
    if isinstance(value, tuple | list):
        if len(value) > _MOST_ENTRIES or any(map(dataclasses.is_dataclass, value[1:])):
            return f"<{len(value)} of {type(value[0]).__name__}>"
        return f"({', '.join(map(_short, value))})"
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        used = {name: one for name, one in _fields(value).items() if not _is_unused(one)}
        entries = ", ".join(f"{name}={_short(one)}" for name, one in used.items())
        return f"{type(value).__name__}({entries})"
    return repr(value)
