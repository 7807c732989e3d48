"""The quick ways of stepping give what the exact scheme gives at a short step."""

import math
import warnings
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import tmdi
from tests.nonlinear.cases import QUAKE, YIELDING, strong
from tests.nonlinear.test_stepping import VISCOUS, device_of
from tests.spatial import framed
from tmdi.assessment.governing import fidelities_to_compare, pieces, pieces_of_neighbours
from tmdi.assessment.problem import Candidates, pose
from tmdi.models.laws import elementary, power
from tmdi.models.system import System
from tmdi.response.nonlinear.plant import Plant
from tmdi.response.nonlinear.stepper import Stepper, subdivided

TALL = tmdi.ShearFrame([4e5] * 6, 4e8, 0.03, 3.5, yield_drifts=0.01, hardening=0.03, p_delta=True)
GROUND = np.array([[strong(samples=150, seed=seed).acceleration] for seed in range(3)])


def in_every_storey(**keys):
    plain = {"damping": 1.5e6, "damping_exponent": 0.4} | keys
    return tuple(tmdi.Damper(floor=i + 1, inerter_floor=i, **plain) for i in range(6))


def peaks(plant, ground, substeps, **options):
    names = tuple(one.name for one in plant.system.signals if not one.is_residual)
    stepper = Stepper.of(plant, names, 0.02 / substeps, **options)
    return stepper, stepper.peaks(subdivided(ground, substeps)).values


@pytest.mark.parametrize("kind", VISCOUS)
def test_central_differences_give_every_response(kind):
    plant = Plant(System(TALL, (device_of(kind),)))
    ground = GROUND + 1.0  # A motion that starts with a jump shows any error in the first step.
    stepper, ours = peaks(plant, ground, substeps=16)
    wiring = plant.system.wiring
    assert stepper.scheme.is_exact == bool(wiring.viscous or wiring.elastic)
    assert ours == approx(peaks(plant, ground, substeps=16, exact=True)[1], rel=0.004, abs=1e-9)


def test_central_differences_in_three_dimensions_are_of_second_order():
    device = tmdi.TID(
        floor=2, inerter_floor=0, inertance=4e5, stiffness=6e7, damping=2e6, direction=0.7
    )
    plant = Plant(System(framed.YIELDING, (device,)), ("x", "y"))
    ground = np.concatenate([GROUND, GROUND[::-1]], axis=1)
    _, exact = peaks(plant, ground, substeps=128, exact=True)
    (stepper, coarse), (_, fine) = (peaks(plant, ground, substeps) for substeps in (4, 16))
    errors = [np.abs(one / exact - 1).mean() for one in (coarse, fine)]
    assert not stepper.scheme.is_exact
    assert errors[1] < min(errors[0] / 8, 5e-4)


@pytest.mark.parametrize("seed", range(3))
def test_central_differences_are_stable_at_the_longest_step(seed):
    random = np.random.default_rng(seed)
    frames = [replace(framed.YIELDING.frames[i % 4], name=f"frame_{i}") for i in range(12)]
    many = replace(framed.YIELDING, frames=frames, damping=0.002, p_delta=False)
    ground = np.append(GROUND[0], np.zeros(3000))[None, None]
    for structure in [many, replace(TALL, damping=0.002, p_delta=False)] * 8:
        device = device_of(random.choice([tmdi.TID, tmdi.TMD]), lambda: 10 ** random.uniform(-3, 3))
        plant = Plant(System(structure, (device,)))
        names = tuple(one.name for one in plant.system.signals if one.family == "drift")
        stepper = Stepper.of(plant, names, dt=0.999 / plant.spring_frequency)
        early, whole = (stepper.peaks(ground[:, :, :end]).values.max() for end in (1000, None))
        assert whole < 1.5 * early, device


def test_a_stiff_elastic_storey_gets_the_exact_scheme():
    podium = replace(TALL, stiffnesses=[4e10] + [4e8] * 5, yield_drifts=[math.inf] + [0.01] * 5)
    assert Stepper.of(Plant(System(podium, ())), ("drift_1",), 0.01).scheme.is_exact


