"""MATLAB's mat files."""

import io
from typing import Any

from tmdi.errors import InputError


def is_mat(data: bytes) -> bool:
    return data.startswith(b"MATLAB ") and b"MAT-file" in data[:40]


def variables(data: bytes) -> dict[str, Any]:
    """Return the variables by name, with the fields of a struct as "struct.field"."""
    import scipy.io

    try:
        loaded = scipy.io.loadmat(io.BytesIO(data), simplify_cells=True)
    except NotImplementedError:
        raise InputError("this mat file is in version 7.3: save it with the option -v7") from None
    except Exception:  # A damaged file raises whatever its first bad part does.
        raise InputError("the mat file is damaged or truncated: save it again") from None
    return _flattened({name: value for name, value in loaded.items() if not name.startswith("__")})


def _flattened(struct: dict[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in struct.items():
        if isinstance(value, dict):
            flat |= {f"{name}.{field}": inner for field, inner in _flattened(value).items()}
        else:
            flat[name] = value
    return flat
