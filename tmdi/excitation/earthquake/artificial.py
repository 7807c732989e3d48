"""Artificial records that match a design spectrum."""

import numpy as np

from tmdi._checks import MOST_STEPS, MOST_VALUES, Array, at_most, instance, positive, whole
from tmdi.errors import InputError
from tmdi.excitation.earthquake.record import Record, check_length
from tmdi.excitation.earthquake.response_spectrum import response_spectrum
from tmdi.excitation.earthquake.spectra import DesignSpectrum
from tmdi.excitation.envelopes import Envelope, Jennings

MOST_RECORDS = 10_000
_CORRECTIONS = 3


def artificial_records(
    spectrum: DesignSpectrum,
    count: int,
    *,
    seed: int = 0,
    dt: float = 0.01,
    envelope: Envelope | None = None,
) -> list[Record]:
    """Return records whose response spectra scatter closely about a design spectrum.

    Each is the compatible power spectrum with random phases under an envelope. Its Fourier
    amplitudes are then corrected by its misfit, and it ends with no velocity or displacement.

    Args:
        spectrum: `Eurocode8`, `ASCE7` or `TabulatedSpectrum`.
        count: How many. The first records are the same whatever the count.
        seed: Of the random phases.
        dt: The time step in s.
        envelope: By default 2 s of growth, the spectrum's duration, and 6 s of decay.

    Returns:
        A list of `Record`s, in m/s^2.
    """
    instance("the spectrum", spectrum, DesignSpectrum, "a design spectrum such as Eurocode8")
    envelope = envelope or Jennings(2.0, 2.0 + spectrum.duration, 0.5)
    steps = envelope.duration / positive("dt", dt)
    at_most("the time steps", steps, MOST_STEPS, "lengthen dt, or shorten the duration")
    samples = round(steps) + 1
    check_length(samples)
    most = min(MOST_RECORDS, MOST_VALUES // samples)
    at_most("the count of records", whole("count", count, 1), most, "ask for fewer")
    shortest, longest = spectrum.matched_periods
    shortest = max(shortest, 4 * dt)
    longest = min(longest, 8.0)
    if shortest >= longest:
        raise InputError(f"a step of {dt:g} s is too coarse for this spectrum: use 0.01 s, say")
    periods = np.geomspace(longest, shortest, 40)
    shape = envelope(dt * np.arange(samples))
    omega = 2 * np.pi * np.fft.rfftfreq(4 * samples, dt)

    records = []
    seeds = np.random.SeedSequence(whole("seed", seed)).spawn(count)
    for number, own in enumerate(seeds, 1):
        phases = np.exp(2j * np.pi * np.random.default_rng(own).random(len(omega)))
        amplitudes = 4 * samples * np.sqrt(spectrum.psd(omega) * omega[1]) * phases
        for correction in range(_CORRECTIONS + 1):
            values = _at_rest(np.fft.irfft(amplitudes)[:samples] * shape, shape)
            record = Record(values, dt, f"artificial_{number}")
            if correction < _CORRECTIONS:
                reached = response_spectrum(record, periods, spectrum.damping_ratio)
                misfit = spectrum.psa(periods) / reached
                amplitudes *= np.interp(omega, 2 * np.pi / periods, misfit)
        records.append(record)
    return records


def _at_rest(values: Array, shape: Array) -> Array:
    """Remove the slow drift that would leave the ground moving or displaced."""
    # These weights sum the accelerations to the final velocity and the final displacement.
    integrals = np.array([np.ones(len(values)), np.linspace(1, 0, len(values))])
    drifts = integrals * shape
    return values - np.linalg.solve(integrals @ drifts.T, integrals @ values) @ drifts
