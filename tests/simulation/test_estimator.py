"""The true probability as the everyday answer."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import scipy.optimize
from pytest import approx

import tmdi
from tests.cases import DEVICE, FIXED_STUDY, FRAME, FREE_STUDY, LIMITS, QUAKE, REFERENCE, write
from tests.simulation.test_stationary import assert_agree
from tests.spatial import cases as spatial

TRUE = tmdi.Method(estimator="simulation")
CASE = FRAME, QUAKE, LIMITS
OPTIONS = {"duration": 15, "jobs": 1}
SPACE = tmdi.DeviceSpace("tmdi", [[8, 6]], mass_ratio=0.001)
KEY = '[method]\nestimator = "simulation"\n'
UNCERTAIN = tmdi.Uncertainty({"rms": tmdi.Scatter("lognormal", 0.1)})


def precise(device, quake=QUAKE, cov=0.004):
    return tmdi.verify(FRAME, quake, LIMITS, device, **OPTIONS, cov=cov, seed=77).simulation


def test_an_assessment_gives_the_reference_probability_and_keeps_the_formulas():
    found = tmdi.assess(*CASE, DEVICE, method=TRUE, **OPTIONS)
    chance = found.failure_probability(15)
    assert chance == approx(REFERENCE["tmdi_8_6"]["simulated_probability_15s"], rel=0.06)
    assert found.simulation == tmdi.verify(*CASE, DEVICE, **OPTIONS).simulation
    assert -math.expm1(-15 * found.rate) == approx(chance) == found.simulation.probability
    assert found.objective == found.rate == approx(sum(one.rate for one in found.responses))
    assert found.log_formula_rate == tmdi.assess(*CASE, DEVICE).log_rate
    with pytest.raises(tmdi.InputError, match="assess it again with duration=30"):
        found.failure_probability(30)


def test_what_it_refuses():
    with pytest.raises(tmdi.InputError, match="needs the duration"):
        tmdi.assess(*CASE, DEVICE, method=TRUE)
    with pytest.raises(tmdi.InputError, match="did you mean 'simulation'"):
        tmdi.Method(estimator="simulated")


def test_the_formulas_doubts_are_not_the_truths():
    """The formula would warn of a limit under two standard deviations, and of short shaking."""
    quake = QUAKE.scaled(1.5)
    found = tmdi.assess(FRAME, quake, LIMITS, method=TRUE, duration=2)
    with pytest.warns(tmdi.TmdiWarning, match="standard deviations"):
        plain = tmdi.verify(FRAME, quake, LIMITS, duration=2, sampler="monte-carlo", jobs=1)
    assert_agree(found.simulation, plain.simulation)


def test_a_failure_too_rare_to_simulate_is_left_to_the_formula():
    faint = QUAKE.scaled(0.01)
    found = tmdi.assess(FRAME, faint, LIMITS, DEVICE, method=TRUE, **OPTIONS)
    assert found.simulation is None
    assert found.log_rate == tmdi.assess(FRAME, faint, LIMITS, DEVICE).log_rate


def test_the_best_design_of_the_formula_has_its_true_probability_beside_it():
    space = replace(SPACE, mass_ratio=[0.001, 0.01])
    best, second = tmdi.optimise(*CASE, space, **OPTIONS).designs
    assert best.simulation == tmdi.verify(*CASE, best.devices, **OPTIONS).simulation
    assert best.failure_probability(30) == tmdi.assess(*CASE, best.devices).failure_probability(30)
    assert second.simulation is tmdi.optimise(*CASE, SPACE, jobs=1).best.simulation is None


def test_tuning_by_the_truth_beats_tuning_by_the_formula():
    """The formula overrates the top storeys' drift here, and so guards them too well."""
    by_formula, by_truth = (
        tmdi.optimise(*CASE, SPACE, method=method, **OPTIONS).best
        for method in (tmdi.Method(), TRUE)
    )
    truth = precise(by_truth.devices)
    assert truth.probability < 0.98 * precise(by_formula.devices).probability
    assert_agree(by_truth.simulation, truth)


