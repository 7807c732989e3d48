"""The fastest route: its conditions, and a system in the arrays that its kernels take."""

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
import scipy.linalg

from tmdi._checks import Array
from tmdi._runtime.caching import kept_for_object
from tmdi.excitation.base import Excitation
from tmdi.linear.forms import PairForm
from tmdi.models.assembly import direct_terms
from tmdi.models.equations import Equations
from tmdi.models.plan import Line
from tmdi.models.signals import SignalTable
from tmdi.models.system import Building, Names, Patterns, PatternShares, System, terminal_rows
from tmdi.models.wiring import Wiring
from tmdi.response.solvers.base import Solver
from tmdi.response.solvers.modal import as_statistics
from tmdi.response.solvers.modal_sums import ModalSums, empty_sums
from tmdi.response.solvers.secular.residues import Filters, Frames, ResidueLayout, solve_samples
from tmdi.response.statistics import Statistics
from tmdi.response.transfer import DeclinedError, NotApplicableError

_MOST_UNKNOWNS = 9
"""With more attached floors and device nodes than this, a general eigensolver is faster."""
_UNSURE = "a pole is lost, repeated, undamped or inexact"
_NO_SUMS = empty_sums(samples=0, responses=0)


class Arrays(NamedTuple):
    """A building and its wiring, as the kernels take them."""

    frames: Frames
    layout: ResidueLayout


class Shaking(NamedTuple):
    """An excitation's filters as one sample, and the patterns that they drive."""

    filters: Filters
    patterns: Patterns


class View(NamedTuple):
    """All that `Arrays` depend on, but for the building."""

    wiring: Wiring
    lines: tuple[Line, ...]
    table: SignalTable
    shares: PatternShares
    mass_unit: float

    @classmethod
    def of(cls, system: System, outputs: Names, patterns: Patterns) -> "View":
        shares = system.pattern_shares(patterns)
        table = system.outputs(outputs)
        return cls(system.wiring, system.lines, table, shares, system.structure.total_mass)


class SecularSolver(Solver):
    """For classical, viscous damping in the structure, and filtered noise."""

    route = "modal"

    def solve(self, system: System, excitation: Excitation, outputs: Names) -> Statistics:
        shaking = filter_modes(excitation)
        if shaking is None:
            raise NotApplicableError("it needs filters with distinct poles")
        arrays = self._arrays(system, outputs, shaking.patterns)
        sums, solved = _solve(arrays, system.values[None], shaking.filters)
        if not solved[0]:
            raise DeclinedError(_UNSURE)
        return as_statistics(sums, sample=0)

    def form(self, system: System, outputs: Names, patterns: Patterns) -> tuple[PairForm, Array]:
        """Return the gains, and their direct term by pattern and response.

        Forces on the floors have one. It declines any ground motion that does.
        """
        arrays = self._arrays(system, outputs, patterns)
        direct = np.zeros((len(patterns), len(outputs)))
        if system.pattern_shares(patterns).forces is not None:
            direct = direct_terms(Equations(system, patterns), system.outputs(outputs))
            arrays = Arrays(
                arrays.frames, arrays.layout._replace(ground_shares=np.ascontiguousarray(-direct))
            )
        solved = np.zeros(1, bool)
        values = system.values[None]
        points, found = solve_samples(*arrays, values, _no_filters(len(patterns)), _NO_SUMS, solved)
        if not solved[0]:
            raise DeclinedError(_UNSURE)
        return PairForm(points[:-1], residues=found[:, :, :-1].copy()), direct

    def _arrays(self, system: System, outputs: Names, patterns: Patterns) -> Arrays:
        if not self.suits(system):
            raise NotApplicableError("it needs viscous damping, and few devices")
        arrays = _kept_arrays(system.building, View.of(system, outputs, patterns))
        if arrays is None:
            raise NotApplicableError("it needs classical damping in the structure")
        return arrays

    def suits(self, system: System) -> bool:
        return not system.hysteretic and system.wiring.stretch.shape[1] <= _MOST_UNKNOWNS

    def solve_samples(
        self, arrays: Arrays, values: Array, filters: Filters
    ) -> tuple[Statistics, Array]:
        """Return the statistics for each row of the elements' values, and which of them hold."""
        sums, solved = _solve(arrays, values, filters)
        return as_statistics(sums, sample=slice(None)), solved


SECULAR = SecularSolver()


@cache
def _no_filters(channels: int) -> Filters:
    residues = np.zeros((1, channels, 0), complex)
    return Filters(poles=np.zeros((1, 0), complex), residues=residues, levels=np.ones(1))


