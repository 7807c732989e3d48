import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.cases import DEVICE, FRAME, LIMITS, QUAKE, REFERENCE, reference_case

STEPPED = "importance-sampling"
SMALL = tmdi.ShearFrame([1e4, 1e4], 1.5e6, damping=0.08)
TID = {"floor": 1, "inerter_floor": 0, "inertance": 4e3, "stiffness": 2e5}


def small_case(barrier, quake=QUAKE, device=None):
    responses = tmdi.assess(SMALL, quake, tmdi.Limits(drift=1e3), device).responses
    return SMALL, quake, tmdi.Limits(drift=[barrier * r.std for r in responses]), device


def simulated(case, **options):
    return tmdi.verify(*case, **{"duration": 3.0, "jobs": 1} | options).simulation


def assert_agree(first, second):
    error = math.hypot(first.standard_error, second.standard_error)
    assert first.probability == approx(second.probability, abs=3 * error)


@pytest.mark.parametrize("sampler", ["auto", pytest.param(STEPPED, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", REFERENCE)
def test_reference_probabilities(name, sampler):
    case, (quake, device) = REFERENCE[name], reference_case(name)
    found = simulated((FRAME, quake, LIMITS, device), duration=15, sampler=sampler)
    error = math.hypot(found.standard_error, case["simulated_standard_error"])
    assert found.probability == approx(case["simulated_probability_15s"], abs=3 * error)
    assert found.standard_error <= 0.02 * found.probability
    assert found.time_step_bias <= 0.005
    assert found.method == ("crossing-count" if sampler == "auto" else sampler)


@pytest.mark.parametrize(
    ("quake", "device"),
    [
        (QUAKE, None),
        (QUAKE, tmdi.TIhD(**TID, loss_factor=0.5)),
        (QUAKE, tmdi.TID(**TID | {"stiffness": 0}, damping=2e4)),
        (tmdi.Eurocode8(3.0, "C", duration=3.0), tmdi.TID(**TID, damping=2e4)),
        (tmdi.WhiteNoise(0.1), None),
    ],
)
@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the shaking lasts under four")
def test_the_samplers_agree(quake, device):
    case = small_case(3.0, quake, device)
    plain, weighted = (
        simulated(case, sampler=s, cov=0.014) for s in ("monte-carlo", "importance-sampling")
    )
    assert_agree(plain, weighted)
    assert weighted.first_failures == approx(plain.first_failures, abs=0.05)
    counted = simulated(case, sampler="crossing-count", cov=0.007)
    assert_agree(counted, weighted)
    assert counted.first_failures == approx(weighted.first_failures, abs=0.04)


def test_the_spectral_and_the_recursive_process_agree():
    case = small_case(5.0)
    spectral = simulated(case, sampler=STEPPED, method=tmdi.Method(route="frequency"), seed=1)
    assert_agree(simulated(case, sampler=STEPPED), spectral)


@pytest.mark.parametrize("sampler", ["auto", STEPPED])
def test_a_rare_failure_of_one_response_is_rices(sampler):
    """So high a barrier is crossed singly, and the number of crossings is known exactly."""
    case = tmdi.ShearFrame(1.0, 100.0, 0.3), QUAKE, tmdi.Limits(drift=0.085)
    (drift,) = tmdi.assess(*case).responses
    expected = 3 * drift.rice_rate + math.erfc(0.085 / drift.std / math.sqrt(2))
    found = simulated(case, cov=0.01, sampler=sampler)
    assert expected < 1e-9
    assert found.probability == approx(expected, rel=0.03, abs=0)


def test_the_time_steps_bias_is_as_stated():
    fine, coarse = (
        simulated(small_case(5.0), time_step=dt, cov=0.01, sampler=STEPPED) for dt in (0.003, 0.012)
    )
    with pytest.warns(tmdi.TmdiWarning, match="time step may hide"):
        rough = simulated(small_case(5.0), time_step=0.04, cov=0.01, sampler=STEPPED)
    assert_agree(fine, coarse)
    assert 1 - rough.probability / fine.probability == approx(rough.time_step_bias, abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sampler", "other"),
    [("monte-carlo", "importance-sampling"), ("importance-sampling", "monte-carlo")],
)
def test_the_interval_covers_the_truth(sampler, other):
    case, grid = small_case(2.5), {"duration": 1.0, "time_step": 0.025}
    with pytest.warns(tmdi.TmdiWarning, match="time step"):
        truth = simulated(case, sampler=other, cov=0.004, seed=999, **grid).probability
    runs = [simulated(case, sampler=sampler, cov=0.08, seed=seed, **grid) for seed in range(400)]
    assert np.mean([run.interval[0] <= truth <= run.interval[1] for run in runs]) == approx(
        0.95, abs=0.03
    )


@pytest.mark.slow
def test_the_same_for_any_jobs(ready_helpers):
    first, second = (simulated(small_case(4.0), jobs=jobs, seed=5, cov=0.005) for jobs in (1, 2))
    assert first == second != simulated(small_case(4.0), seed=6)


@pytest.mark.parametrize(
    ("budget", "word"), [({"max_samples": 300}, "sample"), ({"max_seconds": 1e-6}, "time")]
)
def test_a_budget_that_runs_out_says_so(budget, word):
    with pytest.warns(tmdi.TmdiWarning, match=f"{word} budget ran out"):
        found = simulated(small_case(4.0), sampler=STEPPED, **budget)
    assert (found.converged, found.samples) == (False, budget.get("max_samples", 256))
    assert_agree(found, simulated(small_case(4.0)))


@pytest.mark.filterwarnings("ignore:the sample budget")
def test_no_failure_gives_an_upper_bound():
    with pytest.warns(tmdi.TmdiWarning, match="upper bound"):
        found = simulated(small_case(7.0), sampler="monte-carlo", max_samples=1000)
    assert found.upper_bound
    assert found.interval == (0, approx(found.probability)) == (0, approx(0.003, rel=0.01))


def test_certain_failure_is_certain_although_the_formula_fails():
    with pytest.warns(tmdi.TmdiWarning, match="standard deviations"):
        found = simulated((FRAME, replace(QUAKE, rms=20.0), LIMITS, DEVICE))
    assert (found.probability, found.interval[1]) == (1, 1)
    assert 0.99 < found.interval[0] < 1


def test_designs_are_simulated_in_order_and_refined():
    _, _, limits, _ = small_case(3.0)
    space = tmdi.DeviceSpace("tmd", [2], mass_ratio=[0.02, 0.05, 0.1])
    result = tmdi.verify(
        SMALL, QUAKE, limits, space, duration=5, best=2, refine=True, cov=0.03, jobs=1
    )
    assert [check.assessment.devices[0].mass for check in result.checks] == approx([2e3, 1e3])
    assert result.order == "holds"
    assert result.refined.simulation.probability < 1.1 * result.simulation.probability
    close = replace(space, mass_ratio=[0.05, 0.0501])
    assert tmdi.verify(SMALL, QUAKE, limits, close, duration=5, jobs=1).order == "unresolved"


@pytest.mark.slow
@pytest.mark.parametrize("cov", [0.2, 0.05])
@pytest.mark.parametrize("barrier", [2.2, 3.5, 5.0])
def test_the_interval_covers_the_truth_in_continuous_time(barrier, cov):
    """The truth is simulated at a step that hides a thousandth of the failures."""
    case = small_case(barrier)
    truth = simulated(case, cov=0.004, seed=10**6).probability
    runs = [simulated(case, cov=cov, seed=seed, sampler=STEPPED) for seed in range(300)]
    assert np.mean([run.interval[0] <= truth <= run.interval[1] for run in runs]) >= 0.92
    assert np.median([run.interval[1] / run.interval[0] for run in runs]) < math.exp(4.5 * cov)


def test_the_interval_allows_for_a_coarse_step():
    fine = simulated(small_case(5.0), cov=0.01)
    with pytest.warns(tmdi.TmdiWarning, match="time step may hide"):
        coarse = simulated(small_case(5.0), time_step=0.04, cov=0.01, sampler=STEPPED)
    assert coarse.probability + 5 * coarse.standard_error < fine.probability < coarse.interval[1]


def test_refinement_finds_what_the_formula_misses():
    """The formula overrates the top storeys' drift of this frame, and so guards them too well."""
    space = tmdi.DeviceSpace("tmdi", [[10, 8]], mass_ratio=0.01)
    result = tmdi.verify(FRAME, QUAKE, LIMITS, space, duration=15, refine=True, jobs=1)
    before, after = (
        simulated((FRAME, QUAKE, LIMITS, check.assessment.devices), duration=15, cov=0.006, seed=9)
        for check in (result.checks[0], result.refined)
    )
    assert after.probability < 0.95 * before.probability
