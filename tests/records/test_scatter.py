"""`scatter = true` on a design spectrum, against real records and against time histories."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import tmdi
from tests.cases import write
from tests.records import cases
from tests.records.cases import CODE, FRAME, TID, YIELDING
from tmdi.reliability.lognormal import LognormalTrials

REAL = replace(CODE, scatter=True)
LIMITS = tmdi.Limits(drift=0.03)


def oscillator(period, damping=0.05):
    return tmdi.ShearFrame([1e5], [1e5 * (2 * np.pi / period) ** 2], damping=damping)


def median_peak(frame, quake, devices=None):
    result = tmdi.assess(frame, quake, tmdi.Limits(drift=1.0), devices)
    return result.response("drift_1").median_peak(15)


@pytest.mark.parametrize("period", [0.25, 0.7, 1.5, 3.0])
def test_an_oscillator_has_the_design_spectrum(period):
    found = median_peak(oscillator(period), REAL) * (2 * np.pi / period) ** 2
    assert found == approx(CODE.psa(period), rel=0.02)


@pytest.mark.parametrize("damping", [0.02, 0.1, 0.2])
def test_damping_gains_what_eurocode_8_says_and_less_than_in_steady_shaking(damping):
    def gain(quake):
        return median_peak(oscillator(1, damping), quake) / median_peak(oscillator(1), quake)

    assert gain(REAL) == approx(np.sqrt(0.1 / (0.05 + damping)), rel=0.08)
    assert abs(np.log(gain(REAL))) < 0.9 * abs(np.log(gain(CODE)))


@pytest.mark.parametrize("times", [0.5, 1.0, 1.6, 4.0])
def test_one_response_is_lognormal(times):
    frame = oscillator(0.8)
    peaks = tmdi.peak_demands(frame, REAL, count=20_000, jobs=1).peaks["drift_1"]
    median = median_peak(frame, REAL)
    result = tmdi.assess(frame, REAL, tmdi.Limits(drift=times * median))
    index = stats.norm.isf(result.failure_probability(15))
    assert index == approx(np.log(times) / np.log(peaks).std(), rel=0.02, abs=0.01)
    assert np.median(peaks) == approx(median, rel=0.01)


def test_the_sampler_of_lognormal_peaks_gives_the_multivariate_normal():
    loadings = np.array([[0.3, 0.0, 0.0], [0.2, 0.15, 0.0], [0.0, 0.1, 0.3]])
    indices = np.array([2.0, 1.8, 2.4])
    sizes = np.linalg.norm(loadings, axis=1)
    trials = LognormalTrials(indices, sizes, loadings @ loadings.T / np.outer(sizes, sizes))
    sums = trials.run(seed=0, number=0, count=40_000)
    exact = 1 - stats.multivariate_normal(cov=loadings @ loadings.T).cdf(indices * sizes)
    assert np.exp(trials.log_unit) * sums.scores / sums.count == approx(exact, rel=0.01)


@pytest.mark.parametrize("devices", [None, TID], ids=["bare", "TID"])
def test_the_formula_the_sampler_and_time_histories_agree(devices):
    limits = tmdi.Limits(drift=1.35 * median_peak(FRAME, REAL, devices), acceleration=11.0)
    sampled = tmdi.verify(FRAME, REAL, limits, devices, jobs=1)
    stepped = tmdi.verify(FRAME, REAL, limits, devices, sampler="monte-carlo", cov=0.06, jobs=1)
    formula = sampled.assessment.failure_probability(15)
    assert sampled.simulation.probability == approx(formula, rel=0.2)
    # The two are fitted to the records apart. A gap of 0.3 in the index is 8 % in the peaks.
    indices = stats.norm.isf([stepped.simulation.probability, formula])
    assert indices[0] == approx(indices[1], abs=0.3)


def test_a_frame_that_never_yields_is_the_linear_one():
    strong = replace(FRAME, yield_drifts=0.4)
    found = tmdi.assess(strong, REAL, LIMITS, TID, method=tmdi.Method(cov=0.3), jobs=1)
    assert found.response("drift_1").peak == approx(median_peak(FRAME, REAL, TID), rel=0.06)


def test_the_mean_over_uncertainty_by_formula_and_by_sampling():
    options = {"uncertainty": tmdi.Uncertainty({"pga": tmdi.Scatter("lognormal", 0.2)}, samples=64)}
    frame = oscillator(0.8)
    limits = tmdi.Limits(drift=1.8 * median_peak(frame, REAL))
    index = stats.norm.isf(tmdi.assess(frame, REAL, limits).failure_probability(15))
    variance = np.log1p(0.2**2)
    spread = np.sqrt((np.log(1.8) / index) ** 2 + variance)
    expected = stats.norm.sf((np.log(1.8) + variance / 2) / spread)
    checked = tmdi.verify(frame, REAL, limits, cov=0.1, jobs=1, **options)
    assert checked.assessment.uncertainty.mean == approx(expected, rel=0.1)
    assert checked.simulation.probability == approx(expected, rel=0.1)


def test_outside_its_range_it_warns_and_with_an_envelope_it_is_refused():
    with pytest.warns(tmdi.TmdiWarning, match="calibrated for a first period"):
        tmdi.assess(oscillator(0.1), REAL, LIMITS)
    with pytest.warns(tmdi.TmdiWarning, match="calibrated for a duration"):
        tmdi.assess(FRAME, REAL, LIMITS, duration=60)
    with pytest.raises(tmdi.InputError, match="leave out the envelope"):
        tmdi.Transient(REAL, tmdi.Jennings(2, 8, 0.5))


@pytest.mark.parametrize(
    ("frame", "quake"),
    [
        pytest.param(FRAME, CODE, id="linear"),
        pytest.param(FRAME, tmdi.Transient(CODE, tmdi.Jennings(2, 17, 0.5)), id="envelope"),
        pytest.param(YIELDING, CODE, id="yielding", marks=pytest.mark.slow),
    ],
)
def test_the_review_is_never_ok_when_real_scatter_misses_the_target(frame, quake):
    options = {"method": tmdi.Method(cov=0.15), "jobs": 1}
    limits = tmdi.Limits(drift=0.052 if frame is FRAME else 0.065)
    real = tmdi.assess(frame, REAL, limits, jobs=1).failure_probability(15)
    ideal = tmdi.review(frame, quake, limits, **options).probability
    assert real > 1.5 * ideal
    found = tmdi.review(frame, quake, limits, target=np.sqrt(real * ideal), **options)
    assert (found["target"].level, found["scatter"].level) == ("caution", "fail")
    assert found["scatter"].value == found.real_probability == approx(real, rel=0.25)
    assert found["target"].message.startswith("Under real records")


STUDY = """
[structure]
masses = "400 t"
stiffnesses = [2.2e8, 1.8e8, 1.3e8]
damping = 0.03
[excitation]
kind = "ec8"
pga = 2
ground = "C"
duration = 15
[limits]
drift = "5.3 cm"
[objective]
target = "2 %"
"""


@pytest.mark.filterwarnings("ignore:the fitted filter")
def test_a_fitted_filter_is_reviewed_for_its_spectrums_scatter(cli):
    fitted = tmdi.load_study(write(STUDY.replace("duration", "fit = true\nduration"))).review()
    assert fitted.real_probability == tmdi.load_study(write(STUDY)).review().real_probability


def test_the_clients_page_says_the_honest_number_first(cli):
    study = tmdi.load_study(write(STUDY))
    page = tmdi.to_html(study, study.assess())
    assert "Misses its target under real earthquakes" in page
    assert page.index("in real earthquakes") < page.index("in ideal shaking")


@pytest.mark.slow
@pytest.mark.parametrize(("count", "yields"), [(40, False), (10, True)], ids=["linear", "yielding"])
def test_against_the_far_field_records(samples, count, yields):
    """Neither the fit nor the manual's table has seen these frames."""
    records = cases.far_field(samples)
    target = cases.own_spectrum(records)
    frames = cases.random_frames(count, seed=23, target=target if yields else None)
    drifts = cases.real_drifts(frames, records, target)
    found = cases.against_records(frames, drifts, replace(target, scatter=True))
    median_ratios, at_tenth, at_fiftieth = np.transpose(list(found.values()))
    assert median_ratios == approx(np.ones(4), abs=0.06)
    assert (at_tenth > 0.1 / 1.5).all() and (at_tenth < 0.1 * 1.5).all()
    # One record in 44 is 0.023, so this share is told only by all the buildings together.
    assert 0.02 / 2 < at_fiftieth.mean() < 0.02 * 2
