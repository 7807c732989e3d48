"""A study's inputs, in words and in the units in which they were written."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from tmdi._checks import Written
from tmdi._display import ANGLE, measure, number
from tmdi.io.sections.wind import WINDS
from tmdi.io.units import SI
from tmdi.jobs.study import Study
from tmdi.jobs.study_parts import problem_of
from tmdi.report.basis import readings
from tmdi.report.blocks import Block

_ORDER = (
    "structure",
    "excitation",
    "limits",
    "case",
    "device",
    "objective",
    "uncertainty",
    "hazard",
    "loss",
    "method",
    "review",
)
_OF_THE_FORMULA = ("route", "temporal", "spatial", "estimator")
_SECTIONS = {"excitation": "Earthquake", "case": "Load case", "review": "Thresholds"}
_WORDS = {
    "pga": "peak ground acceleration on rock",
    "sds": "spectral acceleration at short periods",
    "sd1": "spectral acceleration at 1 s",
    "tl": "long-period transition",
    "ground": "ground type",
    "type": "spectrum type",
    "rms": "root mean square acceleration",
    "omega_g": "soil's frequency",
    "zeta_g": "soil's damping ratio",
    "omega_f": "high-pass frequency",
    "zeta_f": "high-pass damping ratio",
    "across": "second component, over the first",
    "drag": "force coefficient",
    "decay": "decay constant",
    "fit": "replaced by a fitted filter",
    "scatter": "with the scatter of real records",
    "max_scale": "largest factor",
    "dt": "time step",
    "p_delta": "P-delta effect",
    "floor_dofs": "floors' degrees of freedom",
    "topologies": "floors tried",
    "cov": "coefficient of variation",
    "max_samples": "most samples",
    "temporal": "correction for clumps of crossings",
    "spatial": "correction for joint crossings",
    "target": "target probability",
    "years": "service life",
    "demolition": "residual drift ratio at demolition",
    "shares": "storeys' shares of the value",
}
_USUAL_UNITS = {
    "angle": ANGLE,
    "direction": ANGLE,
    "discount_rate": "1",
    "demolition": "1",
    "air_density": "kg/m^3",
}
_PRICE_UNITS = {"per_force": "kN", "per_mass": "t", "per_inertance": "t"}
_KINDS = {
    "wind": "a code's wind",
    "ec8": "Eurocode 8",
    "asce7": "ASCE 7",
    "gb50011": "GB 50011",
    "psd": "power spectrum",
    "clough-penzien": "Clough-Penzien",
    "kanai-tajimi": "Kanai-Tajimi",
}


def inputs(study: Study) -> Iterator[Block]:
    """Yield each section of the study as it was understood."""
    for name in _ORDER:
        section = study.resolved.get(name)
        if name == "method" and isinstance(section, Mapping) and problem_of(study).first.nonlinear:
            section = {key: one for key, one in section.items() if key not in _OF_THE_FORMULA}
        tables = section if isinstance(section, list) else [section]
        for table in (table for table in tables if isinstance(table, Mapping)):
            rows = [[_in_words(key), text] for key, text in _entries(table)]
            title = _SECTIONS.get(name, name.capitalize())
            if name == "excitation" and table.get("kind") in WINDS:
                title = "Wind"
            yield Block(title, rows=rows, labels=2)
    alike: dict[tuple[str, ...], list[Block]] = {}
    for block in readings(study):
        alike.setdefault(tuple(block.lines), []).append(block)
    for first, *others in alike.values():
        more = f", and from each of the {len(others)} files like it" if others[1:] else ""
        yield from [replace(first, heading=first.heading + more)] if more else [first, *others]


def _entries(table: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for key, value in table.items():
        if value is None or (key == "fit" and not value):
            continue
        if key == "kind" and isinstance(value, str):
            value = _KINDS.get(value, value)
        if key == "points" and isinstance(value, Mapping):
            value = ", ".join(f"{name} {_nested(place)}" for name, place in value.items())
        if key in _PRICE_UNITS and isinstance(value, float):
            rate = value * 1e3 ** table.get("exponent", 1.0)
            yield key, f"{number(rate, 6)} / {_PRICE_UNITS[key]}"
        else:
            yield key, as_given(_with_unit(value, _USUAL_UNITS.get(key)))


def _with_unit(value: Any, unit: str | None) -> Any:
    """Return as text a number that does not remember how it was written, or a list of such."""
    if unit and isinstance(value, list | tuple):
        return [_with_unit(entry, unit) for entry in value]
    if unit and isinstance(value, float) and not getattr(value, "text", ""):
        return measure(value, unit, digits=5)
    return value


def _in_words(key: str) -> str:
    return _WORDS.get(key, key.replace("_", " "))


def as_given(value: Any) -> str:
    """Return a value as the user wrote it. A bare number gets the unit that suits its size."""
    if isinstance(value, Mapping):
        if set(value) == {"min", "max"}:
            return f"from {as_given(value['min'])} to {as_given(value['max'])}"
        return ", ".join(f"{_in_words(key)} {text}" for key, text in _entries(value))
    if isinstance(value, list | tuple):
        return _listed([_nested(entry) for entry in value])
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Written) and value.text:
        return value.text
    if isinstance(value, Written) and value.dimension not in ("", "ratio"):
        unit, _ = SI[value.dimension]
        return measure(value, unit, digits=5)
    return number(value, 6) if isinstance(value, float) else str(value)


def _nested(entry: Any) -> str:
    is_several = isinstance(entry, Mapping | list | tuple)
    return f"({as_given(entry)})" if is_several else as_given(entry)


def _listed(texts: list[str]) -> str:
    """Write a unit that they all share only once."""
    numbers, _, units = zip(*(text.partition(" ") for text in texts or [""]), strict=True)
    if len(set(units)) == 1 and units[0] and all(one[:1].isdigit() for one in numbers):
        return f"{'; '.join(numbers)} {units[0]}"
    return "; ".join(texts) if any(units) else ", ".join(texts)
