"""What is known of a structure with given devices."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from tmdi._checks import Array, choice, non_negative, positive, suggestion
from tmdi._display import Brief, Tabular, number
from tmdi.assessment.acceptance import BY_PROBABILITY, RecordCheck
from tmdi.assessment.objective import SMALLEST_VALUE, FirstPassage, Objective
from tmdi.assessment.wind_check import WindCheck
from tmdi.errors import InputError
from tmdi.models.devices.device import Device
from tmdi.models.signals import Signal
from tmdi.reliability.formula import known_duration, log_probability, peak_factor
from tmdi.reliability.intervals import Simulation
from tmdi.reliability.mixture import mixed_log_probability

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, slots=True)
class Response:
    """One response's stationary statistics, in `unit`. What does not apply is None.

    Attributes:
        name: As "drift_3" or "stroke".
        unit: The SI unit, as "m" or "m/s^2", or "1" for a ratio.
        std: The standard deviation.
        frequency: The root mean square frequency, in rad/s.
        bandwidth: Taflanidis and Beck's q: for a light oscillator, its damping ratio.
        limit: The limit on its size.
        rice_rate: How often it crosses that limit, in 1/s.
        temporal_factor: The share of those crossings that begin a clump.
        spatial_factor: The share of those at which no other limit is passed already. None, with a
            `rate` of zero, where the response's own rate is under a millionth of the largest.
        rate: The product of the three: its part of the failure rate, in 1/s. Where that rate is
            simulated, it is the part that this response begins.
        share: That part over the whole, which is right even where the rates underflow.
        objective: The criterion's value for this response alone, such as its peak gain.
        mean: In wind, the size of its mean, about which the `std` is. Under a transient excitation,
            the largest size of its mean. `std` is then the largest over time, and the rates are
            means over time.
        exposure: Under a transient excitation, the equivalent time at that `std`, in s.
        peak: For a nonlinear model, the median of its largest size in the simulated earthquakes. It
            then has no other statistic but its `share`, which is of the failures that it begins;
            and in wind its mean and standard deviation.
    """

    name: str
    unit: str
    std: float | None = None
    frequency: float | None = None
    bandwidth: float | None = None
    limit: float | None = None
    rice_rate: float | None = None
    temporal_factor: float | None = None
    spatial_factor: float | None = None
    rate: float | None = None
    share: float | None = None
    objective: float | None = None
    mean: float | None = None
    exposure: float | None = None
    peak: float | None = None

    def median_peak(self, duration: float) -> float | None:
        """Return the median of its largest size in `duration` seconds of shaking.

        None if the response is too rough for the crossing formula (its frequency is infinite),
        or has a pulse's mean. For a nonlinear model it is `peak`, which is for the simulated
        duration.

        Args:
            duration: In s.

        Returns:
            The peak in the response's `unit`, or None.
        """
        positive("duration", duration)
        if self.peak is not None:
            return self.peak
        if self.std == 0:
            return self.mean or 0.0
        if not (self.std and self.frequency and self.bandwidth):
            return None
        if (self.mean and self.exposure) or math.isinf(self.frequency):
            return None
        exposure = min(self.exposure or duration, duration)
        mean = self.mean or 0.0
        factor = peak_factor(self.frequency, self.bandwidth, exposure, mean=mean / self.std)
        return mean + self.std * float(factor)


def responses_from_columns(
    signals: Sequence[Signal], columns: Mapping[str, list[Any]]
) -> dict[str, Response]:
    """Return responses by name, from a list for each field. A list that ends early leaves None.

    Building them one by one would take a fifth of an assessment's time, so each field is set in all
    of them at once.
    """
    names = [signal.name for signal in signals]
    columns = {"name": names, "unit": [signal.unit for signal in signals], **columns}
    nothing = [None] * len(names)
    responses = [object.__new__(Response) for _ in names]
    for name in Response.__slots__:
        set_field = getattr(Response, name).__set__
        list(map(set_field, responses, columns.get(name, []) + nothing))
    return dict(zip(names, responses, strict=True))


def response_record(response: Response) -> dict[str, Any]:
    """Return a response's keys in JSON, which are its columns in a table."""
    return {
        "name": response.name,
        "unit": response.unit,
        "std": response.std,
        "frequency": response.frequency,
        "bandwidth": response.bandwidth,
        "limit": response.limit,
        "rice_rate": response.rice_rate,
        "temporal_factor": response.temporal_factor,
        "spatial_factor": response.spatial_factor,
        "rate": response.rate,
        "share": response.share,
        "objective": response.objective,
        "mean": response.mean,
        "exposure": response.exposure,
        "peak": response.peak,
    }


