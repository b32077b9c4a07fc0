"""A planner's orders on the command line: due dates, weights, pins, windows, and the words for them."""

import json
import signal
import subprocess
import sys
from datetime import date, datetime
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import rsched
from tests.formats.plans.floor import JOBS, fill_in, sheet_rows
from tests.support import DATA, HEADER, start

ORDERS = """order,earliest,latest,Saw,promised,class
Sure,2027-01-11 08:00,2027-01-11 08:00,120,2027-01-11 09:00,A
Risky,2027-01-11 09:00,2027-01-11 14:00,180,2027-01-11,B
Safe,2027-01-11 08:00,2027-01-11 08:00,60,,C
"""
WITH_DUE = ("--hours", "08:00-16:00", "--due", "promised", "--weight", "class", "--weights", "a=5,B=2,C=1")


def result(cli, *arguments):
    return json.loads(cli(*arguments, "--json").stdout)


def test_late_jobs_are_in_the_words_the_timetable_the_workbook_and_the_chart(cli, write):
    jobs = write("f.csv", ORDERS)
    text = " ".join(cli("plan", jobs, *WITH_DUE, "--out", "p.xlsx").stdout.split())
    assert "1 job is late whatever happens: Sure. 1 job is at risk, late only if material is late: Risky." in text
    assert "the weighted tardiness adds up to 420 working minutes. That is the least that was found, and is not" in text
    assert "Mon 09:00 late" in text
    assert {job: row["due_status"] for job, row in sheet_rows("p.xlsx").items()} == {
        "Sure": "late",
        "Safe": None,
        "Risky": "at risk",
    }
    assert result(cli, "evaluate", jobs, "p.xlsx", *WITH_DUE)["due"] == {"tardiness": 420, "late": ["Sure", "Risky"]}
    instance = rsched.read(jobs, hours="08:00-16:00", due="promised", ignore="class")
    figure = rsched.gantt(rsched.evaluate(instance, rsched.read_plan("p.xlsx", instance)))
    assert [ax.get_title("left").rpartition(", ")[2] for ax in figure.axes] == [
        "and misses 1 due date",
        "and misses 2 due dates",
    ]
    assert {"late whatever happens", "late only if material is"} <= {t.get_text() for t in figure.legends[0].texts}
    assert "if these are due dates, use --due promised" in cli("plan", jobs, status=2).stderr
    cli("plan", jobs, "--ignore", "promised", "--start", "p.xlsx", "--out", "p.xlsx")
    assert {row["due_status"] for row in sheet_rows("p.xlsx").values()} == {None}


def test_the_words_say_what_the_due_dates_cost(cli, write):
    jobs = write("f.csv", "job,release,M1,due\nLong,0,100,\nRush,50,10,60\n")
    assert (
        "The due dates cost at most 50 time units of regret: without them" in cli("plan", jobs, "--due", "due").stdout
    )
    notes = cli("plan", jobs).stderr
    assert "'due' looks like due dates, which this plan ignores. With every job late, 1 of 2 jobs would miss" in notes
    assert "give --due due" in notes
    assert "--early 10 --late 60" in notes
    assert "rsched plan aims to keep them" in cli("solve", jobs, "--due", "due", "-a", "pm").stderr


@pytest.mark.parametrize(
    ("cell", "due"),
    [
        ("2027-01-12", "2027-01-13 00:00"),
        ("13.01.2027", "2027-01-14 00:00"),
        ("2027-01-12 00:00", "2027-01-12 00:00"),
        ("Wed 12:00", "2027-01-13 12:00"),
        ("15:30", "2027-01-11 15:30"),
        ("2026-12-24 10:00", "2026-12-24 10:00"),
        (date(2027, 1, 12), "2027-01-13 00:00"),
        (datetime(2027, 1, 12), "2027-01-13 00:00"),
        (datetime(2027, 1, 12, 9), "2027-01-12 09:00"),
        ("9999-12-31", None),
        ("-", None),
        (None, None),
    ],
)
def test_a_due_date_means_the_same_whatever_the_time_is_now(cell, due):
    frame = pd.DataFrame({"job": ["A"], "release": ["2027-01-11 08:00"], "M1": [5], "by": [cell]})
    for now in (None, "2027-01-14 10:00"):
        instance = rsched.read(frame, due="by", now=now)
        assert (instance.due[0] and instance.moment(instance.due[0])) == due


