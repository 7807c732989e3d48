"""Selecting and scaling, against spectra that the package has no part in."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.cases import G, write
from tests.records.cases import CODE, FRAME, TID, far_field, largest_drift, pairs, pool, spectrum

POOL = pool(24)
PERIOD = 0.62
OTHER_PERIODS = np.linspace(0.2 * PERIOD, 2 * PERIOD, 37)
pytestmark = pytest.mark.filterwarnings("ignore:.*typically reach only")


def test_each_record_has_the_spectrums_average():
    periods = np.geomspace(0.2 * PERIOD, 2 * PERIOD, 60)
    for record in tmdi.Suite(CODE, POOL[:5], PERIOD).records:
        assert np.log(spectrum(record, periods) / CODE.psa(periods)).mean() == approx(0, abs=0.005)


@pytest.mark.parametrize("records", [POOL[:5], pairs(3)], ids=["single", "RotD100"])
def test_each_record_has_the_spectrum_at_the_first_period(records):
    for record in tmdi.Suite(CODE, records, PERIOD, rule="first-period").records:
        assert spectrum(record, [PERIOD]) == approx(CODE.psa([PERIOD]), rel=0.002)


@pytest.mark.parametrize(
    ("rule", "count", "records"), [("asce7", 11, POOL), ("ec8", 3, POOL), ("asce7", 11, pairs(12))]
)
def test_a_suite_meets_its_codes_rule_and_no_more(rule, count, records):
    suite = tmdi.Suite(CODE, records, PERIOD, count=count, rule=rule)
    mean = np.mean([spectrum(record, OTHER_PERIODS) for record in suite.records], axis=0)
    ratios = mean / CODE.psa(OTHER_PERIODS)
    margins = [ratios.min() / 0.9, np.exp(np.log(suite.mean / suite.target).mean())]
    if rule == "ec8":
        margins.append(np.mean([record.pga for record in suite.records]) / CODE.psa(0))
    assert len(suite.records) == count
    assert 0.999 < min(margins) < 1.02


def test_in_three_dimensions_the_range_spans_both_first_periods():
    suite = tmdi.Suite(CODE, pairs(3), [0.9, 0.5])
    assert suite.matched_periods[[0, -1]] == approx([0.1, 1.8])
    assert tmdi.Suite(CODE, POOL[:3], 0.9, periods=[0.3, 1]).matched_periods[0] == approx(0.3)


def test_the_records_that_fit_are_found_among_those_that_do_not():
    fitting = [one.scaled(0.3) for one in tmdi.artificial_records(CODE, 3, dt=0.02)]
    suite = tmdi.Suite(CODE, [*POOL[:8], *fitting, *POOL[8:16]], PERIOD, count=3)
    assert [record.name for record in suite.records] == [record.name for record in fitting]
    assert suite.scales == approx([1 / 0.3] * 3, rel=0.05)


@pytest.mark.parametrize("rule", ["average", "first-period", "asce7", "ec8"])
def test_the_limit_that_a_refusal_names_is_enough_and_is_kept(rule):
    options = {"count": 11, "rule": rule}
    with pytest.raises(tmdi.InputError, match=r"over max_scale = 0\.5.*% more") as refusal:
        tmdi.Suite(CODE, POOL, PERIOD, max_scale=0.5, **options)
    enough = float(str(refusal.value).split(" needs ")[1].split(",")[0])
    for limit in (enough, 1.2 * enough):
        assert max(tmdi.Suite(CODE, POOL, PERIOD, max_scale=limit, **options).scales) <= limit


@pytest.mark.parametrize(
    ("size", "options", "message"),
    [
        (8, {"count": 11}, "add 3 more"),
        (9, {"rule": "asce7"}, "ASCE 7 asks for at least 11.*add 2 more"),
        (9, {"rule": "ec8", "count": 2}, "raise `count` by 1"),
        (3, {"rule": "asce"}, "asce7"),
        (3, {"count": 0}, "count"),
        (3, {"periods": [2, 1]}, "shortest and then the longest"),
        (3, {"rule": "none", "max_scale": 2}, "scales no record"),
    ],
)
def test_what_cannot_be_selected(size, options, message):
    with pytest.raises(tmdi.InputError, match=message):
        tmdi.Suite(CODE, POOL[:size], PERIOD, **options)


def test_a_table_that_is_too_short_says_what_is_needed():
    table = tmdi.TabulatedSpectrum([0.05, 1.0], [5.0, 3.0])
    with pytest.raises(tmdi.InputError, match=r"to 1\.24 s.*extend it"):
        tmdi.Suite(table, POOL[:3], PERIOD)


def test_records_in_the_wrong_unit_warn():
    suite = tmdi.Suite(CODE, [one.scaled(0.01) for one in POOL[:7]], FRAME.periods[0])
    with pytest.warns(tmdi.TmdiWarning, match="check their units"):
        tmdi.assess(FRAME, suite, tmdi.Limits(drift=0.03), jobs=1)


def test_the_far_field_sets_published_spectrum(samples):
    periods = [0.25, 0.5, 1, 2, 3, 5]
    found = [tmdi.RecordSet(far_field(samples)).stated_level(period) / G for period in periods]
    assert found == approx([0.779, 0.736, 0.348, 0.148, 0.080, 0.041], rel=0.003, abs=0.0005)


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["asce7", "ec8"])
def test_the_far_field_set_meets_both_codes(samples, rule):
    records = far_field(samples)
    if rule == "asce7":
        records = [a.paired(b) for a, b in zip(records[::2], records[1::2], strict=True)]
    suite = tmdi.Suite(CODE, records, 1.3, count=11, rule=rule, max_scale=4)
    periods = np.linspace(0.26, 2.6, 60)
    mean = np.mean([spectrum(record, periods) for record in suite.records], axis=0)
    assert (mean / CODE.psa(periods)).min() >= 0.9


STUDY = """
[structure]
masses = "400 t"
stiffnesses = [2.2e8, 1.8e8, 1.3e8]
damping = 0.03
heights = 3.5
[excitation]
kind = "ec8"
pga = 2
ground = "C"
suite = { files = "pool_*.txt", units = "m/s^2", dt = 0.01, count = 7, rule = "ec8" }
[limits]
drift = "3 cm"
"""
DEVICE = """[device]
kind = "tid"
topologies = [[1, 0]]
inertance = 3e5
stiffness = 2.6e7
damping = 1.2e6
"""


def write_pool(count=9):
    records = [record for record in POOL if record.dt == 0.01][:count]
    for number, record in enumerate(records):
        np.savetxt(f"pool_{number}.txt", record.acceleration)


def test_the_command_writes_the_records_that_it_ran(cli):
    write_pool()
    found = cli("suite", write(STUDY + DEVICE), "--json", "--write=out", "--plot=a.png").json
    written = [tmdi.read_record(path) for path in sorted(Path("out").iterdir())]
    for record, entry in zip(written, found["records"], strict=True):
        assert record.pga == approx(entry["scale"] * np.abs(np.loadtxt(entry["name"])).max())
    mean = np.mean([spectrum(record, found["periods"][::33]) for record in written], axis=0)
    assert found["mean"][::33] == approx(mean, rel=0.003)
    assert found["target"] == approx(CODE.psa(found["periods"]))
    drifts = [one for one in found["responses"] if one["name"] in ("drift_1", "drift_2", "drift_3")]
    peaks = [largest_drift(FRAME, record, TID) for record in written]
    assert max(one["max"] for one in drifts) == approx(max(peaks))
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")

    bare = cli("suite", write(STUDY), "--json").json
    assert bare["records"] == found["records"]  # A device changes no factor.
    again = cli("suite", "study.toml", "--write=out")
    assert (again.code, "exists already" in again.err) == (2, True)


def test_a_case_scales_the_suite(cli):
    write_pool()
    cases = '[[case]]\nname = "a"\n[[case]]\nname = "b"\nscale = 0.5\n'
    write(STUDY + cases)
    whole, half = (cli("suite", "study.toml", "--case", name, "--json").json for name in "ab")
    assert half["records"][0]["scale"] == approx(whole["records"][0]["scale"] / 2)
    assert half["responses"][0]["mean"] == approx(whole["responses"][0]["mean"] / 2)
    assert "Peaks: drift" in cli("suite", "study.toml", "--case=b").out


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("suite = {", "fit = true\nsuite = {", "leave out `fit`"),
        ("suite = {", "pulse = { amplitude = 1, period = 2, time = 3 }\nsuite = {", "as they are"),
        ("count = 7", "cuont = 7", "count"),
        ('"pool_*.txt"', '[["pool_0.txt", "pool_1.txt"]]', "three dimensions"),
        ('"pool_*.txt"', '[["pool_[0-2].txt", "pool_[3-4].txt"]]', "as many files"),
        ("suite = {", "# {", "no suite"),
    ],
)
def test_a_study_that_cannot_have_its_suite(cli, old, new, message):
    write_pool()
    run = cli("suite", write(STUDY.replace(old, new)))
    assert (run.code, message in run.err) == (2, True), run.err
