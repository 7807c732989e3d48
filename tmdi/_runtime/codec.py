"""Library objects as plain JSON values and back, for checkpoints and saved results.

Only the classes of `stored_fields` are rebuilt, each through its own checks: a file runs no code.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from tmdi._runtime import stored_fields
from tmdi.errors import InputError, TmdiError, UnboundedError

_CONTAINERS: dict[str, Callable[[Any], Any]] = {
    "float": float,
    "array": np.array,
    "tuple": tuple,
    "dict": dict,
}
_ERRORS = {"TmdiError": TmdiError, "InputError": InputError, "UnboundedError": UnboundedError}


class NotStorableError(InputError):
    """The value is of a class that files cannot hold, such as a user's own objective."""

    def __init__(self, value: object) -> None:
        super().__init__(f"a {type(value).__name__} is not one of the classes that tmdi can store")


def encode(value: Any) -> Any:
    """Return the value as what `json` can write strictly."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return _tagged("float", repr(value))
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, np.ndarray):
        if np.isfinite(value).all():
            return _tagged("array", value.tolist())
        return _tagged("array", encode(value.tolist()))
    if isinstance(value, list):
        return [encode(entry) for entry in value]
    if isinstance(value, tuple):
        return _tagged("tuple", [encode(entry) for entry in value])
    if isinstance(value, dict):
        return _tagged("dict", [[key, encode(entry)] for key, entry in value.items()])
    if type(value) in _ERRORS.values():
        return _tagged(type(value).__name__, str(value))
    return _encode_object(value)


def _encode_object(value: Any) -> Any:
    if not stored_fields.is_stored(value):
        raise NotStorableError(value)
    given = stored_fields.first_fields(value) | stored_fields.added_fields(value)
    fields = {name: encode(entry) for name, entry in given.items()}
    name = type(value).__name__
    if stored_fields.public_class(name) is type(value):
        return _tagged(name, fields)
    return _tagged("network", [encode(value.network), value.kind, fields])


def _tagged(tag: str, value: Any) -> dict[str, Any]:
    return {"$": tag, "value": value}


def decode(data: Any) -> Any:
    """Return the value that `encode` was given."""
    if isinstance(data, list):
        return [decode(entry) for entry in data]
    if not isinstance(data, dict):
        return data
    tag = data["$"]
    value = data["value"]
    if tag in _CONTAINERS:
        return _CONTAINERS[tag](decode(value))
    if tag in _ERRORS:
        return _ERRORS[tag](value)
    if tag == "network":
        elements, name, fields = value
        kind = stored_fields.public_class("network")(decode(elements), name)
    else:
        fields = value
        kind = _stored_class(tag)
        for name in stored_fields.FIELDS.get(tag, "").split():
            if name not in fields:
                raise KeyError(name)
    return kind(**{name: decode(entry) for name, entry in fields.items()})


def _stored_class(tag: str) -> Any:
    kind = stored_fields.public_class(tag)
    is_device = isinstance(kind, type) and issubclass(kind, stored_fields.public_class("Device"))
    if tag not in stored_fields.FIELDS and not is_device:
        raise InputError(f"{tag!r} is not something that this version stores: upgrade tmdi")
    return kind
