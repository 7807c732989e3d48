"""Storeys that lose strength: against OpenSees, its reference runs, and closed forms."""

import json
import math
import warnings
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import tmdi
from tests.cases import DATA, G
from tests.nonlinear.cases import DURATION, QUAKE, strong
from tests.nonlinear.test_opensees import compare
from tmdi.models.laws.base import MEMORY_ROWS
from tmdi.models.laws.peak_oriented import PEAK_ORIENTED
from tmdi.models.structures.springs import backbone_of

CASES = json.loads((DATA / "backbone_cases.json").read_text())
CURVES = [
    np.column_stack([CASES["backbone_drifts"], shears]) for shears in CASES["backbone_shears"]
]
FRAME = tmdi.ShearFrame(CASES["masses"], None, 0.03, heights=3.5, backbones=CURVES, p_delta=True)
SOFTENING = G * np.array([6e5, 4e5, 2e5]) / 3.5


def random_backbone(random):
    """Return two to seven points, of which the later ones may rise or fall."""
    count = random.integers(2, 8)
    drifts = 0.02 * np.cumsum([1, *random.uniform(0.3, 3, count - 1)])
    while True:
        slopes = random.uniform(-0.35, 0.25, count - 1)
        shears = 1e6 * np.cumsum([1, *(slopes * np.diff(drifts) / 0.02)])
        is_bounded = count == 2 or slopes[-1] <= max(slopes[-2], 0)
        if shears.min() > 5e4 and is_bounded and (count < 7 or slopes[0] > 0):
            return np.column_stack([drifts, shears])


@pytest.mark.parametrize(
    "case", CASES["cases"], ids=lambda case: f"{case['record']} {case['scale']}"
)
def test_the_reference_runs(case, samples):
    frame = replace(FRAME, damping=tmdi.MassDamping(0.9 / (2 * FRAME.frequencies[0])))
    assert frame.matrices().damping == approx(0.9 * np.diag(frame.masses), abs=1e-6)
    record = tmdi.read_record(samples / "p695_far_field" / f"{case['record']}.txt")
    with warnings.catch_warnings(record=True, action="always") as said:
        run = tmdi.history(frame, record.scaled(case["scale"]))
    assert (run.collapse_time is not None) == case["collapsed"] == bool(said)
    assert abs(run.energy.error) < 0.005
    if not case["collapsed"]:
        assert [run.peaks[f"drift_{i}"] for i in (1, 2, 3)] == approx(case["peak_drifts"], rel=0.01)


LAW = PEAK_ORIENTED.step


def _follow(constants, path, shears, memory):
    for i in range(1, len(path)):
        shears[i] = shears[i - 1]
        LAW(constants, path[i - 1 :], path[i:], shears[i:], memory)


@pytest.mark.slow
def test_on_random_backbones_the_law_is_hystereticsm(ops):
    follow = pytest.importorskip("numba").njit(_follow)
    random = np.random.default_rng(0)
    for _ in range(200):
        points = random_backbone(random)
        (spring,) = tmdi.ShearFrame(1e5, damping=0, backbones=[points]).yielding_springs()
        turns = random.normal(size=30) * np.linspace(0.01, 0.7 * points[-1, 0], 30)
        path = np.interp(np.linspace(0, 30, 700), range(31), np.append(0, turns))

        ours = np.zeros((len(path), 1))
        constants = np.array(PEAK_ORIENTED.constants(backbone_of(spring)))
        follow(constants, path[:, None].copy(), ours, np.zeros((MEMORY_ROWS, 1)))
        name, *arguments = PEAK_ORIENTED.material(backbone_of(spring))
        assert name == "HystereticSM"
        assert arguments[-points.size :] == approx(-points[:, ::-1].ravel())
        ops.wipe()
        ops.uniaxialMaterial(name, 1, *arguments)
        ops.testUniaxialMaterial(1)
        theirs = [ops.setStrain(drift) or ops.getStress() for drift in path.tolist()]
        # Where the export must add a point just before yield, that short branch's slope is rough.
        rounding = 1e-12 if points[1, 1] > points[0, 1] else 1e-6
        assert ours[:, 0] == approx(theirs, abs=rounding * points[0, 1]), points


@pytest.mark.parametrize("seed", range(6))
def test_the_energy_balances_on_random_backbones(seed):
    random = np.random.default_rng(seed)
    frame = tmdi.ShearFrame(
        2e5, None, 0.02, 3.5, backbones=[random_backbone(random) for _ in "abc"]
    )
    with warnings.catch_warnings(action="ignore"):  # Some of them collapse.
        run = tmdi.history(replace(frame, p_delta=bool(seed % 2)), strong(1.2, seed=seed))
    assert max(run.peaks[f"ductility_{i}"] for i in (1, 2, 3)) > 1.5
    assert abs(run.energy.error) < 0.005


