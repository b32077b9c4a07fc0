"""Lists of published values."""

import pytest

from rsched import InputError
from rsched.formats.best_known import read_best_known

FILES = ["set/a.txt", "set/b.txt", "c.0"]


@pytest.mark.parametrize(
    "content",
    [
        "instance,best_known,proved\na.txt,117,1\nb.txt,1234.5,0\nother.txt,3,1\nc.0,,0\n",
        "\ufeffFrom a paper\r\n\r\nLB;Best known (UB);File\r\n1;117;set\\a.txt\r\n2;1.234,5;b\r\n3;n/a;c.0\r\n",
        "instance,set,optimum\ndata/set/a.txt,x,117.0\nb,y,1234.50\nelsewhere/a.txt,z,5\n",
        "instance,UB,optimal\na,117,1\nb,1234.5,0\n",
        "instance,UB,optimal\na,120,117\nb,1300,1234.5\n",
        "instance,best known LB,optimality gap,best\na,100,0.15,117\nb,1200,0.03,1234.5\n",
        "name\tCmax\na\t117\nb\t1234.5\n",
        "a.txt,117\nb.txt,1234.5\n",
        "a.txt   117\nb.txt   1234.5\n",
    ],
)
def test_the_forms_that_such_lists_have(write, content):
    assert read_best_known(write("best.csv", content)).of(FILES) == {"set/a.txt": 117, "set/b.txt": 1234.5}


def test_accents_match_however_they_are_composed(write):
    assert read_best_known(write("best.csv", "\u00fc.csv,1\n")).of(["u\u0308.csv"]) == {"u\u0308.csv": 1}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("instance,lb,cmax\na,1,2\n", "row 1: cannot tell which of instance, lb, cmax has the values"),
        ("instance,best known A,best known B\na,1,2\n", "row 1: cannot tell which"),
        ("instance,best_known\na,1\nb,lots\n", "row 3: 'lots' is not a number"),
        ("instance,best_known\na,1\nb,12,5\n", "row 3: '12' stands in a row with more cells"),
        ("instance,best_known\na,-1\n", "row 2: '-1' is negative"),
        ("instance,best_known\na,1\n,2\n", "row 3: '2' has no instance"),
        ("instance,best_known\na,1\na,2\n", "row 3: '2' is a second value for 'a'"),
        ('instance,best_known\na,"1,234"\n', "row 2: '1,234' is ambiguous"),
        ("instance,best_known\na,1\na.txt,2\n", "'set/a.txt' could be a, a.txt"),
        ("instance,best_known\nb.txt,1\n", "'b.txt' fits both 'set/b.txt' and 'more/b.txt'"),
    ],
)
def test_doubtful_lists_are_refused(write, content, message):
    with pytest.raises(InputError, match=f"^best.csv.*{message}"):
        read_best_known(write("best.csv", content)).of([*FILES, "more/b.txt"])
