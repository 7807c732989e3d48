"""The nonlinear keys in studies and tables: each is read right and used, or is refused."""

import math
import pickle
import re
import runpy
import shutil
from dataclasses import replace
from hashlib import sha256
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import tmdi
from tests.cases import DATA, ROOT, write
from tests.nonlinear.cases import (
    ELASTIC,
    FIXED_DEVICE,
    FREE_DEVICE,
    QUAKE,
    REFERENCE,
    STUDY,
    TID,
    YIELDING,
    strong,
)
from tmdi._runtime.codec import decode, encode

YIELD = 'yield_drifts = "2 cm"\nhardening = "5 %"'
LINEAR = STUDY.replace(YIELD, "")
BY_TABLE = '[structure]\ntable = "t.csv"\ndamping = 0.03\n'
HEADINGS = "Storey,Height (m),Mass (t),Stiffness (kN/mm)"


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def table(heading, upper, lower):
    write(f"{HEADINGS},{heading}\n2,3,400,120,{upper}\n1,4,400,160,{lower}\n", "t.csv")
    return "t.csv"


def yield_drifts(frame):
    return list(frame.parameters()["yield_drifts"])


@pytest.mark.parametrize(
    "keys",
    [
        'yield_drifts = ["35 mm", inf]',
        'yield_drifts = { unit = "cm", values = [3.5, inf] }',
        'yield_drift_ratios = ["1 %", "inf"]',
        'yield_shears = ["5600 kN", inf]',
    ],
)
def test_the_forms_of_yield(keys, cli):
    study = tmdi.load_study(write(STUDY.replace('yield_drifts = "2 cm"', keys)))
    assert yield_drifts(study.structure) == approx([0.035, math.inf])
    again = tmdi.load_study(cli("check", "study.toml", "--json").json["study"])
    assert yield_drifts(again.structure) == yield_drifts(study.structure)


@pytest.mark.parametrize(
    ("heading", "upper", "lower"),
    [
        ("Yield drift (mm)", 15, 20),
        ("Drift at yield [cm]", 1.5, 2),
        ("Yield displacement (m)", 0.015, 0.02),
        ("Yield shear (kN)", 1800, 3200),
        ("Storey yield strength (MN)", 1.8, 3.2),
        ("yield_force_kN", 1800, 3200),
        ("Yield drift (%)", 0.5, 0.5),
        ("Yield drift ratio", 0.005, 0.005),
        ("Yield drift angle (rad)", 0.005, 0.005),
        ("Yield shear (kN),Yield drift (mm)", "1800,15.1", "3200,20"),
        ("Yield stress (MPa),Yield drift (mm)", "355,15", "355,20"),
    ],
)
def test_yield_from_a_table(heading, upper, lower):
    assert yield_drifts(tmdi.read_storeys(table(heading, upper, lower), 0.03)) == approx(
        [0.02, 0.015]
    )


@pytest.mark.parametrize(
    ("heading", "upper", "lower"),
    [
        ("Hardening", 0.1, 0.05),
        ("Hardening ratio (%)", 10, 5),
        ("Post-yield stiffness ratio", 0.1, 0.05),
        ("Post-yield stiffness (kN/mm)", 12, 8),
    ],
)
def test_hardening_from_a_table(heading, upper, lower):
    name = table(f"Yield drift (mm),{heading}", f"15,{upper}", f"20,{lower}")
    assert list(tmdi.read_storeys(name, 0.03).hardening) == approx([0.05, 0.1])
    name = table(heading, upper, lower)
    with pytest.warns(tmdi.TmdiWarning, match="beside no yield values"):
        assert tmdi.read_storeys(name, 0.03).hardening is None
    frame = tmdi.load_study(write(BY_TABLE + 'yield_drifts = "2 cm"')).structure
    assert list(frame.hardening) == approx([0.05, 0.1])


