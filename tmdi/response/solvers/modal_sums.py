"""The Lyapunov equation solved in modal form.

With poles p_k, a response's residues h_k, X_kl = -1 / (p_k + p_l) and a_k = h_k sum_l X_kl h_l:

    covariance = H X H^T                              Int w^2 S dw = -sum a_k p_k^2
    Int |w| S dw = (2 / pi) sum a_k p_k log(-p_k)     Int S^2 dw = (1 / pi) sum a_k X_kl a_l

The a_k are the partial fractions of the spectrum, so those of independent channels add. Each pole
given stands for its conjugate too. A complex row is held as its real and imaginary parts in turn,
which makes the products real and half as long.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.compilation import compiled, inner

CANCELLATION = 1e6
"""How many times the terms of a sum may exceed it: this leaves about nine digits."""


class ModalSums(NamedTuple):
    """The arrays of `Statistics`, each with a first axis over the samples."""

    correlation: Array
    std: Array
    frequency: Array
    mean_frequency: Array
    concentration: Array


def empty_sums(samples: int, responses: int) -> ModalSums:
    return ModalSums(
        correlation=np.zeros((samples, responses, responses)),
        std=np.zeros((samples, responses)),
        frequency=np.zeros((samples, responses)),
        mean_frequency=np.zeros((samples, responses)),
        concentration=np.zeros((samples, responses)),
    )


@inner
def fill_modal_sums(poles: Array, residues: Array, sums: ModalSums, sample: int) -> bool:
    """Fill in one sample's sums, from residues by channel, response and pole.

    Entries beyond the last pole are ignored.

    Returns:
        Whether they are well conditioned. Close poles have large residues of opposite sign, and
        the sums then cancel.
    """
    channels, responses, _ = residues.shape
    count = len(poles)
    x, x_sizes = pair_integrals(poles)
    half_covariance = sums.correlation[sample]
    fractions = np.zeros((responses, 2 * count))
    fraction_bounds = np.zeros((responses, count))
    for channel in range(channels):
        h = real_parts(residues[channel], count)
        h_by_x = np.dot(h, x)
        add_fractions(h, h_by_x, x_sizes, fractions, fraction_bounds)
        add_covariance(h, h_by_x, half_covariance)
    fraction_sizes = sizes_of(fractions)
    fractions_by_x = np.dot(fractions, x)
    sizes_by_x = np.dot(fraction_sizes, x_sizes)
    logarithms = np.empty(count, np.complex128)
    for k in range(count):
        logarithms[k] = poles[k] * cmath.log(-poles[k])

    well_conditioned = True
    per_std = np.zeros(responses)
    for i in range(responses):
        first = second = squared = 0.0
        variance_bound = second_bound = squared_bound = 0.0
        for k in range(count):
            a = complex(fractions[i, 2 * k], fractions[i, 2 * k + 1])
            p = poles[k]
            first += (a * logarithms[k]).real
            second -= (a * p * p).real
            squared += a.real * fractions_by_x[i, 2 * k] - a.imag * fractions_by_x[i, 2 * k + 1]
            variance_bound += fraction_bounds[i, k]
            second_bound += fraction_bounds[i, k] * (p.real**2 + p.imag**2)
            squared_bound += sizes_by_x[i, k] * fraction_sizes[i, k]
        half_variance = half_covariance[i, i]
        well_conditioned &= variance_bound <= CANCELLATION * half_variance
        well_conditioned &= second_bound <= CANCELLATION * second
        well_conditioned &= squared_bound <= CANCELLATION * squared
        if half_variance > 0:
            per_std[i] = 1 / math.sqrt(half_variance)
            sums.std[sample, i] = math.sqrt(2 * half_variance)
            sums.frequency[sample, i] = math.sqrt(second / half_variance)
            sums.mean_frequency[sample, i] = 2 / np.pi * first / half_variance
            sums.concentration[sample, i] = squared / half_variance / (2 * np.pi * half_variance)
    for i in range(responses):
        for j in range(responses):
            sums.correlation[sample, i, j] *= per_std[i] * per_std[j]
    return well_conditioned


@compiled
def modal_sums(poles: Array, residues: Array, sums: ModalSums, sample: int) -> bool:
    """The same, for Python to call."""
    return fill_modal_sums(poles, residues, sums, sample)


@inner
def pair_integrals(poles: Array) -> tuple[Array, Array]:
    """Return X as a real matrix that takes in the conjugates, and the size of each entry."""
    count = len(poles)
    x = np.empty((2 * count, 2 * count))
    sizes = np.empty((count, count))
    for k in range(count):
        for j in range(count):
            real = poles[k].real + poles[j].real
            same = poles[j].imag + poles[k].imag
            mirror = poles[j].imag - poles[k].imag
            over_same = 1 / (real * real + same * same)
            over_mirror = 1 / (real * real + mirror * mirror)
            x[2 * k, 2 * j] = -real * (over_same + over_mirror)
            x[2 * k, 2 * j + 1] = same * over_same + mirror * over_mirror
            x[2 * k + 1, 2 * j] = mirror * over_mirror - same * over_same
            x[2 * k + 1, 2 * j + 1] = real * (over_mirror - over_same)
            sizes[k, j] = math.sqrt(over_same) + math.sqrt(over_mirror)
    return x, sizes


@inner
def real_parts(residues: Array, count: int) -> Array:
    h = np.empty((len(residues), 2 * count))
    for i in range(len(residues)):
        for k in range(count):
            h[i, 2 * k] = residues[i, k].real
            h[i, 2 * k + 1] = residues[i, k].imag
    return h


@inner
def add_fractions(h: Array, h_by_x: Array, x_sizes: Array, fractions: Array, bounds: Array) -> None:
    """Add one channel's part to the a_k, and to bounds on their terms."""
    h_sizes = sizes_of(h)
    sizes_by_x = np.dot(h_sizes, x_sizes)
    for i in range(len(h)):
        for k in range(len(x_sizes)):
            residue = complex(h[i, 2 * k], h[i, 2 * k + 1])
            a = residue * complex(h_by_x[i, 2 * k], h_by_x[i, 2 * k + 1])
            fractions[i, 2 * k] += a.real
            fractions[i, 2 * k + 1] += a.imag
            bounds[i, k] += sizes_by_x[i, k] * h_sizes[i, k]


@inner
def add_covariance(h: Array, h_by_x: Array, half_covariance: Array) -> None:
    """Add one channel's part. It leaves `h_by_x` conjugated."""
    for i in range(len(h)):
        for k in range(1, h.shape[1], 2):
            h_by_x[i, k] *= -1  # The product with h is then the real part.
    added = np.dot(h_by_x, h.T)
    for i in range(len(h)):
        for j in range(len(h)):
            half_covariance[i, j] += added[i, j]


@inner
def sizes_of(parts: Array) -> Array:
    sizes = np.empty((len(parts), parts.shape[1] // 2))
    for i in range(len(sizes)):
        for k in range(sizes.shape[1]):
            sizes[i, k] = math.sqrt(parts[i, 2 * k] ** 2 + parts[i, 2 * k + 1] ** 2)
    return sizes
