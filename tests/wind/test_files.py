"""Files of wind loads, and the sections that name them."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from pytest import approx

import tmdi
from tests.cases import write

pytestmark = pytest.mark.filterwarnings("ignore:the loads last only")

FORCES = np.random.default_rng(0).normal(2, 1, (3, 2, 200)).round(4)
"""By component, floor and sample."""
OF_A_MODEL = {"B": 0.1, "D": 0.1, "H": 0.4, "fs": 500, "Vref": 10}
OF_A_MODEL |= dict(zip(("Fx", "Fy", "Tz"), FORCES.tolist(), strict=True))
BUILDING = {"masses": ["900 t"] * 2, "stiffnesses": "5 MN/m", "heights": "80 m", "damping": 0.01}
CODE = {"kind": "wind", "speed": "22 m/s", "terrain": "III", "width": "40 m", "drag": 1.3}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(json.dumps(OF_A_MODEL), "model.json")


def event(**changes):
    names = [(floor, dof) for floor in (2, 1) for dof in (1, 2, 6)]
    series = [
        {"name": f"{floor}_{dof}", "data": FORCES[[1, 2, 6].index(dof), floor - 1].tolist()}
        for floor, dof in names
    ]
    patterns = [
        {"timeSeries": f"{floor}_{dof}", "floor": str(floor), "dof": dof} | changes
        for floor, dof in names
    ]
    found = {"dT": 0.2, "timeSeries": series, "pattern": patterns}
    return write(json.dumps({"Events": [found]}), "EVENT.json")


def table(header, columns, name="loads.csv", delimiter=","):
    np.savetxt(name, np.transpose(columns), "%.6g", delimiter, header=header, comments="")
    return name


def study(excitation, **others):
    return tmdi.load_study({"structure": BUILDING, "excitation": excitation, **others})


@pytest.mark.parametrize("name", ["model.json", "model.mat"])
def test_a_model_s_loads_are_scaled_to_the_building(name):
    scipy.io.savemat("model.mat", OF_A_MODEL)
    tunnel = tmdi.read_wind_tunnel(name, speed=30, length_scale=400)
    assert tunnel.dt == approx(0.002 * 400 / 3) and tunnel.height == approx(160)
    assert tunnel.along == approx(FORCES[0] * 1200**2)
    assert tunnel.across == approx(FORCES[1] * 1200**2)
    assert tunnel.torsion == approx(FORCES[2] * 1200**2 * 400)


def test_an_event_is_at_full_scale_and_another_speed_changes_its_time_too():
    tunnel = tmdi.read_wind_tunnel(event(), units="kN")
    assert tunnel.dt == 0.2 and tunnel.torsion == approx(1e3 * FORCES[2])
    faster = tmdi.read_wind_tunnel(event(value=2), units="kN", speed=30, model_speed=20)
    assert faster.dt == approx(0.2 / 1.5) and faster.along == approx(4.5e3 * FORCES[0])
    with pytest.warns(tmdi.TmdiWarning, match="states no unit"):
        assert tmdi.read_wind_tunnel(event()).along == approx(FORCES[0])


TIME = 0.2 * np.arange(200)


@pytest.mark.parametrize(
    ("header", "columns", "options"),
    [
        ("Time (s),Fx_1 (kN),Fx_2 (kN)", [TIME, *FORCES[0]], {}),
        ("t [ms],Floor 2 [N],Floor 1 [N]", [1e3 * TIME, *(1e3 * FORCES[0, ::-1])], {}),
        ("", [TIME, *FORCES[0]], {"units": "kN"}),
        ("", FORCES[0], {"units": "kN", "dt": 0.2}),
        (
            "Time,Fx1 (kN),Fy1 (kN),Mz1 (kN m),Fx2 (kN),Fy2 (kN),Mz2 (kN m)",
            [TIME, *FORCES[:, 0], *FORCES[:, 1]],
            {},
        ),
    ],
)
def test_a_table_however_it_is_headed(header, columns, options):
    tunnel = tmdi.read_wind_tunnel(table(header, columns), **options)
    assert tunnel.dt == approx(0.2) and tunnel.along == approx(1e3 * FORCES[0])
    if "Mz" in header:
        assert np.array([tunnel.across, tunnel.torsion]) == approx(1e3 * FORCES[1:])


@pytest.mark.parametrize(
    ("header", "columns", "message"),
    [
        ("Time (s),Fx_1,Fx_2", [TIME, *FORCES[0]], "unit"),
        ("Time (s),Fx_1 (N),Fx_3 (N)", [TIME, *FORCES[0]], "floor 2 has no load"),
        ("Time (s),Fx_1 (N),Fx 1 (N)", [TIME, *FORCES[0]], "floor 1 has two loads"),
        ("Time (s),Fx_1 (N),Load 2 (N)", [TIME, *FORCES[0]], "which load"),
        ("Time (s),Fx_1 (N),Base shear (N)", [TIME, *FORCES[0]], "no floor's force"),
        ("Time (s),Fx_1 (N),Fx_2 (N)", [TIME**1.1, *FORCES[0]], "equal steps"),
        ("Fx_1 (N),Fx_2 (N)", FORCES[0], "give `dt`"),
    ],
)
def test_a_bad_table(header, columns, message):
    with pytest.raises(tmdi.InputError, match=message):
        tmdi.read_wind_tunnel(table(header, columns))


TUNNEL = {"kind": "wind-tunnel", "file": "model.json", "component": "along"}
SCALED = TUNNEL | {"speed": "30 m/s", "length_scale": 400}


@pytest.mark.parametrize(
    ("excitation", "message"),
    [
        (TUNNEL | {"speed": "30 m/s"}, "a scale is missing: give `length_scale`"),
        (TUNNEL | {"length_scale": 400}, "a scale is missing: give `speed`"),
        (SCALED | {"speed": 0}, "speed must be positive"),
        (SCALED | {"length_scale": 0.0025}, "write 400"),
        ({k: v for k, v in SCALED.items() if k != "component"}, "choose the `component`"),
        (CODE | {"speed": "0 m/s"}, "speed must be positive"),
        (CODE | {"width": [30, 30, 30]}, "3 values for 2 floors"),
        (CODE | {"terrain": "V"}, "unknown terrain"),
        (CODE | {"exposure": "B"}, "has no exposure"),
        (CODE | {"component": "across"}, "need the building's depth"),
        (CODE | {"component": "across", "depth": "4 m"}, "range from 3 to 6"),
        (CODE | {"direction": "y"}, "three dimensions"),
        (CODE | {"cutoff": "0.1 Hz"}, "leaves out the resonance"),
        (CODE | {"scatter": True}, "unknown key"),
    ],
)
def test_a_bad_wind(excitation, message):
    with pytest.raises(tmdi.InputError, match=message):
        study(excitation)


def test_loads_for_other_floors_or_another_height():
    three = BUILDING | {"masses": ["900 t"] * 3}
    with pytest.raises(tmdi.InputError, match="number of floors is 2 in the wind loads, but 3"):
        tmdi.load_study({"structure": three, "excitation": SCALED})
    with pytest.warns(tmdi.TmdiWarning, match="height of 80 m"):
        study(SCALED | {"length_scale": 200}, limits={"drift": 1}).assess()
    flat = {key: value for key, value in BUILDING.items() if key != "heights"}
    with pytest.raises(tmdi.InputError, match="heights"):
        tmdi.load_study({"structure": flat, "excitation": CODE})


def test_speeds_in_other_units():
    asce = {"kind": "wind", "code": "asce7", "exposure": "b", "edition": 2016}
    asce |= {"width": "100 ft", "depth": "100 ft", "drag": 1.3}
    wind = study(asce | {"speed": "115 mph"}).excitation
    assert wind.mean_speed(10) == approx(0.45 * 51.4096) and wind.own_duration() == 3600
    assert study(CODE | {"speed": "72 km/h"}).excitation.speed == approx(20)


def test_spectra_of_base_moments():
    header = "f (Hz),Along-wind one-sided ((kN m)^2/Hz),Across-wind one-sided ((kN m)^2/Hz)"
    path = table(header, [[0, 50], [4, 4], [9, 9]])
    moments = tmdi.read_base_moments(path)
    assert moments.across.density == approx([9e6 / (4 * math.pi)] * 2)

    # A white force of S per Hz gives an oscillator the variance pi f S / (4 zeta k^2).
    storey = {"masses": 1e6, "stiffnesses": 4e6, "damping": 0.02, "heights": 10}
    given = {"kind": "base-moments", "file": path, "component": "along", "mean": "5 MN m"}
    sections = {"structure": storey, "excitation": given, "limits": {"drift": 1}}
    drift = tmdi.load_study(sections).assess().response("drift_1")
    assert drift.std**2 == approx(4e6 / 10**2 / (4 * 0.02 * 4e6**2), rel=1e-3)
    assert drift.mean == approx(5e5 / 4e6)
    with pytest.raises(tmdi.InputError, match="sways at"):
        tmdi.load_study(sections | {"structure": storey | {"stiffnesses": 4e11}})


def test_the_command_runs_a_tunnel_s_loads(cli):
    lines = [f"{key} = {json.dumps(value)}" for key, value in BUILDING.items()]
    lines += ["[excitation]", *(f"{key} = {json.dumps(value)}" for key, value in SCALED.items())]
    write(json.dumps(OF_A_MODEL), "model.json")
    path = write("\n".join(["[structure]", *lines]))
    (run,) = cli("history", path, "--json").json["records"]
    drift = next(one for one in run["responses"] if one["name"] == "drift_1")
    assert drift["mean"] == approx(FORCES[0].mean(axis=1).sum() * 1200**2 / 5e6, rel=0.02)
    assert drift["rms"] == approx(math.hypot(drift["mean"], drift["std"]))
    assert cli("history", path, "-o", "runs.csv").code == 0
    assert "ground" not in Path("runs.csv").read_text()


def test_another_case_scales_base_moments_or_is_refused():
    write("Frequency (Hz),Along one-sided ((MN m)^2/Hz)\n0,1e4\n0.3,2e3\n2,1\n", "moments.csv")
    given = {"kind": "base-moments", "file": "moments.csv", "mean": "300 MN m", "speed": 20}

    def with_case(changes, **keys):
        case = {"name": "storm", "excitation": changes, "limits": {"drift": 1}}
        return study(given | keys, case=[case])

    with pytest.raises(tmdi.InputError, match="give it as `model_speed`"):
        with_case({"speed": 40})
    with pytest.raises(tmdi.InputError, match="only names the speed"):
        with_case({"return_period": 50}, model_speed=20)
    both = with_case({"speed": 40}, model_speed=20)
    calm, storm = both.excitation, both.case("storm").excitation
    assert storm.mean == approx(4 * calm.mean) and storm.along.omega == approx(2 * calm.along.omega)
    variances = [np.trapezoid(one.along.density, one.along.omega) for one in (calm, storm)]
    assert variances[1] == approx(16 * variances[0])


@pytest.mark.parametrize(
    ("wind", "message"),
    [
        (tmdi.WindTunnel(dt=0.1, along=FORCES[0]), "they may be a model's"),
        (tmdi.Wind(speed=100, terrain="III", width=40, drag=1.3), "if km/h or mph is meant"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*standard deviations")
def test_a_likely_slip_warns(wind, message):
    with pytest.warns(tmdi.TmdiWarning, match=message):
        tmdi.assess(study(CODE).structure, wind, tmdi.Limits(drift=1))
