"""The catalogue's answer, against trying every layout."""

import math
import warnings
from itertools import product

import numpy as np
import pytest
from pytest import approx

import tmdi
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.problem import single_case


class RandomProblem:
    def __init__(self, seed):
        random = np.random.default_rng(seed)
        self.storeys = int(random.integers(3, 6))
        stiffnesses = np.sort(random.uniform(1.5e8, 4e8, self.storeys))[::-1]
        self.frame = tmdi.ShearFrame(
            random.uniform(3e5, 5e5, self.storeys), stiffnesses, damping=0.03
        )
        self.quake = tmdi.Eurocode8(pga=3.0, ground="C", duration=15, scatter=seed % 3 == 0)
        bare = evaluate(single_case(self.frame, self.quake, tmdi.Limits(drift=1.0)), ())
        drift = max(bare.peaks(bare.limited.names).values())
        self.limits = tmdi.Limits(drift=drift * random.uniform(0.75, 1.0))
        self.target = float(random.choice([0.02, 0.05, 0.1]))
        self.brace = float(random.choice([3e8, 1e9]))
        self.counts = [0, 2, 4] if self.storeys < 5 else [0, 2]
        self.max_models = 1 if seed % 5 == 0 else None
        dampings = np.sort(random.uniform(0.5e6, 6e6, int(random.integers(2, 4))))
        self.models = [
            tmdi.CatalogueModel(
                f"M{i}",
                {"damping": damping},
                rated_force=damping * random.uniform(0.2, 0.6) if seed % 2 else math.inf,
                price=round(4000 + 9000 * (damping / 1e6) ** 0.7 * random.uniform(0.85, 1.15)),
            )
            for i, damping in enumerate(dampings)
        ]

    def designed(self, **options):
        space = tmdi.DeviceSpace(
            "damper",
            "any-storey",
            catalogue=tmdi.Catalogue(self.models),
            counts=self.counts,
            brace=self.brace,
            max_models=self.max_models,
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return tmdi.optimise(self.frame, self.quake, self.limits, space, jobs=1, **options).best

    def layouts(self):
        """Return every layout with its cost, the cheapest first."""
        options = [None, *product(self.models, self.counts[1:])]
        found = []
        for chosen in product(options, repeat=self.storeys):
            layout = [(i + 1, *one) for i, one in enumerate(chosen) if one]
            if len({model.name for _, model, _ in layout}) <= (self.max_models or math.inf):
                found.append((sum(count * model.price for _, model, count in layout), layout))
        return sorted(found, key=lambda pair: pair[0])

    def probability(self, layout):
        """It is infinite if a unit is loaded past its rating."""
        devices = tuple(
            tmdi.Damper(
                floor=i,
                inerter_floor=i - 1,
                damping=n * model.parameters["damping"],
                brace=n * self.brace,
            )
            for i, model, n in layout
        )
        evaluation = evaluate(single_case(self.frame, self.quake, self.limits), devices)
        names = tuple(name for name in evaluation.system.table.device_names if "force" in name)
        forces = evaluation.peaks(names, chance=0.05).values() if names else []
        if any(
            force > n * model.rated_force
            for force, (_, model, n) in zip(forces, layout, strict=True)
        ):
            return math.inf
        return math.exp(evaluation.estimate().log_probability)

    def least_cost(self):
        return next(
            (cost for cost, one in self.layouts() if self.probability(one) <= self.target), None
        )

    def as_layout(self, design):
        by_name = {model.name: model for model in self.models}
        return [(row.floor, by_name[row.model], row.count) for row in design.schedule]


def cost_over_the_least(seed):
    problem = RandomProblem(seed)
    least = problem.least_cost()
    smallest = tmdi.Smallest("cost", problem.target)
    if least is None:
        with pytest.raises(tmdi.InputError, match="no layout from the catalogue"):
            problem.designed(objective=smallest)
        return None
    design = problem.designed(objective=smallest)
    assert problem.probability(problem.as_layout(design)) <= problem.target
    assert len({row.model for row in design.schedule}) <= (problem.max_models or 3)
    assert design.continuous.totals["cost"] <= design.totals["cost"]
    return design.totals["cost"] / least


@pytest.mark.parametrize("seed", [101, 105])
def test_a_small_problem(seed):
    assert cost_over_the_least(seed) == approx(1)


@pytest.mark.slow
def test_thirty_random_problems():
    ratios = []
    for seed in range(100):
        if len(ratios) < 30 and (ratio := cost_over_the_least(seed)):
            ratios.append(ratio)
    assert len(ratios) == 30
    assert sum(ratio == approx(1) for ratio in ratios) >= 27
    assert max(ratios) <= 1.05


@pytest.mark.parametrize("seed", [2, pytest.param(7, marks=pytest.mark.slow)])
def test_the_safest_layout_within_a_cost(seed):
    problem = RandomProblem(seed)
    lowest = min(problem.probability(one) for cost, one in problem.layouts() if cost <= 150_000)
    design = problem.designed(budget={"cost": 150_000})
    assert design.totals["cost"] <= 150_000
    assert design.failure_probability(15) == approx(lowest, rel=0.01)


def test_devices_of_one_fixed_size_are_installed_or_not():
    problem = RandomProblem(2)
    space = tmdi.DeviceSpace("damper", "any-storey", damping=8e6)
    arguments = problem.frame, problem.quake, problem.limits
    design = tmdi.optimise(*arguments, space, budget={"damping": 1.7e7}, jobs=1).best
    pairs = product(range(1, problem.storeys + 1), repeat=2)
    rates = [
        tmdi.assess(
            *arguments, [tmdi.Damper(floor=i, inerter_floor=i - 1, damping=8e6) for i in pair]
        ).rate
        for pair in pairs
        if pair[0] < pair[1]
    ]
    assert design.rate == approx(min(rates))