@dataclass(frozen=True, eq=False, repr=False)
class Course(Brief):
    """How the responses and the failure rate vary under a `Transient` excitation.

    Attributes:
        times: In s.
        std, mean: Each response over those times, by name.
        rate: The failure rate in 1/s, or None without limits.
    """

    times: Array
    std: dict[str, Array]
    mean: dict[str, Array]
    rate: Array | None

    def share_until(self, time: float) -> float:
        """Return the share of the rate's integral that has passed by a time.

        Args:
            time: In s.

        Returns:
            A number from 0 to 1.
        """
        if self.rate is None or not self.rate.any():
            return 1.0
        passed = np.append(0, np.cumsum(self.rate[1:] + self.rate[:-1]))
        return float(np.interp(time, self.times, passed) / passed[-1])


@dataclass(frozen=True)
class Reduction:
    """How many `modes` were kept, and the relative `change` in the objective with twice as many."""

    modes: int
    change: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Spread(Brief):
    """The distribution of the failure probability, or of another objective, over what is uncertain.

    Attributes:
        log_mean: The natural logarithm of `mean`.
        standard_error: Of the mean.
        of_probability: Whether the quantity is the failure probability.
        quantiles: Its value at 1 %, 99 % and every 5 % between, by that level.
        loss_index: The nominal value over the mean (Xu et al. 2021).
        samples: How many were drawn.
        effective_samples: How many equal samples would make up the mean as evenly.
        impossible: The probability of the cases that are left out, as with a negative stiffness.
        sensitivity: The first-order and total Sobol index of each variable, for the logarithm.
    """

    log_mean: float
    standard_error: float
    of_probability: bool
    quantiles: dict[float, float]
    loss_index: float
    samples: int
    effective_samples: float
    impossible: float
    sensitivity: dict[str, tuple[float, float]] | None = None

    @property
    def mean(self) -> float:
        """The mean failure probability, or the mean objective."""
        return math.exp(self.log_mean)

    def _caption(self) -> str:
        return f"a mean of {self.mean:.4g}"


