"""Files of wind loads: histories of the floors' forces, and spectra of the base moments."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from tmdi._checks import Direction, choice, finite, positive, within
from tmdi.errors import InputError
from tmdi.excitation.tabulated import PowerSpectrum
from tmdi.excitation.wind.measured import BaseMoments, WindTunnel
from tmdi.excitation.wind.plan import ACROSS, ALONG, TORSION
from tmdi.io.arrays import variables
from tmdi.io.tables.workbook import is_workbook
from tmdi.io.text import as_json_object, decode, read_bytes
from tmdi.io.understood import note, reading
from tmdi.io.wind import simcenter, tables
from tmdi.io.wind.content import Histories

Load = TypeVar("Load")

_LENGTH_SCALES = (1.0, 1e4)


def read_wind_tunnel(
    path: str | os.PathLike[str],
    *,
    speed: float | None = None,
    model_speed: float | None = None,
    length_scale: float | None = None,
    component: str | None = None,
    units: str | None = None,
    torque_units: str | None = None,
    dt: float | None = None,
    sheet: str | None = None,
    return_period: float | None = None,
    direction: Direction = "x",
    centre: Sequence[float] | None = None,
    duration: float | None = None,
) -> WindTunnel:
    """Read histories of the floors' forces, and scale them from the model to the building.

    The file is WE-UQ's, in JSON or MAT; SimCenter's EVENT.json; or a table with a column for each
    floor's force. With L the length scale and V the ratio of the speeds, times grow by L / V,
    forces by (L V)^2, and torques by a further L. Without any scale, a file is at full scale.

    Args:
        path: The file.
        speed: At full scale, in m/s, at the height that the `model_speed` is for.
        model_speed: That of the test, in m/s. WE-UQ's files have their own.
        length_scale: The building's size over the model's, as 400. It is 1 for an EVENT.json.
        component: "along" or "across" keeps that force alone, as a planar building needs.
        units: Of the forces, as "kN", if the file does not state them.
        torque_units: Of the torques, as "kN m", if the file does not state them.
        dt: The file's own time step in s, for a table that has no times.
        sheet: Which sheet of a workbook that has several.
        return_period: That of the speed, in years, if it is known.
        direction: In three dimensions, that of the test's x: "x", "y" or an angle in rad.
        centre: In three dimensions, the torques' axis, in m from the reference point.
        duration: How long failure is watched for, in s. By default 600 s.

    Returns:
        The `WindTunnel`, at full scale.
    """
    with reading(path):
        found = _histories(read_bytes(Path(path)), units, torque_units, dt, sheet, component)
        lengths, speeds = _scales(found, speed, model_speed, length_scale)
        loads = _chosen(found.loads, component)
        of_force = (lengths * speeds) ** 2
        tunnel = WindTunnel(
            dt=found.dt * lengths / speeds,
            **{
                name: rows * of_force * (lengths if name == TORSION else 1)
                for name, rows in loads.items()
            },
            speed=speed,
            return_period=return_period,
            direction=direction,
            centre=centre,
            duration=duration,
            height=found.height and found.height * lengths,
            name=Path(path).name,
        )
        floors = len(next(iter(loads.values())))
        note("loads", f"{', '.join(loads)}, on {floors} floor{'s' * (floors > 1)}")
        note("at full scale", f"{tunnel.time[-1]:.4g} s, in steps of {tunnel.dt:.3g} s")
        return tunnel


def _histories(
    data: bytes,
    units: str | None,
    torque_units: str | None,
    dt: float | None,
    sheet: str | None,
    component: str | None,
) -> Histories:
    given = None if is_workbook(data) else variables(data) or as_json_object(decode(data))
    if given is None:
        return tables.histories(data, sheet, units, torque_units, dt, component)
    for name, value in {"dt": dt, "sheet": sheet}.items():
        if value is not None:
            raise InputError(f"`{name}` is for tables, and this file is none: leave it out")
    return simcenter.histories(given, units, torque_units)


def _scales(
    found: Histories, speed: float | None, model_speed: float | None, length_scale: float | None
) -> tuple[float, float]:
    """Return the building's size, and its wind's speed, over the file's."""
    if not found.is_model and (speed, model_speed, length_scale) == (None, None, None):
        return 1.0, 1.0
    if model_speed is None:
        model_speed = found.speed
    if length_scale is None and found.is_model is False:
        length_scale = 1.0
    needed = {
        "`length_scale`, the building's size over the model's": length_scale,
        "`model_speed`, at which the file's loads were measured": model_speed,
        "`speed`, of the wind on the building": speed,
    }
    if missing := [words for words, value in needed.items() if value is None]:
        raise InputError(f"a scale is missing: give {'; and '.join(missing)}")
    if positive("length_scale", length_scale) < 1:
        raise InputError(
            f"length_scale is the building's size over the model's: for {length_scale:g} write "
            f"{1 / positive('length_scale', length_scale):g}"
        )
    speeds = positive("the wind's speed", speed) / positive("model_speed", model_speed)
    return float(within("length_scale", length_scale, *_LENGTH_SCALES)), speeds


