"""A user's own structure, excitation and objective, written from public names alone."""

import math
from dataclasses import FrozenInstanceError, dataclass, replace

import numpy as np
import pytest
import scipy.linalg
from pytest import approx

import tmdi
from tests import oracle
from tests.cases import DEVICE, FRAME, LIMITS, QUAKE, shaking

MASS, DAMPING, STIFFNESS = (matrix.real for matrix in oracle.frame_matrices(FRAME))


@dataclass
class Band(tmdi.Excitation):
    """Flat up to a frequency, and zero beyond."""

    intensity: float
    cutoff: float

    def psd(self, omega):
        return np.where(np.abs(omega) < self.cutoff, self.intensity, 0.0)


class ByValues(tmdi.Excitation):
    def __init__(self, psd):
        self.function = psd

    def psd(self, omega):
        return self.function(omega)


class LowPass(tmdi.Excitation):
    def psd(self, omega):
        return 9 / (100 + np.square(omega)) / (2 * np.pi)

    def shaping_filter(self):
        return -10.0, 3.0, 1.0, 0.0


class RoofVariance(tmdi.Objective):
    def value(self, analysis):
        return analysis.std(f"displacement_{analysis.structure.floor_count}") ** 2


@dataclass(frozen=True)
class Cost(tmdi.Objective):
    """The expected loss, and the price of the inerter."""

    price_a_kg: float

    def value(self, analysis):
        inertance = sum(device.inertance for device in analysis.devices)
        return 1e7 * analysis.failure_probability() + self.price_a_kg * inertance


class Frame(tmdi.Structure):
    heights = np.full(10, 3.5)

    def matrices(self, attached=()):
        return tmdi.Matrices(MASS, DAMPING, STIFFNESS)

    def outputs(self, attached=()):
        moment = (np.cumsum(self.heights) @ STIFFNESS)[None]
        return (
            *super().outputs(attached),
            tmdi.Output("overturning", "N m", moment, numbered=False),
        )


class Eccentric(tmdi.Structure):
    """One floor that moves along x and y, and turns."""

    load_patterns = ("x", "y")
    mass = np.diag([1e5, 1e5, 4e6])
    stiffness = 1e7 * np.array([[1, 0, -2], [0, 1.2, 3], [-2, 3, 60]])
    damping = 0.01 * stiffness

    def matrices(self, attached=()):
        return tmdi.Matrices(
            self.mass, self.damping, self.stiffness, np.eye(3, 2), floors=[[1, 0, 0]]
        )


class TwoComponents(tmdi.Excitation):
    def __init__(self, along, across):
        self.along, self.across = along, across

    def psd(self, omega):
        return self.along.psd(omega)

    def channels(self):
        return {"x": self.along, "y": self.across}


def test_an_own_excitation_and_objective_find_warburtons_optimum():
    mu, storey = 0.05, tmdi.ShearFrame(1e5, 4e6, damping=0)
    space = tmdi.DeviceSpace("tmd", [1], mass_ratio=mu)
    result = tmdi.optimise(storey, Band(0.01, 1e3), None, space, objective=RoofVariance())
    ratios = result.best.ratios[0]
    assert ratios["frequency_ratio"] == approx(math.sqrt(1 - mu / 2) / (1 + mu), rel=1e-3)
    damping = math.sqrt(mu * (1 - mu / 4) / (4 * (1 + mu) * (1 - mu / 2)))
    assert ratios["damping_ratio"] == approx(damping, rel=2e-3)
    assert result.bare.objective == math.inf
    assert "RoofVariance" in result.best._repr_html_()


