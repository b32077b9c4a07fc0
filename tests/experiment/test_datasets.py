"""Generated instances."""

import hashlib
import random
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import rsched
from rsched.experiment.datasets import BUILT_IN, Dataset, Generated
from rsched.experiment.draws import Draws
from tests.support import ROOT, content


def master(dataset, seed=1, replication=1):
    return Generated(dataset, seed, replication, dataset.machines, dataset.jobs).build()


def test_the_stream_is_splitmix64_in_plain_integers():
    state, expected = int.from_bytes(hashlib.sha256(b'[7, "x"]').digest()[:8], "big"), []
    for _ in range(6):
        z = state = (state + 0x9E3779B97F4A7C15) % 2**64
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        expected.append(((z ^ z >> 31) >> 11) / 2**53)
    draws = Draws(7, "x")
    assert [*draws.uniform(2), *draws.uniform(4)] == expected


def test_generate_gives_the_committed_masters_byte_for_byte(cli):
    cli("generate")
    assert len(list(Path("instances").iterdir())) == 116
    for name in ("ds1-m20-n500.csv", "ds2-m20-n500.csv"):
        assert Path("instances", name).read_bytes() == (ROOT / "instances" / name).read_bytes()
    small, large = (content(rsched.read(f"instances/ds2-m{m}-n{n}.csv")) for m, n in ((5, 50), (10, 450)))
    assert small == {job: large[job][:7] for job in small}


@pytest.mark.parametrize("dataset", BUILT_IN.values(), ids=BUILT_IN)
@pytest.mark.parametrize("n", [13, 50, 500])
def test_intervals_lie_in_evenly_filled_segments(dataset, n):
    instance, length = Generated(dataset, 3, 1, 20, n).build(), dataset.horizon // dataset.segments
    segment = instance.release_min // length
    assert (instance.release_min < instance.release_max).all()
    assert (instance.release_max <= (segment + 1) * length).all()
    assert min(Counter(segment)[k] for k in range(dataset.segments)) == n // dataset.segments
    assert (instance.processing.min(), instance.processing.max()) == (5, 50)


def test_redrawing_has_the_distribution_of_the_plain_loop():
    instance, rng, theirs = master(replace(BUILT_IN["DS1"], jobs=4000)), random.Random(0), []
    for average in instance.processing.mean(axis=1):
        lo, hi = 0, 99
        while hi > 15:
            lo = rng.randrange(15)
            hi = lo + max(1, round(average * rng.uniform(0.2, 5)))
        theirs.append((lo, hi - lo))
    ours = instance.release_min % 15, instance.release_max - instance.release_min
    for mine, plain in zip(ours, np.array(theirs).T, strict=True):
        assert stats.ks_2samp(mine, plain).pvalue > 0.01


def test_the_other_readings_differ_only_in_where_they_cut():
    free, by_horizon, by_segment = (
        master(replace(BUILT_IN["DS1"], intervals=name)) for name in ("unlimited", "cut-horizon", "cut-segment")
    )
    assert free.release_max.max() > 150
    assert (by_horizon.release_max == np.minimum(free.release_max, 150)).all()
    assert (by_segment.release_max == np.minimum(free.release_max, free.release_min // 15 * 15 + 15)).all()


def test_seeds_and_replications_give_different_masters():
    assert len({master(BUILT_IN["DS1"], seed, number).digest for seed in (1, 2) for number in (1, 2)}) == 4


def test_parameters_that_only_just_fit_end_and_those_that_cannot_are_refused():
    tight = Dataset("tight", horizon=100, segments=10, processing=(10, 10), offset=(1.0, 1000.0))
    assert (master(tight).release_max - master(tight).release_min == 10).all()
    with pytest.raises(rsched.InputError, match="no interval of job J1 fits its segment"):
        master(replace(tight, offset=(1.1, 2.0)))


@pytest.mark.parametrize("dataset", ["DS1", "related"])
def test_one_instance_needs_no_config(cli, write, dataset):
    name = f"{dataset.lower()}-m5-n50.csv"
    cli("generate", write("c.yaml", f"seed: 3\ngrids: [{{m: 5, n: 50, datasets: {dataset}, algorithms: pm}}]"))
    assert f"one/{name}" in cli("generate", dataset.swapcase(), "-m", 5, "-n", 50, "--seed", 3, "--out", "one").stderr
    assert [path.read_bytes() for path in Path("one").iterdir()] == [Path("instances", name).read_bytes()]
    cli("generate", dataset, "-m", 5, "-n", 50, "--out", "own.csv")
    assert rsched.read("own.csv").digest != rsched.read(f"one/{name}").digest
