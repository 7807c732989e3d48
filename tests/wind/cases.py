"""Towers and winds that the tests share, and a direct integral that shares no code with tmdi."""

import numpy as np

import tmdi

SITE = {"terrain": "III", "width": 32, "depth": 32, "drag": 1.3}
TOWER = tmdi.ShearFrame(
    masses=4e6, stiffnesses=np.linspace(4e8, 2e8, 8), damping=0.01, heights=20.0
)
WIND = tmdi.Wind(speed=27, return_period=1, **SITE)
HOMES = tmdi.Limits(comfort="residential")
TMD = tmdi.TMD(floor=8, mass=2e5, stiffness=5.7e5, damping=4e4)


def admittance(eta):
    return 1 / eta - (1 - np.exp(-2 * eta)) / (2 * eta**2)


class Terrain3:
    """EN 1991-1-4's forces along the wind, one-sided and per Hz."""

    def __init__(self, heights, widths, basic_speed, drag=1.3, decay=9.2):
        self.z = np.cumsum(heights)
        self.widths, self.decay = widths, decay
        self.sigma = 0.19 * (0.3 / 0.05) ** 0.07 * basic_speed
        self.speeds = self.sigma * np.log(np.maximum(self.z, 5) / 0.3)
        self.lengths = 300 * (np.maximum(self.z, 5) / 200) ** (0.67 + 0.05 * np.log(0.3))
        strips = (heights + np.append(heights[1:], 0)) / 2
        self.damping = 1.25 * drag * widths * strips * self.speeds
        self.mean = self.damping * self.speeds / 2

    def __call__(self, f):
        x = f * self.lengths / self.speeds
        gusts = self.sigma**2 / f * 6.8 * x / (1 + 10.2 * x) ** (5 / 3)
        of_width = admittance(self.decay * f * self.widths / (2 * self.speeds))
        a = self.damping * np.sqrt(gusts * of_width)
        lags = np.abs(self.z[:, None] - self.z) / ((self.speeds[:, None] + self.speeds) / 2)
        return np.outer(a, a) * np.exp(-self.decay * f * lags)


def spring(size, first, second=None):
    ends = np.zeros(size)
    ends[first] = 1
    if second is not None:
        ends[second] = -1
    return np.outer(ends, ends)


def with_tmdi(mass, damping, stiffness, device):
    """Return the matrices with the attached mass as a last coordinate."""
    n = len(mass)
    m, c, k = (np.pad(one, (0, 1)) for one in (mass, damping, stiffness))
    link = spring(n + 1, n, device.floor - 1)
    m = m + device.mass * spring(n + 1, n)
    m = m + device.inertance * spring(n + 1, n, device.inerter_floor - 1)
    return m, c + device.damping * link, k + device.stiffness * link


def direct_integral(matrices, responses, cross_spectrum, highest=3.0, step=0.002):
    """Return the covariance, and the RMS frequencies in rad/s, of `responses(s, motions)`."""
    m, c, k = matrices
    edges = np.exp(np.append(np.arange(np.log(2e-5), np.log(highest), step), np.log(highest)))
    covariance = second = 0
    for f, df in zip(np.sqrt(edges[1:] * edges[:-1]), np.diff(edges), strict=True):
        s = 2j * np.pi * f
        forces = cross_spectrum(f)
        gains = responses(s, np.linalg.solve(s * s * m + s * c + k, np.eye(len(m), len(forces))))
        part = (gains @ forces @ gains.conj().T).real * df
        covariance, second = covariance + part, second + abs(s) ** 2 * part.diagonal()
    return covariance, np.sqrt(second / covariance.diagonal())


def one_mode_tower(masses, shape, hertz, damping, height):
    """Return a building whose other modes are as good as rigid."""
    mass = np.diag(masses)
    momenta = mass @ shape
    of_mode = np.outer(momenta, momenta) / (shape @ momenta)
    stiffness = (2 * np.pi * hertz) ** 2 * (of_mode + 1e5 * (mass - of_mode))
    return tmdi.MatrixStructure(mass, stiffness, damping, heights=height / len(masses))
