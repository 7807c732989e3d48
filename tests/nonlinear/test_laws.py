"""Each law against a closed form, or against SciPy's integration of its equation."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import tmdi
from tests.cases import G
from tests.nonlinear.cases import ELASTIC, TID, YIELDING, strong

MASS, STIFFNESS, YIELD = 1e5, 1e7, 0.02
STOREY = tmdi.ShearFrame(MASS, STIFFNESS, damping=0.0, heights=3.0)


def steady(acceleration, seconds=2.0):
    return tmdi.Record(np.full(round(seconds / 0.01) + 1, -acceleration), 0.01)


@pytest.mark.parametrize("hysteresis", ["bilinear", "peak-oriented"])
@pytest.mark.parametrize("load", [0.4, 0.7, 0.9])
def test_a_sudden_load_does_as_much_work_as_the_storey_takes(hysteresis, load):
    frame = replace(STOREY, yield_drifts=YIELD, hysteresis=hysteresis)
    run = tmdi.history(frame, steady(load * STIFFNESS * YIELD / MASS))
    ductility = 2 * load if load < 0.5 else 1 / (2 * (1 - load))
    assert run.peaks["ductility_1"] == approx(ductility, rel=0.002)
    plastic_work = STIFFNESS * YIELD**2 * max(ductility - 1, 0)
    assert run.energy.hysteresis == approx(plastic_work, rel=0.005, abs=1e-6)


def test_the_residual_drift_is_the_plastic_part_of_the_peak():
    frame = replace(STOREY, yield_drifts=YIELD, damping=0.02)
    pulse = np.append(-2.5 * np.hanning(60), np.zeros(20))
    run = tmdi.history(frame, tmdi.Record(pulse, 0.01))
    assert run.peaks["ductility_1"] > 2
    plastic = run.peaks["drift_1"] - YIELD
    assert run.peaks["residual_drift_1"] == approx(plastic, rel=0.003)
    assert run["residual_drift_ratio_1"] == approx(plastic / 3.0, rel=0.003)


def integrated(record, rates, states):
    """Return the states at the record's samples, of x'' = rates(x, v, ...) - a_g and the rest."""

    def derivatives(time, y):
        acceleration, *others = rates(*y)
        return y[1], acceleration - np.interp(time, record.time, record.acceleration), *others

    span = 0, record.duration
    options = {"t_eval": record.time, "rtol": 1e-7, "atol": 1e-10, "max_step": record.dt}
    return solve_ivp(derivatives, span, np.zeros(states), **options).y


def test_bouc_wen():
    def rates(x, v, z):
        shear = 0.1 * STIFFNESS * x + 0.9 * STIFFNESS * YIELD * z
        return -shear / MASS, v / YIELD * (1 - z**2 * (1 + np.sign(z * v)) / 2)

    frame = replace(STOREY, yield_drifts=YIELD, hardening=0.1, hysteresis="bouc-wen")
    record = strong(samples=150)
    drifts, *_ = integrated(record, rates, states=3)
    assert np.abs(drifts).max() > 2 * YIELD
    assert tmdi.history(frame, record)["drift_1"] == approx(drifts, abs=0.003 * abs(drifts).max())


@pytest.mark.parametrize("exponent", [0.5, 2.0])
def test_a_power_law_damper(exponent):
    def rates(x, v):
        return (-(STIFFNESS * x + 2e5 * np.sign(v) * abs(v) ** exponent) / MASS,)

    record = strong(samples=120)
    damper = tmdi.Damper(floor=1, inerter_floor=0, damping=2e5, damping_exponent=exponent)
    drifts, speeds = integrated(record, rates, states=2)
    run = tmdi.history(STOREY, record, damper)
    assert run["drift_1"] == approx(drifts, abs=0.004 * abs(drifts).max())
    assert run.peaks["damper_force"] == approx(2e5 * abs(speeds).max() ** exponent, rel=0.01)


def test_a_helical_inerter_with_its_true_law():
    part = tmdi.HelicalInerter(piston_radius=0.1, channel_radius=0.03, velocity_std=0.1)
    ideal = tmdi.IPD(floor=1, inerter_floor=0, inertance=part.inertance, damping=part.damping)

    def rates(x, v):
        return (-(STIFFNESS * x + part.damping_force(v)) / (MASS + part.mass + part.inertance),)

    record = strong(samples=120)
    loaded = (MASS + part.mass) / (MASS + part.mass + part.inertance)
    drifts, _ = integrated(replace(record, acceleration=loaded * record.acceleration), rates, 2)
    true, linearised = (
        tmdi.history(STOREY, record, tmdi.as_built(ideal, part, true_law=law))["drift_1"]
        for law in (True, False)
    )
    assert true == approx(drifts, abs=0.003 * abs(drifts).max())
    assert linearised != approx(drifts, abs=0.01 * abs(drifts).max())


