"""Real earthquakes: the model of their scatter, and suites of records. It needs TMDI_SAMPLES."""

import os
import time
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import tmdi
from benchmarks.measure import Row, ratio
from benchmarks.nonlinear import DEVICE, FRAME, LIMITS, in_opensees
from tests.cases import ROOT
from tests.records.cases import far_field

SPECTRUM = tmdi.Eurocode8(pga=3.0, ground="C", duration=15)


def scatter_in_a_design() -> Row:
    study = tmdi.load_study(ROOT / "examples" / "office.toml")

    def design(*, scatter: bool) -> None:
        # A new spectrum each time, so that none of its preparation is kept.
        replace(study, excitation=replace(study.excitation, scatter=scatter)).design(jobs=1)

    times, seconds = ratio(lambda: design(scatter=True), lambda: design(scatter=False), rounds=3)
    work = "A linear design with scatter, against without"
    return Row(work, f"{times:.1f} x", "<= 10", times <= 10, f"{seconds:.1f} s")


def selection(records: list[tmdi.Record]) -> Row:
    def pool() -> list[tmdi.Record]:
        """Return 500 new records, whose spectra nothing has kept: the real ones, stretched."""
        return [
            tmdi.Record(one.acceleration, one.dt * (0.8 + 0.04 * (i // 44)), f"record {i}")
            for i, one in enumerate((12 * records)[:500])
        ]

    def select() -> tmdi.Suite:
        return tmdi.Suite(SPECTRUM, pool(), FRAME.periods[0], count=11, rule="asce7", max_scale=4)

    periods = select().matched_periods
    times, seconds = ratio(
        select, lambda: [tmdi.response_spectrum(one, periods) for one in pool()], rounds=3
    )
    work = "Selecting 11 of 500 records, against their spectra"
    return Row(work, f"{times:.2f} x", "<= 2", times <= 2, f"{seconds:.1f} s")


def design_on_records(records: list[tmdi.Record]) -> Row:
    space = tmdi.DeviceSpace("tmdi", [(2, 0)], mass_ratio=0.001, inertance_ratio=0.5)
    started = time.perf_counter()
    suite = tmdi.Suite(SPECTRUM, records, FRAME.periods[0])
    best = tmdi.optimise(FRAME, suite, LIMITS, space, jobs=1).best
    seconds = time.perf_counter() - started

    # Dashpots in the storeys alone spare OpenSees the 55 that make up modal damping.
    leanest = replace(FRAME, damping=tmdi.StiffnessDamping(0.03))
    histories = [in_opensees(leanest, record, DEVICE) for record in suite.records]
    started = time.perf_counter()
    for history in histories:
        history()
    passes = seconds / (time.perf_counter() - started)
    found = best.cross_validation
    detail = f"{seconds:.0f} s; P = {found.fitted:.3f}, and {found.held_out:.3f} held out"
    work = "A yielding design on 44 records, in OpenSeesPy passes"
    return Row(work, f"{passes:.1f}", "< 20", passes < 20, detail)


def run() -> Iterator[Row]:
    with warnings.catch_warnings(action="ignore"):
        yield scatter_in_a_design()
        if "TMDI_SAMPLES" in os.environ:
            records = far_field(Path(os.environ["TMDI_SAMPLES"]))
            yield selection(records)
            yield design_on_records(records)
