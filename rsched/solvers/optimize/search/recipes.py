"""Three ways to run a cycle of annealing, and the choice among them.

Each starts with mild penalties, so that jobs drift to their cheapest machines, and ends with penalties high enough
to squeeze out all overshoot. Every scale comes from the prices. A pair of numbers is a range to draw from.
"""

from typing import NamedTuple

import numpy as np

from rsched.solvers.optimize.search.landscape import Survey

_WIN, _NEARER = 1.5, 1.3  # raise a recipe's odds when it meets the target, or ends nearer than the one before
_LEAST_ODDS = 0.15  # against the favourite's; more wastes time, and less forgets a recipe that would pay later


class Climate(NamedTuple):
    """Where a cycle stands. Penalty and curve are multiples of each machine's rate."""

    temperature: float
    penalty: float
    curve: float = 1e-12


class Cycle(NamedTuple):
    """The climate moves geometrically from the first to the last."""

    first: Climate
    last: Climate
    slope: float  # × each machine's price: the worth of time to spare
    lead: float  # the aim is this share of the way from the target down to the LP's bound


def _between(random: np.random.Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** random.random())


def _levelling(ground: Survey, random: np.random.Generator, maturity: float) -> Cycle:
    """For flat prices: idle time counts as much as cost, and the fine is smooth. Short cycles skip the hot half."""
    cost = ground.job_cost
    hot, last = Climate(0.076 * cost, 0.07, 0.012 / cost), Climate(0.004 * cost, 70, 14 / cost)
    skipped = 0.5 * (1 - maturity * random.random())
    return Cycle(Climate(*(x * (y / x) ** skipped for x, y in zip(hot, last, strict=True))), last, slope=1, lead=0.43)


def _cool(ground: Survey, random: np.random.Generator, maturity: float) -> Cycle:
    """For sharp prices: stay near the cheapest machines, and squeeze."""
    first = Climate(_between(random, 0.15, 0.5) * ground.slack_heat, _between(random, 0.25, 1.5))
    last = Climate(_between(random, 0.6, 1) * ground.slack_heat, _between(random, 25, 100))
    return Cycle(first, last, slope=0, lead=0.35 * (random.random() < 0.5) * (ground.gap > _FINE_GAP))


def _melting(ground: Survey, random: np.random.Generator, maturity: float) -> Cycle:
    """Undo what the other two cannot move."""
    first = Climate(_between(random, 1.5, 6) * ground.slack_heat, _between(random, 2, 10))
    return _cool(ground, random, maturity)._replace(first=first)


_FINE_GAP = 16  # steps; past it the next better value is too near to pull, so half of the cool cycles aim lower
RECIPES = (_levelling, _cool, _melting)
_FIRST_ODDS = (1, 0.3, 0.15)


class Cookbook:
    """No recipe suits every kind of shop, so those that have been doing well are drawn more often."""

    def __init__(self) -> None:
        self._odds = np.array(_FIRST_ODDS, float)

    def draw(self, random: np.random.Generator) -> int:
        """A recipe's number."""
        shares = self._odds.cumsum()  # read once, as another thread may replace the odds
        return int(shares.searchsorted(random.random() * shares[-1]))

    def credit(self, recipe: int, *, won: bool) -> None:
        """Note that a recipe has met its target, or at least come nearer than another."""
        odds = self._odds.copy()
        odds[recipe] *= _WIN if won else _NEARER
        self._odds = np.maximum(odds / odds.max(), _LEAST_ODDS) * (odds > 0)
