"""Matrices and vectors from Matrix Market, text, npy and mat files."""

import io
import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tmdi._checks import Array, choice
from tmdi.errors import InputError
from tmdi.io import matlab, numbers
from tmdi.io.table import Table, from_lines, is_workbook, read_table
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
    _, body = from_lines(lines).split()
    header = _MarketHeader.of(lines[0], body)
    if len(body.rows) - 1 != header.entries:
        raise InputError(
            f"the header promises {header.entries} entries, but there are {len(body.rows) - 1}: "
            "the file is truncated or damaged, so write it again"
        )
    numbers.check_ending(text)
    if not header.entries:
        return scipy.sparse.coo_array(header.shape)

    entries = body.part(1).matrix()
    rows, columns = header.places(entries)
    matrix = scipy.sparse.coo_array((entries[:, -1], (rows, columns)), shape=header.shape)
    if not header.symmetric:
        return matrix
    if (rows > columns).any() and (rows < columns).any():
        raise InputError("a symmetric file must list one triangle only: mark it as general")
    return matrix + matrix.T - scipy.sparse.diags_array(matrix.diagonal())


class _MarketHeader(NamedTuple):
    shape: tuple[int, int]
    entries: int
    sparse: bool
    symmetric: bool

    @classmethod
    def of(cls, first_line: str, body: Table) -> "_MarketHeader":
        banner = first_line.lower().split()
        if (
            len(banner) != 5
            or banner[3] not in ("real", "integer", "double")
            or banner[4] not in ("general", "symmetric")
        ):
            raise InputError("the Matrix Market file must be real, and general or symmetric")
        sparse = banner[2] == "coordinate"
        symmetric = banner[4] == "symmetric"
        size = body.part(0, 1).values().astype(int).tolist()
        if len(size) != (3 if sparse else 2) or min(size) < 0:
            raise InputError(
                f"line {body.lines[0]} must give the matrix's size: the file is damaged"
            )
        rows, columns = size[:2]
        check_size(max(rows, columns))
        if sparse:
            entries = size[2]
        elif symmetric:
            entries = rows * (rows + 1) // 2
        else:
            entries = rows * columns
        return cls(shape=(rows, columns), entries=entries, sparse=sparse, symmetric=symmetric)

    def places(self, entries: Array) -> tuple[Array, Array]:
        """Return each entry's row and column, from 0. Dense entries run down the columns."""
        width = 3 if self.sparse else 1
        if entries.shape[1] != width:
            raise InputError(f"each entry must have {width} numbers: the file is damaged")
        row_count, column_count = self.shape
        if self.sparse:
            rows, columns = entries[:, :2].T.astype(int) - 1
        elif self.symmetric:
            columns, rows = np.triu_indices(row_count)
        else:
            columns, rows = np.divmod(np.arange(self.entries), row_count)
        inside = (rows >= 0) & (rows < row_count) & (columns >= 0) & (columns < column_count)
        if not inside.all():
            raise InputError("an entry lies outside the matrix: rows and columns count from 1")
        return rows, columns
