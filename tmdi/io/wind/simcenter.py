"""NHERI SimCenter's two formats: WE-UQ's loads on a model, and an event at full scale."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tmdi._checks import Array, finite, finite_array, positive
from tmdi.errors import InputError
from tmdi.excitation.wind.plan import ACROSS, ALONG, TORSION
from tmdi.io import units as known_units
from tmdi.io.understood import caution, note
from tmdi.io.wind.content import Histories, check_floors

_OF_A_MODEL = {"Fx": ALONG, "Fy": ACROSS, "Tz": TORSION}
_DEGREES_OF_FREEDOM = {"1": ALONG, "2": ACROSS, "6": TORSION}


def histories(given: Mapping[str, Any], units: str | None, torque_units: str | None) -> Histories:
    events = given.get("Events", [given])
    if not isinstance(events, list) or len(events) != 1 or not isinstance(events[0], Mapping):
        raise InputError("the file must hold one event: split it")
    if "timeSeries" in events[0]:
        found = _of_an_event(events[0])
        stated = events[0].get("units", given.get("units"))
        if isinstance(stated, Mapping) and "force" in stated:
            units = _agreed(str(stated["force"]), units)
            torque_units = torque_units or f"{units} {stated.get('length', 'm')}"
        elif units is None:
            caution('it states no unit, so its forces are taken in N: give `units`, as "kN"')
    else:
        found = _of_a_model({name.rpartition(".")[2]: one for name, one in given.items()})
    return found._replace(loads=_in_si(found.loads, units or "N", torque_units))


def _agreed(stated: str, given: str | None) -> str:
    if given is not None and not known_units.is_same(stated, given):
        raise InputError(f"the file's forces are in {stated}, but `units` is {given}: leave it out")
    return stated


def _in_si(loads: dict[str, Array], units: str, torque_units: str | None) -> dict[str, Array]:
    sizes = dict.fromkeys(loads, known_units.factor(units, "force"))
    note("forces", f"in {units}")
    if TORSION in loads:
        if torque_units is None and not units.endswith("N"):
            raise InputError(f'beside forces in {units}, give `torque_units` too, as "kip ft"')
        sizes[TORSION] = known_units.factor(torque_units or f"{units} m", "moment")
    return {name: rows * sizes[name] for name, rows in loads.items()}


def _of_a_model(given: Mapping[str, Any]) -> Histories:
    if not given.keys() & _OF_A_MODEL.keys() or "fs" not in given:
        raise InputError(
            "the file is neither WE-UQ's, with fs and Fx, Fy or Tz, nor an event with timeSeries: "
            "save the loads in one of those forms, or as a table"
        )
    loads = {}
    for key in (key for key in _OF_A_MODEL if key in given):
        try:
            rows = np.array(given[key], float, ndmin=2)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"{key} must hold numbers, in rows of equal length") from None
        # No building has more floors than a test has samples.
        loads[_OF_A_MODEL[key]] = rows.T if rows.ndim == 2 and len(rows) > rows.shape[1] else rows
    return Histories(
        loads=loads,
        dt=1 / positive("fs", given["fs"]),
        is_model=True,
        speed=positive("Vref", given["Vref"]) if "Vref" in given else None,
        height=positive("H", given["H"]) if "H" in given else None,
    )


def _of_an_event(event: Mapping[str, Any]) -> Histories:
    series = {one.get("name"): one for one in _tables(event, "timeSeries")}
    by_floor: dict[str, list[tuple[int, Array]]] = {}
    steps = set()
    for pattern in _tables(event, "pattern"):
        name = pattern.get("timeSeries")
        if not isinstance(name, str) or name not in series:
            raise InputError(f"a pattern names the timeSeries {name!r}, which the file lacks")
        floor, dof = str(pattern.get("floor")), str(pattern.get("dof"))
        if not floor.isdecimal() or dof not in _DEGREES_OF_FREEDOM:
            raise InputError(
                f"the pattern of {name!r} needs a `floor`, and a `dof` of 1, 2 or 6: this may be "
                "an earthquake's event, or hold loads that floors do not take"
            )
        own = series[name]
        values = finite_array(f"the data of {name!r}", own.get("data"))
        values = (
            values
            * finite("value", pattern.get("value", 1))
            * finite("factor", own.get("factor", 1))
        )
        values += finite("staticWindLoad", pattern.get("staticWindLoad", 0))
        steps.add(positive("dT", own.get("dT", event.get("dT"))))
        by_floor.setdefault(_DEGREES_OF_FREEDOM[dof], []).append((int(floor), values))

    lengths = {len(values) for own in by_floor.values() for _, values in own}
    if len(steps) > 1 or len(lengths) > 1:
        raise InputError("the timeSeries differ in their step or their length: make them alike")
    loads = {}
    for component, pairs in by_floor.items():
        check_floors(component, [floor for floor, _ in pairs])
        loads[component] = np.array([values for _, values in sorted(pairs, key=lambda one: one[0])])
    return Histories(loads, dt=steps.pop(), is_model=False)


def _tables(event: Mapping[str, Any], key: str) -> list[Mapping[str, Any]]:
    listed = event.get(key)
    if not (
        isinstance(listed, list) and listed and all(isinstance(one, Mapping) for one in listed)
    ):
        raise InputError(f"the event's `{key}` must be a list of tables, and not be empty")
    return listed
