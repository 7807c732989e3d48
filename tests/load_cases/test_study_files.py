"""`[[case]]` and `property_factors` in study files, and in what the commands print and store."""

import re
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.cases import ROOT, shaking, write

BUILDING = (
    "[structure]\nmasses = [5e5, 5e5, 5e5]\nstiffnesses = 3e8\ndamping = 0.03\nheights = 3.5\n"
)
SHAKING = '[excitation]\nkind = "ec8"\npga = 2.0\nground = "C"\nduration = 12\n'
LIMITS = '[limits]\ndrift_ratio = "0.6 %"\n'
DEVICE = '[device]\nkind = "damper"\ntopologies = [[1, 0]]\ndamping = 1.2e7\n'
HAZARD = '[hazard]\nfile = "hazard.csv"\nsite_condition = "rock"\n'
STUDY = BUILDING + SHAKING + LIMITS + DEVICE
TWO_CASES = """
[[case]]
name = "frequent"
scale = 0.4
limits = { drift_ratio = "0.25 %" }
target = "20 %"

[[case]]
name = "rare"
excitation = { kind = "ec8", pga = "0.22 g", ground = "B" }
duration = "20 s"
target = "0.1 %"
"""


def write_hazard():
    levels = np.geomspace(0.2, 40, 15)
    rows = "".join(f"{level},{0.016 * level**-3}\n" for level in levels)
    write("PGA (m/s^2),annual rate\n" + rows, "hazard.csv")


@pytest.mark.parametrize(
    ("keys", "old", "new"),
    [
        ("", "", ""),
        ("scale = 1.5", "pga = 2.0", "pga = 3.0"),
        ('duration = "25 s"', "duration = 12", "duration = 25"),
        ('limits = { drift_ratio = "0.5 %" }', "0.6 %", "0.5 %"),
        ('excitation = { ground = "D" }', '"C"', '"D"'),
        ('excitation = { kind = "ec8", pga = 2, ground = "D" }', '"C"', '"D"'),
        ("excitation = { pga = 2 }\nduration = 7", "duration = 12", "duration = 7"),
        ('return_period = "500 year"', "", ""),
    ],
)
def test_a_case_is_the_study_with_its_own_keys_changed(cli, keys, old, new):
    write_hazard()
    expected = cli("assess", write(STUDY.replace(old, new)), "--json").json
    text = f'{STUDY}{HAZARD}[[case]]\nname = "only"\n{keys}\n'
    found = cli("assess", write(text), "--json", "-o", "saved.json").json
    assert found["failure_probability"] == approx(expected["failure_probability"], rel=1e-4)
    assert cli("assess", "saved.json", "--json").json["cases"] == found["cases"]


def test_json_has_each_case_and_else_the_governing_ones_keys(cli):
    found = cli("assess", write(STUDY + TWO_CASES), "--json").json
    frequent, rare = found["cases"]
    assert [(one["name"], one["target"], one["duration"]) for one in found["cases"]] == [
        ("frequent", 0.2, 12),
        ("rare", 0.001, 20),
    ]
    assert frequent["failure_probability"] > rare["failure_probability"]
    assert (frequent["met"], rare["met"], found["governing"]) == (True, False, "rare")
    for key in ("failure_probability", "rate", "responses", "demands"):
        assert found[key] == rare[key]


def test_the_studys_target_is_that_of_a_case_without_one_and_of_its_property_factors(cli):
    target = '[objective]\ntarget = "30 %"\n'
    for more in ('[[case]]\nname = "only"\n', "property_factors = { min = 0.85, max = 1.2 }\n"):
        (case,) = cli("assess", write(STUDY + more + target), "--json").json["cases"]
        assert (case["target"], case["met"]) == (0.3, True)
    assert (case["properties"], set(case["by_properties"])) == ("lower", {"lower", "upper"})


@pytest.mark.parametrize("command", ["assess", "design", "verify", "report"])
def test_a_command_shows_the_cases_against_their_targets(cli, command):
    lines = cli(command, write(STUDY + TWO_CASES), "--jobs=1").out.splitlines()
    start = lines.index("Failure probability in each load case")
    frequent, rare = (line.split() for line in lines[start + 2 : start + 4])
    assert (frequent[0], *frequent[-2:]) == ("frequent", "0.2", "met")
    assert (*rare[:2], *rare[-2:]) == ("rare", "(governs)", "0.001", "missed")


def test_the_page_names_the_case_that_is_missed_and_describes_each(cli):
    write_hazard()
    assert cli("report", write(STUDY + HAZARD + TWO_CASES), "--jobs=1").code == 0
    page = Path("study.html").read_text().replace("&#39;", "'")
    first_page = page[: page.index("<nav>")]
    for words in ("Misses its target in “rare”", "0.4 times as strong", "type B"):
        assert words in first_page
    assert "rare (governs)" in page
    assert "Risk, for the case 'frequent'" in page and "Risk, for the case 'rare'" in page


def test_a_job_for_one_earthquake_takes_the_case_that_is_named(cli):
    alone = STUDY.replace("pga = 2.0", "pga = 0.8").replace("0.6 %", "0.25 %")
    for command in (["risk"], ["size", "eddy-current", "--set=unit_damping=1e5"]):
        expected = cli(*command, write(alone), "--json").json
        found = cli(*command, write(STUDY + TWO_CASES), "--case=frequent", "--json").json
        assert found["case"] == "frequent"
        for key in ("own_level", "duty"):
            assert found.get(key) == (expected.get(key) and approx(expected[key]))


