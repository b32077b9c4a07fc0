"""Giving HiGHS a turn. It can overrun its own time limit by any amount, so it runs where it can be killed."""

import time

from rsched.child import Child
from rsched.solvers.optimize import highs_model
from rsched.solvers.optimize.budget import Steps
from rsched.solvers.optimize.duals import estimate_prices
from rsched.solvers.optimize.incumbent import Incumbent

_MOST_PAIRS = 20_000  # past this, HiGHS spends any usual time limit on the root


def milp(incumbent: Incumbent, seconds: float) -> Steps:
    """Look for anything better than the incumbent, among the pairs that the LP's prices leave."""
    if incumbent.proved:
        return
    end = time.perf_counter() + seconds
    prices = yield from estimate_prices(incumbent.problem, incumbent.value - 1)
    incumbent.raise_bound(prices.bound(incumbent.bound))
    allowed = prices.affordable()
    if incumbent.proved or allowed.sum() > _MOST_PAIRS:
        return
    child = Child(highs_model.serve)
    try:
        child.connection.send((incumbent.problem, prices.target, allowed))
        while not incumbent.proved and time.perf_counter() < end:
            if child.connection.poll(0.02):
                kind, content = child.connection.recv()
                if kind == "bound":
                    incumbent.raise_bound(content)
                else:
                    incumbent.offer(content)
            yield 0
    except (EOFError, ConnectionError):
        return  # HiGHS has finished or failed; the other methods go on either way
    finally:
        child.close()
