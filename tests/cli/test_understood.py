"""Likely slips are named, and every command says what it understood."""

import math
import shutil
import warnings
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.cases import FIXED_STUDY, FRAME, LIMITS, QUAKE, ROOT, G, shaking, write

BUILDING = "[structure]\nmasses = [5e5, 4e5]\nstiffnesses = 4e8\nheights = 3.5\ndamping = 0.03\n"
EC8 = '[excitation]\nkind = "ec8"\nground = "D"\npga = "0.2 g"\n'
ASCE7 = '[excitation]\nkind = "asce7"\ntl = 8\nsds = "0.6 g"\nsd1 = "0.3 g"\n'
DRIFT = '[limits]\ndrift = "5 cm"\n'


def said(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    return " ".join(str(one.message) for one in caught)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"excitation": tmdi.ASCE7(1.0, 0.6, 8)}, 'write "1 g"'),
        ({"excitation": tmdi.ASCE7(9.8, 0.6, 8)}, 'write "0.6 g"'),
        ({"excitation": tmdi.Eurocode8(0.2, "B")}, 'write "0.2 g"'),
        ({"excitation": tmdi.Eurocode8(200, "B")}, "cm/s^2"),
        ({"excitation": replace(QUAKE, rms=0.09)}, 'write "0.09 g"'),
        ({"limits": tmdi.Limits(drift=30)}, '"30 mm"'),
        ({"limits": tmdi.Limits(displacement=[math.inf] * 9 + [400])}, '"400 mm"'),
        ({"limits": tmdi.Limits(acceleration=500)}, "cm/s^2"),
        ({"limits": tmdi.Limits(drift_ratio=0.8)}, "is 80 %"),
        ({"structure": replace(FRAME, masses=900)}, "may be in t"),
        ({"structure": replace(FRAME, stiffnesses=7e5)}, "may be in kN/m"),
        ({"structure": replace(FRAME, heights=3500)}, "may be in mm"),
    ],
)
def test_the_library_names_the_likely_slip(changes, words):
    given = {"structure": replace(FRAME, heights=3.5), "excitation": QUAKE, "limits": LIMITS}
    assert words in said(lambda: tmdi.assess(**given | changes))


def test_absurd_records_are_named():
    values = shaking().acceleration
    assert "238 g" in said(lambda: tmdi.Record(values * 238 * G / np.abs(values).max(), 0.01))
    assert "1e+06 s" in said(lambda: tmdi.Record(values, 1e6))


@pytest.mark.parametrize(
    "study",
    [
        BUILDING + EC8.replace("0.2 g", "0.2 m/s^2") + DRIFT,
        BUILDING + EC8.replace("0.2 g", "0.02 g") + DRIFT,
        BUILDING + ASCE7.replace("0.6 g", "0.1 g").replace("0.3 g", "0.04 g") + DRIFT,
        FIXED_STUDY.replace("0.09 g", "0.01 g"),
        '[structure]\nmasses = [5, 5, 5]\nstiffnesses = "30 kN/m"\ndamping = 0.01\n'
        + EC8.replace("0.2 g", "0.05 g")
        + '[limits]\ndrift = "5 mm"\n',
    ],
    ids=range(5),
)
def test_weak_shaking_and_small_frames_with_units_stay_quiet(cli, study):
    assert cli("assess", write(study), "-o", "saved.json").err == ""
    assert cli("check", "saved.json").err == ""


def test_a_slip_is_still_named_in_a_saved_result(cli):
    cli("assess", write(BUILDING + EC8.replace('"0.2 g"', "0.2") + DRIFT), "-o", "saved.json")
    assert 'write "0.2 g"' in cli("check", "saved.json").err


def test_eurocode_8_beyond_4_s():
    slow = tmdi.ShearFrame(1e6, 1e6 * (2 * np.pi / 4.5) ** 2, 0.05)
    assert "only up to 4 s" in said(lambda: tmdi.assess(slow, tmdi.Eurocode8(2, "B"), LIMITS))


def test_check_says_what_it_took_from_each_file(cli):
    shutil.copytree(ROOT / "examples", ".", dirs_exist_ok=True)
    found = cli("check", "office.toml", "--json").json
    assert {"file": "storeys.csv", "what": "weight", "taken": "'Weight (kN)', in kN"} in found[
        "readings"
    ]
    assert sum(found["effective_mass_ratios"]) == approx(1)
    out = cli("check", "office.toml").out
    assert all(words in out for words in ("1.07 s", "81.7 %", "ground C, 0.2 g", "ratio 0.8 %"))


@pytest.mark.parametrize(
    "command",
    [
        "check",
        "assess",
        "design",
        "verify --cov 0.2",
        "risk",
        "tradeoff --over mass --values 1e4",
        "history r.txt",
        "export r.txt -o model.py",
        "synthesise records --count 1",
        "report --cov 0.2",
    ],
)
def test_each_command_takes_a_saved_result_and_says_what_it_understood(cli, command):
    np.savetxt("r.txt", shaking(200).acceleration, header="dt = 0.01, units: m/s2")
    device = '[device]\nkind = "tmd"\ntopologies = [2]\nmass = 1e4\n'
    designed = cli("design", write(BUILDING + EC8 + DRIFT + device), "-o", "d.json", "--json").json
    name, *options = command.split()
    run = cli(name, "d.json", *options)
    assert run.code == 0, run.err
    assert "  EC8 type 1, ground D, 0.2 g, 20 s; limits: drift 50 mm" in run.out.splitlines()
    if name == "assess":
        assert cli(name, "d.json", "--json").json["rate"] == approx(designed["designs"][0]["rate"])


def test_a_rock_hazard_is_amplified_by_the_ground():
    """Under a power law of slope 3, the annual rate grows with the cube of the soil factor."""
    levels = np.geomspace(0.1, 60, 20)
    given = tmdi.ShearFrame([5e5, 4e5], 4e8, 0.03), tmdi.Eurocode8(2, "D"), tmdi.Limits(drift=0.03)
    silent = tmdi.Hazard(levels, 0.02 * levels**-3)
    rock, surface = (replace(silent, site_condition=one) for one in ("rock", "surface"))
    on_rock, at_surface = (tmdi.risk(*given, None, one, earthquakes=0) for one in (rock, surface))
    assert on_rock.annual_rate == approx(1.35**3 * at_surface.annual_rate, rel=2e-3)
    assert (on_rock.own_level, at_surface.own_level) == approx((2, 2.7))
    objective = tmdi.assess(*given, objective=tmdi.AnnualRate(rock)).objective
    assert objective == approx(on_rock.annual_rate, rel=2e-3)
    assert "1.35 times" in said(lambda: tmdi.risk(*given, None, silent, earthquakes=0))
    assert "1.35 times" in said(lambda: tmdi.assess(*given, objective=tmdi.AnnualRate(silent)))
    with pytest.raises(tmdi.InputError, match="amplifies"):
        tmdi.risk(FRAME, QUAKE, LIMITS, None, rock, duration=15)
