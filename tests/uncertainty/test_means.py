from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import tmdi
from tests.cases import DEVICE, FIXED_STUDY, FRAME, FREE_STUDY, LIMITS, QUAKE, write
from tmdi import Scatter, Uncertainty
from tmdi.assessment.problem import single_case
from tmdi.uncertainty.variables import NormalVariables

SOFT = Uncertainty({"stiffnesses": Scatter("lognormal", 0.1)})
WEAK = replace(QUAKE, rms=0.5)
SIGMA = np.log1p(0.2**2) ** 0.5
DISTRIBUTIONS = {
    "lognormal": stats.lognorm(SIGMA, scale=np.exp(-(SIGMA**2) / 2)),
    "normal": stats.norm(1, 0.2),
    "gamma": stats.gamma(25, scale=1 / 25),
    "uniform": stats.uniform(1 - 0.2 * 3**0.5, 0.4 * 3**0.5),
    "weibull": stats.weibull_min(6, scale=1 / stats.weibull_min(6).mean()),
}


def spread(uncertainty, quake=QUAKE, seed=0, **more):
    given = {
        "uncertainty": uncertainty,
        "duration": 15,
        "method": tmdi.Method(seed=seed),
        "jobs": 1,
    }
    return tmdi.assess(FRAME, quake, LIMITS, DEVICE, **given, **more).uncertainty


@pytest.mark.filterwarnings("ignore::tmdi.TmdiWarning")
@pytest.mark.parametrize("quake", [QUAKE, replace(QUAKE, rms=0.3)], ids=["likely", "rare"])
@pytest.mark.parametrize("name", DISTRIBUTIONS)
@pytest.mark.slow
def test_one_variable_against_quadrature(name, quake):
    factor = DISTRIBUTIONS[name]
    edges = np.linspace(max(factor.ppf(1e-9), 0.05), min(factor.isf(1e-14), 3.5), 500)

    def chance(x):
        return tmdi.assess(
            FRAME, replace(quake, rms=quake.rms * x), LIMITS, DEVICE
        ).failure_probability(15)

    expected = np.diff(-factor.sf(edges)) @ [chance(x) for x in (edges[1:] + edges[:-1]) / 2]
    found = spread(
        Uncertainty({"rms": Scatter(factor) if name == "weibull" else Scatter(name, 0.2)}), quake
    )
    assert found.mean == approx(expected, rel=0.02, abs=0)
    assert np.log(found.quantiles[0.75]) == approx(np.log(chance(factor.ppf(0.75))), rel=0.03)


@pytest.mark.slow
def test_the_error_is_honest_where_a_few_samples_would_dominate():
    """Any of ten storeys may be the soft one. The truth is by brute force."""
    factors = np.exp(
        0.0997513 * 1.5 * (z := np.random.default_rng(0).standard_normal((30_000, 10))) - 0.004975
    )
    varied = {"stiffnesses": FRAME.stiffnesses * factors}
    weights = 1.5**10 * np.exp(-(1.5**2 - 1) * (z**2).sum(axis=1) / 2)
    terms = weights * tmdi.assess_batch(
        FRAME, WEAK, LIMITS, DEVICE, varied, jobs=1
    ).failure_probability(15)
    runs = [spread(replace(SOFT, samples=512), WEAK, seed) for seed in range(20)]
    means, errors = np.array([(run.mean, run.standard_error) for run in runs]).T
    assert means.mean() == approx(terms.mean(), abs=3 * terms.std() / len(terms) ** 0.5)
    assert np.mean(np.abs(means - means.mean()) < 2 * errors) >= 0.85
    assert runs[0].mean > 30 * runs[0].quantiles[0.5]


def test_correlation_between_storeys():
    uncertainty = Uncertainty({"masses": Scatter("normal", 0.1)}, 0.6)
    space = NormalVariables(single_case(FRAME, None, None, uncertainty=uncertainty), ())
    masses = space.samples(space.points(4096, 0)).values["structure.masses"]
    assert np.cov(masses.T / 9e4) == approx(0.6 + 0.4 * np.eye(10), abs=0.02)


def test_impossible_samples_are_counted():
    with pytest.warns(tmdi.TmdiWarning, match="impossible and left out"):
        found = spread(Uncertainty({"damping": Scatter("normal", 0.6)}, samples=1024))
    assert found.impossible == approx(stats.norm.cdf(-1 / 0.6), abs=0.005)


