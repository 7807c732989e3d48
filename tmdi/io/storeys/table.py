"""One table with a row a storey: which columns it has, and what they hold."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tmdi._checks import GRAVITY, Array, at_most
from tmdi.errors import InputError
from tmdi.io import units as known_units
from tmdi.io.storeys import names
from tmdi.io.storeys.names import Storey
from tmdi.io.tables.column import Column, describe
from tmdi.io.tables.layout import Layout, headed_layout, is_number
from tmdi.io.tables.qualifiers import is_cumulative
from tmdi.io.tables.rows import Row, Rows
from tmdi.io.tables.sheet import Selection, Sheet, compared
from tmdi.io.tables.titles import Quantity
from tmdi.io.understood import caution, note
from tmdi.models.structure import MAX_FLOORS

STOREY = Quantity(
    "storey", r"\b(stor(e?y|eys|ies)|floors?|levels?|lvl|geschoss|[eé]tage|piso|piano)\b", "ratio"
)
MASS = Quantity("mass", r"\bmas(s|a\b)|^m ?[ix]?$", "mass")
WEIGHT = Quantity("weight", r"\bweight|\bgewicht|\bpeso|\bpoids|^w ?[ix]?$", "force")
STIFFNESS = Quantity(
    "stiffness", r"\bstiff|steifigkeit|\brigidez|\braideur|^k ?[ixy]?$", "stiffness"
)
HEIGHT = Quantity("height", r"\bheight|h[öo]e?he|\baltura|\bhauteur|^h ?[isx]?$", "length")
ELEVATION = Quantity("elevation", r"\belev|\baltitude|^z ?[ix]?$|^rl$|^ffl$", "length")
DAMPING = Quantity("damping", r"\bdamping|\bdashpot|^c ?[ix]?$", "damping")
QUANTITIES = (MASS, WEIGHT, STIFFNESS, HEIGHT, ELEVATION, DAMPING)

_OF_SOMETHING_ELSE = (
    r"ratio|%|moment|inertia|rotation|torsion|modal|participat|cent(re|er) of|eccentr"
    r"|per (unit )?area|post.?yield"
    r"|\b(std|deviation|cov|difference|change|clear)\b|\bx ?(height|h)\b|\*"
)
_ABOVE_THE_BASE = r"\b(above|from|over)\b.*\b(base|ground|grade|datum|foundation|street)|absolute"


@dataclass(frozen=True, eq=False)
class StoreyTable:
    """The `storeys` of a table from the lowest up, and the SI `values` that it has for them.

    Attributes:
        has_base: Whether a row stands for the ground, and is left out.
        counts_storeys: Whether the rows are called storeys, and not levels or floors.
    """

    storeys: list[Storey]
    values: dict[str, Array]
    has_base: bool
    counts_storeys: bool


def storey_table(rows: Rows, selection: Selection, units: Mapping[str, str]) -> StoreyTable:
    layout = headed_layout(rows, partial(_score, selection))
    if layout is None:
        raise InputError(
            "no row of headings names a mass or a stiffness: add such headings, "
            'or say which columns they are, as `columns` = { stiffness = "Kx" }'
        )
    sheet = Sheet.of(_with_whole_names(layout), selection)
    at_most("the rows", len(sheet.body.cells), 2 * MAX_FLOORS, "choose rows with `where`")
    columns = _columns(sheet)
    label = _label_column(sheet, columns)
    sheet = _without_notes(sheet, label, list(columns.values()))

    storeys = _storeys(sheet, label, columns.get(ELEVATION))
    order = names.upward(storeys)
    storeys = [storeys[i] for i in order]
    sheet = replace(sheet, body=sheet.body.kept(order))
    count = _rows_of_the_base(sheet, storeys, columns.get(STIFFNESS))
    base = replace(sheet, body=sheet.body.kept(range(count)))
    sheet = replace(sheet, body=sheet.body.kept(range(count, len(storeys))))
    if count == len(storeys):
        raise InputError("the table has no storey above the ground: the file is truncated")
    note(
        "storeys",
        f"{len(storeys) - count}, from {storeys[count].name!r} up to {storeys[-1].name!r}",
    )

    labelled = " ".join([label.name, *(one.name.lower() for one in storeys)])
    return StoreyTable(
        storeys=storeys[count:],
        values=_values(sheet, base, columns, units),
        has_base=count > 0,
        counts_storeys="stor" in labelled and not re.search("level|roof", labelled),
    )


def _score(selection: Selection, row: Row) -> int:
    """Return how much a row looks like the headings."""
    if sum(map(is_number, row)) > len(row) // 3:
        return 0
    columns = [describe(i, cell) for i, cell in enumerate(row[:100])]
    wanted = set(selection.headings)
    chosen = sum(bool({compared(one.heading), one.name} & wanted) for one in columns)
    kinds = [
        kind for kind in (STOREY, *QUANTITIES) if any(one.mentions(kind.words) for one in columns)
    ]
    if not selection.columns and kinds in ([], [STOREY]):
        return 0
    return 10 * chosen + len(kinds)


def _with_whole_names(layout: Layout) -> Layout:
    """Without delimiters, join the two words of a name such as "Level 3"."""
    if layout.body.delimiter:
        return layout
    cells = [
        (" ".join(row[:2]), *row[2:]) if len(row) == layout.width + 1 and row[0].isalpha() else row
        for row in layout.body.cells
    ]
    return replace(layout, body=replace(layout.body, cells=cells))


def _columns(sheet: Sheet) -> dict[Quantity, Column]:
    """Return the columns that are used. Of two that say the same, the plainer one is."""
    found = {}
    for first, second in ((MASS, WEIGHT), (HEIGHT, ELEVATION), (STIFFNESS, None), (DAMPING, None)):
        kinds = [kind for kind in (first, second) if kind]
        kinds.sort(key=lambda kind: kind.name not in sheet.selection.columns)
        for kind in kinds:
            if column := sheet.only(kind, _candidates(sheet, kind)):
                found[kind] = column
                break
    return found


def _candidates(sheet: Sheet, kind: Quantity) -> list[Column]:
    named = [one for one in sheet.columns if one.mentions(kind.words)]
    if kind is ELEVATION:
        levels = [one for one in sheet.columns if one.mentions(STOREY.words) and one.scale.unit]
        named = (named or [one for one in levels if one.measures("length")])[:1]
    plain = [
        one for one in named if not one.mentions(_OF_SOMETHING_ELSE) and not one.measures("ratio")
    ]
    fitting = [one for one in plain if one.measures(kind.dimension)] or plain
    if kind is DAMPING:
        fitting = [one for one in fitting if one in sheet.numeric]
    return [one for one in fitting if not _is_summed(sheet, one, kind)] or fitting


def _is_summed(sheet: Sheet, column: Column, kind: Quantity) -> bool:
    """Whether a column's values are sums over the storeys, as elevations are."""
    said = [column.name, column.above, *sheet.titles.clauses(kind)]
    if kind is HEIGHT:
        is_total = column.mentions(rf"{ELEVATION.words}|\btotal|cumul")
        return is_total or any(re.search(_ABOVE_THE_BASE, text.lower()) for text in said)
    in_titles = any(re.search(r"(?i)(?<!not )(?<!non-)cumul", text) for text in said[2:])
    return kind is ELEVATION or any(map(is_cumulative, said[:2])) or in_titles


