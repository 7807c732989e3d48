"""A wind in words, and the tables of comfort."""

import math
from collections.abc import Iterator

import numpy as np

from tmdi._checks import in_words
from tmdi._display import METRES, listed, measure, number
from tmdi.assessment.cases import Case
from tmdi.assessment.results import Assessment, parts_of_case
from tmdi.assessment.wind_check import ComfortCheck
from tmdi.excitation.wind.codes import Wind
from tmdi.excitation.wind.forces import SteadyWind, floor_levels
from tmdi.excitation.wind.measured import WindTunnel, components_of
from tmdi.excitation.wind.plan import ACROSS, ALONG, TORSION
from tmdi.models.structures.main_modes import main_modes
from tmdi.reliability.comfort import MILLI_G, Comfort
from tmdi.report.blocks import Block, ResponseName, without_empty_columns

PRELIMINARY_NOTE = "Preliminary: the loads across the wind are from empirical formulas."
_COMPONENTS = {ALONG: "along the wind", ACROSS: "across the wind", TORSION: "in torsion"}
_ROOMS = {"office": "offices", "residential": "homes"}


def _steady(case: Case) -> SteadyWind:
    assert case.steady is not None
    return case.steady


def _components(case: Case) -> str:
    wind = _steady(case).source
    names = wind.components(case.structure) if isinstance(wind, Wind) else components_of(wind)
    return listed([_COMPONENTS[name] for name in names])


def _code(wind: Wind) -> str:
    if wind.code == "en1991":
        return f"EN 1991-1-4, terrain {wind.terrain}"
    return f"ASCE {wind.edition}, exposure {wind.exposure}"


def _top_speed(case: Case, wind: Wind) -> str:
    return f"{wind.mean_speed(floor_levels(case.structure)[-1]):.3g} m/s"


def wind_in_brief(case: Case) -> str:
    steady = _steady(case)
    wind = steady.source
    parts = [f"{wind.return_period:g}-year wind" if wind.return_period else "wind"]
    if isinstance(wind, Wind):
        parts += [_code(wind), f"{_top_speed(case, wind)} at the top"]
    else:
        parts.append("from a wind tunnel")
        parts += [f"{wind.speed:.3g} m/s"] if wind.speed else []
    if case.structure.is_spatial:
        parts.append(f"towards {in_words(wind.direction)}")
        if isinstance(wind, Wind):
            parts.append(f"on a face {np.max(wind.width):.3g} m wide")
    parts.append(_components(case) + " (preliminary)" * steady.is_preliminary)
    return ", ".join([*parts, f"{case.duration:.4g} s"])


def _which_wind(case: Case) -> str:
    years = _steady(case).source.return_period
    if not years:
        return "The wind"
    return f"The wind that is passed about once {'a year' if years == 1 else f'in {years:g} years'}"


def wind_in_a_sentence(case: Case) -> str:
    towards = ""
    if case.structure.is_spatial:
        towards = f", blowing towards {in_words(_steady(case).source.direction)}"
    scaled = f", {number(case.scale)} times as strong" if case.scale != 1 else ""
    return f"{_which_wind(case)}{towards}{scaled}, with its loads {_components(case)}."


def wind_in_prose(case: Case, *, with_components: bool) -> str:
    steady = _steady(case)
    wind = steady.source
    which = _which_wind(case)
    if isinstance(wind, Wind):
        sentences = [
            f"{which}, by {_code(wind)}. Its mean speed is {_top_speed(case, wind)} at the top."
        ]
    else:
        what = "the floors' forces" if isinstance(wind, WindTunnel) else "the base moments"
        sentences = [f"{which}, as a wind tunnel has measured {what}."]
    if not with_components:
        return " ".join(sentences)
    towards = f" It blows towards {in_words(wind.direction)}." if case.structure.is_spatial else ""
    sentences.append(
        f"It loads the building {_components(case)} for {case.duration:.4g} s.{towards}"
    )
    if case.scale != 1:
        sentences.append(f"Its forces are taken {number(case.scale)} times as strong.")
    return " ".join([*sentences, *[PRELIMINARY_NOTE] * steady.is_preliminary])


def comfort_in_words(comfort: Comfort) -> str:
    entries = comfort if isinstance(comfort, tuple) else (comfort,)
    kinds = [
        f"for {_ROOMS[one]}" if isinstance(one, str) else f"of {milli_g(one)}"
        for one in dict.fromkeys(entries)
        if one != math.inf
    ]
    return " or ".join(kinds)


