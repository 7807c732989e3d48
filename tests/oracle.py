"""A second solver for the tests: the equations of motion, solved frequency by frequency.

It shares nothing with the package's assembler and routes, and reads only the devices' data.
"""

import numpy as np
import scipy.linalg

import tmdi
from tmdi.models.devices.elements import Dashpot, Inerter, Mass, Spring


def chain(values):
    difference = np.eye(len(values)) - np.eye(len(values), k=-1)
    return difference.T @ np.diag(values) @ difference


def frame_matrices(frame):
    mass, stiffness = np.diag(frame.masses), chain(frame.stiffnesses)
    if isinstance(frame.damping, tmdi.StoreyDamping):
        damping = chain(np.resize(frame.damping.coefficients, len(mass)))
    else:
        root = np.sqrt(frame.masses)
        scaled = stiffness / np.outer(root, root)
        damping = 2 * frame.damping * np.outer(root, root) * scipy.linalg.sqrtm(scaled).real
    return mass, damping, chain(frame.stiffnesses * (1 + 1j * frame.loss_factor))


def dynamic_stiffness(device, part, omega):
    value = getattr(device, part.parameter)
    if isinstance(part, Spring):
        loss = getattr(device, part.loss_factor) if part.loss_factor else 0
        return value * (1 + 1j * loss) * np.ones_like(omega)
    return value * (1j * omega if isinstance(part, Dashpot) else -(omega**2) + 0j)


def transfer(frame, device, omega):
    """Return each response per unit ground acceleration, by name."""
    n = len(frame.masses)
    parts = list(device.network) if device else []
    nodes = {"ground": 0}
    if device:
        nodes |= {"floor": device.floor, "inerter_floor": device.inerter_floor}
        if device.brace:
            end = "floor" if device.inerter_floor is None else "inerter_floor"
            nodes["anchor"], nodes[end] = nodes[end], n + 1
            parts.append(Spring("brace", end, "anchor"))
    size = n + 1 + bool(device and device.brace)
    for name in (name for part in parts for name in (part.start, part.end)):
        if name not in nodes:
            nodes[name], size = size, size + 1

    mass, damping, stiffness = frame_matrices(frame)
    w = omega[:, None, None]
    matrix, load = np.zeros((len(omega), size, size), complex), np.zeros(size)
    matrix[:, 1 : n + 1, 1 : n + 1] = stiffness + 1j * w * damping - w**2 * mass
    load[1 : n + 1] = -frame.masses
    for part in parts:
        row = np.eye(size)[nodes[part.start]] - np.eye(size)[nodes[part.end]]
        matrix += dynamic_stiffness(device, part, omega)[:, None, None] * np.outer(row, row)
        if isinstance(part, Mass):
            load[nodes[part.start]] -= getattr(device, part.parameter)
    x = np.zeros((size, len(omega)), complex)
    x[1:] = np.linalg.solve(matrix[:, 1:, 1:], load[1:, None] + 0j)[..., 0].T

    found = {}
    for i in range(1, n + 1):
        found[f"displacement_{i}"], found[f"drift_{i}"] = x[i], x[i] - x[i - 1]
        found[f"acceleration_{i}"] = 1 - omega**2 * x[i]
    for part in parts:
        stretch = x[nodes[part.start]] - x[nodes[part.end]]
        force = dynamic_stiffness(device, part, omega) * stretch
        if isinstance(part, Dashpot):
            found.setdefault("stroke", stretch)
            found.setdefault("damper_force", force)
        if isinstance(part, Inerter):
            found.setdefault("inerter_force", force)
    return found


def clough_penzien(quake, omega):
    """Return the shape of the spectrum, as Clough and Penzien print it."""
    soil = 4 * (quake.zeta_g * quake.omega_g * omega) ** 2
    cut = (quake.omega_f**2 - omega**2) ** 2 + 4 * (quake.zeta_f * quake.omega_f * omega) ** 2
    return (quake.omega_g**4 + soil) / ((quake.omega_g**2 - omega**2) ** 2 + soil) * omega**4 / cut


def statistics(frame, quake, device, points=6000):
    """Return (std, frequency, bandwidth) of each response by the trapezoidal rule in log w."""
    wide = np.geomspace(1e-6, 1e10, 20000)
    level = quake.rms**2 / (2 * np.trapezoid(clough_penzien(quake, wide) * wide, np.log(wide)))
    omega = np.geomspace(1e-3, 1e7, points)

    def integral(values):
        return 2 * np.trapezoid(values * omega, np.log(omega))

    found = {}
    for name, gain in transfer(frame, device, omega).items():
        s = np.abs(gain) ** 2 * level * clough_penzien(quake, omega)
        if variance := integral(s):
            q = 1 / (4 * np.pi * integral(omega * s / variance) * integral((s / variance) ** 2))
            found[name] = variance**0.5, (integral(omega**2 * s) / variance) ** 0.5, q
    return found
