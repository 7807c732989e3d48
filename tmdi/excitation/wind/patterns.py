"""The few load patterns that stand for partly correlated forces on every floor.

Every job's cost grows with the number of patterns. A tall building feels only a few mixtures of
its floors' forces, so those are found as in balanced truncation: P is the covariance of the forces,
Q says how much each mixture moves the responses, and the patterns are the eigenvectors of P Q.
Enough are kept that no drift or acceleration of the bare building changes by 0.15 %.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.excitation.wind.forces import Gusts, pattern_sizes
from tmdi.models.loads import FloorLoad
from tmdi.models.structures.matrices import Modes
from tmdi.models.structures.outputs import storey_drifts
from tmdi.models.structures.structure import Structure, radius_of_gyration

CrossSpectrum = Callable[[float], Array]
"""Gives the cross-spectral matrix of some loads, at a frequency in rad/s."""

_FEW = 4
"""So many loads are each a pattern."""
_VARIANCE_TOLERANCE = 0.003
_DAMPING = 0.06
"""Devices take much of a resonance away, which must not leave the rest too coarse."""
_SLIGHT = 1e-3
"""A response with less than this share of its family's largest variance is judged against that."""
_MOST_FLOORS = 24
_LOWEST_SHARE = 0.003
"""Of the first frequency. Nothing varies much below it."""


def correlated_gusts(
    structure: Structure, loads: Array, cross_spectrum: CrossSpectrum, knots: Array, edges: Array
) -> Gusts:
    """Return the gusts of some loads.

    Args:
        loads: What a unit value of each puts on the floors, by motion, floor and load.
        knots: Rising frequencies in rad/s, from zero to the cut-off, to interpolate between.
        edges: The breakpoints.
    """
    count = loads.shape[-1]
    mixtures = values = np.eye(count)
    if count > _FEW:
        mixtures, values = _leading_mixtures(structure, loads, cross_spectrum, cutoff=knots[-1])
    forces = loads @ mixtures
    sizes = pattern_sizes(structure, forces)
    values = values * sizes
    roots = _roots(np.array([values.T @ cross_spectrum(one) @ values for one in knots.tolist()]))
    patterns = tuple(map(FloorLoad, np.moveaxis(forces / sizes, -1, 0)))
    return Gusts(patterns, _Interpolated(knots, roots), edges)


def spaced(lowest: float, highest: float, step: float) -> Array:
    """Return zero, and then frequencies whose logarithms are about a step apart."""
    count = max(math.ceil(math.log(highest / lowest) / step), 4)
    return np.append(0, np.geomspace(lowest, highest, count + 1))


@dataclass(frozen=True, eq=False)
class _Interpolated:
    """Matrices that are straight between their knots."""

    knots: Array
    matrices: Array

    def __call__(self, omega: Array) -> Array:
        places = np.interp(omega, self.knots, np.arange(len(self.knots)))
        before = np.minimum(places.astype(int), len(self.knots) - 2)
        shares = (places - before)[:, None, None]
        found = self.matrices[before]
        change = self.matrices[before + 1]
        change -= found
        change *= shares
        found += change
        return found


def _roots(matrices: Array) -> Array:
    """Return each one's Hermitian root, which varies smoothly even where its rank is one."""
    eigenvalues, vectors = np.linalg.eigh(matrices)
    scaled = vectors * np.sqrt(np.maximum(eigenvalues, 0))[..., None, :]
    return scaled @ vectors.conj().mT


