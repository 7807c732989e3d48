"""What an OpenSeesPy model holds beyond plain matrices is carried over, or named."""

import math

import numpy as np
import pytest
import scipy.linalg
from pytest import approx

import tmdi
from tests.cases import QUAKE
from tmdi.io.opensees_model import assembly

FLOORS = [1, 2, 3]
CHAIN = tmdi.ShearFrame([2e5] * 3, 2e8, damping=0.03)


def chain(ops, rayleigh=True):
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(0, 0.0)
    ops.fix(0, 1)
    ops.uniaxialMaterial("Elastic", 1, 2e8)
    for floor in FLOORS:
        ops.node(floor, 0.0, "-mass", 2e5)
        ops.element("zeroLength", floor, floor - 1, floor, "-mat", 1, "-dir", 1, "-doRayleigh", 1)
    if rayleigh:
        ops.rayleigh(0.0, 0.0, 0.003, 0.0)


def link(ops, *materials, ends=(0, 1)):
    """Put in element 9, of the last of these materials."""
    for kind, *values in materials:
        ops.uniaxialMaterial(kind, *values)
    ops.element("zeroLength", 9, *ends, "-mat", materials[-1][1], "-dir", 1)


def cantilever(ops, token=0.0):
    """Its tip, node 1, is 3.5 m up. Return the tip's stiffness."""
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    ops.node(0, 0.0, 0.0)
    ops.fix(0, 1, 1, 1)
    ops.node(1, 0.0, 3.5, "-mass", 3e4, token, token)
    ops.element("elasticBeamColumn", 1, 0, 1, 0.5, 3e10, 0.02, 1)
    return 3 * 3e10 * 0.02 / 3.5**3


def period(mass, stiffness):
    return 2 * math.pi * math.sqrt(mass / stiffness)


@pytest.mark.parametrize("few_equations", [1500, 0])
@pytest.mark.parametrize(
    "ties",
    [
        [(1, 2, 1, 2, 3), (2, 3, 1, 2, 3)],
        [(1, 2, 1), (1, 2, 2, 3), (1, 3, 1, 2, 3)],
        [(1, 2, 1, 2, 3), (1, 3, 1, 2, 3), (2, 3, 1)],
    ],
    ids=["a chain", "a node tied twice", "a loop"],
)
def test_masses_at_the_ends_of_ties(ops, monkeypatch, ties, few_equations):
    monkeypatch.setattr(assembly, "_FEW_EQUATIONS", few_equations)
    stiffness = cantilever(ops)
    for node, mass in ((2, 2e4), (3, 5e4)):
        ops.node(node, 0.0, 3.5, "-mass", mass, 0.0, 0.0)
    for tie in ties:
        ops.equalDOF(*tie)
    building = tmdi.from_opensees([1], 0.03)
    assert (building.total_mass, building.periods[0]) == approx((1e5, period(1e5, stiffness)))


def test_a_chain_that_is_too_large_is_refused_with_that_cause(ops, monkeypatch):
    monkeypatch.setattr(assembly, "_MOST_EQUATIONS", 10)
    cantilever(ops)
    for node in (2, 3):
        ops.node(node, 0.0, 3.5)
        ops.equalDOF(node - 1, node, 1, 2, 3)
    with pytest.raises(tmdi.InputError, match="tied in turn"):
        tmdi.from_opensees([1], 0.03)


def test_a_wrongly_resolved_constraint_does_not_pass(ops, monkeypatch):
    resolve = assembly._allowed_motions

    def holding_the_rotation(*given):
        free, expansion = resolve(*given)
        return free[:-1], expansion[:, :-1]

    monkeypatch.setattr(assembly, "_allowed_motions", holding_the_rotation)
    cantilever(ops)
    with pytest.raises(
        tmdi.InputError, match=r"with a period of 0.08398 s, but the model does with 0.168"
    ):
        tmdi.from_opensees([1], 0.03)


