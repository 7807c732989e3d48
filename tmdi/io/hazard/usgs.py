"""Hazard curves in the JSON of the USGS's web services: annual rates against levels in g.

The older service lists, under `response`, a curve for each measure with its `metadata`. The newer
one lists them under `response.hazardCurves`. Each curve has `data` for the total and its parts.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tmdi._checks import whole
from tmdi.errors import InputError
from tmdi.io.hazard.content import LEVEL, RATE, HazardTable
from tmdi.io.tables import qualifiers
from tmdi.io.tables.scale import Scale, settled
from tmdi.io.tables.titles import Quantity
from tmdi.io.understood import note

_NOT_A_CURVE = (
    "this JSON file is no hazard curve of the USGS's services: save the curve as two columns"
)


def from_usgs(
    document: dict[str, Any], *, measure: str | None, site: Any, kind: Quantity | None, units: Any
) -> HazardTable:
    """Return the total curve of the `measure`, and among several of those, that of the `site`."""
    if kind not in (None, RATE):
        raise InputError("`values` contradicts the file, which has rate: leave it out")
    try:
        curves = list(_curves(document["response"]))
    except (LookupError, TypeError, ValueError, AttributeError):
        raise InputError(_NOT_A_CURVE) from None
    if not curves:
        raise InputError(_NOT_A_CURVE)
    usable = [curve for curve in curves if min(curve[0]).startswith(("PGA", "SA"))] or curves
    fitting = [curve for curve in usable if measure in curve[0]] or usable
    measures = set().union(*(curve[0] for curve in fitting))
    number = whole("site", 1 if site is None else site, minimum=1)
    if len(measures) == 1 and (number > len(fitting) or (site is None and fitting[1:])):
        raise InputError(f"the file has {len(fitting)} such curves: choose one with `site`, from 1")
    _, points = fitting[min(number, len(fitting)) - 1]
    scale = settled(Scale("g"), units, LEVEL.dimension, key="units")
    assert scale is not None
    note("curve", f"the total of the USGS's JSON, at {len(points)} levels in {scale}")
    return HazardTable(
        levels=points[:, 0] * scale.size(LEVEL.dimension),
        values=points[:, 1],
        kind=RATE,
        measures=measures,
        spans=set(),
        dampings=set(),
    )


def _curves(response: Any) -> Iterator[tuple[set[str], Any]]:
    """Yield each curve's measure, and a row of its level and its rate for each point."""
    if isinstance(response, dict):
        response = response.get("hazardCurves", [response])
    for curve in response:
        described = curve.get("metadata", {}) | curve
        imt = described["imt"]
        name = imt if isinstance(imt, str) else imt["value"]
        parts = curve["data"] if isinstance(curve["data"], list) else [curve["data"]]
        (total,) = [part for part in parts if part.get("component", "total").lower() == "total"]
        lists = described | total | total.get("values", {})
        levels, rates = (
            lists[max((f"{axis}s", f"{axis}vals", f"{axis}values"), key=lists.__contains__)]
            for axis in "xy"
        )
        points = [pair for pair in zip(levels, rates, strict=True) if pair[1] is not None]
        yield qualifiers.measures(name) or {name}, np.array(points, float).reshape(len(points), 2)
