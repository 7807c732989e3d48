"""Optima for one storey of unit mass and stiffness, each in its paper's own ratios."""

import pytest
from pytest import approx

import tmdi
from tests.cases import table

NOISE = tmdi.WhiteNoise(1.0)
UNDAMPED = tmdi.ShearFrame(1.0, 1.0, damping=0)


def optimum(frame, kind, objective, **given):
    space = tmdi.DeviceSpace(kind, [[1, 0]], **given)
    best = tmdi.optimise(frame, NOISE, None, space, objective=objective).best
    assert best.converged
    return best.devices[0]


@pytest.mark.parametrize("row", table("xu_table_1.csv"), ids=lambda r: f"{r['mu']}-{r['zeta']}")
def test_xu_table_1(row):
    frame = tmdi.ShearFrame(1.0, 1.0, damping=row["zeta"])
    tid = optimum(frame, "tid", tmdi.Variance("acceleration"), inertance=row["mu"])
    assert (tid.stiffness / tid.inertance) ** 0.5 == approx(row["tuning_numerical"], abs=2e-5)
    assert tid.damping / 2 == approx(row["damping_numerical"], abs=2e-5)


def test_marian_and_giaralis():
    tmdi_ = optimum(UNDAMPED, "tmdi", tmdi.Variance("displacement"), mass=0.1, inertance=0.3)
    nu = (tmdi_.stiffness / 0.1) ** 0.5
    assert (nu, tmdi_.damping / (2 * 0.1 * nu)) == approx((1.479608, 0.558882), rel=1e-5)


@pytest.mark.parametrize(("mu", "eta"), [(0.3, 0.709), (0.5, 0.950), (0.9, 1.374)])
def test_deastras_minimax_tihd(mu, eta):
    tihd = optimum(UNDAMPED, "tihd", tmdi.PeakGain("acceleration"), inertance=mu)
    assert tihd.loss_factor == approx(eta, rel=0.003)


def test_deastras_minimax_tvmd():
    # A much stiffer spring with a large dashpot does better still, but is no longer tuned.
    frame, tuned = tmdi.ShearFrame(1e4, 328.89e3, damping=0), tmdi.Range(0.5, 1.5)
    tvmd = optimum(
        frame, "pvid", tmdi.PeakGain("acceleration"), inertance=500, frequency_ratio=tuned
    )
    assert (tvmd.stiffness, tvmd.damping) == approx((17.79e3, 836), rel=0.003)
    assert (tvmd.stiffness, tvmd.damping) == approx((17.79e3, 830), rel=0.01)  # As printed.

    gain = tmdi.PeakGain("acceleration")
    stiff = optimum(frame, "pvid", gain, inertance=500)
    assert stiff.stiffness == approx(8 * tvmd.stiffness, rel=0.06)
    assert tmdi.assess(frame, devices=stiff, objective=gain).objective == approx(4.63, abs=0.005)
