"""The question whether one target can be met, and the Lagrangian relaxation at a node of the search for the answer."""

import math

import numpy as np

from rsched.model.ticks import Ints, Mask
from rsched.solvers.optimize.bounds import bundle, core, knapsack
from rsched.solvers.optimize.bounds.branching import Subproblem, disputes, split
from rsched.solvers.optimize.bounds.log import Case, Log
from rsched.solvers.optimize.bounds.lp import Duals
from rsched.solvers.optimize.budget import Working, offload
from rsched.solvers.optimize.incumbent import Incumbent
from rsched.solvers.optimize.monitor import Method
from rsched.solvers.proofs.evidence import Claim

MOVES_A_NODE = 500  # Python's part
_FIRST_WIDTH = 2048  # of a knapsack's table; a narrower one is quicker to fill, and slower to walk
_MOST_CELLS = 10**7  # of that table, which is widened where its scaling hides a refutation
_MOST_ROUND = 10**8  # cells of all the tables: more would take a node seconds
_CELLS_A_MOVE = 1800
_CELLS_A_CALL = 10**7  # keeps each call of a kernel to a few milliseconds
_USUAL_ROUNDS, _CELLS_A_PAIR = 15, 1000  # for a guess at the work of a call; the latter is the walk's and the mix's
_ROOT_PATIENCE, _NODE_PATIENCE = 12.0, 3.0  # more makes a smaller tree of slower nodes
_DIVE_PATIENCE = 15.0  # more makes slower dives, of which fewer fail
_AGREED_PATIENCE = 100.0  # where the groups agree on every job, as a split within one of them moves the bound little
_ROOT_CORES, _NODE_CORES = 8, 3  # tried while each promises a refutation that all the pairs deny; the last has all
_CORE_WIDTH = 1000  # of a table; a narrower one is so quick to fill that a core loses more than it saves
_PROBING = 3  # with a core, probing takes most of a node's time, so only one level in so many has it
_LEAST_CELLS = 4  # that a job takes in the table, on average; with fewer the table says next to nothing


