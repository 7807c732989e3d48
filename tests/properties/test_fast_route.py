"""The O(n^2) route is right when it answers, and declines when it cannot vouch for its digits."""

import numpy as np
import pytest
from hypothesis import given, settings
from pytest import approx

import tmdi
from tests.cases import FRAME, LIMITS, QUAKE
from tests.strategies import (
    generators,
    log_uniform,
    random_frame,
    random_network,
    random_quake,
    random_tmdi,
)
from tmdi.models.system import System
from tmdi.response.solvers.routes import stationary_statistics
from tmdi.response.solvers.secular.solver import SECULAR
from tmdi.response.transfer import DeclinedError

SCHUR = tmdi.Method(route="schur")


def answered(frame, quake, *devices):
    """Return whether the route answers, having held any answer against the Schur route."""
    system = System(frame, devices)
    names = tuple(s.name for s in system.signals if s.family in ("drift", "acceleration"))
    try:
        fast = SECULAR.solve(system, quake, names)
    except DeclinedError:
        return False
    plain = stationary_statistics(system, quake, names, "schur")
    for name in ("std", "frequency", "mean_frequency", "concentration"):
        assert getattr(fast, name) == approx(getattr(plain, name), rel=2e-5, abs=0)
    assert fast.correlation == approx(plain.correlation, abs=2e-5)
    return True


def test_it_answers_for_nearly_every_tmdi():
    rng = np.random.default_rng(0)
    frames = [random_frame(rng, most=30) for _ in range(100)]
    assert sum(answered(f, random_quake(rng), random_tmdi(rng, f)) for f in frames) >= 95


@settings(max_examples=150)
@given(generators)
def test_any_answer_for_a_network_is_right(rng):
    frame, quake = random_frame(rng), random_quake(rng)
    device = random_network(rng, frame)
    answered(frame, quake, device)
    variances = [
        tmdi.assess(frame, quake, None, device, objective=tmdi.Variance("drift"), method=method)
        for method in (tmdi.Method(), SCHUR)
    ]
    assert variances[0].objective == approx(variances[1].objective, rel=1e-5)


@given(generators)
def test_twin_devices_give_repeated_poles_and_the_same_rate(rng):
    frame = random_frame(rng)
    device, quake = random_tmdi(rng, frame), random_quake(rng)
    answered(frame, quake, device, device)
    std = tmdi.assess(frame, quake, None, objective=tmdi.Variance("drift")).objective ** 0.5
    problem = frame, quake, tmdi.Limits(drift=3 * std), [device, device]
    expected = tmdi.assess(*problem, method=SCHUR).log_rate
    assert tmdi.assess(*problem).log_rate == approx(expected, rel=1e-4, abs=1e-3)


@pytest.mark.parametrize("gap", [0, 1e-13, 1e-10, 1e-7, 1e-4, 1e-2])
def test_a_soil_pole_near_the_frames(gap):
    quake = tmdi.CloughPenzien(FRAME.frequencies[0] * (1 + gap), 0.03, 1.57, 0.8, rms=0.12)
    assert answered(FRAME, quake) == (gap >= 1e-4)
    expected = tmdi.assess(FRAME, quake, LIMITS, method=SCHUR).rate
    assert tmdi.assess(FRAME, quake, LIMITS).rate == approx(expected, rel=1e-4)


@given(generators)
def test_a_light_device_near_critical_damping(rng):
    device = tmdi.TMD.from_ratios(
        FRAME,
        floor=10,
        mass_ratio=log_uniform(rng, 1e-12, 1e-3),
        frequency_ratio=rng.uniform(0.5, 3),
        damping_ratio=1 + rng.choice([-1, 0, 1]) * log_uniform(rng, 1e-12, 1e-3),
    )
    answered(FRAME, QUAKE, device)
    expected = tmdi.assess(FRAME, QUAKE, LIMITS, device, method=SCHUR).rate
    assert tmdi.assess(FRAME, QUAKE, LIMITS, device).rate == approx(expected, rel=1e-4)
