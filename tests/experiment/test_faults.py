"""Faults, with real processes."""

import os
import random
import resource
import shutil
import signal
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from rsched.experiment import runner
from rsched.experiment.results import load_results
from rsched.solvers.cores import usable_cores
from tests.experiment.faults import SOLVE, attempts, check_failures_are_recorded_shown_and_retried, log, statuses
from tests.support import is_alive, start, wait_until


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
        assert len(load_results("out").runs) in (0, 300)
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


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_grid_has_its_finished_runs_in_one_file_and_no_interrupted_one(grid, number):
    grid("pm, pr, hangs")
    with start(*SOLVE, "--jobs", 1, process_group=0) as process:
        wait_until(log)
        os.killpg(process.pid, number)
        _, errors = process.communicate()
    assert sorted(path.name for path in Path("out").iterdir()) == ["runs.sqlite", "solve.lock"]
    assert (process.returncode, statuses()) == (130, {"pm": "feasible", "pr": "feasible", "hangs": "missing"})
    assert "Traceback" not in errors
    assert not is_alive(log()[0][1])


def test_sigterm_to_every_process_of_a_job_is_no_failure_of_a_run(grid):
    grid("hangs")
    with start(*SOLVE) as process:
        wait_until(log)
        os.kill(int(log()[0][1]), signal.SIGTERM)
        wait_until(lambda: not is_alive(log()[0][1]))
        process.terminate()
        process.communicate()
    assert (process.returncode, statuses()) == (130, {"hangs": "missing"})


def test_a_copy_of_the_file_has_the_finished_runs_while_a_long_one_goes_on(grid):
    grid("pm, pr, hangs")
    with start(*SOLVE, "--jobs", 1) as process:
        wait_until(lambda: log() and statuses()["pr"] == "feasible")
        Path("copy").mkdir()
        shutil.copy("out/runs.sqlite", "copy")
        process.kill()
    assert list(load_results("copy").runs["status"]) == ["feasible", "feasible", "missing"]


def test_a_reader_that_holds_the_store_neither_stops_a_study_nor_loses_it_a_run(grid):
    grid("hangs, dawdles", n="{from: 1, to: 20}")
    with start(*SOLVE, "--jobs", 1) as process:
        wait_until(log)
        with closing(sqlite3.connect("out/runs.sqlite")) as reader:
            reader.execute("BEGIN")
            reader.execute("SELECT * FROM runs").fetchall()
            Path("armed").unlink()
            next(line for line in process.stderr if "waiting for a program that is reading it" in line)
            assert len(log()) == 40
        process.communicate()
    assert (process.returncode, attempts()) == (0, (40, 40))


@contextmanager
def read_only_copy(folder):
    with tempfile.TemporaryDirectory() as top:
        copy = Path(shutil.copytree(folder, Path(top, "copy")))
        for path in (*copy.iterdir(), copy, copy.parent):
            path.chmod(0o555)
        user = os.geteuid()
        os.seteuid(user or 65534)  # permissions do not bind root
        try:
            yield copy
        finally:
            os.seteuid(user)


# What a writer did before it was killed, and the file that it leaves. The log is how rsched 0.1 wrote.
KILLED = {
    "-wal": "PRAGMA journal_mode = WAL; UPDATE runs SET value = 7;",
    "-journal": "UPDATE runs SET value = 7; PRAGMA cache_size = 1; "
    "BEGIN; UPDATE runs SET value = 0, error = zeroblob(1e6);",
}


@pytest.mark.parametrize("ending", KILLED)
def test_the_store_of_a_killed_writer_opens_from_a_read_only_folder_and_can_be_resumed(grid, cli, ending):
    grid("pm, pr")
    cli(*SOLVE)
    code = (
        f"import os, sqlite3; (c := sqlite3.connect('out/runs.sqlite')).executescript({KILLED[ending]!r}); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
    Path("out/runs.sqlite-shm").unlink(missing_ok=True)
    assert Path(f"out/runs.sqlite{ending}").stat().st_size
    with read_only_copy("out") as folder:
        assert list(load_results(folder).runs["value"]) == [7, 7]
    assert "2 already stored" in cli(*SOLVE).stderr
    assert sorted(path.name for path in Path("out").iterdir()) == ["runs.sqlite", "solve.lock"]
    with read_only_copy("out") as folder:
        assert list(load_results(folder).runs["value"]) == [7, 7]


def test_the_longest_limits_that_a_config_allows_work(grid, cli):
    grid("{name: pm, timeout: 1e7}, {name: dawdles, time_limit: 1e7}")
    assert "2 runs done, 0 failed" in cli(*SOLVE).stderr


def test_a_second_solve_on_the_folder_is_refused_and_the_first_goes_on(grid, cli):
    grid("hangs")
    with start(*SOLVE) as first:
        wait_until(log)
        assert "another rsched solve is using this folder" in cli("solve", "smoke", "--out", "out", status=2).stderr
        Path("armed").unlink()
        first.communicate()
    assert (first.returncode, statuses()) == (0, {"hangs": "feasible"})


@pytest.mark.parametrize("room", [1000, 40_000, 160_000])
def test_a_full_disk_gets_a_message_and_damages_nothing(grid, cli, room):
    grid("pm", n="{from: 1, to: 200}")
    # A limit on file size makes writes fail as a full disk does, and needs no privileges.
    with start(*SOLVE, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))) as process:
        _, errors = process.communicate()
    assert process.returncode == 2
    assert "the disk may be full" in errors
    assert "Traceback" not in errors
    cli(*SOLVE)
    assert Path("out/runs.sqlite").stat().st_size > room
    assert attempts() == (200, 200)


def test_workers_times_threads_equal_the_cores(grid, cli, monkeypatch):
    monkeypatch.setattr(runner, "usable_cores", usable_cores)
    grid("dawdles", n="{from: 1, to: 200}")
    cli(*SOLVE)
    assert len({pid for _, pid, *_ in log()}) == min(usable_cores(), 200)
    assert {threads for *_, threads in log()} == {"1"}
