"""Random frames, devices and excitations for the property tests."""

import numpy as np
from hypothesis import strategies as st

import tmdi

generators = st.integers(0, 2**32 - 1).map(np.random.default_rng)


def log_uniform(rng, low, high, size=None):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def random_frame(rng, most=8):
    n = int(rng.integers(1, most + 1))
    mass = log_uniform(rng, 10, 1e7)
    stiffness = mass * (log_uniform(rng, 2, 20) * n) ** 2 * rng.uniform(0.5, 1.5, n)
    return tmdi.ShearFrame(mass * rng.uniform(0.5, 1.5, n), stiffness, rng.uniform(0.015, 0.1))


def random_quake(rng):
    soil = rng.uniform(4, 25), rng.uniform(0.2, 1.2)
    return tmdi.CloughPenzien(*soil, rng.uniform(0.5, 3), rng.uniform(0.4, 1.3), rms=1.0)


def random_tmdi(rng, frame):
    floor = int(rng.integers(1, frame.floor_count + 1))
    other = int(rng.choice([i for i in range(frame.floor_count + 1) if i != floor]))
    return tmdi.TMDI.from_ratios(
        frame,
        floor=floor,
        inerter_floor=other,
        mass_ratio=log_uniform(rng, 1e-3, 0.1),
        inertance_ratio=log_uniform(rng, 0.01, 3),
        frequency_ratio=log_uniform(rng, 0.3, 3),
        damping_ratio=log_uniform(rng, 0.05, 3),
    )


def random_problem(rng, barrier=3.0):
    """Return a frame, an excitation, limits that several responses come near, and a device."""
    frame, quake = random_frame(rng), random_quake(rng)
    device = random_tmdi(rng, frame)
    loose = tmdi.Limits(drift=1e9, acceleration=1e9, stroke=1e9)
    largest = {}
    for response in tmdi.assess(frame, quake, loose, device).responses:
        family = response.name.split("_")[0]
        largest[family] = max(largest.get(family, 0), response.std)
    limits = {family: std * barrier * rng.uniform(1, 1.2) for family, std in largest.items()}
    return frame, quake, tmdi.Limits(**limits), device
