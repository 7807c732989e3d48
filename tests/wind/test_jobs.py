"""Every job in wind, and in wind and earthquake together."""

import json
import math
import re
import runpy
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq, minimize

import tmdi
from tests.cases import ROOT, write
from tests.wind.cases import HOMES, SITE, TMD, TOWER, WIND

pytestmark = pytest.mark.filterwarnings("ignore:.*preliminary")

QUAKE = tmdi.Eurocode8(pga=2.0, ground="C", duration=20)
HAZARD = tmdi.Hazard([0.1, 1, 3, 20], [0.2, 0.02, 2e-3, 1e-6], site_condition="surface")
SPACE = tmdi.DeviceSpace("tmd", [8], mass=2e5)
ANY_MASS = tmdi.DeviceSpace("tmd", [8], mass=tmdi.Range(5e3, 2e6))
SCATTER = tmdi.Uncertainty({"stiffnesses": tmdi.Scatter("lognormal", cov=0.2)}, correlation=1)
STUDY = """
[structure]
masses = "4000 t"
stiffnesses = { unit = "MN/m", values = [400, 380, 320, 240] }
heights = "40 m"
damping = "1 %"
[excitation]
kind = "wind"
speed = "36 m/s"
return_period = "1 year"
terrain = "III"
width = "32 m"
depth = "32 m"
drag = 1.3
component = "across"
[limits]
comfort = "office"
[device]
kind = "tmd"
topologies = [4]
mass = "200 t"
"""


def tmd(mass, tuning, zeta):
    omega = tuning * TOWER.frequencies[0]
    return tmdi.TMD(floor=8, mass=mass, stiffness=mass * omega**2, damping=2 * zeta * mass * omega)


def best_ratio(mass):
    def ratio(values):
        return tmdi.assess(TOWER, WIND, HOMES, tmd(mass, *np.abs(values))).demand_ratio

    return minimize(ratio, [0.99, 0.05], method="Nelder-Mead", options={"fatol": 1e-6}).fun


def test_a_design_for_comfort_is_the_least_peak():
    best = tmdi.optimise(TOWER, WIND, HOMES, SPACE, jobs=1).best
    assert best.demand_ratio == approx(best_ratio(2e5), rel=1e-4)
    assert best.cases[0].met and best.rule.loss < 0.01


@pytest.mark.slow
def test_the_smallest_mass_for_comfort_and_what_an_earthquake_s_stroke_adds():
    smallest = tmdi.Smallest("mass")
    alone = tmdi.optimise(TOWER, WIND, HOMES, ANY_MASS, objective=smallest, jobs=1).best
    least = brentq(lambda mass: best_ratio(mass) - 1, 1e4, 2e5, rtol=1e-3)
    assert alone.totals["mass"] == approx(least, rel=0.02)

    of_device = tmdi.Limits(stroke=0.8, device_force=2e6)
    cases = [
        tmdi.LoadCase("comfort", limits=HOMES),
        tmdi.LoadCase("quake", excitation=QUAKE, limits=of_device, target=0.1),
    ]
    with pytest.warns(tmdi.TmdiWarning, match="failure is likely"):
        assert not tmdi.assess(TOWER, WIND, None, alone.devices, cases=cases).case("quake").met
    found = tmdi.optimise(TOWER, WIND, None, ANY_MASS, objective=smallest, cases=cases, jobs=1)
    both = found.best
    assert both.totals["mass"] > 1.2 * least and all(case.met for case in both.cases)
    assert both.case("comfort").demand_ratio == approx(1, abs=0.01)
    assert both.case("quake").probability == approx(0.1, rel=0.15)
    assert found.bare.case("quake").probability == 0


def test_each_hazard_keeps_its_own_duration():
    wind = tmdi.LoadCase("wind", excitation=WIND, limits=HOMES)
    quake = tmdi.LoadCase("quake", excitation=QUAKE, limits=tmdi.Limits(drift=0.3), target=0.1)
    for own, duration, expected in [
        (QUAKE, 15, [600, 15]),
        (None, 15, [600, 15]),
        (WIND, 900, [900, 20]),
    ]:
        found = tmdi.assess(TOWER, own, cases=[wind, quake], duration=duration)
        assert [case.duration for case in found.cases] == expected


