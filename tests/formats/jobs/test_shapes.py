"""Each shape of table, as text and as a workbook, and the notes on it."""

import csv
import io
import re

import numpy as np
import pandas as pd
import pytest

import rsched
from rsched import InputError, limits
from tests.formats.support import brief, lines, parse, workbook

TWO = "Saw Drill: a 0 6 9; b 2 8 -"
NUMBERED = "M1 M2: a 0 6 9; b 0 8 5"
UNNAMED = "M1 M2: J1 0 6 9; J2 0 8 5; J3 0 4 7"
DATED = "M1: a 480-540 5; b 1860-1890 6"
GERMAN = {"release": "Tag,Fenster", "date_order": "dmy"}
ELIGIBLE = "P1 P2: a 0 5 -; b 2 6 6"

TABLES = [
    # A column for each machine
    ("job,M1,M2,due date / a,6,9,30 / b,8,5,40", {}, NUMBERED),
    (",M1,M2 / a,6,9 / b,8,5", {}, NUMBERED),
    (",release,7 / a,0,6", {}, "7: a 0 6"),
    (",Part,M1,M2 / 0,a,6,9 / 1,b,8,5", {}, NUMBERED),
    ("Job,Processing time, / ,M1,M2 / a,6,9 / b,8,5", {}, NUMBERED),
    ("Job,Release,Minutes on, / ,,Saw,Drill / a,0,6,9 / b,2,8,-", {}, TWO),
    ("job,M1,M2,M1_energy,M2_energy / a,6,9,70,80 / b,8,5,60,50", {}, NUMBERED),
    ("task,arrival,Saw,Drill,RAM (GB),CPU,is_urgent / a,0,6,9,16,2,1 / b,2,8,N/A,32,4,0", {}, TWO),
    ("Vessel,ETA,Length,Saw,Drill / a,0,200,6,9 / b,2,150,8,", {}, TWO),
    ("Job\\Machine,1,2 / a,6,9 / b,8,5", {}, "1 2: a 0 6 9; b 0 8 5"),
    ("Kahn,Nord,Süd,arrival / 1,5,6,0 / 2,7,8,3 / 3,4,4,5", {}, "Nord Süd: 1 0 5 6; 2 3 7 8; 3 5 4 4"),
    ("job,release,Saw,Drill / a,０,６,９ / b,２,８,－", {}, TWO),
    ("Job,M1,M2 / Unit,h,h / a,6,9 / Subtotal,6,9 / b,8,5 / Subtotal,8,5 / 合計,14,14", {}, NUMBERED),
    ("M1,M2,notes,job / min,min,text, / 6,9,,a / 8,5,,b / 14,14,,Total", {}, NUMBERED),
    ("job,M1,M2 / ,-,- / a,6,9 / b,8,5 / ,14,14", {}, NUMBERED),
    ("Työ,Saapuu,Saw,Drill / a,0,6,9 / b,2,8,", {"job": "työ", "release": "Saapuu"}, TWO),
    ("job,release,Mill,Lathe / a,0,5,6", {"count": "mill=2"}, "Mill 1 Mill 2 Lathe: a 0 5 5 6"),
    ("job,M1,M2 / a,5,6", {"count": {"M2": 2}}, "M1 M2-1 M2-2: a 0 5 6 6"),
    ("Teil,Freigabe,Saw,Drill,Liefertermin,Stückzahl / a,0,6,9,8,7 / b,2,8,,9,5", {"release": "Freigabe"}, TWO),
    ("job,release,Saw,Drill,Échéance,Poids,优先级 / a,0,6,9,8,7,5 / b,2,8,,9,5,6", {}, TWO),
    ("job,release,Saw,Drill,Filament (g),Fill %,Gain (€) / a,0,6,9,8,7,5 / b,2,8,,9,5,6", {}, TWO),
    ("job,release,Saw,Drill,energy_saw,energy_drill / a,0,6,9,8,7 / b,2,8,,9,5", {}, TWO),
    ("job,release,Saw time,Saw noise,Drill time / a,0,6,7,9", {}, "Saw time Drill time: a 0 6 9"),
    ("job,release,Saw,Power saw,Band saw / a,0,6,7,9", {}, "Saw Power saw Band saw: a 0 6 7 9"),
    ("Job,Release,Time,,Cost, / ,,Saw,Drill,Saw,Drill / a,0,6,9,7,7 / b,2,8,,5,6", {}, TWO),
    ("job,part,material,release,Saw,Drill / a,hub,tin,0,6,9 / b,rim,tin,2,8,", {}, TWO),
    ("job,release,Saw,Drill,power_W,width_mm,Urgency level,n_parts / a,0,6,9,8,7,5,4 / b,2,8,,9,5,6,7", {}, TWO),
    ("job,r,d,w,M1,M2 / a,0,9,7,6,9 / b,0,9,8,8,5", {}, NUMBERED),
    ("ジョブ,機械A,機械B / 甲,6,9", {}, "機械A 機械B: 甲 0 6 9"),
    # Dates beside times, and units
    ("job,date,from,to,M1 / a,2027-01-04,8:00,9:00,5 / b,2027-01-05,7:00,7h30,6", {}, DATED),
    ("job,Tag,Fenster,M1 / a,4.1.2027,8:00-9:00,5 / b,5.1.2027,7:00-7:30,6", GERMAN, DATED),
    ("job,release time,release date,M1 / a,8:00,2027-01-04,5", {}, "M1: a 480 5"),
    ("job,arrival,Hours on Saw,Hours on Oven / a,8:00,1.5,2", {}, "Hours on Saw Hours on Oven: a 8 1.5 2"),
    ("Job,Arrival,Hours on, / ,,Saw,Drill / a,8:00,1.5,2", {}, "Saw Drill: a 8 1.5 2"),
    ("Job,Arrival,,Time (h),,Energy (kWh), / Job,from,to,S,D,S,D / a,8:00,9:00,1.5,2,7,7", {}, "S D: a 8-9 1.5 2"),
    ("job,arrival,M1_h,M2_h / a,8:00,1.5,2", {}, "M1_h M2_h: a 8 1.5 2"),
    # One duration
    ("job,release,Print time,Grams / a,0,5,40", {"count": 2}, "M1 M2: a 0 5 5"),
    ("job,release,mean,std / a,0,5,2", {}, "mean: a 0 5"),
    ("job,time,machines / a,5,A / b,6,AB / c,3,both / d,4,B", {}, "A B: a 0 5 -; b 0 6 6; c 0 3 3; d 0 - 4"),
    ("job,release,time,machines / a,0,5,P1 / b,2,6,P1 oder P2", {}, ELIGIBLE),
    ("Job,p_j,r_j,d_j,w_j / a,5,0,9,1 / b,7,3,12,2", {"count": 2}, "M1 M2: a 0 5 5; b 3 7 7"),
    ("Job,R,P,D / a,0,5,9 / b,3,7,12", {"count": 1}, "M1: a 0 5; b 3 7"),
    ("r,p,q / 0,5,9 / 3,7,12", {}, "p: J1 0 5; J2 3 7"),
    ("Process,Arrival Time,Burst Time,Nice / a,0,5,2 / b,1,3,1", {"count": 1}, "M1: a 0 5; b 1 3"),
    ("job,release,duration,licensed / a,0,5,1 / b,0,6,1", {}, "duration: a 0 5; b 0 6"),
    ("job,arrival,duration / a,08:00-08:30,1:30 / b,09:00,45 min", {}, "duration: a 480-510 90; b 540 45"),
    ("job,arrival,duration_h / a,08:00,1.5", {}, "duration_h: a 8 1.5"),
    ("工件,到达时间,加工时间 / 甲,0,12", {"release": "到达时间", "count": 2}, "M1 M2: 甲 0 12 12"),
    ("job,release,time,P1,P2,rush / a,0,5,x,,1 / b,2,6,X,x,0", {}, ELIGIBLE),
    ("job,release,time,P1,P2 / a,0,5,yes,no / b,2,6,TRUE,Yes", {}, ELIGIBLE),
    ("job,release,time,P1,P2 / a,0,5,○,× / b,2,6,○,○", {}, ELIGIBLE),
    ("job,release,time,Saw,Drill / a,0,5,1,0 / b,2,6,1,1", {}, "Saw Drill: a 0 5 -; b 2 6 6"),
    ("job,release,time,eligible machines / a,0,5,P1 / b,2,6,p1 P2", {}, ELIGIBLE),
    ("job,release,time,can run on / a,0,5,P1 / b,2,6,\"['P2', 'P1']\"", {}, ELIGIBLE),
    ('job,time,eligibility / a,5,"[1, 0]" / b,6,"[1, 1]"', {}, "M1 M2: a 0 5 -; b 0 6 6"),
    ("job,time,machines / a,5,Saw/Mill 2 / b,6,any / c,3,Oven", {}, "Saw Mill 2 Oven: a 0 5 5 -; b 0 6 6 6; c 0 - - 3"),
    ("job,time,machine type / a,5,Mill / b,6,Saw", {"count": "Mill=2"}, "Mill 1 Mill 2 Saw: a 0 5 5 -; b 0 - - 6"),
    ("job,pt,dd,is_eligible_1,is_eligible_2 / a,5,9,1,0", {}, "is_eligible_1 is_eligible_2: a 0 5 -"),
    ("Job,Duration,Speed / -,minutes,m/s / a,1,30", {}, "Duration: a 0 1"),
    # A list of times
    ("job,release,times / a,0,\"{'Saw': 6, 'Drill': 9}\" / b,2,Saw: 8", {}, TWO),
    ("job,release,times / a,0,Saw:\xa06;\xa0Drill:\xa09 / b,2,Saw: 8", {}, TWO),
    ("job,release,machines,times / a,0,Saw|Drill,6|9 / b,2,Saw,8", {}, TWO),
    # A row for each job and machine
    ("job,release,machine,time / a,0,1,6 / a,0.0,2,9 / A,2,1.0,8", {}, "1 2: a 0 6 9; A 2 8 -"),
    ("machine,job,p,release / Saw,a,6,0 / Saw,b,8,2 / Drill,a,9,", {}, TWO),
    ("job,release,machine,time,eligible / a,0,Saw,6,1 / a,0,Drill,9,1 / b,2,Saw,8,1 / b,2,Drill,3,0", {}, TWO),
    ("job,release,machine_id,machine,time,cost / a,0,1,Saw,6,3 / a,0,2,Drill,9,4 / b,2,1,Saw,8,3", {}, TWO),
    ("Työ,Kone,Kesto / a,M2,9 / a,M1,6 / b,M1,8 / b,M2,5", {"layout": "long"}, NUMBERED),
    ("task,release,worker,time / a,0,Saw,6 / a,0,Drill,9 / b,2,Saw,8", {}, TWO),
    # A row for each machine
    ("Employee,Report A,Report B / Ann,6,8", {}, "Ann: Report A 0 6; Report B 0 8"),
    ("Jobs,1,2 / Machine 1,6,8", {}, "Machine 1: 1 0 6; 2 0 8"),
    ("Job,a,b / Release,0,2 / Saw,6,8 / Drill,9,-", {}, TWO),
    ("Job,a,b / earliest,0,2 / latest,1,2 / Saw,6,8", {}, "Saw: a 0-1 6; b 2 8"),
    ("job,1,2 / p_j,5,7 / r_j,0,3 / d_j,9,9", {"count": 2}, "M1 M2: 1 0 5 5; 2 3 7 7"),
    ("release,0,2 / M1,6,8 / M2,9,5", {}, "M1 M2: J1 0 6 9; J2 2 8 5"),
    (",J1,J2,J3 / M1,6,8,4 / M2,9,5,7", {}, UNNAMED),
    ("J1,J2,J3 / 6,8,4 / 9,5,7", {}, UNNAMED),
    ("Machine,a,b,Total / M1,6,8,14 / M2,9,5,14", {}, NUMBERED),
    ("Machine,release,a,b / M1,0,6,8 / M2,0,9,5", {}, NUMBERED),
    ("Anlage,a,b / ab,0,2 / Saw,6,8 / Drill,9,", {"layout": "machines-by-jobs", "release": "ab"}, TWO),
    ("Resource,a,b / Saw,6,8", {}, "Saw: a 0 6; b 0 8"),
    # No header
    ("6,9 / 8,5 / 4,7", {"layout": "jobs-by-machines"}, UNNAMED),
    ("6,8,4 / 9,5,7", {"layout": "machines-by-jobs"}, UNNAMED),
    ("6, / 8,5 / 4,7", {"layout": "jobs-by-machines"}, "M1 M2: J1 0 6 -; J2 0 8 5; J3 0 4 7"),
    ("a,1,2 / b,8,5", {"layout": "jobs-by-machines"}, "M1 M2: a 0 1 2; b 0 8 5"),
    ("a,0,1,6 / b,2,2,8", {"layout": "jobs-by-machines", "release": "2,3"}, "M1: a 0-1 6; b 2 8"),
    ("7 / 5 / 6", {"count": 2}, "M1 M2: J1 0 7 7; J2 0 5 5; J3 0 6 6"),
]
OTHER_TEXT = [
    ("# job release Saw Drill / a 0 6 9 / b 2 8 -", {}, TWO),
    ("job    release  Mill A / top shelf  0  6 / door  2  8", {}, "Mill A: top shelf 0 6; door 2 8"),
    ("| job | release | Saw | Drill | / |---|--:|---|---| / | a | 0 | 6 | 9 | / | b | 2 | 8 | |", {}, TWO),
    ("```csv / job,M1,M2 / a,6,9 / b,8,5 / ```", {}, NUMBERED),
    ("Jobs: 3 / Machines = 2 / 6 9 / 8 5 / 4 7", {"layout": "jobs-by-machines"}, UNNAMED),
    ("2 / 0 5 / 2 6", {"release": "1", "duration": "2"}, "M1: J1 0 5; J2 2 6"),
    ("2 4 / 0 5 9 / 2 6 9", {"release": "1", "duration": "2"}, "M1: J1 0 5; J2 2 6"),
    ("3 2 / 6 9 8 5 4 7", {"layout": "fanjul-peyro"}, UNNAMED),
    ('{"jobs": [{"id": "a", "duration": 5, "release": 1}], "machines": 2}', {}, "M1 M2: a 1 5 5"),
    ('{"tasks": [{"id": "a", "duration": 5}], "machines": [{"id": "A"}, {"id": "B"}]}', {}, "A B: a 0 5 5"),
    ('{"jobs": {"a": {"p": 5, "machines": ["A"]}, "b": {"p": 4, "machines": ["B"]}}}', {}, "A B: a 0 5 -; b 0 - 4"),
    ('[{"id": "a", "processing_times": [5, null], "release": [0, 2]}]', {}, "M1 M2: a 0-2 5 -"),
    ('{"instance": {"n": 3, "m": 2, "p": [[6, 8, 4], [9, 5, 7]]}}', {}, UNNAMED),
    ('{"n_machines": 2, "processing_times": [6], "release_times": [3], "due_dates": [9]}', {}, "M1 M2: J1 3 6 6"),
    ('{"times": [[6, 9]], "release_min": [1], "release_max": [2]}', {}, "M1 M2: J1 1-2 6 9"),
    ('{"release": {"a": 0, "b": 2}, "times": {"Saw": {"b": 8, "a": 6}, "Drill": {"a": 9}}}', {}, TWO),
    ('{"job": ["a", "b"], "release": [0, 2], "Saw": [6, 8], "Drill": [9, null]}', {}, TWO),
    ('[{"id": "a", "release": {"min": 0, "max": 2}, "on": [{"machine": "S", "time": 5}]}]', {}, "S: a 0-2 5"),
    ('{"jobs": [{"id": "a", "time": 5}], "machines": [{"type": "saw", "id": "S"}]}', {}, "S: a 0 5"),
    ('{"jobs": [{"id": "a", "duration": 5}], "release_dates": [3]}', {}, "duration: a 3 5"),
    ('{"jobs": [{"id": "a", "release": 3}], "machines": ["S", "D"], "times": [[5, 6]]}', {}, "S D: a 3 5 6"),
]


