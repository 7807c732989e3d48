"""Another program's matrices, in its own units and coordinates, as a structure."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.errors import InputError
from tmdi.io import units
from tmdi.models.plan import MOTIONS
from tmdi.models.structures.matrix_structure import MatrixStructure, floor_flexibilities
from tmdi.models.structures.reduction import with_token_inertias


class UnitSystem(NamedTuple):
    """A program's consistent units of `force` and `length`, in N and m. Times are in s."""

    force: float
    length: float

    @classmethod
    def of(cls, given: object) -> "UnitSystem":
        """Read "kN, m". SAP2000's own form, "KN, m, C", ends in a temperature."""
        words = re.split(r"[\s,;/_-]+", given.strip()) if isinstance(given, str) else []
        if len(words) == 3 and words[-1].lower() in ("c", "f", "s", "sec"):
            words.pop()
        if len(words) != 2:
            raise InputError(
                f'units must be those of force and length, as "kN, m" or "kip, in", not {given!r}'
            )
        force, length = words
        # In a system of force and length, a pound is a force.
        force = "lbf" if force.lower() == "lb" else force
        return cls(units.factor(force, "force"), units.factor(length, "length"))


@dataclass(frozen=True, eq=False, kw_only=True)
class FiniteElementModel:
    """Sparse matrices in a system of `units`.

    Attributes:
        influence: A column for each direction of shaking.
        floors: The floors' motions as sparse rows over the degrees of freedom: of one direction, or
            all x, then all y, and then all rotations.
    """

    mass: Any
    stiffness: Any
    influence: Array
    floors: Any
    units: UnitSystem
    damping: Any = None

    def structure(self, damping: Any, **others: Any) -> MatrixStructure:
        """Return it in SI, with the floors' motions among its degrees of freedom.

        Args:
            damping: In place of the model's own matrix.
            others: Further arguments of `MatrixStructure`.
        """
        import scipy.sparse

        spatial = self.influence.shape[1] > 1
        # Every degree of freedom is scaled as a length. A floor's rotation is then scaled back.
        scales = np.ones(self.floors.shape[0])
        if spatial:
            scales[2 * len(scales) // 3 :] = 1 / self.units.length
        rows = scipy.sparse.diags_array(scales) @ self.floors
        places, old_from_new = _with_coordinates(scipy.sparse.csr_array(rows))

        def converted(matrix: Any) -> Any:
            return old_from_new.T @ matrix @ old_from_new * (self.units.force / self.units.length)

        influence = self.influence.copy()
        influence[places] = rows @ self.influence
        floor_dofs: Any = (places + 1).tolist()
        if spatial:
            floor_dofs = dict(zip(MOTIONS, np.reshape(floor_dofs, (3, -1)).tolist(), strict=True))
        structure = MatrixStructure(
            with_token_inertias(converted(self.mass).tocsr()),
            converted(self.stiffness),
            converted(self.damping) if damping is None else damping,
            floor_dofs=floor_dofs,
            influence=influence,
            **others,
        )
        if structure.floor_count > 1 and (np.diff(floor_flexibilities(structure)) < 0).all():
            raise InputError(
                "each floor is stiffer than the one listed before it, so the order runs from the "
                "roof down: list the floors, and any heights, lowest first"
            )
        return structure


def _with_coordinates(rows: Any) -> tuple[Array, Any]:
    """Put each of these motions in the place of a degree of freedom.

    Returns:
        Those places, and the matrix that gives the old degrees of freedom from the new.
    """
    import scipy.linalg
    import scipy.sparse

    count, size = rows.shape
    involved = np.unique(rows.indices)
    dense = rows[:, involved].toarray()
    if np.linalg.matrix_rank(dense) < count:
        raise InputError("two of the floors move as one: name one joint or node on each floor")
    _, pivots = scipy.linalg.qr(dense, mode="r", pivoting=True)
    chosen = pivots[:count]
    inverse = np.linalg.inv(dense[:, chosen])
    block = -inverse @ dense
    block[:, chosen] = inverse

    places = involved[chosen]
    unchanged = np.ones(size)
    unchanged[places] = 0
    row, column = np.nonzero(block)
    replaced = scipy.sparse.coo_array(
        (block[row, column], (places[row], involved[column])), shape=(size, size)
    )
    return places, (scipy.sparse.diags_array(unchanged) + replaced).tocsr()
