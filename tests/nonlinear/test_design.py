"""Designs for a nonlinear model, against the reference and against a grid."""

import contextlib
import itertools
import os
import pty
import re
import subprocess
import sys
from dataclasses import replace

import pytest
from pytest import approx

import tmdi
from tests.cases import ROOT, write
from tests.nonlinear.cases import (
    DURATION,
    ELASTIC,
    FREE_DEVICE,
    QUAKE,
    REFERENCE,
    STUDY,
    YIELDING,
    strong,
)
from tmdi._runtime import checkpoint
from tmdi._runtime.codec import encode
from tmdi.design import nonlinear as simulated

STRONG = QUAKE.scaled(1.7)
LIMITS = tmdi.Limits(drift=0.05)
SPACE = tmdi.DeviceSpace("tid", [[1, 0]], inertance_ratio=0.4)
ROUGH = tmdi.Method(cov=0.1)


def designed(frame=YIELDING, space=SPACE, limits=LIMITS, **options):
    options = {"duration": DURATION, "jobs": 1, "method": ROUGH} | options
    return tmdi.optimise(frame, STRONG, limits, space, **options)


def true_probability(devices, frame=YIELDING, cov=0.04, **options):
    options = {"duration": DURATION, "jobs": 1, "seed": 7, "cov": cov} | options
    return tmdi.verify(frame, STRONG, LIMITS, devices, **options).simulation.probability


@pytest.mark.slow
def test_the_reference_at_floors_2_and_0():
    study = tmdi.load_study(ROOT / "examples" / "yielding.toml")
    best = study.design(jobs=1).best
    again = replace(study, chosen=best.devices).verify(cov=0.01, seed=5, jobs=1).simulation
    assert again.probability <= 0.033

    linear = REFERENCE["tuned as if linear"]
    ratios = best.linear.assessment.ratios[0]
    for name in ("frequency_ratio", "damping_ratio"):
        assert ratios[name] == approx(linear["device"][name], rel=0.01)
    assert best.linear.assessment.simulation.probability == approx(linear["probability"], rel=0.15)


def test_no_point_of_a_grid_is_better_and_the_linear_design_stands_beside_it():
    result = designed()
    best = result.best
    grid = [
        tmdi.TID.from_ratios(
            YIELDING,
            floor=1,
            inerter_floor=0,
            inertance_ratio=0.4,
            frequency_ratio=f,
            damping_ratio=z,
        )
        for f, z in itertools.product([0.6, 0.9, 1.3], [0.1, 0.3, 1.0])
    ]
    lowest = min(true_probability(device, cov=0.07) for device in grid)
    assert true_probability(best.devices) < 1.1 * lowest
    assert best.route == result.bare.route == "simulation"
    assert best.rule is None

    as_linear = tmdi.optimise(ELASTIC, STRONG, LIMITS, SPACE, duration=DURATION, jobs=1).best
    assert best.linear.assessment.ratios[0] == approx(as_linear.ratios[0], rel=1e-3)
    assert best.linear.log_believed == approx(as_linear.log_objective, abs=1e-5)


def test_a_linear_rival_is_simulated_from_rest_too():
    given = {"inertance_ratio": 0.4, "frequency_ratio": 0.95, "damping_ratio": 0.2}
    space = tmdi.DeviceSpace("tid", [[1, 0]], **given, force_cap=[2e5, float("inf")])
    result = designed(ELASTIC, space)
    assert [design.devices[0].force_cap for design in result.designs] == [None, 2e5]
    assert {one.route for one in (result.bare, *result.designs)} == {"simulation"}


def test_a_cap_is_optimised_like_any_parameter():
    given = {"inertance_ratio": 0.4, "frequency_ratio": 0.95, "damping_ratio": 0.2}
    space = tmdi.DeviceSpace("tid", [[1, 0]], **given, force_cap=tmdi.Range(1e5, 1e7))
    limits = tmdi.Limits(drift=0.05, inerter_force=1.2e6)
    best = designed(space=space, limits=limits).best
    assert 0.9e6 < best.devices[0].force_cap < 1.2e6


