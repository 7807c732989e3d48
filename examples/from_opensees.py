"""From an OpenSeesPy model to a designed device, and back into that model as a check.

The building has twelve storeys of beams and columns with rigid floors, in kN and m. Its masses are
off its centre, so it twists. To use your own, replace `build`, and the constants above it.
It needs OpenSeesPy, and takes a minute or two.
"""

import itertools
import math

import numpy as np
import openseespy.opensees as ops

import tmdi

G = 9.80665
STOREYS, HEIGHT = 12, 3.5
GRID_X = np.linspace(0, 42, 8).tolist()
GRID_Y = np.linspace(0, 36, 7).tolist()
CENTRE_OF_MASS = (24.0, 19.5)
CORNERS = {"north_east": (42.0, 36.0), "south_west": (0.0, 0.0)}
FLOOR_NODES = [1000 * floor for floor in range(1, STOREYS + 1)]
KILO = 1000.0  # From kN and t to N and kg.


def joint(floor, place):
    return 1000 * floor + 1 + 10 * GRID_X.index(place[0]) + GRID_Y.index(place[1])


def build():
    """Make the frame, with 3 % Rayleigh damping at periods of 2 s and 0.4 s."""
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    columns, beams = 1, 2
    ops.geomTransf("Linear", columns, 1.0, 0.0, 0.0)
    ops.geomTransf("Linear", beams, 0.0, 0.0, 1.0)
    tags = itertools.count(1)

    def member(first, second, width, depth, kind):
        strong, weak = width * depth**3 / 12, depth * width**3 / 12
        section = width * depth, 3e7, 1.25e7, weak, strong, weak
        ops.element("elasticBeamColumn", next(tags), first, second, *section, kind)

    places = list(itertools.product(GRID_X, GRID_Y))
    for place in places:
        ops.node(joint(0, place), *place, 0.0)
        ops.fix(joint(0, place), 1, 1, 1, 1, 1, 1)
    for floor, floor_node in enumerate(FLOOR_NODES, start=1):
        for place in places:
            ops.node(joint(floor, place), *place, floor * HEIGHT)
            member(joint(floor - 1, place), joint(floor, place), 0.65, 0.65, columns)
        for first, second in itertools.combinations(places, 2):
            if math.dist(first, second) == 6:
                member(joint(floor, first), joint(floor, second), 0.35, 0.65, beams)
        ops.node(floor_node, *CENTRE_OF_MASS, floor * HEIGHT)
        ops.mass(floor_node, 1400.0, 1400.0, 0.0, 0.0, 0.0, 357_000.0)
        ops.fix(floor_node, 0, 0, 1, 1, 1, 0)
        ops.rigidDiaphragm(3, floor_node, *(joint(floor, place) for place in places))
    low, high = 2 * math.pi / 2.0, 2 * math.pi / 0.4
    ops.rayleigh(0.06 * low * high / (low + high), 0.0, 0.06 / (low + high), 0.0)


def install(device):
    """Add a TMDI that acts along y. It comes after `rayleigh`, and so has no such damping."""
    x, y = np.add(CENTRE_OF_MASS, device.position).tolist()
    on_floor, on_other_floor, mass_node = 901, 902, 903
    for node, floor in [(on_floor, device.floor), (on_other_floor, device.inerter_floor)]:
        ops.node(node, x, y, floor * HEIGHT)
        ops.fix(node, 0, 0, 1, 1, 1, 0)
        ops.rigidDiaphragm(3, FLOOR_NODES[floor - 1], node)
    ops.node(mass_node, x, y, device.floor * HEIGHT)
    ops.fix(mass_node, 1, 0, 1, 1, 1, 1)
    ops.mass(mass_node, 0.0, device.mass / KILO, 0.0, 0.0, 0.0, 0.0)
    ops.uniaxialMaterial("Elastic", 1, device.stiffness / KILO, device.damping / KILO)
    ops.element("zeroLength", 90001, on_floor, mass_node, "-mat", 1, "-dir", 2)
    # The element is upright, and its second axis is the model's y.
    inerter = "-dir", 2, "-inertance", device.inertance / KILO, "-orient", 0.0, 1.0, 0.0
    ops.element("inerter", 90002, on_other_floor, mass_node, *inerter)


def shake(along_x, along_y, substeps=2):
    """Return the peak drifts at the corners in m, under the names that tmdi gives them."""
    for axis, record in enumerate([along_x, along_y], start=1):
        ops.timeSeries("Path", axis, "-dt", record.dt, "-values", *record.acceleration.tolist())
        ops.pattern("UniformExcitation", axis, axis, "-accel", axis)
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("ProfileSPD")
    ops.algorithm("Linear", "-factorOnce")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    lines = list(itertools.product(enumerate("xy", start=1), CORNERS.items()))
    peaks = np.zeros((len(lines), STOREYS))
    for _ in range(substeps * (len(along_x.acceleration) - 1)):
        ops.analyze(1, along_x.dt / substeps)
        moved = [
            [ops.nodeDisp(joint(floor, place), dof) for floor in range(STOREYS + 1)]
            for (dof, _), (_, place) in lines
        ]
        peaks = np.maximum(peaks, np.abs(np.diff(moved)))
    return {
        f"drift_{floor}_{axis}_{corner}": peak
        for ((_, axis), (corner, _)), own in zip(lines, peaks, strict=True)
        for floor, peak in enumerate(own, start=1)
    }


def main(records=None):
    """Return the largest relative differences in a period and in a peak drift."""
    build()
    points = {name: np.subtract(place, CENTRE_OF_MASS) for name, place in CORNERS.items()}
    building = tmdi.from_opensees(FLOOR_NODES, units="kN, m", points=points)
    periods = 2 * np.pi / np.sqrt(ops.eigen(9))
    of_periods = np.abs(building.periods[:9] / periods - 1).max()
    print(f"Periods {building.periods[:3].round(3)} s, within {of_periods:.1e} of OpenSees's")

    spectrum = tmdi.Eurocode8(pga=0.15 * G, ground="B", duration=12)
    design = tmdi.optimise(
        building,
        tmdi.Directional(spectrum, "y", across=0.85),
        tmdi.Limits(drift_ratio=0.007, stroke=0.5),
        tmdi.DeviceSpace(
            "tmdi",
            topologies=[[4, 1]],
            mass_ratio=0.001,
            inertance_ratio=0.5,
            direction="y",
            position=(tmdi.Range(-24, 18), 0),
        ),
    )
    (device,) = design.best.devices
    print(device)
    print(f"Failure rate {design.bare.rate:.3g} without it, {design.best.rate:.3g} with it")

    along_x, along_y = records or tmdi.artificial_records(spectrum, count=2)
    ours = tmdi.history(building, along_x, device, across=along_y).peaks
    ops.wipeAnalysis()
    install(device)
    theirs = shake(along_x, along_y)
    of_drifts = max(abs(ours[name] / peak - 1) for name, peak in theirs.items())
    print(f"{len(theirs)} peak drifts at the corners, within {of_drifts:.2%} of OpenSees's")
    return of_periods, of_drifts


if __name__ == "__main__":
    main()
