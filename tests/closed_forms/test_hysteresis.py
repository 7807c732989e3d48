"""One storey with the stiffness k (1 + i eta sign(w))."""

import numpy as np
import pytest
from pytest import approx

import tmdi


@pytest.mark.parametrize("eta", [1e-6, 0.02, 0.5, 2.0])
def test_variance_and_peak(eta):
    frame = tmdi.ShearFrame(1.0, 9.0, damping=0, loss_factor=eta)
    variance = tmdi.assess(frame, tmdi.WhiteNoise(1.0), objective=tmdi.Variance())
    root = (1 + eta**2) ** 0.5
    assert variance.objective == approx(np.pi / (27 * eta * root) * ((1 + root) / 2) ** 0.5)
    assert variance.route == "frequency"
    gain = tmdi.assess(frame, objective=tmdi.PeakGain("acceleration"))
    assert gain.objective == approx(root / eta, rel=1e-8)


@pytest.mark.parametrize("zeta", [1e-7, 0.05, 0.6, 0.9])
def test_viscous_peak_is_exact_however_sharp_or_flat(zeta):
    frame = tmdi.ShearFrame(1.0, 9.0, damping=zeta)
    expected = 1 / (2 * zeta * (1 - zeta**2) ** 0.5) if zeta < 0.5**0.5 else 1
    assert tmdi.assess(frame, objective=tmdi.PeakGain()).objective == approx(expected, rel=1e-8)


def test_damping_that_cancels_at_negative_frequencies_still_damps():
    frame = tmdi.ShearFrame(1.0, 9.0, damping=0.03, loss_factor=0.06)
    result = tmdi.assess(frame, tmdi.WhiteNoise(1.0), objective=tmdi.Variance())
    assert result.objective == approx(np.pi / (2 * 0.06 * 27), rel=0.03)


def test_an_undamped_frame_has_a_frequency_response_but_no_peaks():
    response = tmdi.frequency_response(tmdi.ShearFrame(1.0, 9.0, damping=0), omega=[0, 1, 5])
    assert response["displacement_1"] == approx([-1 / 9, -1 / 8, 1 / 16])
    assert list(response.to_pandas()["acceleration_1"]) == approx([1, 9 / 8, 9 / 16])
    with pytest.raises(tmdi.UnboundedError, match="undamped"):
        response.peaks("drift_1")