def _label_column(sheet: Sheet, columns: Mapping[Quantity, Column]) -> Column:
    if chosen := sheet.chosen(STOREY):
        return chosen
    for column in sheet.columns:
        names_a_value = any(column.mentions(kind.words) for kind in QUANTITIES)
        if column.mentions(STOREY.words) and not names_a_value and not column.scale.unit:
            return column
    if ELEVATION in columns:
        return columns[ELEVATION]
    raise InputError(
        "there is no storey column to say which way the rows run: add one, "
        'or say which it is, as `columns` = { storey = "Name" }'
    )


def _without_notes(sheet: Sheet, label: Column, used: list[Column]) -> Sheet:
    """Leave out totals, and move remarks among the titles, where they may state a unit."""
    labels = sheet.body.column(label.index)
    cells = list(zip(*(sheet.body.column(one.index) for one in used), strict=True)) or [()] * len(
        labels
    )
    kept = []
    notes = []
    for place, name in enumerate(labels):
        row = sheet.body.cells[place]
        if names.is_total(name or row[0]):
            continue
        is_a_remark = len(name.split()) > 3 or not names.is_storey(name)
        if is_a_remark and not any(map(is_number, cells[place])):
            notes.append(" ".join(row))
        else:
            kept.append(place)
    titles = replace(sheet.titles, given=(*sheet.titles.given, *notes))
    return replace(sheet, body=sheet.body.kept(kept), titles=titles)


