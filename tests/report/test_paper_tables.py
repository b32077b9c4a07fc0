"""The paper's Tables 1–6."""

import math
from pathlib import Path

import pandas as pd
import pytest
from scipy import stats

from rsched.report.comparison import select
from rsched.report.paper import published
from tests.report.chosen_runs import as_published, both_readings, grid_of, results, text
from tests.support import rows_of


def test_the_papers_values_give_the_papers_table():
    rows = grid_of(text(as_published(), "2"))
    assert rows[0][:5] == ["m", "n = 150: PM", "n = 150: PR", "n = 150: PRE", "n = 300: PM"]
    assert rows[6] == ["10", "**32.0**", "76.0", "45.0", "88.1", "121.1", "52.1", "123.0", "118.0", "41.0"]
    assert rows[10][4:7] == ["**28.0**", "53.0", "28.0"]  # a tie is bold too
    latex = text(as_published(), "1", "latex")
    assert r"\multicolumn{3}{c}{m = 10}" in latex
    assert r"50 & \textbf{40.0} & 95.0 & 57.0 &" in latex
    assert grid_of(text(as_published(), "5"))[2][:4] == ["50", "9.0", "254.0", "3000.0"]
    assert grid_of(text(as_published(), "6"))[2] == ["50", "126.0", "134.0", "232.0", "67.0"]


def test_published_values_stand_beside_ours_with_the_distance():
    shifted = as_published(change=lambda f: f.assign(value=f["value"] + 2 * (f["algorithm"] == "pr")))
    markdown = text(shifted, "1", with_published=True)
    assert grid_of(markdown)[2][2] == "97.0 [95.0]"
    assert "published values: PM 0.0, PR 2.0, PRE 0.0" in markdown
    row = rows_of(text(shifted, "1", "csv", with_published=True))[1]
    assert (row["algorithm"], row["value"], row["published"]) == ("pr", "97", "95")


def test_cells_show_the_student_interval_over_replications():
    values = [10.0, 14.0, 21.0]
    found = results({"dataset": "DS1", "m": 5, "n": 50, "algorithm": "pm", "replication": [1, 2, 3], "value": values})
    low, high = stats.t.interval(0.95, 2, loc=15, scale=stats.sem(values))
    assert grid_of(text(found, "1"))[2][1] == grid_of(text(found, "grid"))[2][3] == f"15.0 ± {(high - low) / 2:.1f}"


def test_each_reading_is_compared_with_its_published_rule():
    found = as_published(change=lambda f: both_readings(f.assign(value=f["value"] + 1), pr=0))
    default = text(found, "6", with_published=True) + text(found, "1", with_published=True)
    mean_pr = published().query("table == 1 and algorithm == 'pr'")["value"].mean()
    assert "values: PR-myopic 1.0, PRE-myopic 1.0." in default
    assert f"PM 1.0, PR 1.0, PRE 1.0, PR-pseudocode {mean_pr:.1f}, PRE-pseudocode 1.0." in default
    rows = grid_of(text(select(found, ["pre-pseudocode", "pr_pseudocode"]), "1", with_published=True))
    assert rows[0][1:3] == ["m = 5: PRE-pseudocode", "m = 5: PR-pseudocode"]
    assert rows[2][1:3] == ["58.0 [57.0]", "0.0 [95.0]"]


@pytest.mark.parametrize("form", ["markdown", "latex", "csv"])
@pytest.mark.parametrize("more", [[], ["-a", "pm,mine", "--objective", "regret"], ["--out", "tables"]])
def test_nothing_stored_is_said_in_two_lines(cli, form, more):
    assert cli("table", "--format", form, *more, status=2).output.splitlines() == [
        "results/paper has no results for tables 1, 2, 3, 4, 5, 6.",
        "Solve a config that has `objective: regret`, and give its folder with --results."
        if "regret" in more
        else "Run `rsched solve paper --out results/paper`.",
    ]
    assert not list(Path().iterdir())


@pytest.fixture
def own(cli, write):
    """`table` on one cell of Table 1, with a plugin and two objectives."""
    write("mine.py", "import rsched\nrsched.register('my-rule')(lambda x, _: rsched.solve(x, 'pr-myopic').schedule)")
    cell = "m: 15, n: 50, datasets: DS1"
    grids = (
        f"{{{cell}, algorithms: [exact, my-rule, pr-pseudocode, pm]}}, {{{cell}, objective: makespan, algorithms: pm}}"
    )
    cli("solve", write("c.yaml", f"plugins: mine.py\ngrids: [{grids}]"), "--out", "out")
    return lambda *arguments, status=0: cli("table", *arguments, "--results", "out", status=status)


