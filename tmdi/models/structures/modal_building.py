"""What the buildings that are held as their modes have in common."""

import copy
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np

from tmdi._checks import AXES, Array, assign, choice, ordinary, spread, vector
from tmdi._runtime.caching import kept_for_object
from tmdi.errors import InputError
from tmdi.models.plan import MOTIONS, NEEDS_THREE_DIMENSIONS, checked_points
from tmdi.models.structures.damping import StoreyDamping, Vibration, damping_matrix
from tmdi.models.structures.matrices import Matrices, Modes
from tmdi.models.structures.modal_model import ModalModel
from tmdi.models.structures.outputs import Output, rigid_floor_outputs
from tmdi.models.structures.structure import Structure

_COARSE_MODES = 36
"""The modes on which a search in three dimensions finds its candidates: twelve a direction."""


class ModalBuilding(Structure):
    """A modal model, of which the `_kept` most important modes are used."""

    damping: Any
    loss_factor: float
    _model: ModalModel
    _kept: int

    def _describe(
        self, *, floors: int, spatial: bool, heights: Any, points: Any, loss_factor: Any
    ) -> None:
        """Check and set what any such building has beside its model and its damping."""
        if heights is not None:
            heights = spread("heights", vector("heights", heights), floors)
        points = checked_points(points)
        if points and not spatial:
            raise InputError(f"`points` needs {NEEDS_THREE_DIMENSIONS}")
        assign(self, heights=heights, points=points, is_spatial=spatial)
        assign(self, loss_factor=ordinary("loss_factor", loss_factor))
        if spatial:
            assign(self, load_patterns=tuple(AXES))

    def _hold(self, model: ModalModel, kept: int) -> None:
        if isinstance(self.damping, StoreyDamping):
            raise InputError(
                "storey damping needs a planar shear frame: give a damping ratio, or with "
                "matrices a damping matrix"
            )
        assign(self, _model=model, _kept=min(kept, model.exact_modes))
        self.matrices()  # Damping that does not fit the model is refused now.

    def _with(self, **attributes: Any) -> Self:
        """Return a copy with other attributes, and without what was worked out from these."""
        other = copy.copy(self)
        for name in list(vars(other)):
            if isinstance(getattr(type(self), name, None), cached_property):
                del vars(other)[name]
        assign(other, **attributes)
        return other

    def _parameters_with(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        values = self.parameters()
        for name in changes:
            choice("parameter", name, values)
        return values | dict(changes)

    def matrices(self, attached: tuple[int, ...] = ()) -> Matrices:
        matrices, _ = self._truncated(attached)
        return matrices

    def outputs(self, attached: tuple[int, ...] = ()) -> tuple[Output, ...]:
        matrices, deformations = self._truncated(attached)
        base_shears = self._model.loads.T * self._model.eigenvalues @ deformations
        return rigid_floor_outputs(
            motions=matrices.motions,
            floor_forces=self._with_loss(self._model.floor_forces @ deformations),
            base_shears=self._with_loss(base_shears),
            heights=self.heights,
            points=self.points or {},
        )

    def loaded_motions(self, attached: tuple[int, ...] = ()) -> Array:
        _, deformations = self._truncated(attached)
        return self._model.motions @ deformations

    def with_fewer_modes(self) -> Structure:
        return self._with_few_modes

    @cached_property
    def _with_few_modes(self) -> Structure:
        if not self.is_spatial or self._kept < 1.5 * _COARSE_MODES:
            return self
        return self._with(_kept=_COARSE_MODES)

    @kept_for_object(size=64)
    def _truncated(self, attached: tuple[int, ...]) -> tuple[Matrices, Array]:
        model, deformations = self._model.truncated(self._kept, attached)
        return self._matrices_of(model), deformations

    @cached_property
    def lowest_modes(self) -> Modes:
        return Modes.of(self._matrices_of(self._model.part(np.arange(self._kept))))

    @property
    def _every_motion(self) -> Array:
        return self._model.motions

    def _matrices_of(self, model: ModalModel) -> Matrices:
        identity = np.eye(len(model.eigenvalues))
        damping = model.damping
        if damping is None:
            vibration = Vibration(
                momenta=identity,
                frequencies=np.sqrt(model.eigenvalues),
                lowest=np.sqrt(self._model.eigenvalues[: self._model.exact_modes]),
            )
            damping = damping_matrix(self.damping, vibration)
        floors: Any = model.motions[0]
        if len(model.motions) > 1:
            floors = dict(zip(MOTIONS, model.motions, strict=True))
        return Matrices(
            mass=identity,
            damping=damping,
            stiffness=self._with_loss(np.diag(model.eigenvalues)),
            influence=model.loads,
            floors=floors,
            modes=identity,
        )

    def _with_loss(self, elastic: Array) -> Array:
        if self.loss_factor:
            return elastic * (1 + 1j * self.loss_factor)
        return elastic
