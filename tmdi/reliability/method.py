"""The choices of how a failure rate is computed."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from tmdi._checks import assign, choice, instance
from tmdi.excitation.base import Excitation
from tmdi.reliability.rates import TEMPORAL
from tmdi.reliability.simulation import Sampling
from tmdi.response.solvers.routes import ROUTES


class _UnlessSuite(str):
    """The default estimator. Unlike the same word given, it gives way to a suite's own."""


USUAL_ESTIMATOR = _UnlessSuite("formula")


@dataclass(frozen=True, kw_only=True)
class Method:
    """How responses, rates and optima are computed. The defaults suit design; the rest show why.

    Attributes:
        route: "auto" takes the fastest route that can vouch for its digits. As cross-checks,
            "schur" insists on the Schur form, and "frequency" on integration over frequency.
            A named route that cannot vouch for its digits declines, with an `InputError`.
        temporal: The correction for crossings that come in clumps: "taflanidis-beck",
            "vanmarcke" or "none". True and False stand for the first and the last.
        spatial: Whether to correct for responses that reach their limits together.
        search: "scan" descends from the lowest points of an even scan. "differential-evolution" is
            SciPy's, which costs about ten times more and suits the rough criteria of records.
        seed: Of whatever is random.
        cov, max_samples: The coefficient of variation to which each failure probability is
            simulated, and the most motions that one may take. A linear model is so quick that it
            is taken to 0.02 at least.
        estimator: For a linear model, "formula", or "simulation" for the true probability, which
            needs the duration. A nonlinear model is always simulated. For any model, "records"
            takes the probability from the time histories of the excitation's records. That is the
            default under a `Suite`.
    """

    route: str = "auto"
    temporal: str = "taflanidis-beck"
    spatial: bool = True
    search: str = "scan"
    seed: int = 0
    cov: float = 0.05
    max_samples: int = 200_000
    estimator: str = USUAL_ESTIMATOR

    def __post_init__(self) -> None:
        temporal: object = self.temporal
        if isinstance(temporal, bool):
            assign(self, temporal=Method.temporal if temporal else "none")
        choice("estimator", self.estimator, ["formula", "simulation", "records"])
        choice("route", self.route, ROUTES)
        choice("temporal correction", self.temporal, TEMPORAL)
        instance("spatial", self.spatial, bool, "true or false")
        choice("search", self.search, ["scan", "differential-evolution"])
        Sampling(cov=self.cov, seed=self.seed, max_samples=self.max_samples)  # It checks them.


def with_estimator(method: Method, excitations: Iterable[Excitation | None]) -> Method:
    """Return the method with the estimator that these excitations ask for, if it names none."""
    if not isinstance(method.estimator, _UnlessSuite):
        return method
    for excitation in excitations:
        if excitation is not None and excitation.default_estimator != method.estimator:
            return replace(method, estimator=excitation.default_estimator)
    return method


def sampling_of(method: Method) -> Sampling:
    return Sampling(cov=method.cov, seed=method.seed, max_samples=method.max_samples)


def linear_sampling_of(method: Method) -> Sampling:
    """A linear model is so quick to simulate that it is never taken less far than by `verify`."""
    return replace(sampling_of(method), cov=min(method.cov, Sampling.cov))
