"""Time histories under a record, and a record's response spectrum."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import Array, choice, instance, non_negative, vector
from tmdi._tabular import Tabular
from tmdi.errors import InputError
from tmdi.excitation.record import Record
from tmdi.linear.state_space import StateSpace
from tmdi.linear.stepping import respond, substeps_for
from tmdi.models.assembly import assemble
from tmdi.models.device import Devices, as_devices
from tmdi.models.signals import GROUND, Signal
from tmdi.models.structure import Structure

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False)
class History(Tabular):
    """The responses to one record, in SI units. `history["drift_1"]` is one of them over time.

    Attributes:
        record: The ground motion, at whose samples the responses are given.
        peaks: Each response's largest size by name, between the samples too.
        rms: Each response's root mean square over the record.
    """

    record: Record
    peaks: dict[str, float]
    rms: dict[str, float]
    _signals: tuple[Signal, ...]
    _values: Array | None

    def __getitem__(self, name: str) -> Array:
        return self._kept[:, list(self.peaks).index(choice("response", name, self.peaks))]

    def to_pandas(self) -> "pandas.DataFrame":
        """Return the time, the ground's acceleration and the responses, a row a sample."""
        import pandas

        ground = {"time": self.record.time, "ground_acceleration": self.record.acceleration}
        return pandas.DataFrame(ground | dict(zip(self.peaks, self._kept.T, strict=True)))

    @property
    def _kept(self) -> Array:
        if self._values is None:
            raise InputError("the histories were not kept: compute them with keep=True")
        return self._values


def history(
    structure: Structure,
    record: Record,
    devices: Devices = None,
    *,
    responses: str | Sequence[str] | None = None,
    keep: bool = True,
) -> History:
    """Return the responses to a record, by stepping that is exact for linear interpolation.

    With hysteretic damping the record's analytic signal drives the system, and the unstable
    modes run backward in time (Deastra 2021).

    Args:
        responses: Names such as "drift_3" or "stroke". By default, all.
        keep: Whether to keep the histories, or only their peaks and root mean squares.
    """
    instance("the record", record, Record, "a Record, from read_record")
    system = assemble(structure, as_devices(devices))
    if responses is not None:
        system = system.named([responses] if isinstance(responses, str) else responses)
    return system_history(system, record, keep=keep)


def system_history(system: StateSpace, record: Record, *, keep: bool) -> History:
    swings = np.abs(np.linalg.eigvals(system.a).imag)
    substeps = substeps_for(swings.max(), record.dt, angle=0.3, most=6)
    count, done = len(record.acceleration), 0
    peaks, squares = np.zeros((2, len(system.d)))
    values = np.empty((count, len(system.d))) if keep else None
    for piece in respond(system, record.acceleration, record.dt, substeps):
        if values is not None:
            values[done : done + len(piece)] = piece[:, 0]
        done += len(piece)
        if done == count:
            piece[-1, 1:] = 0  # They lie past the record's end.
        squares += np.einsum("ij,ij->j", piece[:, 0], piece[:, 0])
        peaks = np.maximum(peaks, _largest(piece))
    names = [signal.name for signal in system.signals]
    by_name = (dict(zip(names, x.tolist(), strict=True)) for x in (peaks, np.sqrt(squares / count)))
    return History(record, next(by_name), next(by_name), system.signals, values)


def _largest(piece: Array) -> Array:
    """Return each response's largest size. NumPy reduces long rows far faster than short ones."""
    rows, whole = piece.reshape(-1, piece.shape[-1]), piece.shape[0] * piece.shape[1] // 64 * 64
    wide = rows[:whole].reshape(-1, 64 * rows.shape[1])
    ends = np.maximum(wide.max(axis=0, initial=0), -wide.min(axis=0, initial=0))
    return np.abs(np.concatenate([ends.reshape(64, -1), rows[whole:]])).max(axis=0)


def response_spectrum(record: Record, periods: ArrayLike, damping: float = 0.05) -> Array:
    """Return the pseudo-acceleration, in m/s^2, of oscillators with these periods (s).

    Peaks between the samples count, so short periods are right on a coarse record; and so does
    the free vibration after its end. The period zero gives the peak ground acceleration.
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
    a = omega * np.array([[0, 1], [-1, -2 * damping]])
    system = StateSpace(a, np.array([0, omega]), np.eye(1, 2), np.zeros(1), (GROUND,))
    values = np.append(record.acceleration, np.zeros(int(min(period / record.dt, 1e6)) + 1))
    substeps = substeps_for(omega, record.dt, angle=0.06, most=100)
    pieces = respond(system, values, record.dt, substeps)
    return max(float(max(piece.max(), -piece.min())) for piece in pieces)