@pytest.mark.slow
def test_the_true_optimum_against_a_search_on_precise_simulations():
    found = tmdi.optimise(*CASE, SPACE, method=TRUE, **OPTIONS).best
    names = "inertance_ratio", "frequency_ratio", "damping_ratio"

    def log_probability(logs):
        ratios = dict(zip(names, np.exp(logs).tolist(), strict=True))
        device = tmdi.TMDI.from_ratios(FRAME, floor=8, inerter_floor=6, mass_ratio=0.001, **ratios)
        return precise(device, cov=0.006).log_probability

    start = np.log([found.ratios[0][name] for name in names])
    other = scipy.optimize.minimize(
        log_probability,
        start,
        method="Nelder-Mead",
        bounds=np.log([[max(found.bounds[n].min, 0.01), found.bounds[n].max] for n in names]),
        options={"initial_simplex": [start, *(start - 0.05 * np.eye(3))], "maxfev": 100},
    )
    assert precise(found.devices).log_probability < other.fun + 0.015


def test_designs_are_ranked_by_the_truth():
    """The formula is 10 % low on a tuned mass, and 20 % high on this inerter."""
    tuned = tmdi.TMD.from_ratios(
        FRAME, floor=10, mass_ratio=0.055, frequency_ratio=0.86, damping_ratio=0.15
    )
    chance = tmdi.assess(*CASE, tuned).failure_probability(15)

    def excess(ratio):
        device = replace(DEVICE, damping=ratio * DEVICE.damping)
        return tmdi.assess(*CASE, device).failure_probability(15) - 1.06 * chance

    inerter = replace(DEVICE, damping=scipy.optimize.brentq(excess, 0.3, 1) * DEVICE.damping)
    assert precise(inerter).probability < 0.92 * precise(tuned).probability
    spaces = {
        "tmd": tmdi.DeviceSpace("tmd", [10], **tuned.parameters),
        "tmdi": tmdi.DeviceSpace("tmdi", [[8, 6]], **inerter.parameters),
    }
    for method, winner in [(tmdi.Method(), "tmd"), (TRUE, "tmdi")]:
        found = {k: tmdi.optimise(*CASE, s, method=method, **OPTIONS) for k, s in spaces.items()}
        assert min(found, key=lambda kind: found[kind].best.objective) == winner
    ranked = tmdi.optimise(*CASE, replace(SPACE, mass_ratio=[0.001, 0.05]), method=TRUE, **OPTIONS)
    chances = [design.simulation.probability for design in ranked.designs]
    assert chances == sorted(chances)


def test_a_target_is_met_by_the_truth():
    """The formula is high here, and so asks for more inertance than is needed."""
    arguments = *CASE, SPACE, "inertance_ratio", [0.4, 0.8]
    by_formula = tmdi.trade_off(*arguments, target=0.01, **OPTIONS)
    by_truth = tmdi.trade_off(*arguments, target=0.01, method=TRUE, **OPTIONS)
    assert by_truth.values[0] < 0.95 * by_formula.values[0]
    assert precise(by_truth.designs[0].devices).probability == approx(0.01, rel=0.06)
    assert by_truth.probabilities[0] <= 0.01


def test_a_batch_is_its_samples_assessed_alone():
    levels = [0.6, 0.9]
    batch = tmdi.assess_batch(*CASE, DEVICE, {"rms": levels}, method=TRUE, **OPTIONS)
    for chance, rms in zip(batch.failure_probability(15), levels, strict=True):
        alone = tmdi.assess(FRAME, replace(QUAKE, rms=rms), LIMITS, DEVICE, method=TRUE, **OPTIONS)
        assert chance == approx(alone.failure_probability(15), rel=1e-3)
    with pytest.raises(tmdi.InputError, match="simulated for 15 s"):
        batch.failure_probability(10)


def test_the_mean_and_the_quantiles_against_quadrature():
    spread = tmdi.assess(*CASE, DEVICE, method=TRUE, uncertainty=UNCERTAIN, **OPTIONS).uncertainty
    sigma = math.sqrt(math.log(1.01))

    def at(score):
        quake = QUAKE.scaled(math.exp(sigma * score - sigma**2 / 2))
        return precise(DEVICE, quake, cov=0.01).probability

    scores, weights = np.polynomial.hermite_e.hermegauss(7)
    mean = weights @ [at(score) for score in scores] / weights.sum()
    assert spread.mean == approx(mean, abs=3 * spread.standard_error)
    assert spread.standard_error < 0.025 * mean
    assert spread.quantiles[0.5] == approx(at(0), rel=0.06)
    assert spread.quantiles[0.9] == approx(at(1.2816), rel=0.06)
    assert_agree(
        tmdi.verify(*CASE, DEVICE, uncertainty=UNCERTAIN, **OPTIONS).simulation,
        replace(precise(DEVICE, cov=0.05), probability=mean, standard_error=0.005 * mean),
    )


