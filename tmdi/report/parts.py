"""The blocks that describe a sized part."""

from collections.abc import Iterator
from typing import Any

from tmdi._display import measure
from tmdi._runtime.stored_fields import first_fields
from tmdi.hardware.duty import Duty
from tmdi.hardware.sizing import Sizing
from tmdi.jobs.study import Study
from tmdi.jobs.study_parts import as_in_case
from tmdi.report.assessment import hardware, outcomes
from tmdi.report.blocks import Block

_UNITS = {
    "kg": "mass housing_mass inertance",
    "m": "piston_radius channel_radius helix_radius channel_length length gap rod_radius radius "
    "arm pinion_radius lead thickness",
    "N s/m": "damping unit_damping",
    "N/m": "stiffness",
    "m/s": "velocity_range velocity_std",
    "m^2": "area",
    "Pa": "shear_modulus",
    "Pa s": "viscosity",
    "kg/m^3": "density",
}
_DERIVED = ("helix_radius", "channel_length", "inertance", "stiffness", "damping", "mass")


def described(part: object) -> dict[str, Any]:
    """Return a part's fields and what follows from them, in SI units."""
    values = first_fields(part) | {name: getattr(part, name, None) for name in _DERIVED}
    return {name: value for name, value in values.items() if value}


def part_block(title: str, part: object) -> Block:
    units = {name: unit for unit, names in _UNITS.items() for name in names.split()}
    rows = [
        [n.replace("_", " "), measure(v, units.get(n, ""), 4)] for n, v in described(part).items()
    ]
    return Block(title, rows=rows, labels=2)


def sizing_blocks(study: Study, result: Sizing) -> Iterator[Block]:
    if result.duty:
        yield _duty(result.duty, result.units)
    if result.motion:
        stroke, velocity = (
            measure(result.motion.stroke, "m"),
            measure(result.motion.velocity_std, "m/s"),
        )
        yield Block(
            "The inerter's motion", [f"Median peak stroke {stroke}; velocity std {velocity}."]
        )
    yield from hardware(study, result.built.devices, "As built: ")
    cases = {"as designed": result.designed, "as built": result.built}
    if result.with_true_law:
        cases["with its true force law"] = result.with_true_law
    columns = [outcomes(one, as_in_case(study, result.case).duration) for one in cases.values()]
    rows = [[name, *(column[name] for column in columns)] for name in columns[0]]
    heading = f"Result in the case {result.case!r}" if result.case else "Result"
    yield Block(heading, header=["", *cases], rows=rows)


def _duty(duty: Duty, units: int) -> Block:
    rows = [["units side by side", f"{units:,}"], ["force", measure(duty.force, "N")]]
    note = "These peaks are passed in one event in twenty."
    if units > 1:
        rows.append(["force on each unit", measure(duty.force / units, "N")])
        note += " The dimensions are those of one unit."
    else:
        note += " A rated force would share it among several units."
    rows += [["stroke", measure(duty.stroke, "m")], ["speed", measure(duty.speed, "m/s")]]
    return Block("What it must take", rows=rows, labels=2, note=note)
