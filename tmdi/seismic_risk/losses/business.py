"""What devices save, beside what they cost."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from tmdi._checks import Array, non_negative
from tmdi._display import Brief, Tabular
from tmdi._runtime.caching import kept_for_object
from tmdi._runtime.work import Work
from tmdi._runtime.workers import Jobs, Workers, as_workers, map_tasks
from tmdi.assessment.cases import Case, Variant
from tmdi.assessment.evaluate import evaluate, log_objective
from tmdi.assessment.evaluations.base import USUAL_EARTHQUAKES, Fidelity
from tmdi.assessment.problem import DEFAULT_METHOD, Candidates, nominal_warnings, pose
from tmdi.assessment.scatter import Uncertainty, money_apart, scatter_factors
from tmdi.assessment.summary import case_warnings
from tmdi.errors import InputError, UnboundedError, later_stage, warn
from tmdi.excitation.base import Excitation
from tmdi.excitation.earthquake.hazard import Hazard, site_warnings
from tmdi.models.devices.device import Device, Devices, as_devices
from tmdi.models.structures.structure import Structure
from tmdi.reliability.formula import asks_for_verification
from tmdi.reliability.method import Method
from tmdi.seismic_risk.demands import check_earthquakes, source_of_scatter
from tmdi.seismic_risk.losses.annual import AnnualLoss, annual_loss_of, worth
from tmdi.seismic_risk.losses.model import Loss, present_value_of_one
from tmdi.seismic_risk.losses.objective import case_of_losses, objective_of
from tmdi.uncertainty.samples import (
    check_uncertain_names,
    uncertain_strengths,
    with_own_uncertainty,
)
from tmdi.uncertainty.variables import possible_samples

if TYPE_CHECKING:
    import pandas

_UNCERTAIN_SAMPLES = 32
_MOTIONS_A_SAMPLE = 512
_PRICES_A_SAMPLE = 512
_QUANTILES = (0.05, 0.5, 0.95)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class CostCurve(Brief):
    """What the same devices would cost in all, if they were larger or smaller.

    Attributes:
        size: The total that is varied: "damping", "inertance", "mass" or "force".
        sizes: Its values in SI units, from zero.
        device_costs: The devices' price at each.
        present_values: Of the losses at each.
        chosen: The size of the devices as they are. It is 0 where none is best.
    """

    size: str
    sizes: Array
    device_costs: Array
    present_values: Array
    chosen: float

    @property
    def totals(self) -> Array:
        """The life-cycle cost at each size."""
        return self.device_costs + self.present_values


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class BusinessCase(Tabular):
    """The result of `business_case`. All amounts are in the currency of the replacement cost.

    Attributes:
        devices: Those that are installed.
        with_devices: The `AnnualLoss` with them, and its parts.
        bare: The same without them. It is None if the bare building's response is infinite.
        device_cost: What they cost, or None if they have no price.
        replacement_cost: The building's.
        discount_rate: A year.
        curve: From a study or a design with prices, the total cost against the devices' size.
        chance_to_pay: Under uncertainty, the chance that the benefit exceeds the cost.
        ratio_quantiles: Under uncertainty, the ratio of benefit to cost by its quantile.
        warnings: Why the result may not be trusted.
    """

    devices: tuple[Device, ...]
    with_devices: AnnualLoss
    bare: AnnualLoss | None
    device_cost: float | None
    replacement_cost: float
    discount_rate: float
    curve: CostCurve | None = None
    chance_to_pay: float | None = None
    ratio_quantiles: dict[float, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    @property
    def years(self) -> float:
        """The service life."""
        return self.with_devices.hazard.years

    @property
    def measure(self) -> str:
        """What the levels of shaking are."""
        return self.with_devices.hazard.measure

    @property
    def annual(self) -> float:
        """The expected loss in a year, with the devices."""
        return self.with_devices.annual

    @property
    def bare_annual(self) -> float | None:
        """The expected loss in a year, without them."""
        return self.bare.annual if self.bare else None

    @property
    def present_value(self) -> float:
        """What the losses with the devices, over the service life, are worth today."""
        return self.annual * present_value_of_one(self.discount_rate, self.years)

    @property
    def bare_present_value(self) -> float | None:
        """The same without the devices."""
        if self.bare is None:
            return None
        return self.bare.annual * present_value_of_one(self.discount_rate, self.years)

    @property
    def benefit(self) -> float | None:
        """The present value of the losses that the devices save: the most that they are worth."""
        before = self.bare_present_value
        return None if before is None else before - self.present_value

    @property
    def life_cycle_cost(self) -> float | None:
        """The devices' cost, and the present value of the losses that remain."""
        return None if self.device_cost is None else self.device_cost + self.present_value

    @property
    def benefit_cost_ratio(self) -> float | None:
        """The benefit over the devices' cost. It is None without a device or a price."""
        if self.benefit is None or not self.device_cost:
            return None
        return self.benefit / self.device_cost

    @property
    def pays(self) -> bool | None:
        """Whether the devices pay for themselves within the service life."""
        return None if self.benefit_cost_ratio is None else self.benefit_cost_ratio >= 1

    @property
    def payback_years(self) -> float | None:
        """When the discounted savings have repaid the cost. It is infinite if they never do."""
        if self.bare is None or not self.device_cost:
            return None
        saving = self.bare.annual - self.annual
        interest = self.discount_rate * self.device_cost
        if saving <= interest:
            return math.inf
        if not interest:
            return self.device_cost / saving
        return -math.log1p(-interest / saving) / self.discount_rate

    def _caption(self) -> str:
        return f"Business case; annual loss {self.annual:.4g}"

    def to_pandas(self) -> "pandas.DataFrame":
        """Return the mean loss with and without the devices, a row a level of shaking."""
        table = self.with_devices.to_pandas()
        return table.assign(bare_loss=self.bare.losses) if self.bare else table


