"""The best layout of whole units, by outer approximation (Duran and Grossmann 1986).

Each score is nearly convex in the devices' strengths, so its tangent at one layout lies below it at
every other. The tangents at all layouts tried so far thus rule many layouts out, and an integer
program picks the most promising of the rest. That one is tried next, until none is left. Tangents
are lowered a little, and then by more, as the scores are not quite convex.

Where storeys yield, a damper in one moves the damage to another, which is far from convex. The
program then looks only a few changes away from the most promising layout, with the tangents there.
So it does among very many layouts.
"""

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.design.constrained.continuous import Search
from tmdi.design.constrained.descent import GHOST
from tmdi.design.constrained.goal import Goal, Measures, total
from tmdi.design.constrained.layout import Layout, Placed, devices_of, shares
from tmdi.design.constrained.measuring import Comparison, Shifted
from tmdi.design.constrained.options import (
    has_whole_units,
    options_of,
    resized,
    strength,
    utilisations,
)
from tmdi.design.constrained.programme import Programme
from tmdi.models.devices.device import Device

Choice = tuple[int, ...]
"""The number of each place's option."""

_SLACKS = (0.08, 0.35)
"""The shares by which a tangent's every term is made more hopeful, in turn."""
_MOST_TRIED_BY_FORMULA = 120
_MOST_TRIED_ON_MOTIONS = 30
_MOST_TRIED_NEARBY = 40
_MOST_LAYOUTS = 100_000
"""Among more, the integer program is too slow to look everywhere."""
_MOST_JUDGEMENTS = 4
_STEPS = (1e-4, 0.02)
"""Of a strength over the largest, by the formula and on motions."""
_BETTER = 1e-4
_CLEARLY_BETTER = 0.1
_NEAR_A_RATING = math.log(0.6)
_FIRST_ALLOWANCE = 0.05
_MOST_PIECES = 16
"""Only so many of a score's largest pieces give tangents."""
_ROUNDINGS = (1.0, 1.0, 1.15, 1.35, 1.7, 2.5)
"""Factors on the continuous optimum, whose nearest layouts are tried until one is enough."""
_NEAREST_TANGENTS = 4
_TRUSTED_FACTOR = 2.0
_CHANGES = (math.inf, 4, 2)
"""How many places may differ from a layout, at each visit to it."""
_PRICE_OF_EXCESS = 4.0
_PRICE_OF_A_VISIT = 0.05


class _Tangents(NamedTuple):
    """A design with a device in every place, and its neighbours along each place's strength."""

    strengths: Array
    step: Array
    here: Measures
    beside: list[Measures]
    choice: Choice | None


