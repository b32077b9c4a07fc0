"""The first two aims, where due dates, pins or downtime break the order by heads: iterated annealing.

The **peak** is the largest head + tail, and so the objective. Each round heats a schedule to one rung of a ladder, and
cools it. Whichever aim it charges for, it keeps the best state by all aims in their order.
"""

import itertools
import math
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from rsched.model.objectives import Heads
from rsched.model.schedule import Schedule
from rsched.model.ticks import NEVER, Ints
from rsched.shop.search.annealing import ROUNDING, Prices, Record, anneal
from rsched.shop.search.space import RUNS, Space


class Rung(NamedTuple):
    """How a round starts: with so many random moves, and then at a temperature in mean processing times."""

    heat: float
    kicks: int = 0


class Aim(NamedTuple):
    """What the rounds are after.

    Attributes
    ----------
    round_moves
        For each pair of jobs, at each turn of a rung.
    charges_peak
        Whether they lower the peak, and hold the tardiness; or else lower the tardiness, and let the peak go.
    """

    ladder: tuple[Rung, ...]
    round_moves: int
    charges_peak: bool


# High rungs choose anew which jobs to give up on. Kicks find what annealing passes by on a machine with many jobs.
TARDINESS = Aim(
    (Rung(0.5), Rung(0.1, 12), Rung(2), Rung(0.25), Rung(0.03, 12), Rung(0.12), Rung(1), Rung(0.1, 12), Rung(0.25)),
    round_moves=20,
    charges_peak=False,
)
PEAK = Aim((Rung(0.15), Rung(0.07), Rung(0.3)), round_moves=200, charges_peak=True)

_COLD = 0.004  # the temperature at which a round ends
_STAGE, _FEWEST_STAGES = 10_000, 10  # a stage is at most so many moves at one temperature, a millisecond or two
_MELTING = 0.3  # the share of a round for the tardiness whose states do not count as its outcome
_WANDERING = 0.3  # a round whose outcome is about this much worse than the best is still gone on from, at first
_ENOUGH_MOVES = 300  # for each job; with fewer a round starts cooler, as it could not rebuild what it melts
# In temperatures: a job away from its machine in the earlier plan; and a mean processing time more of work, which
# keeps jobs with time to spare off their slow machines.
_AWAY, _WORK = 2.0, 2.0
# The price of tardiness beside the peak's changes by these after a stage that ends with more than the best, or no more.
_STRICTER, _LAXER, _MOST_STRICT = 1.1, 0.94, 1e4
_THRESHOLDS = -np.log((np.arange(4096) + 0.5) / 4096)  # quantiles of the exponential distribution


class _Found(NamedTuple):
    where: Ints
    tardiness: float
    peak: int
    away: int

    def beats(self, other: "_Found") -> bool:
        if not math.isclose(self.tardiness, other.tardiness, rel_tol=ROUNDING):
            return self.tardiness < other.tardiness
        return (self.peak, self.away) < (other.peak, other.away)


class WorstCaseSearch:
    """Improves the schedules of a space under some heads. No schedule's peak is below `least_peak`."""

    def __init__(self, space: Space, heads: Heads, least_peak: int, seed: int, is_over: Callable[[], bool]) -> None:
        self._space = space
        self._floor = space.floor(heads)
        self._unit = heads.per_tick * float(space.mean_time)
        self._least_peak = least_peak
        self._is_over = is_over
        self._random = np.random.default_rng(seed)
        self._seed = self._random.integers(2**64, size=1, dtype=np.uint64)

    def improved(self, start: Schedule, aim: Aim, moves: int, seconds: float) -> Schedule:
        """The best schedule found in so many moves or seconds, which is the start unless another is better."""
        deadline = time.perf_counter() + seconds
        best = current = self._round(self._space.places(start), aim, Rung(_COLD), 0, deadline)[0]
        for rung, own_moves, share_left in self._rounds(aim, moves):
            if self._is_done(best, aim) or self._is_over() or time.perf_counter() > deadline:
                break
            found = self._round(current.where, aim, rung, own_moves, deadline)
            for one in found:
                best = one if one.beats(best) else best
            outcome = found[-1]
            slack = _WANDERING * self._unit * self._random.exponential() * share_left
            if aim.charges_peak:
                current = best
            elif outcome.tardiness <= max(current.tardiness, best.tardiness + slack):
                current = outcome
        return self._space.schedule(best.where)

    def _rounds(self, aim: Aim, moves: int) -> Iterator[tuple[Rung, int, float]]:
        """Each round's rung and moves, and the share of all moves that is then left.

        A kick pays by where it lands, and not by a long cooling. So a rung with kicks gets many short rounds.
        """
        n = self._space.n
        turns = max(1, moves // (aim.round_moves * n**2))
        for turn, rung in zip(range(turns), itertools.cycle(aim.ladder)):
            rounds = max(1, moves // turns // (_ENOUGH_MOVES * n)) if rung.kicks else 1
            for _ in range(rounds):
                yield rung, moves // turns // rounds, 1 - turn / turns

    def _is_done(self, found: _Found, aim: Aim) -> bool:
        return found.peak <= self._least_peak if aim.charges_peak else found.tardiness == 0

    def _round(self, where: Ints, aim: Aim, rung: Rung, moves: int, deadline: float) -> list[_Found]:
        """The best state while it melts, if that counts apart, and the best after that.

        It cools with its moves, or with the clock if it would otherwise end too late.
        """
        state, record = self._space.state(where), self._record()
        found: list[_Found] = []

        def stage(prices: Prices, count: int) -> float:
            return anneal(self._floor, state, record, prices, RUNS, _THRESHOLDS, self._seed, count)

        def outcome() -> _Found:
            return _Found(state.best.copy(), float(record.tardiness[0]), int(record.peak[0]), int(record.away[0]))

        stage(Prices(ROUNDING / self._unit, 0.0, 0.0, 0.0), rung.kicks)
        hot = max(rung.heat * min(1, moves / (_ENOUGH_MOVES * self._space.n)), _COLD)
        stages, began, strictness = max(moves // _STAGE, _FEWEST_STAGES), time.perf_counter(), 1.0
        for number in range(stages if moves else 0):
            progress = max(number / stages, (time.perf_counter() - began) / max(deadline - began, 1e-3))
            if progress >= 1 or self._is_over() or (record.peak[0] <= self._least_peak and not record.tardiness[0]):
                break
            if progress >= _MELTING and not (found or aim.charges_peak):
                found.append(outcome())
                record = self._record()
            heat = self._unit * hot * (_COLD / hot) ** progress
            peak_price = 1 / heat if aim.charges_peak else 0.0
            tardiness = stage(Prices(strictness / heat, peak_price, _WORK / self._unit, _AWAY), moves // stages)
            if aim.charges_peak:
                factor = _STRICTER if tardiness > record.tardiness[0] * (1 + ROUNDING) else _LAXER
                strictness = min(max(strictness * factor, 1.0), _MOST_STRICT)
        return [*found, outcome()]

    def _record(self) -> Record:
        return Record(np.array([math.inf]), np.array([NEVER]), np.array([0]), self._least_peak)
