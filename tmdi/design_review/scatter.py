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
from tmdi.uncertainty.samples import uncertain_strengths

_EXAMPLE = Scatter("lognormal", cov=0.3)
_NORMAL_SCORES = np.linspace(-4, 7, 34)
_HOW_TO_ADD = (
    'add `scale = { distribution = "lognormal", cov = 0.3 }` to [uncertainty], or use a design '
    "spectrum or records with `scatter = true`"
)


def scatter_finding(subject: Subject) -> Finding | None:
    if subject.chance is None or subject.case.is_wind:
        return None
    if subject.case.records:
        return _of_records(subject)
    if subject.case.is_real:
        message = (
            "The chance of failure allows for real records that are scaled to the spectrum. That "
            "model is good to a factor of about 2 down to a chance of 2 %, and is extrapolated "
            "below: to confirm it, give a `suite` of records."
        )
        return Finding("scatter", OK, message, subject.chance.probability)
    if (chance := subject.real_chance) is not None:
        return Finding("scatter", _level(subject, chance), _under_real_records(chance), chance)
    if uncertain_strengths(subject.case):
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


def _level(subject: Subject, chance: float) -> str:
    if subject.case.target is None:
        return CAUTION if chance > LARGE else OK
    return FAIL if chance > subject.case.target else OK


def _under_real_records(chance: float) -> str:
    return (
        f"Under real records of this spectrum, the chance of failure is about {odds(chance)}. They "
        "scatter more than the model's motions, and a device gains less under them. To design for "
        "that, set `scatter = true` in [excitation]."
    )


def _with_uncertain_strength(subject: Subject) -> float:
    scorer = subject.for_searching
    evaluation = evaluate(scorer.case, subject.devices, scorer.fidelity)
    factors = scatter_factors(_EXAMPLE, _NORMAL_SCORES).tolist()
    logs = [evaluation.scaled(factor).estimate().log_probability for factor in factors]
    return float(softmax(-(_NORMAL_SCORES**2) / 2) @ np.exp(logs))


def _of_records(subject: Subject) -> Finding:
    assert subject.chance is not None
    if check := subject.chance.records:
        nearest = list(zip(check.ratios, check.nearest, strict=True))
    else:
        nearest = [_nearest_limit(subject, record) for record in subject.case.records]
    failures = sum(ratio >= 1 for ratio, _ in nearest)
    worst = max(range(len(nearest)), key=nearest.__getitem__)
    ratio, response = nearest[worst]
    what = "collapses the building"
    if math.isfinite(ratio):
        what = f"takes the {response_in_words(response)} to {percent(ratio)} of its limit"
    message = (
        f"In time histories, {failures or 'none'} of {counted(len(nearest), 'record')} "
        f"{'pass' if failures > 1 else 'passes'} a limit. The worst, "
        f"{subject.case.records[worst].name}, {what}."
    )
    if check:  # The target has been judged by these very records.
        is_unexpected = failures and not subject.case.has_target
        level = CAUTION if is_unexpected or math.isinf(ratio) else OK
        usual = subject.real_chance
        if usual is None:
            return Finding("scatter", level, message, subject.chance.probability)
        message += (
            f" Under records with the usual scatter about the spectrum, expect {odds(usual)}."
        )
        if subject.chance.probability <= (subject.case.target or 0) < usual:
            level = CAUTION
            message += (
                " That misses the target. Records that are few, or selected for their fit, scatter "
                "too little: use more, or leave out `count`."
            )
        return Finding("scatter", level, message, usual)

    chance, sentence = _with_their_scatter(subject)
    level = _level(subject, chance or 0)
    if level == OK and (failures or (chance or 0) > LARGE):
        level = CAUTION
    return Finding("scatter", level, f"{message} {sentence}".strip(), chance)


def _nearest_limit(subject: Subject, record: Record) -> tuple[float, str]:
    """Return the largest peak over its limit, and which response that is."""
    run = record_history(
        subject.case, subject.devices, record.scaled(subject.case.scale), keep=False
    )
    if run.collapse_time is not None:
        return math.inf, ""
    ratios = {name: run.peaks[name] / limit for name, limit in subject.limits.items()}
    name = max(ratios, key=ratios.__getitem__)
    return ratios[name], name


def _with_their_scatter(subject: Subject) -> tuple[float | None, str]:
    """Return the mean of the probabilities under each record's own spectrum, and a sentence."""
    case = subject.nominal.case
    assert subject.chance is not None
    if case.shaking().alternatives or case.is_real:
        return subject.chance.probability, "The chance of failure includes their scatter."
    if (chance := subject.real_chance) is not None:
        return chance, f"Under real records of the spectrum, expect about {odds(chance)}."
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
        f"With their scatter, the chance of failure is about {odds(chance)}: to design for that, "
        'set `estimator = "records"` in [method].'
    )
