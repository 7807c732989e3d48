"""Models of a structure's own viscous damping."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tmdi._checks import Array, assign, is_list, non_negative, spread, vector, whole
from tmdi.errors import InputError
from tmdi.models.structure import Modes


def storey_matrix(coefficients: Array) -> Array:
    """Return the matrix of springs or dashpots that each join a floor to the one below."""
    n = len(coefficients)
    matrix = np.zeros((n, n), coefficients.dtype)
    matrix.flat[:: n + 1] = coefficients
    matrix.flat[: -1 : n + 1] += coefficients[1:]
    matrix.flat[1 :: n + 1] = matrix.flat[n :: n + 1] = -coefficients[1:]
    return matrix


def _ratio(value: object) -> float:
    ratio = non_negative("the damping ratio", value)
    if ratio >= 1:
        raise InputError(
            f"the structure's damping ratio is {ratio:g}, but must be below 1: "
            f"for {ratio:g} % write {ratio / 100:g}"
        )
    return ratio


class Damping(ABC):
    """A rule that gives a structure's damping matrix."""

    @abstractmethod
    def _matrix(self, mass: Array, modes: Modes) -> Array: ...


@dataclass(frozen=True)
class ClassicalDamping(Damping):
    """Damping that does not couple the modes, and is proportional to `ratio`."""

    ratio: float

    def __post_init__(self) -> None:
        assign(self, ratio=_ratio(self.ratio))

    @abstractmethod
    def _shape(self, frequencies: Array) -> Array:
        """Return each mode's damping ratio over `ratio`. The last axis runs over the modes."""

    def _matrix(self, mass: Array, modes: Modes) -> Array:
        momenta, frequencies = mass @ modes.vectors, modes.frequencies
        return momenta * (2 * self.ratio * self._shape(frequencies) * frequencies) @ momenta.T


@dataclass(frozen=True)
class ModalDamping(ClassicalDamping):
    """The same damping `ratio` in every mode. A plain number stands for this."""

    def _shape(self, frequencies: Array) -> Array:
        return np.ones_like(frequencies)


@dataclass(frozen=True)
class RayleighDamping(ClassicalDamping):
    """C = a M + b K, with the damping ratio `ratio` in the two `modes` (counted from 1)."""

    modes: Sequence[int] = (1, 2)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not is_list(self.modes) or len(self.modes) != 2:
            raise InputError(f"Rayleigh damping needs two modes, as [1, 3], not {self.modes!r}")
        assign(self, modes=tuple(whole("a mode of Rayleigh damping", m, 1) for m in self.modes))

    def _shape(self, frequencies: Array) -> Array:
        if max(self.modes) > frequencies.shape[-1]:
            raise InputError(
                f"Rayleigh damping names mode {max(self.modes)}, which does not exist: "
                f"choose modes from 1 to {frequencies.shape[-1]}"
            )
        low, high = (frequencies[..., mode - 1 : mode] for mode in self.modes)
        return (low * high / frequencies + frequencies) / (low + high)


@dataclass(frozen=True)
class StiffnessDamping(ClassicalDamping):
    """C = b K, with the damping ratio `ratio` in the first mode."""

    def _shape(self, frequencies: Array) -> Array:
        return frequencies / frequencies[..., :1]


@dataclass(frozen=True)
class StoreyDamping(Damping):
    """A dashpot in each storey of a shear frame, in N s/m: one value, or one a storey."""

    coefficients: float | Sequence[float]

    def __post_init__(self) -> None:
        values = vector("damping coefficients", self.coefficients, allow_zero=True)
        assign(self, coefficients=tuple(values.tolist()))

    def _matrix(self, mass: Array, modes: Modes) -> Array:
        values = np.array(self.coefficients)
        return storey_matrix(spread("damping coefficients", values, len(mass)))


def as_damping(damping: float | Damping) -> Damping:
    return damping if isinstance(damping, Damping) else ModalDamping(damping)
