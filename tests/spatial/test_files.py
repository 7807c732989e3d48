"""Mode shapes and storeys in three dimensions, in the forms in which people write them."""

from pathlib import Path

import numpy as np
import pandas
import pytest
from pytest import approx

import tmdi
from tests.cases import FRAME, write
from tests.spatial.cases import BUILDING, STOREYS

SHAPES = FRAME.mode_shapes[:, :4]
PLANAR = f'[structure]\nmasses = "900 t"\ndamping = 0.03\nperiods = {FRAME.periods[:4].tolist()}\n'
SPATIAL = (
    f"[structure]\nmasses = {STOREYS['masses']}\nrotary_inertias = {STOREYS['rotary_inertias']}\n"
    f"damping = 0.03\nperiods = {BUILDING.periods[:7].tolist()}\n"
)
X, Y, ROTATION = BUILDING.mode_shapes[..., :7]


def lines(header, rows, delimiter=","):
    body = [
        delimiter.join(f"{c:.9g}" if isinstance(c, float) else str(c) for c in row) for row in rows
    ]
    return "\n".join([*filter(None, [header]), *body]) + "\n"


def building(keys, text, entry='"shapes.csv"'):
    write(text, "shapes.csv")
    return tmdi.load_study(write(f"{keys}mode_shapes = {entry}\n")).structure


UP = [(i + 1, *row) for i, row in enumerate(SHAPES)]
PLANAR_FILES = {
    "bare": lines("", SHAPES, " "),
    "headed": lines("mode 1,mode 2,mode 3,mode 4", 1e-4 * SHAPES),
    "numbered downward": lines("", UP[::-1], "\t"),
    "numerals as headings": lines("Floor,1,2,3,4", UP[::-1]),
    "named, with a base": lines(
        "Story;phi_1;phi_2;phi_3;phi_4",
        [
            ("Roof", *SHAPES[-1]),
            *((f"Level {i}", *r) for i, *r in UP[-2::-1]),
            ("Base", 0, 0, 0, 0),
        ],
        ";",
    ),
    "with a ground row": lines("storey,Mode1,Mode2,Mode3,Mode4", [(0, 0, 0, 0, 0), *UP]),
    "by elevation": lines(
        "Elevation (m),Mode 1,Mode 2,Mode 3,Mode 4", [(3.5 * i, *r) for i, *r in UP[::-1]]
    ),
    "beside masses": lines(
        "floor,mass (t),mode 1,mode 2,mode 3,mode 4", [(i, 900, *r) for i, *r in UP]
    ),
    "modes out of order": lines(
        "floor,mode 2,mode 1,mode 4,mode 3", [(i, b, a, d, c) for i, a, b, c, d in UP]
    ),
    "a row for each mode": lines(
        "Mode,Storey,UX (mm)", [(j + 1, i, r[j]) for j in range(4) for i, *r in UP[::-1]]
    ),
    "under titles": "Modal analysis of block A\nnormalised to 1\n" + lines("floor,m1,m2,m3,m4", UP),
}


@pytest.mark.parametrize("form", PLANAR_FILES)
def test_planar_shapes(cli, form):
    assert building(PLANAR, PLANAR_FILES[form]).mode_shapes == approx(SHAPES, abs=1e-7)


def test_shapes_in_other_containers(cli):
    np.save("shapes.npy", SHAPES)
    pandas.DataFrame(UP[::-1], columns=["Story", *(f"Mode {j}" for j in range(1, 5))]).to_excel(
        "shapes.xlsx", index=False
    )
    for entry in ('"shapes.npy"', '"shapes.xlsx"', SHAPES.tolist()):
        assert building(PLANAR, "", entry).mode_shapes == approx(SHAPES, abs=1e-7)


