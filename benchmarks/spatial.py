"""Forty storeys in three dimensions under two components, against their planar model."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import tmdi
from benchmarks.measure import Row, process, ratio
from tests.cases import QUAKE, G

SPRINGS = np.linspace(6e9, 2e9, 40)
CORNERS = {"ne": (20, 15), "nw": (-20, 15), "sw": (-20, -15), "se": (20, -15)}
LIMITS = tmdi.Limits(drift=0.033, acceleration=0.9 * G, stroke=1.5)
MOTIONS = {"a filter": QUAKE, "Eurocode 8": tmdi.Eurocode8(0.25 * G, "B")}


def planar(motion: tmdi.Excitation) -> tmdi.Design:
    building = tmdi.ShearFrame(1.2e6, SPRINGS, damping=0.02)
    space = tmdi.DeviceSpace("tmdi", [[40, 34]], mass_ratio=0.005)
    return tmdi.optimise(building, motion, LIMITS, space, jobs=1).best


def inputs(motion: tmdi.Excitation, eccentricity: float) -> tuple:
    building = tmdi.TorsionalFrame(
        masses=1.2e6,
        rotary_inertias=2.5e8,
        stiffnesses={"x": SPRINGS, "y": 1.3 * SPRINGS, "rotation": 380 * SPRINGS},
        damping=0.02,
        eccentricities={"x": eccentricity, "y": -0.75 * eccentricity},
        points=CORNERS,
    )
    shaking = tmdi.Directional(motion, "x", across=0.85)
    return building, shaking, LIMITS


def spatial(motion: tmdi.Excitation, eccentricity: float = 2.0) -> tmdi.Design:
    position = (0, 5 * eccentricity)
    space = tmdi.DeviceSpace("tmdi", [[40, 34]], mass_ratio=0.005, direction="x", position=position)
    return tmdi.optimise(*inputs(motion, eccentricity), space, jobs=1).best


def review(name: str) -> Row:
    """The review includes any simulation of the design, which the design here does not."""
    motion = MOTIONS[name]
    reviewing = partial(tmdi.review, *inputs(motion, 2.0), spatial(motion), duration=20, jobs=1)
    times, time = ratio(reviewing, partial(spatial, motion), rounds=3)
    work = f"Its review, over the design, under {name}"
    return Row(work, f"{times:.2f} times", "<= 1", times <= 1, f"{time:.1f} s")


def run() -> Iterator[Row]:
    cases = [(name, motion, 2.0) for name, motion in MOTIONS.items()]
    for name, motion, eccentricity in [*cases, ("a filter, if symmetric", QUAKE, 0.0)]:
        design = partial(spatial, motion, eccentricity)
        times, time = ratio(design, partial(planar, motion), rounds=3)
        work = f"One design with four corners, under {name}"
        yield Row(work, f"{times:.1f} times", "<= 5", times <= 5, f"{time:.1f} s")
    yield from map(review, MOTIONS)
    code = "from benchmarks.spatial import *; [spatial(one) for one in MOTIONS.values()]"
    _, memory = process("-c", code)
    yield Row("Their peak memory, whole process", f"{memory:.0f} MB", "< 1000", memory < 1000)
