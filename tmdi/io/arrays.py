"""Files of named arrays: MATLAB's mat, and NumPy's npy and npz."""

import io
import math
import struct
from typing import Any

import numpy as np

from tmdi._checks import at_most
from tmdi.errors import InputError
from tmdi.io.tables.rows import MAX_NUMBERS
from tmdi.io.tables.workbook import check_unpacked_size

_NPY = b"\x93NUMPY"


def variables(data: bytes) -> dict[str, Any] | None:
    """Return the variables by name, or None for another kind of file.

    The fields of a struct are named "struct.field", and the one array of an npy file "array".
    """
    if data.startswith(_NPY) or (data.startswith(b"PK\x03\x04") and b".npy" in data[:300]):
        return _from_numpy(data)
    if (data.startswith(b"MATLAB ") and b"MAT-file" in data[:40]) or _is_version_4(data):
        return _from_matlab(data)
    return None


def _is_version_4(data: bytes) -> bool:
    """Such a file has no mark, but opens with a variable's type, shape and name."""
    if len(data) < 24:
        return False
    for order in "<>":
        code, rows, columns, imaginary, name_length = struct.unpack(f"{order}5i", data[:20])
        is_plain = 0 <= code < 2000 and min(rows, columns) >= 0 and imaginary in (0, 1)
        if is_plain and 1 < name_length < 65 and data[19 + name_length : 20 + name_length] == b"\0":
            return True
    return False


def _from_numpy(data: bytes) -> dict[str, Any]:
    import scipy.sparse

    try:
        if data.startswith(_NPY):
            return {"array": np.load(io.BytesIO(data), allow_pickle=False)}
        check_unpacked_size(data, 8 * MAX_NUMBERS)
        with np.load(io.BytesIO(data), allow_pickle=False) as archive:
            if {"format", "shape", "data"} <= set(archive):
                return {"array": scipy.sparse.load_npz(io.BytesIO(data))}
            return {name: one if one.ndim else one.item() for name, one in archive.items()}
    except InputError:
        raise
    except Exception:  # A damaged file raises whatever its first bad part does.
        raise InputError("the NumPy file is truncated, or holds no plain numbers") from None


def _from_matlab(data: bytes) -> dict[str, Any]:
    import scipy.io

    try:
        listed = scipy.io.whosmat(io.BytesIO(data))
        count = sum(math.prod(shape) for _, shape, kind in listed if kind != "sparse")
        at_most("the count of numbers", count, MAX_NUMBERS, "save only what is used, and sparse")
        loaded = scipy.io.loadmat(io.BytesIO(data), simplify_cells=True)
    except InputError:
        raise
    except NotImplementedError:
        raise InputError("this mat file is in version 7.3: save it with the option -v7") from None
    except Exception:  # A damaged file raises whatever its first bad part does.
        raise InputError("the mat file is damaged or truncated: save it again") from None
    return _flattened({name: value for name, value in loaded.items() if not name.startswith("__")})


def _flattened(fields: dict[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in fields.items():
        if isinstance(value, dict):
            flat |= {f"{name}.{field}": inner for field, inner in _flattened(value).items()}
        else:
            flat[name] = value
    return flat
