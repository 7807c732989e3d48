"""ETABS's workbooks as they come: sorted, rounded, with vertical modes, or without heights."""

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.cases import FRAME, QUAKE, write
from tests.spatial.cases import BOTH, LIMITS, POINTS, STOREYS
from tests.spatial.test_programs import (
    OFFSET,
    etabs_by_modes,
    etabs_by_stiffnesses,
    rate,
    read_tower,
    workbook,
    write_sap2000,
)

SHAPES = "Diaphragm Center Of Mass Displacements"
PERIODS = "Modal Participating Mass Ratios"
LEVELS = {"L1": 4.5, "Plant": 8.0, "L2": 11.0, "Top": 14.5}
pytestmark = [pytest.mark.usefixtures("cli"), pytest.mark.filterwarnings("ignore:.*with walls")]


def rearranged(tables, arrange):
    return {name: [*rows[:2], *arrange(rows[2:])] for name, rows in tables.items()}


def with_levels(tables, base=0.0):
    del tables["Story Definitions"]
    headings, units, *rows = tables[SHAPES]
    tables[SHAPES] = [[*headings, "Z"], [*units, "m"], *([*r, base + LEVELS[r[0]]] for r in rows)]
    return tables


@pytest.mark.parametrize(
    "arrange",
    [
        lambda rows: rows[::-1],
        lambda rows: sorted(rows, key=lambda row: row[0]),
        lambda rows: sorted(rows, key=lambda row: row[0], reverse=True),
    ],
    ids=["upward", "as text", "as text, backward"],
)
def test_sorted_rows_are_put_in_order_by_their_names(arrange):
    frame = tmdi.read_etabs(workbook(rearranged(etabs_by_stiffnesses(), arrange)), 0.03)
    assert frame.stiffnesses == approx(FRAME.stiffnesses)


def test_shuffled_rows_are_put_in_order_by_z_which_gives_the_heights():
    rng = np.random.default_rng(0)
    tables = rearranged(
        with_levels(etabs_by_modes()), lambda rows: [rows[i] for i in rng.permutation(len(rows))]
    )
    building = tmdi.read_etabs(workbook(tables), 0.03, points=POINTS)
    assert building.heights == approx([4.5, 3.5, 3, 3.5])
    assert building.effective_mass_ratios == approx(OFFSET.effective_mass_ratios, abs=1e-9)


@pytest.mark.parametrize("base", [100, -3, -4.5])
def test_a_base_that_is_not_at_zero_gives_no_heights(base):
    with pytest.warns(tmdi.TmdiWarning, match=f"Z = {base + 4.5:g} m"):
        building = tmdi.read_etabs(workbook(with_levels(etabs_by_modes(), base)), 0.03)
    assert building.heights is None


def test_names_that_say_nothing_are_taken_from_the_top_with_a_warning():
    tables = etabs_by_stiffnesses()
    for row in [*tables["Story Stiffness"][2:], *tables["Mass Summary by Diaphragm"][2:]]:
        row[0] = "Deck " + "jihgfedcba"[int(row[0][5:]) - 1] * 3
    with pytest.warns(tmdi.TmdiWarning, match="'Deck aaa' is taken as the top"):
        assert tmdi.read_etabs(workbook(tables), 0.03).stiffnesses == approx(FRAME.stiffnesses)


@pytest.mark.filterwarnings("ignore:floor 2 sways less")
@pytest.mark.parametrize("along", [None, "x", "y"])
def test_sap2000s_joints_listed_downward(along):
    write_sap2000()
    with pytest.raises(tmdi.InputError, match="lowest first"):
        read_tower(["F4", "F3", "F2", "F1"], along=along)


@pytest.mark.parametrize(("size", "vertical_share"), [(0.0, None), (1e-3, None), (1.0, 0.6)])
def test_vertical_and_local_modes_are_left_out(cli, size, vertical_share):
    """Two are put in after the first mode. One at full size is known by its vertical mass."""
    tables = etabs_by_modes()
    rng = np.random.default_rng(1)
    for row in tables[PERIODS][3:]:
        row[1] += 2
    for row in tables[SHAPES][10:]:
        row[3] += 2
    period = tables[PERIODS][2][2] * 0.99
    for mode in (3, 2):
        tables[PERIODS].insert(3, ["Modal", mode, period, 0, 0, 0])
        for name in LEVELS:
            motions = size * rng.standard_normal(3) * [0.5, 0.5, 5e-5]
            tables[SHAPES].append([name, "D1", "Modal", mode, *motions, 20])
    if vertical_share:
        tables[PERIODS][0].append("UZ")
        for row in tables[PERIODS][2:]:
            row.append(vertical_share / 2 if row[1] in (2, 3) else 0)
    building = tmdi.read_etabs(workbook(tables), 0.03, points=POINTS)
    assert building.periods == approx(OFFSET.periods)
    assert rate(building) == approx(rate(OFFSET), rel=1e-6)
    said = cli("check", write('[structure]\ntable = "etabs.xlsx"\ndamping = 0.03')).out
    assert "the vertical or local modes 2, 3" in said
    assert "not used in 'Mass Summary by Diaphragm': 'Diaphragm', 'Mass Y (kg)'" in said


