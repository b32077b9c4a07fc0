"""Sweeps, repeats and traces, from a config to its tables and figures."""

import json
from pathlib import Path
from statistics import mean, stdev

import numpy as np
import pytest
from scipy import stats

import rsched
from rsched.experiment.config import read_config
from rsched.experiment.method_config import TAKEN_COLUMNS
from rsched.experiment.results import load_results
from rsched.report.comparison import select
from rsched.report.plots import study_figures
from tests.experiment.faults import SOLVE
from tests.experiment.test_plugins import DATASET
from tests.report.chosen_runs import grid_of
from tests.support import HEADER, rows_of

# The worse `alpha` is, the more jobs it leaves on the first machine; its seed chooses which.
LUMPY = """import numpy as np, rsched
@rsched.register("lumpy")
def lumpy(instance, settings):
    first = rsched.Schedule([range(instance.n), *[[]] * (instance.m - 1)])
    settings.report(first)
    moves = np.random.default_rng(settings.seed).random(instance.n) < settings.options.get("alpha", 0.5)
    return rsched.Schedule([np.flatnonzero(~moves), np.flatnonzero(moves), *[[]] * (instance.m - 2)])
"""


def config(algorithms="pm", datasets="DS1", top=""):
    return f"plugins: p.py\n{top}\ngrids: [{{m: 2, n: 12, datasets: [{datasets}], algorithms: [{algorithms}]}}]"


@pytest.fixture(autouse=True)
def _plugin(write):
    write("p.py", LUMPY + DATASET)


@pytest.fixture
def instances(write):
    """A config's instances by their names in tables."""
    return lambda text: {run.cell[0]: run.source.build() for run in read_config(str(write("c.yaml", text))).runs()}


@pytest.fixture
def table(cli):
    return lambda *more: cli("table", *more, "--results", "out").stdout


@pytest.mark.parametrize("name", ["DS2", "types", "bursts"])
def test_widen_stretches_the_same_jobs_from_their_earliest_release(instances, name):
    (drawn,) = instances(config(datasets=name)).values()
    levels = instances(config(datasets=name, top=f"datasets: {{{name}: {{sweep: {{widen: [2, 0.5, 1, 0]}}}}}}"))
    assert list(levels) == [f"{name} (widen={factor})" for factor in (2, 0.5, 1, 0)]
    for factor, wide in zip((2, 0.5, 1, 0), levels.values(), strict=True):
        assert np.array_equal(wide.processing / wide.scale, drawn.processing)
        assert np.array_equal(wide.release_min / wide.scale, drawn.release_min)
        widths = (wide.release_max - wide.release_min) / wide.scale
        assert np.array_equal(widths, factor * (drawn.release_max - drawn.release_min))


def test_each_level_is_the_dataset_with_its_keys_set_and_the_order_is_the_configs(instances):
    swept = "datasets: {z: {family: related, sweep: {load: [0.9, 0.1], window: [50, 10]}}}"
    levels = instances(config(datasets="z, DS2, DS1", top=swept))
    crossed = [(0.9, 50), (0.9, 10), (0.1, 50), (0.1, 10)]
    assert list(levels) == [*(f"z (load={load}, window={window})" for load, window in crossed), "DS2", "DS1"]
    for (load, window), level in zip(crossed, levels.values(), strict=False):
        fixed = f"datasets: {{z: {{family: related, load: {load}, window: {window}}}}}"
        assert instances(config(datasets="z", top=fixed))["z"].digest == level.digest


def test_a_dataset_has_the_levels_of_its_base_unless_it_sets_their_key(instances):
    top = "datasets: {DS1: {sweep: {widen: [1, 2]}}, a: {base: DS1, horizon: 300}, b: {base: DS1, widen: 3}}"
    assert list(instances(config(datasets="a, b", top=top))) == ["a (widen=1)", "a (widen=2)", "b"]


