"""Ground motions that are white noise passed through a linear filter."""

import math
from abc import abstractmethod
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import DAMPING_RATIOS, FREQUENCIES, LEVELS, Array, assign, positive, within
from tmdi.errors import InputError
from tmdi.excitation.base import Excitation, FilterMatrices
from tmdi.excitation.earthquake.soil import Quadratic, SoilFilter
from tmdi.excitation.shaping import checked_filter, filter_psd, single_filter, with_rms
from tmdi.linear.forms import ModalForm
from tmdi.linear.state_space import StateSpace

_RANGES = {"omega": FREQUENCIES, "zeta": DAMPING_RATIOS}
_STRENGTHS = (1e-250, LEVELS[1])
"""Rates are kept as logarithms, so the faintest shaking has an answer."""


@dataclass(frozen=True)
class Filtered(Excitation):
    """An excitation that is defined by its filter."""

    def __post_init__(self) -> None:
        for field in fields(self):
            symbol, _, _ = field.name.partition("_")
            value = getattr(self, field.name)
            assign(
                self, **{field.name: within(field.name, value, *_RANGES.get(symbol, _STRENGTHS))}
            )

    @abstractmethod
    def _build_filter(self) -> StateSpace: ...

    @cached_property
    def filter_system(self) -> StateSpace:
        return self._build_filter()

    def psd(self, omega: ArrayLike) -> Array:
        return filter_psd(self.filter_system, omega)

    def shaping_filter(self) -> FilterMatrices:
        system = self.filter_system
        return system.a.copy(), system.b.copy(), system.c.copy(), system.d.copy()

    def scaled(self, factor: float) -> Excitation:
        rms = self.parameters().get("rms")
        if rms is None:
            return super().scaled(factor)
        return self.varied({"rms": rms * positive("the factor", factor)})

    def strength_powers(self) -> dict[str, float]:
        return {"rms": 1.0}


@dataclass(frozen=True)
class WhiteNoise(Filtered):
    """A flat spectrum. `intensity` is two-sided, in (m/s^2)^2 per rad/s."""

    intensity: float

    def _build_filter(self) -> StateSpace:
        return single_filter(a=[], b=[], c=[], d=math.sqrt(2 * math.pi * self.intensity))

    def scaled(self, factor: float) -> "WhiteNoise":
        return replace(self, intensity=self.intensity * positive("the factor", factor) ** 2)

    def strength_powers(self) -> dict[str, float]:
        return {"intensity": 0.5}


@dataclass(frozen=True)
class _ThroughSoil(Filtered):
    @property
    @abstractmethod
    def _soil_filter(self) -> SoilFilter: ...

    def _build_filter(self) -> StateSpace:
        return self._soil_filter.state_space()

    def psd(self, omega: ArrayLike) -> Array:
        return np.asarray(self._soil_filter.psd(np.asarray(omega, float)))

    @cached_property
    def filter_form(self) -> ModalForm | None:
        return self._soil_filter.form()


@dataclass(frozen=True)
class KanaiTajimi(_ThroughSoil):
    """White noise through a soil layer of frequency `omega_g` (rad/s) and damping `zeta_g`.

        S(w) = S_0 (w_g^4 + 4 z_g^2 w_g^2 w^2) / ((w_g^2 - w^2)^2 + 4 z_g^2 w_g^2 w^2)

    S_0 is such that the ground acceleration has the root mean square `rms`, in m/s^2.

    Attributes:
        omega_g: The soil's frequency, in rad/s.
        zeta_g: The soil's damping ratio.
        rms: The root mean square of the ground acceleration, in m/s^2.
    """

    omega_g: float
    zeta_g: float
    rms: float

    @property
    def _soil_filter(self) -> SoilFilter:
        return SoilFilter(Quadratic.of(self.omega_g, self.zeta_g), high_pass=None, rms=self.rms)


@dataclass(frozen=True)
class CloughPenzien(_ThroughSoil):
    """Kanai-Tajimi noise through a high-pass filter of `omega_f` (rad/s) and `zeta_f`.

        S(w) = S_KT(w) w^4 / ((w_f^2 - w^2)^2 + 4 z_f^2 w_f^2 w^2)

    `rms`, in m/s^2, is that of the ground acceleration after both stages.

    Attributes:
        omega_g: The soil's frequency, in rad/s.
        zeta_g: The soil's damping ratio.
        omega_f: The high-pass filter's frequency, in rad/s.
        zeta_f: Its damping ratio.
        rms: The root mean square of the ground acceleration, in m/s^2.
    """

    omega_g: float
    zeta_g: float
    omega_f: float
    zeta_f: float
    rms: float

    @property
    def _soil_filter(self) -> SoilFilter:
        soil = Quadratic.of(self.omega_g, self.zeta_g)
        return SoilFilter(soil, Quadratic.of(self.omega_f, self.zeta_f), rms=self.rms)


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
        self.filter_system  # noqa: B018  A filter that cannot be used is refused now.

    def __hash__(self) -> int:
        return id(self)

    def _build_filter(self) -> StateSpace:
        system = _from_control(self.system)
        if self.rms is None:
            return system
        if system.d.any():
            raise InputError(
                "the shaping filter passes white noise straight through, so its rms is infinite: "
                "add a low-pass stage, or leave out rms"
            )
        return with_rms(system, self.rms)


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
    return checked_filter(a, b, c, d)
