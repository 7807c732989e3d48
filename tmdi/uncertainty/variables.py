"""The uncertain parameters as functions of independent standard normal variables."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from tmdi._checks import Array
from tmdi.assessment.cases import Case, Variant
from tmdi.assessment.scatter import REPLICATES, Scatter, Uncertainty, scatter_factors
from tmdi.errors import InputError
from tmdi.models.devices.device import Device
from tmdi.uncertainty.samples import Samples, full_name, nominal_values


class _Parameter(NamedTuple):
    """One parameter. Its `columns` are a variable that its storeys share, then one for each."""

    scatter: Scatter
    nominal: Array
    correlation: float
    columns: slice


class NormalVariables:
    """The variables of a case, with their `labels`, and `warnings` about the distributions."""

    def __init__(self, case: Case, devices: tuple[Device, ...]) -> None:
        uncertainty = case.uncertainty
        if uncertainty is None:
            raise InputError("this job needs uncertain parameters: give the uncertainty")
        self.labels: list[str] = []
        self.warnings: list[str] = []
        self._parameters: dict[str, _Parameter] = {}
        known = nominal_values(case, devices)
        for name, scatter in uncertainty.parameters.items():
            key = full_name(name, known)
            if key in self._parameters:
                raise InputError(f"{key} is uncertain twice: keep one")
            nominal = known[key]
            correlation = _correlation(key, scatter, uncertainty, storeys=nominal.size)
            first = len(self.labels)
            if correlation > 0:
                self.labels.append(name)
            if correlation < 1:
                self.labels += [f"{name}_{i + 1}" for i in range(nominal.size)]
            columns = slice(first, len(self.labels))
            self._parameters[key] = _Parameter(scatter, nominal, correlation, columns)
            self.warnings += _rescaling_warnings(name, scatter, nominal)
            if not nominal.any():
                self.warnings.append(
                    f"{name} is zero, and scatter is a factor on it, so it stays zero: give it "
                    "the mean that it should have"
                )

    def samples(self, z: Array) -> Samples:
        """Return the parameters at these values of the variables, a row a sample."""
        values = {}
        for key, (scatter, nominal, correlation, columns) in self._parameters.items():
            own = z[:, columns]
            if 0 < correlation < 1:
                own = math.sqrt(correlation) * own[:, :1] + math.sqrt(1 - correlation) * own[:, 1:]
            if not nominal.ndim:
                own = own[:, 0]
            factors = scatter_factors(scatter, own)
            values[key] = factors if key.startswith("device") else factors * nominal
        return Samples(values, relative=True)

    def points(self, count: int, *seed: int, spare: int = 0) -> Array:
        """Return `REPLICATES` scrambled Sobol sets, interleaved, with `spare` more columns."""
        from scipy.stats import qmc

        width = len(self.labels) + spare
        power = math.ceil(math.log2(count / REPLICATES))
        sets = [
            qmc.Sobol(width, rng=np.random.default_rng([*seed, i])).random_base2(power)
            for i in range(REPLICATES)
        ]
        return ndtri(np.stack(sets, axis=1).reshape(-1, width) + 2.0**-31)


def _correlation(key: str, scatter: Scatter, uncertainty: Uncertainty, storeys: int) -> float:
    if storeys == 1:
        return 1.0
    if scatter.correlation is not None:
        return scatter.correlation
    if key.startswith("structure"):
        return uncertainty.correlation
    return 1.0


def _rescaling_warnings(name: str, scatter: Scatter, nominal: Array) -> list[str]:
    if scatter.cov is not None:
        return []
    mean = float(scatter.distribution.mean())
    if np.isclose(mean, np.append(nominal, 1), rtol=0.01).any():
        return []
    return [
        f"the distribution of {name} has the mean {mean:g}, and is scaled to the model's own value"
    ]


def possible_samples(
    devices: tuple[Device, ...], warnings: list[str], case: Case, usual_count: int
) -> list[Variant]:
    """Return the possible samples, or else the case alone. Any doubt joins the `warnings`."""
    nominal = Variant(case, devices)
    if case.uncertainty is None:
        return [nominal]
    variables = NormalVariables(case, devices)
    count = case.uncertainty.samples or usual_count
    samples = variables.samples(variables.points(count, case.method.seed))
    variants = []
    causes = []
    for row in range(len(samples)):
        try:
            variants.append(samples.variant(nominal, row))
        except InputError as error:
            causes.append(str(error))
    warnings += variables.warnings
    if causes:
        left_out = f"samples are impossible and left out; the first because {causes[0]}"
        if not variants:
            raise InputError(f"all {left_out}")
        warnings.append(f"{len(causes)} {left_out}")
    return variants
