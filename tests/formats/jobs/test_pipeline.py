"""The same checks for guessed and given mappings, what a refusal shows, a start and an end, and adding a layout."""

import inspect
import logging
import sys
import types
from dataclasses import replace

import pytest

import rsched
from rsched import InputError
from rsched.cli.main import main
from rsched.formats.jobs import layouts
from rsched.formats.jobs.mapping import Layout, Machine, Reading, Role
from rsched.formats.options import OPTIONS
from tests.formats.support import brief, lines, parse, workbook

ROUTES = [{}, {"release": "none"}, {"count": 2}, {"layout": "jobs-by-machines"}, {"layout": "one-duration"}]


def refusal(text, **options):
    with pytest.raises(InputError) as error:
        parse(lines(text), **options)
    return str(error.value)


@pytest.mark.parametrize("options", ROUTES, ids=str)
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Job/Operation,1,2 / a,5,3 / b,4,6", "a job shop"),
        ("Order,Stage 1,Stage 2 / a,3,4 / b,2,6", "a job shop"),
        ("job,op,machine,time / a,1,S,3 / a,2,D,2", "a job shop"),
        ("job,machine,start,end / a,S,0,3 / a,D,3,5", "a job shop"),
        ("product,machine,time / a,S,6 / a,D,9 / b,S,8", "a row for each job and machine"),
        ("sku,line_id,mins_needed / a,S,6 / a,D,9 / b,S,8", "a row for each job and machine"),
        ("job,start,end / a,0,50 / b,70,60 / c,80,90", "seem to be a start and an end"),
    ],
)
def test_no_option_but_machines_switches_a_guard_off(text, cause, options):
    assert cause in refusal(text, **options)


def test_machines_overrules():
    text = lines("Job/Operation,1,2 / a,5,3")
    assert brief(parse(text, machines=["1", "2"])) == "1 2: a 0 5 3"
    assert brief(parse(lines("job,release,Start,Finish / a,0,5,6"), machines=["Start", "Finish"])).endswith("0 5 6")


def test_a_refusal_lists_each_column_with_a_sample_its_role_and_the_reason():
    assert refusal("Työ,Saw,Drill,due,Floor,notes / a,6,9,30,top,", job="Työ", ignore="Floor").splitlines()[1:] == [
        "  column   for example  is read as",
        "  'Työ'    'a'          the job's name (by --job)",
        "  'Saw'    '6'          a machine's times (for want of another role)",
        "  'Drill'  '9'          a machine's times (for want of another role)",
        "  'due'    '30'         left out (by its header)",
        "  'Floor'  'top'        left out (by --ignore)",
        "  'notes'  empty        left out (by its header)",
    ]


@pytest.mark.parametrize(
    ("text", "options", "unfounded"),
    [
        ("job,Saw,Drill / a,6,9 / b,8,5", {}, "--release Saw"),
        ("job,size,weight / a,5,6", {}, "--duration size"),
        ("job,Luku,Zeta / a,5,6", {"layout": "one-duration"}, "--duration Zeta"),
        ("job,release,end_date / a,9,5", {}, "--duration end_date"),
        ("job,release,end_time,gpus / a,9,5,2", {}, "--duration end_time"),
        ("job,release,due time / a,0,5", {}, '--duration "due time"'),
        ("id,yield_a,start_date,end_date / a,90,2027-01-04,2027-01-05", {}, "--release start_date,end_date"),
    ],
)
def test_a_column_is_proposed_only_on_evidence(text, options, unfounded):
    assert unfounded not in refusal(text, **options)


