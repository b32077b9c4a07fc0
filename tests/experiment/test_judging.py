"""Judging after the runs, against bounds that all runs on an instance share."""

import itertools
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import rsched
from rsched.experiment import judging
from rsched.experiment.shops import SHOPS
from rsched.formats.instance import instance_csv
from rsched.formats.proofs import verify
from rsched.solvers.proofs.evidence import CLOSE, Evidence
from tests.experiment.faults import JUDGED, SOLVE, timeless
from tests.literal import Paper
from tests.support import DATA, random_instance, rows_of

TWINS = """import time, rsched
@rsched.register("quick")
def quick(instance, settings):
    return rsched.solve(instance, "pr").schedule
@rsched.register("patient")
def patient(instance, settings):
    time.sleep(max(0, settings.deadline - time.perf_counter()))
    return quick(instance, settings)
"""


@pytest.fixture
def in_turn(monkeypatch):
    """Does a study's tasks in this process: those of each pass in the order that `arrange` gives."""

    def use(arrange=list, stop_at=None):
        numbers = itertools.count(1)

        def run_locally(tasks, _):
            for task in arrange(list(tasks)):
                if next(numbers) == stop_at:
                    raise KeyboardInterrupt
                task.prepare()
                yield [(task, task.perform())]

        monkeypatch.setattr("rsched.experiment.runner.run_locally", run_locally)

    use()
    monkeypatch.setattr("rsched.experiment.tasks._loaded", {})
    return use


def intervals(rows):
    return {(row["dataset"], row["label"]): (float(row["regret_lower"]), float(row["value"])) for row in rows}


def test_an_algorithm_that_uses_all_its_time_gets_its_true_regret_and_its_own_time(cli, write, runs):
    instances = {f"{seed}.csv": random_instance(seed, least_jobs=6, most_jobs=6, most_machines=3) for seed in range(6)}
    for name, instance in instances.items():
        write(name, instance_csv(instance))
    write("twins.py", TWINS)
    grid = "{instances: '*.csv', algorithms: [quick, patient]}"
    write("c.yaml", f"plugins: twins.py\nobjective: regret\ntime_limit: 0.05\ngrids: [{grid}]")
    assert "12 runs done, 0 failed, 0 already stored; 6 instances judged" in cli(*SOLVE).stderr
    rows = runs()
    for row in rows:
        instance = instances[row["dataset"]]
        truth = Paper.of(instance).judge("regret")(rsched.solve(instance, "pr").schedule.sequences)
        assert float(row["value"]) == float(row["regret_lower"]) == float(truth)
        assert 0.05 * (row["algorithm"] == "patient") <= float(row["algorithm_seconds"]) < float(row["seconds"])
    assert any(float(row["value"]) < float(row["relaxed_regret"]) for row in rows)
    assert "judged" not in cli(*SOLVE).stderr


def test_scores_depend_on_neither_the_order_of_the_runs_nor_an_interruption(cli, write, runs, in_turn):
    write("c.yaml", JUDGED)
    cli(*SOLVE)
    expected = timeless(runs())
    assert any(low < high for low, high in intervals(expected).values())
    for stop_at in (3, 5, 7, 8):
        shutil.rmtree("out")
        in_turn(lambda tasks: tasks[::-1], stop_at)
        cli(*SOLVE, status=130)
        assert "not yet judged" in cli("table", "runs", "--results", "out").stdout
        in_turn()
        cli(*SOLVE)
        assert timeless(runs()) == expected
        assert "not yet judged" not in cli("table", "runs", "--results", "out").stdout


def test_later_runs_and_a_larger_budget_narrow_every_stored_score_alike(cli, write, runs, in_turn):
    write("twins.py", TWINS)

    def solve(algorithms, budget="1"):
        grid = f"{{m: 6, n: 60, datasets: types, objective: regret, algorithms: [{algorithms}]}}"
        printed = cli(
            *SOLVE[:1],
            write("c.yaml", f"plugins: twins.py\njudging: {{iterations: {budget}}}\ngrids: [{grid}]"),
            *SOLVE[2:],
        )
        return {label: ends for (_, label), ends in intervals(runs()).items()}, printed.stderr

    first, _ = solve("pr")
    assert solve("pr, quick")[0] == {"pr": first["pr"], "quick": first["pr"]}
    solve("{name: exact, iterations: 1e6}")
    second, printed = solve("pr, quick")
    assert "judged" not in printed
    assert first["pr"][0] <= second["pr"][0] <= second["pr"][1] < first["pr"][1]
    assert second["quick"] == second["pr"]
    third, printed = solve("pr, quick", budget="1e9")
    assert "0 runs done" in printed
    truth = rsched.evaluate(
        instance := SHOPS["types"].instance(2021, 1, 6, 60),
        rsched.solve(instance, "pr"),
        objective="regret",
        time_limit=600,
    )
    assert third == {"pr": truth.regret, "quick": truth.regret}


