"""The fastest route: its conditions, and a system in the arrays that its kernels take."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.caching import kept_for_object
from tmdi.excitation.base import Excitation, filter_of
from tmdi.linear.forms import ModalForm
from tmdi.models.signals import SignalTable
from tmdi.models.system import Building, Names, System
from tmdi.models.wiring import Wiring
from tmdi.response.solvers.base import Solver
from tmdi.response.solvers.modal import as_statistics
from tmdi.response.solvers.modal_sums import ModalSums, empty_sums
from tmdi.response.solvers.secular.residues import Filters, Frames, Layout, solve_samples
from tmdi.response.statistics import Statistics
from tmdi.response.transfer import DeclinedError, NotApplicableError

_MOST_UNKNOWNS = 9
"""With more attached floors and device nodes than this, a general eigensolver is faster."""


class Arrays(NamedTuple):
    """A building and its wiring, as the kernels take them."""

    frames: Frames
    layout: Layout


class SecularSolver(Solver):
    """For classical, viscous damping in the structure, and one channel of filtered noise."""

    route = "modal"

    def solve(self, system: System, excitation: Excitation, outputs: Names) -> Statistics:
        filters = filter_modes(excitation, system.structure.load_patterns[0])
        if filters is None or not self.suits(system):
            raise NotApplicableError("it needs one filter, viscous damping, and few devices")
        table = system.outputs(outputs)
        arrays = _kept_arrays(system.building, system.wiring, table, system.structure.total_mass)
        if arrays is None:
            raise NotApplicableError("it needs classical damping in the structure")
        sums, solved = _solve(arrays, system.values[None], filters)
        if not solved[0]:
            raise DeclinedError("a pole is lost, repeated, undamped or inexact")
        return as_statistics(sums, sample=0)

    def suits(self, system: System) -> bool:
        return not system.hysteretic and system.wiring.stretch.shape[1] <= _MOST_UNKNOWNS

    def solve_samples(
        self, arrays: Arrays, values: Array, filters: Filters
    ) -> tuple[Statistics, Array]:
        """Return the statistics for each row of the elements' values, and which of them hold."""
        sums, solved = _solve(arrays, values, filters)
        return as_statistics(sums, sample=slice(None)), solved


def _solve(arrays: Arrays, values: Array, filters: Filters) -> tuple[ModalSums, Array]:
    sums = empty_sums(samples=len(values), responses=len(arrays.layout.accelerations))
    solved = np.zeros(len(values), bool)
    solve_samples(arrays.frames, arrays.layout, values, filters, sums, solved)
    return sums, solved


def arrays_of(
    building: Building, wiring: Wiring, table: SignalTable, mass_unit: float
) -> Arrays | None:
    """Return None unless the damping is classical. The building may have an axis of samples."""
    modes = building.modes
    count = modes.eigenvalues.shape[-1]
    damping = modes.damping.reshape(-1, count, count)
    own = damping.diagonal(axis1=1, axis2=2)
    notable = damping * damping > 1e-20 * np.abs(own[:, None] * own[:, :, None])
    if np.count_nonzero(notable) > np.count_nonzero(own):
        return None

    samples = len(damping)
    root_mass = mass_unit**0.5
    weights = building.weights(table).reshape(samples, -1, count)
    output_weights = np.empty((samples, len(table.signals), count + 2 * len(wiring.orders)))
    output_weights[:, :, :count] = weights @ building.matrices.modes * root_mass
    output_weights[:, :, count:] = np.concatenate([table.by_elongation, table.by_force], axis=1)
    attached = np.array(wiring.attached, int) - 1
    frames = Frames(
        eigenvalues=np.ascontiguousarray(modes.eigenvalues.reshape(samples, count)),
        dampings=own.copy(),
        loads=modes.loads[..., 0].reshape(samples, count) / root_mass,
        shapes=np.ascontiguousarray(
            modes.floors.reshape(samples, -1, count)[:, attached] * root_mass
        ),
        output_weights=output_weights,
    )
    with_ground = weights[0] @ building.matrices.influence[:, 0]
    layout = Layout(
        stretch=wiring.stretch,
        orders=wiring.orders,
        loaded=wiring.loaded,
        added_poles=2 * wiring.inertial + wiring.viscous,
        accelerations=table.accelerations,
        ground_shares=table.accelerations * with_ground + table.by_ground,
        mass_unit=mass_unit,
    )
    return Arrays(frames, layout)


_kept_arrays = lru_cache(maxsize=16)(arrays_of)


@kept_for_object(size=16)
def filter_modes(excitation: Excitation, load_pattern: str) -> Filters | None:
    """Return the filter as one sample, or None unless it is alone, along this load pattern."""
    channels = excitation.channels()
    source = filter_of(channels[load_pattern]) if list(channels) == [load_pattern] else None
    if source is None or source.d.any():
        return None
    try:
        form = ModalForm.of(source).upper_half()
    except np.linalg.LinAlgError:
        return None
    residues = form.residues[0]
    level = np.abs(residues).max()
    return Filters(poles=form.poles[None], residues=residues / level, levels=np.array([level]))


def stacked_filters(samples: Sequence[Filters | None]) -> Filters:
    """Return many samples' filters as one. The level of one that is None is NaN."""
    width = max((one.poles.shape[1] for one in samples if one), default=1)
    # A filter with fewer poles is padded with poles that nothing excites.
    poles = np.tile(-(1 + 1j) * np.arange(1, width + 1), (len(samples), 1))
    residues = np.zeros_like(poles)
    levels = np.full(len(samples), np.nan)
    for row, one in enumerate(samples):
        if one:
            count = one.poles.shape[1]
            poles[row, :count] = one.poles
            residues[row, :count] = one.residues
            levels[row] = one.levels.item()
    return Filters(poles, residues, levels)
