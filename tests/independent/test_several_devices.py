from dataclasses import replace

import numpy as np
from pytest import approx

import tmdi
from tests import oracle
from tests.cases import DEVICE, FRAME, LIMITS, QUAKE, THREE_STOREYS


def test_two_halves_act_as_the_whole():
    half = replace(DEVICE, **{name: value / 2 for name, value in DEVICE.parameters.items()})
    both = tmdi.assess(FRAME, QUAKE, LIMITS, [half, half])
    whole = tmdi.assess(FRAME, QUAKE, LIMITS, DEVICE)
    assert both.rate == approx(whole.rate, rel=1e-3)
    assert both.response("inerter_force_2").std == approx(whole.response("inerter_force").std / 2)


def test_a_damper_in_every_storey_is_storey_damping():
    coefficients = [3e3, 2e3, 1e3]
    space = tmdi.DeviceSpace("damper", "every-storey", damping=tmdi.Range(0, 2e3))
    dampers = [
        tmdi.Damper(floor=i + 1, inerter_floor=i, damping=c) for i, c in enumerate(coefficients)
    ]
    criterion = {"objective": tmdi.Variance("drift")}
    damped = replace(THREE_STOREYS, damping=tmdi.StoreyDamping(coefficients))
    with_devices = tmdi.assess(THREE_STOREYS, QUAKE, None, dampers, **criterion)
    assert with_devices.objective == approx(tmdi.assess(damped, QUAKE, **criterion).objective)
    best = tmdi.optimise(THREE_STOREYS, QUAKE, None, space, **criterion).best
    assert best.held_back_by == ("damping_1", "damping_2", "damping_3")


def test_devices_optimised_together_beat_those_optimised_alone():
    spaces = [
        tmdi.DeviceSpace("tmd", [10], mass_ratio=0.01),
        tmdi.DeviceSpace("tid", [[1, 0]], inertance_ratio=1),
    ]
    alone = [tmdi.optimise(FRAME, QUAKE, LIMITS, space).best.devices[0] for space in spaces]
    together = tmdi.optimise(FRAME, QUAKE, LIMITS, spaces).best
    assert together.rate < 0.9 * tmdi.assess(FRAME, QUAKE, LIMITS, alone).rate


def test_a_tid_in_every_storey_ends_at_a_minimum():
    space = tmdi.DeviceSpace("tid", "every-storey", inertance=300)
    criterion = {"objective": tmdi.Variance("drift")}
    best = tmdi.optimise(THREE_STOREYS, QUAKE, None, space, **criterion).best
    assert [(d.floor, d.inerter_floor) for d in best.devices] == [(1, 0), (2, 1), (3, 2)]
    for k, c in np.random.default_rng(0).uniform(0.97, 1, (20, 2, 3)):
        moved = [
            replace(d, stiffness=d.stiffness * k[i], damping=d.damping * c[i])
            for i, d in enumerate(best.devices)
        ]
        assert (
            tmdi.assess(THREE_STOREYS, QUAKE, None, moved, **criterion).objective > best.objective
        )


def test_base_isolated_frame():
    damping = tmdi.StoreyDamping([6e5] + [3e6] * 4)
    frame = tmdi.ShearFrame(4e5, [1.2e7] + [8e8] * 4, damping)
    limits = tmdi.Limits(drift=[0.35] + [0.01] * 4, acceleration=3.0)
    result = tmdi.optimise(frame, QUAKE, limits, tmdi.DeviceSpace("tid", [[1, 0]]))
    expected = oracle.statistics(frame, QUAKE, result.best.devices[0])
    for response in result.best.responses:
        assert response.std == approx(expected[response.name][0], rel=1e-5)
    assert result.bare.response("drift_1").share > 0.9
    assert result.best.rate < result.bare.rate / 100
