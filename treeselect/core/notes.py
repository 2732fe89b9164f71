"""Notes on what was assumed or repaired.

They go to the "treeselect" logger at level INFO, which the commands print on standard error.
What may make a result wrong is a Python warning as well.
"""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

logger = logging.getLogger("treeselect")

_collectors: ContextVar[tuple[list[str], ...]] = ContextVar("collectors", default=())
_silent = ContextVar("silent", default=False)


class TreeselectWarning(UserWarning):
    """A result that needs care."""


def note(message: str) -> None:
    if _collect(message):
        logger.info(message)


def warn(message: str) -> None:
    if _collect(message):
        warnings.warn(message, TreeselectWarning, stacklevel=3)


@contextmanager
def collected() -> Iterator[list[str]]:
    """A list that receives the notes and warnings given inside the block."""
    messages: list[str] = []
    token = _collectors.set((*_collectors.get(), messages))
    try:
        yield messages
    finally:
        _collectors.reset(token)


@contextmanager
def silenced() -> Iterator[None]:
    """No notes, warnings or progress inside the block: for replicates, which would repeat them."""
    token = _silent.set(True)
    try:
        yield
    finally:
        _silent.reset(token)


def is_silenced() -> bool:
    return _silent.get()


def _collect(message: str) -> bool:
    """Hand the message to the collectors, and say whether it is news to be shown."""
    if is_silenced():
        return False
    lacking = [messages for messages in _collectors.get() if message not in messages]
    for messages in lacking:
        messages.append(message)
    return len(lacking) == len(_collectors.get())
