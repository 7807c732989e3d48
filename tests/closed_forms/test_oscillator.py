"""One storey under white noise, where everything is known in closed form."""

import math

import pytest
from pytest import approx

import tmdi

OMEGA, ZETA, S0 = 8.0, 0.01, 0.02
FRAME = tmdi.ShearFrame(1e3, 1e3 * OMEGA**2, damping=ZETA, heights=4.0)
NOISE = tmdi.WhiteNoise(S0)
STD = math.sqrt(math.pi * S0 / (2 * ZETA * OMEGA**3))
RICE = OMEGA / math.pi * math.exp(-(3.5**2) / 2)


def assess(**method):
    return tmdi.assess(FRAME, NOISE, tmdi.Limits(drift=3.5 * STD), method=tmdi.Method(**method))


@pytest.mark.parametrize("route", ["auto", "schur"])
def test_statistics(route):
    (drift,) = assess(route=route).responses
    assert (drift.std, drift.frequency, drift.rice_rate) == approx((STD, OMEGA, RICE), rel=1e-9)
    assert drift.bandwidth == approx(ZETA, rel=0.01)


def test_without_corrections_the_rate_is_rices():
    result = assess(temporal=False, spatial=False)
    assert result.rate == approx(RICE)
    assert result.failure_probability(20) == approx(1 - math.exp(-20 * RICE))


def test_vanmarckes_correction():
    angle = math.atan(ZETA / math.sqrt(1 - ZETA**2))
    spread = math.sqrt(1 - (1 - 2 / math.pi * angle) ** 2 / (1 - ZETA**2))
    clump = 1 - math.exp(-math.sqrt(math.pi / 2) * spread**1.2 * 3.5)
    assert assess(temporal="vanmarcke").rate == approx(RICE * clump / (1 - math.exp(-6.125)))


@pytest.mark.parametrize("slack", [1.0, 1.001, 2.0])
def test_one_motion_under_three_names_fails_once(slack):
    limit = 3.5 * STD
    limits = tmdi.Limits(drift=limit * slack, displacement=limit, drift_ratio=limit / 4)
    assert tmdi.assess(FRAME, NOISE, limits).rate == approx(assess().rate)


def test_the_median_peak_is_passed_half_of_the_time():
    peak = assess().responses[0].median_peak(600.0)
    result = tmdi.assess(FRAME, NOISE, tmdi.Limits(drift=peak))
    assert result.failure_probability(600.0) == approx(0.5, abs=0.005)
