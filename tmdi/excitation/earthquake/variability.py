"""How real records differ from steady random motions of the same design spectrum.

**They are brief.** A lightly damped vibration never builds up in full, so damping gains less than
in steady shaking. That acts like a decay rate a, added to every mode (Rosenblueth and Elorduy
1969). With H the gain from the ground, a response's peak gathers the energy

    e(w) = |H(w - i a)|^2 G(w)

and the square of its median is (sum of e) (1 + k) / (1 + k b_0 / b). Here b is the bandwidth of e,
and b_0 that of a 5 % oscillator at the same frequencies: a broad response has more chances of a
high peak. G is matched so that such oscillators have the design spectrum.

**Their spectra are rough.** The logarithm of their amplitudes is a Gaussian field over the
logarithm of frequency. A response feels the field's mean over its own energy. It also has a luck
of its own, which it shares with others as far as their energies overlap. Records are scaled to
one level of some measure, so what that measure's oscillators feel is taken away.

A nonlinear model is shaken by motions that have the same field, under a short envelope.

The constants are fitted to the far-field records of FEMA P-695, by `benchmarks/calibration.py`.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.caching import kept_for_object
from tmdi.excitation.base import Excitation
from tmdi.excitation.earthquake.measures import Level, Measure, geometric_mean
from tmdi.excitation.earthquake.oscillators import Oscillators, level_and_shape
from tmdi.excitation.earthquake.response_spectrum import USUAL_DAMPING
from tmdi.excitation.envelopes import Envelope, SaragoniHart


class Constants(NamedTuple):
    """The model's constants.

    Attributes:
        decay: The added decay rate a, times the duration.
        bandwidth_gain: The constant k.
        roughness: The field's standard deviation.
        correlation_length: The field's correlation falls by e over so much of ln(frequency).
        luck: The standard deviation that a peak's own luck adds to its logarithm.
        timing: The share of the correlation between two peaks that is lost if the responses do not
            move in step.
    """

    decay: float
    bandwidth_gain: float
    roughness: float
    correlation_length: float
    luck: float
    timing: float


CALIBRATED = Constants(
    decay=1.23,
    bandwidth_gain=0.76,
    roughness=0.54,
    correlation_length=1.34,
    luck=0.185,
    timing=0.18,
)
STRONGEST_AT = 0.155
"""The envelope of the motions peaks at this share of the duration."""
CALIBRATED_PERIODS = (0.2, 4.0)
CALIBRATED_DURATIONS = (8.0, 30.0)

FIELD_SIZE = 64
_FIELD_NODES = np.linspace(math.log(0.2), math.log(320.0), FIELD_SIZE)
_SPACING = 0.008
"""Of the frequencies, in their logarithm. It resolves a mode with 1 % of damping."""
_MATCHED_EVERY = 5
_MATCHING_ROUNDS = 12
_IN_STEP_POWER = 6


def field_weights(omega: Array, constants: Constants = CALIBRATED) -> Array:
    """Return what takes `FIELD_SIZE` normal numbers to the field at these frequencies, in rad/s."""
    logs = np.log(omega)
    at_nodes = _field_at_nodes(constants)
    return np.array([np.interp(logs, _FIELD_NODES, column) for column in at_nodes.T])


@lru_cache(maxsize=4)
def _field_at_nodes(constants: Constants) -> Array:
    distances = np.abs(_FIELD_NODES[:, None] - _FIELD_NODES)
    correlation = np.exp(-distances / constants.correlation_length)
    return constants.roughness * np.linalg.cholesky(correlation)


def brief_envelope(duration: float) -> Envelope:
    return SaragoniHart(peak_time=STRONGEST_AT * duration)


def build_up_gain(omega: Array, duration: float) -> Array:
    """Return how much more power a brief motion needs at long periods, for the same spectrum."""
    return 1 + 2 * CALIBRATED.decay / (USUAL_DAMPING * omega * duration)


class LognormalPeaks(NamedTuple):
    """Peaks whose logarithms are normal, about those of the `medians`.

    Attributes:
        loadings: What each logarithm (down) gains from each of some normal numbers (across).
    """

    medians: Array
    loadings: Array

    @property
    def dispersions(self) -> Array:
        return np.sqrt(np.einsum("ij,ij->i", self.loadings, self.loadings))

    def correlation(self, in_time: Array, constants: Constants = CALIBRATED) -> Array:
        """Return that of the logarithms, given the correlation of the responses `in_time`."""
        directions = unit_rows(self.loadings)
        in_step = 1 - constants.timing * (1 - in_time**_IN_STEP_POWER)
        correlation = in_step * (directions @ directions.T)
        np.fill_diagonal(correlation, 1.0)
        return correlation


@dataclass(frozen=True, eq=False)
class BriefShaking:
    """One channel of an excitation, as real records of its spectrum would be.

    Attributes:
        omega: The frequencies in rad/s, evenly spaced in their logarithm.
    """

    channel: Excitation
    duration: float
    omega: Array
    constants: Constants = CALIBRATED

    @property
    def decaying(self) -> Array:
        """The complex frequencies at which gains are taken."""
        _, fit = self._level_and_fit
        return fit.decaying

    @cached_property
    def energy(self) -> Array:
        """G at each frequency."""
        level, fit = self._level_and_fit
        return level**2 * fit.energy

    def peaks(self, energies: Array, level: Level) -> LognormalPeaks:
        """Return the peaks of responses with these energies, a row each, at a level."""
        of_spectrum, fit = self._level_and_fit
        medians, shares = fit.medians_and_shares(energies)
        own_level, of_measure = fit.measured(level.measure)
        loadings = fit.loadings(shares) - of_measure
        return LognormalPeaks(medians * (level.value / (of_spectrum * own_level)), loadings)

    def level_of(self, measure: Measure) -> Level:
        """Return the level that the spectrum itself has."""
        of_spectrum, fit = self._level_and_fit
        own_level, _ = fit.measured(measure)
        return Level(measure, of_spectrum * own_level)

    def oscillator_energies(self, measure: Measure) -> Array:
        """Return those of the measure's oscillators."""
        level, fit = self._level_and_fit
        return level**2 * fit.oscillator_energies(measure)

    @cached_property
    def _level_and_fit(self) -> "tuple[float, _Fit]":
        level, shape = level_and_shape(self._spectrum(self.omega[::_MATCHED_EVERY]))
        return level, _fit_to(shape, self.duration, tuple(self.omega.tolist()), self.constants)

    def _spectrum(self, natural: Array) -> Array:
        stated = [self.channel.stated_level(2 * np.pi / omega) for omega in natural.tolist()]
        if None not in stated:
            return np.array(stated)
        oscillators = Oscillators(natural, USUAL_DAMPING)
        return oscillators.median_peaks(self.channel.psd(oscillators.omega), self.duration)


