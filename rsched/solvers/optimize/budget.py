"""Sharing time among methods and threads, so that a run does not depend on the clock.

A method is a generator. Every few milliseconds it yields the work that it has done, counted in search moves, or
`WAITING` if it must wait for another. It hands each long call of a kernel over with `offload`.

Several runs of the method, the strands, are under way at once. Each has a logical clock, which is its work so far.
Only one strand at a time runs Python, and always the one whose clock is earliest, so whatever they share changes in a
fixed order. The kernels run side by side, each on its strand's own arrays.
"""

import heapq
import math
import threading
import time
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import dataclass
from typing import Any, TypeVar

from rsched.solvers.interface import Settings

T = TypeVar("T")

TURN = 20_000  # moves; a few milliseconds
WAITING = 0  # in place of the work done
_WAIT = 5000  # moves by which the clock of a strand that has nothing to do goes on
_BRIEF = 200  # moves; a shorter call would take less time than handing it to another thread


@dataclass
class Call:
    """A kernel with its arguments, and a guess at its work. A poor guess can make a thread wait, and no more."""

    work: int
    kernel: Callable[..., Any]
    arguments: tuple[Any, ...]
    result: Any = None
    is_done: bool = False

    def run(self) -> None:
        """Call the kernel."""
        self.result = self.kernel(*self.arguments)


Working = Generator[int | Call, None, T]
Steps = Working[None]


def offload(work: int, kernel: Callable[..., T], *arguments: Any) -> Working[T]:
    """Call a kernel on whichever thread is free. No other strand may change what it reads, or read what it changes."""
    call = Call(work, kernel, arguments)
    yield call
    return call.result


def finish(steps: Working[T]) -> T:
    """Run a method to its end on this thread, and return what it returns."""
    while True:
        try:
            step = next(steps)
        except StopIteration as end:
            return end.value
        if isinstance(step, Call):
            step.run()


def strands_for(threads: int) -> int:
    """With more strands than threads, a thread finds a call to run while the earliest strand's is unfinished."""
    return 2 * threads if threads > 1 else 1


def spend(method: Callable[[], Steps], settings: Settings, between: Callable[[], None]) -> None:
    """Run a method's strands, until one ends or the run's deadline, iteration budget or stop signal comes.

    The caller's thread is one of the threads, and calls `between` after each step that it takes.
    """
    with ExitStack() as stack, ThreadPoolExecutor(settings.threads) as pool:
        strands = [stack.enter_context(closing(method())) for _ in range(strands_for(settings.threads))]
        dispatcher = _Dispatcher(strands, settings)
        try:
            others = [pool.submit(dispatcher.serve, lambda: None) for _ in range(1, settings.threads)]
            dispatcher.serve(between)
        finally:
            dispatcher.end()
    for other in others:
        other.result()


class _Dispatcher:
    def __init__(self, strands: list[Steps], settings: Settings) -> None:
        self._strands = strands
        self._settings = settings
        self._left = settings.iterations or math.inf
        self._clocks = [0] * len(strands)
        # When each strand goes on, its number, and the call that it waits for.
        self._due: list[tuple[int, int, Call | None]] = [(0, k, None) for k in range(len(strands))]
        self._calls: list[tuple[int, int, Call]] = []  # those of them that no thread has taken yet
        self._changed = threading.Condition()  # guards `_calls`, each call's `is_done`, and the two flags
        self._is_stepping = False  # whether a thread runs Python; only that one touches the strands and `_due`
        self._is_over = False

    def serve(self, between: Callable[[], None]) -> None:
        """One thread's part: step the earliest strand if it can go on, or else run a call."""
        try:
            call = None
            while True:
                with self._changed:
                    if call:
                        call.is_done = True
                    self._changed.wait_for(lambda: self._is_over or self._calls or self._may_step())
                    if self._is_over:
                        return
                    if self._may_step():
                        call = None
                        self._is_stepping = True
                    else:
                        call = heapq.heappop(self._calls)[2]
                if call:
                    call.run()
                    continue
                while self._keeps_stepping():
                    if not self._step():
                        return
                    between()
        finally:
            self.end()

    def end(self) -> None:
        """Let every thread return."""
        with self._changed:
            self._is_over = True
            self._changed.notify_all()

    def _keeps_stepping(self) -> bool:
        """Give up the turn if the earliest strand's call is unfinished. Whoever finishes that call then takes it."""
        with self._changed:
            self._is_stepping = self._is_ready()
            return self._is_stepping

    def _may_step(self) -> bool:
        return not self._is_stepping and self._is_ready()

    def _is_ready(self) -> bool:
        call = self._due[0][2]
        return call is None or call.is_done

    def _step(self) -> bool:
        """Take the earliest strand to its next yield, and return whether the run goes on."""
        settings, k = self._settings, self._due[0][1]
        is_over = self._is_over or self._left <= 0 or settings.stop.is_set() or time.perf_counter() >= settings.deadline
        step = None if is_over else next(self._strands[k], None)
        if isinstance(step, Call):
            entry = self._clocks[k] + step.work, k, step
            heapq.heapreplace(self._due, entry)
            if settings.threads == 1 or step.work < _BRIEF:
                step.run()
                step.is_done = True  # no other thread has seen it
            else:
                with self._changed:
                    heapq.heappush(self._calls, entry)
                    self._changed.notify()
        elif step is not None:
            self._left -= step
            self._clocks[k] += _WAIT if step == WAITING else step
            heapq.heapreplace(self._due, (self._clocks[k], k, None))
        return step is not None
