import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import scipy.signal
from pytest import approx

import tmdi
from tests import oracle
from tests.cases import DEVICE, FRAME, THREE_STOREYS, shaking

RECORD = shaking()
DAMPED = replace(THREE_STOREYS, damping=tmdi.StiffnessDamping(0.02))
TID = tmdi.TID(floor=1, inerter_floor=0, inertance=500, stiffness=148.28e3, damping=2144)


@pytest.mark.parametrize(
    ("frame", "device", "record"),
    [
        (FRAME, DEVICE, RECORD),
        (FRAME, replace(DEVICE, stiffness=0, inerter_floor=0), shaking(33)),
        (THREE_STOREYS, None, tmdi.Record([1.0, 2.0], 0.1)),
        (DAMPED, replace(TID, brace=1e6), shaking(70_000)),
    ],
)
def test_stepping_matches_lsim(frame, device, record):
    system = tmdi.to_control(frame, None, device)
    matrices = system.A, system.B, system.C, system.D
    _, expected, _ = scipy.signal.lsim(matrices, record.acceleration, record.time)
    result = tmdi.history(frame, record, device)
    for name, column in zip(system.output_labels, expected.T, strict=True):
        assert np.abs(result[name] - column).max() < 1e-8 * np.abs(column).max()
        assert result.rms[name] == approx(np.sqrt(np.mean(column**2)))
        assert result.peaks[name] >= np.abs(column).max() * (1 - 1e-8)


@pytest.mark.parametrize(
    ("frame", "device"),
    [
        (replace(THREE_STOREYS, loss_factor=0.1), None),
        (
            THREE_STOREYS,
            tmdi.TIhD(floor=1, inerter_floor=0, inertance=480, stiffness=138.6e3, loss_factor=0.3),
        ),
        (
            FRAME,
            tmdi.TVIhD(
                floor=8,
                inerter_floor=6,
                inertance=1e7,
                stiffness=2e8,
                damping=1e7,
                loss_factor=0.8,
                brace=1e9,
            ),
        ),
    ],
)
def test_hysteretic_histories_match_a_padded_fft(frame, device):
    fine, size = 8, 2**17
    time = np.arange(fine * (len(RECORD.time) - 1) + 1) * RECORD.dt / fine
    spectrum = np.fft.rfft(np.interp(time, RECORD.time, RECORD.acceleration), size)
    omega = np.maximum(2 * np.pi * np.fft.rfftfreq(size, RECORD.dt / fine), 1e-6)
    gains = oracle.transfer(frame, device, omega)
    result = tmdi.history(frame, RECORD, device)
    for name in ("drift_1", "displacement_3", "acceleration_3"):
        expected = np.fft.irfft(spectrum * gains[name])[: len(time)]
        assert np.abs(result[name] - expected[::fine]).max() < 1e-3 * np.abs(expected).max()
        assert result.peaks[name] == approx(np.abs(expected).max(), rel=5e-3)


@pytest.mark.parametrize("period", [0.013, 0.05, 0.3, 4.0])
def test_spectrum_of_a_step(period):
    """A sudden, held acceleration overshoots by exp(-pi z / sqrt(1 - z^2)), between samples too."""
    record = tmdi.Record(np.append(np.ones(1000), np.linspace(1, 0, 3000)), dt=0.02)
    expected = 1 + np.exp(-np.pi * 0.05 / np.sqrt(1 - 0.05**2))
    assert tmdi.response_spectrum(record, [0, period]) == approx([1, expected], rel=2e-3)


def test_measures_of_a_sine():
    record = tmdi.Record(2 * np.sin(2 * np.pi * np.arange(10_001) / 100), dt=0.002)
    assert (record.pga, record.duration, record.significant_duration) == approx((2, 20, 18), 1e-3)
    assert record.arias_intensity == approx(np.pi / (2 * 9.80665) * 2 * 20)


@pytest.mark.usefixtures("with_opensees")
@pytest.mark.parametrize(
    ("frame", "devices"),
    [
        (FRAME, DEVICE),
        (DAMPED, TID),
        (
            replace(DAMPED, damping=tmdi.RayleighDamping(0.02)),
            [
                tmdi.IPD(floor=1, inerter_floor=0, inertance=300, damping=5e3),
                tmdi.Damper(floor=3, inerter_floor=2, damping=2e4, brace=5e5),
                tmdi.TMDI(
                    floor=2, inerter_floor=0, mass=90, inertance=99, stiffness=5e4, damping=900
                ),
            ],
        ),
    ],
)
def test_opensees_gives_the_same_peak_drifts(tmp_path, frame, devices):
    title = '"""\nraise SystemExit(3) # \\'
    (tmp_path / "model.py").write_text(tmdi.to_opensees(frame, RECORD, devices, title=title))
    run = subprocess.run([sys.executable, tmp_path / "model.py"], capture_output=True, check=True)
    drifts = json.loads(run.stdout[: run.stdout.rindex(b"}") + 1])
    peaks = tmdi.history(frame, RECORD, devices).peaks
    assert len(drifts) == frame.floor_count
    assert drifts == approx({name: peaks[name] for name in drifts}, rel=0.01)


@pytest.mark.parametrize("objective", [tmdi.RecordRms("drift"), tmdi.RecordPeak("drift", 1)])
def test_design_on_records(objective):
    records = tmdi.RecordSet([shaking(600, seed=seed) for seed in (1, 2)])
    space = tmdi.DeviceSpace("tid", [[1, 0]], inertance=500)
    scan, evolved = (
        tmdi.optimise(DAMPED, records, None, space, objective=objective, method=method).best
        for method in (tmdi.Method(), tmdi.Method(search="differential-evolution"))
    )
    runs = [tmdi.history(DAMPED, record, scan.devices) for record in records.records]
    values = [(run.rms if objective.floor is None else run.peaks)["drift_1"] for run in runs]
    assert scan.response("drift_1").objective == approx(np.mean(values))
    assert evolved.evaluations > scan.evaluations
    assert evolved.objective == approx(scan.objective, rel=1e-3)
    assert scan.objective < tmdi.assess(DAMPED, records, None, TID, objective=objective).objective
