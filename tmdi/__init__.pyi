from ._parallel import Workers
from ._version import __version__
from .design.assess import assess
from .design.assessment import Assessment, Reduction, Response, Spread
from .design.batch import Batch, assess_batch
from .design.cells import Range
from .design.layouts import LayoutChoice, LayoutMap, select_layout
from .design.objectives import AnnualRate, FirstPassage, PeakGain, RecordPeak, RecordRms, Variance
from .design.risk import Fragility, Risk, peak_demands, risk
from .design.space import DeviceSpace
from .design.sweep import Design, Designs, optimise
from .design.tradeoff import TradeOff, trade_off
from .design.verification import Check, Verification, verify
from .errors import InputError, TmdiError, TmdiWarning, UnboundedError
from .excitation.envelopes import Jennings, SaragoniHart, TabulatedEnvelope
from .excitation.filters import CloughPenzien, KanaiTajimi, ShapingFilter, WhiteNoise
from .excitation.fit import FilterFit, fit_filter
from .excitation.record import Record
from .excitation.spectra import ASCE7, Eurocode8, TabulatedSpectrum
from .excitation.tabulated import PowerSpectrum, RecordSet
from .excitation.transient import Transient, VelocityPulse
from .io.curves import read_psd, read_spectrum
from .io.hazard import read_hazard
from .io.matrices import read_matrix
from .io.opensees import to_opensees
from .io.records import read_record
from .io.storeys import read_storeys
from .io.study import Study, load_study
from .models.catalogue import FSI, HTMD, IPD, TID, TMD, TMDI, TTID, TVMD, Damper, TIhD, TMhDI, TVIhD
from .models.damping import ModalDamping, RayleighDamping, StiffnessDamping, StoreyDamping
from .models.device import Device
from .models.elements import Dashpot, Inerter, Mass, Spring
from .models.matrix_structure import MatrixStructure
from .models.network import network
from .models.shear_frame import ShearFrame
from .reliability.demands import Demands
from .reliability.hazard import Hazard, LognormalFragility
from .reliability.limits import Limits
from .reliability.method import Method
from .reliability.simulation import Simulation
from .reliability.transient import Course
from .reliability.uncertainty import Scatter, Uncertainty
from .response.artificial import artificial_records
from .response.history import History, history, response_spectrum
from .response.labelled import to_control
from .response.transfer import FrequencyResponse, frequency_response, transmissibility

__all__ = [
    "ASCE7",
    "FSI",
    "HTMD",
    "IPD",
    "TID",
    "TMD",
    "TMDI",
    "TTID",
    "TVMD",
    "AnnualRate",
    "Assessment",
    "Batch",
    "Check",
    "CloughPenzien",
    "Course",
    "Damper",
    "Dashpot",
    "Demands",
    "Design",
    "Designs",
    "Device",
    "DeviceSpace",
    "Eurocode8",
    "FilterFit",
    "FirstPassage",
    "Fragility",
    "FrequencyResponse",
    "Hazard",
    "History",
    "Inerter",
    "InputError",
    "Jennings",
    "KanaiTajimi",
    "LayoutChoice",
    "LayoutMap",
    "Limits",
    "LognormalFragility",
    "Mass",
    "MatrixStructure",
    "Method",
    "ModalDamping",
    "PeakGain",
    "PowerSpectrum",
    "Range",
    "RayleighDamping",
    "Record",
    "RecordPeak",
    "RecordRms",
    "RecordSet",
    "Reduction",
    "Response",
    "Risk",
    "SaragoniHart",
    "Scatter",
    "ShapingFilter",
    "ShearFrame",
    "Simulation",
    "Spread",
    "Spring",
    "StiffnessDamping",
    "StoreyDamping",
    "Study",
    "TIhD",
    "TMhDI",
    "TVIhD",
    "TabulatedEnvelope",
    "TabulatedSpectrum",
    "TmdiError",
    "TmdiWarning",
    "TradeOff",
    "Transient",
    "UnboundedError",
    "Uncertainty",
    "Variance",
    "VelocityPulse",
    "Verification",
    "WhiteNoise",
    "Workers",
    "__version__",
    "artificial_records",
    "assess",
    "assess_batch",
    "fit_filter",
    "frequency_response",
    "history",
    "load_study",
    "network",
    "optimise",
    "peak_demands",
    "read_hazard",
    "read_matrix",
    "read_psd",
    "read_record",
    "read_spectrum",
    "read_storeys",
    "response_spectrum",
    "risk",
    "select_layout",
    "to_control",
    "to_opensees",
    "trade_off",
    "transmissibility",
    "verify",
]
