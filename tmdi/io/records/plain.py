"""Records in no agency's format: columns, wrapped values, and mat files."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from tmdi._checks import Array
from tmdi.errors import InputError, warn
from tmdi.io import units
from tmdi.io.numbers import header_number
from tmdi.io.records.content import Content, check_channel, refuse_other_quantities, stated
from tmdi.io.table import Heading, Table

_TIME, _ACCELERATION = r"^(t|time|zeit|temps|tiempo|tempo)\b", r"acc|^a[g ]|^a$"
_STEP = r"(?:\bdt|time[ _]?step|(?:time|sampling) interval|delta[ _]?t)\b[^\d.\n]{0,12}(#)"
_COUNT = r"(?:\bnpts|number of (?:points|samples))\b[^\d\n]{0,6}(\d+)"
_UNIT = r"(?:\bunits?\s*(?:of\b|[:=])|acc\w*\s*(?:in\b|[(\[]))\s*([a-z][a-z/^*\d²]*)"


def from_table(table: Table, channel: int) -> Content:
    head, body = table.split()
    notes = head.text()
    dt, count = (header_number(n) if (n := stated(p, notes)) else None for p in (_STEP, _COUNT))
    if dt and stated(_STEP + r"\s*ms\b", notes):
        dt /= 1000
    if _opens_with_count(body):
        (count, dt), body = body.part(0, 1).values(), body.part(1)

    width = len(body.rows[0])
    headings = head.headings(width)
    if not any(h.mentions(_ACCELERATION) for h in headings) and not stated("(accel)", notes):
        refuse_other_quantities(notes.replace("\n", " "))
    if len(body.rows) < 2:
        raise InputError("there is only one row of numbers: the file is truncated, or not a record")
    full = body.part(0, -1).matrix() if len(body.rows) > 2 else body.matrix()
    short = len(body.rows[-1]) < width
    clock = next((i for i, heading in enumerate(headings) if heading.mentions(_TIME)), 0)
    if width > 1 and _is_time(full[:, clock]):
        order = sorted(range(width), key=lambda i: i != clock)
        named = [headings[i] for i in order]
        content = _columns(body.matrix()[:, order], named, channel, timed=True)
    elif width > 1 and count != len(body.rows) and (count or _wrapped(full, short, headings)):
        content = Content(body.values())
    else:
        content = _columns(body.matrix(), headings, channel, timed=False)
    unit = content.unit or stated(_UNIT, notes)
    return replace(content, unit=unit, dt=dt, count=None if count is None else int(count))


def _opens_with_count(body: Table) -> bool:
    """Whether the first row is "count step" rather than data."""
    if len(body.rows[0]) != 2 or len(body.rows) < 3 or not body.rows[0][0].isdigit():
        return False
    (count, dt), second = body.part(0, 1).values(), body.part(1, 2).values()
    return bool(count > 2 and 0 < dt < 1 and (len(second) != 2 or second[0] < count / 2))


def _is_time(column: Array) -> bool:
    return len(column) > 1 and bool(np.mean(np.diff(column) > 0) > 0.9)


def _wrapped(rows: Array, short_last_row: bool, headings: list[Heading]) -> bool:
    """Whether the values run along the rows, rather than each column being a channel."""
    if all(heading.unit or heading.mentions(_ACCELERATION) for heading in headings):
        return False
    along, down = (float(np.mean(np.diff(rows, axis=axis) ** 2)) for axis in (1, 0))
    if down < 0.8 * along and not short_last_row:
        warn([f"the {rows.shape[1]} columns have no headings, and are taken as channels"])
    elif along > 0.8 * down and (not short_last_row or down < 0.8 * along):
        raise InputError(
            "it is unclear whether the values run along the rows or down the columns: "
            "give the columns headings, or put one value on each line"
        )
    return along <= down or short_last_row


def _columns(rows: Array, headings: list[Heading], channel: int, *, timed: bool) -> Content:
    time = None
    if timed:
        refuse_other_quantities(headings[0].name)
        seconds = units.measures(headings[0].unit or "s", "time")
        time = rows[:, 0] * (units.factor(headings[0].unit or "s", "time") if seconds else 1)
        if (np.diff(time) == 1).all() and not headings[0].mentions(_TIME):
            time = None  # The column counts the samples.
    columns = list(range(int(timed), len(headings)))
    columns = [i for i in columns if headings[i].mentions(_ACCELERATION)] or columns
    check_channel(channel, len(columns))
    values, heading = rows[:, columns[channel - 1]], headings[columns[channel - 1]]
    refuse_other_quantities(heading.name)
    if values.min() > 0 and np.ptp(values) > 0.5 * values.max():
        raise InputError(
            "every value is positive, so this is a spectrum and not a record: give acceleration "
            'over time, or use it in a study with kind = "spectrum"'
        )
    known = any(units.measures(heading.unit or "?", dimension) for dimension in units.SI)
    return Content(values, heading.unit if known else None, time=time, channels=len(columns))


def from_variables(variables: dict[str, Any], channel: int) -> Content:
    """Read the variables of a mat file: the acceleration, and perhaps `dt`, `t` and `units`."""
    named = {name.rsplit(".", 1)[-1].lower(): value for name, value in variables.items()}
    series = {
        name: np.asarray(value, float)
        for name, value in named.items()
        if isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.size > 1
    }
    time = next((series.pop(name) for name in list(series) if re.search(_TIME, name)), None)
    names = [name for name in series if re.search(_ACCELERATION, name)] or list(series)
    if not names or (len(names) > 1 and not re.search(_ACCELERATION, names[0])):
        raise InputError(
            f"it is unclear which variable is the record, among {list(variables)}: name it `acc`"
        )
    columns = [(name, column) for name in names for column in _as_columns(series[name])]
    if time is not None:
        columns.insert(0, ("time", time.ravel()))
    if len({len(column) for _, column in columns}) > 1:
        raise InputError(
            f"the variables {[n for n, _ in columns]} differ in length: keep one record"
        )
    rows = np.column_stack([column for _, column in columns])
    timed = time is not None or (len(columns) > 1 and _is_time(rows[:, 0]))
    content = _columns(rows, [Heading(name, "") for name, _ in columns], channel, timed=timed)
    unit, dt = named.get("units", named.get("unit")), named.get("dt")
    dt = float(dt) if isinstance(dt, int | float | np.number) else None
    return replace(content, unit=unit if isinstance(unit, str) else None, dt=dt)


def _as_columns(array: Array) -> Array:
    array = array.reshape(len(array), -1)
    return array.T if len(array) >= array.shape[1] else array
