"""The modal sums under any spectrum G(w) of the ground, which is integrated once for each pole.

With X and a_k as in `modal_sums`, |H|^2 = sum_k a_k f_k, where f_k = -2 p_k / (w^2 + p_k^2). With
integrals from zero to infinity, and J_k = Int G f_k dw:

    covariance = H Y H^T, where Y_kl = X_kl (J_k + J_l)
    Int w^n S dw = sum_k a_k Int w^n G f_k dw
    Int S^2 dw = sum_kl a_k a_l Int G^2 f_k f_l dw

Partial fractions give the last integrals from those of each pole alone.
"""

import math

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.compilation import compiled, leaf
from tmdi.response.solvers.modal_sums import (
    CANCELLATION,
    ModalSums,
    add_covariance,
    add_fractions,
    pair_integrals,
    real_parts,
    sizes_of,
)
from tmdi.response.solvers.secular.arithmetic import reciprocal, rough_size


@compiled
def spectrum_sums(
    poles: Array, residues: Array, omega: Array, weights: Array, spectra: Array, sums: ModalSums
) -> bool:
    """Fill in the first sample's sums, and return whether they are well conditioned.

    Args:
        poles, residues: From the ground's accelerations, and otherwise as for `modal_sums`.
        omega, weights: A rule of integration over positive frequencies.
        spectra: Each channel's at those frequencies.
    """
    channels, responses, _ = residues.shape
    count = len(poles)
    x, x_sizes = pair_integrals(poles)
    fractions = np.zeros((channels, responses, 2 * count))
    bounds = np.zeros((channels, responses, count))
    integrals = np.empty((4, count), np.complex128)
    pairs = np.empty((2 * count, 2 * count))
    pair_sizes = np.empty((count, count))
    weighted = np.empty(len(omega))
    # Half the variance, the first and the second moment, and Int S^2 dw; and bounds on their terms.
    totals = np.zeros((4, responses))
    terms = np.zeros((4, responses))
    for channel in range(channels):
        own = fractions[channel]
        h = real_parts(residues[channel], count)
        add_fractions(h, np.dot(h, x), x_sizes, own, bounds[channel])
        for n in range(len(omega)):
            weighted[n] = weights[n] * spectra[channel, n]
        _fill_integrals(poles, omega, weighted, integrals)
        _add_moments(own, bounds[channel], integrals, totals, terms)
        _fill_for_covariance(poles, integrals[0], pairs)
        add_covariance(h, np.dot(h, pairs), sums.correlation[0])

        for other in range(channel + 1):
            both_orders = 1.0 if other == channel else 2.0
            for n in range(len(omega)):
                weighted[n] = both_orders * weights[n] * spectra[channel, n] * spectra[other, n]
            _fill_integrals(poles, omega, weighted, integrals)
            _fill_for_square(poles, integrals, pairs, pair_sizes)
            _add_products(np.dot(own, pairs), fractions[other], -1.0, totals[3])
            sizes = np.dot(sizes_of(own), pair_sizes)
            _add_products(sizes, sizes_of(fractions[other]), 1.0, terms[3])
    return _finish(totals, terms, sums)


@leaf
def _fill_integrals(poles: Array, omega: Array, weighted: Array, integrals: Array) -> None:
    """Write the weighted sums of f, w f, w^2 f and f^2, a row each."""
    for k in range(len(poles)):
        square = poles[k] * poles[k]
        real0 = real1 = real2 = real3 = imag0 = imag1 = imag2 = imag3 = 0.0
        for n in range(len(omega)):  # In real numbers, this loop vectorises.
            w = omega[n]
            offset = w * w + square.real
            scale = 1 / (offset * offset + square.imag * square.imag)
            real = weighted[n] * offset * scale
            imag = -weighted[n] * square.imag * scale
            real0 += real
            imag0 += imag
            real1 += w * real
            imag1 += w * imag
            real2 += w * w * real
            imag2 += w * w * imag
            real3 += (real * offset + imag * square.imag) * scale
            imag3 += 2 * imag * offset * scale
        integrals[0, k] = -2 * poles[k] * complex(real0, imag0)
        integrals[1, k] = -2 * poles[k] * complex(real1, imag1)
        integrals[2, k] = -2 * poles[k] * complex(real2, imag2)
        integrals[3, k] = 4 * square * complex(real3, imag3)


