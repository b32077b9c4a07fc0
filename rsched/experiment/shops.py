"""Instances like a real shop's, where a job that is long on one machine is long on all."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rsched.experiment.any_dataset import AnyDataset
from rsched.experiment.draws import Draws
from rsched.model.instance import Instance, check_span, numbered
from rsched.model.ticks import NEVER, Floats, Ints

SPEEDS = (1, 1.25, 1.5, 2, 2.5)  # of related machines
KINDS = 3  # of machine, in the family "types"
KIND_FACTORS = (0.7, 1.4)
KIND_UNFIT = 0.25  # the chance that a kind of machine cannot run a job
MOST_EXTRA = 15  # that a correlated machine adds to the base time
NARROW_SHARE, NARROW_WIDTH = 0.5, 0.25  # half the release intervals are at most a quarter of the window wide


@dataclass(frozen=True)
class ShopDataset(AnyDataset):
    """A dataset of one of the `FAMILIES`.

    Attributes
    ----------
    processing
        The range of a job's base time.
    load
        Jobs arrive over this share of the time that the work takes.
    window
        The greatest width of a release interval.
    """

    family: str
    processing: tuple[int, int] = (10, 120)
    load: float = 0.8
    window: float = 120.0
    decimals: int = 0

    def draw(self, seed: int, replication: int, m: int, n: int) -> Instance:
        """⟨m, n⟩. A job keeps its draws at every size, and its release is scaled to the work."""
        cell = _Cell(self, functools.partial(Draws, seed, self.name, replication), m, n)
        times, speeds = FAMILIES[self.family](cell)
        # The least time in which the machines could do the work, if they shared it perfectly.
        work = math.fsum(np.where(times > 0, times * speeds, NEVER).min(axis=1)) / math.fsum(speeds)
        check_span(math.ceil(self.load * work), m)
        lo = cell.draws("release").integers(0, round(self.load * work), n)
        widest = np.where(cell.draws("narrow").uniform(n) < NARROW_SHARE, NARROW_WIDTH, 1) * self.window * cell.scale
        hi = lo + cell.draws("window").integers(0, np.rint(widest).astype(np.int64), n)
        return Instance(numbered("J", n), numbered("M", m), lo, hi, times, times > 0, cell.scale)


@dataclass(frozen=True)
class _Cell:
    """The draws for one instance. Each purpose and machine has its own stream, so none depends on m or n."""

    shop: ShopDataset
    draws: Callable[..., Draws]
    m: int
    n: int

    @property
    def scale(self) -> int:
        return 10**self.shop.decimals

    def uniform(self, purpose: str, columns: int) -> Floats:
        return np.column_stack([self.draws(purpose, i).uniform(self.n) for i in range(columns)])

    def ticks(self, purpose: str, columns: int, least: int, most: int) -> Ints:
        low, high = least * self.scale, most * self.scale
        return np.column_stack([self.draws(purpose, i).integers(low, high, self.n) for i in range(columns)])

    def base(self) -> Ints:
        return self.ticks("base", 1, *self.shop.processing)


class _Machines(NamedTuple):
    """Each job's ticks on each machine, or 0 where it cannot run, and each machine's share of the work."""

    times: Ints
    speeds: Floats


def _equally_fast(times: Ints) -> _Machines:
    return _Machines(times, np.ones(times.shape[1]))


def _rounded(times: Floats) -> Ints:
    return np.maximum(1, np.rint(times)).astype(np.int64)


def _identical(cell: _Cell) -> _Machines:
    return _equally_fast(cell.base().repeat(cell.m, axis=1))


def _related(cell: _Cell) -> _Machines:
    speeds = np.array(SPEEDS)[cell.draws("speed").integers(0, len(SPEEDS) - 1, cell.m)]
    return _Machines(_rounded(cell.base() / speeds), speeds)


def _types(cell: _Cell) -> _Machines:
    kinds, (least, most) = min(KINDS, cell.m), KIND_FACTORS
    times = _rounded(cell.base() * (least + (most - least) * cell.uniform("factor", kinds)))
    fit = cell.uniform("fit", kinds)
    can_run = (fit >= KIND_UNFIT) | (fit == fit.max(axis=1, keepdims=True))  # one kind at least
    return _equally_fast((times * can_run)[:, np.arange(cell.m) % kinds])


def _eligible(cell: _Cell) -> _Machines:
    counts = cell.draws("count").integers(1, max(1, cell.m // 2), cell.n)
    ranks = cell.uniform("fit", cell.m).argsort(axis=1, kind="stable").argsort(axis=1)
    return _equally_fast(cell.base() * (ranks < counts[:, None]))


def _correlated(cell: _Cell) -> _Machines:
    return _equally_fast(cell.base() + cell.ticks("extra", cell.m, 0, MOST_EXTRA))


def _unrelated(cell: _Cell) -> _Machines:
    return _equally_fast(cell.ticks("base", cell.m, *cell.shop.processing))


FAMILIES = {
    "identical": _identical,
    "related": _related,
    "types": _types,
    "eligible": _eligible,
    "correlated": _correlated,
    "unrelated": _unrelated,
}
SHOPS = {family: ShopDataset(family, family) for family in FAMILIES}
