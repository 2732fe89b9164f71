"""The one way that kernels are compiled: lazily, cached on disk, and free of the GIL.

numba's cache does not notice a change in another file: after editing a function that another
module's kernel calls, delete the cache. Compiling is what a new user waits for, and plain loops
compile several times faster than array expressions or assignments to slices.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}


def jit(function: Function) -> Function:
    """A kernel, to be called from Python."""
    try:
        return cast(Function, numba.njit(function, cache=True, nogil=True, **_OPTIONS))
    except RuntimeError:  # No folder is writable, so each process compiles for itself.
        return cast(Function, numba.njit(function, nogil=True, **_OPTIONS))


def part(function: Function) -> Function:
    """A part of a kernel. Called from Python, it runs as plain Python."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def finite_part(function: Function) -> Function:
    """A part that never meets NaN, which lets a minimum use vector registers."""
    return cast(Function, register_jitable(fastmath={"nnan", "nsz"}, **_OPTIONS)(function))
