"""Hazard curves from plain columns, from the USGS's nshmp and web services, and OpenQuake."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from tmdi._checks import Array, choice, positive
from tmdi.errors import InputError, located
from tmdi.excitation.earthquake.hazard import Hazard, first_rise, refuse_rise
from tmdi.excitation.earthquake.measures import KNOWN_MEASURES, Measure
from tmdi.io.hazard.columns import from_columns
from tmdi.io.hazard.content import KINDS, LEVEL, PROBABILITY, RETURN_PERIOD, HazardTable
from tmdi.io.hazard.sites import from_sites, site_heading_score
from tmdi.io.hazard.usgs import from_usgs
from tmdi.io.tables.layout import headed_layout
from tmdi.io.tables.rows import Rows
from tmdi.io.tables.several import chosen_table
from tmdi.io.tables.sheet import Selection, Sheet, read_rows, text_rows, warn_of_unused
from tmdi.io.tables.titles import Quantity
from tmdi.io.tables.workbook import is_workbook
from tmdi.io.text import as_json_object, decode, read_bytes
from tmdi.io.understood import note, reading


def read_hazard(
    path: str | os.PathLike[str],
    *,
    site: str | int | None = None,
    measure: str | None = None,
    values: str | None = None,
    units: str | None = None,
    investigation_time: float | None = None,
    years: float = Hazard.years,
    site_condition: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
) -> Hazard:
    """Read a hazard curve. Give what the file does not state: nothing is guessed.

    Args:
        path: The file.
        site: A site's name, or its row from 1, in a file that has a row a site.
        measure: "PGA", or like "SA(1.0)" or "AvgSA(0.2, 2.0)". It chooses among a file's several.
        values: "rate" (a year), "probability" (of exceedance) or "return_period" (in years).
        units: The unit of the levels.
        investigation_time: The years to which probabilities refer; by default 1.
        years: The service life.
        site_condition: What the levels refer to: "surface" (the default) or "rock".
        sheet: Which sheet of a workbook that has several.
        columns: Which column is the "level", and which holds one of the kinds of `values`.
        where: Which rows to use, as {"Output Case": "EX"}.

    Returns:
        The `Hazard`, with levels in m/s^2 and rates in 1/year.
    """
    with reading(path):
        selection = Selection.of(sheet, columns, where, known=[LEVEL.name, *KINDS])
        kind = None
        if values is not None:
            kind = KINDS[choice("kind of values", str(values).replace("-", "_"), KINDS)]
        wanted = None if measure is None else Measure.named(measure).name
        data = read_bytes(Path(path))
        text = None if is_workbook(data) else decode(data)
        if text and (document := as_json_object(text)):
            if selection != Selection():
                raise InputError("a JSON file has no `sheet`, `columns` or `where`: leave them out")
            content = from_usgs(document, measure=wanted, site=site, kind=kind, units=units)
        else:
            rows = (read_rows(data, sheet) if text is None else text_rows(text)).whole()
            content = _from_rows(rows, selection, measure=wanted, site=site, kind=kind, units=units)

        measure = _measure(content, wanted)
        rates = _annual_rates(content, investigation_time)
        order = content.levels.argsort(kind="stable")
        # A probability that has rounded to 1 says nothing of the rate.
        order = order[(content.levels[order] != 0) & (rates[order] != np.inf)]
        rise = first_rise(rates[order])
        if rise is not None and content.lines is not None:
            with located(f"line {content.lines[order[rise]]}"):
                refuse_rise(content.levels[order], rates[order], rise)
        return Hazard(content.levels[order], rates[order], measure, years, site_condition)


def _from_rows(
    rows: Rows,
    selection: Selection,
    *,
    measure: str | None,
    site: str | int | None,
    kind: Quantity | None,
    units: str | None,
) -> HazardTable:
    if layout := headed_layout(rows, site_heading_score):
        table = Sheet.of(layout, selection)
        return from_sites(table, layout.headings, site=site, kind=kind, units=units)
    if site is not None and site != 1:
        raise InputError("`site` is for a file with a row a site: choose rows with `where`")
    table = Sheet.of_numbers(chosen_table(rows, selection), selection)
    return from_columns(table, kind=kind, measure=measure, units=units)


def _measure(content: HazardTable, given: str | None) -> str:
    stated = content.measures
    usable = {one for one in stated if one == "PGA" or one.startswith(("SA", "AvgSA"))}
    listed = " and ".join(sorted(stated))
    if stated and not usable:
        raise InputError(
            f"the curve is of {listed}, but must be of PGA, SA(T) or AvgSA: give such a one"
        )
    if given is None and (len(usable) != 1 or usable <= {"SA", "AvgSA"}):
        cause = f"speaks of {listed}" if stated else "does not state its measure"
        raise InputError(f"the file {cause}: give `measure` as {KNOWN_MEASURES}")
    measure = given or usable.pop()
    fills_the_period = measure.partition("(")[0] in stated
    if stated and measure not in stated and not fills_the_period:
        raise InputError(f"`measure` contradicts the file, which has {listed}: leave it out")
    if measure != "PGA" and content.dampings - {0.05}:
        damping = 100 * min(content.dampings - {0.05})
        raise InputError(f"the curve is for {damping:g} % damping: give one for 5 %")
    note("measure", measure)
    return measure


def _annual_rates(content: HazardTable, given_span: float | None) -> Array:
    values = content.values
    if content.kind is RETURN_PERIOD:
        if values.min() <= 0:
            raise InputError("a return period is zero or negative: correct it")
        return 1 / values
    if content.kind is not PROBABILITY:
        if content.unexplained:
            raise InputError(f"{content.unexplained} may not be a rate a year: head it as annual")
        return values / _span(content, given=None)
    if values.max() > 1:
        raise InputError("a probability is above 1: these may be rates, or in per cent")
    with np.errstate(divide="ignore"):
        return -np.log1p(-values) / _span(content, given_span)


def _span(content: HazardTable, given: float | None) -> float:
    listed = " and ".join(f"{span:g}" for span in sorted(content.spans))
    if given is not None:
        given = positive("investigation_time", given)
        if content.spans and given not in content.spans:
            raise InputError(
                f"`investigation_time` contradicts the file, which has {listed}: leave it out"
            )
    elif len(content.spans) > 1 or content.unexplained:
        raise InputError(
            "it is unclear to how many years the values refer, from "
            f"{content.unexplained or listed}: give `investigation_time`"
        )
    elif content.kind is PROBABILITY and not content.spans:
        for column in content.constants:
            warn_of_unused(column, state="may be the `investigation_time`")
    span = given or positive("the file's span of years", min(content.spans, default=1.0))
    note("values", f"{content.kind.name} in {span:g} year(s)")
    return span
