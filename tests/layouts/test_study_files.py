"""Layouts as a study asks for them, and as every command hands them over."""

import json
import math
import re
from pathlib import Path

import pandas
import pytest
from pytest import approx

import tmdi
from tests.cases import ROOT, write
from tests.nonlinear.cases import QUAKE, YIELDING, strong
from tmdi.design.constrained import measuring

BUILDING = """
[structure]
masses = "400 t"
stiffnesses = ["240 MN/m", "200 MN/m", "120 MN/m"]
heights = "3.5 m"
damping = 0.03
[excitation]
kind = "ec8"
pga = "0.3 g"
ground = "C"
duration = "15 s"
[limits]
drift_ratio = "0.8 %"
"""
DAMPERS = '[device]\nkind = "damper"\ntopologies = "any-storey"\n'
BOUGHT = 'catalogue = "dampers.csv"\ncounts = [0, 2, 4]\nangle = "35 deg"\nbrace = "600 MN/m"\n'
SMALLEST = '[objective]\nkind = "smallest"\ntarget = "5 %"\n'
CATALOGUE = "Model,C (kN s/m),Rated force (kN),Stroke (±mm),Price (EUR),Mass (kg)\n"
CATALOGUE += "A,1500,450,50,7000,80\nB,4000,1200,75,12000,150\nTotal,5500,1650,125,19000,230\n"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(CATALOGUE, "dampers.csv")


def test_a_catalogue_from_the_study_to_the_supplier_and_back(cli):
    study = write(BUILDING + DAMPERS + BOUGHT + "price = { fixed = 500 }\n" + SMALLEST)
    assert "4,000 kN s/m" in cli("check", study).out
    run = cli("design", study, "-o", "design.json", "--schedule", "schedule.xlsx", "--jobs=1")
    assert run.code == 0 and "made to size" in run.out and "equal devices" in run.out
    (design,) = json.loads(Path("design.json").read_text())["designs"]
    prices = {"A": 7500, "B": 12500}
    assert design["totals"]["cost"] == sum(
        r["count"] * prices[r["model"]] for r in design["schedule"]
    )
    for row, device in zip(design["schedule"], design["devices"], strict=True):
        assert (device["damping"], device["brace"]) == (
            row["count"] * row["damping"],
            row["count"] * 6e8,
        )
        assert device["angle"] == approx(math.radians(35))
        rated = {"A": (450e3, 0.05), "B": (1200e3, 0.075)}[row["model"]]
        assert row["utilisation"] == approx(max(row["force"] / rated[0], row["stroke"] / rated[1]))
    sent = pandas.read_excel("schedule.xlsx")
    assert sent["design force (kN)"].tolist() == approx(
        [r["force"] / 1e3 for r in design["schedule"]], rel=1e-3
    )

    assert tmdi.load_result("design.json").result.best.totals == design["totals"]
    again = cli("assess", "design.json", "--json").json
    assert again["failure_probability"] == approx(design["failure_probability"])
    assert (
        again["cases"][0]["met"]
        and cli("verify", "design.json", "--json").json["devices"] == design["devices"]
    )
    report = cli("report", "design.json", "-o", "report.html", "--jobs=1")
    page = Path("report.html").read_text(encoding="utf-8")
    assert "left out" not in report.err and "The layout" in page and "total cost" in page
    assert re.search(r"\d+ dampers in storeys? 1", page)


@pytest.mark.parametrize(
    ("heading", "cell", "exponent", "expected"),
    [
        ("Damping [kN (s/m)^0.4]", "2000", 0.4, 2e6),
        ("Damping coefficient (kN (s/mm)^a)", "100", 0.4, 1e5 * 1000**0.4),
        ("C [kN/(mm/s)^a]", "100", 0.4, 1e5 * 1000**0.4),
        ("C (kN)", "2000", 0.4, 2e6),
        ("C (kN s/mm)", "2", 1, 2e6),
    ],
)
def test_the_unit_of_a_power_law(heading, cell, exponent, expected):
    write(f"Type,{heading},alpha,Total stroke (mm)\nX 1,{cell},{exponent},200\n", "own.csv")
    (model,) = tmdi.read_catalogue("own.csv").models
    assert model.parameters == approx({"damping": expected, "damping_exponent": exponent})
    assert (model.name, model.rated_stroke, model.rated_force, model.price) == (
        "X 1",
        0.1,
        math.inf,
        None,
    )


