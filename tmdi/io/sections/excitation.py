"""`[excitation]`."""

import math
from functools import partial
from typing import Annotated, Any

from pydantic import PlainValidator

from tmdi._checks import AXES, positive
from tmdi.errors import InputError, located, warn
from tmdi.excitation.base import Excitation
from tmdi.excitation.directional import WORST, Directional
from tmdi.excitation.earthquake.filters import CloughPenzien, KanaiTajimi, WhiteNoise
from tmdi.excitation.earthquake.fit import FilterFit, StandIn, fit_filter
from tmdi.excitation.earthquake.gb50011 import GB50011
from tmdi.excitation.earthquake.pulse import VelocityPulse
from tmdi.excitation.earthquake.record_set import RecordSet
from tmdi.excitation.earthquake.spectra import ASCE7, DesignSpectrum, Eurocode8
from tmdi.excitation.earthquake.suite import Suite
from tmdi.excitation.envelopes import Envelope, Jennings, SaragoniHart, TabulatedEnvelope
from tmdi.excitation.transient import Transient
from tmdi.io import plan_values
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
from tmdi.io.sections.record_files import RecordFiles
from tmdi.io.sections.wind import WINDS, WindSection
from tmdi.jobs.study import StudyShaking
from tmdi.models.structures.main_modes import first_periods
from tmdi.models.structures.structure import Structure, leading_frequencies
from tmdi.models.system import System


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


class _Shaking(Kind):
    duration: Time | None = None
    envelope: Annotated[Any, PlainValidator(partial(by_kind, kinds=_ENVELOPES))] = None
    pulse: Annotated[Any, PlainValidator(_Pulse.read)] = None
    direction: Annotated[Any, PlainValidator(plan_values.direction)] = None
    across: Ratio | None = None

    def arguments(self, *left_out: str) -> dict[str, Any]:
        return super().arguments("envelope", "pulse", "fit", "direction", "across", *left_out)

    def resolved_for(self, source: Any) -> dict[str, Any]:
        """Return the table as it was understood, once its file has given this excitation."""
        return self.resolved()

    def for_building(self, motion: Any, folder: Folder, structure: Structure) -> Excitation:
        """Return the motion with what depends on the building."""
        return motion

    def shaking(self, folder: Folder, structure: Structure) -> StudyShaking:
        excitation = source = self.for_building(self.build(folder), folder, structure)
        fit = None
        if getattr(self, "fit", False):
            if len(source.channels()) > 1:
                raise InputError("one filter cannot fit pairs of records: leave out `fit`")
            fit = _fitted(source, structure)
            excitation = fit.filter
            if isinstance(source, DesignSpectrum):
                excitation = StandIn.of(fit.filter, source)
        if self.direction not in (None, "x") or self.across:
            excitation = Directional(excitation, self.direction or "x", self.across or 0.0)
        # This refuses a direction that the building cannot move in.
        System(structure, ()).pattern_shares(tuple(excitation.from_direction("y").channels()))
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
        return StudyShaking(excitation=excitation, source=source, fit=fit, duration=duration)


def _fitted(source: Excitation, structure: Structure) -> FilterFit:
    periods = structure.periods
    shortest = 2 * math.pi / leading_frequencies(structure).max()
    fit = fit_filter(source, (min(shortest, periods[0] / 5), 1.5 * periods[0]))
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


class _Suite(RecordFiles):
    count: Any = None
    rule: Any = "average"
    periods: Annotated[Any, several("time")] = None
    max_scale: Ratio | None = None

    def scaled_to(
        self, spectrum: DesignSpectrum, folder: Folder, structure: Structure, direction: Any
    ) -> Suite:
        pool = self.read_all(folder)
        if pool[0].across is not None and not structure.is_spatial:
            raise InputError(
                "pairs of records need a building in three dimensions: for a planar one, list "
                "the files singly"
            )
        has_one_direction = pool[0].across is None and direction != WORST
        return Suite(
            spectrum,
            pool,
            first_period=first_periods(structure, [direction] if has_one_direction else AXES),
            count=self.count,
            rule=self.rule,
            periods=self.periods,
            max_scale=self.max_scale,
        )


def _suite(given: object) -> _Suite | None:
    """A load case may take the study's spectrum without its suite, by `suite = false`."""
    return None if given is False else _Suite.read(given)


class _DesignSpectrum(_Tabulated):
    scatter: bool | None = None
    suite: Annotated[Any, PlainValidator(_suite)] = None

    def arguments(self, *left_out: str) -> dict[str, Any]:
        return super().arguments("scatter", "suite", *left_out)

    def for_building(self, motion: Any, folder: Folder, structure: Structure) -> Excitation:
        if self.fit and (self.scatter or self.suite):
            raise InputError("one filter cannot hold the records' scatter: leave out `fit`")
        spectrum = motion.with_scatter() if self.scatter else motion
        if self.suite is None:
            return spectrum
        with located("suite"):
            return self.suite.scaled_to(spectrum, folder, structure, self.direction or "x")


class _Eurocode8(_DesignSpectrum):
    pga: Acceleration
    ground: Any
    type: Any = 1

    def build(self, folder: Folder) -> Excitation:
        return Eurocode8(**self.arguments())


class _ASCE7(_DesignSpectrum):
    sds: Acceleration
    sd1: Acceleration
    tl: Time

    def build(self, folder: Folder) -> Excitation:
        return ASCE7(**self.arguments())


class _GB50011(_DesignSpectrum):
    intensity: Any
    site: Any
    group: Any
    level: Any
    factor: Ratio = GB50011.factor

    def build(self, folder: Folder) -> Excitation:
        return GB50011(**self.arguments())


class _File(_Tabulated, FromTable):
    file: str
    units: str | None = None
    frequency_units: str | None = None


class _Spectrum(_DesignSpectrum, _File):
    damping: Ratio = 0.05

    def build(self, folder: Folder) -> Excitation:
        return read_spectrum(folder(self.file), **self.arguments("file"))

    def resolved_for(self, source: Any) -> dict[str, Any]:
        return self.resolved() | {"damping": getattr(source, "spectrum", source).damping}


class _Psd(_File):
    sides: Any = None

    def build(self, folder: Folder) -> Excitation:
        return read_psd(folder(self.file), **self.arguments("file", "duration"))


class _Records(_Tabulated, RecordFiles):
    scatter: bool | None = None

    def build(self, folder: Folder) -> Excitation:
        if self.scatter and self.fit:
            raise InputError("one filter cannot hold the records' scatter: leave out `fit`")
        return RecordSet(self.read_all(folder), scatter=bool(self.scatter))


_KINDS: dict[str, type[_Shaking]] = {
    "clough-penzien": _CloughPenzien,
    "kanai-tajimi": _KanaiTajimi,
    "white-noise": _WhiteNoise,
    "ec8": _Eurocode8,
    "asce7": _ASCE7,
    "gb50011": _GB50011,
    "spectrum": _Spectrum,
    "psd": _Psd,
    "records": _Records,
}


def read(given: object) -> _Shaking | WindSection:
    kinds: dict[str, Any] = _KINDS | WINDS
    return by_kind(given, kinds)


def read_shaking(
    given: object, folder: Folder, structure: Structure
) -> tuple[StudyShaking, dict[str, Any]]:
    """Return the shaking that a table describes, and the table as it was understood."""
    described = read(given)
    shaking = described.shaking(folder, structure)
    return shaking, described.resolved_for(shaking.source)
