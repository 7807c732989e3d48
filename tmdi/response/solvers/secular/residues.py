"""The responses' residues under a filter, their check, and the loop over samples."""

import math
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.compilation import compiled, inner, leaf, merged
from tmdi.response.solvers.modal_sums import ModalSums, fill_modal_sums
from tmdi.response.solvers.secular.arithmetic import reciprocal, rough_size, times
from tmdi.response.solvers.secular.determinant import DeviceMatrices, Frame, Workspace, workspace
from tmdi.response.solvers.secular.motion import solve_motion
from tmdi.response.solvers.secular.roots import find_poles

_TOLERANCE = 1e-9
_CANCELLATION = 1e3
"""How many times the terms at the probe may exceed their sum, where no modal sums check that."""


class Frames(NamedTuple):
    """The arrays of `Frame`, and what each response takes of each mode, with an axis of samples.

    `loads` has a row a channel. `output_weights` goes on with what it takes of each element's
    elongation, and of its force.
    """

    eigenvalues: Array
    dampings: Array
    loads: Array
    shapes: Array
    output_weights: Array


class ResidueLayout(NamedTuple):
    """What all samples share.

    Attributes:
        stretch, orders: As in `Wiring`.
        loaded: For each channel, the share of its acceleration that loads each element.
        added_poles: How many poles the devices add.
        accelerations: Which responses are absolute accelerations.
        ground_shares: How much of each channel's own acceleration each response holds.
        mass_unit: The frame's total mass, in kg.
    """

    stretch: Array
    orders: Array
    loaded: Array
    added_poles: int
    accelerations: Array
    ground_shares: Array
    mass_unit: float


class Filters(NamedTuple):
    """Each sample's filters: `ModalForm.upper_half`, with each channel's residues over a level."""

    poles: Array
    residues: Array
    levels: Array


@compiled
def solve_samples(
    frames: Frames,
    layout: ResidueLayout,
    values: Array,
    filters: Filters,
    sums: ModalSums,
    solved: Array,
) -> tuple[Array, Array]:
    """Fill in each sample's sums, and whether they hold. Samples may share one row of an input.

    Filters without poles leave the ground's acceleration as the input, and there are no sums.

    Returns:
        The last sample's poles and residues, each followed by the probe's entry.
    """
    work = workspace(frames.eigenvalues.shape[1], layout.stretch.shape[1])
    channels = len(layout.loaded)
    is_filtered = filters.poles.shape[1] > 0
    points = np.empty(0, np.complex128)
    found = np.empty((0, 0, 0), np.complex128)
    for sample in range(len(solved)):
        i = sample % len(frames.eigenvalues)
        f = sample % len(filters.poles)
        own_values = values[sample % len(values)]
        # A plain 0 would have these two compiled again, for that constant.
        frame = _frame(frames, i, np.int64(0))
        devices = _device_matrices(layout, own_values, np.int64(0))
        own_poles, all_found = find_poles(frame, devices, layout.added_poles, work)
        if not all_found:
            continue
        probe = (1 + 2j) * math.sqrt(frame.eigenvalues[0])
        count = len(own_poles) + filters.poles.shape[1] + 1
        found = np.empty((channels, len(layout.accelerations), count), np.complex128)
        for channel in range(channels):
            if channel:
                frame = _frame(frames, i, channel)
                devices = _device_matrices(layout, own_values, channel)
            residues = filters.residues[f, channel]
            points, gains = _points(own_poles, filters.poles[f], residues, probe)
            amplitudes, ground = _amplitudes(
                points, gains, len(own_poles), frame, devices, layout, own_values, work
            )
            shares = layout.ground_shares[channel]
            weights = frames.output_weights[i]
            _fill_responses(weights, amplitudes, ground, points, layout, shares, found[channel])
        solved[sample] = _reproduces_probe(points, found, is_filtered)
        if solved[sample] and is_filtered:
            solved[sample] = fill_modal_sums(points[:-1], found, sums, sample)
            for response in range(sums.std.shape[1]):
                sums.std[sample, response] *= filters.levels[sample % len(filters.levels)]
    return points, found


@inner
def _frame(frames: Frames, sample: int, channel: int | np.int64) -> Frame:
    loads = frames.loads[sample, channel]
    return Frame(frames.eigenvalues[sample], frames.dampings[sample], loads, frames.shapes[sample])


@inner
def _device_matrices(
    layout: ResidueLayout, values: Array, channel: int | np.int64
) -> DeviceMatrices:
    size = layout.stretch.shape[1]
    devices = DeviceMatrices(by_order=np.zeros((3, size, size)), loads=np.zeros(size))
    for element in range(len(values)):
        value = values[element] / layout.mass_unit
        stretch = layout.stretch[element]
        for a in range(size):
            devices.loads[a] += layout.loaded[channel, element] * value * stretch[a]
            for b in range(size):
                devices.by_order[layout.orders[element], a, b] += value * stretch[a] * stretch[b]
    return devices


