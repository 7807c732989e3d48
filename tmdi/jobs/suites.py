"""A study's suite of records, with what the building does under it."""

from dataclasses import dataclass, replace
from typing import Any

from tmdi._checks import Array
from tmdi._display import distinct
from tmdi._runtime.workers import Workers
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.evaluations.recorded import RecordedEvaluation
from tmdi.assessment.objective import FirstPassage
from tmdi.assessment.problem import nominal_warnings, single_case
from tmdi.assessment.summary import case_warnings
from tmdi.errors import InputError, warn
from tmdi.excitation.earthquake.record import Record
from tmdi.excitation.earthquake.suite import Suite
from tmdi.jobs.study import Study
from tmdi.jobs.study_parts import case_name, problem_of, records_of, scale_of
from tmdi.models.devices.device import Device
from tmdi.models.signals import Signal


@dataclass(frozen=True, eq=False, kw_only=True)
class SuiteRuns:
    """The records of a suite in one load case, and the peaks under them.

    Attributes:
        strength: The load case's own factor, which the `records` and `scales` hold.
        peaks: A row a record, and a column for each of the `signals`.
        collapses: The names of the records under which the building collapses.
        direction: The worst for all records together, in rad from x, if it was sought.
    """

    suite: Suite
    strength: float
    records: tuple[Record, ...]
    devices: tuple[Device, ...]
    signals: tuple[Signal, ...]
    limits: dict[str, float]
    peaks: Array
    collapses: tuple[str, ...]
    direction: float | None

    @property
    def names(self) -> list[str]:
        return distinct([record.name for record in self.records])

    @property
    def scales(self) -> list[float]:
        return [self.strength * scale for scale in self.suite.scales]

    def responses(self) -> list[dict[str, Any]]:
        """Return each response's keys in JSON, which are its columns in a table."""
        return [
            {
                "name": signal.name,
                "unit": signal.unit,
                "mean": float(peaks.mean()),
                "max": float(peaks.max()),
                "limit": self.limits.get(signal.name),
            }
            for signal, peaks in zip(self.signals, self.peaks.T, strict=True)
        ]


def suite_of(study: Study) -> Suite:
    if not isinstance(study.source, Suite):
        which = f"the case {case_name(study)!r}" if study.cases else "the study"
        raise InputError(
            f"{which} has no suite: give its design spectrum one, as "
            'suite = { files = "pool/*.AT2", count = 11 }'
        )
    return study.source


def run_suite(study: Study, devices: tuple[Device, ...], workers: Workers) -> SuiteRuns:
    """Run the records of a study that has one load case at most."""
    suite = suite_of(study)
    method = replace(study.method, estimator="records")
    case = single_case(
        study.structure,
        study.excitation,
        study.limits,
        devices,
        method=method,
        objective=FirstPassage(problem_of(study).first.acceptance),
    )
    case = replace(case, scale=scale_of(study))
    evaluation = evaluate(case, devices, workers=workers)
    assert isinstance(evaluation, RecordedEvaluation)
    limits = evaluation.limited.every
    names = tuple(dict.fromkeys([*evaluation.system.table.listed, *limits]))
    found = evaluation.peak_table(names)
    collapses = [
        one.name for one, near in zip(case.records, found.nearness, strict=True) if near >= 1
    ]
    warn([*case_warnings(case), *nominal_warnings("each history", devices)])
    if collapses:
        warn(
            [f"the building collapses under {', '.join(collapses)}: the peaks are those until then"]
        )
    return SuiteRuns(
        suite=suite,
        strength=case.scale,
        records=records_of(study),
        devices=devices,
        signals=evaluation.system.outputs(names).signals,
        limits=limits,
        peaks=found.values,
        collapses=tuple(collapses),
        direction=evaluation.direction,
    )
