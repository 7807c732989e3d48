"""Exact statistics, in arithmetic of 180 digits, for systems that are too stiff for floats.

It shares nothing with the package but the devices' data. The poles are the roots of the determinant
of the equations of motion. Each spectrum is a sum of partial fractions, whose integrals over the
positive frequencies are logarithms, so no grid has to resolve a peak.
"""

import numpy as np
from flint import acb, acb_mat, acb_poly, arb, ctx

import tmdi
from tests.oracle import frame_matrices

ctx.prec = 600
_NUDGE = acb(10) ** -60


def _middle(values):
    """Drop the error bounds that the library carries along, which only grow."""
    return [value.mid() for value in values]


class Equations:
    """(K + s C + s^2 M) x = load, with a row for each floor and each node."""

    def __init__(self, frame, device):
        self.floors = n = frame.floor_count
        self.parts = list(device.network)
        self.device = device
        self.rows = {"ground": 0, "floor": device.floor, "inerter_floor": device.inerter_floor}
        size = n
        if device.brace:
            end = "floor" if device.inerter_floor is None else "inerter_floor"
            size += 1
            self.rows["anchor"], self.rows[end] = self.rows[end], size
            self.parts.append(tmdi.Spring("brace", end, "anchor"))
        for node in (node for part in self.parts for node in (part.start, part.end)):
            if node not in self.rows:
                size += 1
                self.rows[node] = size

        self.matrices = [acb_mat(size, size) for _ in range(3)]
        self.load = acb_mat(size, 1)
        _, damping, _ = frame_matrices(frame)
        self.springs = [
            acb(k) * acb(1, eta)
            for k, eta in zip(frame.stiffnesses, frame.loss_factor, strict=True)
        ]
        for i in range(n):
            self._join(0, i + 1, i, self.springs[i])
            self._join(2, i + 1, 0, acb(frame.masses[i]))
            self.load[i, 0] = -frame.masses[i]
            for j in range(n):
                self.matrices[1][i, j] += (acb(damping[i, j]) + acb(damping[j, i])) / 2
        for part in self.parts:
            self._join(
                self._power(part), self.rows[part.start], self.rows[part.end], self._value(part)
            )
            if isinstance(part, tmdi.Mass) and self.rows[part.start]:
                self.load[self.rows[part.start] - 1, 0] -= self._value(part)

    def _power(self, part):
        return {tmdi.Spring: 0, tmdi.Dashpot: 1}.get(type(part), 2)

    def _value(self, part):
        loss = getattr(part, "loss_factor", None)
        return acb(getattr(self.device, part.parameter)) * acb(
            1, getattr(self.device, loss) if loss else 0
        )

    def _join(self, power, first, second, value):
        for i, j, sign in [
            (first, first, 1),
            (second, second, 1),
            (first, second, -1),
            (second, first, -1),
        ]:
            if i and j:
                self.matrices[power][i - 1, j - 1] += sign * value

    def dynamic_stiffness(self, s):
        stiffness, damping, mass = self.matrices
        return (stiffness + damping * s + mass * (s * s)).mid()

    def poles(self):
        """Interpolate the determinant on a circle, and find the polynomial's roots."""
        count = 2 * self.load.nrows() + 1
        circle = [(acb(2 * k) / count).exp_pi_i() for k in range(count)]
        values = [self.dynamic_stiffness(10 * z).det() for z in circle]
        coefficients = _middle(acb.dft(values))
        largest = max(abs(one) for one in coefficients)
        while abs(coefficients[-1]) < largest * arb(10) ** -150:
            coefficients.pop()
        roots = acb_poly(coefficients).roots(tol=1e-130, maxprec=4000)
        return _middle(10 * root for root in roots)

    def responses(self, s):
        """Return each response per unit ground acceleration, by name."""
        x = [acb(0), *self.dynamic_stiffness(s).solve(self.load, algorithm="approx").entries()]
        found = {}
        for i in range(1, self.floors + 1):
            found[f"drift_{i}"] = x[i] - x[i - 1]
            found[f"acceleration_{i}"] = 1 + s * s * x[i]
        found["base_shear"] = self.springs[0] * x[1]
        for part in sorted(self.parts, key=lambda part: [1, 0, 2][self._power(part)]):
            start, end = self.rows[part.start], self.rows[part.end]
            force = self._value(part) * s ** self._power(part) * (x[start] - x[end])
            found.setdefault("stroke", x[start] - x[end])
            if isinstance(part, tmdi.Inerter):
                found.setdefault("inerter_force", force)
            if not isinstance(part, tmdi.Mass):
                found["base_shear"] += force * ((end == 0) - (start == 0))
        return found


