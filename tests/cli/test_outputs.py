"""No output replaces an input or another output, and a saved result can be moved."""

import json
import shutil
from pathlib import Path

import pytest

import tmdi
from tests.cases import DATA, write

BALL_SCREW = "size ball-screw design.json -s radius=0.3 -s lead=0.02"


@pytest.fixture
def stored(cli):
    shutil.copytree(DATA / "format_1", ".", dirs_exist_ok=True)
    return cli


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (f"{BALL_SCREW} -o storeys.csv", "one of the inputs"),
        ("assess design.json -o storeys.csv", "one of the inputs"),
        ("verify design.json -o design.json", "one of the inputs"),
        ("design study.toml -o link.csv", "one of the inputs"),
        ("design study.toml -o twin.csv", "one of the inputs"),
        ("risk design.json --demands storeys.csv", "one of the inputs"),
        ("risk study.toml --demands x.csv -o x.csv", "two outputs"),
        ("risk study.toml --demands x.csv -o checkpoint/../x.csv", "two outputs"),
    ],
)
def test_nothing_is_replaced(stored, arguments, words):
    Path("link.csv").symlink_to("storeys.csv")
    Path("twin.csv").hardlink_to("storeys.csv")
    before = {path: path.read_bytes() for path in Path().glob("*.*")}
    run = stored(*arguments.split())
    assert (run.code, words in run.err) == (2, True)
    assert {path: path.read_bytes() for path in Path().glob("*.*")} == before


def test_a_result_holds_no_absolute_path_and_moves_with_its_folder(cli, tmp_path):
    shutil.copytree(DATA / "format_1", "job/model")
    Path("job/results").mkdir()
    study = Path("job/model/study.toml")
    table = (tmp_path / "job/model/storeys.csv").as_posix()
    study.write_text(study.read_text().replace('"storeys.csv"', f'"{table}"'))
    assert cli("design", tmp_path / study, "-o", tmp_path / "job/results/d.json").code == 0
    assert tmp_path.name not in Path("job/results/d.json").read_text()
    Path("job").rename("moved")
    assert tmdi.load_result("moved/results/d.json").study.structure.floor_count > 1


def test_an_old_result_with_an_absolute_folder_opens(stored, tmp_path, monkeypatch):
    document = json.loads(Path("design.json").read_text())
    document["saved"]["folder"] = str(tmp_path)
    Path("far").mkdir()
    monkeypatch.chdir("far")
    assert stored("check", write(json.dumps(document), "old.json")).code == 0


def test_a_result_that_was_edited_says_so_and_one_that_was_reformatted_does_not(stored):
    document = stored("design", "study.toml", "--json").json
    assert "changed" not in stored("check", write(json.dumps(document, indent=4), "a.json")).err
    document["study"]["title"] = "Another"
    assert "has been changed" in stored("check", write(json.dumps(document), "a.json")).err


@pytest.mark.parametrize("key", ["log_objective", "responses", "warnings"])
def test_a_missing_key_is_named(stored, key):
    document = json.loads(Path("design.json").read_text())
    del document["saved"]["result"]["value"]["bare"]["value"][key]
    run = stored("report", write(json.dumps(document), "a.json"))
    assert (run.code, key in run.err) == (2, True)
