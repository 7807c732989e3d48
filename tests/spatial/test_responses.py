"""Buildings in three dimensions, against a published example and equations written by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest
import scipy.signal
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import tmdi
from tests.cases import DEVICE, FRAME, QUAKE, STIFFNESSES, shaking, write
from tests.cases import LIMITS as PLANAR_LIMITS
from tests.spatial.cases import (
    BOTH,
    BUILDING,
    INCH,
    KIP,
    LIMITS,
    POINTS,
    STOREYS,
    TMD,
    TMDI,
    Hand,
    hand_matrices,
    interleaved,
    published_example,
)
from tmdi.models.system import System
from tmdi.response.solvers.secular.solver import SECULAR

EC8 = tmdi.Eurocode8(pga=2.0, ground="B")
EXAMPLE = """
[structure]
mass_matrix = { file = "M.txt", unit = "kip s^2/in" }
stiffness_matrix = { file = "K.txt", unit = "kip/in" }
floor_dofs = { x = [1, 4, 7], y = [2, 5, 8], rotation = [3, 6, 9] }
points = { corner = ["560 in", "560 in"] }
damping = 0.05
"""


@pytest.fixture
def example(cli):
    for name, matrix in zip(("M.txt", "K.txt"), published_example(), strict=True):
        np.savetxt(name, matrix)
    return tmdi.load_study(write(EXAMPLE)).structure


def test_the_published_frequencies(example):
    assert example.frequencies[:3] / (2 * math.pi) == approx([3.0592, 3.1188, 5.7520], abs=5e-5)
    assert example.total_mass == approx(3 * 1.24224 * KIP / INCH)


def test_the_published_roof_responses_follow_from_our_modes(example):
    omega = example.frequencies[:2]
    spectral = np.array([0.810009, 0.794273]) * 386.4 * INCH / omega**2
    modal = example.mode_shapes[:, -1, :2] * example.participation_factors[:2] * spectral
    r, z = omega[0] / omega[1], 0.05
    rho = 8 * z**2 * (1 + r) * r**1.5 / ((1 - r**2) ** 2 + 4 * z**2 * r * (1 + r) ** 2)
    x, y, rotation = np.sqrt((modal**2).sum(axis=1) + 2 * rho * modal.prod(axis=1))
    assert [x / INCH, y / INCH] == approx([1.0329, 0.1414], abs=5e-5)
    assert rotation == approx(0.000252, abs=5e-7)
    assert np.linalg.norm(modal[0]) / INCH == approx(0.7372, abs=5e-5)


def test_the_published_example_under_white_noise(example):
    levers = np.diag([1, 1, INCH] * 3)
    mass, stiffness = (levers @ one @ levers * KIP / INCH for one in published_example())
    noise = tmdi.WhiteNoise(0.01)
    result = tmdi.assess(example, noise, tmdi.Limits(drift=0.02, displacement=0.05))
    names = [response.name for response in result.responses]
    hand = Hand(mass, stiffness, 0.05, points={"corner": (560 * INCH, 560 * INCH)})
    std, frequency = hand.statistics(noise, 0, 0, names)
    assert {"drift_2_x", "drift_2_y_corner"} <= set(names)
    assert [response.std for response in result.responses] == approx(std, rel=1e-8)
    assert [response.frequency for response in result.responses] == approx(frequency, rel=1e-8)


@pytest.mark.parametrize("route", ["auto", "schur", "frequency"])
@pytest.mark.parametrize("devices", [(), (TMD,), (TMD, TMDI), (TMD, replace(TMD, position=(9, 2)))])
def test_every_route_solves_the_equations_written_by_hand(route, devices):
    limits = replace(LIMITS, stroke=1.0)
    result = tmdi.assess(BUILDING, BOTH, limits, devices, method=tmdi.Method(route=route))
    names = [response.name for response in result.responses]
    hand = Hand(*hand_matrices(), 0.03, devices)
    std, frequency = hand.statistics(QUAKE, BOTH.direction, 0.85, names)
    assert [response.std for response in result.responses] == approx(std, rel=1e-6)
    assert [response.frequency for response in result.responses] == approx(frequency, rel=1e-5)


def test_the_fastest_solver_takes_two_components():
    system = System(BUILDING, (TMD, TMDI))
    names = ("drift_2_y_corner", "acceleration_4_x_far", "stroke_2")
    std, _ = Hand(*hand_matrices(), 0.03, (TMD, TMDI)).statistics(
        QUAKE, BOTH.direction, 0.85, names
    )
    assert SECULAR.solve(system, BOTH, names).std == approx(std, rel=1e-8)


def test_floors_whose_centres_of_mass_differ():
    storeys = STOREYS | {"mass_centres": {"x": [20, 21, 23, 26], "y": [5, 5, 3, 2]}}
    mass, stiffness = hand_matrices(storeys)
    by_matrices = tmdi.MatrixStructure(mass, stiffness, 0.03, interleaved(4), points=POINTS)
    for building in (tmdi.TorsionalFrame(**storeys), by_matrices):
        result = tmdi.assess(building, BOTH, LIMITS, TMDI)
        names = [response.name for response in result.responses]
        std, _ = Hand(mass, stiffness, 0.03, [TMDI]).statistics(QUAKE, BOTH.direction, 0.85, names)
        assert [response.std for response in result.responses] == approx(std, rel=1e-7)


@pytest.mark.parametrize("motion", [QUAKE, EC8])
@pytest.mark.parametrize(("axis", "other"), [("x", 1.0), ("x", 0.6), ("y", 0.6)])
def test_a_symmetric_building_is_its_planar_model(motion, axis, other):
    springs = {name: other * np.array(STIFFNESSES) for name in "xy"} | {axis: STIFFNESSES}
    building = tmdi.TorsionalFrame(9e5, 9e7, springs | {"rotation": 1e11}, 0.03, points=POINTS)
    device = replace(DEVICE, direction=axis)
    planar = tmdi.assess(FRAME, motion, PLANAR_LIMITS, DEVICE)
    spatial = tmdi.assess(building, tmdi.Directional(motion, axis), PLANAR_LIMITS, device)
    assert spatial.rate == approx(planar.rate, rel=3e-3)
    assert spatial.ratios[0] == approx(planar.ratios[0])
    for name in ("drift_3", "acceleration_10"):
        assert spatial.response(f"{name}_{axis}_corner").std == approx(planar.response(name).std)
    assert spatial.response(f"drift_3_{'y' if axis == 'x' else 'x'}").std < 1e-12


@settings(max_examples=12)
@given(st.floats(-3, 3), st.floats(0, 1.2), st.sampled_from([QUAKE, EC8]))
def test_turning_the_building_and_the_shaking_together_changes_nothing(angle, across, motion):
    across = round(across, 1)
    turn = np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
    whole = np.kron(np.eye(4), scipy.linalg.block_diag(turn, 1))
    mass, stiffness = (whole @ one @ whole.T for one in hand_matrices())
    turned = tmdi.MatrixStructure(mass, stiffness, 0.03, interleaved(4))
    device = replace(TMDI, direction=TMDI.direction + angle, position=turn @ TMDI.position)
    limits = tmdi.Limits(stroke=0.12, damper_force=2e6)
    before = tmdi.assess(BUILDING, tmdi.Directional(motion, 0.5, across), limits, TMDI)
    after = tmdi.assess(turned, tmdi.Directional(motion, 0.5 + angle, across), limits, device)
    assert after.log_rate == approx(before.log_rate, abs=1e-5)
    assert after.ratios[0] == approx(before.ratios[0])


def test_a_quarter_turn_leaves_the_failure_rate_as_it_is():
    springs, offsets = STOREYS["stiffnesses"], STOREYS["eccentricities"]
    turned = replace(
        BUILDING,
        stiffnesses=springs | {"x": springs["y"], "y": springs["x"]},
        eccentricities={"x": -np.array(offsets["y"]), "y": offsets["x"]},
        points={name: (-b, a) for name, (a, b) in POINTS.items()},
    )
    device = replace(TMD, direction=math.pi, position=(0, -15))
    quake = replace(BOTH, direction=BOTH.direction + math.pi / 2)
    expected = tmdi.assess(BUILDING, BOTH, LIMITS, TMD).rate
    assert tmdi.assess(turned, quake, LIMITS, device).rate == approx(expected, rel=3e-3)


@pytest.mark.parametrize("motion", [QUAKE, EC8])
def test_the_spectra_add_before_the_bandwidth_is_found(motion):
    name = "drift_1_x_corner"
    omega = np.linspace(0.05, 320, 200_000)
    spectrum = sum(
        np.abs(
            factor
            * tmdi.frequency_response(BUILDING, TMD, omega=omega, responses=name, direction=angle)[
                name
            ]
        )
        ** 2
        for angle, factor in [(0.3, 1), (0.3 + math.pi / 2, 0.85)]
    ) * motion.psd(omega)
    variance, first, squared = (
        2 * np.trapezoid(one, omega) for one in (spectrum, omega * spectrum, spectrum**2)
    )
    found = tmdi.assess(BUILDING, tmdi.Directional(motion, 0.3, 0.85), tmdi.Limits(drift=0.06), TMD)
    assert found.response(name).bandwidth == approx(
        variance**3 / (4 * np.pi * first * squared), rel=1e-3
    )


@pytest.mark.parametrize("changes", [{}, {"force_cap": 1e12}])
def test_a_history_under_a_pair_of_records(changes):
    first, second = shaking(600), shaking(500, seed=1)
    devices = TMD, replace(TMDI, **changes)
    found = tmdi.history(BUILDING, first, devices, direction=0.7, across=second)
    hand = Hand(*hand_matrices(), 0.03, (TMD, TMDI))
    ground = np.column_stack([first.acceleration, np.append(second.acceleration, np.zeros(100))])
    names = ["drift_2_y_corner", "rotation_4", "acceleration_3_x_far", "stroke_1"]
    c = np.array([hand.rows[name] for name in names])
    _, exact, _ = scipy.signal.lsim(
        (hand.a, hand.inputs(0.7, 1), c, np.zeros((4, 2))), ground, first.time
    )
    for name, column in zip(names, exact.T, strict=True):
        assert found[name] == approx(column, abs=(3e-3 if changes else 1e-9) * np.abs(column).max())
    if changes:
        assert abs(found.energy.error) < 2e-3


def test_hysteretic_damping_under_a_pair_is_the_sum_of_each_record_alone():
    building = replace(BUILDING, loss_factor=0.06)
    first, second = shaking(300), shaking(300, seed=1)
    name = "drift_1_y_far"
    pair = tmdi.history(building, first, TMD, across=second)[name]
    alone = tmdi.history(building, first, TMD)[name]
    alone = alone + tmdi.history(building, second, TMD, direction="y")[name]
    assert pair == approx(alone, abs=1e-10)


def test_the_shears_balance_the_inertia():
    """Undamped, the base takes all that the floors and the device's mass resist with."""
    building = replace(BUILDING, damping=0)
    device = tmdi.TID(
        floor=2,
        inerter_floor=0,
        inertance=2e5,
        stiffness=2e7,
        damping=1e6,
        direction=1.0,
        position=(3, 8),
    )
    for axis in "xy":
        floors = [f"acceleration_{floor}_{axis}" for floor in range(1, 5)]
        names = [f"base_shear_{axis}", f"storey_shear_4_{axis}", *floors]
        found = tmdi.frequency_response(
            building, device, omega=[3.0, 17.0], responses=names, direction=0.3
        )
        base, top, *accelerations = found.values
        assert base == approx(-np.dot(STOREYS["masses"], accelerations), rel=1e-8)
        assert top == approx(-STOREYS["masses"][-1] * accelerations[-1], rel=1e-8)


