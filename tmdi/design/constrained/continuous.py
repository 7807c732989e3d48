"""The optimum of devices that can be made to any size."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tmdi._runtime.workers import Workers
from tmdi.assessment.acceptance import BY_PROBABILITY
from tmdi.assessment.problem import Problem
from tmdi.design.cells import Cell
from tmdi.design.constrained.descent import Accuracy, Descent, Effort
from tmdi.design.constrained.goal import Goal, Measures
from tmdi.design.constrained.layout import (
    Layout,
    Placed,
    cell_of,
    devices_of,
    largest_sizes,
    scaled,
    shares,
)
from tmdi.design.constrained.measuring import Comparison, Devices, Shifted, judged
from tmdi.design.constrained.places import (
    NEGLIGIBLE,
    with_fewer_devices,
    without_ghosts,
    without_small,
)
from tmdi.design.constrained.steering import Steering, can_steer
from tmdi.design.search import minimise
from tmdi.errors import InputError

_STEERED = Accuracy(step=1e-6, tolerance=1e-4, most_steps=100)
_BY_FORMULA = Accuracy(step=1e-5, tolerance=2e-4, most_steps=60)
_ON_MOTIONS = Accuracy(step=0.01, tolerance=2e-3, most_steps=25)
_ON_PEAKS = Accuracy(step=0.005, tolerance=1e-4, most_steps=30)

_FIRST_SHARE = 0.1
"""Of its usual size, with which each device starts."""
_MODES_TO_TRY = 3
_SCAN_TOLERANCE = 0.01
_SMALL = 0.1
_SEED_SHARE = 0.2
_MOST_JUDGEMENTS = 5
_ROOM_ON_A_PEAK = 0.001
_ROOM_ON_A_RATE = 0.005
_ROOM_ON_A_SIMULATION = 0.03
_ROOM_ON_A_FORCE = 0.001
_NO_GAIN = 1e-5
_NEAR_A_TARGET = -0.05


@dataclass(frozen=True, eq=False)
class Search:
    """One cell's search, with the three ways in which it measures a design."""

    problem: Problem
    cell: Cell
    goal: Goal
    workers: Workers
    effort: Effort

    @cached_property
    def start(self) -> Layout:
        usual = tuple(Placed.usual(slot, self.problem.structure) for slot in self.cell.slots)
        return scaled(usual, _FIRST_SHARE)

    @cached_property
    def comparison(self) -> Comparison:
        with_duty = self.goal.needs_forces(self.cell.slots)
        return Comparison.near(
            devices_of(self.start), self.problem, self.goal, self.workers, with_duty
        )

    @property
    def accuracy(self) -> Accuracy:
        if not self.problem.is_searched_on_motions:
            return _BY_FORMULA
        by_peaks = all(case.acceptance != BY_PROBABILITY for case in self.problem.cases)
        return _ON_PEAKS if by_peaks else _ON_MOTIONS

    def judged(self, layout: Layout, comparison: Comparison | None = None) -> Measures:
        """A catalogue's steps are too coarse for a simulation to decide among them."""
        confirm = not any(slot.supply.catalogue for slot in self.cell.slots)
        return judged(
            self.problem, comparison or self.comparison, devices_of(layout), confirm=confirm
        )

    def optimum(self) -> Layout:
        """Return it, or else the layout that comes nearest to the targets."""
        comparison = replace(self.comparison, is_robust=self.problem.first.uncertainty is not None)
        descent = Descent(comparison, self.goal, self.accuracy, self.effort)

        steered = filter(None, self._steered_starts())
        starts = [without_small(one, below=NEGLIGIBLE, only_tuned=True) for one in steered]
        found = [descent.descend(descent.to_the_limit(start)) for start in starts]
        if self.goal.losses and not self.problem.is_searched_on_motions:
            found.append(_from_anywhere(descent, self.start))
        layout = min(found or [_from_each_mode(descent, self.start)], key=descent.merit)
        if self.goal.losses:
            # Its size may have gone far from that for which the steps were scaled.
            layout = descent.descend(layout)
        if self.goal.size and descent.rows(layout).excess > _ROOM_ON_A_SIMULATION:
            nearest = self._nearest(comparison, layout)
            if descent.rows(nearest).excess > _ROOM_ON_A_SIMULATION:
                return without_ghosts(nearest)
            layout = descent.descend(descent.to_the_limit(nearest))
        fewer, is_enough = self._as_judged(comparison, with_fewer_devices(descent, layout))
        if is_enough or len(fewer) == len(layout):
            return fewer
        # The estimator asks for more than the comparison did, and more than these places can give.
        layout, _ = self._as_judged(comparison, layout)
        layout, _ = self._as_judged(comparison, without_ghosts(layout))
        return layout

    def for_its_targets(self, goal: Goal) -> "Search | None":
        """Return the search for another goal, in the cases that have a target, if any has."""
        cases = tuple(case for case in self.problem.cases if case.has_target)
        if not cases:
            return None
        return replace(self, problem=replace(self.problem, cases=cases), goal=goal)

    def redesigned(self, layout: Layout, problem: Problem) -> Devices:
        """Return the optimum near this one for other records, with the same room to its targets."""
        devices = devices_of(layout)
        comparison = replace(self.comparison, problem=problem)
        (found,) = self.comparison([devices])
        at_the_targets = found._replace(scores=tuple(own - found.worst for own in found.scores))
        is_held_by_them = self.goal.size and (not self.goal.losses or found.worst > _NEAR_A_TARGET)
        measure = Shifted(comparison, found, at_the_targets) if is_held_by_them else comparison
        descent = Descent(measure, self.goal, _ON_MOTIONS, Effort())
        return devices_of(descent.descend(layout))

    def _nearest(self, comparison: Comparison, layout: Layout) -> Layout:
        """Return the layout that passes the targets by most, whatever its size."""
        descent = Descent(comparison, replace(self.goal, size=None), self.accuracy, self.effort)
        return descent.descend(layout)

    def _steered_starts(self) -> list[Layout | None]:
        if self.goal.losses:
            # The linear model knows no losses, but it finds a cheap way to meet the targets.
            cheapest = self.for_its_targets(Goal("cost", self.goal.budget))
            return cheapest._steered_starts() if cheapest and not cheapest.needs_nothing else []
        goals = [self.goal]
        if self.goal.size == "largest_force" and self.start[1:]:
            # All devices but one are then free to be large, which makes for false minima.
            goals.append(replace(self.goal, size="force"))
        return list(map(self._steered, goals))

    @property
    def needs_nothing(self) -> bool:
        """Whether the bare building meets every target."""
        with suppress(InputError):  # It may have no finite rate, or no limits.
            (compared,) = self.comparison([()])
            return compared.worst < 1 and self.judged(()).worst <= 0
        return False

    def _steered(self, goal: Goal) -> Layout | None:
        """Return the optimum of the calibrated linear model, if there is such a model."""
        if not (can_steer(self.problem, self.cell) and self.cell.bounds):
            return None
        if self._needs_no_steering:
            return self._unsteered(goal)
        steering = Steering(self.problem, goal, with_forces=self.comparison.with_duty)
        descent = Descent(steering, goal, _STEERED, Effort())
        true = Descent(self.comparison, goal, self.accuracy, self.effort)

        def calibrated(layout: Layout, *, as_if_enough: bool) -> tuple[Layout, bool]:
            """Scale it on the true model, and calibrate there. Say whether it meets the targets."""
            layout = true.to_the_limit(layout)
            (found,) = self.comparison([devices_of(layout)])
            is_enough = goal.size is None or found.worst < _ROOM_ON_A_SIMULATION
            if as_if_enough and not is_enough:  # A smaller layout that is as good is a start.
                found = found._replace(scores=tuple(one - found.worst for one in found.scores))
            steering.calibrate(devices_of(layout), found)
            return layout, is_enough

        with suppress(InputError):  # The true model will say what is wrong, if anything is.
            layout, is_enough = calibrated(self.start, as_if_enough=False)
            if not is_enough:  # Size alone does not do it, as with a device that is out of tune.
                safest = replace(descent, goal=replace(goal, size=None))
                layout, _ = calibrated(_from_anywhere(safest, layout), as_if_enough=True)
            layout, _ = calibrated(_from_anywhere(descent, layout), as_if_enough=True)
            return descent.descend(layout)
        return None

    @property
    def _needs_no_steering(self) -> bool:
        """Whether the true model is the quicker guide.

        One device has no use for an adjoint, which a wind's many load patterns make slow.
        """
        has_wind = any(case.is_wind for case in self.problem.cases)
        return has_wind and len(self.start) == 1 and not self.problem.is_searched_on_motions

    def _unsteered(self, goal: Goal) -> Layout | None:
        """Return the true model's optimum, or else the layout that comes nearest to the targets."""
        descent = Descent(self.comparison, goal, self.accuracy, self.effort)
        with suppress(InputError):
            layout = descent.to_the_limit(self.start)
            if goal.size and descent.rows(layout).excess > _ROOM_ON_A_SIMULATION:
                layout = _from_anywhere(replace(descent, goal=replace(goal, size=None)), layout)
                if descent.rows(layout).excess > 0:
                    return layout
            return _from_anywhere(descent, layout)
        return None

    def _as_judged(self, comparison: Comparison, layout: Layout) -> tuple[Layout, bool]:
        """Move the layout until the study's own estimator finds it just within its constraints.

        Returns:
            The layout, and whether it is within them.
        """
        goal = self.goal
        has_targets = goal.size and any(map(goal.judges, self.problem.cases))
        has_duty = comparison.with_duty and (goal.limits or not goal.losses)
        if not (has_targets or has_duty) or not layout:
            return _within_budget(goal, layout), True
        found: list[tuple[float, float, int, Layout]] = []
        for _ in range(_MOST_JUDGEMENTS):
            true = self.judged(layout, comparison)
            rows = goal.rows(layout, true)
            found.append((max(rows.excess, 0.0), float(rows.aims.max()), len(found), layout))
            is_tight = goal.rows(layout, self._with_room(layout, true, times=3)).excess > 0
            if rows.excess <= 0 and (is_tight or (len(found) > 1 and found[-2][0] == 0)):
                break
            if rows.excess > 0 and len(found) > 1 and abs(found[-2][0] - rows.excess) < _NO_GAIN:
                break  # The bounds hold it just short of the targets.
            (own,) = comparison([devices_of(layout)])
            shifted = Shifted(comparison, own, self._with_room(layout, true, times=1))
            tolerance = min(self.accuracy.tolerance, _ROOM_ON_A_PEAK / 2)
            accuracy = self.accuracy._replace(tolerance=tolerance)
            converged = self.effort.converged
            layout = Descent(shifted, goal, accuracy, self.effort).descend(layout)
            self.effort.converged |= converged
        excess, *_, best = min(found)
        return _within_budget(goal, best), not excess

    def _with_room(self, layout: Layout, true: Measures, times: float) -> Measures:
        """Return the measures as a little worse, so that the next design lands on the safe side."""
        scores = []
        variants = self.problem.variants(devices_of(layout))
        for variant, own in zip(variants, true.scores, strict=True):
            case = variant.case
            room = _ROOM_ON_A_RATE if case.has_formula else _ROOM_ON_A_SIMULATION
            if case.acceptance != BY_PROBABILITY:
                room = _ROOM_ON_A_PEAK
            scores.append(own + times * room)
        forces = true.forces * (1 + times * _ROOM_ON_A_FORCE)
        return true._replace(scores=tuple(scores), forces=forces)