def corner_drifts(building):
    found = tmdi.assess(building, BOTH, tmdi.Limits(drift=0.03))
    return np.array([response.std for response in found.responses])


def rounded(scale, unit="mm"):
    tables = etabs_by_modes()
    size = {"mm": 1, "in": 25.4, "m": 1000}[unit]
    tables[SHAPES][1][4:6] = unit, unit
    for row in tables[SHAPES][2:]:
        row[4:7] = np.round(scale * np.array(row[4:7]) / [size, size, 1], 6)
    return tables


@pytest.mark.filterwarnings("ignore:.*(orthogonal|effective mass|ETABS says)")
def test_rotations_that_all_round_to_zero():
    with pytest.warns(tmdi.TmdiWarning, match="every RZ is zero"):
        tmdi.read_etabs(workbook(rounded(0.001)), 0.03, modes=2)


@pytest.mark.parametrize(
    ("scale", "unit", "warns"),
    [(10, "mm", False), (3, "in", False), (0.5, "mm", True), (0.1, "in", True), (0.03, "m", True)],
)
def test_six_decimals_warn_when_they_spoil_the_drifts(scale, unit, warns, recwarn):
    tables = rounded(scale, unit)
    building = tmdi.read_etabs(workbook(tables), 0.03, points=POINTS)
    exact = corner_drifts(OFFSET)
    error = np.abs(corner_drifts(building) / exact - 1)[exact > 0.3 * exact.max()].max()
    assert any("rounded to 1e-06" in str(one.message) for one in recwarn) == warns
    assert (error > 0.05) == warns


@pytest.mark.filterwarnings("ignore:.*orthogonal")
def test_the_digits_of_a_planar_buildings_shapes():
    tall = tmdi.ShearFrame([1e6] * 30, 2e9, damping=0.03)
    given = tall.masses, tall.periods[:6]
    tmdi.ModalStructure(*given, tall.mode_shapes[:, :6].round(4), 0.03)
    with pytest.warns(tmdi.TmdiWarning, match="shapes are rounded to 0.01"):
        tmdi.ModalStructure(*given, tall.mode_shapes[:, :6].round(2), 0.03)


def without_points(**changes):
    return tmdi.TorsionalFrame(**(STOREYS | {"points": None} | changes))


@pytest.mark.parametrize("shaking", [BOTH, QUAKE, tmdi.Directional(QUAKE, "worst")])
def test_a_building_that_twists_needs_points(shaking):
    bare = without_points()
    with pytest.warns(tmdi.TmdiWarning, match="twists, but has no `points`"):
        tmdi.assess(bare, shaking, LIMITS)
    assert tmdi.review(bare, shaking, LIMITS, None)["corners"].level == "caution"


def test_the_twist_is_that_of_statics_and_counts_only_where_it_is_shaken():
    """One storey turns by V e / K_t, beside a sway of V / K + V e^2 / K_t at its centre of mass."""
    stiffnesses = {"x": 2e8, "y": 2e8, "rotation": 2e10}
    storey = tmdi.TorsionalFrame([1e5], 6e6, stiffnesses, 0.03, eccentricities={"x": 2.0})
    limits = tmdi.Limits(drift=0.02)
    tmdi.assess(storey, QUAKE, limits)
    found = tmdi.review(storey, tmdi.Directional(QUAKE, "y"), limits, None)["corners"]
    assert found.value == approx((1.5 * 60) ** 0.5 * 1e-10 / (5e-9 + 2e-10))


def test_a_load_case_of_the_stiffnesses_need_not_be_among_the_displacements():
    tables = etabs_by_stiffnesses() | {SHAPES: etabs_by_modes()[SHAPES]}
    frame = tmdi.read_etabs(workbook(tables), 0.03, along="x", where={"Output Case": "EX"})
    assert frame.stiffnesses == approx(FRAME.stiffnesses)
