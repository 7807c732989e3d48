"""Losses as a study asks for them, and as every command hands them over."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

import tmdi
from tests.cases import write
from tests.losses.cases import FRAME, HAZARD, OFFICE, QUAKE, G

BUILDING = """
[structure]
masses = "400 t"
stiffnesses = ["400 MN/m", "340 MN/m", "220 MN/m"]
heights = "3.5 m"
damping = 0.03
[excitation]
kind = "ec8"
pga = "2 m/s^2"
ground = "B"
duration = "10 s"
"""
SITE = '[hazard]\nfile = "hazard.csv"\nsite_condition = "surface"\n'
LOSS = "[loss]\nreplacement_cost = 6e6\n"
OF_HAZUS = LOSS + 'system = "S1"\ncode_level = "moderate"\noccupancy = "COM4"\n'
FIXED = '[device]\nkind = "damper"\ntopologies = [[1, 0]]\ndamping = "4 MN s/m"\ncounts = [2]\n'
PRICE = 'price = { fixed = 3000, per_force = "10 / kN" }\n'
LIMITS = '[limits]\ndrift_ratio = "0.5 %"\n'
BOUGHT = '[device]\nkind = "damper"\ntopologies = "any-storey"\ncatalogue = "dampers.csv"\n'
CHEAPEST = '[objective]\nkind = "life-cycle-cost"\n'
FRAGILITIES = """ID,Incomplete,Demand-Type,Demand-Unit,Demand-Offset,Demand-Directional,\
LS1-Family,LS1-Theta_0,LS1-Theta_1,LS1-DamageStateWeights,LS2-Family,LS2-Theta_0,LS2-Theta_1
wall,0,Peak Interstory Drift Ratio,unitless,0,1,lognormal,0.005,0.4,0.8 | 0.2,lognormal,0.02,0.3
ceiling,0,Peak Floor Acceleration,g,1,0,lognormal,0.9,0.5,,,,
shelf,0,Peak Floor Velocity,mps,0,0,lognormal,0.5,0.5,,,,
"""
CONSEQUENCES = """ID,Incomplete,Quantity-Unit,DV-Unit,DS1-Family,DS1-Theta_0,DS1-Theta_1,\
DS2-Theta_0,DS3-Theta_0
wall-Cost,0,100 LF,USD_2011,,1000,,3000,9000
wall-Time,0,100 LF,worker_day,,1,,3,9
ceiling-Cost,0,250 SF,USD_2011,lognormal,2000,0.6,,
shelf-Cost,0,1 EA,USD_2011,,100,,,
"""
TABLES = LOSS + 'fragilities = "fragility.csv"\nconsequences = "consequence.csv"\n'
PEAKS = np.array([0.004, 0.01, 0.02]), G * np.array([0.2, 0.4, 0.6, 1.0])


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [f"{a!r},{b!r}\n" for a, b in np.c_[HAZARD.levels, HAZARD.rates].tolist()]
    write("PGA (m/s^2),annual rate\n" + "".join(rows), "hazard.csv")
    write("Model,C (kN s/m),Price\nA,2500,5000\nB,5000,12000\n", "dampers.csv")
    write(FRAGILITIES, "fragility.csv")
    write(CONSEQUENCES, "consequence.csv")


def loss_of(section):
    return tmdi.load_study(write(BUILDING + SITE + section)).loss


@pytest.mark.slow
def test_risk_gains_the_loss_of_priced_devices(cli):
    study = write(BUILDING + SITE + OF_HAZUS + LIMITS + FIXED + PRICE)
    assert cli("risk", study, "-o", "risk.json", "--jobs=1").code == 0
    loss = json.loads(Path("risk.json").read_text())["loss"]
    device = tmdi.Damper(floor=1, inerter_floor=0, damping=8e6)
    expected = tmdi.business_case(FRAME, QUAKE, device, OFFICE, HAZARD, jobs=1)
    assert loss["annual"] == approx(expected.annual, rel=0.04)
    assert loss["bare_annual"] == approx(expected.bare_annual, rel=0.04)
    forces = tmdi.peak_demands(FRAME, QUAKE, device, count=500, jobs=1).peaks["device_force"]
    assert loss["device_cost"] == approx(6000 + 0.01 * np.quantile(forces, 0.95), rel=0.03)
    assert loss["present_value"] == approx(loss["annual"] * (1 - math.exp(-1.5)) / 0.03)
    assert loss["benefit_cost_ratio"] > 1 and 0 < loss["payback_years"] < 50
    assert tmdi.load_result("risk.json").result.loss.annual == loss["annual"]


@pytest.mark.slow
def test_without_limits_risk_is_the_business_case_and_says_when_devices_never_pay(cli):
    study = write(BUILDING + SITE + OF_HAZUS + FIXED + "price = { fixed = 1e6 }\n")
    run = cli("risk", study, "-o", "risk.json", "--jobs=1")
    assert "never pay for themselves" in " ".join(run.out.split())
    loss = json.loads(Path("risk.json").read_text())["loss"]
    assert loss["payback_years"] is None and loss["pays"] is False
    assert cli("report", "risk.json", "-o", "page.html").code == 0
    assert "For the owner" in Path("page.html").read_text()


@pytest.mark.slow
def test_a_catalogues_layout_keeps_its_price_through_every_command(cli):
    uncertain = '[uncertainty]\nprice = { distribution = "lognormal", cov = 0.2 }\n'
    devices = BOUGHT + "counts = [0, 1, 2]\n"
    study = write(BUILDING + SITE + OF_HAZUS + LIMITS + devices + CHEAPEST + uncertain)
    run = cli("design", study, "-o", "design.json", "--jobs=1")
    assert run.out.split("\n\n")[-1].startswith("Business case") and "fault" not in run.err
    best, *_, none = json.loads(Path("design.json").read_text())["designs"]
    prices = {"A": 5000, "B": 12000}
    cost = sum(row["count"] * prices[row["model"]] for row in best["schedule"])
    assert best["objective"] == approx(cost + best["loss"]["present_value"])
    assert not none["devices"] and 0.5 < best["loss"]["chance_to_pay"] <= 1
    assert cli("risk", "design.json", "--json", "--jobs=1").json["loss"]["device_cost"] == cost

    for source in ("design.json", study):
        run = cli("report", source, "-o", "page.html", "--json", "--jobs=1")
        assert run.json["loss"]["device_cost"] == cost
        assert not [one for one in run.json["warnings"] if "left out" in one]
        owners = Path("page.html").read_text().split('id="owner"')[1].split("</section>")[0]
        assert owners.count("<figure>") == 4 and "pay for themselves in" in owners
    for command in ("assess", "verify"):
        assert cli(command, "design.json", "--jobs=1").code == 0


@pytest.mark.slow
@pytest.mark.parametrize("price", ["0.5 / kg", "500 / kg"])
def test_a_study_with_no_limits_is_designed_reviewed_and_reported(cli, price):
    mass = 'mass = { min = 0, max = "100 t" }\n'
    device = f'[device]\nkind = "tmd"\ntopologies = [2, 3]\n{mass}price.per_mass = "{price}"\n'
    study = write(BUILDING + SITE + OF_HAZUS + device + CHEAPEST)
    for command in ("design", "report"):
        run = cli(command, study, "--jobs=1")
        assert run.code == 0 and "left out" not in run.err and "could not be" not in run.out
    assert ("No device pays" in Path(study).with_suffix(".html").read_text()) == ("500" in price)


@pytest.mark.slow
def test_assess_counts_the_price_and_a_saved_design_without_devices_stays_so(cli):
    dear = FIXED + "price = { fixed = 1e6 }\n"
    study = write(BUILDING + SITE + OF_HAZUS + dear + CHEAPEST)
    device = tmdi.Damper(floor=1, inerter_floor=0, damping=8e6)
    losses = tmdi.business_case(FRAME, QUAKE, device, OFFICE, HAZARD, jobs=1).present_value
    assert cli("assess", study, "--json", "--jobs=1").json["objective"] == approx(2e6 + losses)
    assert cli("design", study, "-o", "design.json", "--jobs=1").code == 0
    for command in ("assess", "risk"):
        assert cli(command, "design.json", "--json", "--jobs=1").json["devices"] == []
    run = cli("report", write(BUILDING + SITE + OF_HAZUS + dear), "-o", "page.html", "--jobs=1")
    assert run.code == 0 and "needs limits" not in Path("page.html").read_text()


@pytest.mark.slow
def test_a_linear_frame_on_records_needs_no_limits_for_its_life_cycle_cost():
    records = tmdi.RecordSet(tmdi.artificial_records(QUAKE, count=3, seed=1))
    space = tmdi.DeviceSpace("damper", [(1, 0)], price={"per_force": 0.01})
    cheapest = tmdi.LifeCycleCost(OFFICE, HAZARD)
    method = tmdi.Method(estimator="records")
    found = tmdi.optimise(FRAME, records, None, space, objective=cheapest, method=method, jobs=1)
    assert found.best.loss.pays


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*priced and rated for")
@pytest.mark.parametrize(("pga", "is_overloaded"), [("0.5", True), ("6", False)])
def test_a_saving_beyond_the_design_forces_is_pointed_out(pga, is_overloaded):
    text = BUILDING.replace("2 m/s^2", f"{pga} m/s^2") + SITE + OF_HAZUS + FIXED + PRICE
    warnings = tmdi.load_study(write(text)).business_case(jobs=1).warnings
    assert any("priced and rated for" in one for one in warnings) == is_overloaded


def test_repairs_never_cost_more_than_the_building():
    loss = loss_of(TABLES + "components = { wall = 4000 }\n")
    assert loss.repair_ratio(*PEAKS) > 1
    assert loss.loss_ratio(*PEAKS) == approx(1)
    with pytest.warns(tmdi.TmdiWarning, match="more than the whole building"):
        tmdi.business_case(FRAME, QUAKE, None, loss, HAZARD, jobs=1)


@pytest.mark.parametrize(
    ("section", "message"),
    [
        (LOSS + "functions.acceleration = [[0.2, 0], [2.5, 0.45]]\n", 'write "2.5 g"'),
        (TABLES + "components = { wall = 4 }\nshares = [10, 1, 1]\n", "does not change the rep"),
    ],
)
def test_a_likely_slip_is_warned_of(section, message):
    with pytest.warns(tmdi.TmdiWarning, match=message):
        loss_of(section)


def test_pelicuns_two_tables_with_costs_in_money():
    loss = loss_of(TABLES + "components = { wall = [4, 4, 2], ceiling = 10 }\n")
    drifts, accelerations = PEAKS
    first, second = norm.cdf(np.log(drifts / 0.005) / 0.4), norm.cdf(np.log(drifts / 0.02) / 0.3)
    walls = (first - second) * (0.8 * 1000 + 0.2 * 3000) + second * 9000
    ceilings = 2000 * math.exp(0.18) * norm.cdf(np.log(accelerations[1:] / (0.9 * G)) / 0.5)
    assert 6e6 * loss.repair_ratio(*PEAKS) == approx(walls @ [4, 4, 2] + 10 * ceilings.sum())


@pytest.mark.parametrize(
    "table",
    [
        "Drift ratio (%),Loss (%),Acceleration (g),Loss (%)\n0.5,0,1,50\n2.5,40,,\n",
        "drift;drift-sensitive loss;PFA [m/s2];contents\n0,005;0;9,80665;0,5\n0,025;0,4\n",
        "Drift ratio,Acceleration (g),Loss ratio\n0.005,,0\n0.025,,0.4\n,1,0.5\n",
        None,
    ],
)
def test_loss_functions_however_they_are_written(table):
    section = 'functions.drift_ratio = [["0.5 %", 0], ["2.5 %", "40 %"]]\n'
    section += 'functions.acceleration = [["1 g", 0.5]]\n'
    if table:
        section = f'functions = "{Path(write(table, "losses.csv")).name}"\n'
    expected = (0 + 0.1 + 0.3) / 3 + 0.5 * (0.2 + 0.4 + 0.6) / 3
    assert loss_of(LOSS + section).repair_ratio(*PEAKS) == approx(expected)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Drift (%),Loss (%)\n1,20\n2,10\n", "falls from 0.2 to 0.1"),
        ("Drift,Acceleration (g),Loss\n0.01,0.3,0.1\n0.02,0.6,0.2\n", "exactly one drift ratio or"),
        ("Acceleration,Loss\n0.3,0.1\n0.6,0.2\n", "does not state the unit of its acceleration"),
        ("Drift (mm),Loss\n10,0.1\n20,0.2\n", "not a unit of ratio"),
        ("Loss,Drift\n0.1,0.01\n0.2,0.02\n", "stands before its drift ratio"),
        ("Drift,Loss\n0.01,0.1\n0.02,n/a\n0.03,0.3\n", "line 3"),
        ("a,b\n1,2\n3,4\n", "no row of headings names"),
    ],
)
def test_a_bad_table_of_loss_functions(table, message):
    with pytest.raises(tmdi.InputError, match=message):
        tmdi.read_loss_functions(write(table, "losses.csv"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BUILDING + OF_HAZUS, "[loss]: annual losses need the site's hazard curve"),
        (BUILDING.replace('heights = "3.5 m"', "") + SITE + OF_HAZUS, "need storey heights"),
        (BUILDING + SITE + OF_HAZUS.replace("S1", "S9"), "use one of W1, W2, S1"),
        (BUILDING + SITE + OF_HAZUS.replace("6e6", '"6 million"'), "is no amount"),
        (BUILDING + SITE + OF_HAZUS + FIXED + "price.fixed = -5\n", "cannot be negative"),
        (BUILDING + SITE + FIXED + CHEAPEST, "needs a loss model"),
        (BUILDING + SITE + TABLES, "say in `components` how many"),
        (BUILDING + SITE + TABLES + "components.shelf = 1\n", "'Peak Floor Velocity', and no"),
        (BUILDING + SITE + TABLES + "components.wal = 1\n", "did you mean 'wall'"),
        (
            BUILDING + '[uncertainty]\nprice = { distribution = "normal", cov = 0.1 }\n',
            "for the business case: add [loss]",
        ),
    ],
)
def test_a_bad_study(cli, text, message):
    run = cli("check", write(text))
    assert run.code == 2 and message in " ".join(run.err.split())
