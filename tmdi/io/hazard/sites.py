"""Hazard curves with a row a site, as the USGS's nshmp and OpenQuake write them."""

import re
from dataclasses import replace

import numpy as np

from tmdi._checks import suggestion, whole
from tmdi.errors import InputError
from tmdi.io import numbers
from tmdi.io.hazard.content import LEVEL, PROBABILITY, HazardTable
from tmdi.io.tables import qualifiers
from tmdi.io.tables.column import Column
from tmdi.io.tables.rows import Row
from tmdi.io.tables.scale import Scale
from tmdi.io.tables.sheet import Sheet
from tmdi.io.tables.titles import Quantity
from tmdi.io.understood import caution, note

_LEVEL = re.compile(rf"(?i)(?:poe-)?({numbers.NUMBER})")
_PLACE = {"lon", "lat", "longitude", "latitude"}


def site_heading_score(row: Row) -> int:
    """Return 1 for a row that names a place and ends in levels, and otherwise 0."""
    has_levels = sum(bool(_LEVEL.fullmatch(cell)) for cell in row) >= 2
    return int(has_levels and bool(_PLACE & {cell.lower() for cell in row}))


def from_sites(
    sheet: Sheet, headings: Row, *, site: str | int | None, kind: Quantity | None, units: str | None
) -> HazardTable:
    levels = {i: match[1] for i, cell in enumerate(headings) if (match := _LEVEL.fullmatch(cell))}
    sites = [i for i, row in enumerate(sheet.body.cells) if any(map(numbers.looks_numeric, row))]
    if not sites:
        raise InputError("the file has no row of a site below its headings: it is truncated")
    sheet = replace(sheet, body=sheet.body.kept(sites))
    row = _row_of(sheet, headings, site)
    own = replace(sheet, body=sheet.body.kept([row]))
    values = own.numbers([sheet.columns[i] for i in levels])[:, 0]

    spans = qualifiers.title_spans(sheet.titles.text)
    if any(cell.lower().startswith("poe-") for cell in headings):
        if not spans:
            raise InputError(
                "the first line lacks investigation_time: export the curve again, whole"
            )
        if kind not in (None, PROBABILITY):
            raise InputError("`values` contradicts the file, which has probability: leave it out")
        kind = PROBABILITY
    if kind is None:
        raise InputError(
            'the file does not state its values: give `values` as "rate" or "probability"'
        )

    texts = [cell for cell in own.body.cells[0][1:] if not numbers.looks_numeric(cell)]
    in_row = qualifiers.measures(" ; ".join(texts))
    imt = qualifiers.stated(r"\bimt\W*[=:]\W*(\w+(?:\([^)]*\))?)", sheet.titles.text)
    in_g = Column(0, heading="the headings", scale=sheet.titles.unit(LEVEL))
    if not in_g.scale.unit:
        in_g = replace(in_g, scale=Scale("g"))
    size = own.size(Column(row, heading="its row"), kind)
    return HazardTable(
        levels=np.array([numbers.header_number(one) for one in levels.values()])
        * sheet.size(in_g, LEVEL, units),
        values=values * size,
        kind=kind,
        measures=in_row
        or qualifiers.measures(imt or sheet.titles.text)
        or ({imt} if imt else set()),
        spans=spans if kind is PROBABILITY else set(),
        dampings=qualifiers.dampings(sheet.titles.text),
    )


def _row_of(sheet: Sheet, headings: Row, site: str | int | None) -> int:
    """Return the place of a site, which is given by its name or by its row from 1."""
    count = len(sheet.body.cells)
    labels = [] if headings[0].lower() in _PLACE else sheet.body.column(0)
    if site is None and count > 1:
        example = f", as {labels[0]!r}" if labels else ""
        raise InputError(
            f"the file has {count} sites: choose one with `site`{example}, or by its row"
        )

    if isinstance(site, str) and labels:
        if site not in labels:
            raise InputError(f"unknown site {site!r}: {suggestion(site, labels[:30])}")
        row = _row_named(labels, site)
    else:
        number = whole("site", 1 if site is None else site, minimum=1)
        row = number - 1
        if number > count and str(number) not in labels:
            raise InputError(f"there is no site {site}: choose a row from 1 to {count}")
        if number > count:
            row = _row_named(labels, str(number))
        elif site is not None and str(number) in labels and labels[row] != str(number):
            caution(f"site {number} is taken as a row: for the site of that name, put it in quotes")
    note("site", f"{labels[row]!r}, in row {row + 1}" if labels else f"row {row + 1}")
    return row


def _row_named(labels: list[str], name: str) -> int:
    if labels.count(name) > 1:
        raise InputError(f"several rows are of the site {name!r}: choose one with `where`")
    return labels.index(name)
