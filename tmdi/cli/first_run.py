"""The first run after an install, in which two processes compile the kernels side by side."""

from concurrent.futures import wait
from functools import partial

import numpy as np

from tmdi._runtime.compilation import is_yet_to_compile, when_compiled
from tmdi._runtime.pool import start_aside
from tmdi.excitation.earthquake.spectra import Eurocode8
from tmdi.jobs.assess import assess
from tmdi.jobs.study import Study
from tmdi.models.structures.shear_frame import ShearFrame
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method
from tmdi.reliability.spatial import FINE, fixed_points, spatial_factors
from tmdi.response.nonlinear.kernel import advance
from tmdi.response.solvers.modal_sums import empty_sums
from tmdi.response.solvers.secular.residues import solve_samples
from tmdi.response.solvers.spectrum_sums import spectrum_sums

_LONGEST_WAIT = 20.0


def share_compiling(study: Study, processes: int | None) -> None:
    """Have a helper compile what the job needs next, while this process compiles its first kernel.

    That is the time stepper if the building yields, and otherwise the linear solver. This
    process then waits for the helper, which is quicker than to compile the same kernels again.
    """
    if not is_yet_to_compile(solve_samples):
        return
    first, others = solve_samples, compile_after_solver
    if study.structure.is_nonlinear:
        first, others = advance, compile_linear_kernels  # type: ignore[assignment]
    if helper := start_aside(processes, others):
        when_compiled(first, then=partial(wait, [helper], timeout=_LONGEST_WAIT))


def compile_linear_kernels() -> None:
    _assess_something(route="auto")


def compile_after_solver() -> None:
    """Use each kernel that follows the solver once, in the order in which a job needs them."""
    one = np.ones(1)
    matrix = np.ones((1, 1))
    poles = np.array([-0.1 + 1j])
    residues = np.ones((1, 1, 1), complex)
    spectrum_sums(poles, residues, one, one, matrix, empty_sums(samples=1, responses=1))
    _assess_something(route="schur")
    spatial_factors(matrix, one, one, *fixed_points(1, FINE), FINE.negligible)


def _assess_something(route: str) -> None:
    frame = ShearFrame(masses=[1e5, 1e5], stiffnesses=1e8, damping=0.05)
    quake = Eurocode8(pga=2.0, ground="B")
    assess(frame, quake, Limits(drift=0.03), method=Method(route=route))
