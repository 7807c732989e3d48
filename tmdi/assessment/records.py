"""A building under one record, from the direction that its problem states."""

import math

import numpy as np

from tmdi._directions import Direction
from tmdi.assessment.analysis import direction_of_records
from tmdi.assessment.direction import worst_direction
from tmdi.assessment.problem import Problem
from tmdi.excitation.record import Record
from tmdi.models.device import Device
from tmdi.models.system import System
from tmdi.reliability.limits import Limits, given_limits, limited
from tmdi.response.history import History, system_history

_ANGLE_TOLERANCE = 0.02


def record_history(
    problem: Problem, devices: tuple[Device, ...], record: Record, *, keep: bool
) -> History:
    """Return the usual responses, and any others that have a limit."""
    system = System(problem.structure, devices)
    families = given_limits(problem.limits) if problem.limits else {}
    wanted = [signal.name for signal in system.signals if signal.family in families]
    names = tuple(dict.fromkeys([*system.table.listed, *wanted]))
    direction = _direction(problem, system, record)
    return system_history(system, names, record, keep=keep, direction=direction)


def _direction(problem: Problem, system: System, record: Record) -> Direction:
    """The worst is where a peak is largest beside its limit, or without limits the drift."""
    if not problem.seeks_worst_direction:
        return direction_of_records(problem.structure, problem.excitation)
    judged = limited(problem.limits, system.table)
    if not judged.names:
        judged = limited(Limits(drift=1.0), system.table)

    def log_ratio(direction: Direction) -> float:
        run = system_history(system, judged.names, record, keep=False, direction=direction)
        ratios = np.array(list(run.peaks.values())) / judged.values
        return math.log(max(ratios.max(), 1e-300))

    return worst_direction(log_ratio, _ANGLE_TOLERANCE)
