"""A rare failure of the ten-storey frame that yields, over 30 seeds, against plain Monte Carlo.

`python -m benchmarks.rare` takes about 20 minutes on two cores.
"""

import math
import warnings

import numpy as np

import tmdi
from tests.cases import QUAKE
from tests.nonlinear.cases import reference

SEEDS = 30
PLAIN_MOTIONS = 10_000_000
FRAME, _, DEVICE = reference("tmdi")
LIMITS = tmdi.Limits(drift=0.115)


def simulated(**options: object) -> tmdi.Simulation:
    return tmdi.verify(FRAME, QUAKE, LIMITS, DEVICE, duration=15, **options).simulation


def main() -> None:
    runs = [simulated(cov=0.1, max_samples=200_000, seed=seed) for seed in range(SEEDS)]
    found = np.array([run.probability for run in runs])
    stated = math.sqrt(np.mean([run.standard_error**2 for run in runs]))
    scatter = found.std(ddof=1)
    motions = [run.samples for run in runs]
    print(f"Reached 10 %: {sum(run.converged for run in runs)} of {SEEDS}")
    print(f"Motions: median {np.median(motions):,.0f}, most {max(motions):,}")
    print(f"Scatter over the stated error: {scatter / stated:.2f}")
    print(f"Mean: {found.mean():.3g} +/- {scatter / math.sqrt(SEEDS):.2g}", flush=True)

    with warnings.catch_warnings(action="ignore"):  # The budget is meant to run out.
        plain = simulated(
            sampler="monte-carlo", max_samples=PLAIN_MOTIONS, time_step=runs[0].time_step
        )
    print(f"Plain Monte Carlo: {plain.probability:.3g} +/- {plain.standard_error:.2g}")


if __name__ == "__main__":
    main()
