"""The report as a calculation package: a page for the client, and the rest for the engineer."""

import html
import math
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright
from pytest import approx

import tmdi
from tests.cases import DEVICE, FIXED_STUDY, FRAME, FREE_STUDY, LIMITS, QUAKE, ROOT, write
from tests.report.test_page import CHROMIUM, words
from tmdi._display import about, at_most, chance, number, of_limit
from tmdi.report import figures, pictures

EXAMPLES = ROOT / "examples"


def part(page, name):
    return re.search(rf'<section id="{name}".*?</section>', page, re.DOTALL)[0]


def text_of(page, name):
    return html.unescape(words(part(page, name)))


def tables(page, name):
    """Return a section's tables by their headings, each as rows of cells."""
    found = {}
    for heading, body in re.findall(r"<h3>(.*?)</h3>(.*?)</table>", part(page, name), re.DOTALL):
        rows = re.findall(r"<tr>(.*?)</tr>", body)
        found[html.unescape(heading)] = [re.findall(r"<t[dh][^>]*>(.*?)<", row) for row in rows]
    return found


@pytest.fixture(scope="module")
def office():
    study = tmdi.load_study(EXAMPLES / "dampers.toml")
    results = study.findings(jobs=1)
    return study, results[0], tmdi.to_html(study, *results)


def test_the_first_page_has_each_case_the_cost_and_the_assumptions(office):
    _, designs, page = office
    first = text_of(page, "summary")
    assert "Recommended: 6 dampers in storeys 1 to 3 Every check was made, and passed." in first
    for case in designs.best.cases:
        bare = designs.bare.case(case.name).probability
        row = re.search(rf"{case.name} (\d+) % ([\d.]+) % at most (\d+) % met", first)
        expected = [bare, case.assessment.simulation.probability, case.target]
        assert [float(one) / 100 for one in row.groups()] == approx(expected, rel=0.06)
    assert f"cost {round(designs.best.totals['cost'], -3):,.0f}" in first
    assert "good to a factor of about 2" in first and "must still be designed" in first


def test_only_the_appendices_speak_of_the_study_file(office):
    *_, page = office
    body, _, appendices = page.partition('<section id="warnings"')
    assert not re.search(r"[`\[=_]|--", words(body))
    assert "<code>suite</code>" in appendices


def test_the_inputs_have_their_units(office):
    *_, page = office
    assert "angle 30 deg" in text_of(page, "inputs")
    assert "per force 12 / kN" in text_of(page, "inputs")


def test_a_storey_table_holds_each_storeys_peak_against_its_limit(office):
    study, designs, page = office
    for case in study.cases:
        quake = study.excitation.scaled(case.scale or 1)
        alone = tmdi.assess(study.structure, quake, case.limits, designs.best.devices)
        header, *rows = tables(page, "checks")[f"Drift ratio: {case.name}"]
        assert header == ["storey", "bare frame", "peak", "limit", "of limit"]
        assert [row[0] for row in rows] == list("87654321")
        for storey, _, peak, limit, share in rows:
            response = alone.response(f"drift_ratio_{storey}")
            expected = [response.peak, response.limit, response.peak / response.limit]
            shown = [float(one.split()[0]) / 100 for one in (peak, limit, share)]
            assert shown == approx(expected, rel=0.025)


def test_no_device_goes_unnamed(cli):
    device = '[device]\nkind = "damper"\ntopologies = "every-storey"\ndamping = 2e7\n'
    study = write(FIXED_STUDY.partition("[device]")[0] + device)
    assert cli("report", study, "--jobs=1").code == 0
    page = Path("study.html").read_text(encoding="utf-8")
    assert "Assessed: 10 dampers in storeys 1 to 10" in page and not re.search(r"\d more", page)
    assert text_of(page, "schedule").count("Damper between") == 10


@pytest.mark.filterwarnings("ignore::tmdi.TmdiWarning")
@pytest.mark.parametrize("command", ["assess", "design", "verify", "report"])
@pytest.mark.parametrize("rms", ["0.03 g", "0.003 g"])
def test_no_figure_is_printed_that_no_model_could_vouch_for(cli, command, rms):
    study = FREE_STUDY if command == "design" else FIXED_STUDY
    run = cli(command, write(study.replace("0.09 g", rms)), "--jobs=1")
    printed = run.out if run.code else run.out + run.err  # An error may state a limit of tmdi.
    if command == "report":
        printed += html.unescape(words(Path("study.html").read_text(encoding="utf-8")))
    assert re.search("< 1e-9|in a billion", printed) or run.code == 2
    assert max(map(int, re.findall(r"\de-(\d+)", printed)), default=0) <= 12


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        (number(103_280.0), "103,000"),
        (chance(2e-41), "< 1e-9"),
        (chance(5.283e-5), "5.3e-5"),
        (chance(0.9991), "> 0.99"),
        (about(3e-7), "under 1 in 10,000"),
        (about(3e-5, target=1e-5), "about 1 in 33,000"),
        (at_most(1e-10), "under 1 in 10,000"),
        (at_most(0.02), "at most 2 %"),
        (of_limit(0.9996), "100 %"),
        (of_limit(1.0004), "101 %"),
    ],
)
def test_digits(shown, expected):
    assert shown == expected


