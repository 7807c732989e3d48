"""Each design of which an engineer would be wary gets its finding, with the right number."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.cases import FRAME, LIMITS, QUAKE, THREE_STOREYS, G, write
from tests.review.cases import (
    CODE,
    FREE_TID,
    OFFICE,
    OFFICE_LIMITS,
    OFFICE_STUDY,
    TID,
    TOWER,
    TOWER_LIMITS,
    TOWER_QUAKE,
    five_records,
    median_peak,
    steady_histories,
)

TOPICS = ["target", "yield", "link", "rival", "worse", "scatter", "size"]
pytestmark = pytest.mark.filterwarnings("ignore:.*standard deviations:tmdi.TmdiWarning")


def sampled(frame, quake, limits, device, sampler="importance-sampling", cov=0.03, **options):
    """The sampler that the review does not use."""
    found = tmdi.verify(frame, quake, limits, device, sampler=sampler, cov=cov, jobs=1, **options)
    return found.simulation.probability


def energy_in(finding):
    value, unit = re.search(r"absorbs? ([\d.,]+) (kJ|MJ)", finding.message).groups()
    return float(value.replace(",", "")) * {"kJ": 1e3, "MJ": 1e6}[unit]


def test_an_office_that_would_have_yielded():
    strong, limits = CODE.scaled(2), tmdi.Limits(drift_ratio=0.02)
    found = tmdi.review(OFFICE, strong, limits, TID)
    assert found["target"].value < 1e-6
    assert (found["yield"].level, found["yield"].value) == ("caution", approx(0.02))
    assert "`yield_drift_ratios`" in found["yield"].message


def test_the_drift_at_failure_is_that_at_whichever_limit_comes_first():
    limits = tmdi.Limits(drift_ratio=0.03, acceleration=0.6 * G)
    found = tmdi.review(OFFICE, QUAKE, limits, TID, duration=15)["yield"]
    _, over_time = steady_histories(OFFICE, QUAKE, TID, duration=15)
    drift_ratio = median_peak(over_time("drift_2")) / 3.5
    factor = 0.6 * G / median_peak(over_time("acceleration_6"))
    assert (found.level, found.value) == ("caution", approx(factor * drift_ratio, rel=0.05))


@pytest.fixture(scope="module")
def tower():
    space = tmdi.DeviceSpace("tid", [[40, 30]], inertance=21.5e6)
    designs = tmdi.optimise(TOWER, TOWER_QUAKE, TOWER_LIMITS, space, duration=30, jobs=1)
    found = tmdi.review(TOWER, TOWER_QUAKE, TOWER_LIMITS, designs, duration=30)
    return designs.best.devices[0], found


def test_a_towers_link_keeps_nine_tenths_of_the_benefit(tower):
    device, found = tower
    link = found["link"]
    assert link.level == "fail" and "`brace`" in link.message
    in_series = 1 / sum(1 / TOWER.stiffnesses[30:])
    assert f"storeys 31 to 40 together have {in_series / 1e7:.0f}0 kN/mm" in link.message
    assert link.value > 200e6

    def log_rate(installed):
        by_frequency = tmdi.Method(route="frequency")
        return tmdi.assess(
            TOWER, TOWER_QUAKE, TOWER_LIMITS, installed, method=by_frequency
        ).log_rate

    bare, rigid, linked = map(log_rate, [None, device, replace(device, brace=link.value)])
    assert (bare - linked) / (bare - rigid) == approx(0.9, abs=0.003)
    assert log_rate(replace(device, brace=200e6)) > linked + 0.5


def test_a_towers_top_storey_gets_worse_and_its_device_is_huge(tower):
    device, found = tower
    dt, with_device = steady_histories(TOWER, TOWER_QUAKE, device, duration=30)
    _, bare = steady_histories(TOWER, TOWER_QUAKE, None, duration=30)
    growth = median_peak(with_device("drift_40")) / median_peak(bare("drift_40"))
    worse = found["worse"]
    assert (worse.level, worse.value) == ("caution", approx(growth, rel=0.08))
    assert growth > 1.5 and "storey 40" in worse.message

    size = found["size"]
    force = median_peak(with_device("inerter_force"))
    assert (size.level, size.value) == ("caution", approx(force, rel=0.05))
    speeds = np.diff(with_device("stroke"), axis=1) / dt
    energy = device.damping * np.mean(speeds**2) * 30
    assert energy_in(size) == approx(energy, rel=0.08)
    histories = with_device("inerter_force"), with_device("stroke"), speeds
    rated_force, stroke, speed = (np.quantile(np.abs(one).max(axis=1), 0.95) for one in histories)
    # Each of the storeys that it spans takes the whole force, and the lowest is named.
    share = rated_force / (TOWER.stiffnesses[30] * median_peak(bare("drift_31")))
    words = size.message.replace(",", "").split()
    stated = [float(words[words.index(unit) - 1]) for unit in ("kN", "times", "mm", "m/s.")]
    assert stated == approx([rated_force / 1e3, share, 1e3 * stroke, speed], rel=0.08)


def test_a_plain_damper_beats_the_offices_inerter_at_the_same_force():
    found = tmdi.review(OFFICE, CODE, OFFICE_LIMITS, TID)
    force = tmdi.assess(OFFICE, CODE, OFFICE_LIMITS, TID).response("inerter_force").median_peak(15)
    allowed = []
    for damping in np.geomspace(2e6, 2e8, 400).tolist():
        damper = tmdi.Damper(floor=2, inerter_floor=0, damping=damping)
        result = tmdi.assess(OFFICE, CODE, OFFICE_LIMITS, damper)
        if result.response("damper_force").median_peak(15) <= force:
            allowed.append(result.failure_probability(15))
    assert (found["rival"].level, found["rival"].value) == (
        "caution",
        approx(min(allowed), rel=0.07),
    )
    assert found["target"].value > 10 * min(allowed)


def test_a_rival_that_is_best_below_the_force_is_not_made_larger():
    huge = tmdi.TID(floor=2, inerter_floor=0, inertance=3e7, stiffness=5e9, damping=1e7)
    rival = tmdi.review(OFFICE, CODE, OFFICE_LIMITS, huge)["rival"]
    best = tmdi.optimise(OFFICE, CODE, OFFICE_LIMITS, tmdi.DeviceSpace("damper", [[2, 0]]), jobs=1)
    assert rival.value == approx(best.best.failure_probability(15), rel=0.01)


def check_scatter(records, limits):
    quake = tmdi.RecordSet(records)
    found = tmdi.review(OFFICE, quake, limits, TID)
    assert found["target"].value < 1e-4
    worst = [
        max(tmdi.history(OFFICE, one, TID).peaks[f"drift_ratio_{i}"] for i in range(1, 7))
        for one in records
    ]
    assert sum(peak > limits.drift_ratio for peak in worst) == 1
    scatter = found["scatter"]
    assert scatter.level == "caution" and "1 of 5 records passes a limit" in scatter.message
    assert records[int(np.argmax(worst))].name in scatter.message
    strongest = tmdi.RecordSet(records[int(np.argmax(worst))])
    assert scatter.value == approx(
        sampled(OFFICE, strongest, limits, TID, "monte-carlo") / 5, rel=0.25
    )
    assert tmdi.review(OFFICE, quake, limits, TID, target=0.01)["scatter"].level == "fail"


def just_under_the_worst(records):
    runs = [tmdi.history(OFFICE, one, TID, keep=False) for one in records]
    worst = max(run.peaks[f"drift_ratio_{i}"] for run in runs for i in range(1, 7))
    return tmdi.Limits(drift_ratio=0.98 * worst)


def test_one_of_five_records_passes_a_limit_that_their_mean_hardly_reaches():
    check_scatter(five_records(), just_under_the_worst(five_records()))


@pytest.mark.slow
def test_the_same_under_real_records(samples):
    records = [tmdi.read_record(path) for path in sorted((samples / "at2").glob("*.AT2"))]
    check_scatter(records, just_under_the_worst(records))


def test_a_filter_is_told_of_scatter_and_how_to_add_it():
    given = (OFFICE, QUAKE.scaled(0.8), OFFICE_LIMITS)
    found = tmdi.review(*given, TID, duration=15)["scatter"]
    uncertainty = tmdi.Uncertainty({"scale": tmdi.Scatter("lognormal", cov=0.3)})
    mean = tmdi.assess(*given, TID, duration=15, uncertainty=uncertainty, jobs=1)
    assert (found.level, found.value) == ("caution", approx(mean.uncertainty.mean, rel=0.05))
    assert "[uncertainty]" in found.message and "scatter = true" in found.message
    again = tmdi.review(*given, mean, duration=15, uncertainty=uncertainty)
    assert again["target"].value == mean.uncertainty.mean and "included" in again["scatter"].message


def test_a_design_that_probably_fails_is_not_recommended(cli):
    write(OFFICE_STUDY.replace("0.2 g", "0.415 g") + FREE_TID)
    target, *_ = cli("report", "study.toml", "--json", "--jobs=1").json["review"]
    study = tmdi.load_study("study.toml")
    truth = sampled(
        OFFICE, study.excitation, OFFICE_LIMITS, study.best_devices(), "monte-carlo", 0.01
    )
    assert (target["level"], target["value"]) == ("fail", approx(truth, rel=0.07))
    assert 0.65 < truth < 0.85
    page = Path("study.html").read_text(encoding="utf-8")
    assert "Likely to fail: TID" in page and "recommended" not in page.lower()


@pytest.mark.parametrize(
    ("times", "level"), [(2.0, "ok"), (1.001, "caution"), (0.5, "fail")], ids=str
)
def test_a_target_is_met_or_missed(times, level):
    chance = tmdi.review(OFFICE, CODE, OFFICE_LIMITS, TID).probability
    assert chance == approx(sampled(OFFICE, CODE, OFFICE_LIMITS, TID), rel=0.12)
    given = (OFFICE, replace(CODE, scatter=True), OFFICE_LIMITS, TID)
    target = times * tmdi.review(*given).probability
    assert tmdi.review(*given, target=target)["target"].level == level


@pytest.mark.parametrize("target", ["5", "0", '"high"', "true"])
def test_a_target_must_be_a_probability(cli, target):
    run = cli("check", write(f"{OFFICE_STUDY}[objective]\ntarget = {target}\n"))
    assert (run.code, "target" in run.err) == (2, True)


@pytest.mark.parametrize("command", ["design", "verify", "report"])
def test_a_sound_design_gets_no_caution(cli, command):
    device = '[device]\nkind = "tmd"\ntopologies = [6]\nmass_ratio = "4 %"\n'
    with_scatter = OFFICE_STUDY.replace('pga = "0.2 g"', 'pga = "0.15 g"\nscatter = true')
    strong = with_scatter.replace(
        "[excitation]", 'yield_drift_ratios = "1 %"\nyields = false\n[excitation]'
    )
    write(strong + device + '[objective]\ntarget = "0.3 %"\n')
    found = cli(command, "study.toml", "--json", "--jobs=1").json["review"]
    sound = [(topic, "ok") for topic in [*TOPICS, "oversized"]]
    assert [(one["topic"], one["level"]) for one in found] == sound
    assert {key for one in found for key in one} == {"topic", "level", "message", "value"}
    printed = cli(command, "study.toml", "--jobs=1")
    assert "meets the target of 1 in 330" in " ".join(printed.out.split()) and printed.err == ""


def test_a_link_that_is_modelled_is_no_caution():
    found = tmdi.review(OFFICE, CODE, OFFICE_LIMITS, replace(TID, brace=8e8))["link"]
    assert found.level == "ok" and "The model gives it 800 kN/mm in all" in found.message


def test_a_tmdi_without_an_inerter_is_reviewed_as_the_tmd_that_it_is():
    values = {"floor": 10, "mass": 4e5, "stiffness": 6e6, "damping": 4e5}
    devices = tmdi.TMD(**values), tmdi.TMDI(**values, inerter_floor=8, inertance=0)
    first, second = (tmdi.review(FRAME, QUAKE, LIMITS, one, duration=15) for one in devices)
    assert first.findings[1:] == second.findings[1:]


def test_hysteretic_energy_is_the_area_of_its_loops():
    device = tmdi.TIhD(floor=2, inerter_floor=0, inertance=1.5e6, stiffness=6e7, loss_factor=0.5)
    # Under a narrow band, every loop is an ellipse of area pi eta k a^2, and the mean a^2 is 2 s^2.
    omega = 7.0
    band = tmdi.PowerSpectrum([0.999 * omega, 1.001 * omega], [2.0, 2.0])
    stroke = tmdi.assess(OFFICE, band, OFFICE_LIMITS, device).response("stroke").std
    energy = math.pi * 0.5 * 6e7 * 2 * stroke**2 * 20 * omega / (2 * math.pi)
    found = tmdi.review(OFFICE, band, OFFICE_LIMITS, device, duration=20)["size"]
    assert energy_in(found) == approx(energy, rel=0.05)


def test_a_frame_that_never_yields_gets_the_review_of_the_linear_one():
    quake = tmdi.Transient(QUAKE, tmdi.Jennings(2, 8, 1.0))
    limits = tmdi.Limits(drift_ratio=0.005)
    rough = tmdi.Method(cov=0.2)
    linear, simulated = (
        tmdi.review(frame, quake, limits, TID, method=rough, jobs=1)
        for frame in (OFFICE, replace(OFFICE, yield_drift_ratios=0.5))
    )
    assert "yield in the model" in simulated["yield"].message
    for topic, tolerance in {"size": 0.06, "worse": 0.06, "link": 0.3, "rival": 0.5}.items():
        assert simulated[topic].value == approx(linear[topic].value, rel=tolerance), topic
    energies = [energy_in(one["size"]) for one in (linear, simulated)]
    assert energies[1] == approx(energies[0], rel=0.15)


def test_without_shaking_only_the_link_can_be_checked():
    device = tmdi.TID(floor=1, inerter_floor=0, inertance=1e3, stiffness=3e5, damping=1e4)
    gain = tmdi.PeakGain()
    link, size = tmdi.review(THREE_STOREYS, None, None, device, objective=gain)
    assert (size.level, "not checked" in size.message) == ("caution", True)
    rigid, linked = (
        tmdi.assess(THREE_STOREYS, devices=one, objective=gain).objective
        for one in (device, replace(device, brace=link.value))
    )
    assert linked / rigid == approx(1.1, rel=0.003)  # The bare frame's gain is infinite.


def test_a_symmetric_building_gets_the_review_of_its_planar_model():
    springs = {"x": 1.4 * OFFICE.stiffnesses, "y": OFFICE.stiffnesses}
    springs["rotation"] = 300 * OFFICE.stiffnesses
    spatial = tmdi.TorsionalFrame(OFFICE.masses, 90 * OFFICE.masses, springs, 0.03, OFFICE.heights)
    along_y = tmdi.Directional(CODE, "y")
    found = tmdi.review(spatial, along_y, OFFICE_LIMITS, replace(TID, direction="y"))
    planar = tmdi.review(OFFICE, CODE, OFFICE_LIMITS, TID)
    values = [one.value for one in found if one.topic != "directions"]
    assert values == approx([one.value for one in planar], rel=0.05)
    assert "240 kN/mm" in found["link"].message


def test_several_devices_under_a_pulse():
    pulse = tmdi.Transient(
        QUAKE.scaled(0.02), tmdi.Jennings(1, 3, 2), tmdi.VelocityPulse(0.3, 1, 2)
    )
    devices = [replace(TID, floor=i, inerter_floor=i - 1) for i in (1, 2)]
    found = tmdi.review(OFFICE, pulse, OFFICE_LIMITS, devices, jobs=1)
    times = np.arange(0, pulse.duration, 0.005)
    run = tmdi.history(OFFICE, tmdi.Record(pulse.pulse.acceleration(times), 0.005), devices)
    forces = run.peaks["inerter_force_1"], run.peaks["inerter_force_2"]
    assert found["size"].value in [approx(force, rel=0.02) for force in forces]
    assert [one.topic for one in found] == TOPICS
