"""Each rule against its published values, and against the optimum of its own criterion."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.cases import FRAME, FREE_STUDY, THREE_STOREYS, table, write

UNIT = tmdi.ShearFrame(1.0, 1.0, damping=0)
NOISE = tmdi.WhiteNoise(1.0)
PEAK, SWAY, SHAKE = tmdi.PeakGain("acceleration"), tmdi.Variance(), tmdi.Variance("acceleration")


def loss(frame, device, objective):
    """Return the share by which a device is worse than the best tuning near it."""
    given = {k: v for k, v in device.parameters.items() if k in ("mass", "inertance")}
    tuning = device.ratios(frame)["frequency_ratio"]
    floors = [[floor for floor in (device.floor, device.inerter_floor) if floor is not None]]
    space = tmdi.DeviceSpace(
        type(device), floors, frequency_ratio=tmdi.Range(0.7 * tuning, 1.2 * tuning), **given
    )
    best = tmdi.optimise(frame, NOISE, None, space, objective=objective).best
    return (
        tmdi.assess(frame, NOISE, None, device, objective=objective).objective / best.objective - 1
    )


@pytest.mark.parametrize("share", [0.02, 0.2, 0.6, 1])
@pytest.mark.parametrize(
    ("rule", "most", "objective", "allowed"),
    [
        (tmdi.den_hartog_tmd, 0.25, PEAK, 0.01),
        (tmdi.warburton_tmd, 1, SWAY, 1e-9),
        (lambda frame, size: tmdi.marian_tmdi(frame, size, 1 - size), 1, SWAY, 1e-9),
        (lambda frame, size: tmdi.marian_tmdi(frame, size, size), 1, SWAY, 1e-9),
        (tmdi.xu_tid, 0.5, SHAKE, 1e-9),
        (tmdi.fixed_point_tid, 1, PEAK, 0.06),
        (tmdi.fixed_point_tihd, 1, PEAK, 0.01),
        (tmdi.fixed_point_tvmd, 0.3, PEAK, 0.08),
        (lambda frame, size: tmdi.storey_tvmds(frame, size)[0], 0.2, tmdi.PeakGain(), 0.05),
    ],
)
def test_a_rule_is_near_its_optimum(rule, most, objective, allowed, share):
    assert -1e-7 < loss(UNIT, rule(UNIT, most * share), objective) < allowed


@pytest.mark.parametrize("row", table("xu_table_1.csv"), ids=lambda r: f"{r['mu']}-{r['zeta']}")
def test_xu_table_1(row):
    frame = replace(UNIT, damping=row["zeta"])
    tid = tmdi.xu_tid(frame, row["mu"])
    assert (tid.stiffness / tid.inertance) ** 0.5 == approx(row["tuning_analytical"], abs=6e-6)
    assert tid.damping / 2 == approx(row["damping_analytical"], abs=6e-6)
    assert loss(frame, tid, SHAKE) < 5e-4


@pytest.mark.parametrize(
    ("floor", "mu", "damping", "stiffness"),
    [(1, 0.0538, 2.038, 144.55), (2, 0.0346, 1.624, 145.98), (3, 0.0107, 0.893, 147.76)],
)
def test_xu_table_2(floor, mu, damping, stiffness):
    tid = tmdi.xu_tid(THREE_STOREYS, 500, floor)
    assert 500 / tmdi.equivalent_storey(THREE_STOREYS, floor).mass == approx(mu, rel=0.005)
    assert (tid.damping / 1e3, tid.stiffness / 1e3) == approx((damping, stiffness), rel=0.005)


def test_xu_table_4_and_the_best_storeys():
    tid = tmdi.xu_tid(replace(THREE_STOREYS, damping=tmdi.StiffnessDamping(0.02)), 500)
    assert (tid.floor, tid.stiffness, tid.damping) == approx((1, 148283, 2144), rel=0.001)
    assert [tmdi.equivalent_storey(THREE_STOREYS, mode=m).floor for m in (1, 2, 3)] == [1, 3, 2]


def test_xus_added_damping_gives_the_same_variance():
    added = replace(UNIT, damping=tmdi.equivalent_storey(UNIT).added_damping(0.2))
    with_tid = tmdi.assess(UNIT, NOISE, None, tmdi.xu_tid(UNIT, 0.2), objective=SHAKE)
    assert with_tid.objective == approx(tmdi.assess(added, NOISE, objective=SHAKE).objective)


@pytest.mark.parametrize(
    ("inertance", "stiffness", "damping"),
    [(500, 17.79, 0.83), (1000, 38.82, 2.48), (1500, 64.21, 4.86), (2000, 95.71, 8.05),
     (2500, 136.23, 12.23), (3000, 191.13, 17.78)],
)  # fmt: skip
def test_deastra_table_4_1(inertance, stiffness, damping):
    tvmd = tmdi.fixed_point_tvmd(tmdi.ShearFrame(1e4, 328.89e3, 0), inertance)
    assert (tvmd.stiffness / 1e3, tvmd.damping / 1e3) == approx((stiffness, damping), rel=0.01)


@pytest.mark.parametrize(
    ("mu", "zeta", "eta"), [(0.3, 0.0713, 0.71), (0.5, 0.1264, 0.92), (0.9, 0.2221, 1.26)]
)
def test_deastra_table_5_1(mu, zeta, eta):
    assert tmdi.fixed_point_tid(UNIT, mu).damping / 2 == approx(zeta, rel=0.02)
    assert tmdi.fixed_point_tihd(UNIT, mu).loss_factor == approx(eta, rel=0.02)


def test_the_loss_factors_that_the_validation_page_prints():
    found = [tmdi.fixed_point_tihd(UNIT, mu).loss_factor for mu in (0.3, 0.5, 0.9)]
    assert found == approx([0.707, 0.932, 1.278], abs=5e-4)


def test_deastra_table_4_3():
    """The thesis does not print its frame, but the inertances give the stiffnesses' proportions."""
    rows = table("deastra_table_4_3.csv")
    frame = tmdi.ShearFrame(1.0, [row["inertance"] for row in rows], 0.02)
    frame = replace(frame, masses=(frame.frequencies[0] / 5.234) ** 2)
    devices = tmdi.storey_tvmds(frame, 0.1)
    for device, row in zip(devices, rows, strict=True):
        found = np.array(list(device.parameters.values())) / devices[0].inertance * 2147
        assert list(found) == approx([row[name] for name in device.parameters], rel=0.002)


