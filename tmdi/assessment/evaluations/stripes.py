"""The fragility of a nonlinear model, from the same earthquakes simulated at many levels."""

import math
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtri

from tmdi._checks import Array
from tmdi._runtime.work import Work
from tmdi._runtime.workers import map_tasks
from tmdi.assessment.cases import Variant
from tmdi.assessment.evaluations.base import Evaluation, Group, in_groups, model_of
from tmdi.assessment.fragility import Curve
from tmdi.errors import InputError
from tmdi.reliability.nonlinear import time_step
from tmdi.reliability.nonlinear.levels import rough_capacity
from tmdi.reliability.nonlinear.model import ShakenModel
from tmdi.reliability.nonlinear.simulation import Stream, generator

if TYPE_CHECKING:
    from tmdi.assessment.intensity import Intensity

_SPACING = 0.6
"""Between levels, in dispersions of the nominal building's capacity."""
_FIRST_STRIPES = range(-5, 5)
_MORE_STRIPES = 2
_MOST_STRIPES = 60
_FEWEST_FAILURES = 5
"""A level tells of the curve if so many earthquakes fail at it, and so many do not."""
_FIRST_CHANCE = 0.003
_LAST_CHANCE = 0.99


def curve_through_stripes(
    nominal: Evaluation, intensity: "Intensity", samples: list[Variant], earthquakes: int
) -> Curve:
    """Return the mean curve of the samples, against the level of the motion in m/s^2."""
    if not earthquakes:
        raise InputError("a nonlinear model has no formula to fall back on: give some earthquakes")
    case = nominal.case
    seed = case.method.seed
    model = nominal.from_rest()
    capacity = rough_capacity(model, model.motions.noise(generator(seed, Stream.PILOT), 128))
    model = time_step.at_factor(model, capacity.median)
    nominal_level = intensity.level(case)
    groups = in_groups(samples, earthquakes)

    def levels_at(stripes: list[int]) -> Array:
        return nominal_level * capacity.factors(_SPACING * np.array(stripes))

    failures: dict[int, int] = {}
    stripes = list(_FIRST_STRIPES)
    while stripes and len(failures) < _MOST_STRIPES:
        work = Work(
            function=partial(_failures, model, intensity, seed, levels_at(stripes)),
            label="Simulating",
            stored_as="stripes",
            inputs=[
                case,
                nominal.devices,
                intensity.measure.stored_key(),
                levels_at(stripes),
                model.motions.steps,
            ],
            in_release_1=False,
        )
        failures.update(
            zip(stripes, np.sum(map_tasks(work, groups, nominal.workers), axis=0), strict=True)
        )
        stripes = _further_stripes(failures, earthquakes)

    telling = [
        stripe
        for stripe, count in sorted(failures.items())
        if _FEWEST_FAILURES <= count <= earthquakes - _FEWEST_FAILURES
    ]
    if len(telling) < 2:
        raise InputError("the simulated fragility is a step: give more earthquakes")
    chances = np.array([failures[stripe] for stripe in telling]) / earthquakes
    return Curve.through(levels_at(telling), indices=-ndtri(chances))


def _further_stripes(failures: dict[int, int], earthquakes: int) -> list[int]:
    """Return the levels to add where the curve has not yet come near to 0, or to 1."""
    lowest, highest = min(failures), max(failures)
    stripes: list[int] = []
    if failures[lowest] > max(_FIRST_CHANCE * earthquakes, _FEWEST_FAILURES):
        stripes += range(lowest - _MORE_STRIPES, lowest)
    if failures[highest] < min(_LAST_CHANCE * earthquakes, earthquakes - _FEWEST_FAILURES):
        stripes += range(highest + 1, highest + 1 + _MORE_STRIPES)
    return stripes


def _failures(
    like: ShakenModel, intensity: "Intensity", seed: int, levels: Array, group: Group
) -> list[int]:
    """Return how many of a group's earthquakes fail at each level, whatever its own strength is."""
    model = replace(model_of(group.sample, like), strength=1.0)
    factors = levels / intensity.level(replace(group.sample.case, scale=1.0))
    random = generator(seed, Stream.LEVELS, group.number)
    failures = np.zeros(len(levels), int)
    at_a_time = math.ceil(model.motions_at_a_time / 4)
    for start in range(0, group.count, at_a_time):
        noise = model.motions.noise(random, min(at_a_time, group.count - start))
        at_every_level = np.tile(noise, (len(levels), 1, 1))
        failed = model.outcomes(at_every_level, np.repeat(factors, len(noise))).failed
        failures += failed.reshape(len(levels), -1).sum(axis=1)
    return failures.tolist()
