"""Loading or compiling the kernels before a run's clock starts."""

import functools
import logging
from itertools import islice
from typing import Any

import numpy as np
from numba.core import event

from rsched.model.instance import Instance
from rsched.solvers.optimize import driver  # noqa: F401 (a run's imports are part of warming up)
from rsched.solvers.optimize.bounds import bundle, knapsack
from rsched.solvers.optimize.bounds.lp import Relaxation
from rsched.solvers.optimize.incumbent import Incumbent
from rsched.solvers.optimize.jit import discard_unloaded
from rsched.solvers.optimize.problem import Problem
from rsched.solvers.optimize.search.cycles import Search
from rsched.solvers.optimize.search.recipes import Cookbook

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
    """Make every kernel ready."""
    with event.install_listener("numba:compile", _CompileNote()):
        try:
            _call_kernels()
        except Exception:  # a damaged cache can raise anything; any other fault comes again
            discard_unloaded()
            _call_kernels()


def _call_kernels() -> None:
    """Call each kernel with the types that a run gives it."""
    # Jobs that do not divide evenly: the LP cannot end the search before it starts.
    instance = Instance.from_arrays([0] * 3, [0] * 3, [[10, 10], [10, 10], [11, 11]])
    incumbent = Incumbent(Problem.of(instance, instance.release_max))
    for _ in islice(Search(incumbent, Relaxation(incumbent), Cookbook(), np.random.default_rng(0)).run(), 20):
        pass
    ints, floats = np.ones((1, 1), np.int64), np.ones((1, 1))
    sacks, (columns, scratch) = knapsack.knapsacks(ints.copy(), ints[0].copy(), 0), bundle.empty(1, 1, 0, 1)
    knapsack.load(sacks)
    knapsack.probe(sacks, floats[0], ints, ints[0])
    bundle.descend(sacks, columns, scratch, 0, 1.0)
    bundle.survey(sacks, columns, floats, ints[0], ints[0])
