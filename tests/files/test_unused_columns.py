"""No column that could change a building is dropped in silence."""

import re
import string
import tomllib
import warnings

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.cases import write

PLANAR = {
    "Storey": (1, 2, 3),
    "Height (m)": (4.2, 3.5, 3.4),
    "Mass (t)": (620, 600, 480),
    "Stiffness (kN/mm)": (900, 700, 560),
}
SPATIAL = {
    **{name: cells for name, cells in PLANAR.items() if "Stiffness" not in name},
    "Rotary inertia (t m^2)": (63000, 61000, 49000),
    "Kx (kN/mm)": (900, 700, 560),
    "Ky (kN/mm)": (800, 750, 500),
    "Kt (kNm/rad)": (8.5e7, 8e7, 6.8e7),
}
SHEARS = {"Yield shear (kN)": (6400, 4200, 3100)}
ECCENTRIC = {"ex (m)": (3.5, 4.25, 4.0), "ey (m)": (1.25, 1.0, -1.5)}
CENTRES = {
    "CMx (m)": (15, 15.5, 16),
    "CMy (m)": (9, 9.5, 8),
    "CRx (m)": (18, 19, 19),
    "CRy (m)": (10, 10, 7),
}
BUILDINGS = [
    PLANAR,
    PLANAR | SHEARS | {"Hardening (%)": (5, 3.5, 2.5)},
    PLANAR | {"Yield drift (mm)": (21, 18, 15), "Hardening": (0.05, 0.03, 0.02)},
    PLANAR
    | {"Yield drift ratio": (0.006, 0.005, 0.005), "Post-yield stiffness (kN/mm)": (9, 7, 5)},
    {name.replace("Mass (t)", "Weight (kN)"): cells for name, cells in PLANAR.items()},
    {name: cells for name, cells in PLANAR.items() if "Height" not in name}
    | {"Elevation (m)": (4.2, 7.7, 11.1)},
    SPATIAL | ECCENTRIC,
    SPATIAL | CENTRES,
]


def text_of(columns, title=""):
    rows = [columns, *zip(*columns.values(), strict=True)]
    return title + "".join(",".join(map(str, row)) + "\n" for row in rows)


