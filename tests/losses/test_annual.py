"""The annual loss against closed forms, plain simulation, time histories and real pelicun."""

import math
import os
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.stats import lognorm

import tmdi
from tests import cases as paper
from tests.losses.cases import (
    DAMPERS,
    FRAME,
    HAZARD,
    OFFICE,
    QUAKE,
    YIELDING,
    columns,
    in_pelicun,
    summed_over,
)

TEN_STOREYS = replace(paper.FRAME, heights=3.5)
TWISTING = tmdi.TorsionalFrame(
    masses=[4e5] * 3,
    rotary_inertias=4e7,
    stiffnesses={"x": 4e8, "y": 3e8, "rotation": 4e10},
    eccentricities={"x": 2.5, "y": 1.5},
    points={"a": (14, 9), "b": (-14, -9)},
    damping=0.03,
    heights=3.5,
)
IN_PLAN = ("_x", "_y", "_x_a", "_y_a", "_x_b", "_y_b")
without_doubts = pytest.mark.filterwarnings("ignore::tmdi.TmdiWarning")


def case_of(frame=FRAME, quake=QUAKE, devices=DAMPERS, loss=OFFICE, hazard=HAZARD, **options):
    return tmdi.business_case(frame, quake, devices, loss, hazard, jobs=1, **options)


def by_plain_simulation(frame, quake, devices, hazard, count, ends=("",), **options):
    """A linear model's peaks at one level give those at every other."""
    options |= {"level": 1.0, "measure": hazard.measure, "count": count, "seed": 5}
    peaks = tmdi.peak_demands(frame, quake, devices, **options).peaks
    drifts = columns(peaks, "drift_ratio", range(1, frame.floor_count + 1), ends)
    accelerations = columns(peaks, "acceleration", range(frame.floor_count + 1), ends)

    def mean_loss(level):
        return OFFICE.loss_ratio(level * drifts, level * accelerations).mean()

    return OFFICE.replacement_cost * summed_over(hazard, mean_loss, count=150)


@pytest.mark.slow
def test_the_formula_is_within_three_per_cent_of_plain_simulation():
    expected = by_plain_simulation(FRAME, QUAKE, DAMPERS, HAZARD, count=2000, jobs=1)
    assert case_of().annual == approx(expected, rel=0.03)


@pytest.mark.slow
@without_doubts
@pytest.mark.parametrize(
    ("frame", "quake", "devices", "measure", "ends"),
    [
        (TEN_STOREYS, paper.QUAKE, (), "PGA", ("",)),
        (TEN_STOREYS, paper.QUAKE, paper.DEVICE, "PGA", ("",)),
        (FRAME, QUAKE, DAMPERS, "SA(0.5)", ("",)),
        (FRAME, tmdi.Transient(QUAKE, tmdi.Jennings(2, 6, 0.5), duration=12), (), "PGA", ("",)),
        (FRAME, replace(QUAKE, scatter=True), DAMPERS, "AvgSA(0.1, 1.0)", ("",)),
        (TWISTING, tmdi.Directional(QUAKE, 0.5, across=0.85), (), "PGA", IN_PLAN),
    ],
    ids=["ten storeys", "with a TMDI", "in SA", "envelope", "real scatter", "twisting"],
)
def test_every_linear_model_is_within_three_per_cent(frame, quake, devices, measure, ends):
    hazard = replace(HAZARD, measure=measure)
    own = {"duration": 15} if quake is paper.QUAKE else {}
    expected = by_plain_simulation(frame, quake, devices, hazard, 12_000, ends, **own)
    for earthquakes in (None, 4000):
        found = case_of(frame, quake, devices, hazard=hazard, earthquakes=earthquakes, **own)
        assert found.annual == approx(expected, rel=0.03), earthquakes


