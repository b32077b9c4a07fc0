"""The rounds of the work on the true regret."""

from itertools import groupby

import numpy as np
import pytest

from rsched.solvers.optimize.budget import TURN
from rsched.solvers.optimize.regret.agenda import Agenda, Kind, Unsettled

N = 500


def turns(agenda, kinds, count, doubts=(1.0,)):
    unsettled = Unsettled(set(kinds), np.arange(len(doubts)), np.array(doubts))
    tasks = []
    for _ in range(count):
        tasks.append(agenda.take(unsettled))
        agenda.settle(tasks[-1], TURN)
    return tasks


def test_the_phases_come_in_order_and_grow():
    phases = [(kind, len(list(tasks))) for kind, tasks in groupby(task.kind for task in turns(Agenda(N), Kind, 2000))]
    order = [Kind.EARLY, Kind.PESSIMISTIC, Kind.LATE, Kind.OPTIMISTIC]
    assert [kind for kind, _ in phases[:20]] == 5 * order
    assert all(later > earlier for (_, earlier), (_, later) in zip(phases[8:-5], phases[12:-1], strict=True))


@pytest.mark.parametrize("settled", Kind)
def test_a_settled_kind_gets_no_work_and_every_other_does(settled):
    others = set(Kind) - {settled}
    assert {task.kind for task in turns(Agenda(N), others, 100)} == others


def test_scenarios_get_work_in_proportion_to_their_doubts():
    agenda = Agenda(N)
    jobs = [task.job for task in turns(agenda, [Kind.LATE], 700, (1.0, 4.0, 2.0))]
    assert np.bincount(jobs) == pytest.approx([100, 400, 200], abs=1)


def test_two_strands_take_two_scenarios():
    agenda = Agenda(N)
    unsettled = Unsettled({Kind.LATE}, np.array([7, 3]), np.array([1.0, 100.0]))
    assert [agenda.take(unsettled).job for _ in range(2)] == [3, 7]
