"""A researcher's own options and datasets."""

import json
from pathlib import Path

import pytest

import rsched
from rsched.experiment.config import read_config
from rsched.experiment.results import load_results
from rsched.solvers.plugins import option_value
from tests.experiment.faults import SOLVE
from tests.support import rows_of

ECHO = """import json, rsched
@rsched.register("echo")
def echo(instance, settings):
    with open("log", "a") as log:
        print(json.dumps(dict(settings.options)), file=log)
    return rsched.solve(instance, "pm").schedule
"""
DATASET = """import numpy as np, rsched
@rsched.register_dataset("bursts")
def bursts(m, n, random):
    lo = random.integers(0, 50, n)
    return rsched.Instance.from_arrays(lo, lo + 9, random.integers(1, 20, (n, m)))
"""
GRID = "grids: [{m: 2, n: [5, 8], datasets: bursts, algorithms: [pm, pr]}]\n"


def config(algorithms):
    return f"plugins: p.py\ngrids: [{{m: 2, n: 5, datasets: DS1, algorithms: [{algorithms}]}}]"


def test_options_arrive_typed_and_are_part_of_a_runs_identity(cli, write, runs):
    write("p.py", ECHO)
    typed = "{alpha: .3, Steps: 10, big: 1e3, deep: True, mode: no, code: '007', none: null, w: [1, {a: []}]}"
    write("c.yaml", config(f"{{name: echo, options: {typed}}}"))
    cli(*SOLVE)
    expected = {"alpha": 0.3, "Steps": 10, "big": 1000.0, "deep": True, "mode": "no", "code": "007", "none": None}
    assert Path("log").read_text().strip() == json.dumps(expected | {"w": [1, {"a": []}]}, sort_keys=True)
    write("c.yaml", config("echo, {name: echo, options: {a: 1, b: 2}}, {name: echo, options: {a: 2, b: 2}}"))
    assert "3 runs done" in cli(*SOLVE).stderr
    assert [row["label"] for row in runs()] == ["echo", "echo (a=1, b=2)", "echo (a=2, b=2)"]
    write("c.yaml", config("{name: echo, options: {}}, {name: echo, options: {b: 2, a: 1}}"))
    assert "0 runs done, 0 failed, 2 already stored" in cli(*SOLVE).stderr


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-3", -3),
        ("1_000", 1000),
        ("5.", 5.0),
        ("-.inf", -float("inf")),
        ("[1, 2]", [1, 2]),
        ('"1"', "1"),
        ("a=b", "a=b"),
    ],
)
def test_an_options_value(text, value):
    assert (option_value(text), type(option_value(text))) == (value, type(value))


@pytest.mark.parametrize(
    ("algorithms", "message"),
    [
        ("{name: echo, options: 0.3}", "line 2, grids[1].algorithms[1].options: expected keys with values"),
        ("{name: echo, options: [alpha]}", "expected keys with values, but found a list"),
        ("{name: echo, options: {alpha: }}", "options.alpha: expected a single value, but found nothing"),
        ("{name: echo, options: {alpha=0.3}}", "expected a single value, but found nothing"),
        ("{name: echo, options: {a: 1, a: 2}}", "the key 'a' repeats"),
        ("{name: search, options: {alpha: 1}}", "the solver has no option 'alpha'"),
        ("{name: pm, options: {alpha: 1}}", "pm takes no options"),
        ("{name: exact, options: {dives: 0}}", "dives is true or false, and not '0'"),
        ("{name: exact, sweep: {dive_share: [1, -1]}}", "dive_share is a number from"),
        ("{name: echo, label: latest}, latest", "the label 'latest' is already used"),
        ("latest, {name: echo, label: latest}", "the label 'latest' is already used"),
    ],
)
def test_bad_options_and_labels_are_refused_before_any_run(cli, write, algorithms, message):
    write("p.py", ECHO)
    write("c.yaml", config(algorithms))
    assert message in cli(*SOLVE, status=2).stderr
    assert not Path("out").exists()


def test_a_plugin_or_a_label_may_have_a_baselines_name(cli, write, runs):
    write("p.py", ECHO.replace('"echo"', '"first-come"'))
    write("c.yaml", config("first-come, pm, {name: pr, label: latest}"))
    cli(*SOLVE)
    own, pm, _ = runs("out", "--details")
    assert own["schedule"] == pm["schedule"]
    write("c.yaml", config("first-come").removeprefix("plugins: p.py\n"))
    assert "1 run done" in cli(*SOLVE).stderr
    assert runs("out", "--details")[0]["settings"] == pm["settings"] != own["settings"]
    assert Path("log").read_text() == "{}\n"


