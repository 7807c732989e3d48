"""Degenerate and extreme systems, against the equations of motion solved directly."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests import exact, oracle
from tests.cases import DEVICE, FRAME, LIMITS, QUAKE, RATIOS, G, shaking
from tmdi.models.equations import Equations
from tmdi.models.system import System


def device_on(frame, floor=None, inerter_floor=None, **changes):
    top = floor or frame.floor_count
    other = top - 1 if inerter_floor is None else inerter_floor
    return tmdi.TMDI.from_ratios(frame, floor=top, inerter_floor=other, **RATIOS | changes)


ONE = tmdi.ShearFrame(1e5, 4e6, 0.03)
TALL = tmdi.ShearFrame(1e6, np.linspace(8e9, 2e9, 100), 0.04)
LAB = tmdi.ShearFrame(10.0, [6e4, 5e4, 4e4], 0.02)
TOWER = tmdi.ShearFrame(5e6, np.linspace(6e9, 2e9, 20), 0.02)
EQUAL = replace(QUAKE, omega_f=QUAKE.omega_g, zeta_f=QUAKE.zeta_g)
CASES = {
    "critical high-pass": (FRAME, replace(QUAKE, zeta_f=1), DEVICE),
    "nearly critical high-pass": (FRAME, replace(QUAKE, zeta_f=1 + 1e-7), DEVICE),
    "equal filters": (FRAME, EQUAL, DEVICE),
    "four equal poles": (FRAME, replace(EQUAL, zeta_g=1, zeta_f=1), DEVICE),
    "filter at a mode": (ONE, replace(QUAKE, omega_g=40**0.5, zeta_g=0.03), None),
    "critical device": (FRAME, QUAKE, device_on(FRAME, mass_ratio=1e-9, inertance_ratio=0)),
    "no inertance": (FRAME, QUAKE, device_on(FRAME, inertance_ratio=0, damping_ratio=0.1)),
    "no mass": (FRAME, QUAKE, device_on(FRAME, 1, 0, mass_ratio=0)),
    "no stiffness": (FRAME, QUAKE, replace(DEVICE, stiffness=0)),
    "no stiffness or mass": (FRAME, QUAKE, replace(DEVICE, stiffness=0, mass=0)),
    "no stiffness or damping": (FRAME, QUAKE, replace(DEVICE, stiffness=0, damping=0)),
    "inerter above": (FRAME, QUAKE, device_on(FRAME, 7, 9)),
    "one storey": (ONE, QUAKE, device_on(ONE)),
    "100 storeys": (TALL, QUAKE, device_on(TALL, inerter_floor=90)),
    "100 storeys, critical": (TALL, replace(QUAKE, zeta_f=1), device_on(TALL)),
    "30 kg": (LAB, QUAKE, device_on(LAB)),
    "100,000 t": (TOWER, QUAKE, device_on(TOWER)),
}


@pytest.mark.parametrize("name", CASES)
def test_statistics_match_direct_integration(name):
    frame, quake, device = CASES[name]
    expected = oracle.statistics(frame, quake, device, 2500 if frame is TALL else 6000)
    drift = max(values[0] for key, values in expected.items() if key.startswith("drift"))
    limits = tmdi.Limits(drift=3 * drift, acceleration=3 * G, stroke=10.0)
    result = tmdi.assess(frame, quake, limits, device)
    for response in result.responses:
        found = response.std, response.frequency, response.bandwidth
        assert found == approx(expected[response.name], rel=2e-4), response.name
    schur = tmdi.assess(frame, quake, limits, device, method=tmdi.Method(route="schur"))
    assert result.rate == approx(schur.rate, rel=1e-5)


@pytest.mark.parametrize("name", ["critical high-pass", "equal filters", "four equal poles"])
def test_repeated_poles_leave_the_modal_route(name):
    frame, quake, device = CASES[name]
    assert tmdi.assess(frame, quake, LIMITS, device).route == "frequency"


@pytest.mark.parametrize("factor", [1e-2, 1e-6])
def test_the_logarithm_survives_underflow(factor):
    result = tmdi.assess(FRAME, replace(QUAKE, rms=QUAKE.rms * factor), LIMITS, DEVICE)
    barrier = 0.05 / (0.01160362 * factor)
    assert result.rate == result.failure_probability(15) == 0
    assert result.log_rate == approx(-(barrier**2) / 2, rel=2e-5)
    assert result.response("drift_5").share == approx(1)


def test_no_shaking_is_too_weak():
    result = tmdi.assess(FRAME, replace(QUAKE, rms=1e-200), LIMITS, DEVICE)
    assert result.response("drift_5").std == approx(0.01160362e-200 / QUAKE.rms, rel=1e-6, abs=0)
    assert result.rate == 0


def test_design_works_where_the_rate_underflows():
    weak = replace(QUAKE, rms=QUAKE.rms / 100)
    best = tmdi.optimise(FRAME, weak, LIMITS, tmdi.DeviceSpace("tmdi", [[8, 6]], mass=9e3)).best
    assert best.rate == 0
    assert -math.inf < best.log_rate < tmdi.assess(FRAME, weak, LIMITS, DEVICE).log_rate


def test_a_mass_without_a_spring_drifts_under_kanai_tajimi():
    loose, quake = replace(DEVICE, stiffness=0), tmdi.KanaiTajimi(9.0, 0.4, rms=0.8)
    with pytest.raises(tmdi.UnboundedError, match=r"stroke is infinite.*without a spring"):
        tmdi.assess(FRAME, quake, LIMITS, loose)
    floors = replace(LIMITS, stroke=None)
    nearly = tmdi.assess(FRAME, quake, floors, replace(DEVICE, stiffness=100.0))
    result = tmdi.assess(FRAME, quake, floors, loose)
    assert result.rate == approx(nearly.rate, rel=1e-4)
    assert result.response("stroke").std == math.inf


@pytest.mark.parametrize("rms", [0.5 * G, 50 * G, 5000 * G])
@pytest.mark.filterwarnings("ignore:rms is .* which no earthquake has")
def test_strong_shaking_warns_and_never_gives_zero(rms):
    with pytest.warns(tmdi.TmdiWarning, match="standard deviations"):
        result = tmdi.assess(FRAME, replace(QUAKE, rms=rms), LIMITS)
    assert result.warnings
    assert result.rate > 0


TMD = tmdi.TMD.from_ratios(
    FRAME, floor=10, mass_ratio=0.02, frequency_ratio=0.95, damping_ratio=0.1
)
TIHD = tmdi.TIhD(floor=8, inerter_floor=6, inertance=1e7, stiffness=1e8, loss_factor=0.5)
CRITICAL = replace(QUAKE, zeta_f=1)


def figures_of_every_job(device):
    transient = tmdi.Transient(CRITICAL, tmdi.Jennings(2, 8, 0.5), tmdi.VelocityPulse(0.1, 2, 4))
    given = FRAME, CRITICAL, LIMITS, device
    return [
        tmdi.assess(*given).rate,
        tmdi.assess(FRAME, transient, LIMITS, device).rate,
        tmdi.assess(FRAME, tmdi.Eurocode8(3.0, "B"), LIMITS, device).rate,
        tmdi.assess(FRAME, tmdi.WhiteNoise(0.02), tmdi.Limits(drift=0.05), device).rate,
        tmdi.assess(*given, objective=tmdi.PeakGain("drift")).objective,
        tmdi.history(FRAME, shaking(), device).rms["drift_1"],
        abs(tmdi.transmissibility(FRAME, device, omega=4.0)["stroke"][0]),
        tmdi.assess_batch(*given, {"zeta_f": [0.8]}).objective[0],
    ]


@pytest.mark.parametrize("brace", [1e14, 1e18])
@pytest.mark.parametrize("device", [TMD, DEVICE, TIHD], ids=lambda device: device.kind)
def test_a_very_stiff_brace_is_rigid_in_every_job(device, brace):
    rigid = figures_of_every_job(device)
    assert figures_of_every_job(replace(device, brace=brace)) == approx(rigid, rel=2e-3)


def test_a_very_stiff_brace_is_rigid_in_simulation_and_in_a_search():
    given = FRAME, CRITICAL, LIMITS
    braced, rigid = (
        tmdi.verify(*given, device, duration=15, cov=0.03, jobs=1).simulation
        for device in (replace(TMD, brace=1e18), TMD)
    )
    assert braced.probability == approx(rigid.probability, rel=0.12)
    space = tmdi.DeviceSpace("tmd", [10], mass_ratio=0.02)
    with_brace = tmdi.optimise(*given, replace(space, brace=1e14)).best
    assert with_brace.rate == approx(tmdi.optimise(*given, space).best.rate, rel=1e-4)


@pytest.mark.parametrize("stiff", [1e13, 1e18])
@pytest.mark.parametrize(
    "changes",
    [
        ["stiffness"],
        ["stiffness", "brace"],
        ["series_damping"],
        ["tuning_stiffness", "tuning_damping"],
    ],
)
def test_any_element_may_be_stiff(changes, stiff):
    values = {"inertance": 1e7, "stiffness": 1e8, "damping": 3e7, "series_damping": 1e8}
    values |= {"tuning_stiffness": 2e7, "tuning_damping": 1e6, "tuning_series_damping": 1e7}
    device = tmdi.FSI(floor=8, inerter_floor=6, **values | dict.fromkeys(changes, stiff))
    expected = exact.statistics(FRAME, CRITICAL, device)
    limits = tmdi.Limits(drift=1.0, acceleration=99.0)
    for response in tmdi.assess(FRAME, CRITICAL, limits, device).responses:
        found = response.std, response.frequency, response.bandwidth
        assert found == approx(expected[response.name], rel=1e-4), response.name


def test_a_stiff_element_between_floors_is_solved_directly():
    """No coordinate can stand for its elongation, so the quick forms lose digits, and decline."""
    kind = tmdi.network([tmdi.Spring("k", "floor", "inerter_floor")])
    with pytest.raises(tmdi.InputError, match=r"no route can vouch.*soften the stiffest"):
        tmdi.assess(FRAME, QUAKE, tmdi.Limits(drift=1.0), kind(floor=8, inerter_floor=6, k=1e24))
    tie = kind(floor=8, inerter_floor=6, k=1e19)
    expected = exact.statistics(FRAME, QUAKE, tie)
    with pytest.raises(tmdi.InputError, match='the route "schur" declines'):
        tmdi.assess(FRAME, QUAKE, tmdi.Limits(drift=1.0), tie, method=tmdi.Method(route="schur"))
    for response in tmdi.assess(FRAME, QUAKE, tmdi.Limits(drift=1.0), tie).responses:
        assert response.std == approx(expected[response.name][0], rel=1e-4)


def test_the_direct_solution_holds_at_rest_with_nodes_that_only_dashpots_hold():
    frame = tmdi.ShearFrame([1e3] * 3, 1.5e6, damping=0)
    device = tmdi.FSI(
        floor=1,
        inerter_floor=0,
        brace=3e5,
        inertance=100.0,
        stiffness=21233412.76414851,
        damping=37.2966713129411,
        series_damping=229823.32711719073,
        tuning_stiffness=30728.115555558965,
        tuning_damping=56.57810002332203,
        tuning_series_damping=115810725.91693267,
    )
    system = System(frame, (device,))
    (values,), _ = Equations(system).responses(system.outputs(("drift_1",)), np.zeros(1))
    assert values[0, 0] == approx(-3e3 / 1.5e6, rel=1e-9)
    gain = tmdi.assess(frame, devices=device, objective=tmdi.PeakGain("displacement", floor=3))
    curve = tmdi.transmissibility(frame, device, omega=np.linspace(15, 20, 50_001))
    assert gain.objective == approx(np.abs(curve["displacement_3"]).max(), rel=1e-4)


@pytest.mark.parametrize("brace", [None, 1e14])
def test_a_branch_that_ends_nowhere_changes_nothing_and_carries_no_force(brace):
    frame, limits = tmdi.ShearFrame([1e3] * 3, 1.5e6, damping=0.03), tmdi.Limits(drift=0.01)
    kept = {"inertance": 200.0, "stiffness": 1.5e8, "damping": 500.0, "series_damping": 1.6e8}
    plain = tmdi.FSI(
        floor=2,
        inerter_floor=0,
        brace=brace,
        tuning_stiffness=0,
        tuning_damping=0,
        tuning_series_damping=0,
        **kept,
    )
    hanging = replace(plain, tuning_stiffness=2.4e7, tuning_damping=3e4)
    result = tmdi.assess(frame, QUAKE, limits, hanging)
    assert result.response("damper_3_force").std == 0
    assert result.rate == approx(tmdi.assess(frame, QUAKE, limits, plain).rate, rel=1e-4)


def test_the_least_damping_is_not_none():
    storey = tmdi.ShearFrame(1.0, 100.0, 1e-14)
    found = tmdi.assess(storey, tmdi.WhiteNoise(1.0), objective=tmdi.Variance())
    assert found.objective == approx(math.pi / (2 * 1e-14 * 10**3), rel=1e-4)


def test_a_frame_whose_first_period_is_lost_in_rounding_is_refused():
    with pytest.raises(tmdi.InputError, match="rigid storey"):
        tmdi.ShearFrame(1e5, [1e8, 1e24, 1e8], 0.03)
