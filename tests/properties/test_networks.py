import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import minimize_scalar

import tmdi
from tests import oracle
from tests.cases import FRAME, LIMITS, QUAKE
from tests.strategies import generators, random_frame, random_network, random_problem, random_quake
from tmdi.models.devices.catalogue import KINDS
from tmdi.models.devices.device import has_two_terminals, quantities


def assert_same_responses(frame, device):
    omega = frame.frequencies[0] * np.array([0.2, 0.9, 1.7, 11.0])
    found = tmdi.frequency_response(frame, device, omega=omega)
    for name, expected in oracle.transfer(frame, device, omega).items():
        size = frame.total_mass if "force" in name else 1 if "acc" in name else omega[1] ** -2
        assert found[name] == approx(expected, rel=1e-6, abs=1e-9 * size), name


@settings(max_examples=300)
@given(generators, st.booleans())
def test_assembly_matches_the_networks_admittance(rng, hysteretic):
    frame = random_frame(rng, most=4)
    if hysteretic:
        frame = replace(frame, loss_factor=rng.uniform(0, 0.1, frame.floor_count))
    assert_same_responses(frame, random_network(rng, frame, hysteretic=hysteretic))


S = 9j
B, K, C, K2, ETA = 2e6, 1e8, 1e7, 3e7, 0.4


def series(*parts):
    return 1 / sum(1 / part for part in parts)


STIFFNESS = {
    "damper": C * S,
    "ipd": B * S**2 + C * S,
    "tid": series(B * S**2, K + C * S),
    "tvmd": series(K, B * S**2 + C * S),
    "ttid": series(B * S**2 + K2, K + C * S),
    "fsi": series(2 * C * S, K + C * S, B * S**2 + series(3 * C * S, K2 + C / 4 * S)),
    "tihd": series(B * S**2, K * (1 + 1j * ETA)),
    "tvihd": series(K * (1 + 1j * ETA), B * S**2 + C * S),
}
VALUES = {"mass": 1e5, "inertance": B, "stiffness": K, "damping": C, "loss_factor": ETA}
VALUES |= {"tuning_stiffness": K2, "series_damping": 2 * C, "tuning_damping": C / 4}
VALUES |= {"tuning_series_damping": 3 * C}


def example(kind, **more):
    cls = KINDS[kind]
    floors = {"floor": 1, "inerter_floor": 0 if has_two_terminals(cls) else None}
    return cls(**floors, **{name: VALUES[name] for name in quantities(cls)}, **more)


@pytest.mark.parametrize("brace", [None, 2e8])
@pytest.mark.parametrize("kind", STIFFNESS)
def test_each_kind_has_its_textbook_stiffness(kind, brace):
    frame = tmdi.ShearFrame(5e6, 4e8, damping=0)
    device = series(STIFFNESS[kind], brace) if brace else STIFFNESS[kind]
    found = tmdi.frequency_response(frame, example(kind, brace=brace), omega=S.imag)
    assert found["drift_1"][0] == approx(-5e6 / (5e6 * S**2 + 4e8 + device))


@pytest.mark.parametrize("brace", [None, 2e8])
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_has_the_right_statistics(kind, brace):
    device = example(kind, brace=brace)
    device = replace(device, floor=3, inerter_floor=None if device.inerter_floor is None else 1)
    expected = oracle.statistics(FRAME, QUAKE, device, points=3000)
    for response in tmdi.assess(FRAME, QUAKE, LIMITS, device).responses[:20]:
        found = response.std, response.frequency, response.bandwidth
        assert found == approx(expected[response.name], rel=1e-4)


@given(generators)
def test_the_two_back_ends_agree(rng):
    problem = random_problem(rng)
    by_frequency = tmdi.assess(*problem, method=tmdi.Method(route="frequency"))
    assert by_frequency.route == "frequency"
    assert by_frequency.rate == approx(tmdi.assess(*problem).rate, rel=1e-5)


@settings(max_examples=100)
@given(generators)
def test_every_route_gives_a_networks_variance(rng):
    frame, quake = random_frame(rng, most=3), random_quake(rng)
    device = random_network(rng, frame)
    results = [
        tmdi.assess(frame, quake, None, device, objective=tmdi.Variance("drift"), method=method)
        for method in (tmdi.Method(route=route) for route in ("auto", "schur", "frequency"))
    ]
    assert [result.objective for result in results] == approx([results[0].objective] * 3, rel=1e-6)


@given(generators, st.sampled_from(["displacement", "drift", "acceleration"]))
def test_peak_gain_matches_a_refined_dense_grid(rng, family):
    frame = random_frame(rng, most=4)
    device = random_network(rng, frame, hysteretic=True)

    def gain(log_omega):
        omega = np.exp(np.atleast_1d(log_omega))
        found = oracle.transfer(frame, device, omega)
        rows = np.abs([found[f"{family}_{i + 1}"] for i in range(frame.floor_count)])
        return rows.max(axis=0) * (1 if family == "acceleration" else omega**2)

    grid = np.log(frame.frequencies[0]) + np.linspace(-4, 6, 8000)
    top = grid[gain(grid).argmax()]
    near = (top - 0.002, top + 0.002)
    peak = -minimize_scalar(lambda x: -gain(x)[0], bounds=near, options={"xatol": 1e-10}).fun
    result = tmdi.assess(frame, devices=device, objective=tmdi.PeakGain(family))
    assert peak * (1 - 1e-8) <= result.objective <= peak * 1.001


def test_an_own_kind_survives_pickling_and_worker_processes(ready_helpers):
    own = tmdi.network(tmdi.TID.network, name="own")
    space = tmdi.DeviceSpace([own, "tid"], [[1, 0]], inertance_ratio=1)
    first, second = tmdi.optimise(FRAME, QUAKE, LIMITS, space, jobs=2).designs
    assert (type(first.devices[0]), first.rate) == (own, second.rate)
    assert pickle.loads(pickle.dumps(first)) == first
