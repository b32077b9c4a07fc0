"""What people typed into a workbook is kept, or else named in a note."""

import zipfile
from datetime import timedelta
from pathlib import Path

import openpyxl
import pytest
from openpyxl.chart import BarChart, Reference
from openpyxl.formatting.rule import FormulaRule
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.formula import ArrayFormula

import rsched
from tests.formats.plans.floor import AGAIN, THREE, TURNED

X14 = (
    '<extLst><ext uri="{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}" xmlns:x14="urn:x14"><x14:dataValidations count="1" '
    'xmlns:xm="urn:xm" xmlns:xr="urn:xr"><x14:dataValidation type="list" allowBlank="1" xr:uid="{1}" error="a b:c">'
    "<x14:formula1><xm:f>Own!$A$1:$A$2</xm:f></x14:formula1><xm:sqref>R2:R4</xm:sqref></x14:dataValidation>"
    '</x14:dataValidations></ext><ext uri="{05C60535-1F16-4fd2-B633-F4F36F0B64E0}" xmlns:x14="urn:x14">'
    "<x14:sparklineGroups><x14:sparklineGroup ></x14:sparklineGroup></x14:sparklineGroups></ext></extLst></worksheet>"
)


def column(book, letter):
    return [cell.value for cell in book["Plan"][letter][1:5]]


def validate(sheet, area, formula):
    sheet.add_data_validation(DataValidation("list", formula1=formula, sqref=area))


def validations(sheet):
    return {str(one.sqref): one.formula1 for one in sheet.data_validations.dataValidation}


def test_whatever_holds_a_reference_refers_to_what_it_did(again):
    def edit(book, plan):
        plan["N7"], plan["N8"] = "red", "blue"
        validate(plan, "N2:N4", "$N$7:$N$8")
        validate(plan, "P2", "O2")
        plan.conditional_formatting.add("O2:O4", FormulaRule(formula=["O2>$N$7"]))
        own = book.create_sheet("Own")
        validate(own, "C1", "Plan!$C$2:$C$4")
        own.conditional_formatting.add("A1:A9", FormulaRule(formula=["A1=Plan!$C$2"]))
        own["B1"].hyperlink = openpyxl.worksheet.hyperlink.Hyperlink("B1", location="Plan!C2")
        chart = BarChart()
        chart.add_data(Reference(plan, 4, 2, 4, 4))
        own.add_chart(chart)

    book, done = again(edit)
    plan, own = book["Plan"], book["Own"]
    assert validations(plan) == {"N2:N5": "$N$8:$N$9", "P4": "O4"}
    assert validations(own) == {"C1": "Plan!$C$2:$C$5"}
    rules = {str(one.sqref): one.rules[0].formula for sheet in (plan, own) for one in sheet.conditional_formatting}
    assert rules == {"O2:O5": ["O2>$N$8"], "A1:A9": ["A1=Plan!$C$4"]}
    assert own["B1"].hyperlink.location == "Plan!C4"
    assert own._charts[0].series[0].val.numRef.f == "'Plan'!$D$2:$D$5"
    assert "some of the look of its charts" in done.stderr


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (["=C1", "=C2", "=C3"], ["=C1", "=C2", "=C3", "=C4"]),
        ([None, "=C2", "=C3"], [None, "=C2", "=C3", "=C4"]),
        (["=C3", "=C4", None], ["=C3", "=C4", "=C5", None]),
        (["=D2", "=R2+D3", "=R3+D4"], ["=D2", "=R2+D3", "=R3+D4", "=R4+D5"]),
        (["=D2>$A$7", "=D3>$A$7", "=D4>$A$7"], [f"=D{row}>$A$8" for row in (2, 3, 4, 5)]),
        (["typed", "=D3", "=D4"], ["=D2", "=D3", "typed", "=D5"]),
        (["=Own!A2", "=Own!A3", "=Own!A4"], ["=Own!A4", "=Own!A3", "=Own!A2", None]),
        ([f"=SUM(D{row}:D$4)" for row in (2, 3, 4)], [f"=SUM(D{row}:D$5)" for row in (2, 3, 4, 5)]),
        (["=$A$7", "=R2+$A$7", "=R3+$A$7"], ["=$A$8", "=R2+$A$8", "=R3+$A$8", "=R4+$A$8"]),
        (["ask Bob", "=C2", "=C3"], ["=C1", "=C2", "ask Bob", "=C4"]),
        (["=D3", None, None], [None, None, "=D3", None]),
    ],
)
def test_a_formula_that_is_filled_down_stays_so(again, before, after):
    def edit(book, plan):
        book.create_sheet("Own")
        plan["R1"], plan["A7"] = "mine", 5
        for row, formula in enumerate(before, 2):
            plan.cell(row, 18, formula)

    assert column(again(edit)[0], "R") == after


