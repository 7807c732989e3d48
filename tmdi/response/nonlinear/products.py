"""A matrix times the rows of many motions: by BLAS if it is dense, and else term by term."""

from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.compilation import built_in, inner, leaf

Blocks = list[tuple[int, Array]]
"""Matrices, each with the first of the rows that it multiplies. Their products are summed."""

TERMS = 4
"""A sparse product takes so many terms at a time, or a row's only two."""
_BLAS_GAIN = 4
"""BLAS takes about so many terms in the time of one of ours."""
_NEGLIGIBLE = 1e-60
"""Smaller shares of a row's largest entry would lead to subnormal numbers, which are slow."""


@built_in
class Product(NamedTuple):
    """Either a `dense` matrix on the rows from the `first` on, or a sparse one.

    Attributes:
        ends: Zero, and then where each row's `columns` and `values` end.
    """

    dense: Array
    first: int
    ends: Array
    columns: Array
    values: Array


def product(blocks: Blocks) -> Product:
    """Return the sum of the blocks, in the form that is quicker."""
    width = max(first + block.shape[1] for first, block in blocks)
    matrix = np.zeros((len(blocks[0][1]), width))
    for first, block in blocks:
        matrix[:, first : first + block.shape[1]] += block
    sizes = np.abs(matrix)
    matrix[sizes < _NEGLIGIBLE * sizes.max(axis=1, keepdims=True, initial=0)] = 0

    rows, columns = np.nonzero(matrix)
    counts = np.bincount(rows, minlength=len(matrix))
    padded = np.where(counts <= 2, 2, -(-counts // TERMS) * TERMS)
    first = int(columns.min(initial=width))
    used = matrix[:, first : columns.max(initial=0) + 1]
    if 0 < used.size < _BLAS_GAIN * padded.sum() and padded.max() > TERMS:
        none = np.zeros(0, np.uint32)
        return Product(np.ascontiguousarray(used), first, none, none, np.zeros(0))

    ends = np.append(0, np.cumsum(padded))
    entries = ends[rows] + np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]
    # The entries that fill a row up are zero times the first row.
    padded_columns = np.zeros(ends[-1], np.uint32)
    padded_values = np.zeros(ends[-1])
    padded_columns[entries] = columns
    padded_values[entries] = matrix[rows, columns]
    return Product(np.zeros((0, 0)), 0, ends.astype(np.uint32), padded_columns, padded_values)


NO_PRODUCT = product([(0, np.zeros((0, 0)))])


@inner
def by_blas(matrix: Array, rows: Array, out: Array) -> None:
    np.dot(matrix, rows, out)


@leaf
def multiply(matrix: Product, work: Array, out: Array) -> None:
    """Put the product in `out`, which has a row for each of the matrix's."""
    if len(matrix.dense):
        by_blas(matrix.dense, work[matrix.first : matrix.first + matrix.dense.shape[1]], out)
        return
    motions = work.shape[1]
    values = matrix.values
    columns = matrix.columns
    for row in range(len(matrix.ends) - 1):
        start, end = matrix.ends[row], matrix.ends[row + 1]
        sums = out[row]
        if end - start == 2:
            a, b = values[start], values[start + 1]
            w, x = work[columns[start]], work[columns[start + 1]]
            for motion in range(motions):
                sums[motion] = a * w[motion] + b * x[motion]
            continue
        for i in range(start, end, TERMS):
            a, b, c, d = values[i], values[i + 1], values[i + 2], values[i + 3]
            w, x = work[columns[i]], work[columns[i + 1]]
            y, z = work[columns[i + 2]], work[columns[i + 3]]
            if i == start:
                for motion in range(motions):
                    sums[motion] = a * w[motion] + b * x[motion] + c * y[motion] + d * z[motion]
            else:
                for motion in range(motions):
                    sums[motion] += a * w[motion] + b * x[motion] + c * y[motion] + d * z[motion]
