"""The small matrix F(s), and the logarithmic slope of the characteristic polynomial."""

from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.compilation import inner, leaf
from tmdi.response.solvers.secular.arithmetic import invert, reciprocal, squared_size, times


class Frame(NamedTuple):
    """Classically damped modes: k_j, c_j and the load of each, and a row of shapes a floor in u."""

    eigenvalues: Array
    dampings: Array
    loads: Array
    shapes: Array


class DeviceMatrices(NamedTuple):
    """The devices' matrices in u, indexed first by `Order`, and the ground's load on them."""

    by_order: Array
    loads: Array


class Workspace(NamedTuple):
    """What `evaluate` leaves behind at the last s.

    Attributes:
        inverse, slope: F^-1 and F'.
        impedance, impedance_slope: The devices' Z(s) in u, and Z'(s).
        flexibility, flexibility_slope: Of the modes but the nearest, at the attached floors.
        receptances, receptance_slopes: Each 1 / d_j, with zero for the nearest mode, and its slope.
    """

    inverse: Array
    slope: Array
    impedance: Array
    impedance_slope: Array
    flexibility: Array
    flexibility_slope: Array
    receptances: Array
    receptance_slopes: Array
    pivots: Array


@inner
def workspace(modes: int, size: int) -> Workspace:
    shape = (size + 1, size + 1)
    return Workspace(
        inverse=np.empty(shape, np.complex128),
        slope=np.empty(shape, np.complex128),
        impedance=np.empty(shape, np.complex128),
        impedance_slope=np.empty(shape, np.complex128),
        flexibility=np.empty(shape, np.complex128),
        flexibility_slope=np.empty(shape, np.complex128),
        receptances=np.empty(modes, np.complex128),
        receptance_slopes=np.empty(modes, np.complex128),
        pivots=np.empty(size + 1, np.int64),
    )


@leaf
def evaluate(
    s: complex, frame: Frame, devices: DeviceMatrices, work: Workspace
) -> tuple[complex, int]:
    """Return the characteristic polynomial's P' / P at s, and the nearest mode."""
    log_slope, nearest = _sum_modes(s, frame, work)
    _build_matrix(s, nearest, frame, devices, work)
    invert(work.inverse, work.pivots)
    for a in range(len(work.inverse)):
        for b in range(len(work.inverse)):
            log_slope += work.inverse[a, b] * work.slope[b, a]
    return log_slope, nearest


@leaf
def _sum_modes(s: complex, frame: Frame, work: Workspace) -> tuple[complex, int]:
    """Find the other modes' flexibility. Return their sum of d_j' / d_j, and the nearest mode."""
    modes = len(frame.eigenvalues)
    s_squared = s * s
    nearest = 0
    least = np.inf
    for j in range(modes):
        d = s_squared + times(frame.dampings[j], s) + frame.eigenvalues[j]
        work.receptances[j] = reciprocal(d)
        if squared_size(d) < least:
            nearest = j
            least = squared_size(d)
    work.receptances[nearest] = 0

    log_slope = 0j
    for j in range(modes):
        own = complex(2 * s.real + frame.dampings[j], 2 * s.imag) * work.receptances[j]
        log_slope += own
        work.receptance_slopes[j] = -own * work.receptances[j]
    for a in range(len(frame.shapes)):
        for b in range(a + 1):
            value = slope = 0j
            for j in range(modes):
                weight = frame.shapes[a, j] * frame.shapes[b, j]
                value += times(weight, work.receptances[j])
                slope += times(weight, work.receptance_slopes[j])
            work.flexibility[a, b] = work.flexibility[b, a] = value
            work.flexibility_slope[a, b] = work.flexibility_slope[b, a] = slope
    return log_slope, nearest


@leaf
def _build_matrix(
    s: complex, nearest: int, frame: Frame, devices: DeviceMatrices, work: Workspace
) -> None:
    """Write F and F'. Row 0 is the nearest mode's, then come the floors', and then the nodes'."""
    matrix = work.inverse
    slope = work.slope
    z = work.impedance
    z_slope = work.impedance_slope
    size = len(devices.loads)
    floors = len(frame.shapes)
    s_squared = s * s
    matrix[0, 0] = (s + frame.dampings[nearest]) * s + frame.eigenvalues[nearest]
    slope[0, 0] = 2 * s + frame.dampings[nearest]
    for a in range(size):
        is_floor = a < floors
        matrix[a + 1, 0] = -frame.shapes[a, nearest] if is_floor else 0.0
        matrix[0, a + 1] = slope[0, a + 1] = slope[a + 1, 0] = 0
        for b in range(size):
            k = devices.by_order[0, a, b]
            c = devices.by_order[1, a, b]
            m = devices.by_order[2, a, b]
            z[a, b] = times(m, s_squared) + times(c, s) + k
            z_slope[a, b] = times(2 * m, s) + c
            if is_floor:
                matrix[a + 1, b + 1] = 1.0 if a == b else 0.0
                slope[a + 1, b + 1] = 0
            else:
                matrix[a + 1, b + 1] = z[a, b]
                slope[a + 1, b + 1] = z_slope[a, b]
    for floor in range(floors):
        for b in range(size):
            matrix[0, b + 1] += times(frame.shapes[floor, nearest], z[floor, b])
            slope[0, b + 1] += times(frame.shapes[floor, nearest], z_slope[floor, b])
            for a in range(floors):
                matrix[a + 1, b + 1] += work.flexibility[a, floor] * z[floor, b]
                slope[a + 1, b + 1] += work.flexibility_slope[a, floor] * z[floor, b]
                slope[a + 1, b + 1] += work.flexibility[a, floor] * z_slope[floor, b]
