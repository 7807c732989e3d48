"""Random OpenSees frames have the periods of the same frames assembled by hand."""

import warnings
from dataclasses import dataclass, field

import numpy as np
import pytest
import scipy.linalg
from pytest import approx

import tmdi
from tmdi.io.opensees_model import assembly

MODULUS, SHEAR_MODULUS, AREA, TORSION = 3e10, 1.2e10, 0.25, 0.008
IN_PLAN = (0, 1, 5)


@dataclass
class Frame:
    """In SI, with z upward. A node is its place in `places`."""

    places: list = field(default_factory=list)
    fixed: dict = field(default_factory=dict)
    masses: dict = field(default_factory=dict)
    beams: list = field(default_factory=list)
    springs: list = field(default_factory=list)
    ties: list = field(default_factory=list)
    diaphragms: dict = field(default_factory=dict)
    floors: list = field(default_factory=list)

    def node(self, *place):
        self.places.append(np.array(place, float))
        return len(self.places) - 1


def random_frame(rng):
    frame = Frame()
    width, depth = rng.uniform(6, 14, 2)
    corners = [(0, 0), (width, 0), (width, depth), (0, depth)]
    below = [frame.node(*corner, 0) for corner in corners]
    frame.fixed = dict.fromkeys(below, range(6))
    has_diaphragms = rng.random() < 0.5
    for level in np.cumsum(rng.uniform(3, 5, rng.integers(1, 4))):
        joints = [frame.node(*corner, level) for corner in corners]
        for joint, foot in zip(joints, below, strict=True):
            head = joint
            if rng.random() < 0.4:  # A hinge.
                head = frame.node(*frame.places[joint])
                frame.ties.append((joint, head, (0, 1, 2, 5)))
                frame.springs.append((joint, head, (3, 4), rng.uniform(1e8, 1e9)))
            frame.beams.append((foot, head, rng.uniform(2e-3, 8e-3)))
        frame.beams += [(joints[i - 1], joints[i], 5e-3) for i in range(4)]
        if has_diaphragms:
            centre = frame.node(*rng.uniform(0.3, 0.7, 2) * (width, depth), level)
            frame.fixed[centre] = (2, 3, 4)
            frame.masses[centre] = 8e4 * np.array([1, 1, 0, 0, 0, rng.uniform(10, 30)])
            frame.diaphragms[centre] = joints
        else:
            frame.masses |= {one: rng.uniform(1e4, 3e4) * np.eye(6)[:2].sum(0) for one in joints}
            for i in range(1, rng.integers(1, 5)):  # Each joint follows the first, or the last.
                frame.ties.append((joints[rng.choice([0, i - 1])], joints[i], (0,)))
        frame.floors.append(centre if has_diaphragms else joints[0])
        if rng.random() < 0.4:  # Plant on a bracket, which is tied to a joint or on a stiff link.
            plant = frame.node(*frame.places[joints[2]])
            frame.masses[plant] = np.array([2e4, 2e4, 0, 0, 0, 0])
            frame.fixed[plant] = (2, 3, 4, 5)
            if rng.random() < 0.5:
                frame.ties += [(joints[2], plant, (0,)), (joints[2], plant, (1,))]
            else:
                frame.springs.append((joints[2], plant, (0, 1), 10 ** rng.uniform(12, 18)))
        below = joints
    return frame


def beam_stiffness(span, inertia):
    """That of a member which bends alike about both its axes, without any local axes."""
    length = np.linalg.norm(span)
    axial = np.outer(span, span) / length**2
    across = np.eye(3) - axial
    cross = np.cross(span / length, np.eye(3)).T
    zero = np.zeros((3, 3))
    chord = np.hstack([cross, zero, -cross, zero]) / length
    first = np.hstack([zero, across, zero, zero]) + chord
    second = np.hstack([zero, zero, zero, across]) + chord
    stretch = np.hstack([-axial, zero, axial, zero])
    twist = np.hstack([zero, -axial, zero, axial])
    bending = 4 * (first.T @ first + second.T @ second) + 2 * (first.T @ second + second.T @ first)
    straight = MODULUS * AREA * stretch.T @ stretch + SHEAR_MODULUS * TORSION * twist.T @ twist
    return (straight + MODULUS * inertia * bending) / length


