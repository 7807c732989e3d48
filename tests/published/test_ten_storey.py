"""The frame of Giaralis and Taflanidis (2015)."""

from dataclasses import replace

import pytest
from pytest import approx

import tmdi
from tests.cases import FRAME, LIMITS, QUAKE, REFERENCE, ROOT, reference_case, table

OPTIMA = table("ten_storey_optima.csv")
STUDY = tmdi.load_study(ROOT / "examples" / "ten_storey.toml")


def test_periods_and_participation():
    assert FRAME.periods[:3] == approx([1.500, 0.545, 0.333], abs=5e-4)
    # The paper prints 11.8 % for the second mode, where the frame has 10.8 %.
    assert FRAME.effective_mass_ratios[[0, 2]] == approx([0.817, 0.037], abs=1e-3)


@pytest.mark.parametrize("route", ["auto", "schur"])
@pytest.mark.parametrize("name", REFERENCE)
def test_reference_case(name, route):
    case, (quake, device) = REFERENCE[name], reference_case(name)
    result = tmdi.assess(FRAME, quake, LIMITS, device, method=tmdi.Method(route=route))
    responses = result.responses
    assert result.route == {"auto": "modal", "schur": "schur"}[route]
    assert [r.std for r in responses] == approx(case["std"], rel=1e-6)
    assert [r.bandwidth for r in responses] == approx(case["bandwidth"], rel=1e-4)
    assert [r.rice_rate for r in responses] == approx(case["rice_rate"], rel=1e-4, abs=1e-300)
    assert [r.temporal_factor for r in responses] == approx(case["temporal_factor"], abs=1e-4)
    assert result.rate == approx(case["rate"], rel=2e-3)
    assert sum(r.rate for r in responses) == approx(result.rate)
    for response, expected in zip(responses, case["spatial_factor"], strict=True):
        if response.share > 0.01:
            assert response.spatial_factor == approx(expected, abs=0.005)


@pytest.mark.parametrize(("family", "rate"), [("drift", 0.0270), ("acceleration", 0.0133)])
def test_one_family_of_limits(family, rate):
    limits = tmdi.Limits(**{family: getattr(LIMITS, family)})
    assert tmdi.assess(FRAME, QUAKE, limits).rate == approx(rate, rel=4e-3)


@pytest.mark.parametrize("topology", STUDY.spaces[0].topologies, ids=str)
def test_row_of_table_1(topology):
    row = replace(STUDY, spaces=(replace(STUDY.spaces[0], topologies=[topology]),))
    designs = sorted(row.design(jobs=1).designs, key=lambda design: design.devices[0].mass)
    cells = [cell for cell in OPTIMA if [cell["floor"], cell["inerter_floor"]] == topology]
    assert len(cells) == 10
    for design, cell in zip(designs, cells, strict=True):
        assert design.ratios[0]["mass_ratio"] == approx(cell["mass_ratio"])
        assert 0.99 < design.rate / cell["rate"] < 1.01
        assert (design.devices[0].inertance == 0) == (cell["published_inertance_ratio"] == 0)
        assert design.converged
