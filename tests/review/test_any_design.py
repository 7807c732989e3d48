"""Whatever is designed can be reviewed and reported: no topic fails, and no number is NaN."""

import math
import warnings
from dataclasses import replace

import numpy as np
import pytest

import tmdi
from tests import oracle
from tests.cases import shaking
from tests.strategies import log_uniform, random_problem
from tmdi.models.devices.catalogue import KINDS
from tmdi.models.devices.device import has_two_terminals, quantities

MAXWELL = tmdi.network([tmdi.Spring("k", "floor", "a"), tmdi.Dashpot("c", "a", "ground")])
EVERY_KIND = [*dict.fromkeys(KINDS.values()), MAXWELL]


def any_device(rng, frame):
    kind = EVERY_KIND[rng.integers(len(EVERY_KIND))]
    mass, omega = frame.total_mass, frame.frequencies[0]
    sizes = {"mass": 0.02 * mass, "inertance": 0.2 * mass, "loss_factor": 0.4}
    sizes |= {"stiffness": 0.1 * mass * omega**2, "damping": 0.05 * mass * omega}
    values = {
        name: sizes[what] * log_uniform(rng, 0.2, 5) for name, what in quantities(kind).items()
    }
    lower, upper = sorted(rng.choice(frame.floor_count + 1, 2, replace=False).tolist())
    if has_two_terminals(kind):
        values["inerter_floor"] = lower
    # A brace keeps the ground's acceleration from the floors, so that every rate is finite.
    return kind(floor=upper, **values, brace=30 * mass * omega**2)


def any_case(seed):
    rng = np.random.default_rng(seed)
    frame, quake, limits, _ = random_problem(rng, rng.uniform(3, 6))
    devices = [any_device(rng, frame) for _ in range(1 + (seed % 5 == 0))]
    limits = replace(limits, stroke=None)
    duration = 20 * frame.periods[0]
    if seed % 4 == 1:
        records = [shaking(800 + 200 * i, duration / 800, seed=i) for i in range(3)]
        quake = tmdi.RecordSet(records, scatter=seed % 8 == 1)
        quake = quake.scaled(0.7 / quake.rms)
    if seed % 4 == 2:
        quake = tmdi.Transient(quake, tmdi.Jennings(duration / 5, duration / 2, 8 / duration))
    if seed % 7 == 3:
        matrices = np.diag(frame.masses), oracle.chain(frame.stiffnesses)
        frame = tmdi.MatrixStructure(*matrices, damping=0.03)
    if seed % 7 == 5:
        springs = {"x": frame.stiffnesses, "y": 1.3 * frame.stiffnesses}
        springs["rotation"] = 150 * frame.stiffnesses
        plan = {"eccentricities": {"x": 2.0, "y": 1.0}, "points": {"corner": (12, 8)}}
        frame = tmdi.TorsionalFrame(frame.masses, 90 * frame.masses, springs, 0.03, **plan)
        devices = [replace(one, direction=0.4, position=(3, 4)) for one in devices]
        if not quake.transient:
            quake = tmdi.Directional(quake, "worst", across=0.5)
    return frame, quake, limits, devices, duration


def check(seed):
    frame, quake, limits, devices, duration = any_case(seed)
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        found = tmdi.review(frame, quake, limits, devices, duration=duration, jobs=1)
    assert {"target", "yield", "worse", "scatter", "size"} <= {one.topic for one in found}
    for one in found:
        if one.topic != "directions":  # That says only what was not checked, and has no figure.
            assert math.isfinite(one.value) and one.value >= 0, one
        assert not {"could", "nan", "inf", "infinite"} & set(one.message.split()), one
    assert all(math.isfinite(peak.with_devices) for peak in found.peaks)


@pytest.mark.parametrize("seed", range(8))
def test_a_few(seed):
    check(seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8, 80))
def test_many(seed):
    check(seed)


def test_a_network_to_the_ground_has_a_rival_to_the_ground():
    frame, quake, limits, _, duration = any_case(0)
    device = MAXWELL(floor=frame.floor_count, k=frame.stiffnesses[0], c=frame.total_mass)
    found = tmdi.review(frame, quake, limits, device, duration=duration)
    assert f"from the ground to floor {frame.floor_count}" in found["rival"].message
