"""Reading an instance in whatever form it comes, and writing one as CSV."""

import os
from collections.abc import Callable
from inspect import signature
from typing import TYPE_CHECKING, Any, ParamSpec, Protocol

from rsched.errors import InputError
from rsched.formats.cells.grid import frame_grid
from rsched.formats.cells.json_text import is_json, parse_json
from rsched.formats.cells.text import text_grid
from rsched.formats.cells.workbook import Workbook
from rsched.formats.jobs.pipeline import instance_from
from rsched.formats.jobs.sources.benchmark import benchmark_layout, benchmark_table, without_sizes
from rsched.formats.jobs.sources.grid import header_score, table_of
from rsched.formats.jobs.sources.json_jobs import json_table
from rsched.formats.jobs.sources.sheets import workbook_table
from rsched.formats.jobs.table import JobTable
from rsched.formats.options import OPTIONS, ReadOptions
from rsched.formats.options_file import read_options
from rsched.formats.source import PathLike, Source
from rsched.formats.tried_advice import with_tried_advice
from rsched.formats.writing import csv_text
from rsched.model.instance import Instance
from rsched.model.ticks import decimal_text

if TYPE_CHECKING:
    import pandas as pd


P = ParamSpec("P")


class _Read(Protocol[P]):
    def __call__(self, source: "PathLike | pd.DataFrame", *args: P.args, **options: P.kwargs) -> Instance: ...


def _with_keywords_of(declared: Callable[P, ReadOptions]) -> Callable[[Any], _Read[P]]:
    """Give a function the options as its keywords, for type checkers and for `help`."""

    def decorate(function: Any) -> _Read[P]:
        own, keywords = signature(function), signature(declared).parameters
        function.__signature__ = own.replace(parameters=[own.parameters["source"], *(keywords[k] for k in OPTIONS)])
        function.__doc__ = f"{function.__doc__}" + "".join(f"{k}\n        {o.help}\n    " for k, o in OPTIONS.items())
        return function

    return decorate


@_with_keywords_of(ReadOptions)
def read(source: "PathLike | pd.DataFrame", **options: Any) -> Instance:
    """Read an instance from a file (CSV, TSV, a workbook, JSON or a benchmark layout), '-' or a DataFrame.

    The form is told by the content. Faults raise an `InputError`; notes go to the logger "rsched". The keywords are the
    options of the command line. Several names are a list, and `count` and `busy_until` also take a dict by machine.

    Parameters
    ----------
    """
    signature(read).bind(source, **options)  # a TypeError for an unknown keyword
    return read_with(source, read_options(options))


def read_with(source: "PathLike | pd.DataFrame", options: ReadOptions) -> Instance:
    """`read`, with the options as one object."""
    if isinstance(source, str | os.PathLike):
        return parse_instance(Source.open(source), options)
    if not hasattr(source, "itertuples"):
        raise InputError(f"expected a path or a DataFrame, not a {type(source).__name__}")
    return with_tried_advice(lambda given: instance_from(table_of(frame_grid(source), given), given), options)


def parse_instance(source: Source, options: ReadOptions) -> Instance:
    """The instance in a file's content."""
    return with_tried_advice(lambda given: instance_from(_table(source, given), given), options)


def _table(source: Source, options: ReadOptions) -> JobTable:
    if source.is_workbook:
        return workbook_table(Workbook(source), options)
    text = source.text(options.encoding)
    if is_json(text):
        return json_table(source.name, parse_json(source.name, text), options)
    if layout := benchmark_layout(text, options):
        return benchmark_table(source.name, text, layout, options)
    text = without_sizes(text) if options.layout or options.duration else text
    return table_of(text_grid(source.name, text, header_score(options)), options)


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
