"""`[excitation]`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import PlainValidator

from tmdi._checks import at_most, ordinary, positive
from tmdi.errors import InputError, warn
from tmdi.excitation.base import Excitation
from tmdi.excitation.envelopes import Envelope, Jennings, SaragoniHart, TabulatedEnvelope
from tmdi.excitation.filters import CloughPenzien, KanaiTajimi, WhiteNoise
from tmdi.excitation.fit import FilterFit, fit_filter
from tmdi.excitation.pulse import VelocityPulse
from tmdi.excitation.spectra import ASCE7, Eurocode8
from tmdi.excitation.tabulated import RecordSet
from tmdi.excitation.transient import Transient
from tmdi.io import records
from tmdi.io.curves import read_psd, read_spectrum
from tmdi.io.fields import (
    Acceleration,
    Folder,
    Frequency,
    FromTable,
    Kind,
    Ratio,
    Ratios,
    Section,
    Time,
    by_kind,
    one,
    several,
)
from tmdi.io.tables.sheet import Selection
from tmdi.models.structure import Structure

_MOST_SAMPLES_IN_A_SET = 50_000_000


class _Jennings(Kind):
    t1: Time
    t2: Time
    decay: Frequency

    def build(self, folder: Folder) -> Envelope:
        return Jennings(**self.arguments())


class _SaragoniHart(Kind):
    peak_time: Time
    shape: Ratio = SaragoniHart.shape

    def build(self, folder: Folder) -> Envelope:
        return SaragoniHart(**self.arguments())


class _EnvelopeTable(Kind):
    times: Annotated[Any, several("time")]
    values: Ratios

    def build(self, folder: Folder) -> Envelope:
        return TabulatedEnvelope(**self.arguments())


_ENVELOPES: dict[str, type[Section]] = {
    "jennings": _Jennings,
    "saragoni-hart": _SaragoniHart,
    "table": _EnvelopeTable,
}


class _Pulse(Section):
    amplitude: Annotated[float, one("velocity")]
    period: Time
    time: Time
    oscillations: Ratio = VelocityPulse.oscillations
    phase: Ratio = VelocityPulse.phase

    def build(self, folder: Folder) -> VelocityPulse:
        return VelocityPulse(**self.arguments())


@dataclass(frozen=True)
class Shaking:
    """The excitation that a study uses, and what it was made from."""

    excitation: Excitation | None = None
    source: Excitation | None = None
    fit: FilterFit | None = None
    duration: float | None = None


class _Shaking(Kind):
    duration: Time | None = None
    envelope: Annotated[Any, PlainValidator(partial(by_kind, kinds=_ENVELOPES))] = None
    pulse: Annotated[Any, PlainValidator(_Pulse.read)] = None

    def arguments(self, *left_out: str) -> dict[str, Any]:
        return super().arguments("envelope", "pulse", "fit", *left_out)

    def resolved_for(self, source: Any) -> dict[str, Any]:
        """Return the table as it was understood, once its file has given this excitation."""
        return self.resolved()

    def shaking(self, folder: Folder, structure: Structure) -> Shaking:
        excitation = source = self.build(folder)
        fit = None
        if getattr(self, "fit", False):
            fit = _fitted(source, structure)
            excitation = fit.filter
        duration = source.own_duration() if self.duration is None else self.duration
        if self.envelope or self.pulse:
            excitation = Transient(
                excitation,
                envelope=self.envelope and self.envelope.build(folder),
                pulse=self.pulse and self.pulse.build(folder),
                # An envelope has its own end, which a spectrum's strong phase is not.
                duration=self.duration if self.envelope else duration,
            )
            duration = excitation.duration
        if duration is not None:
            duration = positive("duration", duration)
        return Shaking(excitation=excitation, source=source, fit=fit, duration=duration)


def _fitted(source: Excitation, structure: Structure) -> FilterFit:
    periods = structure.periods
    fit = fit_filter(source, (min(periods[:3].min(), periods[0] / 5), 1.5 * periods[0]))
    warn(
        [
            f"the fitted filter's responses are off by up to {100 * fit.error:.1f} % between "
            f"{fit.periods[0]:.2g} and {fit.periods[1]:.2g} s, and failure rates by much more: "
            "confirm the result without `fit`"
        ]
    )
    return fit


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
        return Eurocode8(**self.arguments())


class _ASCE7(_Tabulated):
    sds: Acceleration
    sd1: Acceleration
    tl: Time

    def build(self, folder: Folder) -> Excitation:
        return ASCE7(**self.arguments())


class _File(_Tabulated, FromTable):
    file: str
    units: str | None = None
    frequency_units: str | None = None


class _Spectrum(_File):
    damping: Ratio = 0.05

    def build(self, folder: Folder) -> Excitation:
        return read_spectrum(folder(self.file), **self.arguments("file"))

    def resolved_for(self, source: Any) -> dict[str, Any]:
        return self.resolved() | {"damping": source.damping}


class _Psd(_File):
    sides: Any = None

    def build(self, folder: Folder) -> Excitation:
        return read_psd(folder(self.file), **self.arguments("file", "duration"))


class _RecordFile(FromTable):
    file: str
    units: str | None = None
    dt: Time | None = None
    channel: Any = 1
    scale: Ratio = 1.0


class _Records(_Tabulated, FromTable):
    files: Any
    units: str | None = None
    dt: Time | None = None

    def build(self, folder: Folder) -> Excitation:
        listed = self.files if isinstance(self.files, list) else [self.files]
        entries = [
            _RecordFile.read(one if isinstance(one, Mapping) else {"file": one}) for one in listed
        ]
        found = [(path, entry) for entry in entries for path in folder.matching(entry.file)]
        kept = []
        vertical = []
        for path, entry in found:
            reading = self._read(path, entry, has_company=len(found) > 1)
            if reading.vertical and path != folder(entry.file):
                vertical.append(path.name)
                continue
            record = records.with_any_direction(reading)
            if entry.scale != 1:
                ordinary("scale", abs(entry.scale))
                record = replace(record, acceleration=record.acceleration * entry.scale)
            kept.append(record)
            samples = sum(len(one.acceleration) for one in kept)
            at_most("the samples of all records", samples, _MOST_SAMPLES_IN_A_SET, "use fewer")
        if vertical and not kept:
            raise InputError(
                f"{', '.join(vertical)}: every record is vertical: give horizontal ones"
            )
        if vertical:
            warn([f"vertical components are left out of the records: {', '.join(vertical)}"])
        return RecordSet(kept)

    def _read(self, path: Path, entry: _RecordFile, *, has_company: bool) -> records.Reading:
        selection = Selection.of(
            sheet=entry.sheet or self.sheet,
            columns=entry.columns or self.columns,
            where=entry.where or self.where,
            known=records.COLUMN_KEYS,
        )
        return records.read(
            path,
            units=entry.units or self.units,
            dt=self.dt if entry.dt is None else entry.dt,
            channel=entry.channel,
            selection=selection,
            shared=has_company and not (entry.units or entry.dt),
        )


_KINDS: dict[str, type[_Shaking]] = {
    "clough-penzien": _CloughPenzien,
    "kanai-tajimi": _KanaiTajimi,
    "white-noise": _WhiteNoise,
    "ec8": _Eurocode8,
    "asce7": _ASCE7,
    "spectrum": _Spectrum,
    "psd": _Psd,
    "records": _Records,
}


def read(given: object) -> _Shaking:
    return by_kind(given, _KINDS)