def test_a_price_with_an_exponent_is_of_the_size_in_its_own_unit():
    price = 'price = { fixed = 8000, per_force = "12 / kN", exponent = 0.8 }\ncounts = 2\n'
    study = tmdi.load_study(write(BUILDING + DAMPERS + price + SMALLEST))
    best = study.design(jobs=1).best
    for row in best.schedule:
        assert row.cost == approx(2 * (8000 + 12 * (row.force / 1e3) ** 0.8))
    assert tmdi.load_study(study.resolved).spaces == study.spaces


@pytest.mark.parametrize(
    ("device", "objective", "words"),
    [
        ("", SMALLEST + 'size = "cost"', "a cost needs prices"),
        ("", SMALLEST + 'size = "mass"', "no mass to add up"),
        ("", '[objective]\nkind = "smallest"', "just meet a target"),
        ("", '[objective]\nsize = "force"', 'add kind = "smallest"'),
        ("", "[objective]\nbudget = { dampng = 1 }", "unknown key 'dampng'"),
        ("", '[objective]\nbudget = { force = "3 t" }', "not a unit of force"),
        ("", "[objective]\nbudget = { force = -1 }", "budget's force"),
        ("angle = 35\n", SMALLEST, 'write it as "35 deg"'),
        ('angle = ["30 deg", "35 deg"]\n', SMALLEST, "angle"),
        ("storeys = [1, 7]\n", SMALLEST, "floor 7"),
        ('price = { per_mass = "10 / kg" }\n', SMALLEST, "no mass for the price"),
        ("price = { per_force = 12 }\n", SMALLEST, 'write "12 / kN"'),
        ("counts = [0]\n", SMALLEST, "no unit anywhere"),
        ("max_models = 2\n", SMALLEST, "is for a catalogue"),
        ("price = { fixed = -5 }\n", SMALLEST, "price's fixed"),
        ('price = { fixed = "5 kN" }\n', SMALLEST, "no amount"),
        (BOUGHT + "damping = 1e6\n", SMALLEST, "catalogue gives each model's damping"),
        (
            BOUGHT,
            SMALLEST + "budget = { cost = 15000 }",
            "least cost that meets the targets is",
        ),
        (BOUGHT + "storeys = [3]\n", SMALLEST, "the nearest fails with a probability"),
    ],
)
def test_mistakes(cli, device, objective, words):
    run = cli("design", write(BUILDING + DAMPERS + device + objective), "--jobs=1")
    assert run.code == 2 and words in run.err


def test_kinds_are_compared_at_equal_budgets(cli):
    text = BUILDING + DAMPERS.replace('"damper"', '["damper", "tid"]') + "storeys = [1, 2]\n"
    study = write(text + '[objective]\nbudget = { force = "4000 kN" }\n')
    values = "--values=3000 kN,5000 kN"
    found = cli(
        "tradeoff", study, "--over=budget", values, "--json", "--plot=a.png", "--jobs=1"
    ).json
    assert (found["size"], list(found["curves"])) == ("force", ["damper", "tid"])
    for curve in found["curves"].values():
        assert [one["totals"]["force"] for one in curve["designs"]] == approx([3e6, 5e6], rel=0.005)
        assert curve["probabilities"][1] < curve["probabilities"][0]
    assert "budget" in cli("tradeoff", study, "--over=force").err


