"""`rsched solve INSTANCE` and `rsched evaluate`."""

import logging
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

import click

from rsched.cli.interrupts import load_kernels, stop_on_interrupt
from rsched.cli.status import FAILED, INTERRUPTED
from rsched.errors import InputError, describe_failure
from rsched.formats.instance import read
from rsched.formats.plans.reader import read_plan
from rsched.formats.plans.writer import PLAN_FORMATS, result_json, write_plan
from rsched.formats.writing import FIGURE_FORMATS, check_writable, format_of
from rsched.model.instance import Instance
from rsched.model.result import Evaluation, Result
from rsched.model.ticks import decimal_text
from rsched.report.narrative import describe, describe_input
from rsched.solvers.interface import Settings
from rsched.solvers.plugins import Plugin
from rsched.solvers.registry import find
from rsched.solvers.run import evaluate, needs_kernels, solve

log = logging.getLogger(__name__)


def solve_file(
    path: str, out: Path | None, *, algorithm: str, objective: str, time_limit: float | None,
    iterations: float | None, seed: int, start: str | None, plugins: tuple[Path, ...], as_json: bool,
    gantt: Path | None, threads: int, **reading: Any,
) -> int:  # fmt: skip
    """Solve one instance, and return the exit status."""
    own = [name for plugin in plugins for name in Plugin.read(plugin).load()]
    chosen = find(algorithm)
    budget: Any = int(iterations) if iterations is not None and iterations.is_integer() else iterations
    Settings(objective, time_limit, budget, seed, threads=threads)  # refuses bad values before anything slow
    if start and not chosen.uses_settings:
        raise InputError(f"{chosen.name} builds its schedule from nothing; --start is for search and exact")
    output = _Output(path, out, gantt, as_json)
    instance = output.read(reading)
    plan = read_plan(start, instance, encoding=reading["encoding"]) if start else None
    load_kernels(chosen, objective, lambda: output.show(solve(instance, "pr")))
    with (
        stop_on_interrupt(needs_kernels(chosen, objective) or bool(chosen.time_limit)) as stop,
        _live_line() as line,
    ):
        try:
            with redirect_stdout(sys.stderr):  # standard output is for the result, whatever a plugin prints
                result = solve(
                    instance, chosen.name, objective=objective, time_limit=time_limit, iterations=budget,
                    seed=seed, threads=threads, start=plan, stop=stop, progress=line,
                )  # fmt: skip
        except Exception as error:
            if chosen.name not in own:
                raise
            log.error("Error: the algorithm %s failed: %s", chosen.name, describe_failure(error))
            return FAILED
    return output.show(result, stop)


def evaluate_file(
    path: str, plan: str, out: Path | None, *, objective: str, time_limit: float | None, plan_sheet: str | None,
    as_json: bool, gantt: Path | None, threads: int, **reading: Any,
) -> int:  # fmt: skip
    """Evaluate one plan, and return the exit status."""
    if path == plan == "-":
        raise InputError("standard input can give the instance or the plan, but not both")
    Settings(objective, time_limit, threads=threads)
    output = _Output(path, out, gantt, as_json)
    instance = output.read(reading)
    schedule = read_plan(plan, instance, encoding=reading["encoding"], sheet=plan_sheet)
    load_kernels(None, objective, lambda: output.show(evaluate(instance, schedule)))
    with stop_on_interrupt(needs_kernels(None, objective)) as stop:
        result = evaluate(instance, schedule, objective=objective, time_limit=time_limit, threads=threads, stop=stop)
    return output.show(result, stop)


class _Output:
    """Where a result goes. Every path is checked before the work starts."""

    def __init__(self, source: str, out: Path | None, gantt: Path | None, as_json: bool) -> None:
        self._source, self._out, self._gantt, self._as_json = source, out, gantt, as_json
        for path, formats in ((out, PLAN_FORMATS), (gantt, FIGURE_FORMATS)):
            if path:
                format_of(path, formats)
                check_writable(path)
                if path.exists() and os.path.exists(source) and path.samefile(source):  # noqa: PTH110
                    raise InputError(f"{path}: this is the instance itself; write the plan to another file")

    def read(self, options: dict[str, Any]) -> Instance:
        instance = read(self._source, **{name: value for name, value in options.items() if value})
        name = "standard input" if self._source == "-" else self._source
        click.echo(describe_input(name, instance), err=self._as_json)
        return instance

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


@contextmanager
def _live_line() -> Iterator[Callable[[Result], None]]:
    """Show the best value and bound: in place on a terminal, and elsewhere as a line now and then."""
    on_terminal, last_time, last_state = sys.stderr.isatty(), 0.0, ""

    def show(result: Result) -> None:
        nonlocal last_time, last_state
        bound = "" if result.lower_bound is None else f", bound {decimal_text(result.lower_bound)}"
        state = f"best {decimal_text(result.value)}{bound}"
        if on_terminal:
            click.echo(f"\r\x1b[K{result.seconds:5.1f} s: {state} (Ctrl-C stops here)", err=True, nl=False)
        elif state != last_state and result.seconds > 2 * last_time:
            click.echo(f"{result.seconds:5.1f} s: {state}", err=True)
            last_time, last_state = result.seconds, state

    try:
        yield show
    finally:
        if on_terminal:
            click.echo("\r\x1b[K", err=True, nl=False)
