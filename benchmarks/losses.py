"""Losses of the ten-storey frame, on one core. The last row needs TMDI_PELICUN."""

import os
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import tmdi
from benchmarks.core import unit
from benchmarks.measure import Row, ratio, seconds
from tests.cases import DEVICE, FRAME, QUAKE
from tests.losses.cases import HAZARD, OFFICE, in_pelicun

TEN_STOREYS = replace(FRAME, heights=3.5)
LOSS = replace(OFFICE, replacement_cost=2e7)
_SETS_OF_DEMANDS = 5


def annual_loss(device: tmdi.Device | None) -> Row:
    def compute() -> tmdi.BusinessCase:
        return tmdi.business_case(TEN_STOREYS, QUAKE, device, LOSS, HAZARD, duration=15, jobs=1)

    units, time = ratio(compute, unit(TEN_STOREYS, device))
    losses = 2 if device else 1
    work = "The annual losses with a TMDI and without" if device else "One annual loss"
    most = 50 * losses
    detail = f"{1e3 * time:.1f} ms"
    return Row(f"{work}, in Lyapunov solves", f"{units:.0f}", f"<= {most}", units <= most, detail)


def life_cycle_layout() -> Row:
    space = tmdi.DeviceSpace("damper", "any-storey", price={"fixed": 5000, "per_force": 0.01})
    cheapest = tmdi.LifeCycleCost(LOSS, HAZARD)

    def design() -> tmdi.Design:
        return tmdi.optimise(
            TEN_STOREYS, QUAKE, None, space, objective=cheapest, duration=15, jobs=1
        ).best

    best = design()
    own = seconds(design)
    demands = tmdi.peak_demands(TEN_STOREYS, QUAKE, count=1000, duration=15, jobs=1)
    with tempfile.TemporaryDirectory() as folder:
        runs = in_pelicun(Path(folder), storeys=10, demands=[demands] * _SETS_OF_DEMANDS)
    each = sum(time for *_, time in runs) / _SETS_OF_DEMANDS
    detail = (
        f"{own:.1f} s for {best.evaluations} layouts, and {len(best.devices)} places; pelicun "
        f"takes {each:.2f} s for 1,000 earthquakes, without its start"
    )
    work = "The life-cycle layout, in pelicun's sets of demands"
    return Row(work, f"{own / each:.1f}", "< 5", own < _SETS_OF_DEMANDS * each, detail)


def run() -> Iterator[Row]:
    with warnings.catch_warnings(action="ignore"):
        yield annual_loss(None)
        yield annual_loss(DEVICE)
        if "TMDI_PELICUN" in os.environ:
            yield life_cycle_layout()