class Decision:
    """What the nodes for one target share.

    With `dive_doublings` they seek an assignment and prove nothing, and their tables may be widened only that often.
    Machines are sorted by group here, so that a row with a count stands for itself and the rows after it.
    """

    def __init__(self, incumbent: Incumbent, lp: Duals, *, dive_doublings: int = 0) -> None:
        problem, groups = incumbent.problem, incumbent.problem.groups
        self.incumbent = incumbent
        self.target = lp.target
        self.is_dive = dive_doublings > 0
        self.method = Method.DIVES if self.is_dive else Method.BRANCH_AND_BOUND
        self.by_group = np.argsort(groups.of, kind="stable")
        self.times = problem.times.T[self.by_group].copy()
        self.deadlines = problem.deadlines(lp.target)
        self.most_jobs = int(np.sort(problem.shortest).cumsum().searchsorted(self.deadlines[-1], "right"))
        width = min(max(_FIRST_WIDTH, 2 * _LEAST_CELLS * self.most_jobs + 2), _MOST_CELLS // problem.n)
        self.shift = int(self.deadlines[-1] // width).bit_length()
        finest = (int(self.deadlines[-1]) * problem.n // _MOST_CELLS).bit_length()
        self.least_shift = max(finest, self.shift - dive_doublings) if self.is_dive else finest
        self.group = groups.of[self.by_group]
        self._lp = lp
        self.log = Log(None if self.is_dive else incumbent.evidence, self.by_group)

    def start(self, last: "Decision | None") -> None:
        """Open the root, with the bundle of the last root for this problem or one like it."""
        lp = self._lp
        size = self.incumbent.problem.groups.size
        none = np.zeros(0, np.int64)
        allowed = np.zeros(self.times.shape, bool)
        count = np.zeros_like(self.group)
        rows = size.cumsum() - size
        allowed[rows] = (lp.affordable() if self.is_dive else lp.exactly_affordable()).T
        count[rows] = size
        shift = self.shift
        columns = (none, np.zeros(0), none, np.zeros((0, 0), np.int32))
        self.root = Subproblem(allowed, count, lp.cheapest, *columns, bundle.FIRST_STEP, shift, lp.costs.T)
        if last and len(last.root.owner) and np.array_equal(last.group, self.group):
            ours, theirs = self.incumbent.problem, last.incumbent.problem
            self.root = last.root if ours is theirs else last.root.renumbered(ours.places[theirs.order])
            shift = last.root.shift if ours is theirs and not self.is_dive else shift
        self.root = self.root._replace(allowed=allowed, machines=count, shift=shift, case=self.log.open(lp))

    def offer(self, rows: Ints) -> int:
        """Hand in an assignment that gives each job a row, and return its value."""
        return self.incumbent.offer(self.by_group[rows], self.method)

    def refutation(self, target: int) -> Claim:
        """The proof for its target, once every leaf of its tree has been refuted."""
        return self.incumbent.problem.claim(target, self.log.steps())

    @property
    def is_affordable(self) -> bool:
        """Whether a node takes a reasonable time."""
        width = int(self.deadlines[-1]) >> self.shift
        is_sharp = self.shift == 0 or width > _LEAST_CELLS * self.most_jobs
        return is_sharp and int(self._lp.affordable().sum()) * width // 2 <= _MOST_ROUND

    @property
    def is_settled(self) -> bool:
        """Whether the bound has passed the target, or an assignment meets it."""
        return not self.incumbent.bound <= self.target < self.incumbent.value


class Visitor:
    """One strand's space for visiting nodes."""

    def __init__(self, decision: Decision) -> None:
        self._decision = decision
        m, n = decision.times.shape
        self._sacks = knapsack.knapsacks(decision.times, decision.deadlines, decision.shift)
        columns = max(3 * n // 2 + 4 * m, len(decision.root.owner))  # an optimal mix has at most n + m
        self._bundle, self._scratch = bundle.empty(m, n, columns, max(decision.most_jobs, decision.root.jobs.shape[1]))
        self._share = np.zeros((m, n))
        self._machine = np.zeros(n, np.int64)
        self._used = np.zeros(m, np.int64)
        self._losses = np.zeros((m, n), np.int64), np.zeros(n, np.int64)
        self._case: Case | None = None
        self._cells = self._sacks.table.ravel()  # space for a table of any resolution so far
        self._shift = decision.shift  # of the last descent, which is where a node's children start
        self._rate = 1 / _CELLS_A_MOVE  # the work of a call of `descend`, for each unit of its size

    def work(self) -> int:
        """The work done since the last call."""
        cells, self._sacks.work[0] = int(self._sacks.work[0]), 0
        return cells // _CELLS_A_MOVE + 20

    def visit(self, node: Subproblem) -> Working[Subproblem | None]:
        """The node with its relaxation solved; None if it is refuted or solved."""
        decision, is_root = self._decision, node is self._decision.root
        self._enter(node)
        if not self._load():
            return None
        pairs, attempts = None, _ROOT_CORES if is_root else _NODE_CORES
        may_use_core = decision.incumbent.problem.parameters.core
        for attempt in range(attempts):
            has_core = may_use_core and self._sacks.table.shape[1] >= _CORE_WIDTH and attempt < attempts - 1
            pairs = core.choose(self._open_pairs(), self._loss, decision.group, pairs) if has_core else None
            outcome = yield from self._relax(pairs, is_root)
            is_lost = outcome == bundle.REFUTED or (outcome == bundle.TOO_COARSE and decision.is_dive)
            if decision.is_settled or is_lost or self._survey():
                return None
            has_stalled = outcome == bundle.STALLED
            if pairs is not None and has_stalled and not is_root and (decision.is_dive or node.depth % _PROBING):
                break
            if not (yield from self._probe()):
                return None
            if pairs is None or (has_stalled and (attempt or not is_root)):  # a root's first core is only the LP's
                break
            self._bundle.gauges[bundle.ROUNDS] = 0
        return self._leave()._replace(depth=node.depth + 1)

    def children(self, node: Subproblem) -> list[Subproblem]:
        """Split the node that `visit` has just returned. The more promising child comes last."""
        decision = self._decision
        branch, children = split(node, (self._share + 1e-9) * self._open_pairs(), decision.group, decision.deadlines)
        cases = decision.log.branch(self._case, *branch)
        return [child._replace(case=case) for child, case in zip(children, cases, strict=True)]

    def _relax(self, pairs: Mask | None, is_root: bool) -> Working[int]:
        """Improve the multipliers, on a core if there is one. It is REFUTED only if that holds for all the pairs."""
        is_dive = self._decision.is_dive
        patience = _DIVE_PATIENCE if is_dive else _ROOT_PATIENCE if is_root else _NODE_PATIENCE
        outcome = yield from self._descend(pairs, patience, may_refine=is_root or not is_dive)
        if is_root:
            self._decision.root = self._leave()
        if outcome == bundle.STALLED and not is_dive and not self._survey() and self._groups_agree():
            outcome = yield from self._descend(pairs, _AGREED_PATIENCE, may_refine=True)
        if pairs is None or outcome == bundle.STALLED or self._decision.is_settled:
            return outcome
        self._bundle.gauges[bundle.ROUNDS] = 0
        return (yield from self._call(self._sacks, 1, 0.0))

    def _groups_agree(self) -> bool:
        return bool(self._decision.group[-1] > 0 and not disputes(self._share, self._decision.group).any())

    def _open_pairs(self) -> Mask:
        sacks = self._sacks
        return sacks.allowed & (sacks.home < 0) & (sacks.machines[:, None] > 0)

    def _probe(self) -> Working[bool]:
        """Rule out the pairs that the knapsacks cannot afford, and return whether the node is still open."""
        sacks, is_open = self._sacks, self._open_pairs()
        work = int(sacks.length.sum()) * sacks.table.shape[1] // _CELLS_A_MOVE
        forbidden = yield from offload(work, knapsack.probe, sacks, self._bundle.multipliers, *self._losses)
        self._loss = core.group_losses(is_open, self._losses[0], self._decision.group)
        if forbidden:
            self._decision.log.knapsack(self._case, sacks)
        return not forbidden or self._load()

    def _survey(self) -> bool:
        """Note each row's share of each job. Returns whether the heavy columns make a schedule for the target."""
        decision, machine = self._decision, self._machine
        bundle.survey(self._sacks, self._bundle, self._share, machine, self._used)
        return bool(machine.min() >= 0 and decision.offer(machine) <= decision.target)

    def _descend(self, pairs: Mask | None, patience: float, *, may_refine: bool) -> Working[int]:
        """Where only the tables' scaling hides a refutation, try finer tables, and go on with those if need be."""
        while True:
            sacks = knapsack.restricted(self._sacks, pairs)
            self._shift = self._sacks.shift
            rounds = max(1, _CELLS_A_CALL // (int(sacks.length.sum()) * sacks.table.shape[1]))
            while (outcome := (yield from self._call(sacks, rounds, patience))) == bundle.GOING:
                if self._decision.is_settled:
                    return outcome
            if outcome != bundle.TOO_COARSE or not may_refine:
                return outcome
            while self._bundle.gauges[bundle.RATIO] < 1:
                if self._sacks.shift <= self._decision.least_shift:
                    return outcome
                self._scale(self._sacks.shift - 1)
                if (yield from self._call(knapsack.restricted(self._sacks, pairs), 1, 0.0)) == bundle.REFUTED:
                    return bundle.REFUTED

    def _call(self, sacks: knapsack.Knapsacks, rounds: int, patience: float) -> Working[int]:
        arguments = sacks, self._bundle, self._scratch, rounds, patience
        size = min(rounds, _USUAL_ROUNDS) * int(sacks.length.sum()) * (sacks.table.shape[1] + _CELLS_A_PAIR)
        outcome = yield from offload(int(self._rate * size), bundle.descend, *arguments)
        work = self.work()
        self._rate = (3 * self._rate + work / max(size, 1)) / 4
        if outcome == bundle.REFUTED and sacks is self._sacks:
            self._decision.log.knapsack(self._case, sacks)
        yield work
        return outcome

    def _scale(self, shift: int) -> None:
        """Change the tables' resolution, and start the rounds anew."""
        shape = len(self._sacks.table), (int(self._decision.deadlines[-1]) >> shift) + 2
        if len(self._cells) < math.prod(shape):
            self._cells = np.empty(math.prod(shape), np.int32)
        self._sacks = self._sacks._replace(shift=shift, table=self._cells[: math.prod(shape)].reshape(shape))
        self._bundle.gauges[bundle.ROUNDS] = 0

    def _load(self) -> bool:
        """Whether the node has free jobs, and is not plainly infeasible."""
        status = knapsack.load(self._sacks)
        if status == knapsack.SOLVED:
            self._decision.offer(self._sacks.home)
        return status == knapsack.OPEN

    def _enter(self, node: Subproblem) -> None:
        self._scale(node.shift)
        sacks = self._sacks
        own = self._bundle
        kept, width = node.jobs.shape
        self._case = node.case
        self._loss = node.losses
        sacks.allowed[:] = node.allowed
        sacks.machines[:] = node.machines
        own.multipliers[:] = node.multipliers
        own.owner[:kept] = node.owner
        own.owner[kept:] = -1
        own.weight[:kept] = node.weight
        own.size[:kept] = node.size
        own.jobs[:kept, :width] = node.jobs
        own.gauges[bundle.STEP] = node.step

    def _leave(self) -> Subproblem:
        sacks, own = self._sacks, self._bundle
        kept = own.weight.nonzero()[0]
        size = own.size[kept]
        owner = own.owner[kept]
        weight = own.weight[kept]
        jobs = own.jobs[kept, : size.max(initial=0)]
        allowed = sacks.allowed.copy()
        machines = sacks.machines.copy()
        step = float(own.gauges[bundle.STEP])
        return Subproblem(
            allowed, machines, own.multipliers.copy(), owner, weight, size, jobs, step, self._shift, self._loss
        )
