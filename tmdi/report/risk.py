"""The blocks that describe fragility and risk."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from tmdi._display import chance, measure, number, rate
from tmdi.report.blocks import Block
from tmdi.seismic_risk.risk import Risk

_LEAST_OF_A_FIT = 0.001
"""A fit to a few dozen records says nothing of its own far tail."""
_LINEAR = "The structure is taken as linear at every level."
_SIMULATED = "The nonlinear model is simulated from rest at each level."
_SCALED = "A level scales the whole motion, whose spectrum keeps its shape and its duration."
_SCATTER = {
    None: "The scatter between real records is missing.",
    "model": "The scatter between real records is modelled.",
    "spectra": "Each record's own spectrum is taken as equally likely.",
    "records": "The curve is the lognormal fit to the records' own levels at failure.",
}


def risk_blocks(result: Risk) -> Iterator[Block]:
    columns = {"bare frame": result.bare, "with device" if result.devices else "bare frame": result}
    found = {name: one for name, one in columns.items() if one}
    own = f" As given, the motion's {result.measure} is {measure(result.own_level, 'm/s^2')}."
    if (typical := result.typical_level) and not math.isclose(
        typical, result.own_level, rel_tol=0.05
    ):
        own += f" Real records that are scaled to it typically have {measure(typical, 'm/s^2')}."
    note = (
        f"{_SIMULATED if result.simulated else _LINEAR} {_SCALED}{own} {_SCATTER[result.scatter]}"
    )
    where = f", for the case {result.case!r}" if result.case else ""
    yield Block(f"Risk{where}", header=["", *found], rows=_summary(found, "failure"), note=note)
    yield from _collapse({name: one.collapse for name, one in found.items() if one.collapse}, where)

    ends = [
        np.interp([0.001, 0.99], r.fragility.probability, r.fragility.intensity)
        for r in found.values()
    ]
    rows = [
        [measure(level, "m/s^2"), *(_chance_at(level, one) for one in found.values())]
        for level in np.geomspace(np.min(ends), np.max(ends), 10)
    ]
    yield Block(f"Fragility{where}", header=[result.measure, *found], rows=rows)
    yield from _incremental(found, where)


def _chance_at(level: float, risk: Risk) -> str:
    probability = float(risk.fragility(np.array(level)))
    if risk.scatter == "records" and probability < _LEAST_OF_A_FIT:
        return f"< {_LEAST_OF_A_FIT:g}"
    return chance(probability)


def _summary(columns: dict[str, Risk], state: str) -> list[list[str]]:
    risks = list(columns.values())
    fits = [one.fragility.lognormal for one in risks]
    rows = [
        [f"median {risks[0].measure} at {state}", *(measure(fit.median, "m/s^2") for fit in fits)],
        ["dispersion", *(number(fit.dispersion, 2) for fit in fits)],
    ]
    if years := risks[0].years:
        rows.append([f"annual {state} rate", *(rate(one.annual_rate) for one in risks)])
        rows.append([f"probability in {years:g} years", *(chance(r.probability) for r in risks)])
    return rows


def _collapse(columns: dict[str, Risk], where: str) -> Iterator[Block]:
    if not columns:
        return
    rows = _summary(columns, "collapse")
    rows.insert(2, ["collapse margin", *(number(one.margin, 2) for one in columns.values())])
    note = (
        "The margin is the factor on the shaking at which half of all earthquakes cause collapse. "
        "No allowance is made for spectral shape, or for strength that is lost "
        "from cycle to cycle."
    )
    yield Block(f"Collapse{where}", header=["", *columns], rows=rows, note=note)


def _incremental(columns: dict[str, Risk], where: str) -> Iterator[Block]:
    found = {name: risk.ida for name, risk in columns.items() if risk.ida}
    if not found:
        return
    measure_name = next(iter(columns.values())).measure
    names: Sequence[str] = next(iter(found.values())).names
    rows = [
        [name, *(_capacity(one.capacities[i]) for one in found.values())]
        for i, name in enumerate(names)
    ]
    fits = [one.fragility for one in found.values()]
    rows.append(["median", *(measure(fit.median if fit else None, "m/s^2") for fit in fits)])
    rows.append(["dispersion", *(number(fit.dispersion if fit else None, 2) for fit in fits)])
    if any(one.annual_rate is not None for one in found.values()):
        rows.append(["annual failure rate", *(rate(one.annual_rate) for one in found.values())])
    heading = f"Incremental dynamic analysis{where}: each record's own {measure_name} at failure"
    note = "The curve above is for random motions, and not for the records themselves."
    if next(iter(columns.values())).scatter == "records":
        note = "These are at nominal values."
    yield Block(heading, header=["", *found], rows=rows, note=note)


def _capacity(level: float) -> str:
    return measure(level, "m/s^2") if math.isfinite(level) else "none found"
