"""A few jobs, and a planner who fills in their workbook."""

import openpyxl

from tests.support import HEADER

JOBS = HEADER + "A,08:00,08:00,60,60\nB,08:00,08:30,60,\nC,08:00,10:00,60,60\nD,09:00,09:00,60,60\n"
AGAIN = ("--now", "08:00", "--start", "plan.xlsx", "--out", "plan.xlsx")
THREE = "job,release,M1\nA,08:00,30\nB,08:10,30\nC,08:20,30\n"
TURNED = "job,release,M1\nA,12:00,30\nB,10:00,30\nC,08:20,30\nD,14:00,5\n"  # C, B, A and D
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
