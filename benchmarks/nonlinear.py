"""Buildings with storeys that yield, on one core, against OpenSeesPy and a NumPy loop."""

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
from tests.spatial import framed
from tmdi._runtime.threads import one_thread
from tmdi.excitation.motions import RandomMotions

FRAME, LIMITS, DEVICE = reference("tmdi")
DURATION = 15.0
STEP = 0.005
MOTIONS = 10_000
LEANEST = replace(FRAME, damping=tmdi.StiffnessDamping(0.03))
"""Dashpots in the storeys alone spare OpenSees the 55 that make up modal damping."""


def random_motion(seed: int = 0) -> tmdi.Record:
    motions = RandomMotions.of(QUAKE, DURATION, steps=round(DURATION / STEP))
    noise = motions.noise(np.random.default_rng(seed), count=1)
    return tmdi.Record(motions.accelerations(noise)[0, 0], STEP)


def in_opensees(
    frame: tmdi.ShearFrame, record: tmdi.Record, device: tmdi.Device | None, add: Call = list
) -> Call:
    """Return one history of the exported model, at the record's step and with no Python between."""
    steps = len(record.acceleration) - 1
    script: dict = {"__name__": "exported"}
    exec(tmdi.to_opensees(frame, record, device), script)
    ops.logFile(os.devnull, "-noEcho")

    def history() -> None:
        script["build"]()
        add()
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


def simulation(
    motions: int, jobs: int = 1, model: tuple = (FRAME, QUAKE, LIMITS, DEVICE)
) -> tmdi.Simulation:
    options = {"sampler": "monte-carlo", "time_step": STEP, "cov": 0.001, "max_samples": motions}
    with warnings.catch_warnings(action="ignore"):  # The budget is meant to run out.
        checked = tmdi.verify(*model, duration=DURATION, jobs=jobs, **options)
    assert checked.simulation.samples == motions
    return checked.simulation


def in_numpy(frame: tmdi.ShearFrame, motions: int = 512) -> Call:
    """Return a plain central-difference loop over all motions at once. It makes them too."""
    masses, stiffnesses = frame.masses[:, None], frame.stiffnesses[:, None]
    hard = frame.hardening[:, None] * stiffnesses
    half_width = (stiffnesses - hard) * frame.yield_drifts[:, None]
    damping = frame.matrices().damping
    maker = RandomMotions.of(QUAKE, DURATION, steps=round(DURATION / STEP))

    def peak_drifts() -> np.ndarray:
        ground = maker.accelerations(maker.noise(np.random.default_rng(0), motions))[:, 0].T.copy()
        velocities, drifts, shears, peaks = np.zeros((4, frame.floor_count, motions))
        for acceleration in ground:
            forces = -shears - damping @ velocities
            forces[:-1] += shears[1:]
            velocities += STEP * (forces / masses - acceleration)
            changes = STEP * velocities
            changes[1:] -= STEP * velocities[:-1]
            drifts += changes
            centres = hard * drifts
            shears = np.clip(
                shears + stiffnesses * changes, centres - half_width, centres + half_width
            )
            np.maximum(peaks, np.abs(drifts), out=peaks)
        return peaks

    return peak_drifts


def against_numpy(work: str, frame: tmdi.ShearFrame) -> Row:
    model = frame, QUAKE, tmdi.Limits(drift=LIMITS.drift), None
    with one_thread():
        share, time = ratio(lambda: simulation(MOTIONS, model=model), in_numpy(frame), rounds=3)
    share *= 512 / MOTIONS
    detail = f"{1e3 * time / MOTIONS:.2f} ms against {1e3 * time / MOTIONS / share:.2f} ms"
    return Row(f"{work}, over a NumPy loop", f"{share:.2f} x", "<= 0.5", share <= 0.5, detail)


def against_opensees(work: str, model: tuple, history: Call, target: float | None) -> Row:
    histories, time = ratio(lambda: simulation(MOTIONS, model=model), history, rounds=3)
    gain = MOTIONS / histories
    return Row(
        f"{work}, against OpenSeesPy",
        f"{gain:.0f} x faster",
        f">= {target}" if target else "",
        gain >= (target or 0),
        f"{1e3 * time / MOTIONS:.2f} ms against {1e3 * time / histories:.0f} ms",
    )


def braced_dampers(damping: float, exponent: float) -> Call:
    """Return what gives each storey in OpenSees a damper on a brace of 1,000 MN/m."""

    def add() -> None:
        no_gap_and_loose_tolerances = 0.0, 1, 1e-3, 1e-3, 2
        values = 1e9, damping, exponent, *no_gap_and_loose_tolerances
        ops.uniaxialMaterial("ViscousDamper", 1000, *values)
        for i in range(10):
            ops.element("zeroLength", 1000 + i, i, i + 1, "-mat", 1000, "-dir", 1)

    return add


def with_dampers(exponent: float) -> Row:
    """OpenSees gets its own material for a damper on a brace, which adds no unknown.

    Above an exponent of 1 that takes about a minute a motion, so no such row is given.
    """
    record = random_motion()
    damper = {"damping": 2e6 * 0.2 ** (0.4 - exponent), "damping_exponent": exponent, "brace": 1e9}
    devices = [tmdi.Damper(floor=i + 1, inerter_floor=i, **damper) for i in range(10)]

    history = in_opensees(LEANEST, record, None, braced_dampers(damper["damping"], exponent))
    model = FRAME, QUAKE, LIMITS, devices
    return against_opensees(f"Ten braced dampers of exponent {exponent:g}", model, history, 150)


def in_three_dimensions() -> Row:
    building = framed.building(10, p_delta=False, yield_drifts=0.02, hardening=0.05)
    pair = random_motion().paired(random_motion(seed=1))

    def history() -> None:
        framed.in_opensees(ops, building, [], pair)
        assert ops.analyze(len(pair.time) - 1, pair.dt) == 0

    model = building, tmdi.Directional(QUAKE, across=1.0), tmdi.Limits(drift=0.06), None
    return against_opensees("Ten storeys of four frames in plan", model, history, 100)


def run() -> Iterator[Row]:
    yield against_numpy("A motion on ten storeys", FRAME)
    stiffnesses = np.linspace(6e9, 2e9, 100)
    tower = tmdi.ShearFrame(9e5, stiffnesses, damping=0.03, yield_drifts=0.01, hardening=0.05)
    yield against_numpy("A motion on a hundred storeys", tower)

    model = FRAME, QUAKE, LIMITS, DEVICE
    same_model = in_opensees(FRAME, random_motion(), DEVICE)
    yield against_opensees("Ten storeys and a TMDI", model, same_model, 200)
    leanest = in_opensees(LEANEST, random_motion(), DEVICE)
    yield against_opensees("The same with its leanest damping", model, leanest, 200)
    yield from map(with_dampers, (0.15, 0.4, 0.7, 1.0))
    yield in_three_dimensions()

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
        rounds=5,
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