def _solve(arrays: Arrays, values: Array, filters: Filters) -> tuple[ModalSums, Array]:
    sums = empty_sums(samples=len(values), responses=len(arrays.layout.accelerations))
    solved = np.zeros(len(values), bool)
    solve_samples(arrays.frames, arrays.layout, values, filters, sums, solved)
    return sums, solved


def arrays_of(building: Building, view: View) -> Arrays | None:
    """Return None unless the damping is classical. The building may have an axis of samples."""
    modes = building.modes
    count = modes.eigenvalues.shape[-1]
    damping = modes.damping.reshape(-1, count, count)
    own = damping.diagonal(axis1=1, axis2=2).copy()
    if _couples_modes(damping, own):
        return None

    samples = len(damping)
    root_mass = view.mass_unit**0.5
    vectors = building.matrices.modes * root_mass
    wired = _wired(view.wiring, view.table, view.shares)
    weights = building.weights(view.table).reshape(samples, -1, count)
    output_weights = np.repeat(wired.element_weights, samples, axis=0)
    output_weights = np.concatenate([weights @ vectors, output_weights], axis=2)
    loads = view.shares.of_patterns.T @ modes.loads.reshape(samples, count, -1).mT
    if view.shares.forces is not None:
        loads = loads - building.forces(view.shares).T @ building.matrices.modes
    shapes = terminal_rows(modes.motions, view.wiring, view.lines).reshape(samples, -1, count)
    frames = Frames(
        eigenvalues=np.ascontiguousarray(modes.eigenvalues.reshape(samples, count)),
        dampings=own,
        loads=loads / root_mass,
        shapes=np.multiply(shapes, root_mass, order="C"),
        output_weights=output_weights,
    )
    with_ground = (building.matrices.influence @ view.shares.of_patterns).T @ weights[0].T
    layout = ResidueLayout(
        stretch=view.wiring.stretch,
        orders=view.wiring.orders,
        loaded=wired.loaded,
        added_poles=2 * view.wiring.inertial + view.wiring.viscous,
        accelerations=view.table.accelerations,
        ground_shares=view.table.accelerations * with_ground + wired.by_ground,
        mass_unit=view.mass_unit,
    )
    return Arrays(frames, layout)


def _couples_modes(damping: Array, own: Array) -> bool:
    notable = damping * damping > 1e-20 * np.abs(own[:, None] * own[:, :, None])
    return bool(np.count_nonzero(notable) > np.count_nonzero(own))


class _Wired(NamedTuple):
    """The parts of `Arrays` that do not depend on the building."""

    element_weights: Array
    loaded: Array
    by_ground: Array


@lru_cache(maxsize=64)
def _wired(wiring: Wiring, table: SignalTable, shares: PatternShares) -> _Wired:
    return _Wired(
        element_weights=np.concatenate([table.by_elongation, table.by_force], axis=1)[None],
        loaded=np.ascontiguousarray((wiring.loaded @ shares.of_axes).T),
        by_ground=np.ascontiguousarray((table.by_ground @ shares.of_axes).T),
    )


_kept_arrays = lru_cache(maxsize=16)(arrays_of)


@kept_for_object(size=16)
def filter_modes(excitation: Excitation) -> Shaking | None:
    """Return None unless every channel has a filter, with distinct poles and no direct term."""
    channels = excitation.channels()
    forms = [one.filter_form for one in channels.values() if one.filter_form is not None]
    if len(forms) < len(channels):
        return None
    first, *others = forms
    poles = first.poles
    residues = first.residues[0]
    if not all(np.array_equal(form.poles, poles) for form in others):
        poles = np.concatenate([form.poles for form in forms])
        residues = scipy.linalg.block_diag(*(form.residues[0] for form in forms))
    elif others:
        residues = np.concatenate([form.residues[0] for form in forms])
    level = np.abs(residues).max()
    filters = Filters(poles[None], residues=residues[None] / level, levels=np.array([level]))
    return Shaking(filters, patterns=tuple(channels))


def stacked_filters(samples: Sequence[Shaking | None], patterns: Patterns) -> Filters:
    """Return many samples' filters as one. The level is NaN unless one drives these patterns."""
    usable = {
        row: one.filters for row, one in enumerate(samples) if one and one.patterns == patterns
    }
    width = max((one.poles.shape[1] for one in usable.values()), default=1)
    # A filter with fewer poles is padded with poles that nothing excites.
    poles = np.tile(-(1 + 1j) * np.arange(1, width + 1), (len(samples), 1))
    residues = np.zeros((len(samples), len(patterns), width), complex)
    levels = np.full(len(samples), np.nan)
    for row, one in usable.items():
        count = one.poles.shape[1]
        poles[row, :count] = one.poles
        residues[row, :, :count] = one.residues
        levels[row] = one.levels.item()
    return Filters(poles, residues, levels)
