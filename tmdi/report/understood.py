"""The study as it was understood: the heading of every command, and what `tmdi check` prints."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tmdi._checks import in_words
from tmdi._display import counted, measure, number
from tmdi.assessment.acceptance import BY_PROBABILITY
from tmdi.design.space import cells
from tmdi.excitation.directional import WORST
from tmdi.excitation.earthquake.gb50011 import GB50011
from tmdi.excitation.earthquake.suite import Suite
from tmdi.jobs.study import Study
from tmdi.jobs.study_parts import (
    case_name,
    described_motion,
    each_case,
    likely_floors_of,
    problem_of,
    scale_of,
)
from tmdi.models.signals import usual_unit
from tmdi.models.structures.modal_structure import ModalStructure
from tmdi.models.structures.springs import COLLAPSE_RATIO
from tmdi.models.system import System
from tmdi.reliability.limits import given_limits
from tmdi.report import basis
from tmdi.report.blocks import Block
from tmdi.report.business import loss_assumptions
from tmdi.report.schedules import catalogue_blocks, total_in_words, total_unit
from tmdi.report.suites import records_counted, selection
from tmdi.report.wind import comfort_in_words, wind_in_brief, wind_loads_block

_SHAKING = {
    "white-noise": "white noise of {intensity:.3g} m^2/s^3",
    "kanai-tajimi": "Kanai-Tajimi, rms {rms}",
    "clough-penzien": "Clough-Penzien, rms {rms}",
    "ec8": "EC8 type {type}, ground {ground}, {pga}",
    "asce7": "ASCE 7, sds {sds}, sd1 {sd1}",
    "gb50011": "GB 50011 intensity {intensity:g}, {level}, site {site}, group {group}, {plateau}",
    "spectrum": "spectrum at {damping:.3g} % damping, peak {peak}",
    "psd": "power spectrum, rms {rms}",
    "records": "{count}, peak {peak}",
}


def heading(study: Study) -> Block:
    structure = study.structure
    periods = ", ".join(f"{period:#.3g}" for period in structure.periods[:3])
    mass = measure(structure.total_mass, "kg")
    floors = counted(structure.floor_count, "floor")
    if structure.is_spatial:
        floors += " in three dimensions"
    building = f"{floors}, {mass}, longest periods {periods} s"
    if isinstance(structure, ModalStructure):
        shares = map(structure.effective_mass_ratios_along, structure.load_patterns)
        held = min(one.sum() for one in shares)
        modes = counted(len(structure.periods), "mode")
        building += f"; {100 * held:.1f} % of the mass is in its {modes}"
    if nonlinear := basis.nonlinear_parts(structure):
        building += f"; {nonlinear}"
    return Block(study.title or "Building", [building, *map(_loading, each_case(study))])


def _loading(study: Study) -> str:
    """Return the shaking and the limits of a study that has one load case at most."""
    line = f"{shaking(study)}; {limits(study)}"
    if not study.cases:
        return line
    target = f"; target {number(study.target)}" if study.target else ""
    if (acceptance := problem_of(study).first.acceptance) != BY_PROBABILITY:
        target = f"; judged by the {acceptance} peaks"
    return f"{case_name(study)}: {scaling(study)}{line}{target}"


def scaling(study: Study) -> str:
    """Return how the only load case scales the shaking, as words to put before it."""
    (case,) = study.cases
    if case.return_period:
        return f"for {case.return_period:g} years, {number(scale_of(study))} times "
    return f"{number(case.scale)} times " if case.scale else ""


def shaking(study: Study) -> str:
    """Return the ground motion in a few words, with its strength in g."""
    table = study.resolved.get("excitation")
    if study.source is None or not table:
        return "no shaking"
    if study.source.is_wind:
        return wind_in_brief(problem_of(study).first)
    parts = [_SHAKING[table["kind"]].format(**shaking_values(study))]
    if study.structure.is_spatial:
        direction = table.get("direction", "x")
        parts.append(
            "from the worst angle" if direction == WORST else f"along {in_words(direction)}"
        )
    if table.get("across"):
        parts.append(f"{number(table['across'])} times that across")
    parts += [part for part in ("envelope", "pulse") if part in table]
    if table.get("scatter"):
        parts.append("with their scatter" if study.source.records else "with real scatter")
    if isinstance(study.source, Suite):
        parts.append(f"a suite of {records_counted(study.source)}")
    if study.fit:
        parts.append("fitted")
    if study.duration and study.method.estimator != "records":
        parts.append(f"{study.duration:.3g} s")
    return ", ".join(parts)


def shaking_values(study: Study) -> dict[str, Any]:
    """Return the keys of `[excitation]`, with the strengths as text in g."""
    table = study.resolved["excitation"]
    source = described_motion(study)
    assert source is not None
    values = dict(table)
    for key in ("rms", "pga", "sds", "sd1"):
        if hasattr(source, key):
            values[key] = measure(getattr(source, key), "m/s^2")
    if isinstance(source, GB50011):
        values["plateau"] = f"alpha_max {number(source.alpha_max)}"
    elif records := source.records:
        values["count"] = counted(len(records), "record" if records[0].across is None else "pair")
        values["peak"] = measure(max(record.pga for record in records), "m/s^2")
    elif (ordinates := getattr(source, "accelerations", None)) is not None:
        values["damping"] = 100 * table["damping"]
        values["peak"] = measure(ordinates.max(), "m/s^2")
    return values


def limits(study: Study) -> str:
    if study.limits is None:
        return "no limits"
    parts = []
    if study.limits.comfort is not None:
        parts.append(f"comfort {comfort_in_words(study.limits.comfort)}")
    for family, given in given_limits(study.limits).items():
        if family == COLLAPSE_RATIO and given == 1:
            parts.append("collapse")
            continue
        finite = [value for value in np.atleast_1d(given).tolist() if value < np.inf]
        ends = (
            [measure(end, limit_unit(study, family)) for end in (min(finite), max(finite))]
            if finite
            else ["none"]
        )
        parts.append(f"{family.replace('_', ' ')} {' to '.join(dict.fromkeys(ends))}")
    return f"limits: {', '.join(parts)}"


def limit_unit(study: Study, name: str) -> str:
    """Return the unit of a limit on a family of responses or on a single one."""
    signals = System(study.structure, ()).signals
    own = (signal.unit for signal in signals if name in (signal.name, signal.family))
    return usual_unit(name) or next(own, "")


def check_report(study: Study) -> Iterator[Block]:
    yield heading(study)
    yield from basis.readings(study)
    yield from basis.storeys_and_modes(study)
    if likely := likely_floors_of(study):
        yield Block(
            "Degrees of freedom", ["floor_dofs is not given, so each is a floor", likely.advice]
        )
    for alone in each_case(study):
        yield from load_levels(alone)
    yield from suites(study)
    if hazard := study.hazard:
        where = "on rock" if hazard.site_condition == "rock" else "at the surface"
        ends = [
            f"{number(hazard.rates[i])} a year at {measure(hazard.levels[i], 'm/s^2')}"
            for i in (0, -1)
        ]
        line = f"{hazard.measure} {where}: from {ends[0]} to {ends[1]}"
        yield Block("Hazard", [line, f"service life: {hazard.years:g} years"])
    if study.loss:
        yield Block("Losses", loss_assumptions(study))
    lines = ["no device"]
    if study.spaces:
        cases = cells(study.spaces, study.structure)
        free = ", ".join(dict.fromkeys(name for case in cases for name in case.bounds))
        lines = [f"{counted(len(cases), 'case')} of devices; left open: {free or 'nothing'}"]
        if places := max(sum(slot.optional for slot in case.slots) for case in cases):
            names = dict.fromkeys(
                name for case in cases for slot in case.slots for name in slot.free
            )
            free = ", ".join(["where", *names])
            lines = [f"a layout in any of {counted(places, 'place')}; left open: {free}"]
        yield from catalogue_blocks(cases)
    lines.append(f"objective: {study.objective}")
    lines += [
        f"budget: {total_in_words(name)} {measure(most, total_unit(name, ()))}"
        for name, most in study.budget.items()
    ]
    if study.target and not study.cases:
        lines.append(f"target: a failure probability under {number(study.target)}")
    if problem_of(study).first.nonlinear:
        lines.append("the model is nonlinear, and so is simulated from rest")
    yield Block("To compute", lines)


def suites(study: Study) -> Iterator[Block]:
    """Yield each suite's factors and spectrum. Cases that only scale the study's share its own."""
    owners: dict[Suite, str] = {}
    for alone in each_case(study):
        if isinstance(alone.source, Suite):
            is_shared = alone.source is study.source
            owners.setdefault(alone.source, "" if is_shared else f" of {case_name(alone)!r}")
    for suite, where in owners.items():
        yield from selection(suite, strength=1.0, where=where)


def load_levels(study: Study) -> Iterator[Block]:
    """Yield a design spectrum's ordinates at the building's periods, or a wind's mean loads."""
    source = described_motion(study)
    where = f", in the case {case_name(study)!r}" if study.cases else ""
    if source and source.is_wind:
        yield wind_loads_block(problem_of(study).first, where)
    psa = getattr(source, "psa", None)
    if psa is None:
        return
    shortest, longest = getattr(source, "matched_periods")  # noqa: B009
    own = dict.fromkeys([study.structure.swaying_period, *study.structure.periods[:3].tolist()])
    periods = [period for period in own if shortest <= period <= longest]
    rows = [
        [f"{period:#.3g} s", measure(scale_of(study) * float(psa(period)), "m/s^2")]
        for period in periods
    ]
    if rows:
        yield Block(
            f"Spectrum at the building's periods{where}", header=["period", "PSA"], rows=rows
        )
