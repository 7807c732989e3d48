"""Stationary response statistics, by whichever route can vouch for its digits."""

from dataclasses import replace

import numpy as np

from tmdi.excitation.base import Excitation
from tmdi.excitation.tabulated import Tabulated
from tmdi.linear.state_space import StateSpace
from tmdi.response.frequency import frequency_statistics, tabulated_statistics
from tmdi.response.modal import modal_statistics
from tmdi.response.schur import schur_statistics
from tmdi.response.statistics import Statistics

ROUTES = ("auto", "schur", "frequency")


def stationary_statistics(system: StateSpace, excitation: Excitation, route: str) -> Statistics:
    """Return the statistics of every output of `system`; infinite ones come with their cause."""
    if isinstance(excitation, Tabulated):
        return tabulated_statistics(system, excitation, schur=route == "schur")
    source = excitation._filter
    # Solving for noise of a standard size keeps very weak or strong shaking within float range.
    level = float(np.abs(np.append(source.b, source.d)).max())
    augmented = system.driven_by(replace(source, b=source.b / level, d=source.d / level))
    if system.hysteretic or route == "frequency":
        statistics = frequency_statistics(augmented, schur=route == "schur")
    else:
        fast = modal_statistics(augmented) if route == "auto" else None
        statistics = fast or schur_statistics(augmented)
    statistics.std[:] *= level
    _mark_white_noise(statistics, augmented, white=bool(source.d[0]))
    return statistics


def _mark_white_noise(statistics: Statistics, system: StateSpace, *, white: bool) -> None:
    """Record the responses that are white noise in part (D != 0), or its integral (C E != 0)."""
    rough = np.abs(system.c @ system.b) > 1e-10 * (np.abs(system.c) @ np.abs(system.b))
    if white:
        cause = "white noise reaches it directly: use a Kanai-Tajimi or Clough-Penzien filter"
    else:
        cause = (
            "a grounded inerter passes the ground's acceleration straight to it, and that "
            "has no finite rate under this filter: put a spring (a brace) in series with the "
            "inerter, or remove this limit"
        )
    for row in np.flatnonzero(rough | (system.d != 0)).tolist():
        what = "variance" if system.d[row] else "out-crossing rate"
        message = f"the {what} of {system.signals[row].name} is infinite, because {cause}"
        statistics.infinite.setdefault(row, message)
        statistics.frequency[row] = np.inf
        if system.d[row]:
            statistics.std[row] = np.inf
