"""A workbook that the planner has made their own, written again."""

import json
import warnings
import zipfile
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, InlineFont, TextBlock
from openpyxl.comments import Comment
from openpyxl.formatting.rule import CellIsRule, FormulaRule
from openpyxl.styles import Font, PatternFill
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.formula import ArrayFormula
from python_calamine import CalamineWorkbook

import rsched
from tests.formats.plans.floor import AGAIN, JOBS, THREE, fill_in, sheet_rows
from tests.support import DATA, HEADER, rows_of


def test_columns_keep_their_place_and_formulas_their_meaning(again):
    def edit(book, plan):
        for row, cells in enumerate(
            [("price", "count", "sum"), *((100 * k, k, f"=M{k + 1}*$N{k + 1}") for k in (1, 2, 3))], 1
        ):
            for column, cell in enumerate(cells, 13):
                plan.cell(row, column, cell)
        plan["N6"] = "=SUM(N2:N4)"
        own = book.create_sheet("Own")
        own.append(["=SUM(Plan!N2:N4)", "='Plan'!$N$2", "=Plan!N6", "=SUM(N2:N4)", '="Plan!N2"', "=SUM(Plan!N:N)"])

    book, _ = again(edit)
    assert book["Plan"]["P1"].value == "pinned"
    assert [(*row[12:15], row[16]) for row in book["Plan"].values] == [
        ("price", "count", "sum", "change"),
        (300, 3, "=M2*$N2", "reordered"),
        (200, 2, "=M3*$N3", "reordered"),
        (100, 1, "=M4*$N4", None),
        (None, None, "=M5*$N5", "new"),
        (None, None, None, None),
        (None, "=SUM(N2:N5)", None, None),
    ]
    formulas = "=SUM(Plan!N2:N5)", "='Plan'!$N$4", "=Plan!N7", "=SUM(N2:N4)", '="Plan!N2"', "=SUM(Plan!N:N)"
    assert next(book["Own"].values) == formulas


def test_running_totals_arrays_names_and_the_summarys_figures_keep_their_meaning(again):
    def edit(book, plan):
        plan["M1"], plan["N1"] = "so far", "twice"
        for row in (2, 3, 4):
            plan[f"M{row}"], plan[f"N{row}"] = f"=SUM(D$2:D{row})", ArrayFormula(f"N{row}", f"=2*D{row}")
        plan.defined_names["times"] = DefinedName("times", attr_text="Plan!$D$2:$D$4")
        plan.conditional_formatting.add("C2", FormulaRule(["$D2>5"], font=Font(bold=True)))
        plan.print_area = "A1:N4"
        book["Summary"].title = "Figures"
        latest = next(cell.row for cell in book["Figures"]["A"] if cell.value == "Ends at the latest")
        book.create_sheet("Own").append([f"=Figures!B{latest}", ArrayFormula("B1", "=SUM(Plan!D2:D4*Plan!B2:B4)")])

    book, _ = again(edit)
    plan, (figure, array) = book["Plan"], next(book["Own"].values)
    assert [cell.value for cell in plan["M"][1:4]] == [f"=SUM(D$2:D{row})" for row in (2, 3, 4)]
    assert [(cell.value.ref, cell.value.text) for cell in plan["N"][1:4]] == [(f"N{k}", f"=2*D{k}") for k in (2, 3, 4)]
    assert (plan.defined_names["times"].value, plan.print_area) == ("Plan!$D$2:$D$5", "'Plan'!$A$1:$N$5")
    assert [(str(one.sqref), one.rules[0].formula) for one in plan.conditional_formatting] == [("C4", ["$D4>5"])]
    assert (book.sheetnames, array.text) == (["Plan", "Figures", "By machine", "Own"], "=SUM(Plan!D2:D5*Plan!B2:B5)")
    assert book["Figures"][figure.replace("=Figures!B", "A")].value == "Ends at the latest"


