import runpy
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from pytest import approx

import tmdi
from tests import oracle
from tests.cases import DEVICE, FRAME, LIMITS, QUAKE, ROOT
from tests.strategies import generators, random_problem

SCHUR = tmdi.Method(route="schur")


@pytest.mark.filterwarnings("ignore:the .* limit (is|of)")
@settings(max_examples=15)
@given(generators)
def test_a_batch_is_its_samples_one_by_one(rng):
    frame, quake, limits, device = random_problem(rng, barrier=12)
    n = frame.floor_count
    frame = replace(frame, damping=rng.choice([0.04, tmdi.StiffnessDamping(0.02)]), heights=3.0)
    limits = replace(limits, drift=None, drift_ratio=limits.drift / 3, damper_force=1e12)

    def near(value, *shape):
        return value * rng.uniform(0.8, 1.2, (4, *shape))

    own = {"masses": near(frame.masses, n), "stiffnesses": near(frame.stiffnesses, n)}
    shaking = {"rms": near(1.0), "omega_g": near(quake.omega_g), "zeta_f": near(1.0)}
    bounds = {"drift_ratio": near(limits.drift_ratio, n), "stroke": near(limits.stroke)}
    parts = {"device.damping": near(device.damping), "inertance": near(device.inertance)}
    ratios = near(0.03)
    varied = own | shaking | bounds | parts | {"damping": ratios}
    batch = tmdi.assess_batch(frame, quake, limits, device, varied)
    for i in range(4):
        damping = ratios[i] if frame.damping == 0.04 else tmdi.StiffnessDamping(ratios[i])
        changes = [
            {k.split(".")[-1]: v[i] for k, v in g.items()} for g in (own, shaking, bounds, parts)
        ]
        changes[0]["damping"] = damping
        case = [
            replace(x, **c) for x, c in zip((frame, quake, limits, device), changes, strict=True)
        ]
        assert batch.log_objective[i] == approx(tmdi.assess(*case, method=SCHUR).log_rate, rel=1e-6)


def test_a_failed_sample_is_marked_and_the_rest_kept():
    springs = np.tile(FRAME.stiffnesses, (600, 1))
    springs[1, 3], springs[400, 0] = -1, np.nan
    varied = {
        "stiffnesses": springs,
        "zeta_f": np.full(600, 0.8),
        "inertance": np.full(600, 16.2e6),
    }
    varied["zeta_f"][2], varied["inertance"][3] = 1, 0
    with pytest.warns(tmdi.TmdiWarning, match="2 samples failed"):
        batch = tmdi.assess_batch(FRAME, QUAKE, LIMITS, DEVICE, varied, jobs=1)
    assert list(batch.errors) == list(np.flatnonzero(~batch.ok)) == [1, 400]
    assert "entry 4 must be positive" in batch.errors[1]
    cases = [
        (QUAKE, DEVICE),
        (replace(QUAKE, zeta_f=1), DEVICE),
        (QUAKE, replace(DEVICE, inertance=0)),
    ]
    expected = [tmdi.assess(FRAME, q, LIMITS, d).failure_probability(15) for q, d in cases]
    assert batch.failure_probability(15)[[599, 2, 3]] == approx(expected)


def test_other_objectives_and_matrix_models():
    mass, damping, stiffness = (matrix.real for matrix in oracle.frame_matrices(FRAME))
    model, criterion = tmdi.MatrixStructure(mass, stiffness, damping), tmdi.Variance("drift")
    varied = {"structure.stiffness": [1.21], "damping": [1.1], "scale": [3.0]}
    batch = tmdi.assess_batch(model, QUAKE, None, DEVICE, varied, objective=criterion)
    stiffer = replace(FRAME, stiffnesses=1.21 * FRAME.stiffnesses)
    assert batch.objective == approx(
        [9 * tmdi.assess(stiffer, QUAKE, None, DEVICE, objective=criterion).objective]
    )


@pytest.mark.parametrize(
    ("varied", "words"),
    [
        ({"stifnesses": [1]}, "did you mean"),
        ({"masses": np.ones((5, 3))}, "1 or 10"),
        ({}, "at least one"),
    ],
)
def test_faulty_batches(varied, words):
    with pytest.raises(tmdi.InputError, match=words):
        tmdi.assess_batch(FRAME, QUAKE, LIMITS, DEVICE, varied)


def test_salib_and_our_own_indices_agree():
    example = runpy.run_path(ROOT / "examples" / "sensitivity_with_salib.py")
    scatter = {
        name: tmdi.Scatter("uniform", spread / 3**0.5)
        for name, spread in example["SPREADS"].items()
    }
    ours = tmdi.assess(
        FRAME,
        QUAKE,
        LIMITS,
        DEVICE,
        uncertainty=tmdi.Uncertainty(scatter),
        duration=15,
        sensitivity=True,
        jobs=1,
    )
    totals = {name: total for name, (_, total) in ours.uncertainty.sensitivity.items()}
    assert totals == approx(example["totals"], abs=0.03)
