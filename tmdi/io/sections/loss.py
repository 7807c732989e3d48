"""`[loss]`."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import PlainValidator

from tmdi.errors import InputError, located
from tmdi.io import units
from tmdi.io.fields import Folder, FromTable, Ratio, Ratios, Section, check_keys
from tmdi.io.losses import read_consequences, read_fragilities, read_loss_functions
from tmdi.io.sections.structure_files import with_path
from tmdi.io.sections.supply import money
from tmdi.seismic_risk.losses.components import ACCELERATION, DRIFT_RATIO
from tmdi.seismic_risk.losses.model import Loss

_TABLES = {"fragilities": read_fragilities, "consequences": read_consequences}
_DIMENSIONS = {DRIFT_RATIO: "ratio", ACCELERATION: "acceleration"}


def _demolition(given: object) -> float | bool:
    if given is True:
        return Loss.demolition
    return False if given is False else units.quantity(given, "ratio")


def _functions(given: object) -> Any:
    """Return a file as it is named, and points in SI units."""
    if not isinstance(given, Mapping) or "file" in given:
        return given
    check_keys(given, ["file", *_DIMENSIONS], required=[])
    found = {}
    for response, points in given.items():
        with located(response):
            is_list = isinstance(points, list)
            if not (is_list and all(isinstance(one, list) and len(one) == 2 for one in points)):
                raise InputError("give a list of points, each as [peak, loss]")
            found[response] = [
                [units.quantity(peak, _DIMENSIONS[response]), units.quantity(loss, "ratio")]
                for peak, loss in points
            ]
    return found


class LossSection(Section):
    replacement_cost: Annotated[float, PlainValidator(money)]
    system: Any = None
    code_level: Any = None
    occupancy: Any = None
    fragilities: Any = None
    consequences: Any = None
    components: Any = None
    functions: Annotated[Any, PlainValidator(_functions)] = None
    shares: Ratios = None
    discount_rate: Ratio = Loss.discount_rate
    demolition: Annotated[Any, PlainValidator(_demolition)] = Loss.demolition
    demolition_dispersion: Ratio = Loss.demolition_dispersion

    def build(self, folder: Folder) -> Loss:
        arguments = self.arguments()
        for name, read in _TABLES.items():
            if name in arguments:
                with located(name):
                    options = _file(arguments[name], folder, ["sheet"])
                    arguments[name] = read(options.pop("file"), **options)
        is_in_points = isinstance(self.functions, Mapping) and "file" not in self.functions
        if self.functions is not None and not is_in_points:
            with located("functions"):
                options = _file(self.functions, folder, ["units", *FromTable.model_fields])
                arguments["functions"] = read_loss_functions(options.pop("file"), **options)
        return Loss(**arguments)


def _file(given: object, folder: Folder, options: list[str]) -> dict[str, Any]:
    if isinstance(given, Mapping):
        check_keys(given, ["file", *options], required=["file"])
    return with_path(given, folder)