def read(path, **options):
    """Return all that defines the building, and its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        frame = tmdi.read_storeys(path, 0.03, **options)
    springs = [(one.strength, one.hardening) for one in frame.yielding_springs()]
    parts = [frame.periods, frame.mode_shapes, frame.total_mass, springs, frame.heights]
    numbers = np.concatenate([np.ravel(part) for part in parts if part is not None])
    return numbers, " ".join(str(one.message) for one in caught)


def test_a_renamed_column_changes_nothing_or_is_named_or_is_refused(saved, cases=300):
    outcomes = []
    for seed in range(cases):
        rng = np.random.default_rng(seed)
        columns = BUILDINGS[seed % len(BUILDINGS)]
        names = list(rng.permutation(list(columns)))
        style = rng.choice(["{} ({})", "{} [{}]", "{}, {}", "title"])
        parts = {name: re.fullmatch(r"(.*?)(?: \((.*)\))?", name).groups() for name in names}
        word = "".join(rng.choice(list(string.ascii_lowercase), rng.integers(4, 9)))
        renamed = rng.choice(names)

        def dressed(changed, columns=columns, parts=parts, style=style):
            title = ""
            if style == "title":
                title = "; ".join(f"{n} in {unit}" for n, unit in parts.values() if unit) + "\n"
            headings = {}
            for name, (bare, unit) in parts.items():
                bare = changed.get(name, bare)
                heading = style.format(bare, unit) if unit and not title else bare
                headings[f'"{heading}"'] = columns[name]
            return saved(text_of(headings, title))

        try:
            expected, said = read(dressed({}))
        except tmdi.InputError:
            assert style == "title", seed  # A symbol's unit in a sentence is not always understood.
            continue
        assert not said, seed
        try:
            found, said = read(dressed({renamed: word}))
        except tmdi.InputError:
            outcomes.append("refused")
            continue
        is_same = found.shape == expected.shape and np.allclose(found, expected)
        assert is_same or word in said, (seed, renamed)
        outcomes.append("same" if is_same else "warned")
    assert min(outcomes.count("refused"), outcomes.count("warned")) > cases / 5


@pytest.mark.parametrize(
    ("others", "heading", "known"),
    [
        (PLANAR, "Vyield (kN)", SHEARS),
        (PLANAR, "Qy [kN]", SHEARS),
        (PLANAR, "delta_y (mm)", {"Yield drift (mm)": (21, 18, 15)}),
        (PLANAR | SHEARS, "alpha (%)", {"Hardening (%)": (5, 3.5, 2.5)}),
        (PLANAR | SHEARS, "b", {"Hardening": (0.05, 0.03, 0.02)}),
        (SPATIAL | {"ex (m)": (3, 4, 4)}, "e0y (m)", {"ey (m)": (1, 2, 1)}),
        (SPATIAL | {"ey (m)": (3, 4, 4)}, "offset_x_cm", {"ex (cm)": (100, 200, 100)}),
    ],
)
def test_the_lines_in_a_warning_use_the_column_or_silence_it(saved, others, heading, known):
    right, _ = read(saved(text_of(others | known)))
    without, _ = read(saved(text_of(others)))
    path = saved(text_of(others | {heading: next(iter(known.values()))}))
    _, said = read(path)
    using, ignoring = (tomllib.loads(f"c = {one}")["c"] for one in re.findall(r"\{.*?\}", said))
    for columns, expected in ((using, right), (ignoring, without)):
        found, said = read(path, columns=columns)
        assert (found, said) == (approx(expected), "")


@pytest.mark.parametrize(
    "more",
    [
        {"Weight (kN)": (6080, 5884, 4707)},
        {"Elevation (m)": (4.2, 7.7, 11.1)},
        {"Width (m)": (30, 30, 24), "Area (m2)": (540, 540, 430), "Occupants": (60, 60, 12)},
        {"Use": ("shops", "offices", "plant")},
    ],
)
def test_a_column_that_cannot_matter_is_only_listed(cli, more):
    write(text_of(PLANAR | more), "t.csv")
    run = cli("check", write('[structure]\ntable = "t.csv"\ndamping = 0.03'))
    assert f"not used: {', '.join(map(repr, more))}" in run.out
    assert not run.err


def test_a_weight_that_is_not_the_mass_warns_unless_the_user_has_chosen(saved):
    path = saved(text_of(PLANAR | {"Seismic weight (kN)": (7000, 6900, 5000)}))
    assert "'Seismic weight (kN)'" in read(path)[1]
    assert not read(path, columns={"mass": "Mass"})[1]


def test_strengths_that_are_left_out_on_purpose_do_not_warn(saved):
    path = saved(text_of(PLANAR | SHEARS | {"Capping drift (%)": (3, 3, 3)}))
    assert "'Capping drift (%)'" in read(path)[1]
    assert not read(path, yields=False)[1]


@pytest.mark.parametrize(
    ("section", "text", "unused"),
    [
        (
            '[excitation]\nkind = "spectrum"\nfile',
            "T (s),Sa (g),Sd (m)\n.1,1,0\n1,.5,.1\n4,.1,.4",
            "Sd (m)",
        ),
        ("[hazard]\nfile", "PGA (g),Annual rate,Note\n.1,.01,a\n.2,.002,b\n.4,.0003,c", "Note"),
        (
            '[excitation]\nkind = "records"\nfiles',
            "t (s),acc (g),vel (m/s)\n"
            + "".join(f"{i / 50},{0.2 * np.sin(i):.4f},0.1\n" for i in range(300)),
            "vel (m/s)",
        ),
    ],
    ids=range(3),
)
def test_every_kind_of_table_lists_what_it_does_not_use(cli, section, text, unused):
    write(text + "\n", "t.csv")
    study = (
        f'[structure]\nmasses = [1e5, 1e5]\nstiffnesses = 1e8\ndamping = 0.03\n{section} = "t.csv"'
    )
    assert f"not used: {unused!r}" in cli("check", write(study)).out


def test_a_column_that_may_be_a_hazards_span_warns(saved):
    path = saved("PGA (g),Probability,window\n0.1,0.4,50\n0.2,0.1,50\n0.4,0.02,50\n")
    with pytest.warns(tmdi.TmdiWarning, match="'window' may be the `investigation_time`"):
        tmdi.read_hazard(path)
    assert tmdi.read_hazard(path, investigation_time=50).rates[1] == approx(-np.log(0.9) / 50)


def test_an_ignored_column_is_no_candidate(saved):
    path = saved(text_of(PLANAR | {"Mass with snow (t)": (1, 2, 3)}))
    assert read(path, columns={"ignore": 5})[0] == approx(read(saved(text_of(PLANAR), "p.csv"))[0])
    with pytest.raises(tmdi.InputError, match="both chosen and ignored"):
        read(path, columns={"ignore": [3], "mass": "Mass"})
    with pytest.raises(tmdi.InputError, match="no column is 'Snow'"):
        read(path, columns={"ignore": ["Snow"]})


@pytest.mark.parametrize(
    ("top", "units"),
    [
        ("楼层,质量(t),侧向刚度(kN/m)\n", None),
        ("Kerros,Paino,Jäykkyys\n,t,kN/m\n", None),
        ("Storey mass, and stiffness\nkat,kütle [t],rijitlik [kN/m]\n", None),
        ("Stiffness,Storey,Mass\n", {"mass": "t", "stiffness": "kN/m"}),
        ("", {"mass": "t", "stiffness": "kN/m"}),
    ],
)
def test_columns_by_number_whatever_the_headings_say(saved, top, units):
    path = saved(top + "Roof,420,310000\n2,650,520000\n1,900,880000\n")
    columns = {"storey": 1, "mass": 2, "stiffness": 3}
    frame = tmdi.read_storeys(path, 0.03, columns=columns, units=units)
    assert [*frame.masses, *frame.stiffnesses] == approx([9e5, 6.5e5, 4.2e5, 8.8e8, 5.2e8, 3.1e8])


def test_a_table_that_numpy_saved(tmp_path):
    np.savetxt(tmp_path / "t.txt", [[1, 9e5, 8e8], [2, 6e5, 5e8]])
    columns = {"storey": 1, "mass": 2, "stiffness": 3}
    units = {"mass": "kg", "stiffness": "N/m"}
    frame = tmdi.read_storeys(tmp_path / "t.txt", 0.03, columns=columns, units=units)
    assert [*frame.masses, *frame.stiffnesses] == [9e5, 6e5, 8e8, 5e8]


@pytest.mark.parametrize(
    ("columns", "options", "said"),
    [
        (PLANAR | {"Stiffness modifier": (0.5, 0.5, 0.7)}, {}, "'Stiffness modifier'"),
        (SPATIAL | {"e0x": (4, 4, 3)}, {}, 'eccentricity_x = "e0x"'),
        (SPATIAL | {"Yg (m)": (4, 4, 3)}, {}, 'eccentricity_y = "Yg'),
        (PLANAR | {"BRB yield force (kN)": (300, 200, 100)}, {}, "'BRB yield force (kN)' is not"),
        (
            PLANAR | SHEARS | {"K2 (kN/mm)": (90, 70, 56)},
            {"columns": {"stiffness": "Stiffness"}},
            'post_yield_stiffness = "K2',
        ),
        (
            SPATIAL | {"Yield shear X (kN)": (6400, 4200, 3100)},
            {"columns": {"stiffness": "Ky"}},
            "along different axes",
        ),
    ],
    ids=range(6),
)
def test_columns_that_look_harmless_but_are_not(saved, columns, options, said):
    assert said in read(saved(text_of(columns)), **options)[1]


def test_a_torsional_stiffness_about_the_centre_of_mass(saved):
    text = "Storey,m (t),J (t m2),Kx (MN/m),Ky (MN/m),Torsional stiffness about CM (MN m/rad),"
    frame = tmdi.read_storeys(saved(text + "ex (m),ey (m)\n1,500,40000,200,300,20000,4,-2\n"), 0.03)
    stiffness = 1e6 * np.array([[200, 0, 400], [0, 300, 1200], [400, 1200, 20000]])
    roots = np.sqrt([5e5, 5e5, 4e7])
    assert frame.frequencies**2 == approx(np.linalg.eigvalsh(stiffness / roots / roots[:, None]))
