"""Real earthquakes differ from one another more than the model's random motions do."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import softmax

from tmdi._display import about, counted, percent
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.records import record_history
from tmdi.assessment.scatter import Scatter, scatter_factors
from tmdi.design_review.finding import CAUTION, FAIL, OK, Finding, found
from tmdi.design_review.subject import Subject
from tmdi.design_review.target import LARGE
from tmdi.excitation.earthquake.record import Record
from tmdi.models.words import response_in_words
from tmdi.uncertainty.samples import uncertain_strengths

_EXAMPLE = Scatter("lognormal", cov=0.3)
_NORMAL_SCORES = np.linspace(-4, 7, 34)
_HOW_TO_ADD = (
    'To allow for the scatter, add `scale = { distribution = "lognormal", cov = 0.3 }` to '
    "[uncertainty], "
    "or use a design spectrum or records with `scatter = true`."
)
_LEFT_OUT = "Real earthquakes vary more than the calculation allows for, so the risk is higher."


def scatter_finding(subject: Subject) -> Finding | None:
    if subject.chance is None or subject.case.is_wind:
        return None
    if subject.case.records:
        return _of_records(subject)
    if subject.case.is_real:
        statement = (
            "The chance of failure allows for real records that are scaled to the spectrum. That "
            "model is good to a factor of about 2 down to a chance of 2 %, and is extrapolated "
            "below."
        )
        advice = "To confirm the chance of failure, give a `suite` of records."
        return found("scatter", OK, statement, value=subject.chance.probability, advice=advice)
    if (chance := subject.real_chance) is not None:
        return found(
            "scatter",
            _level(subject, chance),
            "Under real records of this spectrum, the chance of failure is "
            f"{_about(subject, chance)}. They scatter more than the model's motions, and a device "
            "gains less under them.",
            value=chance,
            summary=_LEFT_OUT,
            advice="To design for real records, set `scatter = true` in [excitation].",
        )
    if uncertain_strengths(subject.case):
        message = (
            "The strength of the shaking scatters as [uncertainty] says, and that is included."
        )
        return Finding("scatter", OK, message, subject.chance.probability)
    statement = (
        "The design is not checked under real earthquakes. They scatter more than these motions, "
        "which share one spectrum."
    )
    if subject.nominal.by_formula():  # Otherwise each strength would need a simulation.
        chance = _with_uncertain_strength(subject)
        varied = _about(subject, chance)
        statement += f" If their strength varied by 30 %, the chance of failure would be {varied}."
    return found("scatter", CAUTION, statement, value=chance, summary=_LEFT_OUT, advice=_HOW_TO_ADD)


def _about(subject: Subject, chance: float) -> str:
    return about(chance, subject.case.target)


def _level(subject: Subject, chance: float) -> str:
    if subject.case.target is None:
        return CAUTION if chance > LARGE else OK
    return FAIL if chance > subject.case.target else OK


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
    if check:
        collapses = math.isinf(ratio)
        return _beside_their_verdict(subject, message, failures=failures, collapses=collapses)

    chance, sentence, advice = _with_their_scatter(subject)
    level = _level(subject, chance or 0)
    if level == OK and (failures or chance is None or chance > LARGE):
        level = CAUTION
    statement = f"{message} {sentence}"
    return found("scatter", level, statement, value=chance, summary=_LEFT_OUT, advice=advice)


def _beside_their_verdict(
    subject: Subject, statement: str, *, failures: int, collapses: bool
) -> Finding:
    """The target has been judged by these very records."""
    assert subject.chance is not None
    chance = subject.chance.probability
    level = CAUTION if collapses or (failures and not subject.case.has_target) else OK
    outcome = "collapses the building" if collapses else "takes the building past a limit"
    summary = f"At least one of the earthquakes that were tried {outcome}."
    if len(subject.case.records) == 1:
        statement += " One record says nothing of the scatter between earthquakes."
        return found("scatter", CAUTION, statement, value=chance, summary=_LEFT_OUT)
    usual = subject.real_chance
    if usual is None:
        return found("scatter", level, statement, value=chance, summary=summary)
    statement += f" Under records with the usual scatter, expect {_about(subject, usual)}."
    if not chance <= (subject.case.target or 0) < usual:
        return found("scatter", level, statement, value=usual, summary=summary)
    return found(
        "scatter",
        CAUTION,
        f"{statement} That misses the target. Records that are few, or selected for their fit, "
        "scatter too little.",
        value=usual,
        summary=summary if collapses else _LEFT_OUT,
        advice="Use more records, or leave out `count`.",
    )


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


def _with_their_scatter(subject: Subject) -> tuple[float | None, str, str]:
    """Return the mean probability under each record's own spectrum, a sentence, and advice."""
    case = subject.nominal.case
    assert subject.chance is not None
    if case.shaking().alternatives or case.is_real:
        return subject.chance.probability, "The chance of failure includes their scatter.", ""
    if (chance := subject.real_chance) is not None:
        return chance, f"Under real records of the spectrum, expect {_about(subject, chance)}.", ""
    if len(subject.case.records) == 1:
        return (
            None,
            "One record says nothing of the scatter between earthquakes.",
            "Use several records.",
        )
    scattered = case.shaking().with_scatter()
    if not scattered.alternatives:
        advice = "To check it, leave out `fit` and set `scatter = true`."
        return None, "The chance of failure with their scatter is not checked.", advice
    evaluation = evaluate(
        replace(case, excitation=scattered), subject.devices, subject.nominal.fidelity
    )
    chance = math.exp(evaluation.estimate().log_probability)
    sentence = f"With their scatter, the chance of failure is {_about(subject, chance)}."
    return (
        chance,
        sentence,
        'To design for the scatter of real records, set `estimator = "records"` in [method].',
    )
