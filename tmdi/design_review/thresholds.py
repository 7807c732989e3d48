"""The thresholds at which a review's verdicts change."""

from dataclasses import dataclass, fields

from tmdi._checks import assign, positive, within


@dataclass(frozen=True, kw_only=True)
class Thresholds:
    """What can be built, and what deserves a caution. The manual gives the reason for each.

    A design that passes any of the first six fails. They judge a design, and do not constrain the
    search for one.

    Attributes:
        max_force: The most that the devices may put on a storey, horizontally, in N. By default it
            is that storey's strength. If that is not known either, the force is not checked.
        max_stroke: The space for a device's stroke, or for the isolators' travel, each way, in m.
        max_speed: The highest speed that a damper takes, in m/s.
        max_inertance: The largest inertance in one place, in kg.
        max_mass_ratio: The most that the devices may weigh, over the building's own weight.
        max_brace: The stiffest connection, in N/m. By default it is that of a steel diagonal of
            0.1 m^2 across the storeys that the device spans, or else theirs if that is more.
        max_span: The most storeys that a connection is trusted to cross.
        elastic_drift_ratio: The drift ratio up to which a storey of unknown strength is trusted
            to stay elastic.
        max_ductility: The ductility up to which a storey is trusted to lose no strength.
        max_growth: The share by which the devices may make a response worse.
        rival_factor: How many times better a plain damper may do.
        frequency_error: In wind, the share by which the building's frequency may be off.
    """

    max_force: float | None = None
    max_stroke: float = 1.5
    max_speed: float = 3.0
    max_inertance: float = 1e8
    max_mass_ratio: float = 0.1
    max_brace: float | None = None
    max_span: float = 3
    elastic_drift_ratio: float = 0.005
    max_ductility: float = 6.0
    max_growth: float = 0.1
    rival_factor: float = 1.2
    frequency_error: float = 0.1

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if value is not None or field.default is not None:
                assign(self, **{field.name: positive(field.name, value)})
        # A value beyond these is a slip of a unit, which would quietly switch its check off.
        within("max_stroke", self.max_stroke, 1e-4, 10)
        within("max_speed", self.max_speed, 1e-3, 20)
        within("max_mass_ratio", self.max_mass_ratio, 1e-5, 1)
        within("max_growth", self.max_growth, 1e-3, 2)
        within("elastic_drift_ratio", self.elastic_drift_ratio, 1e-4, 0.05)
        within("max_ductility", self.max_ductility, 1, 100)
        within("rival_factor", self.rival_factor, 1, 1e6)
        within("frequency_error", self.frequency_error, 0.001, 0.5)


USUAL_THRESHOLDS = Thresholds()
