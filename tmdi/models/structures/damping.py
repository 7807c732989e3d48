"""Models of a structure's own viscous damping."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from tmdi._checks import Array, assign, is_list, non_negative, spread, vector, whole
from tmdi.errors import InputError

NO_LOSS_FACTOR = (
    "a loss factor has a meaning only in a linear model: use viscous damping in its place, with a "
    "damping ratio of half the loss factor"
)


def storey_matrix(coefficients: Array) -> Array:
    """Return the matrix of springs or dashpots that each join a floor to the one below."""
    *samples, count = coefficients.shape
    above = coefficients[..., 1:]
    flat = np.zeros((*samples, count * count), coefficients.dtype)
    flat[..., :: count + 1] = coefficients
    flat[..., : -1 : count + 1] += above
    flat[..., 1 :: count + 1] = -above
    flat[..., count :: count + 1] = -above
    return flat.reshape(*samples, count, count)


class Vibration(NamedTuple):
    """The modes that a damping model needs. Arrays may have a first axis of samples.

    Attributes:
        momenta: The mass matrix times the modes, which have unit modal masses.
        frequencies: Of those modes, in rad/s.
        lowest: The structure's lowest frequencies, to which mode numbers refer.
    """

    momenta: Array
    frequencies: Array
    lowest: Array


class Damping(ABC):
    """A rule that gives a structure's damping matrix, in proportion to its size."""

    @abstractmethod
    def _size(self, floor_count: int) -> Any: ...

    @abstractmethod
    def _resized(self, size: Any) -> "Damping": ...

    @abstractmethod
    def _matrix(self, vibration: Vibration, size: Any) -> Array: ...


def as_damping(damping: float | Damping) -> Damping:
    if isinstance(damping, Damping):
        return damping
    return ModalDamping(damping)


def damping_size(damping: float | Damping, floor_count: int) -> Any:
    """Return the number that may be uncertain: the ratio, or each storey's coefficient."""
    return as_damping(damping)._size(floor_count)


def resized_damping(damping: float | Damping, size: Any) -> Damping:
    return as_damping(damping)._resized(size)


def damping_matrix(damping: float | Damping, vibration: Vibration, size: Any = None) -> Array:
    """Return the matrix at the model's own size, or at other sizes with a row a sample."""
    rule = as_damping(damping)
    if size is None:
        size = rule._size(vibration.momenta.shape[-2])
    return rule._matrix(vibration, size)


@dataclass(frozen=True)
class ClassicalDamping(Damping):
    """Damping that does not couple the modes, and is proportional to `ratio`."""

    ratio: float

    def __post_init__(self) -> None:
        ratio = non_negative("the damping ratio", self.ratio)
        if ratio >= 1:
            raise InputError(
                f"the structure's damping ratio is {ratio:g}, but must be below 1: "
                f"for {ratio:g} % write {ratio / 100:g}"
            )
        assign(self, ratio=ratio)

    @abstractmethod
    def _shape(self, frequencies: Array, lowest: Array) -> Array:
        """Return the damping ratio at each frequency, over `ratio`."""

    def _size(self, floor_count: int) -> float:
        return self.ratio

    def _resized(self, size: Any) -> Damping:
        return replace(self, ratio=size)

    def _matrix(self, vibration: Vibration, size: Any) -> Array:
        ratios = size * self._shape(vibration.frequencies, vibration.lowest)
        modal = 2 * ratios * vibration.frequencies
        return vibration.momenta * modal[..., None, :] @ vibration.momenta.mT


@dataclass(frozen=True)
class ModalDamping(ClassicalDamping):
    """The same damping `ratio` in every mode. A plain number stands for this."""

    def _shape(self, frequencies: Array, lowest: Array) -> Array:
        return np.ones_like(frequencies)


@dataclass(frozen=True)
class RayleighDamping(ClassicalDamping):
    """C = a M + b K, with the damping ratio `ratio` in the two `modes` (counted from 1)."""

    modes: Sequence[int] = (1, 2)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not is_list(self.modes) or len(self.modes) != 2:
            raise InputError(f"Rayleigh damping needs two modes, as [1, 3], not {self.modes!r}")
        modes = [whole("a mode of Rayleigh damping", mode, minimum=1) for mode in self.modes]
        assign(self, modes=tuple(modes))

    def _shape(self, frequencies: Array, lowest: Array) -> Array:
        if max(self.modes) > lowest.shape[-1]:
            raise InputError(
                f"Rayleigh damping names mode {max(self.modes)}, which does not exist: "
                f"choose modes from 1 to {lowest.shape[-1]}"
            )
        first, second = (lowest[..., mode - 1 : mode] for mode in self.modes)
        return (first * second / frequencies + frequencies) / (first + second)


@dataclass(frozen=True)
class StiffnessDamping(ClassicalDamping):
    """C = b K, with the damping ratio `ratio` in the first mode."""

    def _shape(self, frequencies: Array, lowest: Array) -> Array:
        return frequencies / lowest[..., :1]


@dataclass(frozen=True)
class MassDamping(ClassicalDamping):
    """C = a M, with the damping ratio `ratio` in the first mode."""

    def _shape(self, frequencies: Array, lowest: Array) -> Array:
        return lowest[..., :1] / frequencies


@dataclass(frozen=True)
class StoreyDamping(Damping):
    """A dashpot in each storey of a shear frame, of `coefficients` in N s/m: one, or a list."""

    coefficients: float | Sequence[float]

    def __post_init__(self) -> None:
        values = vector("damping coefficients", self.coefficients, allow_zero=True)
        assign(self, coefficients=tuple(values.tolist()))

    def _size(self, floor_count: int) -> Array:
        return spread("damping coefficients", np.array(self.coefficients), floor_count)

    def _resized(self, size: Any) -> Damping:
        return StoreyDamping(size)

    def _matrix(self, vibration: Vibration, size: Any) -> Array:
        return storey_matrix(size * np.ones_like(vibration.frequencies))
