"""A search that counts only the limits which matter, where there are hundreds.

Leaving limits out can only lower the failure rate. So an optimum on some of them, at which the rest
add little, is nearly the optimum on all. Where the rest add more, they join the search.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tmdi.design.cells import Cell
from tmdi.design.search import Optimum
from tmdi.errors import InputError
from tmdi.models.device import Device
from tmdi.models.structure import is_spatial
from tmdi.models.system import System
from tmdi.reliability.limits import limited
from tmdi.uncertainty.problem import UncertainProblem

_MANY_LIMITS = 64
_MOST_ROUNDS = 4


class Screen(NamedTuple):
    """What a stage of a search counts.

    Attributes:
        share: The part of the failure rate that the limits counted must make up, at each start.
        most: How many limits a start may add for that.
        gap: By how much the others may raise the logarithm at the optimum.
    """

    share: float
    most: int
    gap: float


FOR_VALLEYS = Screen(share=0.9, most=16, gap=0.25)
FOR_FLOORS = Screen(share=0.995, most=80, gap=0.03)


def screened(
    search: Callable[[UncertainProblem], Optimum],
    problem: UncertainProblem,
    cell: Cell,
    starts: Sequence[Sequence[float]],
    screen: Screen,
) -> Optimum:
    """Return what the search finds on the problem, given some values of the cell to go by."""
    if not problem.objective.uses_limits or not is_spatial(problem.structure):
        return search(problem)
    low, high, _ = np.array(cell.variables(problem.structure)).T
    inside = np.clip(starts, low, high).tolist()  # A guess may make a part rigid.
    designs = [cell.devices(problem.structure, values) for values in inside]
    if not _has_many_limits(problem, designs[0]):
        return search(problem)
    watched = frozenset().union(*(_governing(problem, devices, screen) for devices in designs))
    if not watched:
        return search(problem)
    evaluations = 0
    for _ in range(_MOST_ROUNDS):
        optimum = search(replace(problem, watched=watched))
        evaluations += optimum.evaluations
        devices = cell.devices(problem.structure, optimum.values)
        try:
            score = float(problem.pieces(devices).max())
        except InputError:  # A limit that was left out has no finite rate there.
            break
        if score <= optimum.score + screen.gap:
            return replace(optimum, score=score, evaluations=evaluations)
        screen = screen._replace(most=2 * screen.most)
        watched |= _governing(problem, devices, screen)
    return search(problem)


def _has_many_limits(problem: UncertainProblem, devices: tuple[Device, ...]) -> bool:
    table = System(problem.structure, devices).table
    return len(limited(problem.limits, table).names) > _MANY_LIMITS


def _governing(problem: UncertainProblem, devices: tuple[Device, ...], screen: Screen) -> set[str]:
    """Return the limited responses that fail first, and the devices' own, which a search moves."""
    with suppress(InputError):
        evaluation = problem.evaluate(devices)
        (shares,) = evaluation.estimate().crossings.shares
        order = np.argsort(-shares, kind="stable")
        count = min(int(np.cumsum(shares[order]).searchsorted(screen.share)) + 1, screen.most)
        names = {evaluation.limited.names[row] for row in order[:count]}
        return names | {one.name for one in evaluation.limited.signals if one.of_device}
    return set()
