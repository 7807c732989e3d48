"""Counted crossings against closed forms, and against samplers that share nothing with them."""

import math
from dataclasses import replace

import numpy as np
import pytest
import scipy.interpolate
from pytest import approx

import tmdi
from tests.cases import DEVICE, FRAME, LIMITS, QUAKE
from tests.simulation.test_stationary import STEPPED, assert_agree, simulated, small_case
from tests.spatial import cases as spatial
from tests.strategies import random_problem
from tmdi.reliability.counting.kernel import Counts, Forcings, count_events

COUNTED = "crossing-count"
JENNINGS = tmdi.Jennings(1, 2, 1.5)
PULSE = tmdi.VelocityPulse(0.12, 0.8, 1.5)


def test_the_kernel_counts_the_crossings_of_hermites_cubics():
    rng = np.random.default_rng(0)
    count, responses, steps = 300, 3, 12
    motions = rng.normal(0, [[[0.5]], [[1.5]]], (count, 2, responses, steps + 1)).astype("f")
    zeros = np.zeros(count, int)
    forcings = Forcings(zeros, np.arange(count), zeros, zeros, zeros, 0.0 * zeros, 0.0 * zeros)
    counts = Counts(np.zeros(count), zeros.copy())
    weights = np.array([1.0, 100, 10_000])
    count_events(
        motions,
        np.zeros((1, 2, *motions.shape[1:]), "f"),
        forcings,
        weights,
        np.full(responses, 1 / 3, "f"),
        *np.empty((2, steps + 1), "f"),
        counts,
    )
    for (values, slopes), events, first in zip(motions, *counts, strict=True):
        expected, times = 0, []
        for own, slope, weight in zip(values, slopes, weights, strict=True):
            cubic = scipy.interpolate.CubicHermiteSpline(np.arange(steps + 1), own, slope)
            found = [-abs(own[0])] if abs(own[0]) > 1 else []
            for side in (1, -1):
                roots = cubic.solve(side, extrapolate=False)
                found += list(roots[side * cubic(roots, 1) > 0])
            expected += weight * len(found)
            times.append(min(found, default=math.inf))
        assert events == expected
        assert times[first] <= min(times) + 2e-3


def test_a_moment_of_shaking_fails_if_it_starts_outside():
    case = tmdi.ShearFrame(1.0, 100.0, 0.3), QUAKE, tmdi.Limits(drift=0.04)
    (drift,) = tmdi.assess(*case).responses
    expected = 0.01 * drift.rice_rate + math.erfc(0.04 / drift.std / math.sqrt(2))
    found = simulated(case, duration=0.01)
    assert (found.method, found.probability) == (COUNTED, approx(expected, rel=2e-3))
    assert found.interval[0] < found.probability < found.interval[1]


def test_a_response_that_is_limited_twice_counts_once():
    frame = tmdi.ShearFrame(1.0, 100.0, 0.05)
    once = simulated((frame, QUAKE, tmdi.Limits(drift=0.08)), cov=0.005)
    twice = simulated((frame, QUAKE, tmdi.Limits(drift=0.08, displacement=0.08)), cov=0.005, seed=1)
    assert_agree(once, twice)


def test_responses_that_differ_only_in_their_higher_modes():
    """A step that follows the first mode alone would make them fail together."""
    frame = tmdi.ShearFrame([1e4] * 4, 6e6, damping=0.04)
    quake = tmdi.CloughPenzien(8.0, 0.25, 1.0, 0.8, rms=1.0)
    loose = tmdi.assess(frame, quake, tmdi.Limits(drift=1e3, acceleration=90.0))
    limits = tmdi.Limits(
        drift=[7 * loose.response("drift_2").std if i == 1 else math.inf for i in range(4)],
        acceleration=[math.inf] * 3 + [7 * loose.response("acceleration_4").std],
    )
    case = frame, quake, limits
    found = simulated(case, cov=0.02, seed=3)
    assert_agree(found, simulated(case, sampler=STEPPED, cov=0.012))
    precise = [simulated(case, cov=0.002, time_step=step) for step in (None, found.time_step / 4)]
    assert_agree(*precise)


def test_a_narrow_peak_between_the_harmonics_is_found():
    frame = tmdi.ShearFrame([1e4] * 3, 4e6, damping=0.004)
    device = tmdi.Damper(floor=1, inerter_floor=0, damping=2e5)
    loose = tmdi.assess(frame, QUAKE, tmdi.Limits(drift=1e3), device)
    case = frame, QUAKE, tmdi.Limits(drift=[4 * one.std for one in loose.responses]), device
    assert_agree(simulated(case, cov=0.01), simulated(case, sampler=STEPPED, cov=0.015))


