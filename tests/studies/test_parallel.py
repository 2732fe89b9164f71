"""Studies in real processes, some of which are killed. The cluster is on this machine alone."""

import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress

import pandas as pd
import pytest

import treeselect
from treeselect.studies.parallel import as_finished

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")
pytestmark = pytest.mark.skipif(os.name != "posix", reason="these tests send POSIX signals")

RUNS = 24
GRID = f"""
population_size = 300
mutation_rate = 0.05
selection = 0.02
samples = 12
methods = "fps"
trees = "true"
replicates = {RUNS}
runs = {RUNS}
random_seed = 1
"""
LOOPBACK = "127.0.0.1"


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    file = tmp_path_factory.mktemp("grid") / "grid.toml"
    file.write_text(GRID)
    return file


@pytest.fixture(scope="module")
def serial(grid):
    return treeselect.study(grid, grid.parent / "study", workers=1)


@contextmanager
def python(*arguments, **options):
    """A process in a group of its own, as a terminal starts it."""
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, start_new_session=True, text=True, **options) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)


def wait_until(condition):
    give_up = time.monotonic() + 600  # only so that a fault cannot hang the tests
    while not condition():
        assert time.monotonic() < give_up
        time.sleep(0.002)


def done(folder):
    return {file.name: file.stat().st_ino for file in folder.glob("runs/[!.]*")}


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_an_unguarded_script_holds_its_folder_and_resumes_after_sigkill(grid, serial, tmp_path):
    script, folder = tmp_path / "script.py", tmp_path / "study"
    script.write_text("import sys, treeselect\ntreeselect.study(*sys.argv[1:], workers=2)")
    with python(script, grid, folder) as process:
        wait_until(lambda: len(done(folder)) > 2 or process.poll() is not None)
        process.send_signal(signal.SIGSTOP)
        with pytest.raises(treeselect.InputError, match="another process is running"):
            treeselect.study(grid, folder)
        workers = psutil.Process(process.pid).children()
        process.kill()
        process.wait()
        wait_until(lambda: all(map(has_ended, workers)))
    before = done(folder)
    assert len(workers) >= 2
    assert len(before) < RUNS
    pd.testing.assert_frame_equal(treeselect.study(grid, folder, workers=1), serial)
    assert before.items() < done(folder).items()
    assert len(done(folder)) == RUNS


def test_ctrl_c_stops_the_command_and_its_workers(grid, serial, tmp_path):
    command = ("-m", "treeselect", "study", grid, "-o", tmp_path, "--workers", 2)
    restore = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with python(*command, stderr=subprocess.PIPE, **restore) as process:
        wait_until(lambda: done(tmp_path) or process.poll() is not None)
        os.killpg(process.pid, signal.SIGINT)
        said = process.communicate()[1]  # It returns when no worker holds the pipe any more.
    assert process.returncode == 130
    assert "Traceback" not in said
    assert 0 < len(done(tmp_path)) < RUNS


def test_a_killed_worker_is_reported():
    with pytest.raises(treeselect.InputError, match="a worker was killed"):
        list(as_finished(os._exit, [1, 1], 2, None))


def test_a_cluster_that_loses_a_worker_gives_the_same_result(grid, serial, tmp_path):
    on_loopback = {"host": LOOPBACK, "dashboard_address": f"{LOOPBACK}:0", "scheduler_port": 0}
    with ExitStack() as stack:
        pool = stack.enter_context(ThreadPoolExecutor(1))
        cluster = stack.enter_context(
            distributed.LocalCluster(
                n_workers=0, scheduler_kwargs={"dashboard": False}, **on_loopback
            )
        )
        worker = (
            *("-m", "distributed.cli.dask_worker", cluster.scheduler_address, "--no-nanny"),
            *("--nthreads", 1, "--host", LOOPBACK, "--local-directory", tmp_path),
            *("--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"),
        )
        workers = {name: stack.enter_context(python(*worker, "--name", name)) for name in "ab"}
        wait_until(lambda: len(cluster.scheduler.workers) == 2)
        folder = tmp_path / "study"
        result = pool.submit(treeselect.study, grid, folder, scheduler=cluster.scheduler_address)
        wait_until(lambda: done(folder) or result.done())
        busy = next(state for state in cluster.scheduler.workers.values() if state.processing)
        workers[busy.name].kill()
        assert len(done(folder)) < RUNS
        pd.testing.assert_frame_equal(result.result(), serial)
        assert len(cluster.scheduler.workers) == 1


def test_an_absent_scheduler_is_reported(grid, tmp_path):
    import dask

    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "0.1s"}):
        deaf.bind((LOOPBACK, 0))
        with pytest.raises(treeselect.InputError, match="cannot reach a Dask scheduler"):
            treeselect.study(grid, tmp_path, scheduler=f"tcp://{LOOPBACK}:{deaf.getsockname()[1]}")


def test_a_cluster_without_dask_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(treeselect.InputError, match=r"treeselect\[cluster\]"):
        list(as_finished(abs, [1], 1, "unused"))