def as_workbook(text):
    rows = csv.reader(io.StringIO(text))
    return workbook(
        S=[[float(c) if re.fullmatch(r"[0-9]+([.][0-9]+)?", c) else c or None for c in row] for row in rows]
    )


@pytest.mark.parametrize(("text", "options", "expected"), TABLES + OTHER_TEXT)
def test_text_in_each_shape(text, options, expected):
    assert brief(parse(lines(text), **options)) == expected


@pytest.mark.parametrize(("text", "options", "expected"), TABLES)
def test_a_workbook_in_each_shape(text, options, expected):
    assert brief(parse(as_workbook(lines(text)), **options)) == expected


def test_a_frame_in_each_shape():
    matrix = pd.DataFrame(np.array([[6, 9], [8, 5]]), ["a", "b"], ["M1", "M2"])
    long = matrix.rename_axis("job").reset_index().melt("job", var_name="machine", value_name="time")
    lists = pd.DataFrame({"job": ["a", "b"], "times": [[6, 9], np.array([8, 5])]})
    assert {brief(rsched.read(frame)) for frame in (matrix, matrix.T.rename_axis("machine"), long, lists)} == {NUMBERED}


ARRIVALS = [["notes", "job", "release"], ["late", "b", 2], [None, "a", 0]]


@pytest.mark.parametrize(
    "times",
    [
        [["job", "Saw", "Drill"], ["a", 6, 9], ["b", 8]],
        [["Machine", "a", "b"], ["Saw", 6, 8], ["Drill", 9]],
        [["job", "machine", "time"], ["a", "Saw", 6], ["b", "Saw", 8], ["a", "Drill", 9]],
    ],
)
def test_sheets_are_joined_by_name_and_not_by_row(times):
    data = workbook(Times=times, Arrivals=ARRIVALS)
    assert brief(parse(data, sheet=["Times", "Arrivals"])) == TWO
    with pytest.raises(InputError, match="--sheet Times --sheet Arrivals"):
        parse(data)


