"""Load cases: as an engineer states them, and with everything filled in."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, Any

from tmdi._checks import assign, choice, instance, positive, within
from tmdi._runtime.fingerprint import Key
from tmdi.assessment.acceptance import ACCEPTANCES, BY_PROBABILITY
from tmdi.assessment.scatter import Uncertainty
from tmdi.errors import InputError
from tmdi.excitation.base import Excitation
from tmdi.excitation.earthquake.hazard import Hazard
from tmdi.excitation.earthquake.measures import Level
from tmdi.excitation.earthquake.record import Record
from tmdi.models.devices.device import Device
from tmdi.models.structures.structure import Structure
from tmdi.models.system import System
from tmdi.reliability.comfort import Comfort, acceleration_limits
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method

if TYPE_CHECKING:
    from tmdi.assessment.objective import Objective
    from tmdi.excitation.wind.forces import SteadyWind

BASE_CASE = "base case"
"""The name of the only case, where there are property factors but no load cases."""

OWN_RETURN_PERIOD = (
    "a load case's return_period is read from a seismic hazard curve, which says nothing of wind: "
    'give it to the wind itself, as excitation = { return_period = "1 year" }'
)

_SCALES = (1e-6, 1e6)


@dataclass(frozen=True, eq=False)
class LoadCase:
    """An earthquake or a wind, with its limits and target. What it leaves out is the job's own.

    Attributes:
        name: What tables and messages call it.
        excitation: The ground motion, or the wind.
        scale: A factor on that motion, or on the wind's forces. Cases that differ only in this, and
            in the values of their limits, share one solution of a linear model.
        return_period: In years. The motion is scaled to the `hazard`'s level for it, in place of
            a `scale`.
        hazard: The site's hazard curve, which only a `return_period` needs.
        limits: What counts as failure. They replace all of the job's own.
        duration: Of the shaking, in s.
        target: The failure probability to stay under.
        acceptance: Under real records, "mean" or "worst" to judge the case as codes do, in place
            of a target; or "probability". Wind has "mean" too. By default it is that of the
            objective, or "mean" for a comfort limit without a target.

    Example:
        >>> import tmdi
        >>> frame = tmdi.ShearFrame(masses=[5e5] * 6, stiffnesses=4e8, damping=0.03, heights=3.5)
        >>> quake = tmdi.Eurocode8(pga=3.0, ground="C", duration=15)
        >>> frequent = tmdi.Limits(drift_ratio=0.005)
        >>> cases = [
        ...     tmdi.LoadCase("frequent", scale=0.25, limits=frequent, target=0.2),
        ...     tmdi.LoadCase("rare", limits=tmdi.Limits(drift_ratio=0.02), target=0.005),
        ... ]
        >>> result = tmdi.assess(frame, quake, cases=cases)
        >>> result.governing, [case.met for case in result.cases]
        ('rare', [True, False])
    """

    name: str = ""
    _: KW_ONLY
    excitation: Excitation | None = None
    scale: float | None = None
    return_period: float | None = None
    hazard: Hazard | None = None
    limits: Limits | None = None
    duration: float | None = None
    target: float | None = None
    acceptance: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError('a load case needs a name: give it one, such as "rare"')
        check_loading(self.excitation, self.limits, self.duration)
        if self.target is not None:
            assign(self, target=checked_target(self.target))
        if self.acceptance is not None:
            choice("acceptance", self.acceptance, ACCEPTANCES)
        if self.scale is not None:
            assign(self, scale=float(within("scale", self.scale, *_SCALES)))
        if self.return_period is None:
            if self.hazard is not None:
                raise InputError("a load case's hazard is for its return_period: give one")
            return
        positive("return_period", self.return_period)
        if self.scale is not None:
            raise InputError("both scale and return_period are given: keep one of them")
        if self.excitation is not None and self.excitation.is_wind:
            raise InputError(OWN_RETURN_PERIOD)
        if self.hazard is None:
            raise InputError("a return_period needs the site's hazard curve: give the hazard")
        instance("the hazard", self.hazard, Hazard, "a Hazard, from read_hazard")


def check_loading(excitation: object, limits: object, duration: object) -> None:
    if excitation is not None:
        example = "one such as CloughPenzien, or a ShapingFilter around a control system"
        instance("the excitation", excitation, Excitation, example)
    if limits is not None:
        instance("the limits", limits, Limits, "a Limits")
    if duration is not None:
        positive("duration", duration)


def checked_target(target: object) -> float:
    probability = positive("the target", target)
    if probability >= 1:
        raise InputError(
            f"the target is a probability, and must be below 1: for {probability:g} % write "
            f"{probability / 100:g}"
        )
    return probability


@dataclass(frozen=True, eq=False, kw_only=True)
class Case:
    """A building under one load case: all that an evaluation needs but the devices.

    Attributes:
        nonlinear: Whether everything is simulated from rest. That is so if the structure yields or
            any of the devices that are compared is nonlinear, and then for the linear ones too.
        name: Empty where the job has no load cases.
        scale: A factor on the whole excitation.
        records: The real motions that the excitation stands for, before that factor.
        level: What each single motion is scaled to before that factor, if anything.
        comfort: The comfort limit, if there is one. `limits` holds what it comes to.
    """

    structure: Structure
    excitation: Excitation | None
    limits: Limits | None
    duration: float | None
    objective: "Objective"
    method: Method
    uncertainty: Uncertainty | None = None
    nonlinear: bool = False
    name: str = ""
    target: float | None = None
    scale: float = 1.0
    records: tuple[Record, ...] = ()
    acceptance: str = BY_PROBABILITY
    level: Level | None = None
    comfort: Comfort | None = None

    def stored_key(self, common_motions: object = None) -> Key:
        judged = [self.limits, self.objective, self.method]
        values: list[Any] = [
            self.structure,
            self.excitation,
            *judged,
            self.uncertainty,
            self.duration,
        ]
        if not self.has_formula:
            values.append(["simulated", common_motions])
        if self.name or self.scale != 1:
            values.append([self.name, self.target, self.scale])
        if self.by_records:
            values.append([self.acceptance, self.records])
        if self.level:
            values.append(self.level)
        if self.is_wind:
            values.append([self.acceptance, self.comfort])
        return Key("Problem", values)

    @property
    def by_records(self) -> bool:
        """Whether it is judged by the time histories of its `records`."""
        return self.method.estimator == "records"

    @property
    def is_wind(self) -> bool:
        return self.excitation is not None and self.excitation.is_wind

    @property
    def steady(self) -> "SteadyWind | None":
        """A wind's mean forces and its damping, or None without wind."""
        return self.excitation.steady if self.excitation else None

    @property
    def event(self) -> str:
        """What loads the building, in a word."""
        return "wind" if self.is_wind else "earthquake"

    @property
    def by_wind_peaks(self) -> bool:
        """Whether it is judged by its expected peaks in wind, so that no probability is needed."""
        return self.is_wind and self.acceptance != BY_PROBABILITY

    @property
    def has_wind_peak_objective(self) -> bool:
        """Whether it is `by_wind_peaks`, and nobody has asked for its failure rate instead."""
        return self.by_wind_peaks and not self.objective.is_failure_rate

    @property
    def is_real(self) -> bool:
        """Whether its earthquakes are real records, or are modelled with their scatter."""
        return self.by_records or (self.excitation is not None and self.excitation.scattered)

    @property
    def has_target(self) -> bool:
        """Whether it can be met or missed: by a probability, or by the records' peaks."""
        return self.target is not None or self.acceptance != BY_PROBABILITY

    @property
    def allowed(self) -> float:
        """The most that its failure probability, or else its peak over its limit, may be."""
        return (self.target or 1.0) if self.acceptance == BY_PROBABILITY else 1.0

    @property
    def has_formula(self) -> bool:
        return not (self.nonlinear or self.by_records)

    @property
    def corrects_formula(self) -> bool:
        """Whether the model is linear, and is to be judged by its simulated probability."""
        return self.method.estimator == "simulation" and not self.nonlinear

    def by_formula(self) -> "Case":
        """Return the case in which a linear model is judged by the formula."""
        if not self.corrects_formula:
            return self
        return replace(self, method=replace(self.method, estimator="formula"))

    def system(self, devices: tuple[Device, ...]) -> System:
        """Return the building with some devices, and with any aerodynamic damping."""
        return System(self.structure, devices, air=self.steady.damping if self.steady else None)

    def with_structure(self, structure: Structure) -> "Case":
        """Return the case on a like building, whose frequency a comfort limit follows."""
        limits = self.limits
        if limits and self.comfort is not None:
            limits = replace(limits, comfort=None, **acceleration_limits(self.comfort, structure))
        return replace(self, structure=structure, limits=limits)

    def check_earthquake(self, what: str) -> None:
        """Refuse wind, for a job that has no meaning in it."""
        if self.is_wind:
            raise InputError(
                f"{what} is for earthquakes, and has no meaning in wind: choose a load case with a "
                "ground motion, or judge the wind by `assess` at each return_period"
            )

    def shaking(self) -> Excitation:
        """Return the excitation, for a job that cannot do without."""
        if self.excitation is None:
            raise InputError(
                "this job needs an excitation: describe the ground motion, or the wind"
            )
        return self.excitation


@dataclass(frozen=True, eq=False)
class Variant:
    """A case with its devices: at one bound of their properties, or in one uncertain sample.

    Attributes:
        properties: "lower" or "upper", if the devices have property factors.
    """

    case: Case
    devices: tuple[Device, ...]
    properties: str | None = None

    def stored_key(self) -> list[Any]:
        case = self.case
        level = [case.level] if case.level else []
        return [case.structure, case.excitation, case.limits, self.devices, case.scale, *level]
