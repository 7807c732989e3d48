"""A part's properties from its measured force-displacement loops (Deastra 2021, 3.2 and 6.2)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import Array, finite, finite_array, instance, positive
from tmdi.errors import InputError, warn


@dataclass(frozen=True, kw_only=True)
class Loop:
    """A steady loop: the force is (storage + i loss) times the displacement.

    One loop cannot tell a spring from an inerter, as storage = k - b w^2. Its `stiffness` and
    `inertance` each assume that the other is absent; `identify` separates them.

    Attributes:
        frequency: In rad/s.
        amplitude: Of the displacement, in m.
        storage, loss: In N/m.
    """

    frequency: float
    amplitude: float
    storage: float
    loss: float

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            (finite if name in ("storage", "loss") else positive)(name, value)

    @classmethod
    def measured(cls, time: ArrayLike, displacement: ArrayLike, force: ArrayLike) -> "Loop":
        """Fit one or more cycles of a sinusoidal test. Offsets do no harm.

        Args:
            time: In s.
            displacement: At those times, in m.
            force: At those times, in N.

        Returns:
            The `Loop`.
        """
        from scipy.optimize import minimize_scalar

        t, x, f = map(finite_array, ("time", "displacement", "force"), (time, displacement, force))
        if not len(t) == len(x) == len(f) >= 8 or (np.diff(t) <= 0).any() or not np.ptp(x):
            raise InputError(
                "a loop needs rising times, each with a displacement that moves and a force"
            )
        t = t - t[0]

        def fit(omega: float, values: Array) -> tuple[complex, float]:
            """Return a sine's complex amplitude, and the share of the variance that it leaves."""
            basis = np.column_stack([np.cos(omega * t), -np.sin(omega * t), np.ones(len(t))])
            weights, *_ = np.linalg.lstsq(basis, values)
            left = np.mean((basis @ weights - values) ** 2) / values.var()
            return complex(weights[0], weights[1]), float(left)

        even = np.interp(np.linspace(0, t[-1], len(t)), t, x - x.mean())
        one_cycle = 2 * math.pi / t[-1]
        peak = (np.abs(np.fft.rfft(even, 8 * len(t))).argmax() / 8) * one_cycle
        near = max(peak - one_cycle / 2, one_cycle / 8), peak + one_cycle / 2
        omega = minimize_scalar(
            lambda w: fit(w, x)[1], bounds=near, options={"xatol": 1e-9 * one_cycle}
        ).x
        motion, motion_left = fit(omega, x)
        load, load_left = fit(omega, f)
        if motion_left > 0.25 or omega < 0.9 * one_cycle:
            raise InputError(
                "the displacement is not a sine of a whole cycle or more: trim the test"
            )
        ratio = load / motion
        if ratio.imag < -0.02 * abs(ratio):
            raise InputError("the loop would give energy out: reverse the sign of the force")
        if load_left > 0.1:
            warn(["over a tenth of the force is not harmonic: the part may be nonlinear"])
        return cls(
            frequency=float(omega), amplitude=abs(motion), storage=ratio.real, loss=ratio.imag
        )

    @classmethod
    def of_area(
        cls, frequency: float, amplitude: float, area: float, storage: float = 0.0
    ) -> "Loop":
        """Return the loop that encloses an energy of pi loss amplitude^2.

        Args:
            frequency: In rad/s.
            amplitude: Of the displacement, in m.
            area: That energy, in J.
            storage: In N/m.

        Returns:
            The `Loop`.
        """
        loss = area / (math.pi * positive("amplitude", amplitude) ** 2)
        return cls(frequency=frequency, amplitude=amplitude, storage=storage, loss=loss)

    @classmethod
    def of_fluid_inerter(
        cls, frequency: float, amplitude: float, inertance: float, damping: float
    ) -> "Loop":
        """Return the loop of the complex damping c (1 + i w b / c).

        Force against velocity is an ellipse of area pi w^3 b amplitude^2, tilted by c.

        Args:
            frequency: In rad/s.
            amplitude: Of the displacement, in m.
            inertance: b, in kg.
            damping: c, in N s/m.

        Returns:
            The `Loop`.
        """
        storage, loss = -inertance * frequency**2, damping * frequency
        return cls(frequency=frequency, amplitude=amplitude, storage=storage, loss=loss)

    @property
    def stiffness(self) -> float:
        """In N/m."""
        return max(self.storage, 0.0)

    @property
    def inertance(self) -> float:
        """In kg."""
        return max(-self.storage, 0.0) / self.frequency**2

    @property
    def damping(self) -> float:
        """The viscous coefficient, in N s/m."""
        return self.loss / self.frequency

    @property
    def loss_factor(self) -> float | None:
        """The loss over the stiffness, or None without a spring."""
        return self.loss / self.storage if self.storage > 0 else None

    def curves(self, points: int = 200) -> tuple[Array, Array, Array]:
        """Return the displacement, the velocity and the force around the loop.

        Args:
            points: How many.

        Returns:
            Three arrays, in m, m/s and N.
        """
        motion = self.amplitude * np.exp(2j * np.pi * np.linspace(0, 1, points))
        return (
            motion.real,
            -self.frequency * motion.imag,
            (motion * complex(self.storage, self.loss)).real,
        )


@dataclass(frozen=True, kw_only=True)
class Identified:
    """A part's properties over several frequencies, in SI units.

    Attributes:
        model: "viscous" or "hysteretic", whichever fits the losses better.
        stiffness: In N/m.
        inertance: In kg.
        damping: The best value in the viscous model, in N s/m.
        loss_factor: The best value in the hysteretic model, which needs a spring.
        errors: Each model's root mean square error, over that of the losses themselves.
    """

    model: str
    stiffness: float
    inertance: float
    damping: float
    loss_factor: float | None
    errors: dict[str, float]


def identify(loops: Iterable[Loop]) -> Identified:
    """Fit storage = k - b w^2, and the loss both as c w and as a constant.

    Args:
        loops: The `Loop`s of one part, at two frequencies or more.

    Returns:
        What is `Identified`: the stiffness, the inertance, and the model of the losses.
    """
    from scipy.optimize import nnls

    listed = [instance("a loop", loop, Loop, "a Loop") for loop in loops]
    omega, storage, loss = (
        np.array([getattr(one, n) for one in listed]) for n in ("frequency", "storage", "loss")
    )
    if len(listed) < 2 or omega.max() < 1.2 * omega.min() or loss.mean() <= 0:
        raise InputError(
            "telling the models apart needs lossy loops at frequencies 20 % or more apart"
        )
    (stiffness, inertance), _ = nnls(np.column_stack([np.ones(len(omega)), -(omega**2)]), storage)
    damping = float(loss @ omega / (omega @ omega))
    fits = {"viscous": damping * omega, "hysteretic": loss.mean()}
    errors = {
        name: float(np.linalg.norm(fit - loss) / np.linalg.norm(loss)) for name, fit in fits.items()
    }
    return Identified(
        model=min(errors, key=errors.__getitem__),
        stiffness=float(stiffness),
        inertance=float(inertance),
        damping=damping,
        loss_factor=float(loss.mean() / stiffness) if stiffness else None,
        errors=errors,
    )
