"""Library objects as plain JSON values and back, for checkpoints and saved results.

Only the package's public classes are rebuilt, each through its own checks: a file runs no code.
"""

import dataclasses
import hashlib
import importlib
import json
import math
from functools import partial
from typing import Any

import numpy as np

from tmdi.errors import InputError, TmdiError


def encode(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return {"$": "float", "value": repr(value)}
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, np.ndarray):
        plain = np.isfinite(value).all()
        return {"$": "array", "value": value.tolist() if plain else encode(value.tolist())}
    if isinstance(value, list):
        return [encode(entry) for entry in value]
    if isinstance(value, tuple):
        return {"$": "tuple", "value": [encode(entry) for entry in value]}
    if isinstance(value, dict):
        return {"$": "dict", "value": [[key, encode(entry)] for key, entry in value.items()]}
    if isinstance(value, TmdiError):
        return {"$": type(value).__name__, "value": str(value)}
    fields = {field.name: encode(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if hasattr(value, "network") and getattr(_package(), type(value).__name__, None) is not type(
        value
    ):
        return {"$": "network", "value": [encode(value.network), value.kind, fields]}
    return {"$": type(value).__name__, "value": fields}


def decode(data: Any) -> Any:
    if isinstance(data, list):
        return [decode(entry) for entry in data]
    if not isinstance(data, dict):
        return data
    tag, value = data["$"], data["value"]
    if tag in _PLAIN:
        return _PLAIN[tag](decode(value))
    if tag == "network":
        elements, name, fields = value
        return _package().network(decode(elements), name)(**_decoded(fields))
    kind = getattr(_package(), tag) if tag in _package().__all__ else None
    if isinstance(kind, type) and issubclass(kind, TmdiError):
        return kind(value)
    if not (isinstance(kind, type) and dataclasses.is_dataclass(kind)):
        raise InputError(f"{tag!r} is not something that this version stores: upgrade tmdi")
    return kind(**_decoded(value))


_PLAIN: dict[str, Any] = {"float": float, "array": np.array, "tuple": tuple, "dict": dict}


def _decoded(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: decode(value) for name, value in fields.items()}


def _package() -> Any:
    return importlib.import_module("tmdi")


def fingerprint(value: Any) -> str:
    """Return a digest of everything that defines a function's or a task's result."""
    return hashlib.sha256(json.dumps(value, default=_defining).encode()).hexdigest()[:32]


def _defining(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return [value.shape, value.dtype.str, hashlib.sha256(value.tobytes()).hexdigest()]
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if hasattr(value, "__qualname__"):  # A function, a bound method, or a kind of device.
        return [value.__qualname__, getattr(value, "__self__", getattr(value, "network", None))]
    if dataclasses.is_dataclass(value):
        return [type(value), [getattr(value, field.name) for field in dataclasses.fields(value)]]
    import joblib

    return joblib.hash(value)
