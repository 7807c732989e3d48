"""Demands for pelicun, which is run as far as its damage calculation where it is at hand."""

import io
import os
import subprocess
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import norm

import tmdi

QUAKE = tmdi.CloughPenzien(rms=1.3, omega_g=9.42, zeta_g=0.4, omega_f=1.57, zeta_f=0.8)
ELASTIC = tmdi.ShearFrame(5e5, [4e8, 3.5e8, 3e8], damping=0.03, heights=3.5)
YIELDING = replace(ELASTIC, yield_drifts=[0.03, 0.035, np.inf], hardening=0.03)
RUBBER = tmdi.LeadRubber(mass=5e5, stiffness=1.2e7, strength=1.2e6)
PENDULUM = tmdi.FrictionPendulum(mass=5e5, radius=2.0, friction=0.08)
FRAMES = {
    "yielding": (YIELDING, 0),
    "on rubber": (tmdi.IsolatedFrame(YIELDING, RUBBER), 1),
    "on pendulums": (tmdi.IsolatedFrame(ELASTIC, PENDULUM), 1),
}
DAMAGE = """
import pandas as pd
from pelicun.assessment import Assessment
run = Assessment({"Verbose": False, "Seed": 1})
run.demand.load_sample("demands.csv")
run.demand.calibrate_model({"ALL": {"DistributionFamily": "lognormal"}})
run.demand.generate_sample({"SampleSize": 4000})
run.stories = 3
names = list(pd.read_csv("fragility.csv")["ID"])
columns = ["Units", "Location", "Direction", "Theta_0"]
marginals = pd.DataFrame([["ea", "1--3", "1", "1"]] * len(names), index=names, columns=columns)
run.asset.load_cmp_model({"marginals": marginals})
run.asset.generate_cmp_sample()
run.damage.load_model_parameters(["fragility.csv"], set(names))
run.damage.calculate()
shares = run.damage.ds_model.probabilities()
(1 - shares[0].fillna(0)).groupby(["cmp", "loc"]).mean().to_csv("damage.csv")
"""
COMPONENTS = {
    "drift_ratio": ("Peak Interstory Drift Ratio", "unitless", 0),
    "acceleration": ("Peak Floor Acceleration", "mps2", -1),
    "residual_drift_ratio": ("Residual Interstory Drift Ratio", "unitless", 0),
}
"""With the floor whose demand pelicun gives a storey, counted from that storey's own."""


def demands_of(frame, devices=None, count=200):
    return tmdi.peak_demands(frame, QUAKE, devices, count=count, duration=6, jobs=1)


@pytest.mark.parametrize("name", FRAMES)
def test_the_storeys_are_the_frames_own_and_no_column_has_a_zero(name):
    frame, slab = FRAMES[name]
    demands = demands_of(frame, count=20)
    table = pd.read_csv(io.StringIO(demands.to_pelicun()), index_col=0, skiprows=[1])
    expected = {f"{kind}-{floor}-1" for kind in ("PFA", "PID", "RID") for floor in (1, 2, 3)}
    assert set(table) == expected | {"PFA-0-1"}
    assert (table > 0).all(axis=None)
    assert list(table["PFA-0-1"]) == approx(list(demands.peaks[f"acceleration_{slab}"]))
    assert list(table["PID-3-1"]) == approx(list(demands.peaks[f"drift_{3 + slab}"] / 3.5))


@pytest.mark.skipif(
    "TMDI_PELICUN" not in os.environ, reason="TMDI_PELICUN names no Python with pelicun"
)
@pytest.mark.parametrize("name", ["yielding", "on rubber"])
def test_pelicuns_damage_is_that_of_the_peaks(name, tmp_path):
    frame, slab = FRAMES[name]
    demands = demands_of(frame)
    medians = {family: np.median(demands.peaks[f"{family}_2"]) or 0.005 for family in COMPONENTS}
    lines = [
        "ID,Incomplete,Demand-Type,Demand-Unit,Demand-Offset,Demand-Directional,"
        "LS1-Family,LS1-Theta_0,LS1-Theta_1"
    ]
    for family, (kind, unit, _) in COMPONENTS.items():
        lines.append(f"{family},0,{kind},{unit},0,1,lognormal,{medians[family]},0.4")
    (tmp_path / "fragility.csv").write_text("\n".join(lines) + "\n")
    (tmp_path / "demands.csv").write_text(demands.to_pelicun())
    subprocess.run([os.environ["TMDI_PELICUN"], "-c", DAMAGE], check=True, cwd=tmp_path)
    damaged = pd.read_csv(tmp_path / "damage.csv", index_col=[0, 1]).iloc[:, 0]
    assert len(damaged) == 9
    for (family, storey), share in damaged.items():
        peaks = demands.peaks[f"{family}_{storey + slab + COMPONENTS[family][2]}"]
        expected = norm.cdf(np.log(np.maximum(peaks, 1e-30) / medians[family]) / 0.4).mean()
        assert share == approx(expected, abs=0.04), (family, storey)


@pytest.mark.parametrize("frame", [ELASTIC, YIELDING])
def test_the_devices_strokes_and_forces(frame):
    """A damper across a storey has its drift. A TID's whole force is in its inerter."""
    across = tmdi.Damper(floor=2, inerter_floor=1, damping=3e6)
    tuned = tmdi.TID(floor=1, inerter_floor=0, inertance=2e5, stiffness=3e7, damping=1e6)
    peaks = demands_of(frame, [across, tuned], count=20).peaks
    assert peaks["stroke_1"] == approx(peaks["drift_2"], rel=1e-3)
    assert peaks["device_force_1"] == approx(peaks["damper_force_1"], rel=1e-3)
    assert peaks["device_force_2"] == approx(peaks["inerter_force_2"], rel=1e-3)