def test_what_a_table_leaves_open():
    assert yield_drifts(tmdi.read_storeys(table("Yield drift (mm)", "elastic", 20), 0.03)) == [
        0.02,
        math.inf,
    ]
    assert tmdi.read_storeys("t.csv", 0.03, yields=False).yield_drifts is None
    assert (
        yield_drifts(tmdi.load_study(write(BY_TABLE + "yield_shears = 1.2e6")).structure)[1] == 0.01
    )

    with pytest.warns(tmdi.TmdiWarning, match='yield_shear = "Vy'):
        assert tmdi.read_storeys(table("Vy (kN)", 1800, 3200), 0.03).yield_shears is None
    chosen = tmdi.read_storeys("t.csv", 0.03, columns={"yield_shear": "Vy"})
    assert yield_drifts(chosen) == approx([0.02, 0.015])
    with pytest.warns(tmdi.TmdiWarning, match="'Yield point' is not understood"):
        tmdi.read_storeys(table("Yield point", 15, 20), 0.03)

    write("Level,Yield shear (kN)\n1,3200\n2,1800\n", "y.csv")
    assert yield_drifts(tmdi.read_storeys([table("Note", "a", "b"), "y.csv"], 0.03)) == approx(
        [0.02, 0.015]
    )


@pytest.mark.parametrize(
    ("heading", "upper", "lower", "said"),
    [
        ("Yield shear (kN),Yield drift (mm)", "1800,15", "3200,30", "storey 1 do not agree"),
        ("Yield drift", 15, 20, "unit"),
        ("Yield drift (mm)", "", 20, "yields = false"),
        ("Yield drift (mm)", -15, 20, "must be positive"),
        ("Yield shear X (kN),Yield shear Y (kN)", "1,1", "1,1", "could each be"),
    ],
)
def test_tables_that_are_refused(heading, upper, lower, said):
    with pytest.raises(tmdi.InputError, match=said):
        tmdi.read_storeys(table(heading, upper, lower), 0.03)


def test_a_result_of_release_1_stays_linear_though_its_table_has_yield_values():
    saved = (DATA / "format_1" / "design.json").read_text()
    old = (DATA / "format_1" / "storeys.csv").read_bytes()
    heading, *rows = old.decode().splitlines()
    new = "\n".join([f"{heading},Yield drift (mm)", *(f"{row},20" for row in rows)]).encode()
    Path("storeys.csv").write_bytes(new)
    write(saved.replace(sha256(old).hexdigest(), sha256(new).hexdigest()), "design.json")
    assert tmdi.load_result("design.json").study.structure.yield_drifts is None
    shutil.copy(DATA / "format_1" / "study.toml", ".")
    assert tmdi.load_study("study.toml").structure.yield_drifts is not None


@pytest.mark.parametrize(
    ("damping", "at_one_metre_a_second"),
    [
        ("2e6", 2e6),
        ('"2000 kN"', 2e6),
        ('"2000 kN s/m"', 2e6),
        ('"2000 kN (s/m)^0.4"', 2e6),
        ('"100 kN (s/mm)^0.4"', 1e5 * 1000**0.4),
        ('"100 kN/(mm/s)^0.4"', 1e5 * 1000**0.4),
        ('"100 kN s^0.4/cm^0.4"', 1e5 * 100**0.4),
        ('"50 kip (s/in)^alpha"', 50 * 4448.2216 / 0.0254**0.4),
        ('{ unit = "kN (s/mm)^0.4", values = [100] }', 1e5 * 1000**0.4),
    ],
)
def test_the_unit_of_a_power_law(damping, at_one_metre_a_second):
    keys = f'kind = "damper"\ntopologies = [[1, 0]]\ndamping = {damping}\ndamping_exponent = 0.4'
    (device,) = tmdi.load_study(write(f"{LINEAR}[device]\n{keys}")).devices()
    assert device.damping == approx(at_one_metre_a_second)