def test_a_registered_dataset_serves_as_any_other(cli, write, runs):
    write("p.py", DATASET)
    write("c.yaml", f"plugins: p.py\nreplications: 3\n{GRID}")
    assert "12 runs done" in cli(*SOLVE).stderr
    rows = runs("out", "--details")
    assert len({row["instance"] for row in rows}) == 6
    cli("generate", "c.yaml")
    assert rsched.read("instances/bursts-m2-n8-r3.csv").digest == rows[-1]["instance"]
    assert "Paired tests over 3 replications" in cli("table", "grid", "summary", "--results", "out").stdout
    assert "0 runs done" in cli(*SOLVE).stderr
    write("p.py", DATASET.replace("+ 9", "+ 9 + (n == 8)"))
    assert "6 runs done" in cli(*SOLVE).stderr
    write("c.yaml", f"plugins: p.py\nseed: 1\n{GRID}")
    assert next(read_config("c.yaml").runs()).source.build().digest != rows[0]["instance"]
    assert "unknown dataset 'bursts'" in cli("solve", write("d.yaml", GRID), status=2).stderr


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "50, n)",
            "50 // (n - 5), n)",
            "c.yaml: dataset bursts, m = 2, n = 5, replication 1: p.py, line 4: its",
        ),
        ("50, n)", "50 // (n - 8), n)", "line 4: its function raised ZeroDivisionError"),
        ("lo + 9", "lo - 99", "p.py, line 5: its function raised InputError: release_max[0]"),
        ("(n, m)", "(n, 3)", "returned the wrong size, 3 machines and 8 jobs"),
        ("rsched.Instance.from_arrays", "", "returned a tuple; rsched.Instance.from_arrays makes"),
        ("random.integers(1", "np.random.randint(1", "two different instances; draw from `random` alone"),
        (
            "random.integers(1",
            "(random if n == 8 else np.random.default_rng()).integers(1",
            "n = 5, replication 1: its",
        ),
        ("m, n, random", "m, n", "takes 2 positional arguments"),
        ('("bursts")', "", "a dataset needs a name"),
        ('"bursts"', '"ds1"', "'ds1' is a built-in dataset"),
        ('"bursts"', '"a/b"', "a dataset's name is letters"),
    ],
)
def test_a_faulty_dataset_is_refused_before_any_run(cli, write, old, new, message):
    write("p.py", DATASET.replace(old, new))
    write("c.yaml", f"plugins: p.py\n{GRID}")
    assert message in cli(*SOLVE, status=2).stderr
    assert load_results("out").runs.empty


def test_a_datasets_notes_come_once_and_equal_replications_are_pointed_out(cli, write):
    write("c.yaml", f"plugins: p.py\nreplications: 3\n{GRID}")
    write("p.py", DATASET.replace("lo + 9", "lo + random.random(n)"))
    printed = cli(*SOLVE).stderr
    assert (printed.count("to six decimals"), printed.count("the same instance")) == (1, 0)
    write("p.py", DATASET.replace("random.integers", "np.random.default_rng(0).integers"))
    assert cli(*SOLVE).stderr.count("the same instance as in the replication before") == 1


@pytest.mark.parametrize("objective", ["relaxed", "makespan"])
def test_a_bound_that_another_run_beats_is_left_out(cli, write, runs, objective):
    plugin = """import rsched
@rsched.register("boasts")
def boasts(instance, settings):
    found = rsched.solve(instance, "pm", objective=settings.objective)
    return rsched.Solution(found.schedule, found.value)
"""
    write("p.py", plugin)
    grid = "{m: 3, n: 12, datasets: types, algorithms: [boasts, exact]}"
    write("c.yaml", f"plugins: p.py\nobjective: {objective}\ngrids: [{grid}]")
    cli(*SOLVE)
    boasts, exact = runs()
    assert (boasts["lower_bound"], boasts["status"], exact["status"]) == ("", "feasible", "optimal")
    summary = rows_of(cli("table", "summary", "--results", "out", "--format", "csv").stdout)
    assert [float(row["gap_to_bound"]) for row in summary] == pytest.approx(
        [float(boasts["value"]) - float(exact["value"]), 0]
    )
    assert "bound of boasts is false in 1 run" in cli("table", "summary", "-a", "boasts", "--results", "out").stdout