def test_what_a_cell_has_follows_its_job(again):
    def edit(_, plan):
        plan.insert_cols(4)
        plan["D1"], plan["D2"], plan["D2"].number_format, plan["D1"].comment = (
            "share",
            0.25,
            "0%",
            Comment("of all", ""),
        )
        plan["C2"].font, plan["C2"].fill = Font(strike=True), PatternFill("solid", fgColor="FF0000")
        plan["N1"], plan["N2"], plan["N2"].hyperlink = "drawing", "Plate_x005F_x1200_v2", "file:///drawings/a.pdf"
        plan["N4"] = CellRichText(TextBlock(InlineFont(strike=True), "old"), "new")
        plan.add_data_validation(DataValidation("list", formula1='"yes,no"', sqref="N2:N4 D2"))
        plan.conditional_formatting.add("D2:D4", CellIsRule("greaterThan", ["0.5"], font=Font(bold=True)))
        plan.auto_filter.ref = "A1:N4"

    plan = again(edit)[0]["Plan"]
    assert [cell.value for cell in plan["C"]] == ["job", "C", "B", "A", "D"]
    assert (plan["D4"].value, plan["D4"].number_format, plan["D1"].comment.text) == (0.25, "0%", "of all")
    assert (plan["C4"].font.strike, plan["C4"].fill.fgColor.rgb, plan["C2"].font.strike) == (True, "00FF0000", None)
    assert [cell.hyperlink and cell.hyperlink.target for cell in plan["N"][1:]] == [
        None,
        None,
        "file:///drawings/a.pdf",
        None,
    ]
    assert plan["N2"].value[0].font.strike
    assert CalamineWorkbook.from_path("plan.xlsx").get_sheet_by_index(0).to_python()[3][13] == "Plate_x1200_v2"
    assert sorted(str(plan.data_validations.dataValidation[0].sqref).split()) == ["D4", "N2:N5"]
    assert ([str(one.sqref) for one in plan.conditional_formatting], plan.auto_filter.ref) == (["D2:D5"], "A1:N5")


def test_a_title_above_stays_and_a_job_that_leaves_takes_its_row(again):
    def edit(book, plan):
        plan.insert_rows(1, 2)
        plan["A1"], plan["M3"], plan["M4"], plan["M6"] = "Week 9", "note", "urgent", "fragile"
        book.create_sheet("Own").append(["=Plan!M4", "=COUNTA(Plan!M4:M6)"])

    book, done = again(edit, THREE.replace("A,08:00,30\n", ""))
    rows = [(row[0], row[2], row[12]) for row in book["Plan"].values]
    assert rows == [
        ("Week 9", None, None),
        (None,) * 3,
        ("machine", "job", "note"),
        ("M1", "B", None),
        ("M1", "C", "fragile"),
    ]
    assert next(book["Own"].values) == ("=Plan!#REF!", "=COUNTA(Plan!M4:M5)")
    assert "job 'A' leaves the plan with its 'note': urgent" in done.stderr


def test_the_old_file_is_kept_if_anyone_has_changed_it(cli, write):
    command = ("plan", write("f.csv", JOBS), "--out", "plan.xlsx")
    for _ in range(3):
        assert "Kept" not in cli(*command).stderr
    for name in ("plan.old.xlsx", "plan.old-2.xlsx"):
        fill_in("plan.xlsx", {("A", "note"): name})
        before = Path("plan.xlsx").read_bytes()
        assert f"Kept the old plan.xlsx as {name}" in cli(*command).stderr
        assert Path(name).read_bytes() == before
    book = openpyxl.Workbook()
    book.active["A1"] = "no plan at all"
    book.save("other.xlsx")
    cli(*command[:3], "other.xlsx")
    assert openpyxl.load_workbook("other.old.xlsx").active["A1"].value == "no plan at all"


def test_no_warning_of_openpyxl_leaks(cli, write):
    cli("plan", write("f.csv", JOBS), "--out", "ours.xlsx")
    extension = b'<extLst><ext uri="{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}"/></extLst></worksheet>'
    with zipfile.ZipFile("ours.xlsx") as ours, zipfile.ZipFile("plan.xlsx", "w") as theirs:
        for name in ours.namelist():
            theirs.writestr(name, ours.read(name).replace(b"</worksheet>", extension))
    with pytest.warns(UserWarning, match="extension is not supported"):
        openpyxl.load_workbook("plan.xlsx")
    with warnings.catch_warnings(record=True) as leaked:
        warnings.simplefilter("always")
        assert "Kept the old" in cli("plan", "f.csv", *AGAIN).stderr
    assert not leaked


