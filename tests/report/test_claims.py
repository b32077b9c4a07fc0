"""`table claims` and `table agreement`."""

import numpy as np
import pytest

from tests.report.chosen_runs import as_published, both_readings, results, text
from tests.support import rows_of


def verdicts(found, column="verdict"):
    return {row["claim"]: row[column] for row in rows_of(text(found, "claims", "csv"))}


def test_verdicts_follow_the_data():
    assert set(verdicts(as_published(5)).values()) == {"supported", "no data"}
    swapped = verdicts(
        as_published(5, lambda f: f.assign(algorithm=f["algorithm"].replace({"pr": "pre", "pre": "pr"})))
    )
    assert swapped["PRE is best overall"] == swapped["PRE is far better than PR"] == "contradicted"
    assert swapped["PM worsens with density"] == "supported"
    noise = as_published(5, lambda f: f.assign(value=np.random.default_rng(1).random(len(f))))
    assert verdicts(noise)["PM worsens with density"] == "inconclusive"
    assert verdicts(as_published())["PRE is best overall"] == "needs replications"


def test_each_reading_gets_its_own_verdict():
    found = as_published(5, lambda f: both_readings(f, pr=0.2))
    first, second = verdicts(found), verdicts(found, "verdict_pseudocode")
    assert first == verdicts(as_published(5))
    assert second["PRE is best overall"] == second["PRE is far better than PR"] == "contradicted"
    assert second["PR beats PM on dense cells"] == "supported"
    assert second["PM worsens with density"] == second["Myopic PR is no better than PR"] == ""
    assert verdicts(as_published(5), "verdict_pseudocode")["PRE is best overall"] == "no data"


def test_agreement_gives_the_distance_from_the_paper_and_that_of_chance():
    cell = {"dataset": "DS1", "m": 5, "replication": [1, 2, 1, 2, 1], "algorithm": "pr-pseudocode"}
    found = results(cell | {"n": [50, 50, 100, 100, 7], "value": [90.0, 94, 130, 140, 0]})  # published: 95 and 130.4
    (row,) = rows_of(text(found, "agreement", "csv"))
    expected = {"cells": 2, "published": 112.7, "mean": 113.5, "distance": (3 + 4.6) / 2, "by_chance": (4 + 10) / 2}
    assert {key: float(row[key]) for key in expected} == pytest.approx(expected)
