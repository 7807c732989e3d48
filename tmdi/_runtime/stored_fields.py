"""The classes that are stored, and their fields. These lists are the file format.

Saved results, checkpoints and fingerprints follow them, and never a class's own definition.
`FIELDS` is never reordered or shortened. A field that a class gains goes into `ADDED`.
"""

import dataclasses
import importlib
from typing import Any

FIELDS = {
    # Structures and devices
    "ShearFrame": "masses stiffnesses damping heights loss_factor",
    "MatrixStructure": "mass stiffness damping floor_dofs influence heights modes loss_factor",
    "TorsionalFrame": (
        "masses rotary_inertias stiffnesses damping heights loss_factor eccentricities "
        "mass_centres points"
    ),
    "IsolatedFrame": "frame isolator",
    "Frame": (
        "name direction position stiffnesses yield_drifts yield_drift_ratios yield_shears "
        "hardening hysteresis smoothness backbones backbones_include_p_delta ultimate_drifts "
        "ultimate_drift_ratios"
    ),
    "FramedBuilding": "masses rotary_inertias frames damping heights mass_centres points p_delta",
    "IsolatedBuilding": "building isolator",
    "LeadRubber": "mass damping stiffness strength hardening",
    "FrictionPendulum": "mass damping radius friction yield_drift",
    "ModalDamping": "ratio",
    "RayleighDamping": "ratio modes",
    "StiffnessDamping": "ratio",
    "MassDamping": "ratio",
    "StoreyDamping": "coefficients",
    "Device": "floor inerter_floor brace",
    "Spring": "parameter start end loss_factor",
    "Dashpot": "parameter start end",
    "Inerter": "parameter start end",
    "Mass": "parameter start end",
    "PowerDamper": "parameter start end exponent",
    "FluidDamper": "parameter start end damping",
    "Friction": "parameter start end",
    "Stop": "parameter start end stroke",
    # Excitations
    "WhiteNoise": "intensity",
    "KanaiTajimi": "omega_g zeta_g rms",
    "CloughPenzien": "omega_g zeta_g omega_f zeta_f rms",
    "ShapingFilter": "system rms",
    "Eurocode8": "duration pga ground type",
    "ASCE7": "duration sds sd1 tl",
    "TabulatedSpectrum": "duration periods accelerations damping",
    "PowerSpectrum": "omega density",
    "Record": "acceleration dt name",
    "RecordSet": "records",
    "Suite": "spectrum pool first_period count rule periods max_scale",
    "Transient": "stationary envelope pulse duration",
    "Directional": "motion direction across",
    "GB50011": "duration intensity site group level factor",
    "Jennings": "t1 t2 decay",
    "SaragoniHart": "peak_time shape",
    "TabulatedEnvelope": "times values",
    "VelocityPulse": "amplitude period time oscillations phase",
    "Wind": (
        "code speed width depth drag terrain exposure edition return_period speed_return_period "
        "component aerodynamic_damping direction centre decay air_density cutoff duration"
    ),
    "WindTunnel": (
        "dt along across torsion speed return_period direction centre duration height name"
    ),
    "BaseMoments": "along across torsion mean speed return_period direction centre duration",
    # What is asked
    "Limits": "drift drift_ratio acceleration displacement stroke damper_force inerter_force",
    "Method": "route temporal spatial search seed",
    "FirstPassage": "",
    "Smallest": "size target acceptance",
    "AnnualRate": "hazard",
    "LifeCycleCost": "loss hazard target acceptance",
    "Loss": (
        "replacement_cost system code_level occupancy fragilities consequences components "
        "functions shares discount_rate demolition demolition_dispersion"
    ),
    "ComponentFragility": "response medians dispersions weights offset unusable",
    "RepairCost": "means is_ratio falls_with_quantity unusable",
    "LossFunction": "response peaks losses name",
    "Variance": "response floor",
    "PeakGain": "response floor",
    "RecordRms": "response floor",
    "RecordPeak": "response floor",
    "Hazard": "levels rates measure years",
    "Scatter": "distribution cov correlation",
    "Uncertainty": "parameters correlation samples",
    "DeviceSpace": "kinds topologies parameters",
    "Range": "min max",
    # Parts
    "BallScrew": "mass radius lead",
    "EddyCurrentDamper": "count unit_damping",
    "GelDamper": "area thickness shear_modulus loss_factor layers",
    "HelicalInerter": (
        "piston_radius channel_radius length gap rod_radius density viscosity housing_mass "
        "velocity_range velocity_std"
    ),
    "PivotedFlywheel": "mass radius arm",
    "RackAndPinion": "mass radius pinion_radius gear_ratio",
    "Price": "fixed per_force per_mass per_inertance exponent",
    "Catalogue": "models",
    "CatalogueModel": "name parameters rated_force rated_stroke price",
    # Results
    "ScheduleRow": "unit model count force stroke speed utilisation cost",
    "AddedDamping": "mode period bare added",
    "Assessment": (
        "devices ratios criterion log_objective log_rate responses demands route reduction "
        "course uncertainty warnings"
    ),
    "Response": (
        "name unit std frequency bandwidth limit rice_rate temporal_factor spatial_factor rate "
        "share objective mean exposure"
    ),
    "CaseResult": "name target duration log_probability assessment properties by_properties check",
    "RecordCheck": (
        "names ratios nearest capacities median dispersion mean_peaks largest_peaks acceptance "
        "demand_ratio demand"
    ),
    "WindCheck": "mean_peaks comfort preliminary acceptance demand_ratio demand",
    "ComfortCheck": "response frequency std peak_factor limit occupancy",
    "CrossValidation": "folds acceptance fitted held_out case",
    "Reduction": "modes change",
    "Course": "times std mean rate",
    "Spread": (
        "log_mean standard_error of_probability quantiles loss_index samples effective_samples "
        "impossible sensitivity"
    ),
    "Batch": "log_objective log_alone barrier errors",
    "Design": (
        "devices ratios criterion log_objective log_rate responses demands route reduction "
        "course uncertainty warnings fixed bounds at_bound converged evaluations nominal rule"
    ),
    "Designs": "bare designs warnings",
    "HandRule": "name device log_objective loss warnings",
    "LinearDesign": "assessment log_believed",
    "LayoutChoice": "inertance brace designs kind loss",
    "LayoutMap": "choices allowed_loss warnings",
    "TradeOff": "over values probabilities designs warnings target",
    "Simulation": (
        "probability log_probability standard_error interval upper_bound samples time_step "
        "time_step_bias method converged seed first_failures warnings"
    ),
    "Check": "assessment simulation",
    "Verification": "checks duration order refined warnings",
    "Risk": "devices measure own_level fragility annual_rate probability years bare warnings",
    "Fragility": "intensity probability lognormal",
    "LognormalFragility": "median dispersion",
    "IDA": "names levels response peaks capacities fragility annual_rate warnings",
    "Demands": "peaks",
    "AnnualLoss": (
        "annual by_group by_storey by_return_period hazard levels losses estimator "
        "earthquakes standard_error warnings"
    ),
    "BusinessCase": (
        "devices with_devices bare device_cost replacement_cost discount_rate curve "
        "chance_to_pay ratio_quantiles warnings"
    ),
    "CostCurve": "size sizes device_costs present_values chosen",
    "Duty": "force stroke speed",
    "Motion": "stroke velocity_std",
    "Sizing": "part motion designed built warnings",
}

