"""Response spectra and power spectra from tables."""

import math
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from tmdi._checks import choice, positive
from tmdi.errors import InputError
from tmdi.excitation.earthquake.spectra import TabulatedSpectrum
from tmdi.excitation.tabulated import PowerSpectrum
from tmdi.io import numbers
from tmdi.io import units as known_units
from tmdi.io.tables import qualifiers
from tmdi.io.tables.column import Column
from tmdi.io.tables.rows import Rows
from tmdi.io.tables.several import chosen_table
from tmdi.io.tables.sheet import Selection, Sheet, read_rows
from tmdi.io.tables.titles import General, Quantity
from tmdi.io.text import read_bytes
from tmdi.io.understood import caution, note, reading

_PERIOD = Quantity(
    "period",
    r"(?<!return )\bp[eé]r[ií]od|^t ?[n1]?$",
    "time",
    general=General.IS_NOT_FOR_IT,
    usual_unit="s",
)
FREQUENCY = Quantity(
    "frequency",
    r"\bfr[eé][qc]|omega|ω|^[fw] ?n?$",
    "frequency",
    key="frequency_units",
    general=General.IS_NOT_FOR_IT,
)
_ACCELERATION = Quantity(
    "acceleration", r"acc|\bp?s ?[ae]\b|ordinate", "acceleration", general=General.APPLIES
)
_DENSITY = Quantity("density", r"psd|densit|power", "power spectrum", general=General.APPLIES)

_NO_ORDINATE = (
    r"\b(sigma|std|deviation|cov|damping ratio|ratio|ductility)\b|^(damping|xi|zeta|[ξζ])$"
)
_NOT_ACCELERATION = r"displ|veloc|\bp?sv\b|fourier|\bfas\b|amplification|/ ?(pga|a ?g)\b"
_FREQUENCY_AXIS = (
    r"(?im)(?:^\W*|\b(?:vs\.?|versus|against|over|columns? ?1?:?)\s+)(?:freq\w*|f\b|hz\b)"
)


def read_spectrum(
    path: str | os.PathLike[str],
    *,
    units: str | None = None,
    duration: float = TabulatedSpectrum.duration,
    damping: float = TabulatedSpectrum.damping,
    sheet: str | None = None,
    columns: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
    frequency_units: str | None = None,
) -> TabulatedSpectrum:
    """Read a response spectrum: pseudo-accelerations against periods or frequencies.

    Args:
        path: The file.
        units: The unit of acceleration, if the file does not state it.
        duration: The length of strong shaking, in s.
        damping: The spectrum's damping ratio. It chooses among several in one file.
        sheet: Which sheet of a workbook that has several.
        columns: Which column is the "period" (or the "frequency") and which the "acceleration".
        where: Which rows to use, as {"Output Case": "EX"}.
        frequency_units: "Hz" or "rad/s", for frequencies whose unit the file does not state.

    Returns:
        The `TabulatedSpectrum`, in SI units.
    """
    with reading(path):
        table = curve_sheet(path, sheet, columns, where, (_PERIOD, FREQUENCY, _ACCELERATION))
        axis, across = _axis(table, prefers_frequency=frequency_units is not None)
        damping = positive("damping", damping)
        table, of_rows = _rows_with_damping(table, damping)
        up = _ordinate(table, across, damping)
        damping = of_rows or _damping_of(table, up, damping)
        note("damping", f"{100 * damping:g} %")

        abscissae, psa = table.numbers([across, up])
        table.unused([across, up, _damping_column(table)])
        psa = psa * table.size(up, _ACCELERATION, units)
        if axis is _PERIOD:
            periods = abscissae * table.size(across, _PERIOD)
        else:
            omega = abscissae * _frequency_size(table, across, frequency_units)
            psa = psa[omega != 0]
            periods = 2 * np.pi / omega[omega != 0]
        if len(periods) and periods[0] > periods[-1]:
            periods = periods[::-1]
            psa = psa[::-1]
        # A code's table often repeats the row at a corner period.
        is_new = np.append(True, (np.diff(periods) != 0) | (np.diff(psa) != 0))[: len(periods)]
        return TabulatedSpectrum(periods[is_new], psa[is_new], duration=duration, damping=damping)


