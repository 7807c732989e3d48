"""The loss of given peaks, against pelicun's figures, closed forms and sampling."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import norm

import tmdi
from tests.losses.cases import G
from tmdi.seismic_risk.losses import hazus

DRIFTS = np.array([0.010, 0.015, 0.008])
ACCELERATIONS = G * np.array([0.30, 0.45, 0.55, 0.70])
RESIDUALS = np.array([0.006, 0.010, 0.003])
RAMPS = {"drift_ratio": [(0.005, 0), (0.025, 0.4)], "acceleration": [(G, 0.5)]}


def of_hazus(system="S1", code_level="high", occupancy="COM4", **others):
    return tmdi.Loss(system=system, code_level=code_level, occupancy=occupancy, **others)


@pytest.mark.parametrize(
    ("names", "factor", "replaced", "by_pelicun"),
    [
        (("S1", "high", "COM4"), 1, False, 0.068367),
        (("C1", "moderate", "RES3"), 1, False, 0.087413),
        (("C1", "low", "COM4"), 3, False, 0.494595),
        (("S1", "high", "COM4"), 1, True, 0.151663),
        (("C1", "low", "COM4"), 1.5, True, 0.620134),
    ],
)
def test_pelicuns_five_cases(names, factor, replaced, by_pelicun):
    loss = of_hazus(*names)
    peaks = factor * DRIFTS, factor * ACCELERATIONS
    found = loss.loss_ratio(*peaks, factor * RESIDUALS) if replaced else loss.repair_ratio(*peaks)
    assert found == approx(by_pelicun, rel=0.002)


def test_every_class_of_hazus_is_that_of_its_publishers_tables(samples):
    tables = {
        "fragilities": tmdi.read_fragilities(samples / "hazus" / "fragility.csv"),
        "consequences": tmdi.read_consequences(samples / "hazus" / "consequence_repair.csv"),
    }
    structures = [(name, one) for name, own in hazus.STRUCTURE_DRIFTS.items() for one in own]
    assert len(structures) == sum(name.startswith("STR.") for name in tables["fragilities"])
    assert len(hazus.REPAIR_COSTS) * 3 == len(tables["consequences"])
    peaks = np.outer([0.3, 1, 4], DRIFTS), np.outer([0.3, 1, 4], ACCELERATIONS)
    for structure, occupancy in zip(structures, itertools.cycle(hazus.REPAIR_COSTS)):
        published = of_hazus(*structure, occupancy, **tables).loss_ratio(*peaks)
        assert of_hazus(*structure, occupancy).loss_ratio(*peaks) == approx(published, rel=1e-9)


def test_a_storey_is_damaged_by_its_drift_and_the_floor_below_it():
    loss = tmdi.Loss(functions=RAMPS, shares=[3, 1, 0])
    by_storey = [0.1 + 0.5 * 0.30, 0.2 + 0.5 * 0.45]
    assert loss.repair_ratio(DRIFTS, ACCELERATIONS) == approx(np.dot([0.75, 0.25], by_storey))
    assert loss.repair_ratio([1, 1, 1], [99] * 4) == approx(0.9)


def test_demolition_costs_the_replacement():
    repair = tmdi.Loss(functions=RAMPS).repair_ratio(DRIFTS, ACCELERATIONS)
    kept = norm.sf(np.log(RESIDUALS / 0.01) / 0.5).prod()
    loss = tmdi.Loss(functions=RAMPS, demolition=0.01, demolition_dispersion=0.5)
    assert loss.loss_ratio(DRIFTS, ACCELERATIONS, RESIDUALS) == approx(kept * repair + 1 - kept)
    never = tmdi.Loss(functions=RAMPS, demolition=False)
    assert never.loss_ratio(DRIFTS, ACCELERATIONS, RESIDUALS) == approx(repair)


def test_a_loss_function_under_a_lognormal_peak_is_its_mean_over_samples():
    function = tmdi.LossFunction("drift_ratio", [0.004, 0.01, 0.03], [0.0, 0.1, 0.45])
    scores = norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    for median in (0.002, 0.008, 0.05):
        sampled = np.interp(median * np.exp(0.4 * scores), function.peaks, function.losses).mean()
        found, _ = function.repair_and_collapse(np.array([median]), np.array([0.4]))
        assert found == approx([sampled], rel=0.005)


@given(st.floats(0.01, 20), st.floats(1.01, 3), st.sampled_from(list(hazus.STRUCTURE_DRIFTS)))
def test_more_shaking_never_costs_less_nor_more_than_the_building(factor, more, system):
    loss = of_hazus(system, "low")
    peaks = [np.outer([factor, more * factor], one) for one in (DRIFTS, ACCELERATIONS, RESIDUALS)]
    weaker, stronger = loss.loss_ratio(*peaks)
    assert 0 <= weaker <= stronger + 1e-12 <= 1 + 1e-9
    assert (loss.repair_ratio(*peaks[:2]) <= np.array([weaker, stronger]) + 1e-12).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"system": "S1L"}, "unknown system 'S1L': use one of W1, W2, S1, .* MH"),
        ({"occupancy": "office"}, "unknown occupancy 'office': use one of RES1, .* EDU2"),
        ({"occupancy": None}, "the occupancy is missing"),
        ({"system": "URM"}, "no URM of the code_level 'high': use one of low, pre"),
        ({"replacement_cost": -1}, "replacement_cost must be positive"),
        ({"discount_rate": 3}, "for 3 % write 0.03"),
        ({"demolition": 1.5}, "for 1.5 % write 0.015"),
        ({"shares": [0, 0]}, "sum of the shares must be positive"),
        ({"functions": RAMPS}, "needs one source"),
        ({"components": {"NSD": 1}}, "rows of fragilities and consequences"),
        ({"fragilities": "a.csv", "consequences": "b.csv"}, "from read_fragilities"),
    ],
)
def test_a_bad_model_is_refused(arguments, message):
    with pytest.raises(tmdi.InputError, match=message):
        of_hazus(**arguments)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([(0.01, 0.3), (0.02, 0.2)], "falls from 0.3 to 0.2 at its point 2"),
        ([(0.02, 0.1), (0.01, 0.2)], "peaks must rise"),
        ([(0.01, 5), (0.02, 30)], "more than the storey's whole value"),
        ([(1, 0.1), (2, 0.3)], "for 2 % write 0.02"),
        ([(0, 0.1), (0.02, 0.3)], "start it at no loss"),
        ([0.01, 0.02], "a list of points"),
        ([], "one point or more"),
    ],
)
def test_a_bad_loss_function_is_refused(points, message):
    with pytest.raises(tmdi.InputError, match=message):
        tmdi.Loss(functions={"drift_ratio": points})


def test_peaks_that_do_not_fit_the_storeys_are_refused():
    with pytest.raises(tmdi.InputError, match="3 storeys need 4 accelerations"):
        of_hazus().repair_ratio(DRIFTS, ACCELERATIONS[1:])
    with pytest.raises(tmdi.InputError, match="shares has 2 values for 3 storeys"):
        of_hazus(shares=[1, 2]).repair_ratio(DRIFTS, ACCELERATIONS)
    with pytest.raises(tmdi.InputError, match="finite numbers, zero or more"):
        of_hazus().repair_ratio(-DRIFTS, ACCELERATIONS)


def test_functions_that_exceed_the_storeys_value_warn():
    with pytest.warns(tmdi.TmdiWarning, match="add up to 2 times"):
        tmdi.Loss(functions={"drift_ratio": [(0.05, 1)], "acceleration": [(20, 1)]})