def test_without_a_name_it_warns_or_refuses(cli):
    assert (
        "no load case: choose among 'frequent' and 'rare'"
        in cli("risk", write(STUDY + TWO_CASES)).err
    )
    own_limits = TWO_CASES + "limits = { drift = 0.02 }\n"
    refused = cli("risk", write(BUILDING + SHAKING + own_limits))
    assert refused.code == 2 and "one load case at a time" in refused.err
    assert "'rare'" in cli("risk", "study.toml", "--case=rear").err


def test_a_case_scales_the_studys_records(cli):
    record = shaking(400)
    np.savetxt("r.txt", np.c_[record.time, record.acceleration], header="time (s) a (m/s^2)")
    text = BUILDING + '[excitation]\nkind = "records"\nfiles = ["r.txt"]\n' + LIMITS
    plain = cli("history", write(text), "--json").json
    scaled = cli("history", write(text + '[[case]]\nname = "a"\nscale = 2\n'), "--json").json
    first, second = (one["records"][0]["responses"][0]["peak"] for one in (plain, scaled))
    assert second == approx(2 * first)


def test_the_example_is_designed_to_meet_both_targets(cli):
    for name in ("load_cases.toml", "storeys.csv"):
        shutil.copy(ROOT / "examples" / name, ".")
    result = cli("design", "load_cases.toml", "--jobs=1", "--json").json
    assert [case["met"] for case in result["designs"][0]["cases"]] == [True, True]
    assert [case["met"] for case in result["bare"]["cases"]] == [False, False]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (STUDY + "[[case]]\nscale = 2", "[[case]] number 1: a load case needs a name"),
        (BUILDING + SHAKING + '[[case]]\nname = "a"', "in the case 'a', there are no limits"),
        (BUILDING + LIMITS + '[[case]]\nname = "a"', "in the case 'a', there is no excitation"),
        (STUDY + '[[case]]\nname = "a"\n' * 2, "two load cases are called 'a'"),
        (STUDY + '[[case]]\nname = "a"\nscael = 2', "'scale'"),
        (STUDY + '[[case]]\nname = "a"\nreturn_period = 475', "add [hazard]"),
        (STUDY + '[[case]]\nname = "a"\nlimits = { drift = "1 g" }', "number 1: limits: drift"),
        (STUDY + '[[case]]\nname = "a"\nduration = 5\nexcitation.duration = 6', "keep one"),
        (STUDY + "property_factors = { min = 1.1, max = 1.2 }", "must lie between"),
        (STUDY + "property_factors.mass = { min = 0.9, max = 1.2 }", "mass"),
    ],
)
def test_a_bad_case_is_refused(cli, text, message):
    refused = cli("assess", write(text))
    assert refused.code == 2 and message in refused.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (STUDY + '[[case]]\nname = "a"\nlimits = { drift = 0.02 }', "no case has its drift_ratio"),
        (
            STUDY.replace("duration = 12", 'envelope = { kind = "saragoni-hart", peak_time = 3 }')
            + TWO_CASES,
            "the study's envelope does not apply",
        ),
    ],
)
def test_what_a_case_drops_of_the_study_is_a_warning(tmp_path, text, message):
    with pytest.warns(tmdi.TmdiWarning, match=message):
        tmdi.load_study(write(text, tmp_path / "study.toml"))


def test_kinds_are_compared_by_the_probability_over_the_target():
    text = STUDY.replace("damping = 1.2e7", "") + TWO_CASES
    study = tmdi.load_study(tomllib.loads(text.replace("0.1 %", "60 %")))
    result = study.trade_off("force", [3e6, 9e6], jobs=1)
    ratios = [
        max(one.probability / one.target for one in design.cases) for design in result.designs
    ]
    assert tmdi.plot_trade_off(result).lines[0].get_ydata() == approx(ratios)


def test_another_objective_is_shown_for_the_case_where_it_is_largest(cli):
    """The weak case governs failure, but a variance grows with the square of the scale."""
    cases = '[[case]]\nname = "weak"\ntarget = 1e-9\n'
    cases += '[[case]]\nname = "strong"\nscale = 2\ntarget = 0.999\n'
    study = write(STUDY + cases + '[objective]\nkind = "variance"\n')
    found = cli("design", study, "--json", "--jobs=1").json["designs"][0]
    lines = cli("design", study, "--jobs=1").out.splitlines()
    (row,) = [line for line in lines if "the largest of all cases" in line]
    assert found["governing"] == "weak"
    assert float(row.split()[-1]) == approx(4 * found["objective"], rel=1e-3)


def test_a_target_that_too_few_samples_cannot_show_is_not_missed(cli):
    case = '[[case]]\nname = "tremor"\nscale = 0.1\ntarget = 1e-6\n'
    study = write(STUDY + "force_cap = 5e6\nbrace = 1e9\n" + case)
    options = ["--sampler=monte-carlo", "--max-samples=300", "--jobs=1", "-o", "checked.json"]
    assert "not shown" in cli("verify", study, *options).out
    found = cli("report", "checked.json", "--json").json
    assert (found["cases"][0]["met"], found["review"][0]["level"]) == (None, "caution")
    page = Path("checked.html").read_text()
    assert "Misses" not in page and re.search('devices">at most .*?>not shown<', page, re.DOTALL)


def test_the_review_gives_the_longest_stroke_beside_the_largest_force(cli):
    study = write(STUDY + "property_factors = { min = 0.5, max = 1.5 }\n")
    found = cli("design", study, "--json", "--jobs=1").json
    (row,) = found["designs"][0]["schedule"]
    at_bounds = found["designs"][0]["cases"][0]["by_properties"]
    lower, upper = (at_bounds[one]["demands"][0]["median_peak"] for one in ("lower", "upper"))
    assert row["stroke"] > lower > upper
    size = found["review"][-1]["message"]
    assert "At the upper properties: in a typical earthquake" in size
    assert f"The design stroke is {1000 * row['stroke']:.2g} mm" in size
