from dataclasses import astuple

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.cases import DEVICE, FRAME, LIMITS, QUAKE, G

EC8 = tmdi.Eurocode8(0.36 * G, "B")


def test_code_spectra_at_their_corners():
    assert EC8.psa([0, 0.15, 0.5, 2, 4]) / (0.36 * G) == approx([1.2, 3, 3, 0.75, 0.1875])
    assert tmdi.Eurocode8(1.0, "d", 2).psa([0.05, 0.3, 1.2]) == approx([3.15, 4.5, 1.125])
    assert tmdi.ASCE7(10, 6, tl=8).psa([0, 0.12, 0.6, 2, 16]) == approx([4, 10, 10, 3, 0.1875])


@pytest.mark.parametrize("points", [600, 6000])
def test_a_tabulated_filter_gives_the_filters_rate(points):
    omega = np.geomspace(0.02, 3000, points)
    table = tmdi.PowerSpectrum(omega, QUAKE.psd(omega))
    expected = tmdi.assess(FRAME, QUAKE, LIMITS, DEVICE).rate
    assert tmdi.assess(FRAME, table, LIMITS, DEVICE).rate == approx(expected, rel=2e-3)


def stationary(excitation, seconds, rng, dt=0.01):
    count = round(seconds / dt)
    omega = 2 * np.pi * np.fft.rfftfreq(count, dt)
    noise = np.fft.rfft(rng.standard_normal(count))
    return np.fft.irfft(noise * np.sqrt(2 * np.pi * excitation.psd(omega) / dt))


def test_simulated_median_peaks_match_the_spectrum():
    record = tmdi.Record(stationary(EC8, 20020, np.random.default_rng(0)), 0.01)
    for period in (0.2, 0.5, 1.5, 3.0):
        oscillator = tmdi.ShearFrame(1.0, (2 * np.pi / period) ** 2, 0.05)
        motion = tmdi.history(oscillator, record)["drift_1"][2000:] * oscillator.stiffnesses
        peaks = np.abs(motion).reshape(-1, 2000).max(axis=1)
        assert np.median(peaks) == approx(EC8.psa(period), rel=0.08)


def test_the_model_of_stationary_records_is_the_motion_that_made_them():
    rng = np.random.default_rng(1)
    records = tmdi.RecordSet([tmdi.Record(stationary(QUAKE, 100, rng), 0.01) for _ in range(40)])
    assert (records.rms, records.duration) == approx((QUAKE.rms, 90), rel=0.03)
    found, expected = (tmdi.assess(FRAME, one, LIMITS, DEVICE) for one in (records, QUAKE))
    assert found.response("drift_1").std == approx(expected.response("drift_1").std, rel=0.05)


def test_artificial_records():
    records, periods = tmdi.artificial_records(EC8, 30, seed=3), np.geomspace(0.1, 3, 47)
    mean = np.mean([tmdi.response_spectrum(record, periods) for record in records], axis=0)
    assert mean == approx(EC8.psa(periods), rel=0.1)
    velocity = np.cumsum(records[0].acceleration) * 0.01
    assert (velocity[-1], velocity.sum() * 0.01) == approx((0, 0), abs=1e-6)
    same, other = (tmdi.artificial_records(EC8, 1, seed=seed)[0].acceleration for seed in (3, 4))
    assert (same == records[0].acceleration).all()
    assert abs(np.corrcoef(same, other)[0, 1]) < 0.2


def test_a_fit_recovers_a_filter_and_states_its_error_truly():
    assert astuple(tmdi.fit_filter(QUAKE).filter) == approx(astuple(QUAKE), rel=1e-3)
    fit, errors = tmdi.fit_filter(EC8), []
    for period in np.geomspace(*fit.periods, 40):
        frame = tmdi.ShearFrame(1.0, (2 * np.pi / period) ** 2, 0.05)
        ours, true = (tmdi.assess(frame, e, objective=tmdi.Variance()) for e in (fit.filter, EC8))
        errors.append(abs((ours.objective / true.objective) ** 0.5 - 1))
    assert max(errors) == approx(fit.error, rel=0.02)


def test_a_table_that_ends_before_the_buildings_period_warns():
    periods = np.linspace(0, 1, 30)
    with pytest.warns(tmdi.TmdiWarning, match="reaches well past"):
        tmdi.assess(FRAME, tmdi.TabulatedSpectrum(periods, EC8.psa(periods)), LIMITS)
