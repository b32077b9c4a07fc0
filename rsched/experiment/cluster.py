"""Running tasks on a Dask cluster.

Each thread of a Dask worker hands its task to a `Worker` process of its own. So a run that hangs or crashes
fails alone, just as it does locally, and the Dask worker is always free to send its heartbeats.
"""

import asyncio
import importlib
import logging
import math
import pickle
import queue
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from multiprocessing.connection import wait
from typing import Any

from rsched.errors import ClusterError
from rsched.experiment.pool import Outcomes
from rsched.experiment.worker import Outcome, Task, Worker
from rsched.version import __version__

log = logging.getLogger(__name__)

_CONNECT_SECONDS = 4
_ANSWER_SECONDS = 60

# On a Dask worker: the processes by study and thread, and the studies that are over.
_workers: dict[tuple[str, int], Worker] = {}
_ended: set[str] = set()


def connect(address: str) -> Any:
    """A Dask client for the scheduler at the address."""
    try:
        from distributed import Client
    except ImportError:
        raise ClusterError(
            "--cluster needs Dask: install rsched with its extra `cluster` (in a checkout, pip install '.[cluster]'), "
            "or run pip install 'dask[distributed]'"
        ) from None
    for name in ("distributed", "distributed.client"):  # they log tracebacks of what is also raised
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise ClusterError(f"{address}: cannot reach a Dask scheduler: {error}") from None


def run_on_cluster(tasks: Iterator[Task], client: Any) -> Outcomes:
    """Yield each task with its outcome as it ends. Dask reruns the tasks of a worker that is lost."""
    study, address = uuid.uuid4().hex, client.scheduler.address
    running: dict[Any, Task] = {}
    done: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threads, counted_at = 0, -math.inf
    try:
        if not client.nthreads():
            log.warning("%s has no workers yet; waiting for one", address)
        while True:
            if time.monotonic() > counted_at + 2:  # workers come and go; a lost scheduler shows here too
                counts = client.sync(client.scheduler.ncores, callback_timeout=_ANSWER_SECONDS)
                threads, counted_at = sum(counts.values()), time.monotonic()
            # Few tasks are submitted ahead, so that neither side holds every instance at once.
            for task in islice(tasks, max(0, 4 * threads + 16 - len(running))):
                future = client.submit(_remote(), "_run_task", study, pickle.dumps(task), pure=False)
                running[future] = task
                future.add_done_callback(done.put)
            if not running:
                return
            with suppress(queue.Empty):
                future = done.get(timeout=1)
                yield running.pop(future), _outcome(future)
    except (Exception, asyncio.CancelledError) as error:
        cause = str(error).partition("\n")[0].rstrip(".") or type(error).__name__
        raise ClusterError(f"{address}: the cluster failed: {cause}; the finished runs are kept") from None
    finally:
        with suppress(Exception, asyncio.CancelledError):
            client.run(_remote(), "_end_study", study, callback_timeout=1)


def _outcome(future: Any) -> Outcome:
    from distributed import KilledWorker

    try:
        return Outcome(*future.result())
    except KilledWorker:
        return Outcome("failed", error="several Dask workers in turn died during this run")


def _remote() -> Callable[..., Any]:
    """A way to call this module on a worker. Dask sends a closure by value, so the scheduler needs no rsched."""
    version, module = __version__, __name__

    def rsched_run(function: str, *arguments: Any) -> Any:
        try:
            found = importlib.import_module("rsched").__version__
        except ImportError:
            found = "none"
        if found != version:
            raise RuntimeError(f"every worker needs rsched {version}, but one has {found}")
        return getattr(importlib.import_module(module), function)(*arguments)

    return rsched_run


def _run_task(study: str, pickled: bytes) -> tuple[Any, ...]:
    worker = _workers.setdefault((study, threading.get_ident()), Worker())
    outcome = None
    if study not in _ended:
        worker.begin(pickle.loads(pickled))
    while outcome is None and study not in _ended:
        wait([worker.fileno()], 0.2)
        outcome = worker.poll()
    worker.task = None
    if study in _ended:
        _end_study(study)
    return tuple(outcome or Outcome("failed", error="the study was stopped"))


def _end_study(study: str) -> None:
    """Close the study's idle processes. A busy one is closed by its own thread, which sees the mark."""
    _ended.add(study)
    for key, worker in list(_workers.items()):
        if key[0] == study and worker.task is None:
            _workers.pop(key, None)
            worker.close()
