"""Timing, and the peak memory of a fresh process (Linux). Run benchmarks on a quiet machine."""

import subprocess
import sys
import time

import numpy as np

_REPORT_PEAK = """
import atexit, re, sys
atexit.register(lambda: print(
    re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1], file=sys.stderr
))
"""


def seconds(work, repeats=1):
    """The median time, and half the range of the times."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return np.median(times), np.ptp(times) / 2


def process(code, **options):
    """The seconds and megabytes of a whole Python process."""
    start = time.perf_counter()
    line = [sys.executable, "-c", _REPORT_PEAK + code]
    done = subprocess.run(
        line, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, **options
    )
    if done.returncode:
        raise RuntimeError(done.stderr)
    return time.perf_counter() - start, int(done.stderr.split()[-1]) / 1000


def command(*arguments, **options):
    return process(f"from treeselect.cli import main; main({[*map(str, arguments)]})", **options)