def periods_by_hand(frame):
    """A stiff link is taken as a constraint, and there are no token masses."""
    size = 6 * len(frame.places)
    unit = np.eye(size).reshape(-1, 6, size)
    stiffness = np.zeros((size, size))
    rows = [unit[node, dof] for node, dofs in frame.fixed.items() for dof in dofs]
    rows += [unit[a, dof] - unit[b, dof] for a, b, dofs in frame.ties for dof in dofs]
    for a, b, inertia in frame.beams:
        ends = np.vstack([unit[a], unit[b]])
        stiffness += ends.T @ beam_stiffness(frame.places[b] - frame.places[a], inertia) @ ends
    for a, b, dofs, value in frame.springs:
        stretches = [unit[a, dof] - unit[b, dof] for dof in dofs]
        if value < 1e11:
            stiffness += value * sum(np.outer(one, one) for one in stretches)
        else:
            rows += stretches
    for centre, joints in frame.diaphragms.items():
        x, y, turn = unit[centre, IN_PLAN]
        for joint in joints:
            a, b, _ = frame.places[joint] - frame.places[centre]
            rows += list(unit[joint, IN_PLAN] - [x - b * turn, y + a * turn, turn])
    allowed = scipy.linalg.null_space(rows)
    masses = np.concatenate([frame.masses.get(i, np.zeros(6)) for i in range(size // 6)])
    reduced = allowed.T * masses @ allowed, allowed.T @ stiffness @ allowed
    return 2 * np.pi * np.sqrt(scipy.linalg.eigvalsh(*reduced)[::-1][:3])


def build(ops, frame, rng):
    """Return the floors' nodes and the units of the frame in OpenSees, in a random dress."""
    order = [0, 2, 1] if rng.random() < 0.5 else [0, 1, 2]  # With Y up, it is a mirror image.
    dof_of = [*order, *(3 + axis for axis in order)]
    units, force, length = [("N, m", 1, 1), ("kN, m", 1e3, 1), ("N, mm", 1, 1e-3)][rng.integers(3)]
    token = rng.choice([0, 0, 1e-12, 1e-9, 1e-6])
    tags = (rng.permutation(len(frame.places)) + 1).tolist()
    mass_sizes = np.repeat([force / length, force * length], 3)
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.geomTransf("Linear", 1, 1.0, 1.0, 1.0)
    for node, place in enumerate(frame.places):
        ops.node(tags[node], *(place[order] / length).tolist())
        masses = np.maximum(frame.masses.get(node, np.zeros(6)) / mass_sizes, token)
        ops.mass(tags[node], *masses[dof_of].tolist())
    for node, dofs in frame.fixed.items():
        ops.fix(tags[node], *(int(dof in dofs) for dof in dof_of))
    moduli = [modulus * length**2 / force for modulus in (MODULUS, SHEAR_MODULUS)]
    for tag, (a, b, inertia) in enumerate(frame.beams):
        section = (
            AREA / length**2,
            *moduli,
            *(one / length**4 for one in (TORSION, inertia, inertia)),
        )
        ops.element("elasticBeamColumn", tag, tags[a], tags[b], *section, 1)
    for tag, (a, b, dofs, value) in enumerate(frame.springs, start=1000):
        ops.uniaxialMaterial("Elastic", tag, value / mass_sizes[dofs[0]])
        directions = [dof_of[dof] + 1 for dof in dofs]
        ops.element("zeroLength", tag, tags[a], tags[b], "-mat", tag, tag, "-dir", *directions)
    for a, b, dofs in frame.ties:
        ops.equalDOF(tags[a], tags[b], *(dof_of[dof] + 1 for dof in dofs))
    for centre, joints in frame.diaphragms.items():
        ops.rigidDiaphragm(order[2] + 1, tags[centre], *(tags[joint] for joint in joints))
    return [tags[node] for node in frame.floors], units


@pytest.mark.parametrize("is_large", [False, True])
def test_the_periods_the_mass_and_the_heights(ops, monkeypatch, is_large, cases=60):
    if is_large:
        monkeypatch.setattr(assembly, "_FEW_EQUATIONS", 0)
    for seed in range(cases):
        rng = np.random.default_rng([seed, is_large])
        frame = random_frame(rng)
        nodes, units = build(ops, frame, rng)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            building = tmdi.from_opensees(nodes, 0.03, units=units)
        assert all("twists" in str(one.message) for one in caught), seed
        assert building.periods[:3] == approx(periods_by_hand(frame), rel=1e-4), seed
        assert np.isfinite(building.periods).all(), seed
        total = sum(masses[0] for masses in frame.masses.values())
        assert building.total_mass == approx(total, rel=1e-4), seed
        levels = [frame.places[node][2] for node in frame.floors]
        assert building.heights.cumsum() == approx(levels), seed
        assert building.is_spatial == bool(frame.diaphragms) or not frame.diaphragms, seed
        shaken = tmdi.history(building, tmdi.Record(np.sin(np.arange(50) / 3), 0.02))
        assert np.isfinite(list(shaken.peaks.values())).all(), seed
