"""Each storey's peaks against its limits, in each load case."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from tmdi._display import SWAY, measure, of_limit, roughly
from tmdi.assessment.acceptance import BY_MEAN, BY_PROBABILITY
from tmdi.assessment.results import Assessment, Response, parts_of_case
from tmdi.design_review.finding import Peak, Review
from tmdi.models.signals import NameParts, is_of_device
from tmdi.models.words import family_in_words, places_in_words
from tmdi.report.blocks import Block, ResponseName, without_empty_columns
from tmdi.report.cases import in_its_case

_ALWAYS_SHOWN = ("drift", "drift_ratio", "acceleration", "displacement", "base_shear", "ductility")


class _Demand(NamedTuple):
    response: Response
    peak: float
    limit: float
    unit: str

    @property
    def ratio(self) -> float:
        return self.peak / self.limit


def judged_peak(result: Assessment, response: Response, duration: float | None) -> float | None:
    """Return the peak that a code's check takes, or else the median peak."""
    if result.acceptance == BY_PROBABILITY:
        return response.median_peak(duration) if duration else response.peak
    if result.wind:
        return result.wind.mean_peaks.get(response.name)
    assert result.records is not None
    by_mean = result.acceptance == BY_MEAN
    peaks = result.records.mean_peaks if by_mean else result.records.largest_peaks
    return peaks.get(response.name)


def judged_peak_name(result: Assessment) -> str:
    if result.acceptance == BY_PROBABILITY:
        return "median peak"
    return "expected peak" if result.wind else f"{result.acceptance} peak of the records"


def shown_unit(unit: str, is_wind: bool) -> str:
    """Accelerations in wind are read in thousandths of g."""
    return SWAY if is_wind and unit == "m/s^2" else unit


def storey_tables(
    result: Assessment, bare: Assessment | None, duration: float | None
) -> Iterator[Block]:
    """Yield a table for each family of responses that has limits, in each load case."""
    if not result.cases:
        yield from _of_case([result], bare, duration, where="")
    for case in result.cases:
        of_bare = bare.case(case.name).assessment if bare and bare.cases else None
        where = f": {case.name}" if result.cases[1:] else ""
        yield from _of_case(list(parts_of_case(case).values()), of_bare, case.duration, where)


def _of_case(
    at_bounds: list[Assessment], bare: Assessment | None, duration: float | None, where: str
) -> Iterator[Block]:
    note = f"Each is the {judged_peak_name(at_bounds[0])}"
    if at_bounds[1:]:
        note += ", at the worse bound of the devices' properties"
    note += "."
    if at_bounds[0].acceptance == BY_PROBABILITY:
        note += " It is the probability of passing a limit that is judged."
    of_bare = _worst_by_place([bare], duration) if bare else {}
    families = _worst_by_place(at_bounds, duration)
    others = families.pop("", {})
    for family, by_floor in families.items():
        noun, _ = places_in_words(family, [1]).split()
        rows = [
            [str(floor), _line(demand), *_figures(demand, of_bare.get(family, {}).get(floor))]
            for floor, demand in sorted(by_floor.items(), reverse=True)
        ]
        yield _table(f"{family_in_words(family).capitalize()}{where}", noun, rows, note)
    if others:
        rows = [
            [ResponseName(name), "-", *_figures(demand, of_bare.get("", {}).get(name))]
            for name, demand in others.items()
        ]
        yield _table(f"{'Other limits' if families else 'Limits'}{where}", "response", rows, note)


def _table(heading: str, first_column: str, rows: list[list[str]], note: str) -> Block:
    header = [first_column, "where", "bare frame", "peak", "limit", "of limit"]
    header, rows = without_empty_columns(header, rows)
    labels = 1 + ("where" in header)
    return Block(heading, header=header, rows=rows, labels=labels, note=note)


def _worst_by_place(
    results: list[Assessment], duration: float | None
) -> dict[str, dict[int | str, _Demand]]:
    """Return the largest demand by family and floor. What has no floor is by name, under ""."""
    found: dict[str, dict[int | str, _Demand]] = {}
    for result in results:
        for response in dict.fromkeys((*result.responses, *result.demands)):
            family, floor, _, _ = NameParts.of(response.name)
            peak = judged_peak(result, response, duration)
            if peak is None or not response.limit or response.limit == math.inf:
                continue
            place: int | str = floor or response.name
            if is_of_device(family) or not floor:
                family, place = "", response.name
            demand = _Demand(
                response, peak, response.limit, shown_unit(response.unit, bool(result.wind))
            )
            own = found.setdefault(family, {})
            if place not in own or demand.ratio > own[place].ratio:
                own[place] = demand
    return found


def _line(demand: _Demand) -> str:
    """Return the point or frame, and the direction, in which a storey comes nearest its limit."""
    _, _, direction, point = NameParts.of(demand.response.name)
    return ", ".join(filter(None, [point, direction])) or "-"


def _figures(demand: _Demand, bare: _Demand | None) -> list[str]:
    unit = demand.unit
    of_bare = measure(bare.peak if bare else None, unit)
    return [
        of_bare,
        measure(demand.peak, unit),
        measure(demand.limit, unit),
        of_limit(demand.ratio),
    ]


def peak_table(review: Review, event: str) -> Iterator[Block]:
    """Yield the largest of each family of responses, before and after."""
    families: dict[str, list[Peak]] = {}
    for peak in review.peaks:
        family = NameParts.of(peak.name).family
        if peak.limit or family in _ALWAYS_SHOWN:
            families.setdefault(family, []).append(peak)
    ratios = families.get("drift_ratio", [])  # That of bearings is zero, so their drift is shown.
    has_every_ratio = bool(ratios) and all(peak.with_devices for peak in ratios)
    if has_every_ratio and not any(peak.limit for peak in families.get("drift", [])):
        families.pop("drift", None)
    rows = [_largest(peaks, is_wind=event == "wind") for peaks in families.values()]
    header = ["largest", "bare frame", "with devices", "change", "limit"]
    if not review.devices:
        header, *rows = ([row[0], row[1], row[4]] for row in (header, *rows))
        header[1] = "peak"
    if rows:
        note = f"A typical peak is passed in half of such {event}s."
        if event == "wind" and review.demand_ratio is not None:
            note += (
                " The check takes the codes' expected peak instead, which may be a little lower."
            )
        yield Block(f"Typical peaks{in_its_case(review)}", header=header, rows=rows, note=note)


def _largest(peaks: list[Peak], *, is_wind: bool) -> list[str]:
    worst = max(
        peaks, key=lambda one: (one.with_devices / (one.limit or math.inf), one.with_devices)
    )
    before = max(one.bare for one in peaks if one.limit == worst.limit)
    after = worst.with_devices
    change = f"{100 * (after / before - 1):+.0f} %" if 0 < before < math.inf else "-"
    unit = shown_unit(worst.unit, is_wind)
    sizes = (roughly(value, unit) for value in (before, after))
    return [
        family_in_words(NameParts.of(worst.name).family),
        *sizes,
        change,
        measure(worst.limit, unit),
    ]