def _from_anywhere(descent: Descent, layout: Layout) -> Layout:
    """One tuned device has several minima far apart, and so few values that they can be scanned."""
    best = _from_each_mode(descent, layout)
    placed, *others = layout
    if others or len(placed.values) == len(placed.sizes):
        return best

    def at(values: list[float]) -> Layout:
        return (placed.with_values(dict(zip(placed.slot.free, values, strict=True))),)

    scanned = minimise(
        lambda values: np.array([descent.goal.merit(descent.rows(at(values)))]),
        cell_of(layout).variables(placed.structure),
        guesses=[[best[0].values[name] for name in placed.slot.free]],
        tolerance=_SCAN_TOLERANCE,
    )
    return min(best, descent.descend(at(scanned.values)), key=descent.merit)


def _from_each_mode(descent: Descent, layout: Layout) -> Layout:
    """Descend. Then tune the smallest devices to each further mode, and keep what is better."""
    best = descent.descend(descent.to_the_limit(layout))
    structure = layout[0].structure
    for turn in range(1, min(_MODES_TO_TRY, len(structure.frequencies))):
        retuned = tuple(_retuned(best, turn))
        if devices_of(retuned) == devices_of(best):
            break
        with suppress(InputError):
            best = min(best, descent.descend(descent.to_the_limit(retuned)), key=descent.merit)
    return best


