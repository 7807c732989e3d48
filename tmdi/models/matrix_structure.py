"""A building given by its matrices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import Array, assign, is_list, ordinary, positive, spread, vector, whole
from tmdi._runtime.caching import kept_for_object
from tmdi.errors import InputError, warn
from tmdi.models.damping import (
    StoreyDamping,
    Vibration,
    damping_matrix,
    damping_size,
    resized_damping,
)
from tmdi.models.matrices import Matrices, Modes, check_dissipates
from tmdi.models.modal_model import USUAL_MODES, ModalModel
from tmdi.models.outputs import Output, floor_outputs, sums_from_above
from tmdi.models.reduction import check_size, modal_model
from tmdi.models.structure import Structure, check_floor_count


class _Reduced(Structure):
    """A modal model, of which the `_kept` most important modes are used."""

    damping: Any
    loss_factor: float
    _model: ModalModel
    _kept: int

    def matrices(self, attached: tuple[int, ...] = ()) -> Matrices:
        matrices, _ = self._truncated(attached)
        return matrices

    def outputs(self, attached: tuple[int, ...] = ()) -> tuple[Output, ...]:
        matrices, deformations = self._truncated(attached)
        floor_forces = self._model.floor_forces @ deformations
        base_shear = (self._model.loads * self._model.eigenvalues) @ deformations
        return floor_outputs(
            displacements=matrices.floors,
            storey_shears=self._with_loss(sums_from_above(floor_forces)),
            base_shear=self._with_loss(base_shear[None]),
            heights=self.heights,
        )

    @kept_for_object(size=64)
    def _truncated(self, attached: tuple[int, ...]) -> tuple[Matrices, Array]:
        model, deformations = self._model.truncated(self._kept, attached)
        return self._matrices_of(model), deformations

    @cached_property
    def _lowest_modes(self) -> Modes:
        count = min(self._kept, self._model.exact_modes)
        return Modes.of(self._matrices_of(self._model.part(np.arange(count))))

    def _matrices_of(self, model: ModalModel) -> Matrices:
        identity = np.eye(len(model.eigenvalues))
        damping = model.damping
        if damping is None:
            vibration = Vibration(
                momenta=identity,
                frequencies=np.sqrt(model.eigenvalues),
                lowest=np.sqrt(self._model.eigenvalues),
            )
            damping = damping_matrix(self.damping, vibration)
        return Matrices(
            mass=identity,
            damping=damping,
            stiffness=self._with_loss(np.diag(model.eigenvalues)),
            influence=model.loads,
            floors=model.floors,
            modes=identity,
        )

    def _with_loss(self, elastic: Array) -> Array:
        if self.loss_factor:
            return elastic * (1 + 1j * self.loss_factor)
        return elastic


@dataclass(frozen=True, eq=False, init=False)
class MatrixStructure(_Reduced):
    """M q'' + C q' + K q = -M influence a_g, from dense or SciPy sparse matrices in SI units.

    Degrees of freedom without mass are condensed exactly. A model with more than 100 others is
    reduced to the modes that matter most to the floors, and each assessment then reports what
    twice as many would change.

    Args:
        mass, stiffness: Symmetric matrices, with the supports fixed.
        damping: A matrix, the damping ratio in every mode, or a model such as `RayleighDamping`.
        floor_dofs: The degree of freedom (from 1) of each floor, lowest first. By default, all.
        influence: Each degree of freedom's share of the ground's motion. By default, 1.
        heights: Storey heights in m.
        modes: How many modes to keep, beside the static corrections. By default 25, if reduced.
        loss_factor: Hysteretic damping of the whole stiffness.
    """

    mass: Any
    stiffness: Any
    damping: Any
    floor_dofs: tuple[int, ...]
    influence: Array
    heights: Array | None
    modes: int | None
    loss_factor: float

    def __init__(
        self,
        mass: Any,
        stiffness: Any,
        damping: Any,
        floor_dofs: Sequence[int] | None = None,
        influence: ArrayLike | None = None,
        heights: ArrayLike | None = None,
        modes: int | None = None,
        loss_factor: float = 0.0,
    ) -> None:
        stiffness = _symmetric("stiffness", stiffness)
        size = stiffness.shape[0]
        mass = _symmetric("mass", mass, size)
        if isinstance(damping, StoreyDamping):
            raise InputError("storey damping needs a shear frame: give a damping matrix instead")
        has_damping_matrix = len(getattr(damping, "shape", ())) > 0 or is_list(damping)
        if has_damping_matrix:
            damping = _symmetric("damping", damping, size)
        floors = _floors(floor_dofs, size)
        if (mass.diagonal() < 0).any() or not mass.diagonal().any():
            raise InputError("the mass matrix has a negative mass, or none: check its diagonal")
        if influence is None:
            influence = 1.0
            if np.count_nonzero(mass.diagonal()) > len(floors):
                warn(["every degree of freedom is taken to move with the ground: give `influence`"])
        if heights is not None:
            heights = spread("heights", vector("heights", heights), len(floors))
        if modes is not None:
            modes = whole("modes", modes, minimum=1)
        assign(
            self,
            mass=mass,
            stiffness=stiffness,
            damping=damping,
            floor_dofs=tuple((floors + 1).tolist()),
            influence=_influence(influence, size, floors),
            heights=heights,
            modes=modes,
            loss_factor=ordinary("loss_factor", loss_factor),
        )

        wanted = modes or USUAL_MODES
        model = modal_model(
            mass=mass,
            stiffness=stiffness,
            damping=damping if has_damping_matrix else None,
            influence=self.influence,
            floors=floors,
            modes=2 * wanted,  # The second half is for `refined`.
        )
        if model.damping is not None:
            check_dissipates("damping", model.damping)
        if modes is None and model.exact_modes == len(model.eigenvalues):
            wanted = model.exact_modes
        assign(self, _model=model, _kept=min(wanted, model.exact_modes))
        self.matrices()  # Damping that does not fit the model is refused now.

    def refined(self) -> Structure | None:
        return self._refined

    @cached_property
    def _refined(self) -> Structure | None:
        if self._kept >= len(self._model.eigenvalues):
            return None
        finer = _Reduced()
        assign(finer, damping=self.damping, loss_factor=self.loss_factor, heights=self.heights)
        assign(finer, _model=self._model, _kept=min(2 * self._kept, self._model.exact_modes))
        return finer

    def parameters(self) -> dict[str, Any]:
        """Return the damping and the loss factor. A matrix's parameter is a factor on it."""
        damping = 1.0
        if self._model.damping is None:
            damping = damping_size(self.damping, self.floor_count)
        return {"mass": 1.0, "stiffness": 1.0, "damping": damping, "loss_factor": self.loss_factor}

    def varied(self, changes: Mapping[str, Any]) -> "MatrixStructure":
        values = dict(changes)
        for name in ("mass", "stiffness"):
            if name in values:
                factor = positive(f"the factor on the {name}", values[name])
                values[name] = getattr(self, name) * factor
        if "damping" in values and self._model.damping is None:
            values["damping"] = resized_damping(self.damping, values["damping"])
        elif "damping" in values:
            values["damping"] = self.damping * values["damping"]
        return replace(self, **values)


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


def _floors(floor_dofs: Any, size: int) -> Array:
    """Return the floors' degrees of freedom, from 0."""
    if floor_dofs is None:
        check_floor_count(size, "give floor_dofs")
        return np.arange(size)
    listed = floor_dofs if is_list(floor_dofs) else [floor_dofs]
    dofs = [whole("each of floor_dofs", dof, minimum=1) for dof in listed]
    if not dofs or max(dofs) > size or len(set(dofs)) < len(dofs):
        raise InputError(f"floor_dofs must list different degrees of freedom from 1 to {size}")
    check_floor_count(len(dofs), "list fewer floor_dofs")
    return np.array(dofs) - 1


def _influence(given: Any, size: int, floors: Array) -> Array:
    if hasattr(given, "toarray"):
        given = given.toarray()
    try:
        values = np.asarray(given, float).ravel()
    except (TypeError, ValueError):
        raise InputError("influence must be a list of numbers") from None
    influence = spread("influence", values, size, "row")
    if not np.isfinite(influence).all() or not np.allclose(influence[floors], 1):
        raise InputError("influence must be finite, and 1 at each of floor_dofs: check both")
    return influence