def test_a_csv_files_columns_keep_their_place_too(cli, write):
    plan = write("plan.csv", "order,Job,note,machine,started\nPO-1,A,urgent,M1,\nPO-2,B,,M1,\n")
    cli("plan", write("f.csv", THREE), "--start", plan, "--out", plan)
    assert plan.read_text().startswith("order,Job,note,machine,started,position,")
    assert [(row["order"], row["note"]) for row in rows_of(plan.read_text())] == [
        ("PO-1", "urgent"),
        ("PO-2", ""),
        ("", ""),
    ]


def test_names_that_look_like_escapes_come_back():
    names = ["Plate_x1200_v2", "Plateሀv2", "a_x005F_b", "_x0041__x0042_", "a_x000D_x000A_", "two\nlines", " padded"]
    instance = rsched.Instance.from_arrays([0] * 7, [0] * 7, [[1, 2]] * 7, jobs=names, machines=["M_x0031_", "M1"])
    result = rsched.plan(instance)
    for _ in range(2):
        rsched.write_plan(result, "plan.xlsx")
        read = rsched.read_plan("plan.xlsx", instance, earlier=True)
        assert (read, read.added, read.dropped) == (result.schedule, (), ())


def test_such_a_name_is_found_in_a_workbook_that_holds_it_unescaped():
    book = openpyxl.Workbook()
    for row in (["machine", "job"], ["M1", "Plate_x1200_v2"]):
        book.active.append(row)
    book.save("plan.xlsx")
    instance = rsched.Instance.from_arrays([0], [0], [[1]], jobs=["Plate_x1200_v2"])
    assert rsched.read_plan("plan.xlsx", instance) == rsched.Schedule([[0]])


@pytest.mark.parametrize(
    ("name", "cause"), [("a\x07b", "control"), ("a\uffff", "control"), ("a" * 40_000, "longer")], ids=len
)
def test_a_name_that_a_workbook_cannot_hold_is_refused_before_solving(cli, write, name, cause):
    done = cli("plan", write("f.csv", f"{HEADER}{name},0,1,5,5\n"), "--out", "plan.xlsx", status=2)
    assert ("plan.xlsx: xlsx cannot hold the job" in done.stderr, cause in done.stderr, done.stdout) == (True, True, "")


def test_the_lists_other_columns_come_along_and_finished_rows_are_grey(cli, write):
    jobs = write("f.csv", (DATA / "plans" / "idle-press.csv").read_text())
    assert "Hinge" in cli("plan", jobs, "--out", "plan.xlsx").stdout
    assert [sheet_rows("plan.xlsx")["J1"][title] for title in ("Part", "Customer")] == ["Hinge", "North"]
    fill_in("plan.xlsx", {("J1", "started"): "Mon 08:00", ("J1", "finished"): datetime(2027, 3, 1, 9, 30)})
    write(jobs, jobs.read_text().replace("Panel", "Door"))
    done = cli("plan", jobs, "--now", "Mon 1 Mar 10:00", *AGAIN[2:], "--json")
    assert json.loads(done.stdout)["started"][0]["started"] == "2027-03-01 08:00"
    assert sheet_rows("plan.xlsx")["J2"]["Part"] == "Door"
    assert "job 'J2' now has the list's 'Part', and not 'Panel'" in done.stderr

    def grey():
        rows = openpyxl.load_workbook("plan.xlsx")["Plan"]
        return [row[2].value for row in rows if {cell.fill.fgColor.rgb for cell in row} == {"00E4E4E4"}]

    assert grey() == ["J1"]
    fill_in("plan.xlsx", {("J1", "started"): "", ("J1", "finished"): ""})
    cli("plan", jobs, "--now", "Mon 10:00", *AGAIN[2:])
    assert grey() == []
