"""A record's response spectrum."""

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import Array, instance, non_negative, vector
from tmdi.errors import InputError
from tmdi.excitation.earthquake.record import Record
from tmdi.linear.state_space import StateSpace
from tmdi.linear.stepping import from_rest, substeps_for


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
    listed = vector("periods", periods, allow_zero=True).tolist()
    return np.array([_pseudo_acceleration(record, period, damping) for period in listed])


def _pseudo_acceleration(record: Record, period: float, damping: float) -> float:
    if period < 1e-3 * record.dt:
        return record.pga
    omega = 2 * np.pi / period
    oscillator = StateSpace(
        a=omega * np.array([[0, 1], [-1, -2 * damping]]),
        b=np.array([[0], [omega]]),
        c=np.eye(1, 2),
        d=np.zeros((1, 1)),
    )
    one_period_at_rest = np.zeros(int(min(period / record.dt, 1e6)) + 1)
    ground = np.append(record.acceleration, one_period_at_rest)[:, None]
    substeps = substeps_for(omega, record.dt, angle=0.06, most=100)
    pieces = from_rest(oscillator, ground, record.dt, substeps)
    return max(float(max(piece.max(), -piece.min())) for piece in pieces)