def milli_g(acceleration: float) -> str:
    return f"{number(acceleration / MILLI_G)} milli-g"


def wind_assumptions(case: Case) -> Iterator[str]:
    steady = _steady(case)
    cutoff = case.shaking().breakpoints()[-1] / (2 * math.pi)
    yield (
        f"The wind's forces are Gaussian and steady, and hold no frequency above {cutoff:.3g} Hz. "
        "The wind blows from one direction, and the building's sway does not change it."
    )
    if steady.damping:
        yield "The air damps the sway along the wind."
    if steady.is_preliminary:
        yield (
            "The loads across the wind and in torsion are preliminary. They are for a rectangular "
            "tower that stands alone, and are uncorrelated with each other and with the gusts."
        )
    if case.by_wind_peaks:
        yield "Each limit holds for the expected peak with its mean, as in wind codes."


def wind_loads_block(case: Case, where: str) -> Block:
    """Return what an engineer checks by hand: the mean loads, and the damping that the air adds."""
    steady = _steady(case)
    structure = case.structure
    wind = steady.source
    rows = []
    if isinstance(wind, Wind):
        rows.append(["basic speed", f"{wind.design_speed:.3g} m/s"])
        rows.append(["mean speed at the top", _top_speed(case, wind)])
    if steady.load:
        forces = case.scale * np.linalg.norm(steady.load.forces[:2], axis=0)
        rows.append(["mean base shear", measure(forces.sum(), "N")])
        if structure.heights is not None:
            levels = floor_levels(structure)
            rows.append(
                ["height of its resultant", measure(forces @ levels / forces.sum(), METRES)]
            )
    if steady.damping:
        mode = main_modes(structure, wind.direction)[0]
        shape = np.tensordot(steady.damping.weights, structure.lowest_modes.motions, axes=1)[
            :, mode
        ]
        ratio = steady.damping.coefficients @ shape**2 / (2 * structure.frequencies[mode])
        rows.append(["aerodynamic damping in the main mode", f"{100 * ratio:.2g} %"])
    rows.append(["load patterns", str(len(case.shaking().channels()))])
    return Block(f"Wind loads{where}", rows=rows)


def comfort_checks(result: Assessment) -> dict[tuple[str, int], ComfortCheck]:
    """Return each axis's check, by its load case and its place. It is at the worse properties."""
    parts = {case.name: list(parts_of_case(case).values()) for case in result.cases}
    found: dict[tuple[str, int], ComfortCheck] = {}
    for name, own in (parts or {"": [result]}).items():
        by_axis = zip(*(part.wind.comfort for part in own if part.wind), strict=True)
        for place, checks in enumerate(by_axis):
            found[name, place] = max(checks, key=lambda one: one.peak / one.limit)
    return found


def comfort_table(result: Assessment, bare: Assessment | None = None) -> Iterator[Block]:
    checks = comfort_checks(result)
    if not checks:
        return
    of_bare = comfort_checks(bare) if bare and result.devices else {}
    rows = [
        [
            name if result.cases[1:] else "-",
            ResponseName(check.response),
            f"{check.frequency / (2 * math.pi):.3g} Hz",
            f"{check.peak_factor:.2f}",
            milli_g(of_bare[name, place].peak) if (name, place) in of_bare else "-",
            milli_g(check.peak),
            milli_g(check.limit),
            _ROOMS.get(check.occupancy or "", "-"),
        ]
        for (name, place), check in checks.items()
    ]
    header = ["case", "response", "sway", "peak factor", "bare frame", "peak", "limit", "for"]
    header, rows = without_empty_columns(header, rows)
    notes = ["These are nominal values."] if is_uncertain(result) else []
    notes += [PRELIMINARY_NOTE] if is_preliminary(result) else []
    labels = 1 + ("case" in header)
    yield Block("Comfort", header=header, rows=rows, labels=labels, note=" ".join(notes))


def _in_wind(result: Assessment) -> list[Assessment]:
    parts = [case.assessment for case in result.cases] or [result]
    return [part for part in parts if part.wind]


def is_preliminary(result: Assessment) -> bool:
    return any(part.wind and part.wind.preliminary for part in _in_wind(result))


def is_uncertain(result: Assessment) -> bool:
    return any(part.uncertainty for part in _in_wind(result))
