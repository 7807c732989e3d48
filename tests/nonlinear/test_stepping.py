"""The stepper is the linear one where nothing yields, and stays sound on stiff, odd networks."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.beams import cantilever
from tests.nonlinear.cases import ELASTIC, NEVER_YIELDS, TID, YIELDING, strong
from tmdi.models.devices.catalogue import KINDS
from tmdi.models.devices.device import has_two_terminals, quantities
from tmdi.models.system import System
from tmdi.response.nonlinear.plant import Plant
from tmdi.response.nonlinear.stepper import Stepper

RECORD = strong(samples=150)
VISCOUS = [kind for kind in dict.fromkeys(KINDS.values()) if "loss_factor" not in quantities(kind)]
USUAL = {"mass": 2e4, "inertance": 3e5, "stiffness": 4e7, "damping": 1.5e6}


def device_of(kind, factor=lambda: 1, **attachments):
    values = {name: USUAL[what] * factor() for name, what in quantities(kind).items()}
    floors = {"floor": 2, "inerter_floor": 0 if has_two_terminals(kind) else None}
    return kind(**floors, **values, **attachments)


def same_as_linear(frame, device, linear_device, share):
    names = [*tmdi.history(ELASTIC, RECORD, linear_device).peaks, "storey_shear_2", "base_shear"]
    ours = tmdi.history(frame, RECORD, device, responses=names)
    # On ten times the samples, the linear model's peaks are exact too.
    times = np.linspace(0, RECORD.duration, 10 * len(RECORD.time) - 9)
    finer = tmdi.Record(np.interp(times, RECORD.time, RECORD.acceleration), RECORD.dt / 10)
    linear = tmdi.history(ELASTIC, finer, linear_device, responses=names)
    for name, peak in linear.peaks.items():
        assert np.abs(ours[name] - linear[name][::10]).max() <= share * peak, name
        assert ours.peaks[name] == approx(peak, rel=0.004), name


@pytest.mark.parametrize("brace", [None, 1e8])
@pytest.mark.parametrize("kind", VISCOUS)
def test_with_yield_out_of_reach_the_history_is_the_linear_one(kind, brace):
    device = device_of(kind, brace=brace)
    same_as_linear(NEVER_YIELDS, device, device, share=1e-8)


@pytest.mark.parametrize(
    "idle",
    [{"damping_exponent": 1}, {"force_cap": 1e12}, {"stop": {"stroke": 10, "stiffness": 1e12}}],
)
@pytest.mark.parametrize("kind", [tmdi.TMD, tmdi.TID, tmdi.TVMD, tmdi.Damper])
def test_an_idle_attachment_changes_nothing(kind, idle):
    same_as_linear(ELASTIC, device_of(kind, **idle), device_of(kind), share=0.004)


@pytest.mark.parametrize("brace", [1e12, 1e15, 1e18])
@pytest.mark.parametrize("attachments", [{}, {"damping_exponent": 0.4}, {"force_cap": 5e5}])
@pytest.mark.parametrize("kind", [tmdi.TID, tmdi.Damper])
def test_a_very_stiff_brace_is_a_rigid_one(kind, attachments, brace):
    braced, rigid = (
        tmdi.history(YIELDING, RECORD, device_of(kind, brace=one, **attachments)).peaks
        for one in (brace, None)
    )
    for name in ("drift_1", "drift_2", "stroke", "damper_force"):
        assert braced[name] == approx(rigid[name], rel=0.01), name
    assert braced["acceleration_1"] == approx(rigid["acceleration_1"], rel=0.02)


def test_a_stop_of_any_stiffness_holds_the_stroke_and_says_what_it_cannot_resolve():
    device = device_of(tmdi.TMD, stop={"stroke": 0.001, "stiffness": 1e18})
    with pytest.warns(tmdi.TmdiWarning, match="still changes by .* very hard stop"):
        run = tmdi.history(YIELDING, strong(samples=50), device)
    assert run.peaks["stroke"] == approx(0.001, rel=1e-3)
    assert abs(run.energy.error) < 0.005


@pytest.mark.parametrize("seed", range(4))
def test_no_device_feeds_energy_in_at_the_longest_step(seed):
    """Values span many decades. Once the ground is still, nothing may grow."""
    random = np.random.default_rng(seed)

    def decades(low, high):
        return 10 ** random.uniform(low, high)

    ground = np.append(RECORD.acceleration, np.zeros(3000))[None, None]
    for _ in range(40):
        offers = {
            "brace": decades(7, 18),
            "force_cap": decades(3, 7),
            "damping_exponent": decades(-1, 0.3),
            "stop": {"stroke": decades(-5, -1), "stiffness": decades(6, 16)},
        }
        attachments = {name: value for name, value in offers.items() if random.random() < 0.6}
        device = device_of(random.choice(VISCOUS), lambda: decades(-3, 3), **attachments)
        law = str(random.choice(["bilinear", "bouc-wen", "peak-oriented"]))
        frame = replace(YIELDING, hysteresis=law, yield_drifts=decades(-3, -1), damping=0.005)
        plant = Plant(System(frame, (device,)))
        stepper = Stepper.of(
            plant, ("drift_1", "drift_2"), dt=decades(-0.5, 0) / plant.spring_frequency
        )
        early, whole = (stepper.peaks(ground[:, :, :end]).values.max() for end in (1000, None))
        assert whole < 1.5 * early, (device, frame)


@pytest.mark.parametrize("share", [1.0, 0.8, 0.5])
def test_a_stop_that_ties_a_great_mass_to_a_yielding_floor(share):
    device = tmdi.TMD(
        floor=2, mass=1e7, stiffness=2e7, damping=2e3, stop={"stroke": 0.002, "stiffness": 3e9}
    )
    plant = Plant(System(replace(YIELDING, yield_drifts=0.005, damping=0.005), (device,)))
    stepper = Stepper.of(plant, ("drift_1", "drift_2"), dt=share / plant.spring_frequency)
    assert (
        stepper.peaks(np.append(RECORD.acceleration, np.zeros(6000))[None, None]).values.max() < 2
    )


def test_devices_in_every_storey_are_settled_together():
    """Two dampers side by side are one of twice the size."""
    half = tmdi.Damper(floor=2, inerter_floor=1, damping=3e5, damping_exponent=0.3, force_cap=2e5)
    whole = replace(half, damping=6e5, force_cap=4e5)
    below = replace(whole, floor=1, inerter_floor=0)
    two, one = (
        tmdi.history(YIELDING, RECORD, [below, *above]).peaks for above in ([half, half], [whole])
    )
    assert two["slip_2"] == approx(one["slip_2"], rel=0.005)
    assert 0 < two["drift_2"] == approx(one["drift_2"], rel=0.002)


def test_each_motion_is_stepped_as_if_alone():
    device = replace(TID, damping_exponent=0.5, force_cap=6e5)
    frame = replace(YIELDING, p_delta=True, hardening=0, heights=1.0, hysteresis="peak-oriented")
    stepper = Stepper.of(Plant(System(frame, (device,))), ("drift_1", "residual_drift_1"), 0.01)
    ground = np.geomspace(0.2, 30, 21)[:, None, None] * RECORD.acceleration
    together = stepper.peaks(ground)
    assert 0 < np.count_nonzero(together.nearness >= 1) < 21
    for row, motion in enumerate(ground):
        assert stepper.peaks(motion[None]).values[0] == approx(together.values[row], rel=1e-4)


def test_a_nonlinear_device_on_a_matrix_model():
    matrices = ELASTIC.matrices()
    same = tmdi.MatrixStructure(matrices.mass, matrices.stiffness, 0.03, heights=3.5)
    device = replace(TID, damping_exponent=0.5, force_cap=6e5)
    ours, of_frame = (tmdi.history(one, RECORD, device) for one in (same, ELASTIC))
    assert ours.peaks == approx(of_frame.peaks, rel=1e-3)

    tower = tmdi.MatrixStructure(**cantilever(10, 10))
    damper = tmdi.Damper(floor=8, inerter_floor=6, damping=5e7)
    with warnings.catch_warnings(action="error"):
        ours = tmdi.history(tower, RECORD, replace(damper, damping_exponent=1))
    assert ours.peaks == approx(tmdi.history(tower, RECORD, damper).peaks, rel=0.01)


@pytest.mark.parametrize("devices", [(), (TID,)])
def test_a_system_with_no_nonlinear_part_is_stepped_too(devices):
    """It stands beside nonlinear ones in a comparison."""
    stepper = Stepper.of(Plant(System(ELASTIC, devices)), ("drift_1", "drift_2"), RECORD.dt)
    linear = tmdi.history(ELASTIC, RECORD, devices)
    expected = [np.abs(linear[name]).max() for name in stepper.names]
    assert stepper.peaks(RECORD.acceleration[None, None]).values[0] == approx(expected)


@pytest.mark.parametrize("factor", [1, 1e4])
def test_no_shear_passes_the_strength_of_its_storey(factor):
    frame = replace(YIELDING, hardening=0)
    stepper = Stepper.of(Plant(System(frame, ())), ("storey_shear_1", "base_shear"), RECORD.dt)
    peaks = stepper.peaks(factor * RECORD.acceleration[None, None]).values[0]
    assert peaks == approx(1.6e8 * 0.02)
