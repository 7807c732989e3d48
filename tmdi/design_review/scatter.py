"""Real earthquakes differ from one another more than the model's random motions do."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import softmax

from tmdi._display import counted, odds, percent
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.records import record_history
from tmdi.assessment.scatter import Scatter, scatter_factors
from tmdi.design_review.finding import CAUTION, FAIL, OK, Finding
from tmdi.design_review.subject import Subject
from tmdi.design_review.target import LARGE
from tmdi.excitation.earthquake.record import Record
from tmdi.models.words import response_in_words

_EXAMPLE = Scatter("lognormal", cov=0.3)
_NORMAL_SCORES = np.linspace(-4, 7, 34)
_HOW_TO_ADD = (
    'add `scale = { distribution = "lognormal", cov = 0.3 }` to [uncertainty], or use records '
    "with `scatter = true`"
)


def scatter_finding(subject: Subject) -> Finding | None:
    if subject.chance is None:
        return None
    if subject.case.records:
        return _of_records(subject)
    if _strength_is_uncertain(subject):
        message = (
            "The strength of the shaking scatters as [uncertainty] says, and that is included."
        )
        return Finding("scatter", OK, message, subject.chance.probability)
    message = "Real earthquakes scatter more than these motions, which share one spectrum"
    if subject.nominal.by_formula() is None:  # Each strength would need a simulation.
        return Finding("scatter", OK, f"{message}. To allow for that, {_HOW_TO_ADD}.")
    chance = _with_uncertain_strength(subject)
    message += (
        f": if their strength varied by 30 %, the chance of failure would be about {odds(chance)}. "
        f"To allow for that, {_HOW_TO_ADD}."
    )
    return Finding("scatter", OK, message, chance)


def _strength_is_uncertain(subject: Subject) -> bool:
    case = subject.case
    if case.uncertainty is None:
        return False
    of_strength = {"scale", *case.shaking().strength_powers()}
    names = (name.removeprefix("excitation.") for name in case.uncertainty.parameters)
    return not of_strength.isdisjoint(names)


def _with_uncertain_strength(subject: Subject) -> float:
    scorer = subject.for_searching
    evaluation = evaluate(scorer.case, subject.devices, scorer.fidelity)
    factors = scatter_factors(_EXAMPLE, _NORMAL_SCORES).tolist()
    logs = [evaluation.scaled(factor).estimate().log_probability for factor in factors]
    return float(softmax(-(_NORMAL_SCORES**2) / 2) @ np.exp(logs))


def _of_records(subject: Subject) -> Finding:
    nearest = [_nearest_limit(subject, record) for record in subject.case.records]
    failures = sum(ratio >= 1 for ratio, _ in nearest)
    worst = max(range(len(nearest)), key=nearest.__getitem__)
    ratio, response = nearest[worst]
    what = f"takes the {response} to {percent(ratio)} of its limit"
    if math.isinf(ratio):
        what = "collapses the building"
    message = (
        f"In time histories, {failures or 'none'} of {counted(len(nearest), 'record')} "
        f"{'pass' if failures > 1 else 'passes'} a limit. The worst, "
        f"{subject.case.records[worst].name}, {what}."
    )
    chance, sentence = _with_their_scatter(subject)
    level = OK
    if failures or (chance or 0) > LARGE:
        level = CAUTION
    if subject.case.target is not None and (chance or 0) > subject.case.target:
        level = FAIL
    return Finding("scatter", level, f"{message} {sentence}".strip(), chance)


def _nearest_limit(subject: Subject, record: Record) -> tuple[float, str]:
    """Return the largest peak over its limit, and which response that is, in words."""
    run = record_history(
        subject.case, subject.devices, record.scaled(subject.case.scale), keep=False
    )
    if run.collapse_time is not None:
        return math.inf, ""
    ratios = {name: run.peaks[name] / limit for name, limit in subject.limits.items()}
    name = max(ratios, key=ratios.__getitem__)
    return ratios[name], response_in_words(name)


def _with_their_scatter(subject: Subject) -> tuple[float | None, str]:
    """Return the mean of the probabilities under each record's own spectrum, and a sentence."""
    case = subject.nominal.case
    assert subject.chance is not None
    if case.shaking().alternatives:
        return subject.chance.probability, "The chance of failure includes their scatter."
    if len(subject.case.records) == 1:
        return None, "One record says nothing of the scatter between earthquakes: use several."
    scattered = case.shaking().with_scatter()
    if not scattered.alternatives:
        return None, "For the chance with their scatter, leave out `fit` and set `scatter = true`."
    evaluation = evaluate(
        replace(case, excitation=scattered), subject.devices, subject.nominal.fidelity
    )
    chance = math.exp(evaluation.estimate().log_probability)
    return chance, (
        f"With their scatter, the chance of failure is about {odds(chance)}: set "
        "`scatter = true` in [excitation] to design for that."
    )