def test_an_array_formula_is_filled_down_too(again):
    def edit(book, plan):
        for row in (2, 3, 4):
            plan.cell(row, 18, ArrayFormula(f"R{row}", f"=MAX(IF($A$2:$A$4=A{row},$D$2:$D$4))"))

    cells = [(cell.ref, cell.text) for cell in column(again(edit)[0], "R")]
    assert cells == [(f"R{row}", f"=MAX(IF($A$2:$A$5=A{row},$D$2:$D$5))") for row in (2, 3, 4, 5)]


@pytest.mark.parametrize(("jobs", "last"), [(TURNED, 5), ("job,release,M1\nA,08:00,5\n", 2)], ids=["more", "fewer"])
def test_a_total_keeps_its_distance_from_the_jobs(again, jobs, last):
    def edit(book, plan):
        plan["D7"], plan["E7"] = "=SUM(D2:D6)", "=COUNT(D2:D900)"

    plan = again(edit, jobs)[0]["Plan"]
    assert [cell.value for cell in plan[last + 3][3:5]] == [f"=SUM(D2:D{last + 2})", "=COUNT(D2:D900)"]


def test_a_whole_row_and_its_height_go_with_the_job(again):
    def edit(book, plan):
        book.create_sheet("Own")["A1"] = "=SUM(Plan!2:2)"
        plan.row_dimensions[2].height = 60

    book, _ = again(edit)
    assert book["Own"]["A1"].value == "=SUM(Plan!4:4)"
    assert [book["Plan"].row_dimensions[row].height for row in (2, 4)] == [None, 60]


def test_every_reference_to_a_job_that_has_left_is_named(again):
    def edit(book, plan):
        validate(book.create_sheet("Own"), "B1", "Plan!$C$3")
        plan.conditional_formatting.add("D2:D4", FormulaRule(formula=["D2>$D$3"]))
        book.defined_names["hot"] = DefinedName("hot", attr_text="Plan!$J$3")

    notes = again(edit, "job,release,M1\nA,08:00,5\nC,09:00,5\n")[1].stderr
    assert "#REF! now stands in the name hot, the conditional format of Plan!D2:D3, the validation of Own!B1" in notes


def test_a_range_that_cannot_follow_its_cells_is_named(again):
    def edit(book, plan):
        plan["P2"], plan["P3"] = "Ann", "Bob"
        validate(plan, "N2:N4", "$P$2:$P$3")
        for row in (2, 3, 4):
            plan.cell(row, 18, f"=SUM(D{row}:D{row + 1})")

    notes = again(edit, "job,release,M1\nA,08:00,5\nC,09:00,5\nB,10:00,5\n")[1].stderr
    assert "cells have moved out of P2:P3 with their jobs" in notes


@pytest.mark.parametrize(("title", "usual"), [("pinned", ""), ("class", "B"), ("remark", "")])
def test_a_marked_job_that_was_moved_to_the_top_is_no_sort(write, title, usual):
    instance = rsched.Instance.from_arrays([0] * 10, [0] * 10, [[1, 1]] * 10)
    rows = "".join(f"M{1 + k // 5},{1 + k % 5},J{k + 1},{usual}\n" for k in range(9))
    with pytest.raises(rsched.InputError, match="its row comes after a later one"):
        rsched.read_plan(write("plan.csv", f"machine,position,job,{title}\nM2,5,J10,A\n{rows}"), instance)


