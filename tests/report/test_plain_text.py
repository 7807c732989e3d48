"""Titles and file names stay text wherever they go."""

import ast
import base64
import io
import os
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pandas
import pytest
from matplotlib.figure import Figure

import tmdi
from tests.cases import FIXED_STUDY, write

NAME = "=<script>\"a\" 'b' $x^$ [red]\nc"
SHOWN = NAME.replace("\n", " ")
STUDY = re.sub(r"(?m)^title = .*", f"title = '''{NAME}'''", FIXED_STUDY)
SHAKING = np.random.default_rng(0).normal(size=1500) * np.hanning(1500)
RECORD = "--units=m/s^2", "--dt=0.01"
any_file_name = pytest.mark.skipif(os.name == "nt", reason="Windows has no such file names")


@pytest.fixture
def record(cli):
    write(STUDY)
    np.savetxt(NAME, SHAKING)
    return NAME


@any_file_name
def test_in_the_terminal_and_tables(cli, record):
    for ending in ("csv", "xlsx"):
        run = cli("history", "study.toml", record, *RECORD, "-o", f"out.{ending}")
        assert run.out.count(SHOWN) == 2
    assert set(pandas.read_csv("out.csv")["record"]) == {f"'{SHOWN}"}
    cell = openpyxl.load_workbook("out.xlsx").active[2][-1]
    assert (cell.data_type, cell.value) == ("s", f"'{SHOWN}")


@any_file_name
def test_in_the_opensees_script(cli, record):
    assert cli("export", "study.toml", record, *RECORD, "-o", "model.py").code == 0
    nodes = ast.walk(ast.parse(Path("model.py").read_text()))
    assert [node.value for node in nodes if isinstance(node, ast.Constant)].count(NAME) == 2


def test_in_a_plot():
    figure = Figure()
    ax = tmdi.plot_spectra([tmdi.Record(SHAKING, 0.01, NAME)], ax=figure.subplots())
    figure.savefig(io.BytesIO())  # As mathematics, "$x^$" would raise.
    assert ax.get_legend().texts[0].get_text().replace(r"\$", "$") == f"record {SHOWN}"


def test_in_the_page():
    study = tmdi.load_study(
        {"structure": {"masses": [1e5] * 2, "stiffnesses": 1e8, "damping": 0.05}}
    )
    records = tmdi.RecordSet([tmdi.Record(SHAKING, 0.01, NAME)])
    study = replace(study, title=NAME, excitation=records, source=records)
    page = tmdi.to_html(study, study.assess(objective=tmdi.RecordPeak("drift")), warnings=[NAME])
    images = [base64.b64decode(data).decode() for data in re.findall('base64,(.*?)"', page)]
    assert page.count("=&lt;script&gt;&#34;a&#34; &#39;b&#39; $x^$ [red] c") == 5
    assert len(images) >= 4
    assert not any("<script" in text for text in [page, *images])


@pytest.mark.parametrize("command", ["assess", "report"])
@pytest.mark.slow
def test_on_a_windows_code_page(command, tmp_path):
    study = re.sub(r"(?m)^title = .*", 'title = "Büro 東京"', FIXED_STUDY)
    (tmp_path / "study.toml").write_text(study, encoding="utf-8")
    narrow = {"PYTHONIOENCODING": "cp437", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    run = subprocess.run(
        [sys.executable, "-m", "tmdi", command, "study.toml", "--jobs=1"],
        cwd=tmp_path,
        env=os.environ | narrow | {"LC_ALL": "C"},
        capture_output=True,
        check=True,
    )
    if command == "assess":
        assert run.stdout.decode("cp437").startswith("Büro ??")
    else:
        assert "<h1>Büro 東京</h1>" in (tmp_path / "study.html").read_text(encoding="utf-8")
