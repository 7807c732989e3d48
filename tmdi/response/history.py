"""Time histories under a record, or under a wind tunnel's loads."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from tmdi._checks import Array, Direction, at_most, checked_direction, choice, instance, turned
from tmdi._display import Tabular
from tmdi.errors import InputError, warn
from tmdi.excitation.earthquake.record import Record
from tmdi.excitation.wind.forces import WindLoads
from tmdi.excitation.wind.measured import WindTunnel, floor_histories
from tmdi.linear.stepping import substeps_for
from tmdi.models.devices.device import Device, Devices, as_devices
from tmdi.models.signals import Signal
from tmdi.models.structures.structure import Structure
from tmdi.models.system import Names, Patterns, System
from tmdi.response.nonlinear.energy import Energy
from tmdi.response.nonlinear.plant import Plant
from tmdi.response.nonlinear.records import checked_run
from tmdi.response.stepping import Loading, respond
from tmdi.response.transfer import Transfer

if TYPE_CHECKING:
    import pandas

ONLY_SPECTRA = (
    "this wind is known by its spectra, and has no history of its own: simulate it with `verify`, "
    "or give a wind tunnel's loads"
)

_SAMPLES_A_ROW = 64
_MOST_VALUES = 200_000_000
_LOOPS = {
    r"storey_shear(_\d+(?:_\w+)?)": r"drift\1",
    r"(?:damper|stop)_force(_\d+)?": r"stroke\1",
    r"friction_force(_\d+)?": r"slip\1",
    r"friction(_\d+)_force(_\d+)?": r"friction\1_slip\2",
}


@dataclass(frozen=True, eq=False, repr=False)
class History(Tabular):
    """The responses to one record, in SI units. `history["drift_1"]` is one of them over time.

    Attributes:
        record: The ground motion or the wind's loads, at whose samples the responses are given.
        peaks: Each response's largest size by name, between the samples too.
        rms: Each response's root mean square over the record.
        energy: Where the energy went. Only a nonlinear model has this, and those below.
        time_step: In s: one that halving no longer changes the peaks at.
        collapse_time: When the building collapsed, in s, or None. The responses then stay as they
            were, and the peaks are those until then.
        warnings: Why the result may not be trusted.
        direction: Of the record's main component.
        devices: Those that are installed.
        mean: In wind, each response's mean.
        std: In wind, each response's standard deviation about that.
    """

    record: Record | WindTunnel
    peaks: dict[str, float]
    rms: dict[str, float]
    _signals: tuple[Signal, ...]
    _values: Array | None
    energy: Energy | None = None
    time_step: float | None = None
    collapse_time: float | None = None
    warnings: tuple[str, ...] = ()
    direction: Direction = "x"
    devices: tuple[Device, ...] = ()
    mean: dict[str, float] | None = None
    std: dict[str, float] | None = None

    def __getitem__(self, name: str) -> Array:
        return self._kept[:, list(self.peaks).index(choice("response", name, self.peaks))]

    @property
    def times(self) -> Array:
        """The times of the samples, in s."""
        return self.record.time

    @property
    def time(self) -> Array:
        """The same as `times`, under the name that a `Record` gives them."""
        return self.record.time

    @property
    def loops(self) -> dict[str, tuple[Array, Array]]:
        """Hysteresis loops: for each force by name, its deformation (m) and itself (N) over time.

        They are of the storey shears, dampers, friction joints and stops among the responses.
        """
        loops = {}
        for name in self.peaks:
            deformation = _deformation_of(name)
            if deformation in self.peaks:
                loops[name] = self[deformation], self[name]
        return loops

    def to_pandas(self) -> "pandas.DataFrame":
        """Return the time, any ground acceleration and the responses, a row a sample."""
        import pandas

        ground = {"time": self.times}
        if isinstance(self.record, Record):
            ground["ground_acceleration"] = self.record.acceleration
            if self.record.across is not None:
                ground["ground_acceleration_across"] = self.record.across
        return pandas.DataFrame(ground | dict(zip(self.peaks, self._kept.T, strict=True)))

    @property
    def _kept(self) -> Array:
        if self._values is None:
            raise InputError("the histories were not kept: compute them with keep=True")
        return self._values


def history(
    structure: Structure,
    record: Record | WindTunnel,
    devices: Devices = None,
    *,
    responses: str | Sequence[str] | None = None,
    keep: bool = True,
    direction: Direction = "x",
    across: Record | None = None,
) -> History:
    """Return the responses to a record, by stepping that is exact for linear interpolation.

    With hysteretic damping the record's analytic signal drives the system, and the unstable
    modes run backward in time (Deastra 2021). A nonlinear model is stepped finely enough that
    halving the step changes no peak by 0.4 %. A residual drift is constant over time.

    Args:
        structure: The building.
        record: The ground motion, or a `WindTunnel`. The building is already swaying in the wind at
            the first sample of that.
        devices: One device, several, or None.
        responses: Names such as "drift_3" or "base_shear". By default, all but the shears; for a
            frame that yields, the storey shears too.
        keep: Whether to keep the histories, or only their peaks and root mean squares.
        direction: In three dimensions, that of the record: "x", "y" or an angle from x in rad.
        across: A second record, which acts at right angles to the first, anticlockwise.

    Returns:
        The `History`, with each response's `peaks`, and its values over time by name.

    Example:
        >>> import tmdi
        >>> frame = tmdi.ShearFrame(masses=[5e5] * 6, stiffnesses=4e8, damping=0.03, heights=3.5)
        >>> step = tmdi.Record([0.0] + [1.0] * 2000, dt=0.01)
        >>> run = tmdi.history(frame, step)
        >>> round(float(run["drift_1"][-1]), 4)  # The whole mass times 1 m/s^2, on one storey.
        -0.0075
    """
    system = System(structure, as_devices(devices))
    direction = checked_direction("direction", direction)
    if isinstance(record, WindTunnel):
        if across is not None or direction != "x":
            raise InputError(
                "a WindTunnel has its own components and direction: leave them out here"
            )
    elif isinstance(record, WindLoads):
        raise InputError(ONLY_SPECTRA)
    elif across is not None:
        record = instance("the record", record, Record, "a Record, from read_record").paired(across)
    names = system.names_or_listed(responses)
    result = system_history(system, names, record, keep=keep, direction=direction)
    warn(result.warnings)
    return result


def record_patterns(system: System, record: Record, direction: Direction) -> Patterns | None:
    """Return the patterns that a record's components drive."""
    if record.across is not None:
        return direction, turned(direction, by="y")
    if direction == "x" and not system.structure.is_spatial:
        return None  # A user's structure may call its first pattern otherwise.
    return (direction,)