def test_a_drop_down_as_excel_saves_it_is_kept_and_the_rest_is_named(cli, write):
    cli("plan", write("f.csv", THREE), "--out", "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    book.create_sheet("Own")
    book["Plan"].merge_cells("T2:U2")
    book["Summary"]["H2"], book["Summary"]["A60"] = "mine", "and mine"
    book["By machine"]["H4"] = "call first"
    book.save("first.xlsx")
    with zipfile.ZipFile("first.xlsx") as old, zipfile.ZipFile("plan.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(
                name, old.read(name).replace(b"</worksheet>", X14.encode()) if "sheet1" in name else old.read(name)
            )
    notes = cli("plan", write("f.csv", TURNED), *AGAIN).stderr
    assert validations(openpyxl.load_workbook("plan.xlsx")["Plan"]) == {"R2:R5": "Own!$A$1:$A$2"}
    assert all(lost in notes for lost in ("sparklines", "the merging of T2:U2", "H2, A60 on the sheet 'Summary'"))
    assert "what was typed on the sheet 'By machine'" in notes
    assert "lacks" not in cli("plan", "f.csv", *AGAIN).stderr


def test_a_typed_value_gets_a_note_and_a_changed_list_does_not(again):
    def edit(book, plan):
        plan["D2"], plan["F3"], plan["G4"] = 400, timedelta(hours=8, minutes=15), timedelta(hours=7)

    notes = [line for line in again(edit)[1].stderr.splitlines() if " under '" in line and " had " in line]
    assert [note.partition("job ")[2].partition(", which")[0] for note in notes] == [
        "'A' had '400' under 'processing'",
        "'B' had '8:15:00' under 'release_max'",
        "'C' had '7:00:00' under 'earliest_start'",
    ]
    assert "change the list" in notes[0]


def test_with_no_checksums_all_that_differs_from_the_list_is_named(again):
    def edit(book, plan):
        book.custom_doc_props.props = []
        plan["D2"] = 400

    notes = again(edit, THREE)[1].stderr
    assert notes.count(" had ") == 1
    assert "job 'A' had '400' under 'processing'" in notes


def test_a_sheet_sorted_by_the_job_is_read_by_its_positions_but_a_moved_row_is_refused(write, caplog):
    instance = rsched.Instance.from_arrays([0] * 10, [0] * 10, [[1, 1]] * 10)
    plan = {"M1": ["J9", "J2", "J10", "J4", "J1"], "M2": ["J8", "J3", "J7", "J5", "J6"]}
    rows = [(machine, k, job) for machine, jobs in plan.items() for k, job in enumerate(jobs, 1)]

    def read(rows):
        text = "machine,position,job\n" + "".join(f"{machine},{k},{job}\n" for machine, k, job in rows)
        return rsched.read_plan(write("plan.csv", text), instance)

    expected = read(rows)
    for key in (lambda row: row[2], lambda row: -int(row[2][1:]), lambda row: (row[0], row[2])):
        caplog.clear()
        assert read(sorted(rows, key=key)) == expected
        assert "the rows are sorted by 'job', so the order is taken from 'position'" in caplog.text
    with pytest.raises(rsched.InputError, match="its row comes after a later one"):
        read([rows[2], *rows[:2], *rows[3:]])


def test_a_job_number_that_lost_its_zeros_is_not_planned_again(cli, write):
    jobs = write("f.csv", "job,release,M1\n0071,08:00,60\n0072,08:00,40\n")
    plan = write("p.csv", "machine,job,started,finished\nM1,71,08:00,09:00\nM1,72,,\n")
    done = cli("plan", jobs, "--now", "09:05", "--start", plan, "--out", plan)
    assert "matched without their leading zeros: 71 is 0071, 72 is 0072" in done.stderr
    assert "The plan ends at 09:45." in done.stdout
    write("p.csv", "machine,job,started,finished\nM1,71,08:00,09:00\n")
    write("f.csv", Path(jobs).read_text() + "071,08:00,5\n")
    refusal = cli("plan", jobs, "--now", "09:05", "--start", plan, status=2).stderr
    assert "row 2: job '71' could be any of '0071', '071'" in refusal


def test_a_finished_job_that_has_left_the_list_may_have_become_a_number(cli, write):
    cli("plan", write("f.csv", "job,release,M1\n001,08:00,30\n002,09:00,30\n003,10:00,30\n"), "--out", "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    book["Plan"]["C2"], book["Plan"]["K2"], book["Plan"]["L2"] = 1, "08:00", "08:30"
    book.create_sheet("Own")["A1"] = "=Plan!J4"
    book.save("plan.xlsx")
    notes = cli("plan", write("f.csv", "job,release,M1\n002,09:00,30\n"), *AGAIN, "--now", "08:40").stderr
    assert " had " not in notes
    assert "#REF! now stands in Own!A1" in notes
    assert column(openpyxl.load_workbook("plan.xlsx"), "C") == ["1", "002"]