def business_case(
    structure: Structure,
    excitation: Excitation | None,
    devices: Devices,
    loss: Loss,
    hazard: Hazard,
    *,
    device_cost: float | None = None,
    earthquakes: int | None = None,
    duration: float | None = None,
    uncertainty: Uncertainty | None = None,
    method: Method = DEFAULT_METHOD,
    jobs: Jobs = None,
    progress: bool = False,
) -> BusinessCase:
    """Return the expected annual loss with and without some devices, and whether they pay.

    The motion is scaled to each level of the hazard curve. In three dimensions, a storey is damaged
    by the larger of the two directions, at the worst of its named points and frames.

    Args:
        structure: The building. It needs its heights.
        excitation: The ground motion.
        devices: One device, several, or None.
        loss: What damage costs, and the discount rate.
        hazard: How often each level is exceeded at the site, and the service life.
        device_cost: What all the devices cost together. It has no default.
        earthquakes: How many to simulate. By default a linear model under steady shaking takes the
            formula, unless the estimator is "simulation", and any other takes 4,000. A nonlinear
            model runs an eighth of them at each of 16 levels. Records are run as they are.
        duration: Of the shaking, in s. By default the excitation's own, if it has one.
        uncertainty: What is not known exactly, which may include "price" and "replacement_cost".
            The losses are then means, and the result has the chance that the devices pay.
        method: The route, the estimator and the seed.
        jobs: The number of processes, or a `Workers`. None is one process for each core.
        progress: Whether to show a progress bar on standard error.

    Returns:
        The `BusinessCase`, with `annual`, `bare_annual`, `benefit_cost_ratio` and `payback_years`.

    Example:
        >>> import tmdi
        >>> frame = tmdi.ShearFrame(masses=[5e5] * 6, stiffnesses=8e8, damping=0.03, heights=3.5)
        >>> quake = tmdi.Eurocode8(pga=2.0, ground="A", duration=15)
        >>> hazard = tmdi.Hazard([0.1, 1, 3, 20], [0.2, 0.02, 2e-3, 1e-6])
        >>> hazus = {"system": "S1", "code_level": "low", "occupancy": "COM4"}
        >>> office = tmdi.Loss(replacement_cost=2e7, **hazus)
        >>> tmd = tmdi.warburton_tmd(frame, mass=6e4)
        >>> tmdi.business_case(frame, quake, tmd, office, hazard, device_cost=1e5).pays
        True
    """
    installed = as_devices(devices)
    physical, of_money = money_apart(uncertainty)
    problem = pose(
        structure,
        excitation,
        None,
        Candidates.of(installed)._replace(property_factors=False),
        method=method,
        duration=duration,
        uncertainty=physical,
    )
    check_uncertain_names(problem, [installed])
    case = case_of_losses(problem, loss, hazard)
    workers = as_workers(jobs, progress=progress)
    result = business_case_in(case, installed, device_cost, workers, earthquakes)
    return announced(with_chances(result, case, of_money, workers), case)


