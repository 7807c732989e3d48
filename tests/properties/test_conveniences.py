"""What the library fills in by itself is what a careful user would have written out."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.cases import DEVICE, FRAME, LIMITS, QUAKE, RATIOS, shaking
from tmdi.excitation.earthquake import spectra, variability
from tmdi.excitation.earthquake.oscillators import Oscillators

CODE = tmdi.Eurocode8(3.0, "B", duration=12)


@pytest.mark.parametrize(
    ("quake", "given", "own"),
    [
        (CODE, None, 12),
        (CODE, 18, 18),
        (QUAKE, 9, 9),
        (tmdi.Transient(QUAKE, tmdi.Jennings(2, 8, 0.5)), None, 1000),
    ],
)
def test_a_probability_is_for_the_shakings_own_duration(quake, given, own):
    result = tmdi.assess(FRAME, quake, LIMITS, DEVICE, duration=given)
    assert result.failure_probability() == approx(result.failure_probability(own))
    assert result.failure_probability() > 1.5 * result.failure_probability(3)


def test_a_design_and_its_bare_frame_know_it_too():
    space = tmdi.DeviceSpace("damper", [(2, 0)])
    designs = tmdi.optimise(FRAME, CODE.scaled(0.7), LIMITS, space, jobs=1)
    for result in (designs.best, designs.bare):
        assert result.failure_probability() == approx(-np.expm1(-12 * result.rate))
    assert designs.to_pandas()["failure_probability"][0] == designs.best.failure_probability()


def test_with_load_cases_it_is_the_governing_ones():
    cases = [tmdi.LoadCase("short", duration=8), tmdi.LoadCase("long", duration=30)]
    result = tmdi.assess(FRAME, QUAKE, LIMITS, DEVICE, cases=cases)
    assert result.failure_probability() == approx(-np.expm1(-30 * result.rate))


def test_shaking_without_a_duration_asks_for_one():
    batch = tmdi.assess_batch(FRAME, QUAKE, LIMITS, DEVICE, {"damping": [0.03]}, jobs=1)
    for result in (tmdi.assess(FRAME, QUAKE, LIMITS, DEVICE), batch):
        with pytest.raises(tmdi.InputError, match="give a duration"):
            result.failure_probability()
    assert "failure_probability" not in batch.to_pandas()


def test_a_history_has_its_times():
    run = tmdi.history(FRAME, tmdi.Record(shaking(50).acceleration, dt=0.02))
    assert run.times == approx(0.02 * np.arange(len(run["drift_1"])))
    assert run.time == approx(run.times)


def test_a_batchs_table_holds_its_inputs_and_probabilities():
    stiffnesses = np.outer([1.0, 1.1], FRAME.stiffnesses)
    given = {"pga": [3.0, 2.5], "stiffnesses": stiffnesses}
    table = tmdi.assess_batch(FRAME, CODE, LIMITS, DEVICE, given, jobs=1).to_pandas()
    assert list(table["pga"]) == [3.0, 2.5]
    assert list(table["stiffnesses_10"]) == list(stiffnesses[:, 9])
    frame = replace(FRAME, stiffnesses=stiffnesses[1])
    alone = tmdi.assess(frame, replace(CODE, pga=2.5), LIMITS, DEVICE)
    assert table["failure_probability"][1] == approx(alone.failure_probability(12), rel=1e-6)


@pytest.mark.parametrize(
    "changes",
    [
        {"frequency_ratio": 0.7},
        {"inertance_ratio": 1.5},
        {"mass_ratio": 0.01, "damping_ratio": 0.8},
        {"frequency_ratio": 0.7, "inertance": 1.4e7},
    ],
    ids=" ".join,
)
def test_a_batch_takes_ratios_and_keeps_the_others(changes):
    samples = {name: [value] for name, value in changes.items()}
    batch = tmdi.assess_batch(FRAME, QUAKE, LIMITS, DEVICE, samples, jobs=1)
    kept = {name: one for name, one in RATIOS.items() if name.removesuffix("_ratio") not in changes}
    device = tmdi.TMDI.from_ratios(FRAME, floor=8, inerter_floor=6, **(kept | changes))
    assert batch.objective[0] == approx(tmdi.assess(FRAME, QUAKE, LIMITS, device).rate, rel=1e-6)


def test_a_ratio_is_of_each_device_that_has_it_or_of_one():
    def tmd(floor, frequency_ratio):
        ratios = {"mass_ratio": 0.03, "frequency_ratio": frequency_ratio, "damping_ratio": 0.1}
        return tmdi.TMD.from_ratios(FRAME, floor=floor, **ratios)

    quake = QUAKE.scaled(0.7)
    damper = tmdi.Damper(floor=1, inerter_floor=0, damping=1e7)
    devices = [tmd(10, 0.9), tmd(9, 1.0), damper]
    for name, first in {"frequency_ratio": 0.8, "device_2.frequency_ratio": 0.9}.items():
        batch = tmdi.assess_batch(FRAME, quake, LIMITS, devices, {name: [0.8]}, jobs=1)
        alone = tmdi.assess(FRAME, quake, LIMITS, [tmd(10, first), tmd(9, 0.8), damper])
        assert batch.objective[0] == approx(alone.rate, rel=1e-6)


def test_a_ratio_that_is_impossible_marks_its_sample():
    with pytest.warns(tmdi.TmdiWarning, match="1 samples failed.*frequency_ratio"):
        batch = tmdi.assess_batch(FRAME, QUAKE, LIMITS, DEVICE, {"frequency_ratio": [-0.6, 0.6]})
    assert batch.ok.tolist() == [False, True]


@pytest.mark.parametrize("other", ["stiffness", "device.frequency_ratio"])
def test_a_value_is_given_once(other):
    with pytest.raises(tmdi.InputError, match="keep one"):
        tmdi.assess_batch(FRAME, QUAKE, LIMITS, DEVICE, {"frequency_ratio": [0.6], other: [1e8]})


@pytest.mark.parametrize("scatter", [False, True])
def test_a_spectrum_at_another_level_is_not_fitted_again(scatter):
    def fits():
        return spectra._fitted_density.cache_info().misses, variability._fit_to.cache_info().misses

    def stroke(pga):
        quake = replace(CODE, pga=pga, scatter=scatter)
        return tmdi.assess(FRAME, quake, LIMITS, DEVICE).response("stroke").median_peak(12)

    first = stroke(3.0)
    before = fits()
    assert [stroke(pga) / pga for pga in (1.7, 2.345)] == approx([first / 3] * 2, rel=1e-9)
    assert fits() == before


def test_the_shared_fit_has_each_levels_own_spectrum():
    periods = np.array([0.3, 1.0, 2.5])
    oscillators = Oscillators(2 * np.pi / periods, 0.05)
    for quake in (CODE, CODE.scaled(0.4), replace(CODE, duration=25), replace(CODE, ground="D")):
        peaks = oscillators.median_peaks(quake.psd(oscillators.omega), quake.duration)
        assert peaks == approx(quake.psa(periods), rel=0.03)
        assert quake.median_psa(periods) == approx(peaks, rel=1e-9)
