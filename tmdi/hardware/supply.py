"""What can be bought, and for how much."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from tmdi._checks import assign, choice, instance, is_list, non_negative, positive, whole, within
from tmdi._runtime.fingerprint import Key
from tmdi.errors import InputError, located
from tmdi.models.devices.device import Device, quantities

_MOST_MODELS = 200
_EXPONENTS = (0.1, 3.0)


@dataclass(frozen=True, kw_only=True)
class Price:
    """What one unit costs, in any one currency. Each size is in SI units:

        fixed + per_force force^exponent + per_mass mass^exponent + per_inertance inertance^exponent

    Attributes:
        fixed: For each unit, whatever its size.
        per_force: For its design force, in N.
        per_mass: For its attached mass, in kg.
        per_inertance: For its inertance, in kg.
        exponent: Below 1, larger units are cheaper for their size.
    """

    fixed: float = 0.0
    per_force: float = 0.0
    per_mass: float = 0.0
    per_inertance: float = 0.0
    exponent: float = 1.0

    def __post_init__(self) -> None:
        names = ("fixed", "per_force", "per_mass", "per_inertance")
        assign(
            self,
            **{name: non_negative(f"the price's {name}", getattr(self, name)) for name in names},
        )
        assign(self, exponent=within("the price's exponent", self.exponent, *_EXPONENTS))
        if not any(getattr(self, name) for name in names):
            raise InputError(f"the price is nothing: give at least one of {', '.join(names)}")


def price_by_size(price: Price, unit: Device, force: float) -> float:
    """Return a unit's price without the fixed part, given its design force in N."""
    parts = (
        (price.per_force, force),
        (price.per_mass, total_of(unit, "mass")),
        (price.per_inertance, total_of(unit, "inertance")),
    )
    return sum(rate * size**price.exponent for rate, size in parts if rate)


def total_of(device: Device, quantity: str) -> float:
    """Return the sum of a device's masses, inertances or damping coefficients."""
    names = (name for name, what in quantities(type(device)).items() if what == quantity)
    return sum(getattr(device, name) for name in names)


@dataclass(frozen=True)
class CatalogueModel:
    """One unit that a supplier offers.

    Attributes:
        name: The supplier's.
        parameters: Its values in SI units, as {"damping": 2e6, "damping_exponent": 0.4}.
        rated_force: The most that its design force may be, in N.
        rated_stroke: The most that its design stroke may be, each way, in m.
        price: In any one currency, or None.
    """

    name: str
    parameters: Mapping[str, float]
    _: KW_ONLY
    rated_force: float = math.inf
    rated_stroke: float = math.inf
    price: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError(f"a model of the catalogue needs a name, not {self.name!r}")
        with located(f"the model {self.name}"):
            if not isinstance(self.parameters, Mapping) or not self.parameters:
                raise InputError('give its parameters by name, as {"damping": 2e6}')
            values = {name: positive(name, value) for name, value in self.parameters.items()}
            assign(self, parameters=values)
            for name in ("rated_force", "rated_stroke"):
                if getattr(self, name) != math.inf:
                    positive(name, getattr(self, name))
            if self.price is not None:
                positive("price", self.price)


@dataclass(frozen=True)
class Catalogue:
    """The models among which a design chooses. `read_catalogue` makes one from a table.

    Attributes:
        models: Each a `CatalogueModel`. All have the same parameters, and all or none have a price.
    """

    models: Sequence[CatalogueModel]

    def __post_init__(self) -> None:
        listed = list(self.models) if is_list(self.models) else []
        if not 0 < len(listed) <= _MOST_MODELS:
            raise InputError(f"a catalogue needs a list of 1 to {_MOST_MODELS} models")
        models = [instance("each model", one, CatalogueModel, "a CatalogueModel") for one in listed]
        assign(self, models=tuple(models))
        for name, count in Counter(model.name for model in models).items():
            if count > 1:
                raise InputError(f"{count} models are called {name!r}: give each its own name")
        first, *others = models
        for model in others:
            if set(model.parameters) != set(first.parameters):
                raise InputError(
                    f"the models {first.name} and {model.name} have different parameters: give "
                    "every model the same ones"
                )
            if (model.price is None) != (first.price is None):
                raise InputError(
                    f"only one of the models {first.name} and {model.name} has a price: give every "
                    "model one"
                )


@dataclass(frozen=True)
class Supply:
    """How one space's devices are bought. Its fields are the keys of that name."""

    catalogue: Catalogue | None = None
    counts: tuple[int, ...] = (0, 1)
    price: Price | None = None
    max_models: int | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Supply":
        """Check those keys, as a user gave them."""
        checked = dict(given)
        if "catalogue" in given:
            instance("the catalogue", given["catalogue"], Catalogue, "one from read_catalogue")
        if "counts" in given:
            listed = given["counts"] if is_list(given["counts"]) else [0, given["counts"]]
            checked["counts"] = tuple(sorted({whole("each of counts", one) for one in listed}))
            if not any(checked["counts"]):
                raise InputError("counts allows no unit anywhere: give it as [0, 2, 4]")
        if isinstance(given.get("price"), Mapping):
            for key in given["price"]:
                choice("key of price", key, Price.__dataclass_fields__)
            checked["price"] = Price(**given["price"])
        elif "price" in given:
            instance("the price", given["price"], Price, "a Price")
        if "max_models" in given:
            whole("max_models", given["max_models"], minimum=1)
            if "catalogue" not in given:
                raise InputError("max_models is for a catalogue: give one, or leave it out")
        return cls(**checked)

    def stored_key(self) -> Key:
        return Key("Supply", [self.catalogue, self.counts, self.price, self.max_models])

    @property
    def models(self) -> Sequence[CatalogueModel]:
        return self.catalogue.models if self.catalogue else ()

    @property
    def unit_counts(self) -> list[int]:
        """How many units a place may have, if it has any."""
        return [count for count in self.counts if count]

    @property
    def is_priced(self) -> bool:
        return self.price is not None or any(model.price for model in self.models)

    @property
    def is_rated(self) -> bool:
        return any(min(one.rated_force, one.rated_stroke) < math.inf for one in self.models)


SUPPLY_KEYS = tuple(Supply.__dataclass_fields__)
NO_SUPPLY = Supply()
