"""Probabilities and codes' checks from records, against plain histories and known distributions."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import tmdi
from tests.cases import write
from tests.records.cases import CODE, FRAME, TID, YIELDING, largest_drift, pairs, pool
from tests.records.test_suites import DEVICE, STUDY, write_pool
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.problem import single_case
from tmdi.reliability.capacities import Capacities, records_simulation

SUITE = tmdi.Suite(CODE, pool(8), FRAME.periods[0])
LIMITS = tmdi.Limits(drift=0.025)
BY_RECORDS = tmdi.Method(estimator="records")
pytestmark = pytest.mark.filterwarnings("ignore:.*typically reach only")


def assess(frame=FRAME, quake=SUITE, limits=LIMITS, devices=None, **options):
    return tmdi.assess(frame, quake, limits, devices, jobs=1, **options)


def test_the_probability_is_the_lognormal_fit_to_plain_histories():
    ratios = np.array([largest_drift(FRAME, record) for record in SUITE.records]) / 0.025
    result = assess()
    assert result.estimator == "records"
    assert result.records.capacities == approx(1 / ratios)
    assert result.records.failures == np.count_nonzero(ratios >= 1) > 0
    logs = np.log(ratios)
    assert result.failure_probability(15) == approx(stats.norm.sf(0, logs.mean(), logs.std(ddof=1)))
    assert result.failure_probability(40) == result.failure_probability(15)


def test_a_yielding_frame_fails_at_its_capacity_and_not_below():
    check = assess(YIELDING, devices=TID).records
    for record, capacity in list(zip(SUITE.records, check.capacities, strict=True))[::3]:
        assert largest_drift(YIELDING, record.scaled(capacity), TID) == approx(0.025, rel=0.005)
        assert largest_drift(YIELDING, record.scaled(0.9 * capacity), TID) < 0.025
    assert [ratio >= 1 for ratio in check.ratios] == [one <= 1 for one in check.capacities]


@pytest.mark.parametrize("frame", [FRAME, YIELDING], ids=["linear", "yielding"])
def test_a_search_sees_nearly_the_same_capacities(frame):
    whole = evaluate(single_case(frame, SUITE, LIMITS, (TID,)), (TID,))
    together = whole.at(whole.fidelity_to_compare(motions=0, bias=0.1))
    assert np.abs(np.log(together.capacities / whole.capacities)).mean() < 0.015


@pytest.mark.filterwarnings("ignore:.*collapses under", "ignore:.*time step")
def test_a_collapse_is_a_failure_whatever_the_limits():
    weak = replace(FRAME, yield_drifts=0.002, hardening=0.0, p_delta=True)
    strong = SUITE.scaled(1.6)
    collapses = [tmdi.history(weak, one).collapse_time is not None for one in strong.records]
    result = assess(weak, strong, tmdi.Limits(acceleration=50), objective=tmdi.FirstPassage("mean"))
    assert 0 < sum(collapses) == result.records.failures < 8
    assert [math.isinf(ratio) for ratio in result.records.ratios] == collapses
    assert (result.records.met, result.records.demand) == (False, "collapse")


@pytest.mark.parametrize("count", [7, 11, 44])
@pytest.mark.parametrize("truth", [0.5, 0.1, 0.002])
def test_the_interval_covers_the_truth(count, truth):
    random = np.random.default_rng(count)
    covered = 0
    for logs in 0.3 * (stats.norm.isf(truth) + random.standard_normal((300, count))):
        index = Capacities.of(np.exp(logs)).index
        found = records_simulation(index, count, time_step=0.01, seed=0, first_failures={})
        covered += found.interval[0] <= truth <= found.interval[1]
    assert 0.91 * 300 <= covered <= 0.99 * 300


@pytest.mark.slow
@pytest.mark.parametrize("count", [7, 11, 44])
def test_the_interval_covers_the_share_of_many_made_up_records_that_fail(count):
    records = tmdi.Suite(CODE, pool(1500), FRAME.periods[0]).records
    limit = np.quantile([largest_drift(FRAME, record) for record in records], 0.9)
    random = np.random.default_rng(0)
    covered = 0
    for _ in range(200):
        rows = random.choice(len(records), count, replace=False)
        drawn = tmdi.RecordSet([records[row] for row in rows])
        result = assess(quake=drawn, limits=tmdi.Limits(drift=limit), method=BY_RECORDS)
        covered += result.simulation.interval[0] <= 0.1 <= result.simulation.interval[1]
    assert covered >= 180


def test_the_fit_to_stripes_is_the_published_one():
    levels = [0.2, 0.3, 0.4, 0.6, 0.7, 0.8, 0.9, 1.0]
    fit = tmdi.LognormalFragility.from_stripes(levels, [0, 0, 0, 4, 6, 13, 12, 16], records=40)
    assert (fit.median, fit.dispersion) == approx((1.0761, 0.4292), abs=1e-4)
    for failures, message in {(0, 0, 9): "no curve", (8, 5, 1): "rise", (1, 2, 10): "more"}.items():
        with pytest.raises(tmdi.InputError, match=message):
            tmdi.LognormalFragility.from_stripes([1, 2, 3], failures, records=9)


def test_records_that_never_fail_still_count():
    capacities = np.random.default_rng(0).lognormal(0.5, 0.4, 400)
    fit = Capacities.of(np.where(capacities > 2, np.inf, capacities))
    assert (fit.median, fit.dispersion) == approx((math.exp(0.5), 0.4), rel=0.1)


@pytest.mark.parametrize(("acceptance", "summary"), [("mean", np.mean), ("worst", np.max)])
def test_the_codes_checks_are_of_each_response(acceptance, summary):
    runs = [tmdi.history(FRAME, record, TID).peaks for record in SUITE.records]
    expected = max(summary([run[f"drift_{i}"] for run in runs]) for i in (1, 2, 3)) / 0.025
    result = assess(devices=TID, objective=tmdi.FirstPassage(acceptance))
    assert result.objective == result.records.demand_ratio == approx(expected)
    for times, level in ((1.01, "ok"), (0.99, "fail")):
        limits = tmdi.Limits(drift=times * expected * 0.025)
        found = tmdi.review(FRAME, SUITE, limits, TID, objective=result.criterion, jobs=1)
        assert found["target"].level == level


def test_each_case_is_judged_in_its_own_way():
    cases = [
        tmdi.LoadCase("code", acceptance="worst", scale=1.3),
        tmdi.LoadCase("chance", target=0.9),
        tmdi.LoadCase("ideal", excitation=CODE.scaled(0.7), target=0.2),
    ]
    result = assess(devices=TID, cases=cases)
    code, chance, ideal = result.cases
    worst = assess(devices=TID, objective=tmdi.FirstPassage("worst")).objective
    assert code.demand_ratio == approx(1.3 * worst)
    assert chance.probability == approx(assess(devices=TID).failure_probability(15))
    assert ideal.assessment.estimator == "formula"
    assert (result.governing, [case.met for case in result.cases]) == ("code", [False, True, True])


def test_under_the_formula_a_suite_is_its_spectrum():
    found = assess(devices=TID, method=tmdi.Method(estimator="formula"))
    assert found.log_rate == approx(assess(quake=CODE, devices=TID).log_rate)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"quake": CODE, "method": BY_RECORDS}, "needs some"),
        ({"quake": CODE, "objective": tmdi.FirstPassage("mean")}, "of time histories"),
        ({"quake": tmdi.RecordSet(pool(1)), "method": BY_RECORDS}, "one record"),
    ],
)
def test_what_records_cannot_answer(options, message):
    with pytest.raises(tmdi.InputError, match=message):
        assess(**options)


def test_what_a_mean_check_leaves_unused_warns():
    cases = [tmdi.LoadCase("code", acceptance="mean", target=0.1)]
    with pytest.warns(tmdi.TmdiWarning, match="target has no effect"):
        assess(cases=cases)
    with pytest.warns(tmdi.TmdiWarning, match="3 records say little of their own mean"):
        assess(quake=tmdi.Suite(CODE, pool(3), 0.6), objective=tmdi.FirstPassage("mean"))


def test_uncertain_strength_widens_the_lognormal():
    check = assess(devices=TID).records
    variance = math.log1p(0.3**2)
    mean = math.log(check.median) + variance / 2
    expected = stats.norm.cdf(0, mean, math.sqrt(check.dispersion**2 + variance))
    uncertainty = tmdi.Uncertainty({"scale": tmdi.Scatter("lognormal", 0.3)}, samples=64)
    assert assess(devices=TID, uncertainty=uncertainty).uncertainty.mean == approx(
        expected, rel=0.1
    )


def test_pairs_shake_a_building_that_twists():
    springs = {"x": 1.3 * FRAME.stiffnesses, "y": FRAME.stiffnesses, "rotation": [3e10] * 3}
    frame = tmdi.TorsionalFrame(
        FRAME.masses, 4e7, springs, 0.03, eccentricities={"x": 2, "y": 1}, points={"c": (12, 8)}
    )
    suite = tmdi.Suite(CODE, pairs(7), frame.periods[:2])
    result = assess(frame, tmdi.Directional(suite, 0.5))
    for record, ratio in zip(suite.records, result.records.ratios, strict=True):
        peaks = tmdi.history(frame, record, direction=0.5).peaks
        assert ratio == approx(max(v for k, v in peaks.items() if k.startswith("drift")) / 0.025)


@pytest.mark.parametrize("acceptance", ["probability", "mean"])
def test_a_design_is_the_best_of_a_scan(acceptance):
    objective = tmdi.FirstPassage(acceptance)
    fixed = {"inertance": TID.inertance, "damping": TID.damping}
    space = tmdi.DeviceSpace("tid", [(1, 0)], frequency_ratio=tmdi.Range(0.5, 1.6), **fixed)
    best = tmdi.optimise(FRAME, SUITE, LIMITS, space, objective=objective, jobs=1).best
    scan = [
        assess(devices=replace(TID, stiffness=stiffness), objective=objective).objective
        for stiffness in np.geomspace(1.2e7, 7e7, 9)
    ]
    assert best.objective <= 1.02 * min(scan)
    own = best.records.demand_ratio or best.failure_probability(15)
    assert (best.cross_validation.fitted, best.cross_validation.folds) == (approx(own), 5)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*only on the records that it was tuned to")
def test_cross_validation_foresees_what_fresh_records_do():
    """A design on seven records flatters itself. The estimate takes most of that away."""
    mean = tmdi.FirstPassage("mean")
    records = tmdi.Suite(CODE, pool(400), FRAME.periods[0]).records
    options = {"objective": mean, "method": BY_RECORDS, "jobs": 1}
    space = tmdi.DeviceSpace("tmd", [3], mass_ratio=0.02)
    fresh = tmdi.RecordSet(records[210:])
    rows = []
    for start in range(0, 210, 7):
        own = tmdi.RecordSet(records[start : start + 7])
        best = tmdi.optimise(FRAME, own, LIMITS, space, **options).best
        truth = tmdi.assess(FRAME, fresh, LIMITS, best.devices, **options).objective
        rows.append([best.cross_validation.fitted, best.cross_validation.held_out, truth])
    fitted, held_out, truth = np.log(rows).mean(axis=0)
    assert fitted < truth - 0.015
    assert abs(held_out - truth) < 0.6 * (truth - fitted)


def test_every_command_takes_a_suite(cli):
    write_pool()
    cases = (
        '[[case]]\nname = "code"\nacceptance = "mean"\n[[case]]\nname = "chance"\ntarget = 0.3\n'
    )
    write(STUDY + DEVICE.replace("damping = 1.2e6\n", "") + cases)
    assert cli("design", "study.toml", "-o", "d.json", "--jobs=1").code == 0
    best = tmdi.load_result("d.json").result.best
    assert best.cross_validation and best.case("code").demand_ratio < 1
    for command in ("assess", "verify"):
        found = cli(command, "d.json", "--json", "--jobs=1").json
        code, chance = found["cases"]
        assert code["demand_ratio"] == approx(best.case("code").demand_ratio)
        assert chance["probability"] == approx(best.case("chance").probability)
        assert (len(chance["records"]), found["study"]["method"]["estimator"]) == (7, "records")
    risk = cli("risk", "d.json", "--case=code", "--json", "--jobs=1").json
    assert risk["fragility"]["lognormal"] == approx(risk["ida"]["lognormal"], rel=0.01)
    assert "7 records of 9" in cli("check", "study.toml").out
    assert len(cli("history", "d.json", "--case=code", "--json").json["records"]) == 7


def test_the_smallest_device_just_passes_the_codes_check():
    cases = [tmdi.LoadCase("code", acceptance="mean", scale=1.1)]
    space = tmdi.DeviceSpace("tmd", [3], frequency_ratio=0.93, damping_ratio=0.12, mass_ratio=0.01)
    sizes = [0.001, 0.2]
    found = tmdi.trade_off(
        FRAME, SUITE, LIMITS, space, "mass_ratio", sizes, cases=cases, smallest=True, jobs=1
    )
    assert 0.98 < found.designs[0].case("code").demand_ratio <= 1


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*did not converge")
def test_a_layout_is_selected_on_records():
    space = tmdi.DeviceSpace("fsi", [(1, 0)], inertance=3e5)
    (choice,) = tmdi.select_layout(FRAME, SUITE, LIMITS, space, jobs=1).choices
    assert choice.design.estimator == "records"
    assert choice.design.objective <= assess(devices=TID).objective
