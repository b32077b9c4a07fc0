"""A table as LaTeX that fits the page of a plain article.

A wide table gets smaller type. One that is too wide even so is cut into parts, and its longest cells are wrapped.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from rsched.report.latex_text import escaped, width
from rsched.report.table import ReportTable, note_text


class _Size(NamedTuple):
    """A size of type: its commands, and in its own em, a line's length and the space around a column."""

    commands: str
    line: float
    padding: float


_SIZES = (
    _Size("", 34.5, 1.2),
    _Size(r"\footnotesize\setlength{\tabcolsep}{4pt}", 39.0, 1.0),
    _Size(r"\scriptsize\setlength{\tabcolsep}{3pt}", 43.0, 0.8),
)
_SMALLEST = _SIZES[-1]
_BOLD = 1.15  # how much wider bold type is
_WIDEST_COLUMN = 18.0  # em; in a table that does not fit, a wider one is wrapped
_WIDEST_KEYS = 21.0  # em; if the columns that identify a row take more, the parts number their rows instead
_MOST_LINES = 45  # past which a table must break across pages


def latex_table(table: ReportTable, label: str) -> str:
    """The table with its caption, label and notes."""
    if _span(_widths(table), _SIZES[0]) > _SIZES[0].line:
        table = replace(table, columns=[(group, _in_two_lines(title)) for group, title in table.columns])
    widths = _widths(table)
    size = next((size for size in _SIZES if _span(widths, size) <= size.line), None)
    if size:
        return _part(table, label, size, [])
    if _span([min(one, _WIDEST_COLUMN) for one in widths[: table.key_columns]], _SMALLEST) > _WIDEST_KEYS:
        table = _numbered(table)
    parts, texts = _parts(table), []
    for number, columns in enumerate(parts, 1):
        part = _with_columns(table, columns)
        if len(parts) > 1:
            notes = table.notes if number == len(parts) else ()
            part = replace(part, caption=f"{table.caption} (part {number} of {len(parts)})", notes=notes)
        wrapped = [k for k, one in enumerate(_widths(part)) if one > _WIDEST_COLUMN]
        texts.append(_part(part, label if number == 1 else f"{label}-part{number}", _SMALLEST, wrapped))
    return "\n".join(texts)


def _in_two_lines(title: str) -> str:
    """Broken at the space that leaves it narrowest, if it has one."""
    words = title.split()
    halves = [(" ".join(words[:k]), " ".join(words[k:])) for k in range(1, len(words))]
    return "\n".join(min(halves, key=lambda lines: max(map(width, lines)), default=[title]))


def _title(title: str, side: str) -> str:
    lines = r"\\".join(map(escaped, title.split("\n")))
    return f"\\shortstack[{side}]{{{lines}}}" if "\n" in title else lines


def _widths(table: ReportTable) -> list[float]:
    widths = [max(map(width, title.split("\n"))) for _, title in table.columns]
    for k, cells in enumerate(zip(*table.rows, strict=True)):
        widths[k] = max(widths[k], *map(width, set(cells)))
    for row, k in table.best:
        widths[k] = max(widths[k], _BOLD * width(table.rows[row][k]))
    return widths


def _span(widths: Sequence[float], size: _Size) -> float:
    return sum(widths) + len(widths) * size.padding


def _numbered(table: ReportTable) -> ReportTable:
    return replace(
        table,
        columns=[("", "row"), *table.columns],
        rows=[[str(number), *row] for number, row in enumerate(table.rows, 1)],
        best=[(row, k + 1) for row, k in table.best],
        text_columns=table.text_columns + 1,
        key_columns=1,
    )