def test_outside_its_range_a_rule_warns_or_refuses():
    with pytest.warns(tmdi.TmdiWarning, match=r"up to 0\.5, not 0\.8"):
        tmdi.xu_tid(UNIT, 0.8)
    with pytest.warns(tmdi.TmdiWarning, match="structural damping"):
        tmdi.den_hartog_tmd(replace(UNIT, damping=0.2), 0.1)
    with pytest.warns(tmdi.TmdiWarning, match="grounded inerter"):
        tmdi.marian_tmdi(FRAME, 9e3, 1e6, 10, 9)
    for call in (tmdi.fixed_point_tvmd, tmdi.storey_tvmds):
        with pytest.raises(tmdi.InputError, match="below"):
            call(UNIT, 0.5)


def test_design_shows_the_rule(cli):
    study = write(FREE_STUDY.replace('"tmdi"', '"tmd"').replace("0.1 %", "2 %"))
    (design,) = cli("design", study, "--json").json["designs"]
    loaded, tmd = tmdi.load_study(study), tmdi.warburton_tmd(FRAME, 1.8e5, 8)
    expected = tmdi.assess(FRAME, loaded.excitation, loaded.limits, tmd).rate / design["rate"] - 1
    assert (design["rule"]["name"], design["rule"]["loss"]) == ("warburton_tmd", approx(expected))
    assert f"{1 + expected:.2g} times" in cli("design", study).out
