"""With what Windows lacks taken away. This stands in for Windows, on which nothing has been run."""

import json
import subprocess
import sys
from pathlib import Path

from tests.support import DATA

WITHOUT_POSIX = """
import os, signal, subprocess, sys
import numba, pandas, matplotlib.figure  # they have their own ways on Windows
from multiprocessing import connection

sys.modules.update(dict.fromkeys(["fcntl", "resource", "pwd", "grp", "termios"]))
for name in "fork killpg setsid getpgid getuid geteuid sysconf sched_getaffinity fchmod".split():
    vars(os).pop(name, None)
for name in "SIGKILL SIGTTOU SIGALRM SIGHUP alarm setitimer pthread_kill pthread_sigmask".split():
    vars(signal).pop(name, None)

def spawn(self, *arguments, real=subprocess.Popen.__init__, **options):
    assert not options.keys() & {"pass_fds", "process_group", "preexec_fn", "start_new_session"}
    real(self, *arguments, **options)

subprocess.Popen.__init__ = spawn
from rsched.cli.main import run
run()
"""


def rsched(*arguments):
    command = [sys.executable, "-c", WITHOUT_POSIX, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True)


def test_one_file_is_solved_and_its_plan_evaluated(cli, write):
    config = (
        "datasets: {hard: {family: correlated, decimals: 2}}\ngrids: [{m: 8, n: 60, datasets: hard, algorithms: pm}]"
    )
    cli("generate", write("c.yaml", config))
    path = "instances/hard-m8-n60.csv"  # no method proves it at once, so each gets its turn
    solved = rsched("solve", path, "--time-limit", 2, "--out", "plan.xlsx", "--gantt", "plan.png", "--json")
    assert solved.returncode == 0, solved.stderr
    judged = rsched("evaluate", path, "plan.xlsx", "--objective", "regret", "--time-limit", 1, "--json")
    assert judged.returncode == 0, judged.stderr
    assert json.loads(judged.stdout)["relaxed_regret"] == json.loads(solved.stdout)["value"]


def test_a_grid_is_refused_in_one_line_and_stored_results_still_open():
    refused = rsched("solve", "smoke")
    assert refused.stderr == "Error: Running a config needs Linux or macOS; on Windows, use WSL\n"
    assert (refused.returncode, Path("results").exists()) == (2, False)
    assert "by cell" in rsched("table", "grid", "--results", DATA / "store-v1").stdout
