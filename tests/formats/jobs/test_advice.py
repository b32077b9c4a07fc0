"""Advice works: what a refusal or a note suggests is done here as it says, and must give the right instance."""

import shlex

import click
import pytest

from rsched import InputError
from rsched.cli import options
from tests.formats.support import brief, lines, parse, workbook

TWO = "Saw Drill: a 0 6 9; b 2 8 5"
AT_ZERO = "Saw Drill: a 0 6 9; b 0 8 5"
BY_JOBS, BY_MACHINES = "M1 M2: J1 0 6 9; J2 0 8 5", "M1 M2: J1 0 6 8; J2 0 9 5"
EITHER_WAY = {"--layout jobs-by-machines": BY_JOBS, "--layout machines-by-jobs": BY_MACHINES}
TIMES, ARRIVALS = [["job", "Saw", "Drill"], ["a", 6, 9], ["b", 8, 5]], [["job", "arrival"], ["b", 2], ["a", 0]]

# A file, the options that it was tried with, and each option that the refusal offers with what that gives.
OPTIONS = [
    ("job,Saw,Drill / a,6,9 / b,8,5", "", {"--release none": AT_ZERO}),
    (
        "job,Saw,Drill,Start / a,6,9,0 / b,8,5,2",
        "",
        {"--release Start": TWO, "--release none --ignore Start": AT_ZERO},
    ),
    ('job,"Ankunft, ab",Ankunft $,M1 / a,0,2,6', "", {"""--release '"Ankunft, ab",Ankunft $'""": "M1: a 0-2 6"}),
    ("job,order date,time / a,2026-03-02 08:00,5", "", {'--release "order date"': "time: a 480 5"}),
    ("job,Fenster,time / a,08:00-09:00,5", "", {"--release Fenster": "time: a 480-540 5"}),
    ("job,release_min,relese_max,M1 / a,0,1,6", "", {"--release release_min,relese_max": "M1: a 0-1 6"}),
    ("job,arrival_min,duration_min / a,5,15", "", {"--release arrival_min": "duration_min: a 5 15"}),
    ("job,release,latest,M1 / a,0,1,6", "", {"--release release,latest": "M1: a 0-1 6"}),
    ("job,release,arrival,M1 / a,0,1,6", "", {"--release release": "M1: a 0 6"}),
    ("job,release,p_min,p_max / a,0,5,7", "", {"--duration p_max": "p_max: a 0 7"}),
    (
        "job,release,print_time,grams / a,0,5,40",
        "",
        {"--duration print_time": "print_time: a 0 5", "--machines print_time,grams": "print_time grams: a 0 5 40"},
    ),
    ("job,M1,M2,r1,r2 / a,6,9,0,2 / b,8,5,3,3", "", {"--release r1,r2": "M1 M2: a 0-2 6 9; b 3 8 5"}),
    ("job,earliest,latest finish,p / a,0,9,5", "", {"--release earliest": "p: a 0 5"}),
    (",T1,T2 / P1,6,8 / P2,9,5", "", {"--layout machines-by-jobs": "P1 P2: T1 0 6 9; T2 0 8 5"}),
    ("job,r,length,Oven / a,0,5,2", "", {"--duration length": "length: a 0 5", "--machines Oven": "Oven: a 0 2"}),
    ("job,time,M1,M2 / a,5,6,9", "", {"--machines M1,M2": "M1 M2: a 0 6 9", "--duration time": "time: a 0 5"}),
    (
        "job,release,Kesto,P1,P2 / a,0,5,1,0 / b,2,6,1,1",
        "",
        {"--duration Kesto": "P1 P2: a 0 5 -; b 2 6 6", "--ignore P1,P2": "Kesto: a 0 5; b 2 6"},
    ),
    ("job,Kesto,machines / a,5,A / b,6,A;B", "", {"--duration Kesto": "A B: a 0 5 -; b 0 6 6"}),
    ('job,Ajat / a,"[6, 9]"', "", {"--duration Ajat": "M1 M2: a 0 6 9"}),
    (
        "job,time,Koneet / a,5,A / b,6,A;B",
        "",
        {"--machines Koneet": "A B: a 0 5 -; b 0 6 6", "--ignore Koneet": "time: a 0 5; b 0 6"},
    ),
    ("job,time,machine,line / a,5,A,North", "", {"--machines machine": "A: a 0 5"}),
    ("job,time,machines / a,5,any", "", {"--ignore machines": "time: a 0 5"}),
    (
        "job,time,machines / a,5,2 / b,6,2",
        "",
        {"--machines machines": "2: a 0 5; b 0 6", "--ignore machines --count 2": "M1 M2: a 0 5 5; b 0 6 6"},
    ),
    (
        "job,time,P1,P2,Oven / a,5,1,0,1",
        "",
        {"--machines P1,P2,Oven": "P1 P2 Oven: a 0 5 - 5", "--ignore Oven": "P1 P2: a 0 5 -"},
    ),
    ("job,time,S,D / a,5,1,1", "", {"--machines S,D": "S D: a 0 5 5", "--ignore S,D": "time: a 0 5"}),
    ("job,time,wet,hot / a,5,1,1 / b,6,0,0", "", {"--ignore wet,hot": "time: a 0 5; b 0 6"}),
    ("Työ,Kone,Kesto / a,Saw,6 / a,Drill,9 / b,Saw,8 / b,Drill,5", "", {"--machines Kone --duration Kesto": AT_ZERO}),
    ("job,machine,Kesto / a,1,6 / a,2,9", "", {"--machines machine --duration Kesto": "1 2: a 0 6 9"}),
    ("job,Kone,Kesto / a,7,6 / a,3,9", "--layout long", {"--duration Kesto": "3 7: a 0 9 6"}),
    ("Kpl,machine,time / 7,S,6 / 7,D,9", "--layout long", {"--job Kpl": "S D: 7 0 6 9"}),
    ("job,step,machine,time / a,1,S,6 / a,2,D,9", "", {"--ignore step": "S D: a 0 6 9"}),
    ("job,machine,time,order / a,S,6,1 / a,D,9,2 / b,D,5,1", "", {"--ignore order": "S D: a 0 6 9; b 0 - 5"}),
    (
        "Product,Line,Hours / a,S,6 / a,D,9 / b,S,8",
        "",
        {"--job Product": "S D: a 0 6 9; b 0 8 -", "--ignore Product": "S D: J1 0 6 -; J2 0 - 9; J3 0 8 -"},
    ),
    ("job,time,VM / a,5,V1 / b,6,V2", "--count 2", {"--ignore VM": "M1 M2: a 0 5 5; b 0 6 6"}),
    ("job,day,arrival,M1 / a,Mon,8:00,5 / b,Tue,7:00,6", "", {"--ignore day": "M1: a 480 5; b 420 6"}),
    ("job,Datum,Uhrzeit,M1 / a,13.1.2027,8:00,5", "", {"--release Datum,Uhrzeit": "M1: a 480 5"}),
    ("job,release,optimistic,pessimistic / a,0,5,9", "", {"--duration pessimistic": "pessimistic: a 0 9"}),
    (
        "Job,1,2 / M1,6,8",
        "",
        {"--layout machines-by-jobs": "M1: 1 0 6; 2 0 8", "--layout jobs-by-machines": "1 2: M1 0 6 8"},
    ),
    ("Job,1,2 / Saw,6,8 / Weight,3,4", "", {"--layout machines-by-jobs": "Saw: 1 0 6; 2 0 8"}),
    ("job,M1,M2,eligible / a,6,,M1", "", {"--ignore eligible": "M1 M2: a 0 6 -"}),
    ("job,M1,M2,allowed_1,allowed_2 / a,6,,1,0", "", {"--ignore allowed_1,allowed_2": "M1 M2: a 0 6 -"}),
    ("job,op1,op2 / a,6,9", "", {"--machines op1,op2": "op1 op2: a 0 6 9"}),
    (
        "Kahn,M1 / 11,6 / 14,8 / 20,4",
        "",
        {"--job Kahn": "M1: 11 0 6; 14 0 8; 20 0 4", "--machines Kahn,M1": "Kahn M1: J1 0 11 6; J2 0 14 8; J3 0 20 4"},
    ),
    ("lot,Teil,release,p / 7,a,0,6 / 7,b,2,8", "", {"--job Teil": "p: a 0 6; b 2 8"}),
    ("job,release,Saw,Drill,Floor,Bay / a,0,6,9,top,N / b,2,8,5,low,S", "", {"--ignore Floor,Bay": TWO}),
    ("job,time,setup / a,5,1", "", {"--ignore setup": "time: a 0 5"}),
    ("job,release,Saw,Oven / a,0,6,9", "--count 2", {"--count Saw=2,Oven=2": "Saw 1 Saw 2 Oven 1 Oven 2: a 0 6 6 9 9"}),
    ("job,time / a,5", "--count Mill=1,Saw=1", {"--count 2": "M1 M2: a 0 5 5"}),
    ("job,release,time / a,5,1:30", "", {"--unit minutes": "time: a 5 90"}),
    ('job,release,M1 / a,0,"1,234"', "", {"--decimal point": "M1: a 0 1234", "--decimal comma": "M1: a 0 1.234"}),
    (
        "job,release,M1 / a,1/2/2026,5 / b,2/2/2026,5",
        "",
        {"--date-order dmy": "M1: a 0 5; b 1440 5", "--date-order mdy": "M1: a 0 5; b 44640 5"},
    ),
    ("ship,ETA,ETD,TEU / a,06:00,18:00,900", "", {"--duration ETA,ETD": "M1: a 360 720"}),
    ("job,Gate in,Gate out / a,7:00,7:45", "", {'--duration "Gate in,Gate out"': "M1: a 420 45"}),
    ("job,from,to / a,3,8", "", {"--duration from,to": "M1: a 3 5"}),
    ("job,Alku,Loppu / a,7:00,7:45", "", {"--duration Alku,Loppu": "M1: a 420 45"}),
    (
        "job,start,end,M1 / a,1,4,6",
        "",
        {"--release start,end": "M1: a 1-4 6", "--ignore start,end": "M1: a 0 6"},
    ),
    ("job,start,end,time / a,1,4,6", "", {"--release start": "time: a 1 6", "--release start,end": "time: a 1-4 6"}),
    ("job,r1,r2,M1 / a,2027-01-04 1:00,2027-01-04 2:00,6", "", {"--release r1,r2": "M1: a 60-120 6"}),
    ("job,Kone,Kesto / a,K1,6 / b,K2,9", "", {"--duration Kesto --machines Kone": "K1 K2: a 0 6 -; b 0 - 9"}),
    ("6,9 / 8,5", "", EITHER_WAY),
    ("6 9 / 8 5", "", EITHER_WAY),
    ("[[6, 9], [8, 5]]", "", EITHER_WAY),
    (
        ",1,2 / 1,6,9",
        "",
        {"--layout jobs-by-machines": "1 2: 1 0 6 9", "--layout machines-by-jobs": "1: 1 0 6; 2 0 9"},
    ),
    ("3 2 / 6 8 4 / 9 5 7", "", {"--layout machines-by-jobs": f"{BY_JOBS}; J3 0 4 7"}),
    ("Machine,release,Saw,Drill / a,0,6,9 / b,2,8,5", "", {"--layout jobs-by-machines": TWO}),
    ("7 / 5 / 6", "", {"--layout one-duration": "M1: J1 0 7; J2 0 5; J3 0 6"}),
    ("7,5", "--count 2", {"--layout one-duration": "M1 M2: J1 0 7 7; J2 0 5 5"}),
    ("job,r,Kesto,S,D / a,0,5,1, / b,0,6,1,1 / c,0,7,,1", "", {"--duration Kesto": "S D: a 0 5 -; b 0 6 6; c 0 - 7"}),
    ("7.5 / 5", "", {"--layout one-duration": "M1: J1 0 7.5; J2 0 5"}),
    ("2 / 3 / 7 / 5 / 6", "", {"--layout p-cmax": "M1 M2: J1 0 7 7; J2 0 5 5; J3 0 6 6"}),
    ('{"times": [[6, 9]], "freigabe": [3]}', "", {"--release freigabe": "M1 M2: J1 3 6 9"}),
    ('{"p": [[6, 9]], "durations": [[1, 2]], "n": 1}', "", {"--duration p": "M1 M2: J1 0 6 9"}),
    ('{"times": [[6, 9]], "n": 1, "setup_times": [[0]]}', "", {"--ignore setup_times": "M1 M2: J1 0 6 9"}),
    ('{"zeiten": [[6, 9]], "release": [3]}', "", {"--duration zeiten": "M1 M2: J1 3 6 9"}),
    (workbook(Times=TIMES, Arrivals=ARRIVALS), "", {"--sheet Times --sheet Arrivals": TWO}),
    (
        workbook(Jobs=[["job", "time"], ["a", 5], ["b", 6]], Able=[["job", "P1", "P2"], ["b", 0, 1], ["a", 1, 1]]),
        "",
        {"--sheet Jobs --sheet Able": "P1 P2: a 0 5 5; b 0 - 6"},
    ),
    (workbook(May=TIMES, June=TIMES[:2]), "--release none", {"--sheet May": AT_ZERO}),
]
NOTES = [
    ("job,Luokka,release,Saw,Drill / a,7,0,6,9", "--ignore Luokka", "Saw Drill: a 0 6 9"),
    ("job,release,Saw,Drill,energy_idle / a,0,6,9,7", "--ignore energy_idle", "Saw Drill: a 0 6 9"),
    ("job,time,machine / a,5,S / b,6,D", "--ignore machine --count 2", "M1 M2: a 0 5 5; b 0 6 6"),
    ("job,release,p1,p2,e1,e2 / a,0,6,9,7,8", "--ignore e1,e2", "p1 p2: a 0 6 9"),
    ("Kone,Työ 1,Työ 2 / Saha,6,8", "--layout machines-by-jobs", "Saha: Työ 1 0 6; Työ 2 0 8"),
    ("All times in hours / job,arrival,M1 / a,8:00,2", "--unit hours", "M1: a 8 2"),
    ("job,release,M1 / a,2027-01-04,2 / b,2027-01-06,1", "--unit days", "M1: a 0 2; b 2 1"),
    (
        "product,press_id,time / a,S,6 / a,D,9 / b,S,8",
        "--job product --machines press_id --duration time",
        "S D: a 0 6 9; b 0 8 -",
    ),
    ("job,release,machine_id,mins_needed / a,0,S,6 / b,0,D,9", "--duration mins_needed", "S D: a 0 6 -; b 0 - 9"),
    ("job,release,start_date,end_date,Luku / a,0,1,4,7", "--duration start_date,end_date", "M1: a 0 3"),
    ("job,time / a,5", "--count 2", "M1 M2: a 0 5 5"),
    ("job,release,M1,M2,Zed / a,0,6,9,7", "--ignore Zed", "M1 M2: a 0 6 9"),
    ("Kahn,Saw,release / 17,6,0 / 12,8,2", "--job Kahn", "Saw: 17 0 6; 12 2 8"),
    ("2 3 / 12 5 9 / 3 7 20", "--layout one-duration --release 1 --duration 2", "M1: J1 12 5; J2 3 7"),
]
# A file, the advice, the edit that follows it, and the result.
EDITS = [
    ("job,M1,M2 / a,6,9 / Capacity,480,480", "delete the row", (" / Capacity,480,480", ""), "M1 M2: a 0 6 9"),
    (
        "job,arrival,time (ms) / a,0:01,500",
        "convert it",
        ("(ms) / a,0:01,500", "(s) / a,0:01,.5"),
        "time (s): a 60 0.5",
    ),
    ("job,time (mm:ss) / a,1:30", "write 0:01:30", ("1:30", "0:01:30"), "time (mm:ss): a 0 1.5"),
    (
        "job,machine_1,time_1,machine_2,time_2 / a,2,6,1,9",
        "write a row for each, under job,machine,time",
        ("_1,time_1,machine_2,time_2 / a,2,6,", ",time / a,2,6 / a,"),
        "1 2: a 0 9 6",
    ),
    ("job,M1,M2 / a,6,9 / b,0,0", "delete the row", (" / b,0,0", ""), "M1 M2: a 0 6 9"),
    ("job,M1,M2 / a,6,9 / b,,", "fill one in", ("b,,", "b,8,"), "M1 M2: a 0 6 9; b 0 8 -"),
    ("job,machine,time / a,S,6 / A,D,9", "spell them alike", ("A,", "a,"), "S D: a 0 6 9"),
    ("job,M1,M2 / a,6,0", "leave the cell empty", (",0", ","), "M1 M2: a 0 6 -"),
    ("job,M1,M2 / a,6,inf", "leave the cell empty", ("inf", ""), "M1 M2: a 0 6 -"),
    ("job,M1 / a,6 / Total,9", "rename the job", ("Total", "Total SA"), "M1: a 0 6; Total SA 0 9"),
    ("a,0,6,9", "Add a header such as job,release,M1,M2", ("a,", "job,release,M1,M2 / a,"), "M1 M2: a 0 6 9"),
    ("job,release,M1, / a,0,6,9", "give it one", ("M1,", "M1,M2"), "M1 M2: a 0 6 9"),
    ("job,time,P1,P2 / a,5,1,?", "write 1 if the job can run there", ("?", "1"), "P1 P2: a 0 5 5"),
    ("job,time,machines / a,5,A / b,6,", "write 'any'", ("6,", "6,any"), "A: a 0 5; b 0 6"),
    ("job,time,machines / a,5,M1-M3", "list each, with ; between", ("M1-M3", "M1;M2;M3"), "M1 M2 M3: a 0 5 5 5"),
    ("job,times / a,[6;9] / b,[8]", "write - where", ("[8]", "[8;-]"), "M1 M2: a 0 6 9; b 0 8 -"),
    ("job M1 M2 / a 6 9 / b 8", "Write - in an empty cell", ("b 8", "b 8 -"), "M1 M2: a 0 6 9; b 0 8 -"),
    ("Machine,release,a / M1,3,6", "give them in a row", (",release,a / M1,3,6", ",a / release,3 / M1,6"), "M1: a 3 6"),
    ("job,release (h),M1 (min) / a,1,30", "in one unit", ("(h),M1 (min) / a,1", "(min),M1 / a,60"), "M1: a 60 30"),
    ("job,from,to,M1 / a,23:00,01:00,5", "add dates", ("23:00,", "2026-03-02 23:00,2026-03-03 "), "M1: a 1380-1500 5"),
    ("1 2 1 / 2 / 0 6 1 9 / Resources / 1", "delete this line", (" / Resources / 1", ""), "M1 M2: J1 0 6 9"),
    ("2 / 2 / 7 / 5", "the header 'duration'", ("2 / 2", "duration / 2"), "duration: J1 0 2; J2 0 7; J3 0 5"),
]


