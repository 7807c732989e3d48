"""The Lyapunov equation solved in modal form: the fast route.

With poles p_k, a response's residues h_k, X_kl = -1 / (p_k + p_l) and a_k = h_k sum_l X_kl h_l:

    covariance = H X H^T                          Int w^2 S dw = -sum a_k p_k^2
    Int |w| S dw = (2 / pi) sum a_k p_k log(-p_k)     Int S^2 dw = (1 / pi) sum a_k X_kl a_l
"""

from dataclasses import dataclass

import numpy as np

from tmdi._checks import Array
from tmdi.models.state_space import StateSpace
from tmdi.response.statistics import Statistics

NEUTRAL = 1e-12
"""A pole is undamped if its real part is within this share of the largest pole."""

CANCELLATION = 1e6
"""How many times the terms of a sum may exceed it: this leaves about nine digits."""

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

    def row(self, row: int) -> "ModalForm":
        return ModalForm(self.poles, self.residues[row : row + 1])

    def at(self, s: Array) -> Array:
        """Return H, a row a response and a column a value of s."""
        return self.residues @ (1 / (s - self.poles[:, None]))


def modal_statistics(system: StateSpace) -> Statistics | None:
    """Return the statistics under unit white noise, or None if rounding may have spoilt them.

    Close poles have large residues of opposite sign, so the sums cancel.
    """
    form = ModalForm.of(system)
    if form is None:
        return None
    p, h = form.poles, form.residues
    x = -1 / (p[:, None] + p)
    hx = h @ x
    a = h * hx
    covariance = (hx @ h.T).real
    second = -(a @ (p * p)).real
    squared = (a @ x * a).sum(axis=1).real

    size, h_size, a_size = np.abs(x), np.abs(h), np.abs(a)
    terms = h_size @ size * h_size
    if not (
        (terms.sum(axis=1) <= CANCELLATION * covariance.diagonal())
        & (terms @ np.abs(p * p) <= CANCELLATION * second)
        & ((a_size @ size * a_size).sum(axis=1) <= CANCELLATION * squared)
    ).all():
        return None
    first = (a @ (p * np.log(-p))).real * (2 / np.pi)
    return Statistics.from_integrals(
        system.signals, covariance, first, second, squared / np.pi, "modal"
    )