def test_a_comfort_limit_with_a_target_of_its_own_is_a_probability():
    case = tmdi.LoadCase("rarely", limits=tmdi.Limits(comfort=0.08), target=0.3)
    found = tmdi.assess(TOWER, WIND, None, TMD, cases=[case]).case("rarely")
    same = tmdi.assess(TOWER, WIND, tmdi.Limits(acceleration=0.08), TMD)
    assert found.demand_ratio is None
    assert found.probability == approx(same.failure_probability(600))


def test_comfort_floor_by_floor_and_at_the_corners():
    below_the_roof = tmdi.Limits(comfort=[*["office"] * 6, "residential", math.inf])
    (check,) = tmdi.assess(TOWER, WIND, below_the_roof).wind.comfort
    assert (check.response, check.occupancy) == ("acceleration_7", "residential")

    building = tmdi.TorsionalFrame(
        masses=[8e6] * 4,
        rotary_inertias=1.4e9,
        stiffnesses={"x": 1.5e8, "y": 2.5e8, "rotation": 5e10},
        damping=0.01,
        heights=40.0,
    )
    with pytest.warns(tmdi.TmdiWarning, match="give the corners as `points`"):
        middle = tmdi.assess(building, WIND, HOMES)
    cornered = tmdi.assess(replace(building, points={"ne": (16, 16)}), WIND, HOMES)
    assert cornered.wind.preliminary and cornered.demand_ratio > 1.02 * middle.demand_ratio
    along_x, along_y = cornered.wind.comfort
    assert (along_x.response, along_y.response) == ("acceleration_4_x_ne", "acceleration_4_y_ne")
    assert along_x.limit / along_y.limit == approx((2.5 / 1.5) ** (0.445 / 2))


def test_a_plan_that_is_measured_from_its_corner():
    def measured_from(origin):
        frames = [
            tmdi.Frame(f"{axis}{side}", axis, (origin + at, origin + at), stiffnesses=1e8)
            for axis in "xy"
            for side, at in {"a": -12, "b": 12}.items()
        ]
        return tmdi.FramedBuilding(
            masses=[8e6] * 4,
            rotary_inertias=1.4e9,
            frames=frames,
            damping=0.01,
            heights=40.0,
            mass_centres={"x": origin, "y": origin},
            points={"ne": (origin + 16, origin + 16)},
        )

    with pytest.warns(tmdi.TmdiWarning, match="22.6 m from the centre of mass"):
        tmdi.assess(measured_from(16), WIND, HOMES)
    moved = tmdi.assess(measured_from(16), replace(WIND, centre=(16, 16)), HOMES)
    centred = tmdi.assess(measured_from(0), WIND, HOMES)
    for name in ("acceleration_4_x_ne", "acceleration_4_y_ne"):
        assert moved.response(name).std == approx(centred.response(name).std, rel=0.003)


@pytest.mark.parametrize("years", [None, 50])
def test_the_curves_are_for_the_wind_of_one_year(years):
    with pytest.warns(tmdi.TmdiWarning, match="wind of 1 year"):
        tmdi.assess(TOWER, tmdi.Wind(speed=27, return_period=years, **SITE), HOMES)


@pytest.mark.slow
def test_an_uncertain_frequency_asks_for_more_damping():
    best = tmdi.optimise(TOWER, WIND, HOMES, SPACE, uncertainty=SCATTER, jobs=1).best
    assert best.ratios[0]["damping_ratio"] > 1.3 * best.nominal.ratios[0]["damping_ratio"]
    assert best.wind.demand_ratio < best.demand_ratio < best.nominal.demand_ratio

    scores, weights = np.polynomial.hermite_e.hermegauss(21)
    sigma = math.sqrt(math.log1p(0.2**2))
    ratios = [
        tmdi.assess(
            replace(TOWER, stiffnesses=TOWER.stiffnesses * math.exp(sigma * z - sigma**2 / 2)),
            WIND,
            HOMES,
            best.devices,
        ).demand_ratio
        for z in scores
    ]
    assert best.demand_ratio == approx(np.average(ratios, weights=weights), rel=0.005)

    stopped = replace(best.devices[0], stop={"stroke": 5.0, "stiffness": 1e6})
    few = replace(SCATTER, samples=32)
    stepped = tmdi.assess(TOWER, WIND, HOMES, stopped, uncertainty=few, jobs=1)
    assert stepped.demand_ratio == approx(best.demand_ratio, rel=0.03)


