"""Each storey's own values in SI, from columns that may hold weights, sums or elevations."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tmdi._checks import GRAVITY, Array
from tmdi.errors import InputError
from tmdi.io import units as known_units
from tmdi.io.storeys.columns import (
    ELEVATION,
    HEIGHT,
    MASS,
    WEIGHT,
    is_summed,
)
from tmdi.io.tables.column import Column
from tmdi.io.tables.data import is_number
from tmdi.io.tables.sheet import Sheet, warn_of_unused
from tmdi.io.tables.titles import Quantity
from tmdi.io.understood import caution, note


def si_values(
    sheet: Sheet, base: Sheet, columns: dict[Quantity, Column], units: Mapping[str, str]
) -> dict[str, Array]:
    elevation = columns.get(ELEVATION)
    if elevation and not (sheet.chosen(ELEVATION) or _has_unit(sheet, elevation, units)):
        warn_of_unused(elevation, state="states no unit")
        columns = {kind: column for kind, column in columns.items() if kind is not ELEVATION}
    if not columns:
        raise InputError("the table has no mass, weight, stiffness, height or damping to give")
    if MASS in columns and columns[MASS].measures("force"):
        raise InputError(
            f"{columns[MASS].scale.unit!r} is not a unit of mass, but of force: if {columns[MASS]} "
            f'holds weights, give `columns` = {{ weight = "{columns[MASS].heading}" }}'
        )

    values = {}
    printed = sheet.numbers(list(columns.values()))
    for (kind, column), numbers in zip(columns.items(), printed, strict=True):
        size = sheet.size(column, kind, units.get(kind.name))
        summed = is_summed(sheet, column, kind)
        if kind in (HEIGHT, ELEVATION):
            is_elevation = summed or _looks_like_elevations(column, numbers)
            values["height"] = size * (_heights(column, numbers, base) if is_elevation else numbers)
        elif kind in (MASS, WEIGHT):
            if not summed and not sheet.chosen(kind):
                _refuse_totals_that_may_be_sums(column, numbers, kind)
            masses = _own_shares(column, numbers) if summed else numbers
            values["mass"] = size * masses / (GRAVITY if kind is WEIGHT else 1)
        elif summed:
            raise InputError(f"{column} is cumulative: give each storey's own {kind.name}")
        else:
            values[kind.name] = size * numbers
    return values


def _has_unit(sheet: Sheet, elevation: Column, units: Mapping[str, str]) -> bool:
    stated = sheet.stated_scale(elevation, ELEVATION)
    return ELEVATION.name in units or known_units.measures(stated.unit, "length")


def _grows_as_a_sum(numbers: Array) -> bool:
    steps = np.diff(numbers, prepend=0)
    return len(numbers) > 2 and bool(steps.min() > 0.35 * steps.max() > 0)


def _refuse_totals_that_may_be_sums(column: Column, numbers: Array, kind: Quantity) -> None:
    if column.mentions(r"\btotal") and _grows_as_a_sum(numbers[::-1]):
        raise InputError(
            f"{column} grows downward as a cumulative sum does: head it as cumulative, or if it is "
            f'each floor\'s own, give `columns` = {{ {kind.name} = "{column.heading}" }}'
        )


def _looks_like_elevations(column: Column, numbers: Array) -> bool:
    """Whether "heights" grow by about a storey from each row to the next, as no real ones do."""
    if not _grows_as_a_sum(numbers):
        return False
    caution(f"{column} grows by a storey a row, so it is taken as the height above the base")
    return True


def _heights(column: Column, elevations: Array, base: Sheet) -> Array:
    datum = 0.0
    if base.body.cells and is_number(base.body.column(column.index)[-1]):
        lowest = replace(base, body=base.body.kept([len(base.body.cells) - 1]))
        datum = float(lowest.numbers([column])[0, 0])
    heights = np.diff(elevations, prepend=datum)
    if heights[1:].min(initial=1) <= 0:
        raise InputError(f"{column} does not rise from storey to storey: check the storeys' order")
    if heights[0] <= 0 or (len(heights) > 1 and heights[0] > 4 * heights[1:].max()):
        raise InputError(
            f"{column} starts at {elevations[0]:g}, so it is not measured from the base: "
            "add a row named Base, with its elevation"
        )
    note("heights", f"the differences of {column}")
    return heights


def _own_shares(column: Column, sums: Array) -> Array:
    """Return each floor's own part of sums that run from the roof down, or from the ground up."""
    note("masses", f"the differences of the cumulative {column}")
    if (np.diff(sums) < 0).all():
        return -np.diff(sums, append=0)
    if (np.diff(sums) > 0).all():
        return np.diff(sums, prepend=0)
    raise InputError(f"{column} is called cumulative, but does not grow steadily: check it")