ADDED: dict[str, dict[str, object]] = {
    "Limits": {
        "storey_shear": None,
        "base_shear": None,
        "ductility": None,
        "residual_drift": None,
        "residual_drift_ratio": None,
        "collapse": False,
        "device_force": None,
        "others": (),
        "comfort": None,
    },
    "Hazard": {"site_condition": None},
    "Record": {"across": None},
    "RecordSet": {"scatter": False, "matched_duration": None},
    "Eurocode8": {"scatter": False},
    "ASCE7": {"scatter": False},
    "GB50011": {"scatter": False},
    "TabulatedSpectrum": {"scatter": False},
    "FirstPassage": {"acceptance": "probability"},
    "MatrixStructure": {"points": {}},
    "ShearFrame": {
        "yield_drifts": None,
        "yield_drift_ratios": None,
        "yield_shears": None,
        "hardening": None,
        "hysteresis": None,
        "p_delta": False,
        "smoothness": None,
        "backbones": None,
        "backbones_include_p_delta": False,
        "ultimate_drifts": None,
        "ultimate_drift_ratios": None,
    },
    "LeadRubber": {"positions": None},
    "FrictionPendulum": {"positions": None},
    "Device": {
        "damping_exponent": None,
        "force_cap": None,
        "stop": None,
        "direction": None,
        "position": None,
        "property_factors": None,
        "angle": None,
    },
    "Method": {"cov": 0.05, "max_samples": 200_000, "estimator": "formula"},
    "Assessment": {
        "simulation": None,
        "duration": None,
        "direction": None,
        "log_formula_rate": None,
        "log_rates_by_record": (),
        "cases": (),
        "governing": None,
        "_inputs": None,
        "records": None,
        "log_whole_probability": None,
        "wind": None,
        "_shaken_for": None,
    },
    "Design": {
        "simulation": None,
        "duration": None,
        "linear": None,
        "direction": None,
        "log_formula_rate": None,
        "log_rates_by_record": (),
        "cases": (),
        "governing": None,
        "_inputs": None,
        "records": None,
        "log_whole_probability": None,
        "wind": None,
        "_shaken_for": None,
        "cross_validation": None,
        "totals": {},
        "schedule": (),
        "added_damping": (),
        "size": None,
        "budget": {},
        "continuous": None,
        "equal": None,
        "loss": None,
    },
    "Response": {"peak": None},
    "Batch": {"duration": None, "parameters": {}, "_shaken_for": None},
    "Risk": {
        "simulated": False,
        "ida": None,
        "case": None,
        "scatter": None,
        "collapse": None,
        "typical_level": None,
        "loss": None,
    },
    "Sizing": {"with_true_law": None, "units": 1, "duty": None, "case": None},
    "TradeOff": {"curves": {}, "size": None},
}
"""Later fields, each with the value at which it changes nothing, and so is not stored."""


