"""Ground-motion records from files. The format is told by the content."""

import math
import os
from pathlib import Path

import numpy as np

from tmdi._checks import Array, positive, whole
from tmdi.errors import InputError, warn
from tmdi.excitation.record import Record, check_length
from tmdi.io import matlab, numbers
from tmdi.io import units as known_units
from tmdi.io.records import agencies, plain
from tmdi.io.records.content import Content, check_channel, refuse_other_quantities
from tmdi.io.table import is_workbook, read_table
from tmdi.io.text import decode, located, read_bytes


def read_record(
    path: str | os.PathLike[str],
    *,
    units: str | None = None,
    dt: float | None = None,
    channel: int = 1,
) -> Record:
    """Read PEER AT2, ESM ASC, K-NET, KiK-net, CSMIP V2, USGS SMC, mat, columns or wrapped values.

    Args:
        path: The file.
        units: The unit of acceleration, such as "g" or "cm/s^2", if the file does not state it.
        dt: The time step in s, if the file does not state it.
        channel: Which channel or column of acceleration, from 1.

    Raises:
        InputError: The file is not a whole acceleration record, lacks its unit or time step,
            or contradicts the one given.
    """
    return read(Path(path), units, dt, channel, shared=False)


def read(path: Path, unit: str | None, dt: float | None, channel: int, *, shared: bool) -> Record:
    """Read a record. Options `shared` by several files only fill the gaps of each."""
    with located(path):
        content = _content(read_bytes(path), whole("channel", channel, 1))
        check_channel(channel, content.channels)
        _check_header(content)
        values, step = content.values, content.dt
        if content.time is not None:
            values, step = _evenly_spaced(content.time, values)
            _agreed("time step", step, content.dt, shared=False)
        if content.unit and not known_units.measures(content.unit, "acceleration"):
            for dimension, word in (("velocity", "velocity"), ("length", "displacement")):
                if known_units.measures(content.unit, dimension):
                    refuse_other_quantities(word)
        sizes = (known_units.factor(u, "acceleration") if u else None for u in (content.unit, unit))
        scale = _agreed("unit, in m/s^2,", *sizes, shared=shared)
        step = _agreed("time step", step, None if dt is None else positive("dt", dt), shared=shared)
        if scale is None or step is None:
            gaps = []
            if scale is None:
                gaps.append("units (--units g, say)")
            if step is None:
                gaps.append("time step (--dt)")
            raise InputError(
                f"the file does not state its {' or its '.join(gaps)}, and nothing is guessed: "
                "give that option, or the key of the same name in a study"
            )
        name = f"{path.name}, channel {channel}" if content.channels > 1 else path.name
        return Record(values * scale, step, name)


def _content(data: bytes, channel: int) -> Content:
    if matlab.is_mat(data):
        return plain.from_variables(matlab.variables(data), channel)
    content = None if is_workbook(data) else _of_an_agency(decode(data), channel)
    content = content or plain.from_table(read_table(data), channel)
    _check_count(content)
    return content


def _of_an_agency(text: str, channel: int) -> Content | None:
    lines = text.split("\n")
    for reader in agencies.READERS:
        if (content := reader(lines, channel)) is not None:
            if len(content.values) == content.count:
                numbers.check_ending(text)
            return content
    return None


def _check_count(content: Content) -> None:
    found, expected = len(content.values), content.count
    if expected is not None and found != expected:
        cause = "truncated" if found < expected else "damaged"
        raise InputError(
            f"the header promises {expected} samples, but there are {found}: "
            f"the file is {cause}, so get it again"
        )


def _check_header(content: Content) -> None:
    if content.peak is None or not (expected := abs(numbers.header_number(content.peak))):
        return
    decimals = len(content.peak.replace(",", ".").partition(".")[2])
    rounding = 10.0**-decimals if "e" not in content.peak.lower() else 0
    found = float(np.abs(content.values).max())
    excess = (abs(found - expected) - rounding) / expected
    message = f"the header gives the peak as {expected:g}, but the samples reach {found:g}"
    if excess > 0.05:
        raise InputError(f"{message}: the file is damaged, so get it again")
    if excess > 0.005:
        warn([message])


def _agreed(what: str, own: float | None, given: float | None, *, shared: bool) -> float | None:
    if own is not None and given is not None and not math.isclose(own, given, rel_tol=1e-3):
        message = f"the file's own {what} is {own:g}, but {given:g} was given"
        if not shared:
            raise InputError(f"{message}: correct the one that is wrong")
        warn([f"{message}; the file's is used"])
    return given if own is None else own


def _evenly_spaced(time: Array, values: Array) -> tuple[Array, float]:
    steps = np.diff(time)
    if not (steps > 0).all():
        where = int(np.argmin(steps > 0))
        raise InputError(f"time does not advance after {time[where]:g} s: sort or mend the rows")
    dt = float(time[-1] - time[0]) / len(steps)
    jitter = np.abs(time - time[0] - dt * np.arange(len(time))).max()
    units = (10.0**-digits for digits in range(9))
    rounding = next((u for u in units if np.abs(time / u - np.round(time / u)).max() < 1e-4), 0)
    if jitter > max(0.02 * dt, 1.01 * rounding if rounding < 0.5 * dt else 0):
        dt = float(np.quantile(steps, 0.1, method="lower"))
        count = int((time[-1] - time[0]) / dt + 1e-6) + 1
        check_length(count)
        spread = f"{steps.min():g} to {steps.max():g} s"
        warn([f"the time steps are uneven ({spread}): the record is resampled at {dt:g} s"])
        values = np.interp(time[0] + dt * np.arange(count), time, values)
    return values, float(f"{dt:.10g}")
