"""The report, read by a real browser where one is installed."""

import json
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import sync_playwright
from pytest import approx

import tmdi
from tests.cases import BARE_STUDY, DATA, FIXED_STUDY, FREE_STUDY, shaking, write
from tests.review.cases import FREE_TID, OFFICE_STUDY, TID
from tmdi.design import sweep
from tmdi.jobs import verification

HOSTILE = "=<script>alert(1)</script> \"a\" 'b' $x^$ [red] {{ 7 * 7 }} 東"
CHROMIUM = os.environ.get("TMDI_CHROMIUM") or shutil.which("chromium")


def page_text(name="study.html"):
    return Path(name).read_text(encoding="utf-8")


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_in_a_browser(cli):
    study = re.sub(r"(?m)^title = .*", f"title = '''{HOSTILE}\nmore'''", FREE_STUDY)
    credits = f"project = '''{HOSTILE}'''\nauthor = '''{HOSTILE}'''\ndate = 2030-01-31\n"
    assert cli("report", write(credits + study), "--jobs=1").code == 0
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
        assert page.inner_text(".credits").split("\n") == [
            f"Project: {HOSTILE}",
            f"Author: {HOSTILE}",
            "Date: 2030-01-31",
        ]
        bare, with_device = page.locator("b").all_inner_texts()
        assert bare == "38 %"
        odds = int(with_device.removeprefix("1 in "))
        assert 1 / odds == approx(expected.simulation.probability, rel=0.03)
        assert page.locator("#review dt").count() == 7
        assert (
            f"{float(f'{expected.devices[0].stiffness / 1e3:.3g}'):,.0f} kN/m"
            in page.inner_text("#summary")
        )
        assert f"tmdi {tmdi.__version__}" in page.inner_text("#reproduce")
        assert page.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [True] * 7
        assert page.locator("script").count() == 0
        for width in (1280, 360):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.pdf().startswith(b"%PDF")
        # The client's part fits the 186 by 249 mm that letter paper leaves.
        page.emulate_media(media="print")
        page.set_viewport_size({"width": 680, "height": 800})
        assert page.evaluate("summary.getBoundingClientRect().bottom + scrollY") < 940
    assert (requests, trouble) == ([address], [])


def test_a_saved_report_is_the_same_page_and_is_not_designed_again(cli, monkeypatch):
    write(cli("report", write(FREE_STUDY), "--json", "--cov=0.1", "--jobs=1").out, "all.json")
    monkeypatch.delattr(sweep, "best_in_cell")
    monkeypatch.delattr(verification, "checked")
    assert cli("report", "all.json").code == 0
    assert page_text("all.html") == page_text()


def test_saved_results_join_only_if_they_share_a_study(cli):
    cli("assess", write(FIXED_STUDY), "-o", "a.json")
    cli("verify", "study.toml", "--cov=0.1", "--seed=7", "--jobs=1", "-o", "b.json")
    cli("assess", write(BARE_STUDY), "-o", "other.json")
    assert cli("report", "a.json").code == 0
    assert "in simulation, 7" not in page_text("a.html")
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
    assert re.findall("<b>(.*?)</b>", page) == ["infinite", "5.05"]


def test_a_failure_too_rare_to_simulate_is_still_reported(cli):
    assert cli("report", write(FIXED_STUDY.replace("0.09 g", "0.003 g"))).code == 0
    assert "holds no check by simulation" in page_text()


def test_a_mean_probability_is_never_set_against_the_bare_frames_rate(cli):
    device = '[device]\nkind = "tmd"\ntopologies = [10]\nmass_ratio = [0.005, 0.01]\n'
    scatter = '[uncertainty]\ndevice.damping = { distribution = "lognormal", cov = 0.05 }\n'
    study = tmdi.load_study(write(BARE_STUDY + device + scatter))
    result = study.design(jobs=1)
    assert result.bare.rate < result.best.uncertainty.mean < result.bare.failure_probability(15)
    assert "No device does better" not in tmdi.to_html(study, result)
    assert "bare frame" not in [line.get_label() for line in tmdi.plot_sweep(result).lines]


def words(html):
    """Return a page's text, without its pictures and its style."""
    return " ".join(re.sub(r"<style>.*?</style>|<[^>]*>", " ", html, flags=re.DOTALL).split())


@pytest.mark.parametrize("saved", [False, True])
def test_the_page_speaks_the_users_units_and_no_code(cli, saved):
    write(OFFICE_STUDY.replace('"15 s"', "15") + FREE_TID)
    cli("design", "study.toml", "-o", "study.json", "--jobs=1")
    assert cli("report", "study.json" if saved else "study.toml", "--jobs=1").code == 0
    first, _, rest = map(words, page_text().partition("<nav>"))
    for expected in [
        "TID (tuned inerter damper) on floor 2",
        "Eurocode 8 (type 1) on ground of type C, with a peak ground acceleration of 0.2 g",
        "passes 0.8 % of its height",
    ]:
        assert expected in first
    assert "drift ratio of storey 2" in rest and "drift ratio 0.76 % 0.41 % -47 % 0.8 %" in rest
    for expected in ["on rock 0.2 g", "duration 15 s", "500; 460; 420; 370; 320; 260 kN/mm", "4.2"]:
        assert expected in rest
    assert not re.search(r"1\.96133|False|True|drift_ratio_\d|acceleration_\d", first + rest)
    assert not re.search(r"\+/- [\d.]+ %", first + rest)
    assert set(re.findall(r"\b[A-Z]{2,}\d*\b", first)) == {"TID"}


@pytest.mark.parametrize(
    ("rms", "gain"), [("0.09", "140"), ("0.06", r"\d\d0?,000"), ("0.005", "over")]
)
def test_a_gain_has_two_digits_and_an_end(cli, rms, gain):
    printed = cli("design", write(FREE_STUDY.replace("0.09 g", f"{rms} g")), "--jobs=1").out
    found = re.search(r"Gain over the bare frame: (\S+)", printed)[1]
    assert re.fullmatch(gain, found)


def test_histories_show_their_limits_and_can_be_reported(cli):
    write(OFFICE_STUDY + FREE_TID)
    record = shaking()
    np.savetxt("<b>`x.txt", 4 * record.acceleration)
    run = cli("history", "study.toml", "<b>`x.txt", "--units=m/s^2", "--dt=0.01", "-o", "h.json")
    (found,) = json.loads(Path("h.json").read_text())["records"]
    ratios = [one for one in found["responses"] if one["name"].startswith("drift_ratio")]
    worst = max(one["peak"] for one in ratios)
    assert {one["limit"] for one in ratios} == {0.008} and worst > 0.008
    assert re.search(rf"drift ratio .* 0.8 % +{100 * worst / 0.008:.0f} %", run.out)
    assert "passes its limit" in run.out

    Path("<b>`x.txt").unlink()  # The saved result holds all that the page shows.
    assert cli("report", "h.json").code == 0
    page = page_text("h.html")
    assert "Under &lt;b&gt;`x.txt" in page and "passes its limit" in page and "<b>`" not in page
    assert "passed a limit under &lt;b&gt;`x.txt" in page.partition("<nav>")[0]

    study = tmdi.load_study("study.toml")
    histories = [tmdi.history(study.structure, record, one) for one in (TID, None)]
    page = tmdi.to_html(study, *histories)
    assert "Assessed: TID" in page and "peak, bare" in page and "No limit is passed" in page


def test_a_history_that_release_1_saved_can_be_reported(cli):
    assert cli("report", DATA / "format_1" / "history.json", "-o", "old.html").code == 0
    assert "record 1" in page_text("old.html")
