"""Wind loads in plain tables."""

import os
import re
from typing import Any

import numpy as np

from tmdi._checks import Array, positive
from tmdi.errors import InputError
from tmdi.excitation.tabulated import PowerSpectrum
from tmdi.excitation.wind.plan import ACROSS, ALONG, COMPONENTS, TORSION
from tmdi.io.curves import FREQUENCY, curve_sheet, frequency_column, power_spectrum
from tmdi.io.tables.column import Column
from tmdi.io.tables.sheet import Selection, Sheet, read_rows
from tmdi.io.tables.titles import General, Quantity
from tmdi.io.understood import note
from tmdi.io.wind.content import Histories, check_floors

_TIME = Quantity(
    "time", r"^(time|t|zeit|temps|tiempo)\b", "time", general=General.IS_NOT_FOR_IT, usual_unit="s"
)
_FORCE = Quantity("force", r"force|load", "force", general=General.APPLIES)
_TORQUE = Quantity("torque", r"torque|moment", "moment", key="torque_units")
_WORDS = {
    TORSION: r"tors|torq|twist|(?<![a-z])[tm] ?z(?![a-z])",
    ACROSS: r"across|cross|lift|(?<![a-z])(f ?)?y(?![a-z])",
    ALONG: r"along|drag|(?<![a-z])(f ?)?x(?![a-z])",
}
_OTHER_LOADS = r"(?<![a-z])(f ?z|m ?[xy])(?![a-z])|base|total|sum|speed|veloc|press|coeff"
_SPECTRA = {
    ALONG: Quantity(ALONG, r"along|drag", "moment spectrum", general=General.APPLIES),
    ACROSS: Quantity(ACROSS, r"cross|lift", "moment spectrum", general=General.APPLIES),
    TORSION: Quantity(TORSION, _WORDS[TORSION], "moment spectrum", general=General.APPLIES),
}
_UNEVEN = 0.25
"""In steps. Times that are printed with few digits may be off by less."""


def histories(
    data: bytes,
    sheet: str | None,
    units: str | None,
    torque_units: str | None,
    dt: float | None,
    component: str | None,
) -> Histories:
    """Return a table's loads. Those whose headings name no component are all of this one."""
    selection = Selection.of(sheet, None, None, known=[])
    table = Sheet.of_numbers(read_rows(data, sheet).whole(), selection)
    columns = [one for one in table.numeric if not table.is_index(one) or one.mentions(_TIME.words)]
    if not columns:
        raise InputError("the table has no column of forces: give one for each floor")
    time = next((one for one in columns if _is_time(one)), None)
    if time is None and dt is None and not columns[0].heading and _rises(table, columns[0]):
        time = columns[0]
    columns = [one for one in columns if one is not time]
    if not columns:
        raise InputError("the table has only times: give a column of forces for each floor")

    loads = {}
    for name, own in _by_component(columns, usual=component or ALONG).items():
        quantity, given = (_TORQUE, torque_units) if name == TORSION else (_FORCE, units)
        sizes = np.array([table.size(one, quantity, given) for one in own])
        loads[name] = sizes[:, None] * table.numbers(own)
        note(f"floors {name}", f"from {own[0]}, the lowest, to {own[-1]}")
    return Histories(loads, _time_step(table, time, dt))


def _is_time(column: Column) -> bool:
    return column.measures("time") or (column.mentions(_TIME.words) and not column.mentions(r"\d"))


def _rises(table: Sheet, column: Column) -> bool:
    (values,) = table.numbers([column])
    return bool((np.diff(values) > 0).all())


def _by_component(columns: list[Column], usual: str) -> dict[str, list[Column]]:
    """Return each component's columns, from the lowest floor up."""
    found: dict[str | None, list[Column]] = {}
    for column in columns:
        words = f"{column.name} {column.above}"
        if re.search(_OTHER_LOADS, column.name):
            raise InputError(f"{column} is no floor's force or torque: remove that column")
        name = next((name for name, pattern in _WORDS.items() if re.search(pattern, words)), None)
        found.setdefault(TORSION if column.measures("moment") else name, []).append(column)
    if None in found and len(found) > 1:
        raise InputError(
            f"{found[None][0]} does not say which load it is: head the columns Fx_1, Fy_1 and Tz_1"
        )
    return {name or usual: _from_the_lowest(name or usual, own) for name, own in found.items()}


def _from_the_lowest(component: str, columns: list[Column]) -> list[Column]:
    """Numbers in the headings give the floors. Without any, the columns run from the lowest."""
    numbers = [re.findall(r"\d+", column.name) for column in columns]
    if not any(numbers):
        return columns
    for column, own in zip(columns, numbers, strict=True):
        if len(own) != 1:
            raise InputError(f"{column} does not say which floor it is for: give it one number")
    floors = [int(number) for (number,) in numbers]
    check_floors(component, floors)
    return [columns[place] for place in np.argsort(floors)]


def _time_step(table: Sheet, time: Column | None, given: float | None) -> float:
    if time is None:
        if given is None:
            raise InputError("the table has no column of times: add one, or give `dt`")
        return positive("dt", given)
    times: Array = table.numbers([time])[0] * table.size(time, _TIME, None)
    dt = float(times[-1] - times[0]) / max(len(times) - 1, 1)
    if not dt > 0 or np.abs(times - times[0] - dt * np.arange(len(times))).max() > _UNEVEN * dt:
        raise InputError(
            f"the times in {time} do not rise in equal steps: correct or resample them"
        )
    if given is not None and not np.isclose(given, dt, rtol=1e-3):
        raise InputError(
            f"the table's time step is {dt:g} s, but `dt` is {given:g} s: leave it out"
        )
    return dt


def moment_spectra(
    path: str | os.PathLike[str], sheet: Any, columns: Any, where: Any, **how: str | None
) -> dict[str, PowerSpectrum]:
    """Return each component's spectrum. `how` holds the options of `power_spectrum`."""
    table = curve_sheet(path, sheet, columns, where, (FREQUENCY, *_SPECTRA.values()))
    frequencies = frequency_column(table)
    others = [one for one in table.numeric if one != frequencies and not table.is_index(one)]
    found = {}
    for name, quantity in _SPECTRA.items():
        if column := table.only(quantity, [one for one in others if one.mentions(quantity.words)]):
            found[name] = column
    if not found:
        raise InputError(
            f"no column says which moment it is: head them {', '.join(COMPONENTS)}, or say so in "
            "`columns`"
        )
    table.unused([frequencies, *found.values()])
    return {
        name: power_spectrum(table, frequencies, column, _SPECTRA[name], **how)
        for name, column in found.items()
    }