def test_a_network_of_nonlinear_elements_is_the_device_with_attachments():
    network = """[device]
kind = "network"
topologies = [[1, 0]]
elements = [
  { kind = "power-damper", parameter = "c", exponent = "a", nodes = ["floor", "node"] },
  { kind = "stop", parameter = "buffer", stroke = "gap", nodes = ["floor", "node"] },
  { kind = "friction", parameter = "cap", nodes = ["node", "inerter_floor"] },
]
c = "60 kN (s/mm)^0.4"
a = 0.4
buffer = "50 kN/mm"
gap = "1 cm"
cap = "500 kN"
"""
    attached = """[device]
kind = "damper"
topologies = [[1, 0]]
damping = "60 kN (s/mm)^0.4"
damping_exponent = 0.4
stop = { stroke = "1 cm", stiffness = "50 kN/mm" }
force_cap = "500 kN"
"""
    devices = [tmdi.load_study(write(STUDY + text)).devices() for text in (network, attached)]
    first, second = (tmdi.history(YIELDING, strong(), one).peaks for one in devices)
    assert first == approx(second, rel=1e-3, abs=1e-5)
    assert min(first["slip"], first["stop_force"]) > 0.001
    assert decode(encode(devices)) == pickle.loads(pickle.dumps(devices)) == devices


def test_a_parameter_of_release_1_keeps_the_name_of_an_attachment():
    parts = [tmdi.Spring("stop", "floor", "a"), tmdi.Dashpot("damping", "a", "inerter_floor")]
    parts.append(tmdi.Spring("force_cap", "a", "inerter_floor"))
    kind = tmdi.network(parts)
    values = {"stop": 1e8, "damping": 1e6, "force_cap": 1e6}
    space = tmdi.DeviceSpace(kind, [[1, 0]], **values)
    best = tmdi.optimise(ELASTIC, QUAKE, tmdi.Limits(drift=0.1), space).best
    assert best.route != "simulation"
    assert best.devices[0].parameters == values
    assert decode(encode(best.devices)) == best.devices


MATRICES = "mass_matrix = 'm.txt'\nstiffness_matrix = 'm.txt'"
FRAME_KEYS = 'masses = "400 t"\nstiffnesses = ["160 MN/m", "120 MN/m"]'
HTMD = '[device]\nkind = "htmd"\ntopologies = [2]\nmass = 1e4\nstiffness = 1e6\nloss_factor = 0.3\n'


