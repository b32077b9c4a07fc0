"""Tables, statistics and plots, on runs whose values the tests choose."""

import math
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rsched.experiment.results import Results
from rsched.report.catalogue import tables_named
from rsched.report.cells import published
from rsched.report.plots import study_figures
from rsched.report.statistics import holm, wilcoxon
from rsched.report.table import render
from tests.support import HEADER, ROOT, rows_of


def results(frame):
    defaults = {"replication": 1, "objective": "relaxed", "status": "feasible", "generated": True, "seconds": 1.0}
    defaults |= {"lower_bound": math.nan, "regret_lower": math.nan}
    frame = pd.DataFrame(frame)
    frame = frame.assign(**{name: value for name, value in defaults.items() if name not in frame})
    return Results(Path("out"), "c.yaml", frame.assign(label=frame["algorithm"], relaxed_regret=frame["value"]))


def as_published(replications=1, change=lambda frame: frame):
    """The paper's own values as if they were runs, with a little noise if replicated."""
    key = ["dataset", "m", "n", "algorithm"]
    regrets, times = (part.drop_duplicates(key) for _, part in published().groupby("measure"))
    one = regrets.merge(times[[*key, "value"]].rename(columns={"value": "seconds"}), how="left")
    frame = pd.concat([one.assign(replication=k + 1) for k in range(replications)], ignore_index=True)
    noise = np.random.default_rng(0).normal(1, 0.01 * (replications > 1), (2, len(frame)))
    return results(change(frame.assign(value=frame["value"] * noise[0], seconds=frame["seconds"] * noise[1])))


def text(found, name, form="markdown", **options):
    return render(tables_named(found, name, **options), form)


def grid_of(markdown):
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in markdown.splitlines() if line.startswith("|")]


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


def test_missing_cells_show_with_the_command_that_fills_them(cli):
    printed = cli("table").stdout
    assert printed.count(" missing |") == 490
    assert printed.count("`rsched solve paper --out results/paper`") == 6


def test_cells_show_the_student_interval_over_replications():
    values = [10.0, 14.0, 21.0]
    found = results({"dataset": "DS1", "m": 5, "n": 50, "algorithm": "pm", "replication": [1, 2, 3], "value": values})
    low, high = stats.t.interval(0.95, 2, loc=15, scale=stats.sem(values))
    assert grid_of(text(found, "1"))[2][1] == grid_of(text(found, "grid"))[2][3] == f"15.0 ± {(high - low) / 2:.1f}"


def test_summary_compares_on_shared_instances_with_the_replication_as_the_unit():
    records = [
        {"dataset": "D", "m": 2, "n": n, "replication": r, "algorithm": name, "value": n + r * (name == "b") * 1.0}
        for n, r, name in product((10, 20, 30), range(1, 7), "ab")
        if (n, name) != (30, "b")
    ]
    rows = rows_of(text(results(records), "summary", "csv"))
    a, b, test = (row for row in rows if row["instances"] == "12")
    assert (a["mean"], a["wins"], b["mean"], b["wins"]) == ("15", "12", "18.5", "0")
    # Six replications, all of one sign: twelve pairs would give a far smaller p.
    assert (float(test["difference"]), float(test["p"])) == (-3.5, 2 / 2**6)


def test_replications_of_one_file_are_no_evidence():
    records = [
        {"replication": r, "algorithm": name, "value": v}
        for r in range(1, 9)
        for name, v in (("n", 0.009), ("m", 0.01))
    ]
    printed = text(results(pd.DataFrame(records).assign(dataset="a.csv", m=2, n=2, generated=False)), "summary")
    assert "on 1 shared instance*" in printed
    assert "Paired" not in printed
    assert grid_of(printed)[2][:3] == ["n", "0.00900", "1"]


@pytest.mark.parametrize("name", ["grid", "summary"])
def test_a_regret_that_is_only_bracketed_is_flagged(name):
    cell = {"dataset": "D", "m": 2, "n": [5, 6], "algorithm": "a", "objective": "regret"}
    printed = text(results(cell | {"value": [9.0, 7.0], "regret_lower": [6.0, 7.0]}), name)
    assert "In 1 run the regret is the upper end of an interval, 3 wide" in printed


