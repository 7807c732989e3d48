"""Response spectra: of a record, of a pair in its worst direction, and of many motions at once.

An oscillator's modal coordinate q obeys q' = p q + u, where p is its pole and u the ground's
acceleration. Its pseudo-acceleration is w^2 Im(q) / Im(p). Where u is linear in time,

    q(t) = e^(p t) q(0) + u(0) (e^(p t) - 1) / p + u' (e^(p t) - 1 - p t) / p^2
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import Array, instance, non_negative, vector
from tmdi._runtime.caching import kept_with_object
from tmdi._runtime.compilation import compiled
from tmdi.errors import InputError
from tmdi.excitation.earthquake.record import Record, components
from tmdi.linear.stepping import substeps_for

USUAL_DAMPING = 0.05
_FINE_ANGLE = 0.06
"""A vibration that is sampled at this phase angle, in rad, loses under 0.05 % of its peak."""
_MOST_SUBSTEPS = 100
_MOST_SAMPLES_AT_REST = 1e6


def response_spectrum(record: Record, periods: ArrayLike, damping: float = 0.05) -> Array:
    """Return the pseudo-acceleration, in m/s^2, of oscillators with these periods (s).

    Peaks between the samples count, so short periods are right on a coarse record; and so does
    the free vibration after its end. The period zero gives the peak ground acceleration.

    Args:
        record: The ground motion.
        periods: One period in s, or several.
        damping: The oscillators' damping ratio.

    Returns:
        The pseudo-acceleration at each period, in m/s^2.
    """
    instance("the record", record, Record, "a Record, from read_record")
    if non_negative("damping", damping) >= 1:
        raise InputError(f"the damping ratio must be below 1: for {damping:g} % write a hundredth")
    listed = vector("periods", periods, allow_zero=True)
    return _to_rest(record.acceleration[None], record.dt, listed, damping)


@kept_with_object
def largest_spectrum(record: Record, periods: tuple[float, ...], damping: float) -> Array:
    """Return the largest spectrum over all directions in plan, which for a pair is RotD100."""
    return _to_rest(components(record), record.dt, np.array(periods), damping)


def component_spectra(record: Record, periods: Array) -> Array:
    """Return the 5 % spectrum of each component, a row each."""
    rows = components(record)[:, None]
    return np.array([_to_rest(row, record.dt, periods, USUAL_DAMPING) for row in rows])


def _to_rest(ground: Array, dt: float, periods: Array, damping: float) -> Array:
    """Follow one motion, whose rows are its components, for a period beyond its end."""
    at_rest = int(min(periods.max(initial=0) / dt, _MOST_SAMPLES_AT_REST)) + 1
    continued = np.pad(ground, [(0, 0), (0, at_rest)])
    return spectra_of_motions(continued[None], dt, periods, damping)[0]


def spectra_of_motions(
    ground: Array,
    dt: float,
    periods: Array,
    damping: float = USUAL_DAMPING,
    angle: float = _FINE_ANGLE,
) -> Array:
    """Return the spectra, a row a motion, of motions indexed by motion, component and sample.

    Args:
        angle: The most that an oscillator's phase may move, in rad, between looks at it.
    """
    ground = np.ascontiguousarray(ground, float)
    spectra = np.empty((len(periods), len(ground)))
    for period, peaks in zip(periods.tolist(), spectra, strict=True):
        if period < 1e-3 * dt:
            peaks[:] = np.linalg.norm(ground, axis=1).max(axis=1)
            continue
        omega = 2 * math.pi / period
        pole = omega * complex(-damping, math.sqrt(1 - damping**2))
        substeps = substeps_for(omega, dt, angle=angle, most=_MOST_SUBSTEPS)
        turns = pole * dt * np.arange(1, substeps + 1) / substeps
        growth = np.expm1(turns)
        steps = np.array([growth + 1, growth / pole, (growth - turns) / (pole**2 * dt)])
        _fill_peaks(ground, steps, peaks)
        peaks *= omega**2 / pole.imag
    return spectra.T


@compiled
def _fill_peaks(ground: Array, steps: Array, peaks: Array) -> None:
    """Write each motion's largest Im(q), as the length of a vector if it has two components.

    Args:
        steps: What q, u and the step's change in u are each multiplied by, a column a substep.
    """
    last = steps.shape[1] - 1
    for motion in range(len(ground)):
        main = ground[motion, 0]
        across = ground[motion, -1]
        is_pair = ground.shape[1] > 1
        x = y = 0j
        largest = 0.0
        for n in range(len(main) - 1):
            u, du = main[n], main[n + 1] - main[n]
            v, dv = across[n], across[n + 1] - across[n]
            for k in range(last + 1):
                size = ((steps[0, k] * x).imag + steps[1, k].imag * u + steps[2, k].imag * du) ** 2
                if is_pair:
                    other = (steps[0, k] * y).imag + steps[1, k].imag * v + steps[2, k].imag * dv
                    size += other**2
                largest = max(largest, size)
            x = steps[0, last] * x + steps[1, last] * u + steps[2, last] * du
            if is_pair:
                y = steps[0, last] * y + steps[1, last] * v + steps[2, last] * dv
        peaks[motion] = math.sqrt(largest)
