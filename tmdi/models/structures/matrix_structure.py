"""A building given by its matrices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import LEVELS, Array, assign, is_list, ordinary, read_only, spread, whole, within
from tmdi._display import counted
from tmdi.errors import InputError, warn
from tmdi.models.plan import MOTIONS, by_key
from tmdi.models.structures.damping import damping_size, resized_damping
from tmdi.models.structures.likely_floors import doubts_as_floors, likely_floors
from tmdi.models.structures.matrices import check_dissipates
from tmdi.models.structures.modal_building import ModalBuilding
from tmdi.models.structures.modal_model import USUAL_MODES
from tmdi.models.structures.reduction import check_size, modal_model
from tmdi.models.structures.structure import MAX_FLOORS, Structure, check_floor_count

FloorDofs = Sequence[int] | Mapping[str, Sequence[int]]


@dataclass(frozen=True, eq=False, init=False)
class MatrixStructure(ModalBuilding):
    """M q'' + C q' + K q = -M influence a_g, from dense or SciPy sparse matrices in SI units.

    Degrees of freedom without mass are condensed exactly. A model with more than 100 others (300
    in three dimensions) is reduced to the modes that matter most to the floors, and each
    assessment then reports what twice as many would change.

    Args:
        mass, stiffness: Symmetric matrices, with the supports fixed.
        damping: A matrix, the damping ratio in every mode, or a model such as `RayleighDamping`.
        floor_dofs: The degree of freedom (from 1) of each floor, lowest first. By default, all.
            For rigid floors in three dimensions, such a list for each of "x", "y" and "rotation",
            all on one vertical line: the floors' reference points.
        influence: Each degree of freedom's share of the ground's motion. By default, 1. In three
            dimensions it has a column for x and one for y, and by default only the floors move.
        heights: Storey heights in m.
        modes: How many modes to keep, beside the static corrections. By default 25, if reduced,
            and 75 in three dimensions.
        loss_factor: Hysteretic damping of the whole stiffness.
        points: In three dimensions, named points in plan, as {"corner": (15, 9)}, in m.
    """

    mass: Any
    stiffness: Any
    damping: Any
    floor_dofs: Any
    influence: Array
    heights: Array | None
    modes: int | None
    loss_factor: float
    points: Any

    def __init__(
        self,
        mass: Any,
        stiffness: Any,
        damping: Any,
        floor_dofs: FloorDofs | None = None,
        influence: ArrayLike | None = None,
        heights: ArrayLike | None = None,
        modes: int | None = None,
        loss_factor: float = 0.0,
        *,
        points: Mapping[str, Sequence[float]] | None = None,
    ) -> None:
        stiffness = _symmetric("stiffness", stiffness)
        size = stiffness.shape[0]
        mass = _symmetric("mass", mass, size)
        has_damping_matrix = len(getattr(damping, "shape", ())) > 0 or is_list(damping)
        if has_damping_matrix:
            damping = _symmetric("damping", damping, size)
        if (mass.diagonal() < 0).any() or not mass.diagonal().any():
            raise InputError("the mass matrix has a negative mass, or none: check its diagonal")
        if floor_dofs is None:
            _check_all_may_be_floors(mass, stiffness)
        floors = _floors(floor_dofs, size)
        if influence is None:
            influence = _usual_influence(mass, floors)
        if modes is not None:
            modes = whole("modes", modes, minimum=1)
        numbers = [tuple(row) for row in (floors + 1).tolist()]
        spatial = len(floors) > 1
        assign(
            self,
            mass=mass,
            stiffness=stiffness,
            damping=damping,
            floor_dofs=dict(zip(MOTIONS, numbers, strict=True)) if spatial else numbers[0],
            influence=_influence(influence, size, floors),
            modes=modes,
        )
        self._describe(
            floors=floors.shape[1],
            spatial=spatial,
            heights=heights,
            points=points,
            loss_factor=loss_factor,
        )

        wanted = modes or USUAL_MODES * len(floors)
        model = modal_model(
            mass=mass,
            stiffness=stiffness,
            damping=damping if has_damping_matrix else None,
            influence=self.influence.reshape(size, -1),
            floors=floors,
            modes=2 * wanted,  # The second half is for `refined`.
        )
        if model.damping is not None:
            check_dissipates("damping", model.damping)
        if modes is None and model.exact_modes == len(model.eigenvalues):
            wanted = model.exact_modes
        self._hold(model, kept=wanted)
        warn(doubts_as_floors(mass, stiffness) if floor_dofs is None else _order_doubts(self))
        warn(_undamped_modes(self))

    def refined(self) -> Structure | None:
        return self._refined

    @cached_property
    def _refined(self) -> Structure | None:
        if self._kept >= len(self._model.eigenvalues):
            return None
        return self._with(_kept=min(2 * self._kept, self._model.exact_modes), _refined=None)

    def parameters(self) -> dict[str, Any]:
        """Return the damping and the loss factor. A matrix's parameter is a factor on it."""
        damping = 1.0
        if self._model.damping is None:
            damping = damping_size(self.damping, self.floor_count)
        return {"mass": 1.0, "stiffness": 1.0, "damping": damping, "loss_factor": self.loss_factor}

    def varied(self, changes: Mapping[str, Any]) -> "MatrixStructure":
        """Return the structure with other values of some of its `parameters`.

        Factors leave the mode shapes as they are, so the model is not reduced again.

        Args:
            changes: The new values by name, in SI units.

        Returns:
            The new structure.
        """
        values = self._parameters_with(changes)
        on_mass = within("the factor on the mass", values["mass"], *LEVELS)
        on_stiffness = within("the factor on the stiffness", values["stiffness"], *LEVELS)
        if self._model.damping is None:
            on_damping = 1.0
            damping = resized_damping(self.damping, values["damping"])
        else:
            on_damping = ordinary("the factor on the damping", values["damping"])
            damping = self.damping * on_damping
        return self._with(
            mass=self.mass * on_mass,
            stiffness=self.stiffness * on_stiffness,
            damping=damping,
            loss_factor=ordinary("loss_factor", values["loss_factor"]),
            _model=self._model.scaled(mass=on_mass, stiffness=on_stiffness, damping=on_damping),
        )


