"""Faults, with real processes."""

import json
import os
import random
import resource
import signal
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from rsched.experiment.environment import usable_cores
from rsched.experiment.results import load_results
from tests.support import DATA, is_alive, start, wait_until

SOLVE = ("solve", "c.yaml", "--out", "out")


@pytest.fixture
def grid(write, tmp_path, monkeypatch):
    monkeypatch.setenv("FAULT_FOLDER", str(tmp_path))
    write("armed", "")
    write("log", "")

    def grid(algorithms, n="10"):
        cells = f"m: 2, n: {n}, datasets: DS1"
        write("c.yaml", f"plugins: {DATA / 'faulty.py'}\ngrids: [{{{cells}, algorithms: [{algorithms}]}}]")

    yield grid
    (tmp_path / "armed").unlink(missing_ok=True)


def log():
    return [line.split() for line in Path("log").read_text().splitlines()]


def statuses():
    runs = load_results("out").runs
    return dict(zip(runs["algorithm"], runs["status"], strict=True))


def attempts():
    with closing(sqlite3.connect("out/runs.sqlite")) as database:
        assert database.execute("PRAGMA integrity_check").fetchone() == ("ok",)
        return database.execute("SELECT count(*), count(DISTINCT key) FROM runs JOIN schedules USING (id)").fetchone()


def check_failures_are_recorded_shown_and_retried(grid, cli, runs, *where):
    grid("raises, exits, crashes, {name: hangs, timeout: 0.3}, {name: spins, timeout: 0.3}, pm")
    assert "1 run done, 5 failed" in cli(*SOLVE, *where, status=1).stderr
    causes = ["ZeroDivisionError", "exit status 7", "signal 9", "timeout of 0.3 s", "timeout of 0.3 s", ""]
    for row, cause in zip(runs(), causes, strict=True):
        assert cause in row["error"]
        assert (row["status"], bool(row["value"])) == (("failed", False) if cause else ("feasible", True))
    assert cli("table", "grid", "--results", "out").stdout.count(" failed |") == 5
    assert "5 runs failed" in cli("table", "summary", "--results", "out").stdout
    Path("armed").unlink()
    assert "5 runs done, 0 failed, 1 already stored" in cli(*SOLVE, *where).stderr
    assert set(statuses().values()) == {"feasible"}


def test_runs_that_raise_hang_or_die_fail_alone(grid, cli, runs):
    check_failures_are_recorded_shown_and_retried(grid, cli, runs)


def test_after_kill_9_at_any_moment_a_rerun_has_every_run_once(grid, cli):
    grid("dawdles, pm", n="{from: 1, to: 150}")
    rng = random.Random(0)
    # The first kills land around the store's creation, and the later ones among its writes.
    for trigger in [Path("out").exists] * 3 + [lambda k=k: len(log()) > 15 * k for k in range(1, 6)]:
        with start(*SOLVE, "--jobs", 2) as process:
            wait_until(trigger)
            time.sleep(rng.random() * 0.02)
            process.kill()
        cli("table", "1", "--results", "out")
    assert 0 < attempts()[0] < 300
    cli(*SOLVE)
    assert attempts() == (300, 300)


@pytest.mark.parametrize("name", ["hangs", "spins"] if sys.platform == "linux" else ["hangs"])
def test_workers_do_not_outlive_their_parent(grid, name):
    grid(name, n="[10, 11]")
    with start(*SOLVE, "--jobs", 2) as process:
        wait_until(lambda: len(log()) == 2)
        assert all(is_alive(pid) for _, pid, *_ in log())
        process.kill()
    wait_until(lambda: not any(is_alive(pid) for _, pid, *_ in log()))


def test_ctrl_c_keeps_finished_runs_and_stores_no_interrupted_one(grid):
    grid("pm, hangs")
    with start(*SOLVE, "--jobs", 1, process_group=0) as process:
        wait_until(lambda: log() and statuses()["pm"] == "feasible")
        os.killpg(process.pid, signal.SIGINT)
        _, errors = process.communicate()
    assert (process.returncode, statuses()) == (130, {"pm": "feasible", "hangs": "missing"})
    assert "Traceback" not in errors
    assert not is_alive(log()[0][1])


def test_ctrl_c_on_one_solve_prints_the_best_so_far():
    with start("solve", DATA / "robust/ds1-m20-n500.csv", "-a", "search", "--time-limit", 1000, "--json") as process:
        next(line for line in process.stderr if "best" in line)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate()[0])
    assert (process.returncode, result["status"]) == (130, "feasible")
    assert sum(map(len, result["schedule"].values())) == 500


