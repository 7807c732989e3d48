"""The codes' own figures, and a tower whose responses were worked out apart from tmdi."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.cases import ROOT
from tests.wind.cases import SITE, WIND, admittance, one_mode_tower
from tmdi.excitation.wind.along import Buffeting
from tmdi.excitation.wind.profiles import EN1991, TERRAINS
from tmdi.excitation.wind.wake import Wake

pytestmark = pytest.mark.filterwarnings("ignore:.*preliminary")

MASSES = np.append(np.full(49, 1.6e6), 0.8e6)
SHAPE = np.arange(1, 51) / 50
ANY = tmdi.Limits(displacement=10.0, acceleration=10.0)


@pytest.fixture(scope="module")
def tower():
    return one_mode_tower(MASSES, SHAPE, hertz=0.2, damping=0.01, height=200)


@pytest.mark.parametrize(
    ("keys", "with_tmd", "expected"),
    [
        ({}, False, [2.361, 2.750]),
        ({"decay": 11.5}, False, [2.137, 2.341]),
        ({"decay": 11.5}, True, [1.697, 1.111, 3.594]),
        ({"component": "across"}, False, [4.064, 5.682]),
        ({"component": "across"}, True, [2.579, 2.727, 8.757]),
    ],
)
def test_the_tower_of_one_straight_mode(tower, keys, with_tmd, expected):
    shape = {"terrain": "III", "width": 40, "depth": 40, "drag": 1.3}
    wind = tmdi.Wind(speed=22, aerodynamic_damping=False, **shape, **keys)
    assert wind.mean_speed(200) == approx(30.81, abs=0.005)
    mass, omega = 0.02 * MASSES @ SHAPE**2, 2 * math.pi * 0.2 / 1.02
    tmd = tmdi.TMD(floor=50, mass=mass, stiffness=mass * omega**2, damping=0.14 * mass * omega)
    found = tmdi.assess(tower, wind, ANY, tmd if with_tmd else None)
    names = ["displacement_50", "acceleration_50", "stroke"][: len(expected)]
    assert [100 * found.response(name).std for name in names] == approx(expected, rel=0.005)


def test_a_building_that_is_known_by_one_mode_is_loaded_in_that_alone():
    with pytest.warns(tmdi.TmdiWarning, match="effective mass|rounded"):
        modal = tmdi.ModalStructure(MASSES, [5.0], SHAPE, damping=0.01, heights=4)
    wind = tmdi.Wind(speed=22, terrain="III", width=40, drag=1.3, aerodynamic_damping=False)
    assert tmdi.assess(modal, wind, ANY).response("acceleration_50").std == approx(
        0.0275, rel=0.005
    )


@dataclass(frozen=True)
class Uniform(EN1991):
    def mean_speed(self, z):
        return np.full(np.shape(z), 47.023)

    def length_scale(self, z):
        return np.full(np.shape(z), 326.246)


def test_annex_b_s_resonance_factor_follows_from_the_floor_forces():
    """The worked example of the Technical University of Munich's wind lectures has 1.275."""
    count, hertz, damping = 600, 46 / 600, 0.015
    ones = np.ones(count)
    profile = Uniform(30.0, TERRAINS["II"])
    forces = Buffeting(
        profile=profile,
        levels=np.arange(count) + 0.5,
        widths=60 * ones,
        depths=60 * ones,
        drag_masses=ones,
        decay=9.2,
    )
    modal_force = 4 * math.pi * forces.cross_spectrum(2 * math.pi * hertz).sum()
    if_fully_correlated = (forces.damping @ profile.gust_std(ones)) ** 2
    resonance = math.pi / (4 * damping) * hertz * modal_force / if_fully_correlated
    assert resonance == approx(1.275, rel=0.002)


def test_asce_7_s_gust_factor():
    """The commentary's building of 600 by 100 by 100 ft has 1.162."""
    height, width, hertz, damping = 182.88, 30.48, 0.2, 0.01
    wind = tmdi.Wind(
        code="asce7", speed=115 * 0.44704, exposure="B", width=width, depth=width, drag=1.3
    )
    profile, z = wind._profile, np.array(0.6 * height)
    speed, length = profile.mean_speed(z), profile.length_scale(z)
    intensity = profile.gust_std(z) / speed
    # One floor at that height has the spectrum, and what the width and the depth leave of it.
    one = np.ones(1)
    floor = Buffeting(
        profile=profile,
        levels=z * one,
        widths=width * one,
        depths=width * one,
        drag_masses=one,
        decay=wind.decay,
    )
    spectrum = 4 * math.pi * floor.cross_spectrum(2 * math.pi * hertz).item()
    resonance = hertz * spectrum / (speed * profile.gust_std(z)) ** 2
    resonance *= admittance(4.6 * hertz * height / speed) / damping
    background = 1 / (1 + 0.63 * ((width + height) / length) ** 0.63)
    root = math.sqrt(2 * math.log(wind.averaging_time * hertz))
    swing = math.sqrt(3.4**2 * background + (root + 0.577 / root) ** 2 * resonance)
    assert 0.925 * (1 + 1.7 * intensity * swing) / (1 + 5.78 * intensity) == approx(1.162, abs=1e-3)

    # The code has calibrated the theory's 2 down to 1.7, and the floors' forces follow the theory.
    tower = one_mode_tower(MASSES / 3, SHAPE, hertz, damping, height)
    still_air = replace(wind, aerodynamic_damping=False)
    found = tmdi.assess(tower, still_air, ANY)
    gust_factor = found.wind.mean_peaks["displacement_50"] / found.response("displacement_50").mean
    assert gust_factor == approx(1 + 2 * intensity * swing, rel=0.03)


