"""The report, read by a real browser where one is installed."""

import os
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright
from pytest import approx

import tmdi
from tests.cases import BARE_STUDY, FIXED_STUDY, FREE_STUDY, write
from tmdi.design import sweep
from tmdi.jobs import verification

HOSTILE = "=<script>alert(1)</script> \"a\" 'b' $x^$ [red] {{ 7 * 7 }} 東"
CHROMIUM = os.environ.get("TMDI_CHROMIUM") or shutil.which("chromium")


def page_text(name="study.html"):
    return Path(name).read_text(encoding="utf-8")


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_in_a_browser(cli):
    study = re.sub(r"(?m)^title = .*", f"title = '''{HOSTILE}\nmore'''", FREE_STUDY)
    assert cli("report", write(study), "--jobs=1").code == 0
    expected = tmdi.load_study("study.toml").design().best
    address, requests, trouble = Path("study.html").resolve().as_uri(), [], []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page(offline=True)
        page.on("request", lambda request: requests.append(request.url))
        for event in ("console", "pageerror", "dialog", "requestfailed"):
            page.on(event, lambda what: trouble.append(what))
        page.goto(address)

        assert page.inner_text("h1") == page.title() == f"{HOSTILE} more"
        assert page.inner_text(".verdict").endswith("floor 8, with its inerter to floor 6")
        headline = [float(text.split()[0]) for text in page.locator("b").all_inner_texts()]
        assert headline[:2] == approx([0.376, expected.failure_probability(15)], rel=0.005)
        assert headline[2] == approx(headline[1], rel=0.2)
        assert f"{expected.devices[0].stiffness / 1e3:,.0f} kN/m" in page.inner_text("#summary")
        assert f"tmdi {tmdi.__version__}" in page.inner_text("#reproduce")
        assert page.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [True] * 6
        assert page.locator("script").count() == 0
        for width in (1280, 360):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.pdf().startswith(b"%PDF")
    assert (requests, trouble) == ([address], [])


def test_a_saved_report_is_the_same_page_and_computes_nothing(cli, monkeypatch):
    write(cli("report", write(FREE_STUDY), "--json", "--cov=0.1", "--jobs=1").out, "all.json")
    monkeypatch.delattr(sweep, "best_in_cell")
    monkeypatch.delattr(verification, "simulate")
    assert cli("report", "all.json").code == 0
    assert page_text("all.html") == page_text()


def test_saved_results_join_only_if_they_share_a_study(cli):
    cli("assess", write(FIXED_STUDY), "-o", "a.json")
    cli("verify", "study.toml", "--cov=0.1", "--seed=7", "--jobs=1", "-o", "b.json")
    cli("assess", write(BARE_STUDY), "-o", "other.json")
    assert cli("report", "a.json").code == 0
    assert "holds no check by simulation" in page_text("a.html")
    assert cli("report", "a.json", "b.json").code == 0
    assert "in simulation, 7" in page_text("a.html")
    refused = cli("report", "a.json", "other.json")
    assert (refused.code, "another study" in refused.err) == (2, True)


def test_warnings_reach_the_page(cli):
    run = cli("report", write(BARE_STUDY.replace("5 cm", "3 cm")), "--jobs=1")
    assert "standard deviations" in run.err
    assert "standard deviations" in page_text().partition('id="warnings"')[2]


def test_a_study_with_no_shaking_and_an_undamped_frame():
    frame = {"masses": [1e3] * 3, "stiffnesses": 1.5e6, "damping": 0}
    device = {"kind": "tid", "topologies": [[1, 0]], "inertance": 1000}
    objective = {"kind": "peak-gain", "response": "displacement"}
    study = tmdi.load_study({"structure": frame, "device": device, "objective": objective})
    page = tmdi.to_html(study, *study.findings(jobs=1))
    assert re.findall("<b>(.*?)</b>", page) == ["infinite", "5.052"]


def test_a_failure_too_rare_to_simulate_is_still_reported(cli):
    assert cli("report", write(FIXED_STUDY.replace("0.09 g", "0.003 g"))).code == 0
    assert "holds no check by simulation" in page_text()


def test_a_mean_probability_is_never_set_against_the_bare_frames_rate(cli):
    device = '[device]\nkind = "tmd"\ntopologies = [10]\nmass_ratio = [0.005, 0.01]\n'
    scatter = '[uncertainty]\ndevice.damping = { distribution = "lognormal", cov = 0.05 }\n'
    study = tmdi.load_study(write(BARE_STUDY + device + scatter))
    result = study.design(jobs=1)
    assert result.bare.rate < result.best.uncertainty.mean < result.bare.failure_probability(15)
    assert "Recommended: TMD" in tmdi.to_html(study, result)
    assert "bare frame" not in [line.get_label() for line in tmdi.plot_sweep(result).lines]
