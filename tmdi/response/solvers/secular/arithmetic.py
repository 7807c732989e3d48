"""Complex arithmetic without the safeguards that make numba's own slow."""

from tmdi._checks import Array
from tmdi._runtime.compilation import leaf


@leaf
def times(x: float, z: complex) -> complex:
    """Return x z in two multiplications, where numba would make x complex and take four."""
    return complex(x * z.real, x * z.imag)


@leaf
def squared_size(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


@leaf
def rough_size(z: complex) -> float:
    return abs(z.real) + abs(z.imag)


@leaf
def reciprocal(z: complex) -> complex:
    """Return 1 / z, without the scaling and the check for zero of a division."""
    scale = 1 / (z.real * z.real + z.imag * z.imag)
    return complex(z.real * scale, -z.imag * scale)


@leaf
def invert(matrix: Array, pivots: Array) -> None:
    """Invert in place by Gauss-Jordan elimination. A root makes the last pivot nearly zero."""
    size = len(matrix)
    for k in range(size):
        pivot = k
        for a in range(k + 1, size):
            if squared_size(matrix[a, k]) > squared_size(matrix[pivot, k]):
                pivot = a
        pivots[k] = pivot
        for b in range(size):
            matrix[k, b], matrix[pivot, b] = matrix[pivot, b], matrix[k, b]
        factor = 1e60 + 0j
        if squared_size(matrix[k, k]) > 1e-120:
            factor = reciprocal(matrix[k, k])
        matrix[k, k] = 1
        for b in range(size):
            matrix[k, b] *= factor
        for a in range(size):
            if a != k:
                factor = matrix[a, k]
                matrix[a, k] = 0
                for b in range(size):
                    matrix[a, b] -= factor * matrix[k, b]
    for k in range(size - 1, -1, -1):
        pivot = pivots[k]
        for a in range(size):
            matrix[a, k], matrix[a, pivot] = matrix[a, pivot], matrix[a, k]
