"""Search, branch and bound and the MILP, taking turns on one incumbent."""

import math

import numpy as np

from rsched.solvers.optimize.budget import MOVES_A_SECOND, Steps, for_work
from rsched.solvers.optimize.incumbent import Incumbent
from rsched.solvers.optimize.milp import milp
from rsched.solvers.optimize.search import search
from rsched.solvers.optimize.tree import branch_and_bound

_LONGEST_TURN = 10**6


def improve(incumbent: Incumbent, random: np.random.Generator, *, prove: bool, milp_seconds: float = 0) -> Steps:
    """Work on the incumbent until it is proved optimal: by search alone, or with `prove` by every method.

    HiGHS cannot be resumed, so it gets one turn of `milp_seconds`, after the others have had about as long.
    """
    searching = search(incumbent, random)
    if not prove:
        yield from searching
        return
    turn, done = 100.0 * incumbent.problem.n + 2000, 0.0
    milp_due = milp_seconds * MOVES_A_SECOND if milp_seconds > 0.3 else math.inf
    branching = None
    while not incumbent.proved:
        yield from for_work(searching, turn)
        if incumbent.proved:
            return
        branching = branching or branch_and_bound(incumbent)
        spent = 0
        for work in for_work(branching, 2 * turn):
            spent += work
            yield work
        if not spent:  # the tree gave up, but a better incumbent may since have made it small enough
            branching = None
        done += turn + spent
        turn = min(1.5 * turn, max(_LONGEST_TURN, turn))
        if done > milp_due:
            milp_due = math.inf
            yield from milp(incumbent, milp_seconds)
