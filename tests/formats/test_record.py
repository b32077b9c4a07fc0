"""The reader makes of each recorded table what the last release did, unless that was wrong."""

import json

import pytest

from tests.formats.record import described_change, outcomes
from tests.support import DATA

RELEASED = json.loads((DATA / "reading" / "released.json").read_text())
# By what was wrong: the new outcome of "name place", the place being that among the name's outcomes.
CORRECTED = json.loads((DATA / "reading" / "corrected.json").read_text())


@pytest.mark.parametrize("name", RELEASED)
def test_a_table_is_read_as_released_or_as_corrected(name):
    corrected = {table: new for tables in CORRECTED.values() for table, new in tables.items()}
    expected = [corrected.get(f"{name} {k}", old) for k, old in enumerate(RELEASED[name].split())]
    pairs = enumerate(zip(expected, outcomes(name), strict=True))
    changes = [described_change(name, k, old, new) for k, (old, new) in pairs if old != new]
    assert not changes, "\n\n".join(changes)


def test_a_change_is_told_in_words():
    told = described_change("start-end.csv", 0, "abcde", "-")
    assert told.startswith('"start-end.csv 0" with the options {} was read (abcde), and is now refused (-):')
    assert "seem to be a start and an end" in told
    assert "job,start,end" in told
