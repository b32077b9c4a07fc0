"""Instances, paths and helpers that the tests share."""

import csv
import io
import json
import random
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path

from rsched import Instance

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
GOLDEN = sorted((DATA / "golden").glob("*.csv"))
GREEDIES = ("pm", "pr", "pre", "pr-pseudocode", "pre-pseudocode", "pr-myopic", "pre-myopic")
COMMAND = [sys.executable, "-m", "rsched"]
HEADER = "job,release_min,release_max,M1,M2\n"


def random_instance(seed, most_jobs=8, most_machines=4, least_jobs=1):
    """Seeds go round the awkward kinds: ties, fixed dates, decimals, huge times, twin machines, ineligibility."""
    rng = random.Random(seed)
    n, m = rng.randint(least_jobs, most_jobs), rng.randint(1, most_machines)
    top, unit = [(3, 1), (20, 1), (40, Fraction(1, 4)), (10**7, Fraction(1, 10**6)), (9, 5), (10**11, 1)][seed % 6]
    fixed, blocked, spread = rng.choice([0, 0.3, 1]), rng.choice([0, 0, 0.4]), rng.choice([0, 1, 1, 3])
    lo = [rng.randint(0, spread * top) * (1 if unit == 5 else unit) for _ in range(n)]
    hi = [start + (rng.random() >= fixed) * rng.randint(1, top) * (1 if unit == 5 else unit) for start in lo]
    times = []
    for _ in range(n):
        row = [rng.randint(1, top) * unit for _ in range(m)]
        row = [row[0]] * m if seed % 7 == 0 else row
        sure = rng.randrange(m)
        times.append([time if i == sure or rng.random() >= blocked else None for i, time in enumerate(row)])
    return Instance.from_arrays(lo, hi, times)


def golden(path):
    """What is expected of an instance, by algorithm."""
    records = map(json.loads, path.with_name("pseudocode.jsonl").read_text().splitlines())
    second_reading = {record["algorithm"]: record for record in records if record["instance"] == path.name}
    return json.loads(path.with_suffix(".json").read_text()) | second_reading


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def content(instance):
    """An instance in plain values, to compare with what a test expects."""
    return {
        job: [float(instance.units(t)) if t or k < 2 else None for k, t in enumerate([lo, hi, *times])]
        for job, lo, hi, times in zip(
            instance.jobs, instance.release_min, instance.release_max, instance.processing, strict=True
        )
    }


def start(*arguments, **options):
    """rsched as a real process."""
    return subprocess.Popen(
        [*COMMAND, *map(str, arguments)], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options
    )


def wait_until(condition, seconds=90):
    """Wait for something that must happen. The limit only keeps a failure from hanging the suite."""
    end = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.02)
    return found


def is_alive(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout.strip()
    return bool(state) and not state.startswith("Z")
