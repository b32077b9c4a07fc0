"""`table summary --best-known`."""

from dataclasses import replace

import pytest

from rsched.formats.best_known import read_best_known
from tests.report.chosen_runs import grid_of, results, text
from tests.support import HEADER, rows_of


@pytest.mark.parametrize(
    ("objective", "column", "excess"), [("makespan", "excess_percent", (0.04 - 1 + 10) / 3), ("regret", "excess", 1.68)]
)
def test_excess_matched_and_beaten(write, objective, column, excess):
    known = read_best_known(write("best.csv", "instance,best_known\na,100\nb,200\nc,70\nabsent,0.1\n"))
    runs = {"dataset": list("abcd"), "value": [100.04, 198, 77, 5], "m": 1, "n": 1, "algorithm": "x"}
    found = results(runs | {"generated": False, "objective": objective})
    (row,) = rows_of(text(found, "summary", "csv", best_known=known))
    assert (float(row[column]), row["matched"], row["beaten"], row["listed"]) == (pytest.approx(excess), "1", "1", "3")
    assert grid_of(text(found, "summary", best_known=replace(known, rounding=0)))[2][-2:] == ["0", "1"]


def test_from_the_command_line_with_values_that_cannot_be_right(cli, write):
    for name in "ab":
        write(f"set/{name}.csv", HEADER + "A,0,1,10,11\nB,2,3,10,30\n")  # the least makespan is 13
    write("best.csv", "instance,best_known\na,13\nb,10\n")
    grids = ", ".join(f"{{instances: set/*, algorithms: exact, objective: {name}}}" for name in ("makespan", "relaxed"))
    cli("solve", write("c.yaml", f"grids: [{grids}]"))
    command = ("table", "summary", "--results", "results/c", "--best-known")
    printed = cli(*command, "best.csv", "--objective", "makespan").stdout
    assert grid_of(printed)[2][-3:] == ["15.000", "1", "0"]
    assert "below a proven lower bound for set/b.csv." in printed
    assert "over twice ours for set/a.csv, set/b.csv" in cli(*command, "best.csv", "--objective", "relaxed").stdout
    assert "say with --objective" in cli(*command, "best.csv", status=2).stderr
    assert "no instance of the grid" in cli(*command, write("x.csv", "z,1"), "--objective", "relaxed", status=2).stderr
    assert "adds to the summary" in cli("table", "grid", "--best-known", "best.csv", status=2).stderr
