"""A finite-element cantilever, whose rotations have no mass."""

import numpy as np
import scipy.sparse

import tmdi


def cantilever(floors, per_storey):
    """Return the arguments of `MatrixStructure` for a core wall beside a shear frame."""
    count, length = floors * per_storey, 3.5 / per_storey
    shape = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]], float)
    scale = np.array([1, length, 1, length])
    element = 2e11 / length**3 * shape * np.outer(scale, scale)
    element[::2, ::2] += 1.5e9 / length * np.array([[1, -1], [-1, 1]])
    stiffness = scipy.sparse.lil_array((2 * count + 2, 2 * count + 2))
    for first in range(0, 2 * count, 2):
        stiffness[first : first + 4, first : first + 4] += element
    masses = np.tile([2e5 / per_storey, 0], count)
    dofs = 2 * per_storey * np.arange(1, floors + 1) - 1
    masses[dofs - 1] += 7e5
    return {
        "mass": scipy.sparse.diags_array(masses),
        "stiffness": stiffness.tocsr()[2:, 2:],
        "damping": tmdi.RayleighDamping(0.03, (1, 2)),
        "floor_dofs": dofs,
        "influence": np.tile([1, 0], count),
    }
