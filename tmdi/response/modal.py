"""A system as poles and residues, from a general eigensolver."""

from dataclasses import dataclass

import numpy as np

from tmdi._checks import Array
from tmdi.linear.state_space import StateSpace
from tmdi.response.modal_sums import modal_sums
from tmdi.response.statistics import Statistics

NEUTRAL = 1e-12
"""A pole is undamped if its real part is within this share of the largest pole."""

Band = tuple[float, float]
EVERYWHERE: Band = (-np.inf, np.inf)


def undamped(poles: Array, band: Band) -> Array:
    """Return which poles lie on the frequency axis, within the band that is excited."""
    size = np.abs(poles)
    found = np.abs(poles.real) <= NEUTRAL * size.max()
    if (small := size <= np.sqrt(NEUTRAL) * size.max()).any():
        # Rounding splits the double pole of a free mass into an opposite pair, in any direction.
        twins = np.abs(poles[small, None] + poles[small]) <= NEUTRAL * size.max()
        found[small] |= twins.any(axis=1)
    frequency = np.where(small, 0, poles.imag)
    return found & (frequency >= band[0]) & (frequency <= band[1])


@dataclass(frozen=True, eq=False)
class ModalForm:
    """H(s) = sum_k residues[:, k] / (s - poles[k]), without the direct term."""

    poles: Array
    residues: Array

    @classmethod
    def of(cls, system: StateSpace, band: Band = EVERYWHERE) -> "ModalForm | None":
        """Return the modal form, or None if a pole is undamped or the modes are dependent."""
        try:
            poles, vectors = np.linalg.eig(system.a)
            inputs = np.linalg.solve(vectors, system.b)
        except np.linalg.LinAlgError:
            return None
        if undamped(poles, band).any():
            return None
        return cls(poles + 0j, system.c @ vectors * inputs)

    def halved(self) -> tuple[Array, Array]:
        """Return the poles without their conjugates, and the residues, halved at real poles."""
        kept = self.poles.imag >= 0
        weights = np.where(self.poles.imag == 0, 0.5, 1 + 0j)
        return self.poles[kept], np.ascontiguousarray((self.residues * weights)[:, kept])

    def row(self, row: int) -> "ModalForm":
        return ModalForm(self.poles, self.residues[row : row + 1])

    def at(self, s: Array) -> Array:
        """Return H, a row a response and a column a value of s."""
        return self.residues @ (1 / (s - self.poles[:, None]))


def modal_statistics(system: StateSpace) -> Statistics | None:
    """Return the statistics under unit white noise, or None if rounding may have spoilt them."""
    if (form := ModalForm.of(system)) is None:
        return None
    correlation, moments, sound = modal_sums(*form.halved())
    return Statistics(system.signals, correlation, moments, "modal") if sound else None
