"""What every stationary excitation offers."""

from abc import ABC, abstractmethod

from numpy.typing import ArrayLike

from tmdi._checks import Array
from tmdi.models.state_space import StateSpace


class Excitation(ABC):
    """The ground acceleration, as a stationary Gaussian process with zero mean."""

    @abstractmethod
    def psd(self, omega: ArrayLike) -> Array:
        """Return the power spectrum at `omega` (rad/s), in (m/s^2)^2 per rad/s.

        It is two-sided: its integral over negative and positive frequencies is the variance.
        """

    @property
    @abstractmethod
    def _filter(self) -> StateSpace:
        """The filter that turns white noise of unit intensity into the ground acceleration."""
