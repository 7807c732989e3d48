"""Uncertainty, fragility and demands of a nonlinear model, each against another way to them."""

import os
import subprocess
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import ndtr, ndtri

import tmdi
from tests.nonlinear.cases import (
    DURATION,
    ELASTIC,
    NEVER_YIELDS,
    QUAKE,
    TID,
    YIELDING,
    errors_apart,
    from_rest,
    strong,
)
from tests.uncertainty.test_risk import PELICUN
from tmdi.assessment.cases import Variant
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.problem import single_case
from tmdi.uncertainty.importance import ImportanceDensity
from tmdi.uncertainty.models import SampledModels
from tmdi.uncertainty.variables import NormalVariables

STRONG = QUAKE.scaled(1.7)
LIMITS = tmdi.Limits(drift=0.05)
HAZARD = tmdi.Hazard(levels=[0.1, 50], rates=[0.5, 4e-9])
COMMON = {"duration": DURATION, "jobs": 1}


def test_the_mean_and_the_quantiles_over_the_yield_strength():
    frame = replace(YIELDING, hardening=0)
    limits = tmdi.Limits(ductility=3.0)
    scatter = tmdi.Uncertainty({"yield_shears": tmdi.Scatter("lognormal", 0.2)}, correlation=1)
    spread = tmdi.assess(frame, STRONG, limits, TID, uncertainty=scatter, **COMMON).uncertainty

    def at(scores):
        variance = np.log1p(0.2**2)
        drifts = 0.02 * np.exp(np.sqrt(variance) * np.array(scores) - variance / 2)
        options = {"method": tmdi.Method(seed=3, cov=0.07), **COMMON}
        batch = tmdi.assess_batch(frame, STRONG, limits, TID, {"yield_drifts": drifts}, **options)
        return batch.failure_probability(DURATION)

    scores, weights = np.polynomial.hermite_e.hermegauss(3)
    assert spread.mean == approx(at(scores) @ weights / weights.sum(), rel=0.17)
    assert [spread.quantiles[0.25], spread.quantiles[0.75]] == approx(
        at(-ndtri([0.25, 0.75])), rel=0.3
    )


@pytest.mark.slow
@pytest.mark.parametrize("drift", [0.03, 0.075])
def test_with_yield_out_of_reach_the_mean_is_the_linear_one(drift):
    scatter = tmdi.Uncertainty(
        {
            "stiffnesses": tmdi.Scatter("lognormal", 0.15),
            "scale": tmdi.Scatter("lognormal", 0.1),
            "device.damping": tmdi.Scatter("lognormal", 0.3),
            "omega_g": tmdi.Scatter("lognormal", 0.1),
        }
    )
    options = {"uncertainty": scatter, "cov": 0.07 if drift < 0.05 else 0.15, **COMMON}
    limits = tmdi.Limits(drift=drift)
    linear = tmdi.verify(ELASTIC, from_rest(QUAKE), limits, TID, **options).simulation
    ours = tmdi.verify(NEVER_YIELDS, QUAKE, limits, TID, **options, max_samples=10**6).simulation
    assert ours.samples < 200_000
    assert errors_apart(ours, linear) < 3


@pytest.mark.filterwarnings("ignore:the answer rests on drifts", "ignore:.*under four of the")
def test_with_yield_out_of_reach_the_risk_is_the_linear_one():
    linear = tmdi.risk(ELASTIC, from_rest(QUAKE), LIMITS, None, HAZARD, **COMMON)
    ours = tmdi.risk(NEVER_YIELDS, from_rest(QUAKE), LIMITS, None, HAZARD, **COMMON)
    levels = linear.fragility.lognormal.median * np.array([0.7, 1, 1.4])
    assert ours.fragility(levels) == approx(linear.fragility(levels), abs=0.03)
    assert ours.annual_rate == approx(linear.annual_rate, rel=0.06)
    assert (ours.simulated, linear.simulated) == (True, False)


def test_each_level_is_simulated_and_not_scaled():
    """Yield caps the accelerations, so twice the shaking is not half the limit."""
    limits = tmdi.Limits(acceleration=[np.inf, 8.0])
    result = tmdi.risk(YIELDING, QUAKE, limits, earthquakes=2000, **COMMON)
    factor = result.fragility.lognormal.median / result.own_level

    def probability(quake, limits):
        return tmdi.verify(
            YIELDING, quake, limits, cov=0.03, seed=1, **COMMON
        ).simulation.probability

    assert probability(QUAKE.scaled(factor), limits) == approx(0.5, abs=0.06)
    assert probability(QUAKE, tmdi.Limits(acceleration=[np.inf, 8.0 / factor])) > 0.85


def test_a_limit_that_yield_puts_out_of_reach_is_refused():
    frame = replace(YIELDING, hardening=0)
    with pytest.raises(tmdi.InputError, match="no strength of shaking makes failure likely"):
        tmdi.risk(frame, QUAKE, tmdi.Limits(storey_shear=1e7), **COMMON)


