"""The nonlinear buildings that several tests share."""

import json
from dataclasses import replace

import numpy as np

import tmdi
from tests.cases import DATA, FRAME, G, shaking

REFERENCE = {
    case["name"]: case for case in json.loads((DATA / "yielding_cases.json").read_text())["cases"]
}

ELASTIC = tmdi.ShearFrame(4e5, [1.6e8, 1.2e8], damping=0.03, heights=3.5)
YIELDING = replace(ELASTIC, yield_drifts=0.02, hardening=0.05)
NEVER_YIELDS = replace(ELASTIC, yield_drifts=1000.0)
QUAKE = tmdi.CloughPenzien(12.0, 0.5, 1.5, 0.8, rms=0.12 * G)
DURATION = 4.0
TID = tmdi.TID.from_ratios(
    ELASTIC, floor=1, inerter_floor=0, inertance_ratio=0.4, frequency_ratio=0.95, damping_ratio=0.2
)
STUDY = """
[structure]
masses = "400 t"
stiffnesses = ["160 MN/m", "120 MN/m"]
heights = "3.5 m"
damping = 0.03
yield_drifts = "2 cm"
hardening = "5 %"

[excitation]
kind = "clough-penzien"
omega_g = 12.0
zeta_g = 0.5
omega_f = 1.5
zeta_f = 0.8
rms = "0.2 g"
duration = "4 s"

[limits]
drift = "5 cm"

[method]
cov = 0.1
"""
FREE_DEVICE = '[device]\nkind = "tid"\ntopologies = [[1, 0]]\ninertance_ratio = 0.4\n'
FIXED_DEVICE = FREE_DEVICE + "frequency_ratio = 0.95\ndamping_ratio = 0.2\n"


def reference(name):
    """Return the frame, the limits and the device of a case in the reference file."""
    case = REFERENCE[name]
    frame = replace(FRAME, yield_drifts=case["yield_drift"] or np.inf, hardening=0.05)
    device = case["device"] and tmdi.TMDI.from_ratios(frame, **case["device"])
    return frame, tmdi.Limits(drift=case["drift_limit"]), device


def strong(pga=0.6, samples=300, seed=0):
    record = shaking(samples, seed=seed)
    return tmdi.Record(record.acceleration * (pga * G / record.pga), 0.02, f"record_{seed}")


def from_rest(quake, duration=DURATION, pulse=None):
    """Return the shaking under which a linear model starts at rest, as a nonlinear one does."""
    step = tmdi.TabulatedEnvelope([0, duration], [1, 1])
    return tmdi.Transient(quake, envelope=step, pulse=pulse, duration=duration)


def errors_apart(first, second):
    gap = first.probability - second.probability
    return abs(gap) / np.hypot(first.standard_error, second.standard_error)
