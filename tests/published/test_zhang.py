"""Zhang, Jiang and Neild: peak gains of an undamped three-storey frame."""

import pytest
from pytest import approx

import tmdi
from tests.cases import THREE_STOREYS

GAIN = tmdi.PeakGain("displacement")
BASE = {"floor": 1, "inerter_floor": 0}
ROWS = [
    (tmdi.Damper(**BASE, damping=69.94e3), 3.930),
    (tmdi.TID(**BASE, inertance=1000, stiffness=290.7e3, damping=8.08e3), 5.079),
    (tmdi.TID(**BASE, inertance=2400, stiffness=642.3e3, damping=32.9e3), 3.086),
    (tmdi.TID(**BASE, inertance=350, stiffness=121.3e3, damping=6.05e3, brace=300e3), 14.94),
    (tmdi.TID(**BASE, inertance=180, stiffness=59.4e3, damping=2.85e3, brace=150e3), 28.91),
    (
        tmdi.TTID(**BASE, inertance=2200, stiffness=573.06e3, damping=29.6e3, tuning_stiffness=100),
        3.217,
    ),
    (tmdi.TMD(floor=3, mass=100, stiffness=32.6e3, damping=2.51e3), 35.44),
    (tmdi.IPD(**BASE, inertance=250, damping=25.6e3, brace=750e3), 10.77),
]


@pytest.mark.parametrize(("device", "gain"), ROWS)
def test_published_device_and_our_optimum(device, gain):
    published = tmdi.assess(THREE_STOREYS, devices=device, objective=GAIN).objective
    assert published == approx(gain, rel=0.003)
    given = {name: getattr(device, name, None) for name in ("mass", "inertance", "brace")}
    floors = [[floor for floor in (device.floor, device.inerter_floor) if floor is not None]]
    space = tmdi.DeviceSpace(type(device), floors, **{k: v for k, v in given.items() if v})
    best = tmdi.optimise(THREE_STOREYS, None, None, space, objective=GAIN).best
    assert 0.99 * published < best.objective <= published * (1 + 1e-7)
    assert best.converged


@pytest.mark.slow
@pytest.mark.parametrize(
    ("inertance", "brace", "kind"),
    [(100, None, "ipd"), (1000, None, "damper"), (2200, None, "tid"), (2000, 300e3, "ttid")],
)
def test_layout_selection(inertance, brace, kind):
    space = tmdi.DeviceSpace("fsi", [[1, 0]], inertance=inertance, brace=brace or float("inf"))
    (choice,) = tmdi.select_layout(THREE_STOREYS, None, None, space, objective=GAIN).choices
    assert (choice.kind, choice.brace) == (kind, brace)
    assert choice.loss <= 0.1
    assert choice.designs["fsi"].objective < 1.001 * choice.design.objective
