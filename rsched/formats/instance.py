"""Reading an instance in whatever form it comes, and writing one as CSV."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rsched.errors import InputError
from rsched.formats.cells.grid import frame_grid
from rsched.formats.cells.json_text import is_json, parse_json
from rsched.formats.cells.text import text_grid
from rsched.formats.cells.workbook import Workbook
from rsched.formats.options import ReadOptions
from rsched.formats.shapes.benchmark import benchmark_sheet, is_benchmark
from rsched.formats.shapes.json_jobs import json_sheet
from rsched.formats.shapes.table import below_header
from rsched.formats.shapes.values import instance_from
from rsched.formats.shapes.words import header_score
from rsched.formats.source import PathLike, Source
from rsched.formats.writing import csv_text
from rsched.model.instance import Instance
from rsched.model.ticks import decimal_text

if TYPE_CHECKING:
    import pandas as pd


def read(
    source: "PathLike | pd.DataFrame",
    *,
    machines: Sequence[str] | None = None,
    ignore: Sequence[str] = (),
    unit: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Instance:
    """Read an instance from a file (CSV, TSV, xlsx, JSON or a benchmark layout), '-' or a DataFrame.

    The form is told by the content. Faults raise an `InputError`; notes go to the logger "rsched".

    Parameters
    ----------
    machines, ignore
        The columns that are machines, or columns to leave out.
    unit
        Of processing times, where releases are clock times: "seconds", "minutes" (default), "hours", "days".
    decimal
        "point" or "comma", where the file leaves it open.
    date_order
        "dmy" or "mdy", where the file leaves it open.
    encoding, sheet
        A text file's encoding, or a workbook's sheet.
    """
    options = ReadOptions(machines, ignore, unit, decimal, date_order, encoding, sheet)
    if isinstance(source, str | os.PathLike):
        return parse_instance(Source.open(source), options)
    if not hasattr(source, "itertuples"):
        raise InputError(f"expected a path or a DataFrame, not a {type(source).__name__}")
    return instance_from(below_header(frame_grid(source)), options)


def parse_instance(source: Source, options: ReadOptions) -> Instance:
    """The instance in a file's content."""
    if source.is_workbook:
        book = Workbook(source)
        sheets = list(options.sheet or book.likeliest(header_score))
        if len(sheets) > 1:
            raise book.undecided(sheets, "--sheet")
        return instance_from(below_header(book.grid(sheets[0])), options)
    text = source.text(options.encoding)
    if is_json(text):
        return instance_from(*json_sheet(source.name, parse_json(source.name, text), options))
    if is_benchmark(text):
        table, columns = benchmark_sheet(source.name, text)
        return instance_from(table, options, columns)
    return instance_from(below_header(text_grid(source.name, text, header_score)), options)


def instance_csv(instance: Instance) -> str:
    """The instance in the standard layout."""

    def number(ticks: int) -> str:
        return str(ticks) if instance.scale == 1 else decimal_text(instance.units(ticks))

    columns = (
        instance.jobs,
        instance.release_min.tolist(),
        instance.release_max.tolist(),
        instance.processing.tolist(),
    )
    rows = (
        [job, number(lo), number(hi), *(number(time) if time else "" for time in times)]
        for job, lo, hi, times in zip(*columns, strict=True)
    )
    return csv_text([["job", "release_min", "release_max", *instance.machines], *rows])
