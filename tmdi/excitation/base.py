"""What every stationary excitation offers."""

from abc import ABC, abstractmethod

from numpy.typing import ArrayLike

from tmdi._checks import Array
from tmdi.errors import InputError
from tmdi.linear.state_space import StateSpace


class Excitation(ABC):
    """The ground acceleration, as a stationary Gaussian process with zero mean."""

    @abstractmethod
    def psd(self, omega: ArrayLike) -> Array:
        """Return the power spectrum at `omega` (rad/s), in (m/s^2)^2 per rad/s.

        It is two-sided: its integral over negative and positive frequencies is the variance.
        """

    @property
    def _filter(self) -> StateSpace:
        """The filter that turns white noise of unit intensity into the ground acceleration."""
        raise InputError("a tabulated spectrum has no state-space form: use fit_filter to get one")

    def _warnings(self, periods: Array) -> list[str]:
        """Return why the excitation may not suit a building with these periods."""
        return []