@dataclass(eq=False)
class WholeUnits:
    """The search among every place's options.

    Attributes:
        like: In each place the continuous optimum's device, or else a ghost.
    """

    search: Search
    like: Layout
    options: list[list[Placed | None]] = field(init=False)
    comparison: Comparison = field(init=False)
    _found: dict[Choice, Measures] = field(default_factory=dict)
    _verdicts: dict[Choice, Measures] = field(default_factory=dict)
    _tangents: list[_Tangents] = field(default_factory=list)
    _shifted: Shifted | None = None

    def __post_init__(self) -> None:
        self.options = [
            list(options_of(one)) if has_whole_units(one) else [one] for one in self.like
        ]
        slots = self.search.cell.slots
        with_duty = self.search.comparison.with_duty or any(one.supply.is_rated for one in slots)
        self.comparison = replace(self.search.comparison, with_duty=with_duty)

    @property
    def goal(self) -> Goal:
        return self.search.goal

    def layout(self, choice: Choice) -> Layout:
        chosen = (own[number] for own, number in zip(self.options, choice, strict=True))
        return tuple(placed for placed in chosen if placed)

    def optimum(self, continuous: Layout) -> Layout:
        """Return it, or else the layout that comes nearest to the constraints."""
        self._tangents.append(self._tangents_at(devices_of(self.like), choice=None))
        layout = continuous
        true = self.search.judged(layout, self.comparison)
        for _ in range(_MOST_JUDGEMENTS):
            (own,) = self.comparison([devices_of(layout)])
            self._shifted = Shifted(self.comparison, _overall(own), _overall(true))
            choice = self._best()
            layout = self.layout(choice)
            if choice in self._verdicts:
                break
            true = self._verdicts[choice] = self.search.judged(layout, self.comparison)
            excess, _ = self._merit(choice)
            if not excess:
                break
        return self.layout(min(self._verdicts, key=self._merit))

    @property
    def best_merit(self) -> tuple[float, float]:
        return min(map(self._merit, self._verdicts))

    def is_held_back_by_ratings(self) -> bool:
        """Whether a clearly better layout was tried, which only its ratings rule out."""
        best = self._least_aim()
        rows = (
            self.goal.rows(self.layout(one), self._true(own)) for one, own in self._found.items()
        )
        return best is not None and any(
            one.excess <= 0 and one.aims.max() < best - _CLEARLY_BETTER for one in rows
        )

    def _true(self, measures: Measures) -> Measures:
        assert self._shifted is not None
        return self._shifted.applied(measures)

    def _merit(self, choice: Choice) -> tuple[float, float]:
        """Return by how much it breaks a constraint or a rating, and then its aim."""
        layout = self.layout(choice)
        measures = self._verdicts.get(choice) or self._true(self._found[choice])
        rows = self.goal.rows(layout, measures)
        overload = utilisations(layout, measures).max(initial=0.0) - 1
        excess = max(rows.excess - 1e-12, overload, 0.0)
        return excess, float(rows.aims.max())

    def _best(self) -> Choice:
        for number, factor in enumerate(_ROUNDINGS):
            if self._least_aim() is not None:
                break
            if choice := self._rounded(factor, keeps_places=number > 0):
                self._try(choice, with_tangents=True)
        problem = self.search.problem
        most = _MOST_TRIED_ON_MOTIONS if problem.is_searched_on_motions else _MOST_TRIED_BY_FORMULA
        most = len(self._found) + (most // 4 if self._verdicts else most)
        if problem.structure.is_nonlinear or math.prod(map(len, self.options)) > _MOST_LAYOUTS:
            self._search_nearby(min(most, len(self._found) + _MOST_TRIED_NEARBY))
        else:
            self._search_everywhere(most)
        if not self._found:  # Nothing is within the budget.
            self._try((0,) * len(self.options), with_tangents=False)
        return min(self._found, key=self._merit)

    def _least_aim(self) -> float | None:
        """Return that of the best layout so far which keeps to every constraint."""
        aims = [aim for excess, aim in map(self._merit, self._found) if not excess]
        return min(aims, default=None)

    def _search_everywhere(self, most: int) -> None:
        for slack in _SLACKS:
            while len(self._found) < most:
                programme = self._programme(slack)
                for tangents in self._tangents:
                    self._add_scores(programme, tangents, slack, below=self._found)
                if (choice := self._most_promising(programme)) is None:
                    break
                self._try(choice, with_tangents=slack == _SLACKS[0] or self._least_aim() is None)

    def _search_nearby(self, most: int) -> None:
        """A cheap layout that just fails is more promising than a dear one that passes."""

        def promise(tangents: _Tangents) -> float:
            excess, aim = self._merit(tangents.choice or ())
            return aim + _PRICE_OF_EXCESS * excess + _PRICE_OF_A_VISIT * visits[tangents.choice]

        visits: Counter[Choice | None] = Counter()
        while len(self._found) < most:
            open_ones = [one for one in self._tangents[1:] if visits[one.choice] < len(_CHANGES)]
            if not open_ones:
                return
            near = min(open_ones, key=promise)
            if visits.total() % 2:  # Every other step starts from one that passes, or most nearly.
                near = min(open_ones, key=lambda one: self._merit(one.choice or ()))
            programme = self._programme_near(near, changes=_CHANGES[visits[near.choice]])
            visits[near.choice] += 1
            if choice := self._most_promising(programme):
                self._try(choice, with_tangents=True)

    def _programme_near(self, near: _Tangents, changes: float) -> Programme:
        """Return it for the layouts that differ from this one in so many places, and moderately."""
        assert near.choice is not None
        programme = self._programme(_SLACKS[0])
        below = {near.choice: self._found[near.choice]}
        by_distance = sorted(self._tangents, key=partial(_distance, near))
        for tangents in by_distance[:_NEAREST_TANGENTS]:
            self._add_scores(programme, tangents, _SLACKS[0], below)
        programme.change_at_most(min(changes, len(near.choice)), near.choice)

        own = near.strengths[programme.places]
        least = self._strengths[self._strengths > 0].min()
        reach = _TRUSTED_FACTOR * np.minimum(own, self._strengths) + least
        is_far = np.maximum(own, self._strengths) > reach
        programme.at_most(is_far.astype(float), 0)
        return programme

    def _rounded(self, factor: float, *, keeps_places: bool) -> Choice | None:
        """Return the untried layout that is nearest to the continuous optimum times a factor.

        Args:
            keeps_places: Whether a place that the optimum fills stays filled, however slightly.
        """
        programme = self._programme(_SLACKS[0])
        wanted = factor * self._tangents[0].strengths
        if keeps_places:
            least = self._strengths[self._strengths > 0].min()
            wanted = np.where(np.array(shares(self.like)) > 2 * GHOST, np.maximum(wanted, least), 0)
        distances = np.abs(self._strengths - wanted[programme.places]) / wanted.sum()
        programme.scores = [(distances, 0.0)]
        found = programme.lowest_score()
        return found and found.choice

    def _try(self, choice: Choice, *, with_tangents: bool) -> None:
        self.search.effort.add(1)
        (self._found[choice],) = self.comparison([devices_of(self.layout(choice))])
        if not with_tangents:
            return
        largest = max(strength(one.device) for own in self.options for one in own if one)
        devices = []
        for own, number in zip(self.options, choice, strict=True):
            placed = own[number]
            smallest = min((one.device for one in own if one), key=strength)
            ghost = resized(smallest, min(GHOST * largest / strength(smallest), 0.1))
            devices.append(placed.device if placed else ghost)
        self._tangents.append(self._tangents_at(tuple(devices), choice))

    def _tangents_at(self, devices: tuple[Device, ...], choice: Choice | None) -> _Tangents:
        strengths = np.array(list(map(strength, devices)))
        share = _STEPS[self.search.problem.is_searched_on_motions]
        kinds = np.array([device.kind for device in devices])
        step = share * np.array([strengths[kinds == kind].max() for kind in kinds])
        designs = [devices]
        for place, device in enumerate(devices):
            larger = resized(device, 1 + step[place] / strengths[place])
            designs.append((*devices[:place], larger, *devices[place + 1 :]))
        self.search.effort.add(len(designs))
        here, *beside = self.comparison(designs)
        return _Tangents(strengths, step, here, beside, choice)

    def _most_promising(self, programme: Programme) -> Choice | None:
        best_aim = self._least_aim()
        if self.goal.size is None:
            found = programme.lowest_score()
            if found and (best_aim is None or found.value < best_aim - _BETTER):
                return found.choice
            return None

        best = math.inf if best_aim is None else math.exp(best_aim) * (1 - _BETTER)
        least = programme.least_size(below=best)
        if least is None:
            if best_aim is not None or len(self._found) > len(_ROUNDINGS) + 2 * len(self.options):
                return None
            safest = programme.lowest_score()  # Nothing seems enough, so the nearest is sought.
            return safest and safest.choice
        if not any(map(self.goal.judges, self.search.problem.cases)):
            return least.choice
        # The least layout that is not ruled out mostly fails. One with room to spare teaches more.
        allowance = (least.value + best) / 2
        if best_aim is None:
            allowance = least.value * (1 + _FIRST_ALLOWANCE * (1 + len(self._found)))
        return (programme.lowest_score(size_up_to=allowance) or least).choice

    def _programme(self, slack: float) -> Programme:
        """Return it with all that is known but the scores."""
        programme = Programme([len(own) for own in self.options])
        strengths = self._strengths
        for tangents in self._tangents:
            self._add_ratings(programme, tangents, slack)
        forces = self._likely_forces(programme, strengths)
        for name, most in self.goal.limits.items():
            for row in self._totals(name, programme, forces):
                programme.at_most(row / most, 1 + 1e-9)
        if self.goal.size:
            programme.sizes += self._totals(self.goal.size, programme, forces)
        for choice in self._found:
            programme.exclude(choice)
        for supply in {id(one.slot.supply): one.slot.supply for one in self.like}.values():
            if supply.max_models:
                uses = [
                    [bool(one and one.slot.model is model) for one in self._flat]
                    for model in supply.models
                ]
                programme.use_at_most(supply.max_models, np.array(uses))
        return programme

    @property
    def _flat(self) -> list[Placed | None]:
        return [one for own in self.options for one in own]

    @cached_property
    def _strengths(self) -> Array:
        return np.array([strength(one.device) if one else 0.0 for one in self._flat])

    def _add_scores(
        self, programme: Programme, tangents: _Tangents, slack: float, below: dict[Choice, Measures]
    ) -> None:
        """Add a layout's tangents, lowered as far as they would lie above those known layouts."""
        own = tangents.strengths[programme.places]
        moves = self._strengths - own
        if self.search.problem.structure.is_nonlinear:  # What more damping does there levels off.
            reach = own + tangents.strengths.mean()
            moves = reach * np.log1p(moves / reach)
        here, *beside = (
            np.concatenate(self._true(one).scores) for one in (tangents.here, *tangents.beside)
        )
        slopes = (np.array(beside) - here).T / tangents.step
        largest = np.argsort(-here)[:_MOST_PIECES]
        terms = _hopeful(slopes[largest][:, programme.places] * moves, slack)
        levels = here[largest]
        for choice, measures in below.items():
            promised = terms[:, programme.columns(choice)].sum(axis=1)
            levels = np.minimum(levels, self._true(measures).worst - promised)
        programme.scores += zip(terms, levels.tolist(), strict=True)
        if self.goal.losses:
            self._add_losses(programme, tangents, moves, slack, below)

    def _add_losses(
        self,
        programme: Programme,
        tangents: _Tangents,
        moves: Array,
        slack: float,
        below: dict[Choice, Measures],
    ) -> None:
        """Add the devices' cost and the losses' tangent, which together bound the size."""
        costs, *_ = programme.sizes
        beside = np.array([one.losses for one in tangents.beside])
        slopes = (beside - tangents.here.losses).T / tangents.step
        terms = _hopeful(slopes[:, programme.places] * moves, slack)
        levels = tangents.here.losses
        for choice, measures in below.items():
            promised = terms[:, programme.columns(choice)].sum(axis=1)
            levels = np.minimum(levels, measures.losses.max() - promised)
        # The first place has exactly one option picked, so it can carry the constant.
        programme.sizes += list(costs + terms + levels[:, None] * (programme.places == 0))

    def _add_ratings(self, programme: Programme, tangents: _Tangents, slack: float) -> None:
        """A unit's load follows from the other places, wherever that unit stands again."""
        moves = self._strengths - tangents.strengths[programme.places]
        if tangents.choice is None:
            return
        chosen = [own[number] for own, number in zip(self.options, tangents.choice, strict=True)]
        layout = tuple(one or like for one, like in zip(chosen, self.like, strict=True))
        here, *beside = (
            np.log(np.maximum(utilisations(layout, self._true(one)), 1e-9))
            for one in (tangents.here, *tangents.beside)
        )
        for place, rating in np.argwhere(here > _NEAR_A_RATING).tolist():
            slopes = (np.array(beside)[:, place, rating] - here[place, rating]) / tangents.step
            slopes[place] = 0
            terms = _hopeful(slopes[programme.places] * moves, slack)
            programme.if_chosen(
                programme.columns(tangents.choice)[place], terms, -here[place, rating]
            )

    def _likely_forces(self, programme: Programme, strengths: Array) -> Array:
        """Return each option's force, as the latest layout suggests. A damper calms its storey."""
        latest = self._tangents[-1]
        own = latest.strengths[programme.places]
        calming = (1 + own / latest.strengths.sum()) / (1 + strengths / latest.strengths.sum())
        return self._true(latest.here).forces[programme.places] * strengths / own * calming

    def _totals(self, name: str, programme: Programme, forces: Array) -> list[Array]:
        """Return the rows, with each option's part, whose largest is a total."""
        parts = [
            total(name, (one,), np.array([force])).item() if one else 0.0
            for one, force in zip(self._flat, forces.tolist(), strict=True)
        ]
        if name != "largest_force":
            return [np.array(parts)]
        return [np.where(programme.places == place, parts, 0) for place in range(len(self.options))]


def _distance(first: _Tangents, second: _Tangents) -> float:
    return float(np.abs(first.strengths - second.strengths).sum())


def _hopeful(terms: Array, slack: float) -> Array:
    return terms - slack * np.abs(terms)


def _overall(measures: Measures) -> Measures:
    """Return only the largest force and stroke, as another layout's devices are other ones."""
    return measures._replace(
        forces=np.array([measures.forces.max(initial=0.0)]),
        strokes=np.array([measures.strokes.max(initial=0.0)]),
    )
