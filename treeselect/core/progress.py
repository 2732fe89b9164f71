"""Progress of long jobs: a bar on a terminal, and elsewhere a line in the log now and then."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from treeselect.core import notes

if TYPE_CHECKING:
    from rich.progress import Progress

SECONDS_BEFORE_BAR = 1
SECONDS_BETWEEN_LINES = 5


@contextmanager
def progress(label: str, total: int | None) -> Iterator[Callable[[int], None]]:
    """Yield a function to call with the number of steps just done. Short jobs show nothing."""
    silent = notes.is_silenced()
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    last_shown, done, bar = time.monotonic(), 0, None

    def advance(steps: int) -> None:
        nonlocal last_shown, done, bar
        done += steps
        waited = 0 if silent else time.monotonic() - last_shown
        if on_terminal and waited > SECONDS_BEFORE_BAR:
            bar = bar or _start_bar(label, total)
            bar.update(bar.task_ids[0], completed=done)
        elif waited > SECONDS_BETWEEN_LINES:
            notes.logger.info(f"{label}: {done:,}" + (f" of {total:,}" if total else ""))
            last_shown = time.monotonic()

    try:
        yield advance
    finally:
        if bar:
            bar.stop()


def _start_bar(label: str, total: int | None) -> "Progress":
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    bar = Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    bar.add_task(label, total=total)
    bar.start()
    return bar
