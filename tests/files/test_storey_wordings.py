"""One building, in the words and shapes that people give it. Each kind of wording comes thrice."""

import openpyxl
import pytest
from pytest import approx

import tmdi
from tests.cases import G, write
from tests.files.test_tables import assert_right

MASSES = (120.5, 110, 100)
SPRINGS = (90, 80, 70)


def table(heading, names=(1, 2, 3), masses=MASSES, springs=SPRINGS, more=None, end="", mark=","):
    columns = [names, masses, springs, *([more] if more else [])]
    rows = [mark.join(map(str, row)) for row in zip(*columns, strict=True)]
    return "\n".join([heading, *rows, end])


def times(factor, values):
    return [round(factor * value, 9) for value in values]


PLAIN = "Storey,Mass (t),Stiffness (MN/m)"
TABLES = {
    "x10^6": table("Storey,Mass (t),Stiffness (x10^6 N/m)"),
    "after the name": table("Storey,Mass x 10³ [kg],k*1e6 [N/m]"),
    "in a row of units": table("Storey,Mass,Stiffness\n-,1000 kg,\N{MULTIPLICATION SIGN}10⁶ N/m"),
    "in a row of its own": table("Storey,Mass,Stiffness\n,kg,N/m\n,x10^3,x10^6"),
    "in words": table("Storey,Mass (thousands of kg),Stiffness (million N/m)"),
    "in a title": table("Stiffness values x 10^3\nStorey,Mass (t),Stiffness (kN/m)"),
    "units in a title": table("Masses in tonnes; stiffness in kN/mm\nStorey,Mass,Stiffness"),
    "units in a footnote": table("Storey,Mass,Stiffness", end="Units: t and MN/m"),
    "units in the cells": table(
        "Storey,Mass,Stiffness",
        masses=[f"{m} t" for m in MASSES],
        springs=[f"{k}MN/m" for k in SPRINGS],
    ),
    "kN s2/m": table("Storey,Mass (kN·s²/m),Stiffness (MN/m)"),
    "N-s2/mm": table("Storey,Mass,Stiffness\n,N-s2/mm,kN/mm"),
    "kgf s2/cm": table(
        "Storey,Mass [kgf*s^2/cm],k [tonf/m]",
        masses=times(10 / G, MASSES),
        springs=times(1e3 / G, SPRINGS),
    ),
    "weight in t": table("Storey,Weight (t),Stiffness (t/cm)", springs=times(10 / G, SPRINGS)),
    "cumulative": table("Storey,Accumulated mass (t),k (MN/m)", masses=(330.5, 210, 100)),
    "weight above": table(
        "Storey,Total weight above (kN),k (MN/m)", masses=times(G, (330.5, 210, 100))
    ),
    "cumulative in a title": table(f"Masses are cumulative\n{PLAIN}", masses=(120.5, 230.5, 330.5)),
    "own beside cumulative": table(PLAIN + ",Cum. mass (t)", more=(330.5, 210, 100)),
    "G, 1, Roof": table(PLAIN, names=("G", "1", "Roof")),
    "B1, GF, 1F": table(PLAIN, names=("B1", "GF", "1F")),
    "B2, B1, Ground floor": table(PLAIN, names=("B2", "B1", "Ground floor")),
    "words": table(PLAIN, names=("First floor", "2nd Floor", "RF")),
    "from 2": table(PLAIN, names=(2, 3, 4)),
    "Level 2 to Roof": table(PLAIN, names=("Level 02", "Level 03", "Roof level")),
    "mezzanine": table(PLAIN, names=("L1", "Mezzanine", "L2")),
    "idle ground": table(PLAIN + "\nGF,300,-", names=("2F", "3F", "4F")),
    "names with spaces": table(
        "Storey Mass(t) k(MN/m)", names=("Level 1", "Level 2", "Level 3"), mark="  "
    ),
    "pandas index": table("," + PLAIN, names=("0,1", "1,2", "2,3")),
    "dates": table(
        PLAIN + ",Checked", springs=("90.000", "80.000", "70.000"), more=["1.3.2024"] * 3
    ),
    "unused decimal commas": table(
        PLAIN + ",Area", springs=("90.000", "80.000", "70.000"), more=['"1,5"'] * 3
    ),
    "unused thousands": table(
        PLAIN + ",Cost", springs=("90.000", "80.000", "70.000"), more=["1.250.000"] * 3
    ),
    "line breaks": table(
        'Storey,"Mass\n(t)","Stiffness\n(MN/m)",Use', more=['"a\n1,2,3"', "b", '"c\n\nd"']
    ),
    "other quantities": table(PLAIN + ",Mass moment of inertia (t m2)", more=(1, 2, 3)),
    "stiffness ratio": table(PLAIN + ",Stiffness ratio", more=(1, 0.9, 0.8)),
    "a Markdown table": "| Storey | Mass (t) | k (MN/m) |\n|---|---|---|\n"
    "| 1 | 120.5 | 90 |\n| 2 | 110 | 80 |\n| 3 | 100 | 70 |\n",
    "comments and notes": table(
        f"Stiffness study, 2024\n{PLAIN}\n# 0,1,1", end="Checked by QA, rev. 2"
    ),
}