@lru_cache(maxsize=32)
def _fit_to(
    shape: tuple[float, ...], duration: float, omega: tuple[float, ...], constants: Constants
) -> "_Fit":
    return _Fit(np.array(shape), duration, np.array(omega), constants)


@dataclass(frozen=True, eq=False)
class _Fit:
    """`BriefShaking` for a spectrum whose largest ordinate is 1. All its levels share it.

    Attributes:
        spectrum: At the frequencies that are matched.
    """

    spectrum: Array
    duration: float
    omega: Array
    constants: Constants

    @cached_property
    def decaying(self) -> Array:
        return self.omega - 1j * self.constants.decay / self.duration

    @cached_property
    def energy(self) -> Array:
        """G at each frequency, by scaling it by the squared misfit of the spectrum, repeatedly."""
        natural = self._matched
        gains = self._oscillator_gains(natural)
        target = self.spectrum**2
        energy = np.interp(self.omega, natural, target / gains.sum(axis=1))
        for _ in range(_MATCHING_ROUNDS):
            energy *= np.interp(self.omega, natural, target / (gains @ energy))
        return energy

    def medians_and_shares(self, energies: Array) -> tuple[Array, Array]:
        totals = energies.sum(axis=1)
        shares = energies / np.maximum(totals, 1e-300)[:, None]
        concentrations = np.einsum("ij,ij->i", shares, shares)
        narrowness = concentrations * np.exp(-shares @ self._log_concentrations)  # b_0 / b
        gain = self.constants.bandwidth_gain
        return np.sqrt(totals * (1 + gain) / (1 + gain * narrowness)), shares

    def oscillator_energies(self, measure: Measure) -> Array:
        """Return those of the measure's oscillators. The stiffest there is stands for the PGA."""
        natural = 2 * np.pi / np.maximum(measure.periods(), 0.2 * np.pi / self.omega[-1])
        return self._oscillator_gains(natural) * self.energy

    @kept_for_object(size=32)
    def measured(self, measure: Measure) -> tuple[float, Array]:
        energies = self.oscillator_energies(measure)
        medians, shares = self.medians_and_shares(energies)
        if measure.is_average:  # Records are matched by it, so it is the spectrum's own.
            medians = np.sqrt(energies.sum(axis=1))
        return float(geometric_mean(medians)), self.loadings(shares).mean(axis=0)

    def loadings(self, shares: Array) -> Array:
        by_luck = self.constants.luck * unit_rows(shares)
        return np.concatenate([shares @ self._field.T, by_luck], axis=1)

    @cached_property
    def _field(self) -> Array:
        return field_weights(self.omega, self.constants)

    @cached_property
    def _log_concentrations(self) -> Array:
        """The logarithm of 1 / b_0 at each frequency."""
        energies = self._oscillator_gains(self._matched) * self.energy
        concentrations = (energies**2).sum(axis=1) / energies.sum(axis=1) ** 2
        return np.interp(self.omega, self._matched, np.log(concentrations))

    @property
    def _matched(self) -> Array:
        return self.omega[::_MATCHED_EVERY]

    def _oscillator_gains(self, natural: Array) -> Array:
        """Return |H|^2 of their pseudo-accelerations, a row an oscillator."""
        ratio = self.decaying / natural[:, None]
        return np.abs(1 - ratio**2 + 2j * USUAL_DAMPING * ratio) ** -2


