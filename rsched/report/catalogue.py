"""The tables by name."""

from rsched.experiment.results import Results
from rsched.formats.best_known import BestKnown
from rsched.report.agreement import agreement_tables
from rsched.report.claims import claims_table
from rsched.report.paper import paper_data_by_level
from rsched.report.paper_tables import paper_table
from rsched.report.run_tables import grid_tables, runs_table
from rsched.report.summary import summary_tables
from rsched.report.table import ReportTable


def tables_named(
    results: Results,
    name: str,
    *,
    with_published: bool = False,
    best_known: BestKnown | None = None,
    against: str | None = None,
    even_empty: bool = False,
) -> list[ReportTable]:
    """The tables of a name that `rsched table` takes. One of the paper's needs a stored cell, unless `even_empty`."""
    match name:
        case "runs":
            return [runs_table(results)]
        case "grid":
            return grid_tables(results)
        case "summary":
            return summary_tables(results, best_known, against)
    return [
        table.at_levels(levels)
        for levels, part in paper_data_by_level(results)
        for table in _about_the_paper(part, name, with_published=with_published, even_empty=even_empty)
    ]


def has_values(table: ReportTable) -> bool:
    """Whether any run with a result stands behind the table."""
    counts = table.data.filter(["runs", "replications"])
    return counts.empty or bool(counts.any(axis=None))


def _about_the_paper(results: Results, name: str, *, with_published: bool, even_empty: bool) -> list[ReportTable]:
    match name:
        case "claims":
            return [claims_table(results)]
        case "agreement":
            return agreement_tables(results)
    table = paper_table(results, int(name), with_published=with_published)
    return [table] if even_empty or table.data[["runs", "failed"]].any(axis=None) else []
