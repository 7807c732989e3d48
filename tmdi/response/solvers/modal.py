"""Statistics from the poles and residues that a general eigensolver gives."""

import numpy as np

from tmdi._runtime.caching import kept_for_object
from tmdi.excitation.base import Excitation
from tmdi.excitation.shaping import any_repeated
from tmdi.models.system import Names, System
from tmdi.response.solvers.base import FilteredNoise, Solver
from tmdi.response.solvers.modal_sums import ModalSums, empty_sums, modal_sums
from tmdi.response.statistics import Statistics
from tmdi.response.transfer import DeclinedError


class ModalSolver(Solver):
    route = "modal"

    def solve(self, system: System, excitation: Excitation, outputs: Names) -> Statistics:
        noise = FilteredNoise.for_lyapunov(system, excitation, outputs)
        if any(map(repeats_a_pole, excitation.channels().values())):
            raise DeclinedError("the filter has a repeated pole")
        form = noise.transfer.modal_form().upper_half()
        sums = empty_sums(samples=1, responses=len(outputs))
        if not modal_sums(form.poles, form.residues, sums, 0):
            raise DeclinedError("its sums cancel, as at repeated poles")
        return noise.finished(as_statistics(sums, sample=0))


@kept_for_object(size=16)
def repeats_a_pole(channel: Excitation) -> bool:
    """Whether the filter's own poles are so close that the modal sums are sure to cancel."""
    source = channel.filter_system
    return source is not None and any_repeated(np.linalg.eigvals(source.a))


def as_statistics(
    sums: ModalSums, sample: int | slice, route: str = ModalSolver.route
) -> Statistics:
    return Statistics(
        correlation=sums.correlation[sample],
        std=sums.std[sample],
        frequency=sums.frequency[sample],
        mean_frequency=sums.mean_frequency[sample],
        concentration=sums.concentration[sample],
        route=route,
    )
