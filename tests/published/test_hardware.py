import math
import runpy
from dataclasses import astuple, replace

import numpy as np
import pytest
from hypothesis import given
from pytest import approx

import tmdi
from tests import oracle
from tests.cases import DEVICE, FIXED_STUDY, FRAME, LIMITS, QUAKE, ROOT, table, write
from tests.strategies import generators, log_uniform

HELIX = tmdi.HelicalInerter(piston_radius=0.615, channel_radius=0.093, velocity_std=0.1)
TID = tmdi.TID(floor=1, inerter_floor=0, inertance=9e6, stiffness=1.6e8, damping=1e7)


@pytest.mark.parametrize("row", table("deastra_table_4_4.csv"), ids=lambda row: str(row["storey"]))
def test_deastra_table_4_4(row):
    sizes = {"piston_radius": row["r2"], "channel_radius": row["r3"]}
    part = tmdi.HelicalInerter(**sizes, gap=row["gap"], length=row["length"], velocity_range=0.42)
    assert (part.inertance / 1e3, part.helix_radius) == approx((row["inertance"], row["r4"]), 0.002)
    assert part.damping / 1e3 == approx(row["damping"], rel=0.015)


def test_the_linearisations_are_least_squares_fits():
    ranged = replace(HELIX, velocity_std=None, velocity_range=0.4)
    normal = np.random.default_rng(0).normal(0, 0.1, 400_000)
    for part, v in ((HELIX, normal), (ranged, np.linspace(-0.4, 0.4, 4001))):
        assert part.damping == approx(part.damping_force(v) @ v / (v @ v), rel=0.005)


@given(generators)
def test_sizing_returns_the_targets(rng):
    truth = replace(
        HELIX, piston_radius=rng.uniform(0.05, 0.9), channel_radius=log_uniform(rng, 0.005, 0.2)
    )
    found = tmdi.HelicalInerter.sized(truth.inertance, truth.damping, velocity_std=0.1)
    assert astuple(found)[:2] == approx(astuple(truth)[:2], rel=1e-6)
    assert (found.inertance, found.damping) == approx((truth.inertance, truth.damping))


@pytest.mark.parametrize(
    ("targets", "bound"),
    [
        ((1e15, 1e6), "greatest piston_radius"),
        ((2e6, 1e3), "less than .* greatest piston_radius"),
        ((2e3, 1), "less than .* greatest channel_radius"),
        ((2e6, 1e13), "more than .* least channel_radius"),
    ],
)
def test_an_impossible_target_names_its_bound(targets, bound):
    with pytest.raises(tmdi.InputError, match=bound):
        tmdi.HelicalInerter.sized(*targets, velocity_std=0.1)


def test_flywheels_store_the_energy_of_their_inertance():
    turns = {
        tmdi.PivotedFlywheel.sized(18, radius=0.15, arm=0.1): 10,
        tmdi.RackAndPinion.sized(18, radius=0.15, pinion_radius=0.02, gear_ratio=3): 150,
        tmdi.BallScrew.sized(18, radius=0.15, lead=0.02): 100 * math.pi,
    }
    assert [part.mass * 0.15**2 / 2 * turn**2 for part, turn in turns.items()] == approx([18] * 3)
    assert next(iter(turns)).mass == approx(16)  # The thesis's flywheel, in Table 7.2.
    with pytest.raises(tmdi.InputError, match=r"small-angle limit.*at least 0\.109"):
        tmdi.PivotedFlywheel.sized(18, radius=0.15, arm=0.1, stroke=0.02)


def test_real_parts_make_the_shake_tables_devices():
    tid = tmdi.TID(floor=1, inerter_floor=0, inertance=18, stiffness=21e3, damping=100)
    wheel = tmdi.PivotedFlywheel.sized(18, radius=0.15, arm=0.1)
    gel = tmdi.GelDamper.sized(21e3, thickness=0.03, shear_modulus=14e3, loss_factor=0.53)
    assert gel.area == approx(0.15**2)
    soft, magnetic = (
        tmdi.as_built(tid, wheel, gel),
        tmdi.as_built(tid, wheel, tmdi.EddyCurrentDamper.sized(100)),
    )
    assert (soft.kind, list(soft.parameters.values())) == ("tmhdi", approx([16, 18, 21e3, 0.53]))
    assert (magnetic.kind, magnetic.damping) == ("tmdi", 96)


