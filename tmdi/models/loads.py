"""What the air does to a building's floors: it pushes them, and it damps them."""

from dataclasses import dataclass

import numpy as np

from tmdi._checks import Array
from tmdi.models.structures.matrices import Matrices, Modes

_WEAK_COUPLING = 0.02
"""The share of one mode's motion that damping may pass to another, and still be left out."""


@dataclass(frozen=True, eq=False)
class FloorLoad:
    """A load pattern of forces on the floors, with no motion of the supports.

    Attributes:
        forces: In N, or N m, for a unit value of the pattern. It has a column a floor, and a row
            for each of x, y and rotation; a planar building has one row.
    """

    forces: Array


@dataclass(frozen=True, eq=False)
class FloorDashpots:
    """A dashpot from each floor to the ground, all along one line in plan.

    Attributes:
        coefficients: In N s/m, lowest first.
        weights: How far a floor moves along that line, for a unit value of each of its motions.
    """

    coefficients: Array
    weights: Array

    def added_to(self, matrices: Matrices, loaded_motions: Array) -> Matrices:
        """Return the matrices with this damping.

        It couples the modes, but so weakly that only close ones feel it. If none do, the coupling
        is left out, and the damping stays classical, as the fastest solvers need.
        """
        along = np.tensordot(self.weights, loaded_motions, axes=1) @ matrices.modes
        modal = along.T * self.coefficients @ along

        modes = Modes.of(matrices)
        frequencies = np.sqrt(modes.eigenvalues.real)
        own = modes.damping.diagonal() + modal.diagonal()
        # Each mode's dynamic stiffness at the frequency of each other, over that frequency.
        resistances = np.hypot(2 * (frequencies - frequencies[:, None]), own)
        coupling = modal - np.diag(modal.diagonal())
        if (np.abs(coupling) <= _WEAK_COUPLING * resistances).all():
            modal -= coupling

        momenta = matrices.mass @ matrices.modes
        return matrices.with_damping(matrices.damping + momenta @ modal @ momenta.T)
