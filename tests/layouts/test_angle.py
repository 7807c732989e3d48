"""A device on a diagonal, against the horizontal one that statics makes of it."""

import math

import pytest
from pytest import approx

import tmdi
from tests.nonlinear.cases import ELASTIC, QUAKE, YIELDING, strong
from tests.nonlinear.test_opensees import compare

ANGLE = 0.6
COS = math.cos(ANGLE)
LIMITS = tmdi.Limits(drift=0.04, acceleration=9.0, base_shear=5e6)
GROUND = {"floor": 1, "inerter_floor": 0}


@pytest.mark.parametrize("route", ["auto", "schur", "frequency"])
@pytest.mark.parametrize("kind", [tmdi.TID, tmdi.TVMD])
@pytest.mark.parametrize("brace", [3e8, 1e15])
def test_a_linear_device_acts_by_the_square_of_the_cosine(kind, route, brace):
    values = {"inertance": 3e5, "stiffness": 4e7, "damping": 2e6, "brace": brace}
    flat = kind(**GROUND, **{name: value * COS**2 for name, value in values.items()})
    method = tmdi.Method(route=route)
    limits = tmdi.Limits(drift=0.04, base_shear=5e6)
    found, expected = (
        tmdi.assess(ELASTIC, QUAKE, limits, one, method=method)
        for one in (kind(**GROUND, **values, angle=ANGLE), flat)
    )
    assert found.log_rate == approx(expected.log_rate, rel=1e-6)
    assert found.response("stroke").std == approx(COS * expected.response("stroke").std, rel=1e-6)
    force = expected.response("inerter_force").std / COS
    assert found.response("inerter_force").std == approx(force, rel=1e-6)


SLOPED = tmdi.Damper(
    **GROUND, damping=2e6, damping_exponent=0.4, brace=3e8, force_cap=9e5, angle=ANGLE
)


def test_a_power_law_damper_acts_by_the_cosine_to_one_more_than_its_exponent():
    flat = tmdi.Damper(
        **GROUND,
        damping=2e6 * COS**1.4,
        damping_exponent=0.4,
        brace=3e8 * COS**2,
        force_cap=9e5 * COS,
    )
    found, expected = (tmdi.history(YIELDING, strong(), one).peaks for one in (SLOPED, flat))
    assert found["drift_1"] == approx(expected["drift_1"], rel=2e-3)
    assert found["damper_force"] == approx(expected["damper_force"] / COS, rel=2e-3)
    assert found["stroke"] == approx(expected["stroke"] * COS, rel=5e-3)


def test_opensees_gets_the_same(with_opensees, tmp_path):
    run = compare(tmp_path, YIELDING, SLOPED, strong(pga=0.9, samples=200))
    assert run.peaks["slip"] > 0.001


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: tmdi.Damper(**GROUND, damping=1e6, angle=35), "under 85 degrees"),
        (lambda: tmdi.TMD(floor=1, mass=1, stiffness=1, damping=1, angle=0.5), "cannot lie along"),
        (lambda: tmdi.DeviceSpace("damper", [(1, 0)], angle=[0.5, 0.6]), "one for each storey"),
    ],
)
def test_mistakes(make, words):
    with pytest.raises(tmdi.InputError, match=words):
        make()
