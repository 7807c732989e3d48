"""Random frames, devices and excitations for the property tests."""

from itertools import pairwise

import numpy as np
from hypothesis import strategies as st

import tmdi

# Among whole numbers Hypothesis would try the constants of whichever modules are loaded by then.
_BITS = st.lists(st.booleans().map(int), min_size=32, max_size=32)
generators = _BITS.map(np.random.default_rng)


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


def random_problem(rng, barrier=3.0, device=random_tmdi):
    """Return a frame, an excitation, limits that several responses come near, and a device."""
    frame, quake = random_frame(rng), random_quake(rng)
    device = device(rng, frame)
    loose = tmdi.Limits(drift=1e9, acceleration=1e9, stroke=1e9)
    largest = {}
    for response in tmdi.assess(frame, quake, loose, device).responses:
        family = response.name.split("_")[0]
        largest[family] = max(largest.get(family, 0), response.std)
    limits = {family: std * barrier * rng.uniform(1, 1.2) for family, std in largest.items()}
    return frame, quake, tmdi.Limits(**limits), device


def random_network(rng, frame, *, hysteretic=False):
    """Return a device with a random network, which often has nodes without inertia."""
    inner = list("abcd"[: rng.integers(0, 5)])
    chain = ["floor", *inner, "inerter_floor"]
    ends = list(pairwise(chain))
    ends += [
        tuple(rng.choice([*chain, "ground"], 2, replace=False)) for _ in range(rng.integers(4))
    ]
    mass, omega = frame.total_mass, frame.frequencies[0]
    sizes = {tmdi.Spring: mass * omega**2, tmdi.Dashpot: mass * omega, tmdi.Inerter: mass}
    parts, values = [], {}
    for i, (start, end) in enumerate(ends):
        kind = list(sizes)[rng.integers(3)]
        values[f"p{i}"] = sizes[kind] * log_uniform(rng, 0.05, 2)
        extra = {}
        if kind is tmdi.Spring and hysteretic:
            extra, values[f"eta{i}"] = {"loss_factor": f"eta{i}"}, rng.uniform(0.05, 1)
        parts.append(kind(f"p{i}", str(start), str(end), **extra))
    for node in inner:
        if rng.random() < 0.2:
            parts.append(tmdi.Mass(f"m{node}", node))
            values[f"m{node}"] = mass * log_uniform(rng, 0.01, 0.1)
    floor, other = rng.choice(frame.floor_count + 1, 2, replace=False)
    brace = sizes[tmdi.Spring] * 3 if rng.random() < 0.3 else None
    return tmdi.network(parts)(floor=floor, inerter_floor=other, brace=brace, **values)