def _leading_mixtures(
    structure: Structure, loads: Array, cross_spectrum: CrossSpectrum, cutoff: float
) -> tuple[Array, Array]:
    """Return the mixtures of the loads, and the weights that give their values: a column each."""
    lowest = min(_LOWEST_SHARE * structure.frequencies[0], cutoff / 10)
    grid = spaced(lowest, cutoff, step=1.5 * _DAMPING)[1:].tolist()
    gains = _BareGains.of(structure, loads)

    # A logarithmic step's width is in proportion to its frequency.
    parts = np.array([omega * _variances(gains.at(omega), cross_spectrum(omega)) for omega in grid])
    variances = parts.sum(axis=0)
    sizes = gains.sizes(variances)
    importances = (parts / sizes).sum(axis=1)

    count = loads.shape[-1]
    covariance, influence = np.zeros((2, count, count))
    for omega, importance in zip(grid, importances.tolist(), strict=True):
        scaled = gains.at(omega) / np.sqrt(sizes)[:, None]
        covariance += importance * _of_unit_trace(cross_spectrum(omega).real)
        influence += importance * _of_unit_trace((scaled.conj().T @ scaled).real)
    of_forces, of_responses = _roots(np.array([covariance, influence]))
    left, strengths, right = np.linalg.svd(of_responses @ of_forces)
    rank = np.count_nonzero(strengths > 1e-10 * strengths[0])
    mixtures = of_forces @ right[:rank].T / np.sqrt(strengths[:rank])
    values = of_responses @ left[:, :rank] / np.sqrt(strengths[:rank])

    added = sum(
        omega
        * _added_by_each(gains.at(omega) @ mixtures, values.T @ cross_spectrum(omega) @ values)
        for omega in grid
    )
    errors = np.abs(np.cumsum(added, axis=1) - variances[:, None]) / sizes[:, None]
    too_few = np.flatnonzero(errors.max(axis=0) > _VARIANCE_TOLERANCE)
    enough = int(too_few.max(initial=-1)) + 2
    if enough > rank:
        return np.eye(count), np.eye(count)
    return mixtures[:, :enough], values[:, :enough]


def _variances(gains: Array, cross_spectrum: Array) -> Array:
    return (gains @ cross_spectrum * gains.conj()).sum(axis=1).real


def _added_by_each(gains: Array, cross_spectrum: Array) -> Array:
    """Return what each load (across) adds to each response's variance under those before it."""
    with_earlier = 2 * np.triu(cross_spectrum, k=1) + np.diag(cross_spectrum.diagonal())
    return (gains @ with_earlier * gains.conj()).real


def _of_unit_trace(matrix: Array) -> Array:
    return matrix / (matrix.trace() or 1.0)


class _BareGains(NamedTuple):
    """From the loads to the drifts, and then the accelerations, of some of the floors."""

    drifts: Array
    motions: Array
    frequencies: Array
    modal_loads: Array

    @classmethod
    def of(cls, structure: Structure, loads: Array) -> "_BareGains":
        matrices = structure.matrices()
        modes = Modes.of(matrices)
        motions = modes.motions
        if structure.is_spatial:
            motions = motions * np.reshape([1, 1, radius_of_gyration(structure)], (3, 1, 1))
        # The top storeys drift mostly under their own few forces, and so need the most patterns.
        top = structure.floor_count - 1
        floors = np.linspace(0, top, _MOST_FLOORS).round().astype(int)
        floors = np.unique([*floors, max(top - 1, 0), max(top - 2, 0)])
        loaded = np.concatenate(structure.loaded_motions()) @ matrices.modes
        return cls(
            drifts=np.concatenate(storey_drifts(motions)[:, floors]),
            motions=np.concatenate(motions[:, floors]),
            frequencies=np.sqrt(modes.eigenvalues.real),
            modal_loads=loaded.T @ np.concatenate(loads),
        )

    def at(self, omega: float) -> Array:
        natural = self.frequencies
        receptances = 1 / (natural**2 - omega**2 + 2j * _DAMPING * natural * omega)
        weights = np.concatenate([self.drifts, -(omega**2) * self.motions])
        return weights * receptances @ self.modal_loads

    def sizes(self, variances: Array) -> Array:
        """Return what an error in each of these variances is measured against."""
        families = variances.reshape(2, -1)
        return np.maximum(families, _SLIGHT * families.max(axis=1, keepdims=True)).ravel()
