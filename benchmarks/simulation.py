"""Simulation of the ten-storey frame, to a coefficient of variation of 2 %."""

import time
from collections.abc import Iterator
from dataclasses import replace

import tmdi
from benchmarks.measure import Row, process, ratio
from tests.cases import DEVICE, FRAME, LIMITS, QUAKE, G

LONG = """
import tmdi
from tests.cases import *
tmdi.verify(FRAME, QUAKE, LIMITS, DEVICE, duration=150, jobs=1)
"""


def simulated(rms_in_g: float, **options: object) -> tmdi.Simulation:
    quake = replace(QUAKE, rms=rms_in_g * G)
    return tmdi.verify(FRAME, quake, LIMITS, DEVICE, duration=15, jobs=1, **options).simulation


def run() -> Iterator[Row]:
    levels = 0.0856, 0.0585
    times, seconds = ratio(lambda: simulated(levels[0]), lambda: simulated(levels[1]), rounds=3)
    detail = f"{seconds:.1f} s; " + " and ".join(f"{simulated(x).probability:.1e}" for x in levels)
    yield Row(
        "Time at 1e-3 over time at 1e-8", f"{times:.2f} x", "1/3 to 3", 1 / 3 < times < 3, detail
    )

    found, seconds = [], []
    for sampler in ("importance-sampling", "monte-carlo", "importance-sampling"):
        start = time.perf_counter()
        found.append(simulated(0.09, sampler=sampler))
        seconds.append(time.perf_counter() - start)
    gain = 2 * seconds[1] / (seconds[0] + seconds[2])
    detail = "; ".join(f"{one.probability:.2e} from {one.samples:,}" for one in found[:2])
    yield Row(
        "Against plain Monte Carlo at 3e-3", f"{gain:.0f} x faster", ">= 50", gain >= 50, detail
    )
    _, memory = process("-c", LONG)
    yield Row("Peak memory at ten times the duration", f"{memory:.0f} MB", "< 1000", memory < 1000)
