"""Models from OpenSees, SAP2000 and ETABS."""

import math
import runpy
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import scipy.linalg
from pytest import approx

import tmdi
from tests.cases import FRAME, ROOT, STIFFNESSES, shaking, write
from tests.spatial.cases import (
    BOTH,
    BUILDING,
    INCH,
    KIP,
    LIMITS,
    POINTS,
    STOREYS,
    TMDI,
    along,
    hand_matrices,
)

CENTRES = {"x": [20, 21, 23, 26], "y": [5, 5, 3, 2]}
OFFSET = tmdi.TorsionalFrame(**STOREYS, mass_centres=CENTRES)


def rate(building):
    return tmdi.assess(building, BOTH, LIMITS, TMDI).rate


def build_storeys(ops, *, y_up=False, force=1.0, length=1.0):
    """Make OFFSET of columns that cannot rotate at their ends, in other units and axes."""

    def place(x, y, floor):
        z = 3.5 * floor
        return [one / length for one in ((x, z, -y) if y_up else (x, y, z))]

    fixed = (0, 1, 0, 1, 0, 1) if y_up else (0, 0, 1, 1, 1, 0)
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.geomTransf("Linear", 1, 1.0, 0.0, 0.0)
    for i in range(4):
        x, y = (float(CENTRES[axis][i]) for axis in "xy")
        mass = STOREYS["masses"][i] * length / force
        inertia = STOREYS["rotary_inertias"][i] / length / force
        ops.node(i + 1, *place(x, y, i + 1))
        ops.fix(i + 1, *fixed)
        ops.mass(
            i + 1, *((mass, 0, mass, 0, inertia, 0) if y_up else (mass, mass, 0, 0, 0, inertia))
        )
        x, y = x + STOREYS["eccentricities"]["x"][i], y + STOREYS["eccentricities"]["y"][i]
        for node, floor in [(10 + i, i), (20 + i, i + 1)]:
            ops.node(node, *place(x, y, floor))
            ops.fix(node, *(fixed if floor else [1] * 6))
            if floor:
                ops.rigidDiaphragm(2 if y_up else 3, floor, node)
        kx, ky, kt = (one[i] for one in STOREYS["stiffnesses"].values())
        bending = 3.5**3 / 12 / force / length**2
        section = 1.0, 1.0, 1.0, kt * 3.5 / force / length**2, kx * bending, ky * bending
        ops.element("elasticBeamColumn", i + 1, 10 + i, 20 + i, *section, 1)


@pytest.mark.parametrize(
    ("options", "units"),
    [({}, None), ({"y_up": True}, "N, m"), ({"force": KIP, "length": INCH}, "kip, in")],
)
def test_an_opensees_model_in_any_units_and_axes(ops, options, units):
    build_storeys(ops, **options)
    building = tmdi.from_opensees([1, 2, 3, 4], 0.03, units=units, points=POINTS)
    assert building.heights == approx([3.5] * 4)
    assert building.total_mass == approx(2.1e6)
    assert rate(building) == approx(rate(OFFSET), rel=1e-6)


def test_the_opensees_model_keeps_its_state_and_still_runs(ops, tmp_path):
    build_storeys(ops)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(4, 1e6, 0.0, 0.0, 0.0, 0.0, 0.0)
    ops.recorder(
        "Node", "-file", str(tmp_path / "roof.out"), "-time", "-node", 4, "-dof", 1, "disp"
    )

    def push():
        ops.constraints("Transformation")
        ops.integrator("LoadControl", 1.0)
        ops.analysis("Static", "-noWarnings")
        assert ops.analyze(1) == 0
        return ops.nodeDisp(4, 1)

    first = push()
    building = tmdi.from_opensees([1, 2, 3, 4], 0.03)
    assert (ops.nodeDisp(4, 1), ops.getTime()) == (first, 1.0)
    assert push() == approx(2 * first)
    assert np.sqrt(ops.eigen(3)) == approx(building.frequencies[:3])
    ops.wipe()
    assert np.loadtxt(tmp_path / "roof.out")[:, 0] == approx([1, 1, 2])


