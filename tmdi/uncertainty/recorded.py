"""What is uncertain, under real records. Every sample is run under all of them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr, ndtr

from tmdi._checks import Array
from tmdi._runtime.workers import Workers
from tmdi.assessment.cases import Case
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.evaluations.base import Evaluation, Fidelity
from tmdi.assessment.evaluations.recorded import RECORD_SAMPLES
from tmdi.assessment.governing import OfDevices
from tmdi.assessment.results import Assessment, Spread
from tmdi.assessment.scatter import REPLICATES
from tmdi.models.devices.device import Device
from tmdi.reliability.capacities import like_records
from tmdi.reliability.formula import known_duration, log_probability
from tmdi.reliability.intervals import Simulation
from tmdi.reliability.method import sampling_of
from tmdi.reliability.mixture import log_mean
from tmdi.reliability.nonlinear.simulation import Stream
from tmdi.reliability.simulation import Sampling
from tmdi.uncertainty.ensemble import Ensemble
from tmdi.uncertainty.means import LEVELS, Sampler
from tmdi.uncertainty.nonlinear import Ranking, check_mean
from tmdi.uncertainty.variables import NormalVariables


@dataclass(frozen=True, eq=False)
class RecordedMean:
    """The mean failure probability. Samples are run as a search would run them."""

    case: Case
    devices: tuple[Device, ...]
    workers: Workers

    def __post_init__(self) -> None:
        check_mean(self.case)

    def spread(
        self, nominal: Assessment, *, sensitivity: bool, simulated: Simulation | None
    ) -> tuple[Spread, list[str]]:
        mean = simulated or self.simulate(sampling_of(self.case.method))
        assert nominal.simulation is not None
        chances = ndtr(self._ranking.scores)
        quantiles = np.quantile(chances, LEVELS).tolist()
        indices = None
        if sensitivity:
            sampler = Sampler(self.case, self.devices, self.workers, self._together)
            indices = sampler.sensitivity(usual_count=RECORD_SAMPLES)
        spread = Spread(
            log_mean=mean.log_probability,
            standard_error=mean.standard_error,
            of_probability=True,
            quantiles=dict(zip(LEVELS.round(2).tolist(), quantiles, strict=True)),
            loss_index=math.exp(
                min(nominal.simulation.log_probability - mean.log_probability, 700)
            ),
            samples=len(chances),
            effective_samples=float(chances.sum() ** 2 / max(chances @ chances, 1e-300)),
            impossible=self._ranking.impossible,
            sensitivity=indices,
        )
        return spread, self._ranking.warnings

    def simulate(self, sampling: Sampling) -> Simulation:
        """Its interval is that of the records' number, which far outweighs the samples' error."""
        nominal = self._nominal.at(self._together).simulate(sampling)
        return like_records(nominal, log_mean(list(log_ndtr(self._ranking.scores))))

    def search_objective(self, fidelity: Fidelity, usual_count: int) -> OfDevices:
        variables = NormalVariables(self.case, self.devices)
        count = max(usual_count, 2 * REPLICATES)
        points = variables.points(count, self.case.method.seed, Stream.SEARCHING)
        ensemble = Ensemble(self.case, variables.samples(points), fidelity)

        def of_devices(devices: tuple[Device, ...]) -> Array:
            log_rates = ensemble.values(devices).log_objective
            possible = log_rates[~np.isnan(log_rates)]
            return np.array(
                [log_mean(log_probability(possible, known_duration(self.case.duration)))]
            )

        return of_devices

    @cached_property
    def _nominal(self) -> Evaluation:
        return evaluate(self.case, self.devices, workers=self.workers)

    @cached_property
    def _together(self) -> Fidelity:
        return self._nominal.fidelity_to_compare(motions=0, bias=0.0)

    @cached_property
    def _ranking(self) -> Ranking:
        return Ranking.of(self.case, self.devices, self.workers, self._together)
