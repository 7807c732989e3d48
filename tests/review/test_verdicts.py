"""Each verdict is passed by one design and failed by another, on either side of its threshold."""

import math
import re
import tomllib
import warnings
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.cases import QUAKE, ROOT, G, shaking, write
from tests.review.cases import (
    CODE,
    FREE_TID,
    HEIGHTS,
    OFFICE,
    OFFICE_LIMITS,
    OFFICE_STUDY,
    TID,
    TOWER,
    TOWER_LIMITS,
    TOWER_QUAKE,
    five_records,
    steady_histories,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*standard deviations:tmdi.TmdiWarning")

DAMPER = tmdi.Damper(floor=2, inerter_floor=0, damping=1e7, brace=6e8)
STRONG = tmdi.Limits(storey_shear=4e7)
SCATTERED = replace(CODE, scatter=True)


def review_of(device=DAMPER, quake=CODE, limits=OFFICE_LIMITS, frame=OFFICE, **options):
    own = {name: options.pop(name) for name in [*options] if hasattr(tmdi.Thresholds(), name)}
    options = {"strengths": STRONG, "duration": 15} | options
    thresholds = tmdi.Thresholds(**own)
    return tmdi.review(frame, quake, limits, device, thresholds=thresholds, jobs=1, **options)


@pytest.fixture(scope="module")
def design_values():
    """The TID's peaks in one earthquake of twenty, from the second solver's histories."""
    dt, over_time = steady_histories(OFFICE, QUAKE, TID, duration=15, count=1500)
    histories = {
        "max_force": over_time("inerter_force"),
        "max_stroke": over_time("stroke"),
        "max_speed": np.diff(over_time("stroke"), axis=1) / dt,
    }
    peaks = {key: np.quantile(np.abs(one).max(axis=1), 0.95) for key, one in histories.items()}
    return peaks | {"max_inertance": TID.inertance}


@pytest.mark.parametrize("key", ["max_force", "max_stroke", "max_speed", "max_inertance"])
@pytest.mark.parametrize(("room", "level"), [(1.08, "ok"), (0.92, "fail")])
def test_a_design_value_against_its_threshold(design_values, key, room, level):
    found = review_of(TID, QUAKE, **{key: room * design_values[key]})["size"]
    assert found.level == level
    assert (f"`{key}`" in found.advice) == ("cannot be built" in found.message) == (level == "fail")


@pytest.mark.parametrize(("room", "level"), [(1.08, "ok"), (0.92, "fail")])
@pytest.mark.parametrize("storey", [1, 2])
def test_a_force_against_each_storey_that_it_spans(design_values, storey, room, level):
    shears = [4e7] * 6
    shears[storey - 1] = room * design_values["max_force"]
    found = review_of(TID, QUAKE, strengths=tmdi.Limits(storey_shear=shears))["size"]
    assert (found.level, f"storey {storey} is" in found.message) == (level, True)


def stated_force(finding):
    found = re.search(r"design force on [\w ]+ is ([\d,]+) kN", finding.message)
    return 1e3 * float(found[1].replace(",", ""))


def test_devices_in_one_storey_add_their_forces_and_a_slope_counts():
    whole = tmdi.Damper(floor=1, inerter_floor=0, damping=1e7)
    halves = [replace(whole, damping=5e6)] * 2
    sloping = replace(whole, damping=4e7, angle=math.pi / 3)
    forces = [stated_force(review_of(one)["size"]) for one in (whole, halves, sloping)]
    assert forces == [forces[0]] * 3


@pytest.mark.parametrize(("strength", "level"), [(2e7, "ok"), (1e6, "fail")])
def test_a_frame_that_yields_has_its_own_strength(strength, level):
    frame = tmdi.ShearFrame([5e5] * 2, 4e8, 0.03, 3.5, yield_shears=strength, hardening=0.05)
    damper = tmdi.Damper(floor=1, inerter_floor=0, damping=3e7)
    options = {"strengths": None, "duration": 5, "method": tmdi.Method(cov=0.3)}
    found = review_of(damper, limits=tmdi.Limits(drift=0.004), frame=frame, **options)["size"]
    assert found.level == level and f"its strength of {strength / 1e3:,.0f} kN" in found.message


@pytest.mark.parametrize(
    ("west", "east", "level"),
    [(2e7, 2e7, "ok"), (2e7, None, "ok"), (1e5, None, "caution"), (1e5, 1e5, "fail")],
)
def test_in_plan_the_frames_along_the_device_carry_it(west, east, level):
    frames = [
        tmdi.Frame("west", "y", (-15, 0), stiffnesses=3e8),
        tmdi.Frame("east", "y", (15, 0), stiffnesses=3e8),
        tmdi.Frame("core", "x", (0, 0), stiffnesses=5e8),
    ]
    building = tmdi.FramedBuilding([6e5] * 2, 6.1e7, frames, damping=0.03, heights=3.5)
    shears = {"storey_shear_1_y_west": west, "storey_shear_1_y_east": east}
    known = {name: one for name, one in shears.items() if one} | {"storey_shear_1_x_core": 9e7}
    damper = tmdi.Damper(floor=1, inerter_floor=0, damping=1e7, direction="y")
    quake = tmdi.Directional(CODE, "y")
    found = review_of(damper, quake, frame=building, strengths=tmdi.Limits(**known))["size"]
    assert (found.level, "storey 1 along y" in found.message) == (level, True)


def test_what_is_not_checked_is_a_caution_and_says_so():
    found = review_of(quake=QUAKE, strengths=None)
    for topic in ("target", "scatter", "size"):
        assert (found[topic].level, "not checked" in found[topic].statement) == ("caution", True)
        assert found[topic].summary and found[topic].advice


def test_a_topic_that_breaks_is_a_caution(monkeypatch):
    monkeypatch.setattr("tmdi.design_review.topics.worse_finding", lambda _: 1 / 0)
    found = review_of()["worse"]
    assert (found.level, found.statement) == ("caution", "This could not be checked.")
    assert "ZeroDivisionError" in found.advice


def test_a_link_against_the_stiffest_brace():
    needed = review_of(TID)["link"].value
    levels = [review_of(TID, max_brace=room * needed)["link"].level for room in (0.9, 1.1)]
    assert levels == ["fail", "caution"]  # Where it can be built, it is still not modelled.
    for brace, level in {1.1 * needed: "ok", 3 * needed: "caution"}.items():
        assert review_of(replace(TID, brace=brace), max_brace=2 * needed)["link"].level == level


@pytest.mark.parametrize("angle", [None, math.radians(30)])
def test_the_stiffest_brace_is_a_steel_diagonal(angle):
    slope = angle or math.pi / 4
    axial = 200e9 * 0.1 / (sum(HEIGHTS[:2]) / math.sin(slope))
    stiffest = axial if angle else axial * math.cos(slope) ** 2
    for room, level in {0.99: "ok", 1.01: "caution"}.items():
        damper = replace(DAMPER, angle=angle, brace=room * stiffest)
        assert review_of(damper)["link"].level == level


def test_a_link_as_stiff_as_a_very_stiff_storey_can_be_built():
    large = replace(OFFICE, masses=30 * OFFICE.masses, stiffnesses=30 * OFFICE.stiffnesses)
    storey = 30 * OFFICE.stiffnesses[0]
    for room, level in {0.99: "ok", 1.01: "caution"}.items():
        damper = tmdi.Damper(floor=1, inerter_floor=0, damping=1e8, brace=room * storey)
        assert review_of(damper, frame=large)["link"].level == level


def test_the_thresholds_of_the_cautions_can_be_moved():
    usual = review_of(TID, strengths=None)
    moved = review_of(TID, strengths=None, elastic_drift_ratio=0.009, rival_factor=100)
    for topic in ("yield", "rival"):
        assert (usual[topic].level, moved[topic].level) == ("caution", "ok")
    stiff = tmdi.Damper(floor=5, inerter_floor=1, damping=1e9)
    growth = review_of(stiff)["worse"].value - 1
    levels = [review_of(stiff, max_growth=room * growth)["worse"].level for room in (0.9, 1.1)]
    assert levels == ["caution", "ok"]


@pytest.mark.parametrize(("share", "level"), [(0.1, "ok"), (0.11, "fail")])
def test_an_added_mass_against_the_buildings_own(share, level):
    ratios = {"mass_ratio": share / 2, "frequency_ratio": 0.9, "damping_ratio": 0.2}
    masses = [tmdi.TMD.from_ratios(OFFICE, floor=floor, **ratios) for floor in (5, 6)]
    assert review_of(masses)["size"].level == level


def test_a_long_link_is_a_caution():
    strut = tmdi.Damper(floor=5, inerter_floor=0, damping=2e6, brace=2e8)
    assert "crosses 5 storeys" in review_of(strut)["link"].message
    assert [review_of(strut, max_span=most)["link"].level for most in (4, 5)] == ["caution", "ok"]


@pytest.mark.parametrize(("room", "level"), [(1.08, "ok"), (0.92, "caution")])
def test_a_design_stroke_against_the_studys_own_limit(design_values, room, level):
    limits = replace(OFFICE_LIMITS, stroke=room * design_values["max_stroke"])
    assert review_of(TID, QUAKE, limits)["size"].level == level


def test_the_travel_of_isolators_is_reviewed_and_the_client_is_told_of_them():
    record = five_records()[-1]
    bearings = {"kind": "friction-pendulum", "mass": 7e5, "radius": 2.2, "friction": 0.02}
    frame = {"masses": [6e5] * 2, "stiffnesses": 9e8, "heights": 4, "damping": 0.02}
    quake = {"kind": "ec8", "pga": 2.0, "ground": "C", "duration": 5}
    study = tmdi.load_study(
        {
            "structure": frame | {"isolator": bearings},
            "excitation": quake,
            "limits": {"drift": [0.08, 0.02, 0.02]},
            "method": {"cov": 0.3},
        }
    )
    first_page = tmdi.to_html(study, study.assess(jobs=1)).partition("<nav>")[0]
    pendulum = 2 * math.pi * math.sqrt(2.2 / G)
    assert "stands on isolators" in first_page and f"and then {pendulum:.2f} s" in first_page
    assert "the isolators travel more than 80 mm" in first_page

    travel = tmdi.history(study.structure, record).peaks["drift_1"]
    options = {
        "frame": study.structure,
        "strengths": None,
        "duration": None,
        "method": tmdi.Method(estimator="records"),
        "objective": tmdi.FirstPassage(acceptance="worst"),
    }
    for room, level in {1.05: "ok", 0.95: "fail"}.items():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", tmdi.TmdiWarning)
            found = review_of(
                None, tmdi.RecordSet([record]), study.limits, max_stroke=room * travel, **options
            )
        assert (found["isolators"].level, found["scatter"].level) == (level, "caution")


@pytest.mark.filterwarnings("ignore:.*records say little:tmdi.TmdiWarning")
@pytest.mark.parametrize(("count", "level"), [(3, "caution"), (7, "ok")])
def test_a_mean_needs_seven_records(count, level):
    records = tmdi.RecordSet([shaking(600, seed=seed) for seed in range(count)])
    by_mean = {
        "method": tmdi.Method(estimator="records"),
        "objective": tmdi.FirstPassage(acceptance="mean"),
    }
    found = review_of(DAMPER, records, tmdi.Limits(drift=0.2), duration=None, **by_mean)
    assert found["target"].level == level


def test_a_target_that_allows_likely_failure_is_a_caution():
    found = review_of(None, SCATTERED.scaled(1.4), target=0.95)["target"]
    assert 0.5 < found.value < 0.9 and found.level == "caution"


def test_a_device_that_is_not_needed_is_said_to_be_so():
    found = review_of(quake=SCATTERED.scaled(0.6), target=0.1)["oversized"]
    assert (found.level, "with no device" in found.message) == ("caution", True)
    assert "no device" not in review_of(quake=SCATTERED, target=0.2)["oversized"].message


@pytest.mark.filterwarnings("ignore::tmdi.TmdiWarning")
def test_a_direction_that_no_case_loads_is_a_caution():
    def is_cautioned(frame, loads, limits):
        cases = [tmdi.LoadCase(str(i), excitation=one) for i, one in enumerate(loads)]
        found = tmdi.review(frame, None, limits, cases=cases, jobs=1)
        return "directions" in [one.topic for one in found]

    springs = {"x": 4e8, "y": 5e8, "rotation": 9e10}
    building = tmdi.TorsionalFrame([5e5] * 2, 4e7, springs, 0.03)
    along_y = tmdi.Directional(CODE, "y")
    for loads, expected in [
        ([along_y], True),
        ([along_y, CODE], False),
        ([tmdi.Directional(CODE, "worst")], False),
        ([tmdi.Directional(CODE, "y", across=0.85)], False),
    ]:
        assert is_cautioned(building, loads, tmdi.Limits(drift=0.02)) == expected

    wind = tmdi.Wind(code="en1991", speed=22.0, terrain="III", width=30.0, depth=30.0, drag=1.3)
    comfort = tmdi.Limits(comfort="office")
    assert is_cautioned(TOWER, [wind], comfort)
    assert not is_cautioned(TOWER, [wind, replace(wind, component="across")], comfort)


def test_a_ductility_that_no_frame_has():
    frame = tmdi.ShearFrame(2e5, 1e8, 0.03, 3.5, yield_drifts=1.5e-3, hardening=0.02)
    options = {"frame": frame, "strengths": None, "duration": 4, "method": tmdi.Method(cov=0.3)}
    limits = tmdi.Limits(drift=0.015)
    assert review_of(None, limits=limits, **options)["yield"].level == "caution"
    assert review_of(None, limits=limits, max_ductility=100, **options)["yield"].level == "ok"


@pytest.mark.filterwarnings("ignore:.*on a bound:tmdi.TmdiWarning")
@pytest.mark.parametrize(("most", "is_held_back"), [(5e6, True), (1e9, False)])
def test_a_design_on_a_bound_is_not_final(most, is_held_back):
    device = '[device]\nkind = "damper"\ntopologies = [[2, 0]]\nbrace = 6e8\n'
    study = tmdi.load_study(
        tomllib.loads(f"{OFFICE_STUDY}{device}damping = {{ min = 1e6, max = {most} }}\n")
    )
    designs = study.design(jobs=1)
    assert ("bounds" in [one.topic for one in study.review(designs)]) == is_held_back
    assert verdict_of(tmdi.to_html(study, designs)).startswith(
        "Not yet final" if is_held_back else "Recommended"
    )


def verdict_of(page):
    return re.search(r'class="verdict">(.*?)<', page)[1]


def test_a_million_tonnes_of_inertance_cannot_be_built(cli):
    tower = f"""
[structure]
masses = "10000 t"
stiffnesses = {(10 * TOWER.stiffnesses).tolist()}
heights = "3.5 m"
damping = "2 %"
[excitation]
kind = "ec8"
pga = "0.3 g"
ground = "C"
duration = "30 s"
[limits]
drift_ratio = "0.8 %"
[device]
kind = "tid"
topologies = [[1, 0]]
inertance = {{ min = 0, max = "1000000 t" }}
"""
    assert cli("report", write(tower), "--jobs=1").code == 0
    page = Path("study.html").read_text(encoding="utf-8")
    assert "inertance 1,000,000 t" in page and "ecommended" not in page
    assert verdict_of(page).startswith("Cannot be built: TID")
    assert "far larger than any that can be made" in page and "edge of the range" in page


def test_a_stroke_of_ten_metres_cannot_be_built():
    ratios = {"mass_ratio": 0.001, "frequency_ratio": 1.0, "damping_ratio": 0.015}
    light = tmdi.TMD.from_ratios(TOWER, floor=40, **ratios)
    quake = TOWER_QUAKE.scaled(1.5)
    found = review_of(light, quake, TOWER_LIMITS, TOWER, duration=30)["size"]
    _, over_time = steady_histories(TOWER, quake, light, duration=30)
    assert np.quantile(np.abs(over_time("stroke")).max(axis=1), 0.95) > 7
    assert found.level == "fail"
    assert "the stroke is beyond the 1.5 m" in found.message
    assert "the speed is beyond the 3 m/s" in found.message


@pytest.mark.filterwarnings("ignore:.*on a bound:tmdi.TmdiWarning")
def test_a_link_six_times_as_stiff_as_its_storeys_cannot_be_built():
    study = tmdi.load_study(ROOT / "examples" / "office.toml")
    found = study.review(jobs=1)
    assert (found["link"].level, found["bounds"].level) == ("fail", "caution")
    assert found["link"].value == approx(6 / (1 / 560e6 + 1 / 540e6), rel=0.05)


def test_a_study_sets_its_thresholds_in_its_own_units(cli):
    write(f'{OFFICE_STUDY}{FREE_TID}[review]\nmax_stroke = "1 in"\nmax_force = "9 MN"\n')
    assert tmdi.load_study("study.toml").thresholds == tmdi.Thresholds(
        max_stroke=0.0254, max_force=9e6
    )
    found = cli("design", "study.toml", "--json", "-o", "d.json", "--jobs=1").json["review"][-1]
    assert (found["level"], "of the 9,000 kN allowed" in found["message"]) == ("fail", True)
    assert cli("report", "d.json", "--json").json["review"][-1] == found


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('max_stroke = "2 kN"', "not a unit of length"),
        ("max_speed = 0", "max_speed"),
        ("elastic_drift_ratio = 0.5", "elastic_drift_ratio"),
        ("max_stroke = 60", "max_stroke"),
        ("max_growth = 10", "max_growth"),
        ("stroke = 1", "max_stroke"),
    ],
)
def test_a_bad_threshold_is_refused(cli, line, cause):
    run = cli("check", write(f"{OFFICE_STUDY}[review]\n{line}\n"))
    assert (run.code, "[review]" in run.err, cause in run.err) == (2, True, True)


def test_the_manual_states_every_threshold():
    manual = (ROOT / "docs" / "review.md").read_text(encoding="utf-8")
    assert all(f"| `{one.name}` |" in manual for one in fields(tmdi.Thresholds))


@pytest.mark.parametrize("quake", [CODE, SCATTERED, CODE.scaled(2), QUAKE])
def test_only_advice_speaks_of_the_study_file(quake):
    for found in review_of(TID, quake, strengths=None, target=0.01):
        assert not re.search(r"[`\[_=]", found.statement + found.summary), found
        assert found.message == f"{found.statement} {found.advice}".strip()
        assert bool(found.summary) == (found.level != "ok")
