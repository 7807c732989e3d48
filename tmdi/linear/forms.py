"""A transfer function without its direct term, in forms that are quick to evaluate.

Values are indexed by input, output and frequency. A frequency is given as `origin + omega`, and
the origin is taken from the poles first, so that a tiny offset from a pole keeps its digits.
"""

from dataclasses import dataclass, replace
from typing import ClassVar, Protocol

import numpy as np
import scipy.linalg

from tmdi._checks import Array
from tmdi.linear.state_space import StateSpace


class Form(Protocol):
    poles_are_exact: ClassVar[bool]
    """Whether the poles are the form's own, so that they bound how fast it can vary."""

    @property
    def poles(self) -> Array: ...

    def at(self, omega: Array, origin: Array | None = None) -> Array:
        """Return the values at s = i (origin + omega). `omega` may be complex."""
        ...

    def output(self, row: int) -> "Form":
        """Return the form with only this output."""
        ...


def _distances(poles: Array, omega: Array, origin: Array | None) -> Array:
    """Return s - p, a row a pole."""
    if origin is None:
        return 1j * omega - poles[:, None]
    return (1j * origin - poles[:, None]) + 1j * omega


@dataclass(frozen=True, eq=False)
class ModalForm:
    """H(s) = sum_k residues[:, :, k] / (s - poles[k])."""

    poles: Array
    residues: Array

    poles_are_exact: ClassVar[bool] = True

    @classmethod
    def of(cls, system: StateSpace) -> "ModalForm":
        """Return the modal form. LinAlgError means that the modes are not independent."""
        poles, vectors = np.linalg.eig(system.a)
        excitations = np.linalg.solve(vectors, system.b)
        residues = (system.c @ vectors) * excitations.T[:, None]
        return cls(poles.astype(complex), residues.astype(complex))

    def at(self, omega: Array, origin: Array | None = None) -> Array:
        return self.residues @ np.reciprocal(_distances(self.poles, omega, origin))

    def output(self, row: int) -> "ModalForm":
        return ModalForm(self.poles, self.residues[:, row : row + 1])

    def upper_half(self) -> "ModalForm":
        """Return a real system's poles without their conjugates.

        A real pole's residues are halved, so that every pole stands for itself and its mirror.
        """
        kept = self.poles.imag >= 0
        weights = np.where(self.poles.imag == 0, 0.5, 1.0)
        residues = np.ascontiguousarray((self.residues * weights)[:, :, kept])
        return ModalForm(self.poles[kept], residues)


@dataclass(frozen=True, eq=False)
class PairForm:
    """A real system's `ModalForm.upper_half`, with each pole and its mirror as one fraction.

    r / (s - p) + r* / (s - p*) = 2 (s Re r - Re r p*) / ((s - p) (s - p*)), which halves the work.
    """

    poles: Array
    residues: Array

    poles_are_exact: ClassVar[bool] = True

    def at(self, omega: Array, origin: Array | None = None) -> Array:
        s = 1j * (omega if origin is None else origin + omega)
        count = len(self.poles)
        fractions = np.empty((2 * count, len(s)), complex)
        denominators = np.subtract(s, 2 * self.poles.real[:, None], out=fractions[:count])
        denominators *= s
        denominators += np.abs(self.poles)[:, None] ** 2
        np.reciprocal(denominators, out=denominators)
        np.multiply(fractions[:count], s, out=fractions[count:])
        constants = -(self.residues * self.poles.conj()).real
        numerators = 2 * np.concatenate([constants, self.residues.real], axis=-1)
        return (numerators @ fractions.view(float)).view(complex)

    def output(self, row: int) -> "PairForm":
        return PairForm(self.poles, self.residues[:, row : row + 1])


@dataclass(frozen=True, eq=False)
class SchurForm:
    """H(s) = c (s - t)^-1 b, with t upper triangular. Repeated poles do not trouble it."""

    t: Array
    b: Array
    c: Array

    poles_are_exact: ClassVar[bool] = True

    @classmethod
    def of(cls, system: StateSpace) -> "SchurForm":
        balanced = system.balanced()
        t, basis = scipy.linalg.schur(balanced.a, output="complex")
        return cls(t, b=basis.conj().T @ balanced.b, c=balanced.c @ basis)

    @property
    def poles(self) -> Array:
        return self.t.diagonal()

    def with_poles(self, poles: Array) -> "SchurForm":
        """Return the form with more accurate values of its own poles."""
        t = self.t.copy()
        np.fill_diagonal(t, poles)
        return replace(self, t=t)

    def at(self, omega: Array, origin: Array | None = None) -> Array:
        distances = _distances(self.poles, omega, origin)
        states = np.empty((self.b.shape[1], *distances.shape), complex)
        for own, load in zip(states, self.b.T, strict=True):
            for i in reversed(range(len(load))):
                own[i] = (load[i] + self.t[i, i + 1 :] @ own[i + 1 :]) / distances[i]
        return self.c @ states

    def output(self, row: int) -> "SchurForm":
        return replace(self, c=self.c[row : row + 1])

    def split(self, chosen: Array) -> tuple["SchurForm", "SchurForm"]:
        """Return the form as the sum of two: one with the chosen poles, and one with the rest."""
        n = int(chosen.sum())
        if n == len(chosen):
            return self, SchurForm(self.t[n:, n:], b=self.b[n:], c=self.c[:, n:])
        t, b, c = self.t, self.b, self.c
        if not chosen[:n].all():
            t, turn, *_ = scipy.linalg.lapack.ztrsen(chosen, t, np.eye(len(t)), job="N")
            b = turn.conj().T @ b
            c = c @ turn
        coupling = triangular_sylvester(t[:n, :n], -t[n:, n:], -t[:n, n:])
        first = SchurForm(t[:n, :n], b=b[:n] - coupling @ b[n:], c=c[:, :n])
        rest = SchurForm(t[n:, n:], b=b[n:], c=c[:, :n] @ coupling + c[:, n:])
        return first, rest

    def covariance(self) -> Array:
        """Return P with t P + P t* + b b* = 0 (Bartels and Stewart 1972)."""
        # With the order of its states reversed, t* is upper triangular too.
        reversed_adjoint = self.t.conj().T[::-1, ::-1]
        noise = self.b @ self.b.conj().T
        return triangular_sylvester(self.t, reversed_adjoint, -noise[:, ::-1])[:, ::-1]


def triangular_sylvester(left: Array, right: Array, known: Array) -> Array:
    """Return X with left X + X right = known, for upper triangular `left` and `right`.

    LAPACK's own routine moves poles that are close on the scale of the largest, and so changes
    the damping of a stiff system's slow modes.
    """
    solution = np.zeros(known.shape, complex)
    if not known.size:
        return solution
    shifted = np.array(left, complex, order="F")
    diagonal = np.einsum("ii->i", shifted)  # A view that can be written.
    sums = left.diagonal() + right.diagonal()[:, None]
    for j in range(len(right)):
        diagonal[:] = sums[j]
        column = known[:, j] - solution[:, :j] @ right[:j, j]
        solution[:, j] = scipy.linalg.blas.ztrsv(shifted, column)
    return solution