@pytest.mark.usefixtures("with_opensees")
def test_the_exported_script_has_the_falling_branch(tmp_path):
    run = compare(tmp_path, FRAME, None, strong(pga=0.7, samples=200))
    assert max(run.peaks[f"drift_{i}"] for i in (1, 2, 3)) > 0.07


def collapse_drifts(frame):
    return [spring.collapse_deformation for spring in frame.yielding_springs()]


def test_where_a_storey_collapses():
    residuals = np.array([curve[-1, 1] for curve in CURVES])
    assert collapse_drifts(FRAME) == approx(residuals / SOFTENING)
    assert collapse_drifts(replace(FRAME, ultimate_drift_ratios=0.08)) == approx(
        np.minimum(residuals / SOFTENING, 0.28)
    )
    assert collapse_drifts(replace(FRAME, p_delta=False)) == [3.5] * 3
    to_nothing = tmdi.ShearFrame(1e5, damping=0, backbones=[[0.02, 1e6], [0.05, 1e6], [0.15, 0]])
    assert collapse_drifts(to_nothing) == approx([0.15])
    on_the_way = replace(to_nothing, heights=3.0, p_delta=True)
    assert collapse_drifts(on_the_way) == approx([1.5e6 / (1e7 + 1e5 * G / 3)])


@pytest.mark.parametrize("p_delta", [False, True])
def test_p_delta_is_counted_once(p_delta):
    measured = [
        curve - np.outer(curve[:, 0], [0, own])
        for curve, own in zip(CURVES, SOFTENING, strict=True)
    ]
    frame = tmdi.ShearFrame(
        2e5, None, 0.03, 3.5, backbones=measured, backbones_include_p_delta=True, p_delta=p_delta
    )
    assert frame.periods == approx(FRAME.periods)
    record = strong(pga=0.7, samples=200)
    assert tmdi.history(frame, record).peaks == approx(tmdi.history(FRAME, record).peaks)
    assert collapse_drifts(frame) == approx(collapse_drifts(FRAME))


def test_a_long_export_gives_back_its_corners():
    drifts = np.linspace(0, 0.25, 317)
    export = np.column_stack([drifts, np.interp(drifts, *CURVES[0].T)])
    (points,) = tmdi.ShearFrame(2e5, damping=0, backbones=[export]).backbones
    assert np.array(points) == approx(np.vstack([CURVES[0][1:], export[-1]]), rel=0.005)


@pytest.mark.parametrize("seed", range(8))
def test_a_rounded_export_keeps_its_strength_and_its_energy(seed):
    random = np.random.default_rng(seed)
    drifts = np.linspace(0, 0.3, random.integers(60, 900))
    falling = np.clip(1 - random.uniform(4, 30) * (drifts - random.uniform(0.05, 0.12)), 0.2, 1)
    shears = 2e6 * np.tanh(drifts / random.uniform(0.01, 0.03)) * falling
    shears *= 1 + 0.002 * random.normal(size=len(drifts))
    frame = tmdi.ShearFrame(2e5, damping=0, backbones=[np.column_stack([drifts, shears])])
    fitted = backbone_of(frame.yielding_springs()[0]).shear_at(drifts)
    assert len(frame.backbones[0]) <= 7
    assert fitted == approx(shears, abs=0.05 * shears.max())
    assert fitted.max() == approx(shears.max(), rel=0.015)
    assert fitted.sum() == approx(shears.sum(), rel=0.005)
    assert replace(frame).backbones == frame.backbones


@pytest.mark.parametrize("rows", [40, 333])
def test_an_export_that_hardens_far_keeps_its_yield_point(rows):
    drifts = np.linspace(0, 0.4, rows)
    shears = np.interp(drifts, [0, 0.017, 0.4], [0, 1e6, 2.2e6])
    (points,) = tmdi.ShearFrame(2e5, damping=0, backbones=[np.c_[drifts, shears]]).backbones
    assert points[0][1] / points[0][0] == approx(1e6 / 0.017, rel=0.01)
    assert np.interp(drifts, *np.vstack([[0, 0], points]).T) == approx(shears, abs=0.02 * 2.2e6)


@pytest.mark.slow
def test_no_likely_export_is_refused():
    random = np.random.default_rng(0)
    for _ in range(150):
        ductility = np.linspace(0, random.uniform(5, 30), random.integers(60, 500))
        sharpness = random.choice([1.5, 3, 30])
        shears = ductility / (1 + ductility**sharpness) ** (1 / sharpness)
        shears += random.uniform(0, 0.03) * ductility
        fall = random.choice([0, 0.1, 0.4, 100]) * (ductility - random.uniform(2, 6))
        shears *= np.clip(1 - fall, random.uniform(0.1, 0.5), 1)
        shears *= 1 + random.choice([0, 0.003]) * random.normal(size=len(shears))
        frame = tmdi.ShearFrame(1e5, damping=0, backbones=[np.c_[0.02 * ductility, 1e6 * shears]])
        fitted = backbone_of(frame.yielding_springs()[0]).shear_at(0.02 * ductility)
        assert fitted.sum() == approx(1e6 * shears.sum(), rel=0.02)


