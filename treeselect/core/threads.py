"""Running a kernel in slices on all cores."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Result = TypeVar("Result")

_CELLS = 2**20  # enough to be worth a thread, and few enough for the cache


def num_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def slice_size(cost_of_one: int) -> int:
    """How many items, each of so many cells, make a slice."""
    return max(256, _CELLS // max(cost_of_one, 1))


def in_slices(work: Callable[[int, int], Result], total: int, size: int) -> list[Result]:
    """`work(start, stop)` for each slice of `range(total)`, in order. Ctrl-C drops the rest."""
    if total <= size:
        return [work(0, total)]
    starts = range(0, total, size)
    with ThreadPoolExecutor(num_cores()) as pool:
        return list(pool.map(lambda start: work(start, min(start + size, total)), starts))
