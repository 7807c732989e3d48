"""All the poles at once, by Aberth's iteration."""

import math

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.compilation import inner, leaf
from tmdi.response.solvers.secular.arithmetic import reciprocal, squared_size
from tmdi.response.solvers.secular.determinant import DeviceMatrices, Frame, Workspace, evaluate

_USUAL_MODES = 20
_MOST_SWEEPS = 80
_PAIRED_SWEEPS = 5
"""For so many sweeps a mode's two roots are kept conjugate, which halves the work."""


@inner
def find_poles(
    frame: Frame, devices: DeviceMatrices, added_poles: int, work: Workspace
) -> tuple[Array, bool]:
    """Return one pole of each conjugate pair, and whether all were found and are clearly damped."""
    modes = len(frame.eigenvalues)
    total = 2 * modes + added_poles
    roots = np.empty(total, np.complex128)
    paired = np.zeros(total, np.bool_)  # Root k of a mode has its mirror image at modes + k.
    _first_guesses(frame, devices, roots, paired)

    # A step this small leaves an error that depends on how close the next root is.
    tolerance = 1e-12 * min(1.0, (_USUAL_MODES / modes) ** 5)
    settled = np.zeros(total, np.bool_)
    unsettled = total
    for sweep in range(_MOST_SWEEPS):
        for k in range(total):
            is_mirror = modes <= k < 2 * modes and paired[k - modes]
            if settled[k] or is_mirror:
                continue
            pull, _ = evaluate(roots[k], frame, devices, work)
            for other in range(total):
                pull -= reciprocal(roots[k] - roots[other]) if other != k else 0j
            step = reciprocal(pull)
            roots[k] -= step
            settled[k] = squared_size(step) <= tolerance * squared_size(roots[k])
            if settled[k]:
                unsettled -= 2 if paired[k] else 1
            if paired[k]:
                roots[modes + k] = roots[k].conjugate()
                settled[modes + k] = settled[k]
                if sweep >= _PAIRED_SWEEPS and not settled[k]:  # They may be two real roots.
                    paired[k] = False
                    roots[modes + k] *= 1.01 + 0.01j
        if unsettled == 0:
            break

    kept, accounted_for = _keep_upper_half(roots, math.sqrt(frame.eigenvalues[0]))
    return roots[:kept], unsettled == 0 and accounted_for == total


@leaf
def _first_guesses(frame: Frame, devices: DeviceMatrices, roots: Array, paired: Array) -> None:
    """Start from the bare frame's poles, and from an arc at the devices' own frequency."""
    modes = len(frame.eigenvalues)
    for j in range(modes):
        decay = frame.dampings[j] / 2
        gap = math.sqrt(abs(frame.eigenvalues[j] - decay * decay))
        paired[j] = frame.eigenvalues[j] > decay * decay
        offset = 1j * gap if paired[j] else gap + 0.001j * (decay - gap)
        roots[j] = offset - decay
        roots[modes + j] = -offset - decay

    stiffness = inertia = 0.0
    for node in range(len(frame.shapes), len(devices.loads)):
        stiffness += devices.by_order[0, node, node]
        inertia += devices.by_order[2, node, node]
    radius = math.sqrt(frame.eigenvalues[0])
    if stiffness * inertia > 0:
        radius = math.sqrt(stiffness / inertia)
    added = len(roots) - 2 * modes
    for k in range(added):
        angle = 3.1 * (k + 0.6) / (added + 0.4)
        roots[2 * modes + k] = radius * complex(-math.sin(angle), math.cos(angle))


@leaf
def _keep_upper_half(roots: Array, first_frequency: float) -> tuple[int, int]:
    """Move the damped roots on or above the real axis to the front.

    Returns:
        How many those are, and how many they stand for.
    """
    kept = accounted_for = 0
    for k in range(len(roots)):
        root = roots[k]
        if not root.real < -1e-9 * max(math.sqrt(squared_size(root)), first_frequency):
            continue
        if root.imag**2 <= 1e-20 * squared_size(root):
            roots[kept] = root.real
            kept += 1
            accounted_for += 1
        elif root.imag > 0:
            roots[kept] = root
            kept += 1
            accounted_for += 2
    return kept, accounted_for