@pytest.mark.parametrize("name", TABLES)
def test_tables(saved, name):
    assert_right(tmdi.read_storeys(saved(TABLES[name]), 0.03))


@pytest.mark.parametrize(
    "text",
    [
        table(PLAIN + ",Height above ground (m)", more=(4, 7, 10)),
        table(PLAIN + ",Elev. [mm]", more=(4000, 7000, 10000)),
        table(PLAIN + ",Cumulative height (m)", more=(4, 7, 10)),
        table(PLAIN + ",z (m)\nBase,,,100.5", more=(104.5, 107.5, 110.5)),
        table(f"Heights are measured from the base\n{PLAIN},Height (m)", more=(4, 7, 10)),
        table("Level (m),Mass (t),Stiffness (MN/m)", names=("+4.00", "+7.00", "+10.00")),
        table(PLAIN + ",Elevation (m)", names=("Shops", "Flats", "Garden"), more=(4, 7, 10)),
    ],
    ids=range(7),
)
def test_elevations(saved, text):
    frame = tmdi.read_storeys(saved(text), 0.03)
    assert_right(frame)
    assert list(frame.heights) == approx([4, 3, 3])


def test_what_is_taken_on_trust_is_said(saved):
    with pytest.warns(tmdi.TmdiWarning, match="height above the base"):
        frame = tmdi.read_storeys(saved(table(PLAIN + ",h (m)", more=(4, 7, 10))), 0.03)
    assert list(frame.heights) == approx([4, 3, 3])
    downward = table("Level,m (t),k (MN/m)", (4, 3, 2), MASSES[::-1], SPRINGS[::-1])
    with pytest.warns(tmdi.TmdiWarning, match="'2', is taken as the first floor"):
        assert_right(tmdi.read_storeys(saved(downward), 0.03))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table("Storey,Mass (t),k x 10^-6 (N/m)"), "still to be applied"),
        (table("Storey,Mass (t),k (10E6 N/m)"), "ten to that power"),
        (table("Storey,Mass (t),Stiffness x106 (N/m)"), "may be a multiplier"),
        (table("Storey,Mass (t),log10 stiffness (N/m)"), "not the plain quantity"),
        (table("Storey,Mass (t),Cumulative stiffness (MN/m)"), "is cumulative"),
        (table("Storey,Mass (t),Stiffness (kps/in)"), "unknown unit 'kps/in'"),
        (table("Storey,Mass (mt),Stiffness (MN/m)"), "'mt' is ambiguous"),
        (table("Storey,Mass (t),Stiffness per column (MN/m)"), "'per column'"),
        (table("Storey,Total mass (t),k (MN/m)", masses=(330.5, 210, 100)), "cumulative sum"),
        (table("All values x 1000\n" + PLAIN), "which columns"),
        (table(PLAIN + ",Elevation (m)", more=(104, 107, 110)), "not measured from the base"),
        (table(PLAIN, names=(1, 2, "Average")), "'Average' is not a storey"),
        (table(PLAIN, names=(3, 4, 5)), "from the ground"),
        (table(PLAIN, masses=("1,205", 110, 100)), "a value is missing or split"),
        (table(PLAIN, names=("G", 1, "Roof"), springs=(90, 80, "")), "a value is missing"),
    ],
    ids=range(15),
)
def test_what_is_not_understood_is_named(saved, text, words):
    with pytest.raises(tmdi.InputError, match=words):
        tmdi.read_storeys(saved(text), 0.03)


