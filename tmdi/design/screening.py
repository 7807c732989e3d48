"""A search that counts only the limits which matter, where there are hundreds.

Leaving limits out can only lower the failure rate. So an optimum on some of them, at which the rest
add little, is nearly the optimum on all. Where the rest add more, they join the search.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tmdi.assessment.cases import Case, Variant
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.evaluations.base import Fidelity
from tmdi.assessment.governing import Fidelities, pieces
from tmdi.assessment.problem import Problem
from tmdi.design.cells import Cell
from tmdi.design.search import Optimum
from tmdi.errors import InputError
from tmdi.models.devices.device import Device
from tmdi.models.system import System
from tmdi.reliability.limits import limited

_MANY_LIMITS = 64
_MANY_IN_WIND = 16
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


FOR_SCANNING = Screen(share=0.9, most=16, gap=0.25)
FOR_REFINING = Screen(share=0.995, most=80, gap=0.03)


def screened(
    search: Callable[[Fidelities], Optimum],
    problem: Problem,
    fidelity: Fidelity,
    cell: Cell,
    starts: Sequence[Sequence[float]],
    screen: Screen,
) -> Optimum:
    """Return what the search finds at this fidelity, given some values of the cell to go by."""
    structure = problem.structure
    on_all = {case.name: fidelity for case in problem.cases}
    if not (problem.first.objective.uses_limits and any(map(has_dear_responses, problem.cases))):
        return search(on_all)
    low, high, _ = np.array(cell.variables(structure)).T
    inside = np.clip(starts, low, high).tolist()  # A guess may make a part rigid.
    designs = [cell.devices(structure, values) for values in inside]
    if not any(has_many_limits(case, designs[0]) for case in problem.cases):
        return search(on_all)

    watched: dict[str, frozenset[str]] = {case.name: frozenset() for case in problem.cases}

    def watch(devices: tuple[Device, ...]) -> None:
        for one in problem.variants(devices):
            watched[one.case.name] |= leading_responses(one, fidelity, screen)

    for devices in designs:
        watch(devices)
    if not all(watched.values()):
        return search(on_all)
    evaluations = 0
    for _ in range(_MOST_ROUNDS):
        optimum = search({name: replace(fidelity, watched=own) for name, own in watched.items()})
        evaluations += optimum.evaluations
        devices = cell.devices(structure, optimum.values)
        try:
            score = float(pieces(problem, devices, on_all).max())
        except InputError:  # A limit that was left out has no finite rate there.
            break
        if score <= optimum.score + screen.gap:
            return replace(optimum, score=score, evaluations=evaluations)
        screen = screen._replace(most=2 * screen.most)
        watch(devices)
    return search(on_all)


def has_dear_responses(case: Case) -> bool:
    """Whether leaving some out can pay. In wind, each is integrated for a dozen load patterns."""
    return case.structure.is_spatial or case.is_wind


def has_many_limits(case: Case, devices: tuple[Device, ...]) -> bool:
    table = System(case.structure, devices).table
    many = _MANY_IN_WIND if case.is_wind else _MANY_LIMITS
    return len(limited(case.limits, table).names) > many


def leading_responses(variant: Variant, fidelity: Fidelity, screen: Screen) -> set[str]:
    """Return the limited responses that fail first, and the devices' own, which a search moves."""
    with suppress(InputError):
        evaluation = evaluate(variant.case, variant.devices, fidelity)
        if (crossings := evaluation.crossings()) is None:
            return set()
        (shares,) = crossings.shares
        order = np.argsort(-shares, kind="stable")
        count = min(int(np.cumsum(shares[order]).searchsorted(screen.share)) + 1, screen.most)
        names = {evaluation.limited.names[row] for row in order[:count]}
        return names | {one.name for one in evaluation.limited.signals if one.of_device}
    return set()
