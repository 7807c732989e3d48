"""Hazard curves from two plain columns, from the USGS's nshmp, and from OpenQuake."""

import os
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array, choice, positive, whole
from tmdi.errors import InputError
from tmdi.io import numbers
from tmdi.io.records.content import stated
from tmdi.io.table import Heading, Table, read_table, scale
from tmdi.io.text import located, read_bytes
from tmdi.seismic_risk.hazard import Hazard, measure_period

_LEVEL = re.compile(rf"(?i)(?:poe-)?({numbers.NUMBER})")
_PLACE = {"lon", "lat", "longitude", "latitude"}


class _Content(NamedTuple):
    levels: Array
    values: Array
    heading: Heading
    kind: str | None
    measure: str | None
    span: float | None


def read_hazard(
    path: str | os.PathLike[str],
    *,
    site: str | int | None = None,
    measure: str | None = None,
    values: str | None = None,
    units: str | None = None,
    investigation_time: float | None = None,
    years: float = Hazard.years,
) -> Hazard:
    """Read a hazard curve. Give what the file does not state: nothing is guessed.

    Args:
        site: A site's name, or its row from 1, in a file that has several.
        measure: "PGA", or like "SA(1.0)".
        values: "rate" (a year) or "probability" (of exceedance).
        units: The unit of the levels in two plain columns.
        investigation_time: The years to which probabilities refer; by default 1.
        years: The service life.
    """
    with located(path):
        table = read_table(read_bytes(Path(path)))
        header = next(
            (i for i, row in enumerate(table.rows[:30]) if _PLACE & {c.lower() for c in row}), None
        )
        found = _columns(table) if header is None else _site(table, header, site)
        kind = _one(
            "values",
            found.kind,
            values and choice("kind of values", values, ["rate", "probability"]),
            '"rate" or "probability"',
        )
        own, given = (None if m is None else measure_period(m) for m in (found.measure, measure))
        period = _one("measure", own, given, '"PGA" or like "SA(1.0)"')
        levels, rates = (
            found.levels * scale(found.heading, units, "acceleration", "units"),
            found.values,
        )
        if kind == "probability":
            if rates.max() > 1:
                raise InputError("a probability is above 1: these may be rates, or in per cent")
            span = _one(
                "investigation_time", found.span, investigation_time or found.span or 1.0, ""
            )
            # A probability that has rounded to 1 says nothing of the rate.
            levels, rates = (
                levels[rates < 1],
                -np.log1p(-rates[rates < 1]) / positive("investigation_time", span),
            )
        order = levels.argsort(kind="stable")
        order = order[levels[order] != 0]
        return Hazard(levels[order], rates[order], f"SA({period})" if period else "PGA", years)


def _one(key: str, own: object, given: object, forms: str) -> object:
    if own is None and given is None:
        raise InputError(f"the file does not state its {key}: give `{key}` as {forms}")
    if own is not None and given is not None and own != given:
        raise InputError(f"`{key}` contradicts the file, which has {own}: leave it out")
    return given if own is None else own


def _columns(table: Table) -> _Content:
    head, body = table.split()
    rows = body.matrix()
    if rows.shape[1] != 2:
        raise InputError("a hazard curve has two columns, or a row for each site with lon and lat")
    across, up = head.headings(2)
    if across.mentions(r"prob|poe|rate|frequency|lambda"):
        across, up, rows = up, across, rows[:, ::-1]
    kinds = {"probability": r"prob|poe", "rate": r"rate|frequency|lambda"}
    kind = next((kind for kind, words in kinds.items() if up.mentions(words)), None)
    span = (
        stated(r"(#)\s*(?:years?|yrs?)\b", f"{up.name} {up.unit}")
        if kind == "probability"
        else None
    )
    measure = stated(r"(pga|p?sa\s*\([\d. s]+\))", f"{across.name}({across.unit})")
    if match := re.fullmatch(r"(?i)[\d. s]+\)\s*[(\[]?([^)\]]*)|[\d. s]+", across.unit):
        across = Heading(across.name, match[1] or "")  # The first brackets held the period.
    return _Content(
        rows[:, 0], rows[:, 1], across, kind, measure, numbers.header_number(span) if span else None
    )


def _site(table: Table, header: int, site: str | int | None) -> _Content:
    names, body = table.rows[header], table.part(header + 1)
    if body.rows and not any(map(numbers.looks_numeric, body.rows[0])):  # A row of units.
        body = body.part(1)
    columns = {i: match[1] for i, cell in enumerate(names) if (match := _LEVEL.fullmatch(cell))}
    if len(columns) < 2 or not body.rows:
        raise InputError(
            "the file has no curve: its headings must end in levels, with a row a site"
        )
    labels = [row[0] for row in body.rows] if names[0].lower() not in _PLACE else []
    if isinstance(site, str) and labels:
        index = labels.index(choice("site", site, labels))
    elif site is None and len(body.rows) > 1:
        first = f", as {labels[0]!r}" if labels else ""
        raise InputError(
            f"the file has {len(body.rows)} sites: choose one with `site`{first}, or by its row"
        )
    elif (index := whole("site", 1 if site is None else site, 1) - 1) >= len(body.rows):
        raise InputError(f"there is no site {site}: choose a row from 1 to {len(body.rows)}")
    cells = tuple(body.rows[index][i] if i < len(body.rows[index]) else "" for i in columns)
    values = Table([cells], [body.lines[index]], table.delimiter).values()
    levels = np.array([numbers.header_number(level) for level in columns.values()])
    notes = table.part(0, header).text()
    span = stated(r"investigation_time\W*[=:]\W*?(#)", notes)
    measure = stated(r"\bimt\W*[=:]\W*(\w+(?:\([^)]*\))?)", notes)
    openquake = any(cell.lower().startswith("poe-") for cell in names)
    if openquake and span is None:
        raise InputError("the first line lacks investigation_time: export the curve again, whole")
    kind = "probability" if openquake else None
    return _Content(
        levels,
        values,
        Heading("", "g"),
        kind,
        measure,
        numbers.header_number(span) if span else None,
    )
