"""Fit the constants of `scatter = true` to the far-field records, and try them on other frames.

Run it as `TMDI_SAMPLES=FOLDER python -m benchmarks.calibration`. The folder holds
`p695_far_field`: a file of time and acceleration in g for each of FEMA P-695's 44 records, and
`index.csv` with each one's `file`, `dt` and `normalisation`.
"""

import os
import sys
import warnings
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from scipy.optimize import least_squares
from threadpoolctl import threadpool_limits

import tmdi
from tests.records.cases import (
    KINDS,
    against_records,
    far_field,
    own_spectrum,
    random_frames,
    real_drifts,
)
from tmdi.excitation.earthquake import variability
from tmdi.excitation.earthquake.measures import Measure
from tmdi.excitation.earthquake.variability import (
    CALIBRATED,
    Constants,
    LognormalPeaks,
    brief_channels,
)
from tmdi.models.system import System
from tmdi.response.solution import solve
from tmdi.response.solvers.routes import response_spectra

FITTED_FRAMES, FITTED_SEED = 60, 1
TRIED_FRAMES, TRIED_SEED = 48, 2
WEIGHTS = {
    "drift": 3.0,
    "acceleration": 1.0,
    "stroke": 1.0,
    "damper_force": 1.0,
    "ground_acceleration": 0.25,
}
"""What each family of responses counts for, in each building."""


class Observed(NamedTuple):
    """The statistics of some responses' log peaks under the records."""

    system: System
    names: tuple[str, ...]
    weights: np.ndarray
    means: np.ndarray
    dispersions: np.ndarray
    correlation: np.ndarray


def observe(records: list[tmdi.Record], target: tmdi.TabulatedSpectrum) -> list[Observed]:
    observed = []
    for frame, by_kind in random_frames(FITTED_FRAMES, FITTED_SEED):
        scaled = tmdi.Suite(target, records, frame.periods[0]).records
        for devices in by_kind.values():
            system = System(frame, devices)
            signals = [one for one in system.signals if one.family in WEIGHTS]
            names = tuple(one.name for one in signals)
            families = [one.family for one in signals]
            runs = [
                tmdi.history(frame, one, devices, responses=names, keep=False) for one in scaled
            ]
            logs = np.log([list(run.peaks.values()) for run in runs])
            weights = np.sqrt([WEIGHTS[family] / families.count(family) for family in families])
            statistics = logs.mean(axis=0), logs.std(axis=0, ddof=1), np.corrcoef(logs.T)
            observed.append(Observed(system, names, weights, *statistics))
    return observed


def modelled(one: Observed, target: tmdi.TabulatedSpectrum, constants: Constants) -> LognormalPeaks:
    (brief,) = brief_channels(target, target.duration, constants)
    period = one.system.structure.periods[0]
    energies = response_spectra(one.system, one.names, ("x",), brief.decaying, brief.energy[None])
    return brief.peaks(energies, brief.level_of(Measure.around(period, period)))


def fit(observed: list[Observed], target: tmdi.TabulatedSpectrum) -> Constants:
    """Fit the medians and the dispersions by least squares, and then the correlations."""

    def misfits(values: np.ndarray) -> np.ndarray:
        found = []
        for one in observed:
            peaks = modelled(one, target, Constants(*values.tolist(), timing=0))
            found += [one.weights * (np.log(peaks.medians) - one.means)]
            found += [one.weights * (peaks.dispersions - one.dispersions)]
        return np.concatenate(found)

    start = [2, 0.3, 0.4, 1, 0.1]
    fitted = least_squares(misfits, start, bounds=(0.01, 10), ftol=1e-5).x.tolist()
    peaks = [modelled(one, target, Constants(*fitted, timing=0)) for one in observed]
    in_time = [
        solve(one.system, target, one.names, "auto").statistics.correlation for one in observed
    ]

    def correlation_misfits(timing: np.ndarray) -> np.ndarray:
        """What counts is how far two peaks differ, which goes as the root of 1 - correlation."""
        found = []
        for one, own, moving in zip(observed, peaks, in_time, strict=True):
            correlation = own.correlation(moving, Constants(*fitted, timing=timing.item()))
            gaps = np.sqrt(np.abs(1 - correlation)) - np.sqrt(np.abs(1 - one.correlation))
            found.append(gaps.ravel() / len(gaps))
        return np.concatenate(found)

    return Constants(*fitted, timing=least_squares(correlation_misfits, 0.1).x.item())


def fit_envelope(records: list[tmdi.Record], target: tmdi.TabulatedSpectrum) -> float:
    """Return the time of the envelope's peak that gives yielding frames the records' medians."""
    frames = random_frames(16, FITTED_SEED, target)
    drifts = real_drifts(frames, records, target)
    tried = [0.14, 0.18, 0.25]
    errors = []
    for share in tried:
        with patch.object(variability, "STRONGEST_AT", share):
            by_kind = against_records(frames, drifts, target.with_scatter(), motions=500)
        median_ratio, _, _ = np.mean(list(by_kind.values()), axis=0)
        errors.append(np.log(median_ratio))
    return float(np.polyval(np.polyfit(errors, tried, deg=1), 0))


def show(title: str, by_kind: dict[str, tuple[float, float, float]]) -> None:
    print(f"\n{title}\n  {'':10}{'real median / model':>21}{'fail at 0.1':>13}{'fail at 0.02':>14}")
    for kind in KINDS:
        ratio, at_tenth, at_fiftieth = by_kind[kind]
        print(f"  {kind:10}{ratio:21.3f}{at_tenth:13.3f}{at_fiftieth:14.3f}", flush=True)


def main() -> None:
    if "TMDI_SAMPLES" not in os.environ:
        sys.exit(__doc__)
    records = far_field(Path(os.environ["TMDI_SAMPLES"]))
    target = own_spectrum(records)
    print(f"{'constant':20}{'fitted':>8}{'in use':>8}")
    fitted = fit(observe(records, target), target)
    for name, found, used in zip(Constants._fields, fitted, CALIBRATED, strict=True):
        print(f"{name:20}{found:8.3f}{used:8.3f}")
    print(f"{'envelope':20}{fit_envelope(records, target):8.3f}{variability.STRONGEST_AT:8.3f}")

    linear = random_frames(TRIED_FRAMES, TRIED_SEED)
    yielding = random_frames(10, TRIED_SEED + 1, target)
    for title, frames in {"other linear": linear, "yielding": yielding}.items():
        drifts = real_drifts(frames, records, target)
        for quake, how in ((target.with_scatter(), "with"), (target, "without")):
            found = against_records(frames, drifts, quake)
            show(f"{len(frames)} {title} frames, {how} scatter", found)

    by_duration = sorted(records, key=lambda record: record.significant_duration)
    for title, half in {"shorter": by_duration[:22], "longer": by_duration[22:]}.items():
        duration = float(np.mean([record.significant_duration for record in half]))
        own = own_spectrum(half, duration)
        found = against_records(linear, real_drifts(linear, half, own), replace(own, scatter=True))
        show(f"The {title} half of the records, at their own duration of {duration:.0f} s", found)


if __name__ == "__main__":
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        main()
