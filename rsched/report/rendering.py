"""Tables as a document in Markdown, LaTeX or CSV."""

import re
from collections import Counter
from collections.abc import Sequence

import pandas as pd
from tabulate import tabulate

from rsched.formats.writing import csv_text
from rsched.report.latex import latex_table
from rsched.report.table import ReportTable, exact_text, note_text

EXTENSIONS = {"markdown": "md", "latex": "tex", "csv": "csv"}


def render(tables: Sequence[ReportTable], form: str, study: str = "") -> str:
    """The tables as one document. As CSV, several are stacked under the columns of them all.

    The study's name goes into LaTeX labels, so that one paper can hold the tables of several.
    """
    if form == "csv":
        data = pd.concat([table.data.astype(object) for table in tables], ignore_index=True)
        rows = ([exact_text(cell) for cell in row] for row in data.itertuples(index=False, name=None))
        return csv_text([list(data.columns), *rows])
    if form == "markdown":
        return "\n".join(map(_markdown, tables))
    seen, texts = Counter[str](), []
    for table in tables:
        label = "-".join(re.findall("[A-Za-z0-9]+", f"{study} {table.name} {table.key}"))
        seen[label] += 1
        texts.append(latex_table(table, f"tab:{label}" if seen[label] == 1 else f"tab:{label}-{seen[label]}"))
    return "\n".join(texts)


def _markdown(table: ReportTable) -> str:
    sides = ["left" if k < table.text_columns else "right" for k in range(len(table.columns))]
    grid = tabulate(
        table.texts(_escaped, table.marked, "**{}**"),
        headers=[_escaped(f"{group}: {title}" if group else title) for group, title in table.columns],
        tablefmt="pipe",
        colalign=sides if table.rows else None,
        disable_numparse=True,  # or 40.0 would lose its decimal
    )
    notes = [note_text(note, _escaped) for note in (*table.marked_note, *table.notes)]
    return "\n\n".join([f"**{_escaped(table.caption)}**", grid, *notes]) + "\n"


def _escaped(text: str) -> str:
    # An underscore inside a word, and a bracket that opens no link, are plain text already.
    special = r"[\\|*`$~]|<(?=\S)|&(?=\S*;)|\](?=[(\[])|(?<![^\W_])_|_(?![^\W_])"
    return re.sub(special, r"\\\g<0>", " ".join(text.splitlines()))
