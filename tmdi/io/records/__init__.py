"""Ground-motion records from files, whose format is told by their content."""

import math
import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tmdi._checks import positive, whole
from tmdi._display import distinct
from tmdi.errors import InputError
from tmdi.excitation.earthquake.record import MAX_SAMPLES, Record, check_length
from tmdi.io import arrays, numbers
from tmdi.io import units as known_units
from tmdi.io.records import plain
from tmdi.io.records.agencies import from_agency
from tmdi.io.records.content import (
    ACCELERATION,
    TIME,
    Content,
    check_channel,
    refuse_other_quantities,
)
from tmdi.io.records.timing import evenly_spaced
from tmdi.io.tables.scale import disagree, settled
from tmdi.io.tables.sheet import Selection, Sheet, read_rows, text_rows
from tmdi.io.tables.workbook import is_workbook
from tmdi.io.text import count_data_lines, decode, read_bytes
from tmdi.io.understood import caution, note, reading

COLUMN_KEYS = (TIME.name, ACCELERATION.name)

_VERTICAL_FILE = re.compile(r"(?i)[-_. ](up|dwn|down|u-?d\d?|vert|vertical|[bhe][nhgl]z)([-_.]|$)")


class Reading(NamedTuple):
    """A record, and whether its file says that it is a vertical component."""

    record: Record
    vertical: bool


def read_record(
    path: str | os.PathLike[str],
    *,
    units: str | None = None,
    dt: float | None = None,
    channel: int = 1,
    sheet: str | None = None,
    columns: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
) -> Record:
    """Read PEER AT2, ESM ASC, K-NET, KiK-net, CSMIP V2, USGS SMC, arrays, or plain numbers.

    A vertical component is read too, with a warning.

    Args:
        path: The file.
        units: The unit of acceleration, such as "g" or "cm/s^2", if the file does not state it.
        dt: The time step in s, if the file does not state it.
        channel: Which channel or column of acceleration, from 1.
        sheet: Which sheet of a workbook that has several.
        columns: Which column is the "time" and which the "acceleration".
        where: Which rows to use, as {"Output Case": "EX"}.

    Returns:
        The `Record`, in m/s^2.

    Raises:
        InputError: The file is not a whole acceleration record, lacks its unit or time step,
            or contradicts the one given.
    """
    selection = Selection.of(sheet, columns, where, known=COLUMN_KEYS)
    found = read(Path(path), units=units, dt=dt, channel=channel, selection=selection, shared=False)
    return with_any_direction(found)


def with_any_direction(found: Reading) -> Record:
    """Return the record that the user named, with a warning if it is vertical."""
    if found.vertical:
        with reading(found.record.name):
            caution("this is a vertical component, but it is applied as horizontal shaking")
    return found.record


def told_apart(records: Sequence[Record], paths: Sequence[Path]) -> list[Record]:
    """Return the records with different names: by their folders where that is enough."""
    places = [
        (path.absolute().parent.name, one.name) for one, path in zip(records, paths, strict=True)
    ]
    folder_counts = Counter(name for _, name in set(places))
    names = [f"{folder}/{name}" if folder_counts[name] > 1 else name for folder, name in places]
    return [
        record if record.name == name else replace(record, name=name)
        for record, name in zip(records, distinct(names), strict=True)
    ]


def read(
    path: Path,
    *,
    units: str | None,
    dt: float | None,
    channel: int,
    selection: Selection,
    shared: bool,
) -> Reading:
    """Read a record. Options `shared` by several files only fill the gaps of each."""
    with reading(path):
        content = _content(path, whole("channel", channel, 1), selection)
        check_channel(channel, content.channels)
        _check_count(content)
        _check_peak(content)
        for dimension, word in (("velocity", "velocity"), ("length", "displacement")):
            if known_units.measures(content.scale.unit, dimension):
                refuse_other_quantities(word)

        values = content.values
        listed_step = None
        if content.time is not None:
            values, listed_step = evenly_spaced(content.time, values, digitised=content.digitised)
        given_step = None if dt is None else positive("dt", dt)
        step = _step(content.steps, listed_step, given_step, shared=shared)
        scale = settled(content.scale, units, ACCELERATION.dimension, key="units", shared=shared)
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
        record = Record(values * scale.size(ACCELERATION.dimension), step, name)
        named_vertical = not content.component and bool(_VERTICAL_FILE.search(path.name))
        vertical = content.vertical or (named_vertical and content.channels == 1)
        note("record", f"{len(values):,} samples at {step:g} s, in {scale}")
        if vertical or content.component:
            note("direction", "vertical" if vertical else content.component)
        return Reading(record, vertical)


def _content(path: Path, channel: int, selection: Selection) -> Content:
    if (lines := count_data_lines(path, if_over=MAX_SAMPLES)) is not None:
        check_length(lines)
    data = read_bytes(path)
    if (variables := arrays.variables(data)) is not None:
        return plain.from_variables(variables, channel)
    if is_workbook(data):
        rows = read_rows(data, selection.sheet)
        return plain.from_sheet(Sheet.of_numbers(rows, selection), channel)
    text = decode(data)
    del data  # A long record would otherwise be held twice over.
    content = from_agency(text, channel)
    if content is None:
        # Without a count, a record that is cut to a last 0 is like one that is cut a line sooner.
        rows = text_rows(text, may_end_at_zero=True)
        content = plain.from_sheet(Sheet.of_numbers(rows, selection), channel)
    if len(content.values) == content.count:
        numbers.check_ending(text)
    return content


def _check_count(content: Content) -> None:
    found = len(content.values)
    if content.count is None or found == content.count:
        return
    cause = "fewer: the file is truncated" if found < content.count else "more: it is damaged"
    raise InputError(
        f"the header's count is {content.count} samples, but there are {found}, which is {cause}, "
        "so get it again"
    )


def _check_peak(content: Content) -> None:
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
        caution(message)


def _step(
    stated: tuple[float, ...], listed: float | None, given: float | None, *, shared: bool
) -> float | None:
    """Return the time step, from what the header states, the listed times and the option."""

    def is_stated(step: float | None) -> bool:
        return step is not None and any(math.isclose(step, one, rel_tol=1e-3) for one in stated)

    said = " and ".join(dict.fromkeys(f"{step:g}" for step in stated))
    own = listed
    if listed is not None and stated and not is_stated(listed):
        raise InputError(
            f"the header gives the time step as {said} s, but the times advance by {listed:g} s: "
            "correct the one that is wrong"
        )
    if listed is None and stated:
        own = given if is_stated(given) and len(set(stated)) > 1 else stated[0]
        if max(stated) > 1.001 * min(stated) and not is_stated(given):
            raise InputError(f"the header gives the time steps {said} s: choose one with `dt`")
    if own is not None and given is not None and not math.isclose(own, given, rel_tol=1e-3):
        disagree(f"the file's own time step is {own:g}, but {given:g} was given", shared=shared)
    return given if own is None else own