@pytest.mark.slow
def test_a_robust_design_by_the_truth():
    options = OPTIONS | {"uncertainty": UNCERTAIN}
    means = []
    for method in (tmdi.Method(), TRUE):
        best = tmdi.optimise(*CASE, SPACE, method=method, **options).best
        means.append(tmdi.verify(*CASE, best.devices, cov=0.006, **options).simulation.probability)
    assert means[1] < means[0]
    assert best.uncertainty.mean == approx(means[1], rel=0.06)


@pytest.mark.filterwarnings("ignore:the answer rests on drifts")
@pytest.mark.parametrize("options", [{}, {"earthquakes": 0, "method": TRUE}])
def test_a_fragility_is_true_far_into_its_tail(options):
    found = tmdi.risk(*CASE, DEVICE, **OPTIONS, **options)
    for factor in (0.55, 0.8, 1.0, 1.3):
        truth = precise(DEVICE, QUAKE.scaled(factor), cov=0.01).probability
        assert found.fragility(factor * found.own_level) == approx(truth, rel=0.06)


@pytest.mark.filterwarnings("ignore::tmdi.TmdiWarning")
def test_the_annual_rate_as_an_objective_is_that_of_the_risk():
    levels = np.geomspace(0.1, 30, 40)
    hazard = tmdi.Hazard(levels, 1e-2 * levels**-3)
    expected = tmdi.risk(*CASE, DEVICE, hazard, **OPTIONS).annual_rate
    options = OPTIONS | {"objective": tmdi.AnnualRate(hazard)}
    assert tmdi.assess(*CASE, DEVICE, method=TRUE, **options).objective == approx(
        expected, rel=0.03
    )
    assert tmdi.assess(*CASE, DEVICE, **options).objective > 1.04 * expected


@pytest.mark.slow
def test_a_design_for_the_worst_direction():
    quake = tmdi.Directional(QUAKE, "worst", across=0.3)
    case = spatial.BUILDING, quake, spatial.LIMITS
    space = tmdi.DeviceSpace("tmd", [4], mass=6e4, direction="y", position=(-15, 0))
    best = tmdi.optimise(*case, space, method=TRUE, **OPTIONS).best
    checked = tmdi.verify(*case, best.devices, **OPTIONS, sampler="monte-carlo", cov=0.025)
    assert_agree(best.simulation, checked.simulation)


def test_verify_sets_the_formula_beside_designs_that_were_ranked_by_the_truth():
    result = tmdi.verify(*CASE, SPACE, method=TRUE, **OPTIONS)
    by_formula = tmdi.assess(*CASE, result.assessment.devices).failure_probability(15)
    assert result.formula(result.checks[0]) == by_formula > 1.15 * result.simulation.probability


def test_design_prints_and_saves_the_truth_beside_the_formula(cli):
    found = cli("design", write(FREE_STUDY), "--json", "-o", "saved.json").json
    best = found["designs"][0]
    assert best["failure_probability"] == approx(1.2 * best["simulation"]["probability"], rel=0.06)
    assert best["simulation"] == cli("verify", "saved.json", "--json").json["simulation"]
    assert "the same by simulation" in cli("design", "study.toml").out
    assert tmdi.load_result("saved.json").result.best.simulation.method == "crossing-count"


def test_the_key_and_the_option(cli):
    by_formula = cli("assess", write(FIXED_STUDY), "--json").json
    by_option = cli("assess", "study.toml", "--json", "--estimator=simulation").json
    by_key = cli("assess", write(FIXED_STUDY + KEY), "--json", "-o", "saved.json").json
    assert by_key["failure_probability"] == by_key["simulation"]["probability"]
    assert by_key["simulation"] == by_option["simulation"]
    assert by_key["formula_probability"] == by_formula["failure_probability"]
    assert "simulation" not in by_formula
    assert tmdi.load_result("saved.json").study.method.estimator == "simulation"
    assert "the same by the formula" in cli("assess", "study.toml").out


def test_the_report_of_a_study_that_is_designed_by_the_truth(cli):
    assert cli("report", write(FREE_STUDY + KEY), "--jobs=1").code == 0
    page = Path("study.html").read_text(encoding="utf-8")
    assert "counting crossings" in page
    assert "From rest" not in page
