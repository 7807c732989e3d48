"""What format 1 stored opens whole. The stored files in `data` are never rewritten."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

import tmdi
from tests.cases import DATA, FIXED_STUDY, FREE_STUDY, write
from tmdi._runtime.codec import encode
from tmdi.design import optimum

FOLDER = DATA / "format_1"


def within(stored, found):
    """Whether all that was stored is in what was found, which may have gained fields."""
    if isinstance(stored, dict):
        return all(within(value, found[key]) for key, value in stored.items())
    if isinstance(stored, list):
        return len(stored) == len(found) and all(map(within, stored, found))
    return stored == found


def test_the_study_still_gives_its_result():
    study, saved = tmdi.load_study(FOLDER / "study.toml"), tmdi.load_result(FOLDER / "design.json")
    assert saved.study.resolved["limits"] == study.resolved["limits"]
    assert study.design(jobs=1).best.rate == approx(saved.result.best.rate, rel=0.01)


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.json")), ids=lambda path: path.name)
def test_a_result_opens_whole_and_is_reported(path):
    saved = tmdi.load_result(path)
    assert within(json.loads(path.read_text())["saved"]["result"], encode(saved.result))
    assert "Stored frame" in tmdi.to_html(saved.study, saved.result)


@pytest.mark.filterwarnings("ignore::tmdi.TmdiWarning")
@pytest.mark.parametrize("path", sorted(DATA.glob("release_2/*.json")), ids=lambda path: path.name)
def test_a_result_of_release_2_opens_whole_and_is_reported(path):
    saved = tmdi.load_result(path)
    assert encode(saved.result) == json.loads(path.read_text())["saved"]["result"]
    assert "left out" not in tmdi.to_html(saved.study, saved.result)


def test_the_simulation_that_release_2_stored_is_the_one_that_is_reported(cli):
    stored = DATA / "release_2" / "verify.json"
    target, *_ = cli("report", stored, "-o", "page.html", "--json").json["review"]
    assert target["value"] == json.loads(stored.read_text())["simulation"]["probability"]


def test_the_checkpoint_resumes(tmp_path, monkeypatch):
    shutil.copytree(FOLDER / "checkpoint", tmp_path, dirs_exist_ok=True)
    monkeypatch.delattr(optimum, "minimise")
    study = tmdi.load_study(FOLDER / "study.toml")
    found = study.design(jobs=tmdi.Workers(processes=1, checkpoint=tmp_path))
    assert found.best.schedule  # release 1 had neither this nor the check by simulation
    gained = {"simulation": None, "totals": {}, "schedule": (), "added_damping": ()}
    as_stored = tuple(replace(design, **gained) for design in found.designs)
    assert as_stored == tmdi.load_result(FOLDER / "design.json").result.designs


@pytest.mark.parametrize(
    ("command", "text"), [("assess", FIXED_STUDY), ("design", FREE_STUDY), ("verify", FIXED_STUDY)]
)
def test_a_new_result_loads_as_the_same_objects(cli, command, text):
    assert cli(command, write(text), "-o", "out.json", "--jobs=1").code == 0
    expected = getattr(tmdi.load_study("study.toml"), command)(jobs=1)
    assert tmdi.load_result("out.json").result == expected


def test_a_result_whose_inputs_changed_is_refused(cli):
    shutil.copytree(FOLDER, ".", dirs_exist_ok=True)
    Path("storeys.csv").write_text(Path("storeys.csv").read_text().replace("300", "301"))
    run = cli("report", "design.json")
    assert (run.code, "have changed" in run.err) == (2, True)