@pytest.mark.parametrize(
    "keys", [{}, {"damping_exponent": 0.1}, {"damping_exponent": 2}, {"force_cap": 5e5}]
)
def test_braced_dampers_are_solved_locally(keys):
    plant = Plant(System(TALL, in_every_storey(brace=4e8, **keys)))
    stepper, ours = peaks(plant, GROUND, substeps=4)
    elements = stepper.scheme.elements
    assert elements.are_local and elements.sweeps == 1

    converged = elements._replace(are_local=False, sweeps=50)
    together = replace(stepper, scheme=stepper.scheme._replace(elements=converged))
    assert ours == approx(together.peaks(subdivided(GROUND, 4)).values, rel=0.003, abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_local_dampers_feed_no_energy_in(seed):
    random = np.random.default_rng(seed)
    ground = np.append(GROUND[0], np.zeros(3000))[None, None]
    local = 0
    for _ in range(12):
        exponent, damping, brace = 10 ** random.uniform([-1.2, 4, 7], [0.3, 10, 9.3])
        devices = in_every_storey(damping=damping, damping_exponent=exponent, brace=brace)
        plant = Plant(System(replace(TALL, damping=0.005, p_delta=False), devices))
        stepper = Stepper.of(
            plant, ("drift_1", "drift_5"), random.uniform(0.3, 1) / plant.spring_frequency
        )
        local += stepper.scheme.elements.are_local
        early, whole = (stepper.peaks(ground[:, :, :end]).values.max() for end in (1000, None))
        assert whole < 1.5 * early, devices[0]
    assert local > 5


@pytest.mark.slow
def test_the_laws_own_arithmetic():
    njit = pytest.importorskip("numba").njit
    exp, log, law = elementary.exp, elementary.log, power._forces_in_step
    ours = njit(lambda x: (exp(x), log(math.exp(x))))

    @njit
    def force_of(damping, exponent, free):
        values = np.full((3, 1), free)
        law(np.array([[damping], [exponent]]), np.zeros(1), values, (1e-9, 0.01), (0, 1))
        return values[0, 0]

    random = np.random.default_rng(0)
    for x in random.uniform(-690, 690, 2000).tolist():
        assert ours(x) == approx((math.exp(x), x), rel=2e-12)
    for _ in range(2000):
        exponent, damping, free = 10 ** random.uniform([-1.3, 2, -9], [0.47, 10, 0])

        def misfit(force, exponent=exponent, damping=damping, free=free):
            return damping * ((free - 1e-9 * force) / 0.01) ** exponent - force

        root = (
            brentq(misfit, 0, free / 1e-9 * (1 - 1e-15), xtol=1e-300)
            if misfit(free / 1e-9 * (1 - 1e-15)) < 0
            else free / 1e-9
        )
        assert force_of(damping, exponent, -free) == approx(-root, rel=3e-7)
    assert force_of(1e6, 0.4, 0.0) == force_of(1e6, 3.0, 0.0) == 0


RECORDS = tmdi.RecordSet([strong(0.3 + 0.05 * i, 100 + 30 * i, seed=i) for i in range(5)])


@pytest.mark.parametrize("by_records", [False, True])
def test_neighbouring_designs_share_a_batch_and_keep_their_own_results(by_records):
    first = in_every_storey(brace=4e8, force_cap=8e5)
    changes = [{"damping": 1.8e6}, {"damping_exponent": 0.5}, {"force_cap": 3e5}, {"brace": 1e8}]
    designs = [first, *((replace(first[0], **change), *first[1:]) for change in changes)]
    problem = pose(
        TALL,
        RECORDS if by_records else QUAKE,
        tmdi.Limits(drift=0.02, damper_force=9e5),
        Candidates.of(first),
        duration=2,
        method=tmdi.Method(estimator="records") if by_records else tmdi.Method(),
    )
    fidelities = fidelities_to_compare(problem, first, 64)
    alone = np.concatenate([pieces(problem, devices, fidelities) for devices in designs])
    together = np.concatenate(pieces_of_neighbours(problem, designs, fidelities))
    assert together[1:] - together[0] == approx(alone[1:] - alone[0], rel=0.1, abs=1e-3)
    assert np.abs(alone[1:] - alone[0]).min() > 1e-3


@pytest.mark.parametrize("brace", [None, 1e9])
@pytest.mark.parametrize(("damping", "exponent"), [(1e8, 0.3), (1e10, 0.1), (1e12, 0.3)])
def test_a_locked_damper_draws_no_warning(damping, exponent, brace):
    device = tmdi.Damper(
        floor=1, inerter_floor=0, damping=damping, damping_exponent=exponent, brace=brace
    )
    with warnings.catch_warnings(action="error"):
        run = tmdi.history(YIELDING, strong(), device)
        rough = tmdi.Method(cov=0.3)
        tmdi.assess(
            YIELDING, QUAKE, tmdi.Limits(drift=0.02), device, duration=4, method=rough, jobs=1
        )
    assert run.peaks["stroke"] < 1e-3 * run.peaks["drift_2"]


@pytest.mark.parametrize(
    "make",
    [
        lambda: tmdi.FrictionPendulum(mass=2e5, radius=1e-9, friction=0.05),
        lambda: tmdi.FrictionPendulum(mass=2e5, radius=2.0, friction=0.05, yield_drift=1e-20),
        lambda: tmdi.IsolatedFrame(TALL, tmdi.LeadRubber(mass=2e5, stiffness=1e20, strength=1e6)),
        lambda: device_of(tmdi.TMD, stop={"stroke": 1e-30, "stiffness": 1e9}),
        lambda: device_of(tmdi.TMD, stop={"stroke": 0.1, "stiffness": 1e-30}),
    ],
)
def test_absurd_bearings_and_stops_are_refused_at_once(make):
    with pytest.raises(tmdi.InputError, match="unit"):
        make()