@pytest.mark.filterwarnings(
    "ignore:.*the records fail at", "ignore:.*collapses under", "ignore:.*no real frame survives"
)
def test_incremental_dynamic_analysis_against_single_histories():
    frame = replace(YIELDING, hardening=0, heights=1.0, p_delta=True)
    records = [strong(samples=200, seed=seed) for seed in range(3)]
    with pytest.warns(tmdi.TmdiWarning, match="3 records say little"):
        result = tmdi.risk(
            frame,
            tmdi.RecordSet(records),
            tmdi.Limits(drift=0.2),
            measure="SA(0.5)",
            earthquakes=300,
            jobs=1,
        )
    ida = result.ida

    def run(record, level):
        factor = level / tmdi.response_spectrum(record, 0.5)
        return tmdi.history(frame, replace(record, acceleration=record.acceleration * factor))

    def worst(history):
        return max(history.peaks["drift_1"], history.peaks["drift_2"])

    for record, peaks, capacity in zip(records, ida.peaks, ida.capacities, strict=True):
        assert worst(run(record, ida.levels[5])) / 1.0 == approx(peaks[5], rel=0.01)
        assert worst(run(record, 0.99 * capacity)) < 0.2 < worst(run(record, 1.01 * capacity))
        assert (run(record, ida.levels[-1]).collapse_time is None) == np.isfinite(peaks[-1])
    assert np.isinf(ida.peaks).any()
    assert ida.fragility.median == approx(np.prod(ida.capacities) ** (1 / 3))
    assert ida.to_pandas().shape == (len(ida.levels), 4)
    assert len(tmdi.plot_ida(result).lines) == 4


def test_demands_have_residual_drifts_and_follow_the_level():
    own = tmdi.risk(YIELDING, QUAKE, LIMITS, earthquakes=300, **COMMON).own_level
    peaks = tmdi.peak_demands(YIELDING, QUAKE, TID, count=3000, level=1.7 * own, **COMMON).peaks
    limits = tmdi.Limits(residual_drift=[0.01, np.inf])
    direct = tmdi.verify(YIELDING, STRONG, limits, TID, cov=0.03, **COMMON).simulation
    assert np.mean(peaks["residual_drift_1"] > 0.01) == approx(direct.probability, rel=0.12)
    assert peaks["ductility_2"] == approx(peaks["drift_2"] / 0.02)
    elastic = tmdi.peak_demands(YIELDING, QUAKE, TID, count=200, level=0.3 * own, **COMMON).peaks
    assert elastic["ductility_2"].max() < 0.7
    assert not elastic["residual_drift_2"].any()


def test_demands_say_how_many_collapse():
    frame = replace(YIELDING, yield_drifts=0.004, hardening=0, heights=1.0, p_delta=True)
    with pytest.warns(tmdi.TmdiWarning, match="collapses in .* of 200 earthquakes"):
        demands = tmdi.peak_demands(frame, QUAKE.scaled(0.6), count=200, **COMMON)
    assert 0 < demands.peaks["collapse"].sum() < 200
    assert np.isfinite(demands.to_pandas().to_numpy()).all()


@pytest.mark.skipif(
    "TMDI_PELICUN" not in os.environ, reason="TMDI_PELICUN names no Python with pelicun"
)
def test_pelicun_loads_the_residual_drifts(tmp_path):
    demands = tmdi.peak_demands(YIELDING, STRONG, TID, count=50, **COMMON)
    (tmp_path / "in.csv").write_text(demands.to_pelicun())
    command = [os.environ["TMDI_PELICUN"], "-c", PELICUN, "in.csv", "out.csv"]
    subprocess.run(command, check=True, cwd=tmp_path, capture_output=True)
    loaded = pd.read_csv(tmp_path / "out.csv", header=[0, 1, 2], index_col=0)
    expected = np.maximum(demands.peaks["residual_drift_1"] / 3.5, 1e-4)
    assert list(loaded["RID", "1", "1"]) == approx(list(expected))


@pytest.mark.parametrize("pairs", [1, 1000])
@pytest.mark.slow
def test_a_rare_mean_counts_only_the_possible_samples(pairs):
    """A normal stiffness is sometimes negative, and the more often where samples are moved to."""
    scatter = tmdi.Uncertainty({"stiffnesses": tmdi.Scatter("normal", 0.4)}, correlation=1)
    case = single_case(YIELDING, QUAKE, LIMITS, duration=DURATION, uncertainty=scatter)
    soft = ImportanceDensity(centres=np.array([[-2.5]]), shares=np.ones(1))
    variants = SampledModels(NormalVariables(case, ()), Variant(case, ()), soft)
    like = evaluate(case, ()).from_rest()
    random = np.random.default_rng(0)
    draws = [variants.draw(like, random, pairs) for _ in range(2000 // pairs)]
    models = [model for drawn in draws for model in drawn.models]
    is_soft = [model.system.structure.stiffnesses[0] < 0.2 * 1.6e8 for model in models]
    weights = np.concatenate([drawn.weights for drawn in draws])
    share = weights @ is_soft / sum(drawn.stand_for for drawn in draws)
    assert len(models) < 3200
    assert share == approx((ndtr(-2) - ndtr(-2.5)) / ndtr(2.5), rel=0.15)
