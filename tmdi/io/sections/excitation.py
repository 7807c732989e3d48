"""`[excitation]`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any

from tmdi.errors import InputError
from tmdi.excitation.base import Excitation
from tmdi.excitation.filters import CloughPenzien, KanaiTajimi, WhiteNoise
from tmdi.excitation.spectra import ASCE7, Eurocode8
from tmdi.excitation.tabulated import RecordSet
from tmdi.io import records
from tmdi.io.curves import read_psd, read_spectrum
from tmdi.io.fields import Acceleration, Folder, Frequency, Kind, Ratio, Section, Time, by_kind, one


class _Shaking(Kind):
    duration: Time | None = None


class _WhiteNoise(_Shaking):
    intensity: Annotated[float, one("power spectrum")]

    def build(self, folder: Folder) -> Excitation:
        return WhiteNoise(self.intensity)


class _KanaiTajimi(_Shaking):
    omega_g: Frequency
    zeta_g: Ratio
    rms: Acceleration

    def build(self, folder: Folder) -> Excitation:
        return KanaiTajimi(**self.arguments("duration"))


class _CloughPenzien(_KanaiTajimi):
    omega_f: Frequency
    zeta_f: Ratio

    def build(self, folder: Folder) -> Excitation:
        return CloughPenzien(**self.arguments("duration"))


class _Tabulated(_Shaking):
    fit: bool = False


class _Eurocode8(_Tabulated):
    pga: Acceleration
    ground: Any
    type: Any = 1

    def build(self, folder: Folder) -> Excitation:
        return Eurocode8(**self.arguments("fit"))


class _ASCE7(_Tabulated):
    sds: Acceleration
    sd1: Acceleration
    tl: Time

    def build(self, folder: Folder) -> Excitation:
        return ASCE7(**self.arguments("fit"))


class _File(_Tabulated):
    file: str
    units: str | None = None
    sheet: str | None = None


class _Spectrum(_File):
    damping: Ratio = 0.05

    def build(self, folder: Folder) -> Excitation:
        return read_spectrum(folder(self.file), **self.arguments("fit", "file"))


class _Psd(_File):
    sides: Any = None
    frequency_units: str | None = None

    def build(self, folder: Folder) -> Excitation:
        if self.sides is None:
            raise InputError('say whether the table is one- or two-sided: sides = "one" or "two"')
        return read_psd(folder(self.file), **self.arguments("fit", "file", "duration"))


class _RecordFile(Section):
    file: str
    units: str | None = None
    dt: Time | None = None
    channel: Any = 1
    scale: Ratio = 1.0


class _Records(_Tabulated):
    files: Any
    units: str | None = None
    dt: Time | None = None

    def build(self, folder: Folder) -> Excitation:
        found = []
        for given in self.files if isinstance(self.files, list) else [self.files]:
            entry = _RecordFile.read(given if isinstance(given, Mapping) else {"file": given})
            found += [(path, entry) for path in folder.matching(entry.file)]
        read = []
        for path, entry in found:
            options = entry.units or self.units, entry.dt or self.dt, entry.channel
            shared = len(found) > 1 and not (entry.units or entry.dt)
            record = records.read(path, *options, shared=shared)
            read.append(replace(record, acceleration=record.acceleration * entry.scale))
        return RecordSet(read)


_KINDS: dict[str, type[Section]] = {
    "clough-penzien": _CloughPenzien,
    "kanai-tajimi": _KanaiTajimi,
    "white-noise": _WhiteNoise,
    "ec8": _Eurocode8,
    "asce7": _ASCE7,
    "spectrum": _Spectrum,
    "psd": _Psd,
    "records": _Records,
}


def read(given: object) -> Section:
    return by_kind(given, _KINDS)
