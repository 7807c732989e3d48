"""Layouts of dampers, on one core. The last row needs TMDI_SAMPLES."""

import os
import time
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import tmdi
from benchmarks.core import unit
from benchmarks.measure import Row, ratio
from benchmarks.nonlinear import LEANEST, braced_dampers, in_opensees
from tests.cases import FRAME, QUAKE
from tests.records.cases import far_field
from tmdi.models.system import System
from tmdi.response.sensitivity import spectral_moments

ANYWHERE = tmdi.DeviceSpace("damper", "any-storey")
TALL = tmdi.ShearFrame(9e5, np.linspace(3.2e9, 1.2e9, 40), damping=0.03)


def within_a_budget(frame: tmdi.ShearFrame, damping: float, drift: float, most: int) -> Row:
    def design() -> tmdi.Design:
        limits = tmdi.Limits(drift=drift)
        budget = {"damping": damping}
        return tmdi.optimise(
            frame, QUAKE, limits, ANYWHERE, budget=budget, duration=15, jobs=1
        ).best

    units, seconds = ratio(design, unit(frame, None), rounds=3)
    best = design()
    gain = best.equal.rate / best.rate
    detail = f"{seconds:.2f} s; {len(best.devices)} places, {gain:.0f} times safer than equal"
    work = f"{frame.floor_count} storeys under a budget, in Lyapunov solves"
    return Row(work, f"{units:,.0f}", f"<= {most:,}", units <= most, detail)


def cost_of_a_gradient(kind: type[tmdi.Device], **values: float) -> Row:
    omega = np.geomspace(0.1, 160, 250)
    names = tuple(f"drift_{floor}" for floor in range(1, 41))

    def gradient(count: int) -> None:
        devices = tuple(kind(floor=i + 1, inerter_floor=i, **values) for i in range(count))
        spectral_moments(
            System(TALL, devices), names, ("x",), omega, QUAKE.psd(omega)[None], with_slopes=True
        )

    times, seconds = ratio(partial(gradient, 40), partial(gradient, 1), rounds=5)
    work = f"A gradient for 40 devices over that for one: {kind.kind}"
    return Row(work, f"{times:.1f} x", "", True, f"{1e3 * seconds:.0f} ms")


def on_records(records: list[tmdi.Record]) -> Row:
    spectrum = tmdi.Eurocode8(pga=3.0, ground="C", duration=15)
    suite = tmdi.Suite(spectrum, records, LEANEST.periods[0], count=11)
    cases = [
        tmdi.LoadCase(name, scale=scale, limits=tmdi.Limits(drift=drift))
        for name, scale, drift in (
            ("frequent", 0.5, 0.018),
            ("design", 1, 0.035),
            ("rare", 1.5, 0.06),
        )
    ]
    space = tmdi.DeviceSpace("damper", "any-storey", damping_exponent=0.4, brace=1e9)
    smallest = tmdi.Smallest("force", acceptance="mean")
    started = time.perf_counter()
    best = tmdi.optimise(LEANEST, suite, None, space, objective=smallest, cases=cases, jobs=1).best
    seconds = time.perf_counter() - started

    histories = [in_opensees(LEANEST, one, None, braced_dampers(2e6, 0.4)) for one in suite.records]
    started = time.perf_counter()
    for history in histories:
        history()
    count = len(histories) * seconds / (time.perf_counter() - started)
    worst = max(case.demand_ratio for case in best.cases)
    detail = f"{seconds:.0f} s; {len(best.devices)} places, at {worst:.3f} of a limit"
    work = "Ten power-law dampers on records, in OpenSeesPy histories"
    return Row(work, f"{count:.0f}", "< 500", count < 500, detail)


def run() -> Iterator[Row]:
    with warnings.catch_warnings(action="ignore"):
        yield within_a_budget(FRAME, damping=2e8, drift=0.05, most=5000)
        yield within_a_budget(TALL, damping=2e9, drift=0.04, most=50_000)
        yield cost_of_a_gradient(tmdi.Damper, damping=5e7)
        yield cost_of_a_gradient(tmdi.TID, inertance=1e6, stiffness=2e7, damping=2e6)
        if "TMDI_SAMPLES" in os.environ:
            yield on_records(far_field(Path(os.environ["TMDI_SAMPLES"])))
