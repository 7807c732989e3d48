from ._runtime.workers import Workers
from ._version import __version__
from .assessment.acceptance import RecordCheck
from .assessment.analysis import Analysis
from .assessment.cases import LoadCase
from .assessment.objective import FirstPassage, Objective, Smallest
from .assessment.results import Assessment, CaseResult, Course, Reduction, Response, Spread
from .assessment.scatter import Scatter, Uncertainty
from .assessment.wind_check import ComfortCheck, WindCheck
from .design.designs import CrossValidation, Design, Designs, LinearDesign
from .design.hand_check import HandRule
from .design.layouts import LayoutChoice, LayoutMap, select_layout
from .design.objectives import AnnualRate, PeakGain, RecordPeak, RecordRms, Variance
from .design.space import DeviceSpace
from .design.sweep import optimise
from .design.tradeoff import TradeOff, trade_off
from .design_review.finding import Finding, Peak, Review
from .design_review.thresholds import Thresholds
from .errors import InputError, TmdiError, TmdiWarning, UnboundedError
from .excitation.base import Excitation
from .excitation.directional import Directional
from .excitation.earthquake.artificial import artificial_records
from .excitation.earthquake.filters import CloughPenzien, KanaiTajimi, ShapingFilter, WhiteNoise
from .excitation.earthquake.fit import FilterFit, fit_filter
from .excitation.earthquake.gb50011 import GB50011
from .excitation.earthquake.hazard import Hazard, LognormalFragility
from .excitation.earthquake.pulse import VelocityPulse
from .excitation.earthquake.record import Record
from .excitation.earthquake.record_set import RecordSet
from .excitation.earthquake.response_spectrum import response_spectrum
from .excitation.earthquake.spectra import ASCE7, Eurocode8, TabulatedSpectrum
from .excitation.earthquake.suite import Suite
from .excitation.envelopes import Jennings, SaragoniHart, TabulatedEnvelope
from .excitation.tabulated import PowerSpectrum
from .excitation.transient import Transient
from .excitation.wind.codes import Wind
from .excitation.wind.measured import BaseMoments, WindTunnel
from .hardware.duty import Duty, Motion, inerter_motion
from .hardware.equivalent_storey import EquivalentStorey, equivalent_storey
from .hardware.helical import HelicalInerter
from .hardware.loops import Identified, Loop, identify
from .hardware.part import as_built
from .hardware.parts import (
    BallScrew,
    EddyCurrentDamper,
    GelDamper,
    PivotedFlywheel,
    RackAndPinion,
)
from .hardware.rules.inerters import (
    fixed_point_tid,
    fixed_point_tihd,
    fixed_point_tvmd,
    storey_tvmds,
    xu_tid,
)
from .hardware.rules.masses import den_hartog_tmd, marian_tmdi, warburton_tmd
from .hardware.schedule import AddedDamping, ScheduleRow
from .hardware.sizing import Sizing, size_part
from .hardware.supply import Catalogue, CatalogueModel, Price
from .io.catalogues import read_catalogue
from .io.curves import read_psd, read_spectrum
from .io.etabs import read_etabs
from .io.hazard import read_hazard
from .io.losses import read_consequences, read_fragilities, read_loss_functions
from .io.matrices import read_matrix
from .io.opensees import to_opensees
from .io.opensees_model import from_opensees
from .io.records import read_record
from .io.sap2000 import read_sap2000
from .io.saved import Saved, load_result
from .io.storeys import read_storeys
from .io.storeys.pushover import read_backbones
from .io.study import load_study
from .io.wind import read_base_moments, read_wind_tunnel
from .jobs.assess import assess
from .jobs.checks import Check, Verification
from .jobs.reviewing import review
from .jobs.study import Study
from .jobs.verification import verify
from .models.devices.catalogue import (
    FSI,
    HTMD,
    IPD,
    TID,
    TMD,
    TMDI,
    TTID,
    TVMD,
    Damper,
    TIhD,
    TMhDI,
    TVIhD,
)
from .models.devices.device import Device
from .models.devices.elements import Dashpot, Inerter, Mass, Spring
from .models.devices.network import network
from .models.laws.fluid import FluidDamper
from .models.laws.friction import Friction
from .models.laws.power import PowerDamper
from .models.laws.stop import Stop
from .models.ranges import Range
from .models.structures.damping import (
    MassDamping,
    ModalDamping,
    RayleighDamping,
    StiffnessDamping,
    StoreyDamping,
)
from .models.structures.framed_building import Frame, FramedBuilding, IsolatedBuilding
from .models.structures.isolation import FrictionPendulum, IsolatedFrame, LeadRubber
from .models.structures.matrices import Matrices
from .models.structures.matrix_structure import MatrixStructure
from .models.structures.modal_structure import ModalStructure
from .models.structures.outputs import Output
from .models.structures.shear_frame import ShearFrame
from .models.structures.springs import YieldingSpring
from .models.structures.structure import Structure
from .models.structures.torsional_frame import TorsionalFrame
from .reliability.intervals import Simulation
from .reliability.limits import Limits
from .reliability.method import Method
from .report.page import to_html
from .report.plots.building import plot_building, plot_layout
from .report.plots.comfort import plot_comfort
from .report.plots.curves import plot_fragility, plot_sensitivity, plot_trade_off
from .report.plots.designs import plot_contour, plot_sweep, plot_topologies
from .report.plots.loops import plot_backbones, plot_ida, plot_loop
from .report.plots.losses import plot_cost_curve, plot_losses, plot_savings
from .report.plots.plan import plot_plan
from .report.plots.responses import plot_frequency_response, plot_history, plot_profile, plot_shares
from .report.plots.spectra import plot_spectra, plot_suite
from .response.frequency_response import FrequencyResponse, frequency_response, transmissibility
from .response.history import History, history
from .response.labelled import to_control
from .response.nonlinear.energy import Energy
from .seismic_risk.demands import Demands, peak_demands
from .seismic_risk.ida import IDA
from .seismic_risk.losses.annual import AnnualLoss
from .seismic_risk.losses.business import BusinessCase, CostCurve, business_case
from .seismic_risk.losses.components import ComponentFragility, LossFunction, RepairCost
from .seismic_risk.losses.model import Loss
from .seismic_risk.losses.objective import LifeCycleCost
from .seismic_risk.risk import Fragility, Risk, risk
from .uncertainty.batch import Batch, assess_batch

