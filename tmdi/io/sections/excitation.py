"""`[excitation]`."""

from typing import Annotated

from tmdi.excitation.base import Excitation
from tmdi.excitation.filters import CloughPenzien, KanaiTajimi, WhiteNoise
from tmdi.io.fields import Acceleration, Frequency, Kind, Ratio, Section, Time, by_kind, one


class _Shaking(Kind):
    duration: Time | None = None


class _WhiteNoise(_Shaking):
    intensity: Annotated[float, one("power spectrum")]

    def build(self) -> Excitation:
        return WhiteNoise(self.intensity)


class _KanaiTajimi(_Shaking):
    omega_g: Frequency
    zeta_g: Ratio
    rms: Acceleration

    def build(self) -> Excitation:
        return KanaiTajimi(**self.arguments("duration"))


class _CloughPenzien(_KanaiTajimi):
    omega_f: Frequency
    zeta_f: Ratio

    def build(self) -> Excitation:
        return CloughPenzien(**self.arguments("duration"))


_KINDS: dict[str, type[Section]] = {
    "clough-penzien": _CloughPenzien,
    "kanai-tajimi": _KanaiTajimi,
    "white-noise": _WhiteNoise,
}


def read(given: object) -> Section:
    return by_kind(given, _KINDS)
