"""The blocks that describe a layout: its schedule, its totals, and what it is compared with."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from tmdi._display import ANGLE, chance, measure, number, rounded, scale
from tmdi.assessment.acceptance import BY_PROBABILITY
from tmdi.assessment.results import Assessment, duration_of, expected_probability
from tmdi.design.cells import Cell
from tmdi.design.designs import Design, Designs
from tmdi.hardware.schedule import ScheduleRow
from tmdi.models.devices.device import (
    Device,
    all_values,
    line_of,
    property_factors,
    stated_angle,
)
from tmdi.models.structures.structure import Structure, frames_of
from tmdi.report import figures, ranking
from tmdi.report.blocks import Block, without_empty_columns
from tmdi.seismic_risk.losses.objective import LIFE_CYCLE_COST, LifeCycleCost

if TYPE_CHECKING:
    import pandas

_UNITS = {
    "inertance": "kg",
    "mass": "kg",
    "force": "N",
    "largest_force": "N",
    "stiffness": "N/m",
    "cost": "",
    LIFE_CYCLE_COST: "",
}
_DUTIES = {"force": "N", "stroke": "m", "speed": "m/s"}
_MOST_RANKED = 12


def is_layout(result: object) -> bool:
    """Whether it is a design whose search had constraints, which is shown by its schedule."""
    if not isinstance(result, Design):
        return False
    is_bought = any(row.count > 1 or row.model or row.cost for row in result.schedule)
    return bool(result.size or result.budget or result.added_damping or is_bought)


def total_unit(name: str, devices: Sequence[Device]) -> str:
    if name != "damping":
        return _UNITS[name]
    is_power_law = any(all_values(one).get("damping_exponent", 1) != 1 for one in devices)
    return "N at 1 m/s" if is_power_law else "N s/m"


def total_of(design: Design, name: str) -> str:
    digits = 4 if name == "cost" else 3
    return measure(design.totals[name], total_unit(name, design.devices), digits)


def total_in_words(name: str) -> str:
    words = {"largest_force": "largest force of a unit", LIFE_CYCLE_COST: "life-cycle cost"}
    return words.get(name, f"total {name}")


def place(device: Device, structure: Structure) -> str:
    """Return its storey, or else its floors, and in three dimensions its frame or its line."""
    where = f"floors {figures.floors(device)}"
    if device.inerter_floor is None:
        where = f"floor {device.floor}"
    elif device.inerter_floor == device.floor - 1:
        where = f"storey {device.floor}"
    frames = [name for name, line in frames_of(structure).items() if line == line_of(device)]
    return ", ".join(filter(None, [where, frames[0] if frames else figures.line(device)]))


def summary(design: Design) -> str:
    """Return the layout in a few words, as "6 dampers in storeys 1, 2 and 4"."""
    return figures.in_brief(design.devices, units=sum(row.count for row in design.schedule))


def schedule_block(design: Design, structure: Structure, heading: str = "Schedule") -> Block:
    rows = design.schedule
    if not rows:
        reasons = {
            None: "No device within the budget helps.",
            LIFE_CYCLE_COST: "No device pays for itself, so the cheapest choice is none.",
        }
        reason = reasons.get(design.size, "The building meets every target with no device.")
        return Block(heading, lines=[reason])
    names = list(dict.fromkeys(name for row in rows for name in all_values(row.unit)))

    def value(row: ScheduleRow, name: str) -> str:
        return (
            figures.value_of(row.unit, name, 5 if row.model else 3)
            if name in all_values(row.unit)
            else "-"
        )

    def angle(row: ScheduleRow) -> str:
        return measure(stated_angle(row.unit).get("angle"), ANGLE)

    columns = {
        "place": [place(row.unit, structure) for row in rows],
        "kind": [figures.label(type(row.unit)) for row in rows],
        "model": [row.model or "-" for row in rows],
        "units": [str(row.count) for row in rows],
        **{name.replace("_", " "): [value(row, name) for row in rows] for name in names},
        "angle": list(map(angle, rows)),
        **{
            name: [measure(getattr(row, name), unit) for row in rows]
            for name, unit in _DUTIES.items()
        },
        "utilisation": [measure(row.utilisation, "1", 2) for row in rows],
        "cost": [number(row.cost, 4) for row in rows],
    }
    shared = {
        name: own[0]
        for name, own in columns.items()
        if name not in ("place", "model", "units", *_DUTIES, "utilisation", "cost")
        if len(set(own)) == 1 and own[0] != "-" and (len(rows) > 1 or name == "kind")
    }
    shown = {name: own for name, own in columns.items() if name not in shared}
    header, cells = without_empty_columns(list(shown), list(zip(*shown.values(), strict=True)))
    lines = [
        "; ".join(text if name == "kind" else f"{name} {text}" for name, text in shared.items())
    ]
    labels = len({"place", "kind", "model"}.intersection(header))
    return Block(
        heading,
        lines=list(filter(None, lines)),
        header=header,
        rows=cells,
        labels=labels,
        note=_basis(design),
        subject="schedule",
    )


def _design_peaks(result: Assessment) -> str:
    if result.acceptance == BY_PROBABILITY:
        return f"the peaks that 1 {'wind' if result.wind else 'earthquake'} in 20 passes"
    return f"the {result.acceptance} peaks {'in the wind' if result.wind else 'of the records'}"


def _basis(design: Design) -> str:
    parts = [case.assessment for case in design.cases] or [design]
    peaks = list(dict.fromkeys(map(_design_peaks, parts)))
    over = [
        words
        for words, applies in (
            ("all load cases", design.cases[1:]),
            ("both bounds of the properties", any(map(property_factors, design.devices))),
        )
        if applies
    ]
    largest = f", at their largest over {' and '.join(over)}" if over else ""
    sentences = ["The values are for one unit, along its axis."]
    if design.totals["cost"]:
        sentences.append("The cost is for all units in a place.")
    if design.totals["force"] is not None:
        sentences.append(f"Force, stroke and speed are {' or '.join(peaks)}{largest}.")
    return " ".join(sentences)


def totals_block(design: Design, duration: float | None) -> Block:
    """Return the totals and the verdicts, beside those of the continuous and the equal layouts."""
    columns = {
        "this layout": design,
        "made to size": design.continuous,
        "equal devices": design.equal,
    }
    shown = {name: one for name, one in columns.items() if one}
    rows = [["places", *(str(len(one.devices)) for one in shown.values()), "-"]]
    for name, own in design.totals.items():
        if own and (name != "largest_force" or name in (design.size, *design.budget)):
            most = measure(design.budget.get(name), total_unit(name, design.devices))
            rows.append(
                [total_in_words(name), *(total_of(one, name) for one in shown.values()), most]
            )
    verdicts = [_verdicts(one, duration) for one in shown.values()]
    for name, (_, allowed) in verdicts[0].items():
        rows.append([name, *(own[name][0] for own in verdicts), allowed])
    header, rows = without_empty_columns(["", *shown, "allowed"], rows)

    notes = []
    if design.size:
        notes.append(f"The {total_in_words(design.size)} is minimised.")
    if continuous := design.continuous:
        notes.append(
            "Made to size, the devices have no ratings, and the catalogue's best price for "
            "their size."
        )
        if design.size and (least := continuous.totals[design.size]):
            excess = (design.totals[design.size] or 0) / least - 1
            notes.append(f"Whole units change the total by {100 * excess:+.0f} %.")
    if design.equal:
        notes.append("The equal devices share the same total among all the places.")
    return Block("Totals", header=header, rows=rows, note=" ".join(notes))


def _verdicts(result: Assessment, duration: float | None) -> dict[str, tuple[str, str]]:
    """Return what each case is judged by, and what it allows."""
    if isinstance(result.criterion, LifeCycleCost):  # It is among the totals.
        return {}
    if not (result.criterion.is_failure_rate or result.records or result.wind):
        return {str(result.criterion): (figures.objective(result), "-")}
    found = {}
    for case in result.cases:
        where = f", {case.name}" if result.cases[1:] else ""
        if case.demand_ratio is not None:
            found[f"{case.acceptance} peak / limit{where}"] = number(case.demand_ratio), "1"
        elif case.probability is not None:
            found[f"failure probability{where}"] = chance(case.probability), number(case.target)
    if found:
        return found
    if result.demand_ratio is not None:
        return {str(result.criterion): (number(result.demand_ratio), "1")}
    if duration_of(result, duration):
        return {"failure probability": (chance(expected_probability(result, duration)), "-")}
    return {str(result.criterion): (figures.objective(result), "-")}


def added_damping_blocks(design: Design) -> Iterator[Block]:
    rows = [
        [
            str(one.mode),
            measure(one.period, "s"),
            *(f"{100 * ratio:z.1f} %" for ratio in (one.bare, one.added, one.bare + one.added)),
        ]
        for one in design.added_damping
    ]
    if rows:
        note = (
            "The added ratio is the viscous damping that would reduce the response of that mode "
            "as much as the devices do, at their nominal properties."
        )
        yield Block(
            "Damping", header=["mode", "period", "own", "added", "total"], rows=rows, note=note
        )


def layouts_ranked(result: Designs) -> Block:
    best = result.best
    of_devices = "cost" if best.size == LIFE_CYCLE_COST else None
    names = list(dict.fromkeys(filter(None, [of_devices, best.size, *best.budget])))
    varied = [
        name
        for name in dict.fromkeys(
            name for one in result.designs for device in one.devices for name in all_values(device)
        )
        if name in ("brace", "damping_exponent", "force_cap")
        if len({all_values(one.devices[0]).get(name) for one in result.designs if one.devices}) > 1
    ]
    rows = []
    for design in result.designs[:_MOST_RANKED]:
        first = design.schedule[0].unit if design.schedule else None
        values = [
            figures.value_of(first, name, 3) if first and name in all_values(first) else "-"
            for name in varied
        ]
        what = summary(design) if design.devices else "no device"
        if len(design.devices) == 1:
            what = ranking.name(design, with_kind=True)
        rows.append(
            [what, *values, *(total_of(design, name) for name in names), ranking.score(design)]
        )
    header = [
        "layout",
        *(name.replace("_", " ") for name in varied),
        *map(total_in_words, names),
        ranking.criterion(best).split(" of ")[0],
    ]
    if isinstance(best.criterion, LifeCycleCost):  # The score is among the totals.
        header, *rows = (row[:-1] for row in (header, *rows))
    return Block("Designs", header=header, rows=rows)


def catalogue_blocks(cells: Sequence[Cell]) -> Iterator[Block]:
    """Yield each catalogue as it was understood."""
    slots = {
        id(slot.supply): slot for cell in cells for slot in cell.slots if slot.supply.catalogue
    }
    for slot in slots.values():
        models = slot.supply.models
        units = {name: figures.parameter_unit(slot.kind, name) for name in models[0].parameters}
        if "damping_exponent" in {*units, *slot.fixed} and "damping" in units:
            units["damping"] = "N at 1 m/s"
        rows = [
            [
                model.name,
                *(measure(model.parameters[name], unit, 5) for name, unit in units.items()),
                measure(model.rated_force if model.rated_force < math.inf else None, "N", 5),
                measure(model.rated_stroke if model.rated_stroke < math.inf else None, "m"),
                number(model.price, 6),
            ]
            for model in models
        ]
        names = ["model", *units, "rated force", "rated stroke", "price"]
        header, rows = without_empty_columns([name.replace("_", " ") for name in names], rows)
        yield Block("Catalogue", header=header, rows=rows)


def supplier_table(design: Design, structure: Structure) -> "pandas.DataFrame":
    """Return the schedule with its units in the headings, to four digits."""
    import pandas

    def entry(name: str, value: float | None, unit: str) -> dict[str, Any]:
        size, shown = scale(1e5, unit)
        return {figures.with_unit(name, shown): None if value is None else rounded(value / size, 4)}

    rows = []
    for row in design.schedule:
        unit = row.unit
        cells: dict[str, Any] = {
            "place": place(unit, structure),
            "kind": unit.kind,
            "model": row.model,
            "count": row.count,
        }
        for name, value in all_values(unit).items():
            cells |= entry(name, value, figures.unit_of(unit, name))
        cells |= entry("angle", stated_angle(unit).get("angle"), ANGLE)
        for name, symbol in _DUTIES.items():
            cells |= entry(f"design {name}", getattr(row, name), symbol)
        rows.append(
            cells
            | entry("utilisation", row.utilisation, "1")
            | {"cost": row.cost and round(row.cost, 2)}
        )
    return (
        pandas.DataFrame(rows).dropna(axis="columns", how="all")
        if rows
        else pandas.DataFrame({"place": []})
    )
