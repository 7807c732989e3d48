"""Storey tables, spectra and matrices."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse
from pytest import approx

import tmdi
from tests import oracle
from tests.cases import FIXED_STUDY, FRAME, QUAKE, REFERENCE, G, write

CLEAN = "storey,mass (t),stiffness (kN/m)\n1,120.5,90000\n2,110,80000\n3,100,70000\n"
TABLES = {
    "clean": CLEAN,
    "downward": "Story,Mass [t],K [MN/m]\nStory3,100,70\nStory2,110,80\nStory1,120.5,90\nBase,5,\n",
    "roof": "Level,mass_t,stiffness_kN_per_m\nRoof,100,7e4\nL2,110,8D4\nL1,120.5,9E+4\nTotal,330\n",
    "units row": "Floor,Mass,Storey stiffness\n,t,kN/mm\n1,120.5,90\n2,110,80\n3,100,70\n",
    "capitals": CLEAN.upper(),
    "semicolons": "Bâtiment; été\n\n" + CLEAN.replace(",", ";").replace(".", ",") + ";;\n",
    "thousands": 'storey,mass (t),k (kN/m)\n1,120.5,"90,000"\n2,110,"80,000"\n3,100,"70,000"\n',
    "continental": "storey;mass (t);k (kN/m)\n1;120,5;90.000\n2;110;80.000,0\n3;100;70 000\n",
    "spaces": "storey  mass (t)  stiffness (kN/m)\n1 120.5 90000\n2 110 80000\n3 100 70000\n",
    "weight": "storey\tweight, kN\tk, N/mm\n"
    f"1\t{120.5 * G}\t9e4\n2\t{110 * G}\t8e4\n3\t{100 * G}\t7e4\n",
}


def assert_right(frame):
    assert list(frame.masses) == approx([120.5e3, 110e3, 100e3])
    assert list(frame.stiffnesses) == approx([90e6, 80e6, 70e6])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("name", TABLES)
def test_storey_tables(tmp_path, name, encoding):
    (tmp_path / "t.csv").write_bytes(TABLES[name].replace("\n", "\r\n").encode(encoding))
    assert_right(tmdi.read_storeys(tmp_path / "t.csv", 0.03))


def test_a_workbook_whose_table_starts_anywhere(tmp_path):
    book = openpyxl.Workbook()
    rows = [["Project 7"], [], [None, "Storey", "Mass", "Stiffness", "Damping", "Storey height"]]
    rows += [[None, None, "(t)", "(kN/m)", "(kN s/m)", "(mm)"], [None, 3, 100, 7e4, 5, 3000]]
    for row in [*rows, [None, 2, 110, 8e4, 6, 3000], [None, 1, 120.5, 9e4, 7, 4000]]:
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    frame = tmdi.read_storeys(tmp_path / "t.xlsx")
    assert_right(frame)
    assert (frame.damping, list(frame.heights)) == (tmdi.StoreyDamping([7e3, 6e3, 5e3]), [4, 3, 3])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace(" (t)", ""), "does not state the unit of its mass"),
        (CLEAN.replace("(t)", "(kN)"), "not a unit of mass"),
        (CLEAN.replace("(t)", "(ton)"), "ambiguous"),
        (CLEAN.replace("storey", "name"), "no storey column"),
        (CLEAN.replace("\n2,", "\n4,"), "without gaps"),
        (CLEAN.replace("110", ""), "line 3: a value is missing"),
        (CLEAN[:-7], "line 4: a value is missing"),
        (CLEAN.replace("mass (t)", "mass x (t),mass y (t)"), "could each be the mass"),
        (TABLES["thousands"].replace("120.5", "120"), "'90,000' is ambiguous"),
        (TABLES["downward"].split("Story1")[0], "truncated"),
    ],
    ids=range(10),
)
def test_faulty_storey_tables(tmp_path, text, words):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(tmdi.InputError, match=words):
        tmdi.read_storeys(tmp_path / "t.csv", 0.03)


@pytest.mark.parametrize(
    "text",
    [
        "Period (s),Sa (g)\n0.1,0.5\n1,0.25\n4,0.05\n",
        "Site B\nT;SA\nS;G\n0,1;0,5\n1;0,25\n4;0,05\n",
        "Sa (g),Remark,Period (s)\n0.5,a,0.1\n0.25,b,1\n0.05,c,4\n",
        "f [Hz]  PSA [g]\n0.25 0.05\n1 0.25\n10 0.5\n",
    ],
)
def test_spectra(tmp_path, text):
    (tmp_path / "s.txt").write_text(text)
    assert tmdi.read_spectrum(tmp_path / "s.txt").psa([0.1, 2.5]) / G == approx([0.5, 0.15])


def test_one_sided_per_hertz_is_two_sided_per_radian(tmp_path):
    hertz = np.linspace(0, 20, 50)
    density = 2 * 2 * np.pi * QUAKE.psd(2 * np.pi * hertz) / G**2
    np.savetxt(tmp_path / "p.txt", np.column_stack([hertz, density]), header="f (Hz) S (g^2/Hz)")
    table = tmdi.read_psd(tmp_path / "p.txt", sides="one")
    assert table.density == approx(QUAKE.psd(table.omega))
    assert table.rms == approx(QUAKE.rms, rel=0.03)


MASS, DAMPING, STIFFNESS = (matrix.real for matrix in oracle.frame_matrices(FRAME))
DAMPING = (DAMPING + DAMPING.T) / 2
WRITERS = {
    "sparse.mtx": lambda name, matrix: scipy.io.mmwrite(name, scipy.sparse.coo_array(matrix)),
    "dense.mtx": scipy.io.mmwrite,
    "a.npy": np.save,
    "a.txt": np.savetxt,
    "a.csv": lambda name, matrix: np.savetxt(name, matrix, delimiter=","),
    "a.mat": lambda name, matrix: scipy.io.savemat(name, {"A": scipy.sparse.csc_array(matrix)}),
}
REST = "[excitation]" + FIXED_STUDY.split("[excitation]")[1]


@pytest.mark.parametrize("name", WRITERS)
def test_matrix_files_drive_a_study_from_another_folder(cli, name):
    Path("job").mkdir()
    for letter, matrix in {"m": MASS / 1e3, "c": DAMPING, "k": STIFFNESS}.items():
        WRITERS[name](f"job/{letter}{name}", matrix)
    keys = f'mass_matrix = {{file = "m{name}", unit = "t"}}\n'
    keys += f'stiffness_matrix = "k{name}"\ndamping_matrix = "c{name}"\n'
    study = write(f"[structure]\n{keys}{REST}", "job/study.toml")
    assert cli("assess", study, "--json").json["rate"] == approx(
        REFERENCE["tmdi_8_6"]["rate"], 2e-3
    )

    whole = Path(f"job/k{name}").read_bytes()
    Path(f"job/k{name}").write_bytes(whole[: len(whole) * 3 // 4])
    assert cli("assess", study).code == 2
