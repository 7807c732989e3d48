"""Buildings that twist and yield: against OpenSees, the linear model, and the planar one."""

import json
import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.cases import G
from tests.nonlinear.cases import QUAKE, strong
from tests.spatial.framed import (
    HEIGHT,
    INERTIA,
    MASS,
    STIFFNESSES,
    YIELDING,
    building,
    dampers,
    in_opensees,
)
from tmdi.assessment.problem import single_case
from tmdi.assessment.summary import case_warnings
from tmdi.assessment.unit_mistakes import structure_slips

PAIR = strong(pga=0.8, samples=150).paired(strong(pga=0.7, samples=150, seed=1))
EVEN = dict.fromkeys(STIFFNESSES, 3e8)
PENDULUM = tmdi.FrictionPendulum(mass=5e5, radius=2.2, friction=0.05)
RUBBER = tmdi.LeadRubber(mass=5e5, stiffness=1.5e7, strength=1.2e6, damping=2e5)
FALLING = [[0.015, 3e6], [0.04, 3.3e6], [0.2, 8e5]]


def against_opensees(ops, pair, substeps):
    elements = in_opensees(ops, YIELDING, dampers(), pair)
    theirs = dict.fromkeys(elements, 0.0)
    for _ in range(substeps * (len(pair.time) - 1)):
        assert ops.analyze(1, pair.dt / substeps) == 0
        for name, tag in elements.items():
            theirs[name] = max(theirs[name], abs(ops.eleResponse(tag, "deformation")[0]))
    ours = tmdi.history(YIELDING, pair, dampers())
    assert {name: ours.peaks[name] for name in theirs} == approx(theirs, rel=0.01)
    assert min(ours.peaks[f"ductility_1_{name}"] for name in ("east", "north")) > 1
    assert abs(ours.energy.error) < 0.002


def test_an_eccentric_building_with_dampers(ops):
    against_opensees(ops, PAIR, substeps=10)


@pytest.mark.slow
@pytest.mark.parametrize("number", ["01", "02", "07"])
def test_the_same_under_real_pairs(ops, samples, number):
    first, second = (
        tmdi.read_record(samples / "p695_far_field" / f"{number}{x}.txt") for x in "ab"
    )
    against_opensees(ops, first.paired(second), substeps=8)


def as_torsional(stiffnesses=STIFFNESSES):
    """Return the linear model, by the textbook's centre of stiffness and torsional stiffness."""
    west, east, south, north = stiffnesses.values()
    a, b = 15 * (east - west) / (east + west), 9 * (north - south) / (north + south)
    twist = (
        west * (15 + a) ** 2 + east * (15 - a) ** 2 + south * (9 + b) ** 2 + north * (9 - b) ** 2
    )
    taper = np.linspace(1, 0.6, 3)
    by_motion = {
        "x": (south + north) * taper,
        "y": (west + east) * taper,
        "rotation": twist * taper,
    }
    points = {"west": (-15, 0), "east": (15, 0), "south": (0, -9), "north": (0, 9)}
    damping = tmdi.StiffnessDamping(0.02)
    return tmdi.TorsionalFrame(
        MASS, INERTIA, by_motion, damping, HEIGHT, eccentricities={"x": a, "y": b}, points=points
    )


def test_with_yield_out_of_reach_it_is_the_linear_model():
    device = tmdi.TID(
        floor=2,
        inerter_floor=0,
        inertance=4e5,
        stiffness=6e7,
        damping=2e6,
        direction=0.4,
        position=(9, 3),
    )
    ours = tmdi.history(building(p_delta=False, yield_drifts=1e3), PAIR, device)
    shared = [
        name for name in tmdi.history(as_torsional(), PAIR, device).peaks if name in ours.peaks
    ]
    shared += ["storey_shear_2_x", "storey_shear_1_y"]
    linear = tmdi.history(as_torsional(), PAIR, device, responses=shared)
    assert {"drift_2_y_west", "acceleration_3_x_north", "rotation_3", "stroke"} <= set(shared)
    for name in shared:
        assert ours[name] == approx(linear[name], abs=1e-8 * linear.peaks[name]), name


def test_elastic_frames_have_the_linear_models_failure_rate():
    quake, limits = tmdi.Directional(QUAKE, 0.5, across=0.8), tmdi.Limits(drift=0.04)
    ours, theirs = (
        tmdi.assess(one, quake, limits) for one in (building(p_delta=False), as_torsional())
    )
    assert ours.log_rate == approx(theirs.log_rate, rel=1e-3)