def test_generate_gives_each_level_a_file(cli, write, instances):
    top = "datasets: {DS1: {intervals: unlimited, sweep: {widen: [0.333, 2], offset: [[0.2, 1]]}}}"
    levels = instances(config(top=top))
    cli("generate", "c.yaml")
    written = [rsched.read(f"instances/ds1-widen={widen}-offset=0.2_1-m2-n12.csv").digest for widen in (0.333, 2)]
    assert written == [level.digest for level in levels.values()]


@pytest.mark.parametrize(
    ("keys", "is_noted"),
    [
        ("offset: [0.2, 20]", True),
        ("sweep: {offset: [[0.2, 1], [0.2, 2]]}", True),
        ("offset: [0.2, 0.4]", False),
        ("offset: [0.2, 20], intervals: unlimited", False),
        ("widen: 2", False),
    ],
)
def test_an_offset_that_redrawing_defeats_gets_a_note(cli, write, keys, is_noted):
    printed = cli("generate", write("c.yaml", config(top=f"datasets: {{DS1: {{{keys}}}}}"))).stderr
    assert printed.count("For wider intervals use `widen`") == is_noted


def test_an_algorithms_sweep_is_over_its_settings_or_else_its_options(write):
    algorithms = "{name: lumpy, options: {beta: 1}, sweep: {Time-Limit: [2, 1], mode: [b, a]}}"
    methods = read_config(str(write("c.yaml", config(algorithms, top="time_limit: 9")))).grids[0].methods
    assert [(method.label, method.time_limit, json.loads(method.options)) for method in methods] == [
        (f"lumpy (time_limit={limit}, mode={mode})", limit, {"beta": 1, "mode": mode})
        for limit in (2, 1)
        for mode in "ba"
    ]


def test_a_level_is_the_same_run_as_its_setting_written_out(cli, write):
    cli("solve", write("c.yaml", config("{name: lumpy, options: {alpha: 0.2}}")), "--out", "out")
    write("c.yaml", config("{name: lumpy, sweep: {alpha: [0.2, 0.4]}}", top="datasets: {DS1: {sweep: {widen: [1]}}}"))
    assert "1 run done, 0 failed, 1 already stored" in cli(*SOLVE).stderr