def business_case_in(
    case: Case,
    devices: tuple[Device, ...],
    device_cost: float | None,
    workers: Workers,
    earthquakes: int | None = None,
) -> BusinessCase:
    """Return it for the `case_of_losses`, with the means over what is uncertain."""
    objective = objective_of(case)
    if device_cost is not None:
        device_cost = non_negative("device_cost", device_cost)
        if device_cost and not devices:
            raise InputError("there is a device_cost, but no device: give both, or neither")
    earthquakes = _earthquakes_to_run(case, earthquakes)
    with_devices = _annual_loss(case, devices, earthquakes, workers)
    bare: AnnualLoss | None = with_devices
    warnings = [
        *with_devices.warnings,
        *(
            one
            for one in case_warnings(replace(case, limits=None))
            if not asks_for_verification(one)
        ),
        *site_warnings(objective.hazard, case.excitation),
        *_left_out_of(case),
    ]
    if devices:
        try:
            bare = _annual_loss(case, (), earthquakes, workers)
            warnings += [f"without a device, {one}" for one in bare.warnings if one not in warnings]
        except UnboundedError as error:
            bare = None
            warnings.append(f"without a device, {error}")
    return BusinessCase(
        devices=devices,
        with_devices=with_devices,
        bare=bare,
        device_cost=device_cost if devices else 0.0,
        replacement_cost=worth(objective.loss),
        discount_rate=objective.loss.discount_rate,
        warnings=tuple(warnings),
    )


def _left_out_of(case: Case) -> Iterator[str]:
    heights = case.structure.heights
    if heights is not None and heights[0] == math.inf:
        yield (
            "in these losses the bearings never fail or strike the moat, whatever limit they have. "
            "So the losses are too low, and a device that shortens their travel gets no credit for "
            "it: add the annual rate of that limit, from `tmdi risk`, times the replacement cost"
        )
    for name in uncertain_strengths(case):
        yield (
            f"the scatter of {name} does not change the losses, since the hazard curve sets the "
            "strength of the shaking"
        )


def _earthquakes_to_run(case: Case, given: int | None) -> int:
    """Zero stands for the formula. With the scatter of real records, that is the model itself."""
    if given is not None:
        check_earthquakes(given)
    if case.by_records:
        return USUAL_EARTHQUAKES
    if case.nonlinear:
        if given == 0:
            raise InputError("a nonlinear model has no formula to fall back on: give earthquakes")
        return given or USUAL_EARTHQUAKES
    if case.shaking().scattered:
        return 0
    if case.corrects_formula:
        return given or USUAL_EARTHQUAKES
    if given is None:
        return USUAL_EARTHQUAKES if case.shaking().transient else 0
    return given


