"""Real earthquakes differ from one another more than the model's random motions do."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import softmax

from tmdi._numbers import counted, odds, percent
from tmdi.assessment.records import record_history
from tmdi.design_review.finding import CAUTION, FAIL, OK, Finding
from tmdi.design_review.subject import Subject
from tmdi.design_review.target import LARGE
from tmdi.excitation.base import alternatives, strength_powers, with_scatter
from tmdi.excitation.record import Record
from tmdi.models.words import response_in_words
from tmdi.uncertainty.scatter import Scatter, scatter_factors

_EXAMPLE = Scatter("lognormal", cov=0.3)
_NORMAL_SCORES = np.linspace(-4, 7, 34)
_HOW_TO_ADD = (
    'add `scale = { distribution = "lognormal", cov = 0.3 }` to [uncertainty], or use records '
    "with `scatter = true`"
)


def scatter_finding(subject: Subject) -> Finding | None:
    if subject.chance is None:
        return None
    if subject.records:
        return _of_records(subject)
    if _strength_is_uncertain(subject):
        message = (
            "The strength of the shaking scatters as [uncertainty] says, and that is included."
        )
        return Finding("scatter", OK, message, subject.chance.probability)
    message = "Real earthquakes scatter more than these motions, which share one spectrum"
    if subject.problem.simulated:
        return Finding("scatter", OK, f"{message}. To allow for that, {_HOW_TO_ADD}.")
    chance = _with_uncertain_strength(subject)
    message += (
        f": if their strength varied by 30 %, the chance of failure would be about {odds(chance)}. "
        f"To allow for that, {_HOW_TO_ADD}."
    )
    return Finding("scatter", OK, message, chance)


def _strength_is_uncertain(subject: Subject) -> bool:
    problem = subject.problem
    if problem.uncertainty is None or problem.excitation is None:
        return False
    of_strength = {"scale", *strength_powers(problem.excitation)}
    names = (name.removeprefix("excitation.") for name in problem.uncertainty.parameters)
    return not of_strength.isdisjoint(names)


def _with_uncertain_strength(subject: Subject) -> float:
    analysis = subject.quick.analyse(subject.devices)
    analysis.log_rate()  # The scaled analyses share its solution.
    factors = scatter_factors(_EXAMPLE, _NORMAL_SCORES).tolist()
    chances = [analysis.scaled(factor).failure_probability() for factor in factors]
    return float(softmax(-(_NORMAL_SCORES**2) / 2) @ chances)


def _of_records(subject: Subject) -> Finding:
    nearest = [_nearest_limit(subject, record) for record in subject.records]
    failures = sum(ratio >= 1 for ratio, _ in nearest)
    worst = max(range(len(nearest)), key=nearest.__getitem__)
    ratio, response = nearest[worst]
    what = f"takes the {response} to {percent(ratio)} of its limit"
    if math.isinf(ratio):
        what = "collapses the building"
    message = (
        f"In time histories, {failures or 'none'} of {counted(len(nearest), 'record')} "
        f"{'pass' if failures > 1 else 'passes'} a limit. The worst, "
        f"{subject.records[worst].name}, {what}."
    )
    chance, sentence = _with_their_scatter(subject)
    level = OK
    if failures or (chance or 0) > LARGE:
        level = CAUTION
    if subject.target is not None and (chance or 0) > subject.target:
        level = FAIL
    return Finding("scatter", level, f"{message} {sentence}".strip(), chance)


def _nearest_limit(subject: Subject, record: Record) -> tuple[float, str]:
    """Return the largest peak over its limit, and which response that is, in words."""
    run = record_history(subject.problem, subject.devices, record, keep=False)
    if run.collapse_time is not None:
        return math.inf, ""
    ratios = {name: run.peaks[name] / limit for name, limit in subject.limits.items()}
    name = max(ratios, key=ratios.__getitem__)
    return ratios[name], response_in_words(name)


def _with_their_scatter(subject: Subject) -> tuple[float | None, str]:
    """Return the mean of the probabilities under each record's own spectrum, and a sentence."""
    problem = subject.quick
    assert problem.excitation is not None and subject.chance is not None
    if alternatives(problem.excitation):
        return subject.chance.probability, "The chance of failure includes their scatter."
    if len(subject.records) == 1:
        return None, "One record says nothing of the scatter between earthquakes: use several."
    scattered = with_scatter(problem.excitation)
    if not alternatives(scattered):
        return None, "For the chance with their scatter, leave out `fit` and set `scatter = true`."
    chance = replace(problem, excitation=scattered).analyse(subject.devices).failure_probability()
    return chance, (
        f"With their scatter, the chance of failure is about {odds(chance)}: set "
        "`scatter = true` in [excitation] to design for that."
    )
