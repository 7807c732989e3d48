"""The forces of the devices' nonlinear elements in one step, which depend on each other.

Given the others, an element's law gives its force at once, for all motions together. Devices are
tied only through the floors' inertia, so they are taken in turn. A brace makes that tie so weak
that one sweep is enough.

But the elements of one device may share a node without inertia, where taking them in turn would
diverge. Their forces are found by nested searches: the last element's is varied, and for each value
those before it are settled. Each misfit falls as its force grows, so a bracket always closes.
"""

import math

from tmdi._checks import Array
from tmdi._runtime.compilation import leaf
from tmdi.models.laws.base import Motions, each
from tmdi.models.laws.known import mean_forces
from tmdi.response.nonlinear.arrays import Scheme, State

_LOOSER = 5.0
"""Each later element of a device may miss its law by so many times more than the one before."""
_MOTIONS_TOGETHER = 16
"""Where a search goes on until all are settled, so many motions wait for their slowest."""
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
def settle_elements(scheme: Scheme, state: State) -> None:
    elements = scheme.elements
    devices = len(elements.device_ends) - 1
    width = len(state.worst)
    is_direct = len(elements.laws) == devices and (elements.are_local or devices == 1)
    together = width if is_direct else _MOTIONS_TOGETHER
    for first in range(0, width, together):
        motions = first, min(first + together, width)
        for _ in range(elements.sweeps):
            has_changed = False
            for device in range(devices):
                start, end = elements.device_ends[device], elements.device_ends[device + 1]
                has_changed |= _settle_device(scheme, state, start, end, motions)
            if not has_changed:
                break


@leaf
def _settle_device(scheme: Scheme, state: State, first: int, end: int, motions: Motions) -> bool:
    """Settle the elements from `first` to before `end`. Return whether any force had to change.

    A motion whose elements meet their laws is left alone, so none depends on those beside it.
    """
    has_changed = False
    for element in range(first + 1, end):
        _forget_tries(state.trials[element], motions)
    element = first
    while element < end:
        tolerance = scheme.elements.tolerance * _LOOSER ** (element - first)
        misses = _find_misfits(scheme, state, element, tolerance, motions)
        if element > first and misses:
            misses = _try_again(scheme, state, element, motions)
        if misses:
            has_changed = True
            _change_forces(scheme, state, element, motions)
            element = first + 1 if element == first else first
            continue
        if element > first:
            _forget_tries(state.trials[element], motions)
        element += 1
    return has_changed


@leaf
def _forget_tries(trials: Array, motions: Motions) -> None:
    for motion in each(motions):
        trials[motion, _TRIES] = 0


@leaf
def _try_again(scheme: Scheme, state: State, element: int, motions: Motions) -> int:
    """Turn the misfits into the next steps of their searches. Return how many searches go on."""
    forces = state.work[scheme.matrices.rows.forces + len(state.shears) + element]
    misfits = state.values[0]
    going_on = 0
    for motion in each(motions):
        trial = state.trials[element, motion]
        misfit = misfits[motion]
        misfits[motion] = 0.0
        if misfit != 0 and trial[_TRIES] < _MOST_TRIES:
            misfits[motion] = _next_try(trial, forces[motion], misfit) - forces[motion]
            going_on += 1
    return going_on


@leaf
def _find_misfits(
    scheme: Scheme, state: State, element: int, tolerance: float, motions: Motions
) -> int:
    """Find the change in an element's added force at which its law and the system agree.

    The other forces are held. A change within the tolerance is zero. Return how many are not.
    """
    part = len(state.shears) + element
    starts, ends = state.starts[part], state.ends[part]
    forces = state.work[scheme.matrices.rows.forces + part]
    misfits = state.values[0]
    own = scheme.elements.compliance[element, element]
    # The law sees the system without the dashpot that stands in for it.
    resistance = scheme.elements.stand_ins[element] / scheme.dt
    gain = 1 / (1 - own * resistance)
    for motion in each(motions):
        misfits[motion] = gain * (ends[motion] - starts[motion] + own * forces[motion])
    law = scheme.elements.laws[element]
    mean_forces(
        law, state.constants[element], starts, state.values, (gain * own, scheme.dt), motions
    )

    misses = 0
    for motion in each(motions):
        travel = ends[motion] - starts[motion]
        misfit = gain * (misfits[motion] - forces[motion] - resistance * travel)
        is_off = abs(misfit) > tolerance * (abs(travel) * (1 / own) + abs(forces[motion]))
        misfits[motion] = misfit if is_off else 0.0
        misses += is_off
    return misses


@leaf
def _change_forces(scheme: Scheme, state: State, element: int, motions: Motions) -> None:
    """Add the misfits to an element's forces, and their effect to every element's elongation."""
    springs = len(state.shears)
    forces = state.work[scheme.matrices.rows.forces + springs + element]
    changes = state.values[0]
    for motion in each(motions):
        forces[motion] += changes[motion]
    for other in range(len(scheme.elements.laws)):
        compliance = scheme.elements.compliance[other, element]
        ends = state.ends[springs + other]
        if compliance != 0:
            for motion in each(motions):
                ends[motion] -= compliance * changes[motion]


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
