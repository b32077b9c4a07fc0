"""Ending one solve early, with the best that it has so far. SIGTERM arrives here as Ctrl-C; see `signals.py`."""

import logging
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

from rsched.cli.status import INTERRUPTED
from rsched.shop.run import prepare_planning
from rsched.solvers.registry import Algorithm
from rsched.solvers.run import needs_kernels, prepare

log = logging.getLogger(__name__)


def load_kernels(
    algorithm: Algorithm | None, objective: str, fall_back: Callable[[], int] | None, *, planning: bool = False
) -> None:
    """Load the kernels. A compiler cannot be interrupted, so it works in a thread that Ctrl-C leaves behind.

    `fall_back` then gives what result there can be without them, if any.
    """
    if not (planning or needs_kernels(algorithm, objective)):
        return
    pool = ThreadPoolExecutor(1)
    try:
        pool.submit(prepare_planning if planning else partial(prepare, algorithm, objective)).result()
    except KeyboardInterrupt:
        try:
            if fall_back:
                fall_back()
            else:
                log.error("Interrupted before the work had begun. No file was written.")
        finally:
            os._exit(INTERRUPTED)
    pool.shutdown()


@contextmanager
def stop_on_interrupt(can_stop: Callable[[], bool]) -> Iterator[threading.Event]:
    """Turn the first Ctrl-C into a request to stop, if the work at that moment heeds one. Else it interrupts."""
    stop = threading.Event()

    def request(*_: object) -> None:
        if stop.is_set() or not can_stop():
            raise KeyboardInterrupt
        stop.set()

    previous = signal.signal(signal.SIGINT, request)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, previous)
