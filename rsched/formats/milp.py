"""The compact MILP of an instance, as an LP or MPS file. docs/studies.md states the model."""

import json
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from rsched.formats.writing import format_of, write_file
from rsched.model.instance import Instance
from rsched.model.objectives import Objective
from rsched.model.ticks import plain
from rsched.shop.workload import Workload

MILP_FORMATS = ("lp", "mps")
_WIDTH = 100  # of a line; some readers stop at 255 characters
_SENSES = {"=": "E", "<=": "L"}


class Constraint(NamedTuple):
    """The sum of coefficient × variable, against a number."""

    name: str
    terms: dict[str, float]
    sense: Literal["=", "<="]
    side: float


@dataclass(frozen=True)
class Milp:
    """Minimise z. Every variable is at least 0, and those that start with x are binary.

    Variables are named by number, as no format takes every name. The comments say which is which.
    """

    comments: list[str]
    constraints: list[Constraint]

    @classmethod
    def of(cls, instance: Instance, objective: Objective) -> "Milp":
        """The model whose optimum is the least value of the objective, in the instance's units."""
        work = Workload(instance)
        if work.downtime:
            raise work.refusal("the compact model does not hold, and none is written")
        instance = work.plain
        dates, per_tick = objective.heads(instance)
        heads = [instance.units(date) / per_tick for date in dates]
        comments = [
            f"The least {objective.title}, z, from rsched. x_j_i is 1 if job j runs on machine i.",
            "Each machine runs its jobs by rising head. w_k_i is its work on the jobs of the k highest heads.",
            *(f"machine {i}: {_shown(name)}" for i, name in enumerate(instance.machines, 1)),
            *(f"job {j + 1}: head {plain(heads[j])}, {_shown(name)}" for j, name in enumerate(instance.jobs)),
        ]
        return cls(comments, [*_assignments(instance), *_workloads(instance, heads)])

    def write(self, path: Path) -> None:
        """In the format of the path's extension."""
        lines = self._lp() if format_of(path, MILP_FORMATS) == "lp" else self._mps()
        write_file(path, "\n".join(lines) + "\n")

    def columns(self) -> dict[str, list[tuple[str, float]]]:
        """Each variable's constraints and coefficients."""
        columns: dict[str, list[tuple[str, float]]] = {"z": [("value", 1)]}
        for constraint in self.constraints:
            for variable, coefficient in constraint.terms.items():
                columns.setdefault(variable, []).append((constraint.name, coefficient))
        return columns

    def _lp(self) -> Iterator[str]:
        yield from (f"\\ {comment}" for comment in self.comments)
        yield from ("Minimize", " value: z", "Subject To")
        for name, terms, sense, side in self.constraints:
            parts = (f"{'-' if factor < 0 else '+'}~{abs(factor)}~{variable}" for variable, factor in terms.items())
            yield from _wrapped(f"{name}: {' '.join(parts)} {sense}~{side}")
        yield "Binary"
        yield from _wrapped(" ".join(name for name in self.columns() if name.startswith("x")))
        yield "End"

    def _mps(self) -> Iterator[str]:
        """Free MPS, as the fixed form has room for neither the names nor the digits."""
        columns = self.columns()
        binaries = {name: columns.pop(name) for name in list(columns) if name.startswith("x")}
        yield from (f"* {comment}" for comment in self.comments)
        yield from ("NAME rsched FREE", "ROWS", " N value")
        yield from (f" {_SENSES[row.sense]} {row.name}" for row in self.constraints)
        yield from ("COLUMNS", " start 'MARKER' 'INTORG'")
        yield from (f" {name} {row} {factor}" for name, column in binaries.items() for row, factor in column)
        yield " end 'MARKER' 'INTEND'"
        yield from (f" {name} {row} {factor}" for name, column in columns.items() for row, factor in column)
        yield "RHS"
        yield from (f" rhs {row.name} {row.side}" for row in self.constraints if row.side)
        yield "BOUNDS"
        yield from (f" UP bound {name} 1" for name in binaries)
        yield "ENDATA"


def _assignments(instance: Instance) -> Iterator[Constraint]:
    """Each job has one machine. A placeholder is there only if another job is."""
    for j, row in enumerate(instance.eligible):
        machines = np.flatnonzero(row).tolist()
        if j not in instance.placeholders:
            yield Constraint(f"job_{j + 1}", {_x(j, i): 1 for i in machines}, "=", 1)
            continue
        (i,) = machines
        for other in np.flatnonzero(instance.eligible[:, i]).tolist():
            if other != j:
                yield Constraint(f"busy_{other + 1}_{i + 1}", {_x(other, i): 1, _x(j, i): -1}, "<=", 0)


def _workloads(instance: Instance, heads: list[Fraction]) -> Iterator[Constraint]:
    """A head plus the machine's work on the jobs with that head or a higher one is at most z."""
    levels: dict[Fraction, list[int]] = {}
    for j in sorted(range(instance.n), key=heads.__getitem__, reverse=True):
        levels.setdefault(heads[j], []).append(j)
    for i, times in enumerate(instance.processing.T.tolist()):
        before: dict[str, float] = {}
        for k, (head, jobs) in enumerate(levels.items(), 1):
            work = {_x(j, i): plain(instance.units(times[j])) for j in jobs if times[j]}
            if not work:  # the row of the next higher head says more
                continue
            if len(levels) > 1:
                yield Constraint(f"work_{k}_{i + 1}", work | before | {f"w_{k}_{i + 1}": -1}, "=", 0)
                work = before = {f"w_{k}_{i + 1}": 1}
            yield Constraint(f"tail_{k}_{i + 1}", work | {"z": -1}, "<=", plain(-head))


def _x(job: int, machine: int) -> str:
    return f"x_{job + 1}_{machine + 1}"


def _shown(name: str) -> str:
    """A name in ASCII on one line of bounded length."""
    text = json.dumps(name)
    return text if len(text) <= _WIDTH else f"{text[: _WIDTH - 3]}..."


def _wrapped(text: str) -> Iterator[str]:
    """Indented lines, in which '~' is a space that does not break."""
    lines = textwrap.wrap(text, _WIDTH, initial_indent=" ", subsequent_indent="   ", break_on_hyphens=False)
    return (line.replace("~", " ") for line in lines)
