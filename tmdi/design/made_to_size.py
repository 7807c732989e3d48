"""A catalogue's devices as if they could be made to any size, which is where its search starts."""

from collections.abc import Mapping
from statistics import median, mode
from typing import Any

from tmdi.errors import InputError
from tmdi.hardware.supply import CatalogueModel, Supply
from tmdi.models.devices import ratios
from tmdi.models.devices.device import Device, possible_attachments, quantities, quantity_of
from tmdi.models.devices.elements import Order, joins_terminals
from tmdi.models.ranges import Range

_INERTIAS = ("mass", "inertance")


def check_catalogue(kind: type[Device], supply: Supply, given: Mapping[str, Any]) -> None:
    """Refuse a catalogue of another kind of device, and settings that it would overrule."""
    known = [*quantities(kind), *possible_attachments(kind)]
    physical = {ratios.PHYSICAL.get(name, name): setting for name, setting in given.items()}
    for name in supply.models[0].parameters:
        if name not in known:
            raise InputError(
                f"the catalogue's models have a {name}, and the {kind.kind} has none: give the "
                "kind of device that the catalogue is for"
            )
        if name in physical and any(
            physical[name] != one.parameters[name] for one in supply.models
        ):
            raise InputError(f"the catalogue gives each model's {name}: leave out the device's")
    if size_name(kind, supply) is None:
        raise InputError(
            f"the catalogue gives no mass, inertance or damping of the {kind.kind}: add its size"
        )


def size_name(kind: type[Device], supply: Supply) -> str | None:
    """Return the parameter by which the catalogue's models are sized."""
    for quantity in (*_INERTIAS, "damping", "force"):
        for name in supply.models[0].parameters:
            if quantities(kind).get(name) == quantity:
                return name
    return None


def usual_models(supply: Supply) -> list[CatalogueModel]:
    """Return those with the commonest exponent, whose coefficients can be compared."""
    exponents = [model.parameters.get("damping_exponent") for model in supply.models]
    usual = mode(exponents)
    return [model for model, own in zip(supply.models, exponents, strict=True) if own == usual]


def settings_made_to_size(kind: type[Device], supply: Supply) -> dict[str, float | Range]:
    """Return the size as free up to the largest model's. A tuning that varies is left out."""
    if not supply.catalogue:
        return {}
    models = usual_models(supply)
    size = size_name(kind, supply)
    settings: dict[str, float | Range] = {}
    for name in models[0].parameters:
        largest = max(model.parameters[name] for model in models)
        if name == size or quantity_of(kind, name) in _INERTIAS:
            settings[name] = Range(0.0, largest)
        elif name not in quantities(kind):
            settings[name] = largest
    return settings | dict.fromkeys(proportions(kind, supply), 0.0)


def proportions(kind: type[Device], supply: Supply) -> dict[str, tuple[str, float]]:
    """Return the damping of an inerter that has a dashpot beside it, as a share of its size.

    Such a device damps with no inertance at all, so its damping cannot come free of charge.
    """
    if not supply.catalogue or (size := size_name(kind, supply)) in (None, "damping"):
        return {}
    models = usual_models(supply)
    without_inertia = [part for part in kind.network if part.order != Order.INERTIAL]
    if "damping" not in models[0].parameters or not joins_terminals(without_inertia):
        return {}
    rate = median(one.parameters["damping"] / one.parameters[str(size)] for one in models)
    return {"damping": (str(size), rate)}
