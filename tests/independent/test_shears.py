"""Storey and base shears, against equilibrium."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse.linalg
from pytest import approx

import tmdi
from tests import oracle
from tests.beams import cantilever
from tests.cases import BARE_STUDY, DEVICE, FRAME, QUAKE, STIFFNESSES, shaking, write

OMEGA = np.array([0.5, 3.0, 10.0])
SHEARS = [f"storey_shear_{i}" for i in range(1, 11)]
ACCELERATIONS = [f"acceleration_{i}" for i in range(1, 11)]
UNDAMPED = replace(FRAME, damping=0, loss_factor=0.05)


def test_a_storey_carries_the_inertia_of_the_floors_above():
    found = tmdi.frequency_response(UNDAMPED, omega=OMEGA, responses=SHEARS + ACCELERATIONS).values
    assert found[:10] == approx(-np.cumsum(9e5 * found[:9:-1], axis=0)[::-1])


@pytest.mark.parametrize("brace", [None, 1e9])
@pytest.mark.parametrize(("floor", "inerter_floor"), [(2, 0), (0, 3), (8, 6)])
def test_the_base_shear_is_the_inertia_of_all_that_stands_on_it(floor, inerter_floor, brace):
    device = tmdi.TID(
        floor=floor,
        inerter_floor=inerter_floor,
        inertance=5e6,
        stiffness=1e8,
        damping=2e7,
        brace=brace,
    )
    found = tmdi.frequency_response(
        UNDAMPED, device, omega=OMEGA, responses=["base_shear", *ACCELERATIONS]
    )
    assert found["base_shear"] == approx(-9e5 * found.values[1:].sum(axis=0))


def test_a_limit_on_the_shears_is_one_on_the_drifts():
    drifts = tmdi.assess(FRAME, QUAKE, tmdi.Limits(drift=0.05), DEVICE)
    limits = tmdi.Limits(storey_shear=0.05 * np.array(STIFFNESSES))
    shears = tmdi.assess(FRAME, QUAKE, limits, DEVICE)
    assert shears.rate == approx(drifts.rate)
    softer = {"stiffnesses": [0.9 * FRAME.stiffnesses]}
    expected = tmdi.assess(
        replace(FRAME, stiffnesses=softer["stiffnesses"][0]), QUAKE, limits, DEVICE
    )
    assert tmdi.assess_batch(FRAME, QUAKE, limits, DEVICE, softer).objective == approx(
        [expected.rate]
    )
    variance = tmdi.assess(FRAME, QUAKE, None, DEVICE, objective=tmdi.Variance("base_shear"))
    assert variance.objective == approx((STIFFNESSES[0] * drifts.response("drift_1").std) ** 2)


def test_a_matrix_model_has_the_frames_shears():
    halves = oracle.chain(np.repeat(2 * FRAME.stiffnesses, 2))
    model = tmdi.MatrixStructure(np.tile([0, 9e5], 10), halves, 0.03, range(2, 21, 2), 1)
    own, expected = (
        tmdi.frequency_response(one, DEVICE, omega=OMEGA, responses=[*SHEARS, "base_shear"]).values
        for one in (model, FRAME)
    )
    assert own == approx(expected, rel=1e-6)


def test_a_reduced_tower_has_the_base_shear_of_the_full_one():
    given = cantilever(10, 30) | {"damping": 0, "loss_factor": 0.05}
    mass, stiffness = given["mass"], given["stiffness"] * (1 + 0.05j)
    found = tmdi.frequency_response(
        tmdi.MatrixStructure(**given), omega=OMEGA, responses=["base_shear", "storey_shear_10"]
    )
    floors = np.array(given["floor_dofs"]) - 1
    unit_forces = np.eye(mass.shape[0])[:, floors]
    flexibility = scipy.sparse.linalg.spsolve(stiffness.tocsc(), unit_forces)[floors]
    for omega, (base, top) in zip(OMEGA, found.values.T, strict=True):
        motion = scipy.sparse.linalg.spsolve(
            (stiffness - omega**2 * mass).tocsc(), -(mass @ given["influence"])
        )
        forces = (stiffness @ motion)[::2]
        assert base == approx(forces.sum(), rel=1e-3)
        assert top == approx(np.linalg.solve(flexibility, motion[floors])[-1], rel=1e-3)
        # Spread mass makes the shear grow down the storey. This is its value near the middle.
        assert abs(forces[-12:].sum()) < abs(top) < abs(forces[-18:].sum())


def test_a_study_limits_them_and_its_history_shows_them(cli):
    record = shaking()
    np.savetxt("a.txt", np.c_[record.time, record.acceleration], header="time (s) a (m/s^2)")
    study = write(BARE_STUDY + 'base_shear = "40 MN"\nstorey_shear = "45 MN"\n')
    by_name = {one["name"]: one for one in cli("assess", study, "--json").json["responses"]}
    assert (by_name["base_shear"]["limit"], by_name["storey_shear_3"]["unit"]) == (4e7, "N")
    (run,) = cli("history", study, "a.txt", "--json").json["records"]
    peaks = {one["name"]: one["peak"] for one in run["responses"]}
    assert peaks["base_shear"] == approx(STIFFNESSES[0] * peaks["drift_1"])
    assert "storey shear" in cli("history", study, "a.txt").out
    assert cli("report", study, "--cov=0.2", "--jobs=1").code == 0
