"""Timing, and guarding against regressions."""

import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from tabulate import tabulate

from rsched.experiment.datasets import BUILT_IN, Generated
from rsched.formats.instance import instance_csv

missed = []


class Process(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def guard(what, value, *, most=None, least=None):
    """A limit leaves room for another seed and a slower machine, so that only a real loss passes it."""
    met = (most is None or value <= most) and (least is None or value >= least)
    goal = f"≤ {most:g}" if most is not None else f"≥ {least:g}"
    print(f"{'ok    ' if met else 'WORSE '} {what}: {value:.5g} (limit {goal})", flush=True)
    if not met:
        missed.append(what)


def show(rows, *headers):
    print(f"\n{tabulate(rows, headers, floatfmt='.8g', missingval='none')}\n", flush=True)


def timed(function, *arguments, repeat=1):
    """The median time, and the last result."""
    times = []
    for _ in range(repeat):
        start = time.perf_counter()
        result = function(*arguments)
        times.append(time.perf_counter() - start)
    return sorted(times)[repeat // 2], result


def command(*arguments, cwd=None):
    """Run rsched as a whole process."""
    # A child's peak memory starts from its parent's, so a small process in between does the measuring.
    measure = (
        "import resource, subprocess, sys, time; start = time.perf_counter(); subprocess.check_call(sys.argv[1:]);"
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    rsched = Path(sys.executable).with_name("rsched")
    line = [sys.executable, "-c", measure, rsched, *map(str, arguments)]
    done = subprocess.run(line, capture_output=True, text=True, cwd=cwd)
    assert done.returncode == 0, done.stderr
    output, _, last = done.stdout.rstrip().rpartition("\n")
    seconds, peak = map(float, last.split())
    return Process(seconds, peak / 2 ** (20 if sys.platform == "darwin" else 10), output)


def ds1(m, n, seed=1):
    return Generated(replace(BUILT_IN["DS1"], jobs=max(n, 500)), seed, 1, m, n).build()


def ds1_file(folder, m, n):
    path = Path(folder, f"m{m}-n{n}.csv")
    path.write_text(instance_csv(ds1(m, n)))
    return path
