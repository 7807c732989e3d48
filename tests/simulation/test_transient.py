from dataclasses import replace

import numpy as np
import pytest
import scipy.signal
from pytest import approx

import tmdi
from tests.cases import DEVICE, FIXED_STUDY, FRAME, LIMITS, QUAKE, write
from tests.simulation.test_stationary import assert_agree

JENNINGS = tmdi.Jennings(t1=3, t2=10, decay=0.3)
SHAKING = tmdi.Transient(QUAKE, JENNINGS)
PULSE = tmdi.VelocityPulse(amplitude=0.25, period=1.6, time=6, oscillations=2.3, phase=0.7)


def test_envelopes():
    assert JENNINGS([1.5, 5, 10 + 1 / 0.3]) == approx([0.25, 1, np.exp(-1)])
    hart = tmdi.SaragoniHart(peak_time=4, shape=3)
    assert hart([0, 4, 8]) == approx([0, 1, 8 * np.exp(-3)])
    assert (hart(hart.duration), JENNINGS(JENNINGS.duration)) == approx((0.05, 0.05))


def test_the_pulse_has_its_velocity():
    time = np.linspace(0, 10, 100_001)
    x = 2 * np.pi * (time - 6) / 1.6
    velocity = 0.125 * (1 + np.cos(x / 2.3)) * np.cos(x + 0.7) * (np.abs(x) < 2.3 * np.pi)
    assert np.cumsum(PULSE.acceleration(time)) * 1e-4 == approx(velocity, abs=1e-4)


def test_the_build_up_of_an_oscillator_under_white_noise():
    """Caughey and Stumpf's closed form."""
    frame, w, z = tmdi.ShearFrame(1.0, 25.0, 0.05), 5.0, 0.05
    sudden = tmdi.Transient(tmdi.WhiteNoise(1.0), tmdi.TabulatedEnvelope([0, 6], [1, 1]))
    course = tmdi.assess(frame, sudden, objective=tmdi.Variance()).course
    t, wd = course.times[::3], w * np.sqrt(1 - z**2)
    ripple = 1 + z * w / wd * np.sin(2 * wd * t) + 2 * (z * w / wd * np.sin(wd * t)) ** 2
    expected = np.pi / (2 * z * w**3) * (1 - np.exp(-2 * z * w * t) * ripple)
    assert course.std["displacement_1"][::3] ** 2 == approx(expected, rel=1e-7)


@pytest.mark.parametrize("route", ["auto", "frequency"])
def test_a_constant_envelope_tends_to_the_stationary_result(route):
    steady = tmdi.assess(FRAME, QUAKE, LIMITS, DEVICE)
    long = tmdi.Transient(QUAKE, tmdi.TabulatedEnvelope([0, 300], [1, 1]))
    result = tmdi.assess(FRAME, long, LIMITS, DEVICE, method=tmdi.Method(route=route))
    assert result.course.std["drift_5"][180] == approx(steady.response("drift_5").std, rel=1e-4)
    assert result.course.rate[180] == approx(steady.rate, rel=3e-3)
    assert 0.96 * steady.rate < result.rate < steady.rate
    assert result.failure_probability(150) == approx(steady.failure_probability(150), rel=0.06)


@pytest.mark.parametrize("route", ["auto", "frequency"])
def test_the_covariance_over_time_matches_recorded_runs(route):
    rng, count, dt = np.random.default_rng(0), 600, 0.02
    omega = 2 * np.pi * np.fft.rfftfreq(4096, dt)
    noise = np.fft.rfft(rng.standard_normal((count, 4096)))
    ground = np.fft.irfft(noise * np.sqrt(2 * np.pi * QUAKE.psd(omega) / dt))[:, :1000]
    records = [tmdi.Record(row * JENNINGS(dt * np.arange(1000)), dt) for row in ground]
    names = ["drift_1", "acceleration_10", "stroke"]
    runs = [tmdi.history(FRAME, record, DEVICE, responses=names) for record in records]
    course = tmdi.assess(FRAME, SHAKING, LIMITS, DEVICE, method=tmdi.Method(route=route)).course
    for name in names:
        found = np.sqrt(np.mean([run[name][100::100] ** 2 for run in runs], axis=0))
        expected = np.interp(np.arange(2, 20, 2), course.times, course.std[name])
        assert found == approx(expected, rel=3.5 / np.sqrt(2 * count))


