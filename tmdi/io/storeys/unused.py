"""The columns of a storey table that are not used, and whether they could change the building.

A heading may use any word, so this goes by a column's unit and its numbers, and by what the
building still lacks.
"""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from tmdi._checks import GRAVITY, Array
from tmdi.errors import InputError
from tmdi.io.storeys import spatial, strengths
from tmdi.io.storeys.columns import DAMPING, ELEVATION, HEIGHT, MASS, STIFFNESS, WEIGHT, is_summed
from tmdi.io.storeys.table import StoreyTable
from tmdi.io.tables.column import Column
from tmdi.io.tables.sheet import Sheet, warn_of_unused
from tmdi.io.tables.titles import Quantity

_LONGEST_YIELD_DRIFT = 0.5
_LARGEST_YIELD_RATIO = 0.05
_SAME_MASS = 0.02
_AFTER_YIELD = (strengths.HARDENING, strengths.HARD_STIFFNESS)


@dataclass(frozen=True)
class Building:
    """What all the tables and the study's own keys say of a building.

    Attributes:
        known: The names of the quantities that it has.
        may_yield: False if the user has asked for the yield values to be left out.
    """

    known: Collection[str]
    is_spatial: bool
    may_yield: bool

    def has(self, *kinds: Quantity) -> bool:
        return any(kind.name in self.known for kind in kinds)

    def lacks(self) -> list[Quantity]:
        """Return the quantities that a further column could give."""
        groups: list[tuple[Quantity, ...]] = [(HEIGHT, ELEVATION)]
        if self.is_spatial:
            for axis in "xy":
                groups.append((spatial.ECCENTRICITIES[axis], spatial.STIFFNESS_CENTRES[axis]))
                groups.append((spatial.MASS_CENTRES[axis],))
        else:
            if self.may_yield:
                groups += [strengths.FORMS, _AFTER_YIELD]
            groups += [(DAMPING,), (spatial.STIFFNESS_Y,), (spatial.TORSION,)]
        return [kind for group in groups if not self.has(*group) for kind in group]


def account_for_columns(table: StoreyTable, building: Building) -> None:
    """Note each column that is not used, and warn of those that could change the building."""
    sheet = table.sheet
    if not building.has(*strengths.FORMS):
        for kind in _AFTER_YIELD:
            if column := table.used.get(kind):
                warn_of_unused(column, state="stands beside no yield values")
    for column in sheet.unused(table.used.values()):
        if column not in sheet.numeric:
            continue
        if kind := _second_mass(column, table):
            if _differs_from_the_masses(column, kind, table):
                warn_of_unused(column, [kind.name], state="differs from the masses")
        elif _could_matter(column, table, building):
            warn_of_unused(column, _likely_keys(column, building))


def _second_mass(column: Column, table: StoreyTable) -> Quantity | None:
    """Return what a column is, if it is headed as a mass or a weight beside the one in use."""
    fitting = (
        kind for kind in (MASS, WEIGHT) if column.scale_of(kind.dimension).fits(kind.dimension)
    )
    named = [kind for kind in fitting if column.mentions(kind.words)]
    return named[0] if named and "mass" in table.values else None


def _differs_from_the_masses(column: Column, kind: Quantity, table: StoreyTable) -> bool:
    sheet = table.sheet
    if sheet.chosen(MASS) or sheet.chosen(WEIGHT) or is_summed(sheet, column, kind):
        return False
    masses = _in_si(sheet, column, kind) / (GRAVITY if kind is WEIGHT else 1)
    return not np.allclose(masses, table.values["mass"], rtol=_SAME_MASS, atol=0)


def _could_matter(column: Column, table: StoreyTable, building: Building) -> bool:
    sheet = table.sheet
    if column in sheet.named:
        return building.may_yield
    if sheet.is_index(column) or _repeats_another(column, table):
        return False
    if column.measures("length"):
        is_short = _largest(sheet, column, HEIGHT) < _LONGEST_YIELD_DRIFT
        return building.is_spatial or not building.has(HEIGHT) or (building.may_yield and is_short)
    if column.measures("force") or column.measures("ratio"):
        return building.may_yield
    if column.measures("mass"):  # A strength may be in tonnes too.
        return not (sheet.chosen(MASS) or sheet.chosen(WEIGHT))
    if column.measures("stiffness") or column.measures("torsional stiffness"):
        return not sheet.chosen(STIFFNESS)
    if column.scale.unit:
        return column.measures("damping")
    return _could_matter_without_unit(column, table, building)


def _could_matter_without_unit(column: Column, table: StoreyTable, building: Building) -> bool:
    with_units = [one for kind, one in table.used.items() if kind.dimension != "ratio"]
    if not column.remark and not all(one.scale.unit or one.symbol for one in with_units):
        return True  # This table's units stand elsewhere, so the column may be anything.
    if spatial.has_half_a_pair(building.known):
        return True
    if not building.may_yield:
        return False
    largest = _largest(table.sheet, column, strengths.HARDENING)
    if building.has(*strengths.FORMS):
        return largest < 1 and not building.has(*_AFTER_YIELD)
    return largest < _LARGEST_YIELD_RATIO or strengths.speaks_of_yield(column)


def _repeats_another(column: Column, table: StoreyTable) -> bool:
    """Whether a column is known to say what a used one does, or what the user has passed over."""
    sheet = table.sheet
    passed_over: list[Quantity] = []
    if "height" in table.values and not column.mentions(spatial.OF_A_PLACE):
        passed_over += [HEIGHT, ELEVATION]
    if sheet.chosen(STIFFNESS):
        passed_over += spatial.QUANTITIES
    if any(map(sheet.chosen, strengths.FORMS)):
        passed_over += strengths.FORMS
    return any(column.mentions(kind.words) for kind in passed_over)


def _in_si(sheet: Sheet, column: Column, kind: Quantity) -> Array:
    """Return a column as if it held that quantity, or infinity where it cannot be read so."""
    with suppress(InputError):
        scale = column.scale_of(kind.dimension)
        return sheet.numbers([column])[0] * (scale.size(kind.dimension) if scale.unit else 1.0)
    return np.full(len(sheet.body.cells), np.inf)


def _largest(sheet: Sheet, column: Column, kind: Quantity) -> float:
    """Return the largest size among a column's numbers. Other cells, as "elastic", are passed."""
    sizes = np.abs(_in_si(sheet.with_numbers_in(column), column, kind))
    return float(sizes[np.isfinite(sizes)].max(initial=0)) if np.isfinite(sizes).any() else np.inf


def _likely_keys(column: Column, building: Building) -> list[str]:
    """Return the keys of `columns` that fit its unit, and the axis that its name ends in."""
    kinds = building.lacks()
    if column.scale.unit or column.symbol:
        kinds = [kind for kind in kinds if column.scale_of(kind.dimension).fits(kind.dimension)]
    names = [kind.name for kind in kinds]
    return [name for name in names if name.endswith(f"_{column.name[-1:]}")] or names
