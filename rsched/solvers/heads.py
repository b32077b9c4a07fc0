"""`rsched.heads`: an objective in the form that a search can evaluate quickly."""

import logging

from rsched.errors import InputError, counted
from rsched.model.instance import Instance, check_instance
from rsched.model.objectives import OBJECTIVES, RELAXED, heads_of
from rsched.model.ticks import Floats, Ints
from rsched.solvers.interface import Settings
from rsched.solvers.run import CERTIFY_SECONDS, prepare

log = logging.getLogger(__name__)


def heads(instance: Instance, objective: str = "relaxed", *, time_limit: float = CERTIFY_SECONDS) -> Ints | Floats:
    """Each job's head, in ticks. A schedule's value in ticks is its largest head + tail.

    A job's tail is its own time plus that of the jobs after it on its machine. So each machine does best to run its
    jobs by rising head. The heads of "relaxed" are floats, as they are multiples of 1 / m; the others are integers.

    The heads of "regret" rest on the optimum of each extreme scenario, which are solved for `time_limit` seconds at
    most. If one is still open then, a note says so, and head + tail is an upper bound on the true regret.
    """
    check_instance(instance)
    Settings(objective, time_limit)  # refuses bad values before anything slow
    if instance.shop:
        raise InputError("heads are for an instance with no shop, such as the one that a registered algorithm is given")
    lower = _least_optima(instance, objective, time_limit) if OBJECTIVES[objective].needs_optima else None
    dates, per_tick = heads_of(instance, objective, lower)
    return dates / per_tick if objective == RELAXED.name else dates.copy()


def _least_optima(instance: Instance, objective: str, time_limit: float) -> Ints:
    from rsched.solvers.optimize.driver import solve_scenarios

    prepare(None, objective)
    lower, upper = solve_scenarios(instance, Settings(objective, time_limit))
    if still_open := int((lower < upper).sum()):
        log.warning(
            "The optimum of %s is not proved after %g s, so these heads may overstate a regret by %s.",
            counted(still_open, "scenario"),
            time_limit,
            counted(int((upper - lower).max()), "tick"),
        )
    return lower
