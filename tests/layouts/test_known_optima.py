"""Layouts against published ones, and against plain searches."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize

import tmdi
from tests.cases import FRAME, QUAKE
from tests.spatial import framed

DRIFT = tmdi.Limits(drift=0.05)
ANYWHERE = tmdi.DeviceSpace("damper", "any-storey")
SMALL = tmdi.ShearFrame(4e5, [2.4e8, 2e8, 1.2e8], damping=0.03, heights=3.5)
CODE = tmdi.Eurocode8(pga=3.0, ground="C", duration=15)
RATIO = tmdi.Limits(drift_ratio=0.008)


def best(*arguments, **options):
    return tmdi.optimise(*arguments, jobs=1, **options).best


def in_storeys(dampings, **shared):
    return [
        tmdi.Damper(floor=i + 1, inerter_floor=i, damping=c, **shared)
        for i, c in enumerate(dampings)
        if c > 0
    ]


def test_the_ten_storey_budget():
    design = best(FRAME, QUAKE, DRIFT, ANYWHERE, budget={"damping": 2e8}, duration=15)
    assert design.rate <= 9.5e-7
    assert sum(one.damping for one in design.devices) == design.totals["damping"] <= 2e8
    assert not {4, 7, 9, 10} & {one.floor for one in design.devices}
    assert design.equal.rate == approx(3.58e-5, rel=0.005)


TWO_STOREYS = tmdi.ShearFrame(25e3, [37.5e6, 25e6], damping=tmdi.RayleighDamping(0.05, (1, 2)))
WORST = {"method": tmdi.Method(estimator="records")}


def la02(samples, seconds=None):
    record = tmdi.read_record(samples / "columns" / "LA02.csv", units="m/s^2")
    count = None if seconds is None else round(seconds / record.dt) + 1
    return tmdi.RecordSet([tmdi.Record(record.acceleration[:count], record.dt)])


@pytest.mark.filterwarnings("ignore:.*one record says nothing")
def test_the_least_damping_under_one_record(samples):
    smallest = tmdi.Smallest("damping", acceptance="worst")
    design = best(
        TWO_STOREYS, la02(samples), tmdi.Limits(drift=0.009), ANYWHERE, objective=smallest, **WORST
    )
    assert design.totals["damping"] == approx(1488.1e3, rel=0.005)
    assert design.records.demand_ratio <= 1


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*one record says nothing")
@pytest.mark.parametrize(("drift", "force"), [(15, 88.11), (13, 113.13), (11, 172.33), (9, 238.19)])
def test_pollinis_least_forces_in_a_frame_that_yields(samples, drift, force):
    frame = replace(
        TWO_STOREYS,
        yield_shears=[169e3, 107e3],
        hardening=0.05,
        hysteresis="bouc-wen",
        smoothness=5,
    )
    space = tmdi.DeviceSpace("damper", "any-storey", angle=math.acos(5 / math.sqrt(34)))
    smallest = tmdi.Smallest("largest_force", acceptance="worst")
    motion = la02(samples, seconds=20)
    design = best(frame, motion, tmdi.Limits(drift=drift / 1e3), space, objective=smallest, **WORST)
    peaks = tmdi.history(frame, motion.records[0], design.devices).peaks
    assert max(peaks["drift_1"], peaks["drift_2"]) <= 1.001 * drift / 1e3
    largest = max(peak for name, peak in peaks.items() if name.startswith("damper_force"))
    assert design.totals["largest_force"] == approx(largest, rel=0.005)
    assert largest <= 1.05 * force * 1e3


@pytest.mark.parametrize("scatter", [False, True])
def test_the_least_damping_for_two_cases_at_both_bounds_is_that_of_a_plain_search(scatter):
    factors = {"min": 0.85, "max": 1.2}
    cases = [
        tmdi.LoadCase("frequent", scale=0.4, limits=tmdi.Limits(acceleration=3.2), target=0.2),
        tmdi.LoadCase("rare", limits=RATIO, target=0.05),
    ]
    quake = replace(CODE, scatter=scatter)
    space = tmdi.DeviceSpace("damper", "any-storey", brace=1e9, property_factors=factors)
    design = best(SMALL, quake, None, space, objective=tmdi.Smallest("damping"), cases=cases)
    assert all(case.met for case in design.cases)

    def margins(x):
        devices = in_storeys(1e7 * x, brace=1e9, property_factors=factors)
        found = tmdi.assess(SMALL, quake, None, devices, cases=cases).cases
        return [
            math.log(own.probability / case.probability)
            for own, case in zip(reached, found, strict=True)
        ]

    # The plain search is given the same margin against the simulation that the design has kept.
    governing = design.case(design.governing)
    reached = [
        replace(
            one, log_probability=math.log(one.target * governing.probability / governing.target)
        )
        for one in design.cases
    ]
    plain = minimize(
        sum,
        np.ones(3),
        method="SLSQP",
        bounds=[(1e-3, 9)] * 3,
        constraints={"type": "ineq", "fun": margins},
    )
    assert design.totals["damping"] == approx(1e7 * plain.fun, rel=0.005)
    assert governing.probability > 0.7 * governing.target


def test_the_smallest_mass_damper_is_that_of_a_bisection():
    space = tmdi.DeviceSpace("tmd", [10], mass_ratio=tmdi.Range(0, 0.1))
    design = best(FRAME, QUAKE, DRIFT, space, objective=tmdi.Smallest("mass", 0.01), duration=15)
    target = design.cases[0].probability
    bisected = tmdi.trade_off(
        FRAME, QUAKE, DRIFT, space, "mass", [1e5, 4e5], target=target, duration=15, jobs=1
    )
    assert design.totals["mass"] == approx(bisected.values[0], rel=0.007)
    assert 0.009 < design.simulation.probability <= 0.01


@pytest.mark.slow
def test_a_budget_of_force_is_kept_by_the_design_forces():
    design = best(SMALL, CODE, RATIO, ANYWHERE, budget={"force": 3e6})
    forces = [row.force for row in design.schedule]
    assert sum(forces) == design.totals["force"] == approx(3e6, rel=0.004)
    assert design.totals["force"] <= 3e6
    assert design.equal.totals["force"] == approx(3e6, rel=0.02)
    assert design.rate < design.equal.rate

    demands = tmdi.peak_demands(SMALL, CODE, design.devices, count=4000, jobs=1)
    for row in design.schedule:
        passed = np.mean(demands.peaks[f"drift_{row.floor}"] > row.stroke)
        assert passed == approx(0.05, abs=0.02)
        assert row.force == approx(row.unit.damping * row.speed)


def test_a_fixed_price_makes_fewer_places_cheaper():
    def cheapest(fixed, storeys=None):
        price = tmdi.Price(fixed=fixed, per_force=0.01)
        space = tmdi.DeviceSpace("damper", "any-storey", price=price, storeys=storeys)
        return best(FRAME, QUAKE, DRIFT, space, objective=tmdi.Smallest(target=1e-3), duration=15)

    by_force, by_place = cheapest(0), cheapest(1e5)
    assert len(by_place.devices) < len(by_force.devices)
    assert by_place.totals["cost"] == approx(
        1e5 * len(by_place.devices) + 0.01 * by_place.totals["force"]
    )
    assert by_place.totals["cost"] < by_force.totals["cost"] + 1e5 * len(by_force.devices)


@pytest.mark.slow
def test_tuned_devices_serve_different_modes():
    limits = tmdi.Limits(drift=0.05, acceleration=7.0)
    space = tmdi.DeviceSpace(
        "tvmd",
        "any-storey",
        damping_ratio=tmdi.Range(0.01, 0.3),
        frequency_ratio=tmdi.Range(0.5, 6),
    )
    design = best(FRAME, QUAKE, limits, space, budget={"inertance": 3e6}, duration=15)
    tunings = [own["frequency_ratio"] for own in design.ratios]
    assert min(tunings) < 1.3 and max(tunings) > 2.3
    first_mode = replace(space, frequency_ratio=tmdi.Range(0.5, 1.5))
    assert (
        design.rate
        < 0.8 * best(FRAME, QUAKE, limits, first_mode, budget={"inertance": 3e6}, duration=15).rate
    )


def test_added_damping_is_the_codes_formula_for_light_dampers():
    design = best(
        SMALL,
        CODE.scaled(0.5),
        RATIO,
        tmdi.DeviceSpace("damper", "any-storey", angle=0.5),
        budget={"damping": 1.5e6},
    )
    stiffness = np.array([[4.4e8, -2e8, 0], [-2e8, 3.2e8, -1.2e8], [0, -1.2e8, 1.2e8]])
    squares, shapes = np.linalg.eigh(stiffness / 4e5)
    for mode, square, shape in zip(design.added_damping, squares, shapes.T, strict=True):
        drifts = np.diff(shape, prepend=0)
        work = sum(
            one.damping * (math.cos(0.5) * drifts[one.floor - 1]) ** 2 for one in design.devices
        )
        assert (mode.bare, mode.period) == approx((0.03, 2 * math.pi / math.sqrt(square)))
        assert mode.added == approx(work / (2 * math.sqrt(square) * 4e5), rel=0.03)


def test_in_three_dimensions_dampers_go_to_the_frame_that_drifts_most():
    building = framed.building(p_delta=False)
    quake = tmdi.Directional(CODE, "y")
    design = best(
        building,
        quake,
        tmdi.Limits(drift_ratio=0.006),
        ANYWHERE,
        objective=tmdi.Smallest("damping", 0.05),
    )
    assert {(one.direction, one.position) for one in design.devices} == {("y", (15.0, 0.0))}
    assert len(design.equal.devices) == 12 and not design.equal.cases[0].met


def test_a_building_that_passes_as_it_is_gets_nothing():
    design = best(SMALL, CODE.scaled(0.3), RATIO, ANYWHERE, objective=tmdi.Smallest(target=0.05))
    assert (design.devices, design.schedule, design.totals["force"]) == ((), (), 0)


def test_targets_out_of_reach_are_named_with_the_nearest():
    space = tmdi.DeviceSpace("damper", "any-storey", damping=tmdi.Range(0, 1e6))
    cases = [tmdi.LoadCase("frequent", scale=0.3, target=0.2), tmdi.LoadCase("rare", target=0.01)]
    nearest = tmdi.assess(SMALL, CODE, RATIO, in_storeys([1e6] * 3)).failure_probability(15)
    with pytest.raises(
        tmdi.InputError, match=f"'rare', the nearest .* of {nearest:.3g}, where 0.01"
    ):
        best(SMALL, CODE, RATIO, space, objective=tmdi.Smallest("damping"), cases=cases)


def test_each_device_is_scheduled_for_its_own_worst_direction():
    building = framed.building(storeys=1, p_delta=False)
    limits = tmdi.Limits(drift_ratio=0.0015)
    quake = tmdi.Directional(CODE, "worst")
    design = best(building, quake, limits, ANYWHERE, objective=tmdi.Smallest("force", 0.05))
    assert {one.direction for one in design.devices} == {"x", "y"}
    for axis in "xy":
        along = tmdi.assess(building, tmdi.Directional(CODE, axis), limits, design.devices)
        for number, row in enumerate(design.schedule, start=1):
            assert row.force > 1.1 * along.response(f"damper_force_{number}").median_peak(15)


def test_equal_devices_pay_the_fixed_price_too():
    space = tmdi.DeviceSpace("damper", "any-storey", price=tmdi.Price(fixed=8000, per_force=0.012))
    equal = best(SMALL, CODE, RATIO, space, objective=tmdi.Smallest(target=0.05)).equal
    assert equal.totals["cost"] == approx(3 * 8000 + 0.012 * equal.totals["force"])


@pytest.mark.slow
def test_the_smallest_under_uncertainty_meets_the_target_in_the_mean():
    scatter = tmdi.Scatter("lognormal", cov=0.15)
    uncertainty = tmdi.Uncertainty({"stiffnesses": scatter, "device.damping": scatter})
    options = {"objective": tmdi.Smallest("damping", 0.05), "uncertainty": uncertainty}
    design = best(SMALL, CODE, RATIO, ANYWHERE, **options)
    assert 0.035 < design.uncertainty.mean <= 0.05


def test_the_smallest_is_found_where_the_usual_tuning_fails_at_any_size():
    space = tmdi.DeviceSpace("tmdi", [(2, 0)], mass_ratio=0.01)
    design = best(SMALL, CODE, RATIO, space, objective=tmdi.Smallest("inertance", 0.05))
    least = design.totals["inertance"]
    smaller = replace(space, inertance=0.95 * least)
    assert design.cases[0].met
    assert best(SMALL, CODE, RATIO, smaller).failure_probability(15) > design.cases[0].probability