def test_a_fault_in_a_joined_sheet_names_that_sheet_and_row():
    times = [["job", "M1"], ["a", 6], ["b", 8]]
    for arrivals, message in (
        (ARRIVALS[:2], "sheet 'T', row 2, column 'job': 'a' is missing from f, sheet 'A'"),
        ([*ARRIVALS, [None, "c", 1]], "sheet 'A', row 4, column 'job': 'c' is not among the jobs"),
        ([*ARRIVALS[:2], [None, "a", -1]], "sheet 'A', row 3, column 'release': '-1' is negative"),
    ):
        with pytest.raises(InputError, match=message):
            parse(workbook(T=times, A=arrivals), sheet=["T", "A"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("job,machine,time / a,S,6 / a,S,7", "row 3, column 'machine': 'S' already has a time for job 'a', in row 2"),
        ("job,release,machine,time / a,0,S,6 / a,1,D,7", "row 3, column 'release': '1' differs from '0' in row 2"),
        ("job,machine,time / a,S,6 / a,D,7 / ,S,3", "row 4, column 'job': the cell is empty"),
        ("job,machine,time / Top,S,6 / top,D,7 / a,S,1 / a,D,2", "row 3, column 'job': 'top' may be 'Top' of row 2"),
        ("job,machine,time / Top,S,6 / ｔｏｐ.,D,7", "row 3, column 'job': 'ｔｏｐ.' may be 'Top' of row 2"),
        ("Machine,a,b / Saw,6,-8", "column 3, row 'Saw': '-8' is negative"),
        ("job,time,P1,P2 / a,5,1,0 / b,6,1,2", "row 3, column 'P2': '2' is neither yes nor no"),
        ("job,time,P1,P2 / a,5,✓,x / b,6,✓,✓", "row 2, column 'P2': 'x' is neither yes nor no"),
        ("job,time,P1,P2 / a,5,1,0 / b,6,1", "row 3: the row is short"),
        ("job,time,P1,P2 / a,5,1,0 / b,6,0,0", "row 3: job 'b' has no machine"),
        ('job,times / a,"[6, 9]" / b,"[8, 5]" / c,[4]', "row 4, column 'times': '.4.' has 1 time for 2 machines"),
        ("job release M1 notes / a 0 6 x / b 8 y", "row 3: the row is short"),
        ("job,time,machines / a,5,M1 / b,6,TBD", "row 3, column 'machines': 'TBD' names no machine"),
        ("job,time,machines / a,5,1 / b,6,2027-01-02", "'2027-01-02' may be one machine or several"),
        ("job,time,machines / a,5,Saw / b,6,all but Saw", "'all but Saw' may be one machine or several"),
        ("job,time,machines / a,5,M1;M2 / b,6,M1/2", "'M1/2' may be one machine or several"),
        ("job,time,machines / a,5,M1;M2 / b,6,M1;2", "'M1;2' may be one machine or several"),
        (
            "job,release,duration / a,0,10-15 / b,0,5-8",
            "row 2, column 'duration': '10-15' is an interval, which is a different problem",
        ),
        ('[{"id": 1, "operations": [{"machine": "S", "time": 5}]}]', "job 1: 'operations' gives a job several steps"),
        ('[{"id": 1, "on": [{"time": 5}]}]', "job 1: each object in 'on' needs"),
        ("machine,speed / M1,1 / M2,2", "this seems to list machines"),
        ('{"times": [[6, 9], [8]], "release": [0, 1]}', "key 'times', row 2: every row"),
        ('{"times": [[6, 9], [8, 5], [4, 7]], "release": [0], "m": 2}', "times for 3 jobs, but the file has 1"),
    ],
)
def test_refusals_name_the_place_and_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse(lines(text))


