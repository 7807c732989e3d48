"""Records in no agency's format: columns, wrapped values, and files of arrays."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tmdi._checks import Array
from tmdi.errors import InputError
from tmdi.excitation.earthquake.record import STRONGEST_PEAK
from tmdi.io import numbers
from tmdi.io.records import header
from tmdi.io.records.content import (
    ACCELERATION,
    TIME,
    Content,
    check_channel,
    other_quantity,
    refuse_other_quantities,
)
from tmdi.io.records.shapes import (
    RecordSamples,
    counts_rows,
    is_time,
    samples_in,
    without_markers,
    without_padding,
)
from tmdi.io.tables.column import Column, describe
from tmdi.io.tables.qualifiers import is_vertical
from tmdi.io.tables.rows import Rows
from tmdi.io.tables.scale import Scale
from tmdi.io.tables.sheet import Sheet
from tmdi.io.tables.titles import Titles
from tmdi.io.understood import note


@dataclass(frozen=True)
class _Opening:
    """What so many `rows` of numbers before the data say."""

    count: int
    steps: tuple[float, ...]
    rows: int


def from_sheet(sheet: Sheet, channel: int) -> Content:
    steps = header.steps(sheet.titles.text)
    count = header.count(sheet.titles.text)
    sheet, opening = _without_opening_numbers(sheet)
    if opening:
        count = opening.count
        steps = (*steps, *opening.steps)
    if len(sheet.body.cells) < 2 and count is None:
        raise InputError("there is only one row of numbers: the file is truncated, or not a record")

    if _has_headings(sheet):
        samples, clock, column = _from_headed(sheet, channel)
    else:
        samples = _from_block(sheet, channel, count)
        clock = Column(0)
        column = sheet.numeric[0] if len(sheet.numeric) == 1 else Column(sheet.numeric[-1].index)
    samples = without_markers(samples)
    if count is not None and samples.time is None:
        samples = samples._replace(values=without_padding(samples.values, count))

    time = None if samples.time is None else samples.time * sheet.size(clock, TIME)
    scale = sheet.stated_scale(column, ACCELERATION)
    _refuse_what_is_no_record(sheet.titles, column, scale, samples.values)
    if not column.scale.unit and scale.fits(ACCELERATION.dimension):
        peak = np.abs(samples.values).max(initial=0) * scale.size(ACCELERATION.dimension)
        scale = replace(scale, may_be_stale=scale.may_be_stale or peak > STRONGEST_PEAK)
    component = column.name if is_vertical(column.name) else header.component(sheet.titles.text)
    return Content(
        samples.values,
        scale=scale,
        steps=steps,
        time=time,
        count=count,
        channels=samples.channels,
        component=component,
        vertical=is_vertical(component) and (samples.channels == 1 or component == column.name),
    )


def _without_opening_numbers(sheet: Sheet) -> tuple[Sheet, _Opening | None]:
    """Split off a count of samples, with or without a time step, that stands before the data."""
    rows = sheet.body.cells
    if len(rows) < 3 or len(rows[0]) > 2 or not all(map(numbers.looks_numeric, rows[0])):
        return sheet, None
    counts = [cell for cell in rows[0] if cell.isdecimal() and len(cell) < 12 and int(cell) > 2]
    if len(counts) != 1:
        return sheet, None
    if len(rows[0]) == 2:
        opening = _count_beside_step(sheet.body, place=rows[0].index(counts[0]))
    else:
        opening = _lone_count(sheet.body, int(counts[0]))
    if opening is None:
        return sheet, None
    note("count", f"{opening.count}, from line {sheet.body.lines[0]}")
    return replace(sheet, body=sheet.body.kept(range(opening.rows, len(rows)))), opening


def _count_beside_step(body: Rows, place: int) -> _Opening | None:
    first = body.kept([0]).without_middle().flat()
    second = body.kept([1]).without_middle().flat()
    count = int(first[place])
    step = float(first[1 - place])
    is_data = len(second) == 2 and (abs(second[place]) >= count / 2 or place == 1)
    return _Opening(count, (step,), rows=1) if 0 < step < 1 and not is_data else None


def _lone_count(body: Rows, count: int) -> _Opening | None:
    if len(body.cells[1]) > 1:
        return _Opening(count, (), rows=1)
    (second,) = body.kept([1]).without_middle().flat()
    with_step = _Opening(count, (float(second),), rows=2) if 0 < second < 1 else None
    if len(body.cells[2]) > 1:
        return with_step
    values = body.kept(range(1, len(body.cells))).flat()
    if len(values) == count + 1 and with_step:
        return with_step
    is_unlike_the_rest = (values % 1).any() and count > 10 * np.abs(values[:10]).max()
    return _Opening(count, (), rows=1) if len(values) == count or is_unlike_the_rest else None


def _is_clock(column: Column) -> bool:
    return column.mentions(TIME.words) or (bool(column.scale.unit) and column.measures("time"))


def _is_acceleration(column: Column) -> bool:
    return column.mentions(ACCELERATION.words) or column.measures("acceleration")


def _has_headings(sheet: Sheet) -> bool:
    """Whether the columns are named, and not only under a title with as many words."""
    if sheet.selection.columns or len(sheet.numeric) == 1:
        return len(sheet.columns) > 1 or bool(sheet.selection.columns)
    clocks = [one for one in sheet.numeric if _is_clock(one)]
    if len(clocks) > 1 and len(sheet.numeric) == 2 * len(clocks):
        return False  # The block's own shape says how the pairs follow each other.
    if clocks or any(one.scale.unit for one in sheet.numeric):
        return True
    return bool(sheet.body.delimiter) and any(
        re.search(r"[a-z]", one.name) for one in sheet.numeric
    )


def _from_headed(sheet: Sheet, channel: int) -> tuple[RecordSamples, Column, Column]:
    """Return a channel, with the columns of its time and of its values."""
    columns = [one for one in sheet.numeric if not sheet.is_index(one) or _is_clock(one)]
    clock = sheet.chosen(TIME) or next(filter(_is_clock, columns), None)
    if clock is None and len(columns) > 1 and not _is_acceleration(columns[0]):
        refuse_other_quantities(columns[0].name if columns[0].mentions("^(period|freq)") else "")
        (first,) = sheet.numbers(columns[:1])
        if counts_rows(first):
            columns = columns[1:]
        elif is_time(first):
            clock = columns[0]

    channels = [one for one in columns if one != clock and not _is_clock(one)]
    channels = [one for one in channels if one.mentions(ACCELERATION.words)] or channels
    if chosen := sheet.chosen(ACCELERATION):
        channels = [chosen]
    if not channels:
        raise InputError("the table has no column of acceleration: add one, or use `columns`")
    check_channel(channel, len(channels))
    column = channels[channel - 1]
    if channel == 1 and not _is_acceleration(column):
        column = next(filter(_is_acceleration, channels), column)

    note("samples", str(column))
    sheet.unused([column, clock])
    if clock is None:
        return RecordSamples(sheet.numbers([column])[0], channels=len(channels)), Column(0), column
    refuse_other_quantities(clock.name if clock.mentions("^(period|freq)") else "")
    time, values = sheet.numbers([clock, column])
    return RecordSamples(values, time, len(channels)), clock, column


def _from_block(sheet: Sheet, channel: int, count: int | None) -> RecordSamples:
    body = sheet.body
    rest = np.zeros(0)
    if len(body.cells) > 1 and len(body.cells[-1]) < len(sheet.numeric):
        rest = body.kept([len(body.cells) - 1]).without_middle().flat() * sheet.common_factor
        sheet = replace(sheet, body=body.kept(range(len(body.cells) - 1)))
    return samples_in(sheet.numbers(sheet.numeric).T, rest, channel=channel, count=count)


def _refuse_what_is_no_record(titles: Titles, column: Column, scale: Scale, values: Array) -> None:
    if column.scale.unit or column.mentions(
        r"^(ground |abs\w* |rel\w* )?(vel|disp|p?sa\b)|spectral"
    ):
        refuse_other_quantities("" if _is_plain_acceleration(column) else column.name)
    if not scale.unit and not _is_acceleration(column):
        refuse_other_quantities(header.subject(titles.text))
    if len(values) and values.min() > 0 and np.ptp(values) > 0.5 * values.max():
        raise InputError(
            "every value is positive, so this is a spectrum and not a record: give acceleration "
            'over time, or use it in a study with kind = "spectrum"'
        )


def _is_plain_acceleration(column: Column) -> bool:
    """A heading such as "spectrum-matched (g)" is of a record, but "Sa (g)" is not."""
    return column.measures("acceleration") and not column.mentions(r"^p?sa\b|spectral acc")


def from_variables(variables: dict[str, Any], channel: int) -> Content:
    """Read the arrays of a file: the acceleration, and perhaps `t`, `dt`, `fs` and `units`."""
    named = {name.rsplit(".", 1)[-1]: value for name, value in variables.items()}
    series = {
        describe(0, name): np.asarray(value, float)
        for name, value in named.items()
        if isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.size > 1
    }
    statements = (
        f"{name.replace('_', ' ')} = {value}".replace("unit =", "units =")
        for name, value in named.items()
        if isinstance(value, str | int | float | np.number)
    )
    titles = Titles(tuple(statements))

    clock = next(filter(_is_clock, series), None)
    others = [one for one in series if one != clock]
    channels = [one for one in others if _is_acceleration(one)]
    if not channels and len(others) != 1:
        raise InputError(
            f"it is unclear which variable is the record, among {list(variables)}: name it `acc`"
        )
    samples, column = _from_series(series, clock, channels or others, channel)
    if other_quantity(column.name) and not _is_plain_acceleration(column):
        refuse_other_quantities(column.name)
    scale = titles.scale(ACCELERATION, column.scale_of(ACCELERATION.dimension))
    _refuse_what_is_no_record(titles, column, scale, samples.values)

    time = samples.time
    if time is not None:
        own = titles.scale(TIME, clock.scale_of(TIME.dimension) if clock else Scale())
        time = time * replace(own, unit=own.unit or TIME.usual_unit).size(TIME.dimension)
    return Content(
        samples.values,
        scale=scale,
        steps=header.steps(titles.text),
        time=time,
        channels=samples.channels,
        component=column.name,
        vertical=is_vertical(column.name),
    )


def _from_series(
    series: dict[Column, Array], clock: Column | None, channels: list[Column], channel: int
) -> tuple[RecordSamples, Column]:
    columns = [(one, values) for one in channels for values in _as_columns(series[one])]
    time = None if clock is None else series[clock].ravel()
    if time is None and len(columns) > 1 and is_time(columns[0][1]):
        _, time = columns.pop(0)
        time = None if counts_rows(time) else time
    check_channel(channel, len(columns))
    column, values = columns[channel - 1]
    if time is not None and len(time) != len(values):
        raise InputError(f"the times and {column} differ in length: keep one record")
    if not np.isfinite(values).all() or (time is not None and not np.isfinite(time).all()):
        raise InputError(f"{column} or its times hold NaN or infinity: correct them")
    note("samples", f"the variable {column}")
    return RecordSamples(values, time, len(columns)), column


def _as_columns(array: Array) -> Array:
    array = array.reshape(len(array), -1)
    return array.T if len(array) >= array.shape[1] else array
