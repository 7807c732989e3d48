"""Linear systems with one input and named outputs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tmdi._checks import Array, suggestion
from tmdi.errors import InputError
from tmdi.models.signals import Signal


@dataclass(frozen=True, eq=False)
class StateSpace:
    """x' = a x + b u, y = c x + d u.

    With hysteretic damping the matrices are complex, and hold for positive frequencies only.
    """

    a: Array
    b: Array
    c: Array
    d: Array
    signals: tuple[Signal, ...]

    @property
    def hysteretic(self) -> bool:
        return self.a.dtype.kind == "c"

    def select(self, rows: Sequence[int] | Array) -> "StateSpace":
        """Return the system with only these outputs."""
        index = np.asarray(rows, dtype=int)
        signals = tuple([self.signals[row] for row in index.tolist()])
        return StateSpace(self.a, self.b, self.c[index], self.d[index], signals)

    def named(self, names: Sequence[str]) -> "StateSpace":
        """Return the system with only the outputs of these names."""
        rows = {signal.name: row for row, signal in enumerate(self.signals)}
        for name in names:
            if name not in rows:
                raise InputError(f"there is no response {name!r}: {suggestion(name, rows)}")
        return self.select([rows[name] for name in names])

    def driven_by(self, source: "StateSpace") -> "StateSpace":
        """Return the augmented system whose input is that of `source`, and whose states follow."""
        n, total = len(self.b), len(self.b) + len(source.b)
        a = np.zeros((total, total), self.a.dtype)
        a[:n, :n], a[:n, n:], a[n:, n:] = self.a, self.b[:, None] * source.c, source.a
        b = np.concatenate([self.b * source.d, source.b])
        c = np.concatenate([self.c, self.d[:, None] * source.c], axis=1)
        return StateSpace(a, b, c, self.d * source.d, self.signals)
