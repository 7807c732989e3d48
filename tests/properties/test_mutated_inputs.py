"""A valid study, result or file, changed at random, is used or refused, and never a traceback."""

import copy
import json
import shutil
import tomllib
from collections import Counter
from functools import partial

import numpy as np
import pytest

import tmdi
from tests.cases import DATA, shaking, write
from tests.files.test_curve_wordings import HAZARDS, MATRICES, SPECTRA
from tests.files.test_record_wordings import SHAPES
from tests.files.test_records import FILES
from tests.files.test_storey_wordings import TABLES

BUILDING = """
[structure]
masses = [4e5, 3e5]
stiffnesses = "300 MN/m"
heights = 3.5
damping = { kind = "rayleigh", ratio = 0.03, modes = [1, 2] }
[limits]
drift = "2 cm"
acceleration = [9.0, 12.0]
"""
FILTER = """
[excitation]
kind = "clough-penzien"
omega_g = 15
zeta_g = 0.6
omega_f = 1.5
zeta_f = 0.8
rms = 0.8
duration = 10
"""
DEVICE = """
[device]
kind = "tmdi"
topologies = [[2, 1]]
mass = 1e4
inertance = 1e5
stiffness = 2e7
damping = 5e5
brace = 1e9
"""
STUDIES = [
    BUILDING + FILTER + DEVICE + '[method]\nroute = "auto"\nseed = 1\n',
    BUILDING
    + FILTER
    + 'envelope = { kind = "jennings", t1 = 1, t2 = 4, decay = 0.6 }\n'
    + "pulse = { amplitude = 0.1, period = 1, time = 3, oscillations = 2 }\n",
    BUILDING
    + '[excitation]\nkind = "ec8"\npga = 2\nground = "B"\ntype = 1\nduration = 15\n'
    + 'envelope = { kind = "saragoni-hart", peak_time = 3, shape = 2 }\n'
    + '[hazard]\nfile = "h.csv"\nyears = 50\nsite_condition = "rock"\ncolumns = { level = 1 }\n',
    BUILDING
    + '[excitation]\nkind = "asce7"\nsds = 9\nsd1 = 4\ntl = 8\n'
    + '[objective]\nkind = "variance"\nresponse = "drift"\nfloor = 1\n'
    + '[uncertainty]\nsamples = 16\nmasses = { distribution = "gamma", cov = 0.1 }\n',
    "[structure]\ndamping = 0.03\nloss_factor = 0.01\n"
    + 'table = [{ file = "storeys.csv", where = {} }]\n'
    + '[excitation]\nkind = "records"\nfiles = [{ file = "r.txt", scale = 1.5, dt = 0.01 }]\n'
    + '[objective]\nkind = "record-peak"\n'
    + '[device]\nkind = "tmd"\ntopologies = [1]\nmass_ratio = 0.02\n'
    + "frequency_ratio = 1\ndamping_ratio = 0.1\n",
    '[structure]\nmass_matrix = { file = "m.txt", unit = "t" }\nstiffness_matrix = "k.txt"\n'
    + "damping = 0.03\nfloor_dofs = [1, 2]\ninfluence = [1, 1]\nmodes = 2\n"
    + '[excitation]\nkind = "white-noise"\nintensity = 0.01\n[limits]\ndrift = 0.02\n',
]
ODD = [0, -1, 1e-320, 1e-200, 1e-30, 1e-7, 1e7, 1e30, 1e200, 1.7e308, 10**25, 10**400, 2.5, 3, True]
ODD += [
    float("inf"),
    float("nan"),
    "",
    "x",
    "1e400 m",
    "5 kg",
    "*",
    "x" * 5000,
    [],
    {},
    [[]],
    [0],
    {"a": 1},
]


def places(value, place=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(min(len(value), 3)):
            yield (*place, key)
            yield from places(value[key], (*place, key))


def mutated(document, place, value):
    """Return a copy with another value at a place, or without that place for None."""
    changed = holder = copy.deepcopy(document)
    for key in place[:-1]:
        holder = holder[key]
    if value is None:
        del holder[place[-1]]
    else:
        holder[place[-1]] = value
    return changed


def as_toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f'"{key}" = {as_toml(one)}' for key, one in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(as_toml, value))}]"
    return repr(value) if isinstance(value, float) else json.dumps(value)


def write_study(study):
    return write("".join(f"{key} = {as_toml(value)}\n" for key, value in study.items()))


