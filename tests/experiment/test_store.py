"""Running grids: what is stored, what is reused, and what never is."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import rsched
from rsched.experiment.store import FILE_NAME
from tests.support import DATA, HEADER, rows_of

CONFIG = """seed: 5
replications: 2
grids:
  - {m: [2, 3], n: 12, datasets: DS1, algorithms: [pm, pre]}
  - {m: 3, n: 12, datasets: DS1, algorithms: pre}
  - {instances: mine.csv, algorithms: pr}
"""


@pytest.fixture
def solve(cli, write):
    write("mine.csv", HEADER + "A,0,1,10,11\nB,2,3,10,30\n")
    return lambda config=CONFIG, *more: cli("solve", write("c.yaml", config), "--out", "out", *more).stderr


def test_each_run_is_stored_once_with_what_reproduces_it(solve, runs, cli):
    assert "10 runs done, 0 failed, 0 already stored" in solve()
    cli("generate", "c.yaml")
    rows = runs("out", "--details")
    assert len(rows) == 10
    for row in rows:
        suffix = "" if row["replication"] == "1" else "-r2"
        generated = f"instances/ds1-m{row['m']}-n12{suffix}.csv"
        instance = rsched.read(generated if row["dataset"] == "DS1" else row["dataset"])
        assert row["instance"] == instance.digest
        assert json.loads(row["schedule"]) == rsched.solve(instance, row["algorithm"]).plan
        assert float(row["relaxed_regret"]) == rsched.evaluate(instance, json.loads(row["schedule"])).value
        environment = json.loads(row["environment"])
        assert environment["packages"]["rsched"] == rsched.__version__
        assert environment["hardware"]["cores"] >= 1


def test_only_what_is_missing_runs_unless_forced(solve, runs):
    solve()
    before = runs()
    assert "0 runs done, 0 failed, 10 already stored" in solve()
    assert "2 runs done, 0 failed, 10 already stored" in solve(CONFIG.replace("pre}", "[pre, pr]}"))
    solve()
    assert runs() == before
    assert "10 runs done" in solve(CONFIG, "--force")
    assert [row["value"] for row in runs()] == [row["value"] for row in before]


def test_a_changed_seed_setting_or_file_never_meets_a_stale_result(solve, runs, write):
    solve()
    before = runs()
    assert "10 runs done" in solve(CONFIG.replace("seed: 5", "seed: 50"))
    assert len(runs()) == 10
    assert "10 runs done" in solve("objective: makespan\n" + CONFIG)
    assert {row["objective"] for row in runs()} == {"makespan"}
    assert "8 runs done" in solve("datasets: {DS1: {horizon: 200}}\n" + CONFIG)
    assert "0 runs done" in solve()
    assert runs() == before
    write("mine.csv", HEADER + "A,0,1,10,11\nB,2,3,10,3\n")
    assert "2 runs done" in solve()
    assert {row["value"] for row in runs() if row["dataset"] == "mine.csv"} == {"0"}


def test_results_depend_on_neither_the_grids_shape_nor_the_number_of_workers(cli, write, runs):
    def values(folder, sizes, jobs):
        grid = f"{{{sizes}, datasets: DS2, algorithms: [pre, {{name: search, iterations: 2e4}}]}}"
        cli("solve", write("c.yaml", f"replications: 2\ngrids: [{grid}]"), "--out", folder, "--jobs", jobs)
        return [(r["replication"], r["schedule"]) for r in runs(folder, "--details") if (r["m"], r["n"]) == ("4", "60")]

    alone = values("a", "m: 4, n: 60", 1)
    assert len(set(alone)) == 4
    assert alone == values("b", "m: [6, 4], n: [60, 30]", 2)


def test_a_plugin_runs_in_workers_and_an_edit_reruns_it(solve, runs, write):
    plugin = "import rsched\n@rsched.register('one')\ndef one(instance, _):\n    return {'M1': instance.jobs}\n"
    config = "plugins: one.py\ngrids: [{instances: mine.csv, algorithms: [pm, one]}]"
    write("one.py", plugin)
    solve(config)
    assert [row["value"] for row in runs()] == ["9", "9"]
    write("one.py", plugin.replace("M1", "M2"))
    assert "1 run done" in solve(config)
    assert [row["value"] for row in runs()] == ["9", "30"]


def test_reusing_runs_of_another_version_gets_a_note(solve, monkeypatch):
    assert "--force" not in solve() + solve()
    monkeypatch.setattr("rsched.experiment.runner.__version__", "99")
    assert f"holds runs of rsched {rsched.__version__}; --force" in solve()


def test_a_store_of_format_1_opens_whole_and_is_reused(cli, runs):
    shutil.copytree(DATA / "store-v1", "old")
    expected = Path("old/runs.csv").read_text()
    columns = expected.splitlines()[0].split(",")
    assert [{name: row[name] for name in columns} for row in runs("old", "--details")] == rows_of(expected)
    assert "0 runs done, 0 failed, 11 already stored" in cli("solve", "old/config.yaml", "--out", "old").stderr


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("PRAGMA user_version = 99", "has format 99"),
        ("PRAGMA application_id = 1", "not an rsched"),
        (None, "not a database"),
    ],
)
def test_a_newer_or_foreign_store_is_refused_and_left_alone(cli, solve, change, message):
    solve()
    path = Path("out", FILE_NAME)
    if change:
        with closing(sqlite3.connect(path)) as database:
            database.execute(change)
    else:
        path.write_text("some notes of mine, which are long enough to pass for a header" * 5)
    before = path.read_bytes()
    for command in (["solve", "c.yaml", "--out", "out"], ["table", "runs", "--results", "out"]):
        assert message in cli(*command, status=2).stderr
    assert path.read_bytes() == before