def _retuned(layout: Layout, turn: int) -> Iterator[Placed]:
    own_shares = shares(layout)
    largest = largest_sizes(layout)
    small = max(_SMALL, float(np.quantile(own_shares, 1 / 3)))
    for placed, share in zip(layout, own_shares, strict=True):
        usual = Placed.usual(placed.slot, placed.structure, turn).values
        tuning = {name: value for name, value in usual.items() if name not in placed.sizes}
        first_tuning = Placed.usual(placed.slot, placed.structure).values
        if share > small or all(first_tuning[name] == value for name, value in tuning.items()):
            yield placed
            continue
        sizes = {
            name: max(size, _SEED_SHARE * largest[name]) for name, size in placed.sizes.items()
        }
        yield placed.with_values(tuning | sizes)


def _within_budget(goal: Goal, layout: Layout) -> Layout:
    """Take off what a descent leaves over a budget, within its tolerance."""
    direct = Goal(budget={} if goal.needs_forces([one.slot for one in layout]) else goal.limits)
    nothing = Measures((np.zeros(1),), np.zeros(len(layout)), np.zeros(len(layout)))
    for power in range(1, 6):
        excess = direct.rows(layout, nothing).excess
        if not 0 < excess < 0.01:
            break
        layout = scaled(layout, math.exp(-power * (excess + 1e-12)))
    return layout
