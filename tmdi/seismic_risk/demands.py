"""Simulated peak responses, correlated as they are, for loss assessments."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from tmdi._checks import Array
from tmdi._tabular import Tabular
from tmdi.errors import InputError, UnboundedError
from tmdi.excitation.filters import WhiteNoise
from tmdi.models.assembly import assemble
from tmdi.models.signals import FLOOR_FAMILIES, GROUND
from tmdi.reliability.trials import batch_size
from tmdi.response.evolution import as_transient, mean_responses, sampled
from tmdi.uncertainty.samples import Case

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False)
class Demands(Tabular):
    """Each response's `peaks` by name, in SI units, with an entry an earthquake.

    "acceleration_0" is the ground's.
    """

    peaks: dict[str, Array]

    def to_pandas(self) -> "pandas.DataFrame":
        """Return a row an earthquake."""
        import pandas

        return pandas.DataFrame(self.peaks)

    def to_pelicun(self) -> str:
        """Return the text of a demand file for pelicun: floor accelerations and drift ratios."""
        if "drift_ratio_1" not in self.peaks:
            raise InputError("pelicun's drifts are ratios, which need storey heights: give heights")
        kinds = {"acceleration": ("PFA", "mps2"), "drift_ratio": ("PID", "rad")}
        parts = [(*name.rpartition("_")[::2], values) for name, values in self.peaks.items()]
        kept = [
            (*kinds[family], place, values) for family, place, values in parts if family in kinds
        ]
        kept.sort(key=lambda column: (column[0], int(column[2])))
        rows = [["", *(f"{kind}-{place}-1" for kind, _, place, _ in kept)]]
        rows.append(["Units", *(unit for _, unit, _, _ in kept)])
        table = np.array([values for *_, values in kept]).T
        rows += [[str(i), *(f"{value:.7g}" for value in row)] for i, row in enumerate(table)]
        return "".join(",".join(row) + "\n" for row in rows)


def simulated_peaks(duration: float, seed: int, task: tuple[Case, int, int]) -> dict[str, Array]:
    """Return the peaks of a numbered group of so many earthquakes, in one case."""
    case, number, count = task
    if case.excitation is None:
        raise InputError("demands need an excitation: describe the ground motion")
    shaking = as_transient(case.excitation, duration)
    if isinstance(shaking.stationary, WhiteNoise):
        raise UnboundedError("white noise has no finite peak: use a Kanai-Tajimi filter")
    system = assemble(case.structure, case.devices)
    floors = system.select([i for i, s in enumerate(system.signals) if s.family in FLOOR_FAMILIES])
    rows = np.vstack([np.zeros(len(system.b)), floors.c])
    system = replace(floors, c=rows, d=np.append(1, floors.d), signals=(GROUND, *floors.signals))
    steps = math.ceil(duration / min(0.01, case.structure.periods[:3].min() / 30))
    process, mean = sampled(system, shaking, steps, "auto"), mean_responses(system, shaking, steps)
    generator, size, peaks = np.random.default_rng([seed, number]), batch_size(process, mean), []
    for start in range(0, count, size):
        noise = generator.standard_normal((process.size, min(size, count - start)))
        peaks.append(np.abs(process.responses(noise) + mean[:, :, None]).max(axis=0))
    found = np.concatenate(peaks, axis=1) * case.scale
    return {signal.name: values for signal, values in zip(system.signals, found, strict=True)}