def test_a_plane_frame_of_opensees_with_its_own_damping(ops):
    """Its masses are on every joint, in both directions, and one column line is tied in x."""
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    for floor in range(4):
        for line in range(3):
            node = 10 * floor + line + 1
            ops.node(node, 6.0 * line, 100 + 3.0 * floor)
            if not floor:
                ops.fix(node, 1, 1, 1)
                continue
            ops.mass(node, 3e4, 3e4, 0.0)
            for other in [node - 10, node - 1][: 1 + bool(line)]:
                ops.element(
                    "elasticBeamColumn", 100 * node + other, other, node, 0.2, 3e10, 3e-3, 1
                )
        if floor:
            ops.equalDOF(10 * floor + 1, 10 * floor + 3, 1)
    ops.rayleigh(0.4, 0.0, 0.002, 0.0)
    building = tmdi.from_opensees([11, 21, 31])
    assert (building.total_mass, *building.heights) == approx([2.7e5, 3, 3, 3])

    record = shaking(300)
    ops.timeSeries("Path", 1, "-dt", record.dt, "-values", *record.acceleration.tolist())
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.constraints("Transformation")
    ops.algorithm("Linear")
    ops.analysis("Transient", "-noWarnings")
    roof = [(ops.analyze(1, 0.001), ops.nodeDisp(31, 1))[1] for _ in range(2990)]
    assert tmdi.history(building, record).peaks["displacement_3"] == approx(
        np.abs(roof).max(), rel=2e-3
    )


@pytest.mark.parametrize(
    ("nodes", "options", "message"),
    [
        ([1, 2, 99], {"damping": 0.03}, "no node 99"),
        ([1, 21], {"damping": 0.03}, "tied to node 2"),
        ([4, 3, 2, 1], {"damping": 0.03}, "lowest first"),
        ([1, 2, 3, 4], {}, "give damping"),
        ([1, 2, 3, 4], {"damping": 0.03, "along": "z"}, "cannot sway along z"),
        ([1, 2, 3, 4], {"damping": 0.03, "units": "kN"}, "force and length"),
    ],
)
def test_what_is_refused_of_opensees(ops, nodes, options, message):
    build_storeys(ops)
    with pytest.raises(tmdi.InputError, match=message):
        tmdi.from_opensees(nodes, **options)


def test_an_opensees_model_in_kn_without_its_units_warns(ops):
    build_storeys(ops, force=1e3)
    with pytest.warns(tmdi.TmdiWarning, match="give its `units`"):
        tmdi.from_opensees([1, 2, 3, 4], 0.03)


@pytest.mark.slow
def test_the_example_of_twelve_storeys_agrees_with_opensees(ops):
    records = shaking(800), shaking(800, seed=1)
    of_periods, of_drifts = runpy.run_path(ROOT / "examples" / "from_opensees.py")["main"](records)
    assert ops.systemSize() > 2000
    assert of_periods < 1e-8
    assert of_drifts < 0.006


SAP_FREQUENCIES = [14.193001] * 3 + [27.682662, 35.070848, 38.969773]


def test_the_public_sap2000_sample(samples, cli):
    shutil.copytree(samples / "sap2000", "model")
    building = tmdi.read_sap2000("model/beam.TXK", [6], 0.02, units="KN, m, C", along="z")
    assert building.frequencies[:6] / (2 * math.pi) == approx(SAP_FREQUENCIES, abs=1e-6)

    by_joint = 'sap2000 = "model/beam.TXK"\nfloor_joints = [6]\nunits = "kN, m"\nalong = "z"\n'
    by_equation = (
        'mass_matrix = { file = "model/beam.TXM", unit = "t" }\nfloor_dofs = [41]\ninfluence = 1\n'
        'stiffness_matrix = { file = "model/beam.TXK", unit = "kN/m" }\n'
    )
    for keys in (by_joint, by_equation):
        found = cli("check", write(f"[structure]\ndamping = 0.02\n{keys}"), "--json").json
        assert 1 / np.array(found["periods"][:6]) == approx(SAP_FREQUENCIES, abs=1e-6)
    write("[structure]\ndamping = 0.02\n" + by_equation.replace(', unit = "t"', ""))
    assert "does not say so: give `unit`" in " ".join(cli("check", "study.toml").err.split())


