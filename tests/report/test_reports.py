"""What holds for every report."""

from pathlib import Path

from tests.report.chosen_runs import grid_of, results, text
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
