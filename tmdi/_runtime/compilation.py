"""Compilation of the few loops that NumPy cannot make fast enough.

A kernel has the kernels that it calls, and the constants that it reads, built into it. Numba
watches only the kernel's own file, so here the cache is keyed on the source of them all. A kernel
must therefore take its constants from a file of kernels.
"""

import hashlib
import multiprocessing
import sys
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from tmdi._version import __version__

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {
    # Reordered sums let loops vectorise. NaN and infinity keep their meaning.
    "fastmath": {"contract", "reassoc"},
    "error_model": "numpy",
    # The threads that feed helper processes must run meanwhile.
    "nogil": True,
    # Else a callee has two copies that round differently: one when fresh, one when cached.
    "forceinline": True,
}


def compiled(function: Function) -> Function:
    """Compile on first use, and keep the code beside the source or in the user's cache."""
    return _compile(function, no_cfunc_wrapper=True)


def inner(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return _compile(function, no_cfunc_wrapper=True, no_cpython_wrapper=True, _nrt=True)


def merged(function: Function) -> Function:
    """Compile only within its one caller. By itself, it would compile its callees once more."""
    return cast(Function, numba.njit(inline="always", **_options())(function))


def leaf(function: Function) -> Function:
    """As `inner`, for one that makes no array, and so need not count references to its views."""
    return _compile(function, no_cfunc_wrapper=True, no_cpython_wrapper=True, _nrt=False)


def within_caller(function: Function) -> Function:
    """As `leaf`, for a closure. It cannot be cached by itself, but is as a part of its caller."""
    options = _options(no_cfunc_wrapper=True, no_cpython_wrapper=True, _nrt=False)
    return cast(Function, numba.njit(**options)(function))


def built_in(layout: Function) -> Function:
    """Mark a named tuple that kernels read. Its file then counts as one of kernels."""
    return layout


def by_number(functions: Sequence[Callable[..., Any]]) -> Callable[..., Any]:
    """Return a `leaf` that calls one of these, by its place in the list and then five arguments."""
    first, *rest = functions

    def call_last(number: int, a: Any, b: Any, c: Any, d: Any, e: Any) -> Any:
        return first(a, b, c, d, e)

    if not rest:
        return within_caller(call_last)
    others = by_number(rest)

    def call(number: int, a: Any, b: Any, c: Any, d: Any, e: Any) -> Any:
        if number == 0:
            return first(a, b, c, d, e)
        return others(number - 1, a, b, c, d, e)

    return within_caller(call)


def _options(**savings: bool) -> dict[str, Any]:
    """Return the options, with those of the undocumented `savings` that numba still has."""
    return _OPTIONS | {name: value for name, value in savings.items() if _is_option(name)}


def _compile(function: Function, **savings: bool) -> Function:
    options = _options(**savings)
    # Numba names its cache files after the function.
    function.__qualname__ += f"_{_source_digest()}"
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # Neither folder can be written.
        return cast(Function, numba.njit(**options)(function))


def _is_option(name: str) -> bool:
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return False
    return hasattr(CPUTargetOptions, name)


def kernel_files() -> list[Path]:
    """Return this file, and every file of the package that compiles something."""
    package = Path(__file__).parents[1]
    mark = f"from {__name__} import".encode()
    users = [path for path in sorted(package.rglob("*.py")) if mark in path.read_bytes()]
    return [Path(__file__), *users]


@cache
def _source_digest() -> str:
    digest = hashlib.sha256(__version__.encode())
    for path in kernel_files():
        if path.is_file():  # A frozen program has no source, and only its version to go by.
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


class _Announcer(event.Listener):  # type: ignore[misc]
    """Explains the wait of a first run. Numba calls it only if the cache has no code."""

    announced = False

    def on_start(self, started: Any) -> None:
        ours = started.data["dispatcher"].py_func.__module__.startswith("tmdi.")
        in_helper = multiprocessing.parent_process() is not None
        if ours and not in_helper and not self.announced:
            self.announced = True
            message = "tmdi: compiling its fast loops for this machine, which takes about 30 s once"
            print(message, file=sys.stderr, flush=True)

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
