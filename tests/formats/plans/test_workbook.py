"""The plan as a workbook."""

from datetime import datetime, timedelta

import openpyxl
import pytest

from tests.support import HEADER


@pytest.mark.parametrize(
    ("release", "start"),
    [("25:30", timedelta(hours=25, minutes=30)), ("2027-01-04T08:30+01:00", datetime(2027, 1, 4, 8, 30)), ("8.5", 8.5)],
)
def test_the_workbook_has_real_times_and_is_ready_to_print(cli, write, release, start):
    cli("plan", write("f.csv", HEADER + f"A long name for a job,{release},{release},60,70\n"), "--out", "plan.xlsx")
    plan, summary, _ = openpyxl.load_workbook("plan.xlsx")
    row = dict(zip(*plan.values, strict=True))
    assert (row["earliest_start"], row["processing"], row["started"], row["finished"]) == (start, 60, None, None)
    assert (plan.freeze_panes, plan.print_title_rows, plan.sheet_properties.pageSetUpPr.fitToPage) == (
        "D2",
        "$1:$1",
        True,
    )
    assert plan.column_dimensions["C"].width > len(row["job"])
    facts = {row[0]: row[1] for row in summary.values}
    assert (facts["This plan"], facts["Ends at the latest"]) == (0, row["latest_finish"])


def test_solve_writes_the_columns_and_the_text_that_it_always_has(cli, write):
    cli("solve", write("f.csv", HEADER + "A,08:00,08:30,60,70\n"), "--out", "plan.xlsx")
    _, row = openpyxl.load_workbook("plan.xlsx").active.values
    assert row == ("M1", 1, "A", 60, "08:00", "08:30", "08:00", "08:30", "09:00", "09:30")
