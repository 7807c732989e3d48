"""The Lyapunov equation solved in Schur form: the route that repeated poles do not trouble."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy.linalg
from scipy.linalg import lapack

from tmdi._checks import Array
from tmdi.linear.state_space import StateSpace
from tmdi.response.modal import EVERYWHERE, NEUTRAL, Band, undamped
from tmdi.response.quadrature import half_line_rule
from tmdi.response.statistics import Statistics

_UNSEEN = 1e-8
"""Undamped motion that is this small a share of a response is rounding."""


@dataclass(frozen=True, eq=False)
class SchurForm:
    """H(s) = c (s - t)^-1 b with t upper triangular, without the direct term."""

    t: Array
    b: Array
    c: Array

    @property
    def poles(self) -> Array:
        return self.t.diagonal()

    def row(self, row: int) -> "SchurForm":
        return SchurForm(self.t, self.b, self.c[row : row + 1])

    def at(self, s: Array) -> Array:
        """Return H, a row a response and a column a value of s."""
        states = np.empty((len(self.b), len(s)), complex)
        for i in reversed(range(len(self.b))):
            states[i] = (self.b[i] + self.t[i, i + 1 :] @ states[i + 1 :]) / (s - self.t[i, i])
        return self.c @ states


def split(system: StateSpace, chosen: Callable[[Array], Array]) -> tuple[SchurForm, SchurForm]:
    """Return a system as the sum of two: one with the chosen poles, and one with the rest."""
    a, (scale, _) = scipy.linalg.matrix_balance(system.a, permute=False, separate=True)
    t, z = scipy.linalg.schur(a, output="complex")
    first = chosen(t.diagonal())
    n = int(first.sum())
    if n < len(t):
        t, z, *_ = lapack.ztrsen(first, t, z, job="N")
    b, c = z.conj().T @ (system.b / scale), system.c * scale @ z
    coupling = _sylvester(t[:n, :n], t[n:, n:], -t[:n, n:], isgn=-1)
    return (
        SchurForm(t[:n, :n], b[:n] - coupling @ b[n:], c[:, :n]),
        SchurForm(t[n:, n:], b[n:], c[:, :n] @ coupling + c[:, n:]),
    )


def damped_part(system: StateSpace, band: Band = EVERYWHERE) -> tuple[SchurForm, dict[int, str]]:
    """Return the damped part of a system, and why each response that has another is infinite.

    An undamped mode, or the drift of a mass without a spring, is harmless to a response as long
    as the input does not excite it or the response does not see it.
    """
    stable, neutral = split(system, lambda poles: ~undamped(poles, band))
    if not len(neutral.poles):
        return stable, {}
    n, largest = len(stable.poles), np.abs(np.append(stable.poles, neutral.poles)).max()
    swings = np.abs(neutral.poles) > np.sqrt(NEUTRAL) * largest
    sizes = np.abs(np.append(stable.poles, neutral.poles[swings]))
    probes = (0.05 + 1j) * np.maximum(sizes, np.sqrt(NEUTRAL) * largest)
    seen = np.abs(neutral.at(probes))
    reached = seen.max(axis=1) > _UNSEEN * np.abs(stable.at(probes)).max(axis=1)
    causes = {}
    for row in np.flatnonzero(reached).tolist():
        name = system.signals[row].name
        if swings.any():
            mode = n + int(seen[row, n:].argmax())
            causes[row] = (
                f"the system is undamped at {probes[mode].imag / (2 * np.pi):.4g} Hz, so {name} "
                "grows without bound: give the structure damping, or a device that damps that mode"
            )
        else:
            causes[row] = (
                f"{name} is infinite, because a node without a spring drifts with the ground's "
                "lowest frequencies: give the device stiffness, or use a Clough-Penzien filter"
            )
    return stable, causes


def schur_statistics(system: StateSpace) -> Statistics:
    """Return the statistics under unit white noise.

    The covariance solves A P + P A' + E E' = 0 (Bartels and Stewart 1972). The two integrals that
    it does not give are summed over frequency, which costs less than a solve for each response.
    """
    form, causes = damped_part(system)
    p = _sylvester(form.t, form.t, -np.outer(form.b, form.b.conj()), tranb="C")
    rate = form.c @ form.t
    omega, weights = half_line_rule(form.poles)
    spectra = np.abs(form.at(1j * omega)) ** 2 / (2 * np.pi)
    statistics = Statistics.from_integrals(
        system.signals,
        covariance=(form.c @ p @ form.c.conj().T).real,
        first_moment=2 * spectra @ (omega * weights),
        second_moment=(rate @ p * rate.conj()).sum(axis=1).real,
        squared=2 * spectra**2 @ weights,
        route="schur",
    )
    return statistics.with_infinite(causes)


def _sylvester(left: Array, right: Array, known: Array, **options: object) -> Array:
    if not known.size:
        return known
    solution, scale, _ = lapack.ztrsyl(left, right, known, **options)
    return np.asarray(solution / scale)