def write_sap2000(force=1e3, length=1e-3):
    """Write OFFSET as SAP2000 would: a master at each centre of mass, and a joint on the axis."""
    offsets = np.subtract([CENTRES["x"], CENTRES["y"]], [[20], [5]]).T
    to_masters = np.vstack(
        [
            row
            for i, offset in enumerate(map(tuple, offsets))
            for row in (
                along(4, i + 1, "x", offset),
                along(4, i + 1, "y", offset),
                np.eye(12)[3 * i + 2],
            )
        ]
    )
    to_axis = np.linalg.inv(to_masters)
    in_units = np.tile([length, length, 1], 4)
    for ending, name, matrix in zip(
        "MK", ("Mass", "Stiffness"), hand_matrices(STOREYS | {"mass_centres": CENTRES}), strict=True
    ):
        own = (to_axis * in_units).T @ matrix @ (to_axis * in_units) / (force * length)
        lines = [
            f"Note: Row equation number, Column equation number, {name} value. (See .TXA file)"
        ]
        lines += [
            f"{i + 1:12} \t{j + 1:12} \t {own[i, j]:.15E}" for j in range(12) for i in range(j, 12)
        ]
        Path(f"tower.TX{ending}").write_text("\r\n".join(lines) + "\r\n")
    lines = ["Note: Joint label, Equation numbers for U1, U2, U3, R1, R2, R3. (See .TXA file)"]
    for i in range(4):
        for label, sign in [(f"~{i + 1}", 1), (f"F{i + 1}", -1)]:
            x, y, rotation = sign * (3 * i + np.arange(1, 4))
            lines.append(f"{label:>10} \t{x:12} \t{y:12} \t  0 \t  0 \t  0\n \t{rotation:12}")
    Path("tower.TXE").write_text("\n".join(lines) + "\n")
    terms = to_axis * in_units / in_units[:, None]
    lines = ["Note: Constraint equation number, Active equation number, Coefficient."]
    lines += [f"{-i - 1:12} \t{j + 1:12} \t {terms[i, j]:.15E}" for i, j in np.argwhere(terms)]
    Path("tower.TXC").write_text("\n".join(lines) + "\n")


def read_tower(joints=("F1", "F2", "F3", "F4"), **options):
    return tmdi.read_sap2000("tower", joints, 0.03, units="kN, mm", **options)


def test_joints_on_sap2000s_diaphragms(cli):
    write_sap2000()
    assert rate(read_tower(points=POINTS)) == approx(rate(OFFSET), rel=1e-6)
    planar = tmdi.history(read_tower(along="y"), shaking(200)).peaks["drift_3"]
    assert planar == approx(
        tmdi.history(OFFSET, shaking(200), direction="y").peaks["drift_3_y"], rel=1e-3
    )


@pytest.mark.parametrize("ending", "KMEC")
@pytest.mark.parametrize("kept", [0, 0.3, 0.9])
def test_a_truncated_sap2000_file_is_refused(cli, ending, kept):
    write_sap2000()
    path = Path(f"tower.TX{ending}")
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join(lines[: int(kept * len(lines))]))
    with pytest.raises(tmdi.InputError):
        read_tower()


@pytest.mark.parametrize(
    ("joints", "options", "message"),
    [
        (["F1", "F9"], {}, "no joint 'F9'"),
        (["F1", "~1"], {}, "move as one"),
        (["F1"], {"along": "z"}, "cannot move in U3"),
    ],
)
def test_what_is_refused_of_sap2000(cli, joints, options, message):
    write_sap2000()
    with pytest.raises(tmdi.InputError, match=message):
        read_tower(joints, **options)


def workbook(tables):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in tables.items():
        sheet = book.create_sheet(name[:31])
        for row in [[f"TABLE:  {name}"], *rows]:
            sheet.append(row)
    book.save("etabs.xlsx")
    return "etabs.xlsx"


def etabs_by_modes(numbered_cases=False):
    names = ["L1", "Plant", "L2", "Top"]
    down = range(3, -1, -1)
    a, b = (np.subtract(CENTRES[axis], CENTRES[axis][0])[:, None] for axis in "xy")
    mass, stiffness = hand_matrices(STOREYS | {"mass_centres": CENTRES})
    eigenvalues, modes = scipy.linalg.eigh(stiffness, mass)
    rotation = modes[2::3]
    shapes = np.array(
        [1e3 * (modes[0::3] - b * rotation), 1e3 * (modes[1::3] + a * rotation), rotation]
    )
    shares = (modes.T @ mass @ np.tile(np.eye(3, 2), (4, 1))) ** 2 / 2.1e6
    displacements = [["Story", "Diaphragm", "Output Case", "Step Number", "UX", "UY", "RZ", "X"]]
    displacements += [[None] * 4 + ["mm", "mm", "rad", "m"]]
    displacements += [[names[i], "D1", "Dead", None, 0.1, 0.2, 1e-5, 20] for i in down]
    for j in range(12):
        case = [f"Modal {j + 1}", None] if numbered_cases else ["Modal", j + 1]
        displacements += [[names[i], "D1", *case, *shapes[:, i, j], 20] for i in down]
    shapes_name = (
        "Diaphragm CM Displacements" if numbered_cases else "Diaphragm Center Of Mass Displacements"
    )
    return {
        "Story Definitions": [
            ["Tower", "Name", "Height"],
            [None, None, "mm"],
            *(["T1", names[i], 3500] for i in down),
        ],
        "Mass Summary by Diaphragm": [
            [
                "Story",
                "Diaphragm",
                "Mass X",
                "Mass Y",
                "Mass Moment of Inertia",
                "X Mass Center",
                "Y Mass Center",
            ],
            [None, None, "kg", "kg", "ton-m²", "m", "m"],
            *(
                [
                    names[i],
                    "D1",
                    *[STOREYS["masses"][i]] * 2,
                    STOREYS["rotary_inertias"][i] / 1e3,
                    CENTRES["x"][i],
                    CENTRES["y"][i],
                ]
                for i in down
            ),
        ],
        "Modal Participating Mass Ratios": [
            ["Case", "Mode", "Period", "UX", "UY", "RZ"],
            [None, None, "sec"],
            *(
                ["Modal", j + 1, 2 * np.pi / eigenvalues[j] ** 0.5, *shares[j], 0.1]
                for j in range(12)
            ),
        ],
        shapes_name: displacements,
    }


