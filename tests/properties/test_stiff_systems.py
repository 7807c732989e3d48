"""Every route is right on stiff, isolated and degenerate systems, or declines by name.

`python -m tests.properties.test_stiff_systems 5000` runs so many cases, and prints the counts.
"""

import math
import sys
import warnings
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import tmdi
from tests import exact
from tests.strategies import log_uniform, random_quake
from tmdi.models.devices.catalogue import KINDS
from tmdi.models.devices.device import has_two_terminals, quantities
from tmdi.models.system import System
from tmdi.response.solvers.routes import ROUTES
from tmdi.response.transfer import DeclinedError

EVERY_KIND = list(dict.fromkeys(KINDS.values()))
ALLOWED_ERROR = 0.005


def random_building(rng):
    floors = int(rng.integers(1, 9))
    mass = log_uniform(rng, 1e3, 1e7)
    masses = mass * rng.uniform(0.5, 1.5, floors)
    stiffnesses = mass * (log_uniform(rng, 3, 20) * floors) ** 2 * rng.uniform(0.5, 1.5, floors)
    if rng.random() < 0.5:  # On isolators.
        stiffnesses[0] = masses.sum() * (2 * np.pi / rng.uniform(2, 5)) ** 2
    damping = rng.uniform(0.01, 0.1)
    if rng.random() < 0.2:
        damping = tmdi.StoreyDamping(damping * np.sqrt(masses * stiffnesses))
    return tmdi.ShearFrame(masses, stiffnesses, damping)


def random_device(rng, kind, frame):
    inertia = frame.total_mass * log_uniform(rng, 0.005, 1)
    omega = frame.frequencies[0] * log_uniform(rng, 0.4, 2.5)
    usual = {
        "mass": frame.total_mass * log_uniform(rng, 0.001, 0.05),
        "inertance": inertia,
        "loss_factor": rng.uniform(0.05, 1),
    }
    if "inertance" not in quantities(kind) and "mass" in quantities(kind):
        inertia = usual["mass"]
    critical = rng.random() < 0.15
    values = {}
    for name, quantity in quantities(kind).items():
        spread = 1 if critical else log_uniform(rng, 0.03, 2)
        tuned = {"stiffness": inertia * omega**2, "damping": 2 * inertia * omega * spread}
        values[name] = (usual | tuned)[quantity]
    floor, other = map(int, rng.choice(frame.floor_count + 1, 2, replace=False))
    if not has_two_terminals(kind):
        floor, other = max(floor, other), None
    brace = log_uniform(rng, frame.stiffnesses.max() / 10, 1e18)
    brace = rng.choice([None, brace, 1e18], p=[0.1, 0.8, 0.1])
    return kind(floor=floor, inerter_floor=other, brace=brace, **values)


def random_case(seed):
    rng = np.random.default_rng(seed)
    frame = random_building(rng)
    quake = random_quake(rng)
    repeated = [
        {},
        {"zeta_f": 1.0},
        {"omega_f": quake.omega_g, "zeta_f": quake.zeta_g},
        {"omega_f": quake.omega_g, "zeta_f": 1.0, "zeta_g": 1.0},
    ]
    quake = replace(quake, **rng.choice(repeated, p=[0.45, 0.35, 0.1, 0.1]))
    return frame, quake, random_device(rng, EVERY_KIND[seed % len(EVERY_KIND)], frame)


def rate_without_spatial_factor(statistics, limits):
    total = 0.0
    for name, limit in limits.items():
        std, frequency, bandwidth = statistics[name]
        r = limit / std
        clumping = bandwidth**0.6 * (2 / math.sqrt(math.pi)) ** 0.1 * math.sqrt(2)
        temporal = math.expm1(-clumping * r) / math.expm1(-r * r / 2)
        total += frequency / math.pi * math.exp(-r * r / 2) * temporal
    return total


def check(seed):
    """Hold each route to the exact solution. Return who answered, and the largest error."""
    frame, quake, device = random_case(seed)
    expected = exact.statistics(frame, quake, device)
    largest = Counter()
    for name, (std, _, _) in expected.items():
        largest |= {name.rstrip("_0123456789"): std}
    # The barriers differ, so that rounding does not choose between responses that are one motion.
    limits = {family: (3.4 + 0.05 * i) * std for i, (family, std) in enumerate(largest.items())}
    for name in exact.without_a_rate(frame, device):
        family = name.rstrip("_0123456789")
        if family in limits:
            with pytest.raises(tmdi.UnboundedError, match="grounded inerter"):
                tmdi.assess(frame, quake, tmdi.Limits(**{family: limits.pop(family)}), device)

    answers, errors, rates = [], [], []
    for route in ROUTES:
        given = frame, quake, tmdi.Limits(**limits), device
        try:
            result = tmdi.assess(*given, method=tmdi.Method(route=route, spatial=False))
        except tmdi.InputError as error:
            assert route != "auto" and f'the route "{route}" declines' in str(error)
            continue
        answers.append(f"route {route}")
        for response in result.responses:
            found = response.std, response.frequency, response.bandwidth
            errors.append(np.abs(np.divide(found, expected[response.name]) - 1).max())
        own_limits = {response.name: response.limit for response in result.responses}
        errors.append(abs(result.rate / rate_without_spatial_factor(expected, own_limits) - 1))
        rates.append(tmdi.assess(*given, method=tmdi.Method(route=route)).rate)
    errors.append(max(rates) / min(rates) - 1)  # The correlations agree too.

    system, names = System(frame, (device,)), tuple(own_limits)
    for solver in ROUTES["auto"]:
        try:
            found = solver.solve(system, quake, names)
        except DeclinedError:
            continue
        answers.append(type(solver).__name__)
        for name, *values in zip(names, found.std, found.frequency, found.bandwidth, strict=True):
            errors.append(np.abs(np.divide(values, expected[name]) - 1).max())
    return answers, np.max(errors)


@pytest.mark.filterwarnings("ignore::tmdi.TmdiWarning")
def test_every_answer_is_right_and_every_solver_answers():
    answered = Counter()
    for seed in range(120):
        answers, error = check(seed)
        assert error < ALLOWED_ERROR, seed
        answered.update(answers)
    assert answered["route auto"] == answered["route frequency"] == 120
    assert answered["FrequencySolver"] == 120
    assert answered["route schur"] >= 105
    assert answered["SchurSolver"] >= 65
    assert answered["ModalSolver"] >= 18
    assert answered["SecularSolver"] >= 18


if __name__ == "__main__":
    warnings.simplefilter("ignore", tmdi.TmdiWarning)
    counts, worst = Counter(), 0.0
    for number in range(int(sys.argv[1])):
        solvers, largest_error = check(number)
        assert largest_error < ALLOWED_ERROR, number
        counts.update(solvers)
        worst = max(worst, largest_error)
    print(f"largest error {worst:.1e}", *(f"{name}: {n}" for name, n in counts.items()), sep="\n")
