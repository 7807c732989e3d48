"""Time histories under a record."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tmdi._checks import Array, at_most, choice, instance
from tmdi._tabular import Tabular
from tmdi.errors import InputError
from tmdi.excitation.record import Record
from tmdi.linear.stepping import substeps_for
from tmdi.models.device import Devices, as_devices
from tmdi.models.signals import Signal
from tmdi.models.structure import Structure
from tmdi.models.system import Names, System
from tmdi.response.stepping import respond
from tmdi.response.transfer import Transfer

if TYPE_CHECKING:
    import pandas

_SAMPLES_A_ROW = 64
_MOST_VALUES = 200_000_000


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
        structure: The building.
        record: The ground motion.
        devices: One device, several, or None.
        responses: Names such as "drift_3" or "base_shear". By default, all but the shears.
        keep: Whether to keep the histories, or only their peaks and root mean squares.
    """
    system = System(structure, as_devices(devices))
    return system_history(system, system.names_or_listed(responses), record, keep=keep)


def system_history(system: System, names: Names, record: Record, *, keep: bool) -> History:
    instance("the record", record, Record, "a Record, from read_record")
    transfer = Transfer(system, names)
    fastest = np.abs(np.linalg.eigvals(transfer.state_space.a).imag).max()
    substeps = substeps_for(fastest, record.dt, angle=0.3, most=6)
    count = len(record.acceleration)
    if keep or transfer.state_space.hysteretic:
        mend = "ask for fewer responses, or only for their peaks, or trim the record"
        at_most("the values of the histories", count * len(names), _MOST_VALUES, mend)
    values = np.empty((count, len(names))) if keep else None
    peaks = np.zeros(len(names))
    sums_of_squares = np.zeros(len(names))
    done = 0
    for piece in respond(transfer, record.acceleration, record.dt, substeps):
        at_samples = piece[:, 0]
        if values is not None:
            values[done : done + len(piece)] = at_samples
        done += len(piece)
        if done == count:
            piece[-1, 1:] = 0  # They lie past the record's end.
        sums_of_squares += np.einsum("ij,ij->j", at_samples, at_samples)
        peaks = np.maximum(peaks, _largest(piece))
    return History(
        record=record,
        peaks=dict(zip(names, peaks.tolist(), strict=True)),
        rms=dict(zip(names, np.sqrt(sums_of_squares / count).tolist(), strict=True)),
        _signals=system.outputs(names).signals,
        _values=values,
    )


def signals_of(result: History) -> tuple[Signal, ...]:
    return result._signals


def _largest(piece: Array) -> Array:
    """Return each response's largest size. NumPy reduces long rows far faster than short ones."""
    rows = piece.reshape(-1, piece.shape[-1])
    whole = len(rows) // _SAMPLES_A_ROW * _SAMPLES_A_ROW
    wide = rows[:whole].reshape(-1, _SAMPLES_A_ROW * rows.shape[1])
    extremes = np.maximum(wide.max(axis=0, initial=0), -wide.min(axis=0, initial=0))
    return np.abs(np.concatenate([extremes.reshape(_SAMPLES_A_ROW, -1), rows[whole:]])).max(axis=0)
