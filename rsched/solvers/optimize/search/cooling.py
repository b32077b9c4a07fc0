"""Three ways to run a cycle of annealing, and the choice among them.

Each starts with mild penalties, so that jobs drift to their cheapest machines, and ends with penalties high enough
to squeeze out all overshoot. Every scale comes from the duals. A pair of numbers is a range to draw from.
"""

from typing import NamedTuple

import numpy as np

from rsched.solvers.optimize.search.cost_function import Calibration
from rsched.solvers.parameters import Parameters

_WIN, _NEARER = 1.5, 1.3  # raise a kind's odds when it meets the target, or ends nearer than the one before
_LEAST_ODDS = 0.15  # against the favourite's; more wastes time, and less forgets a kind that would pay later


class Level(NamedTuple):
    """Where a cycle stands. Penalty and curve are multiples of each machine's rate."""

    temperature: float
    penalty: float
    curve: float = 1e-12


class Cooling(NamedTuple):
    """The level moves geometrically from the first to the last."""

    first: Level
    last: Level
    slope: float  # × each machine's dual: the worth of time to spare
    lead: float  # the aim is this share of the way from the target down to the LP's bound


# Levelling. Temperatures are in mean job costs, and curves in their inverse. A hotter start forgets more of the
# assignment; a harder end leaves less overshoot, and freezes sooner.
_LEVELLING_HOT = Level(temperature=0.076, penalty=0.07, curve=0.012)
_LEVELLING_COLD = Level(temperature=0.004, penalty=70, curve=14)
_LEVELLING_LEAD = 0.43  # more pulls harder, towards a target that is less likely to be met

# Squeezing and melting. Temperatures are in that at which random choices would just use up the LP's slack.
_SQUEEZING_FIRST_HEAT, _SQUEEZING_FIRST_PENALTY = (0.15, 0.5), (0.25, 1.5)
_SQUEEZING_LAST_HEAT, _SQUEEZING_LAST_PENALTY = (0.6, 1.0), (25.0, 100.0)
_MELTING_HEAT, _MELTING_PENALTY = (1.5, 6.0), (2.0, 10.0)
_CARDINALITY_PENALTY = 3  # times the first, as no job can then drift to its cheapest machine without another leaving
_SQUEEZING_LEAD = 0.35
_FINE_GAP = 16  # steps; past it the next better value is too near to pull, so half of those cycles have that lead


def _between(random: np.random.Generator, ends: tuple[float, float]) -> float:
    low, high = ends
    return float(low * (high / low) ** random.random())


def _levelling(scales: Calibration, random: np.random.Generator, maturity: float) -> Cooling:
    """For flat duals: idle time counts as cost, and the penalty is smooth. Short cycles skip the hot half."""
    hot, last = (
        Level(level.temperature * scales.job_cost, level.penalty, level.curve / scales.job_cost)
        for level in (_LEVELLING_HOT, _LEVELLING_COLD)
    )
    skipped = 0.5 * (1 - maturity * random.random())
    first = Level(*(start * (end / start) ** skipped for start, end in zip(hot, last, strict=True)))
    return Cooling(first, last, slope=1, lead=_LEVELLING_LEAD)


def _squeezing(scales: Calibration, random: np.random.Generator, maturity: float) -> Cooling:
    """For sharp duals: stay near the cheapest machines, and squeeze."""
    heat = scales.slack_heat
    factor = _CARDINALITY_PENALTY if scales.has_cardinality_rows else 1
    first = Level(_between(random, _SQUEEZING_FIRST_HEAT) * heat, factor * _between(random, _SQUEEZING_FIRST_PENALTY))
    last = Level(_between(random, _SQUEEZING_LAST_HEAT) * heat, _between(random, _SQUEEZING_LAST_PENALTY))
    has_lead = random.random() < 0.5 and scales.gap > _FINE_GAP
    return Cooling(first, last, slope=0, lead=_SQUEEZING_LEAD if has_lead else 0)


def _melting(scales: Calibration, random: np.random.Generator, maturity: float) -> Cooling:
    """Squeezing from a hot start, which undoes what the other two cannot move."""
    first = Level(_between(random, _MELTING_HEAT) * scales.slack_heat, _between(random, _MELTING_PENALTY))
    return _squeezing(scales, random, maturity)._replace(first=first)


COOLINGS = (_levelling, _squeezing, _melting)
LEVELLING, SQUEEZING, MELTING = range(3)
_FIRST_ODDS = (1, 0.3, 0.15)


class Roulette:
    """No kind suits every kind of shop, so those that have been doing well are drawn more often."""

    def __init__(self, parameters: Parameters) -> None:
        self._odds = np.array(_FIRST_ODDS, float)
        if not parameters.levelling:
            self._odds[LEVELLING] = 0
        if not parameters.squeezing:
            self._odds[[SQUEEZING, MELTING]] = 0
        self.first = LEVELLING if parameters.levelling else SQUEEZING

    def draw(self, random: np.random.Generator) -> int:
        """A kind's number."""
        shares = self._odds.cumsum()
        return int(shares.searchsorted(random.random() * shares[-1]))

    def credit(self, kind: int, *, won: bool) -> None:
        """Note that a kind has met its target, or at least come nearer than another."""
        odds = self._odds.copy()
        odds[kind] *= _WIN if won else _NEARER
        self._odds = np.maximum(odds / odds.max(), _LEAST_ODDS) * (odds > 0)
