"""A study's building under a record, from the study's direction."""

import math

import numpy as np

from tmdi._directions import Direction
from tmdi.assessment.analysis import direction_of_records
from tmdi.assessment.direction import worst_direction
from tmdi.excitation.base import seeks_worst_direction
from tmdi.excitation.record import Record
from tmdi.jobs.study import Study
from tmdi.models.device import Device
from tmdi.models.system import System
from tmdi.reliability.limits import Limits, given_limits, limited
from tmdi.response.history import History, system_history

_ANGLE_TOLERANCE = 0.02


def study_history(
    study: Study, devices: tuple[Device, ...], record: Record, *, keep: bool
) -> History:
    """Return the usual responses, and any others that the study limits."""
    system = System(study.structure, devices)
    families = given_limits(study.limits) if study.limits else {}
    wanted = [signal.name for signal in system.signals if signal.family in families]
    names = tuple(dict.fromkeys([*system.table.listed, *wanted]))
    direction = _direction(study, system, record)
    return system_history(system, names, record, keep=keep, direction=direction)


def _direction(study: Study, system: System, record: Record) -> Direction:
    """The worst is where a peak is largest beside its limit, or without limits the drift."""
    if study.excitation is None or not seeks_worst_direction(study.excitation):
        return direction_of_records(study.structure, study.excitation)
    judged = limited(study.limits, system.table)
    if not judged.names:
        judged = limited(Limits(drift=1.0), system.table)

    def log_ratio(direction: Direction) -> float:
        run = system_history(system, judged.names, record, keep=False, direction=direction)
        ratios = np.array(list(run.peaks.values())) / judged.values
        return math.log(max(ratios.max(), 1e-300))

    return worst_direction(log_ratio, _ANGLE_TOLERANCE)
