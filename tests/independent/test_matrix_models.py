from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse
import scipy.sparse.linalg
from pytest import approx

import tmdi
from tests import oracle
from tests.beams import cantilever
from tests.cases import DEVICE, FRAME, LIMITS, QUAKE

MASS, DAMPING, STIFFNESS = (matrix.real for matrix in oracle.frame_matrices(FRAME))
RATE = tmdi.assess(FRAME, QUAKE, LIMITS, DEVICE).rate


@pytest.mark.parametrize("damping", [0.03, DAMPING])
def test_the_frames_matrices_are_the_frame(damping):
    model = tmdi.MatrixStructure(MASS, STIFFNESS, damping)
    result = tmdi.assess(model, QUAKE, LIMITS, DEVICE)
    assert (result.rate, result.reduction) == (approx(RATE, rel=1e-6), None)
    assert model.mode_shapes * model.participation_factors == approx(
        FRAME.mode_shapes * FRAME.participation_factors
    )


@pytest.mark.parametrize("dummy", [0, 1e-12])
def test_nodes_without_mass_between_the_floors_change_nothing(dummy):
    halves = oracle.chain(np.repeat(2 * FRAME.stiffnesses, 2))
    model = tmdi.MatrixStructure(np.tile([dummy, 9e5], 10), halves, 0.03, range(2, 21, 2), 1)
    assert tmdi.assess(model, QUAKE, LIMITS, DEVICE).rate == approx(RATE, rel=1e-6)


def test_a_reduced_tower_matches_the_full_sparse_solution():
    given = cantilever(10, 30)
    model = tmdi.MatrixStructure(**given)
    (low, high), dofs = model.frequencies[:2], given["floor_dofs"] - 1
    mass, stiffness = given["mass"], given["stiffness"]
    link = scipy.sparse.csr_array(([1, -1], ([0, 0], dofs[[7, 5]])), shape=(1, 600))
    device = tmdi.IPD(floor=8, inerter_floor=6, inertance=2e7, damping=5e7)
    for omega in (low, 2 * low, high, 100.0):
        matrix = (
            stiffness
            - omega**2 * mass
            + 0.06j * omega / (low + high) * (low * high * mass + stiffness)
        )
        matrix += (5e7j * omega - 2e7 * omega**2) * (link.T @ link)
        expected = scipy.sparse.linalg.spsolve(matrix.tocsc(), -(mass @ given["influence"]))[dofs]
        names = [f"displacement_{i}" for i in range(1, 11)]
        found = tmdi.frequency_response(model, device, omega=omega, responses=names).values[:, 0]
        assert found == approx(expected, rel=1e-4)
    assert model.total_mass == approx(9e6)
    reduction = tmdi.assess(model, QUAKE, LIMITS, device).reduction
    assert (reduction.modes, reduction.change) == (25, approx(0, abs=1e-3))


def test_too_few_modes_warn_with_their_effect():
    tall = tmdi.ShearFrame(9e5, np.linspace(3e9, 1e9, 40), 0.02)
    mass, _, stiffness = (matrix.real for matrix in oracle.frame_matrices(tall))
    criterion = {"objective": tmdi.Variance("acceleration")}
    with pytest.warns(tmdi.TmdiWarning, match="raise `modes`"):
        coarse, finer = (
            tmdi.assess(tmdi.MatrixStructure(mass, stiffness, 0.02, modes=n), QUAKE, **criterion)
            for n in (2, 4)
        )
    assert coarse.reduction.change == approx(finer.objective / coarse.objective - 1, abs=1e-6)


def test_twenty_thousand_degrees_of_freedom():
    n = 20_000
    springs = scipy.sparse.diags_array([np.ones(n), -np.ones(n - 1)], offsets=[0, -1])
    floors = range(2000, n + 1, 2000)
    model = tmdi.MatrixStructure(np.full(n, 450.0), 1e12 * springs.T @ springs, 0.03, floors, 1)
    odd = np.array([1, 3, 5])
    assert model.frequencies[:3] == approx(
        2 * (1e12 / 450) ** 0.5 * np.sin(odd * np.pi / (4 * n + 2))
    )
    assert abs(tmdi.assess(model, QUAKE, LIMITS, DEVICE).reduction.change) < 0.01


