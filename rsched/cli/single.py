"""`rsched plan`, `rsched solve INSTANCE` and `rsched evaluate`. Each returns the exit status."""

import logging
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, redirect_stdout
from dataclasses import replace
from functools import partial
from typing import Any

import click

from rsched.cli.interrupts import load_kernels, stop_on_interrupt
from rsched.cli.output import Output
from rsched.cli.status import FAILED
from rsched.errors import InputError, advice, counted, describe_failure, quote
from rsched.formats.instance import read_with
from rsched.formats.options import ReadOptions
from rsched.formats.options_file import KEYS, read_options
from rsched.formats.plans.reader import read_plan
from rsched.formats.shop.orders import likely_due
from rsched.formats.source import faults_at
from rsched.model.instance import Instance
from rsched.model.objectives import REGRET, RELAXED
from rsched.model.schedule import Schedule
from rsched.model.ticks import decimal_text
from rsched.shop.result import Result
from rsched.shop.run import evaluate, plan, solve
from rsched.shop.sampling import check_scenarios
from rsched.shop.workload import DowntimeError
from rsched.solvers.interface import SOLVER_LOG, Settings
from rsched.solvers.parameters import Parameters
from rsched.solvers.plugins import Plugin, option_value
from rsched.solvers.registry import Algorithm, find
from rsched.solvers.run import needs_kernels

log = logging.getLogger(__name__)

Given = Mapping[str, Any]  # a command's options, by name


def plan_file(path: str, given: Given) -> int:
    """Plan for a planner."""
    choices = {key: given[key] for key in ("objective", "time_limit", "threads", "keep_machines")}
    Settings(time_limit=given["time_limit"], threads=1 if given["threads"] is None else given["threads"])
    if given["keep_machines"] and not given["start"]:
        raise InputError("--keep-machines needs the earlier plan; give it with --start")
    output, options, instance, start = _read(path, given["start"] or None, given, earlier=True)
    load_kernels(None, REGRET.name, None, planning=True)

    def solver(**more: Any) -> Result:
        result = plan(instance, start=start, **choices, **more)
        _name_unused_options(path, result, options)
        return result

    return _run(solver, find("exact"), given, output)


def _name_unused_options(path: str, result: Result, options: ReadOptions) -> None:
    """Where the list seems to have due dates, or has no windows."""
    instance, name = result.instance, "standard input" if path == "-" else path
    if not instance.due and (likely := likely_due(instance, options)):
        title, dates = likely
        due = replace(result, instance=replace(instance, due=dates)).due
        assert due
        log.warning(
            "%s: %s looks like due dates, which this plan ignores. With every job late, %s would miss theirs. "
            "To plan for them, give %s",
            name,
            quote(title),
            f"{len(due.late):,} of {counted(instance.n, 'job')}",
            advice("--due", title, listed=False),
        )
    is_certain = (instance.release_min == instance.release_max).all() and instance.release_max.any()
    if is_certain and (options.early, options.late) == (None, None):
        log.warning(
            "%s: every arrival is taken as certain. If a job may come early or late, say by how much, "
            "as in --early 10 --late 60",
            name,
        )


def solve_file(path: str, given: Given) -> int:
    """Solve with any algorithm."""
    if given["plugins"]:
        _reserve_stdout()
    with redirect_stdout(sys.stderr):
        for plugin in given["plugins"]:
            Plugin.read(plugin).load()
    chosen, iterations = find(given["algorithm"]), given["iterations"]
    choices = {key: given[key] for key in ("time_limit", "seed", "threads")}
    choices["objective"] = given["objective"] or RELAXED.name
    choices["iterations"] = int(iterations) if iterations is not None and iterations.is_integer() else iterations
    choices["options"] = typed_options(given["options"])
    options = Settings(**choices).options
    if chosen.compiled:
        with faults_at("--option"):
            Parameters.of(options)
    elif options and not chosen.is_plugin:
        raise InputError(f"{chosen.name} takes no options; --option is for exact, search or a plugin's algorithm")
    if given["verbose"] and not chosen.compiled:
        raise InputError(f"{chosen.name} has no log; -v is for exact, search and the baselines that use them")
    if given["start"] and not (chosen.uses_settings or given["now"]):
        raise InputError(f"{chosen.name} builds its schedule from nothing; --start is for search and exact")
    if given["trace"] and not (given["as_json"] or str(given["out"]).lower().endswith(".json")):
        raise InputError("--trace adds to the JSON; give --json, or --out with a .json file")
    output, _, instance, start = _read(path, given["start"] or None, given, earlier=False)
    solver = partial(solve, instance, chosen.name, start=start, trace=given["trace"], **choices)
    # A rule's schedule is better than none, but must not take the place of a plan that there is.
    load_kernels(chosen, choices["objective"], None if start else lambda: output.show(solve(instance, "pr")))
    with _solver_log(is_shown=given["verbose"]):
        return _run(solver, chosen, given, output)


