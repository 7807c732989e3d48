"""Every job gives the same probability, and it grows with the shaking."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import tmdi
from tests.cases import BARE_STUDY, DEVICE, FRAME, LIMITS, QUAKE, write
from tests.strategies import generators, random_problem

pytestmark = pytest.mark.filterwarnings("ignore:.*standard deviations", "ignore:the drift limit is")
FACTORS = np.append(np.geomspace(0.4, 8, 30), [20, 1e3, 1e6])


def assert_rises(values, slack=0.0):
    assert (np.array(values) >= np.maximum.accumulate(values) * (1 - slack)).all()


@pytest.mark.filterwarnings("ignore:rms is .* which no earthquake has")
@settings(max_examples=20)
@given(generators, st.sampled_from(["taflanidis-beck", "vanmarcke"]))
def test_stronger_shaking_and_tighter_limits_end_in_certain_failure(rng, temporal):
    frame, quake, limits, device = random_problem(rng)
    method, duration = tmdi.Method(temporal=temporal), 4 * frame.periods[0]

    def probability(quake, limits):
        return tmdi.assess(frame, quake, limits, device, method=method).failure_probability(
            duration
        )

    stronger = [probability(quake.scaled(factor), limits) for factor in FACTORS]
    assert_rises(stronger)
    assert stronger[-1] == approx(1, abs=1e-9)
    batch = tmdi.assess_batch(frame, quake, limits, device, {"scale": FACTORS}, method=method)
    assert batch.failure_probability(duration) == approx(stronger, rel=1e-6)

    # One limit alone can take the published formula down a little: see the manual's Method page.
    tighter = [probability(quake, replace(limits, drift=limits.drift / f)) for f in FACTORS]
    assert_rises(tighter, slack=0.03)
    assert tighter[-1] == approx(1, abs=1e-9)


@settings(max_examples=4)
@given(generators, st.booleans())
def test_the_same_under_transient_shaking(rng, with_pulse):
    frame, quake, limits, device = random_problem(rng)
    period = frame.periods[0]
    pulse = tmdi.VelocityPulse(0.2 * period**0.5, period, 3 * period) if with_pulse else None
    shaking = tmdi.Transient(quake, tmdi.Jennings(period, 4 * period, 1 / period), pulse)
    batch = tmdi.assess_batch(frame, shaking, limits, device, {"scale": FACTORS}, jobs=1)
    chances = batch.failure_probability(shaking.duration)
    assert_rises(chances)
    assert chances[-1] == approx(1, abs=1e-9)
    one = tmdi.assess(frame, shaking.scaled(FACTORS[12]), limits, device)
    assert one.failure_probability(shaking.duration) == approx(chances[12], rel=1e-5)


@given(generators, st.floats(0.01, 5))
def test_the_building_fails_at_least_as_often_as_any_response_and_the_parts_add_up(rng, barrier):
    result = tmdi.assess(*random_problem(rng, barrier))
    alone = [one.rice_rate * one.temporal_factor for one in result.responses]
    assert max(alone) * (1 - 1e-12) <= result.rate <= sum(alone) * (1 + 1e-6)
    parts = [
        own * (one.spatial_factor or 0) for own, one in zip(alone, result.responses, strict=True)
    ]
    assert parts == approx([one.rate for one in result.responses], abs=1e-9 * result.rate)


@pytest.mark.parametrize("drift", [1e-6, 1e-3, 0.02])
def test_all_jobs_agree_with_simulation_at_tight_limits(drift):
    given = FRAME, QUAKE, tmdi.Limits(drift=drift), None
    truth = tmdi.verify(*given, duration=15, jobs=1).simulation.probability
    nearly_known = tmdi.Uncertainty({"rms": tmdi.Scatter("normal", 1e-9)}, samples=512)
    result = tmdi.assess(*given, duration=15, uncertainty=nearly_known, jobs=1)
    assert result.failure_probability(15) == approx(truth, abs=0.01)
    assert result.uncertainty.mean == approx(result.failure_probability(15))


def test_short_shaking_warns_in_the_library_as_in_a_study(cli):
    given = FRAME, QUAKE, LIMITS
    space = tmdi.DeviceSpace("tmd", [10], mass_ratio=0.02)
    for job in (
        lambda: tmdi.assess(*given, DEVICE, duration=3),
        lambda: tmdi.assess(FRAME, tmdi.Transient(QUAKE, duration=3), LIMITS),
        lambda: tmdi.optimise(*given, space, duration=3),
        lambda: tmdi.trade_off(*given, space, "mass_ratio", [0.02], duration=3),
    ):
        with pytest.warns(tmdi.TmdiWarning, match="under four of the building's periods"):
            assert job().warnings
    run = cli("assess", write(BARE_STUDY.replace("15 s", "3 s")))
    assert run.err.count("under four") == 1
    assert not tmdi.assess(*given, DEVICE, duration=6.1).warnings


def test_to_control_names_what_has_no_state_space_form():
    with pytest.raises(tmdi.InputError, match=r"transient.*`stationary`"):
        tmdi.to_control(FRAME, tmdi.Transient(QUAKE, tmdi.Jennings(2, 8, 0.5)))
    with pytest.raises(tmdi.InputError, match=r"tabulated.*fit_filter"):
        tmdi.to_control(FRAME, tmdi.Eurocode8(2.0, "B"))
