"""A six-storey office, a tower, and records that differ as real ones do."""

import numpy as np

import tmdi
from tests import oracle
from tests.cases import G, shaking

WEIGHTS = np.array([5400, 5100, 4900, 4900, 4900, 3900]) * 1e3
STIFFNESSES = np.array([500, 460, 420, 370, 320, 260]) * 1e6
HEIGHTS = [4.2, 3.5, 3.5, 3.5, 3.5, 3.5]
OFFICE = tmdi.ShearFrame(WEIGHTS / G, STIFFNESSES, damping=0.03, heights=HEIGHTS)
CODE = tmdi.Eurocode8(0.2 * G, "C", duration=15)
OFFICE_LIMITS = tmdi.Limits(drift_ratio=0.008, acceleration=G)
TID = tmdi.TID(floor=2, inerter_floor=0, inertance=1484e3, stiffness=64.1e6, damping=4.92e6)

OFFICE_STUDY = f"""
[structure]
masses = {(WEIGHTS / G).tolist()}
stiffnesses = {{ unit = "kN/mm", values = [500, 460, 420, 370, 320, 260] }}
heights = {HEIGHTS}
damping = "3 %"
[excitation]
kind = "ec8"
pga = "0.2 g"
ground = "C"
duration = "15 s"
[limits]
drift_ratio = "0.8 %"
acceleration = "1 g"
"""
FREE_TID = '[device]\nkind = "tid"\ntopologies = [[2, 0]]\ninertance_ratio = 0.5\n'

TOWER = tmdi.ShearFrame(1.075e6, np.linspace(3e9, 0.8e9, 40), damping=0.02, heights=3.5)
TOWER_QUAKE = tmdi.CloughPenzien(9.4, 0.6, 0.8, 0.8, rms=0.67)
TOWER_LIMITS = tmdi.Limits(drift_ratio=0.01)


def five_records():
    """Return records of several lengths and strengths. The last is much the strongest."""
    shapes = [(1200, 0.4), (1500, 0.5), (2400, 0.45), (3000, 0.35), (1800, 1.6)]
    return [
        tmdi.Record(factor * shaking(count, seed=seed).acceleration, 0.01, f"motion {seed}")
        for seed, (count, factor) in enumerate(shapes)
    ]


def steady_histories(frame, quake, device, duration, count=400):
    """Return the time step, and responses by name, a row an earthquake, from the second solver."""
    dt, size = 0.02, 2**12
    omega = 2 * np.pi * np.fft.rfftfreq(size, dt)[1:]
    density = oracle.clough_penzien(quake, omega)
    wide = np.geomspace(1e-4, 1e6, 20000)
    density *= quake.rms**2 / (2 * np.trapezoid(oracle.clough_penzien(quake, wide), wide))
    normal = np.random.default_rng(0).standard_normal((count, len(omega), 2))
    ground = np.sqrt(density * omega[0] / 2) * (normal @ [1, 1j])
    gains = oracle.transfer(frame, device, omega)

    def over_time(name):
        spectra = np.pad(ground * gains[name], [(0, 0), (1, 0)])
        return np.fft.irfft(spectra, size, norm="forward")[:, : round(duration / dt)]

    return dt, over_time


def median_peak(histories):
    return float(np.median(np.abs(histories).max(axis=1)))
