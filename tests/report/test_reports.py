"""What holds for every report."""

import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

from rsched.report.catalogue import tables_named
from rsched.report.rendering import render
from tests.report.chosen_runs import as_published, grid_of, results, text
from tests.support import HEADER, rows_of


def test_users_text_stays_text_in_every_format():
    found = results({"dataset": ["=a|b_% &*.csv"], "m": 1, "n": 1, "algorithm": "x_$", "value": 1.0})
    assert r"| =a\|b\_% &\*.csv " in text(found, "grid")
    assert r"=a\textbar{}b\_\% \&{*}.csv &" in text(found, "grid", "latex")
    assert rows_of(text(found, "grid", "csv"))[0]["dataset"] == "'=a|b_% &*.csv"


def test_every_report_works_on_a_grid_of_files(cli, write):
    for k in range(3):
        write(f"$_{k}$.csv", HEADER + f"A,0,1,10,11\nB,2,3,10,{30 + k}\n")
    cli("solve", write("c.yaml", "grids: [{instances: '*.csv', algorithms: [pm, exact]}]"))
    printed = cli("table", "1", "runs", "grid", "summary", "claims", "--results", "results/c").stdout
    assert "Paired tests over 3 instances" in printed
    assert ["exact", "0.00 ± 0.00", "3", "3", "0.00", "3"] in [row[:6] for row in grid_of(printed)]
    assert ["pm", "9.00 ± 0.00", "0", "0", "9.00", "0"] in [row[:6] for row in grid_of(printed)]
    names = cli("plot", "--results", "results/c", "--format", "svg", "--published").stdout.split()
    assert "results/c/regret-by-file.svg" in names
    assert all(Path(name).read_text().startswith("<?xml") for name in names)


def compiled(latex, packages="booktabs,longtable"):
    """The log of pdfLaTeX's second pass, which must end with no error."""
    if not shutil.which("pdflatex"):
        pytest.skip("compiling needs pdflatex")
    references = " ".join(f"\\ref{{{label}}}" for label in re.findall(r"\\label\{([\w:-]+)\}", latex))
    preamble = f"\\documentclass{{article}}\\usepackage{{{packages}}}"
    Path("t.tex").write_text(f"{preamble}\\begin{{document}}{latex}\n{references}\\end{{document}}", encoding="utf-8")
    for _ in range(2):
        log = subprocess.check_output(["pdflatex", "-interaction=nonstopmode", "t.tex"], text=True, errors="replace")
    return log


def test_latex_tables_have_labels_of_their_own_and_the_best_in_bold():
    found = as_published(2)
    tables = [table for name in ("1", "5", "6", "grid", "summary", "claims") for table in tables_named(found, name)]
    labels = re.findall(r"\\label\{([\w:-]+)\}", render(tables, "latex", "my_study 2"))
    assert (labels[0], len(set(labels))) == ("tab:my-study-2-table1", len(labels))
    assert len([label for label in labels if "-part" not in label]) == len(tables)
    assert r"10 & \textbf{32.0} & 76.0 & 45.0 & 88.1 & 121.1 & \textbf{52.1} &" in text(as_published(), "2", "latex")
    assert r"DS1 & 5 & 50 & \textbf{40.0} & 95.0 & 57.0 & 126.0 & 134.0" in text(as_published(), "grid", "latex")
    assert re.findall(r"(\w+) & \\textbf", text(as_published(), "summary", "latex"))[0] == "pre"


def test_a_wide_table_is_cut_into_parts_that_lose_no_cell():
    (table,) = tables_named(as_published(2), "1", with_published=True)
    parts = render([table], "latex").split(r"\midrule")[1:]
    rows = [[line.split(" & ") for line in part.split(r"\bottomrule")[0].strip().splitlines()] for part in parts]
    assert len(parts) > 1
    for k, expected in enumerate(table.rows):
        assert {part[k][0] for part in rows} == {expected[0]}
        cells = [cell for part in rows for cell in part[k][1:]]
        assert re.findall(r"[\d.]+", " ".join(cells)) == re.findall(r"[\d.]+", " ".join(expected[1:]))


def test_every_table_compiles_and_fits_the_page_without_graphicx(cli, write):
    labels = ["α=0.5", "Ω-ΑΒ λ₁≥2×", "Ławą ž “é” —", "名前 ж 🙂", "a`b --- \\\\x^2", "WWWWWWWWWW" * 9]
    algorithms = ", ".join(f"{{name: pm, label: '{label}'}}" for label in labels)
    write("p.py", "import rsched\nrsched.register('broken')(lambda *_: {})")
    grid = f"{{m: 2, n: [5, 9], datasets: DS1, algorithms: [{algorithms}, broken]}}"
    cli("solve", write("c.yaml", f"plugins: p.py\nreplications: 4\nscenarios: 5\ngrids: [{grid}]"), status=1)
    latex = cli("table", "runs", "grid", "summary", "--details", "--results", "results/c", "--format", "latex").stdout
    assert r"$\alpha$=0.5" in latex
    published = [tables_named(as_published(2), name, with_published=True) for name in ("1", "5", "runs", "claims")]
    log = compiled(latex + render([table for group in published for table in group], "latex"))
    assert not re.search(r"undefined|multiply|Overfull \\hbox|too large|Missing character", log)


def test_a_backtick_in_a_label_or_a_folder_leaves_a_notes_commands_whole():
    cell = {"dataset": "D", "m": 2, "n": [5, 6], "algorithm": "a`b", "objective": "regret"}
    found = results(cell | {"value": [9.0, None], "regret_lower": 6.0, "status": ["feasible", "missing"]})
    printed = text(replace(found, folder=Path("x`y")), "grid")
    assert r"1 of a\`b. A larger `judging` budget" in printed
    assert "with `` rsched solve c.yaml --out 'x`y' ``." in printed


def test_the_grid_marks_a_value_that_its_own_bound_does_not_prove():
    runs = {"dataset": "D", "m": 2, "n": [5, 6, 5, 6], "algorithm": ["exact", "exact", "pm", "pm"], "value": 9.0}
    found = results(runs | {"lower_bound": [9.0, 7.0, None, None]})
    printed = text(found, "grid")
    assert [row[3:] for row in grid_of(printed)[2:]] == [["9.00", "9.00"], ["9.00†", "9.00"]]
    assert "†: not proved to be the least possible, which may be lower by 2 at most." in printed
    assert [row["gap"] for row in rows_of(text(found, "grid", "csv"))] == ["0", "2", "", ""]


@pytest.mark.parametrize("names", [["1"], ["agreement"], ["grid"], ["summary"], ["claims"], ["1", "--format", "csv"]])
def test_a_table_with_no_result_behind_it_fails_the_command(cli, write, names):
    write("p.py", "import rsched\nrsched.register('broken')(lambda *_: {})")
    cli("solve", write("c.yaml", "plugins: p.py\ngrids: [{m: 2, n: 5, datasets: DS1, algorithms: broken}]"), status=1)
    assert "rsched solve" in cli("table", *names, "--results", "results/c", status=2).stderr