@pytest.mark.parametrize(
    ("old", "new", "options", "message"),
    [
        ("2027-01-11 09:00,A", "soon,A", WITH_DUE, "f.csv, row 2, column 'promised': 'soon' is not a time"),
        ("2027-01-11 09:00,A", "2027-02-30,A", WITH_DUE, "'2027-02-30' is not a valid date"),
        ("2027-01-11 09:00,A", "480,A", WITH_DUE, "'480' is not a time"),
        ("2027-01-11 09:00,A", "1/2/2027,A", WITH_DUE, "is ambiguous"),
        (",B\n", ",D\n", WITH_DUE, "row 3, column 'class': 'D' is not among the words of --weights: a, B, C"),
        (",B\n", ",\n", WITH_DUE, "is empty; give the job a weight, or say what none is worth"),
        ("", "", WITH_DUE[:-2], "'A' is not a number; say what each word is worth, as in --weights A=N,B=N,C=N"),
        ("", "", (*WITH_DUE[:-1], "A=high"), "--weights: the weight of 'A' must be a number"),
        ("", "", (*WITH_DUE[:-1], "A=0,B=0,C=0"), "every weight in 'class' is 0"),
        ("", "", WITH_DUE[-2:], "say which column has those words, with --weight"),
        ("", "", ("--due", "promise"), "--due names no column 'promise'; did you mean 'promised'?"),
        ("", "", ("--due", "latest", "--release", "earliest,latest"), "the options give 'latest' two roles"),
        ("", "", (*WITH_DUE, "--late", "soon"), "--late: 'soon' is not a number"),
    ],
)
def test_bad_orders_are_refused(cli, write, old, new, options, message):
    assert message in cli("plan", write("f.csv", ORDERS.replace(old, new)), *options, status=2).stderr


def test_ranks_and_empty_cells_are_worth_what_the_shop_file_says(write, caplog):
    jobs = write("f.csv", "job,machine,time,priority\nA,M1,5,1\nA,M2,6,1\nB,M1,5,3\nC,M1,5,\n")
    shop = write("s.yaml", "weight: priority\nweights: {1: 9, 3: 0.5, empty: 2}")
    assert rsched.read(jobs, shop=shop).weights == (9, 0.5, 2)
    assert "matters more" not in caplog.text
    rsched.read(write("g.csv", "job,M1,priority\nA,5,1\n"), weight="priority")
    assert "a larger number in 'priority' matters more" in caplog.text


def test_a_window_is_made_around_a_single_time_and_no_other(write, caplog):
    def windows(text):
        instance = rsched.read(write("f.csv", f"job,arrival,M1\n{text}"), early=10, late="1 h")
        ends = zip(instance.release_min, instance.release_max, strict=True)
        return [tuple(instance.moment(instance.units(time)) for time in window) for window in ends]

    assert windows("A,2027-01-11 00:05,5") == [("2027-01-10 23:55", "2027-01-11 01:05")]
    assert windows("A,08:00,5\nB,09:00-09:30,5") == [("07:50", "09:00"), ("09:00", "09:30")]
    plain = rsched.read(write("g.csv", "job,release,M1\nA,4,5\n"), early=10, late=0.5)
    assert (plain.release_min[0], plain.units(plain.release_max[0])) == (0, 4.5)
    assert rsched.read(write("h.csv", JOBS), late=60).digest == rsched.read("h.csv").digest
    assert "--early and --late change nothing" in caplog.text


def test_a_pin_survives_rescheduling_in_every_format(cli, write):
    jobs = write("f.csv", JOBS)
    plan = write("plan.csv", "machine,job,pinned\nM1,C,no\nM1,D,customer waits\nM1,B,\nM2,A,")
    write(jobs, JOBS + "New,08:00,08:00,10,\n")
    for out in ("p.xlsx", "p.xlsx", "p.json", "p.csv", "p.xlsx"):
        found = result(cli, "plan", jobs, "--start", plan, "--out", out)
        assert (found["schedule"]["M1"][:2], found["pinned"]) == (["C", "D"], ["D"])
        plan = out
    assert "solve cannot keep" in cli("solve", jobs, "--start", plan, status=2).stderr
    fill_in(plan, {("D", "pinned"): "call first"})
    cli("evaluate", jobs, plan, "--out", plan)
    assert sheet_rows(plan)["D"]["pinned"] == "call first"
    assert "the old plan had 'D' pinned, and this one does not" in cli("plan", jobs, "--out", plan).stderr
    assert sheet_rows(plan)["D"]["pinned"] is None


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("M2,B,x\nM1,A,", "row 2: job 'B' cannot run on 'M2', yet it is pinned there"),
        ("M2,B,\nM2,A,x", "row 2: job 'B' cannot run on 'M2', yet it comes before the pinned job 'A'"),
        ("Gone,A,x", "row 2: job 'A' cannot run on 'Gone', yet it is pinned there"),
    ],
)
def test_a_pin_that_cannot_hold_is_refused(cli, write, rows, message):
    plan = write("plan.csv", f"machine,job,pinned\n{rows}")
    assert message in cli("plan", write("f.csv", JOBS), "--start", plan, status=2).stderr