def test_effective_masses_against_their_definition():
    mass, stiffness = hand_matrices()
    _, modes = scipy.linalg.eigh(stiffness, mass)
    for direction, motion in [
        ("x", [1, 0, 0]),
        ("y", [0, 1, 0]),
        ("rotation", [0, 0, 1]),
        (math.pi / 4, [1, 1, 0]),
    ]:
        rigid = np.tile(motion, 4)
        expected = (modes.T @ mass @ rigid) ** 2 / (rigid @ mass @ rigid)
        assert BUILDING.effective_mass_ratios_along(direction) == approx(expected, abs=1e-10)


def test_a_structure_of_ones_own_may_have_three_dimensions():
    mass, stiffness = hand_matrices()

    class Own(tmdi.Structure):
        load_patterns = ("x", "y")
        points = POINTS

        def matrices(self, attached=()):
            floors = {name: np.eye(12)[i::3] for i, name in enumerate(["x", "y", "rotation"])}
            return tmdi.Matrices(
                mass, 0.004 * stiffness, stiffness, np.tile(np.eye(3, 2), (4, 1)), floors
            )

    same = tmdi.MatrixStructure(mass, stiffness, 0.004 * stiffness, interleaved(4), points=POINTS)
    limits = replace(LIMITS, storey_shear=2e7)
    expected = tmdi.assess(same, BOTH, limits, TMDI).rate
    assert tmdi.assess(Own(), BOTH, limits, TMDI).rate == approx(expected, rel=1e-6)


