"""Digests of the inputs of a piece of work, under which its results are filed.

The text that is digested is part of the file format. It follows from `stored_fields`, and from the
`Key` that each internal class writes out, so renaming or extending a class changes no digest.
"""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from tmdi._checks import Array
from tmdi._runtime import stored_fields
from tmdi._runtime.codec import NotStorableError


@dataclass(frozen=True)
class Key:
    """What an internal class's `stored_key` returns: a fixed word, and its defining values."""

    word: str
    values: list[Any]


@dataclass(frozen=True)
class Fingerprint:
    """The digest of a `text`. It is `in_release_1` if that release gave these inputs the same."""

    digest: str
    in_release_1: bool
    text: str


def fingerprint(value: Any) -> Fingerprint:
    """Return the fingerprint of plain values, arrays, stored classes, and those with a `Key`."""
    foreign = []

    def describe(entry: Any) -> Any:
        description = _own(entry)
        if description is None:
            foreign.append(entry)
            return _foreign(entry)
        return description

    text = json.dumps(value, default=describe)
    return Fingerprint(
        hashlib.sha256(text.encode()).hexdigest()[:32], in_release_1=not foreign, text=text
    )


def _own(value: Any) -> Any:
    """Describe an array or an object of this package, or return None."""
    if isinstance(value, np.ndarray):
        return [value.shape, value.dtype.str, hashlib.sha256(value.tobytes()).hexdigest()]
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Key):
        return [[value.word, None], value.values]
    if isinstance(value, type):
        # A kind of device is defined by its network.
        return [value.__qualname__, getattr(value, "network", None)]
    if hasattr(value, "stored_key"):
        return value.stored_key()
    if stored_fields.is_stored(value):
        values = list(stored_fields.first_fields(value).values())
        if added := stored_fields.added_fields(value):
            values.append(added)
        return [type(value), values]
    return None


def _foreign(value: Any) -> list[Array]:
    """Describe another library's object by its numbers."""
    if hasattr(value, "tocsr"):  # A sparse matrix.
        matrix = value.tocsr(copy=True)
        matrix.sum_duplicates()
        return [matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data]
    if hasattr(value, "issiso"):  # A python-control system.
        import control

        return [np.asarray(matrix, float) for matrix in control.ssdata(value)]
    if hasattr(value, "ppf") or hasattr(value, "icdf"):  # A SciPy distribution.
        quantile = value.ppf if hasattr(value, "ppf") else value.icdf
        return [np.asarray(quantile(np.linspace(1e-6, 1 - 1e-6, 101)))]
    if isinstance(value, range):
        return [np.array(value)]
    raise NotStorableError(value)