@kept_for_object(size=16)
def brief_channels(
    excitation: Excitation, duration: float, constants: Constants = CALIBRATED
) -> list[BriefShaking]:
    """Return each channel of a design spectrum, the main one first, at common frequencies."""
    omega = frequencies_between(*excitation.breakpoints()[[0, -1]].tolist())
    return [BriefShaking(one, duration, omega, constants) for one in excitation.channels().values()]


def frequencies_between(lowest: float, highest: float) -> Array:
    """Return frequencies that lie inside these two, in rad/s."""
    logs = np.arange(math.log(lowest) + _SPACING / 2, math.log(highest), _SPACING)
    return np.exp(logs)


def unit_rows(energies: Array) -> Array:
    """Return each row at a length of 1. The product of two is then their overlap."""
    lengths = np.sqrt(np.einsum("ij,ij->i", energies, energies))
    return energies / np.maximum(lengths, 1e-300)[:, None]


def calibration_warnings(first_period: float, duration: float) -> list[str]:
    ranges = {
        "first period": (first_period, CALIBRATED_PERIODS),
        "duration": (duration, CALIBRATED_DURATIONS),
    }
    return [
        f"the scatter of real records is calibrated for a {name} of {low:g} to {high:g} s, but "
        f"here it is {value:.3g} s: check the result on a `suite` of records"
        for name, (value, (low, high)) in ranges.items()
        if not low <= value <= high
    ]
