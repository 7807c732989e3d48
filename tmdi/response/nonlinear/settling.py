"""The forces of the devices' nonlinear elements in one step, which depend on each other.

Given the others, an element's law gives its force at once. But elements of one device may share a
node without inertia, where taking them in turn would diverge. So their forces are found by nested
searches: the last element's is varied, and for each value those before it are settled. Each misfit
falls as its force grows, so a bracket always closes. Devices are tied only through the floors'
inertia, and taking those in turn converges fast.
"""

import math

from tmdi._checks import Array
from tmdi._runtime.compilation import leaf
from tmdi.models.laws.known import mean_force
from tmdi.response.nonlinear.arrays import Scheme, State

_SETTLED = 1e-8
"""The share of its travel by which a device's first element may miss its law."""
_LOOSER = 5.0
"""Each later one may miss by so many times more, as it sees the errors of those before."""
_MOST_SWEEPS = 50
_MOST_TRIES = 80
_MOST_GROWTH = 10.0

_TRIES = 0
_LAST_FORCE = 1
_LAST_MISFIT = 2
_TOO_LOW = 3
_TOO_HIGH = 4
TRIAL_COLUMNS = 5
"""What `State.trials` holds of each element's search."""


@leaf
def settle_elements(scheme: Scheme, state: State, motion: int) -> None:
    ends = scheme.device_ends
    devices = len(ends) - 1
    for _ in range(_MOST_SWEEPS):
        has_changed = False
        for device in range(devices):
            has_changed |= _settle_device(scheme, state, motion, ends[device], ends[device + 1])
        if devices == 1 or not has_changed:
            break


@leaf
def _settle_device(scheme: Scheme, state: State, motion: int, first: int, end: int) -> bool:
    """Settle the parts from `first` to before `end`. Return whether any force had to change."""
    has_changed = False
    for part in range(first, end):
        state.trials[part, _TRIES] = 0
    part = first
    while part < end:
        force = state.work[scheme.rows.forces + part, motion]
        compliance = scheme.compliance[part, part]
        travel = state.ends[part, motion] - state.starts[part, motion]
        misfit = _added_force(scheme, part, state.starts[part, motion], travel, force) - force
        allowed = _SETTLED * _LOOSER ** (part - first) * (abs(travel) / compliance + abs(force))
        trial = state.trials[part]
        if not abs(misfit) > allowed or trial[_TRIES] >= _MOST_TRIES:
            trial[_TRIES] = 0
            part += 1
            continue
        has_changed = True
        change = misfit if part == first else _next_try(trial, force, misfit) - force
        state.work[scheme.rows.forces + part, motion] += change
        for other in range(len(scheme.laws)):
            state.ends[other, motion] -= scheme.compliance[other, part] * change
        part = first + 1 if part == first else first
    return has_changed


@leaf
def _added_force(scheme: Scheme, part: int, start: float, travel: float, present: float) -> float:
    """Return the added force on which a part's law and the system agree, with the others held."""
    own = scheme.compliance[part, part]
    # The law sees the system without the dashpot that stands in for it.
    resistance = scheme.stand_ins[part] / scheme.dt
    free = (travel + own * present) / (1 - own * resistance)
    compliance = own / (1 - own * resistance)
    force = mean_force(
        scheme.laws[part], scheme.constants[part], start, free, compliance, scheme.dt
    )
    return force - resistance * (free - compliance * force)


@leaf
def _next_try(trial: Array, force: float, misfit: float) -> float:
    """Return the secant's force, unless that leaves the bracket or is slow to close it."""
    if trial[_TRIES] == 0:
        trial[_TOO_LOW] = -math.inf
        trial[_TOO_HIGH] = math.inf
        step = misfit
    else:
        last_step = force - trial[_LAST_FORCE]
        fall = (trial[_LAST_MISFIT] - misfit) / last_step
        longest = _MOST_GROWTH * abs(last_step)
        step = math.copysign(min(abs(misfit) / fall, longest) if fall > 0 else longest, misfit)
    trial[_TOO_LOW if misfit > 0 else _TOO_HIGH] = force
    trial[_LAST_FORCE] = force
    trial[_LAST_MISFIT] = misfit
    trial[_TRIES] += 1

    low = trial[_TOO_LOW]
    high = trial[_TOO_HIGH]
    is_slow = trial[_TRIES] > 4 and trial[_TRIES] % 2 == 0
    if math.isfinite(high - low) and (is_slow or not low < force + step < high):
        return (low + high) / 2
    return force + step