@pytest.mark.parametrize("token", [0, 1e-15, 1e-9, 1e-5])
@pytest.mark.parametrize("times_as_stiff", [1e6, 1e10, 3e12])
def test_a_mass_on_a_very_stiff_link_beside_token_masses(ops, token, times_as_stiff):
    stiffness = cantilever(ops, token)
    ops.node(2, 0.0, 3.5, "-mass", 7e3, 0.0, 0.0)
    ops.fix(2, 0, 1, 1)
    link(ops, ("Elastic", 2, times_as_stiff * stiffness), ends=(1, 2))
    building = tmdi.from_opensees([1], 0.03)
    alone = tmdi.ShearFrame([3.7e4], stiffness, damping=0.03)
    assert building.periods[0] == approx(alone.periods[0], rel=2e-3)
    limits = tmdi.Limits(drift=0.5, acceleration=50)
    found, expected = (tmdi.assess(one, QUAKE, limits) for one in (building, alone))
    for name in ("drift_1", "acceleration_1"):
        assert found.response(name).std == approx(expected.response(name).std, rel=5e-3)


def test_a_link_beyond_the_digits_is_named(ops):
    stiffness = cantilever(ops)
    ops.node(2, 0.0, 3.5, "-mass", 7e3, 0.0, 0.0)
    ops.fix(2, 0, 1, 1)
    link(ops, ("Elastic", 2, 1e17 * stiffness), ends=(1, 2))
    with pytest.raises(tmdi.InputError, match="soften any link"):
        tmdi.from_opensees([1], 0.03)


@pytest.mark.parametrize(
    "materials",
    [
        [("ViscousDamper", 2, 1e9, 8e6, 1.0)],
        [("BilinearOilDamper", 2, 1e9, 8e6), ("MinMax", 3, 2, "-max", 1.0)],
        [("Viscous", 2, 8e6, 1.0), ("Series", 3, 1, 2)],
        [("Viscous", 2, 8e6, 2.0)],
    ],
)
def test_a_damper_that_no_matrix_holds_is_named(ops, materials):
    chain(ops)
    link(ops, *materials)
    with pytest.warns(tmdi.TmdiWarning, match=r"damper of element 9 \(\w+\), so THE BUILDING IS"):
        building = tmdi.from_opensees(FLOORS)
    assert building.periods == approx(CHAIN.periods)
    assert building.damping.toarray() == approx(0.003 * building.stiffness.toarray())


@pytest.mark.parametrize(
    ("materials", "damping"),
    [
        ([("Viscous", 2, 1.5e6, 0.4)], None),
        ([("Viscous", 2, 1.5e6, 0.9), ("Parallel", 3, 1, 2)], None),
        ([("Maxwell", 2, 1e9, 8e6, 1.0, 1.0)], 0.03),
    ],
)
def test_a_damper_that_would_be_locked_is_refused_and_the_remedy_works(ops, materials, damping):
    chain(ops)
    link(ops, *materials)
    with pytest.raises(tmdi.InputError, match=r'element 9 .* locked.*remove\("element", 9\)'):
        tmdi.from_opensees(FLOORS, damping)
    ops.remove("element", 9)
    assert tmdi.from_opensees(FLOORS, damping).periods == approx(CHAIN.periods)


@pytest.mark.parametrize("material", [("Viscous", 2, 6e5, 1.0), ("Elastic", 2, 0.0, 6e5)])
def test_a_linear_dashpot_is_carried_over_unless_the_damping_is_replaced(ops, material):
    chain(ops, rayleigh=False)
    link(ops, material)
    assert tmdi.from_opensees(FLOORS).damping.toarray() == approx(np.diag([6e5, 0, 0]))
    with pytest.warns(tmdi.TmdiWarning, match="replaces the model's own.*element 9"):
        tmdi.from_opensees(FLOORS, 0.03)