@pytest.mark.slow
def test_a_power_law_damper_is_designed_on_simulated_winds():
    space = tmdi.DeviceSpace("tmd", [8], mass=2e5, damping_exponent=2.0, frequency_ratio=0.99)
    best = tmdi.optimise(TOWER, WIND, HOMES, space, jobs=1).best
    assert best.route == "simulation"
    assert best.demand_ratio == approx(best_ratio(2e5), rel=0.03)


def test_the_review_finds_the_cost_of_mistuning():
    light = tmd(5e4, 0.997, 0.03)
    found = tmdi.review(TOWER, WIND, HOMES, light)
    assert found["target"].level == "ok" and found.probability is None
    retuned = [tmd(5e4, 0.997 / factor, 0.03 * factor) for factor in (0.9, 1.1)]
    worst = max(tmdi.assess(TOWER, WIND, HOMES, one).demand_ratio for one in retuned)
    assert (found["tuning"].level, found["tuning"].value) == ("caution", approx(worst))
    assert tmdi.review(TOWER, WIND, HOMES, tmd(8e5, 0.97, 0.12))["tuning"].level == "ok"
    assert tmdi.review(TOWER, WIND, HOMES)["target"].level == "fail"


@pytest.mark.parametrize(("cov", "level"), [(0.02, "caution"), (0.2, "ok")])
@pytest.mark.filterwarnings("ignore:.*samples")
@pytest.mark.slow
def test_only_a_real_scatter_of_the_frequency_answers_for_mistuning(cov, level):
    scatter = tmdi.Scatter("lognormal", cov=cov, correlation=1)
    uncertainty = tmdi.Uncertainty({"stiffnesses": scatter}, samples=32)
    found = tmdi.review(TOWER, WIND, HOMES, tmd(5e4, 0.997, 0.03), uncertainty=uncertainty)
    assert found["tuning"].level == level


@pytest.mark.slow
def test_no_mass_within_the_bounds_is_enough():
    light = tmdi.DeviceSpace("tmd", [TOWER.floor_count], mass=tmdi.Range(1e3, 5e3))
    with pytest.raises(tmdi.InputError, match="meets"):
        tmdi.optimise(TOWER, WIND, HOMES, light, objective=tmdi.Smallest("mass"), jobs=1)


OFFICE = tmdi.Loss(replacement_cost=1e8, system="S1", code_level="high", occupancy="COM4")
DRIFT = tmdi.Limits(drift=0.05)
REFUSED = {
    "risk": lambda: tmdi.risk(TOWER, WIND, DRIFT, hazard=HAZARD),
    "fragility": lambda: tmdi.risk(TOWER, WIND, DRIFT),
    "demands": lambda: tmdi.peak_demands(TOWER, WIND),
    "losses": lambda: tmdi.business_case(TOWER, WIND, None, OFFICE, HAZARD),
    "annual rate": lambda: tmdi.assess(TOWER, WIND, DRIFT, objective=tmdi.AnnualRate(HAZARD)),
    "return period": lambda: tmdi.assess(
        TOWER, WIND, DRIFT, cases=[tmdi.LoadCase("a", return_period=50, hazard=HAZARD)]
    ),
    "peak gain": lambda: tmdi.assess(TOWER, WIND, objective=tmdi.PeakGain()),
    "records": lambda: tmdi.assess(TOWER, WIND, DRIFT, method=tmdi.Method(estimator="records")),
    "worst": lambda: tmdi.assess(TOWER, WIND, DRIFT, objective=tmdi.FirstPassage("worst")),
    "comfort in an earthquake": lambda: tmdi.assess(TOWER, QUAKE, HOMES),
    "an envelope": lambda: tmdi.Transient(WIND, tmdi.Jennings(2, 10, 0.3)),
    "a direction": lambda: tmdi.Directional(WIND, "y"),
    "a filter": lambda: tmdi.fit_filter(WIND, (1, 5)),
    "a state space": lambda: tmdi.to_control(TOWER, excitation=WIND),
    "a history": lambda: tmdi.history(TOWER, WIND),
}


