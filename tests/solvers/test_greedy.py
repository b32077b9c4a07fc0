"""The paper's algorithms, under both readings of their ties."""

from dataclasses import replace

import pytest

import rsched
from rsched.experiment.shops import SHOPS
from tests.literal import Paper
from tests.support import DATA, GOLDEN, GREEDIES, golden, random_instance, rows_of


@pytest.mark.parametrize("name", GREEDIES)
@pytest.mark.parametrize("path", GOLDEN, ids=lambda path: path.stem)
def test_golden_schedules(path, name):
    result, expected = rsched.solve(rsched.read(path), name), golden(path)[name]
    assert result.plan == expected["schedule"]
    assert result.value == pytest.approx(expected["relaxed_regret"])


@pytest.mark.parametrize("row", rows_of((DATA / "robust/reference.csv").read_text()), ids=lambda row: row["instance"])
def test_reference_values(row):
    instance = rsched.read(DATA / "robust" / row["instance"])
    for name in ("pm", "pr", "pre"):
        assert rsched.solve(instance, name).value == pytest.approx(float(row[name]))


@pytest.mark.parametrize("seed", range(200))
def test_schedules_match_the_literal_transcription(seed):
    instance = random_instance(seed)
    paper = Paper.of(instance)
    for name in GREEDIES:
        assert list(map(list, rsched.solve(instance, name).schedule.sequences)) == paper.greedy(name), name


@pytest.mark.parametrize("family", ["types", "eligible", "unrelated"])
@pytest.mark.parametrize("name", ["pr", "pre"])
def test_the_readings_part_where_ties_abound_and_each_stays_literal(name, family):
    shop, differences = replace(SHOPS[family], processing=(1, 4), window=6), 0
    for seed in range(15):
        instance = shop.instance(seed, 1, 4, 14)
        text, pseudocode = (rsched.solve(instance, rule) for rule in (name, f"{name}-pseudocode"))
        for result in (text, pseudocode):
            assert list(map(list, result.schedule.sequences)) == Paper.of(instance).greedy(result.algorithm)
        differences += text.schedule != pseudocode.schedule
    assert differences


@pytest.mark.parametrize("name", ["pre", "pre-pseudocode"])
def test_sums_of_gaps_do_not_overflow(name):
    # Forty tied jobs, whose gaps add up to more than 2^63 ticks.
    instance = rsched.Instance.from_arrays([0] * 40, [0.000001] * 40, [[14_000_000_000] * 2] * 20 + [[1, 2]] * 20)
    long = rsched.Instance.from_arrays([0] * 40, [0.000001] * 40, [[28_000_000_000]] * 40)
    for case in (instance, long):
        in_ticks = Paper(case.release_min.tolist(), case.release_max.tolist(), case.processing.tolist())
        assert list(map(list, rsched.solve(case, name).schedule.sequences)) == in_ticks.greedy(name)