def read(data, typed):
    """With options as they are typed in a shell."""
    command = click.command()(options.reading(lambda **given: given))
    given = command.main(shlex.split(typed), standalone_mode=False)
    return parse(lines(data), **{name: value for name, value in given.items() if value})


@pytest.mark.parametrize(("data", "tried", "offers"), OPTIONS, ids=lambda value: str(value)[:30] * (type(value) is str))
def test_each_option_in_a_refusal_mends_it(data, tried, offers):
    with pytest.raises(InputError) as refusal:
        read(data, tried)
    for option, expected in offers.items():
        assert option in str(refusal.value)
        assert brief(read(data, f"{tried} {option}")) == expected


def test_advice_on_the_release_warns_of_what_would_become_a_machine():
    text = "Työ,Start,Kesto,Paino / a,0,6,9"
    with pytest.raises(InputError, match="become machines, as in 'Kesto', 'Paino', unless"):
        read(text, "")
    assert brief(read(text, "--release Start --duration Kesto")) == "Kesto: a 0 6"


@pytest.mark.parametrize(("text", "option", "expected"), NOTES)
def test_each_option_in_a_note_works(caplog, text, option, expected):
    assert brief(read(text, "")) != expected
    assert option in caplog.text
    assert brief(read(text, option)) == expected


@pytest.mark.parametrize(("text", "advice", "edit", "expected"), EDITS)
def test_each_edit_in_a_refusal_mends_it(text, advice, edit, expected):
    with pytest.raises(InputError) as refusal:
        read(text, "")
    assert advice in str(refusal.value)
    assert brief(read(text.replace(*edit), "")) == expected