def floor_flexibilities(structure: MatrixStructure) -> Array:
    """Return each floor's sway under a unit force on itself, in m/N, summed over x and y."""
    model = structure._model
    return (model.motions[:2] ** 2 / model.eigenvalues).sum(axis=(0, 2))


def _order_doubts(structure: MatrixStructure) -> list[str]:
    """Each storey adds to the flexibility of those below it, and to their sway under a push."""
    model = structure._model
    flexibilities = floor_flexibilities(structure)
    sways = np.einsum("afm,ma->f", model.motions[:2], model.loads / model.eigenvalues[:, None])
    drifts = np.diff(sways, prepend=0)
    is_stiffer = flexibilities[1:] < 0.99 * flexibilities[:-1]
    falls = np.flatnonzero(is_stiffer & (drifts[1:] < -0.01 * np.abs(drifts).max()))
    if not len(falls):
        return []
    return [
        f"floor {falls[0] + 2} sways less under a force than floor {falls[0] + 1}, so the floors "
        "seem out of order, and their drifts wrong: list them lowest first"
    ]


def _undamped_modes(structure: MatrixStructure) -> list[str]:
    """Warn of a damping matrix that leaves out modes which the ground shakes."""
    if structure._model.damping is None or not structure._model.damping.any():
        return []
    modes = structure.lowest_modes
    loads = (modes.loads**2).sum(axis=1)
    undamped = np.flatnonzero((modes.damping.diagonal() == 0) & (loads > 1e-12 * loads.sum()))
    if not len(undamped):
        return []
    return [
        f"the damping matrix leaves {counted(len(undamped), 'mode')} undamped, from mode "
        f"{undamped[0] + 1} on, as modal damping of too few modes does. Random shaking then has no "
        "finite response: damp every mode, add a little Rayleigh damping, or give a damping ratio"
    ]


