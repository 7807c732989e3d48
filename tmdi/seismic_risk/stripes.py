"""The fragility of a nonlinear model, from the same earthquakes simulated at many levels."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import ndtri

from tmdi._checks import Array
from tmdi._runtime.work import Work
from tmdi._runtime.workers import Workers, map_tasks
from tmdi.errors import InputError
from tmdi.models.device import Device
from tmdi.reliability.nonlinear import time_step
from tmdi.reliability.nonlinear.levels import rough_capacity
from tmdi.reliability.nonlinear.rig import Rig
from tmdi.reliability.nonlinear.simulation import Stream, generator
from tmdi.seismic_risk.cases import Group, in_groups
from tmdi.seismic_risk.fragility import Curve, own_level
from tmdi.uncertainty.problem import UncertainProblem
from tmdi.uncertainty.samples import Case
from tmdi.uncertainty.variants import rig_of

_SPACING = 0.6
"""Between levels, in dispersions of the nominal building's capacity."""
_FIRST_RUNGS = range(-5, 5)
_MORE_RUNGS = 2
_MOST_RUNGS = 60
_FEWEST_FAILURES = 5
"""A level tells of the curve if so many earthquakes fail at it, and so many do not."""
_FIRST_CHANCE = 0.003
_LAST_CHANCE = 0.99


def simulated_curve(
    problem: UncertainProblem,
    devices: tuple[Device, ...],
    cases: list[Case],
    *,
    period: float,
    earthquakes: int,
    workers: Workers,
) -> Curve:
    """Return the mean curve of the cases, against the level of the motion in m/s^2."""
    if not earthquakes:
        raise InputError("a nonlinear model has no formula to fall back on: give some earthquakes")
    seed = problem.method.seed
    rig = problem.simulate(devices).rig()
    capacity = rough_capacity(rig, rig.motions.noise(generator(seed, Stream.PILOT), 128))
    rig = time_step.at_factor(rig, capacity.median)
    nominal_level = own_level(problem.excitation, period, rig.motions.duration)
    groups = in_groups(cases, earthquakes)

    def levels_at(rungs: list[int]) -> Array:
        return nominal_level * capacity.factors(_SPACING * np.array(rungs))

    failures: dict[int, int] = {}
    rungs = list(_FIRST_RUNGS)
    while rungs and len(failures) < _MOST_RUNGS:
        work = Work(
            function=partial(_failures, rig, period, seed, levels_at(rungs)),
            label="Simulating",
            stored_as="stripes",
            inputs=[problem, devices, period, levels_at(rungs), rig.motions.steps],
            in_release_1=False,
        )
        failures.update(zip(rungs, np.sum(map_tasks(work, groups, workers), axis=0), strict=True))
        rungs = _further_rungs(failures, earthquakes)

    telling = [
        rung
        for rung, count in sorted(failures.items())
        if _FEWEST_FAILURES <= count <= earthquakes - _FEWEST_FAILURES
    ]
    if len(telling) < 2:
        raise InputError("the simulated fragility is a step: give more earthquakes")
    chances = np.array([failures[rung] for rung in telling]) / earthquakes
    return Curve.through(levels_at(telling), indices=-ndtri(chances))


def _further_rungs(failures: dict[int, int], earthquakes: int) -> list[int]:
    """Return the levels to add where the curve has not yet come near to 0, or to 1."""
    lowest, highest = min(failures), max(failures)
    rungs: list[int] = []
    if failures[lowest] > max(_FIRST_CHANCE * earthquakes, _FEWEST_FAILURES):
        rungs += range(lowest - _MORE_RUNGS, lowest)
    if failures[highest] < min(_LAST_CHANCE * earthquakes, earthquakes - _FEWEST_FAILURES):
        rungs += range(highest + 1, highest + 1 + _MORE_RUNGS)
    return rungs


def _failures(like: Rig, period: float, seed: int, levels: Array, group: Group) -> list[int]:
    """Return how many of a group's earthquakes fail at each level, whatever its own strength is."""
    rig = replace(rig_of(group.case, like), strength=1.0)
    factors = levels / own_level(group.case.excitation, period, rig.motions.duration)
    random = generator(seed, Stream.LEVELS, group.number)
    failures = np.zeros(len(levels), int)
    at_a_time = math.ceil(rig.motions_at_a_time / 4)
    for start in range(0, group.count, at_a_time):
        noise = rig.motions.noise(random, min(at_a_time, group.count - start))
        at_every_level = np.tile(noise, (len(levels), 1, 1))
        failed = rig.outcomes(at_every_level, np.repeat(factors, len(noise))).failed
        failures += failed.reshape(len(levels), -1).sum(axis=1)
    return failures.tolist()