def test_a_reduced_model_agrees_with_the_whole():
    mass, stiffness = hand_matrices()
    few = tmdi.MatrixStructure(mass, stiffness, 0.03, interleaved(4), modes=6, points=POINTS)
    result = tmdi.assess(few, BOTH, LIMITS, TMD)
    whole = tmdi.assess(BUILDING, BOTH, LIMITS, TMD)
    assert result.rate == approx(whole.rate, rel=0.01)
    assert result.rate * (1 + result.reduction.change) == approx(whole.rate, rel=1e-4)


def test_the_state_space_has_an_input_for_each_component():
    assert tmdi.to_control(BUILDING).input_labels == [
        "ground_acceleration_x",
        "ground_acceleration_y",
    ]
    assert tmdi.to_control(BUILDING, BOTH, TMD).input_labels == ["noise_30deg", "noise_120deg"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tmdi.assess(FRAME, BOTH, LIMITS), "needs a building in three dimensions"),
        (lambda: tmdi.assess(FRAME, QUAKE, LIMITS, TMD), "needs a building in three dimensions"),
        (lambda: tmdi.history(FRAME, shaking(9), across=shaking(9)), "three dimensions"),
        (lambda: tmdi.Directional(QUAKE, 30), r'"30 deg"'),
        (lambda: tmdi.Directional(QUAKE, across=85), "write 0.85"),
        (lambda: tmdi.Directional(BOTH, "y"), "has a direction already"),
        (lambda: tmdi.Directional(tmdi.Transient(QUAKE, duration=5)), "stationary part"),
        (lambda: tmdi.to_control(BUILDING, tmdi.Directional(QUAKE, "worst")), "give a direction"),
        (lambda: replace(TMD, direction="z"), 'must be "x", "y" or an angle'),
        (lambda: replace(TMD, position=15), "two coordinates"),
        (lambda: replace(TMD, position=(15000, 0)), "check its unit"),
        (lambda: replace(BUILDING, points={"a b": (1, 2)}), "cannot name a point"),
        (lambda: replace(BUILDING, stiffnesses={"x": 1e8, "y": 1e8}), "has no rotation"),
        (lambda: replace(BUILDING, masses=[1e5] * 3), "unequal length"),
        (lambda: tmdi.MatrixStructure([[1.0]], [[9.0]], 0.02, points=POINTS), "three dimensions"),
        (
            lambda: tmdi.MatrixStructure(*hand_matrices(), 0.02, interleaved(4), np.ones(12)),
            "a column each",
        ),
        (lambda: tmdi.RecordSet([shaking(9), shaking(9).paired(shaking(9))]), "pair all"),
    ],
)
def test_what_is_refused(call, message):
    with pytest.raises(tmdi.InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("building", "device", "message"),
    [
        (replace(BUILDING, points={"corner": (1500, 900)}), (), "check its unit"),
        (
            replace(
                BUILDING, rotary_inertias=60.0, stiffnesses=BUILDING.stiffnesses | {"rotation": 7e4}
            ),
            (),
            "radius of gyration",
        ),
        (BUILDING, replace(TMD, direction=None), "has no direction"),
    ],
)
def test_what_is_doubted(building, device, message):
    with pytest.warns(tmdi.TmdiWarning) as caught:
        tmdi.assess(building, BOTH, LIMITS, device)
    assert any(message in str(one.message) for one in caught)


def test_a_pair_keeps_both_records_whatever_their_steps():
    fine, coarse = tmdi.Record([0, 1, 2, 1, 0], 0.01), tmdi.Record([0, 4, 2, 0], 0.02)
    pair = fine.paired(coarse)
    assert pair.acceleration == approx([0, 1, 2, 1, 0, 0, 0])
    assert pair.across == approx([0, 2, 4, 3, 2, 1, 0])
