import io
import os
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import tmdi
from tests.cases import BARE_STUDY, DEVICE, FIXED_STUDY, FRAME, FREE_STUDY, LIMITS, QUAKE, G, write

pytestmark = pytest.mark.filterwarnings("ignore:the answer rests on drifts")
LEVELS = np.geomspace(0.05, 60, 12)
HAZARD = tmdi.Hazard(LEVELS, 0.02 * LEVELS**-3.0)


def test_a_lognormal_fragility_under_a_power_law():
    expected = 0.02 * 4.0**-3 * np.exp(3**2 * 0.5**2 / 2)
    assert HAZARD.annual_rate(tmdi.LognormalFragility(4.0, 0.5)) == approx(expected, rel=1e-4)


def test_a_curve_that_ends_too_soon_warns():
    with pytest.warns(tmdi.TmdiWarning, match="before the integral has converged"):
        tmdi.Hazard(LEVELS[:7], HAZARD.rates[:7]).annual_rate(tmdi.LognormalFragility(4.0, 0.5))


@pytest.mark.filterwarnings("ignore:the limit on")
@pytest.mark.parametrize("device", [None, DEVICE])
def test_fragility_against_simulation(device):
    result = tmdi.risk(FRAME, QUAKE, LIMITS, device, HAZARD, duration=15, jobs=1)
    curve = result.fragility
    assert (np.diff(curve.probability) >= 0).all()
    assert (curve.probability[0], curve(1e4)) == approx((0, 1), abs=1e-9)
    for factor in (0.6, 0.8, 0.95, 1.1, 1.3, 2, 30):
        level = factor * curve.lognormal.median
        quake = replace(QUAKE, rms=QUAKE.rms * level / result.own_level)
        truth = tmdi.verify(FRAME, quake, LIMITS, device, duration=15, seed=7, jobs=1, cov=0.03)
        assert curve(level) == approx(truth.simulation.probability, abs=0.05)
    assert result.annual_rate == approx(HAZARD.annual_rate(curve.lognormal), rel=0.05)
    assert result.probability == approx(1 - np.exp(-50 * result.annual_rate))


@pytest.mark.parametrize("measure", ["PGA", "SA(1.0)"])
def test_a_level_is_the_motions_median(measure):
    oscillator = tmdi.ShearFrame(1.0, 4 * np.pi**2, 0.05)
    peaks = tmdi.peak_demands(oscillator, QUAKE, level=3.0, measure=measure, duration=15).peaks
    found = peaks["acceleration_0"] if measure == "PGA" else peaks["drift_1"] * 4 * np.pi**2
    assert np.median(found) == approx(3.0, rel=0.04)


def test_uncertain_limits_widen_the_fragility_by_their_dispersion():
    limits, options = tmdi.Limits(drift=0.05), {"duration": 15, "earthquakes": 0, "jobs": 1}
    uncertainty = tmdi.Uncertainty({"drift": tmdi.Scatter("lognormal", 0.3)}, samples=128)
    sharp, wide = (
        tmdi.risk(FRAME, QUAKE, limits, uncertainty=u, **options) for u in (None, uncertainty)
    )
    expected = np.hypot(sharp.fragility.lognormal.dispersion, np.log1p(0.09) ** 0.5)
    assert wide.fragility.lognormal.dispersion == approx(expected, rel=0.04)


def test_the_annual_rate_as_an_objective():
    space, options = tmdi.DeviceSpace("tmd", [10], mass_ratio=0.02), {"duration": 15, "jobs": 1}
    best = tmdi.optimise(
        FRAME, QUAKE, LIMITS, space, objective=tmdi.AnnualRate(HAZARD), **options
    ).best
    other = tmdi.optimise(FRAME, QUAKE, LIMITS, space).best
    ours, theirs = (
        tmdi.risk(FRAME, QUAKE, LIMITS, d.devices, HAZARD, earthquakes=0, **options)
        for d in (best, other)
    )
    assert best.objective == approx(ours.annual_rate, rel=2e-3)
    assert ours.annual_rate <= theirs.annual_rate < theirs.bare.annual_rate


def test_trade_off_and_the_smallest_device(cli):
    space = tmdi.DeviceSpace("tmd", [10])
    given = FRAME, QUAKE, LIMITS, space, "mass_ratio", [0.01, 0.02, 0.05]
    curve = tmdi.trade_off(*given, duration=15, jobs=1)
    assert curve.probabilities == approx(
        1 - np.exp(-15 * np.array([7.985e-3, 2.006e-3, 1.518e-4])), 2e-3
    )
    least = tmdi.trade_off(*given, target=1 - np.exp(-15 * 6.9279e-4), duration=15, jobs=1)
    assert least.values == approx([0.03], rel=0.01)
    with pytest.raises(tmdi.InputError, match=r"the lowest is 0\.002"):
        tmdi.trade_off(*given, target=1e-6, duration=15, jobs=1)
    forces = "--over", "inerter_force", "--values", "5 MN,50 MN", "--jobs=1"
    weak, strong = cli("tradeoff", write(FREE_STUDY), *forces, "--json").json["probabilities"]
    assert weak > 5 * strong == approx(5 * 15 * 2.185e-4, rel=0.01)


@pytest.mark.parametrize("objective", ["", '[objective]\ntarget = "5 %"\n'])
def test_a_study_need_not_give_the_size_that_is_traded_off(cli, objective):
    write(BARE_STUDY + '[device]\nkind = "tmd"\ntopologies = [10]\n' + objective)
    sizes = "--over=mass_ratio", "--values=0.02", "--jobs=1"
    found = cli("tradeoff", "study.toml", *sizes, "--json").json
    assert found["probabilities"] == approx([1 - np.exp(-15 * 2.006e-3)], rel=2e-3)


