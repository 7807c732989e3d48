from dataclasses import replace

import control
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import multivariate_normal

import tmdi
from tests import oracle
from tests.cases import FRAME, LIMITS, QUAKE, RATIOS
from tests.strategies import generators, random_problem

SCHUR = tmdi.Method(route="schur")


def table(result):
    return np.array([(r.std, r.frequency, r.bandwidth) for r in result.responses])


def covariance(frame, quake, device, names):
    system = tmdi.to_control(frame, quake, device)[names, :]
    states = control.lyap(system.A, system.B @ system.B.T)
    return system.C @ states @ system.C.T


@given(generators, st.sampled_from([None, 0, 1e-12, 1e-8, 1e-6, 1e-4, 1e-3, 1e-2]))
def test_the_routes_agree_even_at_close_poles(rng, gap):
    frame, quake, limits, device = random_problem(rng, barrier=8)
    if gap is not None:
        twin = {"omega_f": quake.omega_g * (1 + gap), "zeta_f": quake.zeta_g}
        quake = replace(quake, **(twin if rng.random() < 0.5 else {"zeta_f": 1 + gap}))
    fast = tmdi.assess(frame, quake, limits, device)
    plain = tmdi.assess(frame, quake, limits, device, method=SCHUR)
    assert table(fast) == approx(table(plain), rel=1e-6)
    assert fast.log_rate == approx(plain.log_rate, rel=1e-6)


@given(generators)
def test_standard_deviations_match_python_control(rng):
    frame, quake, limits, device = random_problem(rng)
    result = tmdi.assess(frame, quake, limits, device)
    responses = [*result.responses, *result.demands[1:]]
    expected = np.diag(covariance(frame, quake, device, [r.name for r in responses])) ** 0.5
    assert [r.std for r in responses] == approx(expected, rel=1e-6)


@given(generators)
def test_the_exported_system_obeys_the_equations_of_motion(rng):
    frame, _, _, device = random_problem(rng)
    omega = frame.frequencies[0] * np.array([0.3, 1.0, 4.0])
    system = tmdi.to_control(frame, None, device)
    expected = oracle.transfer(frame, device, omega)
    for name, gain in zip(system.output_labels, system(1j * omega)[:, 0], strict=True):
        assert gain == approx(expected[name], rel=1e-7), name


@settings(max_examples=12)
@given(generators)
def test_spatial_factors_match_scipys_box_probabilities(rng):
    frame, quake, limits, device = random_problem(rng)
    result = tmdi.assess(frame, quake, limits, device)
    responses = result.responses
    std = np.array([r.std for r in responses])
    rho = covariance(frame, quake, device, [r.name for r in responses]) / np.outer(std, std)
    barrier = np.array([r.limit for r in responses]) / std
    own = np.array([r.rice_rate * r.temporal_factor for r in responses])
    total = 0.0
    for i in np.flatnonzero(own > 1e-4 * own.max()):
        rest = (np.arange(len(own)) != i) & (own > 1e-9 * own.max())
        link = rho[rest, i]
        spread = rho[np.ix_(rest, rest)] - np.outer(link, link) + 1e-10 * np.eye(len(link))
        face = multivariate_normal(link * barrier[i], spread, True, seed=0)
        face.abseps = 5e-4
        total += own[i] * face.cdf(barrier[rest], lower_limit=-barrier[rest])
    assert result.rate == approx(total, rel=0.005)


@pytest.mark.filterwarnings("ignore:.*(may be in|is meant)")
@given(generators)
def test_the_rate_does_not_depend_on_the_units(rng):
    frame, quake, limits, device = random_problem(rng)
    heavy = replace(frame, masses=frame.masses * 1e3, stiffnesses=frame.stiffnesses * 1e3)
    larger = replace(device, **{name: 1e3 * value for name, value in device.parameters.items()})
    wider = tmdi.Limits(**{name: 7 * limit for name, limit in vars(limits).items() if limit})
    scaled = tmdi.assess(heavy, replace(quake, rms=7.0), wider, larger)
    assert scaled.rate == approx(tmdi.assess(frame, quake, limits, device).rate, rel=1e-5)


def test_the_rate_is_smooth_in_the_parameters():
    def log_rate(inertance_ratio):
        ratios = RATIOS | {"inertance_ratio": inertance_ratio}
        device = tmdi.TMDI.from_ratios(FRAME, floor=8, inerter_floor=6, **ratios)
        return tmdi.assess(FRAME, QUAKE, LIMITS, device).log_rate

    values = [log_rate(ratio) for ratio in np.linspace(1.5, 2.1, 600)]
    assert np.abs(np.diff(values, 2)).max() < 3e-5
