"""The force on the building: as a response, as the axis of a trade-off, and against ratings."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests import oracle
from tests.cases import DEVICE, FRAME, LIMITS, QUAKE, shaking, write
from tests.review.cases import (
    CODE,
    FREE_TID,
    OFFICE,
    OFFICE_LIMITS,
    OFFICE_STUDY,
    TID,
    steady_histories,
)

OMEGA = np.array([2.0, 6.5, 19.0])


@pytest.mark.parametrize(
    "device",
    [
        TID,
        replace(TID, floor=0, inerter_floor=3, brace=3e8),
        tmdi.TVMD(floor=3, inerter_floor=1, inertance=1e6, stiffness=8e7, damping=4e6),
        tmdi.IPD(floor=3, inerter_floor=2, inertance=1e6, damping=4e6),
        tmdi.TMD(floor=6, mass=6e4, stiffness=3e6, damping=9e4),
        tmdi.TMDI(floor=6, inerter_floor=4, mass=2e5, inertance=5e5, stiffness=3e7, damping=2e6),
    ],
    ids=lambda device: device.kind,
)
def test_it_is_what_the_floors_lack_for_their_own_balance(device):
    gains = oracle.transfer(OFFICE, device, OMEGA)
    motion = np.array([gains[f"displacement_{i}"] for i in range(1, 7)])
    mass, damping, stiffness = oracle.frame_matrices(OFFICE)
    lacking = mass @ (1 - OMEGA**2 * motion) + 1j * OMEGA * (damping @ motion) + stiffness @ motion
    floors = [floor for floor in (device.floor, device.inerter_floor) if floor]
    names = ["device_force", "device_2_force"][: 2 if device.kind == "tmdi" else 1]
    found = tmdi.frequency_response(OFFICE, device, omega=OMEGA, responses=names)
    for name, floor in zip(names, floors, strict=False):
        assert np.abs(found[name]) == approx(np.abs(lacking[floor - 1]), rel=1e-6)


def test_a_friction_joint_caps_it():
    run = tmdi.history(OFFICE, shaking(), replace(TID, force_cap=2e5), responses="device_force")
    assert run.peaks["device_force"] == approx(2e5, rel=0.02)


def test_results_hold_it_only_when_it_is_limited():
    result = tmdi.assess(FRAME, QUAKE, replace(LIMITS, device_force=1e8), DEVICE)
    assert [one.name for one in result.demands] == ["stroke", "damper_force", "inerter_force"]
    assert [one.name for one in result.responses][-2:] == ["device_force", "device_2_force"]
    assert "device_force" not in tmdi.history(FRAME, shaking(50), DEVICE).peaks


@pytest.mark.filterwarnings("ignore:.*standard deviations:tmdi.TmdiWarning")
def test_each_kind_gets_its_own_curve():
    space = tmdi.DeviceSpace(["tid", "damper"], [[1, 0], [2, 0]], inertance_ratio=0.5)
    forces = [2.5e6, 6e6]
    result = tmdi.trade_off(OFFICE, CODE, OFFICE_LIMITS, space, "force", forces, jobs=1)
    for place, force in enumerate(forces):
        limits = replace(OFFICE_LIMITS, damper_force=force)
        dampers = [
            tmdi.Damper(floor=2, inerter_floor=0, damping=damping)
            for damping in np.geomspace(2e6, 5e7, 120).tolist()
        ]
        by_hand = min(tmdi.assess(OFFICE, CODE, limits, one).rate for one in dampers)
        assert result.curves["damper"].designs[place].rate == approx(by_hand, rel=0.02)
    tids = tmdi.DeviceSpace("tid", [[2, 0]], inertance_ratio=0.5)
    by_inerter = tmdi.trade_off(OFFICE, CODE, OFFICE_LIMITS, tids, "inerter_force", forces, jobs=1)
    assert result.curves["tid"].probabilities == approx(by_inerter.probabilities, rel=0.005)
    lowest = np.min([curve.probabilities for curve in result.curves.values()], axis=0)
    assert result.probabilities == approx(lowest)
    assert [line.get_label() for line in tmdi.plot_trade_off(result).lines] == ["TID", "Damper"]
    assert list(result.to_pandas()["kind"]) == ["tid", "tid", "damper", "damper"]


def test_the_least_force_for_a_target():
    space = tmdi.DeviceSpace("damper", [[2, 0]])
    result = tmdi.trade_off(OFFICE, CODE, OFFICE_LIMITS, space, "force", target=1e-3, jobs=1)
    assert 0.96e-3 < result.probabilities[0] <= 1e-3
    assert len(result.curves["damper"].values) == 6


def test_the_command_draws_saves_and_reports_the_curves(cli):
    write(OFFICE_STUDY + FREE_TID.replace('"tid"', '["tid", "damper"]'))
    options = "--over=force", "--values=2 MN,5000 kN", "--jobs=1"
    found = cli("tradeoff", "study.toml", *options, "--plot=f.svg", "-o", "t.json", "--json").json
    assert [found["curves"][kind]["values"] for kind in ("tid", "damper")] == [[2e6, 5e6]] * 2
    assert b"<svg" in Path("f.svg").read_bytes()
    assert list(tmdi.load_result("t.json").result.curves) == ["tid", "damper"]
    assert cli("report", "t.json").code == 0
    assert "Each kind of device at the same peak force" in Path("t.html").read_text(
        encoding="utf-8"
    )
    refused = cli("tradeoff", "study.toml", "--over=inertance")
    assert (refused.code, "list some" in refused.err) == (2, True)


def sized(**options):
    screw = {"radius": 0.3, "lead": 0.02, "duration": 15}
    limits = tmdi.Limits(drift=0.05)
    return tmdi.size_part(OFFICE, QUAKE, limits, TID, tmdi.BallScrew, **screw, **options)


def test_ratings_are_set_against_the_peaks_of_one_earthquake_in_twenty():
    dt, over_time = steady_histories(OFFICE, QUAKE, TID, duration=15, count=1500)
    travel = over_time("displacement_2") + over_time("stroke")
    histories = over_time("inerter_force"), travel, np.diff(travel, axis=1) / dt
    expected = [np.quantile(np.abs(one).max(axis=1), 0.95) for one in histories]
    result = sized(rated_force=1e6, rated_speed=5.0)
    assert [result.duty.force, result.duty.stroke, result.duty.speed] == approx(expected, rel=0.05)
    assert result.units == math.ceil(result.duty.force / 1e6) > 3

    one = sized()
    assert (one.units, result.units * result.part.inertance) == (1, approx(TID.inertance))
    assert result.built.rate == approx(one.built.rate, rel=1e-6)
    with pytest.warns(tmdi.TmdiWarning, match="2 times the rating"):
        sized(rated_speed=result.duty.speed / 2)


def test_the_command_counts_the_units(cli):
    write(OFFICE_STUDY + FREE_TID)
    screw = "size", "ball-screw", "-s", "radius=0.3 m", "-s", "lead=2 cm"
    found = cli(*screw, "study.toml", "--rated-force=1500 kN", "--rated-speed=2 m/s", "--json").json
    assert found["units"] == math.ceil(found["duty"]["force"] / 1.5e6) > 1
    assert found["units"] * found["part"]["inertance"] == approx(0.5 * OFFICE.total_mass)
    for arguments, mend in [
        (["study.toml", "--rated-force=2 m"], "not a unit of force"),
        (["study.toml", "--rated-force=15"], "check the rating's unit"),
        (["study.toml", "--rated-speed=0"], "rated speed"),
        (["-s", "inertance=9 t", "--rated-force=1 MN"], "name a study"),
    ]:
        run = cli(*screw, *arguments)
        assert (run.code, mend in run.err) == (2, True), run.err