def test_an_interval_is_never_narrower_than_the_samples_or_the_model_allow():
    ideal = tmdi.verify(FRAME, QUAKE, LIMITS, DEVICE, duration=15, cov=0.005, jobs=1)
    low, high = map(float, figures.interval(ideal.simulation, ideal.assessment).split(" to "))
    assert low <= ideal.simulation.interval[0] < ideal.simulation.interval[1] <= high
    _, error = figures.with_error(ideal.simulation, ideal.assessment).split(" +/- ")
    assert float(error) == 1e-4 > ideal.simulation.standard_error

    quake = tmdi.Eurocode8(3.5, "C", duration=15, scatter=True)
    real = tmdi.verify(FRAME, quake, LIMITS, DEVICE, jobs=1)
    odds = [real.simulation.probability]
    odds += map(float, figures.interval(real.simulation, real.assessment).split(" to "))
    middle, low, high = (one / (1 - one) for one in odds)
    assert low <= middle / 2 and 2 * middle <= high < 2.3 * middle
    rare = replace(real.simulation, probability=1e-3, log_probability=math.log(1e-3))
    assert figures.with_error(rare, real.assessment) == "0.001 (extrapolated)"


def test_a_case_that_scales_a_suite_can_be_saved_in_a_checkpoint(tmp_path):
    study = tmdi.load_study(EXAMPLES / "retrofit.toml")
    workers = tmdi.Workers(processes=1, checkpoint=tmp_path)
    elastic = tmdi.ShearFrame(study.structure.masses, study.structure.stiffnesses, 0.03)
    batch = {"damping": [0.02, 0.04]}
    limits = tmdi.Limits(drift=0.05)
    found = tmdi.assess_batch(
        elastic, study.excitation.scaled(0.5), limits, None, batch, jobs=workers
    )
    assert found.ok.all()


def with_legends_apart(drawn):
    """Return a stand-in for `rendered` that first checks where each legend lies."""
    rendered = pictures.rendered

    def checked(draw, kind):
        def draw_and_check(ax):
            draw(ax=ax)
            figure = ax.figure
            figure.draw_without_rendering()
            if legend := ax.get_legend():
                box = legend.get_window_extent()
                assert not box.overlaps(ax.get_window_extent().padded(-1)), draw
                assert figure.bbox.padded(1).count_contains(box.corners()) == 4, draw
            drawn.append(draw)

        return rendered(draw_and_check, kind)

    return checked


@pytest.mark.slow
@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
@pytest.mark.parametrize("name", ["dampers", "tower", "frames", "retrofit"])
def test_an_example_prints_as_a_package_and_fits_a_phone(cli, monkeypatch, name):
    shutil.copytree(EXAMPLES, ".", dirs_exist_ok=True)
    drawn = []
    monkeypatch.setattr(pictures, "rendered", with_legends_apart(drawn))
    run = cli("report", f"{name}.toml", "--json")
    source = Path(f"{name}.html").read_text(encoding="utf-8")
    assert "left out" not in run.err and "checkpoint" not in run.err
    assert len(drawn) == source.count("<figure>") > 4
    assert "Recommended" in text_of(source, "summary")
    assert not re.search(r"[`\[=]|\d more", words(source.partition('<section id="warnings"')[0]))

    if loss := run.json.get("loss"):
        best = tmdi.load_result(write(run.out, "saved.json")).result[0].best
        assert loss["device_cost"] == approx(sum(row.cost for row in best.schedule))
        assert loss["annual"] < loss["bare_annual"] and "pay for" in text_of(source, "owner")
        assert text_of(source, "summary").count("chance of collapse") == 1
    for case in run.json.get("cases", []):  # A code's check is the largest entry of its tables.
        assert case["met"]
        if case.get("demand_ratio"):
            own = [
                rows for title, rows in tables(source, "checks").items() if case["name"] in title
            ]
            shares = [row[-1] for rows in own if rows[0][-1] == "of limit" for row in rows[1:]]
            largest = max(float(share.split()[0]) for share in shares)
            assert largest == approx(100 * case["demand_ratio"], abs=0.51)

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page(offline=True)
        page.set_viewport_size({"width": 360, "height": 800})
        page.goto(Path(f"{name}.html").resolve().as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        page.pdf(path="report.pdf", format="Letter")
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    printed = subprocess.run(["pdftotext", "report.pdf", "-"], capture_output=True, text=True)
    *pages, _ = printed.stdout.split("\f")
    assert all(f"Page {i} of {len(pages)}" in text for i, text in enumerate(pages, start=1))
    assert "Checked by" in pages[0] and "checking engineer" not in pages[0]