def system_history(
    system: System,
    names: Names,
    record: Record | WindTunnel,
    *,
    keep: bool,
    direction: Direction = "x",
) -> History:
    if isinstance(record, WindTunnel):
        result = _in_wind(system, names, record, keep=keep)
    else:
        instance("the record", record, Record, "a Record, from read_record")
        patterns = record_patterns(system, record, direction)
        result = _history(system, names, patterns, Loading.of(record), record, keep=keep)
        result = replace(result, direction=direction)
    return replace(result, devices=system.devices, warnings=(*result.warnings, *system.warnings))


def _in_wind(system: System, names: Names, tunnel: WindTunnel, *, keep: bool) -> History:
    """The wind first rises gently over the end of the histories, which are then run whole."""
    forces = tunnel.acting_on(system.structure)
    patterns, values = floor_histories(tunnel, system.structure)
    lead_in = math.ceil(forces.steady.lead_in / tunnel.dt)
    samples = np.arange(-lead_in, values.shape[1])
    values = values.take(samples, axis=1, mode="wrap") * forces.steady.rise(tunnel.dt * samples)
    loading = Loading(values, tunnel.dt, tunnel.name)
    whole = _history(system, names, patterns, loading, tunnel, keep=True)

    responses = whole._kept[lead_in:]
    # A peak between the samples counts only if it is not the lead-in's.
    sampled = np.abs(responses).max(axis=0)
    is_own = sampled >= np.abs(whole._kept[:lead_in]).max(axis=0)
    peaks = np.where(is_own, list(whole.peaks.values()), sampled)

    def by_name(values: Array) -> dict[str, float]:
        return dict(zip(names, values.tolist(), strict=True))

    return replace(
        whole,
        peaks=by_name(peaks),
        rms=by_name(np.sqrt(np.mean(responses**2, axis=0))),
        mean=by_name(responses.mean(axis=0)),
        std=by_name(responses.std(axis=0)),
        _values=responses if keep else None,
        collapse_time=whole.collapse_time and max(whole.collapse_time - lead_in * tunnel.dt, 0.0),
        direction=tunnel.direction,
        warnings=(*whole.warnings, *forces.doubts),
    )


