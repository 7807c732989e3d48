"""An input means one thing in every job, by the library or a study file, and none is dropped."""

import inspect
from dataclasses import dataclass, replace

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.cases import FIXED_STUDY, FREE_STUDY, QUAKE, shaking, write
from tmdi.design_review import topics
from tmdi.excitation.base import Wrapper
from tmdi.jobs import study as study_jobs
from tmdi.report.plots import responses
from tmdi.report.results import devices_of

FRAME = tmdi.ShearFrame([5e5] * 3, 3e8, damping=0.03, heights=3.5)
LIMITS = tmdi.Limits(drift=0.02)
TMD = tmdi.TMD(floor=3, mass=3e4, stiffness=3.4e6, damping=5e4)
TABLES = {
    "structure": {"masses": [5e5] * 3, "stiffnesses": 3e8, "damping": 0.03, "heights": 3.5},
    "limits": {"drift": 0.02},
    "device": {"kind": "tmd", "topologies": [3], "mass": 3e4, "stiffness": 3.4e6, "damping": 5e4},
}
SOIL = {"omega_g": 12.0, "zeta_g": 0.5, "rms": 0.6}
MOTIONS = {
    "kanai-tajimi": (tmdi.KanaiTajimi, SOIL),
    "clough-penzien": (tmdi.CloughPenzien, SOIL | {"omega_f": 1.5, "zeta_f": 0.8}),
    "white-noise": (tmdi.WhiteNoise, {"intensity": 0.01}),
    "ec8": (tmdi.Eurocode8, {"pga": 1.6, "ground": "C", "type": 1}),
    "asce7": (tmdi.ASCE7, {"sds": 4.5, "sd1": 3.0, "tl": 6.0}),
    "gb50011": (tmdi.GB50011, {"intensity": 7, "site": "II", "group": 2, "level": "rare"}),
}
METHODS = {
    "route": "schur",
    "temporal": "vanmarcke",
    "spatial": False,
    "search": "differential-evolution",
    "seed": 7,
    "cov": 0.01,
    "max_samples": 50_000,
    "estimator": "simulation",
}
JENNINGS = tmdi.Jennings(1, 4, 1.0)
RECORDS = tmdi.RecordSet([shaking(400, seed=seed) for seed in range(7)], scatter=True)


@pytest.mark.parametrize("envelope", [None, JENNINGS])
@pytest.mark.parametrize("kind", MOTIONS)
def test_the_duration_is_the_study_files(kind, envelope):
    build, keys = MOTIONS[kind]
    table = {"kind": kind, "duration": 9.0, **keys}
    motion = build(**keys)
    if envelope:
        table["envelope"] = {"kind": "jennings", "t1": 1, "t2": 4, "decay": 1.0}
        motion = tmdi.Transient(motion, envelope)
    study = tmdi.load_study(TABLES | {"excitation": table})
    assert tmdi.assess(FRAME, motion, LIMITS, TMD, duration=9).rate == approx(study.assess().rate)


def test_every_key_of_the_method_is_tried():
    assert set(METHODS) == set(inspect.signature(tmdi.Method).parameters)


@pytest.mark.parametrize("key", METHODS)
def test_the_method_is_the_study_files_in_every_job(key):
    build, keys = MOTIONS["ec8"]
    table = {"kind": "ec8", "duration": 9.0, **keys}
    study = tmdi.load_study(TABLES | {"excitation": table, "method": {key: METHODS[key]}})
    given = FRAME, build(**keys), LIMITS, TMD
    options = {"duration": 9, "method": tmdi.Method(**{key: METHODS[key]}), "jobs": 1}
    assert tmdi.assess(*given, **options).rate == approx(study.assess(jobs=1).rate)
    by_library = tmdi.verify(*given, cov=0.1, **options).simulation
    assert by_library.probability == approx(study.verify(cov=0.1, jobs=1).simulation.probability)
    assert tmdi.review(*given, **options).probability == approx(study.review(jobs=1).probability)
    median = tmdi.risk(*given, earthquakes=200, **options).fragility.lognormal.median
    assert median == approx(study.risk(earthquakes=200, jobs=1).fragility.lognormal.median)


def test_a_seed_of_zero_that_is_given_beats_the_methods():
    given = FRAME, QUAKE, tmdi.Limits(drift=0.05)
    options = {"duration": 9, "cov": 0.1, "method": tmdi.Method(seed=5), "jobs": 1}
    assert tmdi.verify(*given, **options).simulation.seed == 5
    assert tmdi.verify(*given, seed=0, **options).simulation.seed == 0


@pytest.mark.parametrize(
    "change",
    [
        {"duration": 90},
        {"limits": tmdi.Limits(drift=0.03)},
        {"excitation": QUAKE.scaled(0.7)},
        {"structure": replace(FRAME, damping=0.08)},
    ],
)
@pytest.mark.parametrize("job", [tmdi.assess, tmdi.verify])
def test_a_review_does_not_trust_a_result_for_other_inputs(job, change):
    inputs = {
        "structure": FRAME,
        "excitation": QUAKE,
        "limits": tmdi.Limits(drift=0.035),
        "duration": 9,
    }
    earlier = job(**inputs, devices=TMD, method=tmdi.Method(estimator="simulation", seed=3), jobs=1)
    assert tmdi.review(**inputs, devices=earlier).probability == earlier.simulation.probability
    found, expected = (tmdi.review(**inputs | change, devices=one) for one in (earlier, TMD))
    assert found.probability == expected.probability


