"""`rsched plan`: a planner's day, from the first plan to the last entry."""

import json
import re
import shutil
import subprocess
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from tests.formats.plans.floor import FILLED, JOBS, fill_in, sheet_rows
from tests.support import HEADER, ROOT

SHOP = ("--shop", ROOT / "instances" / "week-shop.yaml")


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
    assert (book.sheetnames, book["Phones"]["A1"].value) == (["Plan", "Summary", "By machine", "Phones"], "stores: 214")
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
    assert planned.keys() - solved.keys() == {"sampled", "first_come", "first_come_sampled", "live_sampled"}
    assert solved.keys() < planned.keys()
    assert (planned["objective"], planned["regret"]) == ("regret", solved["regret"])


def test_the_words_compare_with_first_come_first_served(cli, write):
    # A comes first and takes M1, which B needs. With A on M2, all would end 50 minutes sooner.
    jobs = write("f.csv", HEADER + "A,08:00,08:00,50,55\nB,08:00,08:00,60,\n")
    assert "First come, first served has a regret of 50 minutes." in cli("plan", jobs).stdout
    assert "First come, first served ends at 09:50" in cli("plan", jobs, "--objective", "makespan").stdout


def test_the_words_say_what_moved_and_what_that_gains(cli, write):
    plan = write("plan.csv", FILLED + "M1,A,08:00,\nM1,B,,\nM1,D,,\nM1,Gone,,\nM1,C,,\n")
    done = cli("plan", write("f.csv", JOBS.replace("10:00", "08:00")), "--now", "08:30", "--start", plan)
    assert (
        "Carrying on with the old plan has a regret of 90 minutes.\n"
        "Re-ordering alone (--keep-machines) has a regret of 90 minutes.\n"
        "The new plan has a regret of 0 minutes.\n"
        "A job typically spends 80 minutes in the shop, against 140 minutes with the old plan.\n"
        "2 jobs change machine, for a better worst case or to save over 30 minutes of waiting:\n"
    ) in done.stdout
    assert sorted(re.findall(r"  (\w): from M1 to M2", done.stdout)) == ["C", "D"]
    assert "1 job no longer in the list: Gone" in done.stderr


def test_the_day_ends_with_nothing_left_to_plan(cli, write):
    plan = write("plan.csv", FILLED + "M1,A,08:00,\nM1,B,09:00,\nM2,C,,09:10\nM2,D,09:30,")
    done = cli(
        "plan", write("f.csv", JOBS), "--now", "09:45", "--start", plan, "--out", "plan.xlsx", "--gantt", "a.svg"
    )
    assert "nothing is left to plan. The work ends at 10:30." in done.stdout


def test_a_machine_that_is_busy_past_all_jobs_does_not_set_the_end(cli, write):
    done = cli("plan", write("f.csv", JOBS), "--busy-until", "M2=20:00", "--gantt", "a.svg")
    assert "The plan ends at 12:00.\n" in done.stdout
    assert re.search(r"M2 +\(busy\)", done.stdout)


def test_help_is_in_groups_and_has_only_a_planners_options(cli):
    planner, solver = (cli(command, "--help").stdout for command in ("plan", "solve"))
    for title in ("Output", "The shop", "The plan so far", "Solving", "Reading the jobs"):
        assert f"\n{title}:\n" in planner
    assert "config" not in planner
    for option in ("--algorithm", "--seed", "--plugin", "--cluster", "relaxed"):
        assert option in solver and option not in planner


def test_a_job_whose_window_is_within_a_break_is_not_called_late(cli, write):
    jobs = write("f.csv", HEADER + "A,06:00,07:00,60,\nB,08:00,08:10,5,5\n")
    text = cli("evaluate", jobs, write("p.csv", "machine,job\nM1,A\nM1,B"), "--hours", "08:00-16:00").stdout
    assert "The plan ends at 09:05.\n" in text
    assert "No late arrival delays the end: the work on M1 decides it." in text