def test_a_trade_off_and_its_target():
    given = {"frequency_ratio": 0.95, "damping_ratio": 0.3}
    arguments = YIELDING, STRONG, LIMITS, tmdi.DeviceSpace("tid", [[1, 0]], **given)
    options = {"duration": DURATION, "method": ROUGH, "jobs": 1}
    curve = tmdi.trade_off(*arguments, "inertance_ratio", [0.1, 0.8], **options)
    assert curve.probabilities[0] > 2 * curve.probabilities[1]
    target = sum(curve.probabilities) / 2
    (least,) = tmdi.trade_off(
        *arguments, "inertance_ratio", [0.1, 0.8], target=target, **options
    ).designs
    assert true_probability(least.devices) == approx(target, rel=0.25)


@pytest.mark.slow
def test_a_robust_design_is_no_worse_in_the_mean():
    scatter = tmdi.Uncertainty(
        {
            "stiffnesses": tmdi.Scatter("lognormal", 0.25),
            "yield_shears": tmdi.Scatter("lognormal", 0.1),
        },
        correlation=0.8,
    )
    best = designed(uncertainty=scatter).best
    robust, nominal = (
        true_probability(one.devices, uncertainty=scatter, cov=0.025)
        for one in (best, best.nominal)
    )
    assert robust < 1.08 * nominal
    assert best.uncertainty.mean == approx(robust, rel=0.3)


@pytest.mark.slow
def test_a_design_on_records_and_one_on_the_annual_rate():
    records = tmdi.RecordSet([strong(samples=150, seed=seed) for seed in (1, 2)])
    objective = tmdi.RecordPeak("drift")
    best = tmdi.optimise(YIELDING, records, None, SPACE, objective=objective, jobs=1).best
    runs = [tmdi.history(YIELDING, record, best.devices).peaks for record in records.records]
    assert best.objective == approx(
        max((runs[0][n] + runs[1][n]) / 2 for n in ("drift_1", "drift_2"))
    )
    assert best.objective <= 1.005 * best.linear.assessment.objective

    hazard = tmdi.Hazard(levels=[0.1, 50], rates=[0.5, 4e-9])
    best = designed(objective=tmdi.AnnualRate(hazard)).best
    by_risk = tmdi.risk(YIELDING, STRONG, LIMITS, best.devices, hazard, duration=DURATION, jobs=1)
    assert best.objective == approx(by_risk.annual_rate, rel=0.08)
    assert best.objective < 1.03 * best.linear.assessment.objective


def test_a_stopped_design_resumes_after_its_search(tmp_path, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    space = tmdi.DeviceSpace("tid", [[1, 0]], inertance_ratio=0.4, frequency_ratio=0.95)
    workers = tmdi.Workers(processes=1, checkpoint=tmp_path)
    monkeypatch.setattr(checkpoint, "_SECONDS_BETWEEN_WRITES", 0)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(simulated, "_check", stop)
        designed(space=space, jobs=workers)
    with monkeypatch.context() as patch:
        patch.setattr(simulated, "_search", stop)
        patch.setattr(simulated, "_refine", stop)
        resumed = designed(space=space, jobs=workers)
    assert encode(resumed) == encode(designed(space=space))


@pytest.mark.slow
def test_a_terminal_shows_progress_within_one_cell_and_the_time_left(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = write(STUDY.replace('"4 s"', '"20 s"') + FREE_DEVICE)
    reader, terminal = pty.openpty()
    command = [sys.executable, "-m", "tmdi", "design", study, "--jobs=1", "--json"]
    environment = os.environ | {"TERM": "xterm"}
    shown = b""
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=terminal, env=environment):
        os.close(terminal)
        with contextlib.suppress(OSError):  # The terminal closes with the command.
            while chunk := os.read(reader, 65536):
                shown += chunk
    text = re.sub(r"\x1b\[[\d;?]*\w", "", shown.decode())
    shares = {int(share) for share in re.findall(r"Searching\D*(\d+)% \d:\d\d:\d\d left", text)}
    assert len(shares - {0, 100}) >= 3
    assert "Checking" in text
