import control
import numpy as np
from pytest import approx
from scipy.integrate import quad

import tmdi
from tests import oracle
from tests.cases import DEVICE, FRAME, LIMITS, QUAKE

OMEGA = np.array([0.1, 1.0, 9.0, 80.0])


def test_kanai_tajimi_level():
    level = 0.7**2 * 2 * 0.6 / (np.pi * 15 * (1 + 4 * 0.6**2))
    assert tmdi.KanaiTajimi(15, 0.6, rms=0.7).psd(0.0) == approx(level)


def test_clough_penzien_has_its_shape_and_rms():
    ratio = QUAKE.psd(OMEGA) / oracle.clough_penzien(QUAKE, OMEGA)
    assert ratio == approx(ratio[0])
    assert 2 * quad(QUAKE.psd, 0, np.inf)[0] == approx(QUAKE.rms**2)


def test_white_noise_is_flat():
    assert tmdi.WhiteNoise(0.3).psd(OMEGA) == approx(0.3)


def test_own_filter_matches_the_built_in_one():
    s, g, f = control.tf("s"), QUAKE.omega_g, QUAKE.omega_f
    shape = (0.8 * g * s + g**2) / (s**2 + 0.8 * g * s + g**2) * s**2 / (s**2 + 1.6 * f * s + f**2)
    own = tmdi.assess(FRAME, tmdi.ShapingFilter(shape, rms=QUAKE.rms), LIMITS, DEVICE)
    assert own.rate == approx(tmdi.assess(FRAME, QUAKE, LIMITS, DEVICE).rate, rel=1e-6)
    assert tmdi.ShapingFilter(shape).psd(OMEGA) == approx(abs(shape(1j * OMEGA)) ** 2 / (2 * np.pi))