def test_a_sudden_drop_is_kept():
    points = [[0.01, 5e5], [0.02, 1e6], [0.05, 1.1e6], [0.05, 3e5], [0.1, 3e5]]
    frame = tmdi.ShearFrame(1e5, damping=0.03, backbones=points)
    assert frame.backbones[0][0] == (0.02, 1e6)
    run = tmdi.history(frame, strong(pga=2.5))
    drifts, shears = run.loops["storey_shear_1"]
    assert (np.sign(drifts) * shears)[np.abs(drifts) > 0.0501].max() == approx(3e5)
    assert abs(run.energy.error) < 0.005


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"backbones": [[0.02, 1e6], [0.06, 1e6], [0.05, 5e5]]}, "runs backward"),
        ({"backbones": [[-0.02, -1e6], [-0.06, -1e6]]}, "above zero"),
        ({"backbones": [[0.0, 1e6], [0.06, 1e6]]}, "above zero"),
        ({"backbones": [[0.02, 1e6], [0.02, 2e6]]}, "stiffens without bound"),
        ({"backbones": [[0.02, 1e6], [0.03, 2e6]]}, "stiffens after"),
        ({"backbones": np.linspace(0, 1, 50)[:, None] ** [1, 2] * [0.1, 1e6]}, "stiffens after"),
        ({"backbones": [[0.02, 1e6], [0.06, 1e6], [0.07, 1.3e6]]}, "without bound"),
        ({"backbones": [[0.02, 1e6], [0.2, -1e5]]}, "below zero.*backbones_include_p_delta"),
        ({"backbones": [[0.02, 1e6], [0.06, math.nan]]}, "a value of the backbone"),
        ({"backbones": [[0.02, 1e6, 3]]}, "list of points"),
        ({"backbones": "pushover.csv"}, "for each storey"),
        ({"backbones": CURVES[:2]}, "unequal length"),
        ({"backbones": [CURVES[0], [], CURVES[2]]}, "storey 2 has no backbone"),
        ({"backbones": CURVES, "stiffnesses": 9e7}, "storey 2 has a stiffness"),
        ({"backbones": CURVES, "hysteresis": "bilinear"}, "leave out hysteresis"),
        ({"backbones": CURVES, "hardening": 0.05}, "keep one"),
        ({"backbones": CURVES, "yield_drifts": 0.02}, "keep one"),
        ({"backbones": CURVES, "ultimate_drifts": 0.01}, "before it yields"),
        ({"backbones": CURVES, "backbones_include_p_delta": True}, "heights"),
        ({"stiffnesses": 9e7, "backbones_include_p_delta": True}, "no backbones"),
        ({"stiffnesses": 9e7, "yield_drifts": 0.02, "smoothness": 5}, "bouc-wen"),
        ({}, "stiffnesses"),
    ],
)
def test_what_is_no_backbone_is_refused(keys, words):
    with pytest.raises(tmdi.InputError, match=words):
        tmdi.ShearFrame([2e5] * 3, damping=0.03, **keys)


def test_an_uncertain_backbone_keeps_its_shape():
    nominal = FRAME.parameters()
    stronger = FRAME.varied({"yield_shears": 1.2 * nominal["yield_shears"]})
    assert np.array(stronger.backbones) == approx(1.2 * np.array(FRAME.backbones))
    stiffer = FRAME.varied({"stiffnesses": 2 * nominal["stiffnesses"]})
    assert np.array(stiffer.backbones) == approx(np.array(FRAME.backbones) * [0.5, 1])


@pytest.mark.parametrize("exponent", [1, 1.5, 5, 20])
def test_bouc_wen_with_any_exponent(exponent):
    record = strong(samples=120)

    def rates(time, y):
        x, v, z = y
        ground = np.interp(time, record.time, record.acceleration)
        slope = 1 - abs(z) ** exponent * (1 + np.sign(z * v)) / 2
        return v, -100 * (0.1 * x + 0.9 * 0.02 * z) - ground, v / 0.02 * slope

    options = {"t_eval": record.time, "rtol": 1e-7, "atol": 1e-10, "max_step": record.dt}
    drifts = solve_ivp(rates, (0, record.duration), np.zeros(3), **options).y[0]
    law = {"yield_drifts": 0.02, "hardening": 0.1, "hysteresis": "bouc-wen", "smoothness": exponent}
    ours = tmdi.history(tmdi.ShearFrame(1e5, 1e7, 0.0, **law), record)["drift_1"]
    assert np.abs(drifts).max() > 0.03
    assert ours == approx(drifts, abs=0.003 * abs(drifts).max())


