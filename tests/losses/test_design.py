"""The least life-cycle cost, against scans and enumeration."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.losses.cases import FRAME, HAZARD, OFFICE, QUAKE, YIELDING

CHEAPEST = tmdi.LifeCycleCost(OFFICE, HAZARD)
LIMITS = tmdi.Limits(drift_ratio=0.004)


def designed(space, objective=CHEAPEST, limits=None, frame=FRAME, **options):
    return tmdi.optimise(frame, QUAKE, limits, space, objective=objective, jobs=1, **options)


def total(devices, cost, frame=FRAME):
    return tmdi.business_case(
        frame, QUAKE, devices, OFFICE, HAZARD, device_cost=cost, jobs=1
    ).life_cycle_cost


def tuned_mass(per_mass):
    free = {"mass": tmdi.Range(0, 2e5), "damping_ratio": 0.15}
    return tmdi.DeviceSpace("tmd", [3], price={"per_mass": per_mass}, **free)


@pytest.mark.slow
def test_the_optimum_of_two_parameters_is_that_of_a_dense_scan():
    best = designed(tuned_mass(0.6)).best
    scan = {}
    for mass, tuning in itertools.product(np.linspace(5e3, 1.5e5, 40), np.linspace(0.6, 1.2, 31)):
        ratios = {"mass": mass, "frequency_ratio": tuning, "damping_ratio": 0.15}
        scan[mass, tuning] = total(tmdi.TMD.from_ratios(FRAME, floor=3, **ratios), 0.6 * mass)
    mass, tuning = min(scan, key=scan.get)
    assert 0.99 * scan[mass, tuning] <= best.objective <= 1.0001 * scan[mass, tuning]
    assert best.devices[0].mass == approx(mass, rel=0.1)
    assert best.ratios[0]["frequency_ratio"] == approx(tuning, abs=0.03)
    assert best.objective == approx(total(best.devices, 0.6 * best.devices[0].mass))


@pytest.mark.slow
@pytest.mark.parametrize("size", ["mass", "force"])
def test_a_higher_price_never_buys_more_and_ends_at_no_device(size):
    sizes = []
    for factor in np.geomspace(1, 300, 14).tolist():
        anywhere = tmdi.DeviceSpace("damper", "any-storey", price={"per_force": 0.004 * factor})
        result = designed(tuned_mass(0.15 * factor) if size == "mass" else anywhere)
        sizes.append(result.best.totals[size])
        assert result.best.objective <= result.bare.objective
        assert sum(not one.devices for one in result.designs) == 1
    assert (np.diff(sizes) <= 0).all() and sizes[4] > 0
    assert not result.best.devices and result.best.loss.curve.totals.argmin() == 0


def test_no_device_is_a_candidate_even_where_the_size_is_fixed():
    fixed = {"mass": 3e4, "damping_ratio": 0.1, "frequency_ratio": 0.95}
    result = designed(tmdi.DeviceSpace("tmd", [3], price={"fixed": 1e6}, **fixed))
    none, with_mass = result.designs
    assert not none.devices and none.objective == approx(total((), None))
    assert with_mass.objective == approx(total(with_mass.devices, 1e6))
    assert with_mass.loss.payback_years == np.inf


def test_a_layout_is_at_the_bottom_of_its_own_curve():
    best = designed(tmdi.DeviceSpace("damper", "any-storey", price={"per_force": 0.03})).best
    curve = best.loss.curve
    assert curve.sizes[curve.totals.argmin()] == approx(curve.chosen)
    assert curve.totals.min() == approx(best.totals["life_cycle_cost"])
    assert best.totals["cost"] == approx(0.03 * best.totals["force"])
    assert best.objective < best.equal.totals["life_cycle_cost"]
    halved = [replace(one, damping=one.damping / 2) for one in best.devices]
    of_half = np.interp(curve.chosen / 2, curve.sizes, curve.present_values)
    assert of_half == approx(total(halved, 0.0))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*rate formula is unreliable")
@pytest.mark.filterwarnings("ignore:.*meets its target by the formula")
def test_a_target_and_a_budget_hold_it():
    dear = tmdi.DeviceSpace("damper", "any-storey", price={"per_force": 1.0})
    assert not designed(dear, limits=LIMITS).best.devices
    held = designed(dear, replace(CHEAPEST, target=0.01), LIMITS)
    smallest = designed(dear, tmdi.Smallest("cost", target=0.01), LIMITS).best
    assert all(one.devices and one.cases[0].met for one in held.designs)
    assert held.best.totals["cost"] == approx(smallest.totals["cost"], rel=0.03)

    cheap = tmdi.DeviceSpace("damper", "any-storey", price={"per_force": 0.01})
    free = designed(cheap).best
    easy = designed(cheap, replace(CHEAPEST, target=0.01), LIMITS).best
    assert easy.totals["life_cycle_cost"] == approx(free.objective, rel=1e-3)
    within = designed(cheap, budget={"cost": free.totals["cost"] / 2}).best
    assert within.totals["cost"] == approx(free.totals["cost"] / 2, rel=0.005)


@pytest.mark.slow
@pytest.mark.parametrize("factor", [0.5, 1, 2, 4, 30])
def test_a_catalogue_gives_what_enumeration_does(factor):
    offers = {"A": (1.5e6, 4000 * factor), "B": (5e6, 9000 * factor)}
    models = [tmdi.CatalogueModel(n, {"damping": c}, price=p) for n, (c, p) in offers.items()]
    space = tmdi.DeviceSpace(
        "damper", "any-storey", catalogue=tmdi.Catalogue(models), counts=[0, 1, 2]
    )
    options = [(0, 0), *((n * c, n * p) for c, p in offers.values() for n in (1, 2))]
    totals = []
    for choice in itertools.product(options, repeat=3):
        placed = [(i, c) for i, (c, _) in enumerate(choice) if c]
        devices = [tmdi.Damper(floor=i + 1, inerter_floor=i, damping=c) for i, c in placed]
        totals.append(total(devices, sum(price for _, price in choice)))
    assert designed(space).best.objective == approx(min(totals), rel=2e-4)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::tmdi.TmdiWarning")
def test_on_a_yielding_frame_no_other_size_is_clearly_cheaper():
    space = tmdi.DeviceSpace(
        "tid", [(2, 0)], frequency_ratio=1, damping_ratio=0.3, price={"per_inertance": 0.1}
    )
    best = designed(space, frame=YIELDING).best
    assert best.loss.with_devices.estimator == "simulation"
    for factor in (0.4, 2.5):
        inertance = factor * best.devices[0].inertance
        ratios = {"inertance": inertance, "frequency_ratio": 1, "damping_ratio": 0.3}
        other = tmdi.TID.from_ratios(YIELDING, floor=2, inerter_floor=0, **ratios)
        assert best.objective < total(other, 0.1 * inertance, YIELDING)


def test_it_needs_prices_and_limits_for_a_target():
    with pytest.raises(tmdi.InputError, match="prices, which have no default"):
        designed(tmdi.DeviceSpace("damper", "any-storey"))
    with pytest.raises(tmdi.InputError, match="a target needs an excitation, its duration, and"):
        designed(tuned_mass(1), replace(CHEAPEST, target=0.1))
