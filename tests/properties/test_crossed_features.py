"""Every job on studies that cross the features. Each answers as the others do, or says why not.

The studies hold every pair of features. Each is run by the commands, from a saved design.
"""

import math
from itertools import combinations, product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.cases import shaking, write

STOREYS = "masses = [4e5, 4e5]\nheights = 3.5\ndamping = 0.03\n"
FRAME = STOREYS + "stiffnesses = [1.6e8, 1.2e8]\n"
BUILDINGS = {
    "linear": FRAME,
    "yielding": FRAME + "yield_drifts = 0.015\nhardening = 0.1\n",
    "isolated": FRAME
    + 'isolator = { kind = "lead-rubber", mass = 3e5, stiffness = 2e7, strength = 4e5 }\n',
    "spatial": STOREYS
    + "rotary_inertias = 4e7\nstiffnesses = { x = 1.6e8, y = 1.4e8, rotation = 2.4e10 }\n"
    "eccentricities = { x = 2, y = 1 }\npoints = { corner = [12, 8] }\n",
    "modal": STOREYS + "periods = [0.53, 0.22]\nmode_shapes = [[0.535, 1], [1, -0.535]]\n",
}
SHAKINGS = {
    "filter": 'kind = "clough-penzien"\nomega_g = 12\nzeta_g = 0.5\nomega_f = 1.5\nzeta_f = 0.8\n'
    "rms = 1.2\n",
    "spectrum": 'kind = "ec8"\npga = 2.5\nground = "C"\n',
    "records": 'kind = "records"\nfiles = "record_*.txt"\n',
}
ENVELOPE = 'envelope = { kind = "jennings", t1 = 0.5, t2 = 3, decay = 2.5 }\n'
DEVICE = """[device]
kind = "tid"
topologies = [[1, 0]]
inertance_ratio = 0.3
frequency_ratio = 0.95
"""
UNCERTAINTY = '[uncertainty]\nsamples = 16\nscale = { distribution = "lognormal", cov = 0.1 }\n'
CASES = """[[case]]
name = "frequent"
scale = 0.5
limits = {{ drift = {frequent} }}
target = 0.3
[[case]]
name = "rare"
target = 0.25
"""
REFUSALS = {
    "layout": "layout selection needs",
    "synthesise": "spectrum",
    "export": "shear frame",
}
DRIFTS = [["drift", str(storey)] for storey in (1, 2, 3)]
LOST = ("fault in tmdi", "could not be", "is left out", "are left out")


class Features(NamedTuple):
    building: str
    shaking: str
    envelope: bool
    nonlinear_device: bool
    uncertainty: bool
    cases: bool
    property_factors: bool

    def __str__(self):
        others = [name for name, value in self._asdict().items() if value is True]
        return "-".join([self.building, self.shaking, *others])


def pairs_of(features):
    return set(combinations(enumerate(features), 2))


def covering_studies():
    """Take the study that adds most new pairs of features, until none is left."""
    every = [Features(*one) for one in product(BUILDINGS, SHAKINGS, *[(False, True)] * 5)]
    every = [every[i] for i in np.random.default_rng(0).permutation(len(every))]
    left = set().union(*map(pairs_of, every))
    while left:
        best = max(every, key=lambda one: len(pairs_of(one) & left))
        left -= pairs_of(best)
        yield best


def marked(features):
    is_linear = features.building in ("linear", "modal") and not features.nonlinear_device
    is_quick = is_linear and not (features.shaking == "records" and features.uncertainty)
    return pytest.param(features, id=str(features), marks=[] if is_quick else [pytest.mark.slow])


def write_study(features):
    """Set the limits where about one earthquake in five passes them."""
    for seed in range(3):
        record = shaking(800, seed=seed)
        columns = np.c_[record.time, record.acceleration]
        np.savetxt(f"record_{seed}.txt", columns, header="time (s) a (m/s^2)")
    write("PGA (g),annual rate\n0.005,0.2\n0.3,1e-3\n8,1e-8\n", "hazard.csv")

    text = f"[structure]\n{BUILDINGS[features.building]}[excitation]\n{SHAKINGS[features.shaking]}"
    text += ENVELOPE if features.envelope else "duration = 4\n"
    if features.building == "spatial":
        text += 'direction = "30 deg"\nacross = 0.5\n'
    text += '[method]\ncov = 0.1\n[hazard]\nfile = "hazard.csv"\nsite_condition = "surface"\n'
    text += UNCERTAINTY * features.uncertainty + DEVICE
    text += "damping_exponent = 0.6\n" * features.nonlinear_device

    typical = tmdi.load_study(write(text + "damping_ratio = 0.2\n"))
    limit = np.quantile(largest_drifts(typical, typical.devices()), 0.8)
    text += "property_factors = { min = 0.9, max = 1.1 }\n" * features.property_factors
    text += f"[limits]\ndrift = {limit}\n"
    text += CASES.format(frequent=limit / 2) * features.cases
    return write(text), limit