@pytest.mark.slow
def test_collapse_has_a_fragility_a_margin_and_a_rate_of_its_own():
    hazard = tmdi.Hazard([0.1, 1, 100], [1.0, 1e-2, 1e-8], site_condition="surface")
    common = {"duration": DURATION, "jobs": 1}
    with warnings.catch_warnings(action="ignore"):
        found = tmdi.risk(FRAME, QUAKE, tmdi.Limits(drift=0.03), None, hazard, **common)
    collapse = found.collapse
    assert collapse.margin > 1.5 * found.margin
    assert collapse.annual_rate < found.annual_rate / 3

    # Plain counts of collapses, in histories that know of no limit state.
    for chance in (0.1, 0.5):
        level = np.interp(chance, collapse.fragility.probability, collapse.fragility.intensity)
        quake = QUAKE.scaled(level / collapse.own_level)
        with pytest.warns(tmdi.TmdiWarning, match="collapses in"):
            counted = tmdi.peak_demands(FRAME, quake, count=4000, **common).peaks["collapse"]
        assert counted.mean() == approx(chance, abs=0.03)
        alone = tmdi.assess(FRAME, quake, tmdi.Limits(collapse=True), **common).simulation
        assert alone.probability == approx(chance, rel=0.2)
        assert alone.first_failures["collapse"] > 0.99
    assert level / collapse.own_level == approx(collapse.margin, rel=0.03)

    levels = np.geomspace(0.5, 100, 2000)
    exceeded = 1e-2 * levels**-3.0
    assert collapse.annual_rate == approx(
        np.trapezoid(-collapse.fragility(levels), exceeded), rel=0.02
    )


def test_a_model_that_cannot_collapse_says_so():
    with pytest.raises(tmdi.InputError, match="cannot collapse"):
        tmdi.assess(tmdi.ShearFrame(1e5, 1e7, 0.03), QUAKE, tmdi.Limits(collapse=True))


@pytest.mark.slow
def test_a_collapse_that_comes_too_late_to_be_believed_says_so():
    common = {"duration": 2, "earthquakes": 200, "jobs": 1}
    steel = tmdi.ShearFrame(2e5, 9e7, 0.03, 3.5, yield_drifts=0.02, p_delta=True)
    with pytest.warns(tmdi.TmdiWarning, match="for collapse, no storey .* 92 % of its height"):
        tmdi.risk(steel, QUAKE, tmdi.Limits(drift=0.03), **common)
    found = tmdi.risk(replace(steel, hardening=0.05), QUAKE, tmdi.Limits(drift=0.03), **common)
    assert found.collapse is None and "risk of collapse is left out" in found.warnings[-1]


SCHOOL = tmdi.ShearFrame(
    [4e5] * 3,
    damping=0.04,
    heights=3.5,
    p_delta=True,
    backbones=[[[0.02, v], [0.06, 1.1 * v], [0.16, 0.2 * v]] for v in (4.2e6, 3.78e6, 2.94e6)],
)
REAL = tmdi.Eurocode8(pga=3.0, ground="C", duration=10, scatter=True)


@pytest.mark.slow
@pytest.mark.parametrize("measure", ["PGA", "SA(0.64)"])
def test_half_of_real_earthquakes_fail_at_the_margin_whatever_the_measure(measure):
    elastic = tmdi.ShearFrame([4e5] * 3, 2e8, damping=0.04, heights=3.5)
    for frame, limits in ((SCHOOL, tmdi.Limits(collapse=True)), (elastic, tmdi.Limits(drift=0.03))):
        margin = tmdi.risk(frame, REAL, limits, measure=measure, earthquakes=1000, jobs=1).margin
        at_margin = tmdi.verify(frame, REAL.scaled(margin), limits, cov=0.05, jobs=1)
        assert at_margin.simulation.probability == approx(0.5, abs=0.08)


@pytest.mark.slow
def test_the_quantiles_of_collapse_are_its_probability_if_next_to_nothing_is_uncertain():
    tiny = tmdi.Uncertainty({"yield_shears": tmdi.Scatter("lognormal", cov=0.001)})
    spread = tmdi.assess(
        SCHOOL, REAL, tmdi.Limits(collapse=True), uncertainty=tiny, jobs=1
    ).uncertainty
    assert [spread.quantiles[q] for q in (0.05, 0.5, 0.95)] == approx([spread.mean] * 3, rel=0.3)