@kept_for_object(size=8)
def _annual_loss(
    case: Case, devices: tuple[Device, ...], earthquakes: int, workers: Workers
) -> AnnualLoss:
    """It is kept, as every design of a study is compared with the same bare building."""
    objective = objective_of(case)
    warnings: list[str] = []
    evaluation = evaluate(with_own_uncertainty(case, devices), devices, workers=workers)
    samples_of = partial(possible_samples, devices, warnings)
    found = annual_loss_of(evaluation, objective.loss, objective.hazard, samples_of, earthquakes)
    return replace(found, warnings=tuple(dict.fromkeys([*found.warnings, *warnings])))


def announced(result: BusinessCase, case: Case) -> BusinessCase:
    """Issue its warnings, and add the notes that are only for its reader."""
    warn(result.warnings)
    notes = nominal_warnings("the loss", result.devices)
    if not source_of_scatter(case):
        notes.append(
            "the scatter between real records is missing from these losses, and steady shaking "
            "flatters every device: give a design spectrum `scatter = true` or a `suite`"
        )
    if result.device_cost is None:
        notes.append(
            "a device has no price, so it is unknown whether they pay: give each a `price`, "
            "or a `catalogue` that has prices"
        )
    return replace(result, warnings=(*result.warnings, *notes))


def with_chances(
    result: BusinessCase, case: Case, of_money: Uncertainty | None, workers: Workers
) -> BusinessCase:
    """Return it with the distribution of the benefit over the cost, if anything is uncertain."""
    case = with_own_uncertainty(case, result.devices)
    if not (case.uncertainty or of_money) or result.benefit_cost_ratio is None:
        return result
    failures: list[str] = []
    with later_stage("the chance that the devices pay is left out", failures):
        benefits = _benefits(result, case, workers)
        ratios = np.repeat(benefits, _PRICES_A_SAMPLE * _UNCERTAIN_SAMPLES // len(benefits))
        ratios /= result.device_cost
        random = np.random.default_rng(case.method.seed)
        for name, scatter in of_money.parameters.items() if of_money else ():
            factors = scatter_factors(scatter, random.standard_normal(len(ratios))).clip(1e-9)
            ratios = ratios / factors if name == "price" else ratios * factors
        quantiles = dict(zip(_QUANTILES, np.quantile(ratios, _QUANTILES).tolist(), strict=True))
        return replace(result, chance_to_pay=float(np.mean(ratios >= 1)), ratio_quantiles=quantiles)
    return replace(result, warnings=(*result.warnings, *failures))


def _benefits(result: BusinessCase, case: Case, workers: Workers) -> Array:
    """Return the benefit in each sample. The quick estimates are scaled to the result's means."""
    if case.uncertainty is None:
        return np.array([result.benefit])
    nominal = evaluate(case, result.devices)
    fidelity = nominal.fidelity_to_compare(_MOTIONS_A_SAMPLE)
    work = Work(
        function=partial(_with_and_without, fidelity),
        label="Sampling",
        stored_as="present values",
        inputs=[case, fidelity.common],
        in_release_1=False,
    )
    samples = few_samples(nominal.case, result.devices, _UNCERTAIN_SAMPLES)
    after, before = np.exp(map_tasks(work, samples, workers)).T
    of_bare = result.bare_present_value or 0.0
    return before * (of_bare / before.mean()) - after * (result.present_value / after.mean())


def _with_and_without(fidelity: Fidelity, sample: Variant) -> list[float]:
    return [log_objective(sample.case, devices, fidelity) for devices in (sample.devices, ())]


def few_samples(case: Case, devices: tuple[Device, ...], count: int) -> list[Variant]:
    """Return so many samples of what is uncertain, however many the study asks for elsewhere."""
    case = with_own_uncertainty(case, devices)
    if case.uncertainty:
        case = replace(case, uncertainty=replace(case.uncertainty, samples=count))
    return possible_samples(devices, [], case, count)
