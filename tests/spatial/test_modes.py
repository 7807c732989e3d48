"""A building by its modes, and matrices whose floors have to be guessed."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import tmdi
from tests.cases import DEVICE, FRAME, LIMITS, QUAKE, shaking, write
from tests.spatial import cases
from tests.spatial.cases import BOTH, BUILDING, POINTS, STOREYS, hand_matrices

TMD = tmdi.warburton_tmd(FRAME, 0.03 * FRAME.total_mass)
STOREY_TID = tmdi.TID(floor=2, inerter_floor=1, inertance=2e6, stiffness=4e7, damping=3e6)


def by_modes(count, **changes):
    given = {"periods": FRAME.periods[:count], "mode_shapes": FRAME.mode_shapes[:, :count]}
    return tmdi.ModalStructure(**{"masses": 9e5, "damping": 0.03} | given | changes)


@given(st.integers(0, 99))
def test_all_the_modes_in_any_order_and_at_any_scale_are_the_frame(seed):
    random = np.random.default_rng(seed)
    order = random.permutation(10)
    scales = random.choice([-1, 1], 10) * 10 ** random.uniform(-6, 6, 10)
    building = tmdi.ModalStructure(
        9e5, FRAME.periods[order], FRAME.mode_shapes[:, order] * scales, 0.03
    )
    limits = replace(LIMITS, storey_shear=3e7, base_shear=4e7)
    found, expected = (tmdi.assess(one, QUAKE, limits, DEVICE) for one in (building, FRAME))
    assert found.rate == approx(expected.rate, rel=1e-6)
    assert [r.std for r in found.responses] == approx([r.std for r in expected.responses], rel=1e-9)


def test_five_modes_of_ten_give_the_rate_with_a_tmd():
    expected = tmdi.assess(FRAME, QUAKE, LIMITS, TMD).rate
    assert tmdi.assess(by_modes(5), QUAKE, LIMITS, TMD).rate == approx(expected, rel=0.001)


def test_the_missing_mass_follows_a_slow_ground():
    building = by_modes(3)
    names = ["acceleration_1", "acceleration_10", "base_shear"]
    slow = tmdi.frequency_response(building, omega=1e-3, responses=names).values[:, 0]
    assert slow == approx([1, 1, -9e6], rel=1e-4)
    assert building.total_mass == approx(9e6)
    assert building.effective_mass_ratios == approx(FRAME.effective_mass_ratios[:3])


def test_all_the_modes_in_three_dimensions_are_the_building():
    centres = {"x": [20, 21, 23, 26], "y": [5, 5, 3, 2]}
    eigenvalues, modes = scipy.linalg.eigh(
        *hand_matrices(STOREYS | {"mass_centres": centres})[::-1]
    )
    a, b = (np.subtract(centres[axis], centres[axis][0])[:, None] for axis in "xy")
    x, y, rotation = modes[0::3], modes[1::3], modes[2::3]
    building = tmdi.ModalStructure(
        STOREYS["masses"],
        2 * np.pi / np.sqrt(eigenvalues),
        {"x": x - b * rotation, "y": y + a * rotation, "rotation": rotation},
        damping=0.03,
        rotary_inertias=STOREYS["rotary_inertias"],
        mass_centres=centres,
        points=POINTS,
    )
    expected = tmdi.assess(replace(BUILDING, mass_centres=centres), BOTH, cases.LIMITS, cases.TMDI)
    assert tmdi.assess(building, BOTH, cases.LIMITS, cases.TMDI).rate == approx(
        expected.rate, rel=1e-6
    )


def test_half_the_modes_in_three_dimensions():
    shapes = BUILDING.mode_shapes[..., :6]
    inertias = STOREYS["rotary_inertias"]
    building = tmdi.ModalStructure(
        STOREYS["masses"],
        BUILDING.periods[:6],
        shapes,
        0.03,
        rotary_inertias=inertias,
        points=POINTS,
    )
    expected = tmdi.assess(BUILDING, BOTH, cases.LIMITS, cases.TMD).rate
    assert tmdi.assess(building, BOTH, cases.LIMITS, cases.TMD).rate == approx(expected, rel=0.03)


def test_too_little_mass_warns():
    with pytest.warns(tmdi.TmdiWarning, match=r"effective mass of only 81\.8 %"):
        by_modes(1)


def test_shapes_that_are_not_orthogonal_warn():
    with pytest.warns(tmdi.TmdiWarning, match="not orthogonal to the masses"):
        by_modes(10, masses=np.linspace(12e5, 6e5, 10))


def test_shapes_of_three_digits_do_not():
    building = by_modes(5, mode_shapes=FRAME.mode_shapes[:, :5].round(3))
    assert building.effective_mass_ratios == approx(FRAME.effective_mass_ratios[:5], abs=1e-3)


def test_frequencies_in_place_of_periods_warn():
    with pytest.warns(tmdi.TmdiWarning, match="frequencies in Hz"):
        by_modes(2, periods=1 / FRAME.periods[:2], mode_shapes=FRAME.mode_shapes[:, :2])


@pytest.mark.parametrize("job", [tmdi.assess, tmdi.history])
def test_a_device_between_near_floors_warns_of_missing_modes(job):
    inputs = (QUAKE, LIMITS) if job is tmdi.assess else (shaking(50),)
    with pytest.warns(tmdi.TmdiWarning, match="between floors 2 and 1 needs modes"):
        job(by_modes(4), *inputs, STOREY_TID)
    assert not job(by_modes(10), *inputs, STOREY_TID).warnings


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mode_shapes": FRAME.mode_shapes[::-1, :3]}, "from the roof down"),
        ({"mode_shapes": FRAME.mode_shapes[:, [0, 1, 1]]}, "only repeats"),
        ({"mode_shapes": FRAME.mode_shapes[:, :3].T}, "has 10 columns"),
        ({"mode_shapes": np.zeros((10, 3))}, "zero throughout"),
        ({"mode_shapes": [[1, 2, 3], [1, 2]]}, "equal length"),
        ({"mode_shapes": FRAME.mode_shapes[:, :3] * 1j}, "real numbers"),
        ({"masses": [9e5] * 9}, "9 values for 10 floors"),
        ({"rotary_inertias": 9e7}, "give both, or neither"),
        ({"damping": tmdi.RayleighDamping(0.03, (1, 4))}, "mode 4, which does not exist"),
        ({"damping": tmdi.StoreyDamping(1e6)}, "needs a planar shear frame"),
    ],
)
def test_what_is_refused(changes, message):
    with pytest.raises(tmdi.InputError, match=message):
        by_modes(3, **changes)


def test_samples_of_a_building_by_its_modes_are_those_of_the_frame():
    factors = np.array([0.8, 1.3])
    samples = {"mass": factors[::-1], "stiffness": factors, "damping": [0.02, 0.05]}
    found = tmdi.assess_batch(by_modes(10), QUAKE, tmdi.Limits(drift=0.09), TMD, samples, jobs=1)
    for rate, mass, stiffness, damping in zip(found.objective, *samples.values(), strict=True):
        frame = tmdi.ShearFrame(9e5 * mass, FRAME.stiffnesses * stiffness, damping)
        assert rate == approx(
            tmdi.assess(frame, QUAKE, tmdi.Limits(drift=0.09), TMD).rate, rel=1e-6
        )


def plane_frame(storeys=3, bays=3, rotary_mass=1e-3):
    """Return M and K of beams and columns, with x, y and rotation at each node, level by level."""
    width = bays + 1
    stiffness = np.zeros((3 * width * (storeys + 1),) * 2)

    def add(first, second, length, area, inertia, is_column):
        a, b, c = 12 * inertia / length**3, 6 * inertia / length**2, 2 * inertia / length
        local = np.zeros((6, 6))
        local[np.ix_([0, 3], [0, 3])] = area / length * np.array([[1, -1], [-1, 1]])
        bending = [[a, b, -a, b], [b, 2 * c, -b, c], [-a, -b, a, -b], [b, c, -b, 2 * c]]
        local[np.ix_([1, 2, 4, 5], [1, 2, 4, 5])] = bending
        turn = np.kron(np.eye(2), [[0, 1, 0], [-1, 0, 0], [0, 0, 1]] if is_column else np.eye(3))
        dofs = [*range(3 * first, 3 * first + 3), *range(3 * second, 3 * second + 3)]
        stiffness[np.ix_(dofs, dofs)] += 2e11 * turn.T @ local @ turn

    for node in range(width, width * (storeys + 1)):
        add(node - width, node, 3.96, 0.05, 1.4e-3, is_column=True)
        if node % width:
            add(node - 1, node, 9.15, 0.022, 2e-3, is_column=False)
    shares = np.tile([0.5, *[1] * (bays - 1), 0.5], storeys) * 4.9e5 / bays
    return np.diag(np.outer(shares, [1, 1, rotary_mass]).ravel()), stiffness[
        3 * width :, 3 * width :
    ]


MATRICES = '[structure]\nmass_matrix = "M.txt"\nstiffness_matrix = "K.txt"\ndamping = 0.02\n'


def check(cli, mass, stiffness):
    np.savetxt("M.txt", mass)
    np.savetxt("K.txt", stiffness)
    return cli("check", write(MATRICES), "--json")


@pytest.mark.parametrize(("storeys", "bays"), [(3, 3), (1, 2), (9, 5), (20, 2)])
def test_the_floors_of_a_frames_matrices_are_found(cli, storeys, bays):
    found = check(cli, *plane_frame(storeys, bays)).json
    levels, dofs = np.divmod(np.subtract(found["likely_floor_dofs"], 1), 3 * (bays + 1))
    assert levels.tolist() == list(range(storeys))
    assert not (dofs % 3).any()
    assert f"NOT {3 * storeys * (bays + 1)} FLOORS" in found["warnings"][0]
    assert f"{storeys} floors, of {490 * storeys:,} t" in found["warnings"][0]
    assert "likely floors are floor_dofs" in cli("check", "study.toml").out


def test_they_are_named_in_the_refusal_of_floors_without_mass(cli):
    run = check(cli, *plane_frame(rotary_mass=0))
    assert run.code == 2
    assert "3 floors, of 1,470 t" in run.err


@pytest.mark.parametrize("order", [np.arange(12), np.arange(12).reshape(4, 3).T.ravel()])
def test_rigid_floors_are_found(cli, order):
    found = check(cli, *(one[np.ix_(order, order)] for one in hand_matrices())).json
    assert "NOT 12 FLOORS" in found["warnings"][0]
    for i, motion in enumerate(["x", "y", "rotation"]):
        assert order[np.subtract(found["likely_floor_dofs"][motion], 1)].tolist() == list(
            range(i, 12, 3)
        )


def test_floors_from_the_roof_down_are_found(cli):
    matrices = FRAME.matrices()
    found = check(cli, matrices.mass, matrices.stiffness[::-1, ::-1]).json
    assert found["likely_floor_dofs"] == list(range(10, 0, -1))
    assert "NOT 10 FLOORS" in found["warnings"][0]


@given(st.integers(0, 999), st.integers(1, 30), st.booleans())
def test_true_floors_never_warn(seed, count, is_a_wall):
    random = np.random.default_rng(seed)
    masses = 1e5 * 10 ** random.uniform(0, 1, count)
    stiffness = (
        tmdi.ShearFrame(masses, 1e8 * 10 ** random.uniform(0, 2, count), 0).matrices().stiffness
    )
    if is_a_wall:
        low, high = (
            f.outer(*[3.0 * np.arange(1, count + 1)] * 2) for f in (np.minimum, np.maximum)
        )
        stiffness = np.linalg.inv(low**2 * (3 * high - low) / 6e12)
    assert tmdi.MatrixStructure(np.diag(masses), stiffness, 0.02).floor_count == count