MODEL = tmdi.MatrixStructure(MASS, STIFFNESS, 0.03)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"stiffness": np.triu(STIFFNESS)}, "not symmetric"),
        ({"stiffness": oracle.chain(np.append(0, FRAME.stiffnesses[1:]))}, "fix the supports"),
        ({"stiffness": -STIFFNESS}, "not positive definite"),
        ({"mass": MASS[:9, :9]}, "9 by 9"),
        ({"mass": MASS * np.nan}, "NaN"),
        ({"mass": np.append(0, FRAME.masses[1:])}, "has no mass"),
        ({"damping": -DAMPING}, "feed energy"),
        ({"floor_dofs": [1, 11]}, "from 1 to 10"),
        ({"influence": np.zeros(10)}, "1 at each"),
        ({"stiffness": scipy.sparse.eye_array(300_000)}, "the limit is 200,000"),
    ],
)
def test_refusals(change, words):
    with pytest.raises(tmdi.InputError, match=words):
        replace(MODEL, **change)


def with_slabs(coupling, count=120):
    """Return the frame's matrices with slab modes near 2 Hz, which pull on floors so strongly."""
    rng = np.random.default_rng(0)
    springs = 2e4 * (4 * np.pi * (1 + coupling * rng.uniform(-1, 1, count))) ** 2
    stretch = np.column_stack([-coupling * np.eye(10)[np.arange(count) % 10], np.eye(count)])
    stiffness = stretch.T * springs @ stretch
    stiffness[:10, :10] += STIFFNESS
    mass = np.append(FRAME.masses, np.full(count, 2e4))
    return mass, stiffness, 0.03, range(1, 11), np.append(np.ones(10), np.zeros(count))


@pytest.mark.parametrize("modes", [None, 12])
@pytest.mark.parametrize("coupling", [0, 0.001, 0.03])
def test_modes_that_hardly_matter_take_no_place_of_those_that_do(coupling, modes):
    device = tmdi.TMD.from_ratios(
        FRAME, floor=10, mass_ratio=0.05, frequency_ratio=0.9, damping_ratio=0.15
    )
    whole = tmdi.MatrixStructure(*with_slabs(coupling), modes=130) if coupling else FRAME
    expected = tmdi.assess(whole, QUAKE, LIMITS, device)
    found = tmdi.assess(
        tmdi.MatrixStructure(*with_slabs(coupling), modes=modes), QUAKE, LIMITS, device
    )
    assert expected.reduction is None
    assert found.rate == approx(expected.rate, rel=0.005)
    assert abs(found.reduction.change) < 0.005


def test_slab_modes_do_not_hide_that_too_few_are_kept():
    model = tmdi.MatrixStructure(*with_slabs(0.001), modes=2)
    with pytest.warns(tmdi.TmdiWarning, match="too few"):
        tmdi.assess(model, QUAKE, LIMITS, DEVICE)


def test_a_tall_frame_behind_slab_modes_is_drawn_out():
    """Its own modes lie above all those that the eigensolver is asked for, but for the first."""
    given = cantilever(10, 12)
    alone = tmdi.assess(
        tmdi.MatrixStructure(**given | {"damping": 0.03}, modes=120), QUAKE, LIMITS, DEVICE
    )
    slabs = scipy.sparse.diags_array(np.linspace(1e6, 2e6, 150))
    model = tmdi.MatrixStructure(
        mass=scipy.sparse.block_diag([given["mass"], 2e4 * scipy.sparse.eye_array(150)]),
        stiffness=scipy.sparse.block_diag([given["stiffness"], slabs]),
        damping=0.03,
        floor_dofs=given["floor_dofs"],
        influence=np.append(given["influence"], np.zeros(150)),
    )
    assert tmdi.assess(model, QUAKE, LIMITS, DEVICE).rate == approx(alone.rate, rel=0.005)
    assert model.frequencies[1] == approx((1e6 / 2e4) ** 0.5)


def test_a_mode_that_only_a_dashpot_drives_is_kept():
    """A mass on a soft spring to the ground, with a dashpot to the roof, among slab modes."""
    mass, stiffness, _, floors, influence = with_slabs(0)
    mass[-1], stiffness[-1, -1] = 9e5, 9e5 * 13.0**2
    damping = np.diag(0.04 * np.sqrt(mass * stiffness.diagonal()))
    damping[:10, :10] = DAMPING
    roof_to_mass = np.eye(130)[9] - np.eye(130)[-1]
    damping += 2e6 * np.outer(roof_to_mass, roof_to_mass)
    few, whole = (
        tmdi.assess(
            tmdi.MatrixStructure(mass, stiffness, damping, floors, influence, modes=n),
            QUAKE,
            LIMITS,
            DEVICE,
        )
        for n in (None, 130)
    )
    assert few.rate == approx(whole.rate, rel=0.005)
