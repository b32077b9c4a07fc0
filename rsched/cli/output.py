"""Where one result goes: the terminal, a plan's file, a chart and a proof."""

import logging
import os
import threading
from pathlib import Path

import click

from rsched.cli.status import INTERRUPTED
from rsched.errors import InputError, Problems
from rsched.formats.plans.writer import PLAN_FORMATS, checked_target, result_json, write_plan
from rsched.formats.proofs import write_proof
from rsched.formats.writing import FIGURE_FORMATS, check_writable, format_of
from rsched.model.instance import Instance
from rsched.model.schedule import Schedule
from rsched.report.given import describe_input
from rsched.report.narrative import describe
from rsched.shop.result import Evaluation

log = logging.getLogger(__name__)


class Output:
    """Every path is checked before the work starts."""

    def __init__(
        self, source: str, plan: str | None, out: Path | None, gantt: Path | None, proof: Path | None, as_json: bool
    ) -> None:
        self._source, self._out, self._gantt, self._proof, self._as_json = source, out, gantt, proof, as_json
        for path, formats in ((out, PLAN_FORMATS), (gantt, FIGURE_FORMATS), (proof, None)):
            if path:
                if formats:
                    format_of(path, formats)
                check_writable(path)
                if _is_same(path, source):
                    raise InputError(f"{path}: this is the instance itself; write to another file")
        if str(proof) == "-":
            raise InputError("--proof: standard output is for the result; name a file")
        if proof and any(other and _is_same(proof, other) for other in (plan, out, gantt)):
            raise InputError(f"{proof}: this file is also the plan or its chart; write the proof to another")

    def begin(self, instance: Instance, plan: Schedule | None) -> None:
        """Say what was read, unless the result could not be written, or would overwrite a planner's entries."""
        if plan and plan.progress:
            instance = plan.progress.applied_to(instance)
        if self._out:
            checked_target(self._out, instance)
        name = "standard input" if self._source == "-" else self._source
        click.echo(describe_input(name, instance), err=self._as_json)

    def show(self, result: Evaluation, stop: threading.Event | None = None) -> int:
        """Print and write the result. Each is tried even if another fails, so that no solve is lost."""
        interrupted = stop is None or stop.is_set()
        if interrupted:
            log.warning("Interrupted; this is the best so far.")
        try:
            click.echo(result_json(result) if self._as_json else f"\n{describe(result)}\n", nl=False)
        finally:
            self._write_files(result)
        return INTERRUPTED if interrupted else 0

    def _write_files(self, result: Evaluation) -> None:
        problems = Problems()
        for path, write in ((self._out, self._write), (self._proof, self._prove), (self._gantt, self._draw)):
            try:
                write(result)
            except InputError as error:
                problems.add(*error.problems)
            except (OSError, MemoryError) as error:
                problems.add(f"{path}: cannot write the file: {str(error) or 'out of memory'}")
        problems.check()

    def _write(self, result: Evaluation) -> None:
        if self._out:
            write_plan(result, self._out)
            log.info("Wrote %s", self._out)

    def _prove(self, result: Evaluation) -> None:
        if self._proof and result.proof:
            write_proof(result, self._proof)
            log.info("Wrote %s", self._proof)
        elif self._proof:
            log.warning("No proof was written, as the solver had not begun.")

    def _draw(self, result: Evaluation) -> None:
        if self._gantt:
            from rsched.report.figure import save
            from rsched.report.gantt import gantt

            save(gantt(result), self._gantt)
            log.info("Wrote %s", self._gantt)


def _is_same(path: Path, other: str | Path) -> bool:
    if path.exists() and os.path.exists(other):  # noqa: PTH110 (a path that is too long is then no error)
        return path.samefile(other)
    return os.path.realpath(path) == os.path.realpath(other)