@pytest.mark.parametrize(
    ("factor", "level"), [(1, "ok"), (2.3, "caution"), (20, "caution"), (0.5, None)]
)
def test_the_review_says_what_is_oversized(factor, level):
    text = BUILDING.replace('duration = "15 s"', "scatter = true") + DAMPERS + SMALLEST
    study = tmdi.load_study(write(text))
    least = study.design(jobs=1).best.devices
    larger = [
        tmdi.Damper(floor=one.floor, inerter_floor=one.floor - 1, damping=factor * one.damping)
        for one in least
    ]
    found = {one.topic: one for one in study.review(larger)}.get("oversized")
    assert (found and found.level) == level
    assert level != "caution" or 'kind = "smallest"' in found.message


def nonlinear_layout(jobs, acceptance="mean"):
    space = tmdi.DeviceSpace("damper", "any-storey", damping_exponent=0.4, brace=4e8)
    records = tmdi.RecordSet([strong(samples=200, seed=seed) for seed in range(7)])
    return tmdi.optimise(
        YIELDING,
        records,
        tmdi.Limits(drift=0.02),
        space,
        objective=tmdi.Smallest("damping", acceptance=acceptance),
        method=tmdi.Method(estimator="records"),
        jobs=jobs,
    ).best, records


def test_a_layout_for_the_worst_record_says_that_it_would_miss_without_knowing_that_record():
    with pytest.warns(tmdi.TmdiWarning, match="passes only on the records"):
        design, _ = nonlinear_layout(jobs=1, acceptance="worst")
    assert design.cross_validation.fitted <= 1 < 1.02 < design.cross_validation.held_out


@pytest.mark.filterwarnings("ignore:.*passes only on the records")
def test_a_search_on_motions_resumes_from_its_checkpoint(monkeypatch):
    calls = []
    run_task = measuring._of_task

    def counted(*arguments):
        calls.append(1)
        if len(calls) == stop_at:
            raise KeyboardInterrupt
        return run_task(*arguments)

    monkeypatch.setattr(measuring, "_of_task", counted)
    stop_at = 0
    whole, records = nonlinear_layout(jobs=1)
    all_calls = len(calls)
    peaks = [tmdi.history(YIELDING, one, whole.devices).peaks for one in records.records]
    largest_mean = max(sum(one[name] for one in peaks) / 7 for name in ("drift_1", "drift_2"))
    assert 0.0198 < largest_mean <= 0.02

    workers = tmdi.Workers(processes=1, checkpoint="saved")
    calls.clear()
    stop_at = all_calls // 2
    with pytest.raises(KeyboardInterrupt):
        nonlinear_layout(workers)
    calls.clear()
    stop_at = 0
    resumed, _ = nonlinear_layout(workers)
    assert resumed.devices == whole.devices
    assert len(calls) <= all_calls - all_calls // 2 + 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "uncertainty",
    [None, tmdi.Uncertainty({"yield_drifts": tmdi.Scatter("lognormal", cov=0.15)}, samples=32)],
)
def test_the_smallest_in_a_frame_that_yields_meets_its_target_on_other_motions(uncertainty):
    arguments = YIELDING, QUAKE.scaled(1.5), tmdi.Limits(drift=0.035)
    options = {"duration": 4.0, "uncertainty": uncertainty, "jobs": 1}
    space = tmdi.DeviceSpace("damper", "any-storey", damping_exponent=0.5, brace=4e8)
    best = tmdi.optimise(*arguments, space, objective=tmdi.Smallest("force", 0.05), **options).best
    checked = tmdi.verify(*arguments, best.devices, seed=7, cov=0.03, **options)
    assert 0.033 < checked.simulation.probability < 0.05


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*passes only on the records")
def test_the_result_is_the_same_on_two_cores():
    assert nonlinear_layout(jobs=2)[0].devices == nonlinear_layout(jobs=1)[0].devices


def test_the_example_is_understood(cli):
    run = cli("check", ROOT / "examples" / "retrofit.toml")
    assert (run.code, run.err) == (0, "")
    assert "Suite: 11 records" in run.out and "V-1500" in run.out
