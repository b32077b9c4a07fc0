"""A workbook that is planned twice."""

import openpyxl
import pytest

from tests.formats.plans.floor import AGAIN, THREE, TURNED


@pytest.fixture
def again(cli, write):
    """Plans A, B and C in rows 2 to 4, lets the planner edit the workbook, and plans again."""

    def run(edit, jobs=TURNED):
        cli("plan", write("f.csv", THREE), "--out", "plan.xlsx")
        book = openpyxl.load_workbook("plan.xlsx")
        edit(book, book["Plan"])
        book.save("plan.xlsx")
        done = cli("plan", write("f.csv", jobs), *AGAIN)
        return openpyxl.load_workbook("plan.xlsx", rich_text=True), done

    return run
