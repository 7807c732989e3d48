"""A TMDI for a tower of 76 storeys, on one core: in wind, and under a code's spectrum."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

import tmdi
from benchmarks.measure import Row, process, ratio

TOWER = tmdi.ShearFrame(
    masses=2e6, stiffnesses=np.linspace(6e9, 2e9, 76), damping=0.01, heights=200 / 76
)
SPACE = tmdi.DeviceSpace("tmdi", [(76, 68)], mass_ratio=0.005, inertance_ratio=0.02)
WIND = tmdi.Wind(speed=45, return_period=1, terrain="III", width=40, depth=40, drag=1.3)
QUAKE = tmdi.Eurocode8(pga=2.0, ground="C", duration=30)
LIMITS = {
    "comfort": tmdi.Limits(comfort="office"),
    "drift (probability 0.02)": tmdi.Limits(drift_ratio=0.00188),
    "drift (probability 0.4)": tmdi.Limits(drift_ratio=0.0016),
}
"""The simulation that proves a design costs more where failure is likely. The earthquake's design
has a probability of 0.02."""


def design(load: tmdi.Wind | tmdi.Eurocode8, limits: tmdi.Limits) -> tmdi.Design:
    """Each run starts from a new load, so that none reuses what the last one worked out."""
    return tmdi.optimise(TOWER, replace(load), limits, SPACE, jobs=1).best


def design_all() -> None:
    with warnings.catch_warnings(action="ignore"):
        for limits in LIMITS.values():
            design(WIND, limits)


def run() -> Iterator[Row]:
    under_a_spectrum = partial(design, QUAKE, tmdi.Limits(drift_ratio=0.009))
    for name, limits in LIMITS.items():
        with warnings.catch_warnings(action="ignore"):
            times, time = ratio(partial(design, WIND, limits), under_a_spectrum, rounds=5)
        work = f"In wind for {name}, over the earthquake's design"
        yield Row(work, f"{times:.1f}", "<= 3", times <= 3, f"{time:.2f} s")
    _, peak = process("-c", "from benchmarks.wind import design_all; design_all()")
    yield Row("The peak memory of all three, in MB", f"{peak:.0f}", "< 1000", peak < 1000)