@pytest.mark.parametrize("isolator", [None, PENDULUM, RUBBER])
@pytest.mark.parametrize("law", ["bilinear", "bouc-wen", "peak-oriented"])
def test_a_symmetric_building_is_its_planar_model(law, isolator):
    keys = {"yield_drifts": 0.01, "hardening": 0.03, "hysteresis": law}
    whole = building(stiffnesses=EVEN, **keys)
    planar = tmdi.ShearFrame(
        MASS, 6e8 * np.linspace(1, 0.6, 3), whole.damping, HEIGHT, p_delta=True, **keys
    )
    if isolator:
        whole, planar = tmdi.IsolatedBuilding(whole, isolator), tmdi.IsolatedFrame(planar, isolator)
    record = strong(pga=1.0, samples=120)
    ours, theirs = tmdi.history(whole, record, direction="y"), tmdi.history(planar, record)
    assert ours.peaks["rotation_3"] < 1e-10
    for name in ("drift_1", "drift_3", "acceleration_3", "residual_drift_2"):
        assert ours.peaks[f"{name}_y_east"] == approx(theirs.peaks[name], rel=0.005, abs=1e-5)
    assert ours.peaks["storey_shear_1_y"] == approx(theirs.peaks["storey_shear_1"], rel=0.002)
    assert ours.peaks["ductility_2_west"] == approx(theirs.peaks["ductility_2"], rel=0.005)
    assert ours.energy.shares == approx(theirs.energy.shares, abs=0.002)


@pytest.mark.parametrize("included", [False, True])
def test_symmetric_frames_collapse_where_their_planar_model_does(included):
    frames = [
        replace(one, stiffnesses=None, backbones=FALLING, backbones_include_p_delta=included)
        for one in building().frames
    ]
    whole = tmdi.FramedBuilding([MASS] * 3, INERTIA, frames, 0.03, HEIGHT, p_delta=True)
    keys = {"backbones": np.array(FALLING) * [1, 2], "backbones_include_p_delta": included}
    planar = tmdi.ShearFrame([MASS] * 3, None, 0.03, HEIGHT, p_delta=True, **keys)
    record = strong(pga=3.0)
    with pytest.warns(tmdi.TmdiWarning, match="collapses"):
        ours, theirs = (tmdi.history(one, record) for one in (whole, planar))
    assert ours.collapse_time == approx(theirs.collapse_time, abs=0.02)


def test_gravity_softens_the_twist_by_the_weight_at_its_radius_of_gyration():
    model = building(storeys=1, stiffnesses=EVEN)
    twist = 2 * 3e8 * (15**2 + 9**2) - G * INERTIA / HEIGHT
    sway = 6e8 - G * MASS / HEIGHT
    assert model.matrices().stiffness == approx(np.diag([sway, sway, twist]))


def test_isolators_resist_along_their_direction_of_travel():
    """So a round building does the same from any side. Two separate springs would not."""
    isolated = tmdi.IsolatedBuilding(building(stiffnesses=EVEN, p_delta=False), PENDULUM)
    record = strong(pga=0.8, samples=150)
    straight, slanted = (tmdi.history(isolated, record, direction=one) for one in ("x", 0.6))
    for name in ("drift_1", "storey_shear_1"):
        assert slanted[f"{name}_x"] == approx(
            math.cos(0.6) * straight[f"{name}_x"], abs=1e-3 * straight.peaks[f"{name}_x"]
        )
    run = tmdi.history(isolated, PAIR)
    weight = G * isolated.total_mass
    friction = [run[f"storey_shear_1_{x}"] - weight / 2.2 * run[f"drift_1_{x}"] for x in "xy"]
    assert np.hypot(*friction).max() == approx(0.05 * weight, rel=1e-3)


def test_the_reference_point_is_only_a_choice():
    def moved(place):
        return place[0] + 6, place[1] - 4

    frames = [replace(one, position=moved(one.position)) for one in YIELDING.frames]
    shifted = replace(YIELDING, frames=frames, mass_centres={"x": 6, "y": -4})
    devices = [replace(one, position=moved(one.position)) for one in dampers()]
    ours = tmdi.history(tmdi.IsolatedBuilding(shifted, RUBBER), PAIR, devices).peaks
    theirs = tmdi.history(tmdi.IsolatedBuilding(YIELDING, RUBBER), PAIR, dampers()).peaks
    for name in ("drift_1_y_west", "drift_3_x_north", "rotation_4", "damper_force_2"):
        assert ours[name] == approx(theirs[name], rel=1e-4)


ODD = tmdi.FramedBuilding(
    masses=[6e5, 6e5, 3e5],
    rotary_inertias=[6e7, 6e7, 2e7],
    frames=[
        tmdi.Frame("west", "y", (-15, 0), backbones=FALLING),
        tmdi.Frame(
            "east",
            "y",
            (15, 0),
            [2e8, 2e8, 0],
            yield_drifts=0.01,
            hysteresis="bouc-wen",
            smoothness=4,
        ),
        tmdi.Frame("skew", 0.5, (0, 8), 2e8, yield_shears=2e6, hardening=0.05),
        tmdi.Frame("wall", "x", (0, -9), 3e8),
    ],
    damping=0.03,
    heights=[4.2, 3.5, 3.5],
    mass_centres={"x": [1, 1, -6], "y": [0, 0.5, 1]},
    p_delta=True,
)
TMDI = tmdi.TMDI(
    floor=3,
    inerter_floor=1,
    mass=2e4,
    inertance=3e5,
    stiffness=3e7,
    damping=1e6,
    direction=2.0,
    position=(4, 3),
)
MODELS = {
    "dampers": (YIELDING, dampers(storeys=[1])),
    "odd": (ODD, [TMDI]),
    "pendulum": (tmdi.IsolatedBuilding(ODD, PENDULUM), []),
    "rubber": (
        tmdi.IsolatedBuilding(YIELDING, replace(RUBBER, positions=[(-14, 8), (15, 0), (-9, -8)])),
        [],
    ),
}


