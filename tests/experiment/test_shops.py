"""The six families of shop."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import rsched
from rsched.experiment.shops import SHOPS


def build(family, m=12, n=2000, **changes):
    return replace(SHOPS[family], **changes).instance(1, 1, m, n)


def test_identical_machines_share_the_base_time():
    times = build("identical").processing
    assert (times == times[:, :1]).all()
    assert (times.min(), times.max()) == (10, 120)


def test_related_machines_divide_it_by_a_speed():
    instance = build("related", m=40, decimals=3)
    ratios = instance.processing.max(axis=1, keepdims=True) / instance.processing
    assert np.ptp(ratios, axis=0).max() < 1e-3
    assert set(ratios[0].round(2)) == {1, 1.25, 1.5, 2, 2.5}


def test_three_types_take_turns_and_each_fails_about_one_job_in_four():
    instance = build("types", processing=(100, 100))
    assert (instance.processing == np.tile(instance.processing[:, :3], 4)).all()
    assert (instance.shortest.min(), instance.processing.max()) == (70, 140)
    assert 1 - instance.eligible.mean() == pytest.approx(0.25, abs=0.02)


def test_eligible_jobs_take_one_time_on_a_few_machines():
    instance = build("eligible")
    assert (instance.processing.max(axis=1) == instance.shortest).all()
    assert set(instance.eligible.sum(axis=1)) == {1, 2, 3, 4, 5, 6}
    assert instance.eligible.mean(axis=0) == pytest.approx([3.5 / 12] * 12, abs=0.04)


def test_correlated_times_differ_by_little_and_unrelated_ones_are_independent():
    assert np.ptp(build("correlated").processing, axis=1).max() == 15
    times = build("unrelated").processing
    assert (times.min(), times.max()) == (10, 120)
    assert np.abs(np.corrcoef(times.T) - np.eye(12)).max() < 0.1


@pytest.mark.parametrize("family", SHOPS)
@pytest.mark.parametrize(("m", "load"), [(1, 0.8), (2, 0), (12, 0.3)])
def test_load_window_and_decimals(family, m, load):
    instance = build(family, m, load=load, window=50, decimals=2)
    work = 1 / (1 / instance.processing.sum(axis=0)).sum() if family == "related" else instance.shortest.sum() / m
    widths = instance.release_max - instance.release_min
    assert instance.scale == 100
    assert instance.release_min.max() == pytest.approx(load * work, rel=0.01)
    assert 4900 < widths.max() <= 5000
    assert (widths <= 1250).mean() == pytest.approx(0.5 + 0.5 / 4, abs=0.04)


@pytest.mark.parametrize("family", [family for family in SHOPS if family != "eligible"])
def test_a_job_keeps_its_times_at_every_size(family):
    assert (build(family, 4, 30).processing == build(family, 9, 70).processing[:30, :4]).all()


def test_generate_writes_the_cells_and_a_seed_always_gives_the_same(cli, write):
    cli("generate", write("c.yaml", f"grids: [{{m: 5, n: 20, datasets: {list(SHOPS)}, algorithms: pm}}]"))
    digests = {path.name: rsched.read(path).digest for path in Path("instances").iterdir()}
    assert digests == {f"{name}-m5-n20.csv": shop.instance(2021, 1, 5, 20).digest for name, shop in SHOPS.items()}
    # Stores remember an instance by its recipe, so a change here needs a new _GENERATOR.
    assert "".join(digest[:4] for _, digest in sorted(digests.items())) == "50f0315c6d6a8f208152e114"
