"""`threads`, in a grid."""

import pytest

from rsched.experiment import runner
from rsched.experiment.config import read_config

GRID = "grids: [{m: 2, n: [4, 5, 6, 7, 8, 9, 10, 11], datasets: DS1, iterations: 100, algorithms: %s}]"


@pytest.mark.parametrize(("threads", "jobs", "workers"), [(1, [], 7), (3, [], 2), (9, [], 1), (3, ["--jobs", 5], 5)])
def test_workers_times_threads_stay_within_the_cores_unless_asked(cli, write, monkeypatch, threads, jobs, workers):
    asked, run_locally = [], runner.run_locally
    monkeypatch.setattr(runner, "usable_cores", lambda: 7)
    monkeypatch.setattr(runner, "run_locally", lambda _, count: asked.append(count) or run_locally(iter(()), 1))
    cli("solve", write("c.yaml", f"threads: {threads}\n" + GRID % "search"), *jobs)
    assert asked == [workers]


def test_threads_change_a_runs_identity_only_where_they_are_used(write):
    study = read_config(str(write("c.yaml", GRID % "[{name: pm, threads: 2}, search, {name: search, threads: 2}]")))
    assert {method.label: "threads" in method.settings for method in study.grids[0].methods} == {
        "pm": False,
        "search (threads=1)": False,
        "search (threads=2)": True,
    }
