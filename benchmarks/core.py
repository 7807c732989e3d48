"""Batches, tall frames and start-up. Assessments are in units of one `control.lyap` call."""

import math
from collections.abc import Iterator

import control
import numpy as np

import tmdi
from benchmarks.measure import Call, Row, process, ratio
from tests.cases import DEVICE, FRAME, LIMITS, QUAKE

SCHUR = tmdi.Method(route="schur")
FIRST_ASSESSMENT = """
import tmdi
frame = tmdi.ShearFrame([9e5] * 10, 7e8, damping=0.03)
tmdi.assess(frame, tmdi.CloughPenzien(9.4, 0.4, 1.6, 0.8, rms=0.9), tmdi.Limits(drift=0.05))
"""


def unit(frame: tmdi.ShearFrame, device: tmdi.Device) -> Call:
    system = tmdi.to_control(frame, QUAKE, device)
    a, q = system.A, system.B @ system.B.T
    return lambda: control.lyap(a, q, method="slycot")


def tower(storeys: int) -> tuple[Call, tmdi.Design, Call, str]:
    """Return a search on a tapered frame, its result, its unit, and its accuracy."""
    frame = tmdi.ShearFrame(9e5, np.linspace(1, 0.4, storeys) * 8e7 * storeys, 0.03)
    bare = tmdi.assess(frame, QUAKE, tmdi.Limits(drift=1.0, acceleration=99.0)).responses
    drift, acceleration = (3.2 * max(r.std for r in bare[i : i + storeys]) for i in (0, storeys))
    limits = tmdi.Limits(drift=drift, acceleration=acceleration, stroke=1.0)
    space = tmdi.DeviceSpace("tmdi", [[8 * storeys // 10, 6 * storeys // 10]], mass_ratio=0.01)

    def search() -> tmdi.Design:
        return tmdi.optimise(frame, QUAKE, limits, space, jobs=1).best

    best = search()
    error = best.rate / tmdi.assess(frame, QUAKE, limits, best.devices, method=SCHUR).rate - 1
    return search, best, unit(frame, best.devices), f"{error:.0e} from the Schur route"


def run() -> Iterator[Row]:
    factors = np.random.default_rng(0).lognormal(0, 0.1, (1000, 10))
    devices = {
        name: value * factors[:, i] for i, (name, value) in enumerate(DEVICE.parameters.items())
    }
    for name, varied in {
        "devices": {f"device.{name}": values for name, values in devices.items()},
        "frames": {"stiffnesses": FRAME.stiffnesses * factors},
    }.items():
        given = FRAME, QUAKE, LIMITS, DEVICE, varied
        units, _ = ratio(lambda g=given: tmdi.assess_batch(*g, jobs=1), unit(FRAME, DEVICE), 15)
        fast, plain = (tmdi.assess_batch(*given, method=m, jobs=1) for m in (tmdi.Method(), SCHUR))
        detail = f"{np.abs(fast.objective / plain.objective - 1).max():.0e} from the Schur route"
        yield Row(
            f"Each of 1,000 {name} in a batch",
            f"{units / 1e3:.1f} units",
            "<= 2.5",
            units <= 2500,
            detail,
        )

    each = {}
    for storeys in (20, 100, 200):
        search, best, own_unit, accuracy = tower(storeys)
        units, time = (x / best.evaluations for x in ratio(search, own_unit, rounds=1))
        each[storeys] = time
        if storeys == 100:
            detail = f"{time * 1e3:.1f} ms; {accuracy}"
            yield Row(
                "Each assessment in a search, 100 storeys",
                f"{units:.2f} units",
                "<= 1",
                units <= 1,
                detail,
            )
    power = math.log10(each[200] / each[20])
    yield Row(
        "Its growth from 20 to 200 storeys", f"power {power:.1f}", "<= 2.5", power <= 2.5, accuracy
    )

    for name, command, target in [
        ("From starting Python to a first assess", ("-c", FIRST_ASSESSMENT), 5),
        ("tmdi --help", ("-m", "tmdi", "--help"), 1.5),
    ]:
        times, time = ratio(
            lambda c=command: process(*c),
            lambda: process("-c", "import scipy.linalg, scipy.special"),
        )
        work = f"{name}, over importing SciPy"
        yield Row(work, f"{times:.2f} x", f"<= {target}", times <= target, f"{time:.2f} s")
