"""The Matrix Market format."""

from typing import Any, NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.errors import InputError
from tmdi.io import numbers
from tmdi.io.tables.delimited import from_text
from tmdi.io.tables.layout import numeric_layout
from tmdi.io.tables.rows import Rows
from tmdi.models.structures.reduction import check_size


def from_matrix_market(text: str) -> Any:
    """Read through the shared text layer, as SciPy's reader takes "1,5" and "1.0D+3" for 1."""
    import scipy.sparse

    layout = numeric_layout(from_text(text))
    header = _MarketHeader.of(text[:200].partition("\n")[0], layout.body)
    width = 3 if header.sparse else 1
    entries = layout.body.kept(range(1, len(layout.body.cells))).numbers(range(width), width)
    if len(entries) != header.entries:
        raise InputError(
            f"the header promises {header.entries} entries, but there are {len(entries)}: "
            "the file is truncated or damaged, so write it again"
        )
    numbers.check_ending(text)
    if not header.entries:
        return scipy.sparse.coo_array(header.shape)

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
    def of(cls, first_line: str, body: Rows) -> "_MarketHeader":
        banner = first_line.lower().split()
        if (
            len(banner) != 5
            or banner[3] not in ("real", "integer", "double")
            or banner[4] not in ("general", "symmetric")
        ):
            raise InputError("the Matrix Market file must be real, and general or symmetric")
        sparse = banner[2] == "coordinate"
        symmetric = banner[4] == "symmetric"
        size = [int(cell) if cell.isdecimal() else -1 for cell in body.cells[0]]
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
        row_count, column_count = self.shape
        if self.sparse:
            rows, columns = entries[:, :2].T.clip(0, 1e9).astype(int) - 1
        elif self.symmetric:
            columns, rows = np.triu_indices(row_count)
        else:
            columns, rows = np.divmod(np.arange(self.entries), row_count)
        inside = (rows >= 0) & (rows < row_count) & (columns >= 0) & (columns < column_count)
        if not inside.all():
            raise InputError("an entry lies outside the matrix: rows and columns count from 1")
        return rows, columns
