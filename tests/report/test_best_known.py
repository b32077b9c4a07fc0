"""`table summary --best-known`."""

from dataclasses import replace

import pytest

from rsched import InputError
from rsched.report.best_known import read_best_known
from tests.report.chosen_runs import grid_of, results, text
from tests.support import HEADER, rows_of

FILES = ["set/a.txt", "set/b.txt", "c.0"]


@pytest.mark.parametrize(
    "content",
    [
        "instance,best_known,proved\na.txt,117,1\nb.txt,1234.5,0\nother.txt,3,1\nc.0,,0\n",
        "\ufeffFrom a paper\r\n\r\nLB;Best known (UB);File\r\n1;117;set\\a.txt\r\n2;1.234,5;b\r\n3;n/a;c.0\r\n",
        "instance,set,optimum\ndata/set/a.txt,x,117.0\nb,y,1234.50\nelsewhere/a.txt,z,5\n",
        "name\tCmax\na\t117\nb\t1234.5\n",
        "a.txt,117\nb.txt,1234.5\n",
        "a.txt   117\nb.txt   1234.5\n",
    ],
)
def test_the_forms_that_such_lists_have(write, content):
    assert read_best_known(write("best.csv", content)).of(FILES) == {"set/a.txt": 117, "set/b.txt": 1234.5}


def test_accents_match_however_they_are_composed(write):
    assert read_best_known(write("best.csv", "\u00fc.csv,1\n")).of(["u\u0308.csv"]) == {"u\u0308.csv": 1}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("instance,lb,cmax\na,1,2\n", "row 1: cannot tell which of instance, lb, cmax has the values"),
        ("instance,best known A,best known B\na,1,2\n", "row 1: cannot tell which"),
        ("instance,best_known\na,1\nb,lots\n", "row 3: 'lots' is not a number"),
        ("instance,best_known\na,1\nb,12,5\n", "row 3: '12' stands in a row with more cells"),
        ("instance,best_known\na,-1\n", "row 2: '-1' is negative"),
        ("instance,best_known\na,1\n,2\n", "row 3: '2' has no instance"),
        ("instance,best_known\na,1\na,2\n", "row 3: '2' is a second value for 'a'"),
        ('instance,best_known\na,"1,234"\n', "row 2: '1,234' is ambiguous"),
        ("instance,best_known\na,1\na.txt,2\n", "'set/a.txt' could be a, a.txt"),
        ("instance,best_known\nb.txt,1\n", "'b.txt' fits both 'set/b.txt' and 'more/b.txt'"),
    ],
)
def test_doubtful_lists_are_refused(write, content, message):
    with pytest.raises(InputError, match=f"^best.csv.*{message}"):
        read_best_known(write("best.csv", content)).of([*FILES, "more/b.txt"])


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
