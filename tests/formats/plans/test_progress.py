"""What a planner enters under started and finished, and what it means."""

import json
from datetime import datetime, timedelta

import pytest

from tests.formats.plans.floor import FILLED, JOBS, fill_in, sheet_rows
from tests.support import HEADER, rows_of

DATED = HEADER + "A,2027-01-04 08:00,2027-01-04 08:00,60,60\nB,2027-01-05 09:00,2027-01-05 10:00,60,60"


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("M3,A,08:00,", "plan.csv, row 2: job 'A' is on the unknown machine 'M3'"),
        ("M3,Gone,08:00,08:30", "plan.csv, row 2: job 'Gone' is on the unknown machine 'M3'"),
        ("M2,B,08:00,", "plan.csv, row 2: job 'B' cannot run on machine 'M2'"),
        (
            "M1,A,08:00,\nM1,B,08:30,",
            "row 3: two jobs run on 'M1' at once: 'B', and 'A' of row 2, which runs until 09:00",
        ),
        ("M1,B,08:10,08:20\nM1,A,08:00,08:40", "row 2: two jobs run on 'M1' at once"),
        ("M1,A,09:45,", "row 2, column 'started': job 'A' started at 09:45, after now, 09:30"),
        ("M1,A,08:00,09:45", "row 2, column 'finished': job 'A' finished at 09:45, after now"),
        ("M1,A,09:00,08:00", "job 'A' finishes at 08:00, before it starts at 09:00; for a later day, add +1d"),
        ("M1,A,yes,", "row 2, column 'started': 'yes' is not a time such as 08:30"),
        ("M1,A,08:00,\nM2,A,,", "row 3: job 'A' is in the plan more than once"),
        ("M1,Gone,08:00,", "job 'Gone' has started but is no longer in the list; enter when it finished"),
        ("M1,X,,\nM2,Y,,", "the plan has none of the jobs in the list"),
    ],
)
def test_contradictions_name_their_place_and_nothing_is_overwritten(cli, write, rows, message):
    jobs, plan = write("f.csv", JOBS), write("plan.csv", FILLED + rows)
    for command in (["plan", jobs, "--start", plan], ["evaluate", jobs, plan]):
        assert message in cli(*command, "--now", "09:30", "--out", plan, status=2).stderr
        assert plan.read_text() == FILLED + rows


def test_a_job_can_start_on_another_machine_than_planned(cli, write):
    plan = write("plan.csv", "machine,position,job,started\nM1,1,B,\nM2,2,A,08:05\nM2,1,D,\nM2,2,C,")
    cli("plan", write("f.csv", JOBS), "--now", "08:10", "--start", plan, "--out", plan)
    first = next(row for row in rows_of(plan.read_text()) if row["machine"] == "M2")
    assert (first["job"], first["position"], first["latest_finish"]) == ("A", "1", "09:05")


def test_a_time_typed_without_its_date_is_today(cli, write):
    jobs = write("f.csv", DATED)
    cli("plan", jobs, "--out", "plan.xlsx")
    fill_in("plan.xlsx", {("A", "started"): timedelta(hours=8, minutes=20) / timedelta(days=1)})
    done = cli("plan", jobs, "--now", "2027-01-05 08:30", "--start", "plan.xlsx", "--out", "plan.xlsx")
    assert "1 time without a date taken to be on 2027-01-05" in done.stderr
    assert sheet_rows("plan.xlsx")["A"]["started"] == datetime(2027, 1, 5, 8, 20)


def test_an_overdue_job_frees_its_machine_with_a_note(cli, write):
    command = ("plan", write("f.csv", JOBS), "--now", "09:30", "--start", write("plan.csv", FILLED + "M1,A,08:00,"))
    assert "job 'A' is taken to have finished at 09:00" in cli(*command).stderr
    assert "taken to have finished" not in cli(*command, "--busy-until", "M1=10:00").stderr


def test_on_a_night_shift_a_time_without_its_date_may_be_yesterday(cli, write):
    command = ("plan", write("f.csv", DATED), "--start", write("plan.csv", FILLED + "M1,A,22:10,00:30"), "--json")
    (entry,) = json.loads(cli(*command, "--now", "2027-01-05 01:00").stdout)["started"]
    assert (entry["started"], entry["finished"]) == ("2027-01-04 22:10", "2027-01-05 00:30")
    assert "started at 2027-01-05 22:10, after now" in cli(*command, "--now", "2027-01-05 21:00", status=2).stderr


def test_a_date_without_its_time_gets_a_note(cli, write):
    plan = write("plan.csv", FILLED + "M1,A,2027-01-04,")
    done = cli("plan", write("f.csv", DATED), "--now", "2027-01-04 09:00", "--start", plan)
    assert "row 2, column 'started': taken to be 2027-01-04 00:00; if midnight is not meant" in done.stderr


def test_a_waiting_job_leaves_a_machine_that_can_no_longer_run_it(cli, write):
    jobs, plan = write("f.csv", JOBS), write("plan.csv", FILLED + "M1,A,,\nM2,B,,\nM1,C,,\nM2,D,,")
    done = cli("plan", jobs, "--start", plan, "--json")
    assert "row 3: job 'B' can no longer run on 'M2'" in done.stderr
    assert "B" in json.loads(done.stdout)["schedule"]["M1"]
    assert "cannot run on machine 'M2'" in cli("evaluate", jobs, plan, "--now", "08:00", status=2).stderr


def test_a_plan_with_no_entries_gets_a_note(cli, write):
    plan = write("plan.csv", "machine,job,began\nM1,A,08:00")
    assert "none counts as begun" in cli("plan", write("f.csv", JOBS), "--now", "08:30", "--start", plan).stderr