@dataclass(frozen=True, kw_only=True, repr=False)
class Assessment(Tabular):
    """The responses, failure rate and objective of a structure with given devices.

    Attributes:
        devices: The devices, which are none for the bare structure.
        ratios: Each device's ratios on this structure.
        criterion: The objective that was evaluated.
        log_objective: The natural logarithm of `objective`.
        log_rate: The natural logarithm of `rate`, which stays finite when that underflows.
        responses: Those that have a limit or that the objective judges.
        demands: Each device's stroke and forces, limited or not.
        route: How the statistics were computed. It is "simulation" for a nonlinear model.
        reduction: The effect of modal reduction, if the structure is reduced.
        course: The responses and the rate over time, if the excitation is transient.
        uncertainty: The distribution over uncertain parameters. The rest is then nominal.
        warnings: Why the result may not be trusted, if it may not.
        simulation: The true failure probability. A nonlinear model has it, and so has a linear one
            under the estimator "simulation". The best of some `Designs` has it in any case.
        duration: If that is the answer, the seconds that it is for. The `rate` is then the steady
            one that would give it.
        log_formula_rate: For a linear model, the formula's `log_rate` is then kept here.
        direction: If the worst direction of shaking was sought, its angle from x in rad.
        log_rates_by_record: If the formula's probability is averaged over the scatter of records,
            the `log_rate` under each, for its failures spread over the common duration. `rate` is
            then the steady one that gives the mean probability in that duration.
        cases: With load cases or property factors, the result of each case. Every other field but
            `devices`, `ratios` and `warnings` is then that of the governing one.
        governing: The name of the case whose probability is largest beside its target.
        records: Under the estimator "records", what each record does. The `simulation` is then the
            fit to their capacities, and the `route` is "records".
        log_whole_probability: For real records, and for a design spectrum with `scatter`, the
            logarithm of the chance of failure in one earthquake, which has no steady rate.
        wind: In wind, the expected peaks and any check of comfort.
    """

    devices: tuple[Device, ...]
    ratios: tuple[dict[str, float], ...]
    criterion: Objective
    log_objective: float
    log_rate: float | None = None
    responses: tuple[Response, ...] = ()
    demands: tuple[Response, ...] = ()
    route: str | None = None
    reduction: Reduction | None = None
    course: Course | None = field(default=None, compare=False, repr=False)
    uncertainty: Spread | None = None
    warnings: tuple[str, ...] = ()
    simulation: Simulation | None = None
    duration: float | None = None
    direction: float | None = None
    log_formula_rate: float | None = None
    log_rates_by_record: tuple[float, ...] = ()
    cases: "tuple[CaseResult, ...]" = ()
    governing: str | None = None
    _inputs: str | None = field(default=None, compare=False)
    records: RecordCheck | None = None
    log_whole_probability: float | None = None
    wind: WindCheck | None = None
    _shaken_for: float | None = field(default=None, compare=False)

    @property
    def estimator(self) -> str:
        """It is "simulation" or "records" if the `rate` is the `simulation`'s; else "formula"."""
        if self.records:
            return "records"
        return "simulation" if self.duration and self.simulation else "formula"

    @property
    def acceptance(self) -> str:
        """What the building is judged by: "probability", or its "mean" or "worst" peaks."""
        check = self.records or self.wind
        return check.acceptance if check else BY_PROBABILITY

    @property
    def demand_ratio(self) -> float | None:
        """Under the acceptance "mean" or "worst", the largest such peak over its limit.

        In wind, it is the mean of that over anything that is uncertain.
        """
        check = self.records or self.wind
        if check is None or check.demand_ratio is None:
            return None
        is_of_peaks = (
            isinstance(self.criterion, FirstPassage) and not self.criterion.is_failure_rate
        )
        return self.uncertainty.mean if self.uncertainty and is_of_peaks else check.demand_ratio

    @property
    def objective(self) -> float:
        """The value of the criterion."""
        return math.exp(self.log_objective)

    @property
    def rate(self) -> float | None:
        """The failure rate in 1/s, or None without an excitation and limits."""
        return None if self.log_rate is None else math.exp(self.log_rate)

    def failure_probability(self, duration: float | None = None) -> float:
        """Return 1 - exp(-rate duration): the chance of failure in so many seconds of shaking.

        A transient excitation ends: a longer `duration` than its own adds nothing. A
        simulated answer holds only for the duration that was simulated. Real records, and a design
        spectrum with `scatter`, give the chance in one whole earthquake for any `duration`.

        Args:
            duration: In s. By default it is the one that the job was given, or else the
                excitation's own. With load cases, it is the governing one's.

        Returns:
            A number from 0 to 1.
        """
        return math.exp(log_failure_probability(self, duration))

    def response(self, name: str) -> Response:
        """Return one of the `responses` or `demands`.

        Args:
            name: As "drift_3" or "stroke".

        Returns:
            The `Response`.
        """
        known = {response.name: response for response in self.demands + self.responses}
        if name not in known:
            raise InputError(f"there is no response {name!r}: {suggestion(name, known)}")
        return known[name]

    def case(self, name: str) -> "CaseResult":
        """Return the result of one load case.

        Args:
            name: The case's.

        Returns:
            The `CaseResult`.
        """
        if not self.cases:
            raise InputError("this result has no load cases: give the job `cases`")
        by_name = {case.name: case for case in self.cases}
        return by_name[choice("load case", name, by_name)]

    def _shown(self) -> dict[str, Any]:
        shown = super()._shown().items()
        others = {name: one for name, one in shown if not name.startswith(("ratios", "log_"))}
        return {"devices": self.devices, "objective": self.objective, "rate": self.rate} | others

    def _caption(self) -> str:
        mean = f", and a mean of {self.uncertainty.mean:.4g}" if self.uncertainty else ""
        return f"{self.criterion}: {self.objective:.4g}{mean}"

    def to_pandas(self) -> "pandas.DataFrame":
        """Return the responses as a table in SI units: a row each, in each load case."""
        import pandas

        if self.cases:
            tables = [
                part.to_pandas().assign(case=case.name, properties=properties)
                for case in self.cases
                for properties, part in parts_of_case(case).items()
            ]
            return pandas.concat(tables, ignore_index=True)
        return pandas.DataFrame([response_record(response) for response in self.responses])