@pytest.mark.parametrize(
    ("command", "text", "said"),
    [
        ("assess", STUDY.replace(YIELD, f"{YIELD}\nloss_factor = 0.1"), "use viscous damping"),
        ("assess", STUDY + HTMD, "use viscous damping"),
        ("assess", LINEAR + HTMD + "force_cap = 1e5", "use viscous damping"),
        ("assess", LINEAR + HTMD + "damping_exponent = 0.5", "no dashpot called `damping`"),
        ("assess", STUDY.replace(FRAME_KEYS, MATRICES), "yield_drifts needs storeys"),
        ("assess", STUDY + '[objective]\nkind = "peak-gain"', "has no peak gain"),
        ("assess", STUDY + '[objective]\nkind = "variance"', "no stationary variance"),
        ("assess", STUDY + 'route = "schur"', "leave the route out"),
        ("assess", STUDY.replace('"2 cm"', '"-2 cm"'), "must be positive.*has inf"),
        ("assess", STUDY.replace('"2 cm"', "0"), "must be positive"),
        ("assess", STUDY.replace('"2 cm"', "[0.02, 0.02, 0.02]"), "unequal length"),
        ("assess", STUDY.replace(YIELD, f"{YIELD}\nyield_shears = 1e6"), "keep one of them"),
        ("assess", STUDY.replace('"5 %"', "5"), "for 5 % write 0.05"),
        ("assess", STUDY.replace('"5 %"', "-0.02"), "p_delta for gravity"),
        ("assess", STUDY.replace('yield_drifts = "2 cm"', ""), "no storey yields"),
        ("assess", STUDY.replace(YIELD, 'hysteresis = "bouc-wen"'), "no storey yields"),
        ("assess", STUDY.replace(YIELD, f'{YIELD}\nhysteresis = "bouc wen"'), "mean 'bouc-wen'"),
        ("assess", STUDY.replace('heights = "3.5 m"', "p_delta = true"), "needs storey heights"),
        ("assess", STUDY.replace('"3.5 m"', '"3.5 cm"\np_delta = true'), "buckles"),
        ("assess", STUDY.replace('duration = "4 s"', ""), "duration"),
        ("assess", LINEAR.replace('drift = "5 cm"', "ductility = 3"), "needs storeys that yield"),
        ("assess", LINEAR + FIXED_DEVICE + "damping_exponent = 40", "must be from 0.05 to 3"),
        ("assess", LINEAR + FIXED_DEVICE + "force_cap = 0", "must be positive"),
        ("assess", LINEAR + FIXED_DEVICE + 'stop = "4 cm"', "its stroke and its stiffness"),
        ("assess", LINEAR + FIXED_DEVICE + "stop = { stroke = 0.04 }", "and its stiffness"),
        (
            "assess",
            LINEAR + FREE_DEVICE + 'damping = "5 kN s/mm"\ndamping_exponent = 0.4',
            "at which speed",
        ),
        (
            "assess",
            LINEAR + FREE_DEVICE + 'damping = "5 kN (s/m)^0.3"\ndamping_exponent = 0.4',
            "has the power 0.3",
        ),
        ("verify --sampler=importance-sampling", STUDY, "subset-simulation"),
        ("verify --sampler=subset-simulation", LINEAR, "importance-sampling"),
        ("verify --refine", STUDY + FREE_DEVICE, "leave out refine"),
        ("layout", STUDY + FREE_DEVICE.replace("tid", "fsi"), "needs a linear model"),
    ],
)
def test_what_cannot_apply_is_refused(command, text, said, cli):
    run = cli(*command.split(), write(text))
    assert run.code == 2
    assert re.search(said, run.err), run.err


@pytest.mark.parametrize(
    "call",
    [
        lambda frame, device: tmdi.frequency_response(frame, device),
        lambda frame, device: tmdi.transmissibility(frame, device),
        lambda frame, device: tmdi.to_control(frame, None, device),
        lambda frame, device: tmdi.plot_frequency_response(frame, device),
    ],
)
@pytest.mark.parametrize("model", [(YIELDING, TID), (ELASTIC, replace(TID, force_cap=1e6))])
def test_linear_views_refuse(call, model):
    with pytest.raises(tmdi.InputError, match="not defined for a nonlinear model"):
        call(*model)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ("yield_drifts = 20", "may be in mm"),
        ("yield_drift_ratios = 0.5", "per cent"),
        ("yield_shears = 3200", "in kN"),
    ],
)
def test_a_likely_slip_warns(keys, said, cli):
    run = cli("check", write(STUDY.replace('yield_drifts = "2 cm"', keys)))
    assert (run.code, said in run.err) == (0, True)


def test_a_hand_rule_says_that_it_knows_no_yield():
    with pytest.warns(tmdi.TmdiWarning, match="before it yields"):
        assert tmdi.den_hartog_tmd(YIELDING, 1e4) == tmdi.den_hartog_tmd(ELASTIC, 1e4)


def record_file():
    record = strong(samples=150)
    np.savetxt("r.txt", np.c_[record.time, record.acceleration], header="time (s) a (m/s^2)")
    return "r.txt"


