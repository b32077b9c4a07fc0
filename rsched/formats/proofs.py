"""Proofs as files: writing one, and verifying it against an instance."""

from dataclasses import asdict, dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from rsched.errors import InputError, RschedError, quote
from rsched.formats.writing import write_file
from rsched.model.findings import Interval
from rsched.model.instance import Instance
from rsched.model.schedule import Plan, Schedule
from rsched.model.ticks import plain
from rsched.shop.earlier import situation
from rsched.shop.result import Evaluation
from rsched.solvers.proofs import checker
from rsched.solvers.proofs.evidence import json_bytes


class ProofError(RschedError):
    """A proof does not hold, or is about another instance."""


@dataclass(frozen=True)
class Verdict:
    """What a proof that holds has shown, in the instance's units. The fields mean what those of a `Result` do."""

    objective: str
    value: float
    regret: Interval | None
    lower_bound: float | None
    status: str

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        return asdict(self) | {"regret": self.regret and self.regret._asdict()}


def write_proof(result: Evaluation | dict[str, Any], path: str | PathLike[str]) -> None:
    """Write the proof of a result that was made with `proof=True`: as JSON, gzipped if the name ends in .gz."""
    proof = result if isinstance(result, dict) else getattr(result, "proof", None)
    if proof is None:
        raise InputError("the result has no proof; pass proof=True to solve, plan or evaluate")
    write_file(Path(path), json_bytes(proof, gzipped=Path(path).suffix.lower() == ".gz"))


def verify(
    path: str | PathLike[str], instance: Instance | None = None, *, start: Schedule | Plan | Evaluation | None = None
) -> Verdict:
    """Check a proof, and that it is about `instance`, if one is given.

    For a day that was rescheduled, `start` is the earlier plan, which says which jobs had started.

    Raises
    ------
    ProofError
        If a step fails, or the proof is about other jobs.
    InputError
        If the file is no proof.
    """
    try:
        proof = checker.load(str(path))
        work = None if instance is None else situation(instance, start)[0]
        if work and (fault := _difference(checker.Jobs(proof), work.plain)):
            raise ProofError(f"{path}: the proof is about another instance: {fault}")
        proved = checker.check(proof)
        if work and (fault := _impossible_order(work.plain, Schedule(proof["schedule"]))):
            raise ProofError(f"{path}: no shop can run the proof's schedule: {fault}")
        if work and work.meets_downtime(Schedule(proof["schedule"])):
            raise work.refusal("no proof can be about it")
    except checker.MalformedError as error:
        raise InputError(f"{path}: this is no proof: {error}") from None
    except checker.UnprovedError as error:
        raise ProofError(f"{path}: the proof fails: {error}") from None
    regret = Interval(plain(proved.at_least), plain(proved.value)) if proved.objective == "regret" else None
    bound = None if proved.lower_bound is None else plain(proved.lower_bound)
    return Verdict(proved.objective, plain(proved.value), regret, bound, proved.status)


def _impossible_order(instance: Instance, schedule: Schedule) -> str | None:
    """To the checker a stand-in is a job like any other. In the shop, nothing can come before it."""
    for machine, jobs in zip(instance.machines, schedule.sequences, strict=True):
        if any(j in instance.stand_ins for j in jobs[1:]):
            return f"{quote(instance.jobs[jobs[0]])} runs on {quote(machine)} before that machine is free"
    return None


def _difference(jobs: checker.Jobs, instance: Instance) -> str | None:
    """The first thing in which the proof's instance differs."""
    if (jobs.n, jobs.m) != (instance.n, instance.m):
        hint = "; a busy machine counts as a job, so give the options that it was solved with"
        is_busy = bool(jobs.placeholders or instance.stand_ins)
        return f"it has {jobs.n} jobs and {jobs.m} machines, not {instance.n} and {instance.m}{hint * is_busy}"
    if jobs.scale != instance.scale:
        return f"it has {jobs.scale} ticks to a unit of time, not {instance.scale}"
    for what, theirs, ours in (
        ("earliest release", jobs.lo, instance.release_min),
        ("latest release", jobs.hi, instance.release_max),
        ("processing time", jobs.times, instance.processing),
    ):
        for place in map(tuple, np.argwhere(theirs != ours)[:1]):
            where = " on ".join(names[k] for names, k in zip((instance.jobs, instance.machines), place, strict=False))
            return f"the {what} of {where} is {theirs[place]} ticks there, and {ours[place]} here"
    if set(jobs.placeholders) != set(instance.placeholders):
        return "other machines are busy"
    return None
