"""Matrices and vectors from Matrix Market, text, npy and mat files."""

import io
import os
from pathlib import Path
from typing import Any

import numpy as np

from tmdi._checks import choice
from tmdi.errors import InputError
from tmdi.io import matlab, numbers
from tmdi.io.table import from_lines, is_workbook, read_table
from tmdi.io.text import decode, located, read_bytes
from tmdi.models.reduction import check_size


def read_matrix(path: str | os.PathLike[str], variable: str | None = None) -> Any:
    """Return the array or SciPy sparse array in a file, as it stands: no unit is applied.

    Args:
        variable: Which variable of a mat file that holds several.
    """
    return read(Path(path), variable, ())


def read(path: Path, variable: str | None, usual_names: tuple[str, ...]) -> Any:
    with located(path):
        data = read_bytes(path)
        if matlab.is_mat(data):
            return _variable(matlab.variables(data), variable, usual_names)
        if data.startswith(b"\x93NUMPY"):
            try:
                return np.load(io.BytesIO(data), allow_pickle=False)
            except (ValueError, EOFError):
                raise InputError("the npy file is truncated, or holds no plain numbers") from None
        text = "" if is_workbook(data) else decode(data)
        if (start := text[:1000].lower().find("%%matrixmarket")) >= 0:
            return _matrix_market(text[start:])
        return read_table(data).split()[1].matrix()


def _variable(variables: dict[str, Any], name: str | None, usual_names: tuple[str, ...]) -> Any:
    if name is not None:
        return variables[choice("variable", name, variables)]
    fitting = [n for n in variables if n.rsplit(".", 1)[-1].lower() in usual_names] or variables
    if len(fitting) != 1:
        raise InputError(f"the file holds {list(variables)}: choose one with `variable`")
    return variables[next(iter(fitting))]


def _matrix_market(text: str) -> Any:
    """Read through the shared text layer, as SciPy's reader takes "1,5" and "1.0D+3" for 1."""
    import scipy.sparse

    lines = text.lstrip().split("\n")
    banner = lines[0].lower().split()
    if (
        len(banner) != 5
        or banner[3] not in ("real", "integer", "double")
        or banner[4] not in ("general", "symmetric")
    ):
        raise InputError("the Matrix Market file must be real, and general or symmetric")
    body = from_lines(lines).split()[1]
    size = body.part(0, 1).values().astype(int).tolist()
    symmetric, sparse = banner[4] == "symmetric", banner[2] == "coordinate"
    if len(size) != 2 + sparse or min(size) < 0:
        raise InputError(f"line {body.lines[0]} must give the matrix's size: the file is damaged")
    check_size(max(size[:2]))
    expected = (
        size[2] if sparse else size[0] * (size[0] + 1) // 2 if symmetric else size[0] * size[1]
    )
    if len(body.rows) - 1 != expected:
        raise InputError(
            f"the header promises {expected} entries, but there are {len(body.rows) - 1}: "
            "the file is truncated or damaged, so write it again"
        )
    numbers.check_ending(text)
    if not expected:
        return scipy.sparse.coo_array(tuple(size[:2]))
    entries = body.part(1).matrix()
    if entries.shape[1] != 1 + 2 * sparse:
        raise InputError(f"each entry must have {1 + 2 * sparse} numbers: the file is damaged")
    if sparse:
        rows, columns = entries[:, :2].T.astype(int) - 1
    else:
        columns, rows = (
            np.triu_indices(size[0]) if symmetric else np.divmod(range(expected), size[0])
        )
    if min(rows.min(), columns.min()) < 0 or rows.max() >= size[0] or columns.max() >= size[1]:
        raise InputError("an entry lies outside the matrix: rows and columns count from 1")
    if symmetric and (rows > columns).any() and (rows < columns).any():
        raise InputError("a symmetric file must list one triangle only: mark it as general")
    matrix = scipy.sparse.coo_array((entries[:, -1], (rows, columns)), shape=size[:2])
    return matrix + matrix.T - scipy.sparse.diags_array(matrix.diagonal()) if symmetric else matrix
