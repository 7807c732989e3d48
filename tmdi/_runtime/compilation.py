"""Compilation of the few loops that NumPy cannot make fast enough.

A kernel has the kernels that it calls, and the constants that it reads, built into it. Numba
watches only the kernel's own file, so here the cache is keyed on the source of them all. A kernel
must therefore take its constants from a file of kernels.
"""

import gc
import hashlib
import multiprocessing
import sys
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from tmdi._runtime.kernel_parts import part_options
from tmdi._version import __version__

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {
    # Reordered sums let loops vectorise. NaN and infinity keep their meaning.
    "fastmath": {"contract", "reassoc"},
    "error_model": "numpy",
    # The threads that feed helper processes must run meanwhile.
    "nogil": True,
}


def compiled(function: Function) -> Function:
    """Compile a kernel for Python to call, and keep it beside the source or in the user's cache."""
    options = _options(no_cfunc_wrapper=True)
    # Numba names its cache files after the function.
    function.__qualname__ += f"_{_source_digest()}"
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # Neither folder can be written.
        return cast(Function, numba.njit(**options)(function))


def is_yet_to_compile(kernel: Any) -> bool:
    """Whether a `compiled` function's code can be kept, and none has been."""
    if numba.config.DISABLE_JIT:
        return False
    folder = kernel.stats.cache_path
    return folder is not None and not any(Path(folder).glob(f"*{kernel.__qualname__}*"))


def inner(function: Function) -> Function:
    """Compile a function that only compiled code calls. It is kept as a part of its callers."""
    return _part(function, counts_references=True)


def merged(function: Function) -> Function:
    """Compile only within its one caller. By itself, it would compile its callees once more."""
    return cast(Function, numba.njit(inline="always", **_options())(function))


def leaf(function: Function) -> Function:
    """As `inner`, for one that makes no array, and so need not count references to its views."""
    return _part(function, counts_references=False)


def built_in(layout: Function) -> Function:
    """Mark a named tuple that kernels read. Its file then counts as one of kernels."""
    return layout


def by_number(functions: Sequence[Callable[..., Any]]) -> Callable[..., Any]:
    """Return a `leaf` that calls one of these, by its place in the list and then five arguments."""
    first, *rest = functions

    def call_last(number: int, a: Any, b: Any, c: Any, d: Any, e: Any) -> Any:
        return first(a, b, c, d, e)

    if not rest:
        return leaf(call_last)
    others = by_number(rest)

    def call(number: int, a: Any, b: Any, c: Any, d: Any, e: Any) -> Any:
        if number == 0:
            return first(a, b, c, d, e)
        return others(number - 1, a, b, c, d, e)

    return leaf(call)


def _options(**savings: bool) -> dict[str, Any]:
    """Return the options, with those of the undocumented `savings` that numba still has."""
    return _OPTIONS | {name: value for name, value in savings.items() if _is_option(name)}


def _part(function: Function, *, counts_references: bool) -> Function:
    options = _options(no_cfunc_wrapper=True, no_cpython_wrapper=True, _nrt=counts_references)
    # Unless it is merged into each caller, two kernels may share a copy, which rounds differently
    # when it is fresh and when it is cached.
    options["forceinline"] = True
    return cast(Function, numba.njit(**options, **part_options())(function))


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
        in_helper = multiprocessing.parent_process() is not None
        if _is_ours(started) and not in_helper and not self.announced:
            self.announced = True
            message = "tmdi: compiling its fast loops for this machine, which takes about 15 s once"
            print(message, file=sys.stderr, flush=True)

    def on_end(self, ended: Any) -> None:
        pass


class _WithoutCollection(event.Listener):  # type: ignore[misc]
    """Numba makes millions of objects. To look for garbage among them would add a seventh."""

    depth = 0
    was_enabled = False

    def on_start(self, started: Any) -> None:
        if _is_ours(started):
            if not self.depth:
                self.was_enabled = gc.isenabled()
                gc.disable()
            self.depth += 1

    def on_end(self, ended: Any) -> None:
        if _is_ours(ended):
            self.depth -= 1
            if not self.depth and self.was_enabled:
                gc.enable()


def when_compiled(kernel: Any, then: Callable[[], object]) -> None:
    """Have `then` called whenever this process has had to compile a `compiled` function."""

    class Watcher(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            pass

        def on_end(self, ended: Any) -> None:
            if ended.data["dispatcher"] is kernel:
                then()

    event.register("numba:compile", Watcher())


def _is_ours(compilation: Any) -> bool:
    module = compilation.data["dispatcher"].py_func.__module__
    return str(module).startswith("tmdi.")


event.register("numba:compile", _Announcer())
event.register("numba:compile", _WithoutCollection())