__all__ = [
    "ASCE7",
    "FSI",
    "GB50011",
    "HTMD",
    "IDA",
    "IPD",
    "TID",
    "TMD",
    "TMDI",
    "TTID",
    "TVMD",
    "AddedDamping",
    "Analysis",
    "AnnualLoss",
    "AnnualRate",
    "Assessment",
    "BallScrew",
    "BaseMoments",
    "Batch",
    "BusinessCase",
    "CaseResult",
    "Catalogue",
    "CatalogueModel",
    "Check",
    "CloughPenzien",
    "ComfortCheck",
    "ComponentFragility",
    "CostCurve",
    "Course",
    "CrossValidation",
    "Damper",
    "Dashpot",
    "Demands",
    "Design",
    "Designs",
    "Device",
    "DeviceSpace",
    "Directional",
    "Duty",
    "EddyCurrentDamper",
    "Energy",
    "EquivalentStorey",
    "Eurocode8",
    "Excitation",
    "FilterFit",
    "Finding",
    "FirstPassage",
    "FluidDamper",
    "Fragility",
    "Frame",
    "FramedBuilding",
    "FrequencyResponse",
    "Friction",
    "FrictionPendulum",
    "GelDamper",
    "HandRule",
    "Hazard",
    "HelicalInerter",
    "History",
    "Identified",
    "Inerter",
    "InputError",
    "IsolatedBuilding",
    "IsolatedFrame",
    "Jennings",
    "KanaiTajimi",
    "LayoutChoice",
    "LayoutMap",
    "LeadRubber",
    "LifeCycleCost",
    "Limits",
    "LinearDesign",
    "LoadCase",
    "LognormalFragility",
    "Loop",
    "Loss",
    "LossFunction",
    "Mass",
    "MassDamping",
    "Matrices",
    "MatrixStructure",
    "Method",
    "ModalDamping",
    "ModalStructure",
    "Motion",
    "Objective",
    "Output",
    "Peak",
    "PeakGain",
    "PivotedFlywheel",
    "PowerDamper",
    "PowerSpectrum",
    "Price",
    "RackAndPinion",
    "Range",
    "RayleighDamping",
    "Record",
    "RecordCheck",
    "RecordPeak",
    "RecordRms",
    "RecordSet",
    "Reduction",
    "RepairCost",
    "Response",
    "Review",
    "Risk",
    "SaragoniHart",
    "Saved",
    "Scatter",
    "ScheduleRow",
    "ShapingFilter",
    "ShearFrame",
    "Simulation",
    "Sizing",
    "Smallest",
    "Spread",
    "Spring",
    "StiffnessDamping",
    "Stop",
    "StoreyDamping",
    "Structure",
    "Study",
    "Suite",
    "TIhD",
    "TMhDI",
    "TVIhD",
    "TabulatedEnvelope",
    "TabulatedSpectrum",
    "Thresholds",
    "TmdiError",
    "TmdiWarning",
    "TorsionalFrame",
    "TradeOff",
    "Transient",
    "UnboundedError",
    "Uncertainty",
    "Variance",
    "VelocityPulse",
    "Verification",
    "WhiteNoise",
    "Wind",
    "WindCheck",
    "WindTunnel",
    "Workers",
    "YieldingSpring",
    "__version__",
    "artificial_records",
    "as_built",
    "assess",
    "assess_batch",
    "business_case",
    "den_hartog_tmd",
    "equivalent_storey",
    "fit_filter",
    "fixed_point_tid",
    "fixed_point_tihd",
    "fixed_point_tvmd",
    "frequency_response",
    "from_opensees",
    "history",
    "identify",
    "inerter_motion",
    "load_result",
    "load_study",
    "marian_tmdi",
    "network",
    "optimise",
    "peak_demands",
    "plot_backbones",
    "plot_building",
    "plot_comfort",
    "plot_contour",
    "plot_cost_curve",
    "plot_fragility",
    "plot_frequency_response",
    "plot_history",
    "plot_ida",
    "plot_layout",
    "plot_loop",
    "plot_losses",
    "plot_plan",
    "plot_profile",
    "plot_savings",
    "plot_sensitivity",
    "plot_shares",
    "plot_spectra",
    "plot_suite",
    "plot_sweep",
    "plot_topologies",
    "plot_trade_off",
    "read_backbones",
    "read_base_moments",
    "read_catalogue",
    "read_consequences",
    "read_etabs",
    "read_fragilities",
    "read_hazard",
    "read_loss_functions",
    "read_matrix",
    "read_psd",
    "read_record",
    "read_sap2000",
    "read_spectrum",
    "read_storeys",
    "read_wind_tunnel",
    "response_spectrum",
    "review",
    "risk",
    "select_layout",
    "size_part",
    "storey_tvmds",
    "to_control",
    "to_html",
    "to_opensees",
    "trade_off",
    "transmissibility",
    "verify",
    "warburton_tmd",
    "xu_tid",
]