def _parts(table: ReportTable) -> list[list[int]]:
    """The columns of each part. A group of columns stays together if it can."""
    widths = [min(one, _WIDEST_COLUMN) for one in _widths(table)]
    keys = list(range(table.key_columns))

    def fits(columns: list[int]) -> bool:
        return _span([widths[k] for k in columns], _SMALLEST) <= _SMALLEST.line

    blocks: list[list[int]] = []
    for group, members in groupby(range(len(keys), len(widths)), key=lambda k: table.columns[k][0]):
        columns = list(members)
        blocks += [columns] if group and fits(keys + columns) else [[k] for k in columns]
    parts = [keys]
    for block in blocks:
        if not fits(parts[-1] + block):
            parts.append(keys)
        parts[-1] = parts[-1] + block
    return parts


def _with_columns(table: ReportTable, columns: list[int]) -> ReportTable:
    return replace(
        table,
        columns=[table.columns[k] for k in columns],
        rows=[[row[k] for k in columns] for row in table.rows],
        best=[(row, columns.index(k)) for row, k in table.best if k in columns],
        text_columns=sum(k < table.text_columns for k in columns),
    )


def _part(table: ReportTable, label: str, size: _Size, wrapped: list[int]) -> str:
    cells = table.texts(escaped, table.best, "\\textbf{{{}}}")
    layout = ["l" if k < table.text_columns else "r" for k in range(len(table.columns))]
    titles = [_title(title, side) for (_, title), side in zip(table.columns, layout, strict=True)]
    for k in wrapped:
        layout[k] = f"p{{{_WIDEST_COLUMN:g}em}}"
        titles[k] = _wrapping(table.columns[k][1])
        for texts, row in zip(cells, table.rows, strict=True):
            texts[k] = _wrapping(row[k])
    head = [r"\toprule", *_group_lines(table), _line(titles), r"\midrule"]
    body = [*map(_line, cells), r"\bottomrule"]
    caption = escaped(re.sub(r"^Table \d\. ", "", table.caption))  # LaTeX numbers it
    caption = f"\\caption{{{caption}}}\\label{{{label}}}"
    remarks = ["Bold: the best of the values compared.", *table.notes] if table.best else table.notes
    notes = [f"\\par\\smallskip{{\\footnotesize {note_text(note, escaped, escaped)}\\par}}" for note in remarks]
    heights = (max([1, *(math.ceil(width(row[k]) / _WIDEST_COLUMN) for k in wrapped)]) for row in table.rows)
    if sum(heights) > _MOST_LINES:
        lines = [
            r"% Needs \usepackage{booktabs,longtable}",
            f"{{{size.commands}\\begin{{longtable}}{{{''.join(layout)}}}",
            _line([caption]),  # in the first page's head alone, or each page would define its label again
            *head,
            r"\endfirsthead",
            *head,
            r"\endhead",
            *body,
            r"\end{longtable}}",
            *notes,
        ]
    else:
        lines = [
            r"% Needs \usepackage{booktabs}",
            r"\begin{table}[htbp]",
            r"\centering",
            caption,
            f"\\smallskip\\sbox0{{{size.commands}\\begin{{tabular}}{{{''.join(layout)}}}",
            *head,
            *body,
            r"\end{tabular}}",
            r"% With graphicx loaded, a table wider than the page is shrunk to fit.",
            r"\ifdim\wd0>\linewidth\ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi",
            r"\usebox0",
            *notes,
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"


def _wrapping(text: str) -> str:
    """A cell whose lines may break after any sign, and inside a long word."""
    pieces = re.findall(r"\w{1,16}\W?|\W", text)
    return r"\rightskip=0pt plus 1fil\relax " + r"\allowbreak{}".join(map(escaped, pieces)) if text else ""


def _group_lines(table: ReportTable) -> list[str]:
    if not any(group for group, _ in table.columns):
        return []
    spans, rules, last = [], "", 0
    for group, members in groupby(group for group, _ in table.columns):
        first = last + 1
        last += len(list(members))
        spans.append(f"\\multicolumn{{{last - first + 1}}}{{c}}{{{escaped(group)}}}")
        rules += f"\\cmidrule(lr){{{first}-{last}}}" if group else ""
    return [_line(spans), rules]


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"
