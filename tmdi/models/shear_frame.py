"""The shear frame: a chain of floor masses and storey springs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import Array, assign, is_list, read_only, spread, vector
from tmdi.errors import InputError
from tmdi.models.damping import (
    Damping,
    Vibration,
    damping_matrix,
    damping_size,
    resized_damping,
    storey_matrix,
)
from tmdi.models.matrices import Matrices, resolved, undamped_modes
from tmdi.models.outputs import Output, floor_outputs, storey_drifts
from tmdi.models.structure import Structure, check_floor_count


class _Chain(Structure):
    """The equations of a shear frame, or of many: each array may have a first axis of samples."""

    masses: Array
    stiffnesses: Array
    damping: float | Damping
    loss_factor: Array
    _frequencies: Array
    _mode_vectors: Array
    _damping_size: Array | None = None

    def matrices(self, attached: tuple[int, ...] = ()) -> Matrices:
        return self._matrices

    def outputs(self, attached: tuple[int, ...] = ()) -> tuple[Output, ...]:
        floors = self._matrices.floors
        shears = self._springs[..., None] * storey_drifts(floors)
        return floor_outputs(
            displacements=floors,
            storey_shears=shears,
            base_shear=shears[..., :1, :],
            heights=self.heights,
        )

    @property
    def _springs(self) -> Array:
        if self.loss_factor.any():
            return self.stiffnesses * (1 + 1j * self.loss_factor)
        return self.stiffnesses

    @cached_property
    def _matrices(self) -> Matrices:
        vibration = Vibration(
            momenta=self.masses[..., None] * self._mode_vectors,
            frequencies=self._frequencies,
            lowest=self._frequencies,
        )
        return Matrices(
            mass=self.masses[..., None] * np.eye(self.masses.shape[-1]),
            damping=damping_matrix(self.damping, vibration, self._damping_size),
            stiffness=storey_matrix(self._springs),
            modes=self._mode_vectors,
        )


@dataclass(frozen=True, eq=False, init=False)
class ShearFrame(_Chain):
    """A building with one horizontal degree of freedom a floor.

    Lists run from the lowest floor up, and a single number stands for every floor.

    Args:
        masses: Floor masses in kg.
        stiffnesses: Storey stiffnesses in N/m.
        damping: The damping ratio in every mode, or a model such as `RayleighDamping`.
        heights: Storey heights in m. Only drift ratios need them.
        loss_factor: Hysteretic damping of the storeys, k (1 + i loss_factor sign(w)).
    """

    masses: Array
    stiffnesses: Array
    damping: float | Damping
    heights: Array | None
    loss_factor: Array

    def __init__(
        self,
        masses: ArrayLike,
        stiffnesses: ArrayLike,
        damping: float | Damping,
        heights: ArrayLike | None = None,
        loss_factor: ArrayLike = 0.0,
    ) -> None:
        given = {"masses": masses, "stiffnesses": stiffnesses, "loss_factor": loss_factor}
        if heights is not None:
            given["heights"] = heights
        lists = {
            name: vector(name, value, allow_zero=name == "loss_factor")
            for name, value in given.items()
        }
        count = _common_length({name: len(lists[name]) for name in given if is_list(given[name])})
        assign(self, damping=damping, heights=None)
        assign(self, **{name: spread(name, values, count) for name, values in lists.items()})
        frequencies, vectors = undamped_modes(np.diag(self.masses), storey_matrix(self.stiffnesses))
        assign(self, _frequencies=read_only(frequencies), _mode_vectors=vectors)
        self.matrices()  # Damping that does not fit the frame is refused now.

    @cached_property
    def frequencies(self) -> Array:
        """The undamped natural frequencies in rad/s, lowest first."""
        return self._frequencies

    def parameters(self) -> dict[str, Any]:
        return {
            "masses": self.masses,
            "stiffnesses": self.stiffnesses,
            "heights": self.heights,
            "damping": damping_size(self.damping, self.floor_count),
            "loss_factor": self.loss_factor,
        }

    def varied(self, changes: Mapping[str, Any]) -> "ShearFrame":
        values = dict(changes)
        if "damping" in values:
            values["damping"] = resized_damping(self.damping, values["damping"])
        return replace(self, **values)

    def _stacked(self, samples: Mapping[str, Array]) -> tuple[Structure, Array] | None:
        if "loss_factor" in samples:
            return None
        stack = _Stack(self, samples)
        return stack, stack.possible


class _Stack(_Chain):
    """Samples of a shear frame. Those that are not `possible` have the frame's own values."""

    def __init__(self, frame: ShearFrame, samples: Mapping[str, Array]) -> None:
        columns = {name: column.reshape(len(column), -1) for name, column in samples.items()}
        table = np.concatenate(list(columns.values()), axis=1)
        possible = (np.isfinite(table) & (table > 0)).all(axis=1)
        values = frame.parameters()
        if "damping" in columns and np.ndim(values["damping"]) == 0:
            possible &= columns["damping"][:, 0] < 1
        for name, column in columns.items():
            values[name] = np.where(possible[:, None], column, values[name])

        shape = len(possible), frame.floor_count
        self.masses = np.broadcast_to(values["masses"], shape)
        self.stiffnesses = np.broadcast_to(values["stiffnesses"], shape)
        self.heights = values["heights"]
        self.loss_factor = frame.loss_factor
        self.damping = frame.damping
        self._damping_size = values["damping"]

        root_masses = np.sqrt(self.masses)[:, :, None]
        scaled_stiffness = storey_matrix(self.stiffnesses) / root_masses / root_masses.mT
        eigenvalues, vectors = np.linalg.eigh(scaled_stiffness)
        self._frequencies = np.sqrt(np.abs(eigenvalues))
        self._mode_vectors = vectors / root_masses
        self.possible = possible & resolved(eigenvalues)


def _common_length(lengths: dict[str, int]) -> int:
    if len(set(lengths.values())) > 1:
        counts = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise InputError(
            f"the lists are of unequal length ({counts}): give one value a floor in each, "
            "or a single number for every floor"
        )
    count = max(lengths.values(), default=1)
    check_floor_count(count, "lump floors together")
    return count
