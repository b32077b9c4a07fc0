"""`table summary`, and its statistics."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rsched import InputError
from rsched.report import statistics
from rsched.report.comparison import by_measure, select
from rsched.report.statistics import holm, wilcoxon
from tests.report.chosen_runs import grid_of, results, text
from tests.support import rows_of


def test_summary_compares_on_shared_instances_with_the_replication_as_the_unit():
    records = [
        {"dataset": "D", "m": 2, "n": n, "replication": r, "algorithm": name, "value": n + r * (name == "b") * 1.0}
        for n, r, name in product((10, 20, 30), range(1, 7), "ab")
        if (n, name) != (30, "b")
    ]
    rows = rows_of(text(results(records), "summary", "csv"))
    a, b, test = (row for row in rows if row["instances"] == "12")
    assert (a["mean"], a["wins"], b["mean"], b["wins"]) == ("15", "12", "18.5", "0")
    # Six replications, all of one sign: twelve pairs would give a far smaller p.
    assert (float(test["difference"]), float(test["p"])) == (-3.5, 2 / 2**6)


def test_replications_of_one_file_are_no_evidence():
    records = [
        {"replication": r, "algorithm": name, "value": v}
        for r in range(1, 9)
        for name, v in (("n", 0.009), ("m", 0.01))
    ]
    printed = text(results(pd.DataFrame(records).assign(dataset="a.csv", m=2, n=2, generated=False)), "summary")
    assert "on 1 shared instance*" in printed
    assert "Paired" not in printed
    assert grid_of(printed)[2][:3] == ["n", "0.00900", "1"]


@pytest.mark.parametrize("name", ["grid", "summary"])
def test_a_regret_that_is_only_bracketed_is_flagged(name):
    cell = {"dataset": "D", "m": 2, "n": [5, 6], "algorithm": "a", "objective": "regret"}
    printed = text(results(cell | {"value": [9.0, 7.0], "regret_lower": [6.0, 7.0]}), name)
    assert "In 1 run the regret is the upper end of an interval, 3 wide" in printed


@pytest.mark.parametrize("seed", range(30))
def test_wilcoxon_is_the_exact_sign_flip_test_with_ties_and_zeros(seed):
    rng = np.random.default_rng(seed)
    differences = rng.integers(-3 - seed % 3 * 50, 6 + seed % 3 * 50, rng.integers(1, 13)) / 10
    nonzero = differences[differences != 0]
    ranks = stats.rankdata(np.abs(nonzero))
    lead = ranks @ np.sign(nonzero)
    as_extreme = np.mean([abs(ranks @ signs) >= abs(lead) for signs in product((-1, 1), repeat=len(ranks))])
    noisy = differences + rng.normal(0, 1e-13, len(differences))
    assert wilcoxon(noisy) == (pytest.approx(as_extreme), (nonzero < 0).sum(), (nonzero > 0).sum(), np.sign(lead))


def test_equal_differences_give_the_sign_test():
    assert wilcoxon([1] * 11 + [-1] * 3).p == pytest.approx(2 * (1 + 14 + 91 + 364) / 2**14)
    assert wilcoxon([1] * 70 + [-1] * 50).p == pytest.approx(stats.binomtest(50, 120).pvalue)
    assert wilcoxon([0, 0, 1e-14]) == (1, 0, 0, 0)


def test_the_normal_curve_takes_over_where_it_agrees(monkeypatch):
    differences = np.random.default_rng(3).integers(-20, 24, statistics.MOST_EXACT)
    exact = wilcoxon(differences).p
    monkeypatch.setattr(statistics, "MOST_EXACT", 0)
    assert 0.001 < exact < 0.1
    assert wilcoxon(differences).p == pytest.approx(exact, rel=0.03)


def test_holm_steps_down():
    assert holm([0.01, 0.04, 0.03, 0.6]) == pytest.approx([0.04, 0.09, 0.09, 0.6])


def files(**values):
    records = [{"dataset": f"{k}.csv", "algorithm": a, "value": v} for a in values for k, v in enumerate(values[a])]
    return results(pd.DataFrame(records).assign(m=2, n=2, generated=False))


@pytest.mark.parametrize("order", [["often", "rarely"], ["rarely", "often"]])
def test_the_winner_is_that_of_the_test_and_a_contrary_mean_is_pointed_out(order):
    found = select(files(often=[10.0] * 19 + [1000], rarely=[11.0 + k for k in range(20)]), order)
    printed, (*_, test) = text(found, "summary"), rows_of(text(found, "summary", "csv"))
    assert grid_of(printed)[-1][-1] == test["better"] == "often"
    assert grid_of(printed)[-1][3] == ("19 : 1" if order[0] == "often" else "1 : 19")
    assert "often is better than rarely by ranks but has the worse mean" in printed


def test_no_winner_without_evidence_and_no_win_by_float_error():
    rows = grid_of(text(files(a=[0.1 + 0.2, 1, 2, 3], b=[0.3, 2, 3, 4]), "summary"))
    assert [row[2:4] for row in rows[2:4]] == [["4", "3"], ["1", "0"]]
    assert rows[-1][3:] == ["3 : 0", "0.25", "0.25", "not shown"]


def bracketed(**intervals):
    """Each algorithm has the same interval in each of eight replications."""
    records = [
        {"replication": r, "algorithm": name, "regret_lower": 1.0 * low + r, "value": 1.0 * high + r}
        for r, (name, (low, high)) in product(range(8), intervals.items())
    ]
    return results(pd.DataFrame(records).assign(dataset="D", m=2, n=2, objective="regret"))


@pytest.mark.parametrize(
    ("b", "wins", "sole_wins", "verdict"),
    [
        ((4, 9), 0, 0, ["0 : 0", "1", "1", "not shown"]),
        ((3, 5), 0, 0, ["0 : 0", "1", "1", "not shown"]),
        ((5, 9), 8, 0, ["0 : 0", "1", "1", "not shown"]),
        ((6, 9), 8, 8, ["8 : 0", "0.0078", "0.0078", "a"]),
    ],
)
def test_an_interval_that_overlaps_anothers_is_no_win(b, wins, sole_wins, verdict):
    found = bracketed(a=(3, 5), b=b)
    printed = text(found, "summary")
    rows = grid_of(printed)
    assert [row[2:4] for row in rows[2:4]] == [[str(wins), str(sole_wins)], ["0", "0"]]
    assert (rows[2][1][:2], rows[-1][3:]) == ("≤ ", verdict)
    assert "8 of a, 8 of b" in printed
    for name in ("summary", "grid"):
        assert text(found, name, "latex").count(r"\textbf") == bool(wins)
    assert grid_of(text(select(found, ["b", "a"]), "summary"))[-1][3:] == [verdict[0][::-1], *verdict[1:]]


def test_against_corrects_for_its_own_tests_and_a_hopeless_design_is_pointed_out():
    def printed(replications, **options):
        records = [
            {"replication": r, "algorithm": f"a{k}", "value": 1.0 * k} for r in range(replications) for k in range(8)
        ]
        return text(results(pd.DataFrame(records).assign(dataset="D", m=2, n=2)), "summary", **options)

    assert (
        "with 6 replications and 28 tests, whatever the results. That takes at least 11 replications, or 9"
        in printed(6)
    )
    for replications, options, is_enough in [
        (10, {}, 0),
        (11, {}, 1),
        (8, {"against": "A3"}, 0),
        (9, {"against": "a3"}, 1),
    ]:
        table = printed(replications, **options)
        assert ("No test can reach 5%" in table, "not shown" in table) == (not is_enough,) * 2
    tests = grid_of(printed(9, against="a3"))[12:]
    assert [row[:2] for row in tests] == [["a3", f"a{k}"] for k in range(8) if k != 3]
    assert {row[5] for row in tests} == {f"{7 * 2 / 2**9:.2g}"}
    assert "There is no test" in printed(1, against="a3")
    with pytest.raises(InputError, match="no runs of 'a33' to test against; did you mean 'a3'"):
        printed(6, against="a33")
    with pytest.raises(InputError, match="no runs of 'b' to test against among those of -a"):
        text(select(files(a=[1], b=[2]), ["a"]), "summary", against="b")


def test_a_measure_of_typical_days_has_no_columns_for_bounds():
    found = results({"dataset": "D", "m": 2, "n": 2, "algorithm": ["a", "b"], "value": 1.0, "mean_flow": [4.0, 3.0]})
    head, _, *rows = grid_of(text(by_measure(found, "mean_flow"), "summary"))
    assert head == ["algorithm", "mean", "wins", "sole wins", "mean seconds"]
    assert rows == [["a", "4.00", "0", "0", "1.000"], ["b", "3.00", "1", "1", "1.000"]]


def test_times_are_the_algorithms_own_and_seconds_keeps_its_meaning():
    cell = {"dataset": "DS1", "m": 5, "n": 50, "algorithm": ["pm"], "value": 1.0}
    found = results(cell | {"seconds": 0.84, "algorithm_seconds": 0.004})
    assert (grid_of(text(found, "summary"))[2][6], grid_of(text(found, "5"))[2][1]) == ("0.004", "4.0")
    (row,) = rows_of(text(found, "summary", "csv"))
    assert (row["seconds"], row["algorithm_seconds"]) == ("0.84", "0.004")


def test_the_best_of_repeats_that_are_intervals_is_an_interval_and_they_have_no_spread():
    runs = bracketed(a=(3, 5), b=(4, 9)).runs
    found = results(
        pd.concat([runs.assign(repeat=1), runs.assign(repeat=2, value=runs["value"] + 1)], ignore_index=True)
    )
    rows = grid_of(text(by_measure(found, "best"), "summary"))
    assert (rows[2][1][:6], rows[-1][3:]) == ("≤ 8.50", ["0 : 0", "1", "1", "not shown"])
    assert grid_of(text(found, "summary"))[2][-2:] == ["≤ 8.50", "–"]


def test_a_label_with_commas_can_be_chosen():
    found = files(**{"a (x=1, y=2)": [1], "b": [2]})
    assert select(found, ["b", "a (x=1", "y=2)"]).chosen == ("b", "a (x=1, y=2)")
