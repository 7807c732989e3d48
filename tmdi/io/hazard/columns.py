"""Hazard curves with a row a level."""

import re
from dataclasses import replace

import numpy as np

from tmdi.errors import InputError
from tmdi.io.hazard.content import KINDS, LEVEL, PROBABILITY, RATE, RETURN_PERIOD, HazardTable
from tmdi.io.tables import qualifiers
from tmdi.io.tables.column import Column
from tmdi.io.tables.sheet import Sheet
from tmdi.io.tables.titles import Quantity

_PLACE = r"^(lon|lat|longitude|latitude|depth|vs ?30|site( id)?)$"
_MEASURE_COLUMN = r"^(imt|im|im type|measure|intensity measure( type)?)$"
_PERIOD_COLUMN = r"^((spectral )?period|t)$"
_SPAN_COLUMN = r"^(investigation time|time span|exposure time)$"
_DESCRIBING = f"{_MEASURE_COLUMN}|{_PERIOD_COLUMN}|{_SPAN_COLUMN}"
_NOT_EXCEEDANCE = r"non.?exceed|not (being )?exceed|\bcdf\b|\bpdf\b|density"


def from_columns(
    sheet: Sheet, *, kind: Quantity | None, measure: str | None, units: str | None
) -> HazardTable:
    """Read the curve. The `kind` and the `measure`, if given, choose among several."""
    sheet, row_measures = _rows_of_measure(sheet, measure)
    described = f"{_PLACE}|{_DESCRIBING}"
    columns = [
        one for one in sheet.numeric if not sheet.is_index(one) and not one.mentions(described)
    ]
    kind, up = _values_column(sheet, columns, kind, measure)
    across = _level_column(sheet, [one for one in columns if one != up], measure)
    if said := re.search(_NOT_EXCEEDANCE, up.name):
        raise InputError(f"{up} is of {said[0]!r}, not of exceedance: give a curve of exceedance")

    spans = _spans(sheet, up, kind)
    is_per_cent = kind is RATE and up.measures("ratio")
    quantity = replace(kind, dimension="ratio") if is_per_cent else kind
    if kind is PROBABILITY and up.measures("annual rate"):
        quantity = replace(kind, dimension="annual rate")
    levels, values = sheet.numbers([across, up])
    described_columns = [one for one in sheet.columns if one.mentions(_DESCRIBING)]
    unused = sheet.unused([across, up, *described_columns])
    unknown = [one for one in unused if one in sheet.numeric and not one.mentions(_PLACE)]
    own_measures = qualifiers.measures(across.name) or qualifiers.measures(up.name)
    return HazardTable(
        levels=levels * sheet.size(across, LEVEL, units),
        values=values * sheet.size(up, quantity),
        lines=np.array(sheet.body.lines),
        kind=kind,
        measures=_measures(row_measures or own_measures, sheet),
        spans=spans,
        constants=[one for one in unknown if len(set(sheet.sample(one))) == 1],
        dampings=sheet.qualifier(across, qualifiers.column_dampings, qualifiers.dampings),
        unexplained="" if spans else _unexplained(sheet, up, kind),
    )


def _measures(own: set[str], sheet: Sheet) -> set[str]:
    """Return the measures of the headings. The titles may add the period of a bare "Sa"."""
    in_titles = qualifiers.measures(sheet.titles.text)
    if own == {"SA"}:
        period = qualifiers.stated(r"(?:\bperiod|\bt)\W*?(#)\s*s(?:ec\w*)?\b", sheet.titles.text)
        with_period = {one for one in in_titles if one.startswith("SA(")}
        return with_period or qualifiers.measures(f"sa {period or ''}")
    return own or in_titles


def _rows_of_measure(sheet: Sheet, wanted: str | None) -> tuple[Sheet, set[str]]:
    """Where a column gives each row's measure, return the rows of the wanted one, and theirs."""
    for column in sheet.columns:
        cells = sheet.body.column(column.index)
        if (
            column.mentions(_PERIOD_COLUMN)
            and not column.measures("years")
            and len(sheet.numeric) > 2
        ):
            cells = [cell if cell.upper() == "PGA" else f"sa {cell}" for cell in cells]
        elif column in sheet.numeric:
            continue
        found = [qualifiers.measures(cell) for cell in cells]
        if not all(found):
            if column.mentions(_MEASURE_COLUMN):
                raise InputError(f"{column} names a measure that is neither PGA nor SA(T)")
            continue
        rows = [i for i, own in enumerate(found) if wanted in own]
        if rows:
            return replace(sheet, body=sheet.body.kept(rows)), found[rows[0]]
        return sheet, set().union(*found)
    return sheet, set()


