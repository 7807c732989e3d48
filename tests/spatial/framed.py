"""A building of frames, and the same in OpenSees, written without the package's export."""

import os
from dataclasses import replace

import numpy as np

import tmdi
from tests.cases import G

LINES = {"west": ("y", -15.0), "east": ("y", 15.0), "south": ("x", -9.0), "north": ("x", 9.0)}
STIFFNESSES = {"west": 3.6e8, "east": 2.2e8, "south": 3.2e8, "north": 2.6e8}
MASS, INERTIA, HEIGHT = 6e5, 6.1e7, 3.5


def position(name):
    axis, offset = LINES[name]
    return (offset, 0.0) if axis == "y" else (0.0, offset)


def building(storeys=3, stiffnesses=STIFFNESSES, p_delta=True, **laws):
    taper = np.linspace(1, 0.6, storeys)
    frames = [
        tmdi.Frame(name, axis, position(name), stiffnesses[name] * taper, **laws)
        for name, (axis, _) in LINES.items()
    ]
    damping = tmdi.StiffnessDamping(0.02)
    return tmdi.FramedBuilding(MASS, INERTIA, frames, damping, HEIGHT, p_delta=p_delta)


YIELDING = building(yield_drifts=0.015, hardening=0.03)


def dampers(names=("east", "north"), storeys=(1, 2)):
    plain = tmdi.Damper(floor=1, inerter_floor=0, damping=1.5e6, damping_exponent=0.4, brace=4e8)
    return [
        replace(
            plain, floor=i, inerter_floor=i - 1, direction=LINES[name][0], position=position(name)
        )
        for name in names
        for i in storeys
    ]


def in_opensees(ops, model, devices, pair):
    """Build it, ready for `analyze`. Return each frame's elements, by the names of their drifts.

    It has OpenSees's own Rayleigh damping and Maxwell dampers. Its P-delta acts on four columns,
    which stand at the floors' radius of gyration.
    """
    count = model.floor_count
    ops.wipe()
    ops.logFile(os.devnull, "-noEcho")
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    for floor in range(1, count + 1):
        ops.node(floor, 0.0, 0.0, "-mass", MASS, MASS, INERTIA)
    nodes = {}
    tags = iter(range(1000, 10**6))

    def node(floor, place):
        if (floor, place) not in nodes:
            nodes[floor, place] = next(tags)
            ops.node(nodes[floor, place], *place)
            if floor:
                ops.rigidLink("beam", floor, nodes[floor, place])
            else:
                ops.fix(nodes[floor, place], 1, 1, 1)
        return nodes[floor, place]

    def link(storey, place, axis, material, *options):
        tag = next(tags)
        ends = node(storey - 1, place), node(storey, place)
        ops.uniaxialMaterial(material[0], tag, *material[1:])
        ops.element("zeroLength", tag, *ends, "-mat", tag, "-dir", 1 + (axis == "y"), *options)
        return tag

    elements = {}
    for frame in model.frames:
        for storey, k in enumerate(frame.stiffnesses.tolist(), start=1):
            steel = "Steel01", k * frame.yield_drifts, k, frame.hardening
            tag = link(storey, frame.position, frame.direction, steel, "-doRayleigh", 1)
            elements[f"drift_{storey}_{frame.direction}_{frame.name}"] = tag
    radius = (INERTIA / MASS) ** 0.5
    for storey in range(1, count + 1) if model.p_delta else ():
        softening = G * MASS * (count + 1 - storey) / HEIGHT / 4
        for place in [(radius, 0.0), (-radius, 0.0), (0.0, radius), (0.0, -radius)]:
            for axis in "xy":
                link(storey, place, axis, ("Elastic", -softening))
    for one in devices:
        maxwell = "ViscousDamper", one.brace, one.damping, one.damping_exponent
        link(one.floor, tuple(one.position), one.direction, maxwell)
    ops.rayleigh(0.0, 0.0, 2 * model.damping.ratio / model.frequencies[0], 0.0)

    for axis, values in enumerate([pair.acceleration, pair.across], start=1):
        ops.timeSeries("Path", axis, "-dt", pair.dt, "-values", *values.tolist())
        ops.pattern("UniformExcitation", axis, axis, "-accel", axis)
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("ProfileSPD")
    ops.test("NormDispIncr", 1e-8, 50)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    return elements