@pytest.mark.slow
@pytest.mark.usefixtures("with_opensees")
@pytest.mark.parametrize("name", MODELS)
def test_the_exported_script(name, tmp_path):
    model, devices = MODELS[name]
    (tmp_path / "model.py").write_text(tmdi.to_opensees(model, PAIR, devices, direction=0.3))
    run = subprocess.run([sys.executable, tmp_path / "model.py"], capture_output=True, check=True)
    drifts = json.loads(run.stdout)
    ours = tmdi.history(model, PAIR, devices, direction=0.3)
    assert len(drifts) >= 11
    assert drifts == approx({name: ours.peaks[name] for name in drifts}, rel=0.01)
    assert ours.energy.hysteresis > 0.05 * ours.energy.input
    assert abs(ours.energy.error) < 0.002


def test_a_frame_has_no_responses_where_it_does_not_reach():
    peaks = tmdi.history(ODD, PAIR).peaks
    assert peaks["drift_3_y_east"] == peaks["acceleration_3_y_east"] == 0 < peaks["drift_2_y_east"]
    assert peaks["drift_3_skew"] > 0


def test_a_factor_varies_all_frames_and_a_name_one():
    varied = YIELDING.varied({"stiffnesses": np.full(3, 4.0)})
    assert varied.periods == approx(YIELDING.periods / 2)
    shears = YIELDING.parameters()["yield_shears_east"]
    weaker = YIELDING.varied({"yield_shears_east": shears / 2, "yield_shears": 3.0}).parameters()
    assert weaker["yield_shears_east"] == approx(1.5 * shears)
    assert weaker["yield_drifts_west"] == approx(0.045)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"frames": YIELDING.frames[:2]}, "storey 1 is free to move or to twist"),
        (
            {"frames": [replace(one, position=(0, 0)) for one in YIELDING.frames]},
            "through one point",
        ),
        (
            {"frames": [*YIELDING.frames, YIELDING.frames[0]]},
            "two frames or points are called west",
        ),
        ({"points": {"east": (15, 9)}}, "called east"),
        ({"masses": [MASS] * 4}, "unequal length"),
        ({"mass_centres": {"x": 300}}, "outside the plan"),
        ({"heights": 0.01}, "buckles"),
        ({"heights": None}, "p_delta needs storey heights"),
        ({"damping": tmdi.StoreyDamping(1e5)}, "damping ratio"),
    ],
)
def test_what_cannot_stand_is_refused(change, words):
    with pytest.raises(tmdi.InputError, match=words):
        replace(YIELDING, **change)


def moved(by):
    frames = [replace(one, position=np.add(one.position, by)) for one in YIELDING.frames]
    return replace(YIELDING, frames=frames)


@pytest.mark.parametrize(
    ("structure", "words"),
    [
        (moved((15, 9)), "lies on the outermost frame"),
        (replace(YIELDING, rotary_inertias=6.1e4), "west is 15 m from the centre of mass"),
        (
            tmdi.IsolatedBuilding(
                YIELDING, replace(PENDULUM, positions=[(0, 0), (30, 0), (0, 18), (30, 18)])
            ),
            "middle of the bearings is 17.5 m",
        ),
    ],
)
def test_slips_in_the_plan_warn(structure, words):
    assert words in " ".join(structure_slips(structure))
    assert not structure_slips(YIELDING) + structure_slips(tmdi.IsolatedBuilding(YIELDING, RUBBER))


@pytest.mark.parametrize(("direction", "is_hopeful"), [("x", False), ("y", True), ("worst", False)])
def test_frames_across_the_shaking_do_not_hide_that_collapse_comes_late(direction, is_hopeful):
    frames = [
        tmdi.Frame(one.name, "x", one.position, backbones=FALLING) if one.direction == "x" else one
        for one in YIELDING.frames
    ]
    quake = tmdi.Directional(QUAKE, direction)
    case = single_case(
        replace(YIELDING, frames=frames), quake, tmdi.Limits(collapse=True), duration=5
    )
    assert any("no real frame survives" in one for one in case_warnings(case)) == is_hopeful


def test_an_ultimate_drift_in_per_cent_is_refused():
    with pytest.raises(tmdi.InputError, match="more than its height"):
        building(yield_drifts=0.015, ultimate_drift_ratios=4)