@pytest.mark.parametrize("few_equations", [1500, 0])
@pytest.mark.parametrize("beside", ["nothing", "a dashpot", "heavy Rayleigh damping"])
def test_modal_damping_is_carried_over_or_refused(ops, monkeypatch, beside, few_equations):
    monkeypatch.setattr(assembly, "_FEW_EQUATIONS", few_equations)
    chain(ops, rayleigh=False)
    if beside == "a dashpot":
        link(ops, ("Viscous", 2, 6e6, 1.0))
    elif beside != "nothing":
        ops.rayleigh(9.0, 0.0, 0.01, 0.0)
    without = 0 if beside == "nothing" else tmdi.from_opensees(FLOORS).damping.toarray()
    ops.eigen("-fullGenLapack", 3)
    ops.modalDampingQ(0.03)
    with pytest.raises(tmdi.InputError, match="modalDampingQ"):
        tmdi.from_opensees(FLOORS)
    ops.eigen("-fullGenLapack", 3)
    ops.modalDamping(0.03)
    found = tmdi.from_opensees(FLOORS).damping.toarray() - without
    assert found == approx(CHAIN.matrices().damping)
    assert [ops.nodeVel(node, 1) + ops.nodeAccel(node, 1) for node in FLOORS] == [0, 0, 0]


@pytest.mark.parametrize("ends", [(0, 1), (3, 0), (0, 7)])
def test_an_inerter_to_a_support_is_refused(ops, ends):
    chain(ops)
    if 7 in ends:  # It is tuned, on a spring of its own.
        ops.node(7, 0.0)
        link(ops, ("Elastic", 2, 1e7), ends=(7, 1))
    ops.element("inerter", 8, *ends, "-dir", 1, "-inertance", 2e5)
    with pytest.raises(tmdi.InputError, match="inerter of element 8 is tied to a support"):
        tmdi.from_opensees(FLOORS, 0.03)


def test_an_inerter_between_floors_is_carried_over(ops):
    chain(ops)
    ops.element("inerter", 8, 1, 2, "-dir", 1, "-inertance", 2e5)
    building = tmdi.from_opensees(FLOORS, 0.03)
    mass = 2e5 * (np.eye(3) + np.outer([1, -1, 0], [1, -1, 0]))
    assert building.total_mass == approx(6e5)
    assert building.frequencies**2 == approx(
        scipy.linalg.eigvalsh(CHAIN.matrices().stiffness, mass)
    )


def test_consistent_mass_at_a_support_warns(ops):
    """Of a single element's mass, the matrix has 156 / 420 at the tip, and OpenSees shakes half."""
    cantilever(ops)
    ops.mass(1, 0.0, 0.0, 0.0)
    ops.element("elasticBeamColumn", 2, 0, 1, 0.5, 3e10, 0.02, 1, "-mass", 1.2e4, "-cMass")
    with pytest.warns(tmdi.TmdiWarning, match="shakes 15.6 t .* but 21 t in OpenSees"):
        tmdi.from_opensees([1], 0.03)


def portal(ops, levels, held=(), upward=1):
    """Build two columns in a plane. The floors' nodes are 11, 21 and so on."""
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    for number, level in enumerate(levels):
        for line in (1, 2):
            joint = 10 * number + line
            ops.node(joint, *((6.0 * line, level) if upward else (level, 6.0 * line)))
            if not number:
                ops.fix(joint, 1, 1, 1)
                continue
            ops.mass(joint, 4e4, 4e4, 0.0)
            ops.element("elasticBeamColumn", joint, joint - 10, joint, 0.03, 2e11, 8e-4, 1)
            if number in held:
                ops.fix(joint, 1, 0, 0)
        if number:
            ops.element("elasticBeamColumn", 200 + number, joint - 1, joint, 0.02, 2e11, 9e-4, 1)


@pytest.mark.parametrize(
    ("levels", "held", "floors"),
    [
        ([0.0, 3.6, 8.6, 12.5], [1], [21, 31]),
        ([-7.0, -3.5, 0.0, 5.0, 8.9], [1, 2], [31, 41]),
        ([90.0, 94.0, 97.0, 102.0, 105.9], [2], [31, 41]),
    ],
)
def test_the_base_is_the_highest_level_that_is_held(ops, levels, held, floors):
    portal(ops, levels, held)
    with pytest.warns(tmdi.TmdiWarning, match="as in a basement"):
        assert tmdi.from_opensees(floors, 0.03).heights == approx([5.0, 3.9])
    assert tmdi.from_opensees(floors, 0.03, heights=4).heights == approx([4, 4])


