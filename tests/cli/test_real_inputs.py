import shutil
from pathlib import Path

import numpy as np
import pandas as pd
from pytest import approx

import tmdi
from tests.cases import DEVICE, FIXED_STUDY, FRAME, ROOT, shaking, write

RECORD = shaking()
OFFICE = ROOT / "examples" / "office.toml"


def test_record(cli):
    np.savetxt("motion.txt", RECORD.acceleration)
    assert "--units" in cli("record", "motion.txt").err
    options = "--units", "m/s2", "--dt", 0.01, "--periods", "0,1"
    document = cli("record", "motion.txt", *options, "--json").json
    assert (document["npts"], document["dt"], document["pga"]) == (1500, 0.01, approx(RECORD.pga))
    assert document["spectrum"]["psa"] == approx(list(tmdi.response_spectrum(RECORD, [0, 1])))
    assert "Arias intensity" in cli("record", "motion.txt", *options).out


def test_history_and_export(cli):
    np.savetxt("motion.csv", RECORD.acceleration)
    arguments = write(FIXED_STUDY), "motion.csv", "--units", "m/s2", "--dt", 0.01
    (entry,) = cli("history", *arguments, "--json").json["records"]
    expected = tmdi.history(FRAME, RECORD, DEVICE)
    assert {r["name"]: r["peak"] for r in entry["responses"]} == approx(expected.peaks)
    assert {r["name"]: r["rms"] for r in entry["bare"]} == approx(tmdi.history(FRAME, RECORD).rms)
    assert "peak, bare" in cli("history", *arguments, "-o", "out.csv").out
    assert pd.read_csv("out.csv")["stroke"].to_numpy() == approx(expected["stroke"])
    assert "one of the inputs" in cli("history", *arguments, "-o", "motion.csv").err
    assert cli("export", *arguments, "-o", "model.py").code == 0
    assert "('inerter', " in Path("model.py").read_text()


def test_a_spreadsheet_and_a_code_spectrum_drive_the_design(cli):
    document = cli("design", OFFICE, "--json", "--jobs=1").json
    assert document["designs"][0]["rate"] < document["bare"]["rate"] / 100


def test_from_a_spectrum_to_records_to_a_design(cli):
    shutil.copy(OFFICE.with_name("storeys.csv"), ".")
    assert cli("synthesise", OFFICE, "set", "--count", 2).code == 0
    assert "exists" in cli("synthesise", OFFICE, "set").err
    structure = OFFICE.read_text().split("[excitation]")[0]
    study = write(
        structure + '[excitation]\nkind = "records"\nfiles = "set/*.txt"\n'
        '[objective]\nkind = "record-rms"\n[device]\nkind = "tmd"\ntopologies = [8]\nmass = "80 t"'
    )
    document = cli("design", study, "--json").json
    assert document["designs"][0]["objective"] < 0.8 * document["bare"]["objective"]
    assert len(cli("history", study, "--json").json["records"]) == 2


def test_a_fitted_filter_reports_its_error(cli):
    shutil.copy(OFFICE.with_name("storeys.csv"), ".")
    text = OFFICE.read_text().split("[device]")[0]
    exact = cli("assess", write(text), "--json").json
    fitted = cli("assess", write(text.replace("type = 1", "fit = true")), "--json").json
    assert (exact["route"], fitted["route"]) == ("frequency", "modal")
    assert "off by up to" in fitted["warnings"][0]
    stds = [[response["std"] for response in run["responses"]] for run in (exact, fitted)]
    assert stds[1] == approx(stds[0], rel=fitted["fit"]["error"] + 0.02)