@leaf
def _add_moments(
    fractions: Array, bounds: Array, integrals: Array, totals: Array, terms: Array
) -> None:
    for order in range(3):
        for i in range(len(bounds)):
            for k in range(bounds.shape[1]):
                integral = integrals[order, k]
                totals[order, i] += 2 * fractions[i, 2 * k] * integral.real
                totals[order, i] -= 2 * fractions[i, 2 * k + 1] * integral.imag
                terms[order, i] += 2 * bounds[i, k] * rough_size(integral)


@leaf
def _fill_for_covariance(poles: Array, j: Array, pairs: Array) -> None:
    for k in range(len(poles)):
        for m in range(len(poles)):
            same = -(j[k] + j[m]) * reciprocal(poles[k] + poles[m])
            mirror = -(j[k].conjugate() + j[m]) * reciprocal(poles[k].conjugate() + poles[m])
            _put(pairs, k, m, same, mirror)


@leaf
def _fill_for_square(poles: Array, integrals: Array, pairs: Array, sizes: Array) -> None:
    for k in range(len(poles)):
        for m in range(len(poles)):
            same, same_size = _of_product(poles[k], integrals[0, k], poles, integrals, m)
            mirror, mirror_size = _of_product(
                poles[k].conjugate(), integrals[0, k].conjugate(), poles, integrals, m
            )
            _put(pairs, k, m, same, mirror)
            sizes[k, m] = same_size + mirror_size


@leaf
def _of_product(
    p: complex, of_p: complex, poles: Array, integrals: Array, m: int
) -> tuple[complex, float]:
    """Return the integral of the product of p's f with pole m's, and the size of its terms."""
    q = poles[m]
    if p == q:
        return integrals[3, m], rough_size(integrals[3, m])
    scale = 2 * reciprocal((q - p) * (q + p))
    first = scale * p * integrals[0, m]
    second = scale * q * of_p
    return first - second, rough_size(first) + rough_size(second)


@leaf
def _put(pairs: Array, k: int, m: int, same: complex, mirror: complex) -> None:
    """Write the real block that takes h_k to h_k same + h_k* mirror."""
    pairs[2 * k, 2 * m] = same.real + mirror.real
    pairs[2 * k, 2 * m + 1] = same.imag + mirror.imag
    pairs[2 * k + 1, 2 * m] = mirror.imag - same.imag
    pairs[2 * k + 1, 2 * m + 1] = same.real - mirror.real


@leaf
def _add_products(first: Array, second: Array, odd_sign: float, totals: Array) -> None:
    """Add twice each row's product. With a sign of -1, that is of complex rows, and is real."""
    for i in range(len(totals)):
        for k in range(first.shape[1]):
            totals[i] += 2 * first[i, k] * second[i, k] * (odd_sign if k % 2 else 1.0)


@leaf
def _finish(totals: Array, terms: Array, sums: ModalSums) -> bool:
    well_conditioned = True
    correlation = sums.correlation[0]
    for i in range(len(correlation)):
        for order in range(4):
            well_conditioned &= terms[order, i] <= CANCELLATION * totals[order, i]
        half_variance = totals[0, i]
        per_std = 0.0
        if half_variance > 0:
            per_std = 1 / math.sqrt(half_variance)
            sums.std[0, i] = math.sqrt(2 * half_variance)
            sums.mean_frequency[0, i] = totals[1, i] / half_variance
            sums.frequency[0, i] = math.sqrt(totals[2, i] / half_variance)
            sums.concentration[0, i] = totals[3, i] / half_variance / (2 * half_variance)
        for j in range(len(correlation)):
            correlation[i, j] *= per_std
            correlation[j, i] *= per_std
    return well_conditioned