@pytest.mark.parametrize("load", [0.5, 3.0])
def test_friction_holds_and_then_takes_its_own_force_off_the_load(load):
    joint = tmdi.network([tmdi.Friction("slip_force", "floor", "inerter_floor")])
    device = joint(floor=1, inerter_floor=0, slip_force=1e5)
    run = tmdi.history(STOREY, steady(load * 1e5 / MASS, seconds=0.6), device)
    assert run.peaks["drift_1"] == approx(2 * max(load - 1, 0) * 1e5 / STIFFNESS, abs=4e-5)
    assert run.peaks["friction_force"] == approx(min(load, 1) * 1e5, rel=0.02)


@pytest.mark.parametrize("stiffness", [1e7, 1e9])
def test_a_stop_stores_the_work_that_the_spring_does_not(stiffness):
    stroke, load = 0.01, 2e5
    stop = {"stroke": stroke, "stiffness": stiffness}
    device = tmdi.Damper(floor=1, inerter_floor=0, damping=0, stop=stop)
    run = tmdi.history(STOREY, steady(load / MASS, seconds=0.5), device)
    # load x = k x^2 / 2 + k_s (x - stroke)^2 / 2
    peak = max(
        np.roots(
            [(STIFFNESS + stiffness) / 2, -load - stiffness * stroke, stiffness * stroke**2 / 2]
        )
    )
    assert run.peaks["stroke"] == approx(peak, rel=0.002)
    assert run.peaks["stop_force"] == approx(stiffness * (peak - stroke), rel=0.005)


def test_a_cap_holds_the_force_on_the_building():
    free, capped = (
        tmdi.history(YIELDING, strong(), replace(TID, force_cap=cap)) for cap in (1e9, 4e5)
    )
    assert free.peaks["inerter_force"] > 1e6
    assert free.peaks["slip"] == 0
    assert capped.peaks["inerter_force"] == approx(4e5, rel=0.005)
    slips, forces = capped.loops["friction_force"]
    damper = np.trapezoid(*capped.loops["damper_force"][::-1])
    assert np.trapezoid(forces, slips) + damper == approx(capped.energy.devices, rel=0.02)


def test_p_delta_on_an_elastic_frame_is_a_softer_linear_one():
    heavy = replace(ELASTIC, p_delta=True, damping=tmdi.StoreyDamping(4e5))
    softer = replace(
        heavy, p_delta=False, stiffnesses=heavy.stiffnesses - G * np.array([8e5, 4e5]) / 3.5
    )
    noise = tmdi.WhiteNoise(0.01)
    ours, theirs = (tmdi.assess(one, noise, tmdi.Limits(drift=0.05)) for one in (heavy, softer))
    assert ours.route != "simulation"
    assert ours.log_rate == approx(theirs.log_rate, rel=1e-8)
    assert heavy.periods == approx(ELASTIC.periods)


def test_a_collapse_is_where_gravity_takes_all_the_strength():
    frame = replace(STOREY, yield_drifts=YIELD, p_delta=True)
    with pytest.warns(tmdi.TmdiWarning, match="collapses under record, after"):
        run = tmdi.history(frame, steady(2.2, seconds=600))
    assert run.peaks["drift_1"] == approx(STIFFNESS * YIELD / (MASS * G / 3.0), rel=0.02)
    assert 0.5 < run.collapse_time < 3
    assert np.isfinite(run.to_pandas().to_numpy()).all()
    assert run.energy.gravity == approx(MASS * G / 3.0 * run.peaks["drift_1"] ** 2 / 2, rel=1e-6)
    assert abs(run.energy.error) < 0.002


@pytest.mark.parametrize(
    ("isolator", "strength", "sliding"),
    [
        (tmdi.LeadRubber(mass=2e5, stiffness=6e6, strength=4e5), 4e5, 6e6),
        (tmdi.FrictionPendulum(mass=2e5, radius=2.0, friction=0.04), 0.04e6 * G, 1e6 * G / 2),
    ],
)
def test_isolators_slide_along_the_line_of_their_data(isolator, strength, sliding):
    run = tmdi.history(tmdi.IsolatedFrame(YIELDING, isolator), strong(pga=0.8))
    travel, force = run.loops["storey_shear_1"]
    assert np.abs(force - sliding * travel).max() == approx(strength, rel=0.005)
    assert run.peaks["ductility_1"] == run.peaks["drift_ratio_1"] == 0
    assert run.peaks["ductility_2"] < 1 < tmdi.history(YIELDING, strong(0.8)).peaks["ductility_1"]


def test_the_frames_damping_does_not_hold_the_slab():
    isolator = tmdi.FrictionPendulum(mass=2e5, radius=2.0, friction=0.04)
    damping = tmdi.IsolatedFrame(ELASTIC, isolator).matrices().damping
    assert damping @ np.ones(3) == approx(0, abs=1e-6)
    assert damping[1:, 1:] == approx(ELASTIC.matrices().damping)
    assert math.isinf(tmdi.IsolatedFrame(ELASTIC, isolator).heights[0])
