"""The frame of Giaralis and Taflanidis (2015)."""

from dataclasses import replace

import pytest
from pytest import approx

import tmdi
from tests.cases import FRAME, LIMITS, QUAKE, REFERENCE, ROOT, reference_case, table
from tests.published import page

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


def test_the_bare_frame():
    rows = page.rows("Bare frame")
    rates, masses = rows[:3], rows[3:]
    limits = LIMITS, tmdi.Limits(drift=LIMITS.drift), tmdi.Limits(acceleration=LIMITS.acceleration)
    found = [tmdi.assess(FRAME, QUAKE, one).rate for one in limits]
    assert found == [page.printed(ours, slack=1e-3) for _, ours, _ in rates]
    published = [float(row[2]) for row in rates]
    assert published == [0.0316, 0.0282, 0.0119]
    assert found[0] == approx(published[0], rel=0.006)
    shares = 100 * FRAME.effective_mass_ratios[:3]
    assert list(shares) == [page.printed(ours) for _, ours, _ in masses]


@pytest.mark.parametrize("topology", STUDY.spaces[0].topologies, ids=str)
def test_row_of_table_1(topology):
    row = replace(STUDY, spaces=(replace(STUDY.spaces[0], topologies=[topology]),))
    designs = sorted(row.design(jobs=1).designs, key=lambda design: design.devices[0].mass)
    cells = [cell for cell in OPTIMA if [cell["floor"], cell["inerter_floor"]] == topology]
    assert len(cells) == 10
    floors = "{}-{}".format(*topology)
    (our_row,) = [row[1:] for row in page.rows("Floors (ours)") if row[0] == floors]
    (their_row,) = [row[1:] for row in page.rows("Floors (published)") if row[0] == floors]
    for design, cell, our_text, their_text in zip(designs, cells, our_row, their_row, strict=True):
        ours, *mark = our_text.split()
        published, *published_mark = their_text.split()
        assert published_mark == mark
        is_tmd = design.devices[0].inertance == 0
        assert design.ratios[0]["mass_ratio"] == approx(cell["mass_ratio"])
        assert design.converged
        assert design.rate == approx(cell["rate"], rel=0.003)
        assert 100 * design.rate == page.printed(ours, slack=1e-3)
        assert 100 * cell["published_rate"] == approx(float(published))
        assert is_tmd == (cell["published_inertance_ratio"] == 0) == (mark == ["t"])
        lowest, highest = (1.00, 1.16) if is_tmd else (0.88, 0.95)
        assert lowest <= round(design.rate / cell["published_rate"], 2) <= highest
    assert page.says("0.88 to 0.95 of the published ones in the TMDI cells, and 1.00 to 1.16")
    assert page.says("gives our rates within 0.3 % in every cell")