def test_wilcoxon_is_the_exact_sign_flip_test_and_holm_steps_down():
    differences = [1.5, -2.0, 3.0, 4.5, 5.0, -0.5, 7.0]
    ranks = stats.rankdata(np.abs(differences))
    sums = [ranks @ signs for signs in product((0, 1), repeat=7)]
    assert wilcoxon(differences) == pytest.approx(2 * np.mean(np.array(sums) <= ranks[np.array(differences) < 0].sum()))
    assert wilcoxon([0, 0, 1e-14]) == 1
    assert holm([0.01, 0.04, 0.03, 0.6]) == pytest.approx([0.04, 0.09, 0.09, 0.6])


def verdicts(found):
    return {row["claim"]: row["verdict"] for row in rows_of(text(found, "claims", "csv"))}


def test_verdicts_follow_the_data():
    assert set(verdicts(as_published(5)).values()) == {"supported", "no data"}
    swapped = verdicts(
        as_published(5, lambda f: f.assign(algorithm=f["algorithm"].replace({"pr": "pre", "pre": "pr"})))
    )
    assert swapped["PRE is best overall"] == swapped["PRE is far better than PR"] == "contradicted"
    assert swapped["PM worsens with density"] == "supported"
    noise = as_published(5, lambda f: f.assign(value=np.random.default_rng(1).random(len(f))))
    assert verdicts(noise)["PM worsens with density"] == "inconclusive"
    assert verdicts(as_published())["PRE is best overall"] == "needs replications"


def test_users_text_stays_text_in_every_format():
    found = results({"dataset": ["=a|b_% &*.csv"], "m": 1, "n": 1, "algorithm": "x_$", "value": 1.0})
    assert r"| =a\|b\_% &\*.csv " in text(found, "grid")
    assert r"=a\textbar{}b\_\% \&{*}.csv &" in text(found, "grid", "latex")
    assert rows_of(text(found, "grid", "csv"))[0]["dataset"] == "'=a|b_% &*.csv"


def test_plots_show_means_bands_and_published_points():
    figures = dict(study_figures(as_published(3), with_published=True))
    assert list(figures) == ["regret-by-n", "regret-by-m", "time", "profile"]
    ax = figures["regret-by-n"].axes[0]
    ours, theirs = ax.lines[:2]
    assert (ax.get_title(), list(ours.get_xdata())) == ("DS1, m = 5", list(range(50, 501, 50)))
    assert list(theirs.get_ydata()[:2]) == [40, 97.4]
    assert ours.get_ydata() == pytest.approx(theirs.get_ydata(), rel=0.03)
    assert len(ax.collections) == 5
    assert figures["time"].axes[0].get_yscale() == "log"
    assert [line.get_ydata()[-1] for line in figures["profile"].axes[0].lines] == [100] * 3


def test_every_report_works_on_a_grid_of_files(cli, write):
    for k in range(3):
        write(f"$_{k}$.csv", HEADER + f"A,0,1,10,11\nB,2,3,10,{30 + k}\n")
    cli("solve", write("c.yaml", "grids: [{instances: '*.csv', algorithms: [pm, exact]}]"))
    printed = cli("table", "1", "runs", "grid", "summary", "claims", "--results", "results/c").stdout
    assert "Paired tests over 3 instances" in printed
    assert ["exact", "0.00 ± 0.00", "3", "3", "0.00", "3"] in [row[:6] for row in grid_of(printed)]
    assert ["pm", "9.00 ± 0.00", "0", "0", "9.00", "0"] in [row[:6] for row in grid_of(printed)]
    names = cli("plot", "--results", "results/c", "--format", "svg", "--published").stdout.split()
    assert "results/c/regret-by-file.svg" in names
    assert all(Path(name).read_text().startswith("<?xml") for name in names)


def test_the_committed_tables_are_what_the_papers_config_gives(cli):
    cli("solve", "paper")
    for number in "12346":
        assert cli("table", number).stdout == (ROOT / f"results/paper/table{number}.md").read_text()
