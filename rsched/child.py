"""A Python child process that can be killed at any moment, and that never outlives its parent."""

import contextlib
import ctypes
import gc
import importlib
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from multiprocessing.connection import Connection, Pipe

from rsched.errors import RschedError

_ONE_THREAD = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)
_BOOT = "import sys; sys.path[:] = sys.argv[4:]; from rsched.child import _main; _main(*sys.argv[1:4])"
_PR_SET_PDEATHSIG = 1
_TERM_SECONDS = 1


def require_posix(what: str) -> None:
    """Refuse, on Windows, something that needs a `Child`."""
    if not hasattr(os, "killpg"):
        raise RschedError(f"{what} needs Linux or macOS; on Windows, use WSL")


class Child:
    """Runs `target(connection)` in a fresh interpreter with one thread for numerical libraries.

    Unlike `multiprocessing`, it neither forks nor imports the caller's main module again, so it behaves alike
    on Linux and macOS, in scripts without a main guard, and inside a Dask worker.
    """

    def __init__(self, target: Callable[[Connection], None]) -> None:
        require_posix("A worker process")
        self.connection, theirs = Pipe()
        name = f"{target.__module__}:{target.__name__}"
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _BOOT, name, str(theirs.fileno()), str(os.getpid()), *map(str, sys.path)],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=2,  # standard output is for results, whatever a user's algorithm prints
                env=os.environ | dict.fromkeys(_ONE_THREAD, "1"),
                process_group=0,  # Ctrl-C goes to the parent alone, which decides what to keep
            )

    def close(self, grace: float = 0) -> str:
        """Kill the process and any that it started, after `grace` seconds at most. Says how it ended."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(grace)
        with contextlib.suppress(ProcessLookupError, PermissionError):  # macOS refuses once it has ended
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        self.connection.close()
        code = self._process.returncode
        if code == -signal.SIGTERM:
            # Slurm signals every process of a job in turn. If ours is next, this was an interruption and no failure.
            time.sleep(_TERM_SECONDS)
        return f"signal {-code}, {signal.strsignal(-code)}" if code < 0 else f"exit status {code}"


def _main(name: str, descriptor: str, parent: str) -> None:
    signal.signal(signal.SIGTTOU, signal.SIG_IGN)  # a background process group may still write to the terminal
    if sys.platform == "linux":  # the kernel acts even while hung code holds the GIL
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    threading.Thread(target=_follow, args=(int(parent),), daemon=True).start()
    os.set_inheritable(int(descriptor), False)
    connection = Connection(int(descriptor))
    os.register_at_fork(after_in_child=connection.close)  # or a plugin's child would hide this process's death
    gc.set_threshold(50_000)  # or loading Numba is slowed by searches for garbage among its many lasting objects
    module, function = name.split(":")
    with contextlib.suppress(EOFError, ConnectionError):
        getattr(importlib.import_module(module), function)(connection)


def _follow(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os.killpg(0, signal.SIGKILL)
