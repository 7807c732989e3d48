"""What is computed pole by pole, against the routes that use an eigensolver or step in time."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.integrate
import scipy.linalg
from hypothesis import given, settings
from pytest import approx

import tmdi
from tests.cases import DEVICE, FRAME, LIMITS, QUAKE, shaking
from tests.spatial import cases as spatial
from tests.strategies import generators, log_uniform, random_problem
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.problem import single_case
from tmdi.models.system import System
from tmdi.response.modal_evolution import ModalCovariances
from tmdi.response.solvers.frequency import FrequencySolver
from tmdi.response.solvers.secular.quadrature import SecularQuadrature

pytestmark = pytest.mark.filterwarnings("ignore::tmdi.TmdiWarning")

CODE = tmdi.Eurocode8(3.0, "C")
JENNINGS = tmdi.Jennings(2, 10, 0.3)
PAIRS = tmdi.RecordSet([shaking(400, seed=i).paired(shaking(400, seed=i + 5)) for i in range(2)])


def assert_same_statistics(system, quake, names):
    found = SecularQuadrature().solve(system, quake, names)
    expected = FrequencySolver().solve(system, quake, names)
    for name in ("std", "frequency", "mean_frequency", "concentration"):
        assert getattr(found, name) == approx(getattr(expected, name), rel=1e-6), name
    assert found.correlation == approx(expected.correlation, abs=1e-6)


@given(generators)
def test_sums_under_a_table_or_a_repeated_pole_are_the_integrals(rng):
    frame, quake, _, device = random_problem(rng)
    for shaken in (CODE, replace(quake, zeta_f=1.0)):
        limits = tmdi.Limits(drift=0.01, acceleration=5.0)
        found = tmdi.assess(frame, shaken, limits, device)
        expected = tmdi.assess(frame, shaken, limits, device, method=tmdi.Method(route="schur"))
        assert found.log_rate == approx(expected.log_rate, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize(
    "quake", [tmdi.Directional(CODE, 0.5, across=0.85), tmdi.Directional(PAIRS, 0.5)]
)
def test_two_channels_add_before_the_square_is_taken(quake):
    system = System(spatial.BUILDING, (spatial.TMD,))
    assert_same_statistics(system, quake, system.table.listed)


def test_real_poles_under_a_table():
    system = System(FRAME, (replace(DEVICE, damping=20 * DEVICE.damping),))
    assert_same_statistics(system, CODE, system.table.listed)


def test_a_repeated_pole_under_the_faintest_shaking():
    quake = replace(QUAKE, zeta_f=1.0)
    usual, faint = (
        tmdi.assess(FRAME, one, LIMITS, DEVICE).response("drift_1").std
        for one in (quake, quake.scaled(1e-200))
    )
    assert faint == approx(1e-200 * usual, rel=1e-9, abs=0)


@given(generators)
def test_the_soil_filters_closed_forms_are_those_of_their_matrices(rng):
    soil = log_uniform(rng, [1, 0.02], [100, 5]).tolist()
    high_pass = log_uniform(rng, [0.1, 0.02], [30, 5]).tolist()
    omega = np.geomspace(0.05, 500, 9)
    for quake in (tmdi.KanaiTajimi(*soil, rms=0.7), tmdi.CloughPenzien(*soil, *high_pass, rms=0.7)):
        a, b, c, _ = quake.shaping_filter()
        covariance = scipy.linalg.solve_continuous_lyapunov(a, -b @ b.T)
        assert (c @ covariance @ c.T).item() == approx(0.49, rel=1e-7)
        gains = np.array(
            [(c @ np.linalg.solve(1j * w * np.eye(len(a)) - a, b)).item() for w in omega]
        )
        assert quake.psd(omega) == approx(np.abs(gains) ** 2 / (2 * np.pi), rel=1e-6, abs=0)
        form = quake.filter_form
        summed = form.at(omega)[0, 0] + form.at(-omega)[0, 0].conj()
        assert summed == approx(gains, abs=1e-8 * np.abs(gains).max())


@pytest.mark.parametrize("quake", [QUAKE, replace(QUAKE, zeta_f=1.0), CODE])
def test_the_autocorrelation_is_the_spectrums_transform(quake):
    offsets = np.array([0, 0.03])
    omega = np.linspace(0, 3000, 600_001)
    lags = offsets[:, None] + 0.4 * np.arange(3)
    expected = 2 * scipy.integrate.trapezoid(
        quake.psd(omega) * np.cos(omega * lags[..., None]), omega
    )
    found = quake.autocorrelation(0.4, 3, offsets)
    assert found == approx(expected, abs=3e-3 * expected[0, 0])


@settings(max_examples=15)
@given(generators)
def test_the_covariance_under_an_envelope_is_that_of_exact_stepping(rng):
    frame, quake, limits, device = random_problem(rng, barrier=4.0)
    period = frame.periods[0]
    envelopes = [tmdi.Jennings(2 * period, 6 * period, 0.5 / period), tmdi.SaragoniHart(3 * period)]
    shaken = tmdi.Transient(quake, envelopes[rng.integers(2)])
    found = tmdi.assess(frame, shaken, limits, device)
    stepped = tmdi.assess(frame, shaken, limits, device, method=tmdi.Method(route="schur"))
    assert found.rate == approx(stepped.rate, rel=5e-3)
    for name, expected in stepped.course.std.items():
        assert found.course.std[name] == approx(expected, abs=4e-3 * expected.max()), name


@pytest.mark.parametrize(
    ("building", "quake", "limits", "device"),
    [
        (FRAME, CODE, LIMITS, DEVICE),
        (FRAME, CODE, tmdi.Limits(drift=0.05, inerter_force=2e7), replace(DEVICE, inerter_floor=0)),
        (spatial.BUILDING, spatial.BOTH, spatial.LIMITS, spatial.TMD),
    ],
)
def test_it_is_taken_under_a_table_with_a_direct_term_and_with_two_channels(
    building, quake, limits, device
):
    shaken = tmdi.Transient(quake, JENNINGS)
    found, expected = (
        evaluate(
            single_case(building, shaken, limits, method=tmdi.Method(route=route)), (device,)
        ).rates
        for route in ("auto", "schur")
    )
    own, other = found.solution.evolution, expected.solution.evolution
    assert isinstance(own.covariances, ModalCovariances)
    assert own.std.max(axis=0) == approx(other.std.max(axis=0), rel=5e-3)
    shares = np.array([0.2, 0.33])
    assert own.correlations_at(shares) == approx(other.correlations_at(shares), abs=5e-3)
    assert found.log_rate == approx(expected.log_rate, abs=0.01)
