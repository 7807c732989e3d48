"""Compilation of the few loops that NumPy cannot make fast enough."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function, **options: Any) -> Function:
    """Compile on first use, and keep the code beside the source or in the user's cache."""
    # Reordered sums let loops vectorise. NaN and infinity keep their meaning.
    options |= {
        "fastmath": {"contract", "reassoc"},
        "error_model": "numpy",
        "no_cfunc_wrapper": True,
        "nogil": True,  # The threads that feed helper processes must run meanwhile.
        # Else a callee has two copies that round differently: one when fresh, one when cached.
        "forceinline": True,
    }
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # Neither folder can be written.
        return cast(Function, numba.njit(**options)(function))


def inner(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return compiled(function, no_cpython_wrapper=True)


def leaf(function: Function) -> Function:
    """As `inner`, for one that makes no array, and so need not count references to its views."""
    return compiled(function, no_cpython_wrapper=True, _nrt=False)
