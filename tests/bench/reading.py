"""Reading each shape of table, and refusing what is past the limits."""

import json
import logging
import tracemalloc
from contextlib import suppress

import openpyxl
from python_calamine import CalamineWorkbook

import rsched
from rsched.formats.writing import csv_text
from tests.bench.measure import ds1, guard, show, timed

LONG = "a row for each job and machine"


def tables(n):
    """⟨20,n⟩ in each shape, as rows and the options that they need."""
    instance = ds1(20, n)
    machines, times = instance.machines, instance.processing.tolist()
    head = ["job", "release_min", "release_max"]
    jobs = list(zip(instance.jobs, instance.release_min.tolist(), instance.release_max.tolist(), strict=True))

    def beside(titles, cells):
        return [head + titles, *([*job, *cells(row)] for job, row in zip(jobs, times, strict=True))]

    def able(row):
        return [int(time % 2 or time == row[0]) for time in row]

    def listed(row):
        return [row[0], "; ".join(name for name, can in zip(machines, able(row), strict=True) if can)]

    wide = beside(list(machines), list)
    pairs = ([*row[:3], *pair] for row in wide[1:] for pair in zip(machines, row[3:], strict=True))
    return {
        "a column for each machine": (wide, {}),
        "one duration": (beside(["duration"], lambda row: row[:1]), {"count": 20}),
        "flags": (beside(["duration", *machines], lambda row: [row[0], *able(row)]), {}),
        "lists of machines": (beside(["duration", "machines"], listed), {}),
        "lists of times": (beside(["times"], lambda row: [str(row)]), {}),
        LONG: ([[*head, "machine", "time"], *pairs], {}),
        "a row for each machine": (list(zip(*wide, strict=True)), {}),
        "a bare matrix": (times, {"layout": "jobs-by-machines"}),
    }


def save(path, **sheets):
    if path.suffix == ".csv":
        path.write_text(csv_text(*sheets.values()))
        return path
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def seconds(path, options, n=5000):
    took, instance = timed(lambda: rsched.read(path, **options), repeat=3)
    assert (instance.m, instance.n) == (20, n)
    return round(took, 3)


def reading(folder, _):
    logging.disable(logging.WARNING)
    try:
        for part in (shapes, growth, refusals):
            part(folder)
    finally:
        logging.disable(logging.NOTSET)


def shapes(folder):
    found = tables(5000)
    wide = found["a column for each machine"][0]
    rows = [
        [shape, *(seconds(save(folder / name, S=table), options) for name in ("f.csv", "f.xlsx"))]
        for shape, (table, options) in found.items()
    ]
    joined = save(folder / "f.xlsx", A=[row[:3] for row in wide], B=[[row[0], *row[3:]] for row in wide])
    rows.append(["joined sheets", None, seconds(joined, {"sheet": ["A", "B"]})])
    matrix = {"times": [row[3:] for row in wide[1:]], "release": [row[1:3] for row in wide[1:]]}
    (folder / "f.json").write_text(json.dumps(matrix))
    rows.append(["a JSON matrix", seconds(folder / "f.json", {}), None])
    show(rows, "⟨20,5000⟩", "text, s", "xlsx, s")
    guard("reading the slowest shape from text, s", max(row[1] or 0 for row in rows), most=1)
    guard("reading the slowest shape from xlsx, s", max(row[2] or 0 for row in rows), most=2)
    path = save(folder / "f.xlsx", S=[*wide, ["Total", None, None, "=SUM(D2:D5001)"]])
    readers = {
        "rsched, with its search for formulas": lambda: rsched.read(path),
        "calamine": lambda: CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python(),
        "openpyxl": lambda: list(openpyxl.load_workbook(path, read_only=True, data_only=True).active.values),
    }
    show(
        [[name, round(timed(read, repeat=3)[0], 3)] for name, read in readers.items()], "a workbook with a formula", "s"
    )


def growth(folder):
    sizes = {n: tables(n) for n in (5000, 40_000)}
    for shape in ("a column for each machine", LONG):
        rows = []
        for n, found in sizes.items():
            path = save(folder / "f.csv", S=found[shape][0])
            rows.append([n, seconds(path, {}, n)])
            tracemalloc.start()
            rsched.read(path)
            rows[-1].append(round(tracemalloc.get_traced_memory()[1] / 2**20, 1))
            tracemalloc.stop()
        show(rows, f"jobs, with {shape}", "seconds", "MB")
        for column, what, most in ((1, "time", 18), (2, "memory", 12)):
            # Were either quadratic in the jobs, this would be 64.
            guard(f"{what} for 8 times the jobs, as a multiple", rows[1][column] / rows[0][column], most=most)


def refusals(folder):
    """Small files that stand for 10⁷ times."""
    jobs = range(10_000)
    for what, rows, options in (
        ("--count", [["job", "time"], *([j, 5] for j in jobs)], {"count": 1000}),
        ("lists of machines", [["job", "time", "machines"], *([j, 5, f"M{j % 1000}"] for j in jobs)], {}),
        ("a long table", [["job", "machine", "time"], [0, "M1", 5], *([j, f"M{j % 1000}", 5] for j in jobs)], {}),
    ):
        guard(f"refusing {what} past the limit, s", timed(refuse, save(folder / "f.csv", S=rows), options)[0], most=1)


def refuse(path, options):
    with suppress(rsched.InputError):
        raise AssertionError(f"{rsched.read(path, **options)} was not refused")
