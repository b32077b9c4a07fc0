"""Judging: the pass that gives the stored runs on one instance their final scores.

It is a function from runs to runs, which a worker computes. All true regrets are scored against the same limits on
the scenarios' optima. Those of runs that other configs asked for are among them, so that they are up to date when
they come back.
"""

import json
import tempfile
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rsched.errors import RschedError
from rsched.experiment.study import Judging
from rsched.experiment.tasks import Optima, points_json
from rsched.model.findings import TracePoint
from rsched.model.instance import Instance
from rsched.model.objectives import REGRET
from rsched.model.schedule import Schedule
from rsched.model.ticks import plain
from rsched.shop.sampling import Sampled, sample
from rsched.shop.scoring import result_of, trace_points
from rsched.shop.workload import Workload
from rsched.solvers.interface import Settings, Solution
from rsched.solvers.proofs.evidence import Evidence
from rsched.solvers.run import prepare
from rsched.solvers.trace import Trace, within_bound

_HUNG_SECONDS = 3600  # for each step on one run, beyond any time limit
_STEPS = 3  # certifying, sampling and proving


class Score(NamedTuple):
    """The columns of a run that judging may change.

    Attributes
    ----------
    state
        "unjudged", "judged" or "failed".
    seconds
        The algorithm's, with the scoring and judging of its schedule.
    exact_bound
        `lower_bound` as a fraction, unless the algorithm gave a float.
    budget
        The one that its true regret has had.
    proof
        Its file's path from the results folder.
    """

    state: str
    status: str
    seconds: float
    error: str | None = None
    value: float | None = None
    lower_bound: float | None = None
    exact_bound: str | None = None
    relaxed_regret: float | None = None
    regret_lower: float | None = None
    budget: str | None = None
    scenarios: int | None = None
    sample_seed: int | None = None
    mean_makespan: float | None = None
    p95_makespan: float | None = None
    mean_flow: float | None = None
    proof: str | None = None


@dataclass
class StoredRun:
    """A run that counts. `plan` and the trace's `points` are JSON, and `reports` is a `Trace` of a true regret."""

    id: int
    key: str
    algorithm: str
    objective: str
    is_asked: bool
    plan: str
    score: Score
    points: str | None
    reports: bytes | None

    @property
    def bound(self) -> Fraction | float | None:
        """Its lower bound, as exactly as it is known."""
        return Fraction(self.score.exact_bound) if self.score.exact_bound else self.score.lower_bound

    @property
    def is_interval(self) -> bool:
        """Whether it has a true regret that is not yet a single number."""
        return self.score.regret_lower is not None and self.score.regret_lower != self.score.value

    def update(self, **columns: object) -> None:
        """Change its score."""
        self.score = self.score._replace(**columns)  # type: ignore[arg-type]

    def fail(self, error: str) -> None:
        """Void its score."""
        self.score = Score("failed", "failed", self.score.seconds, error)
        self.points = None


class Judgement(NamedTuple):
    """The runs with their new scores, any better limits on the optima, new evidence, and proofs by their paths."""

    runs: list[StoredRun]
    optima: Optima | None
    evidence: list[bytes]
    proofs: dict[str, bytes]


class JudgingTask(NamedTuple):
    """A `Task` that judges an instance's runs. `optima` and `evidence` are all that the store has for it."""

    key: str
    instance: Instance
    judging: Judging
    runs: list[StoredRun]
    optima: list[Optima]
    evidence: list[bytes]
    threads: int = 1

    @property
    def timeout(self) -> float:
        """It grows with the number of runs."""
        return len(self.runs) * ((self.judging.time_limit or 0) + _STEPS * _HUNG_SECONDS)

    @property
    def compiles(self) -> bool:
        """Only a true regret that may need narrowing needs the solver."""
        return any(run.is_asked and run.is_interval and run.score.budget != self.judging.budget for run in self.runs)

    def prepare(self) -> None:
        """Load the solver if need be."""
        if self.compiles:
            prepare(None, REGRET.name)

    def perform(self) -> Judgement:
        """Score, narrow what is still open and score again, and then sample and prove."""
        judge = _Judge(self)
        judge.score()
        if judge.certify():
            judge.score()
        if self.judging.scenarios:
            judge.sample()
        proofs = judge.prove() if self.judging.proof else {}
        for run in judge.asked():
            run.update(state="judged")
        is_narrower = judge.optima is not None and not np.array_equal(judge.optima, _narrowest(self.optima) or ())
        return Judgement(self.runs, judge.optima if is_narrower else None, judge.new_evidence, proofs)


def _narrowest(limits: list[Optima]) -> Optima | None:
    if not limits:
        return None
    return np.max([lower for lower, _ in limits], axis=0), np.min([upper for _, upper in limits], axis=0)


