"""Results that are kept for an object, which is safe only because the object never changes."""

from collections.abc import Callable, Hashable
from dataclasses import FrozenInstanceError
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

Function = TypeVar("Function", bound=Callable[..., Any])


class Frozen:
    """A base for the classes that users may extend: each attribute can be set once."""

    def __setattr__(self, name: str, value: object) -> None:
        if name in self.__dict__:
            raise FrozenInstanceError(
                f"{name} is set already, and tmdi keeps results that depend on it: "
                f"build a new {type(self).__name__} instead"
            )
        super().__setattr__(name, value)


class _Identity:
    """Stands for an object in a cache, whether or not its own class can be hashed."""

    __slots__ = ("owner",)

    def __init__(self, owner: object) -> None:
        self.owner = owner

    def __hash__(self) -> int:
        return id(self.owner)

    def __eq__(self, other: Any) -> bool:
        return self.owner is other.owner


def kept_with_object(function: Function) -> Function:
    """Keep every result for as long as the first argument lives, which must never change."""
    results: WeakKeyDictionary[object, dict[Hashable, Any]] = WeakKeyDictionary()

    @wraps(function)
    def call(owner: object, *arguments: Hashable) -> Any:
        own = results.setdefault(owner, {})
        if arguments not in own:
            own[arguments] = function(owner, *arguments)
        return own[arguments]

    return cast(Function, call)


def kept_for_object(size: int) -> Callable[[Function], Function]:
    """As `lru_cache`, for a function whose first argument never changes, as a structure."""

    def decorate(function: Function) -> Function:
        @lru_cache(maxsize=size)
        def kept(identity: _Identity, *arguments: Hashable) -> Any:
            return function(identity.owner, *arguments)

        @wraps(function)
        def call(owner: object, *arguments: Hashable) -> Any:
            return kept(_Identity(owner), *arguments)

        return cast(Function, call)

    return decorate
