"""Many first-order equations under drives that are linear in each step, integrated exactly."""

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.compilation import compiled


def integrate_driven(rates: Array, drives: Array, dt: float, every: int, out: Array) -> None:
    """Solve x_kl' = rates_kl x_kl + drives_k from zero, where a drive has a column a step.

    Every so many steps from the start, x is written to the leading entries of `out`.
    """
    z = rates * dt
    mean_growth = np.expm1(z) / z
    of_end = dt * (mean_growth - 1) / z
    of_start = dt * mean_growth - of_end
    # In y = x - of_end drive, a step takes the drive at its start alone.
    decays = np.exp(z)
    _step(decays, decays * of_end + of_start, of_end, drives, every, -of_end * drives[:, :1], out)


@compiled
def _step(
    decays: Array, gains: Array, of_end: Array, drives: Array, every: int, y: Array, out: Array
) -> None:
    for n in range(drives.shape[1]):
        for k in range(len(y)):
            drive = drives[k, n]
            if n % every == 0:
                for m in range(y.shape[1]):
                    out[n // every, k, m] = y[k, m] + of_end[k, m] * drive
            for m in range(y.shape[1]):
                y[k, m] = decays[k, m] * y[k, m] + gains[k, m] * drive
