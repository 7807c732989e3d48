"""A structure, its devices and a filter, in the arrays that the O(n^2) route takes."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.excitation.base import Excitation
from tmdi.excitation.filters import Filtered
from tmdi.models.structure import Structure
from tmdi.models.wiring import Wiring
from tmdi.response.modal import ModalForm
from tmdi.response.modal_sums import modal_sums
from tmdi.response.secular import Frame, Layout, poles_and_residues
from tmdi.response.statistics import Statistics

_LARGEST = 9
"""With more attached floors and device nodes than this, a general eigensolver is faster."""


class Coupled(NamedTuple):
    """The arguments of `poles_and_residues`, and the factor that each response then needs."""

    frame: Frame
    layout: Layout
    values: Array
    source: Array
    factors: Array

    @classmethod
    def of(
        cls,
        structure: Structure,
        wiring: Wiring,
        values: Array,
        excitation: Excitation | None,
        rows: tuple[int, ...],
    ) -> "Coupled | None":
        """Return None unless damping is viscous and classical, and the noise is filtered."""
        if not isinstance(excitation, Filtered) or values.dtype.kind == "c" or not rows:
            return None
        if len(wiring.attached) + wiring.by_nodes.shape[1] > _LARGEST:
            return None
        frame, source = _frame(structure, wiring.attached), filter_modes(excitation)
        if frame is None or source is None:
            return None
        layout, factors = _layout(wiring, rows), unit_factors(structure, wiring, rows)
        return cls(frame, layout, values / structure.total_mass, source[0], factors * source[1])


def coupled_statistics(
    coupled: Coupled, wiring: Wiring, rows: tuple[int, ...]
) -> Statistics | None:
    """Return the statistics, or None if the route cannot vouch for them."""
    poles, residues, found = poles_and_residues(*coupled[:4])
    correlation, moments, sound = modal_sums(poles, residues)
    if not (found and sound):
        return None
    moments[0] *= coupled.factors
    signals = tuple([wiring.signals[row] for row in rows])
    return Statistics(signals, correlation, moments, "modal")


@lru_cache(maxsize=16)
def _frame(structure: Structure, attached: tuple[int, ...]) -> Frame | None:
    matrices, vectors = structure._matrices_with(attached), structure._basis(attached)
    if matrices.stiffness.dtype.kind == "c":
        return None
    damping = vectors.T @ matrices.damping @ vectors
    own = damping.diagonal().copy()
    if (np.abs(damping - np.diag(own)) > 1e-10 * np.sqrt(np.abs(own * own[:, None]))).any():
        return None
    squares = np.einsum("ij,ij->j", vectors, matrices.stiffness @ vectors)
    root = structure.total_mass**0.5
    loads = matrices.influence @ matrices.mass @ vectors / root
    return Frame(squares, own, loads, np.ascontiguousarray(matrices.floors @ vectors * root))


@lru_cache(maxsize=16)
def filter_modes(excitation: Filtered) -> tuple[Array, float] | None:
    """Return a filter's poles and residues, scaled down by the level that is returned too."""
    system = excitation._filter
    if system.d[0] or (form := ModalForm.of(system)) is None:
        return None
    poles, residues = form.halved()
    level = float(np.abs(residues).max())
    return np.array([poles, residues[0] / level]), level


@lru_cache(maxsize=64)
def _layout(wiring: Wiring, rows: tuple[int, ...]) -> Layout:
    first_probe, outputs = len(wiring.signals) - len(wiring.probes), []
    for row in rows:
        _, family, floor = wiring.signals[row]
        if row >= first_probe:
            element, power = wiring.probes[row - first_probe]
            outputs.append((element, -1, 1, power))
        else:
            below = floor - 2 if family.startswith("drift") else -1
            outputs.append((floor - 1, below, 0, 2 * (family == "acceleration")))
    attached = np.array(wiring.attached, np.int64) - 1
    return Layout(
        attached,
        stretch=np.ascontiguousarray(
            np.column_stack([wiring.by_floors[:, attached], wiring.by_nodes])
        ),
        orders=(np.arange(3) @ wiring.orders + wiring.masses).astype(np.int64),
        extra=2 * wiring.counts[0] + wiring.counts[1],
        outputs=np.array(outputs, np.int64),
    )


@lru_cache(maxsize=64)
def unit_factors(structure: Structure, wiring: Wiring, rows: tuple[int, ...]) -> Array:
    """Return what turns drifts into drift ratios, and forces per unit mass into forces."""
    factors = np.ones(len(rows))
    for i, signal in enumerate(wiring.signals[row] for row in rows):
        if signal.unit == "N":
            factors[i] = structure.total_mass
        elif signal.family == "drift_ratio" and structure.heights is not None:
            factors[i] = 1 / structure.heights[signal.place - 1]
    return factors