MANY = range(30)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("job,time" + "".join(f" / j{k},5" for k in MANY), {"count": 30}),
        ("job,M1,M2" + "".join(f" / j{k},5,6" for k in MANY), {"count": "M1=15,M2=15"}),
        ("job,time,machines" + "".join(f" / j{k},5,M{k}" for k in MANY), {}),
        ("job,times" + "".join(f" / j{k},M{k}: 5" for k in MANY), {}),
        ("job,machine,time / j0,M1,5" + "".join(f" / j{k},M{k},5" for k in MANY), {}),
        ("p p_cmax 30 30 / " + "5 " * 30 + "0", {}),
    ],
)
def test_a_small_file_for_a_large_instance_is_refused_before_the_times_are_laid_out(monkeypatch, text, options):
    assert parse(lines(text), **options).processing.size == 900
    monkeypatch.setattr(limits, "MAX_CELLS", 899)
    monkeypatch.delattr(np, "zeros")
    with pytest.raises(InputError, match=r"^f.*more processing times .* than the limit of 899"):
        parse(lines(text), **options)


@pytest.mark.parametrize("count", [0, -1, "1.5", "two", "Mill=0", "Mill=2,Mill=3", 1001, "9" * 5000, True])
def test_a_bad_count_is_refused(count):
    with pytest.raises(InputError, match="--count"):
        parse("job,release,Mill\na,0,5\n", count=count)


def test_headers_that_are_machines_and_headers_that_are_not():
    machines = ("Oven (D)", "Press (S)", "Mill no 2", "Line #3", "1")
    others = ("Weight kg", "due_in_days", "DueDate", "Batch size", "Part no", "#", "Week", "max delay")
    instance = parse(f"job,release,{','.join(machines + others)}\nA,08:00{',1' * 13}\n")
    assert (instance.machines, instance.clock.unit) == (machines, "minutes")


def test_machines_can_be_picked_or_ignored():
    text = "job,release,Oven,Floor,Weight\nA,0,1,top,3\nB,0,2,low,4\n"
    assert parse(text, machines=["weight", "Oven"]).machines == ("Oven", "Weight")
    assert parse(text, ignore=["Floor"]).machines == ("Oven",)
