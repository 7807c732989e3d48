"""How the modes and the device nodes move at one value of s."""

import math

from tmdi._checks import Array
from tmdi._runtime.compilation import leaf
from tmdi.response.solvers.secular.arithmetic import reciprocal, squared_size
from tmdi.response.solvers.secular.determinant import DeviceMatrices, Frame, Workspace, evaluate


@leaf
def solve_motion(
    s: complex,
    at_pole: bool,
    frame: Frame,
    devices: DeviceMatrices,
    work: Workspace,
    unknowns: Array,
    modal: Array,
) -> complex:
    """Find the motion under a unit ground acceleration or, at a pole, the free one.

    `unknowns` gets the nearest mode and then u, and `modal` gets every mode.

    Returns:
        The factor that turns a free motion into the residue at its pole; 1 for a forced one.
    """
    _, nearest = evaluate(s, frame, devices, work)
    spare = work.slope[0]  # F' is no longer needed.
    if at_pole:
        _null_vector(work.inverse, unknowns)
    else:
        _forced_unknowns(nearest, frame, devices, work, spare, unknowns)
    ground = 0.0 if at_pole else 1.0

    # The residue is the mode's share of the load, over the slope of its own dynamic stiffness.
    load = slope = 0j
    device_forces = spare
    for a in range(len(devices.loads)):
        device_forces[a] = devices.loads[a] * ground
        load -= devices.loads[a] * unknowns[a + 1]
        for b in range(len(devices.loads)):
            device_forces[a] += work.impedance[a, b] * unknowns[b + 1]
            slope += unknowns[a + 1] * work.impedance_slope[a, b] * unknowns[b + 1]
    for j in range(len(modal)):
        force = frame.loads[j] * ground + 0j
        for a in range(len(frame.shapes)):
            force += frame.shapes[a, j] * device_forces[a]
        modal[j] = unknowns[0] if j == nearest else -force * work.receptances[j]
        load -= frame.loads[j] * modal[j]
        slope += modal[j] * modal[j] * (2 * s + frame.dampings[j])
    if at_pole:
        return load * reciprocal(slope)
    return 1 + 0j


@leaf
def _null_vector(inverse: Array, vector: Array) -> None:
    """Every column of a nearly singular matrix's inverse is its null vector. Take the largest."""
    largest = 0.0
    column = 0
    for a in range(len(inverse)):
        for b in range(len(inverse)):
            if squared_size(inverse[a, b]) > largest:
                largest = squared_size(inverse[a, b])
                column = b
    for a in range(len(inverse)):
        vector[a] = inverse[a, column] / math.sqrt(largest)


@leaf
def _forced_unknowns(
    nearest: int,
    frame: Frame,
    devices: DeviceMatrices,
    work: Workspace,
    known: Array,
    unknowns: Array,
) -> None:
    floors = len(frame.shapes)
    known[0] = -frame.loads[nearest]
    for a in range(floors):
        known[0] -= frame.shapes[a, nearest] * devices.loads[a]
        known[a + 1] = 0
        for j in range(len(frame.loads)):
            known[a + 1] -= frame.shapes[a, j] * frame.loads[j] * work.receptances[j]
        for b in range(floors):
            known[a + 1] -= work.flexibility[a, b] * devices.loads[b]
    for a in range(floors, len(devices.loads)):
        known[a + 1] = -devices.loads[a]
    for a in range(len(unknowns)):
        unknowns[a] = 0
        for b in range(len(unknowns)):
            unknowns[a] += work.inverse[a, b] * known[b]
