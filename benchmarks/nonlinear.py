"""The ten-storey frame with storeys that yield, on one core, against OpenSeesPy."""

import os
import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import openseespy.opensees as ops

import tmdi
from benchmarks.inputs import peak_memory
from benchmarks.measure import Call, Row, ratio
from tests.cases import QUAKE, ROOT
from tests.nonlinear.cases import reference
from tmdi.excitation.motions import RandomMotions

FRAME, LIMITS, DEVICE = reference("tmdi")
DURATION = 15.0
STEP = 0.005
MOTIONS = 10_000


def random_motion() -> tmdi.Record:
    motions = RandomMotions.of(QUAKE, DURATION, steps=round(DURATION / STEP))
    noise = motions.noise(np.random.default_rng(0), count=1)
    return tmdi.Record(motions.accelerations(noise)[0, 0], STEP)


def in_opensees(frame: tmdi.ShearFrame, record: tmdi.Record, device: tmdi.Device) -> Call:
    """Return one history of the exported model, at the record's step and with no Python between."""
    steps = len(record.acceleration) - 1
    script: dict = {"__name__": "exported"}
    exec(tmdi.to_opensees(frame, record, device), script)
    ops.logFile(os.devnull, "-noEcho")

    def history() -> None:
        script["build"]()
        ops.timeSeries("Path", 1, "-dt", record.dt, "-values", *script["GROUND_ACCELERATION"])
        ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
        ops.constraints("Plain")
        ops.numberer("RCM")
        ops.system("ProfileSPD")
        ops.test("NormDispIncr", 1e-8, 20)
        ops.algorithm("Newton")
        ops.integrator("Newmark", 0.5, 0.25)
        ops.analysis("Transient")
        assert ops.analyze(steps, record.dt) == 0

    return history


def simulation(motions: int, jobs: int = 1) -> tmdi.Simulation:
    options = {"sampler": "monte-carlo", "time_step": STEP, "cov": 0.001, "max_samples": motions}
    with warnings.catch_warnings(action="ignore"):  # The budget is meant to run out.
        checked = tmdi.verify(FRAME, QUAKE, LIMITS, DEVICE, duration=DURATION, jobs=jobs, **options)
    return checked.simulation


def run() -> Iterator[Row]:
    same_model = in_opensees(FRAME, random_motion(), DEVICE)
    # Dashpots in the storeys alone spare OpenSees the 55 that make up modal damping.
    leanest = in_opensees(
        replace(FRAME, damping=tmdi.StiffnessDamping(0.03)), random_motion(), DEVICE
    )
    for work, history in (("the same model", same_model), ("its leanest damping", leanest)):
        histories, time = ratio(lambda: simulation(MOTIONS), history, rounds=3)
        gain = MOTIONS / histories
        detail = f"{1e3 * time / MOTIONS:.2f} ms against {1e3 * time / histories:.0f} ms"
        yield Row(
            f"A motion against OpenSeesPy, {work}",
            f"{gain:.0f} x faster",
            ">= 200",
            gain >= 200,
            detail,
        )

    few, many = (peak_memory(lambda n=n: simulation(n)) for n in (MOTIONS, 10 * MOTIONS))
    growth = many / few
    yield Row(
        "Ten times the motions: memory",
        f"{growth:.2f} x",
        "<= 1.1",
        growth <= 1.1,
        f"{many / 1e6:.0f} MB",
    )

    found = []
    gain, _ = ratio(
        lambda: found.append(simulation(4 * MOTIONS)),
        lambda: found.append(simulation(4 * MOTIONS, jobs=2)),
        rounds=1,
    )
    is_same = all(one == found[0] for one in found)
    detail = "the same result" if is_same else "OTHER RESULTS"
    yield Row("Two cores against one", f"{gain:.2f} x faster", "the same", is_same, detail)

    study = tmdi.load_study(ROOT / "examples" / "yielding.toml")
    designs = []
    histories, time = ratio(lambda: designs.append(study.design(jobs=1)), same_model, rounds=1)
    best = designs[-1].best.simulation
    yield Row(
        "A design at floors 2-0, in histories of OpenSeesPy",
        f"{histories:.0f}",
        "< 600",
        histories < 600 and best.probability <= 0.033,
        f"{time:.0f} s; P = {best.probability:.4f} +/- {best.standard_error:.4f}",
    )
