"""Runs whose values the tests choose."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

from rsched.experiment.results import Results
from rsched.report.catalogue import tables_named
from rsched.report.paper import published
from rsched.report.rendering import render


def results(frame):
    defaults = {"replication": 1, "objective": "relaxed", "status": "feasible", "generated": True, "seconds": 1.0}
    defaults |= {"lower_bound": math.nan, "regret_lower": math.nan}
    frame = pd.DataFrame(frame)
    frame = frame.assign(**{name: value for name, value in defaults.items() if name not in frame})
    return Results(Path("out"), "c.yaml", frame.assign(label=frame["algorithm"], relaxed_regret=frame["value"]))


def as_published(replications=1, change=lambda frame: frame):
    """The paper's own values as if they were runs, with a little noise if replicated."""
    key = ["dataset", "m", "n", "algorithm"]
    regrets, times = (part.drop_duplicates(key) for _, part in published().groupby("measure"))
    one = regrets.merge(times[[*key, "value"]].rename(columns={"value": "seconds"}), how="left")
    frame = pd.concat([one.assign(replication=k + 1) for k in range(replications)], ignore_index=True)
    noise = np.random.default_rng(0).normal(1, 0.01 * (replications > 1), (2, len(frame)))
    return results(change(frame.assign(value=frame["value"] * noise[0], seconds=frame["seconds"] * noise[1])))


def text(found, name, form="markdown", **options):
    return render(tables_named(found, name, **options), form)


def grid_of(markdown):
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in markdown.splitlines() if line.startswith("|")]


def both_readings(frame, pr=1.0, pre=1.0):
    """The runs, and as the pseudocode's those of PR and PRE times a factor."""
    twins = [
        frame[frame["algorithm"] == name].assign(algorithm=f"{name}-pseudocode", value=frame["value"] * factor)
        for name, factor in (("pr", pr), ("pre", pre))
    ]
    return pd.concat([frame, *twins], ignore_index=True)