def test_a_second_solve_on_the_folder_is_refused_and_the_first_goes_on(grid, cli):
    grid("hangs")
    with start(*SOLVE) as first:
        wait_until(log)
        assert "another rsched solve is using this folder" in cli("solve", "smoke", "--out", "out", status=2).stderr
        Path("armed").unlink()
        first.communicate()
    assert (first.returncode, statuses()) == (0, {"hangs": "feasible"})


@pytest.mark.parametrize("room", [1000, 60_000, 400_000])
def test_a_full_disk_gets_a_message_and_damages_nothing(grid, cli, room):
    grid("pm", n="{from: 1, to: 100}")
    # A limit on file size makes writes fail as a full disk does, and needs no privileges.
    with start(*SOLVE, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))) as process:
        _, errors = process.communicate()
    assert process.returncode == 2
    assert "the disk may be full" in errors
    assert "Traceback" not in errors
    cli(*SOLVE)
    assert attempts() == (100, 100)


def test_workers_times_threads_equal_the_cores(grid, cli):
    grid("dawdles", n="{from: 1, to: 200}")
    cli(*SOLVE)
    assert len({pid for _, pid, *_ in log()}) == min(usable_cores(), 200)
    assert {threads for *_, threads in log()} == {"1"}


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


@pytest.fixture
def cluster(grid, tmp_path):
    """A scheduler and two workers, which run in a folder of their own."""
    address, folder = free_address(), tmp_path / "elsewhere"
    folder.mkdir()
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    scheduler = ["scheduler", "--port", address.rsplit(":")[-1], "--pid-file", tmp_path / "scheduler.pid", *local]
    worker = ["worker", address, "--nthreads", "1", "--no-nanny", *local]
    with ExitStack() as stack:
        for arguments in (scheduler, worker, worker):
            command = [sys.executable, "-m", "dask", *arguments]
            process = stack.enter_context(subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True))
            stack.callback(process.kill)
            next(line for line in process.stderr if "Scheduler at" in line or "Registered to" in line)
        yield address


def test_a_cluster_that_loses_a_worker_gives_the_results_of_one_process(grid, cluster, cli, runs):
    grid("hangs, pre, {name: search, iterations: 3e4}", n="[20, 40, 60]")
    with start(*SOLVE, "--cluster", cluster) as process:
        wait_until(lambda: len({dask_worker for _, _, dask_worker, _ in log()}) == 2)
        os.kill(int(log()[0][2]), signal.SIGKILL)
        wait_until(lambda: not is_alive(log()[0][1]))
        Path("armed").unlink()
        _, errors = process.communicate()
    assert process.returncode == 0, errors
    assert len(log()) == 4  # three runs, one of them twice
    cli("solve", "c.yaml", "--out", "alone", "--jobs", 1)
    remote, local = ([row | {"seconds": 0, "finished": 0} for row in runs(f, "--details")] for f in ("out", "alone"))
    assert remote == local
    assert attempts() == (9, 9)


def test_failures_on_a_cluster_are_handled_as_they_are_locally(grid, cluster, cli, runs):
    check_failures_are_recorded_shown_and_retried(grid, cli, runs, "--cluster", cluster)


def test_ctrl_c_ends_the_runs_on_a_cluster(grid, cluster):
    grid("hangs")
    with start(*SOLVE, "--cluster", cluster) as process:
        wait_until(log)
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate()
    assert (process.returncode, statuses()) == (130, {"hangs": "missing"})
    assert "Traceback" not in errors
    wait_until(lambda: not is_alive(log()[0][1]))


def test_a_lost_scheduler_is_a_clear_error_and_keeps_finished_runs(grid, cluster):
    grid("pm, hangs")
    with start(*SOLVE, "--cluster", cluster) as process:
        wait_until(lambda: log() and statuses()["pm"] == "feasible")
        os.kill(int(Path("scheduler.pid").read_text()), signal.SIGKILL)
        _, errors = process.communicate()
    assert (process.returncode, statuses()) == (2, {"pm": "feasible", "hangs": "missing"})
    assert "the cluster failed" in errors
    assert "Traceback" not in errors


def test_an_unreachable_scheduler_or_a_missing_extra_is_a_clear_error(cli, monkeypatch):
    assert "cannot reach a Dask scheduler" in cli("solve", "smoke", "--cluster", free_address(), status=2).stderr
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "extra `cluster`" in cli("solve", "smoke", "--cluster", free_address(), status=2).stderr
    assert not Path("results").exists()
