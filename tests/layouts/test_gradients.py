"""The adjoint's slopes, against differences of what the other solvers give."""

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.cases import QUAKE
from tests.spatial import framed
from tmdi.linear.quadrature import band_rule
from tmdi.models.devices.catalogue import KINDS
from tmdi.models.devices.device import (
    all_values,
    has_two_terminals,
    joins_two_floors,
    quantities,
    with_values,
)
from tmdi.models.system import System, element_values
from tmdi.response.sensitivity import spectral_moments
from tmdi.response.solvers.routes import stationary_statistics
from tmdi.response.transfer import Transfer

USUAL = {"mass": 2e4, "inertance": 2e5, "stiffness": 2e7, "damping": 2e6, "loss_factor": 0.3}
SPECTRUM = tmdi.Eurocode8(pga=3.0, ground="C", duration=15)
STRUCTURE_FAMILIES = ("drift", "acceleration", "base_shear")


def random_device(kind, floor, random, **line):
    values = {
        name: USUAL[what] * random.uniform(0.4, 2.5) for name, what in quantities(kind).items()
    }
    if has_two_terminals(kind):
        values["inerter_floor"] = int(random.integers(0, floor))
    if random.random() < 0.5:
        values["brace"] = random.uniform(5e7, 5e8)
    if joins_two_floors(kind) and random.random() < 0.5:
        values["angle"] = random.uniform(0.2, 1.0)
    return kind(floor=floor, **values, **line)


def by_the_solvers(structure, devices, excitation, names):
    found = stationary_statistics(System(structure, devices), excitation, names, "auto")
    return np.array([found.std**2, (found.std * found.frequency) ** 2])


def check_slopes(structure, devices, excitation):
    system = System(structure, devices)
    names = tuple(
        one.name for one in system.signals if one.of_device or one.family in STRUCTURE_FAMILIES
    )
    channels = excitation.channels()
    poles = Transfer(system, ()).poles().values
    edges = next(iter(channels.values())).breakpoints()
    if excitation.filter_system is not None:
        poles = np.append(poles, np.linalg.eigvals(QUAKE.filter_system.a))
        edges = np.append(0, np.geomspace(0.1, 1e7, 40))
    rule = band_rule(poles, edges)
    of_ground = 2 * rule.weights * np.array([one.psd(rule.omega) for one in channels.values()])
    moments = spectral_moments(
        system, names, tuple(channels), rule.omega, of_ground, with_slopes=True
    )

    expected = by_the_solvers(structure, devices, excitation, names)
    finite = np.isfinite(expected) & (expected > 0)
    assert moments.values[finite] == approx(expected[finite], rel=1e-5)

    def values_of(design):
        return np.concatenate([element_values(one) for one in design])

    for place, device in enumerate(devices):
        for name, value in all_values(device).items():
            up, down = (
                (
                    *devices[:place],
                    with_values(device, {name: value * factor}),
                    *devices[place + 1 :],
                )
                for factor in (1.0002, 0.9998)
            )
            above, below = (
                by_the_solvers(structure, one, excitation, names)[finite] for one in (up, down)
            )
            by_adjoint = (moments.slopes @ (values_of(up) - values_of(down))).real[finite]
            # Both are logarithmic derivatives, which are about 1 where they matter.
            scale = 0.0004 * expected[finite]
            assert by_adjoint / scale == approx((above - below) / scale, abs=1e-5), name


@pytest.mark.parametrize("excitation", [QUAKE, SPECTRUM], ids=["filter", "spectrum"])
@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.slow)])
@pytest.mark.parametrize("kind", list(dict.fromkeys(KINDS.values())), ids=lambda kind: kind.kind)
def test_random_frames_with_every_kind(kind, seed, excitation):
    random = np.random.default_rng([seed, list(KINDS).index(kind.kind)])
    frame = tmdi.ShearFrame(random.uniform(2e5, 6e5, 3), random.uniform(1e8, 4e8, 3), damping=0.03)
    other = list(KINDS.values())[random.integers(len(KINDS))]
    devices = random_device(kind, 3, random), random_device(other, 2, random)
    check_slopes(frame, devices, excitation)


def test_a_building_that_twists_under_two_components():
    random = np.random.default_rng(0)
    devices = (
        random_device(tmdi.Damper, 1, random, direction="y", position=(15, 0)),
        random_device(tmdi.TMDI, 2, random, direction=0.6, position=(-10, 5)),
    )
    quake = tmdi.Directional(SPECTRUM, "y", across=0.4)
    check_slopes(framed.building(storeys=2, p_delta=False), devices, quake)