def _storeys(sheet: Sheet, label: Column, elevation: Column | None) -> list[Storey]:
    labels = sheet.body.column(label.index)
    lines = sheet.body.lines
    if elevation is None or (label != elevation and all(map(names.is_storey, labels))):
        return [names.storey(name, line) for name, line in zip(labels, lines, strict=True)]
    # The names say nothing of the order, but the elevations do.
    (elevations,) = sheet.numbers([elevation])
    ranks = np.unique(elevations, return_inverse=True)[1] + float(elevations.min() > 0)
    return [Storey(*one) for one in zip(labels, ranks.tolist(), lines, strict=True)]


def _rows_of_the_base(sheet: Sheet, storeys: list[Storey], stiffness: Column | None) -> int:
    """Return how many of the lowest rows stand for the ground, and are no storey."""
    count = 0
    for place, storey in enumerate(storeys):
        if stiffness is None:
            is_idle = storey.rank == names.BASE
        else:
            is_idle = not re.search(r"[1-9]", sheet.body.column(stiffness.index)[place])
        if storey.rank == names.BASE and not is_idle:
            raise InputError(
                f"line {storey.line}: the base cannot have a stiffness: "
                "number this row if it is a storey, or else leave its stiffness empty"
            )
        if not is_idle or not _may_be_the_ground(sheet, storey, place):
            break
        count += 1
    return count


def _may_be_the_ground(sheet: Sheet, storey: Storey, place: int) -> bool:
    """Level 1 is the ground in some countries. Then its row holds nothing but zeros."""
    if storey.rank is None or storey.rank > 1:
        return False
    others = [cell for cell in sheet.body.cells[place] if cell != storey.name]
    return storey.rank < 1 or (bool(others) and not re.search(r"[1-9]", " ".join(others)))


def _values(
    sheet: Sheet, base: Sheet, columns: dict[Quantity, Column], units: Mapping[str, str]
) -> dict[str, Array]:
    elevation = columns.get(ELEVATION)
    if elevation and not (sheet.chosen(ELEVATION) or _has_unit(sheet, elevation, units)):
        caution(f"{elevation} states no unit, so it gives no storey heights")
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
        summed = _is_summed(sheet, column, kind)
        if kind in (HEIGHT, ELEVATION):
            is_elevation = summed or _looks_like_elevations(column, numbers)
            values["height"] = size * (_heights(column, numbers, base) if is_elevation else numbers)
        elif kind in (MASS, WEIGHT):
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


def _looks_like_elevations(column: Column, numbers: Array) -> bool:
    """Whether "heights" grow by about a storey from each row to the next, as no real ones do."""
    steps = np.diff(numbers, prepend=0)
    if len(numbers) < 3 or steps.min() <= 0 or steps.min() < 0.35 * steps.max():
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