def _clough_penzien(quake):
    """Return the filter and its poles. Equal poles are parted by less than a float can tell."""
    stages = []
    for nudge, omega, zeta in [(1, quake.omega_g, quake.zeta_g), (3, quake.omega_f, quake.zeta_f)]:
        stages.append((acb(omega), acb(zeta) + nudge * arb(10) ** -20))
    (w_g, z_g), (w_f, z_f) = stages

    def gain(s):
        soil = (w_g**2 + 2 * z_g * w_g * s) / (s * s + 2 * z_g * w_g * s + w_g**2)
        return soil * s * s / (s * s + 2 * z_f * w_f * s + w_f**2)

    poles = [w * (-z + sign * (z * z - 1).mid().sqrt()) for w, z in stages for sign in (1, -1)]
    return gain, _middle(poles)


def _integrals(poles, function):
    """Return the integrals of S, w S, w^2 S and S^2 over w > 0, by name, where S = |H(i w)|^2.

    S = sum a_k / (w - z_k) over z = -i p and its conjugate, and Int dw / (w - z) leaves -log(-z).
    """
    shapes = [function(p + _NUDGE) for p in poles]
    mirrors = [function(-p.conjugate()) for p in poles]
    z = [-1j * p for p in poles]
    z += [one.conjugate() for one in z]
    logs = [-(-one).log() for one in z]
    pairs = acb_mat(
        [
            [-1 / a if i == j else (logs[i] - logs[j]) / (a - b) for j, b in enumerate(z)]
            for i, a in enumerate(z)
        ]
    ).mid()
    powers = acb_mat([[log, log * one, log * one * one] for log, one in zip(logs, z, strict=True)])
    found = {}
    for name in shapes[0]:
        half = [
            -1j * _NUDGE * h[name] * m[name].conjugate()
            for h, m in zip(shapes, mirrors, strict=True)
        ]
        fractions = acb_mat([_middle(half + [one.conjugate() for one in half])])
        squared = (fractions * pairs * fractions.transpose())[0, 0]
        found[name] = [value.real.mid() for value in (*(fractions * powers).entries(), squared)]
    return found


def statistics(frame, quake, device):
    """Return (std, frequency, bandwidth) of each response under a Clough-Penzien motion.

    The frequency means nothing for a response that holds the ground's own acceleration.
    """
    equations = Equations(frame, device)
    gain, filter_poles = _clough_penzien(quake)
    ground_variance, *_ = _integrals(filter_poles, lambda s: {"ground": gain(s)})["ground"]

    def responses(s):
        s = s.mid()
        ground = gain(s)
        return {name: ground * value for name, value in equations.responses(s).items()}

    found = {}
    for name, (zeroth, first, second, squared) in _integrals(
        equations.poles() + filter_poles, responses
    ).items():
        std = quake.rms * float(zeroth / ground_variance) ** 0.5
        bandwidth = float(zeroth**3 / (first * squared)) / (2 * np.pi)
        found[name] = std, abs(float(second / zeroth)) ** 0.5, bandwidth
    return found


def without_a_rate(frame, device):
    """Return the responses that hold the ground's own acceleration at the highest frequencies."""
    far = Equations(frame, device).responses(acb(0, 10) ** 61)
    return [name for name, value in far.items() if abs(value) > 1e-25]
