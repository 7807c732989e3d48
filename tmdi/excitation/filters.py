"""Ground motions that are white noise passed through a linear filter."""

import math
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from tmdi._checks import Array, assign, positive
from tmdi.errors import InputError
from tmdi.excitation.base import Excitation
from tmdi.linear.state_space import StateSpace
from tmdi.models.signals import GROUND


@dataclass(frozen=True)
class Filtered(Excitation):
    """An excitation that has a filter, and so can take the state-space routes."""

    def __post_init__(self) -> None:
        assign(self, **{f.name: positive(f.name, getattr(self, f.name)) for f in fields(self)})

    def psd(self, omega: ArrayLike) -> Array:
        system = self._filter
        s = 1j * np.asarray(omega, float)[..., None, None]
        states = np.linalg.solve(s * np.eye(len(system.b)) - system.a, system.b[:, None] + 0j)
        gain: Array = np.abs(states[..., 0] @ system.c[0] + system.d[0])
        return gain**2 / (2 * np.pi)


@dataclass(frozen=True)
class WhiteNoise(Filtered):
    """A flat spectrum. `intensity` is two-sided, in (m/s^2)^2 per rad/s."""

    intensity: float

    @cached_property
    def _filter(self) -> StateSpace:
        return _system(np.zeros((0, 0)), [], [], math.sqrt(2 * math.pi * self.intensity))


@dataclass(frozen=True)
class KanaiTajimi(Filtered):
    """White noise through a soil layer of frequency `omega_g` (rad/s) and damping `zeta_g`.

        S(w) = S_0 (w_g^4 + 4 z_g^2 w_g^2 w^2) / ((w_g^2 - w^2)^2 + 4 z_g^2 w_g^2 w^2)

    S_0 is such that the ground acceleration has the root mean square `rms`, in m/s^2.
    """

    omega_g: float
    zeta_g: float
    rms: float

    @cached_property
    def _filter(self) -> StateSpace:
        return _scaled(_soil(self.omega_g, self.zeta_g), self.rms)


@dataclass(frozen=True)
class CloughPenzien(Filtered):
    """Kanai-Tajimi noise through a high-pass filter of `omega_f` (rad/s) and `zeta_f`.

        S(w) = S_KT(w) w^4 / ((w_f^2 - w^2)^2 + 4 z_f^2 w_f^2 w^2)

    `rms`, in m/s^2, is that of the ground acceleration after both stages.
    """

    omega_g: float
    zeta_g: float
    omega_f: float
    zeta_f: float
    rms: float

    @cached_property
    def _filter(self) -> StateSpace:
        a = _oscillator(self.omega_f, self.zeta_f)
        high_pass = _system(a, [0, 1], a[1], 1)
        return _scaled(high_pass.driven_by(_soil(self.omega_g, self.zeta_g)), self.rms)


@dataclass(frozen=True)
class ShapingFilter(Filtered):
    """Your own filter from white noise to the ground acceleration in m/s^2.

    Attributes:
        system: A stable, continuous-time python-control system with one input and one output.
        rms: The root mean square to scale the output to. If None, the filter is driven as it is
            by noise with the autocorrelation delta(t), so that S(w) = |H(i w)|^2 / (2 pi).
    """

    system: Any
    rms: float | None = None

    def __post_init__(self) -> None:
        if self.rms is not None:
            assign(self, rms=positive("rms", self.rms))
        self._filter  # noqa: B018  A filter that cannot be used is refused now.

    def __hash__(self) -> int:
        return id(self)

    @cached_property
    def _filter(self) -> StateSpace:
        system = _from_control(self.system)
        if self.rms is None:
            return system
        if system.d[0] != 0:
            raise InputError(
                "the shaping filter passes white noise straight through, so its rms is infinite: "
                "add a low-pass stage, or leave out rms"
            )
        return _scaled(system, self.rms)


def _from_control(given: Any) -> StateSpace:
    import control

    if not isinstance(given, control.StateSpace | control.TransferFunction):
        raise InputError(
            "the shaping filter must be a control.StateSpace or control.TransferFunction, "
            f"not {type(given).__name__}"
        )
    if not given.issiso() or given.isdtime(strict=True):
        raise InputError(
            "the shaping filter must be in continuous time, with one input and one output"
        )
    try:
        a, b, c, d = control.ssdata(given)
    except ValueError as error:
        raise InputError(f"the shaping filter must be proper and finite: {error}") from None
    if not all(np.isfinite(matrix).all() for matrix in (a, b, c, d)):
        raise InputError("the shaping filter holds NaN or infinity: check its coefficients")
    if (np.linalg.eigvals(a).real >= 0).any():
        raise InputError("the shaping filter is not stable: every pole needs a negative real part")
    if not (b.any() and c.any()) and not d.any():
        raise InputError("the shaping filter's output is zero: check its gain")
    return _system(a, b.ravel(), c.ravel(), d.item())


def _system(a: Array, b: ArrayLike, c: ArrayLike, d: float) -> StateSpace:
    row = np.array(c, float)[None]
    return StateSpace(np.array(a, float), np.array(b, float), row, np.array([d], float), (GROUND,))


def _oscillator(omega: float, zeta: float) -> Array:
    return np.array([[0, 1], [-(omega**2), -2 * zeta * omega]])


def _soil(omega: float, zeta: float) -> StateSpace:
    a = _oscillator(omega, zeta)
    return _system(a, [0, 1], -a[1], 0)


def _scaled(system: StateSpace, rms: float) -> StateSpace:
    covariance = scipy.linalg.solve_continuous_lyapunov(system.a, -np.outer(system.b, system.b))
    return replace(system, b=system.b * rms / math.sqrt(system.c[0] @ covariance @ system.c[0]))
