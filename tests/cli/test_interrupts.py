"""Ctrl-C and SIGTERM during one solve."""

import json
import signal
import subprocess
import sys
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


INTERRUPTER = """import os, signal, sys, {module}
from rsched.cli.main import run
original = {module}.{function}
def interrupted(*arguments):
    {module}.{function} = original
    signal.raise_signal(signal.SIGTERM)
    return original(*arguments)
{module}.{function} = interrupted
run()
"""


def interrupted_in(function, *arguments):
    """Run a command that gets SIGTERM when it first calls a function."""
    module, _, function = function.rpartition(".")
    command = [sys.executable, "-c", INTERRUPTER.format(module=module, function=function), *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True)


def test_typical_days_end_on_request_with_those_that_were_run(cli):
    instance = DATA / "robust/ds1-m20-n500.csv"
    cli("solve", instance, "-a", "pm", "--out", "plan.csv")
    options = ("--objective", "regret", "--scenarios", 10**7, "--json")
    done = interrupted_in("rsched.shop.sampling.draw", "evaluate", instance, "plan.csv", *options)
    result = json.loads(done.stdout)
    assert (done.returncode, 0 < result["sampled"]["scenarios"] < 10**4) == (130, True)
    assert result["early_makespan"] <= result["sampled"]["mean_makespan"] <= result["worst_makespan"]


def test_a_rule_is_interrupted_whatever_the_objective():
    options = ("-a", "first-come", "--objective", "regret")
    done = interrupted_in("rsched.shop.run.solution_of", "solve", DATA / "golden/disjoint.csv", *options)
    assert (done.returncode, done.stderr.splitlines()[-1]) == (130, "Interrupted.")


CHILDREN = """import ctypes, multiprocessing, signal, subprocess, time, rsched
print("on import")
@rsched.register("parent", time_limit=100)
def parent(instance, settings):
    subprocess.run(["echo", "from a program"])
    ctypes.CDLL(None).puts(b"from a library")
    forking = multiprocessing.get_context("fork")
    with forking.Pool(1) as pool:
        pool.map(abs, [1, 2])
    for _ in range(20):
        helper = forking.Process(target=time.sleep, args=(60,))
        helper.start()
        helper.terminate()
        helper.join()
        assert helper.exitcode == -signal.SIGTERM
    return rsched.solve(instance, "pm").schedule
"""


def test_a_plugins_children_neither_print_into_the_result_nor_inherit_our_handlers(write):
    options = ("--plugin", write("children.py", CHILDREN), "-a", "parent", "--json")
    with start("solve", DATA / "golden/disjoint.csv", *options) as process:
        printed, errors = process.communicate()
    assert (process.returncode, json.loads(printed)["value"]) == (0, 9)
    assert {"on import", "from a program", "from a library"} <= set(errors.splitlines())
    assert "Traceback" not in errors
