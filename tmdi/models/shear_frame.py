"""The shear frame: a chain of floor masses and storey springs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import Array, assign, is_list, spread, vector
from tmdi.errors import InputError
from tmdi.models.damping import Damping, as_damping, storey_matrix
from tmdi.models.structure import Matrices, Modes, Structure, check_floor_count


@dataclass(frozen=True, eq=False, init=False)
class ShearFrame(Structure):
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
        lists = {n: vector(n, value, allow_zero=n == "loss_factor") for n, value in given.items()}
        count = _common_length({n: len(lists[n]) for n in given if is_list(given[n])})
        assign(self, damping=damping, heights=None)
        assign(self, **{name: spread(name, values, count) for name, values in lists.items()})
        self._matrices  # noqa: B018  Damping that does not fit the frame is refused now.

    @cached_property
    def _modes(self) -> Modes:
        return Modes.of(np.diag(self.masses), storey_matrix(self.stiffnesses))

    @cached_property
    def _matrices(self) -> Matrices:
        mass, stiffness = np.diag(self.masses), storey_matrix(self.stiffnesses)
        damping = as_damping(self.damping)._matrix(mass, self._modes)
        if self.loss_factor.any():
            stiffness = storey_matrix(self.stiffnesses * (1 + 1j * self.loss_factor))
        return Matrices(mass, damping, stiffness, np.ones(len(mass)), np.eye(len(mass)))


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