def read_psd(
    path: str | os.PathLike[str],
    *,
    sides: str | None = None,
    units: str | None = None,
    frequency_units: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
) -> PowerSpectrum:
    """Read a power spectrum of ground acceleration: columns of frequency and density.

    Args:
        path: The file.
        sides: "one" if the integral over positive frequencies is the variance; "two" if half. It
            may be left out if the file says which.
        units: The density's unit, if the file does not state it: "g^2/Hz", or "m^2/s^3" for
            (m/s^2)^2 per rad/s.
        frequency_units: "Hz" or "rad/s", if the file does not state it.
        sheet: Which sheet of a workbook that has several.
        columns: Which column is the "frequency" and which the "density".
        where: Which rows to use, as {"Output Case": "EX"}.

    Returns:
        The two-sided `PowerSpectrum`, in SI units.
    """
    with reading(path):
        table = curve_sheet(path, sheet, columns, where, (FREQUENCY, _DENSITY))
        across = frequency_column(table)
        candidates = _candidates(table, across, _DENSITY)
        wanted = None if sides is None else _side_count(sides)
        fitting = [one for one in candidates if qualifiers.sides(one.name) == {wanted}]
        up = _the_ordinate(table, _DENSITY, fitting or candidates)
        spectrum = power_spectrum(
            table, across, up, _DENSITY, sides=sides, units=units, frequency_units=frequency_units
        )
        table.unused([across, up])
        return spectrum


def frequency_column(table: Sheet) -> Column:
    """Return the column that a power spectrum is against."""
    axis, across = _axis(table, prefers_frequency=True)
    if axis is _PERIOD:
        raise InputError(f"{across} holds periods: give a power spectrum against frequency")
    return across


def power_spectrum(
    table: Sheet,
    across: Column,
    up: Column,
    quantity: Quantity,
    *,
    sides: str | None,
    units: str | None,
    frequency_units: str | None,
) -> PowerSpectrum:
    """Return a column as a two-sided spectrum per rad/s."""
    wanted = None if sides is None else _side_count(sides)
    share = {"one": 0.5, "two": 1.0}[_sides_of(table, up, wanted)]
    per = _frequency_size(table, across, frequency_units)
    scale = table.scale(up, quantity, units)
    if per != 1 and not re.search(r"(?i)hz|hertz|cps|rad", scale.unit):
        square = "(m/s^2)^2" if quantity is _DENSITY else "(N m)^2"
        raise InputError(
            f"beside frequencies in Hz, {scale.unit} may be per Hz or per rad/s: "
            f'give `units` = "1 {square}/Hz" or "1 {square}/(rad/s)"'
        )
    frequency, density = table.numbers([across, up])
    return PowerSpectrum(frequency * per, density * scale.size(quantity.dimension) * share)


def curve_sheet(
    path: str | os.PathLike[str], sheet: Any, columns: Any, where: Any, known: Sequence[Quantity]
) -> Sheet:
    selection = Selection.of(sheet, columns, where, known=[one.name for one in known])
    rows = read_rows(read_bytes(Path(path)), sheet).whole()
    return Sheet.of_numbers(chosen_table(_with_pga_at_zero(rows), selection), selection)


def _axis(table: Sheet, *, prefers_frequency: bool) -> tuple[Quantity, Column]:
    """Return whether the curve is against period or frequency, and the column that holds that."""
    axes = (FREQUENCY, _PERIOD) if prefers_frequency else (_PERIOD, FREQUENCY)
    for axis in axes:
        if chosen := table.chosen(axis):
            return axis, chosen
    for column in table.numeric:
        for axis in axes:
            if known_units.measures(column.scale.unit, axis.dimension):
                return axis, column
        for axis in axes:
            if column.mentions(axis.words) and not column.measures("acceleration"):
                return axis, column

    unnamed = [one for one in table.numeric if not table.is_index(one)] or table.numeric
    if (
        unnamed[0].scale.unit
        or unnamed[0].mentions("/")
        or (unnamed[0].heading and len(table.numeric) > 3)
    ):
        raise InputError("no column is headed as period or frequency: say which in `columns`")
    if table.titles.unit(FREQUENCY).unit or re.search(_FREQUENCY_AXIS, table.titles.text):
        if not table.titles.clauses(_PERIOD) or prefers_frequency:
            return FREQUENCY, unnamed[0]
        raise InputError(
            "the titles speak of periods and of frequencies, and no heading says which the table "
            "has: give `columns` = { period = 1 } or { frequency = 1 }"
        )
    return axes[0], unnamed[0]


def _frequency_size(table: Sheet, column: Column, given: str | None) -> float:
    """Return a column's unit in rad/s. Its 1/s is Hz, unless it is of circular frequencies."""
    is_per_second = re.fullmatch(r"1?/s\w*|s\w*\^?-1", column.scale.unit)
    if is_per_second and not column.mentions(r"omega|ω|^w|circ|angul|kreis|puls"):
        column = replace(column, scale=replace(column.scale, unit=given or "Hz"))
    return table.size(column, FREQUENCY, given)


def _candidates(table: Sheet, across: Column, ordinate: Quantity) -> list[Column]:
    others = [one for one in table.numeric if one != across and not table.is_index(one)]
    plain = [
        one
        for one in others
        if not one.mentions(_NO_ORDINATE)
        and not (one.measures("time") or one.measures("frequency"))
    ]
    with_unit = [one for one in plain if one.measures(ordinate.dimension)]
    named = [one for one in plain if one.mentions(ordinate.words)]
    return with_unit or named or plain


