"""The compact MILP on HiGHS. It runs in a child process, and imports no Numba.

Binary y[j, i] puts job j on machine i. Each machine has a running sum for each distinct deadline, which may
pass that deadline by z at most. The model minimises the whole number z ≤ 0, so it is infeasible just when the
deadlines cannot be met.

HiGHS works to tolerances, so it is trusted only with whole numbers of moderate size. Larger times are divided
by a grain and rounded down, which relaxes the model; each assignment is checked in exact integers, and one
that fails is cut off.
"""

import math
from multiprocessing.connection import Connection
from typing import Any

import numpy as np

from rsched.model.ticks import Ints, Mask
from rsched.solvers.optimize.problem import Problem

_LARGEST = 10**5  # for a deadline, so that tolerances of 10^-6 stay well below one unit


def serve(connection: Connection) -> None:
    """Solve one model, and send ("assignment", machines) and ("bound", value) as they are found."""
    problem, target, allowed = connection.recv()
    model = _Model(problem, target, allowed, connection)
    while model.solve():
        pass


class _Model:
    def __init__(self, problem: Problem, target: int, allowed: Mask, connection: Connection) -> None:
        import highspy

        self._highspy, self._connection = highspy, connection
        self._problem, self._target, self._bound = problem, target, -math.inf
        self._grain = max(1, -(-int(problem.deadlines(target)[-1]) // _LARGEST))
        self._machines, self._jobs = allowed.T.nonzero()
        self._cuts: list[Ints] = []

    def solve(self) -> bool:
        """Solve for the current target, and return whether a lower target or a new cut calls for more."""
        highs, statuses = self._build(), self._highspy.HighsModelStatus
        highs.cbMipImprovingSolution.subscribe(lambda event: self._report(event.data_out.mip_solution))
        highs.cbMipInterrupt.subscribe(lambda event: self._prove(event.data_out.mip_dual_bound))
        highs.run()
        if highs.getModelStatus() == statuses.kInfeasible:
            self._prove(1)
        if highs.getModelStatus() != statuses.kOptimal:
            return False
        self._prove(highs.getInfo().mip_dual_bound)
        assignment = self._report(highs.getSolution().col_value)
        self._target = min(self._target, self._problem.value(assignment) - 1)
        late = self._problem.tails(assignment) > self._problem.deadlines(self._target)
        taken = assignment[self._jobs] == self._machines
        for machine in np.unique(assignment[late]):
            first_late = np.flatnonzero(late & (assignment == machine))[0]
            self._cuts.append(np.flatnonzero(taken & (self._machines == machine) & (self._jobs <= first_late)))
        return self._bound <= self._target

    def _prove(self, least_z: float) -> None:
        if math.isfinite(least_z):
            refuted = min(math.ceil(least_z - 0.25) - 1, 0)
            bound = self._target + refuted * self._grain * self._problem.step + 1
            if bound > self._bound:
                self._bound = bound
                self._connection.send(("bound", bound))

    def _report(self, columns: Any) -> Ints:
        chosen = np.asarray(columns)[: len(self._jobs)] > 0.5
        assignment = self._problem.times.argmax(axis=1)
        assignment[self._jobs[chosen]] = self._machines[chosen]
        self._connection.send(("assignment", assignment))
        return assignment

    def _build(self) -> Any:
        problem, pairs = self._problem, len(self._jobs)
        highs, infinity = self._highspy.Highs(), self._highspy.kHighsInf
        for option, value in (
            ("output_flag", False),
            ("threads", 1),
            ("mip_rel_gap", 0.0),
            ("mip_abs_gap", 0.0),
        ):
            highs.setOptionValue(option, value)

        def add_row(lower: float, upper: float, columns: Any, values: Any) -> None:
            highs.addRow(lower, upper, len(columns), np.asarray(columns, np.int32), np.asarray(values, float))

        z = pairs
        highs.addVars(pairs + 1, np.append(np.zeros(pairs), -_LARGEST), np.append(np.ones(pairs), 0))
        highs.changeColsIntegrality(pairs + 1, np.arange(pairs + 1, dtype=np.int32), np.ones(pairs + 1, np.uint8))
        highs.changeColCost(z, 1)
        by_job = np.argsort(self._jobs, kind="stable")
        for columns in np.split(by_job, self._jobs[by_job].searchsorted(np.arange(1, problem.n))):
            add_row(1, 1, columns, np.ones(len(columns)))
        for columns in self._cuts:
            add_row(-infinity, len(columns) - 1, columns, np.ones(len(columns)))
        # A level's work and slack fill the time since the last deadline, plus the slack there (at first, z).
        sizes = problem.times[self._jobs, self._machines] // self._grain
        deadlines = problem.deadlines(self._target)[self._jobs] // self._grain
        starts = np.flatnonzero((np.diff(self._machines) != 0) | (np.diff(deadlines) != 0)) + 1
        slack = z
        for columns in np.split(np.arange(pairs), starts):
            first = columns[0]
            continues = first > 0 and self._machines[first - 1] == self._machines[first]
            room = deadlines[first] - (deadlines[first - 1] if continues else 0)
            previous, slack = slack if continues else z, highs.getNumCol()
            highs.addVar(0, infinity)
            add_row(room, room, [*columns, slack, previous], [*sizes[columns], 1, -1])
        return highs
