"""A building given by its matrices."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import Array, assign, is_list, non_negative, read_only, spread, vector, whole
from tmdi.errors import InputError, warn
from tmdi.models.damping import Damping, StoreyDamping, as_damping
from tmdi.models.reduction import ModalModel, check_size, reduce
from tmdi.models.structure import Matrices, Modes, Structure, check_floor_count

_DEFAULT_MODES = 25


@dataclass(frozen=True, eq=False, init=False)
class MatrixStructure(Structure):
    """M q'' + C q' + K q = -M influence a_g, from dense or SciPy sparse matrices in SI units.

    Degrees of freedom without mass are condensed exactly. A model with more than 100 others is
    reduced, and each assessment then reports what twice as many modes would change.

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
        is_matrix = len(getattr(damping, "shape", ())) > 0 or is_list(damping)
        if isinstance(damping, StoreyDamping):
            raise InputError("storey damping needs a shear frame: give a damping matrix instead")
        damping = _symmetric("damping", damping, size) if is_matrix else damping
        floors = _floors(floor_dofs, size)
        if (mass.diagonal() < 0).any() or not mass.diagonal().any():
            raise InputError("the mass matrix has a negative mass, or none: check its diagonal")
        if influence is None and np.count_nonzero(mass.diagonal()) > len(floors):
            warn(["every degree of freedom is taken to move with the ground: give `influence`"])
        assign(
            self,
            mass=mass,
            stiffness=stiffness,
            damping=damping,
            floor_dofs=tuple((floors + 1).tolist()),
            influence=_influence(1.0 if influence is None else influence, size, floors),
            heights=None
            if heights is None
            else spread("heights", vector("heights", heights), len(floors)),
            modes=None if modes is None else whole("modes", modes, 1),
            loss_factor=non_negative("loss_factor", loss_factor),
        )
        wanted = 2 * (self.modes or _DEFAULT_MODES)
        model = reduce(
            mass, stiffness, damping if is_matrix else None, self.influence, floors, wanted
        )
        whole_model = self.modes is None and model.true == len(model.squares)
        self._model: ModalModel
        self._kept: int
        assign(
            self, _model=model, _kept=model.true if whole_model else min(wanted // 2, model.true)
        )
        if (
            model.damping is not None
            and np.linalg.eigvalsh(model.damping)[0] < -1e-6 * np.abs(model.damping).max()
        ):
            raise InputError("the damping matrix would feed energy in: check its signs")
        self._matrices  # noqa: B018  Damping that does not fit the model is refused now.

    @property
    def _matrices(self) -> Matrices:
        return self._matrices_with(())

    @cached_property
    def _modes(self) -> Modes:
        vectors = np.eye(len(self._matrices.mass), self._kept)
        return Modes(read_only(np.sqrt(self._model.squares[: self._kept])), vectors)

    @cached_property
    def _known(self) -> dict[tuple[int, ...], Matrices]:
        return {}

    def _matrices_with(self, attached: tuple[int, ...]) -> Matrices:
        if attached not in self._known:
            model = self._model.truncated(self._kept, attached)
            mass, stiffness = np.eye(len(model.squares)), np.diag(model.squares)
            damping = model.damping
            if damping is None:
                rule: Damping = as_damping(self.damping)
                damping = rule._matrix(mass, Modes(np.sqrt(model.squares), mass))
            if self.loss_factor:
                stiffness = stiffness * (1 + 1j * self.loss_factor)
            self._known[attached] = Matrices(
                mass, damping, stiffness, model.influence, model.floors
            )
        return self._known[attached]

    def _basis(self, attached: tuple[int, ...]) -> Array:
        return self._matrices_with(attached).mass  # The coordinates are the modes.

    @cached_property
    def _refined(self) -> "MatrixStructure | None":
        if self._kept >= len(self._model.squares):
            return None
        finer = copy.copy(self)
        for cached in ("_modes", "_known"):
            vars(finer).pop(cached, None)
        assign(finer, _kept=min(2 * self._kept, self._model.true), _refined=None)
        return finer


def _symmetric(name: str, given: Any, size: int | None = None) -> Any:
    import scipy.sparse

    try:
        matrix = given if scipy.sparse.issparse(given) else np.asarray(given)
        if matrix.dtype.kind not in "fiu":
            raise ValueError
    except ValueError:
        raise InputError(f"the {name} matrix must hold real numbers in equal rows") from None
    check_size(max(matrix.shape, default=1))
    if name == "mass" and np.prod(matrix.shape) == size:  # Lumped masses, as a list.
        matrix = scipy.sparse.diags_array(
            scipy.sparse.coo_array(matrix.reshape(-1, 1)).toarray()[:, 0], dtype=float
        )
    matrix = scipy.sparse.csr_array(
        matrix.reshape(1, -1) if matrix.ndim < 2 else matrix, dtype=float
    )
    size = size or matrix.shape[0]
    if matrix.shape != (size, size):
        raise InputError(
            f"the {name} matrix is {matrix.shape[0]} by {matrix.shape[1]}, but must be {size} by "
            f"{size}: check that the files belong together and are whole"
        )
    if not np.isfinite(matrix.data).all():
        raise InputError(f"the {name} matrix holds NaN or infinity: check its export")
    if abs(matrix - matrix.T).max() > 1e-5 * abs(matrix).max():
        raise InputError(f"the {name} matrix is not symmetric: export both of its triangles")
    return (matrix + matrix.T) / 2


def _floors(floor_dofs: Any, size: int) -> Array:
    if floor_dofs is None:
        check_floor_count(size, "give floor_dofs")
        return np.arange(size)
    dofs = [
        whole("each of floor_dofs", d, 1)
        for d in (floor_dofs if is_list(floor_dofs) else [floor_dofs])
    ]
    if not dofs or max(dofs) > size or len(set(dofs)) < len(dofs):
        raise InputError(f"floor_dofs must list different degrees of freedom from 1 to {size}")
    check_floor_count(len(dofs), "list fewer floor_dofs")
    return np.array(dofs) - 1


def _influence(given: Any, size: int, floors: Array) -> Array:
    try:
        values = np.asarray(given.toarray() if hasattr(given, "toarray") else given, float).ravel()
    except (TypeError, ValueError):
        raise InputError("influence must be a list of numbers") from None
    influence = spread("influence", values, size, "row")
    if not np.isfinite(influence).all() or not np.allclose(influence[floors], 1):
        raise InputError("influence must be finite, and 1 at each of floor_dofs: check both")
    return influence
