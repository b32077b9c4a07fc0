"""Loading or compiling the kernels before a run's clock starts."""

import functools
import logging
from typing import Any

import numpy as np
from numba.core import event

from rsched.model.instance import Instance
from rsched.solvers.optimize import driver, knapsack  # noqa: F401 (a run's imports are part of warming up)
from rsched.solvers.optimize.budget import for_work
from rsched.solvers.optimize.incumbent import Incumbent
from rsched.solvers.optimize.problem import Problem
from rsched.solvers.optimize.search import search

log = logging.getLogger(__name__)


class _CompileNote(event.Listener):  # type: ignore[misc]
    given = False

    def on_start(self, _: Any) -> None:
        if not _CompileNote.given:
            _CompileNote.given = True
            log.warning("Compiling the solver. This takes up to half a minute, and the result is cached.")

    def on_end(self, _: Any) -> None:
        """Numba requires this method, but the end needs no note."""


@functools.cache
def warm_up() -> None:
    """Call each kernel once, with the types that a run gives it."""
    with event.install_listener("numba:compile", _CompileNote()):
        # Identical jobs that do not divide evenly: no LP bound can end the search before it starts.
        instance = Instance.from_arrays([0] * 3, [0] * 3, [[10, 10], [10, 10], [11, 11]])
        problem = Problem.of(instance, instance.release_max)
        for _ in for_work(search(Incumbent(problem), np.random.default_rng(0)), 3000):
            pass
        m, n = problem.m, problem.n
        sacks, allowed = knapsack.empty_knapsacks(m, n), np.ones((m, n), bool)
        prices, table = np.ones(n), np.zeros((n + 1, 22), np.int32)
        knapsack.load(problem.times.T.copy(), problem.deadlines(20), 1, allowed, sacks)
        knapsack.ascend(sacks, prices, np.ones(1), table, np.zeros((m, n)), np.ones(n), np.zeros(n, np.int64))
        knapsack.probe(sacks, prices, table, allowed)
