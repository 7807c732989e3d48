"""Ground motions whose power spectrum is a table."""

from abc import abstractmethod
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import MOST_VALUES, Array, assign, curve, positive
from tmdi.excitation.autocorrelation import of_table
from tmdi.excitation.base import Excitation


class Tabulated(Excitation):
    """A spectrum that is linear between the frequencies of a table, and zero outside it."""

    @property
    @abstractmethod
    def _table(self) -> tuple[Array, Array]:
        """Rising frequencies in rad/s, and the two-sided spectrum at each."""

    @property
    def rms(self) -> float:
        """The root mean square of the ground acceleration, in m/s^2."""
        omega, density = self._table
        return float(np.sqrt(2 * np.trapezoid(density, omega)))

    def psd(self, omega: ArrayLike) -> Array:
        return np.interp(np.abs(np.asarray(omega, float)), *self._table, left=0, right=0)

    def breakpoints(self) -> Array:
        omega, _ = self._table
        return omega

    def autocorrelation(self, step: float, count: int, offsets: Array) -> Array | None:
        omega, density = self._table
        if len(omega) * count > MOST_VALUES // 10:
            return None
        return of_table(omega, density, step, count, offsets)


@dataclass(frozen=True, eq=False, init=False)
class PowerSpectrum(Tabulated):
    """The two-sided `density`, in (m/s^2)^2 per rad/s, at rising frequencies `omega` (rad/s).

    Halve a one-sided spectrum, and divide one that is per Hz by 2 pi.
    """

    omega: Array
    density: Array

    def __init__(self, omega: ArrayLike, density: ArrayLike) -> None:
        omega, density = curve("frequencies", omega, "power spectrum", density)
        assign(self, omega=omega, density=density)

    def scaled(self, factor: float) -> "PowerSpectrum":
        return replace(self, density=self.density * positive("the factor", factor) ** 2)

    @property
    def _table(self) -> tuple[Array, Array]:
        return self.omega, self.density
