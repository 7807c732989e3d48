"""Backbones and frames as a study gives them: as lists, pushover exports, and table columns."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.cases import ROOT, write
from tests.nonlinear.cases import strong

POINTS = np.array(
    [[[0.02, 1.8e6], [0.06, 2.16e6], [0.16, 4.5e5]], [[0.02, 1.5e6], [0.06, 1.8e6], [0.16, 3.75e5]]]
)
HEAD = '[structure]\nmasses = "200 t"\nheights = ["4 m", "2.5 m"]\ndamping = 0.03\n'
HEIGHTS = [4.0, 2.5]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def backbones_of(text):
    return np.array(tmdi.load_study(write(text)).structure.backbones)


def export(heading, row, storeys=(0, 1)):
    rows = [row(i, *point) for step in range(3) for i in storeys for point in [POINTS[i, step]]]
    write("\n".join([heading, *rows]) + "\n", "push.csv")


def test_lists_of_points():
    lists = """backbones = [
        [["2 cm", "1800 kN"], ["6 cm", "2160 kN"], ["16 cm", "450 kN"]],
        [[0, 0], [0.02, 1.5e6], [0.06, 1.8e6], [0.16, 3.75e5]],
    ]"""
    assert backbones_of(HEAD + lists) == approx(POINTS)
    one_for_all = 'backbones = [["2 cm", "1800 kN"], ["6 cm", "2160 kN"], ["16 cm", "450 kN"]]'
    assert backbones_of(HEAD + one_for_all) == approx(POINTS[[0, 0]])


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("storey,drift (m),shear (N)", lambda i, d, v: f"{i + 1},{d},{v}"),
        ("Shear VX [kN];Story;Drift [mm]", lambda i, d, v: f"{v / 1e3};Story{i + 1};{d * 1e3}"),
        (
            "Level,Storey drift (%),Storey shear (MN)",
            lambda i, d, v: f"L{i + 1},{100 * d / HEIGHTS[i]},{v / 1e6}",
        ),
        (
            "Storey,Drift ratio,Base shear (kN),Shear (kN)",
            lambda i, d, v: f"{i + 1},{d / HEIGHTS[i]},1,{v / 1e3}",
        ),
    ],
)
@pytest.mark.parametrize("storeys", [(0, 1), (1, 0)])
def test_an_export(heading, row, storeys):
    export(heading, row, storeys)
    assert backbones_of(HEAD + 'backbones = "push.csv"') == approx(POINTS)


@pytest.mark.parametrize(
    ("heading", "words"),
    [
        ("Storey,Displacement (m),Shear (N)", "storey's own drift"),
        ("Storey,Drift (m),Base shear (N)", "each point's shear"),
        ("Step,Drift (m),Shear (N)", "each point's storey"),
        ("Storey,Drift,Shear (N)", "unit of its drift"),
        ("a,b,c", "no row of headings"),
    ],
)
def test_an_export_that_leaves_something_open_is_refused(heading, words):
    export(heading, lambda i, d, v: f"{i + 1},{d},{v}")
    with pytest.raises(tmdi.InputError, match=f"push.csv.*{words}"):
        backbones_of(HEAD + 'backbones = "push.csv"')
    options = 'columns = { storey = 1, drift = 2, shear = 3 }, units = { drift = "m", shear = "N" }'
    assert backbones_of(HEAD + f'backbones = {{ file = "push.csv", {options} }}') == approx(POINTS)


TABLE = "Storey,Mass (t),Height (m),Stiffness (kN/mm),Yield shear (kN),{}\n"
TABLE += "1,200,4,90,1800,{}\n2,200,2.5,75,1500,{}\n"
FROM_TABLE = '[structure]\ntable = "table.csv"\ndamping = 0.03\n'


@pytest.mark.parametrize(
    "columns",
    [
        (
            "Hardening,Capping drift (mm),Post-capping stiffness (kN/mm),"
            "Residual strength (kN),Ultimate drift (mm)",
            "0.1,60,-17.1,450,200",
            "0.1,60,-14.25,375,125",
        ),
        (
            "Capping shear (kN),Capping drift (%),Post-capping stiffness ratio,"
            "Residual strength ratio,Ultimate drift ratio",
            "2160,1.5,0.19,0.25,0.05",
            "1800,2.4,0.19,0.25,0.05",
        ),
    ],
)
def test_columns_of_a_storey_table(columns):
    write(TABLE.format(*columns), "table.csv")
    frame = tmdi.load_study(write(FROM_TABLE)).structure
    assert np.array(frame.backbones) == approx(POINTS)
    assert [one.collapse_deformation for one in frame.yielding_springs()] == approx([0.2, 0.125])


def test_a_capping_drift_that_is_only_its_plastic_part_is_refused():
    write(
        TABLE.format("Capping drift (mm),Post-capping stiffness ratio", "15,0.1", "60,0.1"),
        "table.csv",
    )
    with pytest.raises(tmdi.InputError, match=r"storey 1: .*less than its yield drift"):
        tmdi.load_study(write(FROM_TABLE))


FRAMES = (ROOT / "examples" / "frames.toml").read_text().split("[excitation]")[0]


def test_a_frame_takes_the_buildings_keys_unless_it_has_its_own():
    export("storey,drift (m),shear (N)", lambda i, d, v: f"{i + 1},{d},{v}")
    text = FRAMES.replace(
        'stiffnesses = "120 MN/m"\nyield_drifts = "1.5 cm"', "backbones = [[0.02, 2e6], [0.2, 1e6]]"
    )
    text = text.replace('"240 MN/m"\nyield_drifts = "2 cm"', '"240 MN/m"')
    study = tmdi.load_study(write(text + "hardening = 0.1\n"))
    west, east, south, north = study.structure.frames
    assert (west.hardening, east.hardening, south.hardening, north.hardening) == (
        None,
        None,
        0.03,
        0.1,
    )
    assert (west.ultimate_drift_ratios, east.ultimate_drift_ratios) == (None, 0.05)
    assert tmdi.load_study(study.resolved).structure.periods == approx(study.structure.periods)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("p_delta = true", 'stiffnesses = "1 MN/m"', "the frames give the building's stiffnesses"),
        ("p_delta = true", 'yield_shears = "1 MN"', "each frame has its own yield_shears"),
        ("p_delta = true", "smoothness = 4", "smoothness is given for all frames, but fits none"),
        ('name = "east"', 'name = "east"\nstifness = 1', "frame: east: unknown key 'stifness'"),
        ('"120 MN/m"', '"120 kg"', "frame: east: stiffnesses"),
        ('name = "east"', 'name = "y"', "cannot name a frame"),
        ('direction = "x"', 'direction = "y"', "free to move or to twist"),
    ],
)
def test_mistakes_in_frames(old, new, words):
    with pytest.raises(tmdi.InputError, match=words):
        tmdi.load_study(write(FRAMES.replace(old, new)))


SHAKING = """
[excitation]
kind = "ec8"
pga = "0.4 g"
ground = "C"
duration = "4 s"
direction = "y"
across = 0.5
[limits]
drift_ratio = "1.5 %"
[device]
kind = "tid"
topologies = [[2, 0]]
direction = "y"
position = "east"
inertance_ratio = 0.2
frequency_ratio = 0.8
[method]
cov = 0.3
"""
UNCERTAINTY = """[uncertainty]
samples = 16
yield_shears = { distribution = "lognormal", cov = 0.1 }
"""
BEARINGS = 'isolator = { kind = "lead-rubber", mass = 5e5, stiffness = 3e7, strength = 2e6 }\n'


@pytest.mark.slow
@pytest.mark.parametrize(
    ("base", "uncertainty"), [("", UNCERTAINTY), (BEARINGS, "")], ids=["fixed", "isolated"]
)
def test_every_job_takes_a_building_of_frames(cli, base, uncertainty):
    text = FRAMES.replace("p_delta", base + "p_delta") + SHAKING
    text = text.replace(
        'stiffnesses = "120 MN/m"\nyield_drifts = "1.5 cm"',
        "backbones = [[0.015, 2e6], [0.2, 1e6]]",
    )
    write(text, "open.toml")
    write(text.replace("[method]", "damping_ratio = 0.3\n[method]") + uncertainty)
    for seed in (0, 1):
        np.savetxt(f"{seed}.txt", strong(seed=seed, samples=150).acceleration)
    record = ["0.txt", "--across=1.txt", "--units=m/s^2", "--dt=0.02"]

    best = cli("design", "open.toml", "--jobs=1", "-o", "design.json")
    assert best.code == 0, best.err
    assert "drift_ratio_2_y_east" in str(cli("assess", "study.toml", "--json", "--jobs=1").json)
    assert cli("verify", "study.toml", "--cov=0.3", "--json", "--jobs=1").json
    history = cli("history", "study.toml", *record, "--jobs=1")
    assert "ductility east" in history.out and "residual drift y west" in history.out
    assert cli("export", "study.toml", *record, "-o", "model.py").code == 0
    risk = cli("risk", "study.toml", "--json", "--jobs=1", "--demands=d.csv", "--count=20").json
    assert risk["collapse"]["margin"] > risk["margin"]
    assert ("PID-4-2" in Path("d.csv").read_text(), "PID-3-2" in Path("d.csv").read_text()) == (
        False,
        True,
    )

    report = cli("report", "design.json", "-o", "report.html", "--jobs=1")
    assert report.code == 0 and "left out" not in report.err and "fault in" not in report.err
    page = Path("report.html").read_text(encoding="utf-8")
    assert "The backbones of the frame east" in page and "The frame west, along y" in page
    assert "could not be checked" not in page
