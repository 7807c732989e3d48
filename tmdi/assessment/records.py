"""A building under one record, from the direction that its case states."""

import math

import numpy as np

from tmdi._checks import Direction
from tmdi.assessment.cases import Case
from tmdi.assessment.evaluations.base import direction_of_records
from tmdi.assessment.evaluations.direction import worst_direction
from tmdi.excitation.earthquake.record import Record
from tmdi.excitation.wind.measured import WindTunnel
from tmdi.models.devices.device import Device
from tmdi.models.system import System
from tmdi.reliability.limits import Limits, limited
from tmdi.response.history import History, system_history

_ANGLE_TOLERANCE = 0.02


def record_history(
    case: Case, devices: tuple[Device, ...], record: Record | WindTunnel, *, keep: bool
) -> History:
    """Return the usual responses, and any others that have a limit."""
    system = System(case.structure, devices)
    wanted = limited(case.limits, system.table).every
    names = tuple(dict.fromkeys([*system.table.listed, *wanted]))
    direction = _direction(case, system, record) if isinstance(record, Record) else record.direction
    return system_history(system, names, record, keep=keep, direction=direction)


def _direction(case: Case, system: System, record: Record) -> Direction:
    """The worst is where a peak is largest beside its limit, or without limits the drift."""
    if case.excitation is None or not case.excitation.seeks_worst_direction:
        return direction_of_records(case.structure, case.excitation)
    judged = limited(case.limits, system.table)
    if not judged.names:
        judged = limited(Limits(drift=1.0), system.table)

    def log_ratio(direction: Direction) -> float:
        run = system_history(system, judged.names, record, keep=False, direction=direction)
        ratios = np.array(list(run.peaks.values())) / judged.values
        return math.log(max(ratios.max(), 1e-300))

    return worst_direction(log_ratio, _ANGLE_TOLERANCE)
