"""The errors that users see, and the checks on arguments that raise them."""

import math
import numbers
import os
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any


class InputError(ValueError):
    """A file, an argument or a model that treeselect cannot work with."""


class ExtinctionError(InputError):
    """The simulated population died out."""


@contextmanager
def blaming(source: Any) -> Iterator[None]:
    """Begin any InputError of the block with the name of `source`, if that is a file."""
    try:
        yield
    except InputError as error:
        name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
        name = "standard input" if str(name) == "-" else name
        if not isinstance(name, str | os.PathLike) or str(error).startswith(f"{name}: "):
            raise
        raise type(error)(f"{name}: {error}") from error


def check_integer(name: str, value: Any, low: int, high: float = math.inf) -> int:
    """`value` as an int. Whole floats pass, because people write sizes as 1e9."""
    if not (_is_number(value) and value == int(value) and low <= value <= high):
        raise InputError(f"{name} must be a whole number {_bounds(low, high)}, not {value!r}")
    return int(value)


def check_number(name: str, value: Any, low: float, high: float = math.inf) -> float:
    if not (_is_number(value) and low <= value <= high):
        raise InputError(f"{name} must be a number {_bounds(low, high)}, not {value!r}")
    return float(value)


def check_positive(name: str, value: Any) -> float:
    if not (_is_number(value) and value > 0):
        raise InputError(f"{name} must be a number above 0, not {value!r}")
    return float(value)


def check_choice(name: str, value: Any, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def check_unique(names: Sequence[str]) -> None:
    if len(set(names)) < len(names):
        repeated = [name for name, count in Counter(names).items() if count > 1]
        raise InputError(f"duplicate names: {some_of(repeated)}; each genome needs its own")


def check_flag(name: str, value: Any) -> bool:
    if type(value).__name__ != "bool":  # numpy's has that name too
        raise InputError(f"{name} must be true or false, not {value!r}")
    return bool(value)


def listed(values: Any) -> list[Any]:
    """Several values as a list. One alone may be given bare."""
    return (
        list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    )


def some_of(items: Iterable[object], most: int = 3) -> str:
    """The first few items, for a message: "'a', 'b', 'c' and 7 more"."""
    quoted = [repr(str(item)) for item in items]
    rest = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value)


def _bounds(low: float, high: float) -> str:
    return f"of at least {low:,}" if high == math.inf else f"from {low:,} to {high:,}"