@pytest.mark.parametrize("numbered_cases", [False, True])
def test_etabs_by_its_modes(cli, numbered_cases):
    building = tmdi.read_etabs(workbook(etabs_by_modes(numbered_cases)), 0.03, points=POINTS)
    assert building.heights == approx([3.5] * 4)
    assert rate(building) == approx(rate(OFFSET), rel=1e-6)
    found = cli(
        "check", write('[structure]\ntable = "etabs.xlsx"\ndamping = 0.03\nmodes = 9'), "--json"
    ).json
    assert found["periods"] == approx(OFFSET.periods[:9])
    assert found["effective_mass_ratios_y"] == approx(OFFSET.effective_mass_ratios_along("y")[:9])


def test_etabs_with_a_wrong_unit_warns(cli):
    tables = etabs_by_modes()
    tables["Mass Summary by Diaphragm"][1][4] = "kg-m²"
    with pytest.warns(tmdi.TmdiWarning) as caught:
        tmdi.read_etabs(workbook(tables), 0.03, modes=6)
    assert any("not orthogonal" in str(one.message) for one in caught)


def etabs_by_stiffnesses(headings=("Output Case", "Stiff X", "Stiff Y")):
    down = range(10, 0, -1)
    rows = [["Story", *headings], [None, None, "kN/m", "kN/m"]]
    rows += [[f"Story{i}", "EX", STIFFNESSES[i - 1] / 1e3, 0] for i in down]
    rows += [[f"Story{i}", "EY", 0, STIFFNESSES[i - 1] / 250] for i in down]
    masses = [["Story", "Diaphragm", "Mass X", "Mass Y"], [None, None, "ton", "ton"]]
    masses += [[f"Story{i}", "D1", 900, 900] for i in down]
    return {"Story Stiffness": rows, "Mass Summary by Diaphragm": masses}


@pytest.mark.parametrize(
    "headings",
    [
        ("Output Case", "Stiff X", "Stiff Y"),
        ("Load Case/Combo", "Stiffness X", "Stiffness Y"),
        ("Output Case", "StiffX", "StiffY"),
    ],
)
def test_etabs_by_its_storey_stiffnesses(cli, headings):
    path = workbook(etabs_by_stiffnesses(headings))
    for axis, factor in [(None, 1), ("y", 0.5)]:
        with pytest.warns(tmdi.TmdiWarning, match="building with walls"):
            assert tmdi.read_etabs(path, 0.03, along=axis).periods == approx(factor * FRAME.periods)


@pytest.mark.parametrize(
    ("sheet", "change", "message"),
    [
        (
            "Story Stiffness",
            lambda rows: rows + [[r[0], "WX", *r[2:]] for r in rows[2:12]],
            "choose one, as `where`",
        ),
        ("Story Stiffness", lambda rows: rows[:8] + rows[9:], "has 0 rows for 'Story4'"),
        (
            "Mass Summary by Diaphragm",
            lambda rows: [*rows, ["Story2", "D2", 5, 5]],
            "choose a diaphragm",
        ),
        ("Mass Summary by Diaphragm", lambda rows: rows[:-2], "has no mass"),
        ("Mass Summary by Diaphragm", lambda rows: rows[:1] + rows[2:], "does not state the unit"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*building with walls")
def test_what_is_refused_of_etabs(cli, sheet, change, message):
    tables = etabs_by_stiffnesses()
    tables[sheet] = change(tables[sheet])
    with pytest.raises(tmdi.InputError, match=message):
        tmdi.read_etabs(workbook(tables), 0.03)


def test_the_hand_matrices_are_the_frames():
    assert np.sqrt(scipy.linalg.eigvalsh(*hand_matrices()[::-1])) == approx(BUILDING.frequencies)