def test_a_plugins_word_decides_no_score_and_a_bound_that_judging_refutes_fails_its_run(cli, write, runs, in_turn):
    instance = SHOPS["types"].instance(2021, 1, 3, 8)
    result = rsched.solve(instance, "pm", objective="regret")
    assert 0 < result.value < result.relaxed_regret
    plugin = f"""import numpy as np, rsched
pm = lambda instance: rsched.solve(instance, "pm").schedule
rsched.register("flatters")(lambda x, _: rsched.Solution(pm(x), optima=(np.full(x.n, 10**6),) * 2))
rsched.register("boasts")(lambda x, _: rsched.Solution(pm(x), lower_bound={result.relaxed_regret}))
"""
    write("p.py", plugin)
    grid = "{m: 3, n: 8, datasets: types, objective: regret, algorithms: [flatters, pm, boasts]}"
    write("c.yaml", f"plugins: p.py\ngrids: [{grid}]")
    printed = cli(*SOLVE, status=1).stderr
    assert "2 runs done, 1 failed" in printed
    assert f"above its value {result.value}" in printed
    assert [(row["value"], row["status"]) for row in runs()] == [(str(result.value), "feasible")] * 2 + [("", "failed")]


def test_a_judge_that_fails_loses_no_run_and_is_tried_again(cli, write, runs, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(judging, "_HUNG_SECONDS", 0)
        patch.setattr("rsched.experiment.config._JUDGING_ITERATIONS", 10**9)
        write("c.yaml", "objective: regret\ngrids: [{m: 12, n: 300, datasets: correlated, algorithms: pm}]")
        printed = cli(*SOLVE, status=1).stderr
    assert "Failed: judging correlated, m = 12, n = 300, replication 1: stopped after its timeout" in printed
    (before,) = runs()
    assert (before["regret_lower"], before["value"]) == ("0", before["relaxed_regret"])
    write("c.yaml", "judging: {time_limit: 0.05}\n" + Path("c.yaml").read_text())
    assert "0 runs done, 0 failed, 1 already stored; 1 instance judged" in cli(*SOLVE).stderr
    assert float(runs()[0]["regret_lower"]) > 0


def test_a_released_store_is_read_as_it_is_and_then_judged_with_no_value_made_worse(cli, runs, in_turn, write):
    shutil.copytree(DATA / "store-v1-regret", "old")
    stored, content = rows_of(Path("old/runs.csv").read_text()), Path("old/runs.sqlite").read_bytes()
    assert [{name: row[name] for name in stored[0]} for row in runs("old")] == stored
    printed = cli("table", "summary", "--results", "old").stdout
    assert "The times of quick, patient, first-come include judging" in printed
    assert {
        row["sole_wins"] for row in rows_of(cli("table", "summary", "--results", "old", "--format", "csv").stdout)
    } == {"0"}
    assert Path("old/runs.sqlite").read_bytes() == content

    config = write("old/config.yaml", "judging: {iterations: 1}\n" + Path("old/config.yaml").read_text())
    assert "0 runs done, 0 failed, 3 already stored" in cli("solve", config, "--out", "old").stderr
    old, new = (list(intervals(rows).values()) for rows in (stored, runs("old")))
    assert old[0] != old[1]
    assert new[0] == new[1] == old[0]
    assert old[2][0] <= new[2][0] <= new[2][1] <= old[2][1]
    with closing(sqlite3.connect("old/runs.sqlite")) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (3,)

    # The plugin's first-come was stored, and is not taken for the baseline.
    write(config, "objective: regret\ntime_limit: 0.5\ngrids: [{m: 4, n: 30, datasets: types, algorithms: first-come}]")
    assert "1 run done" in cli("solve", config, "--out", "old").stderr


def test_released_runs_that_let_an_idle_busy_machine_set_the_end_are_redone(cli, runs, in_turn):
    shutil.copytree(DATA / "store-v1-busy", "old")

    def values():
        return [float(row["value"]) for row in runs("old") if row["dataset"] == "jobs.csv"]

    assert values() == [500, 0]
    printed = cli("solve", "old/config.yaml", "--out", "old").stderr
    assert "redoing 2 runs" in printed
    assert "2 runs done, 0 failed, 1 already stored" in printed
    without = rsched.read("old/jobs.csv", ignore=["C"])
    assert values() == [rsched.solve(without, objective=name).value for name in ("makespan", "regret")]
    assert "0 runs done" in cli("solve", "old/config.yaml", "--out", "old").stderr


def test_typical_days_are_those_of_evaluate_and_need_no_new_run(cli, write, runs, in_turn):
    grids = "grids: [{m: 3, n: 20, datasets: types, algorithms: [pm, first-come, {name: pre, seed: 5}]}]"
    write("c.yaml", grids)
    cli(*SOLVE)
    assert "scenarios: 1000" in cli("table", "grid", "--measure", "mean_flow", "--results", "out", status=2).stderr
    instance = SHOPS["types"].instance(2021, 1, 3, 20)
    for count in (30, 40):
        write("c.yaml", f"scenarios: {count}\n{grids}")
        assert "0 runs done, 0 failed, 3 already stored; 1 instance judged" in cli(*SOLVE).stderr
        for row in runs("out", "--details"):
            sampled = rsched.evaluate(instance, json.loads(row["schedule"]), scenarios=count, seed=2021).sampled
            assert tuple(float(row[name]) for name in sampled._fields) == sampled
    summary, grid = (
        rows_of(cli("table", *more, "--results", "out", "--format", "csv").stdout)
        for more in (["summary"], ["grid", "--measure", "mean_flow"])
    )
    assert (
        [row["mean_flow"] for row in runs()] == [row["mean_flow"] for row in summary] == [row["value"] for row in grid]
    )
    assert "out/typical-days.png" in cli("plot", "--results", "out").stdout
    write("c.yaml", grids)
    cli(*SOLVE)
    assert {row["mean_flow"] for row in runs()} == {""}


def test_each_runs_proof_is_of_what_the_tables_show_also_after_later_runs(cli, write, runs, in_turn):
    instance = SHOPS["types"].instance(2021, 1, 6, 60)
    write(
        "p.py",
        TWINS + "rsched.register('sure')(lambda x, s: rsched.Solution(quick(x, s), rsched.solve(x, 'pr').value))",
    )

    def solve(algorithms, proof="true"):
        grid = f"{{m: 6, n: 60, datasets: types, objective: regret, algorithms: [{algorithms}]}}"
        write("c.yaml", f"plugins: p.py\nproof: {proof}\njudging: {{iterations: 1}}\ngrids: [{grid}]")
        cli(*SOLVE)
        for row in runs() if proof == "true" else ():
            verdict = verify(Path("out", row["proof"]), instance)
            shown = [float(row[name]) if row[name] else None for name in ("value", "regret_lower", "lower_bound")]
            assert shown == [verdict.value, verdict.regret and verdict.regret.lower, verdict.lower_bound]
            assert (row["objective"], row["status"]) == (verdict.objective, verdict.status)
        return runs()

    solve("{name: exact, iterations: 5e5}", proof="false")  # its bounds have no evidence
    first, sure = solve("pr, {name: sure, objective: relaxed}")
    assert sure["status"] == "feasible"
    *_, makespan = solve("{<<: &few {name: exact, iterations: 5e5}}, {<<: *few, name: latest, objective: makespan}")
    assert makespan["lower_bound"]
    Path("out", sure["proof"]).unlink()
    second, _ = solve("pr, {name: sure, objective: relaxed}")
    assert float(second["value"]) < float(first["value"])


def test_a_run_whose_proof_does_not_hold_is_failed(cli, write, runs, in_turn, monkeypatch):
    add = Evidence.add
    monkeypatch.setattr(Evidence, "add", lambda bag, claim, *more: add(bag, claim._replace(steps=[CLOSE]), *more))
    grid = "{m: 4, n: 20, datasets: types, objective: makespan, algorithms: [exact, pm]}"
    write("c.yaml", f"proof: true\ngrids: [{grid}]")
    printed = cli(*SOLVE, status=1).stderr
    assert "Failed: exact on types, m = 4, n = 20, replication 1: the proof fails: claim 0: step 0" in printed
    assert [(row["status"], bool(row["proof"])) for row in runs()] == [("failed", False), ("feasible", True)]


def test_equal_schedules_have_equal_values_before_they_are_judged_too(cli, write, runs, in_turn):
    write("twins.py", TWINS)
    config = "plugins: twins.py\ngrids: [{m: 3, n: 8, datasets: types, objective: regret, algorithms: [%s]}]"
    cli("solve", write("c.yaml", config % "pr"), "--out", "out")
    (judged,) = runs()
    assert float(judged["value"]) < float(judged["relaxed_regret"])
    in_turn(stop_at=2)
    cli("solve", write("c.yaml", config % "pr, quick"), "--out", "out", status=130)
    assert "1 run not yet judged" in cli("table", "runs", "--results", "out").stdout
    assert [(row["regret_lower"], row["value"]) for row in runs()] == [(judged["regret_lower"], judged["value"])] * 2


def test_a_store_of_format_2_opens_whole_and_is_reused_with_its_limits_and_proofs(cli, runs, write):
    shutil.copytree(DATA / "store-v2", "old")
    stored, content = rows_of(Path("old/runs.csv").read_text()), Path("old/runs.sqlite").read_bytes()
    assert runs("old", "--details") == stored
    assert Path("old/runs.sqlite").read_bytes() == content

    printed = cli("solve", "old/config.yaml", "--out", "old", status=1).stderr
    assert "0 runs done, 1 failed, 8 already stored. " in printed
    assert runs("old", "--details")[:8] == stored[:8]
    assert "0 runs done, 0 failed, 2 already stored. " in cli("solve", "old/proved.yaml", "--out", "old").stderr
    assert runs("old", "--details") == rows_of(Path("old/proved.csv").read_text())

    # A new run is scored against the stored limits, with no budget to find them again.
    grid = "{m: 6, n: 60, datasets: types, objective: regret, algorithms: [{name: pr, seed: 9}]}"
    cli("solve", write("c.yaml", f"judging: {{iterations: 1}}\ngrids: [{grid}]"), "--out", "old")
    assert intervals(runs("old")) == {("types", "pr"): intervals(stored[:6])["types", "pr"]}
