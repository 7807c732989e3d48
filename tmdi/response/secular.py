"""Poles and residues of a frame with known modes and a few device nodes, in O(n^2).

Mode j obeys d_j(s) q_j = -load_j - shape_j . w, where d_j = s^2 + c_j s + k_j, and w holds the
devices' forces on the floors that they touch. Summing the modes leaves a small matrix F(s) in those
floors and the devices' nodes, u. The mode nearest to s stays in it as a first row, so that F is
smooth there. The poles are the roots of det F times the other modes' d_j, and Aberth's iteration
finds them all at once from the bare frame's. Masses are in units of the frame's total.
"""

from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.compilation import compiled, inner, leaf

_MAX_SWEEPS, _PAIRED_SWEEPS = 80, 5


class Frame(NamedTuple):
    """Classically damped modes: k, c and the load of each, and a row of shapes for each floor."""

    squares: Array
    dampings: Array
    loads: Array
    shapes: Array


class Layout(NamedTuple):
    """How devices and responses are wired to a frame.

    Attributes:
        attached: The floors that devices touch, from 0.
        stretch: Each element's elongation from u.
        orders: Each element's power of s. A mass has 3: as 2, but the ground loads it.
        extra: How many poles the devices add.
        outputs: For each response: the floor or element, another floor to subtract or -1,
            whether it is an element, and the power of s (-1 for an element's elongation).
    """

    attached: Array
    stretch: Array
    orders: Array
    extra: int
    outputs: Array


@compiled
def poles_and_residues(
    frame: Frame, layout: Layout, values: Array, source: Array
) -> tuple[Array, Array, bool]:
    """Return one pole of each conjugate pair, the responses' residues, and whether they hold.

    `source` has the filter's poles and residues as rows, in the same form: the residue of a real
    pole is halved, so that every pole stands for itself and its mirror image.
    """
    size, n = layout.stretch.shape[1], len(frame.squares)
    device = np.zeros((4, size + 1, size))  # Stiffness, damping, inertia; the load in a last row.
    for e in range(len(values)):
        for a in range(size):
            device[3, 0, a] += values[e] * layout.stretch[e, a] * (layout.orders[e] == 3)
            for b in range(size):
                part = values[e] * layout.stretch[e, a] * layout.stretch[e, b]
                device[min(layout.orders[e], 2), a, b] += part
    work, inverses = (
        np.empty((6, size + 1, size + 1), np.complex128),
        np.empty(2 * n, np.complex128),
    )
    roots, sound = _roots(frame, layout, device, work, inverses)

    # The last column is a probe: a response solved directly, which the poles must reproduce.
    count, filters = len(roots), source.shape[1]
    poles = np.empty(count + filters + 1, np.complex128)
    residues = np.empty((len(layout.outputs), len(poles)), np.complex128)
    floors = np.zeros(len(frame.shapes) + 1, np.complex128)  # The last is the ground.
    for k in range(len(poles)):
        if k < count:
            s = roots[k]
        else:
            s = source[0, k - count] if k < count + filters else (1 + 2j) * frame.squares[0] ** 0.5
        gain = 0j
        for f in range(filters):
            gain += source[1, f] * _over(s - source[0, f])
            gain += source[1, f].conjugate() * _over(s - source[0, f].conjugate())
        if count <= k < count + filters:
            gain = source[1, k - count]
        elif s.imag == 0:
            gain *= 0.5
        poles[k] = s
        _motion(
            s, k >= count, gain, frame, layout, device, values, work, inverses, floors, residues, k
        )

    for i in range(len(residues)):
        error, terms, total, sizes = -residues[i, -1], 0.0, 0.0, 0.0
        for k in range(len(poles) - 1):
            h, p = residues[i, k], poles[k]
            term = h * _over(poles[-1] - p)
            error += term + h.conjugate() * _over(poles[-1] - p.conjugate())
            terms += abs(term.real) + abs(term.imag)
            total, sizes = total + h.real, sizes + abs(h.real) + abs(h.imag)
        # Residues that do not sum to zero mean a response that white noise reaches.
        sound &= abs(error.real) + abs(error.imag) <= 1e-9 * terms and abs(total) <= 1e-9 * sizes
    return poles[:-1], residues[:, :-1].copy(), sound


