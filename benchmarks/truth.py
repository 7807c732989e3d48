"""Counted crossings against importance sampling at a fine step: `python -m benchmarks.truth`."""

import math
import sys
import warnings
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

import tmdi
from benchmarks.formula import any_device
from tests.cases import FRAME, LIMITS, REFERENCE, reference_case
from tests.strategies import log_uniform, random_problem

RUNS = 40
"""Of `verify` with its defaults, for each case. Their mean is known to 0.3 %."""
REFERENCE_BIAS = 0.001


def random_case(seed: int, transient: bool) -> dict:
    """Return a building under a filter, Eurocode 8 or two components, with P from 1e-12 to 0.1."""
    rng = np.random.default_rng([seed, transient])
    frame, quake, limits, device = random_problem(rng, device=any_device)
    period = frame.periods[0]
    duration = period * log_uniform(rng, 3, 30)
    if seed % 4 == 1:
        quake = tmdi.Eurocode8(3.0, "B")
    if seed % 8 == 3:
        springs = {"x": frame.stiffnesses, "y": 1.3 * frame.stiffnesses}
        springs["rotation"] = 150 * frame.stiffnesses
        plan = {"eccentricities": {"x": 2.0, "y": 1.0}, "points": {"corner": (12, 8)}}
        frame = tmdi.TorsionalFrame(frame.masses, 90 * frame.masses, springs, frame.damping, **plan)
        quake = tmdi.Directional(quake, rng.uniform(0, 1), across=0.85)
    if transient:
        envelope = tmdi.Jennings(duration / 4, duration, 4 / duration)
        pulse = tmdi.VelocityPulse(0.1 * period**0.5, period, duration / 2) if seed % 2 else None
        quake = tmdi.Transient(quake, envelope, pulse)
        duration = quake.duration
    log_rate = math.log(log_uniform(rng, 1e-12, 0.1) / duration)

    def excess(log_factor: float) -> float:
        scaled = quake.scaled(math.exp(log_factor))
        return tmdi.assess(frame, scaled, limits, device).log_rate - log_rate

    quake = quake.scaled(math.exp(brentq(excess, -6, 6, xtol=1e-3)))
    return case_of(frame, quake, limits, device, duration)


def case_of(structure, excitation, limits, devices, duration: float) -> dict:
    given = {"structure": structure, "excitation": excitation, "limits": limits}
    return given | {"devices": devices, "duration": duration, "jobs": 1}


def reference(case: dict, seed: int, cov: float) -> tmdi.Simulation:
    """Return importance sampling, with what passes between its fine steps added back."""
    options = {"sampler": "importance-sampling", "seed": seed}
    if tmdi.verify(**case).simulation.probability > 0.25:
        options["sampler"] = "monte-carlo"
    step = tmdi.verify(**case, **options, cov=4 * REFERENCE_BIAS, max_samples=2).simulation
    found = tmdi.verify(**case, **options, cov=cov, time_step=step.time_step).simulation
    return replace(found, probability=found.probability / (1 - found.time_step_bias))


def compared(case: dict, seed: int, cov: float) -> tuple[float, ...]:
    """Return the ratio, its error, how often intervals cover, and the scatter over the error."""
    runs = [tmdi.verify(**case, seed=RUNS * seed + i).simulation for i in range(RUNS)]
    stated = math.sqrt(np.mean([run.standard_error**2 for run in runs]))
    finer = {"cov": stated / runs[0].probability / 8, "time_step": runs[0].time_step / 2}
    precise = tmdi.verify(**case, **finer, seed=10**6 + seed).simulation
    truth = reference(case, seed, cov)
    values = np.array([run.probability for run in runs])
    scatter = values.std(ddof=1)
    error = math.hypot(scatter / math.sqrt(RUNS), truth.standard_error) / truth.probability
    covers = np.mean([run.interval[0] < precise.probability < run.interval[1] for run in runs])
    apart = abs(values[0] - truth.probability)
    agrees = apart < 1.96 * math.hypot(runs[0].standard_error, truth.standard_error)
    mean = values.mean()
    print(f"  {mean:.4g} against {truth.probability:.4g} +/- {error:.1%}", flush=True)
    return (
        mean / truth.probability,
        error,
        agrees,
        mean / precise.probability,
        covers,
        scatter / stated,
    )


def report(name: str, cases: list[dict]) -> None:
    cov = 0.005 if len(cases) < 10 else 0.015
    rows = np.array([compared(case, seed, cov) for seed, case in enumerate(cases)])
    ratios, errors, agrees, to_finer, covers, scatters = rows.T
    print(
        f"{name}: ratio {ratios.mean():.4f} +/- {np.linalg.norm(errors) / len(rows):.4f}, "
        f"furthest {np.abs((ratios - 1) / errors).max():.1f} errors, {agrees.mean():.0%} agree; "
        f"over half the step {to_finer.mean():.4f}, which {covers.mean():.1%} of intervals cover; "
        f"scatter over stated error {math.sqrt(np.mean(scatters**2)):.2f}",
        flush=True,
    )


GROUPS = {
    "reference": lambda: [
        case_of(FRAME, quake, LIMITS, device, 15)
        for quake, device in map(reference_case, REFERENCE)
    ],
    "stationary": lambda: [random_case(seed, transient=False) for seed in range(100)],
    "transient": lambda: [random_case(seed, transient=True) for seed in range(40)],
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", tmdi.TmdiWarning)
    for group in sys.argv[1:] or GROUPS:
        report(group, GROUPS[group]())
