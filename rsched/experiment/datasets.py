"""The paper's w-segment instances, Section 5, and the recipe for an instance of any dataset."""

import functools
import json
import re
from dataclasses import dataclass, fields

import numpy as np

from rsched.errors import InputError
from rsched.experiment.any_dataset import AnyDataset
from rsched.experiment.draws import Draws
from rsched.model.instance import Instance, numbered
from rsched.model.ticks import Floats, Ints

INTERVAL_READINGS = ("redraw", "cut-segment", "cut-horizon", "unlimited")
_GENERATOR = 1  # part of every recipe; raise it with any change to what a seed produces
_MOST_REDRAWS = 1000


@dataclass(frozen=True)
class Dataset(AnyDataset):
    """A dataset like the paper's. `intervals` says how a release interval is kept in range."""

    horizon: int
    segments: int
    processing: tuple[int, int] = (5, 50)
    offset: tuple[float, float] = (0.2, 5.0)
    machines: int = 20
    jobs: int = 500
    intervals: str = "redraw"

    def draw(self, seed: int, replication: int, m: int, n: int) -> Instance:
        """The first n jobs and m machines of the replication's master.

        Its jobs are independent draws that go round the segments in turn, so a prefix is a random and even
        thinning, and each instance contains every smaller one.
        """
        lo, hi, times = _master(self, seed, replication)
        return Instance(numbered("J", n), numbered("M", m), lo[:n], hi[:n], times[:n, :m], times[:n, :m] > 0)


BUILT_IN = {"DS1": Dataset("DS1", horizon=150, segments=10), "DS2": Dataset("DS2", horizon=300, segments=5)}


@dataclass(frozen=True)
class Generated:
    """The recipe for one instance ⟨m, n, D⟩. Replications count from 1."""

    dataset: AnyDataset
    seed: int
    replication: int
    m: int
    n: int

    @property
    def recipe(self) -> str | None:
        """Everything that the instance depends on. Of a user's function that is not known."""
        if self.dataset.is_own:
            return None
        return f"{_describe(self.dataset)} {self.seed} {self.replication} {self.m} {self.n}"

    @property
    def file_name(self) -> str:
        """What `rsched generate` calls it."""
        suffix = f"-r{self.replication}" if self.replication > 1 else ""
        levels = "".join(f"-{key}=" + "_".join(re.findall(r"[\w.+-]+", text)) for key, text in self.dataset.levels)
        return f"{self.dataset.name.lower()}{levels}-m{self.m}-n{self.n}{suffix}.csv"

    def build(self) -> Instance:
        """The instance."""
        return self.dataset.instance(self.seed, self.replication, self.m, self.n)


@functools.cache
def _describe(dataset: AnyDataset) -> str:
    keys = [getattr(dataset, field.name) for field in fields(dataset) if not field.kw_only]
    widen = [] if dataset.widen == 1 else [str(dataset.widen)]
    return json.dumps([_GENERATOR, *keys, *widen], separators=(",", ":"))


@functools.lru_cache(maxsize=4)
def _master(dataset: Dataset, seed: int, replication: int) -> tuple[Ints, Ints, Ints]:
    n, m, draws = dataset.jobs, dataset.machines, Draws(seed, dataset.name, replication)
    times = draws.integers(*dataset.processing, n * m).reshape(n, m)
    average = times.sum(axis=1) / m
    segment = np.arange(n) % dataset.segments
    start, end = (k * dataset.horizon // dataset.segments for k in (segment, segment + 1))
    if dataset.intervals == "redraw":
        return *_fitting_intervals(dataset, draws, average, start, end), times
    lo = draws.integers(start, end - 1, n)
    hi = lo + _width(average, _offsets(draws, *dataset.offset, n))
    if dataset.intervals != "unlimited":
        hi = np.minimum(hi, end if dataset.intervals == "cut-segment" else dataset.horizon)
    return lo, hi, times


def _fitting_intervals(dataset: Dataset, draws: Draws, average: Floats, start: Ints, end: Ints) -> tuple[Ints, Ints]:
    """Draw each interval again until it lies inside its segment.

    Starts and offsets that can never fit are not drawn. That leaves the distribution as it is, and makes about
    every second draw a success, however tight the parameters.
    """
    least, most = dataset.offset
    narrowest = _width(average, np.full(len(average), least))
    if (too_wide := np.flatnonzero(start + narrowest > end)).size:
        j = too_wide[0]
        raise InputError(
            f"dataset {dataset.name}: no interval of job J{j + 1} fits its segment: the narrowest is "
            f"{narrowest[j]} long, and the segment {end[j] - start[j]}; use a longer horizon, fewer segments, "
            "a smaller offset or intervals: cut-segment"
        )
    widest_offset = np.minimum(most, (end - start + 0.5) / average)
    lo, hi, left = start.copy(), end.copy(), np.arange(len(average))
    for _ in range(_MOST_REDRAWS):
        lo[left] = draws.integers(start[left], (end - narrowest)[left], len(left))
        hi[left] = lo[left] + _width(average[left], _offsets(draws, least, widest_offset[left], len(left)))
        left = left[hi[left] > end[left]]
        if not left.size:
            return lo, hi
    raise InputError(f"dataset {dataset.name}: next to no interval of job J{left[0] + 1} fits its segment")


def _offsets(draws: Draws, least: float, most: float | Floats, count: int) -> Floats:
    return least + draws.uniform(count) * (most - least)


def _width(average: Floats, offset: Floats) -> Ints:
    return np.maximum(1, np.rint(average * offset)).astype(np.int64)
