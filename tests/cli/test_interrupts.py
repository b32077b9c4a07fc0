"""Ctrl-C and SIGTERM during one solve."""

import json
import signal
from pathlib import Path

import pytest

from tests.support import DATA, start


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_solve_gives_the_best_so_far(number):
    options = ("-a", "search", "--time-limit", 1000, "--json", "--out", "plan.json")
    with start("solve", DATA / "robust/ds1-m20-n500.csv", *options) as process:
        next(line for line in process.stderr if "best" in line)
        process.send_signal(number)
        result = json.loads(process.communicate()[0])
    assert (process.returncode, result["status"]) == (130, "feasible")
    assert sum(map(len, result["schedule"].values())) == 500
    assert json.loads(Path("plan.json").read_text())["schedule"] == result["schedule"]


def test_a_sigterm_that_comes_twice_is_one_request(write):
    plugin = """import signal, rsched
@rsched.register("twice", time_limit=100)
def twice(instance, settings):
    signal.raise_signal(signal.SIGTERM)
    signal.raise_signal(signal.SIGTERM)
    assert settings.stop.is_set()
    return rsched.solve(instance, "pm").schedule
"""
    options = ("--plugin", write("twice.py", plugin), "-a", "twice", "--out", "plan.csv")
    with start("solve", DATA / "golden/disjoint.csv", *options) as process:
        process.communicate()
    assert (process.returncode, Path("plan.csv").exists()) == (130, True)