@pytest.mark.parametrize("text", [STUDY + FIXED_DEVICE, LINEAR + FIXED_DEVICE + "force_cap = 3e5"])
@pytest.mark.slow
def test_assess_verify_and_size_are_simulated(text, cli):
    study = write(text)
    found = cli("assess", study, "--json", "--jobs=1").json
    assert found["route"] == "simulation"
    assert found["failure_probability"] == approx(found["simulation"]["probability"])
    checked = cli("verify", study, "--json", "--jobs=1", "--cov=0.1").json
    assert checked["simulation"] == found["simulation"]
    assert "formula" not in cli("verify", study, "--jobs=1", "--cov=0.1").out
    sized = cli("size", "ball-screw", study, "-s", "radius=0.3", "-s", "lead=0.02", "--json").json
    assert sized["built"]["route"] == "simulation"
    assert sized["built"]["devices"][0].get("force_cap") == found["devices"][0].get("force_cap")


def test_size_checks_a_helical_inerter_with_its_true_law(cli):
    study = write(LINEAR.replace('"5 cm"', '"4 cm"') + FIXED_DEVICE)
    found = cli("size", "helical", study, "--true-law", "--json").json
    built, true = (found[key] for key in ("built", "with_true_law"))
    assert built["route"] == true["route"] == "simulation"
    assert true["devices"][0]["drag"] > 0
    assert true["failure_probability"] == approx(built["failure_probability"], rel=0.5)


def test_history_gives_energy_and_loops(cli):
    study = write(STUDY + FIXED_DEVICE)
    (found,) = cli("history", study, record_file(), "--json", "-o", "h.csv").json["records"]
    assert sum(found["energy"]["shares"].values()) == approx(1, abs=0.005)
    assert found["bare_energy"]["shares"]["devices"] == 0
    columns = pd.read_csv("h.csv")
    loop = np.trapezoid(columns["storey_shear_1"], columns["drift_1"])
    assert loop == approx(found["energy"]["by_storey"]["1"], rel=0.05)
    assert "yielding of the storeys" in cli("history", study, "r.txt").out


@pytest.mark.filterwarnings("ignore::tmdi.TmdiWarning")
def test_a_saved_design_loads_and_is_reported_with_loops_and_ductility(cli):
    device = (
        FREE_DEVICE + 'frequency_ratio = 0.9\nstop = { stroke = "9 cm", stiffness = "90 MN/m" }'
    )
    assert cli("design", write(STUDY + device), "-o", "d.json", "--jobs=1").code == 0
    saved = tmdi.load_result("d.json")
    assert saved.result.best.linear.assessment.simulation.probability > 0
    assert saved.result.best.devices[0].stop == (0.09, 9e7)
    assert saved.study.spaces[0].parameters["stop_stroke"] == approx(0.09)
    page = tmdi.to_html(saved.study, saved.result)
    for words in ("Ductility up the height", "Storey 1 under", "Linear design", "starts at rest"):
        assert words in page
    assert "stay linear" not in page
    assert "no check by simulation" not in page


def test_the_example_on_isolators(cli):
    text = (ROOT / "examples" / "base_isolation.toml").read_text() + "[method]\ncov = 0.15\n"
    with_device = cli("assess", write(text), "--json", "--jobs=1").json
    bare = cli("assess", write(text.split("[device]")[0]), "--json", "--jobs=1").json
    assert with_device["simulation"]["first_failures"]["drift_1"] > 0.9
    assert with_device["failure_probability"] < bare["failure_probability"] / 2


@pytest.mark.slow
def test_the_example_of_rising_intensity(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(ROOT / "examples" / "does_it_still_help.py")["main"](levels=[0.09, 0.15])
    printed = capsys.readouterr().out.partition("yield at 3 cm")[2].splitlines()[2:]
    at_design_level = [float(line.split()[-2]) for line in printed[:3]]
    expected = [REFERENCE[name]["probability"] for name in ("bare", "tmd", "tmdi")]
    assert at_design_level == approx(expected, rel=0.15)
    assert (tmp_path / "still_helps.png").read_bytes().startswith(b"\x89PNG")
