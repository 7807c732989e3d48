"""Several load cases in one job, against the same cases one at a time."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import tmdi
from tmdi import LoadCase
from tmdi.assessment.evaluations import linear

FRAME = tmdi.ShearFrame([5e5] * 4, 3e8, damping=0.02, heights=3.5)
YIELDING = replace(FRAME, yield_drifts=0.02, hardening=0.1)
SOFT_SOIL = tmdi.CloughPenzien(6.0, 0.3, 1.0, 0.8, rms=0.5)
ROCK = tmdi.CloughPenzien(25.0, 0.3, 2.0, 0.8, rms=1.5)
DRIFT = tmdi.Limits(drift=0.028)
ACCELERATION = tmdi.Limits(acceleration=8.0)
CASES = [
    LoadCase("distant", excitation=SOFT_SOIL, limits=DRIFT, duration=20, target=0.05),
    LoadCase("near", excitation=ROCK, limits=ACCELERATION, duration=8, target=0.1),
]
SPACE = tmdi.DeviceSpace("tid", [(1, 0)], inertance_ratio=0.3)
TID = tmdi.xu_tid(FRAME, inertance=6e5, floor=1, inerter_floor=0)
BOUNDED = replace(TID, property_factors={"min": 0.7, "max": 1.4})
SCATTER = tmdi.Uncertainty({"stiffnesses": tmdi.Scatter("lognormal", 0.1)}, samples=32)
ROUGH = tmdi.Method(cov=0.15)


def alone(job, case, *given, structure=FRAME, **options):
    excitation = case.excitation.scaled(case.scale or 1)
    return job(structure, excitation, case.limits, *given, duration=case.duration, **options)


def worst_ratio(devices):
    """Return the largest probability over its target, with each case run by itself."""
    chances = [alone(tmdi.assess, one, devices).failure_probability(one.duration) for one in CASES]
    return max(chance / case.target for chance, case in zip(chances, CASES, strict=True))


@pytest.fixture(scope="module")
def joint():
    return tmdi.optimise(FRAME, None, None, SPACE, cases=CASES, jobs=1)


@pytest.mark.parametrize(
    ("structure", "options"),
    [
        (FRAME, {}),
        (FRAME, {"method": tmdi.Method(estimator="simulation")}),
        (FRAME, {"uncertainty": SCATTER}),
        (YIELDING, {"method": ROUGH}),
    ],
)
def test_each_case_has_the_numbers_of_that_case_alone(structure, options):
    cases = [*CASES, replace(CASES[0], name="stronger", scale=1.2, target=0.5)]
    together = tmdi.assess(structure, devices=TID, cases=cases, jobs=1, **options)
    for case in cases:
        expected = alone(tmdi.assess, case, TID, structure=structure, jobs=1, **options)
        found = together.case(case.name)
        assert found.failure_probability == approx(expected.failure_probability(case.duration))
        assert found.probability == approx(
            expected.uncertainty.mean if expected.uncertainty else found.failure_probability
        )
        assert found.met == (found.probability <= case.target)
        for own, other in zip(found.assessment.demands, expected.demands, strict=True):
            assert own.median_peak(case.duration) == approx(other.median_peak(case.duration))
    governing = max(together.cases, key=lambda one: one.probability / one.target)
    assert (together.governing, together.rate) == (governing.name, governing.assessment.rate)


def test_the_joint_design_beats_both_single_designs(joint):
    singles = [alone(tmdi.optimise, case, SPACE, jobs=1).best.devices for case in CASES]
    tunings = [devices[0].ratios(FRAME)["frequency_ratio"] for devices in singles]
    assert max(tunings) > 1.2 * min(tunings)
    assert worst_ratio(joint.best.devices) < 0.8 * min(map(worst_ratio, singles))


def test_no_neighbour_of_the_joint_design_is_better(joint):
    (best,) = joint.best.devices
    least = worst_ratio(best)
    for on_spring, on_damper in np.random.default_rng(0).lognormal(0, 0.1, (20, 2)):
        other = replace(
            best, stiffness=on_spring * best.stiffness, damping=on_damper * best.damping
        )
        assert worst_ratio(other) > 0.999 * least


def test_cases_that_differ_in_scale_share_one_solution(monkeypatch):
    solved, solve = [], linear.solve
    monkeypatch.setattr(linear, "solve", lambda *given: solved.append(given) or solve(*given))
    cases = [
        LoadCase(f"x{scale}", scale=scale, limits=tmdi.Limits(drift=0.02 * scale))
        for scale in (1, 2, 3)
    ]
    result = tmdi.assess(FRAME, SOFT_SOIL, None, TID, duration=20, cases=cases)
    assert len([system for system, *_ in solved if system.devices]) == 1
    assert [one.probability for one in result.cases] == approx([result.cases[0].probability] * 3)


def test_every_case_is_run_at_both_bounds_of_the_properties():
    result = tmdi.assess(FRAME, devices=BOUNDED, cases=CASES)
    for case, found in zip(CASES, result.cases, strict=True):
        rates = {
            bound: alone(tmdi.assess, case, replace(TID, damping=factor * TID.damping)).rate
            for bound, factor in (("lower", 0.7), ("upper", 1.4))
        }
        assert {bound: one.rate for bound, one in found.by_properties.items()} == approx(rates)
        assert found.properties == max(rates, key=rates.get)
    assert result.devices == (BOUNDED,)


def test_factors_by_parameter_need_no_load_case():
    factors = {"stiffness": {"min": 0.8, "max": 1.0}}
    result = alone(tmdi.assess, CASES[0], replace(TID, property_factors=factors))
    softer = alone(tmdi.assess, CASES[0], replace(TID, stiffness=0.8 * TID.stiffness))
    assert result.cases[0].by_properties["lower"].rate == approx(softer.rate)


def test_a_design_for_bounds_does_better_at_them_than_the_nominal_design():
    factors = {"damping": {"min": 0.4, "max": 1.0}}
    space = tmdi.DeviceSpace("tid", [(1, 0)], inertance_ratio=0.3, property_factors=factors)
    for_bounds = alone(tmdi.optimise, CASES[0], space, jobs=1).best
    (nominal,) = alone(tmdi.optimise, CASES[0], SPACE, jobs=1).best.devices
    at_bounds = alone(tmdi.assess, CASES[0], replace(nominal, property_factors=factors))
    assert for_bounds.rate < 0.8 * at_bounds.rate


def test_a_return_period_scales_the_motion_to_the_hazards_level():
    """On a power law, the level of 1000 years is (1000 x 0.016)^(1/3) m/s^2."""
    levels = np.geomspace(0.5, 20, 12)
    hazard = tmdi.Hazard(levels, 0.016 * levels**-3, site_condition="rock")
    case = LoadCase("rare", return_period=1000, hazard=hazard)
    found = tmdi.assess(FRAME, tmdi.Eurocode8(1.0, "C"), DRIFT, TID, cases=[case])
    assert found.rate == approx(
        tmdi.assess(FRAME, tmdi.Eurocode8(16 ** (1 / 3), "C"), DRIFT, TID).rate, rel=1e-4
    )


def test_every_case_is_simulated_as_it_is_alone():
    result = tmdi.verify(FRAME, None, None, TID, cases=CASES, cov=0.05, jobs=1)
    for case, found in zip(CASES, result.assessment.cases, strict=True):
        assert found.check == alone(tmdi.verify, case, TID, cov=0.05, jobs=1).simulation
        assert found.probability == approx(found.check.probability)
    governing = result.assessment.case(result.assessment.governing)
    assert (result.simulation, result.duration) == (governing.check, governing.duration)


def test_a_case_that_cannot_fail_does_not_stop_the_others():
    cases = [CASES[0], replace(CASES[0], name="tremor", scale=0.01)]
    result = tmdi.verify(FRAME, None, None, TID, cases=cases, cov=0.1, jobs=1).assessment
    assert (result.governing, result.case("tremor").met) == ("distant", True)


def test_refinement_does_not_worsen_the_governing_case():
    result = tmdi.verify(FRAME, None, None, SPACE, cases=CASES, cov=0.03, refine=True, jobs=1)
    before, after = (
        max(case.probability / case.target for case in check.assessment.cases)
        for check in (result.checks[0], result.refined)
    )
    assert after < 1.1 * before


def test_the_smallest_device_just_meets_every_target():
    sizes = [0.1, 0.3, 1.0, 3.0]
    options = {"cases": CASES, "smallest": True, "jobs": 1}
    result = tmdi.trade_off(FRAME, None, None, SPACE, "inertance_ratio", sizes, **options)
    assert 0.95 < worst_ratio(result.designs[0].devices) <= 1


def test_a_target_out_of_reach_names_its_case():
    options = {"cases": CASES, "smallest": True, "jobs": 1}
    with pytest.raises(tmdi.InputError, match=r"in the case '(distant|near)'; the lowest is"):
        tmdi.trade_off(FRAME, None, None, SPACE, "inertance_ratio", [0.01], **options)


def test_the_review_judges_each_target_and_sizes_for_the_strongest_case():
    easy = LoadCase("strong", scale=3, limits=tmdi.Limits(drift=0.2), target=0.5)
    hard = LoadCase("weak", limits=tmdi.Limits(drift=0.02), target=0.01)
    review = tmdi.review(FRAME, SOFT_SOIL, None, TID, duration=20, cases=[easy, hard], jobs=1)
    assert (review.governing, [case.met for case in review.cases]) == ("weak", [True, False])
    assert review["target"].level == "fail"
    by_itself = tmdi.review(FRAME, SOFT_SOIL, hard.limits, TID, duration=20, jobs=1)
    assert review.probability == approx(by_itself.probability)
    assert review["size"].value == approx(3 * by_itself["size"].value)
    assert "In the case 'strong': in a typical earthquake" in review["size"].message


def test_a_review_does_not_take_the_verdict_of_other_targets():
    checked = tmdi.verify(FRAME, None, None, TID, cases=CASES, cov=0.1, jobs=1)
    lenient = [replace(case, target=0.999) for case in CASES]
    assert all(one.met for one in tmdi.review(FRAME, None, None, checked, cases=lenient).cases)


def test_tables_have_each_case(joint):
    assert set(joint.best.to_pandas()["case"]) == {"distant", "near"}
    assert joint.to_pandas()["probability_near"][0] == joint.best.case("near").probability


def test_a_contour_needs_the_cases_of_its_design(joint):
    with pytest.raises(tmdi.InputError, match="other load cases"):
        tmdi.plot_contour(FRAME, SOFT_SOIL, DRIFT, joint.best, duration=20)


@pytest.mark.parametrize(
    ("cases", "message"),
    [
        (lambda: [LoadCase(limits=DRIFT)], "needs a name"),
        (lambda: [LoadCase("a")], "in the case 'a', there are no limits"),
        (lambda: [CASES[0], CASES[0]], "two load cases are called 'distant'"),
        (lambda: [LoadCase("a", limits=DRIFT, target=5)], "must be below 1"),
        (lambda: [LoadCase("a", limits=DRIFT, scale=math.nan)], "scale"),
        (lambda: [LoadCase("a", limits=DRIFT, return_period=475)], "hazard curve"),
        (lambda: [LoadCase("a", limits=tmdi.Limits(ductility=2))], "in the case 'a', a ductility"),
        (lambda: [{"name": "a"}], "LoadCase"),
    ],
)
def test_a_bad_case_is_refused(cases, message):
    with pytest.raises(tmdi.InputError, match=message):
        tmdi.assess(FRAME, SOFT_SOIL, None, TID, duration=20, cases=cases())


def test_a_case_without_a_target_beside_one_with_warns():
    with pytest.warns(tmdi.TmdiWarning, match="in the case 'near', there is no target"):
        tmdi.assess(FRAME, devices=TID, cases=[CASES[0], replace(CASES[1], target=None)])