@inner
def _roots(
    frame: Frame, layout: Layout, device: Array, work: Array, inverses: Array
) -> tuple[Array, bool]:
    n, p = len(frame.squares), len(layout.attached)
    total = 2 * n + layout.extra
    z, paired = np.empty(total, np.complex128), np.zeros(total, np.bool_)
    for j in range(n):
        half = frame.dampings[j] / 2
        gap = abs(frame.squares[j] - half * half) ** 0.5
        paired[j] = frame.squares[j] > half * half
        step = 1j * gap if paired[j] else gap + 0.001j * (half - gap)
        z[j], z[n + j] = step - half, -step - half
    stiffness = inertia = 0.0
    for a in range(p, layout.stretch.shape[1]):
        stiffness, inertia = stiffness + device[0, a, a], inertia + device[2, a, a]
    radius = (stiffness / inertia if stiffness * inertia > 0 else frame.squares[0]) ** 0.5
    for k in range(layout.extra):
        angle = 3.1 * (k + 0.6) / (layout.extra + 0.4)
        z[2 * n + k] = radius * complex(-np.sin(angle), np.cos(angle))

    settled, left = np.zeros(total, np.bool_), total
    for sweep in range(_MAX_SWEEPS):
        for k in range(total):
            if settled[k] or (n <= k < 2 * n and paired[k - n]):
                continue
            pull = _log_slope(z[k], frame, layout, device, work, inverses)[0]
            for other in range(total):
                pull -= _over(z[k] - z[other]) if other != k else 0j
            step = _over(pull)
            z[k] -= step
            settled[k] = _square(step) <= 1e-12 * _square(z[k])
            left -= settled[k] * (1 + paired[k])
            if paired[k]:
                z[n + k], settled[n + k] = z[k].conjugate(), settled[k]
                if sweep >= _PAIRED_SWEEPS and not settled[k]:  # It may be two real roots.
                    paired[k], z[n + k] = False, z[n + k] * (1.01 + 0.01j)
        if left == 0:
            break

    count, found, largest = 0, 0, 0.0
    for k in range(total):
        largest = max(largest, _square(z[k]))
    for k in range(total):
        real = z[k].imag ** 2 <= 1e-20 * _square(z[k])
        if (real or z[k].imag > 0) and z[k].real < -1e-9 * largest**0.5:
            z[count] = z[k].real if real else z[k]
            count, found = count + 1, found + 2 - real
    return z[:count], left == 0 and found == total


@leaf
def _log_slope(
    s: complex, frame: Frame, layout: Layout, device: Array, work: Array, inverses: Array
) -> tuple[complex, int]:
    """Return the characteristic polynomial's P' / P at s, and the nearest mode.

    It leaves F's inverse, the devices' Z(s) and Z'(s), and the other modes' flexibility in `work`,
    and each 1 / d_j, then each one's slope, in `inverses`.
    """
    inverse, slope, z, dz, g, dg = work[0], work[1], work[2], work[3], work[4], work[5]
    size, p, near, least = layout.stretch.shape[1], len(layout.attached), 0, np.inf
    n, square = len(frame.squares), s * s
    for j in range(n):
        d = square + _times(frame.dampings[j], s) + frame.squares[j]
        inverses[j] = _over(d)
        if _square(d) < least:
            near, least = j, _square(d)
    inverses[near], total = 0, 0j
    for j in range(n):
        pull = complex(2 * s.real + frame.dampings[j], 2 * s.imag) * inverses[j]
        total, inverses[n + j] = total + pull, -pull * inverses[j]
    for a in range(p):
        for b in range(a + 1):
            first, second = layout.attached[a], layout.attached[b]
            value = change = 0j
            for j in range(n):
                weight = frame.shapes[first, j] * frame.shapes[second, j]
                value, change = (
                    value + _times(weight, inverses[j]),
                    change + _times(weight, inverses[n + j]),
                )
            g[a, b] = g[b, a] = value
            dg[a, b] = dg[b, a] = change

    for a in range(size):
        inverse[a + 1, 0] = -frame.shapes[layout.attached[a], near] if a < p else 0.0
        inverse[0, a + 1] = slope[0, a + 1] = slope[a + 1, 0] = 0
        for b in range(size):
            z[a, b] = _times(device[2, a, b], square) + _times(device[1, a, b], s) + device[0, a, b]
            dz[a, b] = _times(2 * device[2, a, b], s) + device[1, a, b]
            inverse[a + 1, b + 1] = z[a, b] if a >= p else 1.0 * (a == b)
            slope[a + 1, b + 1] = dz[a, b] if a >= p else 0
    inverse[0, 0] = (s + frame.dampings[near]) * s + frame.squares[near]
    slope[0, 0] = 2 * s + frame.dampings[near]
    for c in range(p):
        for b in range(size):
            inverse[0, b + 1] += _times(frame.shapes[layout.attached[c], near], z[c, b])
            slope[0, b + 1] += _times(frame.shapes[layout.attached[c], near], dz[c, b])
            for a in range(p):
                inverse[a + 1, b + 1] += g[a, c] * z[c, b]
                slope[a + 1, b + 1] += dg[a, c] * z[c, b] + g[a, c] * dz[c, b]
    _invert(inverse)
    for a in range(size + 1):
        for b in range(size + 1):
            total += inverse[a, b] * slope[b, a]
    return total, near


