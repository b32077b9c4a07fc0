"""The work that a worker process is given, and the first kind of it: one algorithm on one instance."""

import json
import time
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, Protocol

from rsched.experiment.environment import environment
from rsched.experiment.study import Method
from rsched.model.findings import TracePoint
from rsched.model.instance import Instance
from rsched.model.ticks import Ints
from rsched.shop.scoring import result_of, trace_points
from rsched.shop.workload import Workload
from rsched.solvers.interface import Settings
from rsched.solvers.plugins import Plugin
from rsched.solvers.proofs.evidence import Evidence
from rsched.solvers.registry import find
from rsched.solvers.run import needs_kernels, prepare, solution_of
from rsched.solvers.trace import Recorder

Optima = tuple[Ints, Ints]  # lower and upper bounds on each extreme scenario's optimum, in ticks

_loaded: dict[str, Plugin] = {}  # in a worker: the plugin that each algorithm came from


class Task(Protocol):
    """It holds all that it needs, so that a worker shares no files with the runner."""

    @property
    def key(self) -> str:
        """Its name within a study."""

    @property
    def threads(self) -> int:
        """The cores that it uses."""

    @property
    def timeout(self) -> float:
        """Seconds after which `perform` counts as hung."""

    @property
    def compiles(self) -> bool:
        """Whether `prepare` loads the solver's kernels."""

    def prepare(self) -> None:
        """Import and compile, before the clock starts."""

    def perform(self) -> tuple[object, ...]:
        """Do the work."""


class Failure(NamedTuple):
    """How a task ended that raised, hung or killed its process."""

    error: str
    environment: str | None = None


class Outcome(NamedTuple):
    """A finished run. Its true regret is only what the run itself has shown, until it is judged.

    `exact_bound` is `lower_bound` as a fraction, unless the algorithm gave a float. A trace is kept as `points`,
    and for a true regret also as the `reports` from which judging values them anew.
    """

    status: str
    seconds: float
    algorithm_seconds: float
    value: float
    lower_bound: float | None
    exact_bound: str | None
    relaxed_regret: float | None
    regret_lower: float | None
    schedule: str
    environment: str
    optima: Optima | None
    evidence: bytes | None
    points: str | None
    reports: bytes | None


class RunTask(NamedTuple):
    """A `Task` that runs an algorithm, with the whole time limit for itself."""

    key: str
    instance: Instance
    method: Method
    seed: int

    @property
    def threads(self) -> int:
        """The method's."""
        return self.method.threads

    @property
    def timeout(self) -> float:
        """The method's."""
        return self.method.timeout

    @property
    def compiles(self) -> bool:
        """Whether the algorithm or the objective needs the kernels."""
        return needs_kernels(find(self.method.algorithm), self.method.objective)

    def prepare(self) -> None:
        """Load the algorithm."""
        method = self.method
        if method.plugin and _loaded.get(method.algorithm) != method.plugin:
            _loaded.update(dict.fromkeys(method.plugin.load(), method.plugin))
        prepare(find(method.algorithm), method.objective)

    def perform(self) -> Outcome:
        """Run it, and check its schedule."""
        method, work = self.method, Workload(self.instance)
        choices = method.objective, method.time_limit, method.iterations, self.seed
        evidence = Evidence() if method.proof and not method.plugin else None
        settings = Settings(*choices, threads=method.threads, options=json.loads(method.options), evidence=evidence)
        recorder = Recorder(work.plain, settings.started) if method.trace else None
        settings = replace(settings, trace=recorder.record if recorder else None)
        solution = solution_of(work.plain, find(method.algorithm), settings)
        own_seconds = time.perf_counter() - settings.started
        result = result_of(work, solution, settings, method.algorithm)
        trace = recorder.trace() if recorder else None
        return Outcome(
            result.status,
            result.seconds,
            own_seconds,
            result.value,
            result.lower_bound,
            str(solution.lower_bound) if isinstance(solution.lower_bound, Fraction | int) else None,
            result.relaxed_regret,
            result.regret.lower if result.regret else None,
            json.dumps(result.plan, ensure_ascii=False, separators=(",", ":")),
            environment(),
            solution.optima if result.regret else None,
            evidence.to_bytes() if evidence and (evidence.claims or evidence.assignments) else None,
            points_json(trace_points(work, trace, result)) if trace else None,
            trace.to_bytes() if trace and result.regret else None,
        )


def points_json(points: Iterable[TracePoint]) -> str:
    """A trace as `--json` prints it."""
    return json.dumps([point._asdict() for point in points], separators=(",", ":"))