def public_class(name: str) -> Any:
    """Return what the package exports under this name, or None."""
    package = importlib.import_module("tmdi")
    if name in package.__all__:
        return getattr(package, name)
    return None


def is_device(value: object) -> bool:
    return isinstance(value, public_class("Device"))


def is_stored(value: object) -> bool:
    """Whether the value is a device, or of a listed class. A user's subclass is not."""
    name = type(value).__name__
    return is_device(value) or (name in FIELDS and public_class(name) is type(value))


def first_fields(value: Any) -> dict[str, Any]:
    """Return the fields that the value's class has always had. A device adds its parameters."""
    if not is_device(value):
        return {name: getattr(value, name) for name in FIELDS[type(value).__name__].split()}
    own = value.parameters
    later = ADDED["Device"]
    parameters = [field.name for field in dataclasses.fields(value) if field.name in own]
    if not later.keys().isdisjoint(own):
        parameters = list(own)  # As a field, such a one has the place of the attachment.
    return {name: getattr(value, name) for name in [*FIELDS["Device"].split(), *parameters]}


def added_fields(value: Any) -> dict[str, Any]:
    """Return the later fields that are in use."""
    owner = "Device" if is_device(value) else type(value).__name__
    in_use = {}
    for name, neutral in ADDED.get(owner, {}).items():
        given = getattr(value, name)
        if owner == "Device" and name in value.parameters:
            continue
        is_alike = type(given) is type(neutral) or isinstance(given, str)
        if not is_alike or given != neutral:
            in_use[name] = given
    return in_use
