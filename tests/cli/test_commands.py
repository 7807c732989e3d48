import json
import math
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import tmdi
from tests.cases import BARE_STUDY, FIXED_STUDY, FREE_STUDY, REFERENCE, ROOT, write
from tmdi.models.devices.catalogue import KINDS

CASE = REFERENCE["tmdi_8_6"]


@pytest.mark.parametrize("study", ["study.toml", ROOT / "examples" / "dampers.toml"])
def test_a_first_design_passes_every_check_with_no_warning(cli, study):
    """These are the study that `init` writes, and the README's."""
    assert cli("init").code == 0
    run = cli("design", shutil.copy(study, "first.toml"), "--jobs", 1, "-o", "first.json")
    assert (run.code, run.err) == (0, "")
    assert max(map(len, run.out.splitlines())) <= 100
    review = json.loads(Path("first.json").read_text())["review"]
    assert {"target", "yield", "link", "size"} <= {one["topic"] for one in review}
    assert {one["level"] for one in review} == {"ok"}


def test_init_writes_the_papers_study_too(cli):
    assert cli("init", "paper", "--paper").code == 0
    example = tmdi.load_study(ROOT / "examples" / "ten_storey.toml")
    assert tmdi.load_study("paper.toml").resolved == example.resolved


def test_a_sweep_is_printed_by_topology(cli):
    study = (ROOT / "examples" / "ten_storey.toml").read_text().partition("topologies =")[0]
    device = "topologies = [[10, 9], [8, 6]]\nmass_ratio = [0.001, 0.01]\n"
    run = cli("design", write(study + device), "--jobs", 1)
    assert (run.code, run.err) == (0, "")
    assert max(map(len, run.out.splitlines())) <= 100
    for words in ["on floor 8, with its inerter to floor 6", "kN/m", "kN s/m",
                  "drift_5", "stroke", "inerter force", "by topology and mass ratio"]:  # fmt: skip
        assert words in run.out


def test_init_never_overwrites(cli):
    write("mine", "tower.toml")
    run = cli("init", "tower")
    assert (run.code, Path("tower.toml").read_text()) == (2, "mine")
    assert "exists" in run.err


def test_assess_json(cli):
    document = cli("assess", write(FIXED_STUDY), "--json").json
    assert (document["format"], document["version"]) == (1, tmdi.__version__)
    assert document["rate"] == document["objective"] == approx(CASE["rate"], rel=2e-3)
    assert document["failure_probability"] == approx(15 * CASE["rate"], rel=4e-3)
    assert [r["std"] for r in document["responses"]] == approx(CASE["std"], rel=1e-6)
    (device,) = document["devices"]
    assert {key: device[key] for key in CASE["device"]} == approx(CASE["device"])
    assert (device["mass"], device["inertance"]) == approx((9e3, 16.2e6))
    assert document["warnings"] == []


def test_corrections_can_be_switched_off(cli):
    run = cli("assess", write(FIXED_STUDY), "--json", "--temporal", "none", "--no-spatial")
    assert run.json["rate"] == approx(sum(CASE["rice_rate"]), rel=1e-5)
    study = write(FIXED_STUDY + '[method]\ntemporal = false\nspatial = false\nroute = "schur"')
    document = cli("assess", study, "--json").json
    assert (document["rate"], document["route"]) == (approx(run.json["rate"]), "schur")


def test_design_json(cli):
    document = cli("design", write(FREE_STUDY), "--json").json
    assert document["bare"]["rate"] == approx(REFERENCE["bare"]["rate"], rel=2e-3)
    (design,) = document["designs"]
    assert (design["at_bound"], design["converged"]) == ([], True)
    assert design["rate"] == approx(0.00021853, rel=2e-3)


@pytest.mark.parametrize(("name", "read"), [("a.csv", pd.read_csv), ("a.xlsx", pd.read_excel)])
def test_tables(cli, name, read):
    assert cli("assess", write(FIXED_STUDY), "--output", name).code == 0
    assert list(read(name)["std"]) == approx(CASE["std"], rel=1e-6)
    assert cli("design", "study.toml", "--output", name).code == 0
    assert read(name)["rate"][0] == approx(CASE["rate"], rel=2e-3)


