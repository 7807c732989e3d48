from ._version import __version__
from .design.assessment import Assessment, Response
from .design.cells import Range
from .design.objectives import FirstPassage
from .design.problem import assess
from .design.space import DeviceSpace
from .design.sweep import Design, Designs, optimise
from .errors import InputError, TmdiError, TmdiWarning, UnboundedError
from .excitation.filters import CloughPenzien, KanaiTajimi, ShapingFilter, WhiteNoise
from .io.study import Study, load_study
from .models.catalogue import TID, TMD, TMDI
from .models.damping import ModalDamping, RayleighDamping, StiffnessDamping, StoreyDamping
from .models.device import Device
from .models.shear_frame import ShearFrame
from .reliability.limits import Limits
from .reliability.method import Method
from .response.labelled import to_control

__all__ = [
    "TID",
    "TMD",
    "TMDI",
    "Assessment",
    "CloughPenzien",
    "Design",
    "Designs",
    "Device",
    "DeviceSpace",
    "FirstPassage",
    "InputError",
    "KanaiTajimi",
    "Limits",
    "Method",
    "ModalDamping",
    "Range",
    "RayleighDamping",
    "Response",
    "ShapingFilter",
    "ShearFrame",
    "StiffnessDamping",
    "StoreyDamping",
    "Study",
    "TmdiError",
    "TmdiWarning",
    "UnboundedError",
    "WhiteNoise",
    "__version__",
    "assess",
    "load_study",
    "optimise",
    "to_control",
]
