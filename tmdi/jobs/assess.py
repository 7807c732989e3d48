"""The assessment of given devices."""

from collections.abc import Sequence

from tmdi._runtime.workers import Jobs, as_workers
from tmdi.assessment.cases import LoadCase
from tmdi.assessment.governing import assess_problem, stamped
from tmdi.assessment.objective import FIRST_PASSAGE, Objective
from tmdi.assessment.problem import DEFAULT_METHOD, Candidates, pose
from tmdi.assessment.results import Assessment
from tmdi.assessment.scatter import Uncertainty
from tmdi.errors import InputError, warn
from tmdi.excitation.base import Excitation
from tmdi.models.devices.device import Devices, as_devices
from tmdi.models.structures.structure import Structure
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method
from tmdi.uncertainty.samples import check_uncertain_names
from tmdi.uncertainty.spread import with_spreads


def assess(
    structure: Structure,
    excitation: Excitation | None = None,
    limits: Limits | None = None,
    devices: Devices = None,
    *,
    objective: Objective = FIRST_PASSAGE,
    method: Method = DEFAULT_METHOD,
    uncertainty: Uncertainty | None = None,
    duration: float | None = None,
    cases: Sequence[LoadCase] = (),
    sensitivity: bool = False,
    jobs: Jobs = None,
    progress: bool = False,
) -> Assessment:
    """Return the responses and the failure rate of a structure with its devices.

    The covariance solves A P + P A' + E E' = 0, and the rate is Rice's with the temporal and
    spatial corrections of Taflanidis and Beck (2006). A nonlinear model is simulated from rest
    instead, to the accuracy that the `method` asks for, and needs the duration.

    Args:
        structure: The building.
        excitation: The ground motion.
        limits: What counts as failure.
        devices: One device, several, or None for the bare structure.
        objective: The criterion whose value becomes `Assessment.objective`.
        method: The route to the statistics, which corrections apply, and the seed.
        uncertainty: What is not known exactly. The result's `uncertainty` then has the mean.
        duration: Of the shaking, in s, for a mean failure probability or an annual rate. By default
            the excitation's own, if it has one.
        cases: Load cases, each with its own shaking, limits and target. What one leaves out is
            taken from the arguments above.
        sensitivity: Whether to find Sobol indices of the uncertain parameters too.
        jobs, progress: For samples and simulations, as for `optimise`.

    Returns:
        An `Assessment`, with the failure `rate` in 1/s, `failure_probability(duration)`, and the
        statistics of each response. With load cases these are the `governing` one's, and `cases`
        has each.

    Raises:
        InputError: The input cannot be used.
        UnboundedError: The objective is infinite.

    Example:
        >>> import tmdi
        >>> frame = tmdi.ShearFrame(masses=[5e5] * 6, stiffnesses=4e8, damping=0.03, heights=3.5)
        >>> quake = tmdi.Eurocode8(pga=2.0, ground="C", duration=15)
        >>> limits = tmdi.Limits(drift_ratio=0.01)
        >>> tmd = tmdi.warburton_tmd(frame, mass=6e4)
        >>> bare = tmdi.assess(frame, quake, limits)
        >>> round(bare.failure_probability(15), 2)
        0.38
        >>> round(tmdi.assess(frame, quake, limits, tmd).failure_probability(15), 3)
        0.011
    """
    installed = as_devices(devices)
    problem = pose(
        structure,
        excitation,
        limits,
        Candidates.of(installed),
        objective=objective,
        method=method,
        duration=duration,
        uncertainty=uncertainty,
        cases=cases,
    )
    if sensitivity and uncertainty is None:
        raise InputError("sensitivity needs uncertain parameters: give the uncertainty")
    check_uncertain_names(problem, [installed])
    workers = as_workers(jobs, progress=progress)
    nominal = assess_problem(problem, installed, workers)
    result = with_spreads(problem, nominal, workers, sensitivity=sensitivity)
    warn(result.warnings)
    return stamped(result, problem)
