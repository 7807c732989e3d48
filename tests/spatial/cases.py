"""Buildings in three dimensions, and their equations written out by hand.

The hand's coordinates are x, y and rotation of floor 1, then of floor 2, and so on.
"""

import math

import numpy as np
import scipy.linalg

import tmdi
from tests.cases import QUAKE

KIP, INCH = 4448.2216152605, 0.0254
POINTS = {"corner": (15.0, 9.0), "far": (-15.0, -9.0)}
STOREYS = {
    "masses": [6e5, 6e5, 5e5, 4e5],
    "rotary_inertias": [6e7, 6e7, 5e7, 4e7],
    "stiffnesses": {
        "x": [5e8, 4.5e8, 4e8, 3e8],
        "y": [4e8, 3.6e8, 3e8, 2.4e8],
        "rotation": [7e10, 6e10, 5e10, 4e10],
    },
    "eccentricities": {"x": [3.0, 3.0, 2.0, 2.0], "y": [-1.5, -1.0, -1.0, 0.5]},
    "damping": 0.03,
    "heights": 3.5,
    "points": POINTS,
}
BUILDING = tmdi.TorsionalFrame(**STOREYS)
BOTH = tmdi.Directional(QUAKE, math.radians(30), across=0.85)
LIMITS = tmdi.Limits(drift=0.06, acceleration=18.0)
TMD = tmdi.TMD(floor=4, mass=6e4, stiffness=4e6, damping=1.5e5, direction="y", position=(-15, 0))
TMDI = tmdi.TMDI(
    floor=3,
    inerter_floor=0,
    mass=1e4,
    inertance=3e5,
    stiffness=3e7,
    damping=2e6,
    direction=0.4,
    position=(4, 9),
)

STRUCTURE = """
[structure]
masses = { unit = "t", values = [600, 600, 500, 400] }
rotary_inertias = { unit = "t m^2", values = [60000, 60000, 50000, 40000] }
stiffnesses.x = { unit = "MN/m", values = [500, 450, 400, 300] }
stiffnesses.y = { unit = "MN/m", values = [400, 360, 300, 240] }
stiffnesses.rotation = { unit = "GN m/rad", values = [70, 60, 50, 40] }
eccentricities = { x = ["3 m", "3 m", "2 m", "2 m"], y = [-1.5, -1, -1, "50 cm"] }
damping = 0.03
heights = "3.5 m"
points = { corner = ["15 m", "9 m"], far = ["-15 m", "-9 m"] }
"""
SHAKING = """
[excitation]
kind = "clough-penzien"
omega_g = "1.5 Hz"
zeta_g = 0.4
omega_f = "0.25 Hz"
zeta_f = 0.8
rms = "0.09 g"
duration = "10 s"
direction = "30 deg"
across = 0.85
[limits]
drift = "6 cm"
acceleration = 18.0
"""
FIXED_DEVICE = """
[device]
kind = "tmd"
topologies = [4]
direction = "y"
position = ["-15 m", "0 m"]
mass = "60 t"
stiffness = "4000 kN/m"
damping = "150 kN s/m"
"""
STUDY = STRUCTURE + SHAKING


def along(floors, floor, angle=0.0, position=(0, 0)):
    """Return the row of a floor's motion along a line. Floor 0 is the ground."""
    angle = {"x": 0.0, "y": math.pi / 2, None: 0.0}.get(angle, angle)
    a, b = position or (0, 0)
    row = np.zeros(3 * floors + 3)
    cosine, sine = math.cos(angle), math.sin(angle)
    row[3 * floor : 3 * floor + 3] = cosine, sine, a * sine - b * cosine
    return row[3:]


def hand_matrices(storeys=STOREYS):
    """Return M and K, with each storey as three springs at its centre of stiffness."""
    count = len(storeys["masses"])
    centres = storeys.get("mass_centres", {"x": [0] * count, "y": [0] * count})
    mass, stiffness = np.zeros((2, 3 * count, 3 * count))
    for i in range(count):
        centre = np.array([centres[axis][i] - centres[axis][0] for axis in "xy"])
        of_stiffness = tuple(centre + [storeys["eccentricities"][axis][i] for axis in "xy"])
        for axis in "xy":
            row = along(count, i + 1, axis, tuple(centre))
            mass += storeys["masses"][i] * np.outer(row, row)
            row = along(count, i + 1, axis, of_stiffness) - along(count, i, axis, of_stiffness)
            stiffness += storeys["stiffnesses"][axis][i] * np.outer(row, row)
        mass[3 * i + 2, 3 * i + 2] += storeys["rotary_inertias"][i]
        twist = np.eye(3 * count + 3)[3 * i + 5, 3:] - np.eye(3 * count + 3)[3 * i + 2, 3:]
        stiffness += storeys["stiffnesses"]["rotation"][i] * np.outer(twist, twist)
    return mass, stiffness