def test_any_algorithms_come_in_the_order_asked_and_under_the_objective_asked(own, runs):
    stored = {(row["algorithm"], row["objective"]): f"{float(row['value']):.1f}" for row in runs()}
    names = ["pm", "pr-pseudocode", "exact", "my-rule"]
    printed = own("1", "-a", ",".join(names), "--published").stdout
    head, _, first, *_ = grid_of(printed)
    assert head[9:] == ["m = 15: PM", "m = 15: PR-pseudocode", "m = 15: exact", "m = 15: my-rule"]
    assert [cell.strip("*") for cell in first[9:]] == [
        stored[name, "relaxed"] + bracket for name, bracket in zip(names, [" [0.0]"] * 2 + [""] * 2, strict=True)
    ]
    assert "116 cells missing. The config does not ask for them." in printed
    assert grid_of(own("grid", "-a", "pm,exact").stdout)[0][3:] == ["pm", "exact"]
    assert [row[0] for row in grid_of(own("summary", "-a", "pm,exact").stdout)[2:4]] == ["pm", "exact"]
    assert grid_of(own("1").stdout)[0][1:5] == ["m = 5: exact", "m = 5: my-rule", "m = 5: PR-pseudocode", "m = 5: PM"]

    printed = own("1", "--objective", "makespan", "--published").stdout
    assert "Dependence of the worst-case makespan" in printed
    assert grid_of(printed)[2][7] == stored["pm", "makespan"]
    assert "[" not in printed
    assert {row["objective"] for row in runs("out", "--objective", "makespan")} == {"makespan"}

    assert "objective 'regret', only relaxed, makespan" in own("1", "--objective", "regret", status=2).stderr
    assert "'exact' for the objective makespan" in own("1", "--objective", "makespan", "-a", "exact", status=2).stderr
    assert "leave out --objective" in own("claims", "--objective", "makespan", status=2).stderr
    partly = own("1", "3")
    assert ("Table 1." in partly.stdout, "Table 3." in partly.stdout) == (True, False)
    assert partly.stderr.startswith("out has no results for table 3.")


def test_csv_and_files_have_even_a_table_with_no_stored_cell(own, write):
    assert [row["missing"] for row in rows_of(own("3", "-a", "pm", "--format", "csv").stdout)] == ["1"] * 30
    stale = write("tables/table3.md", "the figures of another study")
    own("--out", "tables")
    assert "120 cells missing" in stale.read_text()
    assert "no cell of these tables has a result" in own("3", "--out", "tables", status=2).stderr


def test_what_is_not_proved_is_marked_and_bold_needs_a_proof():
    nan = math.nan
    columns = ["m", "algorithm", "value", "regret_lower", "lower_bound"]
    records = [
        *[(5, "pm", 9, 9, nan), (5, "pr", 9, 9, nan), (5, "pre", 12, 10, nan), (5, "exact", 4, 4, 4)],
        *[(10, "pm", 9, 9, nan), (10, "pr", 11, 8, nan), (10, "pre", 12, 12, nan), (10, "exact", 5, 5, 3.5)],
        *[(15, "pm", 9, 9, nan), (15, "pr", 11, 11, nan), (15, "exact", 6, 5, 5)],
    ]
    frame = pd.DataFrame(records, columns=columns).assign(dataset="DS1", n=50, objective="regret")
    found = select(results(frame), ["pm", "pr", "pre", "exact"])
    printed = text(found, "1")
    assert "Dependence of the true worst-case regret" in printed
    assert " ".join(grid_of(printed)[2]) == "50 **9.0** 9.0 ≤ 12.0 4.0 9.0 ≤ 11.0 12.0 5.0† 9.0 11.0 missing ≤ 6.0†"
    assert "may be lower, by 3 at most" in printed
    assert "least possible, but for those marked †, which may be above it by 1.5 at most" in printed
    assert r"$\le$ 6.0$^\dagger$ \\" in text(found, "1", "latex")
    assert "†" not in text(found, "5")
    row = rows_of(text(found, "1", "csv"))[11]
    assert [row[key] for key in ("label", "measure", "value", "bracket", "gap")] == ["exact", "regret", "6", "1", "1"]


@pytest.mark.parametrize(("bound", "is_proved"), [(7.0, True), (float("nan"), False)])
def test_a_mean_is_proved_only_if_each_replication_is(bound, is_proved):
    cell = {"dataset": "DS1", "m": 5, "n": 50, "algorithm": "mine", "replication": [1, 2], "value": 7.0}
    assert ("proved to be the least" in text(results(cell | {"lower_bound": [7.0, bound]}), "1")) == is_proved
