"""`table claims`: the empirical claims of the paper's Section 5, each turned into a number and tested."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from rsched.experiment.results import Results
from rsched.report.cells import CELL, paper_runs, published, status_notes
from rsched.report.statistics import mean_interval
from rsched.report.table import Table, fixed

SPARSE, DENSE = 15, 50  # jobs a machine
_ALGORITHMS = ["pm", "pr", "pre", "pr-myopic", "pre-myopic"]
_THREE = _ALGORITHMS[:3]


@dataclass(frozen=True)
class Claim:
    """A claim holds if its effect lies between `least` and `most`.

    `effect` maps a table, with one row an instance and one column an algorithm, to a value a replication.
    """

    text: str
    measure: str
    effect: Callable[[pd.DataFrame], pd.Series]
    least: float = 0
    most: float = math.inf
    column: str = "relaxed_regret"

    def verdict(self, low: float, high: float) -> str:
        """Judge the claim by an interval for its effect."""
        if self.least < low and high < self.most:
            return "supported"
        return "contradicted" if high < self.least or low > self.most else "inconclusive"


def _level(table: pd.DataFrame | pd.Series, name: str) -> pd.Index:
    return table.index.get_level_values(name)


def _density(table: pd.DataFrame | pd.Series) -> pd.Series:
    return pd.Series(_level(table, "n") / _level(table, "m"), table.index)


def _mean(values: pd.Series) -> pd.Series:
    return values.groupby(level="replication").mean()


def _ratio(table: pd.DataFrame, above: str, below: str) -> pd.Series:
    shared = table[[above, below]].dropna()
    return _mean(shared[above]) / _mean(shared[below])


def _slope(values: pd.Series) -> pd.Series:
    """Of the least-squares line against jobs a machine, in each replication."""
    values = values.dropna()
    x = _density(values)
    x -= x.groupby(level="replication").transform("mean")
    return _mean(x * values) / _mean(x * x)


def _lead(table: pd.DataFrame, name: str, rivals: list[str]) -> pd.Series:
    """How far an algorithm is below the rival with the lowest mean over all replications."""
    shared = table[[name, *rivals]].dropna()
    return _mean(shared[min(rivals, key=lambda rival: shared[rival].mean())] - shared[name])


def _between_datasets(values: pd.Series) -> pd.DataFrame:
    return values.unstack("dataset").reindex(columns=["DS1", "DS2"]).dropna()


def _pm_best_more_on_ds2(table: pd.DataFrame) -> pd.Series:
    shared = table[_THREE].dropna()
    share = _between_datasets(100.0 * (shared["pm"] <= shared.min(axis=1)))
    return _mean(share["DS2"] - share["DS1"])


def _myopic_loss(name: str, *, at_five: bool = True) -> Callable[[pd.DataFrame], pd.Series]:
    return lambda t: _mean((t[f"{name}-myopic"] - t[name])[(_level(t, "m") == 5) == at_five])


CLAIMS = (
    Claim("PRE is best overall", "the better of PM and PR − PRE", lambda t: _lead(t, "pre", ["pm", "pr"])),
    Claim("PRE is far better than PR", "PR ÷ PRE", lambda t: _ratio(t, "pr", "pre"), least=1.25),
    Claim("PM worsens with density", "PM's slope on n/m", lambda t: _slope(t["pm"])),
    Claim("PM falls behind as density grows", "slope of PM − PRE on n/m", lambda t: _slope(t["pm"] - t["pre"])),
    Claim(
        "PM is competitive on sparse cells", f"PM − the better of PR and PRE, n/m ≤ {SPARSE}",
        lambda t: -_lead(t[_density(t) <= SPARSE], "pm", ["pr", "pre"]), least=-math.inf, most=5,
    ),
    Claim(
        "PR beats PM on dense cells", f"PM − PR, n/m ≥ {DENSE}",
        lambda t: _lead(t[_density(t) >= DENSE], "pr", ["pm"]),
    ),
    Claim("PM is best more often on DS2", "% of cells where PM is best, DS2 − DS1", _pm_best_more_on_ds2),
    Claim("Myopic PR is no better than PR", "PR-myopic − PR, m = 5", _myopic_loss("pr")),
    Claim("Myopic PRE is no better than PRE", "PRE-myopic − PRE, m = 5", _myopic_loss("pre")),
    Claim("Myopic PR is no better for other m", "PR-myopic − PR, m ≠ 5", _myopic_loss("pr", at_five=False)),
    Claim("Myopic PRE is no better for other m", "PRE-myopic − PRE, m ≠ 5", _myopic_loss("pre", at_five=False)),
    Claim("PM is faster than PR", "time, PR ÷ PM", lambda t: _ratio(t, "pr", "pm"), least=1, column="seconds"),
    Claim("PRE is far slower than PR", "time, PRE ÷ PR", lambda t: _ratio(t, "pre", "pr"), least=10, column="seconds"),
    Claim(
        "Times are similar on DS1 and DS2", "time, DS2 ÷ DS1",
        lambda t: _ratio(_between_datasets(t[_THREE].sum(axis=1, skipna=False)), "DS2", "DS1"),
        least=0.8, most=1.25, column="seconds",
    ),
)  # fmt: skip


def claims_table(results: Results) -> Table:
    """Each claim's effect in our runs and in the published tables, and the verdict of our interval."""
    theirs = published().assign(replication=1).drop_duplicates([*CELL, "algorithm", "measure"])
    columns = ("relaxed_regret", "seconds")
    ours = {column: _wide(paper_runs(results), column) for column in columns}
    paper = {column: _wide(theirs[theirs["measure"] == column], "value") for column in columns}
    records = []
    for claim in CLAIMS:
        effects = claim.effect(ours[claim.column]).replace([math.inf, -math.inf], math.nan).dropna()
        mean, half = mean_interval(effects)
        verdict = claim.verdict(mean - half, mean + half) if len(effects) > 1 else "needs replications"
        records.append({
            "claim": claim.text, "measure": claim.measure, "holds_if": _condition(claim),
            "published": claim.effect(paper[claim.column]).mean(), "effect": mean, "low": mean - half,
            "high": mean + half, "replications": len(effects), "verdict": verdict if len(effects) else "no data",
        })  # fmt: skip
    data = pd.DataFrame(records)
    rows = [
        [r.claim, r.measure, r.holds_if, fixed(r.published, 2), fixed(r.effect, 2),
         "–" if math.isnan(r.low) else f"{fixed(r.low, 2)} to {fixed(r.high, 2)}", r.verdict]
        for r in data.itertuples()
    ]  # fmt: skip
    notes = [
        f"An effect is measured once in each replication ({data['replications'].max()} here), on relaxed regrets "
        "unless it says time. A claim is supported if the 95% Student interval of the mean meets its condition "
        "throughout, and contradicted if it does nowhere. The conditions are our reading of the paper's words.",
        "Published: the same measure on the paper's Tables 1–6.",
        *status_notes(results),
    ]
    titles = ("claim", "measure", "holds if", "published", "ours", "95% interval", "verdict")
    return Table("claims", "The paper's claims, tested", [("", title) for title in titles], rows, data, notes, 3)


def _wide(runs: pd.DataFrame, column: str) -> pd.DataFrame:
    wide = runs.set_index([*CELL, "replication", "algorithm"])[column].unstack()
    return wide.reindex(columns=_ALGORITHMS).astype(float)


def _condition(claim: Claim) -> str:
    if math.isinf(claim.most):
        return f"above {claim.least:g}"
    return f"below {claim.most:g}" if math.isinf(claim.least) else f"{claim.least:g} to {claim.most:g}"
