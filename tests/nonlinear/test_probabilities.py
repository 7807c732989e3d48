"""Simulated probabilities against the reference, and against the linear samplers."""

import math
import warnings
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests import cases
from tests.nonlinear.cases import (
    DURATION,
    ELASTIC,
    NEVER_YIELDS,
    QUAKE,
    REFERENCE,
    TID,
    YIELDING,
    errors_apart,
    from_rest,
    reference,
)
from tests.published import page
from tmdi.excitation.motions import RandomMotions
from tmdi.reliability.nonlinear.tails import reliability_index

COMMON = [name for name, case in REFERENCE.items() if case["probability"] > 0.05]
STRONG = QUAKE.scaled(1.7)
WEAK = QUAKE.scaled(0.55)


def simulated(frame, quake, limits, device=TID, **options):
    options = {"duration": DURATION, "jobs": 1} | options
    return tmdi.verify(frame, quake, limits, device, **options).simulation


def check_reference(name, cov):
    frame, limits, device = reference(name)
    found = simulated(frame, cases.QUAKE, limits, device, duration=15, cov=cov)
    assert errors_apart(found, SimpleNamespace(**REFERENCE[name])) < 3
    return found


@pytest.mark.parametrize("name", ["bare", "tmdi", "tuned as if linear"])
def test_the_reference_roughly(name):
    check_reference(name, cov=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("name", REFERENCE)
def test_the_reference(name):
    found = check_reference(name, cov=0.015 if name in COMMON else {"rare": 0.12}.get(name, 0.05))
    (ours,) = [
        row[4]
        for row in page.rows("Device", "Yield drift (cm)")
        if REFERENCE[name]["probability"] == page.printed(row[3])
    ]
    assert found.probability == approx(float(ours), abs=4 * found.standard_error)


@pytest.mark.filterwarnings("ignore:the limit on .* standard deviations")
@pytest.mark.parametrize(
    ("quake", "pulse", "limits"),
    [
        (QUAKE, None, tmdi.Limits(drift=0.028, acceleration=7.0, stroke=0.05)),
        (tmdi.Eurocode8(pga=2.4, ground="C", duration=DURATION), None, tmdi.Limits(drift=0.025)),
        (QUAKE, tmdi.VelocityPulse(0.4, period=0.8, time=2.0), tmdi.Limits(drift=0.06)),
        (QUAKE, None, tmdi.Limits(drift=0.055)),
    ],
)
@pytest.mark.slow
def test_with_yield_out_of_reach_it_is_the_linear_probability_from_rest(quake, pulse, limits):
    linear = simulated(ELASTIC, from_rest(quake, pulse=pulse), limits, cov=0.02)
    rare = linear.probability < 1e-3
    shaking = tmdi.Transient(quake, pulse=pulse, duration=DURATION) if pulse else quake
    ours = simulated(NEVER_YIELDS, shaking, limits, cov=0.08 if rare else 0.025)
    assert 1e-9 < linear.probability < 0.7
    assert errors_apart(ours, linear) < 3
    if rare or linear.probability > 0.05:
        assert ours.method == ("subset-simulation" if rare else "monte-carlo")
    assert ours.first_failures == approx(linear.first_failures, abs=0.1)


@pytest.mark.parametrize("quake", [QUAKE, tmdi.CloughPenzien(12.0, 0.05, 0.3, 0.3, rms=1.0)])
def test_the_motions_have_the_covariance_of_the_spectrum(quake):
    """One motion for each single normal number gives the covariance exactly."""
    motions = RandomMotions.of(quake, duration=4.0, steps=100)
    basis = motions.accelerations(np.eye(motions.size, dtype=np.float32)[:, None])[:, 0]
    omega = np.linspace(0, np.pi / motions.dt, 200_001)
    lags = motions.dt * np.arange(101)
    exact = 2 * np.trapezoid(quake.psd(omega) * np.cos(omega * lags[:, None]), omega)
    assert basis.T @ basis[:, 0] == approx(exact, abs=0.004 * exact[0])


def scatter_over_seeds(frame, limits, seeds, cov):
    runs = [simulated(frame, QUAKE, limits, cov=cov, seed=seed) for seed in range(seeds)]
    found = np.array([run.probability for run in runs])
    stated = math.sqrt(np.mean([run.standard_error**2 for run in runs]))
    return found, stated


@pytest.mark.slow
def test_subset_simulation_has_no_bias_and_an_honest_error():
    limits = tmdi.Limits(drift=0.052)
    truth = simulated(ELASTIC, from_rest(QUAKE), limits, cov=0.005).probability
    found, stated = scatter_over_seeds(NEVER_YIELDS, limits, seeds=60, cov=0.1)
    assert 1e-6 < truth < 1e-4
    assert 1 / 1.3 < found.std(ddof=1) / stated < 1.3
    assert found.mean() == approx(truth, abs=3 * stated / math.sqrt(60))


def test_the_two_samplers_agree_on_a_frame_that_yields():
    limits = tmdi.Limits(drift=0.055, residual_drift=0.03)
    plain, subsets = (
        simulated(YIELDING, QUAKE, limits, cov=0.1, sampler=sampler)
        for sampler in ("monte-carlo", "subset-simulation")
    )
    assert subsets.samples < plain.samples
    assert errors_apart(plain, subsets) < 3


@pytest.mark.slow
def test_a_capped_force_near_its_limit_does_not_hide_a_rare_drift():
    capped = replace(TID, force_cap=3e5)
    alone, beside = (
        simulated(YIELDING, QUAKE, tmdi.Limits(drift=0.09, **more), capped, cov=0.12)
        for more in ({}, {"inerter_force": 3.3e5})
    )
    assert alone.probability < 3e-3
    assert errors_apart(alone, beside) < 3
    assert beside.first_failures["inerter_force"] == 0


def test_failure_out_of_reach_is_a_bound():
    with pytest.warns(tmdi.TmdiWarning, match="upper bound"):
        found = simulated(YIELDING, QUAKE, tmdi.Limits(drift=1.5), cov=0.2)
    assert (found.upper_bound, found.probability) == (True, approx(1e-10))
    assert found.samples < 20_000


def test_a_budget_is_kept():
    with pytest.warns(tmdi.TmdiWarning, match="sample budget ran out"):
        found = simulated(YIELDING, QUAKE, tmdi.Limits(drift=0.07), max_samples=15_000)
    assert 10_000 < found.samples <= 15_000
    assert not found.converged


def test_a_collapse_is_a_failure():
    frame = replace(YIELDING, yield_drifts=0.004, hardening=0, heights=1.0, p_delta=True)
    found = simulated(frame, WEAK, tmdi.Limits(acceleration=90.0), None, cov=0.05)
    collapse_drift = 1.6e8 * 0.004 / (8e5 * cases.G)
    limits = tmdi.Limits(drift=[0.999 * collapse_drift, 0.999 * 1.5 * collapse_drift])
    by_drift = simulated(frame, WEAK, limits, None, cov=0.05, time_step=found.time_step)
    assert found.first_failures["collapse"] == 1
    assert 0.02 < found.probability < 0.9
    assert errors_apart(found, by_drift) < 3


@pytest.mark.slow
def test_a_coarse_step_is_refined_or_else_reported():
    limits = tmdi.Limits(acceleration=[6.0, np.inf])
    chosen = simulated(YIELDING, STRONG, limits, cov=0.02)
    with pytest.warns(tmdi.TmdiWarning, match="the time step may hide"):
        coarse = simulated(YIELDING, STRONG, limits, cov=0.02, time_step=0.05)
    fine = simulated(YIELDING, STRONG, limits, cov=0.02, time_step=chosen.time_step / 3, seed=1)
    assert errors_apart(chosen, fine) < 3 < errors_apart(coarse, fine)


def test_assess_gives_the_simulated_probability_and_no_other():
    result = tmdi.assess(
        YIELDING, STRONG, tmdi.Limits(ductility=2.5), TID, duration=DURATION, jobs=1
    )
    assert result.route == "simulation"
    assert result.failure_probability(DURATION) == approx(result.simulation.probability)
    assert result.simulation.standard_error <= 0.05 * result.simulation.probability
    same = simulated(YIELDING, STRONG, tmdi.Limits(drift=0.05), cov=0.05)
    assert result.simulation.probability == approx(same.probability)
    with pytest.raises(tmdi.InputError, match="simulated for 4 s: assess it again with duration=8"):
        result.failure_probability(8)


def test_median_peaks_are_the_linear_ones_where_nothing_yields():
    ours = tmdi.assess(NEVER_YIELDS, QUAKE, tmdi.Limits(drift=0.02), TID, duration=DURATION, jobs=1)
    peaks = tmdi.peak_demands(ELASTIC, from_rest(QUAKE), TID, count=3000, jobs=1).peaks
    for name in ("drift_1", "drift_2"):
        assert ours.response(name).peak == approx(np.median(peaks[name]), rel=0.04)


def test_the_same_for_any_jobs(ready_helpers):
    with warnings.catch_warnings(action="ignore"):
        one, two = (
            simulated(YIELDING, QUAKE, tmdi.Limits(drift=0.06), max_samples=20_000, jobs=jobs)
            for jobs in (1, 2)
        )
    assert one == two


@pytest.mark.parametrize("index", [-1.0, 1.0, 2.5, 4.0])
def test_the_smooth_estimate_of_a_known_tail(index):
    z = np.random.default_rng(0).standard_normal(20_000)
    ratios = 1.5 * np.exp(0.15 * (z - index)) - 0.5
    capped = np.full_like(ratios, 0.99)
    # A fit over the last hundred motions gives the slope to a tenth.
    allowed = 0.05 + 0.2 * max(index - 3, 0)
    assert reliability_index(np.c_[ratios, capped]) == approx(index, abs=allowed)


@pytest.mark.parametrize("limits", [tmdi.Limits(drift=3.0), tmdi.Limits(residual_drift=3.0)])
@pytest.mark.filterwarnings("ignore:the .*drift limit is 3 m")
def test_a_collapse_just_after_the_shaking_counts_whatever_the_limits_are(limits):
    """Neither limit can be reached. A separate program with free vibration gives 0.438."""
    frame = tmdi.ShearFrame([5e5] * 2, [1e8, 8e7], 0.03, 3.5, yield_drifts=0.012, p_delta=True)
    quake = tmdi.CloughPenzien(9.42, 0.4, 1.57, 0.8, rms=1.3)
    found = tmdi.verify(frame, quake, limits, duration=6, cov=0.03, jobs=1).simulation
    assert found.probability == approx(0.438, abs=0.04)


@pytest.mark.parametrize("sampler", ["monte-carlo", "auto"])
def test_a_force_above_the_cap_is_never_reached_and_its_probability_is_a_small_bound(sampler):
    frame = tmdi.ShearFrame([5e5] * 2, 2e8, 0.03)
    quake = tmdi.CloughPenzien(9.42, 0.4, 1.57, 0.8, rms=1.0)
    damper = tmdi.Damper(floor=1, inerter_floor=0, damping=6e6, brace=3e8, force_cap=8e5)
    limits = tmdi.Limits(device_force=8.001e5, damper_force=8.001e5)
    options = {"duration": 3, "cov": 0.3, "max_samples": 3000, "sampler": sampler, "jobs": 1}
    with pytest.warns(tmdi.TmdiWarning):
        found = tmdi.verify(frame, quake, limits, damper, **options).simulation
    assert found.upper_bound and found.probability < 0.01
