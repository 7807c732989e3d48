from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import differential_evolution

import tmdi
from tests.cases import FRAME, LIMITS, QUAKE
from tests.strategies import random_problem
from tmdi.design import descent, search


def best(space):
    return tmdi.optimise(FRAME, QUAKE, LIMITS, space, jobs=1).best


@pytest.mark.filterwarnings("ignore::tmdi.TmdiWarning")
@pytest.mark.parametrize("seed", range(3))
def test_no_worse_than_differential_evolution(seed):
    frame, quake, limits, device = random_problem(np.random.default_rng(seed), barrier=3.5)
    place = {"floor": device.floor, "inerter_floor": device.inerter_floor}

    def log_rate(x):
        ratios = dict(zip(["frequency_ratio", "damping_ratio"], np.exp(x[1:]), strict=True))
        trial = tmdi.TMDI.from_ratios(
            frame, **place, mass=device.mass, inertance_ratio=x[0] ** 2, **ratios
        )
        return tmdi.assess(frame, quake, limits, trial).log_rate

    bounds = [(0, 5**0.5), np.log([0.1, 3]), np.log([0.01, 3])]
    rival = differential_evolution(log_rate, bounds, rng=0, popsize=10, maxiter=30, polish=False)
    space = tmdi.DeviceSpace("tmdi", [place.values()], mass=device.mass)
    assert tmdi.optimise(frame, quake, limits, space).best.log_rate < rival.fun + 0.005


@pytest.mark.parametrize(
    ("topology", "most", "mass_ratio", "rate"),
    [([10, 9], 0.05, 0.05, 0.00015184), ([8, 6], 0.03, 0.001, 0.00021853)],
)
def test_mass_ratio_as_a_variable(topology, most, mass_ratio, rate):
    design = best(tmdi.DeviceSpace("tmdi", [topology], mass_ratio=tmdi.Range(0.001, most)))
    assert design.ratios[0]["mass_ratio"] == approx(mass_ratio)
    assert design.rate == approx(rate, rel=0.002)
    assert design.held_back_by == ("mass_ratio",)


def test_physical_parameters_find_the_same_optimum():
    ranges = {"stiffness": tmdi.Range(1e5, 1e8), "damping": tmdi.Range(0, 1e8)}
    assert best(tmdi.DeviceSpace("tmd", [10], mass=9e4, **ranges)).rate == approx(7.985e-3, 2e-3)


def test_a_bound_is_reported():
    space = tmdi.DeviceSpace("tid", [[8, 6]], inertance_ratio=tmdi.Range(0, 0.5))
    result = tmdi.optimise(FRAME, QUAKE, LIMITS, space)
    assert result.best.at_bound == ("inertance_ratio",)
    assert "inertance_ratio ended on a bound" in result.warnings[0]


def test_a_search_that_runs_out_says_so(monkeypatch):
    monkeypatch.setattr(descent, "_MAX_ITERATIONS", 2)
    with pytest.warns(tmdi.TmdiWarning, match="did not converge"):
        assert not best(tmdi.DeviceSpace("tid", [[8, 6]])).converged


def test_results_do_not_depend_on_the_number_of_jobs(ready_helpers):
    space = tmdi.DeviceSpace("tmd", "all", mass_ratio=[0.01, 0.02])
    serial, parallel = (tmdi.optimise(FRAME, QUAKE, LIMITS, space, jobs=n) for n in (1, 2))
    assert serial == parallel
    assert [d.rate for d in serial.designs] == sorted(d.rate for d in serial.designs)


def test_a_cell_with_an_infinite_rate_is_left_out_with_a_warning():
    space = tmdi.DeviceSpace("tmdi", [[1, 0], [2, 1]], mass_ratio=0.01, inertance_ratio=1)
    with pytest.warns(tmdi.TmdiWarning, match=r"tmdi at \[1, 0\] is left out.*inerter_force"):
        result = tmdi.optimise(FRAME, QUAKE, replace(LIMITS, inerter_force=1e8), space, jobs=1)
    assert [design.devices[0].floor for design in result.designs] == [2]


@pytest.mark.parametrize(
    ("kind", "topologies", "count"),
    [("tid", "adjacent", 10), ("tid", "all", 55), ("tmd", "all", 10), ("tmdi", "adjacent", 19),
     ("tmdi", {"max_span": 2}, 36), ("tmd", 10, 1), ("tmd", [[10, 9], [10, 8]], 1)],
)  # fmt: skip
def test_named_topologies(kind, topologies, count):
    fixed = {"mass_ratio" if kind != "tid" else "inertance_ratio": 0.02, "damping_ratio": 0.2}
    fixed |= {"frequency_ratio": 1} | ({"inertance_ratio": 0.1} if kind == "tmdi" else {})
    space = tmdi.DeviceSpace(kind, topologies, **fixed)
    assert len(tmdi.optimise(FRAME, QUAKE, LIMITS, space, jobs=1).designs) == count


@pytest.mark.parametrize("topology", [[1, 0], [2, 0]])
def test_an_optimum_that_a_wall_holds_on_a_bound_has_converged(topology):
    """A grounded inerter's force has no finite rate, so with a limit on it only a TMD is left."""
    limits = replace(LIMITS, inerter_force=3e6)
    space = tmdi.DeviceSpace("tmdi", [topology], mass_ratio=0.03)
    design = tmdi.optimise(FRAME, QUAKE, limits, space).best
    assert (design.converged, design.devices[0].inertance) == (True, 0)
    plain = best(tmdi.DeviceSpace("tmd", [topology[0]], mass_ratio=0.03))
    assert design.rate == approx(plain.rate, rel=1e-4)


def test_a_descent_finds_a_minimum_against_a_wall_inside_the_box():
    def function(values):
        if values[0] > 2:
            raise tmdi.InputError("no value here")
        return np.array([(values[0] - 1.9999999) ** 2 + (values[1] - 1) ** 2])

    box = [search.Variable(low=1, high=5, knee=0.1), search.Variable(low=0.1, high=5, knee=0.1)]
    found = search.improve(function, box, starts=[[1.9999999, 3]], tolerance=1e-12)
    assert (found.converged, found.values) == (True, approx([2, 1], abs=1e-3))