def largest_drifts(study, devices, **options):
    peaks = study.peak_demands(devices, count=400, jobs=1, **options).peaks
    drifts = [values for name, values in peaks.items() if name.split("_")[:2] in DRIFTS]
    return np.max(drifts, axis=0)


def chance(document):
    """Return the mean failure probability, or else the nominal one."""
    spread = document["uncertainty"]
    return spread["mean"] if spread else document["failure_probability"]


def close(first, second, factor):
    return abs(math.log(first / second)) < math.log(factor)


@pytest.mark.filterwarnings("ignore::tmdi.TmdiWarning")
@pytest.mark.parametrize("features", list(map(marked, covering_studies())))
def test_the_jobs_agree(cli, features):
    def run(command, *given):
        done = cli(command, *given, "-o", f"{command}.json", "--json")
        assert done.code == 0, done.err
        said = " ".join(
            [*done.json["warnings"], *(f["message"] for f in done.json.get("review", []))]
        )
        assert not [words for words in LOST if words in said], said
        return done.json

    study, limit = write_study(features)
    in_rare_case = ["--case=rare"] * features.cases
    assert cli("check", study).code == 0
    designed = run("design", study, "--jobs=1")
    best = designed["designs"][0]
    assert ("cases" in best) == (features.cases or features.property_factors)

    assessed = run("assess", "design.json", "--jobs=1")
    assert chance(assessed) == approx(chance(best), rel=1e-6)
    assert assessed.get("governing") == best.get("governing")

    tuning = f"{DEVICE}damping_ratio = {best['devices'][0]['damping_ratio']}\n"
    tuned = write(Path(study).read_text().replace(DEVICE, tuning), "tuned.toml")
    traded = run("tradeoff", tuned, "--over=inertance_ratio", "--values=0.3", "--jobs=1")
    assert traded["probabilities"] == approx([chance(best)], rel=0.02)

    verified = run("verify", "design.json", "--cov=0.05", "--jobs=1")
    (target,) = [one for one in verified["review"] if one["topic"] == "target"]
    assert target["value"] == verified["simulation"]["probability"]
    checks = verified.get("cases", [verified])
    for check, case in zip(checks, best.get("cases", [best]), strict=True):
        assert close(check["simulation"]["probability"], chance(case), factor=1.5)

    # These jobs take one earthquake, and the nominal properties.
    true = checks[-1]["simulation"]["probability"]
    risk = run("risk", "design.json", *in_rare_case, "--jobs=1")
    saved = tmdi.load_result("risk.json")
    assert close(saved.result.fragility(risk["own_level"]), true, factor=1.5)
    assert (risk["ida"] is not None) == (features.shaking == "records")
    case = "rare" if features.cases else None
    drifts = largest_drifts(saved.study, saved.result.devices, case=case)
    assert close(np.mean(drifts > limit), true, factor=1.7)

    history = run("history", "design.json", "record_0.txt", *in_rare_case)
    assert limit in [approx(one["limit"]) for one in history["records"][0]["responses"]]
    run("size", "ball-screw", "design.json", "--set=radius=0.3", "--set=lead=0.02", *in_rare_case)

    results = [f"{name}.json" for name in ("design", "verify", "risk", "history", "size")]
    reported = cli("report", *results, "-o", "page.html", "--json")
    assert reported.json["review"][0] == target
    assert not [words for words in LOST if words in Path("page.html").read_text()]

    for command, *given in (
        ["layout", study],
        ["synthesise", "design.json", "records", "--count=1", *in_rare_case],
        ["export", "design.json", "record_0.txt", "-o", "model.py"],
    ):
        done = cli(command, *given)
        assert done.code == 0 or (done.code == 2 and REFUSALS[command] in done.err), done.err


@pytest.mark.parametrize("building", ["spatial", "modal"])
def test_a_model_that_cannot_yield_says_so(cli, building):
    done = cli("assess", write(f"[structure]\n{BUILDINGS[building]}yield_drifts = 0.015\n"))
    assert done.code == 2 and "yield" in done.err
