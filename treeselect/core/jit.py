"""The one way that kernels are compiled: lazily, cached on disk, and free of the GIL.

numba's cache does not notice a change in another file: after editing a part that another
module's kernel calls, delete the cache. Compiling is what a new user waits for, and plain loops
compile several times faster than array expressions or assignments to slices.
"""

import _signal as signal  # `signal` itself takes ten times as long, to turn handlers into enums.
import functools
import sys
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
# Loading numba takes a second, in which plain Python passes over some millions of nodes.
_PLAIN_NODES = 3_000_000

_unregistered: list[tuple[Callable[..., Any], dict[str, Any]]] = []
_lock = threading.Lock()
_plain_nodes = 0


def jit(function: Function) -> Function:
    """A kernel, to be called from Python and never from another kernel. The first loads numba."""
    compiled: Any = None

    @functools.wraps(function)
    def kernel(*arguments: Any) -> Any:
        nonlocal compiled
        with _lock:
            compiled = compiled or _compile(function)
        # The first call compiles, which can take long enough for a user to want to stop it.
        return _uninterrupted(compiled, arguments) if compiled.overloads else compiled(*arguments)

    return cast(Function, kernel)


def tree_pass(function: Function) -> Function:
    """A kernel from arrays to an array like the last of them. It works on lists too, and does so
    while that is faster than loading numba. One tree from a file is then ranked without it.
    """
    compiled = jit(function)

    @functools.wraps(function)
    def kernel(*arrays: np.ndarray) -> np.ndarray:
        global _plain_nodes
        _plain_nodes += len(arrays[0])
        if _plain_nodes > _PLAIN_NODES or "numba" in sys.modules:
            return compiled(*arrays)
        result = function(*(array.tolist() for array in arrays))
        return np.fromiter(result, arrays[-1].dtype, len(result))

    return cast(Function, kernel)


def part(function: Function) -> Function:
    """A part of a kernel. Called from Python, it runs as plain Python."""
    _unregistered.append((function, {}))
    return function


def finite_part(function: Function) -> Function:
    """A part that never meets NaN, which lets a minimum use vector registers."""
    _unregistered.append((function, {"fastmath": {"nnan", "nsz"}}))
    return function


def _uninterrupted(kernel: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Ctrl-C waits until the kernel has returned. numba builds its results by calling Python, and
    crashes if that raises KeyboardInterrupt.
    """
    is_main = threading.current_thread() is threading.main_thread()
    if not (is_main and callable(handler := signal.getsignal(signal.SIGINT))):
        return kernel(*arguments)
    pressed = []
    signal.signal(signal.SIGINT, lambda *event: pressed.append(event))
    try:
        return kernel(*arguments)
    finally:
        signal.signal(signal.SIGINT, handler)
        if pressed:
            handler(*pressed[0])


def _compile(function: Callable[..., Any]) -> Callable[..., Any]:
    import numba.extending

    while _unregistered:
        known, options = _unregistered.pop()
        numba.extending.register_jitable(**options, **_OPTIONS)(known)
    try:
        return numba.njit(function, cache=True, nogil=True, **_OPTIONS)
    except RuntimeError:  # No folder is writable, so each process compiles for itself.
        return numba.njit(function, nogil=True, **_OPTIONS)