@leaf
def _motion(
    s: complex,
    forced: bool,
    gain: complex,
    frame: Frame,
    layout: Layout,
    device: Array,
    values: Array,
    work: Array,
    inverses: Array,
    floors: Array,
    out: Array,
    column: int,
) -> None:
    """Write `gain` times the responses at s if `forced`, or else times their residues there."""
    near = _log_slope(s, frame, layout, device, work, inverses)[1]
    inverse, known, y = work[0], work[1, 0], work[5, 0]
    z, dz, g, load = work[2], work[3], work[4], device[3, 0]
    size, p, n = layout.stretch.shape[1], len(layout.attached), len(frame.squares)
    known[0], largest, best = -frame.loads[near], 0.0, 0
    for a in range(size):
        known[a + 1] = -load[a] if a >= p else 0.0
        if a < p and forced:
            shape = frame.shapes[layout.attached[a]]
            known[0] -= shape[near] * load[a]
            for j in range(n):
                known[a + 1] -= shape[j] * frame.loads[j] * inverses[j]
            for b in range(p):
                known[a + 1] -= g[a, b] * load[b]
    for a in range(size + 1):
        for b in range(size + 1):
            if _square(inverse[a, b]) > largest:
                largest, best = _square(inverse[a, b]), b
    for a in range(size + 1):
        y[a] = 0 if forced else inverse[a, best] / largest**0.5  # At a pole, the null vector.
        for b in range(size + 1 if forced else 0):
            y[a] += inverse[a, b] * known[b]

    drive = norm = 0j
    for a in range(size):
        known[a] = load[a] * forced
        drive -= load[a] * y[a + 1]
        for b in range(size):
            known[a] += z[a, b] * y[b + 1]
            norm += y[a + 1] * dz[a, b] * y[b + 1]
    modes = inverses
    for j in range(n):
        force = frame.loads[j] * forced + 0j
        for a in range(p):
            force += frame.shapes[layout.attached[a], j] * known[a]
        modes[j] = y[0] if j == near else -force * inverses[j]
        drive -= frame.loads[j] * modes[j]
        norm += modes[j] * modes[j] * (2 * s + frame.dampings[j])
    scale = gain if forced else gain * drive * _over(norm)

    for i in range(len(frame.shapes)):
        real = imaginary = 0.0
        for j in range(n):
            real += frame.shapes[i, j] * modes[j].real
            imaginary += frame.shapes[i, j] * modes[j].imag
        floors[i] = complex(real, imaginary)
    for i in range(len(layout.outputs)):
        row = layout.outputs[i]
        index, below, of_element, power = row[0], row[1], row[2], row[3]
        value = 0j if of_element else floors[index] - floors[below]
        for a in range(size if of_element else 0):
            value += layout.stretch[index, a] * y[a + 1] * (values[index] if power >= 0 else 1.0)
        for _ in range(power):
            value *= s
        out[i, column] = scale * (value + (forced and power == 2 and not of_element))


@leaf
def _invert(matrix: Array) -> None:
    """Invert in place by Gauss-Jordan elimination. A root makes the last pivot nearly zero."""
    size, swaps = len(matrix), 0
    for k in range(size):
        pivot = k
        for a in range(k + 1, size):
            if _square(matrix[a, k]) > _square(matrix[pivot, k]):
                pivot = a
        swaps = 16 * swaps + pivot
        for b in range(size):
            matrix[k, b], matrix[pivot, b] = matrix[pivot, b], matrix[k, b]
        factor = _over(matrix[k, k]) if _square(matrix[k, k]) > 1e-120 else 1e60 + 0j
        matrix[k, k] = 1
        for b in range(size):
            matrix[k, b] *= factor
        for a in range(size):
            if a != k:
                factor, matrix[a, k] = matrix[a, k], 0
                for b in range(size):
                    matrix[a, b] -= factor * matrix[k, b]
    for k in range(size - 1, -1, -1):
        pivot, swaps = swaps % 16, swaps // 16
        for a in range(size):
            matrix[a, k], matrix[a, pivot] = matrix[a, pivot], matrix[a, k]


@leaf
def _times(x: float, z: complex) -> complex:
    """Return x z in two multiplications, where numba would make x complex and take four."""
    return complex(x * z.real, x * z.imag)


@leaf
def _square(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


@leaf
def _over(z: complex) -> complex:
    """Return 1 / z, without the scaling and the check for zero that make division slow."""
    scale = 1 / (z.real * z.real + z.imag * z.imag)
    return complex(z.real * scale, -z.imag * scale)