def _symmetric(name: str, given: Any, size: int | None = None) -> Any:
    import scipy.sparse

    not_numbers = InputError(f"the {name} matrix must hold real numbers in equal rows")
    try:
        matrix = given if scipy.sparse.issparse(given) else np.asarray(given)
    except ValueError:
        raise not_numbers from None
    if matrix.dtype.kind not in "fiu":
        raise not_numbers
    check_size(max(matrix.shape, default=1))
    if name == "mass" and np.prod(matrix.shape) == size:
        lumped = scipy.sparse.coo_array(matrix.reshape(-1, 1)).toarray()[:, 0]
        matrix = scipy.sparse.diags_array(lumped, dtype=float)
    if matrix.ndim < 2:
        matrix = matrix.reshape(1, -1)
    matrix = scipy.sparse.csr_array(matrix, dtype=float)
    size = size or matrix.shape[0]
    if matrix.shape != (size, size):
        raise InputError(
            f"the {name} matrix is {matrix.shape[0]} by {matrix.shape[1]}, but must be {size} by "
            f"{size}: check that the files belong together and are whole"
        )
    if not np.isfinite(matrix.data).all():
        raise InputError(f"the {name} matrix holds NaN or infinity: check its export")
    ordinary(f"the {name} matrix's largest entry", float(np.abs(matrix.data).max(initial=0)))
    if abs(matrix - matrix.T).max() > 1e-5 * abs(matrix).max():
        raise InputError(f"the {name} matrix is not symmetric: export both of its triangles")
    return (matrix + matrix.T) / 2


def _check_all_may_be_floors(mass: Any, stiffness: Any) -> None:
    size = mass.shape[0]
    if size > MAX_FLOORS:
        cause = f"the building would have {size} floors, and the limit is {MAX_FLOORS}"
    elif not mass.diagonal().all():
        cause = f"the floor at degree of freedom {mass.diagonal().argmin() + 1} has no mass"
    else:
        return
    likely = likely_floors(mass, stiffness)
    raise InputError(f"{cause}: give floor_dofs" + (f". {likely.advice}" if likely else ""))


def _floors(floor_dofs: Any, size: int) -> Array:
    """Return the floors' degrees of freedom from 0, with a row for each way that they move."""
    if floor_dofs is None:
        return np.arange(size)[None]
    lists = by_key("floor_dofs", floor_dofs) if isinstance(floor_dofs, Mapping) else [floor_dofs]
    rows = [
        [whole("each of floor_dofs", dof, minimum=1) for dof in (one if is_list(one) else [one])]
        for one in lists
    ]
    dofs = [dof for row in rows for dof in row]
    if not dofs or max(dofs) > size or len(set(dofs)) < len(dofs):
        raise InputError(f"floor_dofs must list different degrees of freedom from 1 to {size}")
    if len(set(map(len, rows))) > 1:
        raise InputError("floor_dofs must list as many floors for y and rotation as for x")
    check_floor_count(len(rows[0]), "list fewer floor_dofs")
    return np.array(rows) - 1


def _usual_influence(mass: Any, floors: Array) -> Any:
    has_other_masses = np.count_nonzero(mass.diagonal()) > floors.size
    if len(floors) == 1:
        if has_other_masses:
            warn(["every degree of freedom is taken to move with the ground: give `influence`"])
        return 1.0
    if has_other_masses:
        message = (
            "only the floors are taken to move with the ground, but other degrees of freedom have "
            "mass too: if any of them is horizontal, give `influence`, with columns for x and y"
        )
        warn([message])
    influence = np.zeros((mass.shape[0], 2))
    influence[floors[0], 0] = influence[floors[1], 1] = 1
    return influence


def _influence(given: Any, size: int, floors: Array) -> Array:
    if hasattr(given, "toarray"):
        given = given.toarray()
    try:
        values = np.array(given, float)
    except (TypeError, ValueError):
        raise InputError("influence must be a list of numbers") from None
    if len(floors) > 1:
        return _spatial_influence(values, size, floors)
    influence = spread("influence", values.ravel(), size, "row")
    if not np.isfinite(influence).all() or not np.allclose(influence[floors], 1):
        raise InputError("influence must be finite, and 1 at each of floor_dofs: check both")
    return influence


def _spatial_influence(values: Array, size: int, floors: Array) -> Array:
    if values.shape == (2, size):
        values = values.T
    if values.shape != (size, 2):
        raise InputError(
            f"in three dimensions, influence needs {size} rows and a column each for x and y: "
            "give both, or leave it out if only the floors have mass"
        )
    with_ground = np.eye(3, 2)[:, None]
    if not np.isfinite(values).all() or not np.allclose(values[floors], with_ground, atol=1e-6):
        raise InputError(
            "influence must be finite, with 1 in its first column at the floors' x, 1 in its "
            "second at their y, and 0 at their other degrees of freedom: check it, and floor_dofs"
        )
    return read_only(values)