FLOORS, MODES = range(3, -1, -1), range(7)
SPATIAL_FILES = {
    "a column for each motion": lines(
        "floor,"
        + ",".join(f"mode {j + 1} {motion}" for j in MODES for motion in ("x", "y", "rotation")),
        [(i + 1, *(one[i, j] for j in MODES for one in (X, Y, ROTATION))) for i in FLOORS],
    ),
    "short headings": lines(
        ",".join(f"{motion}_{j + 1}" for motion in ("ux", "uy", "rz") for j in MODES),
        np.hstack([X, Y, ROTATION]),
    ),
    "a row for each motion": lines(
        "floor,dof," + ",".join(f"mode {j + 1}" for j in MODES),
        [
            (i + 1, name, *one[i])
            for i in FLOORS
            for name, one in [("UX", X), ("UY", Y), ("RZ", ROTATION)]
        ],
    ),
    "a row for each mode, with units": lines(
        "Story,Mode,UX (mm),UY (mm),RZ (deg),X (m),Y (m)",
        [
            (f"Story{i + 1}", j + 1, 1e3 * X[i, j], 1e3 * Y[i, j], np.degrees(ROTATION[i, j]), 5, 3)
            for j in MODES
            for i in FLOORS
        ],
    ),
    "plain headings": lines(
        "mode,floor,x,y,rotation",
        [(j + 1, i + 1, X[i, j], Y[i, j], ROTATION[i, j]) for j in MODES for i in FLOORS],
    ),
}


@pytest.mark.parametrize("form", SPATIAL_FILES)
def test_shapes_in_three_dimensions(cli, form):
    assert building(SPATIAL, SPATIAL_FILES[form]).mode_shapes == approx(
        np.array([X, Y, ROTATION]), abs=1e-7
    )


def test_a_file_for_each_motion(cli):
    for name, shapes in [("x", X), ("y", Y), ("rz", ROTATION)]:
        np.savetxt(f"{name}.txt", shapes)
    found = building(SPATIAL, "", '{ x = "x.txt", y = "y.txt", rotation = "rz.txt" }')
    assert found.mode_shapes == approx(np.array([X, Y, ROTATION]))


@pytest.mark.parametrize(
    ("keys", "text", "message"),
    [
        (PLANAR, lines("", SHAPES[::-1]), "from the roof down"),
        (PLANAR, lines("floor,a,b,c,d", UP[:4] + UP[5:]), "without gaps"),
        (PLANAR, lines("floor,a,b,c,d", UP[:0:-1]), "without gaps"),
        (PLANAR, lines("floor,a,b,c,d", UP + UP[-1:]), "both the storey"),
        (PLANAR, lines("", SHAPES[:, :3]), "4 periods, but mode_shapes has 3 columns"),
        (PLANAR, PLANAR_FILES["a row for each mode"].rsplit("\n", 2)[0] + "\n", "truncated|whole"),
        (SPATIAL, lines("", np.vstack([X, Y, ROTATION])), "x, y and rotation"),
        (
            SPATIAL,
            SPATIAL_FILES["plain headings"].replace("rotation", "other"),
            "x, y and rotation",
        ),
    ],
)
def test_shapes_that_are_refused(cli, keys, text, message):
    with pytest.raises(tmdi.InputError, match=message):
        building(keys, text)


def test_translations_in_unstated_millimetres_are_refused(cli):
    rows = [
        (j + 1, i + 1, 1e3 * X[i, j], 1e3 * Y[i, j], ROTATION[i, j])
        for j in range(3)
        for i in FLOORS
    ]
    keys = SPATIAL.replace(str(BUILDING.periods[:7].tolist()), str(BUILDING.periods[:3].tolist()))
    with pytest.raises(tmdi.InputError, match="metres stand beside radians"):
        building(keys, lines("mode,floor,x,y,rotation", rows))


SPRINGS, OFFSETS = STOREYS["stiffnesses"], STOREYS["eccentricities"]
COLUMNS = np.array(
    [STOREYS["masses"], STOREYS["rotary_inertias"], *SPRINGS.values(), *OFFSETS.values()]
)


