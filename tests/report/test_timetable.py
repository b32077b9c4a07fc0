"""The timetable in the terminal."""

import pytest
from wcwidth import wcswidth

from tests.support import DATA, HEADER


def timetable(cli, *arguments):
    return cli("solve", *arguments, "-a", "pm").stdout.split("\n\n")[-1].splitlines()[:-1]


def test_chinese_and_japanese_names_line_up(cli, write):
    rows = (
        "job,earliest,latest,铣床一号,旋盤\n泵壳,08:00,08:30,60,\nフランジ組,08:10,09:00,,30\nValve,08:20,09:10,15,\n"
    )
    lines = timetable(cli, write("f.csv", rows))
    assert {wcswidth(line[: line.index("08:")]) for line in lines[2:]} == {lines[0].index("Release")}


@pytest.mark.parametrize("last", ["2027-01-07", "2027-01-20", "2027-05-01", "2029-01-01"])
@pytest.mark.parametrize("name", ["A", "A name of a usual length", "とても長い名前" * 9])
def test_dates_fit_100_columns(cli, write, name, last):
    rows = f"{name},2027-01-04 08:00,2027-01-05 09:00,600,\nB,2027-01-04 08:00,{last} 09:00,,600\n"
    lines = timetable(cli, write("f.csv", HEADER + rows), "--hours", "08:00-16:00")
    assert max(map(wcswidth, lines)) <= 100
    assert sum("08:00" in line and "09:00" in line and "11:00" in line for line in lines) == 2
    assert {"M1", "M2"} <= {line.split()[0] for line in lines}


def test_times_are_to_the_second_and_a_fixed_time_is_shown_once(cli):
    text = "\n".join(timetable(cli, DATA / "cases" / "clock-micros.csv"))
    assert "Mon 08:20:31" in text
    assert "." not in text.replace("1.32", "").replace("1.07", "").replace("0.51", "")
    assert "–" not in text
