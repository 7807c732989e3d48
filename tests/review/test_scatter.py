"""With `scatter`, every job averages over each record's own spectrum and duration."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.cases import write
from tests.review.cases import FREE_TID, OFFICE, OFFICE_STUDY, TID, five_records

RECORDS = five_records()[2:]
SCATTERED = tmdi.RecordSet(RECORDS, scatter=True)
ALONE = [tmdi.RecordSet(record) for record in RECORDS]
LIMITS = tmdi.Limits(drift_ratio=0.011)
pytestmark = pytest.mark.filterwarnings("ignore:.*standard deviations:tmdi.TmdiWarning")


def chance(quake, frame=OFFICE, limits=LIMITS, device=TID, longer=1):
    return tmdi.assess(frame, quake, limits, device).failure_probability(longer * quake.duration)


@pytest.mark.parametrize("drift_ratio", [0.0002, 0.004, 0.011, 0.03])
@pytest.mark.parametrize("longer", [1, 3])
def test_the_formula_is_the_mean_over_the_records(drift_ratio, longer):
    options = {"limits": tmdi.Limits(drift_ratio=drift_ratio), "longer": longer}
    mean = np.mean([chance(one, **options) for one in ALONE])
    assert chance(SCATTERED, **options) == approx(mean, rel=1e-9, abs=0)


def test_it_is_far_above_that_of_the_mean_spectrum_and_its_shares_add_up():
    assert chance(SCATTERED) > 100 * chance(tmdi.RecordSet(RECORDS))
    result = tmdi.assess(OFFICE, SCATTERED, LIMITS, TID)
    assert sum(one.rate for one in result.responses) == approx(result.rate)


@pytest.mark.parametrize("yields", [None, 0.006], ids=["linear", "yielding"])
def test_simulation_is_the_mean_too(yields):
    frame = replace(OFFICE, yield_drift_ratios=yields)
    limits = tmdi.Limits(drift_ratio=0.009)
    found = tmdi.verify(frame, SCATTERED, limits, TID, cov=0.04, jobs=1).simulation
    plain = tmdi.verify(frame, ALONE[-1], limits, TID, sampler="monte-carlo", cov=0.04, jobs=1)
    assert found.converged and found.interval[0] < found.probability < found.interval[1]
    assert found.probability == approx(plain.simulation.probability / 3, rel=0.18)
    assert sum(found.first_failures.values()) == approx(1)


def test_records_that_are_alike_share_the_error():
    alike = [tmdi.Record(f * RECORDS[-1].acceleration, 0.01) for f in (0.74, 0.75, 0.76, 0.77)]
    quake = tmdi.RecordSet(alike, scatter=True)
    runs = [tmdi.verify(OFFICE, quake, LIMITS, TID, seed=i, jobs=1).simulation for i in range(12)]
    singles = [
        tmdi.verify(OFFICE, tmdi.RecordSet(one), LIMITS, TID, cov=0.005, jobs=1).simulation
        for one in alike
    ]
    truth = np.mean([one.probability for one in singles])
    assert sum(one.interval[0] < truth < one.interval[1] for one in runs) >= 9
    assert all(one.standard_error <= 0.021 * one.probability for one in runs)


def test_a_design_minimises_the_mean():
    space = tmdi.DeviceSpace("tid", [[2, 0]], inertance=TID.inertance)
    (best,) = tmdi.optimise(OFFICE, SCATTERED, LIMITS, space, jobs=1).best.devices

    def mean(device):
        return np.mean([chance(one, device=device) for one in ALONE])

    for name in ("stiffness", "damping"):
        for factor in (0.95, 1.05):
            assert mean(replace(best, **{name: factor * getattr(best, name)})) > mean(best)


def test_uncertain_parameters_are_averaged_as_well():
    soft = tmdi.Uncertainty({"scale": tmdi.Scatter("lognormal", 0.2)}, samples=64)
    options = {"uncertainty": soft, "jobs": 1}
    means = [tmdi.assess(OFFICE, one, LIMITS, TID, **options).uncertainty.mean for one in ALONE]
    found = tmdi.assess(OFFICE, SCATTERED, LIMITS, TID, **options).uncertainty.mean
    assert found == approx(np.mean(means), rel=0.1)


@pytest.mark.filterwarnings("ignore:.*rests on drifts:tmdi.TmdiWarning")
def test_a_fragility_scales_each_record_to_the_level():
    hazard = tmdi.Hazard([0.1, 1, 60], [0.3, 1e-2, 1e-8], site_condition="surface")
    options = {"earthquakes": 0, "jobs": 1}
    with pytest.warns(tmdi.TmdiWarning, match="little of their own scatter"):
        rates = [
            tmdi.risk(OFFICE, one, LIMITS, TID, hazard, **options).annual_rate for one in ALONE
        ]
        found = tmdi.risk(OFFICE, SCATTERED, LIMITS, TID, hazard, **options).annual_rate
    objective = tmdi.assess(OFFICE, SCATTERED, LIMITS, TID, objective=tmdi.AnnualRate(hazard))
    assert [found, objective.objective] == approx([np.mean(rates)] * 2, rel=0.02)


def test_demands_are_shared_among_the_records():
    peaks = tmdi.peak_demands(OFFICE, SCATTERED, TID, count=91, jobs=1).peaks["drift_1"]
    strongest = tmdi.peak_demands(OFFICE, ALONE[-1], TID, count=60, jobs=1).peaks["drift_1"]
    assert len(peaks) == 91
    assert np.median(np.sort(peaks)[-30:]) == approx(np.median(strongest), rel=0.1)


def test_under_an_envelope_every_record_has_its_duration():
    def shaped(quake):
        return tmdi.Transient(quake, tmdi.Jennings(2, 8, 0.5))

    assert chance(shaped(SCATTERED)) == approx(np.mean([chance(shaped(one)) for one in ALONE]))


def test_in_a_study(cli):
    for number, record in enumerate(RECORDS):
        np.savetxt(f"{number}.txt", record.acceleration)
    shaking = 'kind = "records"\nfiles = "*.txt"\nunits = "m/s^2"\ndt = 0.01\nscatter = true\n'
    before, after = OFFICE_STUDY.split('kind = "ec8"')[0], '[limits]\ndrift_ratio = "1.1 %"\n'
    assert cli("design", write(before + shaking + after + FREE_TID), "-o", "d.json").code == 0
    saved = tmdi.load_result("d.json")
    expected = [chance(one, device=saved.result.best.devices) for one in ALONE]
    found = cli("assess", "d.json", "--json").json
    assert found["by_record"] == approx(expected, rel=1e-6, abs=0)
    assert found["failure_probability"] == approx(np.mean(expected))
    assert saved.result.best.failure_probability(SCATTERED.duration) == approx(np.mean(expected))
    refused = cli("assess", write(before + shaking + "fit = true\n" + after))
    assert (refused.code, "leave out `fit`" in refused.err) == (2, True)
