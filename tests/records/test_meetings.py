"""Real records where they meet isolators, pairs, hazards, property factors and the review."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.cases import G, write
from tests.records.cases import CODE, FRAME, TID, pairs, pool, spectrum
from tests.records.test_evaluation import LIMITS, SUITE, assess
from tests.records.test_suites import DEVICE, STUDY, write_pool
from tmdi.assessment.intensity import Intensity
from tmdi.assessment.problem import single_case
from tmdi.models.structures.main_modes import first_periods
from tmdi.report.cases import cases_table
from tmdi.report.tradeoff import trade_off_block

ISOLATED = tmdi.IsolatedFrame(FRAME, tmdi.FrictionPendulum(mass=4e5, radius=2.5, friction=0.06))
SPRINGS = {"x": FRAME.stiffnesses, "y": FRAME.stiffnesses, "rotation": [3e10] * 3}
TWISTING = tmdi.TorsionalFrame(FRAME.masses, 4e7, SPRINGS, 0.03)
BY_MEAN = [tmdi.LoadCase("code", acceptance="mean")]
TMD = tmdi.DeviceSpace("tmd", [3], frequency_ratio=0.93, damping_ratio=0.12, mass_ratio=0.01)


def test_records_are_matched_at_the_period_of_sliding_isolators():
    assert first_periods(ISOLATED) == approx([2 * np.pi * np.sqrt(2.5 / G)])
    before_sliding = tmdi.Suite(CODE, pool(7), ISOLATED.periods[0])
    with pytest.warns(tmdi.TmdiWarning, match="the building's period is 3.17 s"):
        tmdi.peak_demands(ISOLATED, before_sliding, count=7, jobs=1)


def test_the_level_of_a_suite_of_pairs_is_that_of_their_components():
    suite = tmdi.Suite(CODE, pairs(9), TWISTING.periods[:2])
    periods = suite.matched_periods[::9]
    intensity = Intensity.of(f"AvgSA({periods[0]}, {periods[-1]})")
    own = [
        spectrum(tmdi.Record(values, pair.dt), periods)
        for pair in suite.records
        for values in (pair.acceleration, pair.across)
    ]
    level = intensity.level(single_case(TWISTING, suite, LIMITS))
    assert level == approx(np.exp(np.log(own).mean()), rel=0.02)


@pytest.mark.parametrize("quake", [CODE.with_scatter(), SUITE])
def test_demands_at_a_pga_have_it(quake):
    peaks = tmdi.peak_demands(FRAME, quake, count=8, level=3.0, jobs=1).peaks
    assert peaks["acceleration_0"] == approx(np.full(8, 3.0), rel=0.01)


def test_a_batch_has_the_fit_where_failure_is_nearly_certain():
    batch = tmdi.assess_batch(FRAME, SUITE, LIMITS, None, {"scale": [1.5, 3.0]}, jobs=1)
    alone = [assess(quake=SUITE.scaled(scale)).failure_probability(15) for scale in (1.5, 3.0)]
    assert batch.failure_probability(15) == approx(alone)
    assert alone[1] > 0.99


def test_a_trade_off_shows_what_it_is_judged_by():
    found = tmdi.trade_off(FRAME, SUITE, LIMITS, TMD, "mass_ratio", [0.02], cases=BY_MEAN, jobs=1)
    ratio = found.designs[0].case("code").demand_ratio
    block = trade_off_block(found)
    assert block.header[-1] == "mean peak / limit"
    assert float(block.rows[0][-1]) == approx(ratio, rel=0.005)
    assert found.to_pandas()["demand_ratio_code"].tolist() == [ratio]
    with pytest.raises(tmdi.InputError, match="has no probability for a target"):
        tmdi.trade_off(FRAME, SUITE, LIMITS, TMD, "mass_ratio", [0.02], cases=BY_MEAN, target=0.1)


def test_the_review_doubts_a_design_that_passes_only_on_its_own_records():
    options = {"objective": tmdi.FirstPassage("mean"), "jobs": 1}
    space = tmdi.DeviceSpace("tmd", [3], mass_ratio=0.02, damping_ratio=0.1)
    best = tmdi.optimise(FRAME, SUITE, LIMITS, space, **options).best
    for held_out, level in [(0.99, "ok"), (1.01, "caution")]:
        design = replace(best, cross_validation=replace(best.cross_validation, held_out=held_out))
        assert tmdi.review(FRAME, SUITE, LIMITS, design, **options)["target"].level == level


@pytest.mark.parametrize("scale", [0.9, 1.2])
def test_a_case_shows_the_probability_at_the_properties_that_it_names(scale):
    device = replace(TID, property_factors={"min": 0.7, "max": 1.4})
    result = assess(devices=device, cases=[replace(BY_MEAN[0], scale=scale)])
    (table,) = cases_table(result)
    shown = dict(zip(table.header, table.rows[0], strict=True))
    part = result.case("code").by_properties[shown["worse properties"]]
    shown_probability = float(shown["by the records"].split()[0])
    assert shown_probability == approx(part.failure_probability(15), rel=0.05)


def test_repeated_records_warn():
    with pytest.warns(tmdi.TmdiWarning, match="of the 9 records, 2 only repeat another"):
        assess(quake=tmdi.Suite(CODE, [*pool(7), *pool(2)], FRAME.periods[0]))


@pytest.mark.parametrize("direction", ["x", "worst"])
def test_scatter_warns_of_two_components(direction):
    with pytest.warns(tmdi.TmdiWarning, match="calibrated on single components"):
        assess(TWISTING, tmdi.Directional(CODE.with_scatter(), direction, across=0.8))
    assess(TWISTING, tmdi.Directional(CODE.with_scatter(), 0.5), tmdi.Limits(drift=0.03))


@pytest.mark.parametrize("change", ["suite = false", "suite = false, scatter = true"])
def test_a_saved_case_without_the_suite_opens_quietly(cli, change):
    write_pool()
    write(STUDY + DEVICE + f'[[case]]\nname = "own"\nscale = 0.7\nexcitation = {{ {change} }}\n')
    assert cli("assess", "study.toml", "-o", "a.json", "--jobs=1").code == 0
    assert "does not apply" not in cli("assess", "a.json", "--jobs=1").err
    assert "the case 'own' has no suite" in cli("suite", "a.json").err