def test_they_serve_in_helpers_and_under_uncertainty(ready_helpers):
    space = tmdi.DeviceSpace("tid", [[8, 6], [7, 6], [2, 0]], frequency_ratio=0.6, damping_ratio=1)
    given, options = (FRAME, LowPass(), tmdi.Limits(drift=0.04)), {"duration": 15, "jobs": 2}
    cheap, dear = (
        tmdi.optimise(*given, space, objective=Cost(p), **options).best for p in (0.01, 0.1)
    )
    assert cheap.devices[0].inertance > dear.devices[0].inertance > 0
    assert dear.objective == approx(
        1e7 * dear.failure_probability(15) + 0.1 * dear.devices[0].inertance
    )

    scatter = tmdi.Uncertainty(
        {"intensity": tmdi.Scatter("lognormal", 0.3), "scale": tmdi.Scatter("normal", 0.1)},
        samples=128,
    )
    found = tmdi.assess(
        FRAME, Band(0.01, 30.0), objective=RoofVariance(), uncertainty=scatter, jobs=1
    )
    assert found.uncertainty.mean == approx(found.objective * (1 + 0.1**2), rel=0.02)


def test_a_spectrum_by_its_values_gives_what_its_filter_does():
    narrow = replace(QUAKE, zeta_g=0.003, rms=2.0)
    for quake in (QUAKE, narrow):
        expected = tmdi.assess(FRAME, quake, replace(LIMITS, drift=0.1, acceleration=30), DEVICE)
        found = tmdi.assess(
            FRAME, ByValues(quake.psd), replace(LIMITS, drift=0.1, acceleration=30), DEVICE
        )
        assert (found.route, found.log_rate) == ("frequency", approx(expected.log_rate, abs=1e-3))
    envelope = tmdi.Jennings(2, 8, 0.5)
    own, built_in = (tmdi.Transient(one, envelope) for one in (ByValues(QUAKE.psd), QUAKE))
    rates = [tmdi.assess(FRAME, one.scaled(1.1), LIMITS, DEVICE).rate for one in (own, built_in)]
    assert rates[0] == approx(rates[1], rel=0.02)


def test_a_spectrum_that_never_fades_has_no_rate_of_acceleration():
    with pytest.raises(tmdi.UnboundedError, match="does not fade"):
        tmdi.assess(FRAME, ByValues(lambda omega: 0.01 + 0 * omega), LIMITS)


def test_an_own_filter_takes_the_fast_route():
    filtered, by_values = (
        tmdi.assess(FRAME, one, LIMITS) for one in (LowPass(), ByValues(LowPass().psd))
    )
    assert (filtered.route, filtered.rate) == ("modal", approx(by_values.rate, rel=1e-4))


def test_an_own_structure_is_the_frame_and_has_its_own_output():
    limits = replace(LIMITS, drift_ratio=0.014, storey_shear=4e7, base_shear=3.9e7)
    own, built_in = (
        tmdi.assess(one, QUAKE, limits, DEVICE) for one in (Frame(), replace(FRAME, heights=3.5))
    )
    assert [one.std for one in own.responses] == approx([one.std for one in built_in.responses])
    run = tmdi.history(Frame(), shaking(), DEVICE)
    shears = sum(k * run[f"drift_{i}"] for i, k in enumerate(FRAME.stiffnesses, 1))
    assert run["overturning"] == approx(3.5 * shears, abs=1e-6 * run.peaks["overturning"])


