"""What was written against rsched 0.1, or by it, keeps working. The files in RELEASED are its own output."""

import inspect
import json
import shutil
from pathlib import Path
from pydoc import locate

import pytest

from rsched.cli.main import main
from tests.support import DATA

RELEASED = DATA / "released-0.1"
INTERFACE = json.loads((RELEASED / "interface.json").read_text())


@pytest.mark.parametrize("name", INTERFACE["calls"])
def test_a_call_takes_the_same_arguments(name):
    """A signature is given as names, with "*" before those that are only keywords and "=" after optional ones."""
    positional, _, keywords = (part.split() for part in INTERFACE["calls"][name].partition("*"))
    signature = inspect.signature(locate(name))
    for wanted in (lambda _: True, lambda word: not word.endswith("=")):
        by_place, by_name = ([word.rstrip("=") for word in words if wanted(word)] for words in (positional, keywords))
        bound = signature.bind(*by_place, **{word: word for word in by_name})
        assert bound.arguments == {word: word for word in by_place + by_name}


def test_the_errors_keep_their_kinds():
    assert issubclass(locate("rsched.RschedError"), Exception)
    assert issubclass(locate("rsched.InputError"), locate("rsched.RschedError"))
    assert issubclass(locate("rsched.InputError"), ValueError)


@pytest.mark.parametrize("name", [name for name, attributes in INTERFACE["attributes"].items() if attributes])
def test_a_class_keeps_its_attributes(name):
    found = locate(name)
    assert set(INTERFACE["attributes"][name].split()) <= {*dir(found), *getattr(found, "__dataclass_fields__", ())}


@pytest.mark.parametrize("command", INTERFACE["flags"])
def test_a_command_keeps_its_flags(command):
    flags = {flag for option in main.commands[command].params for flag in option.opts}
    assert set(INTERFACE["flags"][command].split()) <= flags


@pytest.mark.parametrize("table", INTERFACE["columns"])
def test_a_tables_csv_starts_with_the_same_columns(cli, table):
    options = ("--format", "csv", "--published", "--details", "--results", shutil.copytree(DATA / "store-v1", "old"))
    columns = INTERFACE["columns"][table].split(",")
    assert cli("table", table, *options).stdout.splitlines()[0].split(",")[: len(columns)] == columns


@pytest.mark.parametrize("plan", ["plan.csv", "plan.xlsx", "plan.json"])
def test_a_plan_opens_and_gives_the_same_result_and_timetable(cli, plan):
    result = json.loads(cli("evaluate", RELEASED / "jobs.csv", RELEASED / plan, "--json", "--out", "plan.csv").stdout)
    expected = json.loads((RELEASED / "plan.json").read_text())
    kept = expected.keys() - {"algorithm", "lower_bound", "status", "seconds"}
    assert {key: result[key] for key in kept} == {key: expected[key] for key in kept}
    assert Path("plan.csv").read_text() == (RELEASED / "plan.csv").read_text()
