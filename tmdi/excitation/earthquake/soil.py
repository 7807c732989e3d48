"""The filters of Kanai and Tajimi, and of Clough and Penzien, in closed form."""

import math
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.excitation.shaping import any_repeated, single_filter
from tmdi.linear.forms import ModalForm
from tmdi.linear.state_space import StateSpace


class Quadratic(NamedTuple):
    """s^2 + c s + k: an oscillator of unit mass."""

    c: float
    k: float

    @classmethod
    def of(cls, omega: float, zeta: float) -> "Quadratic":
        return cls(c=2 * zeta * omega, k=omega**2)

    @property
    def matrix(self) -> Array:
        return np.array([[0, 1], [-self.k, -self.c]])

    @property
    def roots(self) -> list[complex]:
        decay = self.c / 2
        gap = math.sqrt(abs(self.k - decay**2))
        if self.k > decay**2:
            return [complex(-decay, gap), complex(-decay, -gap)]
        return [complex(-decay - gap), complex(-self.k / (decay + gap))]

    def squared_size(self, omega_squared: Array) -> Array:
        return (self.k - omega_squared) ** 2 + self.c**2 * omega_squared


class SoilFilter(NamedTuple):
    """H(s) = gain (c s + k) / `soil`, times s^2 / `high_pass` if there is one, with this `rms`."""

    soil: Quadratic
    high_pass: Quadratic | None
    rms: float

    @property
    def gain(self) -> float:
        return self.rms / math.sqrt(self._own_variance)

    def psd(self, omega: Array) -> Array:
        squared = omega**2
        shape = (self.soil.k**2 + self.soil.c**2 * squared) / self.soil.squared_size(squared)
        if self.high_pass:
            shape = shape * squared**2 / self.high_pass.squared_size(squared)
        return self.gain**2 / (2 * np.pi) * shape

    def state_space(self) -> StateSpace:
        a = self.soil.matrix
        system = single_filter(a=a, b=[0, self.gain], c=-a[1], d=0)
        if self.high_pass is None:
            return system
        a = self.high_pass.matrix
        return single_filter(a=a, b=[0, 1], c=a[1], d=1).driven_by(system)

    def form(self) -> ModalForm | None:
        """As `modal_filter`."""
        poles = self.soil.roots + (self.high_pass.roots if self.high_pass else [])
        if any_repeated(poles):
            return None
        upper = [p for p in poles if p.imag >= 0]
        gain = self.gain
        residues = []
        for p in upper:
            residue = gain * (self.soil.c * p + self.soil.k)
            if self.high_pass:
                residue *= p * p
            residue /= math.prod([p - q for q in poles if q != p])
            residues.append(residue if p.imag else residue / 2)
        return ModalForm(np.array(upper), residues=np.array([[residues]]))

    @property
    def _own_variance(self) -> float:
        """Under unit white noise, with a gain of 1."""
        c, k = self.soil
        if self.high_pass is None:
            return (c**2 + k) / (2 * c)
        c_f, k_f = self.high_pass
        linear = c * k_f + c_f * k
        numerator = c**2 * (c * k_f**2 + c_f * k**2 + c * c_f * linear) + k**2 * linear
        return numerator / (2 * c * c_f * ((k - k_f) ** 2 + (c + c_f) * linear))
