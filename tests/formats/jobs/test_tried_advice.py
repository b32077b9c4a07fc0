"""Advice is tried before it is given, and other problems than ours are refused."""

import logging
import re

import pytest

from rsched import InputError
from rsched.formats.cells import json_text
from tests.formats.jobs.test_advice import read
from tests.formats.seeded import seeded
from tests.formats.support import brief, parse

STAMPS = "job,request_ts,requested_start,duration / A,2027-02-20 15:00,2027-03-01 08:00,45"
OPTION = r"""--[a-z-]+ (?:"[^"]*"|'[^']*'|[^\s;]*[^\s;,.])"""


def refusal(text, typed=""):
    with pytest.raises(InputError) as error:
        read(text, typed)
    return str(error.value)


def offers(message):
    return re.findall(rf"\b(?:use|as in|or else|or|with) ({OPTION}(?: {OPTION})*)", message)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Truck,Carrier,ETA,Unload minutes,Docks / T1,North,08:00,40,D1; D2 / T2,South,08:00,60,D2",
            ['--duration "Unload minutes" --machines Docks', '--duration "Unload minutes" --ignore Carrier,Docks'],
        ),
        (
            "job,arrival_min,arrival_clock,duration_min / A,480,08:00,45",
            ["--release arrival_min --ignore arrival_clock", "--release arrival_clock --ignore arrival_min"],
        ),
        (
            STAMPS,
            [
                "--release request_ts",
                "--release requested_start",
                "--release request_ts,requested_start",
                "--release none --ignore request_ts,requested_start",
            ],
        ),
        (
            "job,start,not_before_date,duration / A,2027-03-01 13:30,2027-03-01,45",
            ["--release start", "--release not_before_date", "--release none --ignore start,not_before_date"],
        ),
        (
            "job,release_s1,release_s2,release_s3,M1,M2 / J1,0,4,9,10,11",
            ["--release release_s1 --ignore release_s2,release_s3"],
        ),
        ("job_id,p_j,r_j,m_j / 1,40.5,3,0.0 / 2,22,5,0.0", ["--ignore m_j"]),
        (
            "5 / 12 310 4 / 30 280 9 / 25 405 1 / 8 100 2 / 9 120 3",
            [
                "--layout jobs-by-machines",
                "--layout machines-by-jobs",
                "--layout one-duration --duration 1 --release none",
            ],
        ),
    ],
)
def test_the_advice_and_that_each_piece_works(text, expected, caplog):
    caplog.set_level(logging.INFO)
    assert offers(refusal(text)) == expected
    assert not caplog.text  # of the trials
    for option in expected:
        read(text, option)


@pytest.mark.parametrize("first", range(0, 600, 100))
def test_all_advice_on_seeded_tables_works(first):
    tried = 0
    for data, options in map(seeded, range(first, first + 100)):
        if options:
            continue
        try:
            parse(data)
        except InputError as error:
            for option in (option for option in offers(str(error)) if "COLUMN" not in option):
                tried += 1
                read(data, option)
    assert tried


def test_where_no_advice_works_the_fault_in_its_way_is_told():
    message = refusal("job,start,end / a,0,50 / b,70,60 / c,80,90")
    assert not offers(message)
    assert "row 3, column 'start': '70' is after the end, '60' (mend this first" in message


def test_a_named_column_is_believed():
    text = "order,submission_time,completion_time / 1,2027-03-01 08:00,3"
    instance = read(text, "--duration completion_time --release submission_time --unit hours")
    assert (brief(instance), instance.clock.unit) == ("completion_time: 1 8 3", "hours")


def test_a_third_scenario_is_no_machine():
    text = "job,release_s1,release_s2,release_s3,M1,M2 / J1,0,4,9,10,11"
    assert "'release_s3' would be a machine" in refusal(text, "--release release_s1,release_s2")