def export(path):
    """Write a workbook as an analysis program does: a sheet a table, and a row a load case."""
    book = openpyxl.Workbook()
    book.active.title = "Masses"
    rows = [["TABLE: Mass Summary"], ["Story", "UX", "UY"], [None, "kg", "kg"]]
    rows += [[f"Story{i}", 1e3 * MASSES[i - 1], 5.0] for i in (3, 2, 1)]
    for row in [*rows, ["Base", 4e3, 4e3]]:
        book.active.append(row)
    page = book.create_sheet("Stiffness")
    page.append(["Story", "Output Case", "Stiff X", "Stiff Y", "Note"])
    page.append([None, None, "kN/mm", "kN/mm"])
    for case, factor in (("EY", 0), ("EX", 1)):
        for i in (3, 2, 1):
            page.append([f"Story{i}", case, factor * SPRINGS[i - 1], 1.125, "1,5"])
    book.save(path)


def test_masses_and_stiffnesses_from_two_sheets(cli):
    export("model.xlsx")
    study = write(
        """[structure]
        damping = 0.03
        [[structure.table]]
        file = "model.xlsx"
        sheet = "Masses"
        columns = { mass = "UX" }
        [[structure.table]]
        file = "model.xlsx"
        sheet = "Stiffness"
        columns = { stiffness = "Stiff X" }
        where = { "Output Case" = "EX" }
        """
    )
    assert_right(tmdi.load_study(study).structure)
    assert "mass: 'UX (kg)', in kg" in cli("check", study).out


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "choose one with `sheet`"),
        ({"sheet": "Stiffness"}, "could each be the stiffness"),
        ({"sheet": "Stiffness", "columns": {"stiffness": "Stiff X"}}, "choose rows with `where`"),
        ({"sheet": "Stiffness", "columns": {"stiffness": "Stiff Z"}}, "no column is 'Stiff Z'"),
        ({"sheet": "Stiffness", "where": {"Output Case": "EZ"}}, r"use one of \['EY', 'EX'\]"),
    ],
)
def test_each_refusal_leads_to_the_next_option(tmp_path, options, words):
    export(tmp_path / "model.xlsx")
    with pytest.raises(tmdi.InputError, match=words):
        tmdi.read_storeys(tmp_path / "model.xlsx", 0.03, **options)


def test_tables_are_joined_by_their_storeys(saved):
    masses = saved("Level,Mass (t)\nRoof,100\n2,110\n1,120.5\nG,300\n", "m.csv")
    assert_right(tmdi.read_storeys([masses, saved("Level,k (MN/m)\n1,90\n2,80\nRoof,70\n")], 0.03))
    with pytest.raises(tmdi.InputError, match="name them alike"):
        tmdi.read_storeys([masses, saved("Level,k (MN/m)\n1,90\n2,80\n")], 0.03)


def test_a_numeric_cell_never_depends_on_the_decimal_mark(tmp_path):
    book = openpyxl.Workbook()
    for row in [PLAIN.split(","), [1, "120,5", 90.125], [2, "110,0", 80.125], [3, 100, 70.125]]:
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    frame = tmdi.read_storeys(tmp_path / "t.xlsx", 0.03)
    assert (frame.masses[0], frame.stiffnesses[0]) == approx((120.5e3, 90.125e6))
