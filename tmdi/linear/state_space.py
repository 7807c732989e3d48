"""Linear systems with a matrix of inputs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy.linalg

from tmdi._checks import Array


@dataclass(frozen=True, eq=False)
class StateSpace:
    """x' = a x + b u, y = c x + d u, with a column of b and of d for each input.

    With hysteretic damping the matrices are complex, and hold for positive frequencies only.

    Attributes:
        fast_from: Poles larger than this have blocks of `a` to themselves. See `time_scales`.
    """

    a: Array
    b: Array
    c: Array
    d: Array
    fast_from: float = math.inf

    @property
    def hysteretic(self) -> bool:
        return self.a.dtype.kind == "c"

    def at(self, s: Array) -> Array:
        """Return c (s - a)^-1 b + d, indexed by input, output and value of s."""
        pencils = s[:, None, None] * np.eye(len(self.a)) - self.a
        states = np.linalg.solve(pencils, self.b.astype(complex)[None])
        return (self.c @ states + self.d).T

    def times(self, factor: float | Array) -> "StateSpace":
        """Return the system whose outputs are multiplied by a factor, or by a column of them."""
        return replace(self, c=self.c * factor, d=self.d * factor)

    def driven_by(self, source: "StateSpace") -> "StateSpace":
        """Return the system whose inputs are those of `source`, whose states follow its own."""
        own = len(self.a)
        total = own + len(source.a)
        a = np.zeros((total, total), self.a.dtype)
        a[:own, :own] = self.a
        a[:own, own:] = self.b @ source.c
        a[own:, own:] = source.a
        return StateSpace(
            a=a,
            b=np.concatenate([self.b @ source.d, source.b]),
            c=np.concatenate([self.c, self.d @ source.c], axis=1),
            d=self.d @ source.d,
            fast_from=self.fast_from,
        )

    def balanced(self) -> "StateSpace":
        """Return the same system with its states scaled to even out the rows and columns of a."""
        with np.errstate(
            invalid="ignore"
        ):  # SciPy casts the scales to integers that it never uses.
            a, (scale, _) = scipy.linalg.matrix_balance(self.a, permute=False, separate=True)
        return replace(self, a=a, b=self.b / scale[:, None], c=self.c * scale)


def side_by_side(systems: Sequence[StateSpace]) -> StateSpace:
    """Return independent systems as one, with the inputs and outputs of each in turn."""
    if len(systems) == 1:
        return systems[0]
    return StateSpace(
        a=scipy.linalg.block_diag(*(system.a for system in systems)),
        b=scipy.linalg.block_diag(*(system.b for system in systems)),
        c=scipy.linalg.block_diag(*(system.c for system in systems)),
        d=scipy.linalg.block_diag(*(system.d for system in systems)),
    )
