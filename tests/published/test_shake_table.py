"""The shake-table frame of Deastra (2021), Tables 7.1 to 7.4."""

import numpy as np
import pytest
from pytest import approx

import tmdi

STIFFNESSES = [140.48e3, 168.58e3, 207.92e3]
LIGHT = tmdi.ShearFrame([33.15, 24.15, 24.15], STIFFNESSES, damping=0)
HEAVY = tmdi.ShearFrame([42.15, 24.15, 24.15], STIFFNESSES, damping=0)
BASE = {"floor": 1, "inerter_floor": 0, "mass": 16}


def test_frequencies():
    assert 1 / LIGHT.periods == approx([5.526, 15.181, 24.251], abs=1e-3)


@pytest.mark.parametrize(
    ("frame", "device", "peaks"),
    [
        (
            LIGHT,
            tmdi.TMhDI(**BASE, inertance=18, stiffness=21000, loss_factor=0.53),
            [(5.892, 10.11), (15.561, 9.02), (24.293, 19.89)],
        ),
        (
            HEAVY,
            tmdi.TMDI(**BASE, inertance=15, stiffness=29700, damping=109),
            [(4.122, 9.96), (6.198, 13.68), (14.455, 10.41), (23.998, 19.44)],
        ),
    ],
)
def test_roof_transmissibility(frame, device, peaks):
    found = np.array(tmdi.transmissibility(frame, device).peaks("acceleration_3"))
    assert found / [2 * np.pi, 1] == approx(np.array(peaks), rel=0.003)
