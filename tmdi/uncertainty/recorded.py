"""What is uncertain, under real records. Every sample is run under all of them."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr, ndtr

from tmdi._checks import Array
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.evaluations.base import Fidelity
from tmdi.assessment.governing import OfDevices
from tmdi.assessment.results import Assessment, Spread
from tmdi.assessment.scatter import REPLICATES
from tmdi.models.devices.device import Device
from tmdi.reliability.capacities import like_records
from tmdi.reliability.formula import known_duration, log_probability
from tmdi.reliability.intervals import Simulation
from tmdi.reliability.mixture import log_mean
from tmdi.reliability.nonlinear.simulation import Stream
from tmdi.reliability.simulation import Sampling
from tmdi.uncertainty.ensemble import Ensemble
from tmdi.uncertainty.importance import effective_count
from tmdi.uncertainty.means import LEVELS
from tmdi.uncertainty.nonlinear import SimulatedMean
from tmdi.uncertainty.variables import NormalVariables


class RecordedMean(SimulatedMean):
    """The mean failure probability. Samples are run as a search would run them."""

    def spread(
        self, nominal: Assessment, *, sensitivity: bool, simulated: Simulation | None
    ) -> tuple[Spread, list[str]]:
        spread, warnings = super().spread(nominal, sensitivity=sensitivity, simulated=simulated)
        return replace(spread, samples=len(self._ranking.scores)), warnings

    def simulate(self, sampling: Sampling) -> Simulation:
        """Its interval is that of the records' number, which far outweighs the samples' error."""
        nominal = evaluate(self.case, self.devices, self._smooth).simulate(sampling)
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
    def _smooth(self) -> Fidelity:
        return evaluate(self.case, self.devices).fidelity_to_compare(motions=0, bias=0.0)

    def _quantiles(self) -> Array:
        return ndtr(np.quantile(self._ranking.scores, LEVELS))

    def _effective_samples(self, mean: Simulation) -> float:
        return effective_count(log_ndtr(self._ranking.scores))