def test_a_model_with_x_upward(ops):
    portal(ops, [0.0, 4.0, 7.0])
    upright = tmdi.from_opensees([11, 21], 0.03)
    ops.wipe()
    portal(ops, [0.0, 4.0, 7.0], upward=0)
    turned = tmdi.from_opensees([11, 21], 0.03, along="y")
    assert turned.heights == approx([4, 3])
    assert turned.effective_mass_ratios == approx(upright.effective_mass_ratios, abs=1e-9)
    with pytest.warns(tmdi.TmdiWarning, match='x is upward, give `along="y"`'):
        tmdi.from_opensees([11, 21], 0.03)


def table_on_four_legs(ops, stiff_side, diaphragm):
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.geomTransf("Linear", 1, 1.0, 1.0, 1.0)
    for leg, (a, b) in enumerate([(0.0, 0.0), (12.0, 0.0), (12.0, 8.0), (0.0, 8.0)], start=1):
        ops.node(leg, a, b, 0.0)
        ops.fix(leg, *[1] * 6)
        ops.node(10 + leg, a, b, 3.5, "-mass", 2e4, 2e4, 0.0, 0.0, 0.0, 0.0)
        inertia = 4e-3 * (1 if b else stiff_side)
        ops.element(
            "elasticBeamColumn", leg, leg, 10 + leg, 0.25, 3e10, 1e10, 1e-4, inertia, inertia, 1
        )
    if diaphragm:
        ops.node(19, 6.0, 4.0, 3.5, "-mass", 1e4, 1e4, 0.0, 0.0, 0.0, diaphragm)
        ops.fix(19, 0, 0, 1, 1, 1, 0)
        ops.rigidDiaphragm(3, 19, 11, 12, 13, 14)


@pytest.mark.parametrize("few_equations", [1500, 0])
@pytest.mark.parametrize(("diaphragm", "node"), [(0, 11), (1e5, 19)])
def test_a_model_that_twists_but_is_taken_as_planar(
    ops, monkeypatch, diaphragm, node, few_equations
):
    monkeypatch.setattr(assembly, "_FEW_EQUATIONS", few_equations)
    table_on_four_legs(ops, stiff_side=1, diaphragm=diaphragm)
    tmdi.from_opensees([node], 0.03, along="x")
    ops.wipe()
    table_on_four_legs(ops, stiff_side=4, diaphragm=diaphragm)
    said = "moves 4.00 times" if node == 11 else "twists"
    with pytest.warns(tmdi.TmdiWarning, match=said):
        tmdi.from_opensees([node], 0.03, along="x")


@pytest.mark.filterwarnings("ignore:floor 2 sways less")
def test_springs_without_length_that_are_listed_downward(ops):
    chain(ops)
    with pytest.raises(tmdi.InputError, match="from the roof down"):
        tmdi.from_opensees([3, 2, 1], 0.03)
    with pytest.warns(tmdi.TmdiWarning, match="floor 3 sways less under a force than floor 2"):
        tmdi.from_opensees([1, 3, 2], 0.03)


def test_floor_dofs_out_of_order_warn():
    matrices = CHAIN.matrices()
    with pytest.warns(tmdi.TmdiWarning, match="lowest first"):
        tmdi.MatrixStructure(matrices.mass, matrices.stiffness, 0.03, floor_dofs=[3, 2, 1])


def test_the_advice_on_files_asks_for_digits(ops, monkeypatch):
    monkeypatch.setattr(assembly, "_FEW_EQUATIONS", 0)
    monkeypatch.setattr(assembly, "_MOST_EQUATIONS", 2)
    chain(ops)
    with pytest.raises(tmdi.InputError, match="15 digits or more"):
        tmdi.from_opensees(FLOORS, 0.03)


def beams_between_the_legs(ops, inertia):
    for leg in (11, 12, 13, 14):
        ops.mass(leg, 2e4, 2e4, 0.0, 0.0, 0.0, inertia)
        ops.element(
            "elasticBeamColumn", leg, leg, 11 + leg % 10 % 4, 0.2, 3e10, 1e10, 1e-3, 1e-3, 1e-3, 1
        )


@pytest.mark.parametrize("token", [1e-9, 1e-3, 1.0])
def test_a_joints_token_inertia_does_not_make_it_a_floor(ops, token):
    table_on_four_legs(ops, stiff_side=4, diaphragm=0)
    beams_between_the_legs(ops, token)
    with pytest.warns(tmdi.TmdiWarning, match="twists, but is taken as planar"):
        assert not tmdi.from_opensees([11], 0.03).is_spatial