@pytest.mark.slow
def test_the_robust_design_is_no_worse_on_fresh_samples():
    space = tmdi.DeviceSpace(["tmd", "tmdi"], [[10, 8]], mass_ratio=0.01)
    result = tmdi.optimise(FRAME, QUAKE, LIMITS, space, uncertainty=SOFT, duration=15, jobs=1)
    factors = DISTRIBUTIONS["lognormal"].rvs((2000, 10), random_state=1) ** (0.0997513 / SIGMA)
    for design in result.designs:
        robust, nominal = (
            tmdi.assess_batch(
                FRAME,
                QUAKE,
                LIMITS,
                one.devices,
                {"stiffnesses": FRAME.stiffnesses * factors},
                jobs=1,
            )
            .failure_probability(15)
            .mean()
            for one in (design, design.nominal)
        )
        assert robust <= nominal
        assert design.uncertainty.mean == approx(robust, rel=0.08)
        assert design.rate >= design.nominal.rate
    assert result.bare.uncertainty.mean > result.best.uncertainty.mean


def loss_index(mu, zeta, cov, names=("stiffnesses", "damping")):
    """Xu et al. (2021), section 4.2. The stiffness scatters twice as much as the frequency."""
    frame, criterion = tmdi.ShearFrame(1.0, 1.0, zeta), {"objective": tmdi.Variance("acceleration")}
    noise, space = tmdi.WhiteNoise(1.0), tmdi.DeviceSpace("tid", [[1, 0]], inertance=mu)
    tid = tmdi.optimise(frame, noise, None, space, **criterion).best.devices
    scatter = {name: Scatter("lognormal", cov * (1 + (name == "stiffnesses"))) for name in names}
    uncertainty = Uncertainty(scatter, samples=1024)
    return tmdi.assess(
        frame, noise, None, tid, uncertainty=uncertainty, jobs=1, **criterion
    ).uncertainty.loss_index


@pytest.mark.slow
def test_xus_trends():
    base = loss_index(0.1, 0.02, 0.1)
    assert loss_index(0.1, 0.02, 0.2) < base < 1
    assert base < loss_index(0.3, 0.02, 0.1)
    assert base < loss_index(0.1, 0.05, 0.1)
    assert loss_index(0.1, 0.02, 0.1, ["damping"]) == approx(1, abs=0.002)
    assert loss_index(0.1, 0.02, 0.1, ["stiffnesses"]) == approx(base, abs=0.005)


def test_verify_samples_the_parameters():
    frame, limits = tmdi.ShearFrame(1e4, 1e6, 0.1), tmdi.Limits(drift=0.085)
    uncertainty, options = (
        Uncertainty({"rms": Scatter("uniform", 0.15)}),
        {"duration": 3, "jobs": 1},
    )
    found = tmdi.verify(frame, QUAKE, limits, uncertainty=uncertainty, **options).simulation
    nodes, weights = np.polynomial.legendre.leggauss(6)
    levels = QUAKE.rms * (1 + 0.15 * 3**0.5 * nodes)
    each = [
        tmdi.verify(frame, replace(QUAKE, rms=x), limits, **options).simulation.probability
        for x in levels
    ]
    assert found.probability == approx(weights @ each / 2, rel=0.08)
    assert found.standard_error <= 0.0201 * found.probability


def test_commands(cli):
    section = """
[uncertainty]
samples = 64
correlation = 0.5
stiffnesses = { distribution = "lognormal", cov = "5 %" }
device.damping = { distribution = "normal", cov = 0.1 }
"""
    found = cli("assess", write(FIXED_STUDY + section), "--json").json["uncertainty"]
    scatter = {"stiffnesses": Scatter("lognormal", 0.05), "device.damping": Scatter("normal", 0.1)}
    expected = spread(Uncertainty(scatter, 0.5, 64))
    assert (found["mean_failure_probability"], found["samples"]) == (approx(expected.mean), 64)
    assert "stiffnesses_5" in cli("assess", "study.toml", "--sensitivity").out
    assert "nominal design" in cli("design", write(FREE_STUDY + section)).out
    run = cli("design", write(FREE_STUDY + section.replace("device.damping", "device.dampin")))
    assert (run.code, "did you mean 'device.damping'" in run.err) == (2, True)
