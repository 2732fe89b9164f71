"""The one way that kernels are compiled: lazily, cached on disk, and free of the GIL.

numba's cache does not notice a change in another file, so a kernel calls only the kernels
of its own module.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def jit(function: Function, **options: Any) -> Function:
    options.update(nogil=True, error_model="numpy")
    try:
        return cast(Function, numba.njit(function, cache=True, **options))
    except RuntimeError:  # No folder is writable, so each process compiles for itself.
        return cast(Function, numba.njit(function, **options))


def jit_finite(function: Function) -> Function:
    """As `jit`, for a kernel that never meets NaN, which lets a minimum use vector registers."""
    return jit(function, fastmath={"nnan", "nsz"})
