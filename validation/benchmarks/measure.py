"""Timing, and the peak memory of a fresh process (Linux). Run benchmarks on a quiet machine."""

import subprocess
import sys
import time

import numpy as np

_SCRIPT = """
import atexit, re, sys, time
{setup}
start = time.perf_counter()
atexit.register(lambda: print(
    time.perf_counter() - start,
    re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1],
    file=sys.stderr,
))
{code}
"""


def seconds(work, repeats=1):
    """The median time, and half the range of the times."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return np.median(times), np.ptp(times) / 2


def process(code, setup="", **options):
    """The seconds that `code` takes after `setup`, and the megabytes of the whole process."""
    line = [sys.executable, "-c", _SCRIPT.format(setup=setup, code=code)]
    done = subprocess.run(
        line, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, **options
    )
    if done.returncode:
        raise RuntimeError(done.stderr)
    elapsed, kilobytes = done.stderr.split()[-2:]
    return float(elapsed), int(kilobytes) / 1000


def command(*arguments, **options):
    """The seconds and megabytes of a whole command, from the interpreter's start to its end."""
    start = time.perf_counter()
    _, memory = process(
        f"from treeselect.cli import main; main({[*map(str, arguments)]})", **options
    )
    return time.perf_counter() - start, memory