@pytest.mark.parametrize("route", ["auto", "schur", "frequency"])
def test_two_components_of_white_noise_solve_the_lyapunov_equation(route):
    model, device = Eccentric(), tmdi.TMD(floor=1, mass=3e3, stiffness=2.5e5, damping=6e3)
    stretch = np.array([-1, 0, 0, 1])
    mass, damping, stiffness = (
        scipy.linalg.block_diag(one, 0.0) for one in (model.mass, model.damping, model.stiffness)
    )
    mass[3, 3] = device.mass
    damping += device.damping * np.outer(stretch, stretch)
    stiffness += device.stiffness * np.outer(stretch, stretch)
    a = np.block(
        [[np.zeros((4, 4)), np.eye(4)], [-np.linalg.solve(mass, np.hstack([stiffness, damping]))]]
    )
    b = np.vstack([np.zeros((4, 2)), [[1, 0], [0, 1], [0, 0], [1, 0]]]) * np.sqrt(
        2 * np.pi * np.array([0.01, 0.05])
    )
    covariance = scipy.linalg.solve_continuous_lyapunov(a, -b @ b.T)

    quake = TwoComponents(tmdi.WhiteNoise(0.01), tmdi.WhiteNoise(0.05))
    found = tmdi.assess(
        model, quake, tmdi.Limits(drift=1.0), device, method=tmdi.Method(route=route)
    )
    assert found.response("drift_1").std ** 2 == approx(covariance[0, 0])
    assert found.response("drift_1").frequency ** 2 == approx(covariance[4, 4] / covariance[0, 0])
    assert found.response("stroke").std ** 2 == approx(stretch @ covariance[:4, :4] @ stretch)
    assert tmdi.to_control(model, quake, device).input_labels == ["noise_x", "noise_y"]


def test_two_components_agree_between_routes_and_in_simulation():
    across = replace(QUAKE, omega_g=12.0, rms=2.0)
    filtered = TwoComponents(QUAKE, across)
    by_values = TwoComponents(QUAKE, ByValues(across.psd))
    limits = tmdi.Limits(drift=0.11, acceleration=11.0)
    first, second = (
        tmdi.verify(Eccentric(), one, limits, duration=5, cov=0.03, jobs=1)
        for one in (filtered, by_values)
    )
    assert (first.assessment.route, second.assessment.route) == ("modal", "frequency")
    assert first.assessment.rate == approx(second.assessment.rate, rel=1e-4)
    assert first.simulation.probability == approx(second.simulation.probability, rel=0.13)
    assert first.simulation.probability == approx(first.formula(first.checks[0]), rel=0.35)
    assert first.assessment.rate > 10 * tmdi.assess(Eccentric(), QUAKE, limits).rate


@pytest.mark.parametrize(
    "quake",
    [
        QUAKE,
        tmdi.WhiteNoise(0.1),
        tmdi.Eurocode8(2.0, "B"),
        tmdi.ASCE7(8.0, 4.0, 8.0),
        tmdi.TabulatedSpectrum([0.05, 0.5, 5], [3, 6, 0.5]),
        tmdi.PowerSpectrum([1, 20], [0.1, 0.1]),
        tmdi.RecordSet(shaking()),
        tmdi.Transient(QUAKE, pulse=tmdi.VelocityPulse(0.2, 2, 4), duration=10),
        Band(0.01, 30.0),
        LowPass(),
    ],
    ids=lambda quake: type(quake).__name__,
)
def test_scaled_shaking_scales_the_responses(quake):
    one, three = (
        tmdi.assess(FRAME, motion, objective=tmdi.Variance(floor=10)).responses[0]
        for motion in (quake, quake.scaled(3.0))
    )
    assert (three.std, three.mean or 0) == approx((3 * one.std, 3 * (one.mean or 0)))


class WrongFilter(LowPass):
    def shaping_filter(self):
        return -10.0, 3.0, 2.0, 0.0


class Negative(tmdi.Objective):
    def value(self, analysis):
        return -1.0


class Lopsided(tmdi.Structure):
    def matrices(self, attached=()):
        return tmdi.Matrices(MASS, DAMPING, np.triu(STIFFNESS))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: tmdi.assess(FRAME, WrongFilter(), LIMITS), "not that of its shaping filter"),
        (lambda: tmdi.assess(FRAME, ByValues(lambda omega: -omega), LIMITS), "zero or more"),
        (lambda: tmdi.assess(FRAME, TwoComponents(QUAKE, QUAKE), LIMITS), "along 'y'"),
        (lambda: tmdi.assess(FRAME, objective=Negative()), "Negative cannot be negative"),
        (lambda: tmdi.assess(FRAME, objective=tmdi.Objective()), "must define `value`"),
        (lambda: tmdi.assess(Lopsided(), QUAKE, LIMITS), "not symmetric"),
        (lambda: tmdi.Matrices(MASS, -DAMPING, STIFFNESS), "feed energy"),
        (lambda: tmdi.Matrices(MASS, DAMPING, STIFFNESS, influence=np.arange(10)), "move by 1"),
    ],
)
def test_a_faulty_class_is_refused(call, words):
    with pytest.raises(tmdi.InputError, match=words):
        call()


