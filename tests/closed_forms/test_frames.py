import numpy as np
import pytest
from pytest import approx

import tmdi


def test_uniform_frame_has_sine_modes():
    n, odd = 7, 2 * np.arange(7) + 1
    frame = tmdi.ShearFrame([2e3] * n, 5e6, damping=0.02)
    assert frame.frequencies == approx(2 * 50 * np.sin(odd * np.pi / (4 * n + 2)))
    shape = np.sin(np.pi * np.arange(1, n + 1) / (2 * n + 1))
    assert frame.mode_shapes[:, 0] == approx(shape / shape[-1])
    assert frame.mode_shapes @ frame.participation_factors == approx(1)
    assert frame.effective_mass_ratios[0] == approx(shape.sum() ** 2 / (n * shape @ shape))


@pytest.mark.parametrize(
    ("damping", "expected"),
    [
        (0.04, lambda w: 0.04 + 0 * w),
        (tmdi.StiffnessDamping(0.02), lambda w: 0.02 * w / w[0]),
        (tmdi.StoreyDamping(1e3), lambda w: 1e3 / 5e6 * w / 2),
        (
            tmdi.RayleighDamping(0.05, (1, 3)),
            lambda w: 0.05 * (w[0] * w[2] / w + w) / (w[0] + w[2]),
        ),
    ],
)
def test_damping_ratio_of_each_mode(damping, expected):
    frame = tmdi.ShearFrame([2e3, 3e3, 1e3, 2e3], 5e6, damping)
    poles = np.array(sorted((p for p in tmdi.to_control(frame).poles() if p.imag > 0), key=abs))
    assert -poles.real / np.abs(poles) == approx(expected(frame.frequencies))
