"""Every job under a suite and under `scatter`, crossed with the other features."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.cases import write
from tests.properties.test_crossed_features import (
    BUILDINGS,
    CASES,
    DEVICE,
    LOST,
    UNCERTAINTY,
    chance,
    close,
    largest_drifts,
)
from tests.records.cases import earthquake

SPECTRUM = 'kind = "ec8"\npga = 2.5\nground = "C"\nduration = 10\n'
SHAKINGS = {
    "scatter": SPECTRUM + "scatter = true\n",
    "suite": SPECTRUM + 'suite = { files = "a_*.txt", count = 7 }\n',
    "pairs": SPECTRUM + 'suite = { files = [["a_*.txt", "b_*.txt"]], rule = "ec8" }\n',
}
STUDIES = [
    ("linear", "scatter", "uncertainty cases factors"),
    ("modal", "suite", "uncertainty factors"),
    ("spatial", "pairs", "cases worst"),
    ("spatial", "scatter", "worst"),
    ("yielding", "suite", "cases mean"),
    ("isolated", "scatter", "power"),
]


def write_study(building, shaking, features):
    """Set the limits where about one earthquake in five passes them."""
    for seed in range(16):
        record = earthquake(seed)
        name = f"{'ab'[seed % 2]}_{seed // 2}.txt"
        np.savetxt(name, np.c_[record.time, record.acceleration], header="time (s) a (m/s^2)")
    write('"AvgSA(0.1, 1) (g)",annual rate\n0.005,0.2\n0.6,1e-3\n18,1e-8\n', "hazard.csv")
    text = f"[structure]\n{BUILDINGS[building]}[excitation]\n{SHAKINGS[shaking]}"
    text += 'direction = "worst"\n' * ("worst" in features)
    text += '[method]\ncov = 0.1\n[hazard]\nfile = "hazard.csv"\nsite_condition = "surface"\n'
    text += UNCERTAINTY * ("uncertainty" in features) + DEVICE
    text += "damping_exponent = 0.6\n" * ("power" in features)

    typical = tmdi.load_study(write(text + "damping_ratio = 0.2\n"))
    limit = np.quantile(largest_drifts(typical, typical.devices()), 0.8)
    text += "property_factors = { min = 0.9, max = 1.1 }\n" * ("factors" in features)
    text += f"[limits]\ndrift = {limit}\n"
    text += CASES.format(frequent=limit / 2) * ("cases" in features)
    if "mean" in features:
        text = text.replace("target = 0.3", 'acceptance = "mean"')
    return write(text), limit


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::tmdi.TmdiWarning")
@pytest.mark.parametrize(("building", "shaking", "features"), STUDIES)
def test_the_jobs_agree(cli, building, shaking, features):
    def run(command, *given):
        done = cli(command, *given, "-o", f"{command}.json", "--json")
        assert done.code == 0, done.err
        findings = [finding["message"] for finding in done.json.get("review", [])]
        said = " ".join([*done.json["warnings"], *findings])
        assert not [words for words in LOST if words in said], said
        return done.json

    study, limit = write_study(building, shaking, features)
    in_rare_case = ["--case=rare"] * ("cases" in features)
    assert cli("check", study).code == 0
    best = run("design", study, "--jobs=1")["designs"][0]
    assert ("cross_validation" in best) == (shaking != "scatter")
    assert chance(run("assess", "design.json", "--jobs=1")) == approx(chance(best), rel=1e-6)

    tuning = f"{DEVICE}damping_ratio = {best['devices'][0]['damping_ratio']}\n"
    tuned = write(Path(study).read_text().replace(DEVICE, tuning), "tuned.toml")
    traded = run("tradeoff", tuned, "--over=inertance_ratio", "--values=0.3", "--jobs=1")
    assert traded["probabilities"] == approx([chance(best)], rel=0.02)

    verified = run("verify", "design.json", "--cov=0.05", "--jobs=1")
    checks = verified.get("cases", [verified])
    for check, case in zip(checks, best.get("cases", [best]), strict=True):
        assert close(check["simulation"]["probability"], chance(case), factor=1.4)

    true = checks[-1]["simulation"]["probability"]
    risk = run("risk", "design.json", *in_rare_case, "--jobs=1")
    saved = tmdi.load_result("risk.json")
    # A fragility leaves out an uncertain strength. Pairs have RotD100 for their target, but the
    # main component's level.
    if shaking != "pairs" and "uncertainty" not in features:
        assert close(saved.result.fragility(risk["own_level"]), true, factor=2)
    case = "rare" if in_rare_case else None
    drifts = largest_drifts(saved.study, saved.result.devices, case=case)
    if shaking == "scatter":
        assert close(np.mean(drifts > limit), true, factor=2)
    elif "uncertainty" not in features:
        assert np.count_nonzero(drifts > limit) == checks[-1]["failures"]

    run("size", "ball-screw", "design.json", "--set=radius=0.3", "--set=lead=0.02", *in_rare_case)
    if shaking != "scatter":
        run("suite", "design.json", *in_rare_case, "--jobs=1")
    results = [f"{name}.json" for name in ("design", "verify", "risk", "size")]
    assert cli("report", *results, "-o", "page.html").code == 0
    assert not [words for words in LOST if words in Path("page.html").read_text()]
    assert cli("synthesise", "design.json", "out", "--count=1", *in_rare_case).code == 0
