"""Loading or compiling the kernels before a run's clock starts.

Numba compiles on one core. So where there is a second, another process works through the kernels from the far end, and
each finds in the cache what the other has done.
"""

import functools
import gc
import logging
import os
from collections.abc import Callable
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection

import numpy as np

from rsched.child import Child
from rsched.errors import RschedError
from rsched.model.instance import Instance
from rsched.solvers.cores import usable_cores
from rsched.solvers.optimize import driver  # noqa: F401 (a run's imports are part of warming up)
from rsched.solvers.optimize.bounds import bundle, knapsack
from rsched.solvers.optimize.bounds.lp import Duals, Relaxation
from rsched.solvers.optimize.bounds.lp_kernel import ROWS
from rsched.solvers.optimize.budget import finish
from rsched.solvers.optimize.incumbent import Incumbent
from rsched.solvers.optimize.numba_internals import on_compile
from rsched.solvers.optimize.problem import Problem
from rsched.solvers.optimize.search.annealing import Stage, anneal
from rsched.solvers.optimize.search.cost_function import calibrate
from rsched.solvers.optimize.search.state import Chain

log = logging.getLogger(__name__)

Loader = Callable[[], object]  # calls some kernels, with the types that a run gives them


@functools.cache
def warm_up(*more: Loader) -> None:
    """Make every kernel of the solver ready, and those of `more`, which must be functions at a module's top level."""
    loaders = [_search, _propagation, _lp, _probing, _bundle, *more]  # the two processes meet at the quickest
    with ExitStack() as stack, on_compile(_FirstCompile(loaders, stack).begin):
        for loader in loaders:
            loader()


class _FirstCompile:
    """Says why the run is slow to start, and starts the other process."""

    has_come = False

    def __init__(self, loaders: list[Loader], stack: ExitStack) -> None:
        self._loaders = loaders
        self._stack = stack

    def begin(self) -> None:
        if _FirstCompile.has_come:
            return
        _FirstCompile.has_come = True
        log.warning("Compiling the solver. This takes up to half a minute, and the result is cached.")
        if gc.isenabled():  # Numba keeps most of what it makes, and the collector would spend seconds going through it
            gc.disable()
            self._stack.callback(gc.enable)
        if usable_cores() > 1 and os.environ.get("NUMBA_NUM_THREADS") != "1":  # as it is in a study's workers
            with suppress(OSError, RschedError):
                child = Child(_compile_ahead)
                self._stack.callback(child.close)
                child.connection.send(self._loaders[:0:-1])


def _compile_ahead(connection: Connection) -> None:
    logging.disable()
    gc.disable()
    with suppress(Exception):  # the parent meets the same fault, and reports it
        for loader in connection.recv():
            loader()


def _problem() -> Problem:
    instance = Instance.from_arrays([0] * 3, [0] * 3, [[10, 10], [10, 10], [11, 11]])
    return Problem.of(instance, instance.release_max)


def _search() -> None:
    incumbent = Incumbent(_problem())
    duals = Duals(incumbent.problem, 20, np.full((ROWS, 1), 20), np.ones((ROWS, 1)), np.ones((3, 1)))
    cost = finish(calibrate(duals, None)).cost
    chain = Chain.of(incumbent.assignment, 2)
    anneal(cost, Stage(0, 0, 1.0, 1.0, 0, 1.0, 1, 0.0), chain, incumbent.assignment, 0, 0)


def _lp() -> None:
    finish(Relaxation(Incumbent(_problem())).duals(20))


def _knapsacks() -> knapsack.Knapsacks:
    return knapsack.knapsacks(np.ones((1, 1), np.int64), np.ones(1, np.int64), 0)


def _propagation() -> None:
    sacks, ints = _knapsacks(), np.ones(1, np.int64)
    knapsack.load(sacks)
    bundle.survey(sacks, bundle.empty(1, 1, 0, 1)[0], np.ones((1, 1)), ints, ints)


def _probing() -> None:
    knapsack.probe(_knapsacks(), np.ones(1), np.ones((1, 1), np.int64), np.ones(1, np.int64))


def _bundle() -> None:
    bundle.descend(_knapsacks(), *bundle.empty(1, 1, 0, 1), 0, 1.0)