def write_files():
    shutil.copy(DATA / "format_1" / "storeys.csv", ".")
    write("PGA (g),annual rate\n0.01,0.1\n0.1,0.002\n2,1e-7\n", "h.csv")
    write("400\n300\n", "m.txt")
    write("6e8 -3e8\n-3e8 3e8\n", "k.txt")
    np.savetxt("r.txt", shaking(300).acceleration, header="units: m/s2")


def random_change(rng, document):
    listed = list(places(document))
    value = None if rng.random() < 0.2 else ODD[rng.integers(len(ODD))]
    return listed[rng.integers(len(listed))], value


@pytest.mark.parametrize("number", range(len(STUDIES)))
def test_studies(cli, number):
    write_files()
    study = tomllib.loads(STUDIES[number])
    assert cli("assess", write_study(study), "--jobs=1").code == 0
    rng = np.random.default_rng(number)
    codes = Counter()
    for _ in range(60):
        place, value = random_change(rng, study)
        command = rng.choice(["check", "assess"])
        run = cli(
            command, write_study(mutated(study, place, value)), *["--json"][: rng.integers(2)]
        )
        assert run.code == 0 or (run.code, run.err.count("\n")) == (2, 1), (place, value)
        codes[run.code] += 1
    assert min(codes[0], codes[2]) >= 3


@pytest.mark.slow
@pytest.mark.parametrize("source", ["design.json", "verify.json", "risk.json", "new"])
def test_results(cli, source):
    shutil.copytree(DATA / "format_1", ".", dirs_exist_ok=True)
    if source == "new":
        source = "new.json"
        assert cli("assess", write(STUDIES[0], "new.toml"), "-o", source).code == 0
    with open(source) as file:  # noqa: PTH123
        result = json.load(file)
    kept = {
        key: result[key] for key in ("format", "version", "command", "study", "warnings", "saved")
    }
    rng = np.random.default_rng(0)
    codes = Counter()
    for attempt in range(40):
        place, value = random_change(rng, kept)
        changed = write(json.dumps(mutated(kept, place, value)), "changed.json")
        run = cli("report" if attempt % 8 == 0 else "assess", changed, "--jobs=1")
        assert run.code in (0, 2), (place, value)
        codes[run.code] += 1
    assert min(codes[0], codes[2]) >= 3


@pytest.mark.parametrize(
    "text",
    [
        "a = " + "[" * 5000 + "]" * 5000,
        "a = " + "{a = " * 200 + "1" + "}" * 200,
        "[" + "a." * 3000 + "a]",
        '{"a":' * 100_000,
        '{"format": 1, "study": ' + "[" * 500 + "]" * 500 + "}",
        STUDIES[0].replace("4e5", "9" * 400),
        STUDIES[0].replace("seed = 1", "seed = " + "9" * 5000),
        '{"format": ' + "9" * 5000 + "}",
    ],
    ids=range(8),
)
def test_deep_nests_and_long_integers(cli, text):
    run = cli("assess", write(text))
    assert run.code == 2 and ("nested" in run.err or "digits" in run.err)


PIECES = [
    "",
    "0",
    "-",
    "e999",
    ",",
    ";",
    "\t",
    " ",
    "\n",
    '"',
    "(",
    ")",
    "#",
    "%",
    "x10^",
    "/0",
    "nan",
]


def scrambled(rng, text):
    """Return a text with a few pieces cut out or put in, mostly near its start."""
    for _ in range(rng.integers(1, 4)):
        start = rng.integers(min(len(text), rng.choice([60, 200, 10**6])) + 1)
        rest = text[start + rng.choice([0, 1, 5, 10**6], p=[0.4, 0.3, 0.25, 0.05]) :]
        text = text[:start] + PIECES[rng.integers(len(PIECES))] + rest
    return text


@pytest.mark.filterwarnings("ignore::tmdi.TmdiWarning")
@pytest.mark.parametrize(
    ("read", "texts"),
    [
        (tmdi.read_record, FILES | SHAPES),
        (partial(tmdi.read_storeys, damping=0.03), TABLES),
        (tmdi.read_spectrum, SPECTRA),
        (partial(tmdi.read_hazard, measure="PGA"), HAZARDS),
        (tmdi.read_matrix, MATRICES),
    ],
    ids=["record", "storeys", "spectrum", "hazard", "matrix"],
)
def test_a_scrambled_file_is_read_or_refused(tmp_path, read, texts):
    rng = np.random.default_rng(0)
    refused = 0
    for text in [*texts.values()] * 5:
        (tmp_path / "file").write_text(scrambled(rng, text), encoding="utf-8")
        try:
            read(tmp_path / "file")
        except tmdi.InputError:
            refused += 1
    assert len(texts) < refused < 5 * len(texts)