@pytest.mark.parametrize(
    "titles",
    [
        *("M1_min,M1_max", "Saw (min),Saw (max)", "p_lo,p_hi", "duration_min,duration_max", "min time,max time"),
        *("min,max", "low,high", "lb,ub", "shortest,longest", "pmin,pmax", "p-,p+", "pL,pU", "p_j^L,p_j^U"),
        *("duration from,duration to", "Dauer von,Dauer bis", "Durée mini,Durée maxi", "optimistic,pessimistic"),
    ],
)
def test_an_interval_of_processing_times_is_a_different_problem(titles):
    text = f"job,release,{titles} / a,0,10,14 / b,2,10,12"
    message = refusal(text)
    assert "processing times must be certain" in message
    assert read(text, offers(message)[0]).processing.tolist() == [[14], [12]]


@pytest.mark.parametrize(
    "text",
    [
        "job,p_lo,p_hi / a,10,14 / b,10,12",
        "task,release,optimistic,most likely,pessimistic / a,0,10,12,15",
        "job,release,Saw,,Drill, / ,,min,max,min,max / a,0,10,15,4,6",
        "job,arrival,duration / a,08:00,10-15 / b,08:30,20-25",
        "job,release,duration / a,0,10 ± 2 / b,5,22 ± 3",
        "job,M1,M2 / a,10-15,12-14 / b,22-30,8-9",
        "job,release,Saw,Drill / a,0,10-15,12 / b,5,22-30,8",
        '{"machines": 3, "jobs": [{"job": "a", "release": 0, "duration": {"min": 10, "max": 15}}]}',
        '[{"job": "a", "release": 0, "processing": {"M1": {"min": 10, "max": 15}}}]',
        '[{"job": "a", "processing": {"M1": [10, 15]}}, {"job": "b", "processing": {"M1": [3, 4]}}]',
        '{"p_min": [[1, 2], [3, 4], [5, 6]], "p_max": [[2, 3], [4, 6], [7, 8]], "release": [0, 1, 2]}',
    ],
)
def test_so_is_one_in_any_other_form(text):
    message = refusal(text)
    assert "processing times must be certain" in message.splitlines()[0]
    assert "mend this first" not in message
    assert "--machines Saw" not in message


def test_a_window_of_clock_times_is_not_called_a_processing_time():
    message = refusal("job,arrival,Gate,M1,M2 / a,08:00,08:00-09:00,5,6 / b,08:30,09:00-10:00,7,8")
    assert "must be certain" not in message
    assert offers(message)[-1] == "--ignore Gate"


def test_machines_may_be_named_like_an_intervals_ends():
    assert read("job,release,Dock L,Dock U / a,0,10,14 / b,2,10,12", "").m == 2
    assert read("job,release,low,high / a,0,10,14 / b,2,12,10", "").m == 2
    assert "--machines low,high" in offers(refusal("job,release,low,high / a,0,10,14 / b,2,10,12"))


def test_a_start_and_an_end_beside_machines_are_each_offered_alone_first():
    message = refusal("Truck,Gate in,Gate out,Dock A,Dock B / T1,08:00,08:40,30,35 / T2,08:30,09:20,40,45")
    assert offers(message)[:3] == [
        '--release "Gate in" --ignore "Gate out"',
        '--release "Gate out" --ignore "Gate in"',
        '--release "Gate in,Gate out"',
    ]


@pytest.mark.parametrize("row", ["[1,2]", '{"a,[":"\\\\","b":"\\"]"}', "7"])
@pytest.mark.parametrize("around", ["[%s]", '{"note":"[,,","jobs":[%s],"more":[1,2]}'])
def test_a_json_list_past_the_limit_is_refused_before_it_is_built(row, around, monkeypatch):
    monkeypatch.setattr(json_text, "MAX_ROWS", 50)
    monkeypatch.setattr(json_text, "_CHUNK", 37)
    json_text.parse_json("f", around % ",".join([row] * 50))
    with pytest.raises(InputError, match="a list has over 50 entries"):
        json_text.parse_json("f", around % ",".join([row] * 51) + "not JSON")


def test_a_date_is_offered_with_its_times_of_day():
    text = "Nr;Tag;ab;bis;Fräse;Säge / a;13.03.2026;08:00;09:00;5;6 / b;14.03.2026;08:30;09:00;6;7"
    assert offers(refusal(text))[0] == "--release Tag,ab,bis"


def test_words_that_lead_up_to_advice_go_with_it():
    assert "Add a header such as job,release,M1,M2\n" in refusal("3,5 / 4,-2 / 1,2")