@pytest.mark.parametrize(
    ("header", "sizes"),
    [
        (
            "storey,mass (t),rotary inertia (t m^2),stiffness x (kN/m),stiffness y (kN/m),"
            "torsional stiffness (kN m/rad),eccentricity x (m),eccentricity y (m)",
            [1e3, 1e3, 1e3, 1e3, 1e3, 1, 1],
        ),
        (
            "Level,m [kg],J [kg·m²],Kx [MN/m],Ky [MN/m],Kt [GN m/rad],ex [mm],ey [mm]",
            [1, 1, 1e6, 1e6, 1e9, 1e-3, 1e-3],
        ),
        (
            "Floor,Mass_t,Mass moment of inertia (t-m2),X Stiffness (kN/mm),"
            "Y Stiffness (kN/mm),K_theta (MN-m/rad),Ecc. X (cm),Ecc. Y (cm)",
            [1e3, 1e3, 1e6, 1e6, 1e6, 0.01, 0.01],
        ),
    ],
)
def test_a_table_of_storeys_in_three_dimensions(cli, header, sizes):
    path = write(lines(header, [(i + 1, *(COLUMNS[:, i] / sizes)) for i in FLOORS]), "storeys.csv")
    assert tmdi.read_storeys(path, 0.03).mode_shapes == approx(BUILDING.mode_shapes, abs=1e-6)
    assert tmdi.read_storeys(path, 0.03).periods == approx(BUILDING.periods)
    planar = tmdi.read_storeys(path, 0.03, columns={"stiffness": 5})
    assert planar.stiffnesses == approx(SPRINGS["y"])


def test_centres_in_two_tables(cli):
    centres = {"x": [20, 21, 23, 26], "y": [5, 5, 3, 2]}
    places = np.array(list(centres.values()), float)
    first = "Story,Mass (kg),Inertia (kg m^2),XCM (m),YCM (m)"
    write(lines(first, [(i + 1, *COLUMNS[:2, i], *places[:, i]) for i in FLOORS]), "masses.csv")
    second = "Story,Kx (N/m),Ky (N/m),Torsional stiffness (N m/rad),"
    second += "Centre of rigidity X (m),Centre of rigidity Y (m)"
    write(
        lines(second, [(i + 1, *COLUMNS[2:5, i], *(places + COLUMNS[5:])[:, i]) for i in FLOORS]),
        "springs.csv",
    )
    study = '[structure]\ntable = ["masses.csv", "springs.csv"]\ndamping = 0.03\n'
    found = tmdi.load_study(write(study)).structure
    assert found.periods == approx(tmdi.TorsionalFrame(**STOREYS, mass_centres=centres).periods)
    assert "YCM" in cli("check", "study.toml").out


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("storey,mass (kg),note,kx (N/m),ky (N/m),kt (N m/rad),ex (m),ey (m)", "no rotary inertia"),
        (
            "storey,mass (kg),J (kg m^2),kx (N/m),ky (N/m),kt (N m/rad),eccentricity (m),note",
            "along x or y",
        ),
        (
            "storey,mass (kg),J (kg m^2),kx (N/m),ky (N/m),kt (N m/rad),XCR (m),YCR (m)",
            "without that of mass",
        ),
        (
            "storey,mass (kg),J,kx (N/m),ky (N/m),kt (N m/rad),ex (m),ey (m)",
            "does not state the unit",
        ),
        (
            "storey,mass (kg),J (kg m^2),kx (N/m),ky (N/m),kt (N/m),ex (m),ey (m)",
            "not a unit of torsional",
        ),
    ],
)
def test_tables_that_are_refused(cli, header, message):
    Path("storeys.csv").write_text(lines(header, [(i + 1, *COLUMNS[:, i]) for i in FLOORS]))
    with pytest.raises(tmdi.InputError, match=message):
        tmdi.read_storeys("storeys.csv", 0.03)


def test_the_mass_that_the_modes_hold_is_reported(cli):
    building(PLANAR, PLANAR_FILES["bare"])
    held = f"{100 * FRAME.effective_mass_ratios[:4].sum():.1f} % of the mass is in its 4 modes"
    assert held in " ".join(cli("check", "study.toml").out.split())