def test_a_linear_loss_function_has_a_closed_form():
    """The lowest storey feels the ground's own peak, which on records is the level itself."""
    records = tmdi.RecordSet([paper.shaking(seed=4), paper.shaking(seed=5)])
    loss = tmdi.Loss(replacement_cost=1e6, functions={"acceleration": [(150, 1)]}, shares=[1, 0, 0])
    hazard = tmdi.Hazard([0.5, 100], [0.08, 0.08 / 200**3])
    with pytest.warns(tmdi.TmdiWarning) as caught:
        found = case_of(
            quake=records, loss=loss, hazard=hazard, method=tmdi.Method(estimator="records")
        )
    assert found.annual == approx(1e6 * 0.08 * 1.5 * 0.5 / 150, rel=1e-3)
    assert found.with_devices.at(100) == approx(1e6 * 1.0 / 150, rel=1e-3)
    assert any("starts where there is damage already" in str(one.message) for one in caught)
    bands = list(found.with_devices.by_return_period.values())
    assert bands[0] / found.annual == approx(1 - 2.0**-2, abs=0.003)


def test_each_split_adds_up_and_the_money_follows():
    found = case_of(device_cost=20_000)
    for loss in (found.bare, found.with_devices):
        for split in (loss.by_group, loss.by_storey, loss.by_return_period):
            assert sum(split.values()) == approx(loss.annual)
        assert loss.annual == approx(summed_over(HAZARD, level_to(loss), 400), rel=0.005)
    years = np.linspace(0, 50, 100_001)
    discounted = np.trapezoid(np.exp(-0.03 * years), years)
    saving = found.bare_annual - found.annual
    assert found.present_value == approx(found.annual * discounted)
    assert found.benefit_cost_ratio == approx(saving * discounted / 20_000)
    assert saving * (1 - math.exp(-0.03 * found.payback_years)) / 0.03 == approx(20_000)
    assert found.pays
    assert replace(found, discount_rate=0).payback_years == approx(20_000 / saving)

    dear = replace(found, device_cost=1.01 * saving / 0.03)
    assert dear.payback_years == math.inf and not dear.pays
    unpriced = case_of()
    assert unpriced.payback_years is None and "no price" in unpriced.warnings[-1]


def level_to(loss):
    def mean_loss(level):
        rate = np.exp(np.interp(np.log(level), np.log(HAZARD.levels), np.log(HAZARD.rates)))
        return np.nan_to_num(loss.at(1 / rate), nan=loss.losses[-1])

    return mean_loss


def test_the_warnings_of_a_short_curve_and_of_an_elastic_model():
    short = replace(HAZARD, levels=HAZARD.levels[:19], rates=HAZARD.rates[:19])
    with pytest.warns(tmdi.TmdiWarning, match="hazard curve ends at"):
        case_of(hazard=short)
    soft = replace(FRAME, stiffnesses=[4e7, 3e7, 2e7])
    with pytest.warns(tmdi.TmdiWarning, match="storeys that the model keeps elastic"):
        case_of(soft, devices=())


def test_a_hazard_on_rock_is_amplified_by_the_site():
    on_rock = case_of(hazard=replace(HAZARD, site_condition="rock"))
    assert on_rock.annual == approx(
        case_of(hazard=replace(HAZARD, levels=1.2 * HAZARD.levels)).annual
    )


def test_an_uncertain_price_gives_the_chance_to_pay():
    benefit = case_of().benefit
    uncertainty = tmdi.Uncertainty({"price": tmdi.Scatter("lognormal", 0.3)})
    found = case_of(device_cost=0.8 * benefit, uncertainty=uncertainty)
    sigma = math.sqrt(math.log1p(0.3**2))
    price = lognorm(sigma, scale=0.8 * math.exp(-(sigma**2) / 2))
    assert found.chance_to_pay == approx(price.cdf(1), abs=0.012)
    assert found.ratio_quantiles[0.05] == approx(1 / price.ppf(0.95), rel=0.02)
    assert found.benefit == approx(benefit)


@pytest.mark.slow
def test_the_loss_under_uncertainty_is_the_mean_over_the_buildings():
    dampings = 0.03 * lognorm(0.472, scale=0.894).ppf((np.arange(40) + 0.5) / 40)
    each = [case_of(replace(FRAME, damping=one)) for one in dampings.tolist()]
    benefits = np.array([one.benefit for one in each])
    uncertainty = tmdi.Uncertainty({"damping": tmdi.Scatter("lognormal", 0.5)})
    cost = np.quantile(benefits, 0.3)
    for earthquakes in (None, 4000):
        found = case_of(device_cost=cost, uncertainty=uncertainty, earthquakes=earthquakes)
        assert found.bare_annual == approx(np.mean([one.bare_annual for one in each]), rel=0.03)
        assert found.chance_to_pay == approx(0.7, abs=0.1)