class _Judge:
    """The steps of judging, each of which changes the runs' scores. Equal schedules share their work."""

    def __init__(self, task: JudgingTask) -> None:
        self._task = task
        self._judging = task.judging
        self._work = Workload(task.instance)
        self._schedules = {
            run.id: self._work.narrow(Schedule.of(task.instance, json.loads(run.plan))) for run in task.runs
        }
        self.optima = _narrowest(task.optima)
        self.new_evidence: list[bytes] = []

    def asked(self) -> list[StoredRun]:
        """The config's runs that have not failed."""
        return [run for run in self._task.runs if run.is_asked and run.score.state != "failed"]

    def _regrets(self) -> list[StoredRun]:
        return [run for run in self._task.runs if run.score.regret_lower is not None]

    def _by_schedule(self, runs: Iterable[StoredRun]) -> dict[Schedule, list[StoredRun]]:
        """In an order that does not depend on when the runs ended."""
        groups: dict[Schedule, list[StoredRun]] = {}
        for run in sorted(runs, key=lambda run: self._schedules[run.id].sequences):
            groups.setdefault(self._schedules[run.id], []).append(run)
        return groups

    def score(self) -> None:
        """Give each true regret its interval under the present limits. No interval widens."""
        for schedule, runs in self._by_schedule(self._regrets()).items():
            known_least = max(run.score.regret_lower or 0 for run in runs)
            for run in runs:
                solution = Solution(schedule, run.bound, self.optima)
                try:
                    result = result_of(self._work, solution, Settings(REGRET.name), run.algorithm)
                except RschedError as error:
                    run.fail(str(error))
                    continue
                assert result.regret
                least = max(result.regret.lower, known_least)
                if (least, result.value) != (run.score.regret_lower, run.score.value):
                    run.update(value=result.value, regret_lower=least, proof=None)
                run.update(status=result.status)
                if run.reports:
                    run.points = points_json(trace_points(self._work, Trace.from_bytes(run.reports), result))

    def certify(self) -> bool:
        """Give the whole budget, once, to each schedule whose regret is an interval. Say whether any got it."""
        judging, has_worked = self._judging, False
        spent = {self._schedules[run.id] for run in self._regrets() if run.score.budget == judging.budget}
        for schedule, runs in self._by_schedule(run for run in self.asked() if run.is_interval).items():
            seconds = 0.0
            if schedule not in spent:
                seconds = self._narrow(schedule)
                has_worked = True
            for run in runs:
                run.update(budget=judging.budget, seconds=run.score.seconds + seconds)
        return has_worked

    def _narrow(self, schedule: Schedule) -> float:
        from rsched.solvers.optimize.driver import certify

        evidence = Evidence() if self._judging.proof else None
        settings = Settings(REGRET.name, self._judging.time_limit, self._judging.iterations, evidence=evidence)
        self.optima = certify(self._work.plain, schedule, settings, self.optima)
        seconds = time.perf_counter() - settings.started
        if evidence:
            self.new_evidence.append(evidence.to_bytes())
        return seconds

    def sample(self) -> None:
        """Run on typical days each schedule that has not been."""
        work, judging = self._work, self._judging
        for schedule, runs in self._by_schedule(run for run in self.asked() if not run.score.scenarios).items():
            sampled: Sampled = sample(work, schedule, judging.scenarios, judging.seed)
            for run in runs:
                run.update(sample_seed=judging.seed, **sampled._asdict())

    def prove(self) -> dict[str, bytes]:
        """Give each run that lacks one a checked proof, and as much of its lower bound as that backs."""
        pooled = Evidence()
        for content in sorted({*self._task.evidence, *self.new_evidence}):
            pooled.merge(Evidence.from_bytes(content))
        files = {}
        for run in self.asked():
            if not run.score.proof:
                path = f"proofs/{run.key}.json.gz"
                try:
                    files[path] = self._checked_proof(run, pooled)
                    run.update(proof=path)
                except RschedError as error:
                    run.fail(str(error))
        return files

    def _checked_proof(self, run: StoredRun, evidence: Evidence) -> bytes:
        """The proof goes the way that a referee's would: from its file, against the instance."""
        from rsched.formats.proofs import verify, write_proof
        from rsched.solvers.proofs.assembly import prove

        solution = Solution(self._schedules[run.id], run.bound, self.optima)
        backed, proof = prove(self._work.plain, run.objective, solution, evidence)
        bound = backed.lower_bound
        shown = result_of(self._work, replace(solution, lower_bound=bound), Settings(run.objective), "it")
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "proof.json.gz")
            write_proof(proof, path)
            try:
                verdict = verify(path, self._work.instance)
            except RschedError as error:
                raise RschedError(str(error).removeprefix(f"{path}: ")) from None
            content = path.read_bytes()
        for name in ("value", "regret", "lower_bound", "status"):
            proved, claimed = getattr(verdict, name), getattr(shown, name)
            if proved != claimed:
                raise RschedError(f"its proof gives the {name} {proved}, and not {claimed}")
        if bound is None:
            run.update(lower_bound=None, exact_bound=None, status=verdict.status)
        else:
            run.update(lower_bound=plain(bound), exact_bound=str(Fraction(bound)), status=verdict.status)
        if run.points:
            points = (TracePoint(**point) for point in json.loads(run.points))
            run.points = points_json(within_bound(points, run.score.lower_bound))
        return content
