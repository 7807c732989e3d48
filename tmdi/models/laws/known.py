"""The lists of laws, and compiled functions that call a law by its place in its list."""

from collections.abc import Callable, Sequence
from typing import Any

from tmdi._runtime.compilation import by_number
from tmdi.models.laws.base import NonlinearElement
from tmdi.models.laws.bearing import BEARING
from tmdi.models.laws.bilinear import BILINEAR
from tmdi.models.laws.bouc_wen import BOUC_WEN
from tmdi.models.laws.fluid import FluidDamper
from tmdi.models.laws.friction import Friction
from tmdi.models.laws.peak_oriented import PEAK_ORIENTED
from tmdi.models.laws.power import PowerDamper
from tmdi.models.laws.stop import Stop

HYSTERESES = (BILINEAR, BOUC_WEN, PEAK_ORIENTED)
"""The laws that a storey may be given."""
SPRING_LAWS = (*HYSTERESES, BEARING)
ELEMENTS: Sequence[type[NonlinearElement]] = (PowerDamper, FluidDamper, Friction, Stop)

hysteresis_step: Callable[..., Any] = by_number([law.step for law in SPRING_LAWS])
mean_forces: Callable[..., Any] = by_number([one._mean_forces for one in ELEMENTS])