@pytest.mark.parametrize("job", REFUSED)
def test_what_has_no_meaning_in_wind_is_refused_with_the_cause(job):
    with pytest.raises(tmdi.InputError, match="wind"):
        REFUSED[job]()


@pytest.mark.slow
def test_every_command_speaks_of_wind_and_says_what_is_preliminary(cli):
    study = write(STUDY)
    runs = [cli("check", study), cli("design", study, "-o", "design.json", "--jobs=1")]
    runs += [cli(command, "design.json", "--jobs=1") for command in ("assess", "verify")]
    runs.append(cli("tradeoff", study, "--over", "mass", "--values", "100t", "--jobs=1"))
    assert cli("report", "design.json", "-o", "page.html", "--jobs=1").code == 0
    page = re.sub(r"(?s)<style.*?</style>|<[^>]*>", " ", Path("page.html").read_text())
    assert "Comfort in wind" in page and "left out" not in page
    for text in (page, *(run.out for run in runs)):
        assert "reliminary" in text and not re.search("(?i)earthquake|shak|seismic", text)

    (best,) = json.loads(Path("design.json").read_text())["designs"]
    (comfort,) = best["comfort"]
    assert best["preliminary"] and best["met"] == (comfort["peak"] <= comfort["limit"])
    assert tmdi.load_result("design.json").result.best.wind.comfort[0].peak == comfort["peak"]
    assert "no meaning in wind" in cli("risk", study).err


@pytest.mark.slow
def test_the_tower_example(cli):
    run = cli("design", ROOT / "examples/tower.toml", "--json", "-o", "tower.json", "--jobs=1")
    (best,) = run.json["designs"]
    assert [case["met"] for case in best["cases"]] == [True] * 3
    assert best["totals"]["mass"] == approx(5e5, rel=0.05)


@pytest.mark.slow
def test_the_example_of_strokes_gives_the_manual_s_table(capsys):
    runpy.run_path(str(ROOT / "examples/tower_stroke.py"))
    manual = (ROOT / "docs/wind.md").read_text()
    for line in capsys.readouterr().out.splitlines()[1:]:
        name, *figures = line.rsplit(maxsplit=3)
        (row,) = re.findall(rf"(?i)^\| {name} \|(.*)\|$", manual, re.MULTILINE)
        assert list(map(float, figures)) == approx(list(map(float, row.split("|"))), rel=0.06)


@pytest.mark.filterwarnings("ignore::tmdi.TmdiWarning")
def test_a_case_of_wind_leaves_the_seismic_losses_as_they_are(cli):
    write("PGA (g),annual rate\n0.01,0.2\n0.1,0.02\n0.3,2e-3\n2,1e-6\n", "hazard.csv")
    wind = tomllib.loads(STUDY)
    quake = {"kind": "ec8", "pga": "0.2 g", "ground": "C", "duration": "20 s"}
    tuned = {"frequency_ratio": 0.98, "damping_ratio": 0.07, "price": {"per_force": 0.1}}
    hazus = {"system": "S1", "code_level": "high", "occupancy": "COM4"}
    given = {
        "structure": wind["structure"],
        "excitation": quake,
        "device": wind["device"] | tuned,
        "hazard": {"file": "hazard.csv", "site_condition": "surface"},
        "loss": {"replacement_cost": 1e8, **hazus},
    }
    shaken = {"name": "quake", "limits": {"stroke": 2.0}}
    swayed = {"name": "comfort", "excitation": wind["excitation"], "limits": wind["limits"]}
    alone, both = (
        tmdi.load_study(given | {"case": cases}).business_case(jobs=1)
        for cases in ([shaken], [shaken, swayed])
    )
    assert (both.annual, both.bare_annual) == approx((alone.annual, alone.bare_annual))
    assert both.device_cost >= alone.device_cost > 0 and both.curve is not None