def test_floors_that_are_not_rigid_warn(ops):
    table_on_four_legs(ops, stiff_side=4, diaphragm=0)
    beams_between_the_legs(ops, inertia=1e4)
    with pytest.warns(tmdi.TmdiWarning, match="taken as rigid, but are not"):
        tmdi.from_opensees([11], 0.03)


def test_a_floors_node_without_mass_is_named(ops):
    chain(ops)
    ops.mass(2, 0.0)
    with pytest.raises(tmdi.InputError, match="node 2 has no mass along x"):
        tmdi.from_opensees(FLOORS)


def test_a_point_mass_on_a_rigid_arm(ops):
    """At a height a over the tip, the flexibility is (L^3 / 3 + a L^2 + a^2 L) / EI."""
    cantilever(ops)
    ops.mass(1, 0.0, 0.0, 0.0)
    ops.node(2, 0.0, 5.5, "-mass", 3e4, 0.0, 0.0)
    ops.rigidLink("beam", 1, 2)
    flexibility = (3.5**3 / 3 + 2 * 3.5**2 + 4 * 3.5) / (3e10 * 0.02)
    assert tmdi.from_opensees([1], 0.03).periods[0] == approx(period(3e4, 1 / flexibility))


def test_a_bearing_under_gravity(ops):
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.node(0, 0.0, 0.0)
    ops.fix(0, 1, 1, 1)
    ops.node(1, 0.0, 0.3, "-mass", 1e5, 1e5, 0.0)
    ops.uniaxialMaterial("Elastic", 1, 2e9)
    ops.element("elastomericBearingPlasticity", 1, 0, 1, 1e7, 5e4, 0.1, 0.0, 2.0, "-P", 1, "-Mz", 1)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(1, 0.0, -1e6, 0.0)
    ops.analysis("Static", "-noWarnings")
    ops.analyze(1)
    assert tmdi.from_opensees([1], 0.03).periods[0] == approx(period(1e5, 1e7), rel=1e-3)


@pytest.mark.parametrize("count", [1, 2])
def test_modal_damping_of_too_few_modes(ops, count):
    chain(ops, rayleigh=False)
    ops.eigen("-fullGenLapack", count)
    ops.modalDamping(0.03)
    with pytest.warns(tmdi.TmdiWarning, match=f"undamped, from mode {count + 1} on"):
        building = tmdi.from_opensees(FLOORS)
    with pytest.raises(tmdi.UnboundedError):
        tmdi.assess(building, QUAKE, tmdi.Limits(drift=0.05))


@pytest.mark.parametrize("few_equations", [1500, 0])
def test_modal_damping_on_a_diaphragm(ops, monkeypatch, few_equations):
    monkeypatch.setattr(assembly, "_FEW_EQUATIONS", few_equations)
    table_on_four_legs(ops, stiff_side=4, diaphragm=1e5)
    for leg in (11, 12, 13, 14):
        ops.mass(leg, 2e4, 2e4, 1e3, 1e3, 1e3, 0.0)
    ops.constraints("Transformation")
    ops.eigen(3)
    ops.modalDamping(0.03)
    with pytest.warns(tmdi.TmdiWarning, match="undamped"):
        modes = tmdi.from_opensees([19]).lowest_modes
    assert (modes.damping.diagonal() / modes.eigenvalues**0.5)[:3] == approx([0.06] * 3)


@pytest.mark.parametrize(("brace", "warns"), [(2e11, False), (5e7, True)])
def test_a_dashpot_on_a_brace_without_mass_warns_only_if_the_brace_gives(
    ops, brace, warns, recwarn
):
    chain(ops)
    ops.node(7, 0.0)
    ops.uniaxialMaterial("Elastic", 3, brace)
    ops.element("zeroLength", 8, 0, 7, "-mat", 3, "-dir", 1)
    link(ops, ("Viscous", 2, 2e6, 1.0), ends=(7, 1))
    tmdi.from_opensees(FLOORS)
    assert any("without mass" in str(one.message) for one in recwarn) == warns