def _kind_of(column: Column) -> Quantity | None:
    for kind in KINDS.values():
        if column.mentions(kind.words):
            return kind
    if column.measures("years"):
        return RETURN_PERIOD
    return RATE if column.measures("annual rate") else None


def _values_column(
    sheet: Sheet, columns: list[Column], given: Quantity | None, measure: str | None
) -> tuple[Quantity, Column]:
    for kind in KINDS.values():
        if chosen := sheet.chosen(kind):
            return kind, chosen
    kinds = {one: _kind_of(one) for one in columns if not one.measures("acceleration")}
    named = [kind for kind in (RATE, RETURN_PERIOD, PROBABILITY) if kind in kinds.values()]
    if named and given not in (None, *named):
        raise InputError(f"`values` contradicts the file, which has {named[0].name}: leave it out")
    if named:
        kind = given or named[0]
        return kind, _one_of(sheet, kind, [one for one in kinds if kinds[one] is kind], measure)

    in_titles = [kind for kind in KINDS.values() if kind.is_named_in(sheet.titles.text)]
    if given is None and in_titles not in ([RATE], [PROBABILITY]):
        raise InputError(
            'the file does not state its values: give `values` as "rate", "probability" '
            'or "return_period"'
        )
    kind = given or in_titles[0]
    levels = [one for one in columns if one.measures("acceleration")]
    levels = levels or [one for one in columns if one.mentions(LEVEL.words)][:1] or columns[:1]
    return kind, _one_of(sheet, kind, [one for one in columns if one not in levels], measure)


def _level_column(sheet: Sheet, columns: list[Column], measure: str | None) -> Column:
    others = [one for one in columns if one.measures("acceleration") or not _kind_of(one)]
    with_unit = [one for one in others if one.measures("acceleration")]
    named = [one for one in others if one.mentions(LEVEL.words)]
    return _one_of(sheet, LEVEL, with_unit or named or others, measure)


def _one_of(
    sheet: Sheet, quantity: Quantity, candidates: list[Column], measure: str | None
) -> Column:
    """Return the column, which among several is that of the measure, or the mean."""
    candidates = [
        one for one in candidates if measure in qualifiers.measures(one.name)
    ] or candidates
    candidates = [one for one in candidates if one.mentions(r"\bmean\b")] or candidates
    column = sheet.only(quantity, candidates)
    if column is None:
        raise InputError("a hazard curve has two columns, or a row for each site with lon and lat")
    return column


def _spans(sheet: Sheet, up: Column, kind: Quantity) -> set[float]:
    if up.measures("annual rate"):
        return {1.0}
    own = qualifiers.column_spans(up.name) or qualifiers.column_spans(up.above)
    if own or kind is not PROBABILITY:
        return own
    for column in sheet.numeric:
        if column.mentions(_SPAN_COLUMN):
            return set(sheet.numbers([column])[0].tolist())
    return qualifiers.title_spans(sheet.titles.text)


def _unexplained(sheet: Sheet, up: Column, kind: Quantity) -> str:
    if kind is RETURN_PERIOD:
        return ""
    name = re.sub(
        r"p?sa ?\(?[^)]*\)?|[\d.]+ ?(th|%)?\W*(percentile|fractile|quantile)", "", up.name
    )
    if re.search(r"\d|years|yrs|month|day|week|decade|century|life", name):
        return str(up)
    a_span = r"(?i)\d[- ]*(year|yr)\b|years\b|yrs\b|decade|century|life ?time|(design|service) life"
    lines = [
        one for one in sheet.titles.lines if re.search(a_span, qualifiers.years_in_digits(one))
    ]
    unrelated = r"(?i)return|recurrence|catalog"
    lines = [line for line in lines if not re.search(unrelated, line)]
    return repr(lines[0]) if lines and kind is PROBABILITY else ""
