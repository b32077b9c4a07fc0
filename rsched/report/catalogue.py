"""The tables by name."""

from rsched.experiment.results import Results
from rsched.formats.best_known import BestKnown
from rsched.report.agreement import agreement_tables
from rsched.report.claims import claims_table
from rsched.report.paper_tables import paper_tables
from rsched.report.run_tables import grid_tables, runs_table
from rsched.report.summary import summary_tables
from rsched.report.table import Table


def tables_named(
    results: Results, name: str, *, with_published: bool = False, best_known: BestKnown | None = None
) -> list[Table]:
    """The tables of a name that `rsched table` takes. There are none where the paper's cells have no runs."""
    if name.isdigit():
        return paper_tables(results, int(name), with_published=with_published)
    if name == "summary":
        return summary_tables(results, best_known)
    if name in ("runs", "claims"):
        return [runs_table(results) if name == "runs" else claims_table(results)]
    return grid_tables(results) if name == "grid" else agreement_tables(results)