def test_a_failed_write_keeps_the_old_file_and_prints_the_result(cli, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    write("old", "out.json")
    monkeypatch.setattr("os.fsync", full)
    run = cli("assess", write(BARE_STUDY), "--output", "out.json")
    assert (run.code, Path("out.json").read_text()) == (2, "old")
    assert re.search(r"failure rate \(1/s\) +0.03[12]\n", run.out)
    assert sorted(path.name for path in Path().iterdir()) == ["out.json", "study.toml"]


def test_warnings_go_to_standard_error_and_the_document(cli):
    run = cli("assess", write(BARE_STUDY.replace("0.09 g", "0.5 g")), "--json")
    (warning,) = run.json["warnings"]
    assert run.err == f"warning: {warning}\n"


def test_an_underflowing_rate_is_kept_as_its_logarithm(cli):
    run = cli("assess", write(BARE_STUDY.replace("0.09 g", "0.0009 g")), "-o", "out.json")
    barrier = 0.05 / (REFERENCE["bare"]["std"][0] / 100)
    log_rate = json.loads(Path("out.json").read_text())["log_rate"]
    assert log_rate == approx(-(barrier**2) / 2, abs=math.log(10))
    assert re.search(r"\(1/s\) +< 1e-12", run.out)


def test_an_undamped_frame_can_be_designed_for(cli):
    study = write(FREE_STUDY.replace("damping = 0.03", "damping = 0"))
    bare = cli("design", study, "--json").json["bare"]
    assert (bare["infinite"], bare["rate"], bare["failure_probability"]) == (True, None, 1)
    assert "infinite" in cli("design", study).out


def test_python_m_is_the_same_program(tmp_path):
    run = subprocess.run(
        [sys.executable, "-m", "tmdi", "assess", "missing.toml"],
        capture_output=True,
        text=True,
        cwd=tmp_path,
    )
    assert (run.returncode, run.stdout) == (2, "")
    assert run.stderr == "error: missing.toml: there is no such file: check the path\n"


@pytest.mark.slow
def test_every_kind_is_ranked(cli):
    designs = cli("design", ROOT / "examples" / "compare_kinds.toml", "--json", "--jobs=1").json
    rates = {design["devices"][0]["kind"]: design["rate"] for design in designs["designs"]}
    assert set(rates) == {kind.kind for kind in KINDS.values()}
    assert list(rates.values()) == sorted(rates.values())
    assert (rates["tmdi"], rates["tmd"]) == approx((0.0002316, 0.0103), rel=0.005)
    for general, special in [
        ("fsi", "ttid"),
        ("ttid", "tid"),
        ("ipd", "damper"),
        ("tvihd", "tvmd"),
    ]:
        assert rates[general] < 1.001 * rates[special]


def test_peak_gain_needs_no_excitation_and_reports_an_infinite_bare_value(cli):
    text = (ROOT / "examples" / "layout_map.toml").read_text().split("inertance =")[0]
    study = write(text.replace('"fsi"', '"damper"'))
    document = cli("design", study, "--json").json
    assert (document["bare"]["objective"], document["bare"]["infinite"]) == (None, True)
    assert document["designs"][0]["objective"] == approx(3.930, abs=5e-4)
    assert document["designs"][0]["rate"] is None
    assert re.search(
        r"peak gain of the worst displacement +infinite +3.93", cli("design", study).out
    )


@pytest.mark.slow
def test_layout(cli):
    text = (ROOT / "examples" / "layout_map.toml").read_text().split("inertance =")[0]
    run = cli("layout", write(text + 'inertance = 350\nbrace = "300 kN/m"'), "-o", "map.json")
    assert re.search(r"350 kg +tid", run.out)
    (choice,) = json.loads(Path("map.json").read_text())["choices"]
    assert choice["designs"]["tid"]["objective"] == approx(14.88, rel=0.003)
