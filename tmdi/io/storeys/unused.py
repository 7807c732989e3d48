"""The columns of a storey table that are not used, and whether they could change the building.

A heading may use any word, so this goes by a column's unit and its numbers, and by what the
building still lacks.
"""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from tmdi._checks import GRAVITY, Array
from tmdi.errors import InputError
from tmdi.io.storeys import spatial, strength_loss, strengths
from tmdi.io.storeys.columns import DAMPING, ELEVATION, HEIGHT, MASS, STIFFNESS, WEIGHT, is_summed
from tmdi.io.storeys.table import StoreyTable
from tmdi.io.tables.column import Column
from tmdi.io.tables.sheet import Sheet, warn_of_unused
from tmdi.io.tables.titles import Quantity

_LONGEST_YIELD_DRIFT = 0.5
_LARGEST_YIELD_RATIO = 0.03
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


def account_for_columns(
    table: StoreyTable, building: Building, for_review: Sequence[Column] = ()
) -> None:
    """Note each column that is not used, and warn of those that could change the building."""
    sheet = table.sheet
    if not building.has(*strengths.FORMS):
        for column in filter(None, map(table.used.get, (*_AFTER_YIELD, *strength_loss.QUANTITIES))):
            warn_of_unused(column, state="stands beside no yield values")
    else:
        for column in filter(None, map(table.used.get, strength_loss.of_no_use(building.known))):
            needs = "needs both a capping drift and a post-capping stiffness in the table"
            warn_of_unused(column, state=needs)
    for column in sheet.unused([*table.used.values(), *for_review]):
        if column not in sheet.numeric:
            continue
        if kind := _second_mass(column, table):
            if _differs_from_the_masses(column, kind, table):
                warn_of_unused(column, [kind.name], state="differs from the masses")
        elif _could_matter(column, table, building):
            warn_of_unused(column, _likely_keys(column, sheet, building))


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
    if sheet.is_index(column) or _repeats_another(column, table, building):
        return False
    if column.measures("length"):
        is_short = _largest(sheet, column, HEIGHT) < _LONGEST_YIELD_DRIFT
        return building.is_spatial or not building.has(HEIGHT) or (building.may_yield and is_short)
    if column.measures("force") or column.measures("ratio"):
        return building.may_yield
    if column.measures("mass"):  # A strength may be in tonnes too.
        return not (sheet.chosen(MASS) or sheet.chosen(WEIGHT))
    if column.measures("stiffness") or column.measures("torsional stiffness"):
        may_harden = building.has(*strengths.FORMS) and not building.has(*_AFTER_YIELD)
        return may_harden or not sheet.chosen(STIFFNESS)
    if column.scale.unit:
        return column.measures("damping")
    return _could_matter_without_unit(column, table, building)


def _could_matter_without_unit(column: Column, table: StoreyTable, building: Building) -> bool:
    with_units = [one for kind, one in table.used.items() if kind.dimension != "ratio"]
    if not column.remark and not all(one.scale.unit or one.symbol for one in with_units):
        return True  # This table's units stand elsewhere, so the column may be anything.
    if building.is_spatial and spatial.lacks_an_eccentricity(building.known):
        return True
    if building.may_yield and strengths.speaks_of_yield(column):
        return True
    # Hardenings, yield drift ratios, exponents and modifiers are all fractions.
    is_fraction = 0 < _largest(table.sheet, column, strengths.HARDENING) <= 1
    is_derived = column.mentions(r"(mass|weight|stiffness) ratio")
    return is_fraction and not is_derived


def _repeats_another(column: Column, table: StoreyTable, building: Building) -> bool:
    """Whether a column is known to say what a used one does, or what the user has passed over."""
    sheet = table.sheet
    passed_over: list[Quantity] = []
    if "height" in table.values and not column.mentions(spatial.OF_A_PLACE):
        passed_over += [HEIGHT, ELEVATION]
    if sheet.chosen(STIFFNESS):
        passed_over += spatial.QUANTITIES
    if any(map(sheet.chosen, strengths.FORMS)):
        passed_over += strengths.FORMS
    if not building.may_yield:
        passed_over += strengths.QUANTITIES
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


def _likely_keys(column: Column, sheet: Sheet, building: Building) -> list[str]:
    """Return the keys of `columns` that fit its unit, its size, and any axis in its name."""
    kinds = building.lacks()
    if column.scale.unit or column.symbol:
        kinds = [kind for kind in kinds if column.scale_of(kind.dimension).fits(kind.dimension)]
        if _largest(sheet, column, HEIGHT) < _LONGEST_YIELD_DRIFT:
            kinds = [kind for kind in kinds if kind not in (HEIGHT, ELEVATION)]
    elif not building.is_spatial and _largest(sheet, column, strengths.HARDENING) <= 1:
        kinds = [kind for kind in kinds if kind.dimension == "ratio"]
    if _largest(sheet, column, strengths.DRIFT_RATIO) > _LARGEST_YIELD_RATIO:
        kinds = [kind for kind in kinds if kind is not strengths.DRIFT_RATIO]
    if not building.has(*strengths.FORMS):
        kinds = [kind for kind in kinds if kind not in _AFTER_YIELD]
    names = [kind.name for kind in kinds]
    axes = re.findall(r"^[xy]|[xy]$", column.name)
    return [name for name in names if axes and name.endswith(f"_{axes[-1]}")] or names
