"""A record set's Gaussian model, and fragilities that are for each motion's own level."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.cases import QUAKE, G, write
from tests.records.cases import CODE, FRAME, YIELDING, far_field, pool, spectrum
from tests.records.test_scatter import oscillator

RECORDS = pool(9)
LEVELS = np.geomspace(0.05, 200, 30)
pytestmark = pytest.mark.filterwarnings("ignore:.*rests on drifts", "ignore:.*typically reach only")


def hazard(measure):
    return tmdi.Hazard(LEVELS, 0.01 * LEVELS**-3, measure, site_condition="surface")


def simulated_spectrum(quake, period, count=1000):
    peaks = tmdi.peak_demands(oscillator(period), quake, count=count, jobs=1).peaks["drift_1"]
    return np.median(peaks) * (2 * np.pi / period) ** 2


def own_spectrum(records, period):
    return np.exp(np.log([spectrum(record, [period]) for record in records]).mean())


@pytest.mark.parametrize(("period", "duration"), [(0.2, None), (0.6, None), (0.6, 20.0)])
def test_an_oscillator_has_the_records_own_median_peak(period, duration):
    quake = tmdi.RecordSet(RECORDS)
    quake = quake.lasting(duration or quake.duration)
    assert simulated_spectrum(quake, period) == approx(own_spectrum(RECORDS, period), rel=0.05)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*four of the building's periods")
@pytest.mark.parametrize("period", [0.2, 0.3, 0.5, 0.86, 1.5, 2.2, 3.0])
def test_the_same_under_the_far_field_set(samples, period):
    records = far_field(samples)
    quake = tmdi.RecordSet(records)
    own = own_spectrum(records, period)
    assert simulated_spectrum(quake, period, count=4000) == approx(own, rel=0.05)
    limits = tmdi.Limits(drift=own * (period / 2 / np.pi) ** 2)
    found = tmdi.risk(oscillator(period), quake, limits, None, hazard(f"SA({period})"), jobs=1)
    assert found.annual_rate == approx(0.01 * own**-3, rel=0.03)


def test_a_mean_over_records_takes_no_more_motions_than_it_needs():
    quake = tmdi.RecordSet(pool(12), scatter=True)
    limits = tmdi.Limits(drift=0.02)
    found = tmdi.assess(YIELDING, quake, limits, method=tmdi.Method(cov=0.15), jobs=1).simulation
    assert 0.2 < found.probability < 0.8
    assert found.samples < 1200 and found.standard_error < 0.15 * found.probability


PULSE = tmdi.Transient(QUAKE, tmdi.Jennings(1, 6, 1), tmdi.VelocityPulse(0.2, 1.5, 3))
MOTIONS = {
    "filter": QUAKE,
    "spectrum": CODE,
    "scatter": replace(CODE, scatter=True),
    "records": tmdi.RecordSet(RECORDS),
    "suite": tmdi.Suite(CODE, RECORDS, 0.7),
    "pulse": PULSE,
}


@pytest.mark.parametrize("earthquakes", [0, 400])
@pytest.mark.parametrize("quake", MOTIONS.values(), ids=list(MOTIONS))
def test_an_oscillator_fails_as_often_as_its_own_sa_is_passed(quake, earthquakes):
    limits = tmdi.Limits(drift=4.0 * (0.7 / 2 / np.pi) ** 2)
    options = {"earthquakes": earthquakes, "duration": quake.own_duration() or 10, "jobs": 1}
    found = tmdi.risk(oscillator(0.7), quake, limits, None, hazard("SA(0.7)"), **options)
    assert found.annual_rate == approx(0.01 * 4.0**-3, rel=0.03)
    assert found.fragility.lognormal.dispersion < 0.02


@pytest.mark.parametrize("frame", [oscillator(0.7), replace(oscillator(0.7), yield_drifts=0.4)])
def test_demands_at_a_level_of_sa_all_have_it(frame):
    options = {"level": 4.0, "measure": "SA(0.7)", "count": 40, "jobs": 1}
    peaks = tmdi.peak_demands(frame, CODE, **options).peaks["drift_1"]
    assert peaks * (2 * np.pi / 0.7) ** 2 == approx(np.full(40, 4.0), rel=0.015)


def test_the_formulas_curve_in_average_sa_is_near_the_simulated_one():
    limits = tmdi.Limits(drift=0.025)
    formula, simulated = (
        tmdi.risk(FRAME, CODE, limits, measure="AvgSA(0.1, 1.2)", earthquakes=count, jobs=1)
        for count in (0, 600)
    )
    periods = np.geomspace(0.1, 1.2, 200)
    assert formula.own_level == approx(np.exp(np.log(CODE.psa(periods)).mean()), rel=0.03)
    assert formula.fragility.lognormal.median == approx(simulated.fragility.lognormal.median, 0.04)
    assert formula.fragility.lognormal.dispersion == approx(
        simulated.fragility.lognormal.dispersion, rel=0.25
    )


def test_a_records_capacity_is_in_its_own_average_sa():
    limits = tmdi.Limits(drift=0.025)
    found = tmdi.risk(FRAME, MOTIONS["suite"], limits, None, hazard("AvgSA(0.2, 2)"), jobs=1)
    ratio = tmdi.assess(FRAME, MOTIONS["suite"], limits, jobs=1).records.ratios[0]
    own = spectrum(MOTIONS["suite"].records[0], np.geomspace(0.2, 2, 50))
    assert found.ida.capacities[0] == approx(np.exp(np.log(own).mean()) / ratio, rel=0.02)
    fit = found.fragility.lognormal  # A lognormal curve on a power law has a closed form.
    expected = 0.01 * fit.median**-3 * np.exp(4.5 * fit.dispersion**2)
    assert found.annual_rate == approx(expected, rel=0.01)


@pytest.mark.parametrize("name", MOTIONS)
def test_risk_says_when_the_scatter_between_records_is_missing(name):
    quake = MOTIONS[name]
    options = {"earthquakes": 0, "duration": quake.own_duration() or 10, "jobs": 1}
    found = tmdi.risk(FRAME, quake, tmdi.Limits(drift=0.025), **options)
    is_said = any("scatter between real records is missing" in one for one in found.warnings)
    assert is_said == (found.scatter is None) == (name not in ("scatter", "suite"))


@pytest.mark.parametrize(
    ("heading", "given"),
    [
        ('"AvgSA(0.2, 2.0) (g)"', None),
        ("Sa_avg (0.2-2 s) [g]", None),
        ("average SA 0.2 to 2 s (g)", None),
        ("AvgSA (g)", "avgsa(0.2 s, 2 s)"),
        ("level (g)", "AvgSA(0.2, 2.0)"),
    ],
)
def test_a_hazard_file_in_average_sa(cli, heading, given):
    path = write(f"{heading},annual rate\n0.1,0.01\n0.5,0.0004\n1,0.00003\n", "hazard.csv")
    found = tmdi.read_hazard(path, measure=given)
    assert (found.measure, found.levels[0]) == ("AvgSA(0.2, 2.0)", approx(0.1 * G))


@pytest.mark.parametrize(
    ("heading", "given", "message"),
    [
        ("AvgSA (g)", None, "give `measure`"),
        ("AvgSA (g)", "SA(1.0)", "contradicts"),
        ("average SA(1.0) (g)", "AvgSA(0.2, 2)", r"which has SA\(1.0\)"),
        ("level (g)", "AvgSA(2, 0.2)", "shortest"),
    ],
)
def test_an_average_is_never_taken_for_another_measure(cli, heading, given, message):
    path = write(f"{heading},annual rate\n0.1,0.01\n0.5,0.0004\n1,0.00003\n", "hazard.csv")
    with pytest.raises(tmdi.InputError, match=message):
        tmdi.read_hazard(path, measure=given)
