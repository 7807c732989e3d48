"""TOML and JSON parsed with the guards that their own readers lack."""

import json
import tomllib
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from tmdi.errors import InputError

MAX_DEPTH = 60
_TOO_DEEP = f"its lists and tables are nested over {MAX_DEPTH} deep: flatten them"
_TOO_LONG = "a number in it has over 300 digits: correct it"

Place = tuple[str | int, ...]


def parse_toml(text: str) -> dict[str, Any]:
    try:
        return guarded(tomllib.loads, text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"this is not valid TOML: {error}. Text and values with a unit go in straight "
            'quotes, as drift = "5 cm", and numbers take a decimal point'
        ) from None


def parse_json(text: str) -> Any:
    try:
        return guarded(json.loads, text)
    except json.JSONDecodeError:
        raise InputError(
            "this is not a whole result of tmdi: write it again with --output"
        ) from None


def guarded(parse: Callable[[str], Any], text: str) -> Any:
    try:
        document = parse(text)
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except (tomllib.TOMLDecodeError, json.JSONDecodeError):
        raise
    except ValueError:  # Python refuses to read an integer of thousands of digits.
        raise InputError(_TOO_LONG) from None
    check_document(document)
    return document


def check_document(document: Any) -> None:
    for _, value in leaves(document):
        if isinstance(value, int) and abs(value) > 1e300:
            raise InputError(_TOO_LONG)


def leaves(value: Any, place: Place = ()) -> Iterator[tuple[Place, Any]]:
    """Yield each value that is no list or table, with the keys that lead to it."""
    if len(place) > MAX_DEPTH:
        raise InputError(_TOO_DEEP)
    if isinstance(value, Mapping):
        for key, entry in value.items():
            yield from leaves(entry, (*place, key))
    elif isinstance(value, list | tuple):
        for index, entry in enumerate(value):
            yield from leaves(entry, (*place, index))
    else:
        yield place, value


def with_leaves(value: Any, change: Callable[[Place, Any], Any], place: Place = ()) -> Any:
    """Return a copy in which `change` has been applied to each of the `leaves`."""
    if isinstance(value, Mapping):
        return {key: with_leaves(entry, change, (*place, key)) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(with_leaves(entry, change, (*place, i)) for i, entry in enumerate(value))
    return change(place, value)
