"""Where one result goes: the terminal, a plan's file and a chart."""

import logging
import os
import threading
from contextlib import ExitStack
from pathlib import Path

import click

from rsched.cli.status import INTERRUPTED
from rsched.errors import InputError
from rsched.formats.plans.existing import Existing
from rsched.formats.plans.writer import PLAN_FORMATS, result_json, write_plan
from rsched.formats.writing import FIGURE_FORMATS, check_writable, format_of
from rsched.model.instance import Instance
from rsched.model.result import Evaluation
from rsched.model.schedule import Progress, Schedule
from rsched.report.narrative import describe, describe_input

log = logging.getLogger(__name__)


class Output:
    """Every path is checked before the work starts."""

    def __init__(self, source: str, out: Path | None, gantt: Path | None, as_json: bool) -> None:
        self._source, self._out, self._gantt, self._as_json = source, out, gantt, as_json
        for path, formats in ((out, PLAN_FORMATS), (gantt, FIGURE_FORMATS)):
            if path:
                format_of(path, formats)
                check_writable(path)
                if path.exists() and os.path.exists(source) and path.samefile(source):  # noqa: PTH110
                    raise InputError(f"{path}: this is the instance itself; write the plan to another file")

    def begin(self, instance: Instance, plan: Schedule | None) -> None:
        """Say what was read, unless the result would overwrite a planner's entries."""
        if self._out:
            Existing.at(self._out, instance).check_carried(instance, plan.started if isinstance(plan, Progress) else ())
        name = "standard input" if self._source == "-" else self._source
        click.echo(describe_input(name, instance), err=self._as_json)

    def show(self, result: Evaluation, stop: threading.Event | None = None) -> int:
        """Print and write the result. Each is tried even if another fails, so that no solve is lost."""
        interrupted = stop is None or stop.is_set()
        if interrupted:
            log.warning("Interrupted; this is the best so far.")
        with ExitStack() as afterwards:
            afterwards.callback(self._draw, result)
            afterwards.callback(self._write, result)
            click.echo(result_json(result) if self._as_json else f"\n{describe(result)}\n", nl=False)
        return INTERRUPTED if interrupted else 0

    def _write(self, result: Evaluation) -> None:
        if self._out:
            write_plan(result, self._out)
            log.info("Wrote %s", self._out)

    def _draw(self, result: Evaluation) -> None:
        if self._gantt:
            from rsched.report.figure import save
            from rsched.report.gantt import gantt

            save(gantt(result), self._gantt)
            log.info("Wrote %s", self._gantt)