@pytest.mark.slow
@without_doubts
def test_on_bearings_and_under_records_it_is_that_of_the_time_histories():
    rubber = tmdi.LeadRubber(mass=4e5, stiffness=1.2e7, strength=9e5)
    isolated = tmdi.IsolatedFrame(YIELDING, rubber)
    records = tmdi.artificial_records(QUAKE, 3, seed=1)
    loss = replace(OFFICE, shares=[2, 1, 1], demolition=False)
    by_records = tmdi.Method(estimator="records")
    found = case_of(isolated, tmdi.RecordSet(records), (), loss, method=by_records).with_devices
    assert list(found.by_storey) == [2, 3, 4]
    for level, own in list(zip(found.levels, found.losses, strict=True))[6:13:3]:
        runs = [tmdi.history(isolated, one.scaled(level / one.pga)).peaks for one in records]
        peaks = {name: np.array([run[name] for run in runs]) for name in runs[0]}
        drifts = columns(peaks, "drift_ratio", (2, 3, 4))
        expected = loss.loss_ratio(drifts, columns(peaks, "acceleration", (1, 2, 3, 4))).mean()
        assert own == approx(6e6 * expected, rel=0.02)


@pytest.mark.slow
@without_doubts
def test_a_model_that_collapses_costs_its_replacement():
    brittle = replace(YIELDING, ultimate_drift_ratios=0.012)
    next_to_nothing = {"drift_ratio": [(0.1, 1e-9)]}
    loss = tmdi.Loss(replacement_cost=1.0, functions=next_to_nothing, demolition=False)
    collapse = tmdi.Limits(collapse=True)
    found = tmdi.risk(brittle, QUAKE, collapse, None, HAZARD, loss=loss)
    assert found.loss.with_devices.by_group["collapse"] == approx(found.annual_rate, rel=0.08)


@pytest.mark.slow
@without_doubts
@pytest.mark.skipif(
    "TMDI_PELICUN" not in os.environ, reason="TMDI_PELICUN names no Python with pelicun"
)
def test_real_pelicun_gives_the_same_mean_loss_on_a_yielding_frame(tmp_path):
    found = case_of(YIELDING, devices=(), earthquakes=16_000).with_devices
    places = np.searchsorted(found.levels, [2.0, 6.0, 12.0])
    demands = [
        tmdi.peak_demands(YIELDING, QUAKE, level=level, count=2000, seed=3)
        for level in found.levels[places].tolist()
    ]
    for place, own, (mean, error, _) in zip(
        places, demands, in_pelicun(tmp_path, 3, demands), strict=True
    ):
        ratios = OFFICE.loss_ratio(
            columns(own.peaks, "drift_ratio", (1, 2, 3)),
            columns(own.peaks, "acceleration", (0, 1, 2, 3)),
            columns(own.peaks, "residual_drift_ratio", (1, 2, 3)),
        )
        assert ratios.mean() == approx(mean, abs=3 * error)
        # The curve has earthquakes of its own, and so an error of its own.
        both = math.hypot(error, ratios.std() / math.sqrt(found.earthquakes))
        assert found.losses[place] / 6e6 == approx(mean, abs=3 * both)
    assert found.by_group["demolition"] > 0 and mean > 0.4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"frame": replace(FRAME, heights=None)}, "need storey heights"),
        ({"hazard": None}, "need the site's hazard curve"),
        ({"loss": replace(OFFICE, replacement_cost=None)}, "needs the building's replacement_cost"),
        ({"loss": replace(OFFICE, shares=[1, 2])}, "2 values for 3 storeys"),
        ({"device_cost": -1}, "device_cost cannot be negative"),
        ({"device_cost": 1, "devices": ()}, "no device"),
        ({"quake": paper.QUAKE}, "duration"),
        ({"quake": tmdi.WhiteNoise(0.01), "duration": 10}, "white noise has no finite peak"),
        ({"frame": YIELDING, "earthquakes": 0}, "no formula to fall back on"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(tmdi.InputError, match=message):
        case_of(**arguments)
