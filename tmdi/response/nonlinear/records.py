"""A nonlinear system under a record, at a time step that is checked."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tmdi._checks import MOST_VALUES, Array, at_most
from tmdi.models.system import Names
from tmdi.response.nonlinear.energy import Energy, Ledger
from tmdi.response.nonlinear.plant import Plant
from tmdi.response.nonlinear.stepper import Stepper, subdivided
from tmdi.response.stepping import Loading

_PEAK_TOLERANCE = 0.004
"""Halving the step may change a peak by this much. The error that is left is a third of it."""
_ENERGY_TOLERANCE = 0.002
_MOST_HALVINGS = 6


@dataclass(frozen=True, eq=False, kw_only=True)
class SteppedRecord:
    """One record's responses at one time step. After a collapse, `values` stay as they were.

    Attributes:
        values: A row for each of the record's own samples, if they are kept.
        collapse_time: In s, or None. It may lie in the free vibration after the record.
    """

    substeps: int
    values: Array | None
    peaks: Array
    rms: Array
    energy: Energy
    collapse_time: float | None
    warnings: tuple[str, ...] = ()


def checked_run(
    plant: Plant, names: Names, record: Loading, *, keep: bool, factor: float = 1.0
) -> SteppedRecord:
    """Halve the step until the peaks under the record times `factor` hold, and the energy too."""
    run = partial(_run, plant, names, factor * record.values, record.dt)
    substeps = math.ceil(record.dt / plant.longest_step)
    remedy = "trim the record, or make the stiffest storey that yields softer"
    at_most("the time steps", 2 * substeps * record.values.shape[1], MOST_VALUES, remedy)
    least = plant.least_sizes(names, factor * np.abs(record.values).max())
    coarse = run(substeps, keep=False)
    for _ in range(_MOST_HALVINGS):
        fine = run(2 * coarse.substeps, keep=keep)
        changes = _changes(plant, names, coarse, fine, least)
        is_balanced = abs(fine.energy.error) <= _ENERGY_TOLERANCE
        if changes.max(initial=0) <= _PEAK_TOLERANCE and is_balanced:
            break
        if 2 * fine.substeps * record.values.shape[1] > MOST_VALUES:
            break
        coarse = fine
    step = f"under {record.name}, at a time step of {1e3 * record.dt / fine.substeps:.2g} ms,"
    warnings = []
    if changes.max(initial=0) > _PEAK_TOLERANCE:
        warnings.append(
            f"{step} the peak of {names[changes.argmax()]} still changes by "
            f"{100 * changes.max():.1f} % with the step. {plant.hard_to_resolve}"
        )
    if not is_balanced:
        warnings.append(f"{step} the energy balance errs by {100 * fine.energy.error:.2g} %")
    is_zero = fine.peaks < least
    peaks, rms = (np.where(is_zero, 0.0, sizes) for sizes in (fine.peaks, fine.rms))
    return replace(fine, peaks=peaks, rms=rms, warnings=tuple(warnings))


def _changes(
    plant: Plant, names: Names, coarse: SteppedRecord, fine: SteppedRecord, least: Array
) -> Array:
    """Return the change in each peak, over the largest peak of its family."""
    if coarse.collapse_time is not None and fine.collapse_time is not None:
        return np.zeros(len(names))
    signals = plant.system.outputs(names).signals
    sizes = plant.sizes_to_judge(names, fine.peaks)
    changes = np.abs(fine.peaks - coarse.peaks) / np.maximum(sizes, least / _PEAK_TOLERANCE)
    # What remains is a small difference of large drifts, and is as good as those are.
    return np.where([signal.is_residual for signal in signals], 0.0, changes)


def _run(
    plant: Plant, names: Names, acceleration: Array, record_dt: float, substeps: int, *, keep: bool
) -> SteppedRecord:
    dt = record_dt / substeps
    stepper = Stepper.of(plant, names, dt, with_motion=True)
    ground = subdivided(acceleration, substeps)
    state = stepper.at_rest(motions=1)
    ledger = Ledger(plant, dt)

    count = acceleration.shape[1]
    values = np.empty((count, len(names))) if keep else None
    sums_of_squares = np.zeros(len(names))
    steps = samples = 0
    for piece in stepper.pieces(state, ground[None]):
        has_collapsed = state.steps_stood[0] >= 0
        rows = piece[: state.steps_stood[0] - steps if has_collapsed else None, :, 0]
        ledger.add(ground[:, steps : steps + len(rows)].T, rows[:, len(stepper.names) :])
        at_samples = rows[-steps % substeps :: substeps, : len(names)]
        sums_of_squares += (at_samples**2).sum(axis=0)
        if values is not None:
            values[samples : samples + len(at_samples)] = at_samples
        steps += len(rows)
        samples += len(at_samples)
        if has_collapsed:
            break
    if values is not None:
        values[samples:] = rows[-1, : len(names)]
    energy = ledger.energy()

    peaks = state.peaks[: len(names), 0].copy()
    rms = np.sqrt(sums_of_squares / samples)
    residual_rows = stepper.residual_rows
    if stepper.needs_free_vibration:
        remaining = rows[-1, residual_rows]
        if not has_collapsed:
            remaining = stepper.residuals(state, motions=1, done=steps)[:, 0]
        peaks[residual_rows] = rms[residual_rows] = np.abs(remaining)
        if values is not None:
            values[:, residual_rows] = remaining
    stepper.check(state)
    steps_stood = int(state.steps_stood[0])
    return SteppedRecord(
        substeps=substeps,
        values=values,
        peaks=peaks,
        rms=rms,
        energy=energy,
        collapse_time=None if steps_stood < 0 else steps_stood * dt,
    )