def _the_ordinate(table: Sheet, ordinate: Quantity, candidates: list[Column]) -> Column:
    column = table.only(ordinate, candidates)
    if column is None:
        raise InputError(f"the table has no column of {ordinate.name}: add one, or use `columns`")
    said = re.search(_NOT_ACCELERATION, column.name)
    said = said or re.search(
        rf"(?im)^\W*(?:data.?type\W+)?({_NOT_ACCELERATION}).*spectr", table.titles.text
    )
    is_settled = table.chosen(ordinate) or table.stated_scale(column, ordinate).unit
    if said and not is_settled:
        raise InputError(
            f"{column} is described as {said[0]!r}, which is no spectrum of acceleration: "
            "give one that is"
        )
    return column


def _ordinate(table: Sheet, across: Column, damping: float) -> Column:
    """Return the column of accelerations, which among several is that with this damping."""
    candidates = _candidates(table, across, _ACCELERATION)
    stated = {one: _column_dampings(table, one) for one in candidates}
    if len(candidates) > 1 and any(stated.values()) and not table.chosen(_ACCELERATION):
        candidates = [one for one, own in stated.items() if _is_among(damping, own)]
        if not candidates:
            raise InputError(_no_such_damping(damping, set().union(*stated.values())))
    return _the_ordinate(table, _ACCELERATION, candidates)


def _column_dampings(table: Sheet, column: Column) -> set[float]:
    name = column.name
    if numbers.looks_numeric(name) and re.search(r"(?i)damp", table.titles.text):
        name = f"damping {name}"
    return qualifiers.column_dampings(name) or qualifiers.column_dampings(column.above)


def _damping_of(table: Sheet, column: Column, given: float) -> float:
    stated = _column_dampings(table, column) or qualifiers.dampings(table.titles.text)
    if not stated or _is_among(given, stated):
        return given
    if len(stated) > 1 or given != TabulatedSpectrum.damping:
        raise InputError(_no_such_damping(given, stated))
    (own,) = stated
    caution(f"its spectrum is for {100 * own:g} % damping, and is used so: give damping = {own:g}")
    return own


def _damping_column(table: Sheet) -> Column | None:
    named = (one for one in table.numeric if one.mentions(r"^(damping( ratio)?|xi|zeta|[ξζ])$"))
    return next(named, None)


def _rows_with_damping(table: Sheet, damping: float) -> tuple[Sheet, float | None]:
    """Where a column gives each row's damping, return the rows of one damping, and that."""
    column = _damping_column(table)
    if column is None:
        return table, None
    (printed,) = replace(table, body=table.body.filled_down(column.index)).numbers([column])
    is_per_cent = column.measures("ratio") or printed.max() >= 1
    ratios = printed / 100 if is_per_cent else printed
    if np.ptp(ratios) == 0 and damping == TabulatedSpectrum.damping:
        return table, float(ratios[0])
    rows = np.flatnonzero(np.isclose(ratios, damping))
    if not len(rows):
        raise InputError(_no_such_damping(damping, set(ratios.tolist())))
    return replace(table, body=table.body.kept(rows.tolist())), damping


def _is_among(damping: float, stated: set[float]) -> bool:
    return any(math.isclose(damping, one, rel_tol=1e-6) for one in stated)


def _no_such_damping(damping: float, stated: set[float]) -> str:
    listed = ", ".join(f"{one:g}" for one in sorted(stated)[:12])
    return f"the file is for a damping of {listed}, not {damping:g}: give `damping` as one of those"


def _with_pga_at_zero(rows: Rows) -> Rows:
    """Read the label PGA before a number as a period of zero. A frequency of zero is left out."""
    cells = list(rows.cells)
    for place, (row, after) in enumerate(pairwise(rows.cells)):
        is_row_of_data = len(row) == len(after) > 1 and all(
            map(numbers.looks_numeric, row[1:] + after)
        )
        if row[0].upper() == "PGA" and is_row_of_data and after[0].strip("0.,"):
            cells[place] = ("0", *row[1:])
    return replace(rows, cells=cells)


def _side_count(sides: object) -> str:
    word = {"1": "one", "2": "two"}.get(str(sides), str(sides).removesuffix("-sided"))
    return choice("number of sides", word, ["one", "two"])


def _sides_of(table: Sheet, column: Column, given: str | None) -> str:
    stated = table.qualifier(column, qualifiers.sides, qualifiers.sides)
    if given is None and len(stated) != 1:
        raise InputError('say whether the table is one- or two-sided: sides = "one" or "two"')
    if given is not None and stated and given not in stated:
        raise InputError(
            f"the file says that it is {stated.pop()}-sided, but `sides` says {given}: leave it out"
        )
    sides = given or stated.pop()
    note("sides", sides)
    return sides
