"""The paper's recipe for one assessment, written plainly: the yardstick of the benchmarks."""

import control
import numpy as np
from scipy.stats import multivariate_normal


def plain_rate(system: control.StateSpace, limits: np.ndarray, spatial: bool = True) -> float:
    """Return the failure rate of an augmented system whose outputs have these limits."""
    a, e, c = system.A, system.B, system.C
    p = control.lyap(a, e @ e.T)
    covariance = c @ p @ c.T
    std = np.sqrt(np.diag(covariance))
    r = limits / std
    rice = np.sqrt(np.diag(c @ a @ p @ a.T @ c.T)) / (np.pi * std) * np.exp(-(r**2) / 2)

    omega = np.geomspace(0.05, 500, 1000)
    spectra = control.frequency_response(system, omega).magnitude[:, 0] ** 2 / (2 * np.pi)
    first = 2 * np.trapezoid(omega * spectra, omega)
    q = std**6 / (4 * np.pi * first * 2 * np.trapezoid(spectra**2, omega))
    temporal = np.expm1(-(q**0.6) * (2 / np.sqrt(np.pi)) ** 0.1 * np.sqrt(2) * r)
    own = rice * temporal / np.expm1(-(r**2) / 2)

    if not spatial:
        return float(own.sum())
    rho = covariance / np.outer(std, std)
    rate = 0.0
    for i in np.flatnonzero(own > 1e-4 * own.max()):
        rest = np.arange(len(r)) != i
        given = rho[rest, i]
        face = multivariate_normal(
            given * r[i],
            rho[np.ix_(rest, rest)] - np.outer(given, given),
            allow_singular=True,
            seed=0,
            abseps=1e-3,  # SciPy's default of 1e-5 would slow the yardstick a hundredfold.
        )
        rate += own[i] * face.cdf(r[rest], lower_limit=-r[rest])
    return float(rate)