@contextmanager
def _solver_log(*, is_shown: bool) -> Iterator[None]:
    solver_log = logging.getLogger(SOLVER_LOG)
    level = solver_log.level
    solver_log.setLevel(logging.DEBUG if is_shown else level)
    try:
        yield
    finally:
        solver_log.setLevel(level)


def _reserve_stdout() -> None:
    """Keep standard output for `sys.stdout`. What a child process or a C library prints goes to standard error."""
    if sys.stdout is sys.__stdout__ and sys.stdout is not None:
        sys.stdout.flush()
        own = os.dup(sys.stdout.fileno())
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        sys.stdout = os.fdopen(own, "w", encoding="utf-8", errors="backslashreplace")


def evaluate_file(path: str, plan_path: str, given: Given) -> int:
    """Evaluate one plan."""
    objective = given["objective"] or RELAXED.name
    choices = {key: given[key] for key in ("time_limit", "threads", "seed")}
    Settings(objective, **choices)  # refuses bad values before anything slow
    if given["scenarios"] is not None:
        check_scenarios(given["scenarios"])
    output, _, instance, schedule = _read(path, plan_path, given, earlier=False)
    assert schedule
    load_kernels(None, objective, lambda: output.show(evaluate(instance, schedule)))
    with stop_on_interrupt(lambda: needs_kernels(None, objective)) as stop:
        choices |= {"scenarios": given["scenarios"], "proof": bool(given["proof"])}
        result = evaluate(instance, schedule, objective=given["objective"], stop=stop, **choices)
    if result.sampled and result.sampled.scenarios < given["scenarios"]:
        log.warning("Only %s of the typical days were run.", f"{result.sampled.scenarios:,}")
    return output.show(result, stop)


def typed_options(texts: Iterable[str]) -> dict[str, Any]:
    """Options given as NAME=VALUE. A value reads as it does in a config."""
    options: dict[str, Any] = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.partition("="))
        if not (name and value):
            raise InputError(f"--option: cannot read {quote(text)}; write a name and a value, as in alpha=0.3")
        if name in options:
            raise InputError(f"--option: {quote(name)} is given twice")
        try:
            options[name] = option_value(value)
        except InputError as error:
            raise error.at(f"--option {name}") from None
    return options


def _read(
    path: str, start: str | None, given: Given, *, earlier: bool
) -> tuple[Output, ReadOptions, Instance, Schedule | None]:
    if path == start == "-":
        raise InputError("standard input can give the instance or the plan, but not both")
    output = Output(path, start, *(given[key] for key in ("out", "gantt", "proof", "as_json")))
    options = read_options({key: given[key] for key in (*KEYS, "shop")})
    instance, schedule = read_with(path, options), None
    if start is not None:
        choices = {"encoding": options.encoding, "sheet": given["plan_sheet"], "date_order": options.date_order}
        schedule = read_plan(start, instance, **choices, earlier=earlier)
    output.begin(instance, schedule)
    return output, options, instance, schedule


def _run(solver: Callable[..., Result], chosen: Algorithm, given: Given, output: Output) -> int:
    line = _LiveLine()
    # A rule runs to its end, and only the work on its true regret, which shows progress, can be stopped.
    with stop_on_interrupt(lambda: bool(chosen.time_limit) or line.has_begun) as stop, closing(line):
        try:
            with redirect_stdout(sys.stderr):  # standard output is for the result, whatever a plugin prints
                result = solver(stop=stop, progress=line.show, proof=bool(given["proof"]))
        except Exception as error:
            if not chosen.is_plugin or isinstance(error, DowntimeError):
                raise
            log.error("Error: the algorithm %s failed: %s", chosen.name, describe_failure(error))
            return FAILED
    return output.show(result, stop)


class _LiveLine:
    """Shows the best value and bound: in place on a terminal, and elsewhere as a line now and then."""

    def __init__(self) -> None:
        self.has_begun = False
        self._on_terminal = sys.stderr.isatty()
        self._last_time = 0.0
        self._last_state = ""

    def show(self, result: Result) -> None:
        self.has_begun = True
        if logging.getLogger(SOLVER_LOG).isEnabledFor(logging.DEBUG):  # which says more
            return
        bound = "" if result.lower_bound is None else f", bound {decimal_text(result.lower_bound)}"
        state = f"best {decimal_text(result.value)}{bound}"
        if self._on_terminal:
            click.echo(f"\r\x1b[K{result.seconds:5.1f} s: {state} (Ctrl-C stops here)", err=True, nl=False)
        elif state != self._last_state and result.seconds > 2 * self._last_time:
            click.echo(f"{result.seconds:5.1f} s: {state}", err=True)
            self._last_time = result.seconds
            self._last_state = state

    def close(self) -> None:
        if self._on_terminal:
            click.echo("\r\x1b[K", err=True, nl=False)