def test_all_of_gb_50009_s_table():
    """It is the RMS acceleration of a unit oscillator, under a force of Davenport's spectrum."""
    table = np.loadtxt(ROOT / "tests/data/gb50009_table_j_1_2.csv", delimiter=",", skiprows=1)
    assert table.shape == (25, 6)
    omega = np.append(0, np.geomspace(1e-3, 1e6, 700))
    for x1, *entries in table:
        x = x1 * omega
        spectrum = tmdi.PowerSpectrum(omega, x1 * x / (1 + x**2) ** (4 / 3) / 3)
        force = tmdi.BaseMoments(across=spectrum)
        for damping, expected in zip([0.01, 0.02, 0.03, 0.04, 0.05], entries, strict=True):
            unit = tmdi.ShearFrame(masses=1.0, stiffnesses=1.0, damping=damping, heights=1.0)
            found = tmdi.assess(unit, force, tmdi.Limits(acceleration=50.0))
            assert found.response("acceleration_1").std == approx(expected, abs=0.0055)


def test_return_periods_and_comfort_curves():
    speeds = [tmdi.Wind(speed=1, return_period=one, **SITE).design_speed for one in (1, 5, 10)]
    assert speeds == approx([0.749, 0.862, 0.906], abs=1.5e-3)
    assert tmdi.Wind(speed=27, return_period=50, **SITE).design_speed == 27

    frame = tmdi.ShearFrame(
        masses=1e7, stiffnesses=1e7 * (0.4 * math.pi) ** 2, damping=0.01, heights=80
    )
    for occupancy, at_one_hertz in {"residential": 0.0408, "office": 0.0612}.items():
        found = tmdi.assess(frame, WIND, tmdi.Limits(comfort=occupancy))
        (check,) = found.wind.comfort
        assert check.limit == approx(at_one_hertz * 0.2**-0.445)
        assert check.peak_factor == approx(3.28, abs=0.005)
        assert check.std == approx(found.response("acceleration_1").std)
        assert found.demand_ratio == found.objective == approx(check.peak / check.limit)


@pytest.mark.parametrize(("reduced_speed", "k", "b"), [(3, 0.14476, 1.2), (8, 0.26457, 0.71619)])
def test_the_torque_s_spectrum(reduced_speed, k, b):
    """K and b are those of a square plan."""
    wake = Wake(height=160, width=32, depth=32, speed=30, air_density=1.25)
    shape = 0.14 * k**2 * reduced_speed ** (2 * b) * 4 / math.pi
    variance = (0.0216**0.78 * 562.5 * 32**2 * 160) ** 2
    hertz = 30 / 32 / reduced_speed
    spectrum = 4 * math.pi * wake.torque_spectrum(np.array([2 * math.pi * hertz]))
    assert hertz * spectrum == approx(variance * shape, rel=1e-3)
    omega = np.append(0, np.geomspace(1e-4, 1e3, 4000))
    assert 2 * np.trapezoid(wake.torque_spectrum(omega), omega) == approx(variance, rel=0.002)


def test_under_a_white_force_the_best_tmd_is_warburton_s():
    storey = tmdi.ShearFrame(masses=1e6, stiffnesses=1e6, damping=0, heights=10)
    white = tmdi.BaseMoments(across=tmdi.PowerSpectrum([0, 300], [1e9, 1e9]))
    space = tmdi.DeviceSpace("tmd", [1], mass_ratio=0.05)
    variance = tmdi.Variance("displacement")
    best = tmdi.optimise(storey, white, None, space, objective=variance, jobs=1).best
    ratios = best.ratios[0]
    assert ratios["frequency_ratio"] == approx(math.sqrt(1.025) / 1.05, rel=1e-3)
    assert ratios["damping_ratio"] == approx(math.sqrt(0.05 * 1.0375 / (4.2 * 1.025)), rel=3e-3)
    assert best.rule.name == "warburton_tmd" and abs(best.rule.loss) < 1e-5

    space = tmdi.DeviceSpace("tmdi", [(1, 0)], mass_ratio=0.02, inertance_ratio=0.1)
    best = tmdi.optimise(storey, white, None, space, objective=variance, jobs=1).best
    assert best.rule.name == "marian_tmdi" and abs(best.rule.loss) < 1e-5