def interleaved(floors):
    return {
        name: list(range(i + 1, 3 * floors + 1, 3)) for i, name in enumerate(STOREYS["stiffnesses"])
    }


class Hand:
    """The state space of matrices with TMDs and TMDIs, from the ground's x and y."""

    def __init__(self, mass, stiffness, ratio, devices=(), points=POINTS):
        floors, own = len(mass) // 3, len(mass)
        size = own + len(devices)
        eigenvalues, modes = scipy.linalg.eigh(stiffness, mass)
        m, c, k = np.zeros((3, size, size))
        m[:own, :own], k[:own, :own] = mass, stiffness
        c[:own, :own] = mass @ modes * (2 * ratio * np.sqrt(eigenvalues)) @ modes.T @ mass

        def row(floor, *line):
            return np.append(along(floors, floor, *line), np.zeros(len(devices)))

        rigid = np.array([sum(row(i + 1, axis) for i in range(floors)) for axis in "xy"]).T
        loads = m @ rigid
        displacements = {}
        for i, device in enumerate(devices):
            line = device.direction, device.position
            node = np.eye(size)[own + i]
            stroke = node - row(device.floor, *line)
            k += device.stiffness * np.outer(stroke, stroke)
            c += device.damping * np.outer(stroke, stroke)
            m += device.mass * np.outer(node, node)
            loads[own + i] = device.mass * along(1, 1, device.direction)[:2]
            if device.inerter_floor is not None:
                gap = node - row(device.inerter_floor, *line)
                m += device.inertance * np.outer(gap, gap)
            displacements["stroke" + (f"_{i + 1}" if len(devices) > 1 else "")] = stroke

        self.a = np.block(
            [[np.zeros((size, size)), np.eye(size)], [-np.linalg.solve(m, np.hstack([k, c]))]]
        )
        self.b = np.vstack([np.zeros((size, 2)), -np.linalg.solve(m, loads)])
        self.rows = {}
        for floor in range(1, floors + 1):
            displacements[f"rotation_{floor}"] = np.eye(size)[3 * floor - 1]
            for axis in "xy":
                for point, place in {"": (0, 0), **points}.items():
                    ending = f"{floor}_{axis}_{point}".rstrip("_")
                    here = row(floor, axis, place)
                    displacements[f"displacement_{ending}"] = here
                    displacements[f"drift_{ending}"] = here - row(floor - 1, axis, place)
                    self.rows[f"acceleration_{ending}"] = here @ self.a[size:]
        self.rows |= {name: np.append(one, np.zeros(size)) for name, one in displacements.items()}

    def inputs(self, angle, across):
        cosine, sine = math.cos(angle), math.sin(angle)
        return self.b @ np.array([[cosine, -across * sine], [sine, across * cosine]])

    def statistics(self, motion, angle, across, names):
        """Return each response's standard deviation and frequency, from one Lyapunov equation."""
        f, g, h, d = (np.kron(np.eye(2), one) for one in motion.shaping_filter())
        b = self.inputs(angle, across)
        a = np.block([[self.a, b @ h], [np.zeros((len(f), len(self.a))), f]])
        e = np.vstack([b @ d, g])
        covariance = scipy.linalg.solve_continuous_lyapunov(a, -e @ e.T)
        c = np.array([np.append(self.rows[name], np.zeros(len(f))) for name in names])
        std = np.sqrt(np.einsum("ij,jk,ik->i", c, covariance, c))
        return std, np.sqrt(np.einsum("ij,jk,ik->i", c @ a, covariance, c @ a)) / std


def published_example():
    """Return M and K of SAP2000's verification example 1-025, in kip and in."""
    frame = [
        [3586.988, -1918.540, 250.092],
        [-1918.540, 3527.033, -1638.471],
        [250.092, -1638.471, 1278.322],
    ]
    stiffness = np.zeros((9, 9))
    for axis, position in [("x", (0, -400)), ("x", (0, 560)), ("y", (-400, 0)), ("y", (560, 0))]:
        rows = np.array([along(3, floor, axis, position) for floor in (1, 2, 3)])
        stiffness += rows.T @ frame @ rows
    return np.diag([1.24224, 1.24224, 174907.4] * 3), stiffness