OPENQUAKE = "lon,lat,depth,poe-0.1000000,poe-2e-01,poe-0.4,poe-0.8\n"
OPENQUAKE += "1,2,0,0.9,0.8,0.1,0\n1,3,0,1.0,0.5,0.5,0.0\n"
NSHMP = "name,lon,lat,0.2,0.4,0.8\nSite A,1,2,1,1,1\nSite B,1,3,0.013863,0.013863,0.0\n"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (
            "#,,,\"generated_by='OpenQuake', investigation_time=50.0, imt='SA(1.0)'\"\n"
            + OPENQUAKE,
            {"site": 2},
        ),
        ('# mean, investigation_time=50, imt="SA(1)"\n' + OPENQUAKE, {"site": 2}),
        (
            "#\"investigation_time='50.0', imt=SA(1.0)\"\ncustom_site_id,"
            + OPENQUAKE.replace("\n1,2", "\nx,1,2").replace("\n1,3", "\ny,1,3"),
            {"site": "y"},
        ),
        (NSHMP, {"site": "Site B", "values": "rate", "measure": "SA(1.0)"}),
        (
            NSHMP.replace(",", ";").replace(".", ","),
            {"site": 2, "values": "rate", "measure": "sa(1)"},
        ),
        ("SA(1.0) (g),Annual rate\n0.2,0.013863\n0.4,0.013863\n0.8,0\n", {}),
        (
            "0.2 0.5\n0.4 0.5\n0.8 0\n",
            {"values": "probability", "investigation_time": 50, "units": "g", "measure": "SA(1.0)"},
        ),
    ],
    ids=range(7),
)
def test_hazard_files(tmp_path, text, options):
    (tmp_path / "h.csv").write_text(text)
    hazard = tmdi.read_hazard(tmp_path / "h.csv", **options)
    assert (hazard.measure, list(hazard.levels / G)) == ("SA(1.0)", approx([0.2, 0.4, 0.8]))
    assert list(hazard.rates) == approx([0.013863, 0.013863, 0], rel=1e-4)
    assert hazard.annual_rate(lambda level: 1.0 * (level > 0.3 * G)) == approx(0.013863, rel=1e-4)


@pytest.mark.parametrize(
    ("options", "words"),
    [({}, "2 sites"), ({"site": 3}, "no site 3"), ({"site": 2}, "does not state its values"),
     ({"site": 2, "values": "rate"}, "does not state its measure")],
)  # fmt: skip
def test_what_a_hazard_file_lacks_is_asked_for(tmp_path, options, words):
    (tmp_path / "h.csv").write_text(NSHMP)
    with pytest.raises(tmdi.InputError, match=words):
        tmdi.read_hazard(tmp_path / "h.csv", **options)


def test_public_hazard_files(samples):
    options = {"values": "rate", "measure": "SA(1.0)", "site": "Oakland CA"}
    hazard = tmdi.read_hazard(samples / "hazard/nshmp_sites_SA1P0_total.csv", **options)
    assert (hazard.levels[9] / G, hazard.rates[9], hazard.rates[-1]) == approx(
        (0.0961, 1.0485045e-3, 0)
    )


def test_risk_command(cli):
    np.savetxt("hazard.txt", np.column_stack([LEVELS / G, HAZARD.rates]), header="PGA (g) rate")
    text = FIXED_STUDY.replace("damping = 0.03", "damping = 0.03\nheights = 3.5")
    study = write(text + '[hazard]\nfile = "hazard.txt"\nyears = 30')
    document = cli("risk", study, "--json", "--demands", "d.csv", "--count", 300, "--jobs=1").json
    assert document["probability"] == approx(1 - np.exp(-30 * document["annual_rate"]))
    assert document["annual_rate"] < document["bare"]["annual_rate"] / 2
    assert len(document["fragility"]["intensity"]) == len(document["fragility"]["probability"])
    assert any("taken as linear" in warning for warning in document["warnings"])
    table = pd.read_csv("d.csv", index_col=0)
    assert (table.shape, list(table.loc["Units", ["PFA-0-1", "PID-10-1"]])) == (
        (301, 21),
        ["mps2", "rad"],
    )
    assert "annual failure rate" in cli("risk", study, "--jobs=1").out


PELICUN = """
import sys
from pelicun.assessment import Assessment
demand = Assessment({"Verbose": False}).demand
demand.load_sample(sys.argv[1])
demand.sample.to_csv(sys.argv[2])
"""


@pytest.mark.skipif(
    "TMDI_PELICUN" not in os.environ, reason="TMDI_PELICUN names no Python with pelicun"
)
def test_pelicun_loads_the_demands(tmp_path):
    demands = tmdi.peak_demands(replace(FRAME, heights=3.5), QUAKE, DEVICE, count=50, duration=15)
    (tmp_path / "in.csv").write_text(demands.to_pelicun())
    command = [os.environ["TMDI_PELICUN"], "-c", PELICUN, "in.csv", "out.csv"]
    subprocess.run(command, check=True, cwd=tmp_path, capture_output=True)
    loaded = pd.read_csv(
        io.StringIO(Path(tmp_path, "out.csv").read_text()), header=[0, 1, 2], index_col=0
    )
    assert list(loaded["PFA", "0", "1"]) == approx(list(demands.peaks["acceleration_0"]))
    assert list(loaded["PFA", "10", "1"]) == approx(list(demands.peaks["acceleration_10"]))
    assert list(loaded["PID", "3", "1"]) == approx(list(demands.peaks["drift_3"] / 3.5))
    assert loaded["PID", "1", "1"].corr(loaded["PID", "2", "1"]) > 0.9
