"""Marian and Giaralis (2014), Table 3: a three-storey frame under a Eurocode 8 spectrum."""

import pytest
from pytest import approx

import tmdi
from tests.cases import table

STUDY = {
    "structure": {
        "masses": [20e3, 15e3, 10e3],
        "stiffnesses": [35e5, 25e5, 10e5],
        "damping": {"kind": "stiffness", "ratio": 0.02},
    },
    "excitation": {"kind": "ec8", "pga": "0.36 g", "ground": "B", "type": 1, "duration": "20 s"},
    "objective": {"kind": "variance", "response": "displacement", "floor": 3},
}


@pytest.mark.parametrize("row", table("marian_table_3.csv"), ids=lambda row: str(row["index"]))
def test_row(row):
    device = {"kind": "tmdi", "topologies": [[3, 2]]} | {k: row[k] for k in ("mass", "inertance")}
    study = tmdi.load_study(STUDY | {"device": device})
    omega = row["nu"] * study.structure.frequencies[0]
    printed = {
        "stiffness": row["mass"] * omega**2,
        "damping": 2 * row["zeta"] * row["mass"] * omega,
    }
    published = tmdi.load_study(STUDY | {"device": device | printed}).assess().objective
    result = study.design()
    assert published / result.bare.objective == approx(row["index"], abs=0.002)
    assert result.best.objective <= published