@pytest.mark.parametrize("out", ["p.xlsx", "p.json", "p.csv"])
def test_after_rescheduling_the_end_and_the_late_jobs_come_first(cli, write, out):
    jobs = "job,earliest,latest,M1,due\nA,08:00,08:30,60,10:00\nB,08:00,09:00,60,11:00\n"
    cli("plan", write("f.csv", jobs), "--due", "due", "--out", out)
    write("f.csv", jobs.replace("08:00,09:00", "10:45,10:45"))
    text = cli("plan", "f.csv", "--due", "due", "--now", "08:00", "--start", out).stdout
    assert text.split("\n\n")[1].startswith(
        "The plan ends at 11:45.\n"
        "That latest end is 75 minutes later than the old plan's, 10:30.\n"
        "1 job is late whatever happens: B.\n"
    )
    before = "The old plan had no job late or at risk, and carrying on with it would now have 1."
    assert f"{before} The new plan has 1. Newly so: B." in " ".join(text.split())
    assert "From here on, it never ends later than a plan made now" in text


def test_a_job_whose_window_has_passed_is_named(cli):
    done = cli("plan", DATA / "plans" / "overdue.csv", "--hours", "08:00-16:00", "--now", "Mon 14:00")
    assert (
        "The window has passed for 1 job with no start, so the plan takes the material to be there: NotHere."
        in done.stderr
    )
    assert "arrived?" in done.stdout


def test_each_machine_has_a_page_of_the_jobs_that_are_left(cli, write):
    jobs, plan = write("f.csv", JOBS), write("plan.csv", "machine,job,started\nM1,A,08:00\nM1,B,09:00\nM2,C,\nM2,D,")
    for old in (plan, "p.xlsx"):
        found = result(cli, "plan", jobs, "--now", "09:10", "--start", old, "--out", "p.xlsx")
        book = openpyxl.load_workbook("p.xlsx")
        rows = [row[0] if isinstance(row[0], str) else row[1] for row in book["By machine"].values]
        names = [row for row in rows if row and (row.startswith("Work") or len(row) == 1)]
        (_, *first), second = found["schedule"].values()
        assert names == ["Work list for M1", *first, "Work list for M2", *second]
        assert (book.sheetnames, len(book["By machine"].row_breaks)) == (["Plan", "Summary", "By machine"], 1)


def test_a_result_as_the_start_remembers_what_its_json_does(write):
    def read(**options):
        return rsched.read(DATA / "plans" / "four.csv", hours="Mon-Fri 06:00-22:00", **options)

    first = rsched.plan(read(now="2027-03-01 06:00", busy_until="B=2027-03-04 14:00", down="A=Tue"))
    rsched.write_plan(first, "p.json")
    for later in (read(now="2027-03-01 06:10"), read()):
        starts = first, rsched.read_plan("p.json", later, earlier=True)
        one, other = (rsched.plan(later, start=old).to_dict() | {"seconds": 0} for old in starts)
        assert (one, one["schedule"]["B"], len(one["down"])) == (other, [], 1)


def test_every_file_that_fails_is_reported(cli, write, monkeypatch):
    monkeypatch.setattr("rsched.cli.output.check_writable", str)
    files = ("--out", "no/p.csv", "--proof", "no/p.json", "--gantt", "chart.svg")
    printed = cli("plan", write("f.csv", HEADER + "A,0,1,2,3\n"), *files, status=2).stderr
    assert ("no/p.csv: cannot write" in printed, "no/p.json: cannot write" in printed) == (True, True)
    assert Path("chart.svg").exists()