@inner
def _points(
    own_poles: Array, filter_poles: Array, filter_residues: Array, probe: complex
) -> tuple[Array, Array]:
    """Return the system's poles, the filter's and the probe, and the filter's part at each."""
    own = len(own_poles)
    points = np.empty(own + len(filter_poles) + 1, np.complex128)
    gains = np.empty(len(points), np.complex128)
    for k in range(own):
        points[k] = own_poles[k]
        gains[k] = _filter_gain(own_poles[k], filter_poles, filter_residues)
        if own_poles[k].imag == 0:
            gains[k] *= 0.5  # A real pole stands for its mirror image too.
    for k in range(len(filter_poles)):
        points[own + k] = filter_poles[k]
        gains[own + k] = filter_residues[k]
    points[-1] = probe
    gains[-1] = _filter_gain(probe, filter_poles, filter_residues)
    return points, gains


@leaf
def _filter_gain(s: complex, poles: Array, residues: Array) -> complex:
    total = 0j if len(poles) else 1 + 0j
    for k in range(len(poles)):
        total += residues[k] * reciprocal(s - poles[k])
        total += residues[k].conjugate() * reciprocal(s - poles[k].conjugate())
    return total


@merged
def _amplitudes(
    points: Array,
    gains: Array,
    own_poles: int,
    frame: Frame,
    devices: DeviceMatrices,
    layout: ResidueLayout,
    values: Array,
    work: Workspace,
) -> tuple[Array, Array]:
    """Return the modes, elongations and forces at each point, and the ground's acceleration.

    Each point has a row of real parts, and then one of imaginary parts.
    """
    modes = len(frame.eigenvalues)
    elements = len(values)
    amplitudes = np.empty((2 * len(points), modes + 2 * elements))
    ground = np.zeros(len(points), np.complex128)
    unknowns = np.empty(len(devices.loads) + 1, np.complex128)
    own = np.empty(modes + 2 * elements, np.complex128)
    for k in range(len(points)):
        at_pole = k < own_poles
        factor = solve_motion(points[k], at_pole, frame, devices, work, unknowns, own[:modes])
        if not at_pole:
            ground[k] = gains[k]
        for element in range(elements):
            elongation = 0j
            for a in range(len(devices.loads)):
                elongation += times(layout.stretch[element, a], unknowns[a + 1])
            force = times(values[element], elongation)
            for _ in range(layout.orders[element]):
                force *= points[k]
            own[modes + element] = elongation
            own[modes + elements + element] = force
        factor *= gains[k]
        for j in range(len(own)):
            amplitude = factor * own[j]
            amplitudes[2 * k, j] = amplitude.real
            amplitudes[2 * k + 1, j] = amplitude.imag
    return amplitudes, ground


@inner
def _fill_responses(
    weights: Array,
    amplitudes: Array,
    ground: Array,
    points: Array,
    layout: ResidueLayout,
    ground_shares: Array,
    found: Array,
) -> None:
    """Write each response's residue at each pole, and last its value at the probe."""
    parts = np.dot(weights, amplitudes.T)
    for i in range(len(weights)):
        for k in range(len(points)):
            value = complex(parts[i, 2 * k], parts[i, 2 * k + 1])
            if layout.accelerations[i]:
                value *= points[k] * points[k]
            found[i, k] = value + times(ground_shares[i], ground[k])


@inner
def _reproduces_probe(points: Array, found: Array, is_filtered: bool) -> bool:
    """Whether the residues add up to the responses that were solved directly at the last point."""
    poles = len(points) - 1
    fractions = np.empty((2, poles), np.complex128)
    for k in range(poles):
        fractions[0, k] = reciprocal(points[-1] - points[k])
        fractions[1, k] = reciprocal(points[-1] - points[k].conjugate())
    holds = True
    for i in range(found.shape[1]):
        values = errors = terms = residue_sums = residue_sizes = 0.0
        for channel in range(len(found)):
            error = -found[channel, i, poles]
            values += rough_size(error)
            residue_sum = 0.0
            for k in range(poles):
                residue = found[channel, i, k]
                term = residue * fractions[0, k]
                error += term + residue.conjugate() * fractions[1, k]
                terms += rough_size(term)
                residue_sum += residue.real
                residue_sizes += rough_size(residue)
            errors += rough_size(error)
            residue_sums += abs(residue_sum)
        holds &= errors <= _TOLERANCE * terms
        if is_filtered:
            # Residues that do not sum to zero mean a response that white noise reaches.
            holds &= residue_sums <= _TOLERANCE * residue_sizes
        else:
            holds &= terms <= _CANCELLATION * values
    return holds
