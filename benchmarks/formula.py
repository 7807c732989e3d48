"""The formula's probability over the simulated one, as a table: `python -m benchmarks.formula`."""

import warnings
from dataclasses import replace

import numpy as np

import tmdi
from tests.strategies import log_uniform, random_problem, random_tmdi

METHODS = {
    "Rice alone": tmdi.Method(temporal="none", spatial=False),
    "Temporal only": tmdi.Method(spatial=False),
    "Spatial only": tmdi.Method(temporal="none"),
    "Both (default)": tmdi.Method(),
    "Vanmarcke, spatial": tmdi.Method(temporal="vanmarcke"),
}


def any_device(rng: np.random.Generator, frame: tmdi.ShearFrame) -> tmdi.Device | None:
    tmdi_ = random_tmdi(rng, frame)
    floor, values = tmdi_.floor, tmdi_.parameters
    storey = {"floor": floor, "inerter_floor": floor - 1, "inertance": values["inertance"]}
    tuned = {"mass_ratio": 0.03, "frequency_ratio": 0.95, "damping_ratio": 0.12}
    return [
        None,
        tmdi_,
        tmdi.TMD.from_ratios(frame, floor=frame.floor_count, **tuned),
        tmdi.TVMD(**storey, stiffness=values["stiffness"], damping=values["damping"]),
        tmdi.TIhD(**storey, stiffness=values["stiffness"], loss_factor=0.5),
    ][rng.integers(5)]


def case(seed: int, barriers: tuple, cycles: tuple, shape: str) -> tuple[float, list[float]]:
    rng = np.random.default_rng(seed)
    frame, quake, limits, device = random_problem(rng, rng.uniform(*barriers), any_device)
    period = frame.periods[0]
    duration = period * log_uniform(rng, *cycles)
    if shape != "stationary":
        quake = tmdi.Transient(quake, tmdi.Jennings(duration / 4, duration, 4 / duration))
        if shape == "pulse":
            pulse = tmdi.VelocityPulse(0.1 * period**0.5, period, max(duration / 2, period))
            quake = replace(quake, pulse=pulse)
        duration = quake.duration
    given = frame, quake, limits, device
    truth = tmdi.verify(*given, duration=duration, seed=seed).simulation.probability
    formulas = [
        tmdi.assess(*given, method=m).failure_probability(duration) for m in METHODS.values()
    ]
    return truth, [formula / truth for formula in formulas]


GROUPS = {
    "r 4 to 6": (20, (4, 6), (5, 40), "stationary"),
    "r 3 to 4": (20, (3, 4), (5, 40), "stationary"),
    "r 2 to 3": (20, (2, 2.8), (5, 40), "stationary"),
    "r 1 to 2": (20, (1, 1.8), (5, 40), "stationary"),
    "r 2.5 to 5, 1 to 4 periods": (20, (2.5, 5), (1, 4), "stationary"),
    "r 2.5 to 5, Jennings": (20, (2.5, 5), (5, 30), "envelope"),
    "r 3.5 to 6, Jennings, pulse": (20, (3.5, 6), (5, 30), "pulse"),
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", tmdi.TmdiWarning)
    print("| Cases | Probability | " + " | ".join(METHODS) + " |\n" + "|---" * 7 + "|")
    for number, (name, (count, *kind)) in enumerate(GROUPS.items()):
        truths, ratios = zip(*(case(100 * number + i, *kind) for i in range(count)), strict=True)
        low, middle, high = np.quantile(ratios, [0, 0.5, 1], axis=0)
        cells = [f"{m:.2f} ({a:.2f} to {b:.2f})" for a, m, b in zip(low, middle, high, strict=True)]
        print(
            f"| {name} | {min(truths):.1g} to {max(truths):.1g} | {' | '.join(cells)} |", flush=True
        )