WHILE_LOADING = """import os, time, rsched.cli.interrupts as interrupts
from rsched.cli.main import run
def load(*_):
    os.kill(os.getpid(), %d)
    time.sleep(60)
interrupts.prepare = interrupts.prepare_planning = load
run()
"""


@pytest.mark.parametrize("command", [["plan", "--keep-machines"], ["solve"]])
def test_an_interruption_while_the_kernels_load_leaves_the_old_plan_alone(write, command):
    old = "machine,job\nM1,D\nM1,C\nM1,B\nM1,A\n"
    line = [*command, write("f.csv", JOBS), "--start", write("p.csv", old), "--out", "p.csv"]
    done = subprocess.run([sys.executable, "-c", WHILE_LOADING % signal.SIGINT, *line], capture_output=True, text=True)
    assert (done.returncode, Path("p.csv").read_text()) == (130, old)
    assert "No file was written" in done.stderr


def test_a_late_job_behind_a_pin_is_named_and_a_days_end_is_that_day(cli, write):
    jobs, plan = write("f.csv", ORDERS), write("plan.csv", "machine,job,pinned\nSaw,Safe,x\nSaw,Sure,")
    done = cli("plan", jobs, *WITH_DUE, "--start", plan, "--out", "p.xlsx")
    assert "Behind a pinned job, which nothing may pass: Sure" in done.stdout
    rows = {row[1]: row for row in openpyxl.load_workbook("p.xlsx")["By machine"].values}
    assert (rows["Sure"][-2], rows["Risky"][-2]) == (datetime(2027, 1, 11, 9), datetime(2027, 1, 11))


def test_the_plan_is_written_though_nobody_reads_the_notes(cli, write):
    jobs = write("f.csv", JOBS)
    cli("plan", jobs, "--out", "p.xlsx")
    fill_in("p.xlsx", {("A", "started"): "08:00"})
    write("f.csv", f"{JOBS}E,08:00,08:00,5,5\n")
    with start("plan", jobs, "--now", "08:10", "--start", "p.xlsx", "--out", "p.xlsx") as process:
        process.stderr.close()
        process.stdout.read()
    assert "E" in sheet_rows("p.xlsx")


def test_dates_that_a_database_wrote_with_midnight_get_a_note(write, caplog):
    def due(*cells):
        rows = "".join(f"J{k},2027-01-04 08:00,{cell},60\n" for k, cell in enumerate(cells))
        instance = rsched.read(write("f.csv", f"job,arrival,due,M1\n{rows}"), due="due")
        return [instance.moment(time)[8:] for time in instance.due]

    assert due("2027-01-05 00:00", "2027-01-05 12:00") == ["05 00:00", "05 12:00"]
    assert "day's end" not in caplog.text
    assert due("2027-01-04 00:00:00", "2027-01-05T00:00") == ["04 00:00", "05 00:00"]
    assert "for the day's end, write the dates alone" in caplog.text


def test_a_due_time_that_seems_to_be_after_midnight_gets_a_note(write, caplog):
    rsched.read(write("f.csv", "job,arrival,due,M1\nA,22:00,23:30,60\nB,22:00,01:00,60\n"), due="due")
    assert "row 3, column 'due': '01:00' is long before the job arrives; for the next day" in caplog.text


def test_replanning_tells_of_lost_hours_and_how_to_cancel_one_stop_of_several(cli, write):
    jobs = write("f.csv", ORDERS)
    shop = write("s.yaml", "hours:\n  Mon-Fri: 08:00-16:00\n  Saw: Mon-Fri 08:00-12:00\nignore: [promised, class]")
    cli("plan", jobs, "--shop", shop, "--down", "Saw=Tue 08:00..09:00;Saw=Thu", "--out", "p.xlsx")
    again = "plan", jobs, *WITH_DUE, "--start", "p.xlsx", "--out", "p.json"
    notes = cli(*again, "--down", "Saw=free Wed").stderr
    assert "Saw had its own hours in this plan, and now has the shop's" in notes
    assert "Saw was not down at the time that is said to be free" in notes
    cancel = "Saw=free 2027-01-12 08:00..2027-01-12 09:00"
    assert f'to cancel that, give --down "{cancel}"' in notes
    assert [down["from"] for down in result(cli, *again, "--down", cancel)["down"]] == ["2027-01-14 00:00"]