def test_the_inerters_motion_follows_from_its_force():
    """The force is b times the acceleration, so the velocity's spectrum is known from it."""
    omega = np.geomspace(1e-2, 1e4, 8000)
    gain = oracle.transfer(FRAME, DEVICE, omega)["inerter_force"] / (DEVICE.inertance * omega)
    expected = np.sqrt(2 * np.trapezoid(np.abs(gain) ** 2 * QUAKE.psd(omega), omega))
    assert tmdi.inerter_motion(FRAME, QUAKE, DEVICE, 15).velocity_std == approx(expected, rel=1e-4)


def test_a_fluid_inerter_in_a_tid_damps_at_its_own_velocity():
    found = tmdi.size_part(FRAME, QUAKE, LIMITS, TID, tmdi.HelicalInerter, duration=15)
    (built,) = found.built.devices
    assert (built.inertance, built.inerter_damping, built.mass) == approx(
        (9e6, found.part.damping, found.part.mass)
    )
    assert found.part.velocity_std == approx(
        tmdi.inerter_motion(FRAME, QUAKE, built, 15).velocity_std, 1e-5
    )


def test_from_design_to_parts():
    example = runpy.run_path(ROOT / "examples" / "from_design_to_parts.py")
    design, sizing = example["design"], example["sizing"]
    assert (sizing.part.inertance, sizing.part.damping) == approx(
        (9e6, design.devices[0].damping), rel=0.002
    )
    assert sizing.built.rate == approx(design.rate, rel=0.02)
    assert sizing.built.rate != design.rate


def test_size_command(cli):
    targets = "-s", "inertance=2121.1 t", "-s", "damping=5214 kN s/m", "-s", "velocity_range=0.42"
    part = cli("size", "helical", *targets, "--json").json["part"]
    assert (part["piston_radius"], part["channel_radius"]) == approx((0.615, 0.093), rel=0.01)
    assert cli("assess", write(FIXED_STUDY), "-o", "design.json").code == 0
    screw = "size", "ball-screw", "design.json", "-s", "radius=0.4 m"
    assert "'lead' is missing" in cli(*screw).err
    document = cli(*screw, "-s", "lead=4 cm", "--json").json
    assert document["built"]["devices"][0]["mass"] == approx(9e3 + 2 * 16.2e6 / (20 * math.pi) ** 2)
    assert "as built" in cli(*screw, "-s", "lead=4 cm").out


def noisy(rng, omega, stiffness):
    time = np.linspace(0, rng.uniform(2, 6) * 2 * np.pi / omega, 800)
    motion = 0.005 * np.exp(1j * (omega * time + rng.uniform(0, 6)))
    series = (
        x.real + np.abs(x[0]) * (0.2 + 0.03 * rng.standard_normal(800))
        for x in (motion, stiffness * motion)
    )
    return tmdi.Loop.measured(time, *series)


@given(generators)
def test_identification_from_noisy_loops(rng):
    omegas = [10, 18, 30, 45]
    gel = tmdi.identify(noisy(rng, w, 11e3 * (1 + 0.53j) - 3 * w**2) for w in omegas)
    assert gel.model == "hysteretic"
    assert (gel.stiffness, gel.loss_factor, gel.inertance) == approx((11e3, 0.53, 3), rel=0.04)
    loops = [noisy(rng, w, 200j * w - 18 * w**2) for w in omegas]
    assert (tmdi.identify(loops).model, tmdi.identify(loops).damping) == (
        "viscous",
        approx(200, rel=0.04),
    )
    assert (loops[0].frequency, loops[0].inertance, loops[0].damping) == approx(
        (10, 18, 200), rel=0.02
    )


def test_the_gel_damper_of_table_6_1_is_hysteretic():
    loops = [
        tmdi.Loop.of_area(
            2 * np.pi * float(hertz), row["amplitude"] / 1e3, area / 1e3, storage=11e3
        )
        for row in table("deastra_table_6_1.csv")
        for hertz, area in row.items()
        if hertz != "amplitude"
    ]
    found = tmdi.identify(loops)
    assert found.model == "hysteretic"
    assert found.errors["hysteretic"] < found.errors["viscous"] / 2
    assert found.loss_factor == approx(0.53, rel=0.2)


def test_the_complex_damping_loop_has_its_areas():
    x, v, force = tmdi.Loop.of_fluid_inerter(12.0, 0.01, inertance=40, damping=300).curves(4001)
    assert np.trapezoid(force, v) == approx(np.pi * 12**3 * 40 * 0.01**2, rel=1e-5)
    assert np.trapezoid(force, x) == approx(np.pi * 12 * 300 * 0.01**2, rel=1e-5)
