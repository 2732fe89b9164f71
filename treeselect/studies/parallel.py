"""Independent tasks, run in this process, on this machine's cores or on a Dask cluster."""

import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Sequence
from concurrent import futures
from typing import TypeVar

from treeselect.core.errors import InputError

Task = TypeVar("Task")
Result = TypeVar("Result")


def as_finished(
    work: Callable[[Task], Result], tasks: Sequence[Task], workers: int, scheduler: str | None
) -> Generator[tuple[Task, Result], None, None]:
    """Each task with its result, in any order. Closing the generator stops the work."""
    if scheduler is not None and tasks:
        yield from _on_cluster(work, tasks, scheduler)
    elif min(workers, len(tasks)) > 1:
        yield from _on_cores(work, tasks, min(workers, len(tasks)))
    else:
        yield from ((task, work(task)) for task in tasks)


def _on_cores(
    work: Callable[[Task], Result], tasks: Sequence[Task], workers: int
) -> Generator[tuple[Task, Result], None, None]:
    # Unlike multiprocessing, loky neither forks nor runs the user's script again in each worker.
    import loky

    pool = loky.ProcessPoolExecutor(
        workers,
        initializer=_follow_parent,
        initargs=(os.getpid(),),
        env={"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
    )
    try:
        waiting = {pool.submit(work, task): task for task in tasks}
        for future in futures.as_completed(waiting):
            yield waiting.pop(future), future.result()
    except futures.BrokenExecutor as error:
        raise InputError(
            "a worker was killed, perhaps for lack of memory; run again to resume, with fewer "
            "workers"
        ) from error
    finally:
        pool.shutdown(kill_workers=True)


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive a parent that is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # Elsewhere an orphan keeps its parent's id.
        threading.Thread(target=watch, daemon=True).start()


def _on_cluster(
    work: Callable[[Task], Result], tasks: Sequence[Task], scheduler: str
) -> Generator[tuple[Task, Result], None, None]:
    """The scheduler hands the tasks of a lost worker to another."""
    try:
        import distributed
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install 'treeselect[cluster]'") from None
    try:
        client = distributed.Client(scheduler, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from error
    try:
        waiting = {client.submit(work, task, pure=False): task for task in tasks}
        for future in distributed.as_completed(waiting, loop=client.loop):
            yield waiting.pop(future), future.result()
    except (distributed.KilledWorker, futures.CancelledError, OSError) as error:
        raise InputError(
            f"the cluster at {scheduler} failed; run again to resume: {error}"
        ) from error
    finally:
        client.close()