MANY = str(list(range(1, 131)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (config(top="datasets: {DS1: {sweep: {widn: [1]}}}"), "line 2, datasets.DS1.sweep: unknown key 'widn'; did"),
        (config(top="datasets: {DS1: {sweep: {load: [1]}}}"), "a dataset like the paper's has no load"),
        (config(top="datasets: {bursts: {sweep: {load: [1]}}}"), "takes widen, and no load"),
        (config(top="datasets: {DS1: {sweep: {widen: []}}}"), "sweep.widen: the list is empty"),
        (config(top="datasets: {DS1: {sweep: {widen: [1, -1]}}}"), "sweep.widen[2]: '-1' is not between 0"),
        (config(top="datasets: {DS1: {sweep: {widen: [1, 1.0]}}}"), "the value '1' comes twice"),
        (config(top="datasets: {DS1: {widen: 1, sweep: {widen: [2]}}}"), "widen is swept, and also has a value"),
        (config(top="datasets: {DS1: {sweep: {master: [{m: 3}]}}}"), "share no draws"),
        (config(top="datasets: {DS1: {sweep: {}}}"), "the sweep has no key"),
        (config("{name: search, sweep: {time_limt: [1]}}"), "unknown key 'time_limt' for search; did you mean"),
        (config("{name: lumpy, sweep: {alpha: {from: 1, to: 3}}}"), "a sweep takes a list of values"),
        (config("{name: lumpy, sweep: [1, 2]}"), "expected keys with values"),
        (config("{name: lumpy, sweep: {repeats: [1]}}"), "repeats cannot be swept"),
        (config("{name: lumpy, sweep: {n: [1]}}"), "which have 'n' already"),
        (config("{name: lumpy, options: {a: 1}, sweep: {a: [2]}}"), "a is swept, and also has a value"),
        (config("{name: lumpy, sweep: {widen: [1]}}", top="datasets: {DS1: {sweep: {widen: [1]}}}"), "both a dataset"),
        (config(f"{{name: lumpy, sweep: {{a: {MANY}, b: {MANY}, c: {MANY}}}}}"), "more runs than the limit"),
        (config(f"{{name: lumpy, sweep: {{a: {MANY}, b: {MANY}}}}}"), "the limit for one sweep is 10,000"),
        (config(f"{{name: lumpy, repeats: 1e5, sweep: {{a: {MANY}}}}}"), "more runs than the limit"),
        (config("{name: pm, repeats: 0}"), "repeats: '0' is not between 1"),
        (config(top="trace: yes please"), "choose from true, false"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_bad_sweep_is_refused_before_any_run(cli, write, text, message):
    write("c.yaml", text)
    assert message in cli(*SOLVE, status=2).stderr
    assert not Path("out").exists()


def test_an_option_that_is_nearly_a_setting_gets_a_note(cli, write):
    printed = cli("generate", write("c.yaml", config("{name: lumpy, sweep: {time_limt: [1]}}"))).stderr
    assert "'time_limt' is swept as an option of lumpy; the setting is time_limit" in printed


@pytest.fixture
def swept(cli, write, runs):
    """The runs of a study with both kinds of sweep, repeats and traces."""
    algorithms = "pm, {name: lumpy, label: mine, repeats: 3, sweep: {alpha: [0.5, 0.1]}}"
    top = "replications: 4\ntrace: true\ndatasets: {DS1: {sweep: {widen: [4, 1]}}}"
    write("c.yaml", config(algorithms, top=top))
    assert "rsched plot --x widen" in cli(*SOLVE).stderr
    return runs("out", "--details")


def replication_means(rows, widen, alpha, measure=mean):
    own = [row for row in rows if (row["widen"], row["alpha"]) == (widen, alpha)]
    return [measure([float(row["value"]) for row in own if row["replication"] == str(r)]) for r in range(1, 5)]


def test_tables_have_the_levels_and_average_the_repeats_within_a_replication(swept, table):
    assert set(swept[0]) - {"widen", "alpha", "label", "objective", "seed", "trace"} <= set(TAKEN_COLUMNS)
    assert [(row["widen"], row["alpha"], row["repeat"], row["seed"]) for row in swept[:5]] == [
        ("4", "", "1", "2021"),
        ("4", "0.5", "1", "2021"),
        ("4", "0.5", "2", "2022"),
        ("4", "0.5", "3", "2023"),
        ("4", "0.1", "1", "2021"),
    ]
    head, _, *rows = grid_of(table("grid"))
    assert head == ["dataset", "widen", "m", "n", "alpha", "pm", "mine"]
    assert [(row[1], row[4]) for row in rows] == [("4", "0.5"), ("4", "0.1"), ("1", "0.5"), ("1", "0.1")]
    for _, widen, _, _, alpha, *cells in rows:
        for cell, level in zip(cells, ("", alpha), strict=True):
            units = replication_means(swept, widen, level)
            assert cell == f"{mean(units):.1f} ± {stats.t.ppf(0.975, 3) * stats.sem(units):.1f}"

    summary = [row for row in rows_of(table("summary", "--format", "csv")) if row["mean"]]
    assert [row["widen"] for row in summary] == ["4"] * 3 + ["1"] * 3
    for name, measure in (("mean", mean), ("best", min), ("spread", stdev)):
        expected = pytest.approx(mean(replication_means(swept, "4", "0.5", measure)))
        assert float(summary[1][name]) == expected
        more = [] if name == "mean" else ["--measure", name]
        assert float(rows_of(table("grid", "-a", "mine", *more, "--format", "csv"))[0]["value"]) == expected
    assert "Paired tests over 4 replications (widen=4)" in table("summary", "--against", "pm")


def test_the_value_is_drawn_against_either_kind_of_key(swept, cli):
    ((name, figure),) = study_figures(load_results("out"), x="alpha")
    assert (name, [ax.get_title() for ax in figure.axes]) == (
        "regret-by-alpha",
        ["DS1 (widen=4), m = 2, n = 12", "DS1 (widen=1), m = 2, n = 12"],
    )
    level, line = figure.axes[0].lines
    assert list(line.get_xdata()) == [0.1, 0.5]
    assert line.get_ydata() == pytest.approx([mean(replication_means(swept, "4", alpha)) for alpha in ("0.1", "0.5")])
    assert level.get_ydata() == pytest.approx([mean(replication_means(swept, "4", ""))] * 2)
    assert len(figure.axes[0].collections) == 2
    ((_, figure),) = study_figures(load_results("out"), x="widen")
    assert [list(line.get_xdata()) for line in figure.axes[0].lines] == [[1, 4]] * 3
    assert "sweeps 'alhpa'; did you mean 'alpha'?" in cli("plot", "--x", "alhpa", "--results", "out", status=2).stderr


def test_convergence_ends_at_the_excess_over_the_best_run_even_if_that_is_not_drawn(swept):
    figures = dict(study_figures(select(load_results("out", traces=True), ["mine"])))
    ax = figures["convergence"].axes[0]
    best = np.min([replication_means(swept, "4", alpha, min) for alpha in ("", "0.5", "0.1")], axis=0)
    expected = [mean(replication_means(swept, "4", alpha) - best) for alpha in ("0.5", "0.1")]
    assert [line.get_ydata()[-1] for line in ax.lines] == pytest.approx(expected)
    assert (ax.get_xscale(), ax.get_title()) == ("log", "4 instances (widen=4)")


def test_no_seed_comes_twice_on_a_file_and_more_repeats_reuse_the_stored_ones(cli, write, runs):
    write("a.csv", HEADER + "A,0,1,10,11\nB,2,3,10,30\n")
    text = "plugins: p.py\nreplications: 2\nrepeats: %d\ngrids: [{instances: a.csv, algorithms: lumpy}]"
    cli("solve", write("c.yaml", text % 2), "--out", "out")
    assert "2 runs done, 0 failed, 4 already stored" in cli("solve", write("c.yaml", text % 3), "--out", "out").stderr
    assert [int(row["seed"]) for row in runs("out", "--details")] == list(range(2021, 2027))


def test_a_stored_trace_of_the_true_regret_ends_at_the_judged_value(cli, write, runs):
    text = config("lumpy, {name: exact, iterations: 1e5}", datasets="correlated", top="objective: regret")
    write("c.yaml", text)
    cli(*SOLVE)
    assert "trace" not in runs("out", "--details")[0]
    assert "2 runs done" in cli("solve", write("c.yaml", "trace: true\n" + text), "--out", "out").stderr
    assert "0 runs done" in cli(*SOLVE).stderr
    lumpy, exact = runs("out", "--details")
    assert float(lumpy["value"]) < float(lumpy["relaxed_regret"])
    for row in (lumpy, exact):
        assert json.loads(row["trace"])[-1]["value"] == float(row["value"])
    instance = next(read_config("c.yaml").runs()).source.build()
    first = rsched.evaluate(instance, {"M1": instance.jobs}, objective="regret")
    assert first.value <= json.loads(lumpy["trace"])[0]["value"] <= first.relaxed_regret


def test_the_papers_tables_come_for_each_level(cli, write, table):
    top = "datasets: {DS1: {sweep: {intervals: [unlimited, redraw]}}}\n"
    grids = "grids: [{m: 5, n: 50, datasets: DS1, algorithms: [pm, pr, pre]}]"
    cli("solve", write("c.yaml", grids), "--out", "out")
    plain = rows_of(table("agreement", "--format", "csv"))
    cli("solve", write("c.yaml", top + grids), "--out", "out")
    rows = rows_of(table("agreement", "--format", "csv"))
    assert [row.pop("intervals") for row in rows] == ["unlimited"] * 3 + ["redraw"] * 3
    assert rows[3:] == plain != rows[:3]
    assert table("1").count("(DS1) (intervals=") == 2


def test_an_algorithm_that_comes_twice_for_a_cell_keeps_its_repeats(write):
    study = read_config(str(write("c.yaml", config("{name: lumpy, repeats: 3}, lumpy"))))
    assert [run.repeat for run in study.runs()] == [1, 2, 3]
