"""Every law against real OpenSees, through the exported script."""

import json
import subprocess
import sys
from dataclasses import replace

import pytest
from pytest import approx

import tmdi
from tests.cases import DEVICE, FRAME, G
from tests.nonlinear.cases import ELASTIC, TID, strong

pytestmark = pytest.mark.usefixtures("with_opensees")


def models(frame, device):
    """Return a frame and a device for each law, sized to the frame."""
    weight = frame.total_mass * G
    yielding = replace(frame, yield_drifts=0.02, hardening=0.05, heights=3.5)
    tmd = tmdi.TMD.from_ratios(
        frame, floor=frame.floor_count, mass_ratio=0.03, frequency_ratio=0.95, damping_ratio=0.1
    )
    damper = tmdi.Damper(floor=2, inerter_floor=0, damping=0.08 * weight, damping_exponent=0.4)
    slab = float(frame.masses[0])
    rubber = tmdi.LeadRubber(mass=slab, stiffness=0.5 * weight, strength=0.05 * weight)
    pendulum = tmdi.FrictionPendulum(mass=slab, radius=2.2, friction=0.05)
    helical = tmdi.HelicalInerter.sized(device.inertance / 20, velocity_std=0.1)
    return {
        "bilinear": (yielding, device),
        "bouc-wen": (replace(yielding, hysteresis="bouc-wen"), device),
        "peak-oriented": (replace(yielding, hysteresis="peak-oriented"), device),
        "p-delta": (replace(yielding, p_delta=True), tmd),
        "lead-rubber": (tmdi.IsolatedFrame(yielding, rubber), None),
        "friction pendulum": (tmdi.IsolatedFrame(frame, pendulum), None),
        "power law": (frame, damper),
        "power law on a brace": (yielding, replace(damper, brace=6 * weight)),
        "force cap": (yielding, replace(device, force_cap=0.025 * weight)),
        "relief valve": (frame, replace(damper, force_cap=0.04 * weight)),
        "stop": (yielding, replace(tmd, stop={"stroke": 0.08, "stiffness": 2 * weight})),
        "helical": (frame, tmdi.as_built(device, helical, true_law=True)),
    }


SMALL = models(ELASTIC, TID)


def compare(folder, frame, device, record, of_drifts=0.01, of_energy=0.005):
    (folder / "model.py").write_text(tmdi.to_opensees(frame, record, device))
    run = subprocess.run([sys.executable, folder / "model.py"], capture_output=True, check=True)
    assert len(run.stderr.splitlines()) <= 1  # OpenSeesPy says that it ends.
    drifts = json.loads(run.stdout)
    ours = tmdi.history(frame, record, device)
    assert len(drifts) == frame.floor_count
    assert drifts == approx({name: ours.peaks[name] for name in drifts}, rel=of_drifts)
    assert abs(ours.energy.error) < of_energy
    return ours


@pytest.mark.parametrize("law", SMALL)
def test_a_short_motion(law, tmp_path):
    frame, device = SMALL[law]
    run = compare(tmp_path, frame, device, strong(pga=0.9, samples=200))
    is_reached = {"force cap": "slip", "relief valve": "slip", "stop": "stop_force"}
    assert run.peaks[is_reached.get(law, "drift_1")] > 0.001
    assert frame is ELASTIC or run.energy.hysteresis > 0.01 * run.energy.input


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["NIS090.AT2", "RSN763_LOMAP_GIL067.AT2", "RSN88_SFERN_FSD172.AT2"]
)
@pytest.mark.parametrize("law", SMALL)
def test_real_records_on_ten_storeys(law, name, tmp_path, samples):
    record = tmdi.read_record(samples / "at2" / name)
    first_20_s = record.acceleration[: round(20 / record.dt)]
    scaled = tmdi.Record(first_20_s * 0.3 * G / tmdi.response_spectrum(record, 1.5), record.dt)
    compare(tmp_path, *models(FRAME, DEVICE)[law], scaled, of_drifts=0.006, of_energy=1e-4)


def test_the_script_stops_at_a_collapse(tmp_path):
    frame = replace(ELASTIC, yield_drifts=0.002, heights=1.0, p_delta=True)
    record = strong(pga=2.0)
    (tmp_path / "model.py").write_text(tmdi.to_opensees(frame, record))
    run = subprocess.run([sys.executable, tmp_path / "model.py"], capture_output=True, text=True)
    with pytest.warns(tmdi.TmdiWarning, match="collapses"):
        ours = tmdi.history(frame, record)
    said = float(run.stderr.partition("collapses at ")[2].split()[0])
    assert said == approx(ours.collapse_time, abs=0.02)
