"""The expected peaks in wind, and the checks that are made of them."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.assessment.acceptance import BY_PROBABILITY, largest_demand
from tmdi.assessment.cases import Case
from tmdi.assessment.wind_check import ComfortCheck, WindCheck
from tmdi.models.signals import Signal
from tmdi.models.structures.main_modes import sway_frequencies
from tmdi.models.system import Names
from tmdi.reliability.formula import code_peak_factor

if TYPE_CHECKING:
    from tmdi.assessment.evaluations.base import Evaluation


class Swaying(NamedTuple):
    """Some responses' expected peaks with their means, and their standard deviations."""

    peaks: Array
    std: Array


def judged_peaks(evaluation: "Evaluation", names: Names) -> dict[str, float]:
    """Return the expected peaks. Comfort takes its own peak factor for the accelerations."""
    case = evaluation.case
    peaks, std = evaluation.swaying(names)
    if case.comfort is not None:
        factors = _comfort_factors(case)
        signals = evaluation.system.outputs(names).signals
        own = [factors[one.direction] if _is_felt(one) else math.nan for one in signals]
        peaks = np.where(np.isnan(own), peaks, own * std)
    return dict(zip(names, peaks.tolist(), strict=True))


def _is_felt(signal: Signal) -> bool:
    return signal.family == "acceleration"


def _frequencies(case: Case) -> dict[str | None, float]:
    """Return that of the sway by direction. A frame at an angle has the higher."""
    along_axes = sway_frequencies(case.structure)
    return {None: max(along_axes.values()), **along_axes}  # type: ignore[dict-item]


def _comfort_factors(case: Case) -> dict[str | None, float]:
    assert case.steady is not None
    time = case.steady.source.averaging_time
    return {axis: float(code_peak_factor(own, time)) for axis, own in _frequencies(case).items()}


def wind_check(evaluation: "Evaluation", names: Names) -> WindCheck | None:
    """Return it for these responses, among which are the limited ones; or None without wind."""
    case = evaluation.case
    if case.steady is None:
        return None
    peaks = judged_peaks(evaluation, names) if names else {}
    demand = None
    if case.acceptance != BY_PROBABILITY and evaluation.limited.names:
        demand = largest_demand(evaluation.peak_ratios(), case.acceptance)
    return WindCheck(
        mean_peaks=peaks,
        comfort=() if case.comfort is None else _comfort_checks(evaluation, peaks),
        preliminary=case.steady.is_preliminary,
        acceptance=case.acceptance,
        demand_ratio=demand.ratio if demand else None,
        demand=demand.response if demand else None,
    )


def _comfort_checks(evaluation: "Evaluation", peaks: dict[str, float]) -> tuple[ComfortCheck, ...]:
    case = evaluation.case
    limits = evaluation.limited.every
    felt = list(filter(_is_felt, evaluation.limited.signals))
    factors = _comfort_factors(case)
    frequencies = _frequencies(case)
    checks = []
    for axis in dict.fromkeys(one.direction for one in felt):
        along = [one for one in felt if one.direction == axis]
        worst = max(along, key=lambda one: peaks[one.name] / limits[one.name])
        given = case.comfort[worst.place - 1] if isinstance(case.comfort, tuple) else case.comfort
        factor = factors[axis]
        check = ComfortCheck(
            response=worst.name,
            frequency=frequencies[axis],
            std=peaks[worst.name] / factor,
            peak_factor=factor,
            limit=limits[worst.name],
            occupancy=given if isinstance(given, str) else None,
        )
        checks.append(check)
    return tuple(checks)