@pytest.mark.parametrize(
    ("data", "options", "expected"),
    [
        ("job,s,e / a,1,2.5 / b,3,7", {}, "M1: a 1 1.5; b 3 4"),
        ("job,s,e / a,1,2.5", {"release": "none", "count": 2}, "M1 M2: a 0 1.5 1.5"),
        ("job;submit;s;e / a;0;1,5;4", {}, "M1: a 0 2.5"),
        ("job,s,e / a,23:00,24:30", {"release": "s", "unit": "hours"}, "M1: a 23 1.5"),
        ("job,date,s,e / a,2027-01-04,8:00,9:00 / b,2027-01-05,0:00,0:10", {}, "M1: a 480 60; b 1440 10"),
        ("job,s,e / a,2027-03-28T01:30+01:00,2027-03-28T03:30+02:00", {}, "M1: a 90 60"),
        ("job,machine,s,e / a,S,0,6 / a,D,0,9 / b,S,2,3 / b,D,,", {}, "S D: a 0 6 9; b 2 1 -"),
        ('[{"id": "a", "s": 1, "e": 5}]', {}, "M1: a 1 4"),
        (workbook(S=[["job", "s", "e"], ["a", 1, 5]]), {}, "M1: a 1 4"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
@pytest.mark.parametrize("duration", ["s,e", ["S", "E"]], ids=str)
def test_a_duration_may_be_the_time_from_a_start_to_an_end(data, options, expected, duration):
    assert brief(parse(lines(data), duration=duration, **options)) == expected


@pytest.mark.parametrize(
    ("text", "duration", "cause"),
    [
        ("job,s,e / a,5,3", "s,e", "row 2, column 's': '5' is after the end, '3'"),
        ("job,s,e / a,23:00,01:00", "s,e", "add dates to a span that passes midnight"),
        ("job,s,e / a,5,", "s,e", "row 2, column 'e': the cell is empty"),
        ("job,s,e / a,8:00,2027-01-04 9:00", "s,e", "but the first start is a time without a date"),
        ("job,s,e / a,1,2", "s,s", "two roles"),
        ("job,s,e / a,1,2", "job,s,e", "takes one column, or a start and an end"),
    ],
)
def test_a_start_and_an_end_that_give_no_duration_are_refused(text, duration, cause):
    assert cause in refusal(text, duration=duration)


@pytest.mark.parametrize(
    ("text", "options", "sentence"),
    [
        (
            "ship,eta,crates / Marlin,06:00,7130",
            {},
            "Marlin arrives at 06:00, and takes 7,130 minutes on crates; "
            "minutes are assumed, and --unit names another unit",
        ),
        ("job,eta,time / a,06:00,1", {"unit": "hours", "count": 2}, "a arrives at 06:00, and takes 1 hour on M1 or M2"),
        (
            "job,eta,Mill (h) / a,06:00-07:30,1.5",
            {},
            "a arrives between 06:00 and 07:30, and takes 1.5 hours on Mill (h)",
        ),
        ("job,time / 7,1:30", {}, "job 7 is there from the start, and takes 90 minutes"),
        ("job,time / a,5", {"count": 8}, "takes 5 on M1 or M2 or M3 or M4 or M5 (and can run on 3 more)"),
    ],
)
def test_the_first_job_is_told_under_the_line_on_what_was_read(caplog, text, options, sentence):
    caplog.set_level(logging.INFO, "rsched")
    parse(lines(text), **options)
    assert ": read as " in caplog.messages[0]
    assert caplog.messages[1].endswith(sentence)


def test_a_new_layout_is_one_module_and_one_line(monkeypatch):
    def read(mapping):
        (work,), (speeds,) = mapping[Role.DURATION], mapping[Role.MACHINES]
        fast = replace(work, cells=[float(a) / float(b) for a, b in zip(work.cells, speeds.cells, strict=True)])
        return Reading([Machine("slow", work), Machine("fast", fast)])

    def claim(mapping):
        found = mapping.table.find("speedup")
        return mapping.lay_out(Layout("a speed-up", read), Role.MACHINES, found, "by its header") if found else None

    monkeypatch.setitem(sys.modules, f"{layouts.__name__}.speedup", types.SimpleNamespace(claim=claim, __spec__=None))
    monkeypatch.setattr(layouts, "LAYOUTS", {"speedup": None} | layouts.LAYOUTS)
    assert brief(parse(lines("job,time,speedup / a,6,2"))) == "slow fast: a 0 6 3"


def test_each_option_is_a_flag_and_a_documented_keyword():
    assert list(inspect.signature(rsched.read).parameters) == ["source", *OPTIONS]
    assert {option.name for option in main.commands["plan"].params} >= set(OPTIONS)
    assert all(option.help in rsched.read.__doc__ for option in OPTIONS.values())
    with pytest.raises(TypeError, match="machine"):
        rsched.read("f.csv", machine="M1")
