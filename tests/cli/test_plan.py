"""`rsched plan`: a planner's day, from the first plan to the last entry."""

import json
import shutil
import subprocess
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pytest

import rsched
from tests.support import HEADER, ROOT, rows_of

SHOP = ("--shop", ROOT / "instances" / "week-shop.yaml")
JOBS = HEADER + "A,08:00,08:00,60,60\nB,08:00,08:30,60,\nC,08:00,10:00,60,60\nD,09:00,09:00,60,60\n"
FILLED = "machine,job,started,finished\n"


def sheet_rows(path):
    header, *rows = openpyxl.load_workbook(path)["Plan"].values
    return {row[2]: dict(zip(header, row, strict=True)) for row in rows}


def fill_in(path, entries):
    book = openpyxl.load_workbook(path)
    sheet = book["Plan"]
    for (job, title), value in entries.items():
        header = [cell.value for cell in sheet[1]]
        column = 1 + (header.index(title) if title in header else len(header))
        sheet.cell(1, column, title)
        sheet.cell(next(cell.row for cell in sheet["C"] if cell.value == job), column, value)
    book.save(path)


def through_libreoffice(path):
    profile = f"-env:UserInstallation={Path('profile').resolve().as_uri()}"
    command = [
        "soffice",
        profile,
        "--headless",
        "--convert-to",
        "xlsx:Calc MS Excel 2007 XML",
        "--outdir",
        "saved",
        path,
    ]
    subprocess.run(command, check=True, capture_output=True)
    Path("saved", path).replace(path)


NEEDS_LIBREOFFICE = pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")


@pytest.mark.parametrize("save", [str, pytest.param(through_libreoffice, marks=NEEDS_LIBREOFFICE)])
def test_one_day(cli, write, save):
    week = (ROOT / "instances" / "week.csv").read_text().splitlines()
    jobs = write("week.csv", "\n".join(week))
    text = cli("plan", jobs, *SHOP, "--out", "plan.xlsx", "--gantt", "plan.png").stdout
    assert "working minutes later than a plan made with perfect foresight" in text
    assert max(map(len, text.splitlines())) <= 100
    first = sheet_rows("plan.xlsx")
    assert {(row["started"], row["finished"]) for row in first.values()} == {(None, None)}
    one, two = (job for job, row in first.items() if row["position"] == 1 and row["machine"] != "Mill B")
    starts = {one: datetime(2027, 1, 4, 8, 10), two: datetime(2027, 1, 4, 9, 20)}
    fill_in("plan.xlsx", {(job, "started"): at for job, at in starts.items()} | {(one, "remark"): "new tool"})
    book = openpyxl.load_workbook("plan.xlsx")
    book.create_sheet("Phones")["A1"] = "stores: 214"
    book.save("plan.xlsx")
    save("plan.xlsx")

    late, _, _, *times = week[8].split(",")
    week[8] = ",".join([late, "2027-01-07 13:00", "2027-01-08 09:00", *times])
    write(jobs, "\n".join([*week, "Rush order,2027-01-04 10:00,2027-01-04 10:00,200,220,-"]))
    now = ("--now", "2027-01-04 10:30")
    again = json.loads(cli("plan", jobs, *SHOP, *now, "--start", "plan.xlsx", "--out", "plan.xlsx", "--json").stdout)
    second = sheet_rows("plan.xlsx")
    assert {job: row["started"] for job, row in second.items() if row["started"]} == starts
    assert all(second[job]["machine"] == first[job]["machine"] for job in starts)
    assert min(row["earliest_start"] for job, row in second.items() if job not in starts) == datetime(
        2027, 1, 4, 10, 30
    )
    assert (second[one]["remark"], second["Rush order"]["change"]) == ("new tool", "new")
    book = openpyxl.load_workbook("plan.xlsx")
    assert (book.sheetnames, book["Phones"]["A1"].value) == (["Plan", "Summary", "Phones"], "stores: 214")
    change = again["change"]
    assert change["gain"]["lower"] == change["carrying_on"]["lower"] - again["value"] > 0
    elsewhere = {job for job in first if first[job]["machine"] != second[job]["machine"]}
    assert elsewhere == {move["job"] for move in change["moved"] if move["from"] != move["to"]}

    save("plan.xlsx")
    judged = json.loads(cli("evaluate", jobs, "plan.xlsx", *SHOP, *now, "--objective", "regret", "--json").stdout)
    assert all(judged[key] == again[key] for key in ("regret", "timetable", "started"))
    assert "The old plan stays." in cli("plan", jobs, *SHOP, *now, "--start", "plan.xlsx").stdout


def test_plan_is_solve_with_the_true_regret(cli):
    path = ROOT / "instances" / "workshop.csv"
    planned, solved = (
        json.loads(cli(*line, path, "--json").stdout) for line in (["plan"], ["solve", "--objective=regret"])
    )
    assert list(planned) == list(solved)
    assert (planned["objective"], planned["regret"]) == ("regret", solved["regret"])


def test_the_words_compare_with_first_come_first_served(cli, write):
    # A comes first and takes M1, which B needs. With A on M2, all would end 50 minutes sooner.
    jobs = write("f.csv", HEADER + "A,08:00,08:00,50,55\nB,08:00,08:00,60,\n")
    assert "First come, first served has a regret of 50 minutes." in cli("plan", jobs).stdout
    assert "First come, first served ends at 09:50" in cli("plan", jobs, "--objective", "makespan").stdout


