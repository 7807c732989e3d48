"""The Lyapunov equation solved in modal form.

With poles p_k, a response's residues h_k, X_kl = -1 / (p_k + p_l) and a_k = h_k sum_l X_kl h_l:

    covariance = H X H^T                              Int w^2 S dw = -sum a_k p_k^2
    Int |w| S dw = (2 / pi) sum a_k p_k log(-p_k)     Int S^2 dw = (1 / pi) sum a_k X_kl a_l

Each pole given stands for its conjugate too, so the products are real and half as long.
"""

import cmath

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.compilation import compiled

CANCELLATION = 1e6
"""How many times the terms of a sum may exceed it: this leaves about nine digits."""


@compiled
def modal_sums(poles: Array, residues: Array) -> tuple[Array, Array, bool]:
    """Return the correlation, the four `Statistics` of each response as rows, and if they hold.

    Close poles have large residues of opposite sign, so the sums cancel and do not hold.
    """
    m, n = residues.shape
    x, sizes = np.empty((2 * n, 2 * n)), np.empty((n, n))
    logs, squares = np.empty(n, np.complex128), np.empty(n, np.complex128)
    for k in range(n):
        logs[k], squares[k] = poles[k] * cmath.log(-poles[k]), poles[k] * poles[k]
        for j in range(n):
            real = poles[k].real + poles[j].real
            same, mirror = poles[j].imag + poles[k].imag, poles[j].imag - poles[k].imag
            u, v = 1 / (real * real + same * same), 1 / (real * real + mirror * mirror)
            x[2 * k, 2 * j], x[2 * k, 2 * j + 1] = -real * (u + v), same * u + mirror * v
            x[2 * k + 1, 2 * j], x[2 * k + 1, 2 * j + 1] = mirror * v - same * u, real * (v - u)
            sizes[k, j] = u**0.5 + v**0.5

    # Rows 0 to m hold h, and the rest a, each as real and imaginary parts in turn.
    parts, magnitudes = np.empty((2 * m, 2 * n)), np.empty((2 * m, n))
    for i in range(m):
        for k in range(n):
            parts[i, 2 * k], parts[i, 2 * k + 1] = residues[i, k].real, residues[i, k].imag
    hx = np.dot(parts[:m], x)
    for i in range(m):
        for k in range(n):
            a = residues[i, k] * complex(hx[i, 2 * k], hx[i, 2 * k + 1])
            parts[m + i, 2 * k], parts[m + i, 2 * k + 1] = a.real, a.imag
            hx[i, 2 * k + 1] *= -1
    for i in range(2 * m):
        for k in range(n):
            magnitudes[i, k] = (parts[i, 2 * k] ** 2 + parts[i, 2 * k + 1] ** 2) ** 0.5
    ax, terms = np.dot(parts[m:], x), np.dot(magnitudes, sizes)
    correlation = np.dot(hx, parts[:m].T)

    moments, scale, sound = np.zeros((4, m)), np.zeros(m), True
    for i in range(m):
        first = second = squared = bound = bound_second = bound_squared = 0.0
        for k in range(n):
            a = complex(parts[m + i, 2 * k], parts[m + i, 2 * k + 1])
            first, second = first + (a * logs[k]).real, second - (a * squares[k]).real
            squared += a.real * ax[i, 2 * k] - a.imag * ax[i, 2 * k + 1]
            bound += terms[i, k] * magnitudes[i, k]
            bound_second += (
                terms[i, k] * magnitudes[i, k] * (poles[k].real ** 2 + poles[k].imag ** 2)
            )
            bound_squared += terms[m + i, k] * magnitudes[m + i, k]
        half = correlation[i, i]  # Of the variance.
        sound &= bound <= CANCELLATION * half and bound_second <= CANCELLATION * second
        sound &= bound_squared <= CANCELLATION * squared
        if half > 0:
            scale[i], moments[0, i], moments[1, i] = (
                half**-0.5,
                (2 * half) ** 0.5,
                (second / half) ** 0.5,
            )
            moments[2, i], moments[3, i] = (
                2 / np.pi * first / half,
                squared / half / (2 * np.pi * half),
            )
    for i in range(m):
        for j in range(m):
            correlation[i, j] *= scale[i] * scale[j]
    return correlation, moments, sound
