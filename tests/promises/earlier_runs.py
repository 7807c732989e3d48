"""The runs whose checkpoints release 1 wrote into `data/format_1_checkpoints`, a folder each."""

from dataclasses import replace

import numpy as np

import tmdi

FRAME = tmdi.ShearFrame([4e5, 4e5], 3e8, damping=tmdi.RayleighDamping(0.03), heights=3.0)
QUAKE = tmdi.CloughPenzien(15.0, 0.6, 1.5, 0.8, rms=0.8)
LIMITS = tmdi.Limits(drift=[0.02, np.inf])
TMD = tmdi.TMD(floor=2, mass=2e4, stiffness=5e6, damping=8e4)
SPACE = tmdi.DeviceSpace("tmd", [2], mass_ratio=0.02)
MAXWELL = tmdi.network([tmdi.Spring("k", "floor", "a"), tmdi.Dashpot("c", "a", "ground")], "m")
STIFFNESS = 3e8 * np.array([[2.0, -1], [-1, 1]])


def design(frame=FRAME, quake=QUAKE, limits=LIMITS, space=SPACE, **options):
    return lambda jobs: tmdi.optimise(frame, quake, limits, space, jobs=jobs, **options).best


def batch(rms):
    samples = {"rms": rms, "stiffnesses": np.full((len(rms), 2), 2.9e8)}
    return lambda jobs: tmdi.assess_batch(FRAME, QUAKE, LIMITS, TMD, samples, jobs=jobs)


def layout(jobs):
    space = tmdi.DeviceSpace("fsi", [[2, 1]], inertance=1e5)
    return tmdi.select_layout(FRAME, QUAKE, None, space, objective=tmdi.Variance(), jobs=jobs)


STILL_RIGHT = {
    "spectrum": design(quake=tmdi.Eurocode8(2.0, "B")),
    "envelope": design(quake=tmdi.Transient(QUAKE, tmdi.Jennings(2, 8, 0.5))),
    "network": design(space=tmdi.DeviceSpace(MAXWELL, [1], k=1e8, c=tmdi.Range(1e5, 1e7))),
    "gain": design(quake=None, limits=None, objective=tmdi.PeakGain("drift", floor=1)),
    "tradeoff": lambda jobs: tmdi.trade_off(
        FRAME, QUAKE, LIMITS, SPACE, "mass_ratio", [0.01, 0.02], duration=15, jobs=jobs
    ),
    "batch": batch([0.7, 0.8]),
    "demands": lambda jobs: tmdi.peak_demands(FRAME, QUAKE, TMD, count=3, duration=4, jobs=jobs),
}

CORRECTED = {
    "stiff": design(quake=replace(QUAKE, zeta_f=1.0), space=replace(SPACE, brace=1e16)),
    "layout": layout,  # A dashpot at its upper bound makes the system stiff.
    "tight": design(limits=tmdi.Limits(drift=1e-4)),
    "reduced": design(frame=tmdi.MatrixStructure([4e5, 4e5], STIFFNESS, 0.03, modes=1)),
    "robust": design(
        uncertainty=tmdi.Uncertainty({"rms": tmdi.Scatter("lognormal", 0.3)}, samples=16),
        duration=15,
    ),
    "strong_batch": batch([0.7, 80.0]),
    "risk": lambda jobs: tmdi.risk(FRAME, QUAKE, LIMITS, duration=15, earthquakes=200, jobs=jobs),
}


def verify(jobs):
    return tmdi.verify(FRAME, QUAKE, LIMITS, TMD, duration=5, cov=0.1, jobs=jobs)