def test_the_words_say_what_moved_and_what_that_gains(cli, write):
    plan = write("plan.csv", FILLED + "M1,A,08:00,\nM1,B,,\nM1,D,,\nM1,Gone,,\nM1,C,,\n")
    done = cli("plan", write("f.csv", JOBS.replace("10:00", "08:00")), "--now", "08:30", "--start", plan)
    assert "Carrying on with the old plan has a regret of 90 minutes." in done.stdout
    assert "Moving 2 jobs gains 90 minutes:\n  D: from M1 to M2\n  C: from M1 to M2" in done.stdout.replace(
        "C: from M1 to M2\n  D", "D: from M1 to M2\n  C"
    )
    assert "1 job no longer in the list: Gone" in done.stderr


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
        ("M1,A,09:00,08:00", "job 'A' finishes before it starts"),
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


@pytest.mark.parametrize("extension", ["csv", "xlsx", "json"])
def test_entries_are_never_overwritten_and_outlive_their_jobs(cli, write, extension):
    jobs, out = write("f.csv", JOBS), Path(f"out.{extension}")
    plan = write("plan.csv", FILLED + "M1,A,08:00,08:50\nM2,C,09:05,\nM1,B,,\nM1,D,,")
    cli("plan", jobs, "--now", "09:30", "--start", plan, "--out", out)
    filled = out.read_bytes()
    for command in (["plan", jobs], ["plan", jobs, "--now", "09:30"], ["solve", jobs], ["evaluate", jobs, out]):
        refused = cli(*command, "--out", out, status=2)
        assert ("would be lost" in refused.stderr, refused.stdout, out.read_bytes()) == (True, "", filled)
    assert "counts only with --now" in cli("plan", jobs, "--start", out, status=2).stderr
    with pytest.raises(rsched.InputError, match="would be lost"):
        rsched.write_plan(rsched.plan(rsched.read(jobs)), out)
    write(jobs, "".join(line for line in JOBS.splitlines(True) if line[0] not in "AC"))
    for _ in range(2):
        result = json.loads(cli("plan", jobs, "--now", "09:40", "--start", out, "--out", out, "--json").stdout)
        entries = [(job["job"], job["started"], job["finished"]) for job in result["started"]]
        assert entries == [("A", "08:00", "08:50"), ("C", "09:05", None)]
        assert {row["job"]: row["earliest_start"] for row in result["timetable"]} == {"B": "09:40", "D": "10:05"}


def test_a_job_can_start_on_another_machine_than_planned(cli, write):
    plan = write("plan.csv", "machine,position,job,started\nM1,1,B,\nM2,2,A,08:05\nM2,1,D,\nM2,2,C,")
    cli("plan", write("f.csv", JOBS), "--now", "08:10", "--start", plan, "--out", plan)
    first = next(row for row in rows_of(plan.read_text()) if row["machine"] == "M2")
    assert (first["job"], first["position"], first["latest_finish"]) == ("A", "1", "09:05")


def test_a_time_typed_without_its_date_is_today(cli, write):
    jobs = write(
        "f.csv", HEADER + "A,2027-01-04 08:00,2027-01-04 08:00,60,60\nB,2027-01-05 09:00,2027-01-05 10:00,60,60"
    )
    cli("plan", jobs, "--out", "plan.xlsx")
    fill_in("plan.xlsx", {("A", "started"): timedelta(hours=8, minutes=20) / timedelta(days=1)})
    done = cli("plan", jobs, "--now", "2027-01-05 08:30", "--start", "plan.xlsx", "--out", "plan.xlsx")
    assert "1 time without a date taken to be today, 2027-01-05" in done.stderr
    assert sheet_rows("plan.xlsx")["A"]["started"] == datetime(2027, 1, 5, 8, 20)


def test_an_overdue_job_frees_its_machine_with_a_note(cli, write):
    done = cli("plan", write("f.csv", JOBS), "--now", "09:30", "--start", write("plan.csv", FILLED + "M1,A,08:00,"))
    assert "job 'A' is taken to have finished at 09:00" in done.stderr


def test_the_day_ends_with_nothing_left_to_plan(cli, write):
    plan = write("plan.csv", FILLED + "M1,A,08:00,\nM1,B,09:00,\nM2,C,,09:10\nM2,D,09:30,")
    done = cli(
        "plan", write("f.csv", JOBS), "--now", "09:45", "--start", plan, "--out", "plan.xlsx", "--gantt", "a.svg"
    )
    assert "nothing is left to plan. The work ends at 10:30." in done.stdout


def test_a_machine_that_is_busy_past_all_jobs_is_named(cli, write):
    done = cli("plan", write("f.csv", JOBS), "--busy-until", "M2=20:00", "--gantt", "a.svg")
    assert "M2 is busy until then, and that alone decides the end." in done.stdout


def test_help_is_in_groups_and_has_only_a_planners_options(cli):
    planner, solver = (cli(command, "--help").stdout for command in ("plan", "solve"))
    for title in ("Output", "The shop", "The plan so far", "Solving", "Reading the jobs"):
        assert f"\n{title}:\n" in planner and f"\n{title}:\n" in solver
    assert "config" not in planner
    for option in ("--algorithm", "--seed", "--plugin", "--cluster", "relaxed"):
        assert option in solver and option not in planner