@pytest.mark.parametrize(
    "quake",
    [
        tmdi.Transient(QUAKE, JENNINGS),
        tmdi.Transient(QUAKE, JENNINGS, PULSE),
        tmdi.Transient(QUAKE, tmdi.SaragoniHart(2.0), replace(PULSE, time=0.9)),
        tmdi.Transient(QUAKE.scaled(0.8), None, PULSE, duration=3),
    ],
)
def test_envelopes_and_pulses_against_importance_sampling(quake):
    frame, _, limits, _ = small_case(3.5)
    case = frame, quake, limits
    found = simulated(case, duration=None, cov=0.01)
    other = simulated(case, duration=None, sampler=STEPPED)
    assert found.method == COUNTED
    assert_agree(found, other)
    assert found.first_failures == approx(other.first_failures, abs=0.05)


@pytest.mark.slow
def test_two_components_on_an_eccentric_building():
    case = spatial.BUILDING, spatial.BOTH, spatial.LIMITS, spatial.TMD
    found = simulated(case, cov=0.005)
    assert found.method == COUNTED
    assert_agree(found, simulated(case, sampler=STEPPED, cov=0.015))


def test_an_envelope_that_jumps_is_left_to_importance_sampling():
    frame, _, limits, _ = small_case(3.5)
    case = frame, tmdi.Transient(QUAKE, tmdi.TabulatedEnvelope([0, 3], [1, 1])), limits
    assert simulated(case, cov=0.1).method == STEPPED
    with pytest.raises(tmdi.InputError, match="because the envelope jumps"):
        simulated(case, sampler=COUNTED)


def test_a_building_that_rings_for_hours_is_left_to_importance_sampling():
    frame = tmdi.ShearFrame(1.0, 1e4, 1e-7)
    (drift,) = tmdi.assess(frame, QUAKE, tmdi.Limits(drift=1e3)).responses
    found = simulated((frame, QUAKE, tmdi.Limits(drift=4 * drift.std)), cov=0.05)
    assert found.method == STEPPED
    # Its amplitude is Rayleigh's, and never changes.
    assert found.probability == approx(math.exp(-8), rel=0.2)


@pytest.mark.filterwarnings("ignore::tmdi.TmdiWarning")
@pytest.mark.parametrize("factor", [1e-25, 1e20])
def test_any_strength_fits_single_precision(factor):
    frame, quake, limits, _ = small_case(5.0)
    scaled = replace(limits, drift=[factor * one for one in limits.drift])
    found = simulated((frame, quake.scaled(factor), scaled))
    assert found.probability == approx(simulated((frame, quake, limits)).probability, rel=1e-3)


def test_a_step_that_is_asked_for_is_taken_unless_it_is_too_long():
    case = small_case(4.0)
    assert simulated(case, time_step=0.007).time_step == approx(3 / 429)
    assert simulated(case, time_step=1.0) == simulated(case)


@pytest.mark.parametrize("budget", [2, 7, 40, 300, 700])
def test_a_budget_is_kept(budget):
    with pytest.warns(tmdi.TmdiWarning, match="sample budget ran out"):
        found = simulated(small_case(4.0), max_samples=budget, cov=0.005)
    assert not found.converged
    assert 0.85 * budget <= found.samples <= budget


def test_it_needs_a_linear_model():
    frame = replace(FRAME, yield_drifts=0.03)
    with pytest.raises(tmdi.InputError, match="crossing count needs a linear model"):
        simulated((frame, QUAKE, LIMITS, DEVICE), sampler=COUNTED)


@pytest.mark.slow
@pytest.mark.parametrize("transient", [False, True])
def test_intervals_cover_the_truth(transient):
    frame, quake, limits, _ = small_case(2.8)
    case = frame, tmdi.Transient(quake, JENNINGS, duration=3) if transient else quake, limits
    truth = simulated(case, cov=0.002, seed=10**6).probability
    runs = [simulated(case, seed=seed) for seed in range(500)]
    covers = np.mean([run.interval[0] <= truth <= run.interval[1] for run in runs])
    assert 0.92 <= covers <= 0.98
    assert np.mean([run.probability for run in runs]) == approx(truth, rel=0.005)


@pytest.mark.slow
def test_no_bias_on_random_buildings():
    ratios = []
    for seed in range(24):
        rng = np.random.default_rng(seed)
        case = random_problem(rng, barrier=rng.uniform(3, 7))
        duration = 5 * case[0].periods[0]
        counted = simulated(case, duration=duration, cov=0.005, seed=seed)
        stepped = simulated(case, duration=duration, cov=0.015, seed=seed, sampler=STEPPED)
        ratios.append(counted.probability / stepped.probability * (1 - stepped.time_step_bias))
    assert np.mean(ratios) == approx(1, abs=0.008)
    assert np.std(ratios) < 0.024