@dataclass(frozen=True, kw_only=True, repr=False)
class CaseResult(Brief):
    """How a design does in one load case.

    Attributes:
        name: The case's.
        target: The failure probability to stay under, or None.
        duration: Of the case's shaking, in s.
        log_probability: The natural logarithm of `probability`.
        assessment: The building under this case alone: with property factors, at the worse bound.
        properties: Which bound that is, "lower" or "upper"; or None.
        by_properties: The assessment at each of the two bounds.
        check: The simulation by which `verify` or `review` judged the case, if one did.
    """

    name: str
    target: float | None
    duration: float | None
    log_probability: float | None
    assessment: Assessment
    properties: str | None = None
    by_properties: dict[str, Assessment] = field(default_factory=dict)
    check: Simulation | None = None

    @property
    def probability(self) -> float | None:
        """What is set against the target: the `check`, or else the mean, or else the nominal."""
        return None if self.log_probability is None else math.exp(self.log_probability)

    @property
    def failure_probability(self) -> float | None:
        """That of the `assessment` in the case's duration, at nominal values."""
        if self.duration is None or self.assessment.log_rate is None:
            return None
        return self.assessment.failure_probability(self.duration)

    @property
    def acceptance(self) -> str:
        """What the case is judged by: "probability", "mean" or "worst"."""
        return self.assessment.acceptance

    @property
    def demand_ratio(self) -> float | None:
        """Under the acceptance "mean" or "worst", the largest such peak over its limit."""
        return self.assessment.demand_ratio

    @property
    def met(self) -> bool | None:
        """Whether the `probability` is at most the target, or the peaks are accepted.

        It is None without a target, and where a simulation saw no failure but ended too soon.
        """
        if self.demand_ratio is not None:
            return self.demand_ratio <= 1
        if self.target is None or self.probability is None:
            return None
        if self.probability <= self.target:
            return True
        simulation = self.check or self.assessment.simulation
        return None if simulation and simulation.upper_bound else False

    def _shown(self) -> dict[str, Any]:
        others = {name: one for name, one in super()._shown().items() if name != "log_probability"}
        return {"name": self.name, "probability": self.probability, "met": self.met} | others

    def _caption(self) -> str:
        return f"{self.name}: {number(self.probability)}"


def parts_of_case(case: CaseResult) -> dict[str | None, Assessment]:
    """Return its assessment at each bound of the properties, or else the only one."""
    return dict(case.by_properties.items()) or {None: case.assessment}


def governing_case(result: Assessment) -> CaseResult | None:
    return None if result.governing is None else result.case(result.governing)


def duration_of(result: Assessment, without_cases: float | None) -> float | None:
    """Return the duration that a result's own figures are for."""
    case = governing_case(result)
    return without_cases if case is None else case.duration


def in_governing_case_of(result: Assessment, other: Assessment) -> Assessment:
    """Return another assessment in the load case that governs this one, so that the two compare."""
    if result.governing is None or not other.cases:
        return other
    return other.case(result.governing).assessment


def log_ratio(case: CaseResult) -> float | None:
    """Return the logarithm of its probability over its target, which is 1 if it has none.

    Under the acceptance "mean" or "worst", it is that of the peak over its limit.
    """
    if case.demand_ratio is not None:
        return math.log(max(case.demand_ratio, SMALLEST_VALUE))
    if case.log_probability is None:
        return None
    return case.log_probability - math.log(case.target or 1)


def own_duration(result: Assessment) -> float | None:
    """Return the duration of the shaking that it was assessed under, if it has one."""
    return duration_of(result, result._shaken_for or result.duration)


def given_or_own(given: float | None, own: float | None) -> float:
    duration = own if given is None else non_negative("duration", given)
    if duration is None:
        raise InputError(
            "this result does not know how long its shaking lasts: give a duration in s, as "
            "failure_probability(15.0)"
        )
    return duration


def assessed_fields(result: Assessment) -> dict[str, Any]:
    return {one.name: getattr(result, one.name) for one in fields(Assessment)}


def log_failure_probability(result: Assessment, duration: float | None) -> float:
    if result.log_rate is None:
        if result.demand_ratio is not None:
            raise InputError("this nonlinear model was judged by its peaks alone: `verify` it")
        raise InputError("a failure probability needs an excitation and limits: give both")
    if duration is not None:
        non_negative("duration", duration)
    if result.log_whole_probability is not None:
        return result.log_whole_probability
    duration = given_or_own(duration, own_duration(result))
    if result.simulation and result.estimator == "simulation":
        check_simulated_duration(result.duration, duration)
        return result.simulation.log_probability
    if result.course:
        duration = result.course.times[-1] * result.course.share_until(duration)
    if result.log_rates_by_record:
        return mixed_log_probability(result.log_rates_by_record, duration)
    return float(log_probability(result.log_rate, duration))


def check_simulated_duration(simulated: float | None, asked: float) -> None:
    if simulated is not None and not math.isclose(simulated, asked, rel_tol=1e-6):
        raise InputError(
            f"a simulated probability has no steady failure rate, and this one was simulated for "
            f"{simulated:g} s: assess it again with duration={asked:g}"
        )


def log_expected_probability(result: Assessment, duration: float) -> float:
    """Return the logarithm of the mean failure probability, or without one of the nominal."""
    if result.uncertainty and result.uncertainty.of_probability:
        return result.uncertainty.log_mean
    return log_failure_probability(result, duration)


def expected_probability(result: Assessment, duration: float | None) -> float:
    """Return that probability. With load cases, it is the governing one's in its own duration."""
    return math.exp(log_expected_probability(result, known_duration(duration_of(result, duration))))