def test_the_mean_is_the_response_to_the_pulse():
    course = tmdi.assess(FRAME, replace(SHAKING, pulse=PULSE), LIMITS, DEVICE).course
    system = tmdi.to_control(FRAME, None, DEVICE)["drift_1", :]
    matrices = system.A, system.B, system.C, system.D
    _, expected, _ = scipy.signal.lsim(matrices, PULSE.acceleration(course.times), course.times)
    assert course.mean["drift_1"] == approx(expected, abs=1e-3 * np.abs(expected).max())


@pytest.mark.parametrize(
    "shaking",
    [
        replace(SHAKING, stationary=replace(QUAKE, rms=1.15)),
        replace(SHAKING, pulse=PULSE),
        tmdi.Transient(QUAKE, pulse=PULSE, duration=10),
        tmdi.Transient(tmdi.Eurocode8(5.5, "B"), tmdi.SaragoniHart(4)),
    ],
    ids=["Jennings", "pulse", "stationary with a pulse", "spectrum"],
)
@pytest.mark.slow
def test_both_samplers_and_the_formula(shaking):
    weighted, plain = (
        tmdi.verify(FRAME, shaking, LIMITS, DEVICE, sampler=sampler, cov=cov, jobs=1)
        for sampler, cov in (("importance-sampling", 0.04), ("monte-carlo", 0.06))
    )
    assert_agree(weighted.simulation, plain.simulation)
    formula = weighted.assessment.failure_probability(shaking.duration)
    assert 0.9 < formula / weighted.simulation.probability < 1.45


def test_a_pulse_that_alone_passes_a_limit_is_certain_failure():
    faint = tmdi.Transient(replace(QUAKE, rms=0.01), JENNINGS, replace(PULSE, amplitude=1.0))
    with pytest.warns(tmdi.TmdiWarning, match="standard deviations"):
        result = tmdi.verify(FRAME, faint, LIMITS, DEVICE)
    assert result.simulation.probability == result.assessment.failure_probability(99) == 1


def test_design_for_transient_shaking():
    space = tmdi.DeviceSpace("tmd", [10], mass_ratio=0.02)
    short = tmdi.Transient(QUAKE, tmdi.SaragoniHart(2.5))
    best, steady = (tmdi.optimise(FRAME, quake, LIMITS, space).best for quake in (short, QUAKE))
    assert best.converged
    assert best.rate < tmdi.assess(FRAME, short, LIMITS, steady.devices).rate


@pytest.mark.slow
def test_verify_command(cli):
    keys = 'envelope = {kind = "jennings", t1 = "3 s", t2 = 10, decay = 0.3}\n'
    keys += 'pulse = {amplitude = "25 cm/s", period = 1.6, time = 6, phase = "40 deg"}'
    study = write(FIXED_STUDY.replace('duration = "15 s"', keys))
    document = cli("verify", study, "--cov", 0.1, "--seed", 3, "--json").json
    pulse = tmdi.VelocityPulse(0.25, 1.6, 6, phase=np.radians(40))
    expected = tmdi.verify(FRAME, replace(SHAKING, pulse=pulse), LIMITS, DEVICE, cov=0.1, seed=3)
    assert document["simulation"]["probability"] == approx(expected.simulation.probability, rel=0.2)
    assert document["failure_probability"] == approx(expected.assessment.failure_probability(99))
    assert "Which fails first" in cli("verify", study, "--cov", 0.1).out
    cut = write(FIXED_STUDY.replace('"15 s"', '"8 s"\n' + keys))
    assert "still strong" in cli("assess", cut).err