def _chosen(loads: Mapping[str, Load], component: str | None) -> dict[str, Any]:
    if component is None:
        return dict(loads)
    if choice("component", component, (ALONG, ACROSS)) not in loads:
        raise InputError(
            f"the file has no loads {component} the wind, but only: {', '.join(loads)}"
        )
    return {component: loads[component]}


def read_base_moments(
    path: str | os.PathLike[str],
    *,
    sides: str | None = None,
    units: str | None = None,
    frequency_units: str | None = None,
    component: str | None = None,
    mean: float = 0.0,
    sheet: str | None = None,
    columns: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
    speed: float | None = None,
    model_speed: float | None = None,
    return_period: float | None = None,
    direction: Direction = "x",
    centre: Sequence[float] | None = None,
    duration: float | None = None,
) -> BaseMoments:
    """Read spectra of the base moments at full scale: a column of frequency, and one for each.

    Args:
        path: The file.
        sides: "one" if the integral over positive frequencies is the variance; "two" if half. It
            may be left out if the file says which.
        units: Of the spectra, as "(kN m)^2/Hz", if the file does not state them.
        frequency_units: "Hz" or "rad/s", if the file does not state it.
        component: "along" or "across" keeps that moment alone, as a planar building needs.
        mean: The mean moment along the wind, in N m.
        sheet: Which sheet of a workbook that has several.
        columns: Which column is the "frequency", "along", "across" or "torsion".
        where: Which rows to use, as {"Angle": 0}.
        speed: Of the wind on the building, in m/s.
        model_speed: That which the file and the mean are for, if it is another. With V the ratio
            of the speeds, frequencies grow by V and moments by V^2.
        return_period: That of the speed, in years, if it is known.
        direction: In three dimensions, where the wind blows to: "x", "y" or an angle in rad.
        centre: In three dimensions, the balance's axis, in m from the reference point.
        duration: How long failure is watched for, in s. By default 600 s.

    Returns:
        The `BaseMoments`, in SI units.
    """
    with reading(path):
        spectra = tables.moment_spectra(
            path, sheet, columns, where, sides=sides, units=units, frequency_units=frequency_units
        )
        faster = 1.0
        if model_speed is not None:
            if speed is None:
                raise InputError("a scale is missing: give `speed`, of the wind on the building")
            faster = positive("the wind's speed", speed) / positive("model_speed", model_speed)
        return BaseMoments(
            **{
                name: PowerSpectrum(faster * own.omega, faster**3 * own.density)
                for name, own in _chosen(spectra, component).items()
            },
            mean=0.0 if component == ACROSS else faster**2 * finite("the mean moment", mean),
            speed=speed,
            return_period=return_period,
            direction=direction,
            centre=centre,
            duration=duration,
        )
