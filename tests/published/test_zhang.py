"""Zhang, Jiang and Neild: peak gains of an undamped three-storey frame."""

import pytest
from pytest import approx

import tmdi
from tests.cases import THREE_STOREYS
from tests.published import page

GAIN = tmdi.PeakGain("displacement")
BASE = {"floor": 1, "inerter_floor": 0}
DEVICES = [
    tmdi.Damper(**BASE, damping=69.94e3),
    tmdi.TID(**BASE, inertance=1000, stiffness=290.7e3, damping=8.08e3),
    tmdi.TID(**BASE, inertance=2400, stiffness=642.3e3, damping=32.9e3),
    tmdi.TID(**BASE, inertance=350, stiffness=121.3e3, damping=6.05e3, brace=300e3),
    tmdi.TID(**BASE, inertance=180, stiffness=59.4e3, damping=2.85e3, brace=150e3),
    tmdi.TTID(**BASE, inertance=2200, stiffness=573.06e3, damping=29.6e3, tuning_stiffness=100),
    tmdi.TMD(floor=3, mass=100, stiffness=32.6e3, damping=2.51e3),
    tmdi.IPD(**BASE, inertance=250, damping=25.6e3, brace=750e3),
]
PAPERS_GAINS = [3.93, 5.03, 3.05, 14.88, 28.93, 3.199, 35.45, None]
SECOND_SOLVERS_GAINS = [3.930, 5.079, 3.086, 14.94, 28.91, 3.217, 35.44, 10.77]
SHOWN = page.rows("Device", "Inertance or mass (kg)")
ROWS = zip(DEVICES, PAPERS_GAINS, SECOND_SOLVERS_GAINS, SHOWN, strict=True)


@pytest.mark.parametrize(("device", "of_paper", "of_solver", "shown"), list(ROWS))
def test_published_device_and_our_optimum(device, of_paper, of_solver, shown):
    *_, shown_published, shown_ours, shown_optimum = shown
    gain = tmdi.assess(THREE_STOREYS, devices=device, objective=GAIN).objective
    assert gain == approx(of_solver, rel=0.003)
    assert gain == page.printed(shown_ours)
    if of_paper:
        assert float(shown_published) == of_paper
        assert 0.9999 * of_paper <= gain <= 1.012 * of_paper
    given = {name: getattr(device, name, None) for name in ("mass", "inertance", "brace")}
    floors = [[floor for floor in (device.floor, device.inerter_floor) if floor is not None]]
    space = tmdi.DeviceSpace(type(device), floors, **{k: v for k, v in given.items() if v})
    best = tmdi.optimise(THREE_STOREYS, None, None, space, objective=GAIN).best
    assert 0.99 * gain < best.objective <= gain * (1 + 1e-7)
    assert best.objective == page.printed(shown_optimum)
    assert best.converged


def selected(inertance, brace=float("inf")):
    space = tmdi.DeviceSpace("fsi", [[1, 0]], inertance=inertance, brace=brace)
    (choice,) = tmdi.select_layout(THREE_STOREYS, None, None, space, objective=GAIN).choices
    assert choice.loss <= 0.1
    assert choice.designs["fsi"].objective < 1.001 * choice.design.objective
    return choice


@pytest.mark.slow
@pytest.mark.parametrize("row", page.rows("Inertance (kg)"), ids=lambda row: row[0])
def test_layouts_on_a_rigid_brace(row):
    inertance, *gains, kind = row
    choice = selected(float(inertance))
    found = [choice.designs[name].objective for name in ("damper", "ipd", "tid", "ttid", "fsi")]
    assert found[:4] == [page.printed(gain, slack=1e-3) for gain in gains[:4]]
    assert found[4] == page.printed(gains[4], slack=0.01)
    assert (choice.kind, choice.brace) == (kind.lower(), None)
    if choice.kind == "tid":
        assert found[2] < 1.015 * found[3]


@pytest.mark.slow
@pytest.mark.parametrize("inertance", [1500, 3000])
def test_layouts_on_a_flexible_brace(inertance):
    choice = selected(inertance, brace=300e3)
    assert (choice.kind, choice.brace) == ("ttid", 300e3)