def _history(
    system: System,
    names: Names,
    patterns: Patterns | None,
    loading: Loading,
    record: Record | WindTunnel,
    *,
    keep: bool,
) -> History:
    if keep or system.hysteretic:
        remedy = "ask for fewer responses, or only for their peaks, or trim the record"
        count = loading.values.shape[1]
        at_most("the values of the histories", count * len(names), _MOST_VALUES, remedy)
    if system.nonlinear:
        return _nonlinear_history(Plant(system, patterns), names, loading, record, keep=keep)
    return _linear_history(Transfer(system, names, patterns), loading, record, keep=keep)


def _linear_history(
    transfer: Transfer, loading: Loading, record: Record | WindTunnel, *, keep: bool
) -> History:
    names = transfer.names
    count = loading.values.shape[1]
    fastest = np.abs(np.linalg.eigvals(transfer.state_space.a).imag).max()
    substeps = substeps_for(fastest, loading.dt, angle=0.3, most=6)
    values = np.empty((count, len(names))) if keep else None
    peaks = np.zeros(len(names))
    sums_of_squares = np.zeros(len(names))
    done = 0
    for piece in respond(transfer, loading.values, loading.dt, substeps):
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
        _signals=transfer.system.outputs(names).signals,
        _values=values,
    )


def _nonlinear_history(
    plant: Plant, names: Names, loading: Loading, record: Record | WindTunnel, *, keep: bool
) -> History:
    system = plant.system
    run = checked_run(plant, names, loading, keep=keep)
    warnings = run.warnings
    if run.collapse_time is not None:
        which = "the building" if system.devices else "the bare frame"
        warnings += (f"{which} collapses under {record.name}, after {run.collapse_time:.3g} s",)
    return History(
        record=record,
        peaks=dict(zip(names, run.peaks.tolist(), strict=True)),
        rms=dict(zip(names, run.rms.tolist(), strict=True)),
        _signals=system.outputs(names).signals,
        _values=run.values,
        energy=run.energy,
        time_step=loading.dt / run.substeps,
        collapse_time=run.collapse_time,
        warnings=warnings,
    )


def _deformation_of(force: str) -> str | None:
    """Return the name of the response against which a force makes a loop."""
    for pattern, deformation in _LOOPS.items():
        if match := re.fullmatch(pattern, force):
            return match.expand(deformation)
    return None


def signals_of(result: History) -> tuple[Signal, ...]:
    return result._signals


def _largest(piece: Array) -> Array:
    """Return each response's largest size. NumPy reduces long rows far faster than short ones."""
    rows = piece.reshape(-1, piece.shape[-1])
    whole = len(rows) // _SAMPLES_A_ROW * _SAMPLES_A_ROW
    wide = rows[:whole].reshape(-1, _SAMPLES_A_ROW * rows.shape[1])
    extremes = np.maximum(wide.max(axis=0, initial=0), -wide.min(axis=0, initial=0))
    return np.abs(np.concatenate([extremes.reshape(_SAMPLES_A_ROW, -1), rows[whole:]])).max(axis=0)