@dataclass
class Band(tmdi.Excitation):
    cutoff: float

    def psd(self, omega):
        return np.where(np.abs(omega) < self.cutoff, 0.01, 0.0)


SOFT_SITE = tmdi.Eurocode8(2.0, "D")
SUITE = tmdi.Suite(SOFT_SITE, RECORDS.records, first_period=0.5)
WRAPPERS = {
    "transient": lambda motion: tmdi.Transient(motion, JENNINGS),
    "directional": lambda motion: tmdi.Directional(motion, "y", across=0.5),
    "scaled": lambda motion: tmdi.Excitation.scaled(motion, 1.0),
}


def test_the_base_of_the_wrappers_forwards_the_whole_interface():
    public = {name for name in vars(tmdi.Excitation) if not name.startswith("_")}
    assert public - set(vars(Wrapper)) == {"filter_system", "filter_form"}  # They follow the rest.
    of_any_motion = {type(wrap(Band(30.0))) for wrap in WRAPPERS.values()}
    assert {*of_any_motion, tmdi.Suite} == set(Wrapper.__subclasses__())


@pytest.mark.parametrize("wrap", WRAPPERS.values(), ids=list(WRAPPERS))
@pytest.mark.parametrize("motion", [Band(30.0), QUAKE, SOFT_SITE, RECORDS, SUITE])
def test_a_wrapper_keeps_what_a_motion_has(wrap, motion):
    wrapped = wrap(motion)
    omega = np.array([2.0, 9.0, 25.0])
    assert len(wrapped.records) == len(motion.records)
    assert len(wrapped.alternatives) == len(motion.alternatives)
    assert wrapped.default_estimator == motion.default_estimator
    assert wrapped.parameters().items() >= motion.parameters().items()
    assert wrapped.strength_powers().items() <= motion.strength_powers().items()
    assert wrapped.amplification(0.7) == motion.amplification(0.7)
    twice = wrapped.scaled(2)
    assert (twice.envelope, twice.transient) == (wrapped.envelope, wrapped.transient)
    assert [one.pga for one in twice.records] == approx([2 * one.pga for one in motion.records])
    for own, other in zip(twice.channels().values(), wrapped.channels().values(), strict=True):
        assert own.psd(omega) == approx(4 * other.psd(omega), rel=1e-4)


@pytest.mark.filterwarnings("ignore:.*the records fail at")
def test_records_are_scaled_to_failure_on_a_linear_model_too():
    """There, a record fails at its own PGA times the limit over its peak."""
    found = tmdi.risk(FRAME, QUAKE, LIMITS, TMD, duration=9, records=RECORDS.records, earthquakes=0)
    expected = []
    for record in RECORDS.records:
        peaks = tmdi.history(FRAME, record, TMD).peaks
        expected.append(record.pga * 0.02 / max(peaks[f"drift_{storey}"] for storey in (1, 2, 3)))
    assert found.ida.capacities == approx(expected, rel=0.01)


def test_records_are_scaled_on_rock_where_the_hazard_is():
    """At 0.7 s, Eurocode 8's spectrum on ground D is 1.35 x 0.7 / 0.4 times that on rock."""
    levels = np.geomspace(0.1, 100, 30)
    medians = {}
    for site in ("surface", "rock"):
        hazard = tmdi.Hazard(levels, 0.02 * levels**-3, "SA(0.7)", site_condition=site)
        options = {"records": RECORDS.records, "earthquakes": 0}
        found = tmdi.risk(FRAME, tmdi.Eurocode8(2.0, "D"), LIMITS, None, hazard, **options)
        medians[site] = found.ida.fragility.median
    assert medians["surface"] / medians["rock"] == approx(1.35 * 0.7 / 0.4, rel=0.01)


@pytest.mark.parametrize(
    ("text", "words", "warning"),
    [
        (FIXED_STUDY, ["risk", "--count=5"], "--count has no effect without --demands"),
        (
            FIXED_STUDY + '[objective]\nkind = "variance"\n',
            ["tradeoff", "--over=mass_ratio", "--values=0.01"],
            "ignores [objective]",
        ),
    ],
)
def test_an_input_that_a_job_cannot_use_is_a_warning(cli, text, words, warning):
    command, *options = words
    assert warning in cli(command, write(text), *options, "--jobs=1").err


def broken(*given, **options):
    raise np.linalg.LinAlgError("a fault")


@pytest.mark.parametrize(
    ("command", "module", "name", "said"),
    [
        ("design", topics, "rival_finding", "This could not be checked"),
        ("design", study_jobs, "review", "the review is left out"),
        ("verify", study_jobs, "review", "the review is left out"),
        ("report", study_jobs, "review", "the review is left out"),
        ("report", study_jobs, "verify", "the check by simulation is left out"),
        ("report", responses, "plot_shares", "the picture 'Which limits govern' is left out"),
    ],
)
def test_a_later_stage_that_fails_does_not_cost_the_design(
    cli, monkeypatch, command, module, name, said
):
    monkeypatch.setattr(module, name, broken)
    done = cli(command, write(FREE_STUDY), "--json", "--jobs=1")
    assert done.code == 0 and said in done.out
    saved = tmdi.load_result(write(done.out, "saved.json"))
    assert devices_of(saved.result)[0].floor == 8
