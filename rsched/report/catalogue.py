"""The tables by name."""

from rsched.experiment.results import Results
from rsched.report.claims import claims_table
from rsched.report.paper_tables import paper_table
from rsched.report.run_tables import grid_tables, runs_table
from rsched.report.summary import summary_tables
from rsched.report.table import Table


def tables_named(results: Results, name: str, *, with_published: bool = False) -> list[Table]:
    """The tables for "1" to "6", "runs", "grid", "summary" or "claims"."""
    if name.isdigit():
        return [paper_table(results, int(name), with_published=with_published)]
    if name in ("runs", "claims"):
        return [runs_table(results) if name == "runs" else claims_table(results)]
    return grid_tables(results) if name == "grid" else summary_tables(results)
