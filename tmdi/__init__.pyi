from ._version import __version__
from .design.assessment import Assessment, Response
from .design.cells import Range
from .design.layouts import LayoutChoice, LayoutMap, select_layout
from .design.objectives import FirstPassage, PeakGain, Variance
from .design.problem import assess
from .design.space import DeviceSpace
from .design.sweep import Design, Designs, optimise
from .errors import InputError, TmdiError, TmdiWarning, UnboundedError
from .excitation.filters import CloughPenzien, KanaiTajimi, ShapingFilter, WhiteNoise
from .io.study import Study, load_study
from .models.catalogue import FSI, HTMD, IPD, TID, TMD, TMDI, TTID, TVMD, Damper, TIhD, TMhDI, TVIhD
from .models.damping import ModalDamping, RayleighDamping, StiffnessDamping, StoreyDamping
from .models.device import Device
from .models.elements import Dashpot, Inerter, Mass, Spring
from .models.network import network
from .models.shear_frame import ShearFrame
from .reliability.limits import Limits
from .reliability.method import Method
from .response.labelled import to_control
from .response.transfer import FrequencyResponse, frequency_response, transmissibility

__all__ = [
    "FSI",
    "HTMD",
    "IPD",
    "TID",
    "TMD",
    "TMDI",
    "TTID",
    "TVMD",
    "Assessment",
    "CloughPenzien",
    "Damper",
    "Dashpot",
    "Design",
    "Designs",
    "Device",
    "DeviceSpace",
    "FirstPassage",
    "FrequencyResponse",
    "Inerter",
    "InputError",
    "KanaiTajimi",
    "LayoutChoice",
    "LayoutMap",
    "Limits",
    "Mass",
    "Method",
    "ModalDamping",
    "PeakGain",
    "Range",
    "RayleighDamping",
    "Response",
    "ShapingFilter",
    "ShearFrame",
    "Spring",
    "StiffnessDamping",
    "StoreyDamping",
    "Study",
    "TIhD",
    "TMhDI",
    "TVIhD",
    "TmdiError",
    "TmdiWarning",
    "UnboundedError",
    "Variance",
    "WhiteNoise",
    "__version__",
    "assess",
    "frequency_response",
    "load_study",
    "network",
    "optimise",
    "select_layout",
    "to_control",
    "transmissibility",
]