def test_an_object_cannot_change_under_its_kept_results():
    quake = Band(0.01, 30.0)
    with pytest.raises(FrozenInstanceError, match="build a new Band"):
        quake.cutoff = 40.0


def test_own_classes_are_not_checkpointed(tmp_path):
    space = tmdi.DeviceSpace("tmd", [10], mass_ratio=0.02)
    with pytest.warns(tmdi.TmdiWarning, match="not saved in the checkpoint, because a LowPass"):
        tmdi.optimise(FRAME, LowPass(), LIMITS, space, jobs=tmdi.Workers(checkpoint=tmp_path))


class Braced(tmdi.Structure):
    """Two storeys, each with a brace that yields beside columns that do not."""

    heights = np.full(2, 3.5)
    drifts = np.array([[1.0, 0.0], [-1.0, 1.0]])

    def matrices(self, attached=()):
        stiffness = 1.5e8 * self.drifts.T @ self.drifts
        return tmdi.Matrices(4e5 * np.eye(2), 1e6 * self.drifts.T @ self.drifts, stiffness)

    def yielding_springs(self, attached=()):
        return tuple(
            tmdi.YieldingSpring(storey=storey, weights=weights, stiffness=1.2e8, strength=1.2e6)
            for storey, weights in enumerate(self.drifts, start=1)
        )


def test_a_structure_of_ones_own_yields_as_the_same_shear_frame_does():
    damping = tmdi.StoreyDamping([1e6, 1e6])
    frame = tmdi.ShearFrame([4e5] * 2, 1.5e8, damping, 3.5, yield_drifts=0.01, hardening=0.2)
    tid = tmdi.TID(floor=1, inerter_floor=0, inertance=2e5, stiffness=2.5e7, damping=9e5)
    names = ["drift_1", "acceleration_2", "ductility_1", "storey_shear_1", "residual_drift_1"]
    own, expected = (
        tmdi.history(one, shaking(), tid, responses=names).peaks for one in (Braced(), frame)
    )
    assert expected["ductility_1"] > 2
    assert own == approx(expected, rel=0.01)

    given = QUAKE, tmdi.Limits(ductility=2.5), tid
    options = {"duration": 5, "cov": 0.05, "jobs": 1}
    own, expected = (tmdi.verify(one, *given, **options).simulation for one in (Braced(), frame))
    assert own.probability == approx(expected.probability, rel=0.15)


def test_a_limit_applies_to_an_output_of_ones_own():
    """Without its corrections, the rate of one response is Rice's."""
    method = tmdi.Method(temporal="none")
    result = tmdi.assess(Frame(), QUAKE, tmdi.Limits(overturning=2.5e9), method=method)
    moment = result.response("overturning")
    assert result.rate == approx(
        moment.frequency / np.pi * np.exp(-((2.5e9 / moment.std) ** 2) / 2), rel=0.02
    )


def test_a_limit_on_one_response_replaces_that_of_its_family():
    named, listed = tmdi.Limits(drift=0.05, drift_3=0.03), [0.05, 0.05, 0.03] + [0.05] * 7
    expected = tmdi.assess(FRAME, QUAKE, tmdi.Limits(drift=listed), DEVICE).rate
    assert tmdi.assess(FRAME, QUAKE, named, DEVICE).rate == approx(expected)
    with pytest.raises(tmdi.InputError, match="no output 'drfit': did you mean 'drift'"):
        tmdi.assess(FRAME, QUAKE, tmdi.Limits(drfit=0.05))
